"""A building with a mass at each floor, and a deteriorating spring in each story: lesson 15."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import eigh

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit._lanes import flattened
from fragkit.errors import InputError, errors_begin_with, warn
from fragkit.motions.records import Packed, Record, pack, require_record
from fragkit.structures.buildings.stories import (
    PEAK_ACCELERATION,
    PEAK_DRIFT,
    PEAK_U,
    Runs,
    Story,
    U,
    march,
)
from fragkit.structures.buildings.story_push import StoryPushover, push
from fragkit.structures.frames.results import FrameResponse, Modes
from fragkit.structures.oscillators.deteriorating import Deteriorating
from fragkit.structures.oscillators.peak_oriented import Spring
from fragkit.structures.response import Path
from fragkit.structures.structure import Structure
from fragkit.units import G

_MOST_STORIES = 40
_SETTLING = 10.0  # s after the record's end, when the residual drift is read.
_SIZES = "masses", "story_heights", "stiffness", "strength"
_LAW = (
    "hardening",
    "cap_ductility",
    "softening",
    "residual",
    "ultimate_ductility",
    "energy_capacity",
)


@dataclass(frozen=True, eq=False, repr=False)
class ShearBuilding(Summarized, Structure):
    """A building of 1 to 40 stories, whose floors move only sideways. Gravity acts by P-delta.

    It has collapsed when a story's spring has, or when gravity has used up a story's strength.
    Each run goes on for 10 s after its record. Its demands are:

    - ``"drift"``, the largest ratio in any story, and ``"drift_1"``, ``"drift_2"`` ... by story;
    - ``"floor_acceleration"``, the largest total one in m/s², and ``"floor_acceleration_1"`` ...
      for the floor above each story;
    - ``"residual_drift"``, the largest ratio in any story at the run's end;
    - ``"roof_displacement"``, in m.

    The steps are central differences, of at most 5 ms, 1/128 of the first period and a sixteenth of
    the shortest.

    Parameters
    ----------
    masses, story_heights, stiffness, strength
        In kg, m, N/m and N, from the lowest story up. The stiffness and the yield strength are the
        spring's, before gravity reduces them. Each is a list, or one number for all the stories.
    hardening, cap_ductility, softening, residual, ultimate_ductility, energy_capacity
        The spring's, as in `Deteriorating`. Each is one number, or a list by story.
    damping
        Rayleigh's ratio in the first two modes, on the elastic stiffness with gravity.

    Examples
    --------
    >>> import fragkit as fk
    >>> tower = fk.ShearBuilding(
    ...     masses=[200e3, 200e3, 200e3, 150e3],
    ...     story_heights=[4, 3.2, 3.2, 3.2],
    ...     stiffness=[150e6, 140e6, 120e6, 90e6],
    ...     strength=[2.0e6, 1.8e6, 1.4e6, 0.8e6],
    ...     hardening=0.03, cap_ductility=6, softening=0.1,
    ... )
    >>> tower.periods.round(3).tolist()
    [0.657, 0.249, 0.168, 0.133]
    """

    masses: Any
    story_heights: Any
    stiffness: Any
    strength: Any
    hardening: Any
    cap_ductility: Any
    softening: Any
    residual: Any = 0.0
    ultimate_ductility: Any = None
    energy_capacity: Any = math.inf
    damping: float = 0.05

    runs_per_chunk = 256

    def __post_init__(self) -> None:
        given = {name: np.array(getattr(self, name), dtype=object) for name in (*_SIZES, *_LAW)}
        lists = {name: value.ravel() for name, value in given.items() if value.ndim}
        checks.same_length(**lists)
        count = len(next(iter(lists.values()), [1]))
        checks.number("the number of stories", count, 1, _MOST_STORIES)
        checks.store(self, **{name: tuple(lists[name]) for name in _LAW if name in lists})
        for name in _SIZES:
            checks.store(self, **{name: np.resize(checks.positives(name, given[name]), count)})
        checks.require(self.story_heights <= 100, "story_heights", self.story_heights, "be in m")
        checks.damping_ratio(self.damping)
        for n in np.flatnonzero(self._gravity >= self.stiffness).tolist():
            raise InputError(
                f"gravity alone topples story {n + 1}: the weight above it over its height is "
                f"{self._gravity[n]:.4g} N/m, and its stiffness only {self.stiffness[n]:.4g} N/m. "
                "Check that the stiffness is in N/m, not kN/m, and that the masses are in kg"
            )
        self._springs  # noqa: B018  It checks their parameters.
        self._question_units()

    @property
    def periods(self) -> Floats:
        """The period of each elastic mode, s, with gravity."""
        return self.modes.periods

    @property
    def period(self) -> float:  # type: ignore[override]
        """The period of the first mode, s."""
        return float(self.periods[0])

    @property
    def height(self) -> float:
        """From the ground to the roof, m."""
        return float(self.story_heights.sum())

    @cached_property
    def modes(self) -> Modes:
        """The elastic modes: their `periods`, `shapes` and `mass_shares`."""
        squares, shapes = eigh(self._elastic, np.diag(self.masses))
        shares = (self.masses @ shapes) ** 2 / self.masses.sum()
        roof = np.where(np.abs(shapes[-1]) > 1e-9 * np.abs(shapes).max(), shapes[-1], 1.0)
        return Modes(2 * np.pi / np.sqrt(squares), shapes / roof, shares)

    def pushover(self) -> StoryPushover:
        """A slow push to collapse, with each floor's force in proportion to m phi of mode 1.

        Its `roof_displacement`, m, and `base_shear`, N, go into `from_pushover`, with the
        `masses`, ``modes.shapes[:, 0]`` and the `height`.
        """
        forces = self.masses * self.modes.shapes[:, 0]
        return push(self._stories, _from_the_top(forces) / forces.sum(), self.story_heights)

    def respond(self, record: Record) -> FrameResponse:
        """The floors' motions and the stories' drifts in time, in SI, up to any collapse."""
        require_record(record)
        [response] = self._responses(pack([record]), np.ones(1))
        if not response.converged:
            warn("lost-runs", f"the building collapsed at {response.time[-1]:.3g} s")
        return response

    def demand_names(self) -> list[str]:
        ends = ["", *(f"_{n + 1}" for n in range(len(self.masses)))]
        by_story = [name + end for name in ("drift", "floor_acceleration") for end in ends]
        return [*by_story, "residual_drift", "roof_displacement"]

    def peak_demands(self, records: Packed, scales: Floats) -> dict[str, Floats]:
        rows = np.arange(len(scales)).repeat(scales.shape[1])
        runs = self._runs(records.take(rows), scales.ravel())
        last = march(self._constants, self._dt, runs, np.empty((0, 0, 0, 0))).T
        drift = last[PEAK_DRIFT] / self.story_heights[:, None]
        residual, roof = self._drifts(last[U]), last[PEAK_U, -1]
        values = self._named(drift, last[PEAK_ACCELERATION], residual, roof)
        stands = np.isfinite(drift).all(axis=0)
        return {name: np.where(stands, each, np.inf) for name, each in values.items()}

    def demand_paths(
        self, records: Packed, scales: Floats, demand: str
    ) -> tuple[dict[str, Floats], list[Path]]:
        rows, paths = np.arange(len(scales)).repeat(scales.shape[1]), []
        at_once = 128 // len(self.masses)  # To limit the memory.
        for some in np.array_split(np.arange(len(rows)), math.ceil(len(rows) / at_once)):
            for run in self._responses(records.take(rows[some]), scales.ravel()[some]):
                at_the_end = run.drift * (run.time == run.time[-1])
                x = self._named(
                    run.drift, run.absolute_acceleration, at_the_end, run.displacement[-1]
                )
                paths.append(Path(self._dt, np.append(x[demand], [] if run.converged else np.inf)))
        return self.peak_demands(records, scales), paths

    def _named(self, drift: Floats, a: Floats, residual: Floats, roof: Floats) -> dict[str, Floats]:
        """All the demands, from arrays that go by story, except for the roof's."""
        largest = [np.abs(each).max(axis=0) for each in (drift, a, residual)]
        values = largest[0], *drift, largest[1], *a, largest[2], roof
        return dict(zip(self.demand_names(), values, strict=True))

    def _responses(self, records: Packed, scales: Floats) -> Iterator[FrameResponse]:
        """One for each record, scaled by its own factor."""
        runs = self._runs(records, scales)
        traces = np.zeros((len(scales), runs.steps.max(), len(self.masses), PEAK_DRIFT + 1))
        march(self._constants, self._dt, runs, traces)
        for n, trace in enumerate(traces):
            fallen = ~np.isfinite(trace[..., PEAK_DRIFT]).all(axis=1)
            steps = fallen.argmax() + 1 if fallen.any() else runs.steps[n]
            u, v, a, _ = trace[:steps].T
            place, samples = np.arange(steps) * runs.pace[n], scales[n] * records.acceleration(n)
            ground = np.interp(place, np.arange(len(samples)), samples, right=0)
            time, v = np.arange(steps) * self._dt, v - a * self._dt / 2
            yield FrameResponse(time, u, v, a + ground, self._drifts(u), ground, not fallen.any())

    def _runs(self, records: Packed, scales: Floats) -> Runs:
        duration = (records.length - 1) * records.dt + _SETTLING
        steps = np.round(duration / self._dt).astype(np.int64)
        pace = self._dt / records.dt
        return Runs(records.samples, records.start, records.length, pace, scales, steps + 1)

    def _drifts(self, u: Floats) -> Floats:
        return np.diff(u, axis=0, prepend=0) / self.story_heights[:, None]

    @cached_property
    def _dt(self) -> float:
        """The time step, s. A third of the shortest period would be the limit of stability."""
        dt = min(self.period / 128, self.periods[-1] / 16, 0.005)
        if dt < 2e-5:
            raise InputError(
                "the building's shortest period is too short to follow; check its units"
            )
        return dt

    @cached_property
    def _gravity(self) -> Floats:
        """P / h of each story, N/m."""
        return G * _from_the_top(self.masses) / self.story_heights

    @cached_property
    def _elastic(self) -> Floats:
        """The stiffness matrix, with gravity."""
        drifts = np.diff(np.eye(len(self.masses)), axis=0, prepend=0)
        return drifts.T @ np.diag(self.stiffness - self._gravity) @ drifts

    @cached_property
    def _springs(self) -> Spring:
        """The springs' constants, each as an array by story."""
        springs = []
        for n in range(len(self.masses)):
            given = (getattr(self, name) for name in _LAW)
            law = [value[n] if isinstance(value, tuple) else value for value in given]
            with errors_begin_with(f"in story {n + 1},"):
                springs.append(Deteriorating(1, 0, 1, *law)._one_spring())
        return Spring(*np.transpose(springs))

    @cached_property
    def _stories(self) -> Story:
        """The stories' constants, each as an array by story."""
        first, second = 2 * np.pi / np.resize(self.periods, 2)
        on_stiffness = 2 * self.damping / (first + second)
        on_mass = on_stiffness * first * second
        mass = np.diag(self.masses)
        damping = on_mass * mass + on_stiffness * self._elastic
        root = np.linalg.cholesky(mass + self._dt / 2 * damping)
        return Story(
            spring=self._springs,
            strength=self.strength,
            per_yield=self.stiffness / self.strength,
            gravity=self._gravity,
            damper=on_stiffness * (self.stiffness - self._gravity),
            mass=self.masses,
            drag=np.full(len(mass), on_mass),
            pivot=np.diag(root) ** -2,
            coupling=np.append(0, -np.diag(root, -1) / np.diag(root)[:-1]),
        )

    @cached_property
    def _constants(self) -> Floats:
        return np.array(flattened(self._stories))

    def _question_units(self) -> None:
        """The bounds are assumed. Only the first doubt is raised."""
        heights, strength = self.story_heights, self.strength
        units = "Are the masses in kg, the strength in N, and the stiffness in N/m?"
        over_weight = strength[0] / (G * self.masses.sum())
        top_over_lowest = heights[-1] / heights[0]
        own = "Give each story's own height, not its floor's height above the ground."
        for name, values, unit, low, high, advice in [
            ("masses", self.masses, "kg", 100 * heights.min() ** 2, np.inf, "Are they in tonnes?"),
            ("the lowest story's strength over the weight", over_weight, "", 0.005, 10, units),
            ("the drift at yield", strength / self.stiffness / heights, "", 2e-5, 0.2, units),
            ("story_heights", heights, "m", 0, 30, "Are they in m?"),
            ("the top story's height over the lowest's", top_over_lowest, "", 0, 2.5, own),
        ]:
            if checks.question(name, values, unit, low, high, advice=advice):
                return

    def _summary(self) -> dict[str, object]:
        return {
            "stories": len(self.masses),
            "mass [kg]": f"{self.masses.sum():,.0f}",
            "periods [s]": ", ".join(f"{period:.3g}" for period in self.periods[:3]),
            "strength of story 1 / weight": self.strength[0] / (G * self.masses.sum()),
        }


def _from_the_top(values: Floats) -> Floats:
    """For each story, the sum over the floors above it."""
    return np.cumsum(values[::-1])[::-1]
