"""The files behind a path, which may be a file, a folder or a zip archive, and their text.

A spreadsheet becomes lines of text too, so that every reader takes one.
"""

import io
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.text import MOST_NUMBERS, Text, decode, refusal

MOST_BYTES = 200_000_000
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r}")
    return Path(path).expanduser()


def read_text(path: object, sheet: str | None = None) -> Text:
    """One file, which may be a spreadsheet."""
    text = load(str(as_path(path)), read_bytes(as_path(path)), sheet)
    if text.doubtful:
        text.warn("encoding", "its numbers are safe, but words may be garbled; save it as UTF-8")
    return text


def load(name: str, data: bytes, sheet: str | None = None) -> Text:
    if not data.startswith(_ZIP):
        if sheet is not None:
            raise Text(name, []).contradiction("this is not a spreadsheet", "sheet")
        return decode(name, data)
    with _opened(name, io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal(name, "this is a zip or a document; unpack it, or save it as CSV")
    return _read_sheet(name, data, sheet)


def read_bytes(path: Path, count: int = MOST_BYTES) -> bytes:
    try:
        size = path.stat().st_size
        _require_small(str(path), size)
        with path.open("rb") as file:
            return file.read(min(size or count, count))  # A pipe has no size.
    except OSError as error:
        raise refusal(path, str(error.strerror)) from None


def contents(path: Path) -> Iterator[tuple[str, Callable[[], bytes]]]:
    """The name of each file, in order, and a way to read it. Hidden files are passed over."""
    if path.is_dir():
        # Paths themselves sort without regard to case on Windows, and the order must not vary.
        for member in sorted(path.rglob("*"), key=lambda member: member.parts):
            if member.is_file() and not _hidden(member.relative_to(path)):
                yield from contents(member)
    elif path.is_file() and read_bytes(path, 4) in _ZIP:
        with _opened(str(path), path) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                yield str(path), partial(read_bytes, path)
                return
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not entry.is_dir() and not _hidden(PurePosixPath(entry.filename)):
                    yield f"{path}/{entry.filename}", partial(_unzipped, archive, entry)
    else:
        yield str(path), partial(read_bytes, path)


def _opened(name: str, file: Path | io.BytesIO) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS as error:
        raise refusal(name, f"cannot unzip it ({error})") from None
    _require_small(f"{name}, once unzipped", sum(entry.file_size for entry in archive.infolist()))
    return archive


def _unzipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size)
    except _ZIP_ERRORS as error:
        raise refusal(archive.filename, f"cannot unzip it ({error})") from None


def _hidden(path: PurePath) -> bool:
    litter = ("__MACOSX", "Thumbs.db", "desktop.ini")
    parts = set(path.parts) - {".."}
    return any(part in litter or part.startswith((".", "~$")) for part in parts)


def _require_small(name: str, size: int) -> None:
    if size > MOST_BYTES:
        cause = f"{size / 1e6:.0f} MB is over the limit of {MOST_BYTES / 1e6:.0f} MB"
        raise refusal(name, cause, "too-large")


def _read_sheet(name: str, data: bytes, sheet: str | None) -> Text:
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
        cause = str(checks.unknown("sheet", sheet, sheets))
        raise Text(name, []).ask(cause, "check {sheet}=", sheets)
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
    is_number = cell.data_type == "n" and cell.value is not None
    in_percent = is_number and re.search(r'(?<![\\"])%', cell.number_format)
    return f"{100 * cell.value:.14g}%" if in_percent else cell.value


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
