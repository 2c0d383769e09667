"""The linear oscillator."""

from dataclasses import dataclass
from typing import Any

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._jit import inlined, kernel
from fragkit.motions.linear_step import exact_step
from fragkit.structures.oscillators.marching import Memory, Runs, State, march_history, march_peaks
from fragkit.structures.oscillators.oscillator import Oscillator


@inlined
def _step(u: float, v: float, z: Memory, a0: float, a1: float, c: Any) -> State:
    u, v = exact_step(u, v, a0, a1, c)
    return u, v, z


@dataclass(frozen=True)
class Linear(Oscillator):
    """A linear oscillator: u'' + 2 zeta omega u' + omega² u = -a_g(t).

    Its demand is ``"displacement"``, the peak in m.

    Parameters
    ----------
    period
        Natural period, s.
    damping
        Damping ratio zeta: 0.05 for 5%.
    """

    period: float
    damping: float

    def __post_init__(self) -> None:
        checks.positive("period", self.period)
        checks.damping_ratio(self.damping)

    def _step_constants(self, step: Floats) -> tuple[Floats | float, ...]:
        return tuple(self._linear_weights(step))

    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        return self.omega**2 * u

    @staticmethod
    @kernel
    def _history(ground: Floats, constants: Floats) -> Floats:
        return march_history(_step, ground, constants)

    @staticmethod
    @kernel
    def _peaks(runs: Runs) -> Floats:
        return march_peaks(_step, runs)
