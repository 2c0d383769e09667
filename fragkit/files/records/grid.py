"""Find the block of numbers in a plain file, and the headings above it."""

import csv
import re
from dataclasses import dataclass
from itertools import compress, islice

from fragkit.files.text import Text, fixed_width_words, to_number
from fragkit.units import si_unit

_COMMENT = ("#", "%", "!", "//")
_NOT_A_VALUE = re.compile(r"nan|[-+]?inf(inity)?|n/?a|null|#[a-z/0]+[!?]?|\*+", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """Rows of numbers with the index of each one's line, and the lines of text above them."""

    titles: list[str]
    headings: list[str]
    rows: list[list[float]]
    indices: list[int]
    interruption: int | None  # The first comment that has numbers before and after it.


def read_grid(text: Text) -> Grid:
    """Commas, semicolons, tabs or spaces; decimal commas; titles, comments and empty rows."""
    text = _without_text_columns(text)
    delimiter = _delimiter(text)
    titles: list[str] = []
    rows: list[list[float]] = []
    indices: list[int] = []
    remark = comment = None
    for index, line in enumerate(text.lines):
        cells = _cells(line, delimiter)
        numbers = [to_number(cell) for cell in cells]
        if cells and None not in numbers:
            if remark is not None:
                raise text.error(f"text amid the numbers: {text.lines[remark][:40]!r}", remark)
            rows.append([number for number in numbers if number is not None])
            indices.append(index)
        elif line == '""':  # How pandas writes a missing value in a single column.
            raise text.error("a value is missing", index)
        elif _is_broken_row(cells, numbers, started=bool(rows)):
            cell = cells[numbers.index(None)]
            raise text.error(f"{cell[:40]!r} is not a number" if cell else "a cell is empty", index)
        elif cells and not rows:
            titles.append(line)
        elif cells and line.startswith(_COMMENT):
            comment = comment or index
        elif cells:
            remark = remark or index
    if not rows:
        example = f"; its last line is {titles[-1][:40]!r}" if titles else ""
        raise text.error(f"there are no rows of numbers alone in this file{example}")
    headings = _headings(titles, delimiter, len(rows[-1]))
    if any(to_number(heading) is not None for heading in headings):
        # Straight under a row of headings, this is a damaged row. Otherwise it is a title.
        if delimiter and _headings(titles[:-1], delimiter, len(rows[-1])):
            raise text.error(f"{titles[-1][:40]!r} is neither headings nor numbers", indices[0] - 1)
        headings = []
    return Grid(titles, headings, rows, indices, comment if (comment or 0) < indices[-1] else None)


def _without_text_columns(text: Text) -> Text:
    """Drop columns of remarks, if they keep every row from being all numbers."""
    if any(map(_is_numeric, text.lines)):
        return text
    last = next((line for line in reversed(text.lines) if _has_digit(line)), "")
    delimiter = next((mark for mark in ";\t," if mark in last), None)
    if delimiter is None:
        return text
    numeric = [bool(re.match(r"[-+.]*\d", cell)) for cell in _split(last, delimiter)]
    rows = (_split(line, delimiter) for line in text.lines)
    kept = (list(compress(row, numeric)) if len(row) == len(numeric) else row for row in rows)
    return Text(text.name, [";".join(row) for row in kept])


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
    return "\t" if all("\t" in line and " " not in line for line in lines[1:]) else None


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
