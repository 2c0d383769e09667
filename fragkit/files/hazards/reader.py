"""Read a hazard curve from OpenQuake, from the USGS, or from any table of levels and values."""

import os
import re

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.files.hazards.curves import FileCurve, Stated, at_site, in_measure, period_of
from fragkit.files.hazards.labels import PERIOD, SPAN
from fragkit.files.hazards.layouts import table_curves
from fragkit.files.hazards.services import nrml_curves, usgs_curves
from fragkit.files.headings import parse_heading
from fragkit.files.ledger import INTENSITY, Ledger, labeled_measure, name_and_unit
from fragkit.files.sources import read_text
from fragkit.files.symbols import engine_measure, engine_unit, known_name, may_be
from fragkit.files.tables import parse_table
from fragkit.files.text import Text
from fragkit.risk.hazard import Hazard, between_periods
from fragkit.units import conversion, si_unit, split_name

_KINDS = ("rate", "probability", "return_period")
_RARE = 0.005  # A year. Every hazard study goes on to levels that are rarer than this.
_SMALL_RISE = 1.1  # Assumed. Published curves that were joined from pieces rise by up to 7%.
# The levels of the USGS's files start at or below the first of these, and end below the second.
_USGS_START, _USGS_END = 0.005, 15.0


def read_hazard(
    path: str | os.PathLike[str],
    measure: str | None = None,
    site: str | int | None = None,
    years: float | None = None,
    kind: str | None = None,
) -> Hazard:
    """Read a hazard curve from a file of OpenQuake's or the USGS's, or from a table.

    Each argument is needed only where the file does not say, and must not contradict it. A
    warning quotes whatever in the file could change the curve and was not used.

    The settings ``imt``, ``investigation_time`` and ``units`` are used. The levels may run along a
    row; without headings they come first, and a level of 0 is dropped. Bare levels from 0.005 or
    less to 15 at most are taken in g, as the USGS's are. A whole number as `site` is a row, with a
    warning if another row has it as a name. PGA does not count as a period to interpolate from.

    Parameters
    ----------
    measure
        Such as ``"PGA [g]"``. It picks one of several measures, or labels bare levels. If the
        file has a unit of its own, the levels are converted from that. SA at a period between two
        of the file's is interpolated, with a warning.
    site
        One of several: its name as text, or its row counted from 0.
    years
        The span that probabilities refer to.
    kind
        What the values are: ``"rate"`` a year, ``"probability"`` or ``"return_period"``.

    Returns
    -------
    Hazard
        Rates a year, at levels in the unit of `measure`, or else in the file's.

    Examples
    --------
    A chance of 10% in 50 years is a return period of 475 years.

    >>> import fragkit as fk
    >>> from pathlib import Path
    >>> _ = Path("site.csv").write_text("PGA (g),PoE in 50 years\\n0.3,0.1\\n0.6,0.02\\n")
    >>> round(1 / fk.read_hazard("site.csv")(0.3))
    475
    """
    if kind is not None and kind not in _KINDS:
        raise checks.unknown("kind", kind, _KINDS)
    years = None if years is None else checks.positive("years", years)
    text = read_text(path)
    if service := {"{": usgs_curves, "<": nrml_curves}.get(text.first_character()):
        found, ledger = service(text), Ledger(text, [])
    else:
        table = parse_table(text)
        ledger = Ledger(text, table.document.notes)
        found = table_curves(table, Stated(_stated_measure(ledger)))
    name, unit = name_and_unit(measure)
    chosen = [at_site(text, each, site) for each in in_measure(text, found, name, site)]
    names = [curve.stated.name for curve in chosen]
    if chosen[0].keys != chosen[-1].keys:
        cause = f"{' and '.join(names)} are not given for the same site"
        raise text.ask(cause, "pass its name as {site}=")
    wanted = [measure] if len(chosen) == 1 else [f"{n} [{unit}]" if unit else n for n in names]
    hazards = [_hazard(ledger, *pair, kind, years) for pair in zip(chosen, wanted, strict=True)]
    ledger.close(doubt for curve in chosen for doubt in curve.doubts)
    return hazards[0] if len(chosen) == 1 else _interpolated(text, name, names, *hazards)


def _stated_measure(ledger: Ledger) -> str:
    """The measure in a setting such as ``imt='SA(0.3)'``."""
    setting = r"""(?i)\bimt\s*[=:]\s*['"]*(\w+(?:\([\d., ]+\))?)"""
    found = re.findall(setting, "\n".join(ledger.notes.values()))
    if len(names := list(dict.fromkeys(engine_measure(imt).name for imt in found))) > 1:
        cause = f"it joins {names[0]} and {names[1]}; give each its own file"
        raise ledger.text.error(cause, code="contradiction")
    return next(iter(names), "")


def _hazard(
    ledger: Ledger, curve: FileCurve, measure: str | None, kind: str | None, years: float | None
) -> Hazard:
    text, (levels, values) = ledger.text, curve.read()
    meaning, years = _kind_and_span(ledger, curve, kind, years)
    name, unit = _name_and_unit(ledger, curve, measure, levels)
    label, wanted_unit = labeled_measure(text, name, unit, measure)
    _quote_other_readings(ledger, name, meaning)
    try:
        if meaning == "return_period" and not curve.stated.kind and np.all(levels > values):
            raise InputError("the return periods seem to come first; give the columns headings")
        hazard = _from_values(text, levels, values, meaning, years, label)
    except InputError as error:
        cause = f"{error} (site {curve.site})" if curve.site else str(error)
        raise text.error(cause, code="bad-value") from None
    if meaning == "rate" and not (kind or curve.stated.kind):
        _question_assumed_rates(text, levels, values, unit)
    if values.all() and hazard.annual_rate[-1] >= _RARE:
        text.warn(
            "unlikely-hazard",
            f"even the highest level has a rate of {hazard.annual_rate[-1]:.3g} a year. The values "
            "may be percentages, or refer to many years, or have changed places with the levels",
        )
    return hazard.to(wanted_unit) if wanted_unit else hazard


def _kind_and_span(
    ledger: Ledger, curve: FileCurve, kind: str | None, years: float | None
) -> tuple[str, float]:
    """What the values are, and the years that they refer to if they are probabilities."""
    text, stated = ledger.text, curve.stated
    spans = {e: e.value for e in ledger.labeled(SPAN) if e.stated and e.unit in ("", "yr")}
    known = stated.years or years
    mentioned = {e: known for e in ledger.entries if e.unit == "yr" and e.value == known}
    noted = ledger.settle("years", {} if stated.years else spans, spans | mentioned, known)
    span = stated.years or noted or 0
    if stated.kind in ("rate", "return_period") or (span == 1 and kind == "rate"):
        span = 0
    for argument, said, given in (("kind", stated.kind, kind), ("years", span, years)):
        if said and given and said != given:
            raise text.contradiction(f"the file gives {said} for {argument}, not {given}", argument)
    # Over one year, the values may as well be rates. Over any other span they cannot.
    spanned = years or span not in (0, 1)
    kind = stated.kind or kind or ("probability" if spanned else "rate" * (curve.layout == "bare"))
    if not kind:
        advice = "pass {kind}='rate', {kind}='return_period', or {kind}='probability' with {years}="
        raise text.ask("the file does not say what its second column is", advice)
    if kind == "probability" and not (span or years):
        raise text.ask("probabilities must refer to a span of time", "pass {years}=")
    if kind != "probability" and years:
        raise text.contradiction(f"a {kind} refers to no span of time", "years")
    if kind != "probability" and spanned:
        text.warn("disagreement", f"it speaks of {span:g} years, but is taken to hold {kind}s")
    return kind, span or years or 0


def _name_and_unit(
    ledger: Ledger, curve: FileCurve, measure: str | None, levels: Floats
) -> tuple[str, str]:
    """The measure's name, and the unit that the file's levels are in."""
    text, stated, (name, declared) = ledger.text, curve.stated, name_and_unit(measure)
    if name and not may_be(stated.name, name):
        raise text.contradiction(f"the file is in {stated.name}, not {name}", "measure")
    kind, periods = split_name(known_name(stated.name))
    if kind == "AvgSA" and len(periods) < 2 and not split_name(name)[1]:
        cause = f"programs differ on the band of periods in {stated.name}"
        advice = "declare the file's, as {measure}='AvgSA(0.2, 1.5) [g]'"
        text.warn("guessed", f"{cause}. In fragkit, AvgSA(T) goes from 0.2 T to 3 T", advice=advice)
    usual = engine_unit(stated.name) if curve.layout == "engine" else ""
    name = name or stated.name
    heading = f"{name or 'level'} [{stated.unit}]" if stated.unit else name
    if unit := ledger.unit(INTENSITY, heading, "measure", usual or declared) or usual:
        return name, unit
    if curve.layout != "bare":
        foreign = stated.name and not engine_unit(name)  # Such as MMI.
        return name, declared or ("as in the file" if foreign else "")
    if declared in ("", "g") or si_unit(declared) != "m/s2" or levels.max() > _USGS_END:
        return name, declared or engine_unit(name) or ("g" if name else "")
    if levels.min() <= _USGS_START:
        text.warn(
            "guessed",
            "the levels have no unit. They run as the USGS's do, so they are taken in g and "
            f"converted; if they are in {declared}, add a line '# units: {declared}'",
        )
        return name, "g"
    cause = f"the levels are taken in {declared}, as declared, but this layout is usually in g"
    text.warn("guessed", cause, advice="if these are, pass {measure}= in g, and convert with .to()")
    return name, declared


def _quote_other_readings(ledger: Ledger, name: str, kind: str) -> None:
    """Have a line quoted if it names another measure, period, damping or kind of values."""
    ledger.account_for_measure(name)
    periods = [each for each in ledger.labeled(f"^({PERIOD})$") if each.unit in ("", "s")]
    ledger.open.update(periods)
    ledger.account_for(each for each in periods if may_be(f"SA({each.value})", name))
    for index, note in ledger.notes.items():
        said = parse_heading(note)
        other_measure = name and not may_be(said.measure, name)
        if other_measure or said.kind not in ("", kind) or said.damping not in (0, 5):
            ledger.quoted.add(index)


def _from_values(
    text: Text, levels: Floats, values: Floats, kind: str, years: float, label: str | None
) -> Hazard:
    checks.same_length(levels=levels, values=values)
    if len(levels) > 2 and np.count_nonzero(levels == 0) == 1:
        levels, values = levels[levels != 0], values[levels != 0]  # 0 has no place on a log scale.
    if kind == "return_period":
        checks.require(values > 0, "return_period", values, "be above 0")
        values = 1 / values
    order = np.argsort(levels)
    falling = np.minimum.accumulate(values[order])
    rises = levels[order][values[order] > falling]
    if 0 < len(rises) < len(levels) / 4 and np.all(values[order] <= _SMALL_RISE * falling):
        cause = f"the hazard rises a little at the level {checks.some(rises)}"
        text.warn("hazard-rises", f"{cause}; there it is held at the value before")
        levels, values = levels[order], falling
    if kind == "probability":
        return Hazard.from_probability(levels, values, years, label)
    return Hazard(levels, values, label)


def _question_assumed_rates(text: Text, levels: Floats, values: Floats, unit: str) -> None:
    """Warn if values that nobody called rates are too large for that, and never pass 1."""
    frequent = values > 0.5
    if si_unit(unit or "g") == "m/s2":
        in_g = levels * conversion(unit or "g", "g")
        frequent = frequent & (in_g >= 0.01) | (values > 0.1) & (in_g >= 0.1)
    if frequent.any() and values.max() <= 1:
        cause = f"the values are taken as annual rates, but they reach {values.max():.3g}"
        advice = "pass {kind}='probability' with {years}=, or {kind}='rate'"
        text.warn("rates-like-probabilities", f"{cause} and look like probabilities", advice=advice)


def _interpolated(text: Text, name: str, names: list[str], *hazards: Hazard) -> Hazard:
    try:
        hazard = between_periods(hazards[0], hazards[1], period_of(name) or 0)
    except InputError as error:
        raise text.error(str(error), code="bad-value") from None
    short, long = (period_of(each) or 1 for each in names)
    text.warn(
        "interpolated-period",
        f"it has no {name}, so that is interpolated between {names[0]} and {names[1]}, at equal "
        "rates and log-log in period. This misses the bend of the spectrum. The two periods are a "
        f"factor of {long / short:.2g} apart, and at a factor of 5 a rate has been 31% off",
    )
    return hazard
