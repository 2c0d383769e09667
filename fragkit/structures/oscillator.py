"""What all oscillators share: one run in full, and the peaks of many."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import warn
from fragkit.motions.linear_step import exact_coefficients
from fragkit.motions.records import Packed, Record, require_record
from fragkit.motions.substeps import first_step, refine, step_for_peak
from fragkit.structures.marching import CONSTANTS, Runs


@dataclass(frozen=True, eq=False, repr=False)
class Response(Summarized):
    """The history of one run, at every step taken. Those may be finer than the record's.

    Attributes
    ----------
    time
        Time, s.
    displacement, velocity
        Of the mass relative to the ground, m and m/s.
    absolute_acceleration
        Of the mass, m/s².
    force
        Restoring force per unit mass, m/s². It holds friction, but not viscous damping.
    ground_acceleration
        The record at these times, m/s².
    converged
        False if the run diverged or the oscillator collapsed.
    """

    time: Floats
    displacement: Floats
    velocity: Floats
    absolute_acceleration: Floats
    force: Floats
    ground_acceleration: Floats
    converged: bool = True

    @property
    def acceleration(self) -> Floats:
        """Of the mass relative to the ground, m/s²."""
        return self.absolute_acceleration - self.ground_acceleration

    @property
    def peak_displacement(self) -> float:
        """The largest displacement either way, m. Infinite if the run did not converge."""
        return float(np.abs(self.displacement).max()) if self.converged else np.inf

    def _summary(self) -> dict[str, object]:
        return {
            "peak displacement [m]": self.peak_displacement,
            "final displacement [m]": float(self.displacement[-1]),
            "steps": len(self.time) - 1,
        }


class Oscillator(ABC):
    """A unit mass that obeys u'' + 2 zeta omega u' + f(u) = -a_g(t), from rest.

    A subclass gives the law f: its constants, and the two kernels built on its step.
    """

    period: float
    damping: float

    @property
    def omega(self) -> float:
        """The natural circular frequency, rad/s."""
        return 2 * np.pi / self.period

    def respond(self, record: Record) -> Response:
        """The history of the response to `record`, over the record's duration.

        The record's step is subdivided until the peak displacement is within 1% of converged.
        """
        require_record(record)
        passes = []

        def run(_: Integers, counts: Integers) -> Floats:
            samples, substeps = np.arange(len(record.acceleration)), counts[0]
            steps = np.arange(samples[-1] * substeps + 1) / substeps
            ground = np.interp(steps, samples, record.acceleration)
            states = self._history(ground, self._constants(np.array([record.dt / substeps]))[0])
            passes.append((steps * record.dt, ground, states))
            peaks = np.abs(states[:2]).max(axis=1, keepdims=True)
            return self._longest_step(np.where(np.isnan(peaks), np.inf, peaks), record.pga)

        refine(run, np.array([record.dt]), self._first_step())
        return self._response(*passes[-1])

    def _demands(self, records: Packed, scales: Floats) -> dict[str, Floats]:
        """The demands of each record scaled by each factor in its row of `scales`."""
        source = np.repeat(np.arange(len(scales)), scales.shape[1])
        scale, start, length = scales.ravel(), records.start[source], records.length[source]
        dt, pga = records.dt[source], records.pga[source] * scale
        peaks = np.empty((2, len(scale)))

        def run(group: Integers, counts: Integers) -> Floats:
            for substeps in np.unique(counts).tolist():
                alike = group[counts == substeps]
                alike = alike[np.argsort(length[alike], kind="stable")]
                motions = records.samples, start[alike], length[alike], scale[alike]
                constants = self._constants(dt[alike] / substeps)
                peaks[:, alike] = self._peaks(Runs(*motions, constants, substeps))
            return self._longest_step(peaks[:, group], pga[group])

        refine(run, dt, self._first_step())
        return {
            "displacement": np.where(peaks[0] < self._collapse_displacement(), peaks[0], np.inf)
        }

    def _response(self, time: Floats, ground: Floats, states: Floats) -> Response:
        u, v, z = states
        with np.errstate(all="ignore"):
            force = self._force(u, v, z, ground)
            absolute = -force - 2 * self.damping * self.omega * v
        lost = ~(np.abs(u) < self._collapse_displacement())
        if lost.any():
            warn(f"the run diverged or collapsed at {time[np.argmax(lost)]:.3g} s")
        return Response(time, u, v, absolute, force, ground, converged=not lost.any())

    def _linear_weights(self, step: Floats) -> Floats:
        """The weights of `exact_step` for the elastic oscillator, a column for each run."""
        ones = np.ones(len(step))
        return exact_coefficients(self.omega * ones, self.damping * ones, step).T

    def _constants(self, step: Floats) -> Floats:
        table = np.zeros((len(step), CONSTANTS))
        for column, values in enumerate(self._step_constants(step)):
            table[:, column] = values
        return table

    def _first_step(self) -> Floats | float:
        return first_step(self.omega)

    def _longest_step(self, peaks: Floats, pga: Floats | float) -> Floats:
        """The longest step, s, that suits runs with these peaks of displacement and velocity."""
        return step_for_peak(self.omega, peaks[0], pga)

    def _collapse_displacement(self) -> float:
        return np.inf

    @abstractmethod
    def _step_constants(self, step: Floats) -> tuple[Floats | float, ...]:
        """The tuple `c` that the law's step reads, for runs with these time steps."""

    @abstractmethod
    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        """The restoring force per unit mass in these states."""

    @abstractmethod
    def _history(self, ground: Floats, constants: Floats) -> Floats:
        """`march_history` on the law's step."""

    @abstractmethod
    def _peaks(self, runs: Runs) -> Floats:
        """`march_peaks` on the law's step."""
