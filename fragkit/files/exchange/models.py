"""Read and write fragility models: fragkit's JSON, OpenQuake's NRML and pelicun's CSV."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping

from fragkit import _checks as checks
from fragkit._whole import write_whole
from fragkit.errors import ArgumentError, Finding, InputError
from fragkit.files.exchange.fragility_json import from_json, to_json
from fragkit.files.exchange.nrml import from_nrml
from fragkit.files.exchange.nrml_writer import to_nrml
from fragkit.files.exchange.pelicun import from_pelicun, to_pelicun
from fragkit.files.sources import as_path, read_text
from fragkit.files.text import Text
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.model import FragilityModel, as_model
from fragkit.units import question_intensity

_LARGEST_DRIFT = 0.5  # Assumed. No building stands at a median drift near this.
_WRITERS = {"json": to_json, "nrml": to_nrml, "pelicun": to_pelicun}


def read_fragility(path: str | os.PathLike[str]) -> dict[str, FragilityModel]:
    """Read the models in a JSON, NRML or pelicun CSV file. Its content tells which it is.

    Each model's ``details`` keep what else the file said, so that writing it again loses nothing.
    A warning names whatever could change a curve and was not used.

    A truncated curve of pelicun's is tabulated within 0.0001.

    Returns
    -------
    dict of FragilityModel
        The models by name. Each is in the measure and the unit that the file gives it.
    """
    text = read_text(path)
    try:
        models = {"{": from_json, "<": from_nrml}.get(text.first_character(), from_pelicun)(text)
    except InputError as error:
        raise error if error.finding.place else text.error(str(error)) from None
    _question(text, models)
    return models


def _question(text: Text, models: Mapping[str, FragilityModel]) -> None:
    """Warn of numbers that no real asset has, once for each kind, however many models have them."""
    tabulated_medians: dict[str | None, list[float]] = defaultdict(list)
    in_percent = []
    for name, model in models.items():
        measure = str(model.measure).lower()
        is_drift = "drift" in measure and measure.endswith(("[-]", "[rad]"))
        if is_drift and any(isinstance(c, Lognormal) and c.median > _LARGEST_DRIFT for c in model):
            in_percent.append(repr(name))
        for curve in model:
            if isinstance(curve, Tabulated) and curve.probability[0] <= 0.5 <= curve(curve.im[-1]):
                tabulated_medians[model.measure].append(curve.median)
    if in_percent:
        cause = f"the drifts of {checks.some(in_percent)} look like percentages; 2% is 0.02"
        text.warn("unlikely-number", cause)
    for label, medians in tabulated_medians.items():
        question_intensity(medians, label)


def write_fragility(
    models: Mapping[str, FragilityModel | Iterable[Curve] | Curve],
    path: str | os.PathLike[str],
    format: str = "json",
) -> None:
    """Write models, or plain lists of curves, by name. The file is written whole or not at all.

    ``"json"`` holds every kind of curve exactly. ``"nrml"`` is for OpenQuake, and tabulates any
    curve that is not lognormal. ``"pelicun"`` holds lognormal curves only. Those two convert to
    their own units, and warn of whatever they must rename or leave out. No format holds a band.

    In those two, a model that was read from such a file keeps that file's measure, and a named
    element is written as its curve. OpenQuake takes up to 75 ASCII letters, digits, ``_``, ``-``
    and ``:`` in a state, and no ``#`` or quotation mark in an id. States that would become alike
    are numbered, and such ids are refused.
    """
    checks.one_of("format", format, _WRITERS)
    if not isinstance(models, Mapping) or not models:
        raise InputError("models must map one or more names to curves, as in {'pier': [curve]}")
    if not all(isinstance(name, str) and name.strip() for name in models):
        raise InputError(f"each model's name must be text, not {checks.some(map(repr, models))}")
    target = as_path(path)
    if format == "json" and target.suffix.lower() in (".xml", ".csv"):
        advice = "pass {format}='nrml' or {format}='pelicun'"
        raise ArgumentError(Finding("not-stated", f"{target.name} would hold JSON", advice=advice))
    write_whole(target, _WRITERS[format]({name: as_model(one) for name, one in models.items()}))
