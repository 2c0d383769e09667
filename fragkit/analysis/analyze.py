"""Run a structure through a suite of records."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.chunks import run_chunks
from fragkit.analysis.demands import BOOKKEEPING, Demands
from fragkit.errors import InputError, warn
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Packed, Record, Suite, as_suite

Model = Callable[[Record], Mapping[str, float]]
Columns = dict[str, np.ndarray]

# Enough runs that Python's share of a chunk is small, and few enough records to keep memory low.
_RUNS_PER_CHUNK = 1024


@runtime_checkable
class Structure(Protocol):
    """A built-in structure, which does many runs at once."""

    def _demands(self, records: Packed, scales: Floats) -> dict[str, Floats]: ...


def analyze(
    structure: Structure | Model,
    suite: Record | Iterable[Record],
    im: str = "PGA",
    levels: ArrayLike | None = None,
    executor: Executor | None = None,
    *,
    progress: bool = True,
) -> Demands:
    """The peak demands on `structure` from every record of `suite`.

    Parameters
    ----------
    structure
        An oscillator, or any function of a `Record` that returns ``{demand name: value}``. A
        function marks a run that did not converge by returning NaN or infinity.
    im
        The intensity measure, by one of the names that `intensity` lists.
    levels
        Intensities in SI. Each record is scaled to each, and the rows go record by record, levels
        within a record. Without levels the records run as they are, which gives a cloud.
    executor
        Who does the work; the result does not depend on it. By default an oscillator runs on a
        thread for each core, and a function runs in the calling thread.
    progress
        Whether work that lasts more than half a second shows a bar.
    """
    suite, measure = as_suite(suite), parse_intensity(im)
    built_in = isinstance(structure, Structure)
    if isinstance(structure, type) or not (built_in or callable(structure)):
        raise InputError(
            f"structure must be an oscillator or a function of a Record: {structure!r}"
        )
    ladder = None if levels is None else checks.positives("levels", levels)
    if ladder is not None and measure.power == 0:
        raise InputError(f"scaling a record does not change its {measure.kind}; drop levels=")
    per_record = 1 if ladder is None else len(ladder)
    size = max(1, _RUNS_PER_CHUNK // per_record) if built_in else 1
    chunks = [suite[first : first + size] for first in range(0, len(suite), size)]
    parts = run_chunks(
        partial(_run_chunk, structure, measure, ladder),
        chunks,
        [len(chunk) * per_record for chunk in chunks],
        executor=executor,
        threaded=built_in,
        progress=progress,
    )
    return _tabulate(np.repeat(np.arange(len(suite)), per_record), parts, measure.label)


def _run_chunk(
    structure: Structure | Model, measure: IntensityMeasure, levels: Floats | None, chunk: Suite
) -> tuple[Columns, Columns]:
    """What was run, and the demands that resulted."""
    records = chunk._packed()
    own = measure.of_each(records)
    if levels is None:
        im, scales = own, np.ones((len(own), 1))
    elif own.min() > 0:
        im, scales = np.tile(levels, len(own)), (levels / own[:, None]) ** (1 / measure.power)
    else:
        name = records.name[np.argmin(own)]
        raise InputError(f"the record {name!r} has a {measure.kind} of 0, and cannot be scaled")
    runs = {
        "name": records.name.repeat(scales.shape[1]),
        "scale": scales.ravel(),
        measure.label: im,
    }
    if isinstance(structure, Structure):
        return runs, structure._demands(records, scales)
    return runs, _join([_call(structure, records.record(0), scale) for scale in scales[0]])


def _call(model: Model, record: Record, scale: float) -> Columns:
    try:
        demands = model(record.scaled(scale))
    except Exception as error:
        error.add_note(f"while running the record {record.name!r}, scaled by {scale:g}")
        raise
    if not isinstance(demands, Mapping) or not demands:
        raise InputError(f"the function must return {{demand name: value}}, not {demands!r}")
    for name, value in demands.items():
        if not isinstance(value, numbers.Real):
            raise InputError(
                f"the demand {name!r} must be one number, not a {type(value).__name__}"
            )
    return {name: np.array([value], dtype=float) for name, value in demands.items()}


def _join(parts: Sequence[Columns]) -> Columns:
    for part in parts:
        if part.keys() != parts[0].keys():
            raise InputError(f"one run gave the demands {list(parts[0])} and another {list(part)}")
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _tabulate(record: np.ndarray, parts: list[tuple[Columns, Columns]], measure: str) -> Demands:
    runs, demands = (_join(side) for side in zip(*parts, strict=True))
    if taken := demands.keys() & {*BOOKKEEPING, measure}:
        raise InputError(f"a demand cannot be named {taken.pop()!r}: the table uses that name")
    converged = np.isfinite(list(demands.values())).all(axis=0)
    if not converged.all():
        warn(
            f"{np.sum(~converged)} of {len(record)} runs diverged, collapsed or did not "
            "converge; they stay in the table with infinite demands, and exceed every limit"
        )
    demands = {name: np.where(converged, values, np.inf) for name, values in demands.items()}
    table = pd.DataFrame({"record": record, **runs, "converged": converged, **demands})
    return Demands(table, measure)
