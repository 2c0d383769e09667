"""The mechanics of one shear-wall building whose properties are known: sticks of walls on one mat.

The mat and the top of each wall translate and rotate. A wall has two springs at mid-height, one in
shear and one in bending. The studies get this model from `building.model_of`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit.errors import InputError
from fragkit.motions.records import Record
from fragkit.motions.substeps import subdivided
from fragkit.structures.walls.parts import Foundation, Wall
from fragkit.structures.walls.springs import (
    KEEP_LAST,
    Backbones,
    Cracking,
    Dynamics,
    backbones,
    cracking,
    march,
)

_STEPS_PER_PERIOD = 64


class Sticks(NamedTuple):
    """Degrees of freedom go translation, rotation: first the mat's, and then each wall's top."""

    mass: Floats
    deformations: Floats  # [spring, dof]: the walls' shear strains, and then their curvatures.
    lengths: Floats  # The height of each spring's wall.
    ties: Floats  # The stiffness of the floor springs.
    soil: Floats
    soil_damping: Floats

    @property
    def sways(self) -> Floats:
        """1 for each degree of freedom that moves with the ground, and 0 for each turn."""
        return np.resize([1.0, 0.0], len(self.mass))

    def assemble(self, rigidity: Floats) -> Floats:
        """The walls' stiffness, from each spring's GA or EI."""
        return self.deformations.T * (rigidity * self.lengths) @ self.deformations


def sticks(
    walls: Sequence[Wall], heights: Sequence[float], floor_stiffness: float, mat: Foundation
) -> Sticks:
    """The model of these walls, which must stand on one another up to the last of `heights`."""
    node = {(wall.stick, wall.story): n for n, wall in enumerate(walls, 1)}
    if len(node) < len(walls):
        raise InputError("two walls have the same stick and story")
    if (top := max(wall.story for wall in walls)) != len(heights):
        raise InputError(f"the walls reach story {top}, and there are {len(heights)} story_heights")
    unit = np.eye(2 * len(walls) + 2)
    sway, turn, ties = unit[::2], unit[1::2], np.zeros_like(unit)
    shear, bending = [], []
    for (stick, story), above in node.items():
        if story > 1 and (stick, story - 1) not in node:
            raise InputError(f"stick {stick} has a wall in story {story}, and none under it")
        below, height = node.get((stick, story - 1), 0), heights[story - 1]
        shear.append((sway[above] - sway[below]) / height - (turn[above] + turn[below]) / 2)
        bending.append((turn[above] - turn[below]) / height)
        if beside := node.get((stick + 1, story)):
            stretch = sway[beside] - sway[above]
            ties += floor_stiffness * np.outer(stretch, stretch)
    floors = [(wall.mass, wall.mass * wall.length**2 / 6) for wall in walls]  # As a box.
    return Sticks(
        mass=np.ravel([(mat.mass, mat.rotary_inertia), *floors]),
        deformations=np.array(shear + bending),
        lengths=np.tile([heights[wall.story - 1] for wall in walls], 2),
        ties=ties,
        soil=np.diag(mat.sway_stiffness * sway[0] + mat.rocking_stiffness * turn[0]),
        soil_damping=np.diag(mat.sway_damping * sway[0] + mat.rocking_damping * turn[0]),
    )


class Run(NamedTuple):
    """What one motion did to a `WallModel`."""

    peak_strain: Floats  # Each spring's, over its cracking strain.
    failure_times: Floats  # When each wall failed, s; infinite if it stood.
    lost: bool  # Whether all the walls of some story failed.
    step: float  # In s.
    history: Floats  # [step, the displacements, strains and forces], or no rows.


@dataclass(frozen=True, eq=False)
class WallModel:
    """Each wall is two springs. Arrays hold all the shear springs, and then all the bending ones.

    `concrete_strength`, in Pa, and `ductility` have a value for each wall.
    """

    walls: Sequence[Wall]
    sticks: Sticks
    damping: float
    concrete_strength: Floats
    ductility: Floats

    @cached_property
    def story(self) -> Integers:
        """Each wall's story, counted from 0."""
        return np.array([wall.story - 1 for wall in self.walls])

    @cached_property
    def members(self) -> list[Integers]:
        """The walls of each story, from the bottom."""
        return [np.flatnonzero(self.story == n) for n in range(self.story.max() + 1)]

    @cached_property
    def cracking(self) -> Cracking:
        """Each spring's cracking point, in SI."""
        return cracking(self.walls, self.concrete_strength)

    @cached_property
    def backbones(self) -> Backbones:
        """Each spring's backbone, in units of its cracking point."""
        return backbones(self.ductility)

    @cached_property
    def periods(self) -> Floats:
        """The periods of all the elastic modes, s, the longest first."""
        scale = self.sticks.mass**-0.5
        stiffness = (self._stiffness + self.sticks.soil) * np.outer(scale, scale)
        return 2 * np.pi / np.sqrt(np.linalg.eigvalsh(stiffness))

    def run(self, record: Record, *, on_loss: int = KEEP_LAST, detailed: bool = False) -> Run:
        """The nonlinear run. `on_loss` is as in `march`, and a `detailed` run keeps its history."""
        model, (strain, force), curves = self.sticks, self.cracking, self.backbones
        # Central differences are stable up to a step of the shortest period over pi.
        longest = min(0.95 * self.periods[-1] / math.pi, self.periods[0] / _STEPS_PER_PERIOD)
        step, ground = subdivided(record, longest)
        from_springs = model.deformations.T * model.lengths * force
        loads = [model.ties + model.soil, self._dashpots, from_springs]
        inertia = np.diag(model.mass) + step / 2 * self._dashpots
        response = -np.linalg.solve(inertia, np.column_stack([*loads, model.mass * model.sways]))
        by = Dynamics(response.copy(), model.deformations / strain[:, None], step)
        middle, last = curves.slopes()
        lines = np.column_stack([middle, curves.second_strain, curves.second_force, last])
        history = np.empty((len(ground) if detailed else 0, 3 * len(strain) + 2))
        peaks, failure_times, lost = march(
            by, lines, curves.ultimate_strain, self.story, ground, history, on_loss
        )
        return Run(peaks, failure_times, lost, step, history)

    def elastic_forces(self, record: Record) -> Floats:
        """The linear run: each spring's peak shear in N, or moment in N m, if it never cracked."""
        faint = 1e-6  # So weak a motion cracks nothing.
        return self.run(record.scaled(faint)).peak_strain / faint * self.cracking.force

    def transfer(self, hertz: Floats) -> Floats:
        """[spring, frequency]: its elastic shear or moment, per m/s² of harmonic shaking."""
        model, omega = self.sticks, 2 * np.pi * hertz[:, None, None]
        static = self._stiffness + model.soil
        dynamic = static + 1j * omega * self._dashpots - omega**2 * np.diag(model.mass)
        u = np.linalg.solve(dynamic, -(model.mass * model.sways)[None, :, None])[..., 0]
        return self.cracking.rigidity[:, None] * (model.deformations @ u.T)

    @cached_property
    def _stiffness(self) -> Floats:
        """The stiffness matrix of the walls and the floors, without the soil."""
        return self.sticks.assemble(self.cracking.rigidity) + self.sticks.ties

    @cached_property
    def _dashpots(self) -> Floats:
        return self.damping * self.periods[0] / np.pi * self._stiffness + self.sticks.soil_damping
