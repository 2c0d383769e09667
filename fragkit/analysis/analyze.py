"""Run a structure through a suite of records."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.chunks import run_chunks
from fragkit.analysis.columns import Columns, describe_runs, join, tabulate
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Packed, Record, Suite, as_suite

Model = Callable[[Record], Mapping[str, float]]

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
    if getattr(structure, "__module__", "") == "fragkit.cases":
        raise InputError("call the case to get its structure, as in fk.cases.viaduct_pier()")
    if isinstance(structure, type) or not (built_in or callable(structure)):
        raise InputError(
            f"structure must be an oscillator or a function of a Record: {structure!r}"
        )
    ladder = None if levels is None else checks.positives("levels", levels)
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
    return tabulate(per_record, parts, measure.label)


def _run_chunk(
    structure: Structure | Model, measure: IntensityMeasure, levels: Floats | None, chunk: Suite
) -> tuple[Columns, Columns]:
    """What was run, and the demands that resulted."""
    records = chunk._packed()
    scales: Floats
    if levels is None:
        im, scales = measure.of_each(records), np.ones((len(chunk), 1))
    else:
        im, scales = np.tile(levels, len(chunk)), measure.scales(records, levels)
    runs = describe_runs(records, scales, im, measure.label)
    if isinstance(structure, Structure):
        return runs, structure._demands(records, scales)
    return runs, join([_call(structure, records.record(0), scale) for scale in scales[0]])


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
