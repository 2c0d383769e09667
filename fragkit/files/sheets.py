"""A spreadsheet as lines of text, so that every reader takes one."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.text import MOST_NUMBERS, Text, refusal


def read_sheet(name: str, data: bytes, sheet: str | None) -> Text:
    """The one visible sheet that has cells, or the one named. Semicolons part its cells."""
    try:
        with warnings.catch_warnings():  # Of styles and such, which do not matter here.
            warnings.simplefilter("ignore")
            title, rows = _chosen(name, data, sheet)
            if any(None in row for row in rows):
                _require_values(name, rows, _rows(name, _book(data, False)[title]))
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in openpyxl in many ways.
        raise refusal(name, f"cannot read this spreadsheet ({str(error)[:80]})") from None
    width = max(map(len, rows))
    if width * len(rows) > MOST_NUMBERS:
        raise refusal(name, f"a sheet may span {MOST_NUMBERS:,} cells at most", "too-large")
    return Text(name, [";".join(map(_cell, row + (None,) * (width - len(row)))) for row in rows])


def _book(data: bytes, values: bool) -> Any:
    import openpyxl  # Slow to load, so only when it is needed. It parses with defusedxml.

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)


def _chosen(name: str, data: bytes, sheet: str | None) -> tuple[str, list[tuple]]:
    sheets = {each.title: each for each in _book(data, True).worksheets}
    if sheet is not None and sheet not in sheets:
        raise Text(name, []).ask(
            str(checks.unknown("sheet", sheet, sheets)), "check {sheet}=", sheets
        )
    titles = [sheet] if sheet else [t for t in sheets if sheets[t].sheet_state == "visible"]
    filled = [title for title in titles if any(_rows(name, sheets[title]))]
    if not filled:
        raise refusal(name, "the spreadsheet is empty")
    if len(filled) > 1:
        advice = "for a table pass {sheet}=, or else save the sheet as a file of its own"
        raise Text(name, []).ask(f"it has the sheets {checks.some(filled)}", advice, filled)
    return filled[0], list(_rows(name, sheets[filled[0]]))


def _rows(name: str, sheet: Any) -> Iterator[tuple]:
    sheet.reset_dimensions()  # The size that a sheet states is often wrong.
    cells = 0
    for written in sheet.iter_rows():
        row = tuple(map(_shown, written))
        if (cells := cells + len(row)) > MOST_NUMBERS:
            raise refusal(name, f"a sheet may span {MOST_NUMBERS:,} cells at most", "too-large")
        yield row if any(cell is not None for cell in row) else ()


def _shown(cell: Any) -> object:
    """A cell that shows 50% holds 0.5, and under a heading in percent it must read as 50."""
    percent = cell.data_type == "n" and cell.value is not None
    return (
        f"{100 * cell.value:.14g}%"
        if percent and re.search(r'(?<![\\"])%', cell.number_format)
        else cell.value
    )


def _require_values(name: str, values: list[tuple], formulas: Iterator[tuple]) -> None:
    """A formula that was never worked out looks blank, and a blank can mean a collapse."""
    for line, (row, written) in enumerate(zip(values, formulas, strict=False), 1):
        for value, formula in zip(row, written, strict=False):
            if value is None and formula is not None and '""' not in str(formula):
                cause = "a formula has no stored value; open the file in a spreadsheet and save it"
                raise refusal(f"{name}, line {line}", cause)


def _cell(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    if isinstance(value, float) and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"  # So that its point cannot be taken to mark thousands.
    return '"' + text.replace('"', '""') + '"' if {";", '"'} & set(text) else text
