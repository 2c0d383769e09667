"""A lognormal curve from the capacities of an incremental dynamic analysis (IDA): lesson 04.

A record's IM capacity is the intensity at which it first takes the structure to the limit state.
The logarithms of the capacities are taken as normal, with the mean ln A_m and the standard
deviation beta, so that

    P(a) = Phi((ln a - ln A_m) / beta)

The first two functions are the method. The band and the test of fit are in `ida_band.py`.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats
from fragkit.errors import InputError, warn
from fragkit.fitting.evidence import (
    UNIT_ADVICE,
    intensities,
)
from fragkit.fitting.ida_band import SHARPEST_BETA, CapacityEvidence
from fragkit.fitting.likelihood import (
    log_normal_density,
)
from fragkit.fragility.curves import Lognormal

_NEARLY_EQUAL = 1e-6  # A range of ln(capacity) that is rounding, or a solver's tolerance.
_FEWEST_TIED = 10  # Fewer records could share one value by chance, in a rounded table.


def median_and_beta(capacities: Floats) -> tuple[float, float]:
    """A_m and beta if every record failed: from the mean and the deviation of the logarithms."""
    logs = np.log(capacities)
    return np.exp(logs.mean()), logs.std()


def log_likelihood(log_a: Floats, censored: Flags, log_median: Floats, beta: Floats) -> Floats:
    """ln L, which A_m and beta must make largest if some records never failed.

    A record that failed at a counts by the normal density there. Of a `censored` one we know only
    that its capacity is above a, which has the probability 1 - Phi(z) = Phi(-z). `log_median` and
    `beta` are columns, with a row for each curve that is tried.
    """
    z = (log_a - log_median) / beta
    failures = log_normal_density(z[:, ~censored]) - np.log(beta)
    survivors = log_ndtr(-z[:, censored])
    return failures.sum(axis=1) + survivors.sum(axis=1)


def fit_ida(
    capacities: ArrayLike, censored: ArrayLike | None = None, *, measure: str | None = None
) -> Lognormal:
    """The lognormal curve of greatest likelihood, from the intensity at which each record failed.

    With no censoring, ln(median) and beta are the mean and the standard deviation of
    ln(capacity). The deviation divides by n, as maximum likelihood does, not by n - 1.
    Capacities that are nearly equal, as for an elastic limit in SA at the structure's own
    period, give a curve that is nearly a step.

    Exactly equal capacities give a step with a warning if there are 10 or more, and are otherwise
    refused.

    Parameters
    ----------
    capacities
        One for each record, in the measure's unit; see `Demands.capacities`.
    censored
        True for a record that never failed. Its entry in `capacities` is then the highest
        intensity that it survived.
    measure
        A name and a unit, such as ``"PGA [g]"``. By default, the name of the series `capacities`.

    Returns
    -------
    A `Lognormal` with a `band`. Its median is in the unit of `capacities`, and beta has no unit.

    Examples
    --------
    >>> import fragkit as fk
    >>> curve = fk.fit_ida([0.4, 0.8, 1.6], measure="PGA [g]")
    >>> print(f"{curve.median:.2f} g, beta {curve.beta:.3f}")
    0.80 g, beta 0.566

    If the last record still stood at 1.6 g, the median is higher:

    >>> curve = fk.fit_ida([0.4, 0.8, 1.6], censored=[False, False, True])
    >>> print(f"{curve.median:.2f}")
    0.94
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
    if im.max() <= failed.min() * (1 + _NEARLY_EQUAL):
        # The curve is a step, and a record that was censored below it says nothing of its place.
        evidence = Capacities(failed, np.ones(len(failed)), None, measure, survived[~survived])
        if failed.min() == failed.max():
            warn(
                "step-fit",
                f"all {len(failed)} failures are at exactly {failed[0]:g}, so the curve is a step. "
                "If that is only the first level at which they failed, add levels below it",
            )
    return evidence.fit()


class Capacities(CapacityEvidence):
    """The data of `fit_ida`, fitted by slope = 1 / beta and cut = (ln A_m - center) / beta.

    In those terms ln L has a single summit, which Newton's method finds (`likelihood.py`). The
    logarithms are measured from their mean, `center`, so that `x` is ln a - center.
    """

    @cached_property
    def best(self) -> Floats:
        """Only censored records need a search. Without them, `median_and_beta` is the maximum."""
        return super().best if self.censored.any() else self.first_guess()

    def first_guess(self) -> Floats:
        """The slope and the cut of `median_and_beta`, with every record taken as failed."""
        median, beta = median_and_beta(self.im)
        return np.array([1, np.log(median) - self.center]) / max(beta, SHARPEST_BETA)

    def _log_likelihood(self, parameters: Floats) -> Floats:
        slope, cut = parameters[:, :1], parameters[:, 1:]
        return log_likelihood(self.x, self.censored, cut / slope, 1 / slope)

    def require_fit(self) -> None:
        failed, highest = self.im[~self.censored], self.im.max()
        if len(failed) == 0:
            raise InputError(
                f"no record failed, so no fit exists; add levels above {highest:g}. {UNIT_ADVICE}"
            )
        one_stood = highest in self.im[self.censored]
        if failed.min() == highest and (len(failed) < _FEWEST_TIED or one_stood):
            raise InputError(
                f"every failure is at {failed[0]:g} and no record outlasts it, so beta is unknown"
            )
