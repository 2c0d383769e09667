"""One chunk of a study: which runs it holds, and how they are done."""

import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats
from fragkit.analysis.columns import Columns, Part, describe_runs
from fragkit.analysis.demands import BOOKKEEPING
from fragkit.errors import InputError
from fragkit.motions.intensity import IntensityMeasure
from fragkit.motions.records import Record, Suite
from fragkit.structures.structure import Structure

Model = Callable[[Record], Mapping[str, float]]


class Chunk(NamedTuple):
    """Some rows of a study: each record of `suite` at each of its levels, or as it is.

    `levels` is one row, or a row for each record. `scales` saves working out the factors again.
    """

    rows: Sequence[int]
    suite: Suite
    levels: Floats | None
    scales: Floats | None = None


def split(suite: Suite, levels: Floats | None, most_runs: int) -> Iterator[Chunk]:
    """A study as chunks of consecutive rows: some whole records, or some of the levels of one."""
    per_record = 1 if levels is None else len(levels)
    records, first = max(1, most_runs // per_record), 0
    for start in range(0, len(suite), records):
        some = suite[start : start + records]
        for level in range(0, per_record, most_runs):
            ladder = None if levels is None else levels[level : level + most_runs]
            count = len(some) * min(most_runs, per_record - level)
            yield Chunk(range(first, first + count), some, ladder)
            first += count


def run_chunk(structure: Structure | Model, measure: IntensityMeasure, chunk: Chunk) -> Part:
    """What was run in `chunk`, and the demands. A chunk for a function holds one run."""
    records, levels, scales = chunk.suite.packed(), chunk.levels, chunk.scales
    if levels is None:
        levels, scales = measure.of_each(records)[:, None], np.ones((len(chunk.suite), 1))
    elif scales is None:
        scales = measure.scales(records, levels)
    runs = describe_runs(records, scales, levels, measure.label)
    if isinstance(structure, Structure):
        return runs, structure.peak_demands(records, scales)
    return runs, _call(structure, records.record(0), scales.item(), measure.label)


def _call(model: Model, record: Record, scale: float, measure: str) -> Columns:
    try:
        return _as_columns(model(record.scaled(scale)), measure)
    except Exception as error:
        error.add_note(f"while running the record {record.name!r}, scaled by {scale:g}")
        raise


def _as_columns(demands: object, measure: str) -> Columns:
    if not isinstance(demands, Mapping) or not demands:
        raise InputError(f"the function must return {{demand name: value}}, not {demands!r}")
    for name, value in demands.items():
        if not isinstance(name, str):
            raise InputError(f"the name of a demand must be a string, not {name!r}")
        if name in (*BOOKKEEPING, measure):
            raise InputError(f"a demand cannot be named {name!r}: the table uses that name")
        if not isinstance(value, numbers.Real):
            raise InputError(
                f"the demand {name!r} must be one number, not a {type(value).__name__}"
            )
    return {name: np.array([value], dtype=float) for name, value in demands.items()}
