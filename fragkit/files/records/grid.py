"""Find the block of numbers in a plain file, and the headings above it."""

import csv
import re
from array import array
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit.errors import warn
from fragkit.files.prose import units_in_symbols
from fragkit.files.records.blocks import STRETCH, regular_rows
from fragkit.files.records.headings import are_directions, is_direction, is_time, listed_directions
from fragkit.files.text import Text, fixed_width_words, to_number
from fragkit.units import si_unit

_MOST_WORDED_LINES, _LONGEST_LINE = 2000, 1000
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # From full-width letters.
_COMMENT = ("#", "%", "!", "//")
_NOT_A_VALUE = re.compile(r"nan|[-+]?inf(inity)?|n/?a|null|#[a-z/0]+[!?]?|\*+", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """Rows of numbers laid end to end, with each row's width and the index of its line."""

    words: list[str]  # Every line of text: titles, headings, comments and closing remarks.
    headings: list[str]
    delimited: bool  # Whether a mark parts the headings, which a title's words would lack.
    values: Floats
    widths: Integers
    indices: Integers
    interruption: int | None  # The first comment that has numbers before and after it.


def read_grid(text: Text) -> Grid:
    """Commas, semicolons, tabs or spaces; decimal commas; titles, comments and empty rows."""
    text = _without_text_columns(text)
    delimiter = _delimiter(text)
    values, widths, indices = array("d"), array("q"), array("q")
    worded: list[int] = []
    for start in range(0, len(text.lines), STRETCH):
        stretch = text.lines[start : start + STRETCH]
        if (table := regular_rows(stretch, delimiter)) is not None:
            values.frombytes(table.tobytes())
            widths.extend([table.shape[1]] * len(table))
            indices.extend(range(start, start + len(table)))
            continue
        for index in range(start, start + len(stretch)):
            if (row := _row(text, index, delimiter, started=bool(widths))) is None:
                worded.append(index)
            elif row:
                values.extend(row)
                widths.append(len(row))
                indices.append(index)
    if not widths:
        example = f"; its last line is {text.lines[worded[-1]][:40]!r}" if worded else ""
        raise text.error(f"there are no rows of numbers alone in this file{example}")
    amid = [index for index in worded if indices[0] < index < indices[-1]]
    for index in amid:
        if not text.lines[index].startswith(_COMMENT):
            raise text.error(f"text amid the numbers: {text.lines[index][:40]!r}", index)
    titles = [_plain(text.lines[index]) for index in worded if index < indices[0]]
    headings = _checked_headings(text, titles, delimiter, widths[-1], indices[0])
    every = (_plain(text.lines[index][:_LONGEST_LINE]) for index in worded)
    words = list(dict.fromkeys(every))
    if len(words) > _MOST_WORDED_LINES:
        warn(
            "reader",
            f"{text.name}: only the first {_MOST_WORDED_LINES} of its lines of text were read",
        )
    return Grid(
        words[:_MOST_WORDED_LINES],
        headings,
        bool(delimiter and headings),
        np.asarray(values),
        np.asarray(widths),
        np.asarray(indices),
        amid[0] if amid else None,
    )


def _plain(line: str) -> str:
    return units_in_symbols(line.translate(_NARROW))


def _row(text: Text, index: int, delimiter: str | None, started: bool) -> list[float] | None:
    """The numbers on a line, or None for a line of text."""
    if text.lines[index] == '""':  # How pandas writes a missing value in a single column.
        raise text.error("a value is missing", index)
    cells = _cells(text.lines[index], delimiter)
    numbers = [to_number(cell) for cell in cells]
    if None not in numbers:
        return [number for number in numbers if number is not None]
    if _is_broken_row(cells, numbers, started):
        cell = cells[numbers.index(None)]
        raise text.error(f"{cell[:40]!r} is not a number" if cell else "a cell is empty", index)
    return None


def _checked_headings(
    text: Text, titles: list[str], delimiter: str | None, width: int, first: int
) -> list[str]:
    headings = _headings(titles, delimiter, width)
    numbered = any(to_number(heading) is not None for heading in headings)
    # Straight under a row of headings, this is a damaged row. Otherwise it is a title.
    if numbered and delimiter and _headings(titles[:-1], delimiter, width):
        raise text.error(f"{titles[-1][:40]!r} is neither headings nor numbers", first - 1)
    if are_directions(headings) or are_directions(headings[1:]):
        return headings
    headings = [] if numbered else headings
    # Headings of the columns' own count for more than a list of the station's components.
    if headings and (delimiter or any(re.search(r"[(\[_]", heading) for heading in headings)):
        return headings
    if width == 2 and not any(map(is_time, headings)):  # Any title may have two words.
        headings = []
    return listed_directions(titles, width) or headings


def _without_text_columns(text: Text) -> Text:
    """Drop columns of remarks, if they keep every row from being all numbers."""
    if any(map(_is_numeric, text.lines)):
        return text
    last = next((line for line in reversed(text.lines) if _has_digit(line)), "")
    delimiter = next((mark for mark in ";\t," if mark in last), None)
    if delimiter is None:
        return text
    numeric = [bool(re.match(r"[-+.]*\d", cell)) for cell in _split(last, delimiter)]
    lines = []
    telling: set[str] = set()
    for line in text.lines:
        row = _split(line, delimiter)
        kept = list(compress(row, numeric)) if len(row) == len(numeric) else row
        if kept and len(kept) < len(row) and to_number(kept[0]) is not None:
            telling.update(cell for cell in row if cell not in kept and len(telling) < 100)
        lines.append(";".join(kept))
    units = [cell for cell in telling if si_unit(cell)]
    directions = [cell for cell in telling if is_direction(cell)]
    if units or len(directions) > 1:
        listed = checks.some(sorted(units + directions))
        warn(
            "reader",
            f"{text.name}: made no use of a column of units or directions, which holds {listed}",
        )
    return replace(text, lines=lines)


def _is_broken_row(cells: list[str], numbers: list[float | None], started: bool) -> bool:
    """Whether a line that is not all numbers was meant as data. Skipping it would shift time."""
    others = [cell for cell, number in zip(cells, numbers, strict=True) if number is None]
    if any(cells) and all(not cell or _NOT_A_VALUE.fullmatch(cell) for cell in others):
        return True
    return started and bool(cells) and (numbers[0] is not None or cells[0][:1].isdigit())


def _delimiter(text: Text) -> str | None:
    """Judged from the last lines of numbers. None stands for spaces."""
    lines = [line.strip() for line in islice(filter(_is_numeric, reversed(text.lines)), 200)]
    sample = "\n".join(lines)
    for delimiter in ";|":
        if delimiter in sample:
            return delimiter
    # A decimal comma has a digit on each side, and comes once in a word with no decimal point.
    words = [word for word in sample.split() if "," in word]
    decimal = "." not in sample and all(re.fullmatch(r'"?[-+]?\d+,\d[^,]*', word) for word in words)
    if words and not decimal:
        return ","
    thousands = all(re.fullmatch(r'"?[-+]?[1-9]\d{0,2},\d{3}"?', word) for word in words)
    if words and thousands and len(words) < len(sample.split()):
        raise text.error(f"the comma in {words[0]} may mark thousands or decimals; save without it")
    if words and all(len(line.split()) == 1 for line in lines) and _counts_up(lines[::-1]):
        raise text.error("a comma here may part two columns or mark decimals; save with points")
    return "\t" if all("\t" in line and " " not in line for line in lines[1:] or lines) else None


def _is_numeric(line: str) -> bool:
    return _has_digit(line) and re.fullmatch(r'[-+.,;|"\s\deEdD]+', line) is not None


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line))


def _counts_up(lines: list[str]) -> bool:
    """Whether what stands before each comma could be a column of times or of row numbers."""
    before = [to_number(line.strip('"').split(",")[0]) or 0.0 for line in lines]
    return len(before) > 2 and before == sorted(set(before))


def _cells(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line, without the empty ones at its ends."""
    if delimiter is None:
        return fixed_width_words(line.replace('"', " "))
    cells = _split(line, delimiter)
    filled = [index for index, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _split(line: str, delimiter: str) -> list[str]:
    quoted = '"' in line and len(line) < csv.field_size_limit()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if quoted else None
    return [cell.strip() for cell in cells or line.split(delimiter)]


def _headings(titles: list[str], delimiter: str | None, width: int) -> list[str]:
    """One heading for each column, joined with a row of units if there is one; or none."""
    rows: list[list[str]] = []
    for line in reversed(titles[-2:]):
        line = line.lstrip("#%!/ ")
        if delimiter:
            cells = _cells(line, delimiter)
        else:  # A unit in brackets belongs to the word before it.
            cells = re.findall(
                r'"[^"]*"|[(\[][^)\]]*[)\]]|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?', line
            )
        if len(cells) == width - 1 and delimiter and line.lstrip('"').startswith(delimiter):
            cells = ["", *cells]
        if len(cells) != width or re.search("[=:]", line):
            break
        rows.insert(0, [cell.strip('"') for cell in cells])
    if len(rows) == 2:
        units = [unit.strip("()[]-") for unit in rows[1]]
        if all(not unit or si_unit(unit) for unit in units):
            pairs = zip(rows[0], units, strict=True)
            return [f"{name} ({unit})" if unit else name for name, unit in pairs]
    return rows[-1] if rows else []
