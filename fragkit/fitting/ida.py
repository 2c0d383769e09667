"""The fit to capacities from incremental dynamic analysis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats
from fragkit.errors import InputError, warn
from fragkit.fitting.evidence import (
    FLATTEST_SLOPE,
    NO_MISFIT,
    UNIT_ADVICE,
    Misfit,
    checkpoints,
    intensities,
)
from fragkit.fitting.likelihood import (
    IMPOSSIBLE,
    Likelihood,
    LikelihoodEvidence,
    log_normal_density,
)
from fragkit.fitting.sampling import Sample, deviation_ratio, equally_weighted
from fragkit.fragility.curves import Lognormal

_ALL_BUT_EQUAL = 1e-6  # A range of ln(capacity) that is rounding, or a solver's tolerance.
_SHARPEST_BETA = 1e-9
_FEWEST_TIED = 10  # Fewer records could share one value by chance, in a rounded table.
_MOST_SIMULATED = 2000  # Records. With more, the multiplier bootstrap is as good, and quicker.


def fit_ida(
    capacities: ArrayLike, censored: ArrayLike | None = None, *, measure: str | None = None
) -> Lognormal:
    """The lognormal curve of greatest likelihood, from the intensity at which each record failed.

    With no censoring, ln(median) and beta are the mean and the standard deviation of
    ln(capacity). The deviation divides by n, as maximum likelihood does, not by n - 1.
    Capacities that are all but equal, as for an elastic limit in SA at the structure's own
    period, give a curve that is all but a step.

    Parameters
    ----------
    capacities
        One for each record, in the measure's unit; see `Demands.capacities`.
    censored
        True for a record that never failed. Its entry in `capacities` is then the highest
        intensity that it survived.
    measure
        A name and a unit, such as ``"PGA [g]"``. By default, the name of the series `capacities`.
    """
    im = checks.vector("capacities", capacities, finite=False)
    rule = "be finite; for a record that never failed, give its highest level and censored=True"
    checks.require(np.isfinite(im), "capacities", im, rule)
    im, measure = intensities("capacities", capacities, measure)
    survived = np.zeros(len(im), bool) if censored is None else checks.flags("censored", censored)
    checks.same_length(capacities=im, censored=survived)
    evidence = Capacities(im, np.ones(len(im)), None, measure, survived)
    evidence.require_fit()
    failed = im[~survived]
    if im.max() <= failed.min() * (1 + _ALL_BUT_EQUAL):
        # A record that stopped short of a step tells nothing of it.
        evidence = Capacities(failed, np.ones(len(failed)), None, measure, survived[~survived])
        if failed.min() == failed.max():
            warn(
                "step-fit",
                f"all {len(failed)} failures are at exactly {failed[0]:g}, so the curve is a step. "
                "If that is only the first level at which they failed, add levels below it",
            )
    return evidence.fit()


@dataclass(frozen=True, eq=False)
class Capacities(LikelihoodEvidence):
    censored: Flags

    @cached_property
    def best(self) -> Floats:
        return super().best if self.censored.any() else self.first_guess()

    def first_guess(self) -> Floats:
        """The answer itself, if no record is censored."""
        return np.array([1, self.x.mean()]) / max(self.x.std(), _SHARPEST_BETA)

    def likelihood(self, parameters: Floats) -> Likelihood:
        """A failure counts by the density at its capacity, a survivor by the area beyond it."""
        slope = parameters[0]
        if slope <= 0:
            return IMPOSSIBLE
        scores, curvature = self._derivatives(parameters)
        hessian = -(self.d_z.T * curvature) @ self.d_z
        hessian[0, 0] -= np.sum(~self.censored) / slope**2
        return Likelihood(self._log_likelihood(parameters[None])[0], scores.sum(axis=0), hessian)

    def log_density(self, parameters: Floats) -> Floats:
        """Jeffreys's prior for each parameter alone, if a study stops at its highest survival.

        Far above the median that is level in ln(median) and in ln(beta), which is 1 / slope².
        """
        rising = parameters[:, 0] > FLATTEST_SLOPE
        possible, density = parameters[rising], np.full(len(parameters), -np.inf)
        slope, cut = possible.T
        information = _information_below(slope * self.x[self.censored].max() - cut)
        log_prior = np.log(information) / 2 - 2 * np.log(slope)
        density[rising] = self._log_likelihood(possible) + log_prior
        return density

    def sample_at(self, points: Floats) -> Sample:
        """With no censoring the laws are exact: a chi-squared variance, and a normal mean."""
        if self.censored.any():
            return super().sample_at(points)
        n = len(self.x)
        parameters = self.best * deviation_ratio(points[:, :1], n - 1) * np.sqrt((n - 1) / n)
        parameters[:, 1] += ndtri(points[:, 1]) / np.sqrt(n)
        return equally_weighted(parameters)

    def require_fit(self) -> None:
        failed, highest = self.im[~self.censored], self.im.max()
        if len(failed) == 0:
            raise InputError(
                f"no record failed, so no fit exists; add levels above {highest:g}. {UNIT_ADVICE}"
            )
        if failed.min() == highest and (len(failed) < _FEWEST_TIED or self._stood_at(highest)):
            raise InputError(
                f"every failure is at {failed[0]:g} and no record outlasts it, so beta is unknown"
            )

    def misfit(self) -> Misfit:
        """The Kaplan-Meier estimate less the curve, just before and just after each capacity."""
        if self.x.std() <= _SHARPEST_BETA:
            return NO_MISFIT
        levels, rank = np.unique(self.x, return_inverse=True)
        at_risk = np.cumsum(np.bincount(rank)[::-1])[::-1]
        hazard = np.bincount(rank, ~self.censored) / at_risk
        # These two start with their value before the first capacity.
        surviving = np.append(1, np.cumprod(1 - hazard))
        still_at_risk = np.maximum(at_risk * (1 - hazard), 1)
        expected = np.append(0, np.cumsum(hazard / still_at_risk))

        checked = np.searchsorted(levels, checkpoints(self.x))
        passed, x = np.append(checked, checked + 1), np.tile(levels[checked], 2)
        has_failed = (rank[:, None] < passed) & ~self.censored[:, None]
        exposure = expected[np.minimum(rank[:, None] + 1, passed)]
        direct = surviving[passed] * (has_failed / still_at_risk[rank, None] - exposure)
        z = self.best[0] * x - self.best[1]
        gradients = np.exp(log_normal_density(z)) * [x, -np.ones(len(x))]
        through_fit = self._derivatives(self.best)[0] @ self.covariance @ gradients
        return Misfit(1 - surviving[passed] - ndtr(z), self.by_record @ (direct - through_fit))

    def chance_misfits(self, parts: Floats, trials: int, generator: np.random.Generator) -> Floats:
        """With no censoring, the misfit's law is that of any normal sample about its own fit."""
        n = len(self.x)
        if self.censored.any() or n > _MOST_SIMULATED:
            return super().chance_misfits(parts, trials, generator)
        samples = np.sort(generator.standard_normal((trials, n)))
        z = (samples - samples.mean(axis=1, keepdims=True)) / samples.std(axis=1, keepdims=True)
        ranks = checkpoints(np.arange(n, dtype=float)).astype(int)
        from_mid_step = np.abs(ndtr(z[:, ranks]) - (ranks + 0.5) / n)
        return from_mid_step.max(axis=1) + 0.5 / n

    def _stood_at(self, im: float) -> bool:
        return bool(np.any(self.im[self.censored] == im))

    def _log_likelihood(self, parameters: Floats) -> Floats:
        z = parameters @ self.d_z.T
        failures = log_normal_density(z[:, ~self.censored]) + np.log(parameters[:, :1])
        return failures.sum(axis=1) + log_ndtr(-z[:, self.censored]).sum(axis=1)

    def _derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each record's gradient, and minus its second derivative in z."""
        z, failed = self.d_z @ parameters, ~self.censored
        hazard = np.exp(log_normal_density(z) - log_ndtr(-z))
        scores = -np.where(failed, z, hazard)[:, None] * self.d_z
        scores[:, 0] += failed / parameters[0]
        return scores, np.where(failed, 1, hazard * (hazard - z))


def _information_below(z: Floats) -> Floats:
    """The information on a normal's mean, times that on its deviation, if censored at z."""
    z = z.clip(-8, 8)
    density = np.exp(log_normal_density(z))
    excess = density / ndtr(-z) - z
    on_mean = ndtr(z) + density * excess
    on_deviation = 2 * ndtr(z) + z * density * (z * excess - 1)
    return on_mean * on_deviation
