"""Read fragility models in OpenQuake's NRML 0.5 and 0.4, as the engine evaluates them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.files.markup import parse_xml, tag_of
from fragkit.files.symbols import engine_measure
from fragkit.files.text import Text, to_number
from fragkit.fragility.clamped import ClampedLognormal
from fragkit.fragility.curves import Curve, Lognormal, Tabulated
from fragkit.fragility.model import FragilityModel
from fragkit.units import conversion

ABOUT = {"id": "fragkit", "assetCategory": "buildings", "lossCategory": "structural"}
LIMITS = ("minIML", "maxIML", "noDamageLimit")
# For each element, the attributes and the elements inside it that are understood.
_KNOWN = {
    "fragilityModel": (*ABOUT, "description", "limitStates", "fragilityFunction"),
    "continuous": ("id", "format", "shape", "imls", "params"),
    "discrete": ("id", "format", "shape", "imls", "poes"),
    "imls": ("imt", "imlUnit", *LIMITS),
    "params": ("ls", "mean", "stddev"),
    "poes": ("ls",),
}
# Files of 0.4 may give these once for the whole model.
_OF_LEVELS = {"IMT": "imt"} | {name: name for name in ("imlUnit", "minIML", "maxIML")}
_FLOOR = 0.001  # A probability with no shaking that is enough to govern a risk.


def from_nrml(text: Text) -> dict[str, FragilityModel]:
    root = parse_xml(text)
    if len(found := root.findall("{*}fragilityModel")) != 1:
        holds = checks.some(map(tag_of, root)) or tag_of(root)
        raise text.error(f"this XML holds {holds}, where NRML 0.5 or 0.4 has one fragilityModel")
    model = found[0] if found[0].find("{*}ffs") is None else _upgraded(found[0])
    states = (_only(model, "limitStates").text or "").replace(",", " ").split()
    about: dict[str, Any] = {name: model.get(name, usual) for name, usual in ABOUT.items()}
    about["description"] = " ".join((model.findtext("{*}description") or "").split())
    if other := {name: value for name, value in model.attrib.items() if name not in ABOUT}:
        about["other"] = other
    functions, models = model.findall("{*}fragilityFunction"), {}
    uses = Counter(function.get("id") for function in functions)
    units: dict[str, None] = {}
    for function in functions:
        name = function.get("id", "")
        try:
            levels = _only(function, "imls")
            if not name or not levels.get("imt"):
                raise InputError("it needs an id, and imls with an imt")
            units[_to_engine_unit(function, levels)] = None
            details = {"nrml": about | {"imls": dict(levels.attrib)}}
            if uses[name] > 1:  # One asset may have a function for each measure.
                details["nrml"]["function"], name = name, f"{name} ({levels.get('imt')})"
            if name in models:
                raise InputError("it is given twice")
            curves = _curves(function, levels, states)
            models[name] = FragilityModel(curves, states, details=details)
        except InputError as error:
            raise text.error(f"the function {name!r}: {error}") from None
    if not models:
        raise text.error("there is no fragilityFunction in it")
    beside = [f"<{tag_of(child)}>" for child in root if child is not found[0]]
    if unknown := dict.fromkeys([*beside, *_unknown(model)]):
        text.warn("unused", f"did not use {checks.some(unknown, 20)}, unknown to NRML there")
    for doubt in filter(None, units):
        text.warn("disagreement", doubt)
    _question_floors(text, models)
    return models


def _only(parent: Element, tag: str) -> Element:
    if len(found := parent.findall(f"{{*}}{tag}")) != 1:
        raise InputError(f"it needs one {tag}, and has {len(found)}")
    return found[0]


def _unknown(element: Element) -> Iterator[str]:
    tag = tag_of(element)
    known = _KNOWN.get(element.get("format", "").lower() if tag == "fragilityFunction" else tag, ())
    # An attribute with a namespace, such as gml:id, is XML's own affair.
    own = (name for name in element.attrib if name[0] != "{")
    yield from (f"{name}= of <{tag}>" for name in own if name not in known)
    for child in element:
        yield from _unknown(child) if tag_of(child) in known else [f"<{tag_of(child)}>"]


def _to_engine_unit(function: Element, levels: Element) -> str:
    """Apply imlUnit to the function's numbers. Gives a doubt, unless it is the engine's unit."""
    name, unit = engine_measure(levels.get("imt", ""))
    stated = levels.attrib.pop("imlUnit", "").strip()
    try:
        factor = conversion(stated or unit, unit)
    except InputError:
        return f"imlUnit={stated!r:.40} is not a unit of {name}, which is taken as {name} [{unit}]"
    if factor == 1:
        return ""
    for node in function:
        for attribute in {*LIMITS, "mean", "stddev"} & set(node.attrib):
            node.set(attribute, repr(factor * _number(node, attribute, 0.0)))
    levels.text = " ".join(map(str, factor * checks.floats("imls", _numbers(levels))))
    return f"converted {name} from imlUnit={stated!r} to {unit}; OpenQuake would ignore that unit"


def _question_floors(text: Text, models: dict[str, FragilityModel]) -> None:
    clamped = (name for name, model in models.items() if isinstance(model[0], ClampedLognormal))
    floors = {name: max(curve(0.0) for curve in models[name]) for name in clamped}
    if raised := [f"{name!r} ({p:.3g})" for name, p in floors.items() if p > _FLOOR]:
        cause = f"with no shaking, damage has a probability in {checks.some(raised)}"
        advice = "set noDamageLimit to minIML or more, as OpenQuake applies minIML first"
        text.warn("unlikely-number", f"{cause}, which inflates a risk", advice=advice)


def _curves(function: Any, levels: Any, states: list[str]) -> list[Curve]:
    measure, form = str(engine_measure(levels.get("imt"))), function.get("format", "").lower()
    if form not in ("continuous", "discrete"):
        raise InputError(f"its format must be continuous or discrete, not {form!r}")
    nodes = function.findall("{*}params" if form == "continuous" else "{*}poes")
    by_state = {node.get("ls"): node for node in nodes}
    if len(nodes) != len(states) or set(by_state) != set(states):
        raise InputError(f"it has the states {list(by_state)}, and limitStates has {states}")
    floor = _number(levels, "noDamageLimit", 0.0)
    if form == "discrete":
        return [_discrete(_numbers(levels), _numbers(by_state[s]), floor, measure) for s in states]
    if function.get("shape", "logncdf") != "logncdf":
        raise InputError(f"its shape is {function.get('shape')!r}, and only logncdf is known")
    low, high = _number(levels, "minIML", 0.0), _number(levels, "maxIML", 0.0) or 1e100
    curves: list[Curve] = []
    for state in states:
        # The file holds the capacity's own mean and deviation, not those of its logarithm.
        mean, deviation = (_number(by_state[state], name) for name in ("mean", "stddev"))
        if not 0 < deviation < 1e100 * mean:
            raise InputError(f"the mean and stddev of {state} must be above 0")
        beta = math.sqrt(math.log1p((deviation / mean) ** 2))
        curve = Lognormal(mean * math.exp(-(beta**2) / 2), beta, measure)
        if curve(max(low, floor)) >= 2e-9 or curve(high) <= 1 - 2e-9:  # The limits change it.
            curve = ClampedLognormal(curve.median, beta, measure, low, high, floor)
        curves.append(curve)
    return curves


def _discrete(im: Floats, p: Floats, floor: float, measure: str) -> Tabulated:
    """The engine starts from 0 at the limit of no damage, or cuts the curve off there."""
    curve = Tabulated(im, p, measure)
    beyond = curve.im > floor
    probability = np.append(curve(floor), curve.probability[beyond])
    return Tabulated(np.append(floor, curve.im[beyond]), probability, measure)


def _number(node: Any, name: str, default: float | None = None) -> float:
    word = node.get(name, "").strip()
    value = default if word.lower() in ("", "none") else to_number(word)
    if value is None or not 0 <= value < math.inf:
        raise InputError(f"{name} must be a number of 0 or more, not {word[:40]!r}")
    return value


def _numbers(node: Any) -> Any:
    return (node.text or "").replace(",", " ").split()


def _upgraded(old: Element) -> Element:
    """A model of NRML 0.4 in the elements of 0.5, as the engine converts it.

    Whatever is not known here is carried over, so that the reader of 0.5 names it.
    """
    shared = {name: value for name, value in old.attrib.items() if name in _OF_LEVELS}
    own = {name: value for name, value in old.attrib.items() if name not in (*shared, "format")}
    new = Element("fragilityModel", own)
    for child in old:
        if tag_of(child) == "ffs":
            new.append(_upgraded_ffs(child, old.get("format", ""), shared, old.find("{*}IML")))
        elif tag_of(child) != "IML":
            new.append(child)
    return new


def _upgraded_ffs(old: Element, form: str, shared: dict, common: Element | None) -> Element:
    attributes = {"format": form} | old.attrib | {"id": old.findtext("{*}taxonomy", "").strip()}
    shape = attributes.pop("type", "lognormal")
    attributes["shape"] = "logncdf" if shape.lower() == "lognormal" else shape
    floor = attributes.pop("noDamageLimit", None)
    new = Element("fragilityFunction", attributes)
    for levels in old.findall("{*}IML") or ([] if common is None else [common]):
        said = {_OF_LEVELS.get(name, name): v for name, v in (shared | levels.attrib).items()}
        said |= {} if floor is None else {"noDamageLimit": floor}
        SubElement(new, "imls", said).text = levels.text
    for child in old:
        if tag_of(child) in ("ffc", "ffd"):
            for part in child:
                SubElement(new, tag_of(part).lower(), child.attrib | part.attrib).text = part.text
        elif tag_of(child) not in ("IML", "taxonomy"):
            new.append(child)
    return new
