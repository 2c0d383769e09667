"""Read a table, however it was saved, and find its columns."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import ArgumentError, InputError
from fragkit.files.document import Document, read_document
from fragkit.files.headings import key, parse_heading
from fragkit.files.sources import read_text
from fragkit.files.symbols import known_unit, plain, words_of
from fragkit.files.text import NUMBER, Text
from fragkit.files.values import JOINT, number, question_marks, typed
from fragkit.units import find_measure, label_of, labeled_columns

_WITH_UNIT = re.compile(rf"({NUMBER}|[-+]?\d[\d ]*(?:[.,]\d+)?) ?([^\d\s.,].*)")


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> pd.DataFrame:
    """Read the table in a text file or an xlsx spreadsheet.

    Titles, comments, empty rows and an unnamed index are left out. `sheet` names one of several
    sheets.

    A ``1.100`` among whole numbers is read as 1.1, with a warning.

    Returns
    -------
    pandas.DataFrame
        The cells, in the file's own units, with numbers as numbers. A blank is NaN, and yes and no
        are true and false. With no headings, the columns are numbered from 0.
    """
    return labeled_columns(parse_table(read_text(path, sheet)).frame)


@dataclass(frozen=True)
class Table:
    """A table that remembers its file and its lines, for errors. A `row` is a position in it."""

    frame: pd.DataFrame
    document: Document

    @property
    def text(self) -> Text:
        return self.document.text

    def line(self, row: int | None) -> int | None:
        return None if row is None else int(self.document.indices[row])

    def place(self, row: int) -> str:
        return f"{self.text.line_name} {self.document.indices[row] + 1}"

    def error(self, cause: str, row: int | None = None, code: str = "malformed") -> InputError:
        return self.text.error(cause, self.line(row), code)

    def ask(
        self, cause: str, advice: str, choices: Iterable[object] = (), row: int | None = None
    ) -> ArgumentError:
        return self.text.ask(cause, advice, choices, self.line(row))

    def subset(self, keep: Any) -> "Table":
        """The rows that `keep` flags. A column whose words have all gone becomes numbers."""
        columns = {name: _retyped(column[keep], name) for name, column in self.frame.items()}
        indices = np.asarray(self.document.indices)[keep]
        document = replace(self.document, columns=[], indices=indices)
        return Table(pd.DataFrame(columns, copy=False), document)

    def named(self, wanted: object, argument: str) -> Any:
        """The column that a user means, by its heading, with or without its unit, or its place."""
        for same in (str, lambda name: words_of(plain(name)), key):
            if len(found := [name for name in self.frame if same(name) == same(wanted)]) == 1:
                return found[0]
        if re.fullmatch(r"\d{1,9}", str(wanted)) and int(str(wanted)) < self.frame.shape[1]:
            return self.frame.columns[int(str(wanted))]
        cause = str(checks.unknown("column", wanted, map(str, self.frame)))
        raise self.ask(cause, f"check {{{argument}}}=", self.frame)

    def matching(self, pattern: str) -> list[Any]:
        return [name for name in self.frame if re.fullmatch(pattern, key(name))]

    def numbers(self, name: object, blanks: bool = False, infinite: str = "inf") -> Floats:
        """A column as floats. A cell that matches the pattern `infinite` counts as infinity."""
        column = self.frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            codes, cells = pd.factorize(column, use_na_sentinel=False)
            words = list(map(str, cells))
            read = [np.inf if re.fullmatch(infinite, w.lower()) else number(w) for w in words]
            if None in read:
                row = int(np.argmax(codes == read.index(None)))
                cause = f"{str(column[row])[:40]!r} in the column {name!r} is not a number"
                raise self.error(cause, row, "bad-value")
            column = pd.Series(np.array(read)[codes])
        values = column.to_numpy(dtype=float, copy=True)
        self.require(blanks | np.isfinite(values), name, "have a number")
        return values

    def is_numbering(self, name: object) -> bool:
        """Whether a column only counts the rows."""
        return _counts_rows(self.frame[name].to_numpy())

    def require(self, holds: Any, name: object, rule: str, advice: str = "") -> None:
        """Refuse the first row in which the column `name` breaks a rule."""
        if np.all(holds):
            return
        cell = self.frame[name][row := int(np.argmin(holds))]
        cause = f"the column {name!r} has {'a blank' if pd.isna(cell) else cell}, but must {rule}"
        raise self.ask(cause, advice, row=row) if advice else self.error(cause, row, "bad-value")


def parse_table(text: Text, samples: bool = False) -> Table:
    """The table in a text. `samples` is as for `read_document`."""
    document = read_document(text, samples=samples)
    question_marks(text, document.columns, document.indices)
    pairs = zip(document.headings or range(len(document.columns)), document.columns, strict=True)
    return Table(_frame([(name, typed(column, str(name))) for name, column in pairs]), document)


def with_cell_units(table: Table) -> Table:
    """With ``0.2 g`` in each cell of a column as 0.2, under a heading that ends in ``(g)``."""
    frame = table.frame.copy(deep=False)
    for name, column in table.frame.select_dtypes(exclude=["number", "bool"]).items():
        cells = column.dropna()
        if not any(_number_and_unit(cell)[1] for cell in cells[:20]):
            continue
        parts = {cell: _number_and_unit(cell) for cell in cells.unique()}
        units = {unit for _, unit in parts.values() if unit}
        rest = [value for value, unit in parts.values() if not unit]
        if len(units) > 1 or re.search("[1-9]", "".join(rest)) or 2 * len(rest) > len(parts):
            continue
        unit, stated = units.pop(), parse_heading(name).unit
        if stated not in ("", unit):
            cause = f"the cells of {name!r} are in {unit}; keep one unit"
            raise table.error(cause, cells.index[0], "contradiction")
        bare = {cell: value for cell, (value, _) in parts.items()}
        frame[name] = _retyped(column.astype(object).map(bare), name)
        frame = frame.rename(columns={name: name if stated else f"{name} ({unit})"})
    return Table(frame, table.document)


def _number_and_unit(cell: object) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(str(cell))
    return (found[1], known_unit(found[2])) if found and known_unit(found[2]) else (str(cell), "")


def as_table(frame: pd.DataFrame, title: str = "the DataFrame") -> Table:
    """A user's DataFrame, read as its file would be. An index that says something is a column."""
    text = Text(title, [], line_name="row")
    if frame.empty or frame.columns.nlevels > 1:
        raise text.error("a table needs rows, and one row of headings")
    for name, column in frame.items():
        if find_measure(name) and label_of(column) is None:
            cause = f"the numbers under {name!r} have changed since they got that heading"
            text.warn("stale-label", f"{cause}; if they are in another unit now, rename the column")
    headed = list(frame.columns) != list(range(frame.shape[1]))
    columns = [
        (" ".join(str(name).split()) if headed else name, _retyped(column, name))
        for name, column in frame.items()
    ]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name not in frame and (index.name or not pd.api.types.is_integer_dtype(index)):
            name = str(index.name or "")
            columns.insert(0, (name, _retyped(index.to_series(), name)))
    headings = [str(name) for name, _ in columns if headed]
    return Table(_frame(columns), Document(text, headings, [], range(len(frame))))


def _retyped(column: pd.Series, heading: object) -> Any:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    words = column.astype(object).where(column.notna(), "")
    block = JOINT.join(str(word).strip().replace(JOINT, " ") for word in words)
    return typed([block], str(heading))


def _frame(columns: list[tuple[Any, Any]]) -> pd.DataFrame:
    """With a name of its own for each column, and without an unnamed index."""
    named: dict[Any, Any] = {}
    for place, (heading, values) in enumerate(columns):
        if re.fullmatch(r"|Unnamed: \d+", str(heading)):
            if place == 0 and len(columns) > 1 and _counts_rows(values):
                continue
            heading = f"column {place + 1}"
        named[f"{heading} #{place + 1}" if heading in named else heading] = values
    return pd.DataFrame(named, copy=False)


def _counts_rows(values: Any) -> bool:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf":
        return False
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
