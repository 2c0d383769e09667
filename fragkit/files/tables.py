"""Read a table, however it was saved, and find its columns by name."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import ArgumentError, ChoiceError, InputError, warn
from fragkit.files.cells import Cells, read_cells
from fragkit.files.sources import read_text
from fragkit.files.text import Text
from fragkit.files.values import JOINT, doubtful_mark, number, typed
from fragkit.units import (
    Measure,
    conversion,
    find_measure,
    label_of,
    labeled_columns,
    parse_measure,
    si_unit,
    standard_name,
    standard_unit,
)

INTENSITY = (
    r"(im|iml|intensity|pga|pgv|p?sa|avg ?sa|sa ?avg|cav|arias|level|sat1?|spectral acc\w*"
    r"|peak ground \w+)\d*\b.*"
)
_SHAKING = r"(?P<kind>PGA|PGV|AvgSA|SA)\s*(?P<period>\([\d., ]+\))?(\(T\w*\))?"
_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d\u3010\u3011\uff05\uff0f", "()[][]%/")


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> pd.DataFrame:
    """The table in a text file or an xlsx spreadsheet, with numbers as numbers.

    Titles, comments, empty rows and an unnamed index are left out. A blank is NaN, and yes and no
    are true and false. With no headings, the columns are numbered from 0. `sheet` names one of
    several sheets.
    """
    return labeled_columns(parse_table(read_text(path, sheet)).frame)


@dataclass(frozen=True)
class Table:
    """A table that remembers its file and its lines, for errors. A `row` is a position in it."""

    frame: pd.DataFrame
    cells: Cells

    def error(self, cause: str, row: int | None = None) -> InputError:
        return self.cells.text.error(cause, None if row is None else self.line(row))

    def ask(
        self, cause: str, argument: str, choices: Iterable[object] = (), row: int | None = None
    ) -> ArgumentError:
        """An error that `argument` would settle, with one of `choices` if there are any."""
        message, listed = str(self.error(cause, row)), list(choices)
        return (
            ChoiceError(message, argument, listed) if listed else ArgumentError(message, argument)
        )

    def line(self, row: int) -> int:
        return int(self.cells.indices[row])

    def place(self, row: int) -> str:
        return f"{self.cells.text.line_name} {self.line(row) + 1}"

    def subset(self, keep: Any) -> "Table":
        """The rows that `keep` flags. A column whose words have all gone becomes numbers."""
        columns = [(name, _retyped(column[keep], name)) for name, column in self.frame.items()]
        cells = replace(self.cells, columns=[], indices=np.asarray(self.cells.indices)[keep])
        return Table(pd.DataFrame(dict(columns), copy=False), cells)

    def named(self, wanted: object, argument: str = "") -> Any:
        """The column that a user means, by its heading, with or without its unit, or its place."""
        for same in (str, lambda name: key(name, True), key):
            if len(found := [name for name in self.frame if same(name) == same(wanted)]) == 1:
                return found[0]
        if re.fullmatch(r"\d{1,9}", str(wanted)) and int(str(wanted)) < self.frame.shape[1]:
            return self.frame.columns[int(str(wanted))]
        cause = str(checks.unknown("column", wanted, map(str, self.frame)))
        raise self.ask(cause, argument, self.frame) if argument else self.error(cause)

    def matching(self, pattern: str) -> list[Any]:
        return [name for name in self.frame if re.fullmatch(pattern, key(name))]

    def numbers(self, name: object, blanks: bool = False, infinite: str = "inf") -> Floats:
        """A cell that matches the pattern `infinite` counts as infinity."""
        column = self.frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            codes, words = pd.factorize(column, use_na_sentinel=False)
            read = [
                np.inf if re.fullmatch(infinite, word.lower()) else number(word)
                for word in map(str, words)
            ]
            if None in read:
                row = int(np.argmax(codes == read.index(None)))
                raise self.error(f"{str(column[row])[:40]!r} in {name!r} is not a number", row)
            column = pd.Series(np.array(read)[codes])
        values = column.to_numpy(dtype=float, copy=True)
        self.require(blanks | np.isfinite(values), name, "have a number")
        return values

    def is_numbering(self, name: object) -> bool:
        """Whether a column only counts the rows."""
        return _counts_rows(self.frame[name].to_numpy())

    def require(self, holds: Any, name: object, rule: str, argument: str = "") -> None:
        if not np.all(holds):
            row = int(np.argmin(holds))
            cell = self.frame[name][row]
            cause = (
                f"the column {name!r} has {'a blank' if pd.isna(cell) else cell}, but must {rule}"
            )
            raise self.ask(cause, argument, row=row) if argument else self.error(cause, row)


def plain_brackets(heading: object) -> str:
    """With the full-width brackets of East Asian text as plain ones."""
    return str(heading).translate(_BRACKETS)


def key(heading: object, with_unit: bool = False) -> str:
    """A heading in lower case, with single spaces between its words, and without its unit."""
    words = plain_brackets(heading)
    if not with_unit:
        words = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", words)
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", words)
    return re.sub(r"[\W_]+", " ", words.lower()).strip()


def heading_measure(heading: object) -> Measure | None:
    """The measure in ``PGA (g)``, ``SA(1.0) [m/s²]`` or ``pga_g``. A bare ``PGA`` has no unit."""
    heading = plain_brackets(heading)
    ending = re.fullmatch(r"(.*?\S)(?: in|[_ ,/])[_ ,]*([^\s_]+)", heading)
    if ending and not find_measure(heading) and si_unit(ending[2]) not in (None, "s"):
        return Measure(standard_name(ending[1].rstrip(",")), standard_unit(ending[2]))
    name = standard_name(heading)
    return find_measure(heading) or (
        Measure(name, "") if re.fullmatch(_SHAKING, name, re.I) else None
    )


def settle(text: Text, found: Measure | None, wanted: str | None) -> tuple[str | None, float]:
    """The measure to use, and the factor to it, from the file's and the user's.

    The user's may name what the file calls only "IM", and may lack the unit if the file has one.
    """
    try:
        unit = found.unit if found else ""
        if wanted is None:
            return (str(parse_measure(str(found))) if unit else None), 1.0
        asked = parse_measure(wanted if find_measure(wanted) or not unit else f"{wanted} [{unit}]")
        if found and not _may_be(found.name, asked.name):
            raise InputError(f"the file is in {found.name}, not {asked.name}; check measure=")
        return str(asked), conversion(unit or asked.unit, asked.unit)
    except InputError as error:
        raise ArgumentError(str(text.error(str(error))), "measure") from None


def _may_be(heading: str, name: str) -> bool:
    """``IM`` may be any measure, and ``Sa(T1)`` any SA, but ``PGA`` is only itself."""
    said = re.fullmatch(_SHAKING, heading, re.IGNORECASE)
    if not said or said["period"]:
        return not said or heading.lower() == name.lower()
    return name.lower().partition("(")[0].strip() == said["kind"].lower()


def parse_table(text: Text) -> Table:
    cells = read_cells(text)
    if doubt := doubtful_mark(cells.columns):
        mark, cell, row = doubt
        cause = f"the {mark!r} in {cell} may mark thousands or decimals; save with plain points"
        raise text.error(cause, cells.indices[row])
    headings = cells.headings or range(len(cells.columns))
    pairs = zip(headings, cells.columns, strict=True)
    return Table(_frame([(name, typed(column, str(name))) for name, column in pairs]), cells)


def as_table(frame: pd.DataFrame) -> Table:
    """A user's DataFrame, read as its file would be. An index that says something is a column."""
    text = Text("the DataFrame", [], line_name="row")
    if frame.empty or frame.columns.nlevels > 1:
        raise text.error("a table needs rows, and one row of headings")
    for name, column in frame.items():
        if find_measure(name) and label_of(column) is None:
            warn(
                "reader",
                f"the numbers under {name!r} have changed since they got that heading; if they are "
                "in another unit now, rename the column",
            )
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
    return Table(_frame(columns), Cells(text, headings, [], range(len(frame))))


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
