"""The sections of force-based members: what they resist, and how stiffly.

A section's deformation is its axial strain and its curvature, and its force is its axial force
and its moment. Most sections never come near yield. Each one therefore sleeps, as a linear
spring, and is given fibers only when its strain first leaves the steel's linear range.
"""

import math
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit._jit import inlined
from fragkit.structures.frames.fibers import (
    AXIAL,
    CURVATURE,
    FORCE,
    K00,
    K01,
    K11,
    LANES,
    MOMENT,
    Fibers,
    accept_fibers,
    add_up,
    place,
)
from fragkit.structures.frames.steel import Steel

# Gauss-Lobatto integration, whose points include the ends, where the moments are largest.
POINTS = 5
POSITIONS = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180


class Sections(NamedTuple):
    """Arrays go by section, five to a member, unless they say otherwise."""

    yield_strain: float
    linear_range: float  # As a strain.
    height: Floats  # [member, fiber], from the centroid; the first is the outermost.
    strength: Floats  # [member, fiber]: area times yield stress.
    capacity: Floats  # The squash load and the plastic moment.
    flexibility: Floats  # The entries 00, 01 and 11, as they were last worked out.
    force: Floats  # What equilibrium asks of the section.
    deformation: Floats
    unbalance: Floats  # That force, less what the fibers give at this deformation.
    last: Floats  # The deformation at the last accepted step.
    last_force: Floats
    turn: Floats  # The deformation when the curvature last turned back.
    asleep: np.ndarray
    woken: Integers  # The sections that have fibers, in the order in which they got them.
    awake: Integers  # How many those are.


_STATE = ("force", "deformation", "unbalance", "last", "last_force", "turn")


def new_sections(steel: Steel, height: Floats, area: Floats) -> Sections:
    """Unloaded sections, from the height and the area of their fibers."""
    count, strength = POINTS * len(area), area * steel.yield_stress
    capacity = np.column_stack([strength.sum(axis=1), np.abs(strength * height).sum(axis=1)])
    axial, bending = 1 / (steel.modulus * np.array([area, area * height**2]).sum(axis=2))
    flexibility = np.column_stack([axial, 0 * axial, bending])
    return Sections(
        steel.yield_strain,
        steel._linear_range() * steel.yield_strain,
        height,
        strength,
        capacity.repeat(POINTS, axis=0),
        flexibility.repeat(POINTS, axis=0),
        **{name: np.zeros((count, 2)) for name in _STATE},
        asleep=np.ones(count, dtype=bool),
        woken=np.zeros(count, dtype=np.int64),
        awake=np.zeros(1, dtype=np.int64),
    )


@inlined
def resist(s: Sections, f: Fibers) -> float:
    """Find each section's unbalance. Returns the norm of them all, as shares of capacity."""
    for n in range(len(s.asleep)):
        if s.asleep[n]:
            reach = abs(s.deformation[n, 0]) + abs(s.deformation[n, 1] * s.height[n // POINTS, 0])
            if reach > s.linear_range:
                _wake(s, f, n)
    per_yield, squares = 1 / s.yield_strain, 0.0
    for slot in range(s.awake[0]):
        n, (block, i) = s.woken[slot], divmod(slot, LANES)
        f.totals[block, AXIAL + i] = s.deformation[n, 0] * per_yield
        f.totals[block, CURVATURE + i] = s.deformation[n, 1] * per_yield
    add_up(f, s.awake[0])
    for slot in range(s.awake[0]):
        n, (block, i) = s.woken[slot], divmod(slot, LANES)
        s.unbalance[n, 0] = s.force[n, 0] - f.totals[block, FORCE + i]
        s.unbalance[n, 1] = s.force[n, 1] - f.totals[block, MOMENT + i]
        for j in range(2):
            squares += (s.unbalance[n, j] / s.capacity[n, j]) ** 2
    return math.sqrt(squares)


@inlined
def _wake(s: Sections, f: Fibers, n: int) -> None:
    for k in range(s.height.shape[1]):
        y = s.height[n // POINTS, k]
        now = (s.last[n, 0] - y * s.last[n, 1]) / s.yield_strain
        turn = (s.turn[n, 0] - y * s.turn[n, 1]) / s.yield_strain
        place(f, s.awake[0], k, y, s.strength[n // POINTS, k], now, turn)
    s.asleep[n], s.woken[s.awake[0]] = False, n
    s.awake[0] += 1


@inlined
def update_flexibility(s: Sections, f: Fibers) -> None:
    """Invert each woken section's tangent stiffness."""
    for slot in range(s.awake[0]):
        n, (block, i) = s.woken[slot], divmod(slot, LANES)
        k00, k01 = np.float64(f.totals[block, K00 + i]), np.float64(f.totals[block, K01 + i])
        k11 = np.float64(f.totals[block, K11 + i])
        scale = s.yield_strain / (k00 * k11 - k01 * k01)
        s.flexibility[n, 0], s.flexibility[n, 1] = scale * k11, -scale * k01
        s.flexibility[n, 2] = scale * k00


@inlined
def accept(s: Sections, f: Fibers) -> None:
    accept_fibers(f, s.awake[0])
    for n in range(len(s.asleep)):
        if (s.deformation[n, 1] - s.last[n, 1]) * (s.last[n, 1] - s.turn[n, 1]) < 0:
            s.turn[n, 0], s.turn[n, 1] = s.last[n, 0], s.last[n, 1]
        for j in range(2):
            s.last[n, j], s.last_force[n, j] = s.deformation[n, j], s.force[n, j]
