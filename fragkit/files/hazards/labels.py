"""The columns beside a table's levels and values: what they state, and which curve is which."""

import re
from functools import cache
from typing import Any, NamedTuple

from fragkit.files.hazards.curves import Stated
from fragkit.files.headings import key, parse_heading
from fragkit.files.ledger import doubtful_columns
from fragkit.files.symbols import known_unit
from fragkit.files.tables import Table
from fragkit.files.text import to_number
from fragkit.files.values import cells_of
from fragkit.units import si_unit, standard_name

PLACE = r"(site )?(lon|long|lng|lat|l\w+tude)"
NAME = r"name|((custom )?site|station|location|city)( ?(id|name|code))?"
ASIDE = r"no|nr|index|row|(\w+ )?id|notes?|comments?|remarks?|depth|elev\w*|vs ?30|z\dp\w+"
SPAN = r"(investigation|exposure) (time|period)|time span"
PERIOD = r"(spectral |sa )?periods?|t"


class Label(NamedTuple):
    """What the side columns say of one row."""

    site: str
    keys: tuple[str, ...]
    stated: Stated


def typed_cells(table: Table, heading: Any) -> list[str]:
    """A column as it was typed, so that 001 stays 001."""
    if re.fullmatch(PLACE, key(heading)):  # Decimal commas would not do in "lon,lat".
        return list(map(str, table.frame[heading]))
    place = list(table.frame).index(heading) - table.frame.shape[1]
    return list(cells_of(table.document.columns[place]))


def labels_of(
    table: Table, side: list[Any], stated: Stated, keyed: list[Any]
) -> tuple[list[Label], list[str]]:
    """A label for each row, and the columns that were not used and could matter.

    `keyed` are the columns of `side` that may tell one curve from another.
    """
    columns = {heading: typed_cells(table, heading) for heading in side}
    statements = {each: said for each in side if (said := _statements(each, columns[each]))}
    keyed = [heading for heading in keyed if heading not in statements]
    place = [heading for heading in keyed if re.fullmatch(PLACE, key(heading))]
    shown = [heading for heading in keyed if re.fullmatch(NAME, key(heading))][:1] or place

    def distinct(*headings: Any) -> int:
        return len(set(zip(*(columns[each] for each in headings), strict=True))) or 1

    for heading in keyed:
        # A column joins the label if it tells apart rows that the label so far does not.
        if distinct(*shown, *statements, heading) > distinct(*shown, *statements):
            shown = [*shown, heading]
    means = [each for each in side if {cell.lower() for cell in columns[each]} == {"mean"}]
    keys = [heading for heading in side if heading in (*shown, *place, *means)]

    @cache
    def joined(*cells: str) -> Stated:
        whole = stated
        for said, cell in zip(statements.values(), cells, strict=True):
            whole = whole.joined(said[cell], table.text)
        return whole

    labels = [
        Label(
            ",".join(columns[heading][row] for heading in shown),
            tuple(columns[heading][row] for heading in keys),
            joined(*(columns[heading][row] for heading in statements)),
        )
        for row in range(len(table.frame))
    ]
    used = (*keys, *statements, *table.matching(NAME))
    return labels, doubtful_columns(table, [heading for heading in side if heading not in used])


def _statements(heading: Any, cells: list[str]) -> dict[str, Stated]:
    """What each cell states, if every cell of the column is a measure, a unit, a kind or a span."""
    if re.fullmatch(f"{ASIDE}|{NAME}|{PLACE}", key(heading)):
        return {}
    found = {}
    for cell in set(cells):
        said, number = parse_heading(cell), to_number(cell)
        in_seconds = re.fullmatch(r"([\d.,]+) ?s(ec)?", cell)
        of_periods = re.fullmatch(f"{PERIOD}|sa|imt", key(heading))
        period = to_number(in_seconds[1]) if in_seconds else number if of_periods else None
        if period is not None and 0 <= period <= 20:
            name = standard_name(f"SA({period})") if period else "PGA"
            found[cell] = Stated(name, Stated.by(parse_heading(heading)).unit)
        elif number and re.fullmatch(f"{SPAN}|years", key(heading)):
            found[cell] = Stated(years=number)
        elif si_unit(known_unit(cell)) in ("m/s2", "m/s"):
            found[cell] = Stated(unit=known_unit(cell))
        elif (said.measure or said.kind) and not (said.unread or said.factor or said.percent):
            found[cell] = Stated.by(said)
        elif key(heading) == "imt" and cell:
            found[cell] = Stated(name=standard_name(cell))
        else:
            return {}
    return found
