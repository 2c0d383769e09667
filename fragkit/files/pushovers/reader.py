"""Read a pushover curve."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.pushovers.columns import find_column, one_case, unit_size, warn_of_unused
from fragkit.files.pushovers.header import plain_table, warn_of_factors
from fragkit.files.pushovers.quantities import BOTH, DISPLACEMENT, SHEAR
from fragkit.files.sources import read_text
from fragkit.files.tables import Table
from fragkit.structures.buildings.capacity import forward

Column = str | int
_FARTHEST = 20.0  # m. Assumed: no roof is pushed further.


def read_pushover(
    path: str | os.PathLike[str],
    length_unit: str | None = None,
    force_unit: str | None = None,
    *,
    displacement: Column | None = None,
    shear: Column | Sequence[Column] | None = None,
    case: str | None = None,
    reactions: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
) -> tuple[Floats, Floats]:
    """The roof displacement, m, and the base shear, N: the first arguments of `from_pushover`.

    It reads a text table or a spreadsheet, the tables of SAP2000 and ETABS, and the recorders of
    OpenSees. Every row is kept, and a push in the negative direction is turned positive. A warning
    names any column or factor that might matter and was not used.

    Parameters
    ----------
    length_unit, force_unit
        Needed if the file does not state them: m, cm, mm, in or ft, and N, daN, kN, MN, kgf, tonf
        (metric), lbf or kip. A factor may stand first, so a column of load factors on a pattern of
        250 kN is in ``"250 kN"``, and a drift ratio of a building 9 m high is in ``"9 m"``.
    displacement, shear
        The columns, by heading or by number from 0, if their headings leave a doubt. Several
        columns of shear are added.
    case
        One of several load cases.
    reactions
        For OpenSees: the recorder of the base's reactions along the push, whose columns are added.
        `path` is then the recorder of the roof's displacement.
    sheet
        One of a spreadsheet's several sheets.
    """
    table = one_case(plain_table(read_text(path, sheet)), case)
    if reactions is None:
        forces, moved = table, find_column(table, DISPLACEMENT, displacement)
        pushed = _named(table, shear) or [find_column(table, SHEAR, None)]
        if moved in pushed:
            raise table.ask(f"{moved!r} cannot be both the displacement and the shear", "shear")
        pairs = zip(BOTH, (displacement, shear), strict=True)
        warn_of_unused(table, [moved, *pushed], [q for q, given in pairs if given is not None])
        table = forces = _without_blank_end(table, [moved, *pushed])
    else:
        forces = plain_table(read_text(reactions))
        moved, pushed = _recorded_columns(table, forces, displacement, shear)
        warn_of_factors(forces)
    warn_of_factors(table)
    u = table.numbers(moved) * unit_size(table, moved, DISPLACEMENT, length_unit)
    parts = [forces.numbers(name) * unit_size(forces, name, SHEAR, force_unit) for name in pushed]
    name = f"{table.cells.text.name}: the largest displacement"
    checks.question(name, np.abs(u).max(), "m", high=_FARTHEST, others={"mm": 1e-3, "cm": 0.01})
    return forward(u), forward(np.sum(parts, axis=0))


def _named(table: Table, shear: Column | Sequence[Column] | None) -> list[Any]:
    given: Any = [] if shear is None else np.atleast_1d(np.array(shear, dtype=object))
    return [table.named(each, "shear") for each in given]


def _without_blank_end(table: Table, names: list[Any]) -> Table:
    """Of curves that stand side by side, the shorter one ends in blanks."""
    filled = table.frame[names].notna().any(axis=1).to_numpy()
    if not filled.any():
        raise table.error(f"the columns {checks.some(map(repr, names))} are empty")
    return table.subset(np.logical_or.accumulate(filled[::-1])[::-1])


def _recorded_columns(
    roof: Table, base: Table, displacement: Column | None, shear: Column | Sequence[Column] | None
) -> tuple[Any, list[Any]]:
    """With ``-time``, both recorders start with the same column, which is the load factor."""
    if len(roof.frame) != len(base.frame):
        raise base.error(
            f"it has {len(base.frame)} rows, and {roof.cells.text.name} has {len(roof.frame)}; "
            "both recorders must cover the same steps"
        )
    moves, forces = list(roof.frame), list(base.frame)
    factor = roof.numbers(moves[0])
    timed = min(len(moves), len(forces)) > 1 and np.allclose(factor, base.numbers(forces[0]), 1e-4)
    if timed:
        moves, forces = moves[1:], forces[1:]
    if displacement is None and len(moves) > 1:
        cause = f"any of the columns {checks.some(moves)} may be the roof's; give displacement="
        raise roof.ask(cause, "displacement", moves)
    moved = moves[0] if displacement is None else roof.named(displacement, "displacement")
    if shear is not None:
        return moved, _named(base, shear)
    total = np.sum([base.numbers(name) for name in forces], axis=0)
    if timed and not _in_proportion(total, factor):
        cause = "its columns do not add up to a shear that follows the load factor"
        raise base.ask(f"{cause}; list the reactions along the push with shear=", "shear", forces)
    if not timed and len(forces) > 1:
        warn(
            "reader",
            f"{base.cells.text.name}: all {len(forces)} columns were added, as reactions along the "
            "push; to confirm that or to choose some, list them with shear=",
        )
    return moved, forces


def _in_proportion(total: Floats, factor: Floats) -> bool:
    top = int(np.argmax(np.abs(total)))
    pushed = np.abs(total) > 0.05 * abs(total[top])  # Gravity's steps have a factor, and no shear.
    gap = np.abs(total * factor[top] - factor * total[top])[pushed]
    return bool(pushed.any() and gap.max() <= 0.02 * abs(total[top] * factor[top]))
