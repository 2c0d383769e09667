"""Split a table's text into headings and rows of cells, passing over titles and comments."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from fragkit.errors import warn
from fragkit.files.text import Text, to_number

MISSING = re.compile(r"|nan|n/?a|null|none|-+|—|#n/a|#num!|#div/0!", re.IGNORECASE)
_COMMENT = re.compile(r"(#(?![a-z/0]+[!?]|n/a)|%|!|//)", re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|[(\[][^)\]]*[)\]]|[^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])*|\S+')
_UNIT = re.compile(r"[(\[].*[)\]]|%|-?|rad|g|gal|years?|1/y\w*|[cm]?m(/s\S*)?|s", re.IGNORECASE)
_LABEL = re.compile(r"|records?|gms?|motion|id|name|site|case|event", re.IGNORECASE)
_ONE_COLUMN = "\x1f"  # A delimiter that no text holds.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Cells:
    """`headings` is empty if there are none. `indices` gives each row's line."""

    text: Text
    headings: list[str]
    rows: list[list[str]]
    indices: list[int]
    delimiter: str | None


def read_cells(text: Text, headed: bool = False) -> Cells:
    """If `headed`, the first full row is the headings, whatever the rows under it hold."""
    delimiter = _delimiter(text)
    every = [row for row in _split(text, delimiter) if any(row[1]) or text.lines[row[0]] == '""']
    rows = [row for row in every if not _is_comment(text, row)]
    if not rows:
        raise text.error("there is no table in this file")
    width, numeric = _shape(rows)
    first = next((n for n, (_, cells) in enumerate(rows) if _is_data(cells, width, numeric)), None)
    if first is None or headed:  # A table of text alone starts with its headings.
        first = next((n + 1 for n, (_, cells) in enumerate(rows) if _fills(cells, width)), 0)
    start = rows[first][0] if first < len(rows) else len(text.lines)
    above = [(index, _uncommented(cells, delimiter)) for index, cells in every if index < start]
    headings, last_title = _headings(text, above, width)
    if not headings and _heads_numbers([cells for _, cells in rows[first : first + 2]]):
        headings, last_title = rows[first][1], start
    body = [row for row in rows if row[0] > last_title and row[1] != headings]
    if not headings:  # Titles go, but a damaged first row stays, to be refused.
        body = [
            row
            for row in body
            if row[0] >= start or (len(row[1]) == width and _is_damaged_data(row[1]))
        ]
    while body and _is_remark(body[-1][1], width, numeric):
        body.pop()
    _require_whole(text, body, width)
    hidden = [
        n
        for n, cells in every
        if n > last_title and _is_comment(text, (n, cells)) and _is_data(cells, width, numeric)
    ]
    if hidden:
        cause = f"left out {len(hidden)} rows that start like comments"
        warn(f"{text.name}: {cause}, from line {hidden[0] + 1}")
    named = headings or [""] * width
    kept = [n for n in range(width) if named[n] or any(cells[n] for _, cells in body)]
    return Cells(
        text,
        [" ".join(headings[n].split()) for n in kept if headings],
        [[cells[n] for n in kept] for _, cells in body],
        [index for index, _ in body],
        delimiter,
    )


def _shape(rows: list[Row]) -> tuple[int, list[int]]:
    """The table's width and its columns of numbers, as most of its last rows have them."""
    last = [cells for _, cells in reversed(rows[-200:])]
    width = Counter(map(len, last)).most_common(1)[0][0]
    columns = zip(*(cells for cells in last if len(cells) == width), strict=True)
    return width, [n for n, column in enumerate(columns) if _is_numeric(column)]


def _require_whole(text: Text, body: list[Row], width: int) -> None:
    if not body:
        raise text.error("the table has no rows")
    for index, cells in body:
        if len(cells) < width or any(cells[width:]):
            cause = f"{len(cells)} cells, where the table has {width}"
            raise text.error(f"{cause}; write NaN for a missing value", index)


def _delimiter(text: Text) -> str | None:
    """The mark that most of the last lines hold. None stands for spaces."""
    lines = [line for line in text.lines[-400:] if line.strip() and not _COMMENT.match(line)]
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    # Where the headings too have the rows' commas and no semicolon, semicolons are mere text.
    even = len({line.count(",") for line in bare}) == 1 and "," in bare[0] and ";" not in bare[0]
    for mark in "\t,|" if even else ";\t,|":
        common = 2 * sum(mark in line for line in bare) >= max(len(bare), 1)
        if common and (mark != "," or _commas_part_cells(text, bare)):
            return mark
    spaced = 2 * sum(len(line.split()) > 1 for line in bare) > len(bare)
    return None if spaced else _ONE_COLUMN


def _commas_part_cells(text: Text, lines: list[str]) -> bool:
    """As against marking decimals, in one column or between spaces."""
    numbers = [line for line in lines if re.fullmatch(r"[-+\d,.\seEdD]*\d", line)]
    words = [word for line in numbers for word in line.split() if "," in word]
    if not words or not all(re.fullmatch(r"[-+]?\d+,\d+([eEdD][-+]?\d+)?", word) for word in words):
        return True
    if any(len(line.split()) > 1 for line in numbers):
        return False
    titles = [line for line in text.lines[:50] if re.search(r"[^\W\deEdD]", line)]
    if not titles:
        raise text.error(
            "a comma here may part two columns or mark decimals; add a row of headings"
        )
    return "," in titles[-1]


def _split(text: Text, delimiter: str | None) -> list[Row]:
    lines = ["" if re.fullmatch(r'"?sep=."?', line) else line for line in text.lines]
    if delimiter is None:
        return [
            (n, [word.strip('"') for word in _WORD.findall(line)]) for n, line in enumerate(lines)
        ]
    # A stray quotation mark in a comment must not swallow the lines after it.
    feed = (line.replace('"', "") if _COMMENT.match(line) else line + "\n" for line in lines)
    reader = csv.reader(feed, delimiter=delimiter, skipinitialspace=True, strict=False)
    rows, index = [], 0
    try:
        for cells in reader:
            rows.append((index, [cell.strip() for cell in cells]))
            if reader.line_num - index > 20:
                raise text.error("a quotation mark is never closed", index)
            index = reader.line_num
    except csv.Error as error:
        raise text.error(f"cannot split this line ({error})", index) from None
    return rows


def _is_comment(text: Text, row: Row) -> bool:
    return bool(_COMMENT.match(text.lines[row[0]].lstrip('"')))


def _uncommented(cells: list[str], delimiter: str | None) -> list[str]:
    first = re.sub(r"^(#+|%+|!|//)\s*", "", cells[0])
    return cells[1:] if delimiter is None and not first else [first, *cells[1:]]


def _is_value(cell: str) -> bool:
    return to_number(cell.rstrip("% ")) is not None or bool(
        re.fullmatch(r"[-+]?(inf|infinity|∞|[\d.,]*\d)", cell, re.I)
    )


def _is_numeric(column: tuple[str, ...]) -> bool:
    given = [cell for cell in column if not MISSING.fullmatch(cell)]
    return 2 * sum(map(_is_value, given)) >= max(len(given), 1)


def _is_data(cells: list[str], width: int, numeric: list[int]) -> bool:
    if len(cells) < width or any(cells[width:]) or not any(_is_value(cells[n]) for n in numeric):
        return False
    return all(_is_value(cells[n]) or MISSING.fullmatch(cells[n]) for n in numeric)


def _fills(cells: list[str], width: int) -> bool:
    """Whether a row could be headings. A title has fewer cells, though it may be padded."""
    filled = sum(map(bool, cells))
    return (
        width - 1 <= len(cells)
        and not any(cells[width:])
        and filled >= min(width, 2) - (not cells[0])
    )


def _headings(text: Text, above: list[Row], width: int) -> tuple[list[str], int]:
    """The headings, with any row of units joined to them, and the index of their last line."""
    full = [(n, cells) for n, cells in above if _fills(cells, width)]
    full = [(n, [""] * (width - len(cells)) + cells[:width]) for n, cells in full]
    full = [row for row in full if not _is_damaged_data(row[1])]
    plain = [row for row in full if not _is_comment(text, row)]
    plain = plain or [row for row in full if "=" not in "".join(row[1])]
    worded = [row for row in plain if not any(map(_is_value, row[1]))]
    if not plain:
        return [], -1
    index, headings = (worded or plain)[-1]
    if len(worded) > 1 and all(map(_UNIT.fullmatch, headings)):
        units = [unit.strip("()[]") for unit in headings]
        pairs = zip(worded[-2][1], units, strict=True)
        return [f"{name} ({unit})" if unit.strip("-") else name for name, unit in pairs], index
    return headings, index


def _is_damaged_data(cells: list[str]) -> bool:
    """Headings may be levels, but only after a first heading in words, and in a wide table."""
    values = sum(map(_is_value, cells))
    return values > 0 and (len(cells) < 3 or bool(re.search(r"\d", cells[0])))


def _heads_numbers(rows: list[list[str]]) -> bool:
    """Whether the first of two rows is headings that are numbers, as in ``record, 0.1, 0.2``."""
    if len(rows) < 2 or len(rows[0]) < 3:
        return False
    return bool(_LABEL.fullmatch(rows[0][0]) and all(rows[0][1:]) and rows[1][0])


def _is_remark(cells: list[str], width: int, numeric: list[int]) -> bool:
    """A line of words under the table, such as its source."""
    words = " ".join(cells).strip()
    if any(_is_value(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        return False  # It may be a damaged row, unless its only number is a year.
    if MISSING.fullmatch(cells[0]) or " " not in words:
        return False
    return bool(numeric) and (len(cells) != width or (0 in numeric and not any(cells[1:])))
