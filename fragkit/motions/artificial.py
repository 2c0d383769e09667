"""Artificial motions, whose response spectra follow a target and its dispersion."""

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.motions.records import Record, Suite
from fragkit.motions.spectra import spectrum
from fragkit.motions.target import TargetSpectrum, require_target

_ROUNDS = 6
_PERIODS = 48
# The envelope's rise and its flat part end at these fractions of the duration. It ends at a tenth.
_RISE, STRONG = 0.1, 0.55


def artificial_motions(
    target: TargetSpectrum, count: int, *, seed: int, duration: float = 15.0, dt: float = 0.01
) -> Suite:
    """`count` records of `duration` seconds, each with the target's PGA.

    Each draws a spectrum of its own from the target's median and dispersion. Waves of random phase,
    under an envelope, then have their amplitudes corrected until its response spectrum follows
    that one, from 4 `dt` to a quarter of the duration. Record i depends only on i and the seed.

    The amplitudes are corrected six times, at 48 periods. After each round the peaks are cut, or
    the highest sample is raised, to give exactly the PGA. The envelope, and the correlation between
    the periods of a drawn spectrum, are assumed.

    Returns
    -------
    Suite
        The records, in m/s².

    Examples
    --------
    >>> import fragkit as fk
    >>> target = fk.TargetSpectrum([0, 0.1, 0.5, 4], [2, 5, 5, 0.6])
    >>> [record.pga for record in fk.artificial_motions(target, 2, seed=1)]
    [2.0, 2.0]
    """
    require_target(target)
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    duration, dt = checks.number("duration", duration, 2, 600), checks.number("dt", dt, 1e-3, 0.05)
    longest = min(duration / 4, target.periods[-1])
    if longest < 10 * dt:
        raise InputError(f"the target and the duration reach only {longest:g} s; shorten dt")
    periods = np.geomspace(longest, 4 * dt, _PERIODS)
    # Assumed: periods a factor of e apart have a correlation of 0.6.
    nearness = np.exp(-(np.subtract.outer(np.log(periods), np.log(periods)) ** 2) / 2)
    mixing = np.linalg.cholesky(nearness + 1e-9 * np.eye(_PERIODS))
    envelope = _envelope(np.linspace(0, 1, round(duration / dt) + 1))
    records = []
    for n in range(count):
        rng = np.random.default_rng([seed, n])
        wanted = target(periods, mixing @ rng.standard_normal(_PERIODS))
        acceleration = _matched(rng, envelope, dt, periods, wanted, target.pga)
        records.append(Record(acceleration, dt, f"artificial {seed}-{n}"))
    return Suite(records)


def _envelope(share: Floats) -> Floats:
    """The envelope, at most 1, at each `share` of the duration."""
    return np.minimum(share / _RISE, 1) ** 2 * 0.1 ** np.maximum((share - STRONG) / (1 - STRONG), 0)


def _matched(
    rng: np.random.Generator,
    envelope: Floats,
    dt: float,
    periods: Floats,
    wanted: Floats,
    pga: float,
) -> Floats:
    """One motion, m/s², whose spectrum at `periods` follows `wanted`."""
    size = 2 ** int(np.ceil(np.log2(1.2 * len(envelope))))  # Room, so that nothing wraps around.
    hertz = np.fft.rfftfreq(size, dt)
    rough = np.interp(hertz, [0.7 / periods[0], *(1 / periods)], [0, *(wanted * periods**0.5)])
    rough /= 1 + (hertz * periods[-1]) ** 4
    random_phases = np.exp(2j * np.pi * rng.random(len(hertz)))
    motion: Floats = np.fft.irfft(rough * random_phases)[: len(envelope)]
    motion = envelope * motion * pga / np.abs(envelope * motion).max()
    taper = np.minimum(10 * envelope, 1)
    for _ in range(_ROUNDS):
        reached = spectrum(Record(motion, dt), periods).psa
        correction = np.interp(hertz, 1 / periods, wanted / reached)
        motion = taper * np.fft.irfft(np.fft.rfft(motion, size) * correction)[: len(envelope)]
        motion -= envelope * motion.sum() / envelope.sum()  # So that the ground comes to rest.
        motion = _with_peak(motion, pga)
    return motion


def _with_peak(motion: Floats, pga: float) -> Floats:
    """Raise the highest peak to `pga`, or cut the peaks above it, and leave the rest alone."""
    highest = np.abs(motion).argmax()
    motion[highest] = np.copysign(pga, motion[highest])
    return np.clip(motion, -pga, pga)
