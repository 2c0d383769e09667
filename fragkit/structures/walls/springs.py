"""A concrete wall's two trilinear springs: their assumed models, and the time steps of a set.

Each array holds all the shear springs, and then all the bending ones. A spring's strain and force
are counted in units of its cracking point, which is thus (1, 1). It reloads toward its last peak.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit._jit import kernel, template
from fragkit.structures.walls.parts import Wall


class Backbones(NamedTuple):
    """The second and the ultimate point of each spring. The last line goes on past its end."""

    second_strain: Floats
    second_force: Floats
    ultimate_strain: Floats
    ultimate_force: Floats

    def force(self, strain: Floats) -> Floats:
        """Each spring's force on first loading to `strain`."""
        middle, last = self.slopes()
        cracked = np.minimum(strain, 1 + middle * (strain - 1))
        return np.minimum(cracked, self.second_force + last * (strain - self.second_strain))

    def slopes(self) -> tuple[Floats, Floats]:
        """The slopes of the middle line and of the last. The first line has a slope of 1."""
        rise = self.ultimate_force - self.second_force
        run = self.ultimate_strain - self.second_strain
        return (self.second_force - 1) / (self.second_strain - 1), rise / run

    def equal_energy_force(self, strain: Floats) -> Floats:
        """E(mu): the force of an elastic spring that holds the area up to the `strain` mu.

        For an elastoplastic spring this would be sqrt(2 mu - 1).
        """
        corners = np.minimum(strain, np.broadcast_arrays(0, 1, self.second_strain, strain))
        return np.sqrt(2 * np.trapezoid(self.force(corners), corners, axis=0))

    def absorption(self) -> Floats:
        """The equal-energy force at the ultimate strain."""
        return self.equal_energy_force(self.ultimate_strain)


LEAST_DUCTILITY = 8.0  # Below this a backbone's last line would be steeper than the one before.


class Cracking(NamedTuple):
    """Each spring's strain or curvature at cracking, and its shear or moment there, in SI."""

    strain: Floats
    force: Floats

    @property
    def rigidity(self) -> Floats:
        """GA in N, or EI in N m²."""
        return self.force / self.strain


def cracking(walls: Sequence[Wall], strength: Floats) -> Cracking:
    """The cracking points, from the concrete's `strength`[..., wall] in Pa."""
    area, length = np.array([(wall.area, wall.length) for wall in walls]).T
    modulus, stress = 33.5e9 * (strength / 60e6) ** (1 / 3), 0.4e6 * np.sqrt(strength / 1e6)
    inertia = area * length**2 / 3  # A square box's, of which the webs give a quarter.
    strains = stress / (modulus / 2.4), stress / modulus / (length / 2)
    forces = stress * area, stress * inertia / (length / 2)
    return Cracking(np.concatenate(strains, axis=-1), np.concatenate(forces, axis=-1))


def backbones(ductility: Floats) -> Backbones:
    """The backbones, from the `ductility`[..., wall] in shear."""

    def both(shear: float, bending: float) -> Floats:
        return np.repeat([shear, bending], ductility.shape[-1])

    ultimate = both(1, 3) * np.tile(ductility, 2)
    return Backbones(both(3.0, 6.0), both(1.35, 2.5), ultimate, both(2.2, 3.2))


class Dynamics(NamedTuple):
    """The accelerations are response @ (u, v, spring forces, ground); the strains, strains @ u."""

    response: Floats
    strains: Floats
    step: float


# A spring remembers these for each of its two directions: the peak strain, the force there, the
# slope of unloading from there, and the strain at which it last came through a force of zero.
_PEAK, _TOP, _UNLOADING, _RELEASE = range(4)

# When a story is lost, a run ends, or goes on with the story's last wall, or with all its walls.
STOP, KEEP_LAST, KEEP_ALL = range(3)


@template
def _next_force(
    strain: float, old: float, force: float, memory: Floats, laws: Floats, s: int
) -> float:
    """The force of spring s after a move from the strain `old` to `strain`.

    Its row of `laws` holds the backbone's middle slope, second point and last slope.
    """
    way = 1.0 if strain >= old else -1.0
    ahead, behind = 2 * s + (way < 0), 2 * s + (way > 0)
    strain, old, force = way * strain, way * old, way * force  # As if it moved forward.
    if force <= 0:
        memory[ahead, _RELEASE] = old - force / memory[behind, _UNLOADING]
    peak, release = memory[ahead, _PEAK], memory[ahead, _RELEASE]
    if strain >= peak:
        force = min(1 + laws[s, 0] * (strain - 1), laws[s, 2] + laws[s, 3] * (strain - laws[s, 1]))
        memory[ahead, _PEAK], memory[ahead, _TOP] = strain, force
        memory[ahead, _UNLOADING] = max(1 / np.sqrt(strain), force / strain)
    elif strain < release:
        force += memory[behind, _UNLOADING] * (strain - old)
    else:
        toward_peak = memory[ahead, _TOP] * (strain - release) / (peak - release)
        force = min(force + memory[ahead, _UNLOADING] * (strain - old), toward_peak)
    return way * force


@kernel
def march(
    by: Dynamics,
    laws: Floats,
    ultimate: Floats,
    story: Integers,
    ground: Floats,
    history: Floats,
    on_loss: int,
) -> tuple[Floats, Floats, bool]:
    """Central differences. Gives the peak strains, when each wall failed, and if a story was lost.

    Wall w has the springs w, in shear, and w + walls, in bending. It fails when either reaches
    its `ultimate` strain, and then carries no shear. `on_loss` says what follows when it is the
    last of its story. If `history` has rows, each gets a step's displacements, strains and forces.
    """
    (springs, n), walls, h = by.strains.shape, len(story), by.step
    state, acceleration = np.zeros(by.response.shape[1]), np.zeros(n)
    u, v, force = state[:n], state[n : 2 * n], state[2 * n : -1]
    strain, old, peak = np.zeros(springs), np.zeros(springs), np.zeros(springs)
    memory, carries = np.ones((2 * springs, 4)), np.ones(springs)
    failed, standing = np.full(walls, np.inf), np.bincount(story)
    lost = False
    for step in range(len(ground)):
        np.dot(by.strains, u, strain)
        for s in range(springs):
            force[s] = carries[s] * _next_force(strain[s], old[s], force[s], memory, laws, s)
            before, now = abs(old[s]), abs(strain[s])
            old[s], peak[s] = strain[s], max(peak[s], now)
            if now >= ultimate[s] and failed[s % walls] == np.inf:
                wall = s % walls
                failed[wall] = h * (step - (now - ultimate[s]) / (now - before))  # So none tie.
                standing[story[wall]] -= 1
                carries[wall] = 0.0
                if standing[story[wall]] == 0:
                    lost = True
                    for other in range(walls):
                        if other == wall or (on_loss == KEEP_ALL and story[other] == story[wall]):
                            carries[other] = 1.0
        if len(history):
            for j in range(n):
                history[step, j] = u[j]
            for s in range(springs):
                history[step, n + s], history[step, n + springs + s] = strain[s], force[s]
        if lost and on_loss == STOP:
            break
        state[-1] = ground[step]
        np.dot(by.response, state, acceleration)
        for j in range(n):
            v[j] += (h if step else h / 2) * acceleration[j]  # v is half a step ahead.
            u[j] += h * v[j]
    return peak, failed, lost
