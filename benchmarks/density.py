"""PDEM beside a NumPy solver, and Monte Carlo beside its own noise and FFTs; on one thread.

Run as: python benchmarks/density.py
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from scipy import fft
from timing import row, seconds

import fragkit as fk

OSCILLATOR, LAW, LIMIT = fk.cases.bouc_wen(), fk.cases.pga_law("bouc_wen"), 0.07
ONE = ThreadPoolExecutor(1)


def by_numpy(paths: np.ndarray, cells: int) -> np.ndarray:
    """The same TVD scheme on every cell of all the runs at once. Returns what each has lost."""
    p = np.zeros((len(paths), cells))
    p[:, cells // 2] = 1
    for move in np.diff(paths).T * cells / (2 * LIMIT):
        parts = np.ceil(np.abs(move))
        for part in range(int(parts.max())):
            rows = np.flatnonzero(parts > part)  # Only the runs that still have a part to take.
            c, left = (np.abs(move[rows]) / parts[rows])[:, None], move[rows] < 0
            q = p[rows]
            q[left] = q[left, ::-1]
            rises = np.diff(q, prepend=0, append=0)
            back, front = np.abs(rises[:, :-1]), np.abs(rises[:, 1:])
            size = np.maximum(np.minimum(2 * back, front), np.minimum(back, 2 * front))
            slope = np.copysign(size, rises[:, 1:]) * (rises[:, :-1] * rises[:, 1:] > 0)
            q -= np.diff(c * (q + (1 - c) / 2 * slope), prepend=0)
            q[left] = q[left, ::-1]
            q[q < 1e-30] = 0  # Subnormal numbers would slow it down unfairly.
            p[rows] = q
    return 1 - p.sum(axis=1)


def pdem(cells: int) -> None:
    """Ours includes the 600 runs and the density. The peer is given its paths, and runs once."""
    suite = fk.Suite(fk.boore(7, 9, 20, seed=0))
    ours = partial(
        fk.pdem, OSCILLATOR, suite, LAW, LIMIT, cells=cells, executor=ONE, progress=False
    )
    result = ours()
    runs = [OSCILLATOR.respond(r.scaled(a / r.pga)) for r in suite for a in result.levels]
    paths = np.array([np.interp(suite[0].time, run.time, run.displacement) for run in runs])
    (before,), start = seconds(ours, rounds=3), time.perf_counter()
    curve = by_numpy(paths, cells).reshape(20, -1).mean(axis=0)
    theirs, mine = time.perf_counter() - start, (before + seconds(ours, rounds=3)[0]) / 2
    row(cells, mine, theirs, theirs / mine, f"{np.abs(curve - result.curve.probability).max():.0e}")


def monte_carlo(runs: int, executor: ThreadPoolExecutor | None = ONE) -> None:
    suite = fk.boore(7, 9, runs, seed=0)
    fk.monte_carlo(OSCILLATOR, suite, LAW, LIMIT, seed=0, executor=executor, progress=False)


def noise_and_ffts(runs: int) -> None:
    """One generator for all, and batches that stay in the cache."""
    samples, shaking = len(fk.boore(7, 9, 1, seed=0)[0].time), int(200 * fk.Scenario(7, 9).duration)
    generator, padded = np.random.default_rng(0), np.zeros((16, samples))
    for _ in range(runs // 16):
        padded[:, :shaking] = generator.standard_normal((16, shaking))
        fft.irfft(fft.rfft(padded), samples)


def peak_megabytes(runs: int) -> float:
    monte_carlo(runs, None)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


if __name__ == "__main__":
    for count in (100_000, 1_000_000):  # First, since a child starts from its parent's peak.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            megabytes = fresh.submit(peak_megabytes, count).result()
        print(f"Monte Carlo of {count:,} runs: {megabytes:.0f} MB")
    mine, floor = seconds(partial(monte_carlo, 100_000), partial(noise_and_ffts, 100_000), rounds=3)
    print(f"100,000 runs take {mine:.1f} s, {mine / floor:.2f} times their noise and two FFTs.\n")
    row("cells", "pdem, s", "NumPy, s", "ratio", "difference of the curves")
    for grid in (201, 1601):
        pdem(grid)
