"""A building of concrete shear walls on soil, with random concrete and ductility."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.motions.records import Record
from fragkit.structures.response import Path
from fragkit.structures.structure import OneRunAtATime
from fragkit.structures.walls.model import WallModel, sticks
from fragkit.structures.walls.parts import Foundation, Wall, WallResponse
from fragkit.structures.walls.springs import LEAST_DUCTILITY


@dataclass(frozen=True, repr=False)
class WallBuilding(Summarized, OneRunAtATime):
    """Sticks of walls with trilinear, peak-oriented springs in shear and in bending.

    The concrete's strength Fc sets E = 33,500 (Fc / 60)^(1/3), G = E / 2.4 and the cracking
    stress 0.4 sqrt(Fc), all in MPa. In units of the cracking point, the shear backbone goes on
    through (3, 1.35) to (ductility, 2.2), and the bending one through (6, 2.5) to
    (3 ductility, 3.2). All of that is assumed. A wall fails at the end of either, and then hands
    its shear to the rest of its story. A story's last wall is kept, so that the run can go on.

    Its demands are ``"damage"`` (of the worst story), ``"damage_1"``, ``"damage_2"`` ..., each
    of which reaches 1 when the story's last wall fails, and ``"roof_displacement"`` in m.

    A spring unloads at a slope that falls as the root of its peak. Time steps are central
    differences, within their limit of stability and a 64th of the period.

    Parameters
    ----------
    story_heights
        In m, from the bottom.
    walls, foundation
        A list of `Wall`, and a `Foundation`.
    floor_stiffness
        The stiffness of the elastic spring between two sticks at a floor, N/m.
    concrete_strength, ductility
        The medians of Fc in Pa, and of the ultimate shear strain over the cracking strain: one
        value, or one for each wall.
    damping
        The ratio that the walls and floors have at the first period, in proportion to their
        initial stiffness. The soil's dashpots add to it.
    strength_beta, ductility_beta
        The deviations of the logarithms of Fc and of the ductility, from wall to wall.
    """

    story_heights: Sequence[float]
    walls: Sequence[Wall]
    foundation: Foundation
    floor_stiffness: float
    concrete_strength: Any
    ductility: Any
    damping: float
    _: KW_ONLY
    strength_beta: float = 0.0
    ductility_beta: float = 0.0

    def __post_init__(self) -> None:
        heights = checks.positives("story_heights", self.story_heights)
        checks.require(heights <= 100, "story_heights", heights, "be in m, not in cm or mm")
        walls = tuple(self.walls) if isinstance(self.walls, Sequence) else ()
        if not walls or not all(isinstance(wall, Wall) for wall in walls):
            raise InputError("walls must be a list of one or more fk.Wall")
        if not isinstance(self.foundation, Foundation):
            raise InputError(f"foundation must be an fk.Foundation, not {self.foundation!r}")
        strength = checks.one_or_each("concrete_strength", self.concrete_strength, len(walls))
        ductility = checks.one_or_each("ductility", self.ductility, len(walls))
        checks.require(strength >= 1e6, "concrete_strength", strength, "be in Pa: 30 MPa is 30e6")
        checks.require(ductility >= LEAST_DUCTILITY, "ductility", ductility, "be 8 or more")
        checks.store(self, story_heights=tuple(heights.tolist()), walls=walls)
        checks.store(self, concrete_strength=tuple(strength.tolist()))
        checks.store(self, ductility=tuple(ductility.tolist()))
        checks.positive("floor_stiffness", self.floor_stiffness)
        checks.damping_ratio(self.damping)
        checks.number("strength_beta", self.strength_beta, 0, 0.5)
        checks.number("ductility_beta", self.ductility_beta, 0, 0.5)
        self._model  # noqa: B018  It checks that the walls fit together.
        self._question_units()

    def _question_units(self) -> None:
        """Warn of numbers that no real building has. The bounds are assumed."""
        checks.question("story_heights", self.story_heights, "m", 1, 40, {"ft": 0.3048})
        advice = "Concrete has 15e6 to 150e6 Pa."
        checks.question("concrete_strength", self.concrete_strength, "Pa", 5e6, 3e8, advice=advice)
        lightest = sum(wall.mass for wall in self.walls) / 500
        mat = self.foundation.mass
        checks.question(
            "under these walls, the mat's mass", mat, "kg", lightest, others={"tonnes": 1e3}
        )
        if self._model.sticks.ties.any():
            others = {"kN/m": 1e3, "MN/m": 1e6}
            checks.question("floor_stiffness", self.floor_stiffness, "N/m", 1e6, others=others)

    @property
    def period(self) -> float:  # type: ignore[override]
        """The period of the first mode, s, with the soil."""
        return float(self.periods[0])

    @property
    def periods(self) -> Floats:
        """The periods of all the elastic modes, s, the longest first."""
        return self._model.periods

    def sample(self, count: int, *, seed: int) -> list[WallBuilding]:
        """A list of `count` buildings, with each wall's strength and ductility drawn at random."""
        drawn = zip(*draw_properties(self, count, seed), strict=True)
        return [with_properties(self, strength, ductility) for strength, ductility in drawn]

    def respond(self, record: Record) -> WallResponse:
        """The `WallResponse` to `record`: each wall's strains, forces and damage in time, in SI."""
        model = self._model
        *_, step, history = model.run(record, detailed=True)
        walls, (strain, force) = len(self.walls), model.cracking
        u, strains, forces = np.split(history.T, [2 * walls + 2, 4 * walls + 2])
        used = np.abs(strains) / model.backbones.ultimate_strain[:, None]
        damage = np.maximum.accumulate(np.maximum(used[:walls], used[walls:]), axis=1)
        shear_strain, curvature = np.split(strains * strain[:, None], 2)
        shear, moment = np.split(forces * force[:, None], 2)
        stories = np.array([damage[members].min(axis=0) for members in model.members])
        time = np.arange(len(history)) * step
        return WallResponse(time, u[2::2], shear_strain, shear, curvature, moment, damage, stories)

    def demand_names(self) -> list[str]:
        """The EDPs' names: the worst story's damage, each story's, and the roof displacement."""
        stories = [f"damage_{n + 1}" for n in range(len(self.story_heights))]
        return ["damage", *stories, "roof_displacement"]

    def _histories(self, record: Record) -> dict[str, Path]:
        run = self.respond(record)
        roof = run.displacement[self._model.story.argmax()]
        paths = run.story_damage.max(axis=0), *run.story_damage, roof
        return {
            name: Path(run.time[1], x) for name, x in zip(self.demand_names(), paths, strict=True)
        }

    @cached_property
    def _model(self) -> WallModel:
        elastic = sticks(self.walls, self.story_heights, self.floor_stiffness, self.foundation)
        strength, ductility = np.array(self.concrete_strength), np.array(self.ductility)
        return WallModel(self.walls, elastic, self.damping, strength, ductility)

    def _summary(self) -> dict[str, object]:
        return {
            "stories": len(self.story_heights),
            "walls": len(self.walls),
            "mass [kg]": f"{sum(wall.mass for wall in self.walls):,.0f}",
            "periods [s]": ", ".join(f"{period:.3g}" for period in self.periods[:3]),
        }


def model_of(building: WallBuilding) -> WallModel:
    """The mechanics of `building`, with each wall's properties at their medians."""
    if not isinstance(building, WallBuilding):
        raise InputError(
            f"expected a WallBuilding, such as fk.cases.wall_building(), not {building!r}"
        )
    return building._model


def draw_properties(building: WallBuilding, count: int, seed: int) -> tuple[Floats, Floats]:
    """Random concrete strengths in Pa, and ductilities, each as [sample, wall]."""
    shape = checks.whole("count", count, 1), 2, len(building.walls)
    z = checks.generator(seed).standard_normal(shape)
    strength = building.concrete_strength * np.exp(building.strength_beta * z[:, 0])
    ductility = building.ductility * np.exp(building.ductility_beta * z[:, 1])
    return strength, np.maximum(ductility, LEAST_DUCTILITY)


def with_properties(building: WallBuilding, strength: Floats, ductility: Floats) -> WallBuilding:
    """`building` with this concrete strength and ductility in each wall, and no variability."""
    known = {"concrete_strength": strength, "ductility": ductility}
    with checks.unquestioned():  # A draw may lie far from a median that was in order.
        return replace(building, **known, strength_beta=0.0, ductility_beta=0.0)  # type: ignore[arg-type]
