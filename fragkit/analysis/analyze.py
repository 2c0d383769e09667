"""Response history analyses of a structure under a suite of records, kept as they finish."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit.analysis.checkpoint import Checkpoint, digest, parameters
from fragkit.analysis.chunks import run_chunks
from fragkit.analysis.columns import Part, all_converged, tabulate
from fragkit.analysis.demands import Demands
from fragkit.analysis.resume import verify_checkpoint
from fragkit.analysis.runs import Chunk, Model, run_chunk, split
from fragkit.analysis.settings import settings_of
from fragkit.errors import InputError
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Record, Suite, as_suite
from fragkit.structures.structure import Structure
from fragkit.units import question_intensity


def analyze(
    structure: Structure | Model,
    suite: Record | Iterable[Record],
    im: str = "PGA",
    levels: ArrayLike | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike | None = None,
    *,
    progress: bool = True,
) -> Demands:
    """The peak demands on `structure` from every record of `suite`.

    A function's exception stops the study at once, and so does a run that returns other demand
    names than the rest. A checkpoint grows by chunks: one run of a function, 10 of a frame or a
    wall building, 256 of a shear building, or about 1,000 of an oscillator or a masonry wall. If
    its path is a folder, the file is checkpoint.jsonl inside it. If that file is deleted, replaced
    or written to by another study, this one warns, goes on, and saves no more.

    Parameters
    ----------
    structure
        A built-in structure, or any function of a `Record` that returns ``{demand name: value}``.
        A function marks a run that did not converge by returning NaN or infinity.
    im
        The intensity measure, by one of the names that `intensity` lists.
    levels
        Intensities in SI. Each record is scaled to each, and the rows go record by record, levels
        within a record. Without levels the records run as they are, which gives a cloud.
    executor
        Who does the work: any `concurrent.futures` executor, or a Dask client. The result does not
        depend on it. By default a built-in structure runs on a thread for each core, and a
        function runs in the calling thread.
    checkpoint
        A file that keeps the runs as they finish. Repeat the call to go on from where it stopped.
        A checkpoint of another study is refused. To find that out for a function, a few of its
        finished runs are done again; so is every run that it lost.
    progress
        Whether work that lasts more than half a second shows a bar.

    Returns
    -------
    Demands
        A row for each run, with its intensity in SI and each peak demand: in SI for a built-in
        structure, and as it was returned for a function.

    Examples
    --------
    A sudden 1 m/s² moves this oscillator by 1.85 / omega², and twice that moves it twice as far.

    >>> import fragkit as fk
    >>> step = fk.Record([1.0] * 201, dt=0.01)
    >>> runs = fk.analyze(fk.Linear(1.0, 0.05), [step], "PGA", levels=[1, 2], progress=False)
    >>> runs["displacement"].round(3).tolist()  # m
    [0.047, 0.094]
    """
    suite, measure = as_suite(suite), parse_intensity(im)
    study = Study(structure, suite, measure, executor, progress)
    ladder = None if levels is None else checks.positives("levels", levels)
    per_record = 1 if ladder is None else len(ladder)
    if ladder is not None:
        question_intensity(ladder, measure.label)
    if checkpoint is not None:
        study.resume(checkpoint, None if ladder is None else ladder.tolist(), per_record)
    parts = study.run(list(split(suite, ladder, study.runs_per_chunk)))
    return tabulate(np.arange(len(suite)).repeat(per_record), parts, measure.label)


class Study:
    """A study under way: who does its runs, and where they are kept. See `analyze`."""

    def __init__(
        self,
        structure: Structure | Model,
        suite: Suite,
        measure: IntensityMeasure,
        executor: Executor | None,
        progress: bool,
    ) -> None:
        self.built_in = isinstance(structure, Structure)
        if getattr(structure, "__module__", "") == "fragkit.cases":
            raise InputError("call the case to get its structure, as in fk.cases.viaduct_pier()")
        if isinstance(structure, type) or not (self.built_in or callable(structure)):
            raise InputError(
                f"structure must be a built-in structure or a function of a Record: {structure!r}"
            )
        self.structure, self.suite, self.measure = structure, suite, measure
        self.runs_per_chunk = structure.runs_per_chunk if isinstance(structure, Structure) else 1
        self._executor, self._progress = executor, progress
        self._store: Checkpoint | None = None
        self._first: Part | None = None  # Every run must name its demands as this one did.

    def resume(self, path: str | os.PathLike, levels: Any, per_record: int) -> None:
        """Keep the runs at `path`, and take up those that are there.

        `levels` is plain data that says how they are chosen; each record owns `per_record` rows.
        """
        study = {
            "structure": parameters(self.structure) if self.built_in else "a function",
            "records": digest(*self.suite.identity()),
            "measure": self.measure.label,
            "levels": levels,
        }
        settings = None if self.built_in else settings_of(self.structure)
        self._store = store = Checkpoint(path, study, settings, per_record)

        def chunk_of(row: int) -> Chunk:
            finished = store.finished[row]
            level = None if levels is None else finished.runs[self.measure.label]
            return Chunk([row], self.suite[finished.record : finished.record + 1], level)

        if not self.built_in:
            verify_checkpoint(store, self.structure, chunk_of, self._do)
            self._first = next(((f.runs, f.demands) for f in store.finished.values()), None)

    def run(self, chunks: list[Chunk]) -> list[Part]:
        """Each chunk's runs, from the checkpoint if it has them."""
        kept = [self._store.load(chunk) if self._store else None for chunk in chunks]
        waiting = [chunk for chunk, part in zip(chunks, kept, strict=True) if part is None]
        try:
            done = iter(self._do(waiting, self._accept))
        except _NamesDiffer:
            if self._store:
                self._store.dispute_names()
            raise
        return [part or next(done) for part in kept]

    def _do(
        self, chunks: list[Chunk], save: Callable[[Chunk, Part], None] | None = None
    ) -> list[Part]:
        return run_chunks(
            partial(run_chunk, self.structure, self.measure),
            chunks,
            [len(chunk.rows) for chunk in chunks],
            executor=self._executor,
            threaded=self.built_in,
            progress=self._progress,
            save=save,
        )

    def _accept(self, chunk: Chunk, part: Part) -> None:
        self._first = self._first or part
        if part[1].keys() != self._first[1].keys():
            raise _NamesDiffer(
                f"one run gave the demands {_described(self._first)} and another "
                f"{_described(part)}; return the same names from every run, with NaN if it is lost"
            )
        # A function's lost run is not kept, since its owner may yet correct the model.
        if self._store and (self.built_in or all_converged(part[1]).all()):
            self._store.save(chunk, part)


class _NamesDiffer(InputError):
    """Two runs of a function returned different demands."""


def _described(part: Part) -> str:
    runs, demands = part
    return f"{list(demands)} (the record {runs['name'][0]!r}, scaled by {runs['scale'][0]:g})"
