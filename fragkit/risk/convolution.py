"""The annual rate of failure, from a fragility curve and a hazard curve."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Curve
from fragkit.fragility.elements import unnamed
from fragkit.fragility.family import CurveFamily
from fragkit.risk.hazard import Hazard
from fragkit.units import measure_conversion, parse_measure

_SLICE = 0.001  # The width in ln(im) of one slice of the integral.
_MOST_OPEN = 0.05


class Slices:
    """A hazard curve cut into thin slices of intensity, each with its rate of occurrence.

    The last slice is the tail: everything above the last level, counted as if at that level.
    """

    def __init__(self, hazard: Hazard, measure: str | None) -> None:
        """`measure` is that of the curves which will be evaluated on the slices."""
        if not isinstance(hazard, Hazard):
            raise InputError(f"expected a Hazard, not a {type(hazard).__name__}")
        self.hazard, self.factor = hazard, _factor(hazard.measure, measure)
        span = np.log(hazard.im[-1] / hazard.im[0])
        even = np.geomspace(hazard.im[0], hazard.im[-1], int(span / _SLICE) + 2)
        self.edges = np.union1d(even, hazard.im)
        self.rate = -np.diff(hazard(self.edges), append=0.0)
        middles = np.append(np.sqrt(self.edges[:-1] * self.edges[1:]), self.edges[-1])
        self.im = middles * self.factor

    def merged_for(self, curve: Curve) -> tuple[Floats, Floats]:
        """The intensity and rate of wider slices, across which `curve` rises by 0.01 at most."""
        steepest = np.abs(np.diff(curve(self.im))).max()
        stride = int(np.clip(0.01 / max(steepest, 1e-9), 1, 10))
        starts = np.append(np.arange(0, len(self.im) - 1, stride), len(self.im) - 1)
        edges = np.append(self.edges[starts], self.edges[-1])
        return np.sqrt(edges[:-1] * edges[1:]) * self.factor, np.add.reduceat(self.rate, starts)

    def open_rates(self, curve: Curve, annual_rate: float) -> tuple[float, float]:
        """What the integral may lack below and above; a warning if either is over 5% of it."""
        levels, rates = self.hazard.im * self.factor, self.hazard.annual_rate
        first, last = curve.support()
        known = np.clip([first, last], levels[0], levels[-1])
        at_first, at_last = self.hazard(known / self.factor)
        above = (1 - curve(min(last, levels[-1]))) * at_last
        # Extend the first segment downward, to a ten-thousandth of the first level.
        slope = np.log(rates[1] / rates[0]) / np.log(levels[1] / levels[0])
        depth = np.linspace(0, np.log(1e-4), 1001)
        added = np.diff(rates[0] * np.exp(np.minimum(slope * depth, 600)))
        below = added @ curve(levels[0] * np.exp((depth[:-1] + depth[1:]) / 2))
        below += curve(first) * (rates[0] - at_first)
        sides = (
            (below, "below", known[0], "lower", first > levels[0]),
            (above, "above", known[1], "higher", last < levels[-1]),
        )
        unit = f" {parse_measure(self.hazard.measure).unit}" if self.hazard.measure else ""
        # Where the two curves hardly meet, a wrong unit is likelier than a short hazard curve.
        apart = {"below": curve(levels[0]) > 0.5, "above": curve(levels[-1]) < 0.001}
        hints = {"below": "g where m/s2 or gal is meant", "above": "gal or m/s2 where g is meant"}
        for amount, side, level, way, curve_ends in sides:
            hint = f", or check whether the fragility is in {hints[side]}" if apart[side] else ""
            if amount > _MOST_OPEN * annual_rate:
                warn(
                    f"hazard-ends-{side}",
                    f"the annual rate {annual_rate:.3g} may be too low by {amount:.2g}, from "
                    f"intensities {side} {level / self.factor:.3g}{unit}; extend the "
                    f"{'fragility' if curve_ends else 'hazard'} curve to {way} levels{hint}",
                )
        if annual_rate > 1:
            warn(
                "unlikely-rate",
                f"the curve is exceeded {annual_rate:.3g} times a year; check that its intensities "
                "are not in a larger unit than its label, and that the hazard holds annual rates",
            )
        return float(below), float(above)


def _factor(hazard_measure: str | None, curve_measure: str | None) -> float:
    if hazard_measure and curve_measure:
        return measure_conversion(hazard_measure, curve_measure)
    if hazard_measure or curve_measure:
        bare, labeled = ("fragility", "hazard") if hazard_measure else ("hazard", "fragility")
        warn(
            "assumed-measure",
            f"the {bare} curve has no measure, so it is assumed to be in "
            f"{hazard_measure or curve_measure} like the {labeled} curve; give it measure=",
        )
    return 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Risk(Summarized):
    """The result of `convolve`. Rates are per year, and intensities are in the hazard's unit.

    Attributes
    ----------
    annual_rate
        The mean rate of failure, tail included.
    tail
        The part of it from above the hazard's last level.
    open_below, open_above
        What may be missing from it, beyond the levels that the two curves cover.
    """

    annual_rate: float
    tail: float
    open_below: float
    open_above: float
    curve: Curve
    hazard: Hazard
    _slices: Slices = field(repr=False)

    @property
    def return_period(self) -> float:
        """The mean time between failures, years."""
        return 1 / self.annual_rate if self.annual_rate > 0 else np.inf

    def probability(self, years: float) -> float:
        """The Poisson probability of at least one failure in `years`: 1 - exp(-rate years)."""
        return float(-np.expm1(-self.annual_rate * checks.number("years", years, 0)))

    def share_below(self, im: ArrayLike) -> Any:
        """The share of the rate that comes from intensities up to `im`.

        The tail counts as lying just above the hazard's last level.
        """
        im = checks.floats("im", im)
        checks.require(im >= 0, "im", im, "be 0 or more")
        shares = np.interp(im, self._slices.edges, self._shares(), right=1.0)
        return float(shares) if im.ndim == 0 else shares

    def im_at_share(self, share: float) -> float:
        """The intensity below which `share` of the rate arises; at most the hazard's last level."""
        return float(np.interp(checks.fraction("share", share), self._shares(), self._slices.edges))

    def interval(self, level: float = 0.9, seed: int = 0) -> tuple[float, float]:
        """Confidence limits on the rate, from the curve's fit. The hazard is taken as exact."""
        im, rate = self._slices.merged_for(self.curve)
        return self.curve.interval(lambda curve: curve(im) @ rate, level, seed)

    def at_confidence(self, confidence: float) -> "Risk":
        """For a `CurveFamily`, the risk that the true one is below, with this confidence.

        The family's own `annual_rate` is the mean of that distribution.
        """
        if not isinstance(family := unnamed(self.curve), CurveFamily):
            raise InputError(
                "only a CurveFamily has confidence curves; a fitted curve has .interval"
            )
        return convolve(family.at_confidence(confidence), self.hazard)

    def _shares(self) -> Floats:
        if self.annual_rate == 0:
            raise InputError("the annual rate is 0, so it has no shares")
        parts = self.curve(self._slices.im) * self._slices.rate
        return np.append(0, np.cumsum(parts[:-1])) / self.annual_rate

    def _summary(self) -> dict[str, object]:
        return {
            "annual rate": self.annual_rate,
            "return period [years]": self.return_period,
            "probability in 50 years": self.probability(50),
        }


def convolve(curve: Curve, hazard: Hazard) -> Risk:
    """The annual rate of failure: the integral of P(a) |dH(a)|, plus P(a_max) H(a_max).

    The integral in Capdevielle's lecture stops at the last level, a_max. The second term is the
    least that the levels above it can add. A warning says when more than 5% remains open. Units
    are converted, and two different measures are refused.
    """
    if not isinstance(curve, Curve):
        raise InputError(
            f"convolve takes one fragility curve, then a hazard, not a {type(curve).__name__} "
            "first; damage_rates takes a FragilityModel"
        )
    slices = Slices(hazard, curve.measure)
    parts = curve(slices.im) * slices.rate
    rate = float(parts.sum())
    return Risk(rate, float(parts[-1]), *slices.open_rates(curve, rate), curve, hazard, slices)
