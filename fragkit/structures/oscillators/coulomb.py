"""The SDOF system with Coulomb (dry) friction: a + mu_f g sign(v) + omega² u = -a_g(t).

At rest, the mass sticks for as long as friction can hold it: while |a_g + omega² u| <= mu_f g.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._jit import inlined, kernel
from fragkit.motions.linear_step import Weights, exact_step
from fragkit.structures.oscillators.marching import Runs, State, march_history, march_peaks
from fragkit.structures.oscillators.oscillator import Oscillator
from fragkit.units import G


@inlined
def _friction(holding: float, sliding: float, share: float, limit: float) -> float:
    """The mean friction per unit mass over a step, m/s², with the rule for sticking.

    For a `share` of the step the mass slides, against the friction `sliding`. For the rest of it,
    friction may take any value within `limit`, mu_f g, and takes the one nearest to `holding`,
    which would leave the mass at rest. If the fraction is 0, that is the rule for sticking.
    """
    while_sliding, while_stopped = share * sliding, (1 - share) * limit
    return min(max(holding, while_sliding - while_stopped), while_sliding + while_stopped)


class _Law(NamedTuple):
    weights: Weights
    limit: Any  # The most that friction can give: mu_f g.
    u_per_force: Any  # What a steady unit force adds to u over one step.
    v_per_force: Any  # What it adds to v.
    force_per_v: Any


@inlined
def _step(u: float, v: float, memory: float, ag0: float, ag1: float, law: _Law) -> State:
    """An exact frictionless step, corrected by the mean friction over the step."""
    u_free, v_free = exact_step(u, v, ag0, ag1, law.weights)
    sliding = law.limit if v > 0 else -law.limit
    v_sliding = v_free - law.v_per_force * sliding
    # The fraction of the step before the mass stops.
    share = 1.0 if v * v_sliding > 0 else abs(v) / (abs(v - v_sliding) + 1e-300)
    holding = v_free * law.force_per_v
    friction = _friction(holding, sliding, share, law.limit)
    v_next = law.v_per_force * (holding - friction)
    stuck = (v == 0) & (v_next == 0)
    return u if stuck else u_free - law.u_per_force * friction, v_next, memory


@dataclass(frozen=True)
class Coulomb(Oscillator):
    """An oscillator with dry friction: u'' + mu_f g sign(u') + omega² u = -a_g(t).

    This is Eq. 21 of Dang, Le and Ray, with a rule at rest added: the mass sticks for as long as
    the net force on it is within mu_f g. Its demand is ``"displacement"``, the peak in m.

    Parameters
    ----------
    period
        Natural period, s.
    friction
        Coefficient of friction mu_f.

    Examples
    --------
    Under a sudden load a_g, the peak is 2 (a_g - mu_f g) / omega², or 0 if the mass sticks.

    >>> import fragkit as fk
    >>> step = fk.Record([1.0] * 201, dt=0.01)  # A sudden, steady 1 m/s².
    >>> [round(fk.Coulomb(1.0, mu).respond(step).peak_displacement, 3) for mu in (0.05, 0.2)]
    [0.026, 0.0]
    """

    period: float
    friction: float
    damping: float = field(default=0.0, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.number("friction", self.friction, 0)
        checks.question("friction", self.friction, "", high=1.5, others={"percent": 0.01})

    def _law(self, step: Floats) -> _Law:
        w = self._linear_weights(step)
        u_per_force, v_per_force = -(w.u_from_ag0 + w.u_from_ag1), -(w.v_from_ag0 + w.v_from_ag1)
        return _Law(w, self.friction * G, u_per_force, v_per_force, 1 / v_per_force)

    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        spring, limit = self.omega**2 * u, self.friction * G
        holding, sliding = np.clip(-ground - spring, -limit, limit), limit * np.sign(v)
        return spring + np.where(v == 0, holding, sliding)

    def _first_step(self) -> Floats | float:
        return super()._first_step() / 3

    def _longest_step(self, peaks: Floats, pga: Floats | float) -> Floats:
        # Every stop and start adds a little error. A third of the linear step keeps it under 1%.
        slides = pga > self.friction * G
        return np.where(slides, super()._longest_step(peaks, pga) / 3, np.inf)

    @staticmethod
    @kernel
    def _history(ground: Floats, constants: Floats) -> Floats:
        return march_history(_step, _Law, 0.0, ground, constants)

    @staticmethod
    @kernel
    def _peaks(runs: Runs) -> Floats:
        return march_peaks(_step, _Law, 0.0, runs)
