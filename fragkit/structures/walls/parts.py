"""The parts of a shear-wall building, and what a run of it gives."""

from dataclasses import dataclass

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError


@dataclass(frozen=True)
class Wall:
    """One story of one stick: a square box of concrete walls, with a floor's mass on top.

    Parameters
    ----------
    stick, story
        Both count from 1. Neighboring sticks are tied at each floor that they share.
    area
        The section of the two walls that run along the shaking, m². The other two are flanges.
    length
        The side of the box, m.
    mass
        In kg.
    """

    stick: int
    story: int
    area: float
    length: float
    mass: float

    def __post_init__(self) -> None:
        checks.whole("stick", self.stick, 1)
        checks.whole("story", self.story, 1)
        checks.positive("mass", self.mass)
        checks.number("length in m", self.length, 0.5, 500)
        if checks.positive("area", self.area) > self.length**2:
            raise InputError(f"{self.area:g} m² of wall do not fit in a box of {self.length:g} m")


@dataclass(frozen=True)
class Foundation:
    """A rigid mat that sways and rocks on the soil.

    Parameters
    ----------
    mass, rotary_inertia
        In kg and kg m².
    sway_stiffness, sway_damping
        Of a spring and a dashpot, N/m and N s/m.
    rocking_stiffness, rocking_damping
        Likewise, N m/rad and N m s/rad.
    """

    mass: float
    rotary_inertia: float
    sway_stiffness: float
    sway_damping: float
    rocking_stiffness: float
    rocking_damping: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if checks.number(name, value, 0) == 0 and not name.endswith("damping"):
                raise InputError(f"{name} must be above 0")


@dataclass(frozen=True, eq=False, repr=False)
class WallResponse(Summarized):
    """One run of a `WallBuilding`. Walls are in the building's order.

    Attributes
    ----------
    time
        Time, s.
    displacement
        [wall, step]: of the floor on top of it, relative to the ground, m.
    shear_strain, shear
        [wall, step], as a ratio and in N.
    curvature, moment
        [wall, step], at mid-height, in 1/m and N m.
    damage
        [wall, step]: the largest share of its ultimate strain or curvature that it has reached.
    story_damage
        [story, step]: that of the story's least damaged wall. At 1 the story has failed.
    """

    time: Floats
    displacement: Floats
    shear_strain: Floats
    shear: Floats
    curvature: Floats
    moment: Floats
    damage: Floats
    story_damage: Floats

    def _summary(self) -> dict[str, object]:
        return {
            "damage of the worst story": float(self.story_damage.max()),
            "in story": int(self.story_damage[:, -1].argmax()) + 1,
            "failed walls": int(np.sum(self.damage[:, -1] >= 1)),
        }
