"""A cloud or IDA curves, long, wide or as a bare matrix, as a row for each run."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.files.headings import key
from fragkit.files.results.columns import RECIPES, Columns
from fragkit.files.results.doubts import question_demands
from fragkit.files.results.totals import without_summary_curves
from fragkit.files.text import to_number

_SERIES = r"(record|rec|gm|motion|rsn|eq) ?\d+.*"


def is_wide(columns: Columns) -> bool:
    """Whether several columns are records, or levels, or pairs of intensity and demand."""
    return len(columns.table.matching(_SERIES)) > 2 or bool(_levels(columns) or _pairs(columns))


def read_runs(columns: Columns, kind: str, levels: Floats | None) -> pd.DataFrame:
    table = columns.table
    if levels is not None:
        frame = _matrix(columns, levels)
    elif kind == "ida" and (is_wide(columns) or not any(map(columns.all, ("record", "demand")))):
        frame = _unfolded(columns)
    else:
        frame = pd.DataFrame({"im": columns.im(zero=kind == "ida")})
        frame["demand"] = columns.demands(columns.one("demand"))
        if (records := _records(columns, needed=kind == "ida")) is not None:
            frame["record"] = records
        frame.loc[columns.lost_runs(), "demand"] = np.inf
    frame = frame[frame["im"] > 0]  # An IDA curve is often given from its origin.
    if frame.empty:
        raise table.error("no run has an intensity above 0")
    if kind == "ida":
        frame = without_summary_curves(columns, frame)
        _question_strangers(columns, list(frame["record"].unique()))
    question_demands(columns, frame, kind)
    if blank := int(frame["demand"].isna().sum()):
        columns.warn("blank-demands", f"{blank} runs have no demand, and count as collapses")
    return frame.fillna({"demand": np.inf})


def _records(columns: Columns, needed: bool) -> pd.Series | None:
    """Each row's record. The caller may name several columns, as for a number and a component."""
    frame = columns.table.frame
    names = columns.all("record") if "record" in columns.given else []
    if len(names) > 1:
        columns.use("record", names)
    elif (name := columns.one("record", needed)) is not None:
        names = [name]
    for name in names:
        columns.table.require(frame[name].notna(), name, "name a record")
    if len(names) > 1:
        return frame[names[0]].astype(str).str.cat(frame[names[1:]].astype(str), sep=" ")
    return frame[names[0]] if names else None


def _unfolded(columns: Columns) -> pd.DataFrame:
    table = columns.table
    parts: list[tuple[Any, Any, Any]]  # Intensity, demand and record.
    if levels := _levels(columns):  # A row for each record.
        label = columns.one("record", needed=False)
        first = table.frame.columns[0]
        label = first if label is None and first not in levels else label
        columns.taken.add(label)
        records = table.frame.index if label is None else table.frame[label]
        columns.used["im"] = "level [g]" if str(next(iter(levels))).endswith("g") else "level"
        parts = [(im, columns.demands(name), records) for name, im in levels.items()]
    elif pairs := _pairs(columns):
        columns.used["im"], columns.used["demand"] = pairs[0]
        columns.taken.update(table.frame)
        parts = [
            (table.numbers(x, blanks=True), columns.demands(y), n)
            for n, (x, y) in enumerate(pairs, 1)
        ]
    else:  # A column for each record.
        im = columns.im(zero=True)
        names = [name for name in table.frame if name not in columns.all("im")]
        parts = [(im, columns.demands(name), name) for name in names]
        if len(parts) < 3:
            columns.one("record")
    frame = pd.concat(pd.DataFrame({"im": x, "demand": y, "record": r}) for x, y, r in parts)
    return frame.sort_index(kind="stable")


def _question_strangers(columns: Columns, names: list[Any]) -> None:
    """Among columns headed ``GM1``, ``GM2`` and so on, one that is headed otherwise may be none."""
    series = set(columns.table.matching(_SERIES))
    strangers = [name for name in names if name not in series]
    if strangers and 2 * len(series) > len(names):
        listed = checks.some(map(repr, strangers))
        columns.warn("guessed", f"taken for records, though headed unlike the rest: {listed}")


def _levels(columns: Columns) -> dict[Any, float]:
    """The headings that are levels, if there are several and no column holds the intensity."""
    if not columns.table.document.headings or columns.all("im"):
        return {}
    found = {name: to_number(re.sub(r"\s*g$", "", str(name))) for name in columns.table.frame}
    levels = {name: level for name, level in found.items() if level is not None}
    return levels if len(levels) > 2 else {}


def _pairs(columns: Columns) -> list[tuple[Any, Any]]:
    """Each record's intensity and demand, if the columns alternate between them."""
    names, ims = list(columns.table.frame), columns.all("im")
    alike = len({re.sub(r" ?\d+$", "", key(name)) for name in ims}) == 1
    alternate = len(names) == 2 * len(ims) and ims in (names[::2], names[1::2])
    if len(ims) < 3 or not (alike and alternate):
        return []
    return list(zip(ims, (name for name in names if name not in ims), strict=True))


def _matrix(columns: Columns, levels: Floats) -> pd.DataFrame:
    """A row for each run, with the levels along whichever side of the matrix fits them."""
    table = columns.table
    names, label = list(table.frame), _label(columns, levels)
    if label is not None:
        names.remove(label)
    ims = columns.all("im")
    if len(names) <= len(ims) or ims not in ([], [label]):
        raise table.text.contradiction("this table is no bare matrix of demands", "levels")
    demands = np.column_stack([columns.demands(name) for name in names])
    if _levels_run_down(columns, label, names, levels):
        demands, records = demands.T, np.array(names, dtype=object)
        stated = table.numbers(label) if label in columns.all("im") else None
        heading = label if stated is not None else "level"
    else:
        records = np.arange(len(demands)) if label is None else table.frame[label].to_numpy()
        headed = [to_number(str(name).rstrip(" g")) for name in names]
        # Headings such as 1, 2, 3 only number the levels.
        numbered = None in headed or (np.diff(np.array(headed, dtype=float)) == 1).all()
        stated, heading = None if numbered else np.array(headed), "level"
    if stated is not None and not np.allclose(stated, levels, rtol=0.01):
        raise table.text.contradiction("the table gives other levels", "levels")
    usual = pd.DataFrame(demands).median().to_numpy()[np.argsort(levels)]
    if usual[-1] < usual[0]:
        columns.warn("disagreement", "the demands fall as the levels rise", "check {levels}=")
    columns.used["im"] = heading
    columns.taken.update(table.frame)
    im, records = np.tile(levels, len(records)), np.repeat(records, len(levels))
    return pd.DataFrame({"im": im, "demand": demands.ravel(), "record": records})


def _label(columns: Columns, levels: Floats) -> object:
    """The column that names the rows, if there is one."""
    table = columns.table
    first = table.frame.columns[0]
    if "record" in columns.given:
        return columns.one("record")
    if first in columns.all("im") + columns.all("record") or table.is_numbering(first):
        return first
    values = pd.to_numeric(table.frame[first], errors="coerce")
    if len(values) == len(levels) and np.allclose(values, levels):
        return first
    whole = table.frame.dtypes.map(pd.api.types.is_integer_dtype)
    return first if values.isna().all() or (whole[first] and whole.sum() == 1) else None


def _levels_run_down(columns: Columns, label: object, names: list[object], levels: Floats) -> bool:
    table, count = columns.table, len(levels)
    down, across = len(table.frame) == count, len(names) == count
    if not down and not across:
        shape = f"{len(table.frame)} rows and {len(names)} columns of demands"
        raise table.text.contradiction(f"{count} entries do not fit its {shape}", "levels")
    if down != across:
        return down
    if label in columns.all("record"):
        return False
    if label in columns.all("im") or all(re.fullmatch(_SERIES, key(name)) for name in names):
        return True
    raise table.error(
        f"the matrix is square, so the levels fit both sides. Add a first column headed 'record' "
        f"if each row is a record, or headed 'level' if each is a level; {RECIPES}",
        code="ambiguous",
    )
