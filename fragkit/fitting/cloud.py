"""Regression on a cloud of demands, with or without collapses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.fitting import line
from fragkit.fitting.evidence import NO_MISFIT, Evidence, Misfit, group_numbers, intensities
from fragkit.fitting.logistic import Collapses
from fragkit.fitting.regression import ROUNDING, regress
from fragkit.fitting.sampling import Sample, equally_weighted, even_points
from fragkit.fragility.collapse import CollapseMixture
from fragkit.fragility.curves import Lognormal, computed, question_beta

_FAR = 3  # A threshold so many times beyond every demand is likely in another unit.


def fit_cloud(
    im: ArrayLike,
    demand: ArrayLike,
    threshold: float,
    collapsed: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    *,
    beta_capacity: float = 0.0,
    measure: str | None = None,
) -> Lognormal | CollapseMixture:
    """The curve implied by the regression ln D = ln b + c ln IM + ln eta, as in Capdevielle.

    It is lognormal, with median (threshold / b)^(1/c) and beta sqrt(sigma² + beta_capacity²) / c.
    If any run collapsed, it is a `CollapseMixture` instead. `fit_demand` gives b, c and sigma.

    Parameters
    ----------
    im, demand
        Each run's intensity, in the measure's unit, and its demand.
    threshold
        The limit, in the demand's unit.
    collapsed
        True for each run that collapsed; its demand is not read. An infinite demand, which is how
        `analyze` marks such a run, always counts as a collapse.
    groups
        The record behind each run, if some runs share one. Only the band depends on it.
    beta_capacity
        The logarithmic standard deviation of the limit itself.
    measure
        A name and a unit, such as ``"PGA [g]"``. By default, the name of the series `im`.
    """
    levels, measure = intensities("im", im, measure)
    demands = checks.vector("demand", demand, finite=False)
    marked = (
        np.zeros(len(levels), bool) if collapsed is None else checks.flags("collapsed", collapsed)
    )
    checks.same_length(im=levels, demand=demands)
    checks.same_length(im=levels, collapsed=marked)
    marked |= demands == np.inf
    rule = "be above 0; if that run collapsed, say so with collapsed="
    checks.require(marked | (demands > 0), "demand", demands, rule)
    threshold = checks.positive("threshold", threshold)
    beta_capacity = checks.number("beta_capacity", beta_capacity, 0)
    question_beta("beta_capacity", beta_capacity)
    rows = levels, np.ones(len(levels)), group_numbers(groups, levels), measure
    collapses = Collapses(*rows, marked) if marked.any() else None
    margin = np.log(np.where(marked, threshold, demands) / threshold)
    evidence = Cloud(*rows, margin, collapses, beta_capacity)
    if collapses:
        collapses.require_fit()
    regress(levels[~marked], demands[~marked]).median_and_beta(threshold, beta_capacity)
    advice = _unit_advice(threshold, demands[~marked])
    curve = evidence.fit(advice)
    if advice and levels.min() <= curve.median <= levels.max():
        warn("only-collapses", f"only the collapses shape this curve{advice}")
    return curve


def _unit_advice(threshold: float, demands: Floats) -> str:
    """The likely slip, if the threshold is far from every demand."""
    low, high = demands.min(), demands.max()
    if low / _FAR <= threshold <= high * _FAR:
        return ""
    which = "the threshold is" if threshold > high else "the demands are"
    return (
        f"; the threshold is {threshold:g} and the demands span {low:.3g} to {high:.3g}. They must "
        f"share a unit: perhaps {which} in percent, cm or mm"
    )


@dataclass(frozen=True, eq=False)
class Cloud(Evidence):
    """The parameters are the line's slope, cut and sigma, then any collapses' slope and cut.

    The line is that of `margin`, ln(demand / threshold).
    """

    margin: Floats
    collapses: Collapses | None
    beta_capacity: float

    @cached_property
    def best(self) -> Floats:
        standing = np.append(self._line.coefficients, self._line.sigma)
        return np.append(standing, self.collapses.best) if self.collapses else standing

    def curves(self, parameters: Floats) -> list[Lognormal] | list[CollapseMixture]:
        slope, cut, sigma = parameters.T[:3]
        scatter = np.hypot(sigma, self.beta_capacity)
        standing = self.lognormals(slope / scatter, cut / scatter)
        if not self.collapses:
            return standing
        collapse = self.medians_and_slopes(parameters[:, 3], parameters[:, 4])
        return [
            computed(
                CollapseMixture,
                standing=curve,
                collapse_median=median,
                collapse_slope=steepness,
                measure=self.measure,
            )
            for curve, (median, steepness) in zip(standing, collapse, strict=True)
        ]

    def sample(self, count: int, seed: int) -> Sample:
        if not self.collapses:
            return equally_weighted(self._line.draws(even_points(count, line.DIMENSIONS, seed)))
        points = even_points(count, line.DIMENSIONS + self.collapses.dimensions, seed)
        own, further = np.hsplit(points, [line.DIMENSIONS])
        collapse, weights = self.collapses.sample_at(further)
        return Sample(np.hstack([self._line.draws(own), collapse]), weights)

    def misfit(self) -> Misfit:
        """Whether the line is straight, its scatter normal, and the collapses logistic."""
        fitted, tests = self._line, []
        if fitted.sigma > ROUNDING:
            standardized = fitted.residuals / fitted.sigma
            pulls = fitted.pulls() / fitted.sigma
            departures, parts = fitted.normality()
            tests.append(self.running_misfit(standardized, fitted.design, pulls))
            tests.append(Misfit(departures, self.by_record @ parts))
        if self.collapses:
            tests.append(self.collapses.misfit())
        return Misfit(*map(np.hstack, zip(*tests or [NO_MISFIT], strict=True)))

    @cached_property
    def _line(self) -> line.Line:
        standing = ~self.collapses.collapsed if self.collapses else np.ones(len(self.x), bool)
        return line.Line(self.d_z * standing[:, None], self.margin, standing, self.groups)
