"""Timing that survives a busy machine: rivals take turns, and the median of each counts."""

import statistics
import time
from collections.abc import Callable


def seconds(*jobs: Callable[[], object], rounds: int = 9) -> list[float]:
    """The time of each job, after one call to warm it up."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, its_times in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            its_times.append(time.perf_counter() - start)
    return [statistics.median(its_times[1:]) for its_times in times]


def row(*cells: object) -> None:
    texts = (f"{cell:,.0f}" if isinstance(cell, float) and cell >= 100 else cell for cell in cells)
    print(
        "|",
        " | ".join(f"{t:.3g}" if isinstance(t, float) else str(t) for t in texts),
        "|",
        flush=True,
    )
