"""The front page of a set of reports."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fragkit.reports.wording import chance, document, intensity, passage, render
from fragkit.units import find_measure

# Columns of the summary that stand above a case's table, or inside another column's cells.
_FACTS = ("method", "site", "examples", "warnings")
_ELSEWHERE = ("row", "case", "folder", "error", "note", "expected_annual_loss", *_FACTS)
_FORMATS = {"beta": ".2f", "annual_rate": ".2e"}


def index_page(summary: pd.DataFrame, left_over: Sequence[str]) -> str:
    """A section for each case, the failed ones first. `left_over` names earlier runs' folders."""
    cases = [_case(rows) for _, rows in summary.groupby("row")]
    cases.sort(key=lambda case: not case["error"])
    written = sum(not case["error"] for case in cases)
    note = left_over_note(left_over) if left_over else ""
    body = passage("index", "index", cases, written, "site" in summary, note)
    return document("Reports", body.data, render("index", "style"))


def left_over_note(folders: Sequence[str]) -> str:
    return f"These folders hold reports of an earlier run, not of this one: {', '.join(folders)}."


def _case(table: pd.DataFrame) -> dict[str, Any]:
    """A case's first row of the summary, with the facts and the table that its section shows."""
    rows = [row.dropna().to_dict() for _, row in table.iterrows()]
    cells = [_cells(row) for row in rows]
    return rows[0] | {
        "facts": {name: _text(rows[0][name]) for name in _FACTS if rows[0].get(name)},
        "headings": list(dict.fromkeys(name for each in cells for name in each)),
        "rows": [(each, row.get("note")) for each, row in zip(cells, rows, strict=True)],
    }


def _cells(row: dict[str, Any]) -> dict[str, str]:
    """A row's cells as text. A median has its measure, and a probability its span of years."""
    cells = {
        name: _text(row[name], _FORMATS.get(name, ".4g")) for name in row if name not in _ELSEWHERE
    }
    if "median" in row and find_measure(cells.get("measure")):
        cells["median"] = intensity(row["median"], cells.pop("measure"))
    if "limit" in row and "probability" in row and "years" in row:
        stated = chance(row["probability"], row["years"])
        cells["probability"] = f"{stated} in {cells.pop('years')} years"
    return cells


def _text(value: object, style: str = ".4g") -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.15g}" if value.is_integer() else f"{value:{style}}"
