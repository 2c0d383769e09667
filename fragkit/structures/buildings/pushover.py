"""Make a building from an engineer's numbers, and say what it cannot be trusted with."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.structures.buildings.backbone import Backbone
from fragkit.structures.buildings.building import Building
from fragkit.structures.buildings.capacity import Capacity, find_plateau, tidied
from fragkit.structures.buildings.unlikely import never_yields, question_units

# These bounds are assumed.
_LEAST_MASS_SHARE = 0.6
_MISS_RISING, _MISS_FALLING = 0.2, 0.1  # Fractions of the peak. A rounded knee is missed a little.
_MISS_AREA = 0.03
_REGAINED = 0.9  # A recovery after u_u to this fraction of the peak is more than noise.
_SOFTENED, _LATER_KNEE = 1 / 3, 0.04  # Fractions of the backbone's stiffness, and of the peak.


def from_pushover(
    roof_displacement: ArrayLike,
    base_shear: ArrayLike,
    masses: ArrayLike,
    shape: ArrayLike,
    height: float,
    damping: float = 0.05,
    energy_capacity: float = math.inf,
) -> Building:
    """A building that any analysis can run, as the equivalent oscillator of Fajfar's N2 method.

    With the shape phi scaled to 1 at the roof, m* = sum(m phi) and Gamma = m* / sum(m phi²), and
    the oscillator follows the curve with its displacement and its force divided by Gamma.

    The fitted backbone keeps the curve's peak, its area, and its secant stiffness at 60% of the
    yield force; a warning says where it misses. The building collapses where the curve ends or has
    no strength left. A curve that never falls gives a bilinear oscillator, which cannot collapse.

    A curve that drops to a plateau, as an infilled frame's does, keeps that plateau. It ends, and
    the building collapses, where the areas are equal. See `Building.has_plateau`.

    Drifts, a strength, a period or masses that are unlikely for the height give a warning, which
    names the wrong units that would explain them.

    A curve with no point at rest is traced back along its first slope, with a warning, if that
    clearly misses the origin. Warnings also say when the fitted yield may be cracking, and when
    strength returns after it was lost.

    Parameters
    ----------
    roof_displacement, base_shear
        The curve, in m and N, from a push that included gravity, so that it holds P-delta. It may
        go either way, lack the origin, repeat points and snap back. `read_pushover` gives both.
    masses
        Each floor's mass, kg, from the lowest to the roof.
    shape
        The floors' displacements in the first mode, in the same order and on any scale.
    height
        The height from the base to the roof, m.
    damping
        Damping ratio on the initial stiffness: 0.05 for 5%.
    energy_capacity
        As in `Deteriorating`. A pushover cannot show it. If it is infinite, cycles do no harm.

    Returns
    -------
    Building
        The building, with its `period` in s, its `backbone` in N and m, its `oscillator`, and its
        `default_limits` in m.

    Examples
    --------
    Here m* is 591.8 t and the stiffness is 34,000 kN/m, so T = 2 pi sqrt(m* / K) = 0.83 s.

    >>> import fragkit as fk
    >>> roof, shear = [0, 0.05, 0.2, 0.4], [0, 1700e3, 1800e3, 500e3]
    >>> masses, shape = [240e3, 220e3, 220e3, 180e3], [0.35, 0.63, 0.86, 1.0]
    >>> building = fk.from_pushover(roof, shear, masses, shape, height=13)
    >>> round(building.period, 2), round(building.participation, 2)
    (0.83, 1.29)
    """
    curve = tidied(roof_displacement, base_shear)
    floors, height = checks.positives("masses", masses), checks.positive("height", height)
    if energy_capacity != math.inf:
        checks.positive("energy_capacity", energy_capacity)
    mode = _unit_shape(shape, len(floors))
    for array in (*curve, floors, mode):
        array.flags.writeable = False
    building = Building(*curve, floors, mode, height, damping, energy_capacity)
    question_units(building)
    _question_fit(building.backbone, curve)
    _question_oscillator(building)
    _question_limits(building)
    return building


def _unit_shape(shape: ArrayLike, floors: int) -> Floats:
    mode = checks.vector("shape", shape)
    if len(mode) != floors:
        raise InputError(
            f"there are {floors} masses and {len(mode)} entries in shape; give one of each for "
            "every floor, from the lowest to the roof, and none for the ground"
        )
    if mode[-1] == 0:
        raise InputError("shape ends in 0; list it from the lowest floor up to the roof")
    mode = mode / mode[-1]
    checks.require(mode >= 0, "shape", mode, "have the roof's sign, as in a first mode")
    if mode[0] > 1.05 and (np.diff(mode) <= 0).all():
        warn(
            "shape-order",
            "shape is largest at its first entry; is it listed from the top? It is taken as "
            "given. List shape and masses from the lowest floor up to the roof",
        )
    elif (np.maximum.accumulate(mode) - mode).max() > 0.05:
        warn(
            "shape-order",
            "shape does not grow from floor to floor, as a first mode does; check its order",
        )
    return mode


def _question_fit(backbone: Backbone, curve: Capacity) -> None:
    """Warn of each way in which the backbone stands far off the curve."""
    u = curve.midpoints
    excess = (backbone(u) - curve.at(u)) / curve.peak
    if backbone.residual_force and backbone.end < curve.end and (plateau := find_plateau(curve)):
        excess[u > plateau.end] = 0  # The last fall is replaced on purpose, by one of equal area.
    allowed = np.where(u > backbone.cap_displacement, _MISS_FALLING, _MISS_RISING)
    sentences = []
    for word, off in (("stronger", excess), ("weaker", -excess)):
        if (far := off > allowed).mean() > 0.02:  # No line can follow a vertical drop.
            stretch = np.cumsum(~far)
            worst = u[far & (stretch == stretch[np.argmax(off * far)])]
            sentences.append(
                f"the backbone is {word} than the curve by up to {off[far].max():.0%} of the peak "
                f"shear, between roof displacements of {worst[0]:.3g} and {worst[-1]:.3g} m"
            )
    work = backbone(u[u < backbone.end]).sum() / curve.at(u).sum()
    if not sentences and abs(work - 1) > _MISS_AREA:
        sentences.append(f"the backbone's area is {work:.0%} of the curve's")
    for sentence in sentences:
        warn("backbone-misfit", sentence)


def _question_oscillator(building: Building) -> None:
    """Warn of what one oscillator on this curve cannot be trusted with."""
    line, curve = building.backbone, building.capacity
    left = curve.shear[-1] / curve.peak
    if line.falls and left > 0.5:
        warn(
            "pushover-too-short",
            f"the curve ends at {curve.end:.3g} m with {left:.0%} of its strength left. Collapse "
            "is taken to come there, which may be too soon; push the building further",
        )
    elif building.has_plateau and curve.shear[-1] > 0.8 * line.residual_force:
        warn(
            "pushover-too-short",
            f"the curve ends at {curve.end:.3g} m, still on its plateau. Complete damage and "
            "collapse are taken to come there; push the building until the frame fails",
        )
    if never_yields(building):
        warn(
            "pushover-too-short",
            "the curve never yields, so its end is taken as yield; push it further",
        )
    elif building.ductility <= 2 and not building.has_plateau:
        warn(
            "low-ductility",
            f"the ductility is only {building.ductility:.2g}, too little for the usual default "
            "limits, so they are evenly spaced from 0.7 of yield to the ultimate displacement",
        )
    if not line.falls and building.energy_capacity != math.inf:
        warn(
            "unused-argument",
            "the curve never falls, so it gives a bilinear; energy_capacity is unused",
        )
    if building.mass_share < _LEAST_MASS_SHARE:
        warn(
            "higher-modes",
            f"this shape moves only {building.mass_share:.0%} of the mass, so other modes matter, "
            "and one oscillator leaves them out",
        )


def _question_limits(building: Building) -> None:
    """Warn if the curve has a second yield point or ultimate point, far from the one taken."""
    line, curve = building.backbone, building.capacity
    u_y, u_u = line.yield_displacement, building.ultimate_displacement
    strong = 0.8 * curve.peak
    softened = strong / curve.rises_to(strong) < _SOFTENED * line.stiffness
    later = np.linspace(curve.rises_to(strong), line.cap_displacement)
    if softened and (curve.at(later) - line(later)).max() > _LATER_KNEE * curve.peak:
        warn(
            "early-yield",
            f"the backbone yields at {u_y:.3g} m, but the curve reaches 80% of its peak only at "
            f"{later[0]:.3g} m. If the first bend is cracking, the period is the uncracked one and "
            "the default limits are too low; give limits of your own, or push a cracked model",
        )
    regained = curve.shear[curve.displacement > u_u].max(initial=0) / curve.peak
    if regained > _REGAINED:
        warn(
            "pushover-regains",
            f"the default limits take {u_u:.3g} m as ultimate, where a fifth of the strength is "
            f"first lost, though the curve later regains {regained:.0%} of its peak",
        )
