"""The concrete frame's study beside OpenSeesPy, and quadrature beside Monte Carlo.

Run as: python benchmarks/hinge_frame.py
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import openseespy.opensees as ops
from opensees_frames import hinge_frame_drifts
from scipy.optimize import brentq
from timing import row, seconds

import fragkit as fk

FRAME, LEVELS = fk.cases.nees_frame(), fk.cases.published_table("nees_frame").index * fk.G
PERIODS = np.geomspace(0.1, 2 * FRAME.period, 20)
SUITE = fk.select_records(fk.far_field(), fk.cases.nees_spectrum(), PERIODS, anchor=0).suite
STUDY = partial(fk.analyze, suite=SUITE, levels=LEVELS, progress=False)


def beside_opensees() -> None:
    ops.logFile(os.devnull, "-noEcho")  # It reports each step that it has to cut.
    (ours,) = seconds(partial(STUDY, FRAME, executor=ThreadPoolExecutor(1)), rounds=3)
    start = time.perf_counter()
    peer = STUDY(lambda record: {"drift": hinge_frame_drifts(FRAME, record).max()})
    theirs, gaps = time.perf_counter() - start, np.abs(STUDY(FRAME)["drift"] / peer["drift"] - 1)
    row("120 runs, s", "OpenSeesPy, s", "ratio", "median difference of drift", "largest")
    row(ours, theirs, theirs / ours, f"{gaps.median():.2%}", f"{gaps.max():.2%}")


def time_step() -> None:
    usual, fine = STUDY(FRAME), STUDY(replace(FRAME, steps_per_period=2000))
    for name in ("drift", "floor_acceleration", "cps"):
        errors = np.abs(usual[name] / fine[name] - 1)[fine[name] > 1e-4]
        print(f"{name} against fine steps: median {errors.median():.2%}, most {errors.max():.2%}")


def model_against_counts() -> None:
    runs, surface = STUDY(FRAME), fk.LimitSurface([fk.G, 0.004], [1, 2])
    demands = runs.table[["floor_acceleration", "cps"]]
    row("counted", *surface.exceeded(demands).reshape(20, -1).mean(axis=0))
    for method in ("stripes", "regression"):
        row(method, *fk.fit_joint(runs.im, demands, method).curve(surface, LEVELS).probability)


def beside_monte_carlo() -> None:
    """A standard error of 1% on a probability of 1e-3 takes ten million samples."""
    law = fk.JointDemand([0, 0], [[0.09, 0.05], [0.05, 0.11]])
    limit = brentq(lambda r: law.failure_probability(fk.LimitSurface([r, r], [1, 2])) - 1e-3, 1, 99)
    job = partial(law.failure_probability, fk.LimitSurface([limit, limit], [1, 2]))
    ours, theirs = seconds(job, partial(job, "monte_carlo", samples=10**7), rounds=5)
    row("quadrature, ms", "Monte Carlo, ms", "ratio")
    row(1000 * ours, 1000 * theirs, theirs / ours)


if __name__ == "__main__":
    beside_monte_carlo()
    time_step()
    model_against_counts()
    beside_opensees()
