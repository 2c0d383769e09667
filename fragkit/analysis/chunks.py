"""Hand chunks of work to an executor, and show how far they have come."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import TypeVar

from tqdm.auto import tqdm

from fragkit.errors import InputError

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def run_chunks(
    work: Callable[[Chunk], Result],
    chunks: Sequence[Chunk],
    runs: Sequence[int],
    *,
    executor: Executor | None,
    threaded: bool,
    progress: bool,
) -> list[Result]:
    """The result of `work` on each chunk, in order. `runs` is each chunk's weight on the bar.

    With no executor the work is done on threads if `threaded`, and in this thread otherwise.
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be one such as ThreadPoolExecutor(2), not {executor!r}")
    with ExitStack() as stack:
        advance: Callable[[int], object] = int
        if progress:
            # The delay keeps short work from flashing a bar.
            bar = tqdm(total=sum(runs), unit="run", delay=0.5, leave=False)
            advance = stack.enter_context(bar).update
        if executor is None and threaded and len(chunks) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        if executor is None:
            results = []
            for chunk, count in zip(chunks, runs, strict=True):
                results.append(work(chunk))
                advance(count)
            return results
        futures = {}
        for chunk, count in zip(chunks, runs, strict=True):
            future = executor.submit(work, chunk)
            stack.callback(future.cancel)  # After Ctrl-C or an error, start nothing more.
            futures[future] = count
        for future in as_completed(futures):
            future.result()
            advance(futures[future])
        return [future.result() for future in futures]


def _cores() -> int:
    """The cores that this process may use, which on a cluster is fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
