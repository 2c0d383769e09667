"""The force analogy method: one constant stiffness, with the hinges' rotations as the unknowns.

With x the joints' sideways displacements and r the hinges' plastic rotations, the restoring force
is K x - K' r and the hinges' moments are K'ᵀ x - K'' r. That is Eq. 7 of Wang, Wu and Wang.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fragkit._checks import Flags, Floats
from fragkit._jit import inlined, kernel
from fragkit.structures.frames.skeleton import Skeleton, condense


class Stiffnesses(NamedTuple):
    sway: Floats  # K
    coupling: Floats  # K'
    hinge: Floats  # K''


class States(NamedTuple):
    motion: Floats  # [step, (x, v, a), joint]
    rotation: Floats  # [step, hinge], as are the next two.
    moment: Floats
    dissipated: Floats


def stiffnesses(bones: Skeleton, basic: Floats, has_mass: Flags) -> Stiffnesses:
    """The three matrices, with the massless displacements condensed out. Hinges go by member."""
    whole, free = bones.assemble(basic), ~has_mass
    spread = condense(whole, has_mass)
    coupling = np.einsum("mbd,mbe->dme", bones.deformations, basic[..., 1:]).reshape(bones.size, -1)
    relief = coupling[free].T @ np.linalg.solve(whole[free][:, free], coupling[free])
    hinge = block_diag(*basic[:, 1:, 1:]) - relief
    return Stiffnesses(spread.T @ whole @ spread, spread.T @ coupling, hinge)


def shake(
    k: Stiffnesses,
    mass: Floats,
    damping: Floats,
    strength: Floats,
    hardening: Floats,
    step: float,
    ground: Floats,
) -> States:
    """Newmark's average acceleration. It stops short if a step finds no set of yielding hinges."""
    m = np.diag(mass)
    flexibility = np.linalg.inv(k.sway + 4 / step**2 * m + 2 / step * damping)
    # What x, v, a, r and the next ground acceleration each add to the load of the next step.
    loads = [4 / step**2 * m + 2 / step * damping, 4 / step * m + damping, m, k.coupling, -mass]
    advance, yielding = flexibility @ np.column_stack(loads), flexibility @ k.coupling
    locked = k.hinge + np.diag(hardening)
    resisting = np.column_stack([k.coupling.T, -locked])
    relaxation = locked - k.coupling.T @ yielding
    matrices = tuple(map(np.ascontiguousarray, (advance, yielding, resisting, relaxation)))
    states, joints = _march(matrices, strength, hardening, step, ground), 3 * len(mass)
    return States(states[:, :joints].reshape(-1, 3, len(mass)), *np.hsplit(states[:, joints:], 3))


@inlined
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@inlined
def _flow(relaxation: Floats, trial: Floats, strength: Floats, way: Floats, turn: Floats) -> bool:
    """Find each hinge's `turn` in this step, and the `way` it yields: -1, 0 or 1.

    A yielding hinge must turn the way of its moment, and any other must stay within its strength.
    Mending only the first hinge that breaks a rule cannot cycle (Murty's rule).
    """
    for _ in range(50 * len(trial)):
        active = np.flatnonzero(way)
        turn[:] = 0.0
        if len(active):
            excess = trial[active] - way[active] * strength[active]
            turn[active] = np.linalg.solve(relaxation[active][:, active], excess)
        for i in range(len(trial)):
            moment = trial[i] - _dot(relaxation[i], turn)
            if way[i] * turn[i] < 0:
                way[i] = 0.0
                break
            if way[i] == 0 and abs(moment) > strength[i] * (1 + 1e-9):
                way[i] = np.sign(moment)
                break
        else:
            return True
    return False


@kernel
def _march(
    matrices: tuple[Floats, ...], strength: Floats, hardening: Floats, h: float, ground: Floats
) -> Floats:
    """A row for each step: the joints' x, v and a, and the hinges' rotation, moment and work."""
    advance, yielding, resisting, relaxation = matrices
    n, hinges = yielding.shape
    r, m, w = 3 * n, 3 * n + hinges, 3 * n + 2 * hinges  # Where the hinges' columns start.
    states = np.empty((len(ground), w + hinges))
    states[0] = 0.0
    states[0, 2 * n : r] = -ground[0]
    trial, way, turn = np.zeros(hinges), np.zeros(hinges), np.zeros(hinges)
    for step in range(1, len(ground)):
        old, new = states[step - 1], states[step]
        for j in range(n):  # As if no hinge turned.
            new[j] = _dot(advance[j], old[:m]) + advance[j, -1] * ground[step]
        elastic = True
        for i in range(hinges):
            trial[i] = _dot(resisting[i], new[:n]) + _dot(resisting[i, n:], old[r:m])
            elastic &= abs(trial[i]) <= strength[i]
            turn[i] = 0.0
        if not elastic:
            if not (np.isfinite(trial.sum()) and _flow(relaxation, trial, strength, way, turn)):
                return states[:step]
            for i in range(hinges):
                trial[i] -= _dot(relaxation[i], turn)
            for j in range(n):
                new[j] += _dot(yielding[j], turn)
        for i in range(hinges):
            new[r + i] = old[r + i] + turn[i]
            new[m + i] = trial[i] + hardening[i] * new[r + i]
            new[w + i] = old[w + i] + (old[m + i] + new[m + i]) / 2 * turn[i]
        for j in range(n):
            new[n + j] = 2 / h * (new[j] - old[j]) - old[n + j]
            new[2 * n + j] = 2 / h * (new[n + j] - old[n + j]) - old[2 * n + j]
    return states
