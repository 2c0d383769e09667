"""The backbone: straight lines that keep a pushover curve's stiffness, its peak and its area.

The `Backbone` rises with the stiffness K to the yield force V_y, and on to the peak shear V_max at
its capping point, u_cap. It then falls to a residual shear V_r. Shears are in N, and displacements
in m.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragkit._checks import Floats
from fragkit.structures.buildings.capacity import Capacity, Plateau, find_plateau

# All of these are assumed.
_SECANT = 0.6  # The stiffness is the secant at this fraction of the yield force.
_LEAST_FALL = 0.05  # A curve that ends within this fraction of its peak has not fallen.
_NEAR_PEAK = (1.0, 0.99, 0.97, 0.95, 0.9)  # Fractions of the peak at which a cap is tried.
_STEEPEST = 5.0  # The falling line's slope, over the stiffness. It stands for a sudden drop.
_MISS_PLATEAU = 0.02  # The fraction of the plateau's force by which a residual force may miss it.


def fit_backbone(curve: Capacity) -> Backbone:
    """The closest backbone that keeps the curve's peak, and its area on each side of the cap.

    If that one misses the curve's plateau, the result is the closest that keeps the plateau too.

    A plateau is kept level, so a sloping one is kept at its median. The yield force is raised to
    the plateau if it was lower.
    """
    if curve.shear[-1] > (1 - _LEAST_FALL) * curve.peak:
        return _up_to_cap(curve, len(curve.shear) - 1)
    closest = _closest([each for cap in _caps(curve) for each in _past_cap(curve, cap)], curve)
    plateau = find_plateau(curve)
    if plateau is None or abs(closest.residual_force / plateau.force - 1) < _MISS_PLATEAU:
        return closest
    caps = _caps(curve, plateau.start)
    return _closest([_along_plateau(curve, cap, plateau) for cap in caps], curve)


def _up_to_cap(curve: Capacity, cap: int) -> Backbone:
    """The two rising lines, with the curve's area up to its point number `cap`.

    Twice their area is V_max u_cap + V_y (u_cap - V_max / K), which gives V_y. K is the curve's
    secant at 60% of V_y, so the two are found in turn.
    """
    v_max, u_cap = curve.peak, float(curve.displacement[cap])
    above_chord = 2 * curve.area(slice(cap + 1)) - v_max * u_cap
    v_y = 0.3 * v_max  # From below, since a secant past the knee would give too low a stiffness.
    for _ in range(50):
        k = _SECANT * v_y / curve.rises_to(_SECANT * v_y)
        plastic = u_cap - v_max / k
        if above_chord <= 0 or plastic <= 0.01 * u_cap:  # It has not yielded before its peak.
            return Backbone(v_max / u_cap, v_max, v_max, u_cap, curve.end)
        v_y = float(np.clip(above_chord / plastic, 0.01 * v_max, v_max))
    return Backbone(k, v_y, v_max, u_cap, curve.end)


def _past_cap(curve: Capacity, cap: int) -> Iterator[Backbone]:
    """For each of many residual shears V_r, the falling line that gives the curve's area."""
    rising = _up_to_cap(curve, cap)
    v_max, length = rising.peak_force, rising.end - rising.cap_displacement
    mean = curve.area(slice(cap, None)) / length if length > 0 else 0.0
    lowest = max(2 * mean - v_max, 0.0)  # One straight line, with no level part, ends here.
    residuals = np.append(np.linspace(lowest, mean, 40, endpoint=False), curve.shear[-1])
    for v_r in residuals[(residuals >= lowest) & (residuals < mean)].tolist():
        # The area above V_r is a triangle, as high as V_max - V_r and as long as this.
        run = 2 * length * (mean - v_r) / (v_max - v_r)
        softening = (v_max - v_r) / run / rising.stiffness
        if v_r == lowest:
            end = rising.end if lowest else rising.cap_displacement + run
            yield rising._replace(softening=min(softening, _STEEPEST), end=end)
        elif softening <= _STEEPEST and v_r <= rising.yield_force:
            yield rising._replace(softening=softening, residual_force=v_r)
    if not lowest < mean:  # The curve ends in a vertical drop.
        yield rising._replace(softening=_STEEPEST)


def _along_plateau(curve: Capacity, cap: int, plateau: Plateau) -> Backbone:
    """The backbone that drops to the plateau, and stays there until it has the curve's area."""
    rising, v_r = _up_to_cap(curve, cap), plateau.force
    v_max, u_cap = rising.peak_force, rising.cap_displacement
    if rising.yield_force < v_r:
        # The oscillator's residual cannot exceed its yield force. A later yield keeps the area.
        later = rising.yield_displacement + (v_r - rising.yield_force) * u_cap / v_max
        rising = rising._replace(stiffness=v_r / later, yield_force=v_r)
    area = curve.area(slice(cap, None))
    # The drop is a triangle that stands on the plateau. Its area is the curve's there, or more if
    # the plateau would otherwise have to run past the curve's end.
    run = plateau.start - u_cap
    triangle = max(
        run * float(curve.at(u_cap + run * curve.midpoints / curve.end).mean() - v_r),
        area - v_r * (curve.end - u_cap),
        (v_max - v_r) ** 2 / (2 * _STEEPEST * rising.stiffness),
    )
    return rising._replace(
        softening=(v_max - v_r) ** 2 / (2 * triangle * rising.stiffness),
        residual_force=v_r,
        end=min(u_cap + (area - triangle) / v_r, curve.end),
    )


def _caps(curve: Capacity, before: float = np.inf) -> list[int]:
    """The points of the curve that are tried as the cap, all short of the displacement `before`."""
    shear = curve.shear[curve.displacement < before]
    return sorted({int(np.flatnonzero(shear >= share * curve.peak)[-1]) for share in _NEAR_PEAK})


def _closest(candidates: list[Backbone], curve: Capacity) -> Backbone:
    """The candidate with the least sum of squared differences from the curve."""
    u = curve.midpoints
    shear = curve.at(u)
    return min(candidates, key=lambda backbone: float(np.sum((backbone(u) - shear) ** 2)))


class Backbone(NamedTuple):
    """The straight lines through a pushover curve: base shear in N, and roof displacement in m.

    It is elastic up to `yield_force`, rises to `peak_force` at `cap_displacement`, and then falls
    by `softening` times the stiffness to `residual_force`. It stops at `end`, which is collapse
    if it `falls`.
    """

    stiffness: float
    yield_force: float
    peak_force: float
    cap_displacement: float
    end: float
    softening: float = 0.0
    residual_force: float = 0.0

    @property
    def falls(self) -> bool:
        """Whether the backbone loses strength after its cap, and so ends in collapse."""
        return self.softening > 0

    @property
    def yield_displacement(self) -> float:
        """u_y, the roof displacement at yield, m."""
        return self.yield_force / self.stiffness

    @property
    def hardening(self) -> float:
        """The slope from yield to the cap, over the stiffness."""
        run = self.stiffness * self.cap_displacement - self.yield_force
        rise = self.peak_force - self.yield_force
        return min(rise / run, 1.0) if rise > 0 else 0.0

    def __call__(self, displacement: ArrayLike) -> Floats:
        """The base shear, N, at each roof displacement, m, from 0 to `end`."""
        u = np.asarray(displacement, dtype=float)
        corners = [0, self.yield_displacement, self.cap_displacement]
        rising = np.interp(u, corners, [0, self.yield_force, self.peak_force])
        falling = self.peak_force - self.softening * self.stiffness * (u - self.cap_displacement)
        return np.where(u > self.cap_displacement, np.maximum(falling, self.residual_force), rising)
