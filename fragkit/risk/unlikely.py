"""Question hazard curves that no real site has. The bounds are assumed, beyond real cases."""

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.units import conversion, parse_measure, si_unit, split_name

# For each measure: a unit, a level that no site sees once a year, and one that none sees once in
# 2,500 years.
_BOUNDS = {
    "PGA": ("g", 0.2, 5.0),
    "SA": ("g", 0.5, 12.0),
    "AvgSA": ("g", 0.5, 12.0),
    "PGV": ("m/s", 0.2, 10.0),
}
_DESIGN_RATE = 1 / 2500
_SHELF = 0.15  # A log-log slope. Where real rates pass through 1, they fall far more steeply.
_TOO_OFTEN = "they look like percentages, or like counts in many years; give rates a year"


def question_hazard(im: Floats, rate: Floats, measure: str | None) -> None:
    """Warn of the likeliest slip, if there is one. `im` ascends."""
    if doubt := _shelf_at_one(im, rate):
        warn("rates-like-probabilities", doubt)
    elif doubt := _beyond_bounds(im, rate, measure):
        warn("unlikely-hazard", doubt)


def _shelf_at_one(im: Floats, rate: Floats) -> str | None:
    slope = np.log(rate[0] / rate[1]) / np.log(im[1] / im[0])
    if 0.95 <= rate[0] <= 1 and slope < _SHELF:
        return (
            "the annual rates level off just under 1, so they look like probabilities; if they "
            "are, use Hazard.from_probability, or read the file with kind='probability' and years="
        )
    return None


def _beyond_bounds(im: Floats, rate: Floats, measure: str | None) -> str | None:
    name, unit = parse_measure(measure) if measure else ("", "")
    bounds = _BOUNDS.get(split_name(name)[0])
    if not bounds or not si_unit(unit):
        return f"every annual rate is above 1: {_TOO_OFTEN}" if rate[-1] > 1 else None
    usual, yearly, rarest = bounds
    levels = im * conversion(unit, usual)
    # A grid may go on to any level. What counts is how often a level is reached.
    design = np.exp(np.interp(-np.log(_DESIGN_RATE), -np.log(rate), np.log(levels)))
    if rate[0] >= _DESIGN_RATE and design > rarest:
        likely = "m/s2 or %g" if design < 5 * rarest else "%g or cm/s2 (gal)"
        return (
            f"this hazard reaches a {name} of {design:.3g} {usual} within 2,500 years, which no "
            f"real site does; its levels look like {likely if usual == 'g' else 'cm/s or mm/s'}, "
            f"not {unit}"
        )
    if (often := (levels >= yearly) & (rate > 1)).any():
        at = np.flatnonzero(often)[-1]
        return (
            f"the annual rates say that a {name} of {im[at]:.3g} {unit} is exceeded "
            f"{rate[at]:.3g} times a year: {_TOO_OFTEN}"
        )
    is_small_unit = usual == "g" and conversion(unit, usual) < 0.02
    if is_small_unit and im[-1] < 12 and rate[-1] < 1e-5 and rate[0] > 0.01:
        return (
            f"this hazard ends at a {name} of {im[-1]:.3g} {unit}, too weak to do harm; its levels "
            f"look like {usual}, not {unit}"
        )
    return None
