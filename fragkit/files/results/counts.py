"""Stripe counts and damage surveys. Each gives its rows, and the names of its states."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.files.headings import key
from fragkit.files.results.columns import Columns

_MOST_BUILDINGS = 5_000_000
_ASK_FOR_STATES = "pass {states}=, with all of them in order from no damage"
_GRADES = (
    "none|no damage|undamaged",
    "slight|minor|light",
    "moderate",
    "extensive|severe|heavy|major",
    "very heavy",
    "complete|collapse|collapsed|destroyed",
)


def read_stripes(
    columns: Columns, runs_per_level: ArrayLike | None
) -> tuple[pd.DataFrame, list[str]]:
    frame = pd.DataFrame({"im": columns.im(), "trials": _trials(columns, runs_per_level)})
    failures = [name for name in columns.all("failures") if name != columns.used.get("trials")]
    if not failures:
        columns.one("failures")
    failures.sort(key=lambda name: -columns.counts(name).sum())  # The lightest state first.
    for name in failures:
        frame[f"failures: {name}"] = counts = columns.counts(name)
        columns.table.require(counts <= frame["trials"], name, "not exceed the trials")
    columns.used["failures"] = ", ".join(map(str, failures))
    return frame, list(map(str, failures))


def _trials(columns: Columns, runs_per_level: ArrayLike | None) -> Floats:
    table = columns.table
    if runs_per_level is None:
        if not columns.all("trials"):
            advice = "pass {runs_per_level}=, or name the column with {trials}="
            raise table.ask("no column counts the runs at each level", advice)
        return columns.counts(columns.one("trials"))
    runs = checks.counts("runs_per_level", runs_per_level)
    checks.require(runs > 0, "runs_per_level", runs, "be above 0")
    runs = checks.one_or_each("runs_per_level", runs, len(table.frame))
    if (name := columns.one("trials", needed=False)) is not None:
        agree = columns.counts(name) == runs
        table.require(agree, name, "agree with the runs given", "check {runs_per_level}=")
    return runs


def read_survey(columns: Columns, states: Sequence[str] | None) -> tuple[pd.DataFrame, list[str]]:
    im, table = columns.im(), columns.table
    if not columns.all("state") and len(wide := state_columns(columns, states)) > 1:
        counts = np.column_stack([columns.counts(name) for name in wide])
        if not states:
            _require_all_states(columns, wide, counts.sum(axis=1))
        frame = pd.DataFrame(product(im, range(len(wide))), columns=["im", "state"])
        names, columns.used["count"] = list(map(str, wide)), ", ".join(map(str, wide))
    else:
        role = "collapsed" if columns.all("collapsed") and not columns.all("state") else "state"
        numbers, names = _states(columns, columns.one(role), states)
        weight, record = (columns.one(role, needed=False) for role in ("count", "record"))
        counts = np.ones(len(im)) if weight is None else columns.counts(weight)
        frame = pd.DataFrame({"im": im, "state": numbers})
        if record is not None:
            frame["record"] = table.frame[record]
    if not 0 < counts.sum() <= _MOST_BUILDINGS:
        raise table.error(f"a survey may hold from 1 to {_MOST_BUILDINGS:,} buildings")
    return frame.loc[frame.index.repeat(counts.ravel().astype(int))], names[1:]


def state_columns(columns: Columns, states: Sequence[str] | None = None) -> list[Any]:
    """Columns that each count the buildings in one state, in order. One must be no damage."""
    if states:
        return [columns.table.named(state, "states") for state in states]
    ranks = {name: rank for name in columns.table.frame if (rank := _rank(name)) is not None}
    return sorted(ranks, key=ranks.__getitem__) if 0 in ranks.values() else []


def _require_all_states(columns: Columns, wide: list[Any], totals: Floats) -> None:
    """Another column of counts may be a state with an unusual name, which must not be lost."""
    table = columns.table
    rest = table.frame.drop(columns=[*wide, columns.used["im"]]).select_dtypes("number")
    counts = [name for name in rest if (rest[name] % 1 == 0).all() and not table.is_numbering(name)]
    if doubtful := [name for name in counts if not np.array_equal(rest[name], totals)]:
        cause = f"the columns {checks.some(map(repr, doubtful))} may count a state too"
        raise table.ask(cause, _ASK_FOR_STATES)


def _states(
    columns: Columns, column: Any, states: Sequence[str] | None
) -> tuple[Floats, list[str]]:
    """Each row's state as a number, and the states' names."""
    table, cells = columns.table, columns.table.frame[column]
    table.require(cells.notna(), column, "give a state")
    is_flag = not pd.api.types.is_numeric_dtype(cells) and None in map(_rank, cells.unique())
    if column == columns.used.get("collapsed") and not states and is_flag:
        return columns.flags(column).astype(float), ["DS0", "DS1"]
    if pd.api.types.is_numeric_dtype(cells) and not states:
        numbers = columns.counts(column)
        table.require(numbers < 100, column, "be a state: 0, 1, 2 and so on")
        return numbers, [f"DS{n}" for n in range(int(numbers.max()) + 1)]
    words = list(cells.unique())
    if not states:
        usual = cells.isin([word for word in words if _rank(word) is not None])
        table.require(usual, column, "be a usual name of a state", _ASK_FOR_STATES)
        states = sorted({key(word): word for word in words[::-1]}.values(), key=_rank)  # type: ignore[arg-type]
        if _rank(states[0]) or len(set(map(_rank, states))) < len(states):
            raise table.ask("the states' order is not clear", _ASK_FOR_STATES)
    order = {key(state): n for n, state in enumerate(states)}
    places = cells.map({word: order.get(key(word), np.nan) for word in words})
    table.require(places.notna(), column, "be one of the states", _ASK_FOR_STATES)
    return places.to_numpy(dtype=float), list(states)


def _rank(state: object) -> int | None:
    if numbered := re.fullmatch(r"(?:ds|d|dg|grade) ?(\d)", key(state)):
        return int(numbered[1])
    words = re.sub("(?<!^no) damage$", "", key(state))
    return next((n for n, grade in enumerate(_GRADES) if re.fullmatch(grade, words)), None)
