"""The two time loops that every oscillator shares: one run in full, or many side by side.

A law supplies ``step(u, v, z, a0, a1, c) -> (u, v, z)``: displacement, velocity and a pair of
internal variables, advanced while the ground acceleration goes from a0 to a1. `c` is its constants.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fragkit._checks import Floats, Integers
from fragkit._jit import inlined, template, use_widest_vectors
from fragkit.motions.linear_step import eight

Memory = tuple[float, float]
State = tuple[float, float, Memory]
Step = Callable[[float, float, Memory, float, float, Any], State]

CONSTANTS = 12
LANES = 32  # Runs that advance together: enough to keep the vector units from waiting.
_TILE = 256  # Samples fetched at a time: few enough to stay in the cache.


class Runs(NamedTuple):
    """Runs that share a count of substeps, shortest first. All but `samples` go by run."""

    samples: Floats
    start: Integers
    length: Integers
    scale: Floats
    constants: Floats
    substeps: int
    trace: Floats  # Filled with u[run, step], unless it is empty.


@template
def march_history(step: Step, ground: Floats, constants: Floats) -> Floats:
    """Rows of u, v and z[0] at each sample of `ground`, from rest."""
    states = np.zeros((3, len(ground)))
    c = _column(constants.reshape(CONSTANTS, 1), 0)
    u, v, z = 0.0, 0.0, (0.0, 0.0)
    for k in range(1, len(ground)):
        u, v, z = step(u, v, z, ground[k - 1], ground[k], c)
        states[0, k], states[1, k], states[2, k] = u, v, z[0]
    return states


@template
def march_peaks(step: Step, runs: Runs) -> Floats:
    """Rows of peak |u| and peak |v| for each run; infinite where it diverged.

    Each step of a run waits for the one before it, but runs do not wait for each other. So time
    is the outer loop, and the inner loop over lanes turns into vector instructions.
    """
    use_widest_vectors()
    peaks = np.empty((2, len(runs.start)))
    # One array of fixed shape, so that the compiler can see that its rows never overlap.
    rows = np.empty((7 + CONSTANTS + _TILE + 1, LANES))
    u, v, z0, z1, peak_u, peak_v = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    scale, constants, ground = rows[6], rows[7 : 7 + CONSTANTS], rows[7 + CONSTANTS :]
    position = np.empty(LANES, dtype=np.int64)
    for first in range(0, len(runs.start), LANES):
        last = min(first + LANES, len(runs.start))
        rows[:] = 0.0
        for i in range(last - first):
            scale[i] = runs.scale[first + i]
            for k in range(CONSTANTS):
                constants[k, i] = runs.constants[first + i, k]
        now = 0
        for run in range(first, last):  # Go on until the shortest run left has ended.
            while now < runs.length[run] - 1:
                steps = min(_TILE, runs.length[run] - 1 - now)
                for i in range(LANES):  # A lane with nothing to do reads along with a live one.
                    position[i] = runs.start[min(max(first + i, run), last - 1)] + now
                _fetch(ground, runs.samples, position, steps + 1)
                for k in range(steps):
                    for part in range(runs.substeps):
                        begin, end = part / runs.substeps, (part + 1) / runs.substeps
                        for i in range(LANES):
                            a = scale[i] * ground[k, i]
                            rise = scale[i] * ground[k + 1, i] - a
                            a0, a1, c = a + begin * rise, a + end * rise, _column(constants, i)
                            u[i], v[i], (z0[i], z1[i]) = step(u[i], v[i], (z0[i], z1[i]), a0, a1, c)
                            peak_u[i] = max(peak_u[i], abs(u[i]))
                            peak_v[i] = max(peak_v[i], abs(v[i]))
                        if runs.trace.size:
                            taken = (now + k) * runs.substeps + part + 1
                            for live in range(run, last):
                                runs.trace[live, taken] = u[live - first]
                now += steps
            i = run - first
            finite = np.isfinite(u[i] + v[i] + z0[i])
            peaks[0, run], peaks[1, run] = (peak_u[i], peak_v[i]) if finite else (np.inf, np.inf)
    return peaks


@inlined
def _fetch(ground: Floats, samples: Floats, position: Integers, count: int) -> None:
    """Copy each lane's next samples into its column. Four at a time measured fastest."""
    for i in range(0, LANES, 4):
        a, b = samples[position[i] :], samples[position[i + 1] :]
        c, d = samples[position[i + 2] :], samples[position[i + 3] :]
        for k in range(count):
            ground[k, i], ground[k, i + 1] = a[k], b[k]
            ground[k, i + 2], ground[k, i + 3] = c[k], d[k]


@inlined
def _column(c: Floats, i: int) -> tuple[float, ...]:
    return (*eight(c, 0, i), c[8, i], c[9, i], c[10, i], c[11, i])
