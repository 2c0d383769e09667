"""Any text or sheet as notes, headings and cells, each with its line."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile

from fragkit.files.headings import parse_heading
from fragkit.files.rows import Row, find_delimiter, is_comment, last_rows, regular_cells, split
from fragkit.files.symbols import SCALE_WORD, known_unit
from fragkit.files.text import MOST_NUMBERS, Text
from fragkit.files.values import JOINT, MISSING, cells_of, number

_BLOCK = 500  # Lines. More at once would keep waking the garbage collector.
_NO_UNIT = re.compile(r"|-+|text|units?|unitless|yes/no", re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"[(\[\uff08].*|%|rad(ians)?|ratio|(1/|per )y\w*|[cm]?m/s\S*|t|tons?")
_ROW_LABEL = re.compile(r"(?i)|records?|gms?|motion|id|name|site|case|event|imt|measure|period")


@dataclass(frozen=True)
class Document:
    """A file's table, and the lines of words around it.

    `headings` is empty if there are none. `columns` holds each column as blocks of joined cells.
    `indices` gives the line of each row, `notes` those of the titles, comments and remarks, and
    `heading_lines` those of the headings and of any row of units.
    """

    text: Text
    headings: list[str]
    columns: list[list[str]]
    indices: Sequence[int]
    delimiter: str | None = None
    notes: list[int] = field(default_factory=list)
    heading_lines: list[int] = field(default_factory=list)

    @cached_property
    def rows(self) -> list[list[str]]:
        return [list(row) for row in zip(*map(cells_of, self.columns), strict=True)]


@dataclass(frozen=True)
class _Shape:
    """A table's width and its columns of numbers, as most of its last rows, `sample`, have them."""

    width: int
    numeric: list[int]
    sample: list[list[str]]

    def is_data(self, cells: list[str]) -> bool:
        if len(cells) < self.width or any(cells[self.width :]):
            return False
        given = [cells[n] for n in self.numeric if not MISSING.fullmatch(cells[n])]
        return bool(given) and all(map(_is_value, given))

    def is_damaged(self, cells: list[str]) -> bool:
        """Whether a row of words and numbers is data with a slip, as against headings.

        Headings may be levels or fractiles, but only beside a heading in words, and in a wide
        table. ``SA(1.0)`` over numbers is such a heading, where ``GM1`` over names is not.
        """
        if not any(map(_is_value, cells)):
            return all(map(MISSING.fullmatch, cells)) and any(map(str.isalpha, cells))
        worded = [n for n in self.numeric if n < len(cells) and re.match(r"[^\W\d]{2}", cells[n])]
        in_words = any(n == 0 or "%" in cells[0] or cells[n].endswith((")", "]")) for n in worded)
        return len(cells) < 3 or bool(re.search(r"\d", cells[0]) and not in_words)

    def lacks_only_numbers(self, cells: list[str]) -> bool:
        """Whether a row of words is a row of data whose numbers were left out."""
        if self.numeric and all(MISSING.fullmatch(cells[n]) for n in self.numeric):
            return True
        worded = {n for n in range(self.width) if cells[n]} - set(self.numeric)
        others = [row for row in self.sample if any(map(_is_value, row))]
        return any(row[n] == cells[n] for row in others for n in worded)

    def is_remark(self, cells: list[str]) -> bool:
        """Whether a row under the table is a line of words, such as its source."""
        if any(_is_value(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
            return False  # It may be a damaged row, unless its only number is a year.
        if MISSING.fullmatch(cells[0]) or " " not in " ".join(cells).strip():
            return False
        alone = 0 in self.numeric and (not any(cells[1:]) or ": " in cells[0])
        return bool(self.numeric) and (len(cells) != self.width or alone)


def read_document(text: Text, headed: bool = False, samples: bool = False) -> Document:
    """Tell a table's headings and rows from the titles above them and the remarks below.

    If `headed`, the first full row is the headings, whatever the rows under it hold. If `samples`,
    the file is a record: its rows may be cut short, and any line that starts with a word is a note.
    """
    delimiter = find_delimiter(text)
    if not (last := last_rows(text, delimiter, 200)):
        raise text.error("there is no table in this file")
    shape = _shape([cells for _, cells in last], samples)
    first = _first_data(text, delimiter, shape, headed)
    above = list(islice(takewhile(lambda row: row[0] < first, split(text, delimiter)), 10_000))
    titles = above[-2:] if samples else above
    headings, heading_lines = _headings(text, delimiter, titles, shape, samples)
    if samples:
        start = min([first, *(n for n, row in above if all(map(MISSING.fullmatch, row)))])
    elif headings:
        start = next((n for n, row in above if n > heading_lines[-1] and not _is_units(row)), first)
    elif _heads_numbers(top := list(islice(_uncommented(text, delimiter, first), 2))):
        headings, heading_lines, start = top[0], [first], first + 1
    else:  # Titles go, but a damaged first row stays, to be refused.
        rows = ((n, row) for n, row in above if len(row) == shape.width and not is_comment(text, n))
        start = next(
            (n for n, row in rows if shape.is_damaged(row) and (delimiter or not _is_prose(row))),
            first,
        )
    stop = len(text.lines)
    while last and last[-1][0] >= start and _is_closing(last[-1][1], shape, samples):
        stop = last.pop()[0]

    notes = [n for n, _ in above if n < start and n not in heading_lines]
    columns: list[list[str]] = [[] for _ in range(shape.width)]
    indices = array("q")
    for lines, cells in _blocks(
        text, delimiter, shape, range(start, stop), headings, notes, samples
    ):
        indices.extend(lines)
        if len(indices) * shape.width > MOST_NUMBERS:
            raise text.error(f"a table may hold {MOST_NUMBERS:,} cells at most", code="too-large")
        for place, column in enumerate(columns):
            column.append(JOINT.join(cells[place :: shape.width]))
    if not indices:
        raise text.error("the table has no rows")
    notes += [n for n, _ in split(text, delimiter, stop)]
    named = headings or [""] * shape.width
    kept = [n for n in range(shape.width) if named[n] or any(cells_of(columns[n]))]
    headings, columns = (
        [" ".join(headings[n].split()) for n in kept if headings],
        [columns[n] for n in kept],
    )
    return Document(text, headings, columns, indices, delimiter, notes, heading_lines)


def _blocks(
    text: Text,
    delimiter: str | None,
    shape: _Shape,
    body: range,
    headings: list[str],
    notes: list[int],
    samples: bool,
) -> Iterator[tuple[Sequence[int], list[str]]]:
    """Some rows at a time: their lines, and their cells end to end. Comments go into `notes`."""
    width, start = shape.width, body.start
    hidden: list[int] = []
    while start < body.stop:
        end = min(start + _BLOCK, body.stop)
        if regular := regular_cells(text.lines[start:end], delimiter, width):
            yield range(start, end), regular
            start = end
            continue
        lines, block, rows, start = [], [], split(text, delimiter, start), body.stop
        for index, cells in rows:
            if index >= end:
                start = index
                break
            if is_comment(text, index):
                (hidden if shape.is_data(cells) else notes).append(index)
            elif samples and _is_closing(cells, shape, samples):
                raise text.error(f"text amid the numbers: {text.lines[index][:40]!r}", index)
            elif (len(cells) < width and not samples) or any(cells[width:]):
                cause = f"{len(cells)} cells, where the table has {width}"
                raise text.error(f"{cause}; write NaN for a missing value", index)
            elif cells != headings:
                lines.append(index)
                block += cells if len(cells) == width else (cells + [""] * width)[:width]
        if lines:
            yield lines, block
    if hidden:
        cause = f"left out {len(hidden)} rows that start like comments, from line {hidden[0] + 1}"
        text.warn("rows-left-out", cause)


def _shape(rows: list[list[str]], samples: bool) -> _Shape:
    if samples:  # A record may be shorter than its header, and its last row than the others.
        rows = [cells for cells in rows if all(map(_is_value, filter(None, cells)))] or rows
        rows = rows[:-1] or rows
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    sample = [cells for cells in rows if len(cells) == width]
    columns = enumerate(zip(*sample, strict=True))
    return _Shape(width, [n for n, column in columns if _is_numeric(column)], sample)


def _first_data(text: Text, delimiter: str | None, shape: _Shape, headed: bool) -> int:
    if shape.numeric and not headed:
        for index, cells in split(text, delimiter):
            if shape.is_data(cells) and not is_comment(text, index):
                return index
    # A table of text alone starts with its headings.
    for index, cells in split(text, delimiter):
        if _fills(cells, shape.width) and not is_comment(text, index):
            return index + 1
    return 0


def _headings(
    text: Text, delimiter: str | None, above: list[Row], shape: _Shape, samples: bool
) -> tuple[list[str], list[int]]:
    """The headings, with any row of units joined to them, and the indices of their lines."""
    width, full = shape.width, []
    for index, cells in above:
        cells = _heading_cells(text.lines[index], cells, delimiter, width)
        fits = _fills(cells, width) or (len(cells) == width and _is_units(cells))
        # Spaces and the sign of a comment part a sentence as readily as they do headings.
        doubtful = samples or delimiter is None or width == 1 or is_comment(text, index)
        if fits and not shape.is_damaged(cells) and not (doubtful and _is_prose(cells)):
            if not samples or len(cells) >= width > 1:
                full.append((index, [""] * (width - len(cells)) + cells[:width]))
    if not (plain := [row for row in full if not is_comment(text, row[0])] or full):
        return [], []
    worded = [row for row in plain if not any(map(_is_value, row[1]))]
    while len(worded) > 1 and not _is_units(row := worded[-1][1]) and shape.lacks_only_numbers(row):
        worded.pop()
    index, headings = (worded or plain)[-1]
    earlier = [row for row in (worded if len(worded) > 1 else plain) if row[0] < index]
    if earlier and _is_units(headings):
        line, names = earlier[-1]
        pairs = zip(names, headings, strict=True)
        return [_with_unit(text, index, name, unit) for name, unit in pairs], [line, index]
    return headings, [index]


def _heading_cells(line: str, cells: list[str], delimiter: str | None, width: int) -> list[str]:
    """Without the sign of a comment. Between spaces, a phrase ends at a bracket or a wider gap."""
    first = re.sub(r"^(#+|%+|!|//)\s*", "", cells[0])
    cells = cells[1:] if delimiter is None and not first else [first, *cells[1:]]
    phrases = re.split(r"\s{2,}(?![\s(\[])|(?<=[)\]])\s+", line[:2000].lstrip("#%!/ "))
    return phrases if delimiter is None and len(cells) != len(phrases) == width else cells


def _with_unit(text: Text, index: int, heading: str, cell: str) -> str:
    unit, stated = cell.strip("()[]\uff08\uff09"), parse_heading(heading).unit
    if _NO_UNIT.fullmatch(unit) or not (known_unit(unit) or _LIKE_A_UNIT.fullmatch(cell.lower())):
        return heading
    if (known_unit(unit) or unit) == stated or heading.endswith((f"({unit})", f"[{unit}]")):
        return heading
    if stated and (known_unit(unit) or unit == "%"):
        cause = f"{heading!r} stands over the unit {unit!r}; keep one"
        raise text.error(cause, index, "contradiction")
    return f"{heading} ({unit})"


def _is_units(cells: list[str]) -> bool:
    """Whether a row holds nothing but units, or two known ones and no number."""
    known = [cell for cell in cells if known_unit(cell)]
    rest = [cell.lower() for cell in cells if cell not in known and not _NO_UNIT.fullmatch(cell)]
    several = len(known) > 1 and max(map(len, known)) > 1 and not any(map(_is_value, cells))
    return several or all(map(_LIKE_A_UNIT.fullmatch, rest))


def _is_prose(cells: list[str]) -> bool:
    """Whether a row is a sentence or a setting, such as ``Unit: gal``, that only fits by chance."""
    words = re.sub(r"[(\[].*?[)\]]", "", " ".join(cells))
    has_sign = re.search(r"=|:(\s|$)", words) or "in" in cells[1:-1]
    one_number = sum(map(_is_value, cells)) == 1 and len(cells) < 8 and cells[0][:1].isalpha()
    return bool(has_sign or one_number or any(map(SCALE_WORD.fullmatch, cells)))


def _is_closing(cells: list[str], shape: _Shape, samples: bool) -> bool:
    if not samples:
        return shape.is_remark(cells)
    word = next(filter(None, cells), "")
    is_sample = re.match(r"[-+.]*\d", word) or MISSING.fullmatch(word) or shape.is_data(cells)
    return not is_sample


def _uncommented(text: Text, delimiter: str | None, start: int) -> Iterator[list[str]]:
    return (cells for index, cells in split(text, delimiter, start) if not is_comment(text, index))


def _heads_numbers(rows: list[list[str]]) -> bool:
    """Whether the first of two rows is headings that are numbers, as in ``record, 0.1, 0.2``."""
    if len(rows) < 2 or len(rows[0]) < 3:
        return False
    return bool(_ROW_LABEL.fullmatch(rows[0][0]) and all(rows[0][1:]) and rows[1][0])


def _fills(cells: list[str], width: int) -> bool:
    """Whether a row could be headings. A title has fewer cells, though it may be padded."""
    fits = bool(cells) and width - 1 <= len(cells) and not any(cells[width:])
    return fits and sum(map(bool, cells)) >= min(width, 2) - (not cells[0])


def _is_value(cell: str) -> bool:
    return number(cell) is not None and not MISSING.fullmatch(cell)


def _is_numeric(column: tuple[str, ...]) -> bool:
    given = [cell for cell in column[-40:] if not MISSING.fullmatch(cell)] or column
    return 2 * sum(map(_is_value, given)) >= len(given)
