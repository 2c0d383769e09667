"""What the words around a plain record, apart from their numbers, say of its unit and its kind."""

import re
from typing import NoReturn

from fragkit.errors import warn
from fragkit.files.records.facts import ACCELERATION_UNIT, facts_in, found_unit
from fragkit.files.records.headings import INTEGRAL, heading_unit, pattern
from fragkit.files.text import Text
from fragkit.units import si_unit

PEAK = pattern(r"pga|peak|max|(?<![a-z])min(imum)?\b")
INSTRUMENT = pattern(r"full.?scale|range|trigger|threshold|\b(rms|mean|p?sa|sd[s1]|gravity)\b")
UNIT_LABEL = pattern(r"unit[séeà]?(?![a-z])|unidad|einheit|birim|[単单單]位")
_ACCELERATION = pattern(r"(?<![a-z])(acc|acel)")
_VALUES = pattern(rf"{UNIT_LABEL.pattern}|{_ACCELERATION.pattern}|values|data|amplitude")
_UNIT = pattern(rf"(?<![^\W_])(?<![/.%])(?:{ACCELERATION_UNIT})(?![^\W_]|-\w)")
_SET_OFF = pattern(r"([(\[]|\b(in|en|of) )\s*$")
_FACTOR_AFTER = pattern(
    r"[)\]]?\s*[(\[]?\s*([x×*·/]|times)\s*(?!1(\.0*)?(?![\d.e]))[\d.]|\s*e[-+]?\d"
)
_FACTOR_BEFORE = pattern(r"(ths?( of( an?)?)?|cent( of)?|% of|milli|micro|centi)[ -]*$")
_OTHER_UNIT = pattern(
    r"(?<![\w/])(counts?|(milli)?volts?|mv|[µμu]g|[mµμu]gal|[nµμud]m/s\S*"
    r"|(?P<motion>[cm]?m(/s(ec)?)?|in/s(ec)?|inch(es)?))(?![\w/^*²]| ?s\^?-2| 2)"
)
_SERIES = pattern(r"\W*(time|hist|series|record|data|trace|[(\[]|in\b)")
_SPECTRUM_HEADING = pattern(r"^\W*(period|freq\w*)s?\s*[(\[]")


def refuse_factor(text: Text, line: str) -> NoReturn:
    raise text.error(
        f"the header has a factor, in {line[:60]!r}; apply it if it is due, and leave a plain "
        "unit such as g, gal or m/s2 in its place"
    )


def stated_units(text: Text, lines: list[str]) -> set[str]:
    """The units of acceleration that stand with no number. One with a factor is refused."""
    units = set()
    for line in lines:
        for found in _UNIT.finditer(line):
            before, after = (
                re.split(r"[;,](?=.*\w)", line[: found.start()])[-1],
                line[found.end() :],
            )
            if not _is_declared(found[0], before, after):
                continue
            if _FACTOR_AFTER.match(after) or _FACTOR_BEFORE.search(before):
                refuse_factor(text, line)
            units.add(found_unit(found[0]))
    for line in lines[-1:]:  # It may be a heading, such as acc_g.
        measured = PEAK.search(line) or any(each.unit for each in facts_in(line))
        if not measured and si_unit(unit := heading_unit(text, line) or "") == "m/s2":
            units.add(unit)
    return units


def _is_declared(unit: str, before: str, after: str) -> bool:
    """Whether a unit is given as that of the values, and not of some one number."""
    if PEAK.search(before[-30:]) and not UNIT_LABEL.search(before[-12:]):
        return False
    if INSTRUMENT.search(before[-20:]) and not _VALUES.search(before[-20:]):
        return False
    if number := re.search(r"(?<![\w.])[-\d.e^]*\d\s*$", before, re.IGNORECASE):
        return bool(re.fullmatch(r"1(\.0*)?\s*", number[0]) and UNIT_LABEL.search(before))
    if re.match(r"[)\]]?\s*[:=]\s*[-+/.\d]", after):
        return False
    if re.fullmatch(r"[)\]]?\s*[:=]\s*", after):
        return bool(_VALUES.search(before))
    if unit.lower() in ("g", "mg"):  # These may be initials.
        closed = re.match(r"[)\].,;:]|\s*$", after) and _SET_OFF.search(before)
        return bool(closed or _VALUES.search(before[-30:]) or _FACTOR_BEFORE.search(before))
    return True


def check_other_units(text: Text, lines: list[str], has_unit: bool) -> None:
    """Refuse values that are stated to be in counts or cm/s, and question a unit not known."""
    for line in lines:
        if _UNIT.search(line) or PEAK.search(line):
            continue
        cause = f"{line[:60]!r} does not describe acceleration in g, gal, m/s2 or the like"
        other = _OTHER_UNIT.search(line)
        before = re.split("[,;]", line[: other.start()])[-1] if other else ""
        of_a_number = other and re.search(r"\d", before + line[other.end() :])
        if other and not of_a_number and not re.search("(?i)depth|dist|elev", before):
            labeled, set_off = UNIT_LABEL.search(before), _SET_OFF.search(before)
            if not has_unit and (labeled or (set_off and _VALUES.search(before))):
                raise text.error(cause)
            if not other["motion"] and (labeled or set_off or not has_unit):
                warn("reader", f"{text.name}: {cause}; check the unit of its values")
        elif not has_unit and UNIT_LABEL.search(line) and not re.search("(?i)time", line):
            warn(
                "reader",
                f"{text.name}: found no unit of acceleration that is known in {line[:60]!r}",
            )


def stated_time_unit(lines: list[str]) -> str | None:
    """From ``time in ms`` or ``Time unit: ms``."""
    found = re.search(r"(?i)\btime\W+(?:(?:is|in|units?)\W+)*(ms|millisec)", "\n".join(lines))
    return "ms" if found else None


def require_acceleration(text: Text, lines: list[str], has_unit: bool) -> None:
    """Refuse a file if the last line to say what it holds says something else.

    A remark, such as "corrected for drift in velocity", does not say what a file holds.
    """
    remark = None
    for line in reversed([line for line in lines if not PEAK.search(line)]):
        other = INTEGRAL.search(line)
        measured = any(fact.dimension in ("other", "ratio") for fact in facts_in(line))
        heads_spectrum = _SPECTRUM_HEADING.match(line) and not re.search(r"[:=]\s*\d", line)
        if _ACCELERATION.search(line) and not heads_spectrum:
            return
        if other and (measured or re.search("(?i)shear|filter", line)):
            continue
        leads = other and len(re.findall(r"\w+", line[: other.start()])) < 2
        if heads_spectrum or leads or (other and _SERIES.match(line, other.end())):
            raise text.error(f"{line[:60]!r} does not describe ground acceleration in time")
        remark = line if other else remark
    if remark and not has_unit:
        raise text.error(f"{remark[:60]!r} does not describe ground acceleration in time")
