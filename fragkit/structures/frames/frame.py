"""What all planar frames share: modes, damping, the time step and the demands."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import eigh

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, warn
from fragkit.motions.records import Record
from fragkit.motions.substeps import subdivided
from fragkit.structures.frames.results import FrameResponse, Modes
from fragkit.structures.frames.skeleton import Skeleton, condense
from fragkit.structures.response import Path
from fragkit.structures.structure import OneRunAtATime

_LONGEST_MEMBER = 100  # m. Anything longer was given in another unit.


class Frame(Summarized, OneRunAtATime):
    """A planar frame. A subclass gives its members' stiffness, its masses and its time history."""

    story_heights: Sequence[float]
    bay_widths: Sequence[float]
    damping: float
    steps_per_period: int

    def __post_init__(self) -> None:
        for name in ("story_heights", "bay_widths"):
            lengths = checks.positives(name, getattr(self, name))
            checks.require(lengths <= _LONGEST_MEMBER, name, lengths, "be in m")
            checks.store(self, **{name: tuple(lengths.tolist())})
        checks.question("story_heights", self.story_heights, "m", high=30, others={"ft": 0.3048})
        checks.damping_ratio(self.damping)
        checks.whole("steps_per_period", self.steps_per_period, 4)

    @property
    def period(self) -> float:  # type: ignore[override]
        """The period of the first mode, s."""
        return float(self.modes.periods[0])

    @cached_property
    def modes(self) -> Modes:
        """The elastic modes, one for each story."""
        stories, (omega, shapes) = len(self.story_heights), self._eigen
        floors = self.skeleton.floor_means(shapes[:, :stories])
        roof = np.where(np.abs(floors[-1]) > 1e-9 * np.abs(shapes).max(), floors[-1], 1.0)
        shares = (self._mass @ shapes[:, :stories]) ** 2 / self._mass.sum()
        return Modes(2 * np.pi / omega[:stories], floors / roof, shares)

    @property
    def mass(self) -> float:
        """The whole mass, kg."""
        return float(self._mass.sum())

    def _by_story(self, name: str, kind: type = object) -> tuple[Any, ...]:
        """Check a field that has one value, or one for each story, and store one for each."""
        value, stories = getattr(self, name), len(self.story_heights)
        each = tuple(value) if np.ndim(value) else (value,) * stories
        if len(each) != stories:
            raise InputError(
                f"{name} has {len(each)} entries; give one, or {stories} for the stories"
            )
        if kind is float:
            each = tuple(checks.positives(name, each).tolist())
        if wrong := [entry for entry in each if not isinstance(entry, kind)]:
            raise InputError(f"{name} must hold an fk.{kind.__name__}, not {wrong[0]!r}")
        checks.store(self, **{name: each})
        return each

    @cached_property
    def skeleton(self) -> Skeleton:
        """The frame's joints and members: where they lie, and how they are numbered."""
        return Skeleton(tuple(self.story_heights), tuple(self.bay_widths))

    @cached_property
    def _stiffness(self) -> Floats:
        return self.skeleton.assemble(self._basic_stiffness)

    @cached_property
    def _eigen(self) -> tuple[Floats, Floats]:
        """Circular frequencies, and shapes[dof, mode] of unit modal mass."""
        has_mass = self._mass > 0
        spread = condense(self._stiffness, has_mass)
        squares, shapes = eigh(spread.T @ self._stiffness @ spread, np.diag(self._mass[has_mass]))
        return np.sqrt(squares), spread @ shapes

    def _rayleigh(self) -> tuple[float, float]:
        """The factors on mass and on initial stiffness that give modes 1 and 2 the damping."""
        first, second = self._eigen[0][:2]
        on_stiffness = float(2 * self.damping / (first + second))
        return float(on_stiffness * first * second), on_stiffness

    def _ground(self, record: Record) -> tuple[float, Floats]:
        """The step that the frame takes, and the record at each of its steps."""
        return subdivided(record, self.period / self.steps_per_period)

    def _response(self, step: float, ground: Floats, floors: Floats, taken: int) -> FrameResponse:
        """The response, from the floors' relative u, v and a as [3, floor, step]."""
        u, v, a = floors[..., :taken]
        converged, ground = taken == len(ground), ground[:taken]
        time, drift = np.arange(taken) * step, self.skeleton.drifts(u)
        return FrameResponse(time, u, v, a + ground, drift, ground, converged)

    def _warn_if_lost(self, response: FrameResponse) -> None:
        if not response.converged:
            warn(
                "not-converged",
                f"the run did not converge after {response.time[-1]:.3g} s, and stops there",
            )

    def demand_names(self) -> list[str]:
        """The frame's EDPs by name: the drifts, the roof displacement and the acceleration."""
        stories = [f"drift_{n + 1}" for n in range(len(self.story_heights))]
        return ["drift", *stories, "roof_displacement", "floor_acceleration"]

    def _as_paths(self, step: float, run: FrameResponse, *more: Floats) -> dict[str, Path]:
        # Of several stories or floors, the largest absolute value counts.
        largest = np.abs(run.drift).max(axis=0)
        shaken = np.abs(run.absolute_acceleration).max(axis=0)
        histories = (largest, *run.drift, run.displacement[-1], shaken, *more)
        return {
            name: Path(step, x if run.converged else np.append(x, np.inf))
            for name, x in zip(self.demand_names(), histories, strict=True)
        }

    def _summary(self) -> dict[str, object]:
        return {
            "stories": len(self.story_heights),
            "bays": len(self.bay_widths),
            "mass [kg]": f"{self.mass:,.0f}",
            "periods [s]": ", ".join(f"{period:.3g}" for period in self.modes.periods[:3]),
        }

    @cached_property
    @abstractmethod
    def _basic_stiffness(self) -> Floats:
        """Each member's elastic 3 by 3 matrix."""

    @cached_property
    @abstractmethod
    def _mass(self) -> Floats:
        """The mass, kg, at each degree of freedom."""
