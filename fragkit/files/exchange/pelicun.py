"""Read and write fragility models in the CSV layout of pelicun, a row for each component."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import InputError, warn
from fragkit.files.document import read_document
from fragkit.files.exchange.nrml_writer import one_curve
from fragkit.files.ledger import Ledger
from fragkit.files.names import as_text, from_text, renamed
from fragkit.files.text import Text, to_number
from fragkit.files.values import MISSING
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.model import FragilityModel
from fragkit.units import parse_measure, si_unit, standard_name

_DEMANDS = {
    "PGA": "Peak Ground Acceleration",
    "PGV": "Peak Ground Velocity",
    "SA": "Peak Spectral Acceleration",
    "drift": "Peak Interstory Drift Ratio",
    "floor_acceleration": "Peak Floor Acceleration",
}
_UNITS = {"mps2": "m/s2", "inps2": "in/s2", "ftps2": "ft/s2", "mps": "m/s", "cmps": "cm/s"}
_UNITS |= {"inps": "in/s", "ftps": "ft/s", "inch": "in", "g": "g", "unitless": "-", "rad": "rad"}
# A direction flag of 0 would make pelicun multiply the demand by 1.2.
_FLAGS = {"Incomplete": "0", "Demand-Offset": "0", "Demand-Directional": "1"}
_FIRST = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]
_NUMBERS = ("Theta_0", "Theta_1", "TruncateLower", "TruncateUpper")
_USED = (
    r"id|incomplete|demand-(type|unit|offset|directional)"
    r"|ls\d{1,3}-(family|theta_[01]|truncate(lower|upper)|damagestateweights)"
)
_REMARK = r"(.*[- _])?(descriptions?|comments?|notes?|remarks?|name|references?|sources?)"
_POINTS = 500  # They keep a tabulated curve within 0.0001 of the truncated one.


def from_pelicun(text: Text) -> dict[str, FragilityModel]:
    cells = read_document(text)
    headings = [heading.lower() for heading in cells.headings]
    if not {"demand-type", "demand-unit", "ls1-theta_0"} <= set(headings):
        pelicun = "a pelicun CSV with Demand-Type, Demand-Unit and LS1-Theta_0"
        raise text.error(f"this is not fragkit's JSON, NRML, or {pelicun}")
    named = cells.headings if "id" in headings else cells.headings[1:]
    further = [each for each in named if not re.fullmatch(_USED, each, re.IGNORECASE)]
    models: dict[str, FragilityModel] = {}
    passed: dict[str, list[str]] = defaultdict(list)
    for values, index in zip(cells.rows, cells.indices, strict=True):
        row = dict(zip(headings, values, strict=True))
        name = from_text(row.get("id", values[0]))
        try:
            if name in models:
                raise InputError("it is given twice")
            if twice := [h for h, cell in zip(headings, values, strict=True) if row[h] != cell]:
                raise InputError(f"it has two different values under {twice[0]!r}")
            if obstacle := _obstacle(row):
                passed[obstacle].append(name)
            else:
                models[name] = _model(row, further)
        except InputError as error:
            raise text.error(f"the component {name!r}: {error}", index) from None
    reasons = "; ".join(f"{len(ids)} {why}: {checks.some(ids)}" for why, ids in passed.items())
    if not models:
        raise text.error(f"no component in it can be used, with {reasons}")
    if passed:
        text.warn("rows-left-out", f"passed over components, {reasons}")
    details = {name: model.details["pelicun"] for name, model in models.items()}
    if marked := [name for name, said in details.items() if said["Incomplete"] == "1"]:
        cause = "read components that have all their numbers, though they are marked Incomplete"
        text.warn("disagreement", f"{cause}: {checks.some(marked)}")
    filled = (column for said in details.values() for column in said.get("other", ()))
    unused = (column for column in filled if not re.fullmatch(_REMARK, column, re.IGNORECASE))
    advice = "only Demand-Unit gives the unit, and other columns are only kept for writing"
    Ledger(text, cells.notes).close((f"the column {column!r}" for column in unused), advice)
    return models


def _states(row: dict[str, str]) -> list[int]:
    matches = (re.fullmatch(r"ls(\d{1,3})-(theta_0|family)", h) for h, cell in row.items() if cell)
    return sorted({int(match[1]) for match in matches if match})


def _flags(row: dict[str, str]) -> dict[str, str]:
    """As whole numbers, however a spreadsheet has spelled them."""
    cells = {name: (row.get(name.lower()) or usual).lower() for name, usual in _FLAGS.items()}
    spelled = {"true": "1", "yes": "1", "false": "0", "no": "0"}
    return {name: spelled.get(cell, re.sub(r"[.,]0*$", "", cell)) for name, cell in cells.items()}


def _obstacle(row: dict[str, str]) -> str | None:
    """Why a component is no set of curves against one demand, if it is not."""
    states = _states(row)
    if second := [h for h, cell in row.items() if cell and re.match(r"demand(\d|-expr)", h)]:
        return f"whose demand is a formula, or more than one (see the column {second[0]!r})"
    if {row.get(f"ls{n}-family", "").lower() for n in states} != {"lognormal"}:
        return "incomplete or not lognormal"
    whole = all(row.get(f"ls{n}-theta_{k}") for n in states for k in (0, 1))
    return "incomplete or not lognormal" if _flags(row)["Incomplete"] == "1" and not whole else None


def _model(row: dict[str, str], further: list[str]) -> FragilityModel:
    kind, unit = row["demand-type"], row["demand-unit"]
    if not (kind and unit):
        raise InputError("it needs a Demand-Type and a Demand-Unit")
    spectral = re.fullmatch(r"(?:Peak )?Spectral Acceleration\s*\|\s*([\d.]+)", kind, re.I)
    known = {theirs.lower(): ours for ours, theirs in _DEMANDS.items() if ours in ("PGA", "PGV")}
    name = standard_name(f"SA({spectral[1]})") if spectral else known.get(kind.lower(), kind)
    measure = f"{name} [{_UNITS.get(unit.replace('inchp', 'inp'), unit)}]"
    states, curves, truncated = _states(row), [], {}
    for n in states:
        cells = {part: row.get(f"ls{n}-{part.lower()}", "") for part in _NUMBERS}
        curves.append(_curve_of(cells, measure))
        if isinstance(curves[-1], Tabulated):
            truncated[f"LS{n}"] = cells
    said: dict[str, Any] = {"Demand-Type": kind, "Demand-Unit": unit, "measure": curves[0].measure}
    said |= _flags(row) | {"weights": [row.get(f"ls{n}-damagestateweights", "") for n in states]}
    other = {column: from_text(row[column.lower()]) for column in further if row[column.lower()]}
    said |= {part: kept for part, kept in (("truncated", truncated), ("other", other)) if kept}
    return FragilityModel(curves, [f"LS{n}" for n in states], details={"pelicun": said})


def _curve_of(cells: Mapping[str, str], measure: str) -> Curve:
    """A truncated capacity has P = (F(a) - F(lower)) / (F(upper) - F(lower)), and is tabulated."""
    median, beta, lower, upper = (cells[part] for part in _NUMBERS)
    whole = Lognormal(_number(median), _number(beta), measure)
    if all(map(MISSING.fullmatch, (lower, upper))):
        return whole
    start, end = whole.quantile(1e-9), whole.quantile(1 - 1e-9)
    start = start if MISSING.fullmatch(lower) else max(start, _number(lower))
    end = end if MISSING.fullmatch(upper) else min(end, _number(upper))
    if start >= end:
        raise InputError("nothing is left of its curve between TruncateLower and TruncateUpper")
    im = np.geomspace(start, end, _POINTS)
    p = whole(im)
    return Tabulated(im, (p - p[0]) / (p[-1] - p[0]), measure)


def _number(cell: str) -> float:
    if (value := to_number(cell)) is None:
        raise InputError(f"a Theta or a limit of {cell[:40]!r} is not a number")
    return value


def to_pelicun(models: Mapping[str, FragilityModel]) -> str:
    # pelicun takes a hyphen for the start of another level of names.
    names = renamed(models, r"[-\x00-\x1f\x7f-\xa0\ud800-\udfff\ufeff\u2212]|^[#%!/]", "pelicun")
    rows = list(map(_row, names, models.values()))
    parts = ("Family", "Theta_0", "Theta_1", "DamageStateWeights")
    last = max(_numbering(model)[-1] for model in models.values())
    usual = _FIRST + [f"LS{n}-{part}" for n in range(1, last + 1) for part in parts]
    columns = dict.fromkeys([*usual, *(column for row in rows for column in row)])
    file = io.StringIO()
    writer = csv.DictWriter(file, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(cell) for name, cell in row.items()} for row in rows)
    return file.getvalue()


def _cell(value: object) -> object:
    """A negative number stays a number. Other text must not look like a formula."""
    return value if re.fullmatch(r"-[\d.]+", str(value)) else as_text(value)


def _numbering(model: FragilityModel) -> list[int]:
    """The states' own numbers if they were read with gaps, as LS1 and LS3; else 1, 2 and so on."""
    own = [int(state[2:]) for state in model.states if re.fullmatch(r"LS[1-9]\d{0,2}", state)]
    kept = "pelicun" in model.details and len(own) == len(model) and own == sorted(own)
    return own if kept else list(range(1, len(model) + 1))


def _parameters(name: str, curve: Curve, truncated: dict[str, str] | None) -> dict[str, Any]:
    if isinstance(curve, Lognormal):
        return {"Theta_0": curve.median, "Theta_1": curve.beta}
    if truncated and isinstance(curve, Tabulated):
        as_read = _curve_of(truncated, str(curve.measure))
        if np.allclose(as_read(curve.im), curve.probability):
            return {part: to_number(cell) for part, cell in truncated.items()}
    raise InputError(f"{name!r} is not lognormal, as pelicun's file must be; see fit_lognormal")


def _row(name: str, model: FragilityModel) -> dict[str, object]:
    said = model.details.get("pelicun") or _demand(name, model.measure)
    row: dict[str, object] = {"ID": name} | {column: said[column] for column in _FIRST[1:]}
    weights = dict(enumerate(said.get("weights", ())))
    curves = list(map(one_curve, model.to(parse_measure(said["measure"]).unit)))
    for place, (n, curve) in enumerate(zip(_numbering(model), curves, strict=True)):
        cells = {"Family": "lognormal", "DamageStateWeights": weights.get(place, "")}
        cells |= _parameters(name, curve, said.get("truncated", {}).get(f"LS{n}"))
        row |= {f"LS{n}-{part}": cell for part, cell in cells.items()}
    row |= said.get("other", {})
    if any(isinstance(curve, ClampedLognormal) for curve in curves):
        warn("format-loses", f"pelicun cannot hold the limits on the intensity of {name!r}")
    return row


def _demand(name: str, measure: str | None) -> dict[str, Any]:
    """pelicun's name and unit for a measure."""
    ours, unit = parse_measure(measure) if measure else ("", "")
    kind, _, period = ours.rstrip(")").partition("(")
    if kind not in _DEMANDS or (kind == "SA") != bool(re.fullmatch(r"[\d.]+", period)):
        needs = f"pelicun needs one of {', '.join(_DEMANDS).replace('SA', 'SA(T)')}, with a unit"
        raise InputError(f"{name!r} has the measure {measure}; {needs}")
    units = {label: theirs for theirs, label in _UNITS.items()}
    if unit not in units:
        unit = si_unit(unit) or unit
    if unit not in units:
        raise InputError(f"pelicun does not know the unit of {measure}; a drift is in [-] or [rad]")
    demand = _DEMANDS[kind] + (f"|{period}" if period else "")
    said = {"Demand-Type": demand, "Demand-Unit": units[unit], "measure": f"{ours} [{unit}]"}
    return said | _FLAGS
