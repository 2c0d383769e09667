"""A curve by cloud analysis, in which each record is run once and unscaled: lesson 04.

On logarithmic axes the EDP, D, follows a line in the IM, a, with normal residuals about it. That is
the probabilistic seismic demand model (PSDM):

    ln D = ln b + c ln a + sigma z

The first two functions are the method. A run that collapsed has no demand, so such runs get a curve
of their own, Pc (`logistic.py`), and then P = Pc + (1 - Pc) P(D >= d). The band and the test of fit
are in `cloud_band.py`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, warn
from fragkit.fitting.cloud_band import ROUNDING, Cloud
from fragkit.fitting.evidence import group_numbers, intensities
from fragkit.fitting.logistic import Collapses
from fragkit.fragility.collapse import CollapseMixture
from fragkit.fragility.curves import Lognormal, computed, question_beta
from fragkit.units import measure_of

_FAR = 3  # A threshold so many times beyond every demand is likely in another unit.


def fit_line(a: Floats, D: Floats) -> tuple[float, float, float]:
    """b, c and sigma, by least squares. The line takes two degrees of freedom from sigma."""
    x, y = np.log(a), np.log(D)
    dx, dy = x - x.mean(), y - y.mean()
    c = (dx @ dy) / (dx @ dx)
    b = np.exp(y.mean() - c * x.mean())
    sigma = np.sqrt(np.sum((dy - c * dx) ** 2) / (len(a) - 2))
    return float(b), float(c), float(sigma)


def median_and_beta(
    b: float, c: float, sigma: float, d: float, beta_d: float
) -> tuple[float, float]:
    """A_m and beta for the limit d, whose own logarithm has the deviation `beta_d`.

    Put d for D and solve for the capacity: ln a = (ln d - ln b) / c - (sigma / c) z. That is a
    constant, ln A_m, plus a normal number. Independent dispersions add as squares.
    """
    return (d / b) ** (1 / c), float(np.hypot(sigma, beta_d)) / c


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
    """The curve implied by the regression ln D = ln b + c ln a + sigma z, as in Capdevielle.

    It is lognormal, with median (threshold / b)^(1/c) and beta sqrt(sigma² + beta_capacity²) / c.
    If any run collapsed, it is a `CollapseMixture` instead. `fit_demand` gives b, c and sigma.

    If the slope is below its own standard error, the band comes with a warning, and with under 10
    runs it is refused. With `groups`, the band has Satterthwaite's degrees of freedom.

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

    Returns
    -------
    A `Lognormal` or, if any run collapsed, a `CollapseMixture`. Either has a `band`, and a median
    in the unit of `im`.

    Examples
    --------
    >>> import fragkit as fk
    >>> pga, peak = [1, 1, 4, 4], [0.005, 0.02, 0.02, 0.08]  # m/s² and m
    >>> curve = fk.fit_cloud(pga, peak, threshold=0.03)
    >>> print(f"{curve.median:.2f} m/s², beta {curve.beta:.2f}")
    3.00 m/s², beta 0.98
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
    if collapses:
        collapses.require_fit()

    line = _checked_line(levels[~marked], demands[~marked])
    median, beta = line.median_and_beta(threshold, beta_capacity)
    curve: Lognormal | CollapseMixture
    curve = computed(Lognormal, median=median, beta=beta, measure=measure)

    margin = np.log(np.where(marked, threshold, demands) / threshold)
    evidence = Cloud(*rows, margin, line.c, line.sigma, collapses, beta_capacity)
    if collapses:
        (curve,) = evidence.mixtures([curve], collapses.best[None])
    advice = _unit_advice(threshold, demands[~marked])
    evidence.attach_to(curve, advice)
    if advice and levels.min() <= curve.median <= levels.max():
        warn("only-collapses", f"only the collapses shape this curve{advice}")
    return curve


def fit_demand(im: ArrayLike, demand: ArrayLike, *, measure: str | None = None) -> "DemandModel":
    """Least squares for ln D = ln b + c ln a, with sigma on n - 2 degrees of freedom.

    `im` is in the measure's unit, which by default is read from the name of the series.

    Returns
    -------
    A `DemandModel`, with `b` in the demand's unit, and `c` and `sigma`, which have none. Call it
    for the median demand at an intensity.

    Examples
    --------
    >>> import fragkit as fk
    >>> line = fk.fit_demand([1, 1, 4, 4], [0.005, 0.02, 0.02, 0.08])
    >>> print(f"b {line.b:.3f}, c {line.c:.2f}, sigma {line.sigma:.2f}")
    b 0.010, c 1.00, sigma 0.98
    """
    levels, demands = checks.positives("im", im), checks.positives("demand", demand)
    checks.same_length(im=levels, demand=demands)
    return _checked_line(levels, demands, measure_of(im, measure))


@dataclass(frozen=True)
class DemandModel(Summarized):
    """The result of `fit_demand`: ln D = ln b + c ln a + sigma z, where z is standard normal.

    Attributes
    ----------
    b
        The median demand at an intensity of 1, in the demand's unit.
    c, sigma
        The slope on logarithmic axes, and the deviation of ln D about the line. Both have no unit.
    measure
        The name and the unit of the intensity a, if they are known.
    """

    b: float
    c: float
    sigma: float
    measure: str | None = None

    def __call__(self, im: ArrayLike) -> Any:
        """The median demand at each intensity, in the unit of the demands that were fitted."""
        return self.b * checks.floats("im", im) ** self.c

    def curve(self, threshold: float, beta_capacity: float = 0.0) -> Lognormal:
        """The `Lognormal` curve of the demand reaching `threshold`. `fit_cloud` adds a band."""
        return Lognormal(*self.median_and_beta(threshold, beta_capacity), self.measure)

    def median_and_beta(self, threshold: float, beta_capacity: float) -> tuple[float, float]:
        """The median of `curve`, in the measure's unit, and its beta.

        Raises `InputError` if the line gives no curve.
        """
        threshold = checks.positive("threshold", threshold)
        beta_capacity = checks.number("beta_capacity", beta_capacity, 0)
        if self.c <= abs(np.log(threshold / self.b)) / 500:  # Beyond this the median overflows.
            raise InputError(f"demand does not rise with intensity: the slope c is {self.c:.3g}")
        median, beta = median_and_beta(self.b, self.c, self.sigma, threshold, beta_capacity)
        if beta * self.c < ROUNDING:
            raise InputError(
                f"the demands have no dispersion about their line, so the curve is a step at "
                f"{median:.4g}, as when a linear oscillator is measured by its own SA; "
                "use another measure, or give beta_capacity"
            )
        return median, beta

    def _summary(self) -> dict[str, object]:
        return {"measure": self.measure, "b": self.b, "c": self.c, "sigma": self.sigma}


def _checked_line(im: Floats, demand: Floats, measure: str | None = None) -> DemandModel:
    if len(im) < 3:
        raise InputError(f"a regression needs 3 or more runs that did not collapse, not {len(im)}")
    if np.ptp(np.log(im)) < ROUNDING:
        raise InputError("every run has the same intensity; a regression needs a range of them")
    return DemandModel(*fit_line(im, demand), measure)


def _unit_advice(threshold: float, demands: Floats) -> str:
    """The likely mistake, if the threshold is far from every demand."""
    low, high = demands.min(), demands.max()
    if low / _FAR <= threshold <= high * _FAR:
        return ""
    which = "the threshold is" if threshold > high else "the demands are"
    return (
        f"; the threshold is {threshold:g} and the demands span {low:.3g} to {high:.3g}. They must "
        f"share a unit: perhaps {which} in percent, cm or mm"
    )
