"""Turn a column's cells into numbers, flags or text.

A column comes as blocks, each a run of cells joined by `JOINT`: a string for each cell of a large
table would take ten times the memory of its file.
"""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.files.text import Text, to_number

JOINT = "\0"  # No text file holds it.
IN_NUMBERS = "-+0123456789.,eEdD"
MISSING = re.compile(r"|nan|n/?a|null|none|-+|—|#n/a|#num!|#div/0!", re.IGNORECASE)
_FLAGS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}
_INFINITE = {"inf": np.inf, "+inf": np.inf, "infinity": np.inf, "∞": np.inf, "-inf": -np.inf}
_GROUPED = {",": r"[-+]?[1-9]\d{0,2}(,\d{3})+", ".": r"[-+]?[1-9]\d{0,2}(\.\d{3})+"}


def cells_of(blocks: Iterable[str]) -> Iterator[str]:
    for block in blocks:
        yield from block.split(JOINT)


def holds_only(characters: str, text: str) -> bool:
    """Whether `text` has no other characters. It is many times as fast as a pattern."""
    return text.isascii() and not text.encode().translate(None, characters.encode())


def number(cell: str) -> float | None:
    """NaN for a cell that says that it has no value, and None for any other word."""
    if (plain := to_number(cell)) is not None:
        return plain
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([ '\u2009\u202f]\d{3})+([.,]\d+)?", cell):
        return to_number(re.sub(r"[^-\d.,]", "", cell))
    for mark, decimal in (",.", ".,"):
        if re.fullmatch(rf"{_GROUPED[mark]}([{decimal}]\d+)?", cell):
            return to_number(cell.replace(mark, ""))
    if cell.endswith("%") and (percent := to_number(cell.rstrip("% "))) is not None:
        return percent / 100
    return np.nan if MISSING.fullmatch(cell) else _INFINITE.get(cell.lower())


def typed(blocks: list[str], heading: str) -> Any:
    """Whole numbers, numbers, flags or text: the first of these that every cell can be."""
    if all(holds_only("-+0123456789\0", block) for block in blocks):
        with contextlib.suppress(ValueError, OverflowError):
            return np.fromiter(map(int, cells_of(blocks)), np.int64)
    parts = []
    for block in blocks:
        if (part := _numbers(block, "%" in heading)) is None:
            break
        parts.append(part)
    else:
        if any(cell.lower() != "none" for cell in cells_of(blocks)):
            return np.concatenate(parts)
    if all(not cell or cell.lower() in _FLAGS for cell in cells_of(blocks)):
        return np.array([_FLAGS.get(cell.lower(), np.nan) for cell in cells_of(blocks)])
    words: list[Any] = []
    for block in blocks:
        shared: dict[str, Any] = {"": np.nan}  # A name that is repeated is stored once.
        words += [shared.setdefault(cell, cell) for cell in block.split(JOINT)]
    return words


def _numbers(block: str, in_percent: bool) -> Floats | None:
    if holds_only(IN_NUMBERS + JOINT, block):
        with contextlib.suppress(ValueError):
            cells = block.replace(",", ".").replace("D", "E").replace("d", "e").split(JOINT)
            return np.array([cell or "nan" for cell in cells] if "" in cells else cells, float)
    values = []
    for cell in block.split(JOINT):
        if (value := number(cell.rstrip("% ") if in_percent else cell)) is None:
            return None
        values.append(value)
    return np.array(values)


def question_marks(text: Text, columns: list[list[str]], indices: Sequence[int]) -> None:
    """Refuse a ``1,234`` or ``1.234`` if no other cell shows whether its mark is a decimal one.

    Where no cell has a decimal comma, a point is a decimal one, and gets a warning at most.
    """
    blocks = [block for column in columns for block in column]

    def marks_decimals(mark: str) -> bool:
        digits = rf"[-+]?(\d+[{mark}]\d*|[{mark}]\d+)([eEdD][-+]?\d+)?"
        cell = re.compile(rf"(?<![^\0])(?!{_GROUPED[mark]}(?![^\0])){digits}(?![^\0])")
        return any(mark in block and cell.search(block) for block in blocks)

    mark = "." if marks_decimals(",") else ","
    if mark == "." and marks_decimals("."):
        return
    doubtful = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
    for column in columns:
        if any(mark in block for block in column):
            for row, cell in enumerate(cells_of(column)):
                if doubtful.fullmatch(cell):
                    cause = f"the {mark!r} in {cell} may mark thousands or decimals"
                    raise text.error(f"{cause}; save with plain points", indices[row], "ambiguous")
    if mark == "," and not marks_decimals("."):
        for column in columns:
            _question_points(text, column)


def _question_points(text: Text, column: list[str]) -> None:
    """Among whole numbers, 1.125 is at home beside 1 and 2; beside 500 it is not, nor is 1.100."""
    if not any("." in block for block in column):
        return
    dotted = [cell for cell in cells_of(column) if re.fullmatch(r"[-+]?\d+\.\d{3}", cell)]
    whole = [cell.lstrip("+-") for cell in cells_of(column) if re.fullmatch(r"[-+]?\d+", cell)]
    if any(len(cell) > 1 for cell in whole):
        odd = dotted
    else:
        odd = [cell for cell in dotted if cell.endswith("0") and set(whole) - {"0"}]
    if odd:
        text.warn(
            "ambiguous",
            f"{odd[0]} stands among whole numbers, and is read as {float(odd[0]):g}. If its point "
            f"marks thousands, save the file without such marks, as {odd[0].replace('.', '')}",
        )
