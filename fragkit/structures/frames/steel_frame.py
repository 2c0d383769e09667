"""A planar steel moment frame with fiber sections."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.motions.records import Record
from fragkit.structures.frames.banded import to_band
from fragkit.structures.frames.fiber_solver import (
    ACCELERATION,
    POINTS,
    POSITIONS,
    VELOCITY,
    Joints,
    Loading,
    Sections,
    march,
    new_sections,
)
from fragkit.structures.frames.fibers import Fibers, new_fibers
from fragkit.structures.frames.frame import Frame
from fragkit.structures.frames.results import Pushover, SteelResponse
from fragkit.structures.frames.steel import Steel
from fragkit.structures.response import Path
from fragkit.units import G

# The allowed unbalance of the sections, over their capacity. It is carried into the next step.
TOLERANCE = 1e-4
_GRAVITY_STEPS = 10


@dataclass(frozen=True)
class ISection:
    """Three plates, bent about the strong axis. All sizes are in m.

    Parameters
    ----------
    depth, width
        The section's overall depth, and the flanges' width.
    web, flange
        The plates' thicknesses.
    """

    depth: float
    width: float
    web: float
    flange: float

    def __post_init__(self) -> None:
        for name in ("depth", "width", "web", "flange"):
            size = checks.positive(name, getattr(self, name))
            if size > 5:
                raise InputError(f"a {name} of {size:g} m is too large; is it in mm?")
        if 2 * self.flange >= self.depth or self.web > self.width:
            raise InputError(
                "the two flanges must be thinner than the depth, and the web no wider than they are"
            )
        thickest = max(self.web, self.flange)
        advice = "Are the section's sizes in inches or cm?"
        checks.question("the thickest plate", thickest, "m", high=0.2, advice=advice)

    def _fibers(self, in_flange: int, in_web: int) -> tuple[Floats, Floats]:
        """The height and the area of each layer, from the top."""
        counts = [in_flange, in_web, in_flange]
        plates = np.array([self.flange, self.depth - 2 * self.flange, self.flange])
        thickness = np.repeat(plates / counts, counts)
        height = self.depth / 2 - np.cumsum(thickness) + thickness / 2
        return height, thickness * np.repeat([self.width, self.web, self.width], counts)


class _State(NamedTuple):
    joints: Joints
    sections: Sections
    fibers: Fibers


@dataclass(frozen=True, repr=False)
class SteelFrame(Frame):
    """A moment frame on fixed bases, of force-based members with five fiber sections each.

    Gravity acts first. Geometry is linear, so there is no P-delta effect and no buckling, and the
    frame cannot collapse. Time steps are Newmark's average acceleration.

    Its demands are the peak drift ratios ``"drift"`` (of any story) and ``"drift_1"``,
    ``"drift_2"`` ..., ``"roof_displacement"`` in m, and ``"floor_acceleration"`` in m/s².

    Joints are rigid, and drift comes from each floor's mean displacement. A section is a linear
    spring while the steel is linear to 0.05%. A step ends when the sections' unbalance is under
    1e-4 of their capacity. One that takes over 12 iterations is halved, down to 1/256, and after
    that the run has not converged. There is no residual drift, since the free vibration that it
    needs would slow every run.

    Parameters
    ----------
    story_heights, bay_widths
        In m, from the bottom and from the left.
    columns, beams
        One `ISection`, or one for each story.
    beam_load
        The load on every beam, N/m: one value, or one for each floor. It is also the frame's mass,
        which is lumped at the joints and moves sideways only.
    damping
        Rayleigh damping ratio in modes 1 and 2, on the initial stiffness.
    flange_fibers, web_fibers
        How many layers each flange and the web are cut into.
    steps_per_period
        A record's step is cut into equal parts if the first period holds fewer steps than this.
    """

    story_heights: Sequence[float]
    bay_widths: Sequence[float]
    columns: ISection | Sequence[ISection]
    beams: ISection | Sequence[ISection]
    steel: Steel
    beam_load: float | Sequence[float]
    damping: float
    _: KW_ONLY
    flange_fibers: int = 4
    web_fibers: int = 16
    steps_per_period: int = 32

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, kind in (("columns", ISection), ("beams", ISection), ("beam_load", float)):
            self._by_story(name, kind)
        # A beam's own weight is more than this.
        checks.question("beam_load", self.beam_load, "N/m", low=250, others={"kN/m": 1000})
        if not isinstance(self.steel, Steel):
            raise InputError(f"steel must be an fk.Steel, not {self.steel!r}")
        checks.whole("flange_fibers", self.flange_fibers, 1)
        checks.whole("web_fibers", self.web_fibers, 1)

    def respond(self, record: Record) -> SteelResponse:
        """The `SteelResponse` to `record`: the floors' and the sections' histories, in SI."""
        step, ground = self._ground(record)
        floors, sections, taken = self._shake(step, ground, detailed=True)
        response = self._response(step, ground, floors, taken)
        self._warn_if_lost(response)
        return SteelResponse(**vars(response), **self._section_histories(sections[:taken]))

    def pushover(
        self, roof_drift: float = 0.03, steps: int = 150, pattern: ArrayLike | None = None
    ) -> Pushover:
        """Push sideways, after gravity, until the roof has moved by `roof_drift` of its height.

        `pattern` gives the floors' forces in proportion, from the bottom. By default each is the
        floor's mass times its displacement in the first mode.

        Returns
        -------
        Pushover
            At each step, the base shear in N, the displacements in m, and the drifts as ratios.
        """
        if not 0 < abs(checks.number("roof_drift", roof_drift)) <= 0.3:
            raise InputError(f"roof_drift is a ratio up to 0.3 (0.03 for 3%), not {roof_drift:g}")
        steps, height = checks.whole("steps", steps, 1), sum(self.story_heights)
        forces = np.multiply(self.beam_load, self.modes.shapes[:, 0])
        if pattern is not None:
            forces = checks.vector("pattern", pattern)
            checks.same_length(pattern=forces, stories=self.story_heights)
            if forces.min() < 0 or not forces.any():
                raise InputError("the forces of pattern must be 0 or more, and not all 0")
        roof = self.skeleton.floor_means(np.eye(self.skeleton.size))[-1]
        push = self._loading(
            np.linspace(0, roof_drift * height, steps + 1),
            self.skeleton.lumped(forces, 0),
            gauge=self._padded(roof),
        )
        floors, sections, taken = self._march(deepcopy(self._after_gravity), push, detailed=True)
        u = floors[0, :, :taken]
        if taken <= steps:
            warn(
                "not-converged",
                f"the push did not converge past a roof drift of {u[-1, -1] / height:.3g}",
            )
        return Pushover(
            roof_drift=u[-1] / height,
            displacement=u,
            drift=self.skeleton.drifts(u),
            converged=taken > steps,
            **self._section_histories(sections[:taken]),
        )

    def _histories(self, record: Record) -> dict[str, Path]:
        step, ground = self._ground(record)
        floors, _, taken = self._shake(step, ground, detailed=False)
        return self._as_paths(step, self._response(step, ground, floors, taken))

    def _shake(self, step: float, ground: Floats, detailed: bool) -> tuple[Floats, Floats, int]:
        state, (on_mass, on_stiffness) = deepcopy(self._after_gravity), self._rayleigh()
        state.joints.motion[[VELOCITY, ACCELERATION]] = 0
        state.joints.motion[ACCELERATION, : self.skeleton.size : 3] = -ground[0]
        rayleigh = on_mass * np.diag(self._mass) + on_stiffness * self._stiffness
        damping = to_band(rayleigh, self._width)
        inertia = {"step": step, "mass": self._padded(self._mass), "damping": damping}
        return self._march(state, self._loading(ground, -self._mass, **inertia), detailed)

    @cached_property
    def _after_gravity(self) -> _State:
        skeleton, (height, area) = self.skeleton, self._layers
        motion = np.zeros((3, skeleton.size + self._width))
        joints = Joints(
            skeleton.dofs, skeleton.compatibility, skeleton.length, skeleton.lines, motion
        )
        fibers = new_fibers(self.steel._law(), POINTS * len(height), height.shape[1])
        state = _State(joints, new_sections(self.steel, height, area), fibers)
        load = skeleton.by_member(np.zeros(len(self.story_heights)), self.beam_load)
        ramp = np.linspace(0, 1, _GRAVITY_STEPS + 1)
        on_joints = -skeleton.lumped(np.array(self.beam_load), 1)
        in_spans = np.outer(load * skeleton.length**2, POSITIONS * (1 - POSITIONS) / 2)
        gravity = self._loading(ramp, on_joints, span_moment=in_spans.ravel())
        _, sections, taken = self._march(state, gravity, detailed=True)
        # Hardening would hold up any load at all, at strains that mean nothing.
        if taken <= _GRAVITY_STEPS or self._section_histories(sections)["strain_ratio"].max() > 10:
            raise InputError(
                "the frame fails under gravity alone; check that beam_load is in N/m, and that "
                "the sections are large enough for the bays"
            )
        return state

    def _loading(self, drive: Floats, pattern: Floats, **others: Any) -> Loading:
        """A slow load on the joints, unless `others` say more."""
        none, pattern = np.empty(0), self._padded(pattern)
        still = np.zeros((len(pattern), self._width))
        slow = Loading(drive, pattern, none, none, 1.0, np.zeros_like(pattern), still, TOLERANCE)
        return slow._replace(**others)

    def _march(self, state: _State, by: Loading, detailed: bool) -> tuple[Floats, Floats, int]:
        floors = np.empty((3, len(self.story_heights), len(by.drive)))
        sections = np.empty((len(by.drive), len(state.sections.force) if detailed else 0, 3))
        return floors, sections, march(*state, by, floors, sections)

    def _section_histories(self, sections: Floats) -> dict[str, Any]:
        strain, curvature, moment = sections.T.reshape(3, -1, POINTS, len(sections))
        outermost = np.abs(strain) + np.abs(curvature) * self._layers[0][:, :1, None]
        lowest = moment[: self.skeleton.lines]
        return {
            "base_shear": (lowest[:, -1] - lowest[:, 0]).sum(axis=0) / self.story_heights[0],
            "moment": moment,
            "curvature": curvature,
            "strain_ratio": outermost / self.steel.yield_strain,
        }

    @property
    def _width(self) -> int:
        """The width of the stiffness matrix's band: a column joins joints one floor apart."""
        return 3 * self.skeleton.lines + 3

    def _padded(self, vector: Floats) -> Floats:
        return np.append(vector, np.zeros(self._width))

    @cached_property
    def _layers(self) -> tuple[Floats, Floats]:
        """The height and the area of each fiber, as [member, fiber]."""
        shapes = self.skeleton.by_member(self.columns, self.beams)
        layers = [shape._fibers(self.flange_fibers, self.web_fibers) for shape in shapes]
        height, area = map(np.array, zip(*layers, strict=True))
        return height, area

    @cached_property
    def _basic_stiffness(self) -> Floats:
        (height, area), modulus = self._layers, self.steel.modulus
        bending = modulus * (area * height**2).sum(axis=1)
        return self.skeleton.basic_stiffness(modulus * area.sum(axis=1), bending)

    @cached_property
    def _mass(self) -> Floats:
        return self.skeleton.lumped(np.divide(self.beam_load, G), 0)
