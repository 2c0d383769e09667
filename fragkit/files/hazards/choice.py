"""Pick the measure and the site that the caller asks for."""

import re
from collections import Counter
from typing import Any

from fragkit import _checks as checks
from fragkit.errors import ChoiceError, warn
from fragkit.files.hazards.offers import Offer, engine_unit, may_be
from fragkit.files.hazards.wording import STATISTIC
from fragkit.files.text import Text, to_number
from fragkit.units import split_name


def in_measure(text: Text, found: list[Offer], wanted: str, site: Any) -> list[list[Offer]]:
    """The curves of the measure named `wanted`, or of the two periods on either side of it."""
    by_name: dict[str, list[Offer]] = {}
    for offer in found:
        by_name.setdefault(offer.stated.name, []).append(offer)
    if len(by_name) == 1:
        return [found]
    if not wanted and len(named := [offer for offer in found if offer.site == site]) == 1:
        return [named]
    same = [name for name in by_name if name.lower() == wanted.lower()]
    same = same or [name for name in by_name if engine_unit(name) and may_be(name, wanted)]
    if wanted and same and (len(same) == 1 or site is not None):
        return [[offer for name in same for offer in by_name[name]]]
    cause = f"the file holds {checks.some(by_name, 30)}; pass one of them as measure="
    held = sorted((period, name) for name in by_name if (period := period_of(name)))
    if held and (target := period_of(wanted)):
        shorter = [name for period, name in held if period < target]
        longer = [name for period, name in held if period > target]
        if shorter and longer:
            return [by_name[shorter[-1]], by_name[longer[0]]]
        cause = f"{wanted} lies outside the file's periods, and is not extrapolated: {cause}"
    raise ChoiceError(f"{text.name}: {cause}", "measure", by_name)


def period_of(name: str) -> float | None:
    """The period of SA, s. PGA has none: a spectrum's peak lies between it and most periods."""
    kind, periods = split_name(name)
    return periods[0] if kind == "SA" and len(periods) == 1 else None


def at_site(text: Text, found: list[Offer], site: Any) -> Offer:
    """Text is a name before it is a row. A whole number is a row before it is a name."""
    asked = str(site).strip().lower()
    left = found if site is None else _named(found, asked)
    if re.fullmatch(r"\d{1,9}", asked) and not (isinstance(site, str) and left):
        left = _numbered(text, found, site)
    if len(left) == 1:
        return left[0]
    if mean := _mean_among(left):
        warn(
            "reader",
            f"{text.name}: took the mean, and left out {len(left) - 1} other statistics; "
            f"pass site={mean.site!r} to say so, or another in its place",
        )
        return mean
    uses = Counter(offer.site for offer in found)
    choices = [o.site if o.site and uses[o.site] == 1 else row for row, o in enumerate(found)]
    sites = checks.some([f"{row}: {offer.site!r}" for row, offer in enumerate(found)], 10)
    missing = "" if site is None else f"there is no one site {site!r}; "
    cause = f"{missing}the file holds {sites}; pass a name or a row as site="
    raise ChoiceError(f"{text.name}: {cause}", "site", choices)


def _named(found: list[Offer], asked: str) -> list[Offer]:
    """By the whole label, or else by some of its parts in their order, as in ``"10,45,mean"``."""
    if whole := [offer for offer in found if offer.site.lower() == asked]:
        return whole
    parts = [part.strip() for part in asked.split(",")]

    def same(part: str, key: str) -> bool:
        # Coordinates are numbers, however they are spelled. A name on its own is text.
        as_number = len(parts) > 1 and to_number(part) is not None
        return to_number(part) == to_number(key) if as_number else part == key.lower()

    def holds(offer: Offer) -> bool:
        keys = iter(offer.keys)
        return all(any(same(part, key) for key in keys) for part in parts)

    if asked.isdigit():
        return []  # A row, rather than a coordinate that happens to be whole.
    return [offer for offer in found if holds(offer)]


def _numbered(text: Text, found: list[Offer], site: Any) -> list[Offer]:
    number = int(site)
    namesakes = [o for o in found if o.site.isdigit() and to_number(o.site) == number]
    if number >= len(found):
        return namesakes
    row = found[number]
    if others := [offer for offer in namesakes if offer is not row]:
        cause = (
            f"{text.name}: site={site!r} is ambiguous: row {number} is named {row.site!r}, and "
            f"another row is named {others[0].site!r}"
        )
        if isinstance(site, str):
            advice = "pass a name just as it is written, as site="
            raise ChoiceError(f"{cause}; {advice}", "site", [offer.site for offer in found])
        warn(
            "reader",
            f"{cause}. The row is taken; to pick by name, pass text, as site={others[0].site!r}",
        )
    return [row]


def _mean_among(found: list[Offer]) -> Offer | None:
    """The mean, if these are rows of one site's statistics. It is the curve that risk needs."""
    means = [offer for offer in found if "mean" in map(str.lower, offer.keys)]
    if len(means) != 1 or len(means[0].keys) < 2:
        return None
    place = [key.lower() for key in means[0].keys].index("mean")
    sites = {offer.keys[:place] + offer.keys[place + 1 :] for offer in found}
    statistic = rf"{STATISTIC}|0?[.,]\d+|std|cov"
    alike = len(sites) == 1 and all(re.fullmatch(statistic, o.keys[place], re.I) for o in found)
    return means[0] if alike else None
