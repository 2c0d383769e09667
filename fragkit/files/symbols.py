"""How files spell units, measures and factors. Headings and notes are read with these."""

import re
import unicodedata
from functools import lru_cache

from fragkit.units import Measure, si_unit, split_name, standard_name, standard_unit

# Other spellings of the symbols in `fragkit.units`. A bare "ton" is left out, since it is 2,000 lb
# to some and 1,000 kg to others.
_LENGTHS = {
    "cm": "centimet(?:er|re)s?",
    "mm": "millimet(?:er|re)s?",
    "m": "met(?:er|re)s?",
    "ft": "f(?:ee|oo)t",
    "in": "inch(?:es)?",
}
_SECOND = "s(?:e[cg](?:ond|undo)?s?)?"
_PER = "(?: ?/ ?| per )"
_OTHERS = {
    "s": _SECOND,
    "ms": f"(?:m|milli){_SECOND}",
    "μs": f"(?:μ|micro){_SECOND}",
    "g": "g['\u2019]s|(?:fraction|multiple|unit)s? of gravity",
    "Hz": "hertz",
    "sps": f"(?:samples?|points|pts|muestras){_PER}{_SECOND}",
    "yr": "y(?:ea)?rs?",
    "kip": "kips",
    "lbf": "lbs?",
    "kgf": "kg",
    "tonf": "tf",
}
_LENGTH = "|".join([*_LENGTHS.values(), *_LENGTHS])
_MOTION = (
    rf"(?P<length>{_LENGTH})(?:(?P<acceleration> per square second|[ .·*]?s\^?-2"
    rf"|{_PER}{_SECOND}(?:{_PER}{_SECOND}| squared|(?:\^|\*\*)?2))"
    rf"|(?P<velocity>{_PER}{_SECOND}|[ .·*]?s\^?-1))?"
)
_SYMBOLS = (
    r"% ?g|m?g|gals?|k?hz|sps|decade|century|millennium|[km]?pa|(?:da|k|m)?n|kgf|tonf|lbf|kip"
)
_UNNAMED_MOTION = re.sub(r"\?P<\w+>", "?:", _MOTION)

UNIT = (
    rf"(?<![a-zà-žμ/])(?:{_UNNAMED_MOTION}|{'|'.join(_OTHERS.values())}|{_SYMBOLS})"
    r"(?![^\W_]|/[^\W\d])"
)
"""Any known unit as a whole word, in a pattern that ignores the letter case."""

FACTOR = (
    r"(?:(?<![a-z\d])(?<!\d )x|[\u00d7÷]|(?<!\*)\*) ?[\d.]*\d|\d ?[x\u00d7](?! ?\d|\w)"
    r"|‰|(?<![\w.])e[-+]\d"
    r"|(?:/|\bper) ?(?:10+\b|9[.,]8|981)|\b10 ?(?:\^|\*\*|-(?=\d\b))"
)
"""A factor in figures, such as ``x1000``, ``/ 100`` or ``10^-3``."""

# The words in the second group count unless they begin a name, as in Half Moon Bay.
SCALE_WORD = re.compile(
    r"\b(?:scaled?|factor|gain|multipl\w+|divided?|amplif\w+|normali[sz]ed|halved|doubled|twice"
    r"|(?:ten|hundred|thousand|million)(?:th)?s|hundred|thousand|million|\w+fold|decimated"
    r"|tripled|mill[ei]|micro|compressed|every other|log|ln"
    r"|(?:half|third|quarter|times|alternate|incremental(?! dynamic))\b(?! (?-i:[A-Z][a-z])))\b",
    re.IGNORECASE,
)
"""A word that gets its line quoted. It is never taken for a number."""

_PERIOD = r"(?:t\d?\s*=\s*|t\s*(?=\d*\.\d))?(\d*\.\d+|\d+p\d+|\d+)\s*(?:s(?:ec\w*)?\b|hz\b)?"
_PERIODS = rf"(?:[\s(,-]*(?:at )?{_PERIOD}(?![\d.]*\s*%)(?:\s*,\s*{_PERIOD}(?=\)))?)?"
_MEASURES = {
    "AvgSA": rf"(?:avg ?sa|sa ?avg)(?![a-su-z]){_PERIODS}",
    "SA": rf"(?:p?sa|(?:pseudo[- ]?)?spectral acc\w*)(?![a-su-z]){_PERIODS}",
    "PGA": r"(?:pga|peak ground acc\w*)(?![a-z])",
    "PGV": r"(?:pgv|peak ground vel\w*)(?![a-z])",
    "PGD": r"(?:pgd|peak ground disp\w*)(?![a-z])",
}
_ENGINE_UNITS = {"PGA": "g", "SA": "g", "AvgSA": "g", "PGV": "cm/s", "PGD": "cm"}


def plain(text: object) -> str:
    """With full-width letters and brackets, superscripts and the like as their plain forms."""
    # Under the Western code page, a Chinese colon ends in the sign of an ordinal, which is no o.
    narrow = unicodedata.normalize("NFKC", str(text).replace("º", " "))
    return narrow.translate(str.maketrans("\u3010\u3011\u2212", "[]-"))


def words_of(text: str) -> str:
    """In lower case, with single spaces and no marks: ``MaxDrift_X`` is ``max drift x``."""
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()).strip()


@lru_cache(maxsize=1000)
def known_unit(spelling: str) -> str:
    """The symbol of a unit however a file spells it, such as ``ft/s2``; empty if it is no unit."""
    spelling = plain(spelling).strip(" .")
    if motion := re.fullmatch(_MOTION, spelling, re.IGNORECASE):
        length = _symbol(motion["length"], _LENGTHS).lower()
        spelling = length + ("/s2" if motion["acceleration"] else "/s" * bool(motion["velocity"]))
    symbol = standard_unit(_symbol(spelling, _OTHERS))
    return symbol if si_unit(symbol) else ""


def _symbol(word: str, spellings: dict[str, str]) -> str:
    return next((s for s, each in spellings.items() if re.fullmatch(each, word, re.I)), word)


def take_measures(text: str) -> tuple[list[str], str]:
    """The seismic measures that `text` names, such as ``SA(0.2)``, and the text without them."""
    names = []
    for name, spelling in _MEASURES.items():
        pattern = re.compile(rf"(?<![a-z]){spelling}", re.IGNORECASE)
        for match in pattern.finditer(text):
            periods = ", ".join(each.lower().replace("p", ".") for each in match.groups() if each)
            if match[0].lower().endswith("hz") and "," not in periods and float(periods):
                periods = f"{1 / float(periods):.3g}"
            names.append(standard_name(f"{name}({periods})"))
        text = pattern.sub(" ", text)
    return names, text


@lru_cache(maxsize=1000)
def known_name(name: str) -> str:
    """The measure that a name spells, as PGA for "Peak ground acceleration"; else the name."""
    names, _ = take_measures(name.replace("_", " "))
    return names[0] if len(names) == 1 else name


def may_be(said: str, name: str) -> bool:
    """Whether a file's measure may be `name`: ``IM`` may be any, and ``SA`` any SA.

    ``AvgSA(1.0)`` may be any band of periods around 1 s, since programs differ on the band.
    """
    (kind, periods), (other, band) = split_name(known_name(said)), split_name(known_name(name))
    if kind not in _ENGINE_UNITS:
        return True
    if kind == other == "AvgSA" and len(periods) == 1 and len(band) == 2:
        return band[0] <= periods[0] <= band[1]
    return kind == other and periods in ((), band)


def engine_unit(name: str) -> str:
    """The unit that OpenQuake and the USGS give a measure; empty if it is not known here."""
    return _ENGINE_UNITS.get(split_name(known_name(name))[0], "")


def engine_measure(imt: str) -> Measure:
    """A measure as OpenQuake or the USGS names it, such as ``SA0P2``, with their unit."""
    period = re.fullmatch(r"SA(\d+)P(\d+)", imt.strip(), re.IGNORECASE)
    name = standard_name(f"SA({period[1]}.{period[2]})" if period else imt)
    return Measure(name, engine_unit(name) or "as in the file")
