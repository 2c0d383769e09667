"""Read a table, however it was saved, and find its columns by name."""

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.files.cells import MISSING, Cells, read_cells
from fragkit.files.sources import read_text
from fragkit.files.text import Text, to_number
from fragkit.units import (
    Measure,
    conversion,
    find_measure,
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
_FLAGS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}
_INFINITE = {"inf": np.inf, "+inf": np.inf, "infinity": np.inf, "∞": np.inf, "-inf": -np.inf}
_GROUPED = {",": r"[-+]?[1-9]\d{0,2}(,\d{3})+", ".": r"[-+]?[1-9]\d{0,2}(\.\d{3})+"}


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> pd.DataFrame:
    """The table in a text file or an xlsx spreadsheet, with numbers as numbers.

    Titles, comments, empty rows and an unnamed index are left out. A blank is NaN, and yes and no
    are true and false. With no headings, the columns are numbered from 0. `sheet` names one of
    several sheets.
    """
    return parse_table(read_text(path, sheet)).frame


@dataclass(frozen=True)
class Table:
    """A table that remembers its file and its lines, for errors."""

    frame: pd.DataFrame
    cells: Cells

    def error(self, cause: str, row: int | None = None) -> InputError:
        return self.cells.text.error(cause, None if row is None else self.cells.indices[row])

    def named(self, wanted: object) -> Any:
        """The column that a user means, by its heading, with or without its unit, or its place."""
        for same in (str, lambda name: key(name, True), key):
            if len(found := [name for name in self.frame if same(name) == same(wanted)]) == 1:
                return found[0]
        if re.fullmatch(r"\d{1,9}", str(wanted)) and int(str(wanted)) < self.frame.shape[1]:
            return self.frame.columns[int(str(wanted))]
        raise self.error(str(checks.unknown("column", wanted, map(str, self.frame))))

    def matching(self, pattern: str) -> list[Any]:
        return [name for name in self.frame if re.fullmatch(pattern, key(name))]

    def numbers(self, name: object, blanks: bool = False, infinite: str = "inf") -> Floats:
        """A cell that matches the pattern `infinite` counts as infinity."""
        column = self.frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            words = (str(cell) for cell in column)
            read = [
                np.inf if re.fullmatch(infinite, word.lower()) else _number(word) for word in words
            ]
            if None in read:
                row = read.index(None)
                raise self.error(f"{str(column[row])[:40]!r} in {name!r} is not a number", row)
            column = pd.Series(read)
        values = column.to_numpy(dtype=float, copy=True)
        self.require(blanks | np.isfinite(values), name, "have a number")
        return values

    def is_numbering(self, name: object) -> bool:
        """Whether a column only counts the rows."""
        rows = list(range(len(self.frame) + 1))
        return self.frame[name].tolist() in (rows[:-1], rows[1:])

    def require(self, holds: Any, name: object, rule: str) -> None:
        if not np.all(holds):
            row = int(np.argmin(holds))
            raise self.error(
                f"the column {name!r} has {self.frame[name][row]}, but must {rule}", row
            )


def key(heading: object, with_unit: bool = False) -> str:
    """A heading in lower case, with single spaces between its words, and without its unit."""
    words = str(heading) if with_unit else re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", str(heading))
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", words)
    return re.sub(r"[\W_]+", " ", words.lower()).strip()


def heading_measure(heading: object) -> Measure | None:
    """The measure in ``PGA (g)``, ``SA(1.0) [m/s²]`` or ``pga_g``. A bare ``PGA`` has no unit."""
    ending = re.fullmatch(r"(.*\S)[_ ,]+([^\s_]+)", str(heading))
    if ending and not find_measure(heading) and si_unit(ending[2]) not in (None, "s"):
        return Measure(standard_name(ending[1].rstrip(",")), standard_unit(ending[2]))
    name = standard_name(str(heading))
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
        raise text.error(str(error)) from None


def _may_be(heading: str, name: str) -> bool:
    """``IM`` may be any measure, and ``Sa(T1)`` any SA, but ``PGA`` is only itself."""
    said = re.fullmatch(_SHAKING, heading, re.IGNORECASE)
    if not said or said["period"]:
        return not said or heading.lower() == name.lower()
    return name.lower().partition("(")[0].strip() == said["kind"].lower()


def parse_table(text: Text) -> Table:
    cells = read_cells(text)
    _require_one_decimal_mark(cells)
    columns: dict[Any, Any] = {}
    for place, column in enumerate(zip(*cells.rows, strict=True)):
        heading = cells.headings[place] if cells.headings else place
        values = _typed(column, str(heading))
        if re.fullmatch(r"|Unnamed: \d+", str(heading)):
            numbering = [str(n) for n in range(len(column) + 1)]
            if (
                place == 0
                and len(cells.headings) > 1
                and list(column) in (numbering[:-1], numbering[1:])
            ):
                continue
            heading = f"column {place + 1}"
        columns[f"{heading} #{place + 1}" if heading in columns else heading] = values
    return Table(pd.DataFrame(columns), cells)


def _number(cell: str) -> float | None:
    if (plain := to_number(cell)) is not None:
        return plain
    for mark, decimal in (",.", ".,"):
        if re.fullmatch(rf"{_GROUPED[mark]}([{decimal}]\d+)?", cell):
            return to_number(cell.replace(mark, ""))
    if cell.endswith("%") and (percent := to_number(cell.rstrip("% "))) is not None:
        return percent / 100
    return np.nan if MISSING.fullmatch(cell) else _INFINITE.get(cell.lower())


def _typed(column: tuple[str, ...], heading: str) -> Any:
    if all(re.fullmatch(r"[-+]?\d{1,18}", cell) for cell in column):
        return np.array(list(map(int, column)))
    bare = [cell.rstrip("% ") for cell in column] if "%" in heading else column
    numbers = [_number(cell) for cell in bare]
    if None not in numbers and any(cell.lower() != "none" for cell in column):
        return np.array(numbers, dtype=float)
    flags = [_FLAGS.get(cell.lower(), None if cell else np.nan) for cell in column]
    return np.array(flags) if None not in flags else [cell or np.nan for cell in column]


def _require_one_decimal_mark(cells: Cells) -> None:
    """Refuse ``1,234`` or ``1.234`` where the rest of the table does not settle which it is."""
    decimal: set[str] = set()
    doubtful: dict[str, tuple[str, int]] = {}
    for row, index in zip(cells.rows, cells.indices, strict=True):
        for cell in row:
            mark = "," if "," in cell else "." if "." in cell else None
            if (
                mark
                and (mark not in decimal or mark not in doubtful)
                and to_number(cell) is not None
            ):
                if re.fullmatch(_GROUPED[mark], cell):
                    doubtful.setdefault(mark, (cell, index))
                else:
                    decimal.add(mark)
    for mark, (cell, index) in doubtful.items():
        if mark not in decimal and (mark == "," or "," in decimal):
            cause = f"the {mark!r} in {cell} may mark thousands or decimals; save with plain points"
            raise cells.text.error(cause, index)
