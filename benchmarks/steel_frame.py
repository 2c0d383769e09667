"""The steel frame beside OpenSeesPy, its error in time, and the paper's study at full size.

Run as: python benchmarks/steel_frame.py
"""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from opensees_frames import steel_frame_drifts
from timing import row, seconds

import fragkit as fk

FRAME, LAW, LIMITS = (
    fk.cases.steel_frame(),
    fk.cases.pga_law("steel_frame"),
    fk.cases.limits("steel_frame"),
)
SUITE, LEVELS = fk.far_field()[:40:2], fk.representative_points(LAW, 50).values


def beside_opensees() -> None:
    """Every seventh level of the study, each on a record of its own, and one thread each."""
    totals, worst = np.zeros(2), 0.0
    row("PGA, m/s2", "fragkit, ms", "OpenSeesPy, ms", "ratio", "largest difference of drift")
    for record, level in zip(SUITE, LEVELS[::7], strict=False):
        scaled = record.scaled(level / record.pga)
        ours = partial(fk.analyze, FRAME, scaled, executor=ThreadPoolExecutor(1), progress=False)
        (mine,), start = seconds(ours, rounds=3), time.perf_counter()
        drifts = steel_frame_drifts(FRAME, scaled)
        theirs = time.perf_counter() - start
        gap = np.abs(ours().table[["drift_1", "drift_2", "drift_3"]].to_numpy() / drifts - 1).max()
        totals, worst = totals + [mine, theirs], max(worst, gap)
        row(level, 1000 * mine, 1000 * theirs, theirs / mine, f"{gap:.2%}")
    row("all", *(1000 * totals), totals[1] / totals[0], f"{worst:.2%}")


def time_step() -> None:
    usual, fine = (
        fk.analyze(frame, SUITE, levels=LEVELS[::16], progress=False)
        for frame in (FRAME, replace(FRAME, steps_per_period=1024))
    )
    for name in ("drift", "floor_acceleration"):
        errors = np.abs(usual[name] / fine[name] - 1)
        print(f"{name} against fine steps: median {errors.median():.2%}, most {errors.max():.2%}")


def study() -> None:
    start = time.perf_counter()
    evolved = fk.pdem(FRAME, SUITE, LAW, LIMITS, 50, progress=False)
    middle = time.perf_counter()
    dense = fk.first_passage(FRAME, SUITE, LAW, LIMITS, 200, progress=False)
    print(f"1,000 runs with PDEM: {middle - start:.0f} s")
    print(f"4,000 runs of the reference: {time.perf_counter() - middle:.0f} s")
    row("limit", "median", "beta", "R by PDEM", "reference R", "PDEM's gap", "the fit's gap")
    for result, reference in zip(evolved, dense, strict=True):
        runs, im = result.demands, reference.levels
        fit = fk.fit_binary(runs.im, runs["drift"] >= result.threshold)
        gaps = (np.abs(curve(im) - reference.curve(im)).max() for curve in (result.curve, fit))
        ends = result.reliability[-1], reference.reliability[-1]
        row(f"1/{1 / result.threshold:.0f}", fit.median, fit.beta, *ends, *gaps)


if __name__ == "__main__":
    beside_opensees()
    time_step()
    study()
