"""fragkit's own format for fragility models. It holds every kind of curve exactly."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.markup import parse_json
from fragkit.files.text import Text
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.collapse import CollapseMixture
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.elements import Element, unnamed
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.model import FragilityModel
from fragkit.fragility.systems import System

FORMAT, VERSION = "fragkit fragility", 2  # Version 1 has no named elements, and no HCLPF.
_CURVES = (Lognormal, ClampedLognormal, Tabulated, CollapseMixture, CurveFamily, System, Element)
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in _CURVES}


def to_json(models: Mapping[str, FragilityModel]) -> str:
    entries = {}
    for name, model in models.items():
        curves = [_plain(curve) | derived(curve) for curve in model]
        entries[name] = {"states": model.states, "curves": curves, "details": model.details}
    return document(entries)


def derived(curve: Curve) -> dict[str, float | None]:
    """A system's HCLPF, which another program could not work out. We never read it back."""
    whole = unnamed(curve)
    return {"hclpf": whole.quantile_or_none(0.01)} if isinstance(whole, System) else {}


def document(entries: Mapping[str, Any]) -> str:
    whole = {"format": FORMAT, "format_version": VERSION, "models": entries}
    return json.dumps(whole, indent=2) + "\n"


def from_json(text: Text) -> dict[str, FragilityModel]:
    whole = parse_json(text)
    if whole.get("format") != FORMAT:
        raise text.error(f'this JSON does not say "format": "{FORMAT}"')
    if (version := whole.get("format_version")) not in range(1, VERSION + 1):
        raise text.error(f"its format is version {version!r:.20}, not {VERSION}; upgrade fragkit")
    try:
        unknown = set(whole) - {"format", "format_version", "models"}
        models = {}
        for name, entry in whole["models"].items():
            unknown |= set(entry) - {"states", "curves", "details"}
            curves = map(_curve, entry["curves"])
            models[name] = FragilityModel(curves, entry["states"], details=entry.get("details"))
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError, RecursionError) as e:
        raise text.error(f"a model lacks a part, or has a wrong one ({e!s:.120})") from None
    if unknown:
        text.warn("unused", f"did not use the keys {checks.some(map(repr, sorted(unknown)))}")
    return models


def _plain(value: Any) -> Any:
    if isinstance(value, Curve):
        if (kind := type(value).__name__) not in _KINDS:
            raise InputError(f"a {kind} cannot be stored; give its points to fk.Tabulated")
        parts = {f.name: _plain(getattr(value, f.name)) for f in fields(_KINDS[kind])}
        return {"kind": kind} | parts
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _curve(entry: dict[str, Any]) -> Curve:
    given = {name: value for name, value in entry.items() if name not in ("kind", "hclpf")}
    for inner in given.keys() & {"standing", "curve"}:
        given[inner] = _curve(given[inner])
    if "parts" in given:
        given["parts"] = list(map(_curve, given["parts"]))
    return _KINDS[entry["kind"]](**given)
