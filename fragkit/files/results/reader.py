"""Read the results of analyses or of a survey from a table, finding its columns by their names."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.files.headings import key, parse_heading
from fragkit.files.ledger import INTENSITY, Ledger, doubtful_columns, labeled_measure, name_and_unit
from fragkit.files.results.columns import DEMAND, RECIPES, USUAL, Columns
from fragkit.files.results.counts import read_stripes, read_survey, state_columns
from fragkit.files.results.doubts import adds_nothing, question_repeats
from fragkit.files.results.observations import KINDS, Observations
from fragkit.files.results.runs import is_wide, read_runs
from fragkit.files.results.totals import without_totals
from fragkit.files.sources import read_text
from fragkit.files.symbols import may_be
from fragkit.files.tables import Table, as_table, parse_table, with_cell_units
from fragkit.units import conversion, question_intensity

_ADVICE = (
    "pass a column as {by}= if it splits the rows into studies, as {collapsed}= if it marks lost "
    "runs, or as {count}= if it counts buildings, and delete what does not matter"
)
Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@overload
def read_results(
    path: Source, kind: str | None = None, *, by: None = None, **options: Any
) -> Observations: ...
@overload
def read_results(
    path: Source, kind: str | None = None, *, by: str | int | Sequence[str], **options: Any
) -> dict[Any, Observations]: ...
def read_results(
    path: Source,
    kind: str | None = None,
    *,
    measure: str | None = None,
    states: Sequence[str] | None = None,
    sheet: str | None = None,
    by: str | int | Sequence[str] | None = None,
    runs_per_level: ArrayLike | None = None,
    levels: ArrayLike | None = None,
    **columns: str | int | Sequence[str] | None,
) -> Observations | dict[Any, Observations]:
    """Read a table of results, ready for ``.fit``.

    A square matrix of demands needs a first column headed ``record`` or ``level``. A row or a curve
    that sums up the others is left out with a warning. A warning also names a record that comes
    twice at one level, demands of 0 or 9999, a cloud's runs that share the largest demand, and
    drifts in percent against limits as ratios. An IDA that mixes studies is refused.

    Parameters
    ----------
    path
        A file, or a DataFrame.
    kind
        ``"cloud"``, ``"ida"``, ``"stripes"`` or ``"survey"``. By default it follows from the
        columns. IDA curves may be long, with a row for each run, or wide. Runs are
        counted at each level if the kind is ``"stripes"``.
    measure
        Such as ``"PGA [g]"``, where the heading does not give it. If the heading has another
        unit, the intensities are converted from that.
    states
        A survey's damage states in order, no damage first, where they are not the usual words.
    sheet
        One of a spreadsheet's sheets.
    by
        A column that splits the rows into separate studies, such as ``"building"``, or a list of
        them. The result is then a dict, with an entry for each of its values.
    runs_per_level
        The runs behind each row of stripes that have no column of trials: one number, or one for
        each row.
    levels
        The intensities of a bare matrix of demands, along whichever of its sides fits them.
    **columns
        A heading, or a place counted from 0, for any column without a usual name: `im`, `demand`,
        `record`, `collapsed`, `converged`, `trials`, `failures` (one, or a list), `state` and
        `count`.

    Returns
    -------
    Observations
        The rows in one form for each kind. Intensities are in the unit of `measure`, or else in
        the table's, and demands stay in the table's. With `by`, a dict of them.

    Examples
    --------
    >>> import fragkit as fk, pandas as pd
    >>> table = pd.DataFrame({"PGA (g)": [0.25, 0.5, 1.0], "n": 20, "failures": [2, 10, 18]})
    >>> data = fk.read_results(table)
    >>> data.kind, round(data.fit()[0].median, 3)
    ('stripes', 0.5)
    """
    if kind is not None and kind not in KINDS:
        raise checks.unknown("kind", kind, KINDS)
    for role in columns.keys() - USUAL.keys():
        raise checks.unknown("argument", role, USUAL)
    given = {role: name for role, name in columns.items() if name is not None}
    ladder = None if levels is None else checks.vector("levels", levels)
    if ladder is not None:  # An IDA is often given from its origin.
        checks.require(ladder >= 0, "levels", ladder, "be 0 or more")
    table = with_cell_units(_table(path, sheet))
    if by is not None:  # A grand total belongs to no group.
        table = without_totals(Columns(table, given, measure))

    def read(part: Table) -> Observations:
        found = Columns(without_totals(Columns(part, given, measure)), given, measure)
        return _observations(found, kind, states, runs_per_level, ladder)

    return read(table) if by is None else {name: read(part) for name, part in _groups(table, by)}


def _table(source: Source, sheet: str | None) -> Table:
    if not isinstance(source, pd.DataFrame):
        return parse_table(read_text(source, sheet))
    table = as_table(source)
    if sheet is not None:
        raise table.text.contradiction("it has no sheets", "sheet")
    return table


def _groups(table: Table, by: str | int | Sequence[str]) -> Iterator[tuple[Any, Table]]:
    """Each value of the columns `by`, and its rows without those columns."""
    names = [table.named(name, "by") for name in np.atleast_1d(by).tolist()]
    for name in names:
        table.require(table.frame[name].notna(), name, "name a group in every row")
    groups = table.frame.groupby(names, sort=False).ngroup().to_numpy()
    rest = Table(table.frame.drop(columns=names), table.document)
    for group, values in enumerate(table.frame[names].drop_duplicates().itertuples(False, None)):
        part, text = rest.subset(groups == group), table.text
        named = replace(text, name=f"{text.name} ({checks.some(values)})")
        group_name = values[0] if len(names) == 1 else values
        yield group_name, Table(part.frame, replace(part.document, text=named))


def _observations(
    columns: Columns,
    kind: str | None,
    states: Sequence[str] | None,
    runs_per_level: ArrayLike | None,
    levels: Floats | None,
) -> Observations:
    table = columns.table
    if runs_per_level is not None and (levels is not None or kind not in (None, "stripes")):
        raise table.text.contradiction("these are no counts of failures", "runs_per_level")
    if levels is not None and kind == "survey":
        raise table.text.contradiction("a survey is no matrix of demands", "levels")
    if kind is None:
        kind = "ida" if levels is not None else _kind(columns, runs_per_level is not None)
    is_counted = runs_per_level is not None or columns.all("trials") or not columns.all("demand")
    if kind == "stripes" and levels is None and is_counted:
        frame, names = read_stripes(columns, runs_per_level)
    elif kind == "survey":
        frame, names = read_survey(columns, states)
    else:
        frame, names = read_runs(columns, kind, levels), []
    question_repeats(columns, frame, kind)

    ledger = Ledger(table.text, table.document.notes, table.document.headings)
    label, factor = _measure(columns, ledger)
    demand = columns.used.get("demand", "")
    unit = ledger.unit(DEMAND, demand, "demand").strip("-") if "demand" in frame else ""
    # A title may give the number of runs, as in "44 records".
    sizes = {len(frame), *frame.get("trials", ()), frame.get("record", frame["im"]).nunique()}
    counted = ledger.labeled(r"\b(records|runs|ground|motions|analyses|buildings|levels)\b")
    ledger.account_for(entry for entry in counted if entry.value in sizes)
    unused = [name for name in table.frame if name not in columns.taken]
    doubts = doubtful_columns(table, unused, lambda name: adds_nothing(columns, name))
    advice = _ADVICE if doubts else ""
    for heading in (columns.used["im"], demand):
        if scale := parse_heading(heading).factor:
            doubts.append(f"the factor or logarithm {scale!r} in the heading {heading!r}")
    ledger.close(doubts, advice)

    frame = frame.assign(im=frame["im"] * factor).reset_index(drop=True)
    question_intensity(frame["im"], label)
    return Observations(kind, frame, label, columns.used, names, unused, unit)


def _measure(columns: Columns, ledger: Ledger) -> tuple[str | None, float]:
    """The intensity's measure, and the factor that takes the table's numbers to it.

    The user's may name what the table calls only "IM", and may lack the unit if the table has one.
    """
    text, heading = ledger.text, columns.used["im"]
    said, (name, declared) = parse_heading(heading), name_and_unit(columns.measure)
    if re.search(r"\d", said.factor.replace("log10", "")):
        cause = f"the heading {heading!r} has a factor; apply it, and give a plain unit"
        raise text.error(cause, code="scaled")
    if name and not may_be(said.name, name):
        raise text.contradiction(f"the file is in {said.name}, not {name}", "measure")
    unit = ledger.unit(INTENSITY, heading, "measure", declared)
    if name and not unit and re.fullmatch(r"(?i)(?!(t\w?|avg|-|geo ?mean)$)\D+", said.bracket):
        text.warn("unknown-unit", f"{heading!r} may give a unit that is not known, and is not used")
    ledger.account_for_measure(name or said.name)
    label, wanted = labeled_measure(text, name or said.name, unit or declared, columns.measure)
    return (f"{name} [{wanted}]", conversion(unit or wanted, wanted)) if wanted else (label, 1.0)


def _kind(columns: Columns, counted: bool) -> str:
    table, records = columns.table, columns.all("record")
    if counted:
        return "stripes"
    if columns.all("state") or len(state_columns(columns)) > 1:
        return "survey"
    if "failures" in columns.given or (columns.all("trials") and not columns.all("demand")):
        return "stripes"
    if is_wide(columns):
        return "ida"
    if not columns.all("demand"):
        if columns.all("collapsed") and not _holds_counts(columns, "collapsed"):
            return "survey"
        if _holds_counts(columns, "failures"):
            return "stripes"
        raise table.ask(
            f"cannot tell what the columns {checks.some(map(repr, table.frame), 12)} hold",
            "pass {kind}=, and name them with {im}=, {demand}= and so on, or pass {levels}= for a "
            f"bare matrix of demands; {RECIPES}",
        )
    # An IDA scales each record to levels of its own, so a record has several rows.
    if not records or not table.frame[records[0]].value_counts().median() > 2:
        return "cloud"
    if re.match("eq(?! ?record)|earthquake|event", key(records[0])):
        raise table.ask(
            f"rows share their {records[0]!r}",
            "if those are one record at several levels, pass {kind}='ida'; if they are different "
            "records of one earthquake, pass {kind}='cloud'",
            ["ida", "cloud"],
        )
    return "ida"


def _holds_counts(columns: Columns, role: str) -> bool:
    numbers = columns.table.frame[columns.all(role)].select_dtypes("number")
    return bool((numbers > 1).any(axis=None))
