"""Read a pushover curve from a table, from SAP2000 or ETABS, or from OpenSees's recorders."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats
from fragkit.files.headings import key, parse_heading
from fragkit.files.ledger import Ledger, Role, doubtful_columns
from fragkit.files.rows import is_comment
from fragkit.files.sources import read_text
from fragkit.files.symbols import SCALE_WORD, known_unit
from fragkit.files.tables import Table, parse_table, with_cell_units
from fragkit.files.text import NUMBER, Text
from fragkit.structures.buildings.capacity import forward
from fragkit.units import conversion, si_unit, units_like

Column = str | int
_DISPLACEMENT = Role(
    "displacement",
    r".*(disp|deflect|deformation|sway|length|desplaz|d[ée]plac|spostament|verschieb).*"
    r"|(d|u|x|delta|δ) ?(x|y|1|2|roof|top)?|roof",
    ("m",),
)
_SHEAR = Role(
    "shear",
    r".*(shear|force|reaction|load|cortante|taglio|tranchant|kraft).*"
    r"|(global )?[vfp] ?(x|y|b|base)?",
    ("N",),
)
_NEITHER = (
    r"\b(spectral|sd|target|height|elevation|(load)?(case|factor|step)|pattern|ratio|coeff\w*"
    r"|weight|w|drift|normali[sz]ed|axial|vertical)\b"
)
_PREFERRED = r"roof|top|monitored|control|base"  # Of several columns that fit, this one is meant.
_EQUIVALENT = re.compile(r"(?i)(?<![a-z])(e?sdo?f|single.degree|equivalent.(disp|force)|[dfuv]\*)")
_CASE = r"(load|output|pushover|analysis)? ?case( name)?|direction|dir|(load )?pattern|curve"
_STEP = r"(load )?(step|increment)( ?(num|number|no))?"
_HINGE_STATE = "(a|b|c|d|e|io|ls|cp)"
_HARMLESS = (
    rf"{_CASE}|{_STEP}|point|(case|step) type|(pseudo ?)?time|load factor|lambda|label|event"
    rf"|{_HINGE_STATE} ?(to)? ?{_HINGE_STATE}?|beyond ?{_HINGE_STATE}|total( hinges)?"
    r"|.*drift.*|v w|.*coeff.*|sd|sa|spectral .*"
)
_FARTHEST = 20.0  # m. Assumed: no roof is pushed further.
_JUMP = 20  # Assumed: no step that has converged is this many times as long as most others.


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
    """Read a pushover curve, for `from_pushover`.

    It reads a text table or a spreadsheet, the tables of SAP2000 and ETABS, and the recorders of
    OpenSees. Every row is kept, and a push in the negative direction is turned positive. A warning
    quotes any column or line that might matter and was not used.

    A warning also names a row that jumps as a failed step does, and a curve that is headed as the
    equivalent oscillator's. A plain ``ton`` is refused. If OpenSees's recorders hold the time, the
    sum of the reactions must follow that load factor.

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

    Returns
    -------
    displacement, shear : numpy.ndarray
        The roof displacement, m, and the base shear, N.

    Examples
    --------
    >>> import fragkit as fk
    >>> from pathlib import Path
    >>> _ = Path("push.csv").write_text("Roof (cm),Base shear (kN)\\n0,0\\n4,600\\n16,650\\n")
    >>> fk.read_pushover("push.csv")
    (array([0.  , 0.04, 0.16]), array([     0., 600000., 650000.]))
    """
    table = _one_case(_table(path, sheet), case)
    if reactions is None:
        (moved,) = _columns(table, _DISPLACEMENT, displacement)
        pushed = _columns(table, _SHEAR, shear)
        if moved in pushed:
            raise table.text.contradiction(f"{moved!r} is both displacement and shear", "shear")
        table = forces = _without_blank_end(table, [moved, *pushed])
    else:
        forces = _table(reactions)
        moved, pushed = _recorded_columns(table, forces, displacement, shear)
    ledger = _ledger(table)
    of_forces = ledger if reactions is None else _ledger(forces)
    u = table.numbers(moved) * _size(ledger, _DISPLACEMENT, moved, "length_unit", length_unit)
    sizes = {name: _size(of_forces, _SHEAR, name, "force_unit", force_unit) for name in pushed}
    force = np.sum([forces.numbers(name) * size for name, size in sizes.items()], axis=0)

    given = {_DISPLACEMENT: displacement, _SHEAR: shear}
    chosen = [role for role in given if given[role] is not None]
    # Columns like one that the caller has chosen were passed over on purpose.
    passed = [name for role in chosen for name in _fitting(table, role)] + table.matching(_HARMLESS)
    unused = [name for name in table.frame if name not in (moved, *pushed, *passed)]
    is_settled = reactions is not None or (chosen and not table.document.headings)
    ledger.close([] if is_settled else doubtful_columns(table, unused))
    if reactions is not None:
        of_forces.close()
    _question(table, u, force, [moved, *pushed, *ledger.notes.values()])
    return forward(u), forward(force)


def _table(path: object, sheet: str | None = None) -> Table:
    return with_cell_units(parse_table(_without_keys(read_text(path, sheet))))


def _ledger(table: Table) -> Ledger:
    notes = table.document.notes + table.document.heading_lines * _is_bare(table)
    ledger = Ledger(table.text, notes, table.document.headings)
    points = ledger.labeled(r"\b(steps?|joint)\b")  # They only say which points are given.
    ledger.account_for(each for each in points if not (each.value or 0) % 1)
    return ledger


def _without_keys(text: Text) -> Text:
    """A text file of SAP2000 names each cell, as ``Step=3``, and may hold other tables too."""
    keyed = [n for n, line in enumerate(text.lines) if "BaseForce=" in line]
    if not keyed or keyed[0] == 0:
        return text
    rows = [dict(re.findall(r'(\w+)=("[^"]*"|\S+)', text.lines[index])) for index in keyed]
    stated = (re.search(r'CurrUnits="([^"]*)"', line) for line in text.lines)
    lines = [f"# units = {units[1]}" if units else "" for units in stated]
    for index, cells in zip(keyed, rows, strict=True):
        lines[index] = "\t".join(cells.get(name, "") for name in rows[0])
    lines[keyed[0] - 1] = "\t".join(rows[0])
    return replace(text, lines=lines)


def _one_case(table: Table, case: object) -> Table:
    """The rows of one push. A row with no case belongs to the one above, or else below."""
    named = [name for name in table.matching(_CASE) if table.frame[name].notna().any()]
    if case is not None and not named:
        raise table.text.contradiction("no column names the load cases", "case")
    if named:
        labels = table.frame[named].ffill().bfill().astype(str).agg(" ".join, axis=1)
        cases = list(labels.groupby(labels.str.lower(), sort=False).first())
        wanted = str(case).strip().lower()
        meant = [each for each in cases if case is None or each.lower() == wanted]
        if len(meant) != 1:
            cause = f"it holds the cases {checks.some(cases, 12)}"
            raise table.ask(cause, "choose one with {case}=", cases)
        table = table.subset((labels.str.lower() == meant[0].lower()).to_numpy())
    for name in table.matching(_STEP):
        steps = pd.to_numeric(table.frame[name], errors="coerce").to_numpy()
        if (again := np.diff(steps) < 0).any() and not again.all():
            cause = "the steps start again here, so it holds several curves; keep one"
            raise table.error(cause, int(np.argmax(again)) + 1, "ambiguous")
    return table


def _fitting(table: Table, role: Role) -> list[Any]:
    """The columns with a usual name for `role`; failing that, in any language, with its unit."""
    free = [name for name in table.frame if not re.search(_NEITHER, key(name))]
    dimensions = {name: si_unit(parse_heading(name).unit) for name in free}
    by_name = [name for name in table.matching(role.names) if name in free]
    by_name = [name for name in by_name if dimensions[name] in (*role.dimensions, None)]
    return by_name or [name for name in free if dimensions[name] in role.dimensions]


def _columns(table: Table, role: Role, chosen: Any) -> list[Any]:
    if chosen is not None:
        return [table.named(each, role.argument) for each in np.ravel(np.array(chosen, object))]
    fitting = _fitting(table, role)
    if _is_bare(table):
        return [_by_position(table)[role is _SHEAR]]
    fitting = [name for name in fitting if re.search(_PREFERRED, key(name))] or fitting
    if len(fitting) == 1:
        return fitting
    listed = checks.some(map(repr, fitting or table.frame), 12)
    cause = f"any of {listed} may be" if fitting else f"none of {listed} is"
    cause += f" the {'roof displacement' if role is _DISPLACEMENT else 'base shear'}"
    if table.matching(r".*(drift|coeff|ratio|v w).*"):
        cause += ". A ratio needs what it is a fraction of as its unit, such as '9 m' or '2700 kN'"
    raise table.ask(cause, f"name the column with {{{role.argument}}}=", fitting or table.frame)


def _is_bare(table: Table) -> bool:
    """Whether there are no headings, or only a comment that has as many words as the columns."""
    commented = all(is_comment(table.text, index) for index in table.document.heading_lines)
    return commented and not any(_fitting(table, role) for role in (_DISPLACEMENT, _SHEAR))


def _by_position(table: Table) -> list[Any]:
    """Of two bare columns, the first is the displacement if it goes on while the curve softens."""
    names = list(table.frame)
    if len(names) == 2:
        u, force = (np.abs(table.numbers(name)) for name in names)
        early = int(np.argmax(force >= 0.5 * force.max()))
        softens = force[early] * u.max() > 1.05 * force[u.argmax()] * u[early]
        if softens and u.argmax() >= force.argmax():
            return names
    raise table.ask(
        f"it has {len(names)} columns and no headings, and they are not plainly a displacement and "
        "then a shear",
        "number them from 0 with {displacement}= and {shear}=. An OpenSees recorder starts with "
        "the load factor, so give {reactions}=, the file of the base reactions, or {shear}=0, "
        "{displacement}=1 and the pattern's whole force as the unit, {force_unit}='250 kN'",
        names,
    )


def _without_blank_end(table: Table, names: list[Any]) -> Table:
    """Of curves that stand side by side, the shorter one ends in blanks."""
    filled = table.frame[names].notna().any(axis=1).to_numpy()
    if not filled.any():
        raise table.error(f"the columns {checks.some(map(repr, names))} are empty")
    return table.subset(np.logical_or.accumulate(filled[::-1])[::-1])


def _recorded_columns(roof: Table, base: Table, moved: Any, shear: Any) -> tuple[Any, list[Any]]:
    """With ``-time``, both recorders start with the same column, which is the load factor."""
    if len(roof.frame) != len(base.frame):
        cause = f"it has {len(base.frame)} rows, and {roof.text.name} has {len(roof.frame)}"
        raise base.error(f"{cause}; both recorders must cover the same steps", code="contradiction")
    moves, forces = list(roof.frame), list(base.frame)
    factor = roof.numbers(moves[0])
    timed = min(len(moves), len(forces)) > 1 and np.allclose(factor, base.numbers(forces[0]), 1e-4)
    if timed:
        moves, forces = moves[1:], forces[1:]
    if moved is None and len(moves) > 1:
        cause = f"any of the columns {checks.some(moves)} may be the roof's"
        raise roof.ask(cause, "give {displacement}=", moves)
    moved = moves[0] if moved is None else roof.named(moved, "displacement")
    if shear is not None:
        return moved, _columns(base, _SHEAR, shear)
    total = np.sum([base.numbers(name) for name in forces], axis=0)
    if timed and not _in_proportion(total, factor):
        cause = "its columns do not add up to a shear that follows the load factor"
        raise base.ask(cause, "list the reactions along the push with {shear}=", forces)
    if not timed and len(forces) > 1:
        cause = f"all {len(forces)} columns were added, as reactions along the push"
        base.text.warn("guessed", cause, advice="to confirm that or choose some, pass {shear}=")
    return moved, forces


def _in_proportion(total: Floats, factor: Floats) -> bool:
    top = int(np.argmax(np.abs(total)))
    pushed = np.abs(total) > 0.05 * abs(total[top])  # Gravity's steps have a factor, and no shear.
    gap = np.abs(total * factor[top] - factor * total[top])[pushed]
    return bool(pushed.any() and gap.max() <= 0.02 * abs(total[top] * factor[top]))


def _size(ledger: Ledger, role: Role, name: Any, argument: str, declared: object) -> float:
    """The size in SI of a column's unit. The caller's may have a factor, and must agree."""
    (si,), text, said = role.dimensions, ledger.text, parse_heading(name)
    advice = f"give {{{argument}}}=, one of {', '.join(units_like(si))}"
    parts = re.fullmatch(rf"\s*({NUMBER})?\s*(.*)", str(declared))
    factor, unit = (float(parts[1] or 1), known_unit(parts[2])) if parts else (0, "")
    if declared is not None and (si_unit(unit) != si or factor <= 0):
        raise text.ask(f"{declared!r} is not a unit of the {role.argument}", advice)
    stated = ledger.unit(role, name, argument, unit if factor == 1 else f"{factor:f} {unit}")
    is_scaled = said.factor or SCALE_WORD.search(said.name) or re.search(r"/ ?\d", said.name)
    if is_scaled or si_unit(stated) != si:
        stated = ""  # What is only half understood is left to the caller.
    if not (stated or unit):
        raise text.ask(f"the column {name!r} has no plain unit that is known here", advice)
    if stated and unit and stated != unit:
        raise text.contradiction(f"the {role.argument} is in {stated}, not {declared}", argument)
    return factor * conversion(stated or unit, si)


def _stand_out(sizes: Floats, over_median: float) -> Flags:
    """Which sizes are far above nearly all that are not 0, or `over_median` times their median."""
    median, high = np.quantile(sizes[sizes > 0], [0.5, 0.9]) if sizes.any() else (1, 1)
    return sizes > min(_JUMP * high, over_median * median)


def _question(table: Table, u: Floats, force: Floats, words: list[Any]) -> None:
    """Warn of a curve that is not the roof's, of a step that has failed, and of a wrong unit."""
    if equivalent := [each for each in words if _EQUIVALENT.search(str(each))]:
        table.text.warn(
            "wrong-quantity",
            f"{equivalent[0][:80]!r} speaks of the equivalent oscillator (SDOF). from_pushover "
            "needs the roof's displacement and the base shear, and would divide by Gamma again",
        )
    steps = np.abs(np.diff(u, prepend=u[0]))
    jumps = _stand_out(steps, 100) | _stand_out(np.abs(force), np.inf)
    if len(u) > 10 and jumps.any():
        row = int(np.argmax(jumps))
        cause = f"this row jumps to {u[row]:.3g} m and {force[row]:.3g} N"
        advice = "if the analysis failed here, delete the rows from here on"
        table.text.warn("failed-step", cause, table.line(row), advice)
    else:
        name = f"{table.text.name}: the largest displacement"
        checks.question(name, np.abs(u).max(), "m", high=_FARTHEST, others={"mm": 1e-3, "cm": 0.01})
