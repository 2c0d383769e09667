"""What all oscillators share: one run in full, and the peaks of many."""

from abc import abstractmethod
from copy import copy
from typing import Any, Self

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._lanes import flattened
from fragkit.errors import warn
from fragkit.motions.linear_step import Weights, exact_coefficients
from fragkit.motions.records import Packed, Record, require_record
from fragkit.motions.substeps import first_step, interpolated, refine, step_for_peak
from fragkit.structures.oscillators.marching import Runs
from fragkit.structures.response import Path, Response
from fragkit.structures.structure import Structure
from fragkit.units import G

_LONGEST_PERIOD = 30.0  # s. The longest suspension bridges vibrate a little faster.


class Oscillator(Structure):
    """A unit mass that obeys u'' + 2 zeta omega u' + f(u) = -a_g(t), from rest.

    A subclass gives the constitutive model f: its constants, and the two kernels built on its step.
    """

    damping: float

    def __post_init__(self) -> None:
        checks.question_time("period", checks.positive("period", self.period), _LONGEST_PERIOD)
        checks.damping_ratio(self.damping)

    def _check_yield(self, name: str, displacement: float) -> None:
        """Check the displacement, m, at which the spring stops being linear."""
        checks.positive(name, displacement)
        # No structure is as strong as 10 g, and none yields at 5 m. An example may well take 1 m.
        high = min(max(10 * G * (self.period / (2 * np.pi)) ** 2, 1.0), 5.0)
        checks.question(name, displacement, "m", high=high, others={"cm": 0.01, "mm": 0.001})

    @property
    def omega(self) -> float:
        """The natural circular frequency, rad/s."""
        return 2 * np.pi / self.period

    def respond(self, record: Record) -> Response:
        """The `Response` to `record`, in m and s, over the record's duration.

        The record's step is subdivided until the peak displacement is within 1% of converged.
        """
        require_record(record)
        passes = []

        def run(_: Integers, counts: Integers) -> Floats:
            substeps = counts[0]
            ground = interpolated(record, substeps)
            states = self._history(ground, self._constants(np.array([record.dt / substeps]))[0])
            passes.append((np.arange(len(ground)) / substeps * record.dt, ground, states))
            peaks = np.abs(states[:2]).max(axis=1, keepdims=True)
            return self._longest_step(np.where(np.isnan(peaks), np.inf, peaks), record.pga)

        refine(run, np.array([record.dt]), self._first_step())
        return self._response(*passes[-1])

    def peak_demands(self, records: Packed, scales: Floats) -> dict[str, Floats]:
        peaks = self._batch(records, scales, None)
        return {name: peaks / unit for name, unit in self._demand_units(scales).items()}

    def demand_paths(
        self, records: Packed, scales: Floats, demand: str
    ) -> tuple[dict[str, Floats], list[Path]]:
        traces: dict[int, Path] = {}
        peaks, units = self._batch(records, scales, traces), self._demand_units(scales)
        paths = [
            Path(traces[run].step, traces[run].x / units[demand][run]) for run in range(len(peaks))
        ]
        for run in np.flatnonzero(np.isinf(peaks)):  # A lost run exceeds every limit.
            paths[run].x[-1] = np.inf
        return {name: peaks / unit for name, unit in units.items()}, paths

    def first_passages(
        self, records: Packed, scales: Floats, demand: str, thresholds: Floats
    ) -> tuple[dict[str, Floats], Floats]:
        # Most runs survive. Only those that fail are run again for their histories.
        demands = self.peak_demands(records, scales)
        times = np.full((len(thresholds), scales.size), np.inf)
        if len(failing := np.flatnonzero(demands[demand] >= thresholds.min())):
            rows, again = failing // scales.shape[1], scales.reshape(-1, 1)[failing]
            paths = self.for_records(rows).demand_paths(records.take(rows), again, demand)[1]
            times[:, failing] = np.column_stack([path.first_passage(thresholds) for path in paths])
        return demands, times

    def demand_names(self) -> list[str]:
        return list(self._demand_lengths())

    def _demand_units(self, scales: Floats) -> dict[str, Floats]:
        """For each demand, the displacement that makes it 1 in each run."""
        lengths = self._demand_lengths().items()
        return {
            name: np.broadcast_to(np.c_[length], scales.shape).ravel() for name, length in lengths
        }

    def _demand_lengths(self) -> dict[str, float]:
        """For each demand, the displacement, m, at which it is 1."""
        return {"displacement": 1.0}

    def _batch(self, records: Packed, scales: Floats, traces: dict[int, Path] | None) -> Floats:
        """The peak displacement of each run. If `traces` is given, each history goes into it."""
        source = np.repeat(np.arange(len(scales)), scales.shape[1])
        scale, start, length = scales.ravel(), records.start[source], records.length[source]
        dt, pga, by_run = records.dt[source], records.pga[source] * scale, self.for_records(source)
        peaks = np.empty((2, len(scale)))

        def run(group: Integers, counts: Integers) -> Floats:
            for substeps in np.unique(counts).tolist():
                alike = group[counts == substeps]
                alike = alike[np.argsort(length[alike], kind="stable")]
                motions = records.samples, start[alike], length[alike], scale[alike]
                step, ends = dt[alike] / substeps, (length[alike] - 1) * substeps + 1
                trace = np.zeros((len(alike), 0 if traces is None else ends[-1]))
                these = by_run.for_records(alike)
                runs = Runs(*motions, these._constants(step), substeps, trace)
                peaks[:, alike] = these._peaks(runs)
                if traces is not None:
                    for i, n in enumerate(alike):
                        traces[n] = Path(step[i], trace[i, : ends[i]])
            return by_run.for_records(group)._longest_step(peaks[:, group], pga[group])

        refine(run, dt, by_run._first_step())
        return np.where(peaks[0] < by_run.collapse_displacement(), peaks[0], np.inf)

    def varied(self, columns: dict[str, Floats]) -> Self:
        """A copy that stands for many oscillators, and whose values are not checked.

        `columns` gives some parameters, by name, a value in SI for each record that it will be run
        on. Only the methods that take `Packed` records work on such a copy.
        """
        varied = copy(self)
        vars(varied).update(columns)
        return varied

    def for_records(self, rows: Integers | slice) -> Self:
        """The oscillators at these `rows`, of those that a `varied` one stands for."""
        return self.varied({name: v[rows] for name, v in vars(self).items() if np.ndim(v)})

    def _response(self, time: Floats, ground: Floats, states: Floats) -> Response:
        u, v, z = states
        with np.errstate(all="ignore"):
            force = self._force(u, v, z, ground)
            absolute = -force - 2 * self.damping * self.omega * v
        lost = ~(np.abs(u) < self.collapse_displacement())
        if lost.any():
            warn("lost-runs", f"the run diverged or collapsed at {time[np.argmax(lost)]:.3g} s")
        return Response(time, u, v, absolute, force, ground, converged=not lost.any())

    def _linear_weights(self, step: Floats) -> Weights:
        """The weights of `exact_step` for the elastic oscillator, each with a value a run."""
        ones = np.ones(len(step))
        return Weights(*exact_coefficients(self.omega * ones, self.damping * ones, step).T)

    def _constants(self, step: Floats) -> Floats:
        """The numbers of the model, as [run, number]."""
        numbers = flattened(self._law(step))
        table = np.empty((len(step), len(numbers)))
        for column, values in enumerate(numbers):
            table[:, column] = values
        return table

    def _first_step(self) -> Floats | float:
        return first_step(self.omega)

    def _longest_step(self, peaks: Floats, pga: Floats | float) -> Floats:
        """The longest step, s, that suits runs with these peaks of displacement and velocity."""
        return step_for_peak(self.omega, peaks[0], pga)

    def collapse_displacement(self) -> Floats | float:
        """The displacement, m, at which a run counts as collapsed; infinite if there is none."""
        return np.inf

    @abstractmethod
    def _law(self, step: Floats) -> tuple[Any, ...]:
        """The named constants that the model's step reads, for runs with these time steps."""

    @abstractmethod
    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        """The restoring force per unit mass in these states. `z` is the memory's first number."""

    @abstractmethod
    def _history(self, ground: Floats, constants: Floats) -> Floats:
        """`march_history` on the model's step."""

    @abstractmethod
    def _peaks(self, runs: Runs) -> Floats:
        """`march_peaks` on the model's step."""
