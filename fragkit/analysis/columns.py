"""Gather the columns that chunks of runs return into one table of demands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fragkit._checks import Flags, Floats, Integers
from fragkit.analysis.demands import Demands
from fragkit.errors import warn
from fragkit.motions.records import Packed

Columns = dict[str, np.ndarray]
Part = tuple[Columns, Columns]  # What was run, and the demands that resulted.


def describe_runs(records: Packed, scales: Floats, levels: Floats, measure: str) -> Columns:
    """The columns that say what was run. `levels` is one row, or a row for each record."""
    return {
        "name": records.name.repeat(scales.shape[1]),
        "scale": scales.ravel(),
        measure: np.broadcast_to(levels, scales.shape).ravel(),
    }


def join(parts: Sequence[Columns]) -> Columns:
    """The columns of all the `parts`, end to end."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def all_converged(demands: Columns) -> Flags:
    """For each run, whether every one of its demands is finite."""
    return np.logical_and.reduce([np.isfinite(values) for values in demands.values()])


def as_table(record: Integers, parts: Sequence[Part]) -> pd.DataFrame:
    """A row for each run of `parts`. `record` has each one's position in the suite."""
    runs, demands = (join(side) for side in zip(*parts, strict=True))
    return pd.DataFrame({"record": record, **runs, "converged": all_converged(demands), **demands})


def tabulate(record: Integers, parts: Sequence[Part], measure: str) -> Demands:
    """The runs of `parts` as `Demands`, with a warning if any run was lost."""
    table = as_table(record, parts)
    warn_of_lost_runs(int(np.sum(~table["converged"])), len(table))
    return Demands(table, measure)


def warn_of_lost_runs(lost: int, total: int) -> None:
    if lost:
        warn(
            "lost-runs",
            f"{lost} of {total} runs diverged, collapsed or did not converge; "
            "they are kept with infinite demands, and exceed every limit",
        )
