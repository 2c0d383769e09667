"""Hazard curves in the JSON of the USGS's services, and in OpenQuake's XML."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.hazards.curves import FileCurve, Stated
from fragkit.files.headings import parse_heading
from fragkit.files.markup import parse_json, parse_xml, tag_of
from fragkit.files.symbols import engine_measure
from fragkit.files.text import Text, to_number


def usgs_curves(text: Text) -> list[FileCurve]:
    document = parse_json(text)
    try:
        found = list(_totals(document["response"]))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        part = f"it lacks {error}" if isinstance(error, KeyError) else "a part has the wrong form"
        cause = f"this JSON is not a hazard curve of the USGS's services, since {part}"
        raise text.error(f"{cause}; save the curve as a table, as in 'PGA (g), rate'") from None
    if not found:
        raise text.error("the response holds no total hazard curve")
    return found


def _totals(response: Any) -> Iterator[FileCurve]:
    for entry in response["hazardCurves"] if isinstance(response, dict) else response:
        about = entry.get("metadata", entry)
        imt = about["imt"]["value"] if isinstance(about["imt"], dict) else about["imt"]
        name, unit = engine_measure(imt)
        axes = {axis: parse_heading(str(about.get(axis, ""))) for axis in ("xlabel", "ylabel")}
        doubts = [
            f"the {axis} {about[axis]!r:.80}, since it is taken as annual rates, in {unit}"
            for axis, said in axes.items()
            if Stated.by(said).unit not in ("", unit) or said.kind not in ("", "rate")
        ]
        for part in entry["data"]:
            if str(part.get("component", "total")).lower() != "total":
                continue
            if "values" in part:
                x, y = part["values"]["xs"], part["values"]["ys"]
            else:
                x, y = about.get("xvals") or about["xvalues"], part.get("yvals") or part["yvalues"]
            place = [part.get(axis, about.get(axis)) for axis in ("longitude", "latitude")]
            rates = [rate or 0 for rate in y]  # A curve ends in nulls where its rate is too small.
            yield _curve(place, Stated(name, kind="rate"), x, rates, doubts)


def nrml_curves(text: Text) -> list[FileCurve]:
    root, found = parse_xml(text), []
    try:
        for group in root.iterfind(".//{*}hazardCurves"):
            imt, period = group.get("IMT", ""), group.get("saPeriod")
            name = engine_measure(f"SA({period})" if imt == "SA" and period else imt).name
            years = to_number(group.get("investigationTime", "")) or 0
            stated = Stated(name, "", "probability", years)
            levels, damping = group.findtext("{*}IMLs", "").split(), group.get("saDamping", "5")
            other_damping = imt == "SA" and to_number(damping) not in (5, 0.05)
            doubts = [f"that its saDamping is {damping:.20}, not 5%"] * other_damping
            for curve in group.iterfind("{*}hazardCurve"):
                place = curve.findtext(".//{*}pos", "").split()
                values = curve.findtext("{*}poEs", "").split()
                found.append(_curve(place, stated, levels, values, doubts))
    except InputError as error:
        raise text.error(str(error)) from None
    if not found:
        holds = checks.some(dict.fromkeys(map(tag_of, root))) or tag_of(root)
        cause = f"this XML holds {holds}, and no hazardCurves; ask for the hazard curves"
        raise text.error(cause, code="wrong-quantity")
    return found


def _curve(place: list[Any], stated: Stated, x: Any, y: Any, doubts: list[str]) -> FileCurve:
    keys = () if None in place else tuple(map(str, place))
    levels, values = np.ravel(checks.floats("levels", x)), np.ravel(checks.floats("values", y))
    return FileCurve(",".join(keys), keys, stated, lambda: (levels, values), "engine", doubts)
