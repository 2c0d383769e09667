"""The lines around a table of hazard. Settings are used; prose is checked against the reading."""

import re

from fragkit.errors import warn
from fragkit.files.hazards.offers import Stated, engine_measure, may_be
from fragkit.files.hazards.wording import (
    has_factor,
    measure_in_setting,
    read_wording,
    span_in_setting,
)
from fragkit.files.tables import Table
from fragkit.files.text import Text
from fragkit.units import si_unit, standard_unit

Comments = dict[int, str]
_DESIGN_LEVEL = re.compile(
    r"\d+\s*%\s*(?:\w+ )*?in \d+[\s-]*y\w*|\d+[\s-]*y\w* return period", re.I
)
_NOT_EXCEEDANCE = re.compile(r"incremental|no[nt][ -]?(cumulative|exceed)|(per|each) bin\b", re.I)
_PERIOD = re.compile(r"(?:^|[,;]\s*)(?:(?:spectral |sa[ _]?)?period|T)\s*[=:]\s*(\d[\d.]*)", re.I)


def comments_of(table: Table) -> Comments:
    """The titles, comments and remarks, by the index of their line."""
    lines = table.cells.text.lines
    return {index: lines[index].lstrip('"#%!/ ')[:2000] for index in table.cells.notes}


def settings_in(comments: Comments, text: Text) -> Stated:
    """What settings such as ``imt='PGA'``, ``investigation_time=50`` or ``units: gal`` state."""
    stated = Stated()
    for line in comments.values():
        found = [Stated(name=engine_measure(imt).name) for imt in measure_in_setting(line)]
        found += [Stated(years=years) for years in span_in_setting(line) if years]
        units = re.findall(r"""\bunits?\s*[=:]\s*['"]*([^\s,;'"]+)""", line, re.IGNORECASE)
        found += [
            Stated(unit=standard_unit(unit)) for unit in units if si_unit(unit) in ("m/s2", "m/s")
        ]
        for each in found:
            if each.name and stated.name and each.name != stated.name:
                raise text.error(f"it joins {stated.name} and {each.name}; give each its own file")
            stated = stated.joined(each, text)
    return stated


def question_comments(comments: Comments, text: Text, used: Stated, percent: bool) -> None:
    """Warn of the first line that mentions another measure, unit, kind, span or scale."""
    for index, line in comments.items():
        said = read_wording(_PERIOD.sub(r"SA(\1)", _DESIGN_LEVEL.sub("", line)))
        alike = [
            unit for unit in said.units if si_unit(unit) == si_unit(used.unit) or not used.unit
        ]
        other_measure = used.name and not any(may_be(name, used.name) for name in said.names)
        conflicts = {
            f"the levels are taken as {used.name}": said.names and other_measure,
            f"the levels are taken in {used.unit or 'no unit'}": alike and used.unit not in alike,
            f"the values are taken as kind={used.kind!r}": (
                said.kinds and used.kind not in said.kinds
            ),
            f"the values are taken to refer to {used.years or 1:g} year(s)": (
                said.years and (used.years or 1) not in said.years
            ),
            "each value is taken to count all that exceeds its level": _NOT_EXCEEDANCE.search(line),
            "no factor is applied": has_factor(line) or (said.percent and not percent),
            "SA in fragkit is 5% damped": said.dampings and 5 not in said.dampings,
        }
        if readings := [reading for reading, conflict in conflicts.items() if conflict]:
            quoted = line.strip(',;\t" ')[:120]
            warn(
                "reader",
                f"{text.name}, line {index + 1} says {quoted!r}, but {' and '.join(readings)}",
            )
            return
