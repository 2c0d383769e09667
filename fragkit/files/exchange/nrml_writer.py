"""Write fragility models in OpenQuake's NRML 0.5."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree import ElementTree as xml

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.files.exchange.levels import TOLERANCE, refined, spanning
from fragkit.files.exchange.nrml import ABOUT, LIMITS
from fragkit.files.names import announced, renamed, without
from fragkit.files.symbols import engine_measure
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.elements import unnamed
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.model import FragilityModel
from fragkit.units import parse_measure

_SPACE = "http://openquake.org/xmlns/nrml/0.5"
_WIDE = 6  # Deviations either side of the median, beyond which clamping changes P by 1e-9.
_LEAST_BETA = 1e-6  # The engine finds beta from 1 + beta², which loses a much smaller one.
_LEAST_LEVEL = 1e-10  # The engine puts this in the place of 0, and refuses levels up to it.
_NOT_IN_A_WORD, _LONGEST_WORD = r"[^A-Za-z0-9_:\-]", 75  # For a state, and for the model's id.
_CONTROL = r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"


def to_nrml(models: Mapping[str, FragilityModel]) -> str:
    first = next(iter(models.values()))
    if other := [name for name, model in models.items() if model.states != first.states]:
        raise InputError(f"an NRML file has one list of states, and those of {other[0]!r} differ")
    said = first.details.get("nrml", {})
    root = xml.Element("nrml", xmlns=_SPACE)
    about = {name: said.get(name, usual) for name, usual in ABOUT.items()}
    about["id"] = announced([about["id"]], [_word(about["id"])], "OpenQuake")[0]
    parent = xml.SubElement(root, "fragilityModel", about | said.get("other", {}))
    for name, model in models.items():
        theirs = about | model.details.get("nrml", {})
        if any(theirs[part] != about[part] for part in ("assetCategory", "lossCategory")):
            warn(
                "format-loses",
                f"an NRML file has one asset and loss category, so {name!r} loses its own",
            )
            break
    description = (said.get("description") or "").strip()
    xml.SubElement(parent, "description").text = description or "Written by fragkit"
    states = _engine_states(first.states)
    xml.SubElement(parent, "limitStates").text = " ".join(states)
    ids = (model.details.get("nrml", {}).get("function", name) for name, model in models.items())
    for name, model in zip(engine_ids(ids), models.values(), strict=True):
        _add_function(parent, name, model, states)
    if lost := [name for name, model in models.items() if _needs_pelicun(model)]:
        warn(
            "format-loses",
            f"NRML cannot hold pelicun's weights, flags or further columns, as in {lost[0]!r}",
        )
    return document(root)


def engine_ids(names: Iterable[str]) -> list[str]:
    """`names`, without the characters that the engine refuses in an id."""
    return renamed(names, rf"""[#'"]|{_CONTROL}""", "OpenQuake")


def _engine_states(names: Sequence[str]) -> list[str]:
    """Valid names. They are numbered if two would be alike, or one is the engine's own."""
    safe = list(map(_word, names))
    if len({*safe, "no_damage"}) <= len(safe):
        safe = [_word(f"DS{n}_{name}") for n, name in enumerate(names, 1)]
    return announced(names, safe, "OpenQuake")


def _word(name: str) -> str:
    return without(_NOT_IN_A_WORD, name)[:_LONGEST_WORD]


def document(root: xml.Element) -> str:
    """The text of an NRML file."""
    xml.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{xml.tostring(root, "unicode")}\n'


def one_curve(curve: Curve) -> Curve:
    """What another program can hold of a curve: it has no name, and a family is its mean."""
    curve = unnamed(curve)
    return curve.mean if isinstance(curve, CurveFamily) else curve


def _needs_pelicun(model: FragilityModel) -> bool:
    said = model.details.get("pelicun", {})
    flagged = said.get("Demand-Directional") == "0" or said.get("Demand-Offset", "0") != "0"
    return flagged or any(said.get("weights", ())) or bool(said.get("other"))


def _add_function(parent: Any, name: str, model: FragilityModel, states: list[str]) -> None:
    said = model.details.get("nrml", {}).get("imls", {})
    imt = parse_measure(model.measure).name if model.measure else ""
    if not (said or re.fullmatch(r"PGA|PGV|SA\([\d.]+\)", imt)):
        raise InputError(
            f"{name!r} has the measure {model.measure}; NRML needs PGA, PGV or SA(T), with a unit"
        )
    curves = list(map(one_curve, model.to(engine_measure(imt).unit)))
    clamps = {(c.lowest, c.highest, c.no_damage) for c in curves if isinstance(c, ClampedLognormal)}
    lognormals = [(c.median, max(c.beta, _LEAST_BETA)) for c in curves if isinstance(c, Lognormal)]
    if len(lognormals) == len(curves) and (said or not clamps or _share_limits(curves, clamps)):
        function = xml.SubElement(
            parent, "fragilityFunction", format="continuous", id=name, shape="logncdf"
        )
        ends = [median * math.exp(z * beta) for median, beta in lognormals for z in (-_WIDE, _WIDE)]
        limits = dict(zip(LIMITS, clamps.pop() if clamps else (min(ends), max(ends)), strict=False))
        xml.SubElement(
            function, "imls", {"imt": imt} | {n: _words([v]) for n, v in limits.items()} | said
        )
        for state, (median, beta) in zip(states, lognormals, strict=True):
            mean = median * math.exp(beta**2 / 2)
            deviation = mean * math.sqrt(math.expm1(beta**2))
            xml.SubElement(
                function, "params", ls=state, mean=_words([mean]), stddev=_words([deviation])
            )
        return
    im = np.concatenate([_points(curve) for curve in curves])
    im = np.unique(np.where(im > _LEAST_LEVEL, im, 0))
    function = xml.SubElement(parent, "fragilityFunction", format="discrete", id=name)
    floor = {"noDamageLimit": _words(im[:1])} if im[0] else {}
    kept = {name: value for name, value in said.items() if name != "noDamageLimit"}
    im = _with_steps(im, curves)
    xml.SubElement(function, "imls", {"imt": imt} | kept | floor).text = _words(im)
    for state, each in zip(states, curves, strict=True):
        xml.SubElement(function, "poes", ls=state).text = _words(each(im))


def _share_limits(curves: list[Curve], clamps: set) -> bool:
    return len(clamps) == 1 and all(isinstance(curve, ClampedLognormal) for curve in curves)


def _points(curve: Curve) -> Floats:
    """Levels between which a straight line stays within about 0.001 of the curve."""
    if isinstance(curve, Tabulated):
        return curve.im
    im = spanning(curve, curve.plotting_limit())
    return refined(im, lambda im, at: np.interp(at, im, curve(im)) - curve(at), TOLERANCE)


def _with_steps(im: Floats, curves: list[Curve]) -> Floats:
    """Add a level just under each one at which a tabulated curve jumps up from 0."""
    jumps = [
        c.im[0] for c in curves if isinstance(c, Tabulated) and c.probability[0] and c.im[0] > im[0]
    ]
    return np.union1d(im, np.multiply(jumps, 1 - 1e-9))


def _words(values: Any) -> str:
    return " ".join(repr(float(value)) for value in values)
