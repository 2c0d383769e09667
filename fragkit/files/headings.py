"""The one parser of headings: what a column is called, its unit, and what else its heading says."""

import re
from dataclasses import dataclass
from functools import lru_cache

from fragkit.files.symbols import FACTOR, UNIT, known_unit, plain, take_measures, words_of
from fragkit.files.text import NUMBER
from fragkit.units import conversion, si_unit, standard_name

STATISTIC = (
    r"(?:mean|median|average|\d+(?:\.\d+)?\s*(?:%(?:ile)?|(?:st|nd|rd|th|°)?\s*(?:percent|fract)il\w*"
    r"|st|nd|rd|th)|(?:quantile|fractile|percentile|[pq])[\s-]*(?:0?\.\d+|\d\d)(?!\s*y|\d))"
)
"""The mean or a fractile of many curves."""

_BRACKET = re.compile(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_BARE_UNIT = re.compile(rf"(?: in|[_ ,/-])[_ ,/-]*({UNIT})", re.IGNORECASE)
_FACTOR = rf"{FACTOR}|\b1(?:\.0*)?e[-+]?\d|\b(?:log|ln|log10|per mille)\b"
_SCALED_UNIT = rf"(?:[(\[] ?|\bin )(?:{NUMBER}|1/10+) ?({UNIT})(?:[)\]]|$)"
_KINDS = {
    "return_period": r"(?:return|recurrence)(?: periods?| intervals?| time)?|rp|mrp|mri"
    r"|^tr(?=$| ?[(\[])",
    "probability": r"prob(?!abilistic)[^\W\d]*|poes?|aep|ape|apoe|^pe?(?=$| ?[(\[])",
    "rate": r"rates?|freq\w*|lambda|λ|mafe?|afe|afoe|1/y(?:ea)?r?(?=[)\]])",
}
_ANNUAL = (
    r"\b(?:annual\w*|yearly|per annum|aep|ape|apoe)\b|(?:\bper |\b1?/ ?)y(?:ea)?r?\b"
    r"|\by(?:ea)?r\^?-1|1/a\b"
)
_UNITS = "one two three four five six seven eight nine ten eleven twelve"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBER_WORDS = {word: n for n, word in enumerate(_UNITS.split(), 1)}
_NUMBER_WORDS |= {word: 10 * n for n, word in enumerate(_TENS.split(), 2)}
_NUMBER_WORDS |= {
    "a": 1,
    "and": 0,
    "fifteen": 15,
    "hundred": 100,
    "thousand": 1000,
    "million": 10**6,
}
# In words, a span counts only if every word between "in" and "years" is a number.
_SPAN = (
    r"(?<![\d,.])(?P<figures>\d+(?:\.\d+)?)[\s-]*y(?:ears?|rs?)?(?![a-z])"
    rf"|(?:^|\b(?:in|per|for|over) |(?<=[(\[]))(?P<words>(?:(?:{'|'.join(_NUMBER_WORDS)})[ -])*)"
    r"(?P<unit>(?<=[ -])(?<!in )(?<!per )(?<!for )(?<!over )y(?:ea)?rs?"
    r"|decade|century|millennium)\b"
)
_DAMPING = r"(\d+(?:\.\d+)?)\s*%[\s-]*damp\w*|damp\w*(?: ratio)?[\s=:]*(\d+(?:\.\d+)?)\s*%"
_GROUND = r"\bvs,? ?30\b[\s=:]*(?:\d+(?:\.\d+)?)?\s*\(?(?:m/s(?:ec)?)?|\b(?:site )?class [a-f]+\b"
_WEIGHTLESS = (
    r"of|in|at|the|an?|for|exc\w*|total|hazard|curve|value|site|rock|soil|im|iml|intensity|level"
    r"|measure|ground|motion|acc\w*|horizontal|geomean|rotd50|t1?|y(ea)?rs?|units?|x"
)


@dataclass(frozen=True)
class Heading:
    """The parts of a heading. Each is empty, or 0, if the heading does not give it."""

    name: str  # Without the unit, as it was written, unless it is a seismic measure's.
    key: str  # The name in lower case, with single spaces, and without a closing bracket.
    unit: str  # A known one, a percent sign, or whatever stands in closing square brackets.
    bracket: str  # What stands in closing brackets, if it is no known unit.
    factor: str  # Such as x1000 or ln.
    measure: str  # A seismic measure that it names anywhere, such as SA(0.2).
    kind: str  # Of a hazard's values: "rate", "probability" or "return_period".
    years: float  # The span that they refer to.
    percent: bool
    damping: float  # In percent.
    unread: str  # The words that remain.


@lru_cache(maxsize=4096)
def parse_heading(heading: object) -> Heading:
    """Take out, one after another, the parts that are understood.

    The order matters: the % of "5% damping" and of "84%" must be gone before a % is taken to mean
    that the numbers are percentages.
    """
    whole = re.sub(r" #\d+$", "", plain(heading)[:300]).strip()  # The mark of a repeated heading.
    name, unit, bracket = _without_unit(whole)
    rest = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", name).lower()

    def take(pattern: str) -> re.Match[str] | None:
        nonlocal rest
        found, rest = re.search(pattern, rest), re.sub(pattern, " ", rest).strip()
        return found

    damping, _, span = take(_DAMPING), take(_GROUND), take(_SPAN)
    kinds = [kind for kind, words in _KINDS.items() if re.search(rf"\b(?:{words})(?![a-z])", rest)]
    years = _years(span) if span else float(bool(re.search(_ANNUAL, rest)))
    take(_ANNUAL)
    factor = take(_FACTOR) or _scaled_unit(whole)
    measures, rest = take_measures(rest)
    take(rf"\b{STATISTIC}(?![a-z])")
    percent = bool(take(r"%(?! ?g\b)|\bper ?cent(?:ages?)?\b|\bpct\b")) or unit == "%"
    take(rf"\b(?:{'|'.join(_KINDS.values())})(?![a-z])")
    left = (word.strip("-./") for word in re.findall(r"[\w./^*-]+", rest))
    return Heading(
        name=standard_name(name),
        key=words_of(re.sub(rf"{_BRACKET.pattern}$", "", name) if not unit else name),
        unit=unit or "%" * percent,
        bracket=bracket,
        factor=factor[0] if factor else "",
        measure=next(iter(measures), ""),
        kind=next(iter(kinds), ""),
        years=years,
        percent=percent,
        damping=float(damping[1] or damping[2]) if damping else 0.0,
        unread=" ".join(word for word in left if word and not re.fullmatch(_WEIGHTLESS, word)),
    )


def key(heading: object) -> str:
    """A heading as plain words, to be matched with the usual names of a column."""
    return parse_heading(heading).key


def _without_unit(heading: str) -> tuple[str, str, str]:
    """The name, the unit and any other closing bracket, as of ``PGA (g)`` or ``PGA in g``."""
    stem, _, last = heading.partition("/")  # As in d/mm, but not kN/m or 1/s.
    if si_unit(known_unit(last)) not in (None, "yr") and not re.search(rf"(?i)({UNIT}|\d)$", stem):
        return stem.strip(), known_unit(last), ""
    if si_unit(known_unit(heading)) == "m/s2":
        return known_unit(heading), known_unit(heading), ""
    brackets = list(_BRACKET.finditer(heading))
    bare = [match for match in _BARE_UNIT.finditer(heading) if _is_unit_of_column(match)]
    for match in [*reversed(brackets), *bare]:
        if unit := known_unit(match[1]):
            name = f"{heading[: match.start()].rstrip()} {heading[match.end() :].lstrip()}"
            return name.strip(" ,"), unit, ""
    closing = brackets[-1][1] if brackets and brackets[-1].end() == len(heading) else ""
    if closing and heading.endswith("]") and brackets[-1].start() and "/y" not in closing:
        return heading[: brackets[-1].start()].strip(), closing, closing
    return heading, "", closing


def _is_unit_of_column(match: re.Match[str]) -> bool:
    """A unit of motion may stand anywhere, and another only at the end. PGA_N is northward."""
    before, dimension = match.string[: match.start()], si_unit(known_unit(match[1]))
    if re.search(r"[(\[][^)\]]*$", before) or dimension == "yr":
        return False
    is_side = match[1] == "S" or (match[1] == "N" and bool(take_measures(before)[0]))
    at_end = match.end() == len(match.string) and not is_side
    return dimension in ("m/s2", "m/s") or (at_end and not before.rstrip()[-1:].isdigit())


def _scaled_unit(heading: str) -> re.Match[str] | None:
    """``(0.01 g)`` is a unit with a factor, where ``(0.5 s)`` is a period."""
    found = re.search(_SCALED_UNIT, heading, re.IGNORECASE)
    return found if found and si_unit(known_unit(found[1])) not in ("s", "Hz", "yr") else None


def _years(span: re.Match[str]) -> float:
    if span["figures"]:
        return float(span["figures"])
    total, below_1000 = 0, 0
    for number in map(_NUMBER_WORDS.__getitem__, re.findall("[a-z]+", span["words"])):
        if number >= 1000:
            total, below_1000 = total + max(below_1000, 1) * number, 0
        else:
            below_1000 = max(below_1000, 1) * number if number == 100 else below_1000 + number
    return max(total + below_1000, 1) * conversion(known_unit(span["unit"]), "yr")
