"""The curves that a file holds, and the choice of one by its measure and its site."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.files.headings import STATISTIC, Heading
from fragkit.files.symbols import engine_unit, may_be
from fragkit.files.text import Text, to_number
from fragkit.units import si_unit, split_name


class Stated(NamedTuple):
    """What a file states of a curve. What it leaves open is empty, and the caller's to declare."""

    name: str = ""
    unit: str = ""
    kind: str = ""
    years: float = 0.0

    @classmethod
    def by(cls, said: Heading) -> "Stated":
        """What a heading states. Only a unit that levels of shaking can be in counts."""
        unit = said.unit if si_unit(said.unit) in ("m/s2", "m/s", "m") else ""
        return cls(said.measure, unit, said.kind, said.years)

    def joined(self, other: "Stated", text: Text) -> "Stated":
        """Both statements as one. A file that contradicts itself is refused."""
        mine, theirs = self, other
        if other.name and may_be(self.name, other.name):
            mine = self._replace(name=other.name)
        elif may_be(other.name, self.name):
            theirs = other._replace(name=self.name)
        for first, second in zip(mine, theirs, strict=True):
            if first and second and first != second:
                cause = f"it gives both {first} and {second} for one curve; correct one"
                raise text.error(cause, code="contradiction")
        return Stated._make(first or second for first, second in zip(mine, theirs, strict=True))


@dataclass(frozen=True)
class FileCurve:
    """One of a file's curves. `read` gives its levels and its values.

    `site` is its name in a list of choices, and `keys` every word or number that may pick it.
    `layout` is ``"engine"`` where a missing unit is OpenQuake's, and ``"bare"`` for bare levels as
    headings, which are usually rates at levels in g. `doubts` are named if it is chosen.
    """

    site: str
    keys: tuple[str, ...]
    stated: Stated
    read: Callable[[], tuple[Floats, Floats]]
    layout: str = ""
    doubts: list[str] = field(default_factory=list)


def in_measure(text: Text, found: list[FileCurve], wanted: str, site: Any) -> list[list[FileCurve]]:
    """The curves of the measure named `wanted`, or of the two periods on either side of it."""
    by_name: dict[str, list[FileCurve]] = {}
    for curve in found:
        by_name.setdefault(curve.stated.name, []).append(curve)
    if len(by_name) == 1:
        return [found]
    if not wanted and len(named := [curve for curve in found if curve.site == site]) == 1:
        return [named]
    same = [name for name in by_name if name.lower() == wanted.lower()]
    same = same or [name for name in by_name if engine_unit(name) and may_be(name, wanted)]
    if wanted and same and (len(same) == 1 or site is not None):
        return [[curve for name in same for curve in by_name[name]]]
    cause = f"the file holds {checks.some(by_name, 30)}"
    held = sorted((period, name) for name in by_name if (period := period_of(name)))
    if held and (target := period_of(wanted)):
        shorter = [name for period, name in held if period < target]
        longer = [name for period, name in held if period > target]
        if shorter and longer:
            return [by_name[shorter[-1]], by_name[longer[0]]]
        cause = f"{wanted} lies outside the file's periods, and is not extrapolated: {cause}"
    raise text.ask(cause, "pass one of them as {measure}=", by_name)


def period_of(name: str) -> float | None:
    """The period of SA, s. PGA has none: a spectrum's peak lies between it and most periods."""
    kind, periods = split_name(name)
    return periods[0] if kind == "SA" and len(periods) == 1 else None


def at_site(text: Text, found: list[FileCurve], site: Any) -> FileCurve:
    """Text is a name before it is a row. A whole number is a row before it is a name."""
    asked = str(site).strip().lower()
    left = found if site is None else _named(found, asked)
    if re.fullmatch(r"\d{1,9}", asked) and not (isinstance(site, str) and left):
        left = _numbered(text, found, site)
    if len(left) == 1:
        return left[0]
    if mean := _mean_among(left):
        cause = f"took the mean, {mean.site!r}, and left out {len(left) - 1} other statistics"
        text.warn("guessed", cause, advice="pass it or another as {site}=")
        return mean
    uses = Counter(curve.site for curve in found)
    choices = [c.site if c.site and uses[c.site] == 1 else row for row, c in enumerate(found)]
    sites = checks.some([f"{row}: {curve.site!r}" for row, curve in enumerate(found)], 10)
    missing = "" if site is None else f"there is no one site {site!r}; "
    raise text.ask(f"{missing}the file holds {sites}", "pass a name or a row as {site}=", choices)


def _named(found: list[FileCurve], asked: str) -> list[FileCurve]:
    """By the whole label, or else by some of its parts in their order, as in ``"10,45,mean"``."""
    whole = [curve for curve in found if curve.site.lower() == asked]
    if whole or asked.isdigit():  # Digits are a row, and not a coordinate that happens to be whole.
        return whole
    parts = [part.strip() for part in asked.split(",")]

    def same(part: str, key: str) -> bool:
        # Coordinates are numbers, however they are spelled. A name on its own is text.
        as_number = len(parts) > 1 and to_number(part) is not None
        return to_number(part) == to_number(key) if as_number else part == key.lower()

    def holds(curve: FileCurve) -> bool:
        keys = iter(curve.keys)
        return all(any(same(part, key) for key in keys) for part in parts)

    return list(filter(holds, found))


def _numbered(text: Text, found: list[FileCurve], site: Any) -> list[FileCurve]:
    row = int(site)
    namesakes = [curve for curve in found if curve.site.isdigit() and to_number(curve.site) == row]
    if row >= len(found):
        return namesakes
    if others := [curve.site for curve in namesakes if curve is not found[row]]:
        cause = f"the site {site!r} is ambiguous: row {row} is named {found[row].site!r}"
        cause += f", and another row is named {others[0]!r}"
        advice = f"to pick by name, pass it just as it is written, as {{site}}={others[0]!r}"
        if isinstance(site, str):
            raise text.ask(cause, advice, [curve.site for curve in found])
        text.warn("guessed", f"{cause}. The row is taken", advice=advice)
    return [found[row]]


def _mean_among(found: list[FileCurve]) -> FileCurve | None:
    """The mean, if these are rows of one site's statistics. It is the curve that risk needs."""
    means = [curve for curve in found if "mean" in map(str.lower, curve.keys)]
    if len(means) != 1 or len(means[0].keys) < 2:
        return None
    place = [key.lower() for key in means[0].keys].index("mean")
    sites = {curve.keys[:place] + curve.keys[place + 1 :] for curve in found}
    statistic = rf"{STATISTIC}|0?[.,]\d+|std|cov"
    alike = len(sites) == 1 and all(re.fullmatch(statistic, c.keys[place], re.I) for c in found)
    return means[0] if alike else None
