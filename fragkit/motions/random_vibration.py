"""Peak responses by random vibration theory, with no time history."""

import numpy as np

from fragkit._checks import Floats
from fragkit.motions.target import TargetSpectrum

HERTZ = np.geomspace(0.1, 50, 700)
_PERIODS = 70
_ROUNDS = 12


def expected_peak(power: Floats, duration: float) -> Floats:
    """The mean peak of a stationary motion whose one-sided power[..., frequency] is per Hz.

    It is the root mean square times Vanmarcke's peak factor, which counts the crossings of zero
    in `duration` seconds and allows for their clumping in a narrow band.
    """
    m0, m1, m2 = (np.expand_dims(np.trapezoid(power * HERTZ**n, HERTZ), -1) for n in range(3))
    crossings = np.maximum(2 * duration * np.sqrt(m2 / m0), 1.33)
    bandwidth = np.sqrt(np.maximum(1 - m1**2 / (m0 * m2), 0)) ** 1.2
    x = np.arange(0.025, 7, 0.05)
    clumping = -np.expm1(-np.sqrt(np.pi / 2) * bandwidth * x)
    below = -np.expm1(-(x**2) / 2) * np.exp(-crossings * clumping / np.expm1(x**2 / 2))
    return np.sqrt(m0[..., 0]) * 0.05 * np.sum(1 - below, axis=-1)


def compatible_power(target: TargetSpectrum, duration: float, deviations: float = 0.0) -> Floats:
    """The ground's power at `HERTZ`, (m/s²)²/Hz, that gives oscillators the target's peaks."""
    natural = np.geomspace(max(1 / target.periods[-1], 0.2), 25, _PERIODS)
    wanted, ratio = target(1 / natural, deviations), HERTZ / natural[:, None]
    gain = 1 / ((1 - ratio**2) ** 2 + (2 * 0.05 * ratio) ** 2)
    edges = np.minimum(HERTZ / natural[0], 1) ** 4 / (1 + (HERTZ / natural[-1]) ** 8)
    power = np.interp(HERTZ, natural, wanted**2 / natural) * edges
    for _ in range(_ROUNDS):
        power = (
            power * np.interp(HERTZ, natural, wanted / expected_peak(gain * power, duration)) ** 2
        )
    return power
