"""Write fragility models in the CSV layout of pelicun, a row for each component."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fragkit.errors import InputError, warn
from fragkit.files.exchange.nrml_writer import one_curve
from fragkit.files.exchange.pelicun import DEMANDS, FLAGS, UNITS, curve_of
from fragkit.files.names import as_text, renamed
from fragkit.files.text import to_number
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.model import FragilityModel
from fragkit.units import parse_measure, si_unit

_FIRST = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]


def to_pelicun(models: Mapping[str, FragilityModel]) -> str:
    # pelicun takes a hyphen for the start of another level of names.
    names = renamed(models, r"[-\x00-\x1f\x7f-\xa0\ud800-\udfff\ufeff\u2212]|^[#%!/]", "pelicun")
    rows = [
        {"ID": name} | _row(name, model) for name, model in zip(names, models.values(), strict=True)
    ]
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
        as_read = curve_of(truncated, str(curve.measure))
        if np.allclose(as_read(curve.im), curve.probability):
            return {part: to_number(cell) for part, cell in truncated.items()}
    raise InputError(f"{name!r} is not lognormal, as pelicun's file must be; see fit_lognormal")


def _row(name: str, model: FragilityModel) -> dict[str, object]:
    said = model.details.get("pelicun") or _demand(name, model.measure)
    row: dict[str, object] = {column: said[column] for column in _FIRST[1:]}
    weights = dict(enumerate(said.get("weights", ())))
    curves = list(map(one_curve, model.to(parse_measure(said["measure"]).unit)))
    for place, (n, curve) in enumerate(zip(_numbering(model), curves, strict=True)):
        cells = {"Family": "lognormal", "DamageStateWeights": weights.get(place, "")}
        cells |= _parameters(name, curve, said.get("truncated", {}).get(f"LS{n}"))
        row |= {f"LS{n}-{part}": cell for part, cell in cells.items()}
    row |= said.get("other", {})
    if any(isinstance(curve, ClampedLognormal) for curve in curves):
        warn(
            "format-loses",
            f"pelicun cannot hold the limits on the intensity of {name!r}, and leaves them out",
        )
    return row


def _demand(name: str, measure: str | None) -> dict[str, Any]:
    """pelicun's name and unit for a measure."""
    ours, unit = parse_measure(measure) if measure else ("", "")
    kind, _, period = ours.rstrip(")").partition("(")
    if kind not in DEMANDS or (kind == "SA") != bool(re.fullmatch(r"[\d.]+", period)):
        known = ", ".join(DEMANDS).replace("SA", "SA(T)")
        raise InputError(
            f"{name!r} has the measure {measure}; pelicun needs one of {known}, with a unit"
        )
    units = {label: theirs for theirs, label in UNITS.items()}
    if unit not in units:
        unit = si_unit(unit) or unit
    if unit not in units:
        raise InputError(f"pelicun does not know the unit of {measure}; a drift is in [-] or [rad]")
    demand = DEMANDS[kind] + (f"|{period}" if period else "")
    return {
        "Demand-Type": demand,
        "Demand-Unit": units[unit],
        "measure": f"{ours} [{unit}]",
        **FLAGS,
    }
