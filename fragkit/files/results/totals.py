"""Rows and curves that sum up the others, known by their label or by their arithmetic."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats
from fragkit.files.headings import key
from fragkit.files.results.columns import Columns
from fragkit.files.tables import Table

_SUMMARY = (
    r"((grand|sub) ?)?totals?|sum|all|overall|(geo(metric)? ?)?mean|median|average|avg"
    r"|std|st ?dev|std dev|standard deviation|sd|sigma|beta|cov|min(imum)?|max(imum)?"
    r"|(p ?)?\d+ ?(th )?(percentile|fractile)"
)
_BESIDE_CURVES = r"step|index|no|p ?(0?5|16|50|84|95)"
_MOST_AT_THE_END = 6


def without_totals(columns: Columns) -> Table:
    """The table without its rows of totals or means."""
    table, frame = columns.table, columns.table.frame
    keys = columns.all("record") + columns.all("im")
    naming = [n for n in frame if n in (*keys, frame.columns[0]) and n not in columns.all("state")]
    out = np.zeros(len(frame), dtype=bool)
    for name, column in frame[naming].select_dtypes(exclude=["number", "bool"]).items():
        for cell, count in column.value_counts().items():
            # "Average" may be a class of building, unless it stands alone or among the keys.
            if not str(cell)[-1].isdigit() and re.fullmatch(_SUMMARY, key(cell)):
                out |= (column == cell).to_numpy() & (name in keys or count == 1)
    rows = np.flatnonzero(~out if not out.all() else out)
    numbers = frame.select_dtypes("number").iloc[:, :50]
    numbers = numbers[[name for name in numbers if not table.is_numbering(name)]].to_numpy(float)
    unlike, kept = _summing_up(numbers[rows], frame[naming].iloc[rows])
    if kept is not None:
        cause = f"{table.place(rows[kept])} holds the sum, mean or median of the other rows"
        columns.warn("total-kept", f"{cause}, and is kept; if it only sums them up, delete it")
    if len(rows := rows[~unlike]) == len(frame):
        return table
    keep = np.isin(np.arange(len(frame)), rows)
    places = checks.some(map(table.place, np.flatnonzero(~keep).tolist()))
    columns.warn("rows-left-out", f"left out {(~keep).sum()} rows that sum up the others: {places}")
    return table.subset(keep)


def without_summary_curves(columns: Columns, runs: pd.DataFrame) -> pd.DataFrame:
    """An IDA's runs, without any curve that is the mean, or the like, of the records' curves."""
    names = list(runs["record"].unique())
    out = [name for name in names if re.fullmatch(f"{_SUMMARY}|{_BESIDE_CURVES}", key(name))]
    names = [name for name in names if name not in out]
    if len(names) > 3 and len(names) * runs["im"].nunique() <= 2 * len(runs):
        curves = runs.groupby(["record", "im"])["demand"].max().unstack().loc[names].to_numpy()
        whole = np.isfinite(curves).all(axis=0)
        unlike, kept = _summing_up(curves[:, whole][:, :30], pd.DataFrame(names))
        out += [name for name, summary in zip(names, unlike, strict=True) if summary]
        if kept is not None:
            cause = f"{names[kept]!r} is the mean or median of the other records, and is kept"
            columns.warn("total-kept", f"{cause}; if it only sums them up, delete it")
    if out:
        columns.warn("rows-left-out", f"left out {checks.some(out)}, which are not records")
    return runs[~runs["record"].isin(out)]


def _summing_up(numbers: Floats, names: pd.DataFrame) -> tuple[Flags, int | None]:
    """The rows at an end that sum up the rest and are named unlike them, and any that only sums up.

    A row is named unlike the rest if it has a word or a blank where they have a numbered name.
    """
    count = len(numbers)
    unlike = np.zeros(count, dtype=bool)
    for row in [*range(max(count - _MOST_AT_THE_END, 3), count), *[0] * (count > 3)]:
        others = slice(0, row) if row else slice(1, None)
        numbered = names[others][:200].map(_has_digit).all().to_numpy(bool)
        ends = slice(row, None) if row else slice(0, 1)
        odd = ~names[ends].map(_has_digit).to_numpy(bool)[:, numbered].all(axis=1)
        if odd[0] and _sums_up(numbers[row], numbers[others], 0.02):
            unlike[ends] = odd
            break
        if count > 6 and row in (0, count - 1) and _sums_up(numbers[row], numbers[others], 5e-4):
            return unlike, row
    return unlike, None


def _has_digit(cell: Any) -> bool:
    return bool(re.search(r"\d", str(cell)))


def _sums_up(row: Floats, others: Floats, tolerance: float) -> bool:
    """Whether two or more numbers are given, and all are one statistic of the others' columns."""
    given = np.isfinite(row) & np.isfinite(others).any(axis=0)
    row, others = row[given], np.where(np.isfinite(others[:, given]), others[:, given], np.nan)
    if len(row) < 2 or (tolerance < 0.01 and (others == row).any(axis=0).all()):
        return False  # Among a few levels and states, many a row is the median of the rest.

    def near(statistic: Floats) -> Flags:
        return np.isclose(row, statistic, rtol=tolerance, atol=0)

    sum_or_mean = near(np.nansum(others, axis=0)) | near(np.nanmean(others, axis=0))
    if sum_or_mean.all() or near(np.nanmedian(others, axis=0)).all():
        return True
    return bool(near(np.exp(np.nanmean(np.log(others.clip(1e-300)), axis=0))).all())
