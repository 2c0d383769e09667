"""Synthetic ground motions, simulated by the stochastic method of Boore (2003)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit.errors import InputError, warn
from fragkit.motions.as00 import Scenario
from fragkit.motions.records import Packed, Record, Suite


def six_steps(scenario: Scenario, dt: float, seed: int, numbers: Integers) -> Iterator[np.ndarray]:
    """From white noise to accelerograms in m/s², as in section 4.1 of Dang, Le and Ray.

    It yields what each step gives, with a row for each of the records with these `numbers`. The
    next step may overwrite that.
    """
    shaking, window, amplitude = _shapes(scenario, dt)
    motions = np.zeros((len(numbers), len(window)))
    noise = motions[:, shaking]  # A view of each record, without its quiet start and end.

    # 1. Draw white noise.
    _draw_noise(noise, seed, numbers)
    yield motions

    # 2. Multiply it by the window.
    noise *= window[shaking]
    yield motions

    # 3. Take its Fourier transform.
    transforms = fft.rfft(motions)
    yield transforms

    # 4. Scale the transform to a mean square of 1. Parseval's theorem gives that from the noise.
    mean_square = np.einsum("ij,ij->i", noise, noise)
    parts = transforms.view(float)  # Real and imaginary parts in turn, which is quicker to scale.
    parts *= 1 / np.sqrt(mean_square)[:, None]
    yield transforms

    # 5. Multiply it by the model's A(f).
    parts *= amplitude.repeat(2)
    yield transforms

    # 6. Transform it back.
    motions = fft.irfft(transforms, len(window), overwrite_x=True)
    motions *= 1 / dt
    yield motions


@lru_cache(maxsize=8)
def _shapes(scenario: Scenario, dt: float) -> tuple[slice, Floats, Floats]:
    """Where the noise goes, its window in time, and its target amplitude in frequency."""
    shaking, length = _layout(scenario, dt)
    window = scenario.window((np.arange(length) - shaking.start) * dt)
    return shaking, window, scenario.fourier_amplitude(fft.rfftfreq(length, dt))


def _layout(scenario: Scenario, dt: float) -> tuple[slice, int]:
    """Where the noise goes in a record, and how many samples the record has."""
    # The filter spreads each sample both ways, and without quiet pads it would wrap around.
    pad = math.ceil(max(0.5 / scenario.corner_frequency, 2.0) / dt)
    shaking = int(2 * scenario.duration / dt) + 1
    return slice(pad, pad + shaking), fft.next_fast_len(shaking + 2 * pad, real=True)


_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835  # The stride of numpy's own PCG64DXSM.jumped.


def _draw_noise(noise: Floats, seed: int, numbers: Integers) -> None:
    """Fill record n's row from the seed's stream after n + 1 jumps, which is quick to reach."""
    bits = np.random.PCG64DXSM(seed)
    generator, start = np.random.Generator(bits), bits.state
    for row, number in zip(noise, numbers.tolist(), strict=True):
        bits.state = start
        bits.advance((number + 1) * _JUMP % 2**128)
        generator.standard_normal(out=row)


def boore(
    magnitude: ArrayLike, distance_km: ArrayLike, count: int, *, seed: int, dt: float = 0.01
) -> Suite:
    """`count` simulated records, each drawn when it is used, so a large suite takes no memory.

    The noise lasts twice the duration of shaking, under a Saragoni-Hart window. It is padded on
    both sides by the source duration, or by 2 s if that is longer. The pads stay in the record,
    which is why it starts quietly.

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

    Returns
    -------
    Suite
        The records, in m/s². Each has its magnitude and its distance.

    Examples
    --------
    The mean Arias intensity is pi / g times the integral of the model's A(f)².

    >>> import fragkit as fk
    >>> suite = fk.boore(magnitude=7, distance_km=9, count=100, seed=1)
    >>> len(suite), round(float(fk.intensity(suite, "Arias").mean()), 1)  # m/s
    (100, 2.1)
    """
    count, seed = checks.whole("count", count, 1), checks.whole("seed", seed, 0)
    dt = checks.number("dt, in s,", dt, 1e-4, 0.05)
    magnitudes = _one_each("magnitude", magnitude, count, 3, 9)
    distances = _one_each("distance_km", distance_km, count, 0, 1000, " km (9 for 9,000 m)")
    if magnitudes.min() < 4 or magnitudes.max() > 8 or distances.max() > 200:
        warn(
            "model-extrapolates",
            "the AS00 model was built for magnitudes 4 to 8 within 200 km; this extrapolates it",
        )
    return SimulatedSuite(magnitudes, distances, np.arange(count), seed, dt)


def _one_each(
    name: str, values: ArrayLike, count: int, low: float, high: float, unit: str = ""
) -> Floats:
    array = checks.vector(name, values)
    checks.require((array >= low) & (array <= high), name, array, f"be from {low} to {high}{unit}")
    if len(array) not in (1, count):
        raise InputError(f"{name} has {len(array)} entries; give one, or one for each of {count}")
    return np.broadcast_to(array, count)


_BATCH = 16  # Records drawn together: few enough that all six steps stay in the cache.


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
        return self._take(np.array([position])).packed().record(0)

    def _take(self, rows: slice | Integers) -> Suite:
        recipes = self._magnitudes[rows], self._distances[rows], self._numbers[rows]
        return SimulatedSuite(*recipes, self._seed, self._dt)

    def identity(self) -> Iterator[Any]:
        """The recipes, which decide the accelerations, for a checkpoint."""
        return iter((self._seed, self._dt, self._magnitudes, self._distances, self._numbers))

    def longest_duration(self) -> float:
        """The duration of the longest record, s, found without drawing any."""
        return (max(_layout(each, self._dt)[1] for each, _ in self._stretches()) - 1) * self._dt

    def packed(self) -> Packed:
        """All the records, drawn now and laid end to end."""
        stretches, length = self._stretches(), np.empty(len(self), dtype=np.int64)
        for scenario, rows in stretches:
            length[rows] = _layout(scenario, self._dt)[1]
        start = np.cumsum(length) - length
        samples, pga = np.empty(length.sum()), np.empty(len(self))
        for scenario, rows in stretches:
            for first in range(0, len(rows), _BATCH):
                batch = rows[first : first + _BATCH]
                *_, motions = six_steps(scenario, self._dt, self._seed, self._numbers[batch])
                samples[start[batch[0]] :][: motions.size] = motions.ravel()
                pga[batch] = np.abs(motions, out=motions).max(axis=1)
        names = np.array([f"simulated {self._seed}-{n}" for n in self._numbers.tolist()], object)
        dt = np.full(len(self), self._dt)
        return Packed(samples, start, length, dt, pga, names, self._magnitudes, self._distances)

    def _stretches(self) -> list[tuple[Scenario, Integers]]:
        """The positions of each unbroken stretch of records that share a scenario."""
        changes = np.flatnonzero((np.diff(self._magnitudes) != 0) | (np.diff(self._distances) != 0))
        return [
            (Scenario(float(self._magnitudes[rows[0]]), float(self._distances[rows[0]])), rows)
            for rows in np.split(np.arange(len(self)), changes + 1)
        ]
