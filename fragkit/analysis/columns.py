"""Gather the columns that chunks of runs return into one table of demands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fragkit._checks import Floats
from fragkit.analysis.demands import BOOKKEEPING, Demands
from fragkit.errors import InputError, warn
from fragkit.motions.records import Packed

Columns = dict[str, np.ndarray]
Part = tuple[Columns, Columns]  # What was run, and the demands that resulted.


def describe_runs(records: Packed, scales: Floats, im: Floats, measure: str) -> Columns:
    return {"name": records.name.repeat(scales.shape[1]), "scale": scales.ravel(), measure: im}


def join(parts: Sequence[Columns]) -> Columns:
    for part in parts:
        if part.keys() != parts[0].keys():
            raise InputError(f"one run gave the demands {list(parts[0])} and another {list(part)}")
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def tabulate(per_record: int, parts: list[Part], measure: str) -> Demands:
    runs, demands = (join(side) for side in zip(*parts, strict=True))
    record = np.arange(len(runs["scale"])) // per_record
    if taken := demands.keys() & {*BOOKKEEPING, measure}:
        raise InputError(f"a demand cannot be named {taken.pop()!r}: the table uses that name")
    converged = np.isfinite(list(demands.values())).all(axis=0)
    warn_of_lost_runs(int(np.sum(~converged)), len(record))
    table = pd.DataFrame({"record": record, **runs, "converged": converged, **demands})
    return Demands(table, measure)


def warn_of_lost_runs(lost: int, total: int) -> None:
    if lost:
        warn(
            f"{lost} of {total} runs diverged, collapsed or did not converge; "
            "they are kept with infinite demands, and exceed every limit"
        )
