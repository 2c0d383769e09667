"""A masonry wall's sideways modes, and the damage that each does when its shape is imposed.

Every point is moved by q phi. The wall's force per unit mass is then f(q) = omega² (1 - d) q, and
its damage variable d follows from a continuum damage model, in three steps.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.structures.masonry.mesh import WallDescription, build, elasticity
from fragkit.structures.oscillators.unilateral import Unilateral, identify
from fragkit.units import G

# Assumed: past its strength, the stress falls toward this fraction of it, over this many times the
# strain at cracking.
_RESIDUAL, _SOFTENING = 0.5, 3.0


def equivalent_strain(strain: Floats, poisson: float) -> Floats:
    """Step 1. Mazars's equivalent strain: the norm of the principal strains that stretch.

    `strain` holds the rows xx, yy and xy of plane stress, and the result is in their unit.
    """
    xx, yy, xy = strain
    center = (xx + yy) / 2
    radius = np.sqrt((xx - center) ** 2 + xy**2 / 4)
    principal = center + radius, center - radius, -2 * poisson / (1 - poisson) * center
    return np.sqrt(sum(np.maximum(each, 0) ** 2 for each in principal))


def point_damage(r: Floats) -> Floats:
    """Step 2. delta, the fraction of its stiffness that a point loses at r cracking strains."""
    r = np.maximum(r, 1)
    stress_over_strength = _RESIDUAL + (1 - _RESIDUAL) * np.exp(-(r - 1) / _SOFTENING)
    return 1 - stress_over_strength / r


def wall_damage(w: Floats, delta: Floats) -> float:
    """Step 3. d, the sum of the points' damages, weighted by their fractions w of strain energy."""
    return float(np.sum(w * delta))


_LAST_STIFFNESS = 0.25  # A pushover ends where the frequency has halved.


@dataclass(frozen=True, eq=False, repr=False)
class WallMode(Summarized):
    """One mode of a `MasonryWall`, scaled so that its largest sideways displacement is 1.

    Its coordinate q, in m, obeys q'' + 2 zeta omega q' + f(q) = -participation a_g(t).

    Attributes
    ----------
    frequency
        The mode's frequency, Hz.
    participation, mass_share
        The factor above, Gamma, and the mode's effective mass over the wall's.
    shape, nodes
        [x y, node]: each node's displacement, and its place in m.
    elements
        [element, corner]: the numbers of the nodes.
    """

    frequency: float
    participation: float
    mass_share: float
    shape: Floats
    nodes: Floats
    elements: Integers
    _strain: Floats  # [xx yy xy, element, point], per meter of q, in cracking strains.
    _gravity: Floats  # The strain from the wall's weight, in the same form.
    _energy: Floats  # [element, point]: fractions of the mode's strain energy.
    _poisson: float
    _damping: float

    def damage(self, q: float) -> Floats:
        """Each element's damage, from 0 to 1, when the mode has been pushed to `q`, m."""
        _question_reach(checks.number("q", q))
        return self._point_damage(q).mean(axis=1)

    def stiffness(self, q: ArrayLike) -> Any:
        """1 - d at each `q`, m: the force along the shape, as a fraction of the elastic one."""
        reach = checks.vector("q", q)
        _question_reach(reach)
        return np.reshape([self._stiffness(each) for each in reach], np.shape(q))[()]

    def _stiffness(self, q: float) -> float:
        return 1 - wall_damage(self._energy, self._point_damage(q))

    @cached_property
    def pushover(self) -> tuple[Floats, Floats]:
        """q in m, and the force per unit modal mass in m/s², until the frequency has halved."""
        first = 0.2 / np.abs(self._strain).max()
        end = next(q for q in first * 1.5 ** np.arange(80) if self._stiffness(q) < _LAST_STIFFNESS)
        q = np.linspace(0, 1, 26) ** 2 * end  # Closer where the curve bends.
        return q, (2 * np.pi * self.frequency) ** 2 * q * [self._stiffness(each) for each in q]

    @cached_property
    def oscillator(self) -> Unilateral:
        """The oscillator that is identified from the `pushover`."""
        q, force = (values[1:] for values in self.pushover)
        stiffness_left = force / q / (2 * np.pi * self.frequency) ** 2
        return identify(1 / self.frequency, self._damping, q, stiffness_left)

    @cached_property
    def _threshold(self) -> Floats:
        """Each point's cracking strain, over the masonry's. Cracks from the weight do not count."""
        return np.maximum(equivalent_strain(self._gravity, self._poisson), 1)

    def _point_damage(self, q: float) -> Floats:
        # The equivalent strain is convex in q, and starts within its threshold, so a push never
        # heals a point.
        strain = self._gravity + q * self._strain
        return point_damage(equivalent_strain(strain, self._poisson) / self._threshold)

    def _summary(self) -> dict[str, object]:
        shares = {"participation": self.participation, "fraction of the mass": self.mass_share}
        return {"frequency [Hz]": self.frequency, **shares}


def _question_reach(q: Floats | float) -> None:
    checks.question("q", q, "m", high=1, others={"cm": 0.01, "mm": 0.001})


_SEARCHED = 8  # Modes, among which those that move enough mass sideways are kept.
_LEAST_MASS = 0.01


def find_modes(wall: WallDescription, searched: int = _SEARCHED) -> list[WallMode]:
    """The modes that move enough mass sideways, among the wall's lowest `searched`."""
    from scipy.sparse.linalg import LinearOperator, eigsh, splu  # Slow to load.

    model, cracking = build(wall), wall.tensile_strength / wall.modulus
    solve = splu(model.stiffness, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve

    def strain(displacement: Floats) -> Floats:
        return (model.strains @ displacement).reshape(3, *model.volume.shape) / cracking

    gravity = strain(solve(-G * model.upward))
    # Compression stretches masonry sideways, and this much of it is about the crushing strength.
    if np.average(equivalent_strain(gravity, wall.poisson) > 3, weights=model.volume) > 0.2:
        raise InputError(
            "the wall is crushed by its own weight; check the units of "
            "tensile_strength (Pa) and floor_mass (kg/m), and the size of the openings"
        )
    inverse = LinearOperator(model.stiffness.shape, solve, dtype=float)
    start = model.sideways + model.upward  # A random start would change the last digits.
    count = min(searched, len(start) - 1)
    trials = min(2 * count + 4, len(start))  # The default of 20 vectors is wasted on one mode.
    squares, shapes = eigsh(
        model.stiffness, count, model.mass, 0, v0=start, ncv=trials, OPinv=inverse, tol=1e-8
    )
    modes = []
    for square, vector in zip(squares, shapes.T, strict=True):  # Each has a modal mass of 1.
        excitation, shape = float(vector @ model.sideways), (model.corners @ vector).reshape(2, -1)
        if excitation**2 < _LEAST_MASS * model.whole_mass:
            continue
        scale = float(shape[0, np.abs(shape[0]).argmax()])
        unit, material = strain(vector / scale), elasticity(1, wall.poisson)
        energy = np.sum(unit * np.tensordot(material, unit, 1), axis=0) * model.volume
        mode = WallMode(
            frequency=math.sqrt(square) / (2 * math.pi),
            participation=excitation * scale,
            mass_share=excitation**2 / model.whole_mass,
            shape=shape / scale,
            nodes=model.nodes,
            elements=model.elements,
            _strain=unit,
            _gravity=gravity,
            _energy=energy / energy.sum(),
            _poisson=wall.poisson,
            _damping=wall.damping,
        )
        modes.append(mode)
    return sorted(modes, key=lambda mode: mode.frequency)
