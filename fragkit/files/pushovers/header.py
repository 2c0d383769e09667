"""Bring the tables of SAP2000 and ETABS to a plain form, and account for titles and comments."""

import re
from dataclasses import replace
from itertools import islice

from fragkit.errors import warn
from fragkit.files.pushovers.quantities import BOTH, Quantity, is_unit
from fragkit.files.rows import find_delimiter, last_rows, split
from fragkit.files.tables import Table, key, parse_table, plain_brackets
from fragkit.files.text import Text, to_number

_TOP = 60  # The rows among which the headings are sought.
_NO_UNIT = r"(?i)|-+|%|text|unitless|yes/no|s|sec|rad|radians|g"
_PAIR = re.compile(r'(\w+)=("[^"]*"|\S+)')
FACTOR = r"(?i)\b(scaled?|factor|multipl\w+|divided|normali[sz]ed|thousands)\b|[x\u00d7*] ?10|10\^"


def plain_table(text: Text) -> Table:
    """The table, with any row of units joined to its headings."""
    text = _without_keys(text)
    delimiter, lines = find_delimiter(text), list(text.lines)
    if delimiter is None:
        width = max((len(cells) for _, cells in last_rows(text, None, 5)), default=0)
        lines[:_TOP] = [_with_phrases_quoted(line, width) for line in lines[:_TOP]]
    rows = list(islice(split(replace(text, lines=lines), delimiter), _TOP))
    for (above, headings), (index, cells) in zip(rows, rows[1:], strict=False):
        units = [plain_brackets(cell).strip("()[]") for cell in cells]
        if not _are_units(units, headings):
            continue
        if len(units) == len(headings) and not any("(" in each for each in headings):
            joined = map(_quoted, map(_with_unit, headings, units))
            lines[above], lines[index] = (delimiter or " ").join(joined), ""
        else:  # Blank cells are lost between spaces, but a unit tells which quantity it is of.
            lines[index] = f"# units = {' '.join(filter(is_unit, units))}"
        break
    return parse_table(replace(text, lines=lines))


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Nothing but units or, under headings, a unit beneath a quantity and no numbers."""
    if all(is_unit(cell) or re.fullmatch(_NO_UNIT, cell) for cell in cells):
        return any(map(is_unit, cells))
    if len(cells) != len(above) or any(to_number(cell) is not None for cell in cells):
        return False
    pairs = zip(above, cells, strict=True)
    return any(is_unit(cell) and _names_a_quantity(heading) for heading, cell in pairs)


def _names_a_quantity(heading: str) -> bool:
    return any(re.fullmatch(quantity.headings, key(heading)) for quantity in BOTH)


def _with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit and _names_a_quantity(heading) else heading


def _quoted(cell: str) -> str:
    return '"' + cell.lstrip("#% ").replace('"', "") + '"'


def _with_phrases_quoted(line: str, width: int) -> str:
    """Between spaces, a heading of several words ends at a bracket or a wider gap."""
    if re.fullmatch(r"[-=\s]+", line):
        return ""
    phrases = re.split(r"\s{2,}(?![\s(\[])|(?<=[)\]])\s+", line.lstrip("#% "))
    worded = all(re.match(r"[^\d+.-]", phrase) for phrase in phrases)
    if worded and 1 < len(phrases) == width and '"' not in line:
        return " ".join(map(_quoted, phrases))
    return line


def _without_keys(text: Text) -> Text:
    """A text file of SAP2000 names each cell, as ``Step=3``, and may hold other tables too."""
    keyed = [n for n, line in enumerate(text.lines) if "BaseForce=" in line]
    if not keyed or keyed[0] == 0:
        return text
    names = [name for name, _ in _PAIR.findall(text.lines[keyed[0]])]
    lines = [""] * len(text.lines)
    for index, line in enumerate(text.lines):
        if units := re.search(r'CurrUnits="([^"]*)"', line):
            lines[index] = f"# units = {units[1]}"
    for index in keyed:
        cells = dict(_PAIR.findall(text.lines[index]))
        lines[index] = "\t".join(cells.get(name, "") for name in names)
    lines[keyed[0] - 1] = "\t".join(names)
    return replace(text, lines=lines)


def units_in_notes(table: Table, quantity: Quantity) -> dict[str, int]:
    """The units of `quantity` in lines such as ``Units: kN, m``, each with the line's index."""
    found: dict[str, int] = {}
    for index in table.cells.notes:
        for word in _stated_units(table.cells.text.lines[index]):
            if quantity.size(word):
                found.setdefault(word, index)
    return found


def _stated_units(line: str) -> list[str]:
    # The "in" of "forces in kN" is no inch.
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?i)\bin\s+(?=[^\W\d_])(?!kip|lb)", "", line))
    measured = re.search(r"\d\s*([^\W\d_]+)", line)
    if measured and is_unit(measured[1]):  # As in "the height is 9 m".
        return []
    units = [word for word in words if is_unit(word)]
    of_both = all(any(map(quantity.size, units)) for quantity in BOTH)
    return units if of_both or re.search(r"(?i)\bunits?\b", line) else []


def warn_of_factors(table: Table) -> None:
    """A title or a comment that speaks of a factor may change what the numbers mean."""
    text = table.cells.text
    for index in table.cells.notes:
        if re.search(FACTOR, line := text.lines[index]):
            cause = f"{line.strip()[:80]!r} was not applied; a unit may hold a factor, as '1000 kN'"
            warn("reader", str(text.error(cause, index)))
