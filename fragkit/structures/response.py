"""What a run gives in time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats
from fragkit._display import Summarized


@dataclass(frozen=True, eq=False, repr=False)
class Response(Summarized):
    """The history of one run, at every step taken. Those may be finer than the record's.

    Attributes
    ----------
    time
        Time, s.
    displacement, velocity
        The motion of the mass relative to the ground, m and m/s.
    absolute_acceleration
        The acceleration of the mass, with the ground's included, m/s².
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
        """The acceleration of the mass relative to the ground, m/s²."""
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


class Path(NamedTuple):
    """One demand of one run, at every `step` seconds from 0."""

    step: float
    x: Floats

    def first_passage(self, thresholds: Floats) -> Floats:
        """When |x| first reaches each threshold, s; infinite if it never does."""
        beyond = ~(np.abs(self.x) < thresholds[:, None])
        return np.where(beyond.any(axis=1), beyond.argmax(axis=1) * self.step, np.inf)
