"""Read the results of analyses or of a survey from a table, finding its columns by their names."""

import os
import re
from collections.abc import Sequence

from fragkit import _checks as checks
from fragkit.files.results.columns import USUAL, Columns
from fragkit.files.results.counts import read_stripes, read_survey, state_columns
from fragkit.files.results.observations import KINDS, Observations
from fragkit.files.results.runs import is_wide, read_runs
from fragkit.files.sources import read_text
from fragkit.files.tables import heading_measure, key, parse_table, settle


def read_results(
    path: str | os.PathLike[str],
    kind: str | None = None,
    *,
    measure: str | None = None,
    states: Sequence[str] | None = None,
    sheet: str | None = None,
    **columns: str | int | Sequence[str] | None,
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
        `record`, `collapsed`, `converged`, `trials`, `failures` (one, or a list), `state` and
        `count`.
    """
    if kind is not None and kind not in KINDS:
        raise checks.unknown("kind", kind, KINDS)
    for role in columns.keys() - USUAL.keys():
        raise checks.unknown("argument", role, USUAL)
    given = {role: name for role, name in columns.items() if name is not None}
    text = read_text(path, sheet)
    found = Columns(parse_table(text), given, measure)
    kind = kind or _kind(found)
    if kind == "stripes":
        frame, names = read_stripes(found)
    elif kind == "survey":
        frame, names = read_survey(found, states)
    else:
        frame, names = read_runs(found, kind), []
    label, factor = settle(text, heading_measure(found.used.get("im")), measure)
    frame = frame.assign(im=frame["im"] * factor).reset_index(drop=True)
    return Observations(kind, frame, label, found.used, names)


def _kind(columns: Columns) -> str:
    table, records = columns.table, columns.all("record")
    if columns.all("state") or len(state_columns(columns)) > 1:
        return "survey"
    if "failures" in columns.given or (columns.all("trials") and not columns.all("demand")):
        return "stripes"
    if is_wide(columns):
        return "ida"
    if not columns.all("demand"):
        if columns.all("collapsed"):
            return "survey"
        raise table.error(
            f"cannot tell what the columns {checks.some(map(repr, table.frame), 12)} hold; "
            "pass kind=, and name them with im=, demand= and so on"
        )
    # An IDA takes each record up a ladder of its own, so a record has several rows.
    if not records or not table.frame[records[0]].value_counts().median() > 2:
        return "cloud"
    if re.match("eq|earthquake|event", key(records[0])):
        raise table.error(
            f"rows share their {records[0]!r}. If those are one record at several levels, pass "
            "kind='ida'; if they are different records of one earthquake, pass kind='cloud'"
        )
    return "ida"
