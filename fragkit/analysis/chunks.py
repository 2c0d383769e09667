"""Hand chunks of work to an executor, and show how far they have come."""

import os
import pickle
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import (
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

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
    save: Callable[[Chunk, Result], None] | None = None,
) -> list[Result]:
    """The result of `work` on each chunk, in order. `runs` is each chunk's weight on the bar.

    With no executor the work is done on threads if `threaded`, and in this thread otherwise.
    `save` is called in this thread with each chunk that finishes, even if another one fails.
    """
    from fragkit._progress import progress_bar  # It loads tqdm, which only a study needs.

    executor, results = _checked(executor, work), {}
    with ExitStack() as stack:
        # The delay keeps short work from flashing a bar.
        bar = stack.enter_context(progress_bar(sum(runs), "run", progress, delay=0.5))

        def finish(n: int, result: Result) -> None:
            if save is not None:
                save(chunks[n], result)
            results[n] = result
            bar.update(runs[n])

        def save_finished() -> None:
            for future, n in futures.items():
                if n not in results and _succeeded(future):
                    with suppress(InputError):  # One that is refused must not cost the others.
                        finish(n, future.result())

        futures: dict[Future, int] = {}
        stack.callback(save_finished)
        if executor is None and threaded and len(chunks) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        for n, chunk in enumerate(chunks):
            if executor is None:
                finish(n, work(chunk))
            else:
                futures[future := executor.submit(_run_uncached, work, chunk, uuid.uuid4().hex)] = n
                stack.callback(future.cancel)  # After Ctrl-C or an error, start nothing more.
        for future in as_completed(futures):
            finish(futures[future], future.result())
    return [results[n] for n in range(len(chunks))]


def _run_uncached(work: Callable[[Chunk], Result], chunk: Chunk, unique_key: str) -> Result:
    """Do the work. Dask reuses the outcome of a call that it has seen, so each has a new key."""
    return work(chunk)


def _succeeded(future: Future) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _checked(executor: Any, work: Callable) -> Executor | None:
    if hasattr(executor, "get_executor"):  # A Dask client, whose own futures are of another kind.
        return executor.get_executor()
    if isinstance(executor, type) or not (executor is None or hasattr(executor, "submit")):
        raise InputError(f"executor must be one such as ThreadPoolExecutor(2), not {executor!r}")
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(work)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"the function cannot be sent to another process ({error}); define it with def "
                "at the top level of a .py file, and import it from there"
            ) from None
    return executor


def _cores() -> int:
    """The cores that this process may use, which on a cluster is fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
