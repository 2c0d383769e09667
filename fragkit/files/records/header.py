"""What the words above a plain record say of its step, its unit and its kind."""

import re

from fragkit.files.text import NUMBER, Text, to_number
from fragkit.units import conversion, find_measure, si_unit, standard_unit


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source, re.IGNORECASE)


_STEP = _pattern(
    r"\b(?:dt|delta[ _]?t|time[ _](?:step|increment)|sampling[ _]interval)\s*"
    rf"(?:[(\[](?P<unit>\w+)[)\]])?\s*[:=]\s*(?P<step>\d*,\d+|{NUMBER})\s*(?P<milli>ms|milli)?"
)
_COUNT = _pattern(r"\b(?:npts|number of (?:data|points|samples))\s*[:=]\s*(\d+)")
_SCALE = _pattern(rf"(?:scal(?:e|ing)[ _]factor|multipl\w+(?: by)?)\s*[:=]?\s*({NUMBER})")
_TIME = _pattern(r"(time|t|sec|seconds)(?![a-z])")
_SPECTRAL = _pattern(r"(?<![a-z])(periods?|freq(uency)?|psa|spectr\w+)(?![a-z])")
_INTEGRAL = _pattern(r"(?<![a-z])(vel(ocit\w+)?|disp?l?(acements?)?)(?![a-z])")
_ACCELERATION = _pattern(r"(?<![a-z])acc")
_SIDE_FACT = _pattern(r"\b(pga|peak|max|shear|filter|sampling)")
_UNIT = _pattern(
    r"(?<![\w/.])(?:(?:mm|cm|m|in|ft) ?/ ?s(?:ec)?(?: ?/ ?s(?:ec)?|(?:\^|\*\*)? ?[2²])|gals?)\b"
    # A lone g is a unit only where it is set off as one.
    r"|(?:(?<=[(\[])|(?<=\bin )|(?<=\bunits of )|(?<=unit: )|(?<=units: ))[%m]?g(?=[)\].,;]|\s*$)"
)
_LIKE_A_UNIT = _pattern(r"\b[mµμu]?g\b|gal|/s|s\^?-[12]|counts|volts?\b")


def stated_size(text: Text, titles: list[str]) -> tuple[float | None, int | None]:
    """The time step in s and the count of samples, where the titles give them."""
    words = "\n".join(titles)
    step, count, dt = _STEP.search(words), _COUNT.search(words), None
    if step:
        unit = step["unit"] or ("ms" if step["milli"] else "s")
        if si_unit(unit) != "s":
            raise text.error(f"the time step is in {unit!r}; give it in s or ms")
        dt = (to_number(step["step"]) or 0.0) * conversion(unit, "s")
    if (scale := _SCALE.search(words)) and to_number(scale[1]) != 1:
        raise text.error(
            f"the header has {scale[0]!r}; apply it if it is due, and remove that line"
        )
    return dt, int(count[1]) if count else None


def require_acceleration(text: Text, titles: list[str]) -> None:
    """Refuse a file if the last title to name a quantity names another one."""
    for line in reversed([line for line in titles if not _SIDE_FACT.search(line)]):
        if _ACCELERATION.search(line) and not _SPECTRAL.search(line):
            return
        if is_other_quantity(line):
            raise text.error(f"{line[:60]!r} does not describe ground acceleration in time")


def stated_unit(text: Text, titles: list[str]) -> str | None:
    """The unit of acceleration that the titles mention. A stated peak may be in another."""
    lines = [part for line in titles for part in line.split(",") if not _SIDE_FACT.search(part)]
    units = {standard_unit(match[0]) for line in lines for match in _UNIT.finditer(line)}
    units |= {
        unit for line in lines[-1:] if si_unit(unit := heading_unit(text, line) or "") == "m/s2"
    }
    if len(units) > 1:
        raise text.error(f"the header names several units, {sorted(units)}; leave only the data's")
    return units.pop() if units else None


def heading_unit(text: Text, heading: str) -> str | None:
    """The unit in ``acc (g)``, ``acc [g]`` or ``acc_g``. One that is not known is refused."""
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", heading)
    if bracket and si_unit(bracket[1]):
        return standard_unit(bracket[1])
    if bracket and _LIKE_A_UNIT.search(bracket[1]):
        raise text.error(f"the unit {bracket[1]!r} is not known; give the values in g, gal or m/s2")
    ending = re.split(r"[_\s]", heading)[-1]
    return standard_unit(ending) if ending != heading and si_unit(ending) in ("m/s2", "s") else None


def is_time(heading: str) -> bool:
    """``T (g)`` is not: it is a transverse channel."""
    measure = find_measure(heading)
    return bool(_TIME.match(heading)) and not (measure and si_unit(measure.unit) == "m/s2")


def is_other_quantity(heading: str) -> bool:
    return bool(_SPECTRAL.search(heading) or _INTEGRAL.search(heading))
