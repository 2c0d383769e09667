"""Join what the caller declares to what the file states. What neither says is asked for."""

from dataclasses import replace

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import ArgumentError, InputError, warn
from fragkit.files.hazards.offers import Offer, Stated, engine_unit, may_be
from fragkit.files.hazards.wording import known_name
from fragkit.files.text import Text
from fragkit.units import (
    conversion,
    find_measure,
    parse_measure,
    si_unit,
    split_name,
    standard_name,
)

# The levels of the USGS's files start at or below the first of these, and end below the second.
_USGS_START, _USGS_END = 0.005, 15.0


def name_and_unit(measure: str | None) -> tuple[str, str]:
    """Of the caller's measure; each is empty if it is not given."""
    return find_measure(measure) or (standard_name(str(measure or "")), "")


def settle_measure(text: Text, offer: Offer, measure: str | None, levels: Floats) -> Stated:
    """The measure's name, and the unit that the file's levels are in."""
    stated, (name, unit) = offer.stated, name_and_unit(measure)
    if name and not may_be(stated.name, name):
        cause = f"the file is in {stated.name}, not {name}; check measure="
        raise ArgumentError(f"{text.name}: {cause}", "measure")
    kind, periods = split_name(known_name(stated.name))
    if kind == "AvgSA" and len(periods) < 2 and not split_name(name)[1]:
        warn(
            "reader",
            f"{text.name}: programs differ on the band of periods in {stated.name}. In fragkit, "
            "AvgSA(T) goes from 0.2 T to 3 T; declare the file's, as measure='AvgSA(0.2, 1.5) [g]'",
        )
    name = name or stated.name
    if offer.usgs_layout and not stated.unit:
        return Stated(name, _unit_of_bare_levels(text, name, unit, levels))
    foreign = stated.name and not engine_unit(name)  # Such as MMI.
    return Stated(name, stated.unit or unit or ("as in the file" if foreign else ""))


def checked_label(text: Text, used: Stated, measure: str | None) -> tuple[str | None, str]:
    """The measure of the file's levels, if it is known, and any unit that the caller wants."""
    label = f"{used.name} [{used.unit}]" if used.name and used.unit else measure
    wanted = name_and_unit(measure)[1]
    try:
        conversion(used.unit, wanted or used.unit)
        return label and str(parse_measure(label)), wanted
    except InputError as error:
        raise ArgumentError(f"{text.name}: {error}; check measure=", "measure") from None


def _unit_of_bare_levels(text: Text, name: str, declared: str, levels: Floats) -> str:
    """The caller's unit, unless these are evidently the USGS's own levels, to be converted."""
    if not declared:
        return engine_unit(name) or ("g" if name else "")
    if declared == "g" or si_unit(declared) != "m/s2" or levels.max() > _USGS_END:
        return declared
    if levels.min() <= _USGS_START:
        warn(
            "reader",
            f"{text.name}: the levels have no unit. They run as the USGS's do, so they are taken "
            f"in g and converted; if they are in {declared}, add a line '# units: {declared}'",
        )
        return "g"
    warn(
        "reader",
        f"{text.name}: the levels are taken in {declared}, as declared, but files in this layout "
        f"are usually in g; if this one is, pass measure='{name} [g]' and convert with .to()",
    )
    return declared


def settle_kind(text: Text, offer: Offer, kind: str | None, years: float | None) -> Stated:
    """What the values are, and the span that they refer to if they are probabilities."""
    stated = offer.stated
    if stated.kind in ("rate", "return_period") or (stated.years == 1 and kind == "rate"):
        stated = replace(stated, years=0.0)
    for argument, said, given in (("kind", stated.kind, kind), ("years", stated.years, years)):
        if said and given and said != given:
            cause = f"the file gives {said} for {argument}, not {given}; leave out {argument}="
            raise ArgumentError(f"{text.name}: {cause}", argument)
    # Over one year, the values may as well be rates. Over any other span they cannot.
    spanned = years or stated.years not in (0, 1)
    kind = stated.kind or kind or ("probability" if spanned else "rate" * offer.usgs_layout)
    if not kind:
        raise ArgumentError(
            f"{text.name}: the file does not say what its second column is; pass kind='rate', "
            "kind='return_period', or kind='probability' with years=",
            "kind",
        )
    if kind != "probability" and not years:
        if stated.years not in (0, 1):
            span = f"{stated.years:g} years"
            warn(
                "reader",
                f"{text.name}: it speaks of {span}, but the values are taken as kind={kind!r}",
            )
        return Stated(kind=kind)
    years = stated.years or years
    if kind != "probability" or not years:
        advice = f"leave out years=, since this is a {kind}" if years else "pass years="
        cause = f"only probabilities refer to a span of time, and they must; {advice}"
        raise ArgumentError(f"{text.name}: {cause}", "years")
    return Stated(kind=kind, years=years)


def question_assumed_rates(text: Text, levels: Floats, values: Floats, unit: str) -> None:
    """Warn if values that nobody called rates are too large for that, and never pass 1."""
    try:
        in_g = levels * conversion(unit or "g", "g")
        frequent = np.any((values > 0.5) & (in_g >= 0.01) | (values > 0.1) & (in_g >= 0.1))
    except InputError:
        frequent = np.any(values > 0.5)
    if frequent and values.max() <= 1:
        warn(
            "reader",
            f"{text.name}: the values are taken as annual rates, but they reach {values.max():.3g} "
            "and look like probabilities; pass kind='probability' with years=, or kind='rate'",
        )
