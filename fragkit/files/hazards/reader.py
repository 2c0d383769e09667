"""Read a hazard curve from OpenQuake, from the USGS, or from any table of levels and values."""

import os
from dataclasses import replace

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import ArgumentError, InputError, warn
from fragkit.files.cell_units import with_cell_units
from fragkit.files.hazards import declared
from fragkit.files.hazards.choice import at_site, in_measure, period_of
from fragkit.files.hazards.columns import column_offers, has_own_columns, upright
from fragkit.files.hazards.comments import Comments, comments_of, question_comments, settings_in
from fragkit.files.hazards.offers import Offer, Stated
from fragkit.files.hazards.rows import (
    holds_rows,
    level_headings,
    refuse_maps_and_spectra,
    row_offers,
)
from fragkit.files.hazards.services import nrml_offers, usgs_offers
from fragkit.files.sources import read_text
from fragkit.files.tables import parse_table
from fragkit.files.text import Text
from fragkit.risk.hazard import Hazard, between_periods

_KINDS = ("rate", "probability", "return_period")
_RARE = 0.005  # A year. Every hazard study goes on to levels that are rarer than this.


def read_hazard(
    path: str | os.PathLike[str],
    measure: str | None = None,
    site: str | int | None = None,
    years: float | None = None,
    kind: str | None = None,
) -> Hazard:
    """The hazard curve in a file of OpenQuake's or the USGS's, or in a table of levels and values.

    Each argument is needed only where the file does not say, and must not contradict it. A
    warning names whatever in the file could change the curve and was not used.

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
    """
    if kind is not None and kind not in _KINDS:
        raise checks.unknown("kind", kind, _KINDS)
    years = None if years is None else checks.positive("years", years)
    text = read_text(path)
    found, comments = _offers(text)
    name, unit = declared.name_and_unit(measure)
    chosen = [at_site(text, each, site) for each in in_measure(text, found, name, site)]
    if len(chosen) == 1:
        return _hazard(text, chosen[0], comments, measure, kind, years)
    names = [offer.stated.name for offer in chosen]
    if chosen[0].keys != chosen[1].keys:
        cause = f"{' and '.join(names)} are not given for the same site; pass its name as site="
        raise ArgumentError(f"{text.name}: {cause}", "site")
    short, long = (
        _hazard(text, offer, comments, f"{each} [{unit}]" if unit else each, kind, years)
        for offer, each in zip(chosen, names, strict=True)
    )
    try:
        hazard = between_periods(short, long, period_of(name) or 0)
    except InputError as error:
        raise text.error(str(error)) from None
    warn(
        "reader",
        f"{text.name} has no {name}, so it is interpolated between {names[0]} and {names[1]}, at "
        "equal rates and log-log in period; a peak of the spectrum between them is missed",
    )
    return hazard


def _offers(text: Text) -> tuple[list[Offer], Comments]:
    first = next((line.strip() for line in text.lines if line.strip()), "")
    if first.startswith(("{", "<")):
        return (usgs_offers if first.startswith("{") else nrml_offers)(text), {}
    table = parse_table(text)
    comments = comments_of(table)
    table = with_cell_units(upright(table))
    stated = settings_in(comments, text)
    levels, shared = level_headings(table)
    others = [heading for heading in table.frame if heading not in levels]
    # Beside a column of levels, numbers in headings are fractiles or spans.
    if holds_rows(table, levels, shared) and not has_own_columns(table, others):
        return row_offers(table, levels, shared, stated), comments
    refuse_maps_and_spectra(table)
    return column_offers(table, stated), comments


def _hazard(
    text: Text,
    offer: Offer,
    comments: Comments,
    measure: str | None,
    kind: str | None,
    years: float | None,
) -> Hazard:
    levels, values = offer.read()
    meaning = declared.settle_kind(text, offer, kind, years)
    used = replace(
        declared.settle_measure(text, offer, measure, levels),
        kind=meaning.kind,
        years=meaning.years,
    )
    label, wanted_unit = declared.checked_label(text, used, measure)
    try:
        if used.kind == "return_period" and not offer.stated.kind and np.all(levels > values):
            raise InputError("the return periods seem to come first; give the columns headings")
        hazard = _from_values(levels, values, used, label)
        hazard = hazard.to(wanted_unit) if wanted_unit else hazard
    except InputError as error:
        raise text.error(f"{error} (site {offer.site})" if offer.site else str(error)) from None
    for doubt in offer.doubts:
        warn("reader", f"{text.name}: {doubt}")
    question_comments(comments, text, used, offer.percent)
    if used.kind == "rate" and not (kind or offer.stated.kind):
        declared.question_assumed_rates(text, levels, values, used.unit)
    if values.all() and hazard.annual_rate[-1] >= _RARE:
        warn(
            "reader",
            f"{text.name}: even the highest level has a rate of {hazard.annual_rate[-1]:.3g} a "
            "year. The values may be percentages, or refer to many years, or have changed "
            "places with the levels",
        )
    return hazard


def _from_values(levels: Floats, values: Floats, used: Stated, label: str | None) -> Hazard:
    checks.same_length(levels=levels, values=values)
    if len(levels) > 2 and np.count_nonzero(levels == 0) == 1:
        levels, values = levels[levels != 0], values[levels != 0]  # 0 has no place on a log scale.
    if used.kind == "probability":
        return Hazard.from_probability(levels, values, used.years, label)
    if used.kind == "return_period":
        checks.require(values > 0, "return_period", values, "be above 0")
        values = 1 / values
    return Hazard(levels, values, label)
