"""Fit the joint distribution of several EDPs, by stripe or by regression.

No lognormal holds a demand of 0, such as an elastic run's CPS. So runs are sorted into kinds, by
which of their demands are 0. Each kind has a lognormal of its own, and a probability.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Tabulated
from fragkit.limit_states.joint import DemandMixture, JointDemand, is_definite
from fragkit.limit_states.surfaces import LimitSurface, require_surface
from fragkit.units import measure_of

_METHODS = ("stripes", "regression")
_LOST = -1  # The kind of a run that collapsed or did not converge.
_SLOPE_PRIOR = 20.0  # So wide that it acts only where the kinds are separated in intensity.


def fit_joint(
    im: ArrayLike,
    demands: pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike,
    method: str = "stripes",
    *,
    measure: str | None = None,
) -> "JointModel":
    """A multivariate lognormal model of the demands, at any intensity of a study.

    Runs are sorted into kinds by which of their demands are 0. A kind's probability is its fraction
    of the stripe or, in a regression, a multinomial logistic in ln(im).

    Parameters
    ----------
    im
        Each run's intensity, in the measure's unit.
    demands
        A column for each demand, such as ``runs.table[["floor_acceleration", "cps"]]``. A demand
        may be 0. An infinite one marks a run that was lost.
    method
        ``"stripes"`` takes the mean and covariance of the logarithms at each level, as Wang, Wu and
        Wang do. ``"regression"`` takes a line in ln(im) for each mean, and one covariance.
    measure
        A name and a unit, such as ``"PGA [g]"``. By default, the name of the series `im`.

    Returns
    -------
    A `JointModel`. Its `at` gives the distribution of the demands, in their own units, at one
    intensity, and its `curve` the fragility curve of a `LimitSurface`.

    Examples
    --------
    >>> import fragkit as fk
    >>> drifts = [0.005, 0.01, 0.02, 0.01, 0.02, 0.04]
    >>> model = fk.fit_joint([1, 1, 1, 2, 2, 2], {"drift": drifts})
    >>> model.curve(fk.LimitSurface([0.02])).probability.round(3).tolist()
    [0.159, 0.5]
    """
    checks.one_of("method", method, _METHODS)
    measure, levels = measure_of(im, measure), checks.positives("im", im)
    # Levels that differ by rounding alone are one stripe.
    distinct = np.unique(levels)
    distinct = distinct[np.diff(np.log(distinct), prepend=-np.inf) > 1e-9]
    levels = distinct[np.searchsorted(distinct, levels, "right") - 1]
    if not isinstance(demands, Mapping | pd.DataFrame):
        demands = pd.DataFrame(np.atleast_1d(checks.floats("demands", demands)))
    columns = {str(name): checks.vector(str(name), x, finite=False) for name, x in demands.items()}
    if not columns:
        raise InputError("demands has no column")
    for name, values in columns.items():
        checks.same_length(**{"im": levels, name: values})
        checks.require(values >= 0, name, values, "be 0 or more, or infinite for a lost run")
    model = JointModel(levels, np.column_stack([*columns.values()]), (*columns,), method, measure)
    for level in model.levels:  # So that data with no answer are refused here, not later.
        model.at(level)
    return model


@dataclass(frozen=True, eq=False, repr=False)
class JointModel(Summarized):
    """The result of `fit_joint`. Intensities are in the unit of its `measure`.

    Attributes
    ----------
    names
        The demands, in the order that a surface's thresholds follow.
    method
        ``"stripes"`` or ``"regression"``.
    """

    _im: Floats
    _demands: Floats
    names: tuple[str, ...]
    method: str
    measure: str | None

    @cached_property
    def levels(self) -> Floats:
        """The stripes or, for a regression, 100 levels from half the lowest to twice the top."""
        if self.method == "stripes":
            return np.unique(self._im)
        return np.geomspace(self._im.min() / 2, 2 * self._im.max(), 100)

    def at(self, im: float) -> DemandMixture:
        """The `DemandMixture` at one intensity. By stripe, that must be one of `levels`."""
        im = checks.positive("im", im)
        return self._stripe(im) if self.method == "stripes" else self._regressed(im)

    def curve(
        self,
        surface: LimitSurface,
        im: ArrayLike | None = None,
        method: str = "quadrature",
        **sampling: int,
    ) -> Tabulated:
        """The probability of passing `surface` at each of `im`, by default the `levels`.

        `method`, `samples` and `seed` are those of `JointDemand.failure_probability`.
        `fit_lognormal` gives the curve's lognormal fit.

        Returns
        -------
        A `Tabulated` curve, whose intensities are in the measure's unit.
        """
        require_surface(surface, len(self.names))
        limits = surface.thresholds
        for name, values, limit in zip(self.names, self._demands.T, limits, strict=True):
            if doubt := doubted_limit(name, limit, values):
                warn("unlikely-limit", f"the limit on {name} is {limit:g}, but {doubt}")
        levels = self.levels if im is None else checks.positives("im", im)
        each = [self.at(a).failure_probability(surface, method, **sampling) for a in levels]
        return Tabulated(levels, np.array(each), self.measure)

    @cached_property
    def _kinds(self) -> tuple[Flags, Integers]:
        """Which demands are above 0 in each kind, and the kind of each run."""
        stood = np.isfinite(self._demands).all(axis=1)
        patterns, kind = np.unique(self._demands[stood] > 0, axis=0, return_inverse=True)
        kinds = np.full(len(self._im), _LOST)
        kinds[stood] = kind.ravel()
        return patterns, kinds

    def _stripe(self, im: float) -> DemandMixture:
        here, kinds = np.isclose(self._im, im, rtol=1e-9, atol=0), self._kinds[1]
        if not here.any():
            levels = ", ".join(f"{level:.6g}" for level in self.levels)
            raise InputError(f"{im:g} is none of the stripes, {levels}; fit by 'regression'")
        if here.sum() <= len(self.names):
            raise InputError(
                f"the stripe at {im:g} has {here.sum()} runs, and {len(self.names)} demands need "
                f"{len(self.names) + 1}; add records, or fit a cloud with method='regression'"
            )
        present = np.unique(kinds[here & (kinds != _LOST)])
        stripes = 1.0 * (self._im[:, None] == self.levels)
        fits = [self._fit(kind, here & (kinds == kind), stripes) for kind in present]
        parts = tuple(JointDemand(line(here @ stripes / here.sum()), cov) for line, cov in fits)
        shares = np.array([np.mean(kinds[here] == kind) for kind in present])
        return DemandMixture(parts, shares, float(np.mean(kinds[here] == _LOST)), self.names)

    def _regressed(self, im: float) -> DemandMixture:
        x = np.array([1, np.log(im) - np.log(self._im).mean()])
        fits, odds, odds_of_loss = self._lines
        parts = tuple(JointDemand(line(x), cov) for line, cov in fits)
        stood, *lost = softmax(x @ odds_of_loss)
        return DemandMixture(parts, stood * softmax(x @ odds), float(sum(lost)), self.names)

    @cached_property
    def _lines(self) -> tuple[list[tuple[Any, Floats]], Floats, Floats]:
        """Each kind's regression, then the log odds of the kinds, and those of a lost run."""
        (patterns, kinds), x = self._kinds, np.log(self._im)
        if np.ptp(x) < 1e-9:
            raise InputError("every run has the same intensity; a regression needs a range of them")
        design = np.column_stack([np.ones(len(x)), x - x.mean()])
        fits = [self._fit(kind, kinds == kind, design) for kind in range(len(patterns))]
        lost = kinds == _LOST
        if lost.all():
            raise InputError(
                f"every run was lost, so no fit exists; add runs below {self._im.min():g}"
            )
        return fits, _log_odds(design[~lost], kinds[~lost]), _log_odds(design, 1 * lost)

    def _fit(self, kind: int, own: Flags, design: Floats) -> tuple[Any, Floats]:
        """The log mean as a function of a row of `design`, and the covariance, of `own` runs.

        If they are too few, slopes and covariance come from all runs that have these demands.
        """
        acts = self._kinds[0][kind]
        related = (self._demands[:, acts] > 0).all(axis=1) & (self._kinds[1] != _LOST)
        logs = np.zeros_like(self._demands)
        logs[np.ix_(related, acts)] = np.log(self._demands[np.ix_(related, acts)])
        for rows in (own, related):
            weights, _, rank, _ = np.linalg.lstsq(design[rows], logs[rows])
            freedom = rows.sum() - rank
            has_slope = rank == 2 or self.method == "stripes"
            # A covariance on barely enough runs is nearly singular, so others help if they can.
            if has_slope and freedom >= acts.sum() + (2 if rows is own else 0):
                break
        else:
            names = ", ".join(np.array(self.names)[acts])
            raise InputError(
                f"too few runs for {acts.sum()} demands: only {related.sum()} have {names} above "
                "0, which cannot give a covariance; add records or levels"
            )
        residuals = logs - design @ weights
        covariance = residuals[rows].T @ residuals[rows] / max(freedom, 1) + np.diag(1.0 * ~acts)
        if np.diag(covariance).min() < 1e-18 or not is_definite(covariance):
            raise InputError(
                f"the covariance of {', '.join(self.names)} is not positive definite: one of them "
                "has no dispersion, or is an exact function of the others; leave it out"
            )
        shift = np.where(acts, residuals[own].mean(axis=0), -np.inf)
        return lambda x: x @ weights + shift, covariance

    def _summary(self) -> dict[str, object]:
        return {
            "demands": ", ".join(self.names),
            "measure": self.measure,
            "fitted by": self.method,
            "runs": len(self._im),
            "with a demand of 0": int((self._demands == 0).any(axis=1).sum()),
            "lost": int((self._kinds[1] == _LOST).sum()),
        }


def doubted_limit(name: str, limit: float, values: Floats) -> str:
    """Why `limit` seems to be in another unit than the demand's `values`; empty if it does not."""
    largest = float(np.max(values, initial=0, where=np.isfinite(values)))
    if not 0 < largest < limit < np.inf:
        return ""
    # A ratio may be far below its limit and be right, but no structure's limit on one is 20%.
    if re.search("drift|strain|rotation|cps", name, re.IGNORECASE):
        unlikely, units = limit > max(0.2, 2 * largest), "percent"
    else:
        unlikely, units = limit > 20 * largest, "percent, mm, cm or gal"
    doubt = f"no run passes {largest:.3g}. Is it in {units}? Give it in the demand's own unit"
    return doubt if unlikely else ""


def _log_odds(design: Floats, kinds: Integers) -> Floats:
    """The intercept and slope of each kind in a multinomial logistic regression."""
    seen = 1.0 * (kinds[:, None] == np.unique(kinds))

    def cost(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(2, -1)
        log_p, penalty = log_softmax(design @ weights, axis=1), weights * [[0], [_SLOPE_PRIOR**-2]]
        gradient = design.T @ (np.exp(log_p) - seen) + penalty
        return np.sum(penalty * weights) / 2 - np.sum(seen * log_p), gradient.ravel()

    return minimize(cost, np.zeros(2 * seen.shape[1]), jac=True).x.reshape(2, -1)
