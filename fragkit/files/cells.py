"""Split a table's text into headings and cells, setting its titles and comments aside."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from fragkit.errors import warn
from fragkit.files.layout import Layout, find_layout
from fragkit.files.rows import Row, find_delimiter, is_comment, split
from fragkit.files.text import MOST_NUMBERS, Text
from fragkit.files.values import JOINT, cells_of

_BLOCK = 250  # Rows. More at once would keep waking the garbage collector.


@dataclass(frozen=True)
class Cells:
    """`headings` is empty if there are none. `indices` gives each row's line.

    `columns` holds each column as blocks of joined cells, and `notes` the lines of the titles,
    comments and remarks.
    """

    text: Text
    headings: list[str]
    columns: list[list[str]]
    indices: Sequence[int]
    delimiter: str | None = None
    notes: list[int] = field(default_factory=list)

    @cached_property
    def rows(self) -> list[list[str]]:
        return [list(row) for row in zip(*map(cells_of, self.columns), strict=True)]


def read_cells(text: Text, headed: bool = False) -> Cells:
    """If `headed`, the first full row is the headings, whatever the rows under it hold."""
    delimiter = find_delimiter(text)
    layout = find_layout(text, delimiter, headed)
    width, headings = layout.shape.width, layout.headings
    columns: list[list[str]] = [[] for _ in range(width)]
    indices = array("q")
    notes: list[int] = []
    body = _body(text, delimiter, layout, notes)
    while block := list(islice(body, _BLOCK)):
        indices.extend(index for index, _ in block)
        if len(indices) * width > MOST_NUMBERS:
            raise text.error(f"a table may hold {MOST_NUMBERS:,} cells at most")
        by_column = zip(*(cells for _, cells in block), strict=False)
        for column, cells in zip(columns, by_column, strict=False):
            column.append(JOINT.join(cells))
    if not indices:
        raise text.error("the table has no rows")
    named = headings or [""] * width
    kept = [n for n in range(width) if named[n] or any(cells_of(columns[n]))]
    headings = [" ".join(headings[n].split()) for n in kept if headings]
    return Cells(text, headings, [columns[n] for n in kept], indices, delimiter, notes)


def _body(text: Text, delimiter: str | None, layout: Layout, notes: list[int]) -> Iterator[Row]:
    """The rows of data. The index of each line of words around them goes into `notes`."""
    width = layout.shape.width
    hidden: list[int] = []
    for row in split(text, delimiter):
        index, cells = row
        if index not in layout.body:
            if index not in layout.heading_lines:
                notes.append(index)
        elif is_comment(text, index):
            (hidden if layout.shape.is_data(cells) else notes).append(index)
        elif len(cells) != width and (len(cells) < width or any(cells[width:])):
            cause = f"{len(cells)} cells, where the table has {width}"
            raise text.error(f"{cause}; write NaN for a missing value", index)
        elif cells != layout.headings:
            yield row
    if hidden:
        cause = f"left out {len(hidden)} rows that start like comments"
        warn("reader", f"{text.name}: {cause}, from line {hidden[0] + 1}")
