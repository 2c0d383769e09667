"""Notice a limit or levels in another unit, from the demands that they gave."""

import re

import numpy as np
from numpy.typing import ArrayLike

from fragkit.errors import warn
from fragkit.units import G, find_measure, split_name

# These bounds are assumed. They count only for a limit that no run comes near.
_LARGEST_DRIFT = 0.2
_LARGEST_DISPLACEMENT = 1.0  # m
_HIGHEST_IN_G = {"PGA": 4.0, "SA": 6.0, "AvgSA": 4.0}
_OWN_UNIT = re.compile(r"%|(?<![a-z])(pct|perc(ent)?|[cm]m|inch(es)?|mrad)(?![a-z])", re.IGNORECASE)


def question_limits(
    demand: str, thresholds: ArrayLike, peaks: ArrayLike, levels: ArrayLike, measure: str | None
) -> None:
    """Warn once if a wrong unit would explain that no run reaches a threshold."""
    if slip := unit_slip(demand, thresholds, peaks, levels, measure):
        warn("unlikely-limit", slip)


def unit_slip(
    demand: str, thresholds: ArrayLike, peaks: ArrayLike, levels: ArrayLike, measure: str | None
) -> str:
    """Which unit would explain that no run reaches a threshold, as a sentence. Empty if none would.

    `peaks` are the runs' values of `demand`, infinite for a lost run, at `levels` of `measure`.
    """
    limits, values = np.sort(np.ravel(thresholds)), np.asarray(peaks, dtype=float)
    largest = values[np.isfinite(values)].max(initial=0)
    if largest == 0:
        return ""
    for limit in limits:
        if units := _likely_units(demand, limit, largest):
            return (
                f"the limit {limit:g} on {demand} is far above any run that converged (at most "
                f"{largest:.3g}); is it in {units}? Give it in the demand's own unit"
            )
    highest, only_in_g = np.max(levels), values.max() < limits[0] <= largest * G
    if only_in_g and _may_be_in_g(highest, measure):
        return (
            f"no run reaches {limits[0]:g}, and the levels end at {highest:.3g} m/s2 "
            f"({highest / G:.2g} g); if they are in g, multiply them by fk.G"
        )
    return ""


def _likely_units(demand: str, limit: float, largest: float) -> str:
    """The units that `limit` may be in, or nothing. One too large for any stands for collapse."""
    in_si = find_measure(demand) is None and not _OWN_UNIT.search(demand)
    if in_si and re.search("drift|idr|rotation", demand, re.IGNORECASE):
        unreal = _LARGEST_DRIFT <= limit <= 100 * _LARGEST_DRIFT and limit > 2 * largest
        return f"percent, for a ratio of {limit / 100:g}" if unreal else ""
    if in_si and "disp" in demand.lower():
        unreal = _LARGEST_DISPLACEMENT < limit <= 2000 and limit > 2 * largest
        return f"cm or mm, for {limit / 100:g} or {limit / 1000:g} m" if unreal else ""
    return "percent, cm or mm" if limit >= 0.2 and 10 < limit / largest < 1e4 else ""


def _may_be_in_g(highest: float, measure: str | None) -> bool:
    found = find_measure(measure)
    if found is None or found.unit != "m/s2":
        return False
    return highest <= _HIGHEST_IN_G.get(split_name(found.name)[0], 0)
