"""Read the results of analyses or of a survey from a table, finding its columns by their names."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.observations import KINDS, Observations
from fragkit.files.sources import read_text
from fragkit.files.tables import Table, heading_measure, key, parse_table, settle
from fragkit.files.text import to_number
from fragkit.units import find_measure, standard_name

Column = str | int | None
_USUAL = {
    "im": r"(im|iml|intensity|pga|pgv|p?sa|avg ?sa|sa ?avg|cav|arias|level|sat1?)\b.*",
    "demand": r".*\b(edp|demand|drift|m?idr|m?isdr?|disp\w*|ductility|rotation|response|cps)\b.*",
    "record": r"(record|rec|gm|(ground )?motion|rsn|eq|earthquake|event)( id| no| name| number)?",
    "collapsed": r"(is )?(collapsed?|failed|failure|fail)( flag)?",
    "trials": r"n|trials|total|runs|n(um|o|umber)?( of)? (gms?|records|runs|analyses|buildings)",
    "failures": r"k|z|.*(fail|collaps|exceed).*",
    "state": r"ds|state|damage|grade|damage (state|grade|level|class)",
    "count": r"n|count|number|buildings|(num|n|no|number)( of)? buildings",
}
_GRADES = (
    "none|no damage|undamaged|no",
    "slight|minor|light",
    "moderate",
    "extensive|severe|heavy|major",
    "very heavy",
    "complete|collapse|collapsed|destroyed",
)


def read_results(
    path: str | os.PathLike[str],
    kind: str | None = None,
    *,
    measure: str | None = None,
    states: Sequence[str] | None = None,
    sheet: str | None = None,
    **columns: Column | Sequence[str],
) -> Observations:
    """A table of results, ready for ``.fit``.

    Parameters
    ----------
    kind
        ``"cloud"``, ``"ida"``, ``"stripes"`` or ``"survey"``. By default it follows from the
        columns. IDA curves may be long, with a row for each run, or wide.
    measure
        Such as ``"PGA [g]"``, where the heading does not give it. If the heading has another
        unit, the intensities are converted from that.
    states
        A survey's damage states in order, no damage first, where they are not the usual words.
    sheet
        One of a spreadsheet's sheets.
    **columns
        A heading, or a place counted from 0, for any column without a usual name: `im`, `demand`,
        `record`, `collapsed`, `trials`, `failures` (one, or a list), `state` and `count`.
    """
    if kind is not None and kind not in KINDS:
        raise checks.unknown("kind", kind, KINDS)
    for role in columns.keys() - _USUAL.keys():
        raise checks.unknown("argument", role, _USUAL)
    given = {role: name for role, name in columns.items() if name is not None}
    finder = _Finder(parse_table(read_text(path, sheet)), given, measure, {})
    kind = kind or finder.guess()
    if kind == "stripes":
        frame, names = finder.stripes()
    elif kind == "survey":
        frame, names = finder.survey(states)
    else:
        frame, names = finder.runs(kind), []
    frame, label = finder.in_measure(frame)
    return Observations(kind, frame, label, finder.used, names)


@dataclass(frozen=True)
class _Finder:
    table: Table
    given: dict[str, Any]
    measure: str | None
    used: dict[str, Any]

    def all(self, role: str) -> list[Any]:
        if role in self.given:
            return [self.table.named(name) for name in np.atleast_1d(self.given[role]).tolist()]
        taken = [name for other in self.given for name in self.all(other)]
        found = [name for name in self.table.matching(_USUAL[role]) if name not in taken]
        if role == "im" and len(found) > 1 and self.measure and not any(map(_is_repeat, found)):
            wanted = (find_measure(self.measure) or [standard_name(self.measure)])[0]
            return [
                n for n in found if (heading_measure(n) or [standard_name(n)])[0] == wanted
            ] or found
        return found

    def one(self, role: str, needed: bool = True) -> Any:
        found = self.all(role)
        if len(found) > 1 or (needed and not found):
            choices = checks.some(map(repr, found or self.table.frame), 12)
            raise self.table.error(
                f"which column is the {role}? Pass {role}= with one of {choices}"
            )
        if found:
            self.used[role] = found[0]
        return found[0] if found else None

    def guess(self) -> str:
        table, records = self.table, self.all("record")
        if self.all("state") or len(self._state_columns()) > 1:
            return "survey"
        if self.all("trials") or "failures" in self.given:
            return "stripes"
        if self._wide():
            return "ida"
        if not self.all("demand"):
            if self.all("collapsed"):
                return "survey"
            raise table.error(
                f"cannot tell what the columns {checks.some(map(repr, table.frame), 12)} hold; "
                "pass kind=, and name them with im=, demand= and so on"
            )
        # An IDA takes each record up a ladder of its own, so a record has several rows.
        return "ida" if records and table.frame[records[0]].value_counts().median() > 2 else "cloud"

    def im(self, zero: bool = False) -> Floats:
        values = self.table.numbers(name := self.one("im"))
        self.table.require((values > 0) | (zero & (values == 0)), name, "be above 0")
        return values

    def stripes(self) -> tuple[pd.DataFrame, list[str]]:
        frame = pd.DataFrame({"im": self.im(), "trials": self._counts(self.one("trials"))})
        if not (failures := [name for name in self.all("failures") if name != self.used["trials"]]):
            self.one("failures")
        failures.sort(key=lambda name: -self._counts(name).sum())  # The lightest state first.
        for name in failures:
            frame[f"failures: {name}"] = counts = self._counts(name)
            self.table.require(counts <= frame["trials"], name, "not exceed the trials")
        self.used["failures"] = ", ".join(map(str, failures))
        return frame, list(map(str, failures))

    def survey(self, states: Sequence[str] | None) -> tuple[pd.DataFrame, list[str]]:
        im, table = self.im(), self.table
        numbers: Any
        if not self.all("state") and len(wide := self._state_columns(states)) > 1:
            counts = np.column_stack([self._counts(name) for name in wide])
            im, numbers = np.repeat(im, len(wide)), np.resize(np.arange(len(wide)), counts.size)
            names, self.used["count"] = list(map(str, wide)), ", ".join(map(str, wide))
        else:
            column = self.one(
                "state" if self.all("state") or not self.all("collapsed") else "collapsed"
            )
            numbers, names = self._states(column, states)
            weight = self.one("count", needed=False)
            counts = np.ones(len(im)) if weight is None else self._counts(weight)
        if not 0 < counts.sum() <= 5_000_000:
            raise table.error("a survey may hold from 1 to 5,000,000 buildings")
        frame = pd.DataFrame({"im": im, "state": numbers})
        if len(frame) == len(table.frame) and (record := self.one("record", needed=False)):
            frame["record"] = table.frame[record]
        return frame.loc[frame.index.repeat(counts.ravel().astype(int))], names[1:]

    def runs(self, kind: str) -> pd.DataFrame:
        table = self.table
        if kind == "ida" and (self._wide() or not self.all("record")):
            frame = self._unfolded()
        else:
            frame = pd.DataFrame({"im": self.im(zero=kind == "ida")})
            frame["demand"] = self._demands(self.one("demand"))
            if (flag := self.one("collapsed", needed=False)) is not None:
                table.require(np.isin(table.numbers(flag), [0, 1]), flag, "be yes or no")
                frame.loc[table.numbers(flag) == 1, "demand"] = np.inf
            if (record := self.one("record", needed=False)) is not None:
                table.require(table.frame[record].notna(), record, "name a record")
                frame["record"] = table.frame[record]
        frame = frame[frame["im"] > 0]  # An IDA curve is often given from its origin.
        if blank := int(frame["demand"].isna().sum()):
            name = os.path.basename(table.cells.text.name)
            warn(f"{name}: {blank} runs have no demand, and count as collapses")
        return frame.fillna({"demand": np.inf})

    def in_measure(self, frame: pd.DataFrame) -> tuple[pd.DataFrame, str | None]:
        found = heading_measure(self.used.get("im"))
        label, factor = settle(self.table.cells.text, found, self.measure)
        return frame.assign(im=frame["im"] * factor).reset_index(drop=True), label

    def _wide(self) -> bool:
        """Whether several columns are records, levels, or repeats of one pair of columns."""
        series = self.table.matching(r"(record|rec|gm|motion|rsn|eq) ?\d+.*|\d+( \d+)?( g)?")
        repeats = [name for name in self.all("im") if _is_repeat(name)]
        return bool(self.table.cells.headings) and (len(series) > 2 or bool(repeats))

    def _unfolded(self) -> pd.DataFrame:
        table, names, parts = self.table, list(self.table.frame), {}
        levels = {n: to_number(re.sub(r"\s*g$", "", str(n))) for n in names if table.cells.headings}
        levels = {name: level for name, level in levels.items() if level is not None}
        if len(levels) > 2 and not self.all("im"):  # A row for each record.
            label = self.one("record", needed=False)
            records = table.frame.index if label is None else table.frame[label]
            self.used["im"] = "level [g]" if str(next(iter(levels))).endswith("g") else "level"
            each = [
                {"im": a, "demand": self._demands(n), "record": records} for n, a in levels.items()
            ]
            return pd.concat(map(pd.DataFrame, each)).sort_index(kind="stable")
        if len(ims := self.all("im")) > 1 and ims == names[::2] and len(names) % 2 == 0:
            self.used["im"], self.used["demand"] = names[:2]
            for n, (im, demand) in enumerate(zip(ims, names[1::2], strict=True), 1):
                parts[n] = table.numbers(im, blanks=True), self._demands(demand)
        else:
            im = self.im(zero=True)
            parts = {name: (im, self._demands(name)) for name in names if name != self.used["im"]}
        if len(parts) < 2:
            self.one("record")
        return pd.concat(
            pd.DataFrame({"im": x, "demand": y, "record": n}) for n, (x, y) in parts.items()
        )

    def _demands(self, name: Any) -> Floats:
        values = self.table.numbers(name, blanks=True)
        self.table.require(~(values < 0), name, "not be negative; give each peak's size")
        return values

    def _counts(self, name: Any) -> Floats:
        values = self.table.numbers(name)
        self.table.require((values >= 0) & (values % 1 == 0), name, "be a count, not a share")
        return values

    def _state_columns(self, states: Sequence[str] | None = None) -> list[Any]:
        """Columns that each count the buildings in one state, in order. One must be no damage."""
        if states:
            return [self.table.named(state) for state in states]
        ranks = {name: rank for name in self.table.frame if (rank := _rank(name)) is not None}
        return sorted(ranks, key=ranks.__getitem__) if 0 in ranks.values() else []

    def _states(self, column: Any, states: Sequence[str] | None) -> tuple[Floats, list[str]]:
        """Each row's state as a number, and the states' names."""
        cells = self.table.frame[column]
        self.table.require(cells.notna(), column, "give a state")
        if pd.api.types.is_numeric_dtype(cells) and not states:
            numbers = self._counts(column)
            self.table.require(numbers < 100, column, "be a state: 0, 1, 2 and so on")
            return numbers, [f"DS{n}" for n in range(int(numbers.max()) + 1)]
        if not states:
            rule = "be a usual name of a state; pass states=, in order from no damage"
            self.table.require(cells.map(_rank).notna(), column, rule)
            states = sorted({key(cell): cell for cell in cells[::-1]}.values(), key=_rank)  # type: ignore[arg-type]
            if _rank(states[0]) or len(set(map(_rank, states))) < len(states):
                raise self.table.error(
                    "the states' order is not clear; pass states=, from no damage"
                )
        places = cells.map(key).map({key(state): n for n, state in enumerate(states)})
        self.table.require(places.notna(), column, "be one of states=")
        return places.to_numpy(dtype=float), list(states)


def _rank(state: object) -> int | None:
    if numbered := re.fullmatch(r"(?:ds|d|dg|grade) ?(\d)", key(state)):
        return int(numbered[1])
    return next((n for n, words in enumerate(_GRADES) if re.fullmatch(words, key(state))), None)


def _is_repeat(heading: object) -> bool:
    """How a table marks a heading that it has already had."""
    return bool(re.search(r" #\d+$", str(heading)))
