"""An oscillator that loses strength and stiffness cycle by cycle, until it collapses."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._jit import inlined, kernel
from fragkit.errors import InputError
from fragkit.motions.linear_step import Weights, after_shedding, exact_step
from fragkit.structures.oscillators.marching import Runs, State, march_history, march_peaks
from fragkit.structures.oscillators.oscillator import Oscillator
from fragkit.structures.oscillators.peak_oriented import NEW, Memory, Spring, moved_to

_LONGEST_MOVE = 0.01  # In yield displacements, when the spring is led along a path.


class _Law(NamedTuple):
    weights: Weights
    spring: Spring
    yield_force: Any
    per_yield_displacement: Any


@inlined
def _step(u: float, v: float, old: Memory, ag0: float, ag1: float, law: _Law) -> State:
    """An exact linear step, with the force that the spring has shed moved over to the load side."""
    shed = law.yield_force * (old.displacement - old.force)
    u, v = exact_step(u, v, ag0 - shed, ag1 - shed, law.weights)
    new, stands = moved_to(u * law.per_yield_displacement, old, law.spring)
    now_shed = law.yield_force * (new.displacement - new.force)
    u, v = after_shedding(u, v, now_shed - shed, law.weights)
    return u if stands else np.inf, v, new


@dataclass(frozen=True)
class Deteriorating(Oscillator):
    """The peak-oriented oscillator of Ibarra, Medina and Krawinkler (2005).

    Its backbone is elastic up to u_y, rises to a cap, and then falls to a residual force. Reloading
    aims at the largest past peak. An excursion i that dissipates the energy E_i takes the fraction

        beta_i = E_i / (E_t - the sum of E up to i)

    off the strength, the falling line and the unloading stiffness, and moves the target of
    reloading out by that fraction. It has collapsed when it reaches `ultimate_ductility`, or has no
    strength or no energy left; its displacement is infinite from then on.

    Its demands are ``"displacement"``, the peak in m, and ``"ductility"``, that peak over u_y.

    The four modes of deterioration share one energy capacity and an exponent of 1. The unloading
    stiffness deteriorates at each reversal, and the rest at each zero of the force. Reloading
    passes through the last point of unloading when that path is the stiffer. A step is at most 1/64
    of the period, and 0.01 s.

    Parameters
    ----------
    period
        Natural period before yield, s.
    damping
        Damping ratio on the initial stiffness: 0.05 for 5%.
    yield_displacement
        u_y, m. The yield force per unit mass is F_y = omega² u_y.
    hardening
        The slope from yield to the cap, over the initial stiffness.
    cap_ductility
        The displacement at the cap, over u_y.
    softening
        How steeply the force falls after the cap, over the initial stiffness: 0.2 is a slope of
        -0.2. P-delta is not added, so give a backbone that holds it.
    residual
        The force below which the backbone does not fall, over F_y.
    ultimate_ductility
        The displacement at collapse, over u_y. By default, where the falling line reaches zero.
    energy_capacity
        E_t, over F_y u_y. If it is infinite, cycles do no harm.

    Examples
    --------
    A slow push to yield, to the cap, and down the falling line:

    >>> import fragkit as fk
    >>> column = fk.Deteriorating(0.6, 0.05, 0.02, hardening=0.1, cap_ductility=3, softening=0.2)
    >>> (column.force([0.02, 0.06, 0.10]) / column.yield_force).round(2).tolist()
    [1.0, 1.2, 0.8]
    """

    period: float
    damping: float
    yield_displacement: float
    hardening: float
    cap_ductility: float
    softening: float
    residual: float = 0.0
    ultimate_ductility: float | None = None
    energy_capacity: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_yield("yield_displacement", self.yield_displacement)
        checks.share("hardening", self.hardening)
        checks.share("residual", self.residual)
        if checks.number("softening", self.softening) < 0:
            raise InputError(
                f"softening is how steeply the force falls, so give {-self.softening:g}, "
                f"not {self.softening:g}"
            )
        _check_ductility("cap_ductility", self.cap_ductility)
        if self.ultimate_ductility not in (None, math.inf):
            _check_ductility("ultimate_ductility", self.ultimate_ductility)
        if self.energy_capacity != math.inf:
            checks.positive("energy_capacity", self.energy_capacity)
            advice = "It is the energy over F_y u_y, which is tens or hundreds."
            checks.question("energy_capacity", self.energy_capacity, "", 1, 1e5, advice=advice)

    @property
    def yield_force(self) -> float:
        """F_y per unit mass, m/s²."""
        return self.omega**2 * self.yield_displacement

    def force(self, displacement: ArrayLike) -> Floats:
        """The force per unit mass, m/s², of a new spring that is led through these displacements.

        They are in m, and it goes straight from each to the next. After collapse the force is 0.
        """
        path = checks.vector("displacement", displacement)
        farthest = 1000 * self.yield_displacement
        checks.require(np.abs(path) <= farthest, "displacement", path, "be in m, within 1000 u_y")
        return self.yield_force * _follow(self._one_spring(), path / self.yield_displacement)

    def collapse_displacement(self) -> Floats | float:
        """The ultimate displacement, m, at which a run counts as collapsed."""
        return self._spring().ultimate * self.yield_displacement

    def _spring(self) -> Spring:
        cap_force = 1 + self.hardening * (self.cap_ductility - 1)
        intercept = cap_force + self.softening * self.cap_ductility
        ultimate: Any = self.ultimate_ductility
        if ultimate is None:
            with np.errstate(divide="ignore"):
                ultimate = np.divide(intercept, self.softening)
        # With no softening, the falling line is level, and the force stays at the cap's.
        return Spring(
            self.hardening, self.softening, intercept, self.residual, ultimate, self.energy_capacity
        )

    def _one_spring(self) -> Spring:
        """The spring in plain floats, so that a kernel that takes it is compiled only once."""
        return Spring(*map(float, self._spring()))

    def _demand_lengths(self) -> dict[str, float]:
        return {"displacement": 1.0, "ductility": self.yield_displacement}

    def _law(self, step: Floats) -> _Law:
        weights = self._linear_weights(step)
        return _Law(weights, self._spring(), self.yield_force, 1 / self.yield_displacement)

    def _force(self, u: Floats, v: Floats, z: Floats, ground: Floats) -> Floats:
        return np.where(np.isfinite(u), self.yield_force * z, 0.0)

    def _first_step(self) -> Floats | float:
        # As for the bilinear oscillator. Near collapse, a long period needs a short step too.
        return np.minimum(self.period / 64, 0.01)

    @staticmethod
    @kernel
    def _history(ground: Floats, constants: Floats) -> Floats:
        return march_history(_step, _Law, NEW, ground, constants)

    @staticmethod
    @kernel
    def _peaks(runs: Runs) -> Floats:
        return march_peaks(_step, _Law, NEW, runs)


def _check_ductility(name: str, value: Any) -> None:
    if checks.number(name, value) < 1:
        raise InputError(
            f"{name} is a displacement over the yield displacement, so it must be at least 1, "
            f"not {value:g}"
        )


@kernel
def _follow(spring: Spring, path: Floats) -> Floats:
    forces, memory = np.zeros(len(path)), NEW
    for k, end in enumerate(path):
        start = memory.displacement
        moves = int(abs(end - start) / _LONGEST_MOVE) + 1
        for left in range(moves - 1, -1, -1):
            memory, stands = moved_to(end - (end - start) * left / moves, memory, spring)
            if not stands:
                return forces
        forces[k] = memory.force
    return forces
