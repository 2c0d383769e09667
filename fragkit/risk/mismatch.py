"""Where a fragility curve and a hazard curve do not match: in their units, or in their ranges."""

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import warn
from fragkit.fragility.curves import Curve
from fragkit.risk.hazard import Hazard
from fragkit.units import measure_conversion, parse_measure

_MOST_OPEN = 0.05


def unit_factor(hazard: Hazard, measure: str | None) -> float:
    """The factor that takes the hazard's intensities to `measure`, that of a fragility curve."""
    checks.instance(hazard, Hazard, "expected a Hazard")
    if hazard.measure and measure:
        return measure_conversion(hazard.measure, measure)
    if hazard.measure or measure:
        bare, labeled = ("fragility", "hazard") if hazard.measure else ("hazard", "fragility")
        warn(
            "assumed-measure",
            f"the {bare} curve has no measure, so it is assumed to be in "
            f"{hazard.measure or measure} like the {labeled} curve; "
            "give it measure= when you make it",
        )
    return 1.0


def open_rates(
    curve: Curve, hazard: Hazard, factor: float, annual_rate: float
) -> tuple[float, float]:
    """The annual rates that the convolution may lack, below and above the levels that it covers.

    Above, that is at most (1 - P(a_max)) H(a_max). Below, it is estimated by extending the hazard
    curve. A warning is given if either is over 5% of `annual_rate`. `factor` is the `unit_factor`.

    A tabulated curve counts as 0 below its first point, so the most that it could add there is open
    too.
    """
    levels, rates = hazard.im * factor, hazard.annual_rate
    first, last = curve.support()
    known = np.clip([first, last], levels[0], levels[-1])
    at_first, at_last = hazard(known / factor)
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
    unit = f" {parse_measure(hazard.measure).unit}" if hazard.measure else ""
    # Where the two curves hardly meet, a wrong unit is likelier than a short hazard curve.
    apart = {"below": curve(levels[0]) > 0.5, "above": curve(levels[-1]) < 0.001}
    hints = {"below": "g where m/s2 or gal is meant", "above": "gal or m/s2 where g is meant"}
    for amount, side, level, way, curve_ends in sides:
        hint = f", or check whether the fragility is in {hints[side]}" if apart[side] else ""
        if amount > _MOST_OPEN * annual_rate:
            warn(
                f"hazard-ends-{side}",
                f"the annual rate {annual_rate:.3g} may be too low by {amount:.2g}, from "
                f"intensities {side} {level / factor:.3g}{unit}; extend the "
                f"{'fragility' if curve_ends else 'hazard'} curve to {way} levels{hint}",
            )
    if annual_rate > 1:
        warn(
            "unlikely-rate",
            f"the curve is exceeded {annual_rate:.3g} times a year; check that its intensities "
            "are not in a larger unit than its label, and that the hazard holds annual rates",
        )
    return float(below), float(above)
