"""The one tokenizer: find the mark that parts a file's cells, and split its lines into rows."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice, takewhile

from fragkit.files.text import Text
from fragkit.files.values import IN_NUMBERS, holds_only

MOST_COLUMNS = 100_000
_COMMENT = re.compile(r"(#(?![a-z/0]+[!?]|n/a)|%|!|//)", re.IGNORECASE)
_BRACKETED = r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]"
_WORD = re.compile(rf'"[^"]*"|{_BRACKETED}|[^\s(\[\uff08]+(?:\s?{_BRACKETED})*|\S+')
_GROUPING = re.compile(r'["(\[\uff08]')
_DECORATION = re.compile(r'"?sep=."?|[-=_]{3}[-=_+ ]{2,}')  # Excel's hint, or a ruled line.
_ONE_COLUMN = "\x1f"  # A delimiter that no text holds.
Row = tuple[int, list[str]]
"""The index of a row's first line, and its cells."""


def find_delimiter(text: Text) -> str | None:
    """The mark that most of the last lines hold. None stands for spaces."""
    _require_narrow(text)
    filled = (line for line in reversed(text.lines) if line.strip() and not _COMMENT.match(line))
    lines = list(islice(filled, 400))[::-1]
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    # Where the headings too have the rows' commas and no semicolon, semicolons are mere text.
    even = len({line.count(",") for line in bare}) == 1 and "," in bare[0] and ";" not in bare[0]
    # Titles may have any mark in them, so rows of numbers alone decide where there are such rows.
    marks = "\t,|" if even else ";\t,|"
    if len(numeric := list(filter(is_numbers, bare))) > 2:
        bare, marks = numeric, ";\t|,"
    for mark in marks:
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
    if any(line.startswith("-0,") for line in text.lines):  # No whole number is written as -0.
        return False
    above = takewhile(lambda line: not is_numbers(line), text.lines[:200])
    titles = sorted(filter(None, above), key=lambda line: not _COMMENT.match(line))
    if not titles:
        cause = "a comma here may part two columns or mark decimals; add a row of headings"
        raise text.error(cause, code="ambiguous")
    return "," in titles[-1]  # The last one that is no comment, if there is such a one.


def _require_narrow(text: Text) -> None:
    if max(map(len, text.lines), default=0) <= MOST_COLUMNS:
        return
    for index, line in enumerate(text.lines):
        # Spaces may only pad the cells, so a run of them counts once.
        marks = re.finditer(r"[;\t|]|, *(?=\S)|(?<=[^\s,;|]) +(?=[^\s,;|])", line)
        if len(line) > MOST_COLUMNS and next(islice(marks, MOST_COLUMNS, None), None):
            cause = f"a table may have {MOST_COLUMNS:,} columns at most"
            raise text.error(cause, index, "too-large")


def split(text: Text, delimiter: str | None, start: int = 0) -> Iterator[Row]:
    """The rows that are not empty, from the line `start` on."""
    written_lines = map(text.lines.__getitem__, range(start, len(text.lines)))
    lines = ("" if _DECORATION.fullmatch(line) else line for line in written_lines)
    if delimiter is None:
        yield from (row for row in enumerate(map(_words, lines), start) if row[1])
        return
    # A stray quotation mark in a comment must not swallow the lines after it.
    feed = (
        line.replace('"', "") if '"' in line and _COMMENT.match(line) else line + "\n"
        for line in lines
    )
    reader = csv.reader(feed, delimiter=delimiter, skipinitialspace=True, strict=False)
    index = start
    try:
        for written in reader:
            cells = list(map(str.strip, written))
            if start + reader.line_num - index > 20:
                raise text.error("a quotation mark is never closed", index)
            if any(cells) or text.lines[index] == '""':
                yield index, cells
            index = start + reader.line_num
    except csv.Error as error:
        raise text.error(f"cannot split this line ({error})", index) from None


def regular_cells(lines: list[str], delimiter: str | None, width: int) -> list[str] | None:
    """The cells of these lines end to end, if each is a full row of numbers; otherwise None.

    It gives what `split` does, many times as fast.
    """
    if delimiter == _ONE_COLUMN:
        return lines if all(lines) and holds_only(IN_NUMBERS, "".join(lines)) else None
    # With a cell of its own for each line's end, one split serves, and shows every row's width.
    mark = delimiter or " "
    joined = f"{mark}\0{mark}".join([*lines, ""]).removesuffix(mark)
    if not holds_only(f"{IN_NUMBERS} \0{delimiter or chr(9)}", joined):
        return None
    cells = joined.split(delimiter)
    if cells[width :: width + 1] != ["\0"] * len(lines):
        return None
    del cells[width :: width + 1]
    cells = list(map(str.strip, cells)) if delimiter and " " in joined else cells
    return cells if all(cells) and len(cells) == width * len(lines) else None


def is_numbers(line: str) -> bool:
    """Whether a line holds numbers, the marks between them, and nothing else."""
    return holds_only(IN_NUMBERS + ';|" \t', line) and any(map(str.isdigit, line))


def _words(line: str) -> list[str]:
    if not _GROUPING.search(line):
        return line.split()
    return [word.strip('"') for word in _WORD.findall(line)]


def is_comment(text: Text, index: int) -> bool:
    return bool(_COMMENT.match(text.lines[index].lstrip('"')))


def last_rows(text: Text, delimiter: str | None, count: int) -> list[Row]:
    """Up to `count` rows from the end, comments aside."""
    start, reach = len(text.lines), 2 * count
    rows: list[Row] = []
    while start and len(rows) < count:
        start, reach = max(len(text.lines) - reach, 0), 8 * reach
        found = (row for row in split(text, delimiter, start) if not is_comment(text, row[0]))
        rows = list(deque(found, maxlen=count))
    return rows
