"""What results.json and curves.csv hold: a notebook's results, and the versions that gave them."""

import json
import math
import platform
from collections.abc import Iterable, Mapping
from dataclasses import fields
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from fragkit.errors import InputError
from fragkit.files.exchange.fragility_json import derived, to_json
from fragkit.files.names import as_text
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel, as_model
from fragkit.motions.recorded import has_far_field
from fragkit.reports.messages import received, send
from fragkit.risk.convolution import Risk

FORMAT = {"format": "fragkit results", "format_version": 1}
CHANNEL = "fragkit"  # The key, in an output's metadata, under which results travel.
_COLUMNS = ["curve", "measure", "im", "probability", "lower", "upper"]


def keep(*, seed: int = 0, band: float = 0.9, **results: Any) -> None:
    """Name the results that a report of this notebook saves. It shows nothing.

    Numbers, text, lists, dictionaries, tables, curves, models and risks go into results.json.
    Curves and models also go into fragility.json and curves.csv, where fitted ones have their
    `band`, drawn from `seed`.

    Returns
    -------
    None
        The results leave as an invisible output of the cell, where `report` finds them.
    """
    curves = [(name, value) for name, value in results.items() if isinstance(value, Curve)]
    several = {name: value for name, value in results.items() if isinstance(value, FragilityModel)}
    labels = [name for name, _ in curves] + [s for model in several.values() for s in model.states]
    for name, model in several.items():
        # Two models may both have a state DS1, and curves.csv must hold both.
        prefix = f"{name}: " if any(labels.count(state) > 1 for state in model.states) else ""
        curves += [(prefix + state, model[state]) for state in model.states]
    tables = [_table(name, curve, band, seed) for name, curve in curves]
    models = {n: as_model(v) for n, v in results.items() if isinstance(v, Curve | FragilityModel)}
    stored = json.loads(to_json(models))["models"]
    send(CHANNEL, {"results": _plain(results), "curves": _plain(tables), "models": stored})


def kept_in(outputs: Iterable[Mapping[str, Any]]) -> list[Any]:
    """What each call of `keep` sent, among a notebook's outputs."""
    return received(outputs, CHANNEL)


def merged(kept: list[Any], part: str) -> dict[str, Any]:
    """The ``"results"`` or the ``"models"`` of all those calls. A name keeps its last value."""
    return {name: value for call in kept for name, value in call[part].items()}


def curves_csv(kept: list[Any]) -> str | None:
    """The text of curves.csv, if any curves were kept."""
    tables = [pd.DataFrame(dict(table)) for call in kept for table in call["curves"]]
    if not tables:
        return None
    rows = pd.concat(tables)[_COLUMNS].map(as_text)
    return rows.to_csv(index=False, float_format="%.6g", lineterminator="\n")


def _table(name: str, curve: Curve, band: float, seed: int) -> dict[str, Any]:
    from fragkit.plots.fits import plotting_range  # Only the kernel need wait for matplotlib.

    im = plotting_range([curve])
    lower, upper = (None, None) if curve.evidence is None else curve.band(im, band, seed)
    columns = {"im": im, "probability": curve(im), "lower": lower, "upper": upper}
    return {"curve": name, "measure": curve.measure, **columns}


def _plain(value: Any) -> Any:
    """`value` in JSON's terms, where null stands for a number that is not finite."""
    if isinstance(value, FragilityModel):
        value = dict(zip(value.states, value, strict=True))
    elif isinstance(value, Curve):
        parts = {part.name: getattr(value, part.name) for part in fields(value)}  # type: ignore[arg-type]
        value = {"kind": type(value).__name__, **parts, **derived(value)}
    elif isinstance(value, Risk):
        names = ("annual_rate", "return_period", "tail", "open_below", "open_above")
        value = {name: getattr(value, name) for name in names}
    elif isinstance(value, pd.DataFrame):
        if not (value.index.is_unique and value.columns.is_unique):
            raise InputError("a table whose rows or columns share a label cannot be kept")
        value = value.to_dict("index")
    elif isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    raise InputError(f"a {type(value).__name__} cannot be kept in results.json")


def versions() -> dict[str, str]:
    packages = ("fragkit", "numpy", "scipy", "numba", "pandas", "matplotlib")
    return {"Python": platform.python_version()} | {name: version(name) for name in packages}


def installation() -> pd.DataFrame:
    """List the versions that results depend on, and whether the recorded motions are there.

    Returns
    -------
    pandas.DataFrame
        A row for Python, for each library and for the recorded motions, in the column ``found``.
    """
    records = "installed" if has_far_field() else "not installed: simulated motions stand in"
    return pd.Series(versions() | {"recorded motions": records}).to_frame("found")
