"""Find a pushover's rows and columns in a table, and account for the others."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.pushovers.header import FACTOR, units_in_notes
from fragkit.files.pushovers.quantities import BOTH, Quantity, split_heading
from fragkit.files.tables import Table, key, plain_brackets

_CASE = r"(load|output|pushover|analysis)? ?case( name)?|direction|dir|(load )?pattern|curve"
_STEP = r"(load )?(step|increment)( ?(num|number|no))?"
_HINGE_STATE = "(a|b|c|d|e|io|ls|cp)"
_HARMLESS = (
    rf"{_CASE}|{_STEP}|point|no|index|id|(case|step) type|(pseudo ?)?time|load factor|lambda"
    rf"|{_HINGE_STATE} ?(to)? ?{_HINGE_STATE}?|beyond ?{_HINGE_STATE}|total( hinges)?"
    r"|.*drift.*|v w|.*coeff.*|sd|sa|spectral .*|(note|remark|comment|label|event)s?"
)


def one_case(table: Table, case: object) -> Table:
    """The rows of one push."""
    named = table.matching(_CASE)
    if case is not None and not named:
        raise table.ask("no column names the load cases; leave out case=", "case")
    if named:
        labels = table.frame[named].ffill().astype(str).agg(" ".join, axis=1)
        labels = labels.groupby(labels.str.lower()).transform("first")
        cases = list(labels.unique())
        if case is not None:
            meant = [each for each in cases if each.lower() == str(case).strip().lower()]
            if not meant:
                raise table.ask(str(checks.unknown("case", case, cases)), "case", cases)
            table = table.subset((labels == meant[0]).to_numpy())
        elif len(cases) > 1:
            cause = f"it holds the cases {checks.some(cases, 12)}; choose one with case="
            raise table.ask(cause, "case", cases)
    for name in table.matching(_STEP):
        steps = pd.to_numeric(table.frame[name], errors="coerce").to_numpy()
        if (again := np.diff(steps) < 0).any() and not again.all():
            cause = "the steps start again here, so it holds several curves; keep one"
            raise table.error(cause, int(np.argmax(again)) + 1)
    return table


def find_column(table: Table, quantity: Quantity, chosen: object) -> Any:
    argument = quantity.argument
    if chosen is not None:
        return table.named(chosen, argument)
    if not table.cells.headings:
        return _by_position(table, quantity)
    fitting = [name for name in table.frame if _heads(name, quantity)]
    fitting = [n for n in fitting if re.fullmatch(quantity.preferred, _words(n))] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        cause = f"any of {checks.some(map(repr, fitting))} may be the {quantity.name}"
    else:
        cause = f"none of {checks.some(map(repr, table.frame), 12)} is a {quantity.name}"
        if table.matching(r".*(drift|coeff|ratio|v w).*"):
            cause += ". A ratio needs what it is a share of as its unit, such as '9 m' or '2700 kN'"
    raise table.ask(f"{cause}; name the column with {argument}=", argument, fitting or table.frame)


def _words(heading: object) -> str:
    return key(split_heading(plain_brackets(re.sub(r" #\d+$", "", str(heading))))[0], True)


def _heads(heading: object, quantity: Quantity) -> bool:
    unit = split_heading(plain_brackets(heading))[1]
    of_the_other = any(other.size(unit) for other in BOTH if other is not quantity)
    return bool(re.fullmatch(quantity.headings, _words(heading))) and not of_the_other


def _by_position(table: Table, quantity: Quantity) -> Any:
    """Of two bare columns, the first is the displacement if the curve then softens."""
    names = list(table.frame)
    if len(names) == 2 and _softens(*(table.numbers(name) for name in names)):
        return names[BOTH.index(quantity)]
    raise table.ask(
        f"it has {len(names)} columns and no headings, and they are not plainly a displacement and "
        "then a shear; number them from 0 with displacement= and shear=. An OpenSees recorder "
        "starts with the load factor, so give reactions=, the file of the base reactions, or "
        "displacement=1, shear=0 and the pattern's whole force as the unit, force_unit='250 kN'",
        quantity.argument,
        names,
    )


def _softens(u: Floats, force: Floats) -> bool:
    u, force = np.abs(u), np.abs(force)
    early = int(np.argmax(force >= 0.5 * force.max()))
    return bool(force[early] * u.max() > 1.05 * force[u.argmax()] * u[early])


def unit_size(table: Table, name: object, quantity: Quantity, declared: str | None) -> float:
    """The size in SI of a column's unit. What the caller declares must agree with the file."""
    argument = quantity.unit_argument
    words, in_heading = split_heading(plain_brackets(re.sub(r" #\d+$", "", str(name))))
    stated = list(units_in_notes(table, quantity))
    if in_heading or re.search(FACTOR, words):
        understood = quantity.size(in_heading) and not re.search(FACTOR, words)
        stated = [in_heading, *stated] if understood else []
    sizes = {quantity.size(unit) for unit in stated}
    if len(sizes) > 1:
        raise table.error(f"the {quantity.argument} is said to be in {' and in '.join(stated)}")
    if declared is not None:
        size = quantity.declared(declared)
        bare = declared.strip().lstrip("0123456789.+-eE ")
        if sizes and sizes != {quantity.size(bare)}:
            cause = f"the {quantity.argument} is in {stated[0]}, not {declared}; check {argument}="
            raise table.ask(cause, argument)
        return size
    if not sizes:
        cause = f"the column {name!r} has no unit that is known here"
        raise table.ask(f"{cause}; give {argument}=, one of {', '.join(quantity.units)}", argument)
    return float(sizes.pop() or 0)


def warn_of_unused(table: Table, used: Collection[Any], chosen: list[Quantity]) -> None:
    """Columns like one that the caller has `chosen` were passed over on purpose."""
    if not table.cells.headings and chosen:
        return
    unused = [
        name
        for name in table.frame
        if name not in used
        and not re.fullmatch(_HARMLESS, _words(name))
        and not any(_heads(name, quantity) for quantity in chosen)
    ]
    if unused:
        warn(
            "reader",
            f"{table.cells.text.name}: the curve is {' and '.join(map(repr, used))}; "
            f"{checks.some(map(repr, unused))} was not used",
        )
