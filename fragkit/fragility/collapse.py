"""The curve of a cloud in which some runs collapsed."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtr, ndtri

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.fragility.curves import Curve, Lognormal, computed
from fragkit.units import measure_of


@dataclass(frozen=True, repr=False)
class CollapseMixture(Curve):
    """P = Pc + (1 - Pc) P(demand > limit | no collapse), with Pc logistic in ln(im).

    `fit_cloud` returns one when some runs collapsed. It is not lognormal, so it has no beta.

    Attributes
    ----------
    standing
        The curve of the runs that did not collapse.
    collapse_median, collapse_slope
        logit Pc = collapse_slope ln(im / collapse_median). The median is in the measure's unit.
    """

    standing: Lognormal
    collapse_median: float
    collapse_slope: float
    measure: str | None = None

    @property
    def median(self) -> float:
        """The intensity, in the measure's unit, at which P is one half."""
        return self.quantile(0.5)

    def collapse(self, im: ArrayLike) -> Any:
        """The probability of collapse Pc at each intensity."""
        with np.errstate(divide="ignore"):
            log_ratio = np.log(checks.floats("im", im)) - np.log(self.collapse_median)
        return expit(self.collapse_slope * log_ratio)

    def quantile(self, probability: float) -> float:
        """The intensity, in the measure's unit, at which the curve reaches `probability`."""
        from scipy.optimize import brentq  # Slow to load, so only when it is needed.

        probability = checks.fraction("probability", probability)
        log_median, log_collapse = math.log(self.standing.median), math.log(self.collapse_median)

        def excess(x: float) -> float:
            collapse = expit(self.collapse_slope * (x - log_collapse))
            standing = ndtr((x - log_median) / self.standing.beta)
            return collapse + (1 - collapse) * standing - probability

        def first_to_reach(p: float) -> float:
            standing = log_median + self.standing.beta * ndtri(p)
            return min(standing, log_collapse + logit(p) / self.collapse_slope)

        # P is at least the larger of its two parts, and at most their sum.
        low, high = first_to_reach(probability / 2) - 1, first_to_reach(probability) + 1
        return math.exp(min(brentq(excess, low, high), 700))

    def _probability(self, im: Floats) -> Floats:
        collapse = self.collapse(im)
        return collapse + (1 - collapse) * self.standing._probability(im)

    def _scaled_fields(self, factor: float) -> dict[str, Any]:
        standing = self.standing._with(median=self.standing.median * factor)
        return {"standing": standing, "collapse_median": self.collapse_median * factor}

    def __post_init__(self) -> None:
        checks.positive("collapse_median", self.collapse_median)
        checks.positive("collapse_slope", self.collapse_slope)
        measure = measure_of(None, self.measure)
        median, beta = self.standing.median, self.standing.beta
        checks.store(self, standing=computed(Lognormal, median=median, beta=beta, measure=measure))

    def _summary(self) -> dict[str, object]:
        return {
            "measure": self.measure,
            "median": self.median,
            "median if it stands": self.standing.median,
            "beta if it stands": self.standing.beta,
            "median of collapse": float(self.collapse_median),
        }
