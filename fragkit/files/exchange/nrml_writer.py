"""Write fragility models and vulnerability functions in OpenQuake's NRML 0.5."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any
from xml.etree import ElementTree as xml

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._whole import write_whole
from fragkit.errors import InputError, warn
from fragkit.files.exchange.nrml import ABOUT, LIMITS
from fragkit.files.names import announced, renamed, without
from fragkit.files.sources import as_path
from fragkit.files.symbols import engine_measure
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.elements import unnamed
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.model import FragilityModel
from fragkit.risk.vulnerability import Vulnerability
from fragkit.units import parse_measure

_WIDE = 6  # Deviations either side of the median, beyond which clamping changes P by 1e-9.
_LEAST_BETA = 1e-6  # The engine finds beta from 1 + beta², which loses a much smaller one.
_LEAST_LEVEL = 1e-10  # The engine puts this in the place of 0, and refuses levels up to it.
_NOT_IN_A_WORD, _LONGEST_WORD = r"[^A-Za-z0-9_:\-]", 75  # For a state, and for the model's id.
_CONTROL = r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
_TOLERANCE = 5e-4  # Of a straight line between two levels of a table.
_SHARES = np.array([0, 0.25, 0.5, 0.75])  # Where a step is tried.
_HALVINGS = 12  # They close in on a jump, to within 0.002% of its intensity.
_CATEGORIES = ("structural", "nonstructural", "contents", "business_interruption", "occupants")
_MARGIN = 0.9995  # An all-or-nothing loss is at the very edge of what a beta distribution can be.
_NEAR = 1e-10  # A mean or a variation this near to its limit is lost in the engine's rounding.


def to_nrml(models: Mapping[str, FragilityModel]) -> str:
    first = next(iter(models.values()))
    if other := [name for name, model in models.items() if model.states != first.states]:
        raise InputError(f"an NRML file has one list of states, and those of {other[0]!r} differ")
    said = first.details.get("nrml", {})
    about = {name: said.get(name, usual) for name, usual in ABOUT.items()}
    about["id"] = announced([about["id"]], [_word(about["id"])], "OpenQuake")[0]
    parent = _model("fragilityModel", about | said.get("other", {}), said.get("description") or "")
    states = _engine_states(first.states)
    xml.SubElement(parent, "limitStates").text = " ".join(states)
    own = {name: about | model.details.get("nrml", {}) for name, model in models.items()}
    ids = _engine_ids(each.get("function", name) for name, each in own.items())
    for name, model in zip(ids, models.values(), strict=True):
        _add_fragility(parent, name, model, states)
    categories = itemgetter("assetCategory", "lossCategory")
    if lost := [name for name, each in own.items() if categories(each) != categories(about)]:
        warn("format-loses", f"NRML has one asset and loss category, so {lost[0]!r} loses its own")
    if lost := [name for name, model in models.items() if _needs_pelicun(model)]:
        cause = f"NRML cannot hold pelicun's weights, flags or further columns, as in {lost[0]!r}"
        warn("format-loses", cause)
    return _document(parent)


def _model(tag: str, attributes: dict[str, str], description: str = "") -> xml.Element:
    model = xml.Element(tag, attributes)
    xml.SubElement(model, "description").text = description.strip() or "Written by fragkit"
    return model


def _document(model: xml.Element) -> str:
    root = xml.Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    root.append(model)
    xml.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{xml.tostring(root, "unicode")}\n'


def _imt(name: str, measure: str | None, from_nrml: bool = False) -> str:
    """The engine's name for a measure. One that was read from NRML may be of any kind."""
    imt = parse_measure(measure).name if measure else ""
    if not (from_nrml or re.fullmatch(r"PGA|PGV|SA\([\d.]+\)", imt)):
        needs = "NRML needs PGA, PGV or SA(T), with a unit"
        raise InputError(f"{name!r} has the measure {measure}; {needs}")
    return imt


def _engine_ids(names: Iterable[str]) -> list[str]:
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


def one_curve(curve: Curve) -> Curve:
    """What another program can hold of a curve: it has no name, and a family is its mean."""
    curve = unnamed(curve)
    return curve.mean if isinstance(curve, CurveFamily) else curve


def _needs_pelicun(model: FragilityModel) -> bool:
    said = model.details.get("pelicun", {})
    flagged = said.get("Demand-Directional") == "0" or said.get("Demand-Offset", "0") != "0"
    return flagged or any(said.get("weights", ())) or bool(said.get("other"))


def _add_fragility(parent: Any, name: str, model: FragilityModel, states: list[str]) -> None:
    said = model.details.get("nrml", {}).get("imls", {})
    imt = _imt(name, model.measure, bool(said))
    curves = list(map(one_curve, model.to(engine_measure(imt).unit)))
    clamps = [(c.lowest, c.highest, c.no_damage) for c in curves if isinstance(c, ClampedLognormal)]
    lognormals = [(c.median, max(c.beta, _LEAST_BETA)) for c in curves if isinstance(c, Lognormal)]
    function = xml.SubElement(parent, "fragilityFunction", format="discrete", id=name)
    levels = xml.SubElement(function, "imls", imt=imt)
    same_limits = not clamps or clamps.count(clamps[0]) == len(curves)
    if len(lognormals) == len(curves) and (said or same_limits):
        function.attrib |= {"format": "continuous", "shape": "logncdf"}
        ends = [median * math.exp(z * beta) for median, beta in lognormals for z in (-_WIDE, _WIDE)]
        limits = set(clamps).pop() if clamps else (min(ends), max(ends))
        levels.attrib |= dict(zip(LIMITS, map(_words, limits), strict=False)) | said
        for state, (median, beta) in zip(states, lognormals, strict=True):
            mean = median * math.exp(beta**2 / 2)
            stddev = mean * math.sqrt(math.expm1(beta**2))
            xml.SubElement(function, "params", ls=state, mean=_words(mean), stddev=_words(stddev))
        return
    im = np.concatenate([_points(curve) for curve in curves])
    im = np.unique(np.where(im > _LEAST_LEVEL, im, 0))
    levels.attrib |= {name: value for name, value in said.items() if name != "noDamageLimit"}
    if im[0]:
        levels.set("noDamageLimit", _words(im[0]))
    # Add a level just under each one at which a tabulated curve jumps up from 0.
    jumps = [c.im[0] for c in curves if isinstance(c, Tabulated) and c.probability[0]]
    im = np.union1d(im, [jump * (1 - 1e-9) for jump in jumps if jump > im[0]])
    levels.text = _words(im)
    for state, each in zip(states, curves, strict=True):
        xml.SubElement(function, "poes", ls=state).text = _words(each(im))


def _points(curve: Curve) -> Floats:
    """Levels between which a straight line stays within about 0.001 of the curve."""
    if isinstance(curve, Tabulated):
        return curve.im
    im = _spanning(curve, curve.plotting_limit())
    return _refined(im, lambda im, at: np.interp(at, im, curve(im)) - curve(at), _TOLERANCE)


def _words(values: Any) -> str:
    return " ".join(repr(float(value)) for value in np.atleast_1d(values))


def _spanning(function: Callable[[Floats], Floats], typical: float) -> Floats:
    """Levels 9% apart over all of the change, since a table is 0 below and level above."""
    im = typical * np.geomspace(1e-9, 1e3, 333)
    values = function(im)
    nothing = np.flatnonzero(np.maximum.accumulate(values) <= 1e-9 * values.max())
    changing = np.flatnonzero(np.abs(values - values[-1]) > 1e-6 * values.max())
    return im[max(nothing, default=0) : changing[-1] + 2] if len(changing) else im[[0, -1]]


def _refined(im: Floats, error: Callable[[Floats, Floats], Floats], tolerance: float) -> Floats:
    """`im`, with steps halved until ``error(levels, points)`` is within `tolerance` inside each."""
    for _ in range(_HALVINGS):
        points = im[:-1, None] + np.diff(im)[:, None] * _SHARES
        too_long = np.abs(error(im, points)).max(axis=1) > tolerance
        if not too_long.any():
            break
        im = np.union1d(im, points[too_long, 2])
    return im


def write_vulnerability(
    functions: Mapping[str, Vulnerability],
    path: str | os.PathLike[str],
    loss_category: str = "structural",
) -> None:
    """Write results of `vulnerability` for OpenQuake, by the names of their taxonomies.

    The file holds the mean and the coefficient of variation, in g or cm/s, at levels so close that
    straight lines between them give the mean and the deviation within 0.002. The engine draws
    losses from a beta distribution with those two moments, or from a lognormal one if a loss ratio
    is above 1.
    """
    checks.one_of("loss_category", loss_category, _CATEGORIES)
    named = functions.items() if isinstance(functions, Mapping) else ()
    if not named or not all(isinstance(n, str) and isinstance(f, Vulnerability) for n, f in named):
        wanted = "results of fk.vulnerability, as in {'frame': fk.vulnerability(model, ratios)}"
        raise InputError(f"functions must map one or more names to {wanted}")
    parent = _model("vulnerabilityModel", ABOUT | {"lossCategory": loss_category})
    for name, function in zip(_engine_ids(functions), functions.values(), strict=True):
        _add_vulnerability(parent, name, function)
    write_whole(as_path(path), _document(parent))


def _add_vulnerability(parent: xml.Element, name: str, given: Vulnerability) -> None:
    imt = _imt(name, given.measure)
    function = given.to(engine_measure(imt).unit)
    im = _loss_levels(function)
    mean, variation = (np.append(each, each[-1]) for each in _moments(function, im))
    # The last step is level, since the engine's single precision can overshoot the last intensity.
    im = np.append(im, 1.1 * im[-1])
    law = "BT" if function.loss_ratios.max() <= 1 else "LN"
    element = xml.SubElement(parent, "vulnerabilityFunction", id=name, dist=law)
    xml.SubElement(element, "imls", imt=imt).text = _words(im)
    xml.SubElement(element, "meanLRs").text = _words(mean)
    xml.SubElement(element, "covLRs").text = _words(variation)


def _loss_levels(function: Vulnerability) -> Floats:
    def error(im: Floats, at: Floats) -> Floats:
        mean, variation = (np.interp(at, im, each) for each in _moments(function, im))
        in_deviation = mean * variation - function.deviation(at)
        return np.maximum(np.abs(mean - function(at)), np.abs(in_deviation) / 2)

    tolerance = _TOLERANCE * min(function.loss_ratios.max(), 1)
    return _refined(_spanning(function, function.plotting_limit()), error, tolerance)


def _moments(function: Vulnerability, im: Floats) -> tuple[Floats, Floats]:
    """The mean and the coefficient of variation to write at these levels."""
    mean = function(im)
    mean[mean < _NEAR * function.loss_ratios.max()] = 0
    variation = np.divide(function.deviation(im), mean, out=np.zeros(len(im)), where=mean > 0)
    if function.loss_ratios.max() <= 1:
        mean = np.minimum(mean, 1 - _NEAR)
        variation = np.minimum(variation, _MARGIN * _most_variation(mean))
    return mean, np.where(variation > _NEAR, variation, 0)


def _most_variation(mean: Floats) -> Floats:
    """The most that each level may have, if a beta distribution is to exist between the levels too.

    The distribution needs CoV < g(m) = sqrt(1/m - 1), and the engine interpolates m and CoV
    separately. Below m = 3/4, g sags under its chords. So each step must keep under a line that
    starts from g at its larger mean, and has the least slope that g has within the step.
    """
    mean = np.maximum(mean, 1e-100)

    def g(m: Floats) -> Floats:
        return np.sqrt(1 / m - 1)

    most = g(mean)
    for own, other in ((np.s_[:-1], np.s_[1:]), (np.s_[1:], np.s_[:-1])):
        low, high = mean[own], mean[other]
        flattest = np.minimum(high, 0.75)
        line = g(high) + (high - low) / (2 * flattest**2 * g(flattest))
        sags = low < flattest
        most[own] = np.where(sags, np.minimum(most[own], line), most[own])
    return most
