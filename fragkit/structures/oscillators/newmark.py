"""Newmark's method with nothing chosen for you, so that you can watch it go wrong."""

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._jit import kernel
from fragkit.errors import InputError
from fragkit.motions.records import Record, require_record
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.response import Response


def newmark(
    oscillator: Linear | Bilinear,
    record: Record,
    beta: float = 0.25,
    gamma: float = 0.5,
    dt: float | None = None,
) -> Response:
    """The response by Newmark's method, with no subdivision and no promise of accuracy.

        u1 = u0 + dt v0 + dt² ((1/2 - beta) a0 + beta a1)
        v1 = v0 + dt ((1 - gamma) a0 + gamma a1)

    With gamma = 1/2, a beta of 1/4 is average acceleration, 1/6 is linear acceleration, and 0 is
    central difference. `dt` is in s and defaults to the record's, which is interpolated linearly.
    """
    require_record(record)
    if not isinstance(oscillator, Linear | Bilinear):
        raise InputError(f"newmark takes a Linear or a Bilinear oscillator, not {oscillator!r}")
    beta, gamma = checks.number("beta", beta, 0, 1), checks.number("gamma", gamma, 0, 1)
    dt = record.dt if dt is None else checks.number("dt", dt, record.dt / 1e4, record.duration)
    time = np.arange(int(record.duration / dt + 1e-9) + 1) * dt
    ground = np.interp(time, record.time, record.acceleration)
    omega, yield_displacement, lost = oscillator.omega, np.inf, 0.0
    if isinstance(oscillator, Bilinear):
        yield_displacement, lost = float(oscillator.yield_displacement), 1.0 - oscillator.hardening
    law = np.array(
        [2 * oscillator.damping * omega, omega**2, lost * omega**2, yield_displacement], float
    )
    return oscillator._response(time, ground, _march(ground, dt, beta, gamma, law))


@kernel
def _march(ground: Floats, dt: float, beta: float, gamma: float, law: Floats) -> Floats:
    viscosity, stiffness, lost_stiffness, yield_displacement = law
    states = np.zeros((3, len(ground)))
    u, v, plastic, a = 0.0, 0.0, 0.0, -ground[0]
    inertia = 1 + gamma * dt * viscosity + beta * dt**2 * stiffness
    for k in range(1, len(ground)):
        u, v = u + dt * v + (0.5 - beta) * dt**2 * a, v + (1 - gamma) * dt * a
        a = (-ground[k] - viscosity * v - stiffness * u + lost_stiffness * plastic) / inertia
        stretch = u + beta * dt**2 * a - plastic
        if abs(stretch) > yield_displacement:
            # The law is piecewise linear, so Newton's iteration ends after this one correction.
            excess = stretch - np.sign(stretch) * yield_displacement
            slip = excess / (1 - beta * dt**2 * lost_stiffness / inertia)
            a, plastic = a + lost_stiffness * slip / inertia, plastic + slip
        u, v = u + beta * dt**2 * a, v + gamma * dt * a
        states[0, k], states[1, k], states[2, k] = u, v, plastic
    return states
