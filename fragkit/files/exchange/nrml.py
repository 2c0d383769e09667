"""Read fragility models in OpenQuake's NRML 0.5 and 0.4, as the engine evaluates them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.files.exchange.nrml_04 import upgraded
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
_FLOOR = 0.001  # A probability with no shaking that is enough to govern a risk.


def from_nrml(text: Text) -> dict[str, FragilityModel]:
    root = parse_xml(text)
    if len(found := root.findall("{*}fragilityModel")) != 1:
        holds = checks.some(map(tag_of, root)) or tag_of(root)
        raise text.error(f"this XML holds {holds}, where NRML 0.5 or 0.4 has one fragilityModel")
    model = found[0] if found[0].find("{*}ffs") is None else upgraded(found[0])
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
            models[name] = FragilityModel(
                _curves(function, levels, states), states, details=details
            )
        except InputError as error:
            raise text.error(f"the function {name!r}: {error}") from None
    if not models:
        raise text.error("there is no fragilityFunction in it")
    beside = [f"<{tag_of(child)}>" for child in root if child is not found[0]]
    if unknown := dict.fromkeys([*beside, *_unknown(model)]):
        text.warn(
            "unused",
            f"did not use {checks.some(unknown, 20)}, which NRML does not have there",
        )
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
    yield from (
        f"{name}= of <{tag}>" for name in element.attrib if name not in known and name[0] != "{"
    )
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
    floors = {
        name: max(curve(0.0) for curve in model)
        for name, model in models.items()
        if isinstance(model[0], ClampedLognormal)
    }
    if raised := [f"{name!r} ({p:.3g})" for name, p in floors.items() if p > _FLOOR]:
        text.warn(
            "unlikely-number",
            f"with no shaking, damage has a probability in {checks.some(raised)}, "
            "which inflates a risk. As in OpenQuake, the intensity is raised to minIML before "
            "noDamageLimit applies; set noDamageLimit to minIML or more",
        )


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
        harmless = curve(max(low, floor)) < 2e-9 and curve(high) > 1 - 2e-9
        curves.append(
            curve if harmless else ClampedLognormal(curve.median, beta, measure, low, high, floor)
        )
    return curves


def _discrete(im: Floats, p: Floats, floor: float, measure: str) -> Tabulated:
    """The engine starts from 0 at the limit of no damage, or cuts the curve off there."""
    curve = Tabulated(im, p, measure)
    beyond = curve.im > floor
    return Tabulated(
        np.append(floor, curve.im[beyond]),
        np.append(curve(floor), curve.probability[beyond]),
        measure,
    )


def _number(node: Any, name: str, default: float | None = None) -> float:
    word = node.get(name, "").strip()
    value = default if word.lower() in ("", "none") else to_number(word)
    if value is None or not 0 <= value < math.inf:
        raise InputError(f"{name} must be a number of 0 or more, not {word[:40]!r}")
    return value


def _numbers(node: Any) -> Any:
    return (node.text or "").replace(",", " ").split()
