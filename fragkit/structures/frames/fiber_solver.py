"""March a frame of force-based fiber members through gravity, a push or an earthquake.

The joints' equilibrium and the members' compatibility are linear, so each Newton iteration meets
them exactly. Only the sections' own law is left to converge, and one loop serves all three.
"""

from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit._jit import inlined, kernel, use_widest_vectors
from fragkit.structures.frames.banded import add_product, factor, solve
from fragkit.structures.frames.fiber_sections import (
    POINTS,
    POSITIONS,
    WEIGHTS,
    Sections,
    accept,
    resist,
    update_flexibility,
)
from fragkit.structures.frames.fibers import Fibers

_ITERATIONS = 12
_FINEST = 256  # The most parts into which a step is cut.


class Joints(NamedTuple):
    """The frame's members, and its motion. Vectors go by degree of freedom, and are padded."""

    dofs: Integers
    compatibility: Floats
    length: Floats
    lines: int
    motion: Floats  # Rows of displacement, velocity and acceleration.


class Loading(NamedTuple):
    """Loads that grow in proportion to `drive`, which has a value at each step."""

    drive: Floats
    pattern: Floats  # On the joints.
    span_moment: Floats  # By section, in a simply supported member.
    gauge: Floats  # If it is not empty, `drive` is the displacement gauge . u, and not the load.
    step: float
    mass: Floats  # This and the damping are 0 for a slow load.
    damping: Floats  # A band matrix.
    tolerance: float


class _Tangent(NamedTuple):
    members: Floats  # Each one's basic stiffness.
    factors: Floats  # Of the frame's.


@kernel
def march(j: Joints, s: Sections, f: Fibers, by: Loading, floors: Floats, sections: Floats) -> int:
    """Follow the loading, and return how many of its values were reached.

    It fills floors[u v a, floor, step] and, unless that is empty, sections[step, section, 3] with
    the axial strain, the curvature and the moment. A step that does not converge is halved.
    """
    use_widest_vectors()
    tangent = _Tangent(np.empty((len(j.length), 3, 3)), np.empty_like(by.damping))
    load, moved, push = np.zeros((3, len(by.pattern)))
    gaps, factored = np.empty((len(j.length), 3)), 0
    for k in range(len(by.drive)):
        done, parts = 0, 1
        while k > 0 and done < parts:
            h, change = by.step / parts, (by.drive[k] - by.drive[k - 1]) / parts
            _begin(j, s, by, h, change, load)
            moved[:], converged = 0.0, False
            for iteration in range(_ITERATIONS):
                # The last step's factors nearly always serve for the first try.
                if iteration > 0 or factored != parts:
                    update_flexibility(s, f)
                    _factor(j, s, by, h, tangent)
                    factored = parts
                _gather(j, s, tangent, gaps, load)
                solve(tangent.factors, load)
                if by.gauge.size:
                    _hold_gauge(by, tangent, change if iteration == 0 else 0.0, load, push)
                _scatter(j, s, tangent, gaps, load)
                for i in range(len(load)):
                    moved[i], load[i] = moved[i] + load[i], 0.0
                converged = resist(s, f) < by.tolerance
                if converged:
                    break
            if converged:
                accept(s, f)
                _advance(j.motion, moved, h)
                done += 1
            elif parts < _FINEST:
                s.deformation[:], s.force[:] = s.last, s.last_force
                s.unbalance[:] = 0.0
                resist(s, f)
                done, parts = 2 * done, 2 * parts
                factored = 0
            else:
                return k
        _record(j, s, k, floors, sections)
    return len(by.drive)


@inlined
def _begin(j: Joints, s: Sections, by: Loading, h: float, change: float, load: Floats) -> None:
    """The step's added load, with the inertia and damping of Newmark's average acceleration."""
    grown = 0.0 if by.gauge.size else change
    for i in range(len(load)):
        load[i] = grown * by.pattern[i] + by.mass[i] * (4 / h * j.motion[1, i] + 2 * j.motion[2, i])
    add_product(by.damping, j.motion[1], 2.0, load)
    for n in range(len(by.span_moment)):
        s.force[n, 1] += grown * by.span_moment[n]
        s.unbalance[n, 1] += grown * by.span_moment[n]


@inlined
def _advance(motion: Floats, moved: Floats, h: float) -> None:
    rate = 2 / h
    for i in range(len(moved)):
        gain = rate * moved[i] - 2 * motion[1, i]
        motion[0, i] += moved[i]
        motion[1, i] += gain
        motion[2, i] = rate * gain - motion[2, i]


@inlined
def _factor(j: Joints, s: Sections, by: Loading, h: float, tangent: _Tangent) -> None:
    """Factor 4 M / h² + 2 C / h + the sum over the members of A' k A."""
    band, a = tangent.factors, j.compatibility
    size = len(band) - band.shape[1]
    for i in range(size):
        for n in range(band.shape[1]):
            band[i, n] = 2 / h * by.damping[i, n]
        band[i, 0] += 4 / h**2 * by.mass[i]
    for m in range(len(j.length)):
        _member_stiffness(s, m, j.length[m], tangent.members)
        for p in range(6):
            row = j.dofs[m, p]
            if row < size:
                q0, q1, q2 = _times(tangent.members, m, a[m, 0, p], a[m, 1, p], a[m, 2, p])
                for r in range(p, 6):
                    band[row, j.dofs[m, r] - row] += (
                        q0 * a[m, 0, r] + q1 * a[m, 1, r] + q2 * a[m, 2, r]
                    )
    factor(band)


@inlined
def _member_stiffness(s: Sections, m: int, length: float, k: Floats) -> None:
    """Invert the integral of b' f b, where a section's moment is (x - 1) M_i + x M_j."""
    f00 = f01 = f02 = f11 = f12 = f22 = 0.0
    for p in range(POINTS):
        n, x, w = m * POINTS + p, POSITIONS[p], WEIGHTS[p] * length
        axial, mixed, bending = s.flexibility[n, 0], s.flexibility[n, 1], s.flexibility[n, 2]
        f00, f01, f02 = f00 + w * axial, f01 + w * mixed * (x - 1), f02 + w * mixed * x
        f11, f12 = f11 + w * bending * (x - 1) ** 2, f12 + w * bending * (x - 1) * x
        f22 += w * bending * x**2
    c00, c01, c02 = f11 * f22 - f12**2, f02 * f12 - f01 * f22, f01 * f12 - f02 * f11
    over = 1 / (f00 * c00 + f01 * c01 + f02 * c02)
    k[m, 0, 0], k[m, 0, 1], k[m, 0, 2] = over * c00, over * c01, over * c02
    k[m, 1, 1], k[m, 1, 2] = over * (f00 * f22 - f02**2), over * (f01 * f02 - f00 * f12)
    k[m, 2, 2] = over * (f00 * f11 - f01**2)


@inlined
def _times(k: Floats, m: int, a: float, b: float, c: float) -> tuple[float, float, float]:
    """A member's symmetric matrix, of which the upper half is kept, times (a, b, c)."""
    return (
        k[m, 0, 0] * a + k[m, 0, 1] * b + k[m, 0, 2] * c,
        k[m, 0, 1] * a + k[m, 1, 1] * b + k[m, 1, 2] * c,
        k[m, 0, 2] * a + k[m, 1, 2] * b + k[m, 2, 2] * c,
    )


@inlined
def _flex(s: Sections, n: int, axial: float, moment: float) -> tuple[float, float]:
    f00, f01, f11 = s.flexibility[n, 0], s.flexibility[n, 1], s.flexibility[n, 2]
    return f00 * axial + f01 * moment, f01 * axial + f11 * moment


@inlined
def _gather(j: Joints, s: Sections, tangent: _Tangent, gaps: Floats, load: Floats) -> None:
    """Unbalanced sections would open gaps at their member's ends. Load the joints to close them."""
    for m in range(len(j.length)):
        g0 = g1 = g2 = 0.0
        for p in range(POINTS):
            n, x, w = m * POINTS + p, POSITIONS[p], WEIGHTS[p] * j.length[m]
            strain, curvature = _flex(s, n, s.unbalance[n, 0], s.unbalance[n, 1])
            g0, g1, g2 = g0 + w * strain, g1 + w * (x - 1) * curvature, g2 + w * x * curvature
        gaps[m, 0], gaps[m, 1], gaps[m, 2] = g0, g1, g2
        (q0, q1, q2), a = _times(tangent.members, m, g0, g1, g2), j.compatibility
        for p in range(6):
            load[j.dofs[m, p]] += q0 * a[m, 0, p] + q1 * a[m, 1, p] + q2 * a[m, 2, p]


@inlined
def _scatter(j: Joints, s: Sections, tangent: _Tangent, gaps: Floats, moved: Floats) -> None:
    """From the joints' movement to the members' forces, and on to their sections."""
    for m in range(len(j.length)):
        v0, v1, v2, a = -gaps[m, 0], -gaps[m, 1], -gaps[m, 2], j.compatibility
        for p in range(6):
            u = moved[j.dofs[m, p]]
            v0, v1, v2 = v0 + a[m, 0, p] * u, v1 + a[m, 1, p] * u, v2 + a[m, 2, p] * u
        axial, first, second = _times(tangent.members, m, v0, v1, v2)
        for p in range(POINTS):
            n, moment = m * POINTS + p, (POSITIONS[p] - 1) * first + POSITIONS[p] * second
            strain, curvature = _flex(s, n, axial + s.unbalance[n, 0], moment + s.unbalance[n, 1])
            s.force[n, 0], s.force[n, 1] = s.force[n, 0] + axial, s.force[n, 1] + moment
            s.deformation[n, 0] += strain
            s.deformation[n, 1] += curvature
            s.unbalance[n, 0] = s.unbalance[n, 1] = 0.0


@inlined
def _hold_gauge(by: Loading, tangent: _Tangent, target: float, moved: Floats, push: Floats) -> None:
    """Add as much of the load pattern as makes the gauge move by `target`."""
    push[:] = by.pattern
    solve(tangent.factors, push)
    moved += push * (target - np.sum(by.gauge * moved)) / np.sum(by.gauge * push)


@inlined
def _record(j: Joints, s: Sections, k: int, floors: Floats, sections: Floats) -> None:
    for kind in range(3):
        for floor in range(floors.shape[1]):
            total = 0.0
            for line in range(j.lines):
                total += j.motion[kind, 3 * (floor * j.lines + line)]
            floors[kind, floor, k] = total / j.lines
    for n in range(sections.shape[1]):
        sections[k, n, 0], sections[k, n, 1] = s.deformation[n, 0], s.deformation[n, 1]
        sections[k, n, 2] = s.force[n, 1]
