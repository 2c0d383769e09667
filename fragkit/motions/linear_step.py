"""The exact step of a linear oscillator."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit._jit import inlined, kernel

UNIT_INPUTS = np.eye(4)


@kernel
def exact_coefficients(omega: Floats, damping: Floats, step: Floats) -> Floats:
    """The eight weights of `exact_step`, a row for each oscillator.

    The state (u, v h, a h², da h²) obeys a linear equation in t/h, so one step is a matrix
    exponential. Its series gives the recurrence of Nigam and Jennings (1969) without the
    cancellation that their closed form suffers at long periods.
    """
    weights = np.empty((len(omega), 8))
    for row in range(len(omega)):
        h, angle = step[row], omega[row] * step[row]
        for column in range(4):
            u, v, a0, a1 = UNIT_INPUTS[column]
            term = (u, v * h, a0 * h**2, (a1 - a0) * h**2)
            total_u, total_v = term[0], term[1]
            for order in range(1, 12 + int(8 * angle)):
                force = -(angle**2) * term[0] - 2 * damping[row] * angle * term[1] - term[2]
                term = (term[1] / order, force / order, term[3] / order, 0.0)
                total_u, total_v = total_u + term[0], total_v + term[1]
            weights[row, column], weights[row, 4 + column] = total_u, total_v / h
    return weights


@inlined
def exact_step(u: float, v: float, a0: float, a1: float, c: Any) -> tuple[float, float]:
    """Advance u'' + 2 zeta omega u' + omega² u = -a(t) while a goes linearly from a0 to a1."""
    return (
        c[2] * a0 + c[3] * a1 + c[1] * v + c[0] * u,
        c[6] * a0 + c[7] * a1 + c[4] * u + c[5] * v,
    )


@inlined
def eight(rows: Floats, first: int, lane: int) -> tuple[float, ...]:
    """Eight of one lane's weights as a tuple, which costs nothing where an array view would."""
    r, k, i = rows, first, lane
    for_u = r[k, i], r[k + 1, i], r[k + 2, i], r[k + 3, i]
    return (*for_u, r[k + 4, i], r[k + 5, i], r[k + 6, i], r[k + 7, i])
