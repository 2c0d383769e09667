"""A planar reinforced-concrete frame with a plastic hinge at each end of each member."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.motions.records import Record, running_integral
from fragkit.structures.frames.force_analogy import (
    States,
    Stiffnesses,
    shake,
    stiffnesses,
    strain_energy,
)
from fragkit.structures.frames.frame import Frame
from fragkit.structures.frames.results import Energies, FrameResponse, HingeResponse
from fragkit.structures.response import Path


@dataclass(frozen=True)
class ConcreteSection:
    """A reinforced rectangle.

    Wang, Wu and Wang divide by the "sectional area". The bars' area is used here, to go with their
    yield stress. In their frame, the gross section would make each CPS and each matched limit 100
    times smaller, and change no probability.

    Parameters
    ----------
    depth, width
        In m. It bends across its depth.
    yield_moment
        The strength of its hinges, N m, the same both ways.
    bar_area, bar_yield_stress
        The area of all its longitudinal bars, m², and their yield stress, Pa. They serve only to
        turn energy into CPS.
    """

    depth: float
    width: float
    yield_moment: float
    bar_area: float
    bar_yield_stress: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.positive(name, value)
        if max(self.depth, self.width) > 5:
            raise InputError(f"a section of {self.depth:g} by {self.width:g} m; is that in mm?")
        if self.bar_area > 0.2 * self.depth * self.width:
            raise InputError(f"{self.bar_area:g} m² of bars would fill the section; is it in mm²?")
        if self.bar_yield_stress < 1e7:
            raise InputError(f"bar_yield_stress is in Pa; is {self.bar_yield_stress:g} in MPa?")
        if self.yield_moment < 1e4 * self.width * self.depth**2:
            raise InputError(f"yield_moment is in N m; is {self.yield_moment:g} in kN m?")
        strongest = 1e8 * self.width * self.depth**2  # A plate of solid steel of this size.
        checks.question("yield_moment", self.yield_moment, "N m", 0, strongest, {"N mm": 0.001})
        checks.question("bar_yield_stress", self.bar_yield_stress, "Pa", high=3e9)


@dataclass(frozen=True, repr=False)
class HingeFrame(Frame):
    """A frame of elastic members and rigid-plastic hinges, solved by the force analogy method.

    Gravity and P-delta are left out, and hinges never lose strength, so it cannot collapse. Its
    demands are those of `SteelFrame`, and ``"cps"``: the cumulative plastic strain of the worst
    hinge, max PE / (fy A d), Eq. 13 of Wang, Wu and Wang, with d the member's length.

    Parameters
    ----------
    story_heights, bay_widths
        In m, from the bottom and from the left.
    columns, beams
        One `ConcreteSection`, or one for each story.
    modulus
        The concrete's modulus, Pa.
    floor_masses
        In kg: one value, or one for each floor. It is lumped at the joints, and moves sideways.
    damping
        Rayleigh damping ratio in modes 1 and 2, on the elastic sideways stiffness.
    cracking
        The fraction of the gross bending stiffness that is left.
    hardening
        A yielding hinge's stiffness, as a fraction of its member's 6 EI / L. It is kinematic, and
        must be above 0, or a joint whose members all yield could turn freely.
    steps_per_period
        A record's step is cut into equal parts if the first period holds fewer steps than this.
    """

    story_heights: Sequence[float]
    bay_widths: Sequence[float]
    columns: ConcreteSection | Sequence[ConcreteSection]
    beams: ConcreteSection | Sequence[ConcreteSection]
    modulus: float
    floor_masses: float | Sequence[float]
    damping: float
    _: KW_ONLY
    cracking: float = 1.0
    hardening: float = 0.01
    steps_per_period: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        self._by_story("columns", ConcreteSection)
        self._by_story("beams", ConcreteSection)
        self._by_story("floor_masses", float)
        if checks.positive("modulus", self.modulus) < 1e8:
            raise InputError(f"modulus is in Pa; is {self.modulus:g} in MPa or GPa?")
        checks.question("modulus", self.modulus, "Pa", 1e9, 1e12, {"kPa": 1e3})
        lightest = 100 * sum(self.bay_widths)  # The beams alone weigh more than 100 kg a meter.
        checks.question("floor_masses", self.floor_masses, "kg", lightest, others={"tonnes": 1000})
        checks.share("cracking", self.cracking, low=0.01)
        checks.share("hardening", self.hardening, low=1e-6)

    def respond(self, record: Record) -> HingeResponse:
        """The `HingeResponse` to `record`: the floors', hinges' and energies' histories, in SI."""
        step, response, states = self._run(record)
        self._warn_if_lost(response)
        hinges = (*states[1:], states.dissipated / self._capacity)
        rotation, moment, dissipated, strain = (x.T.reshape(-1, 2, len(x)) for x in hinges)
        return HingeResponse(
            **vars(response),
            moment=moment,
            rotation=rotation,
            dissipated=dissipated,
            plastic_strain=strain,
            energy=self._energies(step, response.ground_acceleration, states),
        )

    def _histories(self, record: Record) -> dict[str, Path]:
        step, response, states = self._run(record)
        return self._as_paths(step, response, (states.dissipated / self._capacity).max(axis=1))

    def demand_names(self) -> list[str]:
        """The names of any frame's demands, and ``"cps"``."""
        return [*super().demand_names(), "cps"]

    def _run(self, record: Record) -> tuple[float, FrameResponse, States]:
        step, ground = self._ground(record)
        strength = np.repeat(self._of_members("yield_moment"), 2)
        hardening = np.repeat(self.hardening * 3 * self._basic_stiffness[:, 1, 2], 2)
        states = shake(
            self._matrices, self._joint_mass, self._damping, strength, hardening, step, ground
        )
        means = self.skeleton.floor_means(np.eye(self.skeleton.size))[:, self._mass > 0]
        floors = means @ states.motion.transpose(1, 2, 0)
        return step, self._response(step, ground, floors, len(states.motion)), states

    def _energies(self, step: float, ground: Floats, states: States) -> Energies:
        """Each term of Eq. 11 from its own definition, so that their balance is a check."""
        (u, v, a), mass = states.motion.transpose(1, 0, 2), self._joint_mass
        ground_velocity = running_integral(ground, step)
        ground_moves = np.diff(running_integral(ground_velocity, step))
        return Energies(
            input=running_integral((a + ground[:, None]) @ mass, ground_moves),
            kinetic=(v + ground_velocity[:, None]) ** 2 @ mass / 2,
            damping=running_integral(v @ self._damping, np.diff(u, axis=0)).sum(axis=1),
            strain=strain_energy(self._matrices, u, states.rotation),
            plastic=states.dissipated.sum(axis=1),
        )

    def _of_members(self, name: str) -> Floats:
        sections = self.skeleton.by_member(self.columns, self.beams)
        return np.array([getattr(section, name) for section in sections], dtype=float)

    @cached_property
    def _capacity(self) -> Floats:
        """fy A d for each hinge, J."""
        bars = self._of_members("bar_yield_stress") * self._of_members("bar_area")
        return np.repeat(bars * self.skeleton.length, 2)

    @cached_property
    def _matrices(self) -> Stiffnesses:
        return stiffnesses(self.skeleton, self._basic_stiffness, self._mass > 0)

    @cached_property
    def _damping(self) -> Floats:
        on_mass, on_stiffness = self._rayleigh()
        return on_mass * np.diag(self._joint_mass) + on_stiffness * self._matrices.sway

    @property
    def _joint_mass(self) -> Floats:
        return self._mass[self._mass > 0]

    @cached_property
    def _basic_stiffness(self) -> Floats:
        depth = self._of_members("depth")
        axial = self.modulus * self._of_members("width") * depth
        return self.skeleton.basic_stiffness(axial, self.cracking * axial * depth**2 / 12)

    @cached_property
    def _mass(self) -> Floats:
        return self.skeleton.lumped(np.divide(self.floor_masses, sum(self.bay_widths)), 0)
