"""An oscillator that cracks, and whose cracks close when it swings back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._jit import inlined, kernel
from fragkit.motions.linear_step import exact_step
from fragkit.structures.oscillators.marching import Memory, Runs, State, march_history, march_peaks
from fragkit.structures.oscillators.oscillator import Oscillator


@inlined
def _step(u: float, v: float, lost: Memory, a0: float, a1: float, c: Any) -> State:
    """An exact linear step, with the force that damage sheds moved over to the load side.

    `lost` is the stiffness that damage has taken, forward and backward.
    """
    most, onset, linear, square = c[8], c[9], c[10], c[11]
    before = u * (lost[0] if u > 0 else lost[1])
    u, v = exact_step(u, v, a0 - before, a1 - before, c)
    y = max(abs(u) - onset, 0.0)
    now = max(most - most / (1 + y * (linear + y * square)), lost[0] if u > 0 else lost[1])
    more = now * u - before  # It grows through the step, so it acts as a change in a1 alone.
    lost = (now if u > 0 else lost[0], lost[1] if u > 0 else now)
    return u - c[3] * more, v - c[7] * more, lost


@dataclass(frozen=True)
class Unilateral(Oscillator):
    """An oscillator with a damage variable d for each direction: f = omega² (1 - d) u.

    It unloads straight to the origin. With y = (the farthest it has gone that way) / onset - 1,

        d = (1 - residual) (1 - 1 / (1 + linear y + square y²))

    once y is above 0. Its demand is ``"displacement"``, the peak in m.

    Parameters
    ----------
    period, damping
        Before any damage: in s, and as a ratio.
    onset
        The displacement at which damage starts, m.
    linear, square
        How fast it grows. Both are 0 or more.
    residual
        The share of the stiffness that is never lost.
    """

    period: float
    damping: float
    onset: float
    linear: float
    square: float
    residual: float

    def __post_init__(self) -> None:
        checks.positive("period", self.period)
        checks.damping_ratio(self.damping)
        checks.positive("onset", self.onset)
        checks.number("linear", self.linear, 0)
        checks.number("square", self.square, 0)
        checks.number("residual", self.residual, 0, 1)

    def damage(self, reach: ArrayLike) -> Any:
        """d, once the displacement has reached `reach`, m. The frequency is sqrt(1 - d) of new."""
        y = np.maximum(np.abs(checks.floats("reach", reach)) / self.onset - 1, 0)
        return (1 - self.residual) * (1 - 1 / (1 + y * (self.linear + y * self.square)))

    def _step_constants(self, step: Floats) -> tuple[Floats | float, ...]:
        most, growth = (1 - self.residual) * self.omega**2, self.linear / self.onset
        return *self._linear_weights(step), most, self.onset, growth, self.square / self.onset**2

    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        reach = np.where(u > 0, np.maximum.accumulate(u), np.minimum.accumulate(u))
        return self.omega**2 * (1 - self.damage(reach)) * u

    @staticmethod
    @kernel
    def _history(ground: Floats, constants: Floats) -> Floats:
        return march_history(_step, ground, constants)

    @staticmethod
    @kernel
    def _peaks(runs: Runs) -> Floats:
        return march_peaks(_step, runs)


def identify(period: float, damping: float, reach: Floats, stiffness: Floats) -> Unilateral:
    """The oscillator whose force is closest, in ratio, to a pushover's.

    `stiffness` is the pushover's secant stiffness at each `reach`, as a share of the first.
    """
    knee = reach[np.argmax(stiffness < 0.95)]

    def trial(x: Floats) -> Unilateral:
        return Unilateral(period, damping, float(x[0] * knee), *x[1:].tolist())

    def misfit(x: Floats) -> Floats:
        return np.log((1 - trial(x).damage(reach)) / stiffness)

    bounds = [0.05, 0, 0, 0], [2, np.inf, np.inf, 1]
    return trial(least_squares(misfit, [0.8, 0.3, 0.1, 0.1], bounds=bounds, ftol=1e-6).x)
