"""Simulated ground motions, by the stochastic method of Boore (2003)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit.errors import InputError, warn
from fragkit.motions.as00 import Scenario
from fragkit.motions.records import Packed, Record, Suite, pack


def boore(
    magnitude: ArrayLike, distance_km: ArrayLike, count: int, *, seed: int, dt: float = 0.01
) -> Suite:
    """`count` simulated records, each drawn when it is used, so a large suite takes no memory.

    Parameters
    ----------
    magnitude, distance_km
        Moment magnitude and distance to the fault in km, as in `Scenario`: one value for all the
        records, or one for each.
    seed
        Record i depends on the seed, on i and on its scenario, and on nothing else. Two suites
        with one seed share their noise.
    dt
        Time step, s, at most 0.05.
    """
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    dt = checks.number("dt", dt, 1e-4, 0.05)
    magnitudes = _one_each("magnitude", magnitude, count, 3, 9)
    distances = _one_each("distance_km", distance_km, count, 0, 1000)
    if magnitudes.min() < 4 or magnitudes.max() > 8 or distances.max() > 200:
        warn("the AS00 model was built for magnitudes 4 to 8 within 200 km; this extrapolates it")
    return SimulatedSuite(magnitudes, distances, np.arange(count), seed, dt)


def _one_each(name: str, values: ArrayLike, count: int, low: float, high: float) -> Floats:
    array = checks.vector(name, values)
    checks.require((array >= low) & (array <= high), name, array, f"be from {low} to {high}")
    if len(array) not in (1, count):
        raise InputError(f"{name} has {len(array)} entries; give one, or one for each of {count}")
    return np.broadcast_to(array, count)


@dataclass(eq=False, repr=False)
class SimulatedSuite(Suite):
    """A suite that holds the recipe for each record in place of its samples."""

    _magnitudes: Floats
    _distances: Floats
    _numbers: Integers
    _seed: int
    _dt: float

    def __len__(self) -> int:
        return len(self._numbers)

    def _record(self, position: int) -> Record:
        magnitude, distance = float(self._magnitudes[position]), float(self._distances[position])
        number = int(self._numbers[position])
        steps = six_steps(Scenario(magnitude, distance), self._dt, self._seed, number)
        name = f"simulated {self._seed}-{number}"
        return Record(steps.acceleration, self._dt, name, magnitude=magnitude, distance_km=distance)

    def _take(self, rows: slice | Integers) -> Suite:
        recipes = self._magnitudes[rows], self._distances[rows], self._numbers[rows]
        return SimulatedSuite(*recipes, self._seed, self._dt)

    def _packed(self) -> Packed:
        return pack(list(self))


class Steps(NamedTuple):
    """What each of Boore's six steps gives. The last is in m/s²."""

    noise: Floats
    windowed: Floats
    transformed: np.ndarray
    normalized: np.ndarray
    shaped: np.ndarray
    acceleration: Floats


def six_steps(scenario: Scenario, dt: float, seed: int, number: int) -> Steps:
    """From white noise to an accelerogram, as in section 4.1 of Dang, Le and Ray."""
    shaking, window, amplitude = _shapes(scenario, dt)
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    noise = np.zeros(len(window))
    generator.standard_normal(out=noise[shaking])
    windowed = noise * window
    transformed = fft.rfft(windowed)
    # By Parseval's theorem, this sum is the mean squared amplitude of the transform.
    normalized = transformed * (1 / np.sqrt(np.square(windowed).sum()))
    shaped = normalized * amplitude
    acceleration = fft.irfft(shaped, len(window)) / dt
    return Steps(noise, windowed, transformed, normalized, shaped, acceleration)


@lru_cache(maxsize=8)
def _shapes(scenario: Scenario, dt: float) -> tuple[slice, Floats, Floats]:
    """Where the noise goes, its window in time, and its target amplitude in frequency."""
    # The filter spreads each sample both ways, and without quiet pads it would wrap around.
    pad = int(np.ceil(max(0.5 / scenario.corner_frequency, 2.0) / dt))
    shaking = int(2 * scenario.duration / dt) + 1
    length = fft.next_fast_len(shaking + 2 * pad, real=True)
    window = scenario.window((np.arange(length) - pad) * dt)
    return slice(pad, pad + shaking), window, scenario.fourier_amplitude(fft.rfftfreq(length, dt))
