"""The curve of a cloud in which some runs collapsed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import expit, log_expit, logit

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats
from fragkit.errors import InputError
from fragkit.fragility.curves import Curve, Lognormal
from fragkit.fragility.likelihood import Likelihood, maximize

_STEP = 1e6  # A slope at which the logistic curve is a step.


@dataclass(frozen=True, repr=False)
class CollapseMixture(Curve):
    """P = Pc + (1 - Pc) P(demand > limit | no collapse), with Pc logistic in ln(im).

    `fit_cloud` returns one when some runs collapsed. It is not lognormal, so it has no beta.

    Attributes
    ----------
    standing
        The curve of the runs that did not collapse.
    collapse_median, collapse_slope
        logit Pc = collapse_slope ln(im / collapse_median).
    """

    standing: Lognormal
    collapse_median: float
    collapse_slope: float
    measure: str | None = None

    @property
    def median(self) -> float:
        """The intensity at which P is one half."""
        return self.quantile(0.5)

    def collapse(self, im: ArrayLike) -> Any:
        """The probability of collapse Pc at each intensity."""
        with np.errstate(divide="ignore"):
            log_ratio = np.log(checks.floats("im", im)) - np.log(self.collapse_median)
        return expit(self.collapse_slope * log_ratio)

    def quantile(self, probability: float) -> float:
        """The intensity at which the curve reaches `probability`."""
        high = np.log(self.standing.quantile(probability)) + 1
        return float(np.exp(brentq(lambda x: self(np.exp(x)) - probability, -700, high)))

    def _probability(self, im: Floats) -> Floats:
        collapse = self.collapse(im)
        return collapse + (1 - collapse) * self.standing._probability(im)

    def _scaled_fields(self, factor: float) -> dict[str, Any]:
        standing = Lognormal(self.standing.median * factor, self.standing.beta)
        return {"standing": standing, "collapse_median": self.collapse_median * factor}

    def __post_init__(self) -> None:
        checks.positive("collapse_median", self.collapse_median)
        checks.positive("collapse_slope", self.collapse_slope)
        checks.store(
            self, standing=Lognormal(self.standing.median, self.standing.beta, self.measure)
        )

    def _summary(self) -> dict[str, object]:
        return {
            "measure": self.measure,
            "median": self.median,
            "median if it stands": self.standing.median,
            "beta if it stands": self.standing.beta,
            "median of collapse": float(self.collapse_median),
        }


def require_overlap(im: Floats, collapsed: Flags) -> None:
    if collapsed.all():
        raise InputError(f"every run collapsed, so no fit exists; add runs below {im.min():g}")
    if im[~collapsed].max() <= im[collapsed].min():
        raise InputError(
            f"the collapses are separated: none is below {im[collapsed].min():g} and no run stands "
            f"above {im[~collapsed].max():g}, so their spread is unknown. Add runs near there, or "
            "use fit_binary on demand >= threshold, which counts a collapse as a failure"
        )


def collapse_logistic(x: Floats, collapsed: Flags, weights: Floats) -> tuple[float, float]:
    """The slope and the cut of greatest likelihood in logit Pc = slope x - cut.

    A resample with no collapse, or with separated ones, gets the step that its likelihood tends
    to. Dropping it would bias the band.
    """
    fell, stood = x[collapsed & (weights > 0)], x[~collapsed & (weights > 0)]
    if len(fell) == 0:
        return _STEP, _STEP * 100
    if stood.max() <= fell.min():
        return _STEP, _STEP * (stood.max() + fell.min()) / 2
    d_z = np.column_stack([x, -np.ones(len(x))])

    def likelihood(parameters: Floats, weights: Floats) -> Likelihood:
        z = d_z @ parameters
        terms, p = log_expit(np.where(collapsed, z, -z)), expit(z)
        hessian = -(d_z.T * weights * p * (1 - p)) @ d_z
        return Likelihood(weights @ terms, (collapsed - p)[:, None] * d_z, hessian)

    slope, cut = 0.0, -logit(np.average(collapsed, weights=weights))
    if np.average(x, weights=weights * collapsed) > np.average(x, weights=weights):
        slope, cut = maximize(likelihood, weights, np.array([slope, cut]))
    if slope <= abs(cut) / 500:  # Beyond this the median overflows.
        raise InputError(
            "collapses do not become more frequent as intensity rises; "
            "check whether those runs failed for a numerical reason"
        )
    return float(slope), float(cut)
