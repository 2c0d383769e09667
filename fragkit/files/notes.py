"""The one policy for the lines of words around a table.

Numbers come from structure, and prose is never interpreted. A note is split into entries: each
number or unit in it, with the words before it. A reader takes the entries that it knows by their
labels. Any other gets its line quoted, unless its label is on one short list.
"""

import re
from dataclasses import dataclass, replace

from fragkit.files.symbols import FACTOR, SCALE_WORD, UNIT, known_unit, plain, words_of
from fragkit.files.text import NUMBER, to_number
from fragkit.units import si_unit

# A number under one of these labels says where the data come from, and cannot change them.
_HARMLESS = (
    r"date|year|origin|start|initial|station|site|building|stor(e?ys?|ies)|height|period|t1|damp\w*"
    r"|magnitude|mag|m[wlsb]?|lat(itude)?|lon(gitude)?|coordinates|epicent\w+|depth|elevation"
    r"|altitude|distance|km|r ?(jb|rup)|vs ?30|azimuth|orientation|direction|component"
    r"|filt\w+|band\w*|\w*pass|corner|cut(off)?|nyquist|[hl]p|order|natural|range|deg"
    r"|significant|d5|version|engine|serial|checksum|seed"
)
# These name a thing by a whole number.
_NUMBERED = r"record(er)?|rsn|array|channel|sensor|event|run|case|model|frame|node|dof|table|class"
_FILLER = (
    r"a|an|the|of|at|to|and|is|are|as|in|en|given|id|no|number|code|name|type|ratio|frequenc\w+"
    r"|time|series|history|duration"
)
_EARLIER = re.compile(r"\b(orig\w*|raw|before|was|were|not)\b|\bfrom$")
_MONTH = r"\b(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\.?"
_NOT_QUANTITIES = re.compile(  # Dates, times, links, a band in Hz, and what only looks like a unit.
    r"(?<![\d./])\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.]*\d)[\w-]*|\d+:\d\d[\d:.]*|(?:https?|doi):\S+"
    rf"|(?<![\w.])\d\d? {_MONTH}|{_MONTH} \d\d?\b(?![.,]\d)|\bn-s\b|\b5 ?%? ?[-\u2013] ?[79]5 ?%"
    r"|(?<![a-z\d.,])(?:[0-2]?[.,]\d+|[0-2]) ?(?:hz)? ?(?:[-\u2013~]+|to|and) ?[\d.,]+ ?hz"
    r"|full.?scale",
    re.IGNORECASE,
)
# Digits inside a word, as in RSN753, ANL-767 or 4F10.3, are part of a name.
_NUMBER = (
    r"(?<![a-z\d.^])(?<![a-z][-+])(?P<inverse>1/(?=\d))?"
    rf"(?P<number>(?<![\d,])(?!0\d)\d+,\d+(?![.,]?\d)|(?!(?<=\S)[-+]){NUMBER})(?!\.?\d)"
    rf"(?:(?!(?<= \d{{4}}) [(\[])[ (\[-]{{0,2}}(?P<its>{UNIT}|%)(?!\s*[:=]|(?<= in) \w|-[a-z]{{2}})"
    rf"|[,;\t]\s*(?P<beside>{UNIT})[,;\s]*$|st|nd|rd|th|(?![^\W\d_]{{2}}|[a-z]\d))"
)
_ENTRY = re.compile(rf"{_NUMBER}|(?P<alone>{UNIT}|%)", re.IGNORECASE)
_ALSO_A_WORD = re.compile(r"(?i)[a-z]|in|seconds?|pa|dan|m[gns]|foot|year")
_SETS_OFF = re.compile(r"(?i)(\b(in|en|as a|units?( of| are)?) |[:=(\[_,;\t]|^)\s*['\"]*$")
_CLOSES = re.compile(r"(?i)\s*([)\],;:='\"\t]|\.(\s|$)|$|and\b|[(\[])|\s\s")
_BEFORE_ITS_NUMBER = re.compile(r"[)\]]?\s*(?P<sign>[:=])?[\s,;/]*([(\[]\W*\w?\W?\w?[)\]]\s*)?")


@dataclass(frozen=True)
class Entry:
    """A number with its unit, or a unit alone, in the line with the index `line`.

    `label` is the words before it in its clause, and `after` the word that follows. It is
    `stated` if it stands as in ``dt = 0.01`` or ``displacement in cm``, in a clause with no word
    of scale and none of an earlier state. A unit is `scaled` if a factor is attached to it.
    """

    line: int
    label: str
    value: float | None
    unit: str
    after: str = ""
    stated: bool = False
    scaled: bool = False
    harmless: bool = False

    @property
    def dimension(self) -> str:
        """The SI unit that its unit converts to."""
        return si_unit(self.unit) or self.unit

    @property
    def subject(self) -> str:
        """The last word of its label that names something."""
        named = [word for word in self.label.split() if not re.fullmatch(_FILLER, word)]
        return named[-1] if named else ""


def entries_in(note: str, line: int = 0) -> list[Entry]:
    """The numbers and the units in a note, in order."""
    text = _NOT_QUANTITIES.sub(_blanked, plain(note[:2000]).strip('"').lstrip("#%!/$ "))
    text = re.sub(r"(?i)\bper ?cent\b", "%", text)
    entries: list[Entry] = []
    end = 0
    for found in _ENTRY.finditer(text):
        before, after = text[end : found.start()], text[found.end() :]
        last = entries[-1] if entries else None
        if found["number"]:
            entry = _number(found, line, before, after, last)
            if last and last.value is None and _is_its_unit(entry, before, after):
                entry = _judged(replace(entry, label=entries.pop().label, unit=last.unit), True)
        elif (unit := _unit(found["alone"], line, before, after, last)) is not None:
            entry = unit
        else:
            continue
        entries.append(entry)
        end = found.end()
    return entries


def needs_quoting(note: str, entries: list[Entry]) -> bool:
    """Whether a note could change the answer though all its entries are accounted for."""
    text = _NOT_QUANTITIES.sub(_blanked, plain(note[:2000])).replace("_", " ")
    unknown_unit = re.search(r"(?i)units?\s*[:=]\s*\w", text) and not any(e.unit for e in entries)
    return bool(unknown_unit or SCALE_WORD.search(text) or re.search(FACTOR, text, re.IGNORECASE))


def _blanked(match: re.Match[str]) -> str:
    return "range " * match[0].lower().startswith("full") + " "


def _label(before: str) -> str:
    """The words of the last clause that has any, without those in brackets."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", before)
    clauses = [words_of(clause) for clause in re.split(r"[,;|]|\s{3,}(?=\w)", bare)]
    return next(filter(None, reversed(clauses)), "").replace("cut off", "cutoff")


def _number(found: re.Match[str], line: int, before: str, after: str, last: Entry | None) -> Entry:
    value = to_number(found["number"]) or 0.0
    value = 1 / value if found["inverse"] and value else value
    spelling = found["its"] or found["beside"] or ""
    following = re.match(r"[ -]?([^\W\d_]*)(?![\w ]*[:=])", after)
    entry = Entry(line, _label(before), value, known_unit(spelling) or spelling)
    bracket = re.search(r"[(\[](?!dt)([a-z]+)[)\]]\s*[:=]\s*$", before)  # Not a known unit.
    beside = bracket or following
    entry = replace(entry, after=beside[1].lower() if beside else "")
    # As in "0.1 to 25 Hz" or "Array 9, 180", the label of the number before may go on.
    goes_on = re.fullmatch(f"(({_FILLER}) ?)?", entry.label) and not re.search("[:=]", before)
    if goes_on and last and last.value is not None:
        unit = entry.unit or (last.unit if last.stated else "")
        alike = entry.unit in ("", last.unit) or (not last.unit and entry.dimension == "m")
        alike = alike or (entry.dimension == "Hz" and not last.unit and last.value < 3)
        entry = replace(entry, label=f"{last.label} {entry.label}".strip(), unit=unit)
        if not alike and last.harmless:
            return entry
    if re.fullmatch(r"0\d+", found["number"]) and not entry.unit:  # A name, such as 090.
        return replace(entry, harmless=True)
    return _judged(entry, bool(re.search(r"[:=][\s'\"/]*$", before)))


def _judged(entry: Entry, is_setting: bool) -> Entry:
    """A number's entry, with what the policy makes of it."""
    value, words = entry.value or 0.0, [entry.subject, "" if is_setting else entry.after]
    is_bare_whole = value.is_integer() and not entry.unit
    is_year = 1850 < value < 2100 and not is_setting
    is_named = is_bare_whole and (is_year or re.fullmatch(_NUMBERED, entry.subject))
    harmless = is_named or any(re.fullmatch(_HARMLESS, word) for word in words)
    return replace(entry, stated=not _EARLIER.search(entry.label), harmless=bool(harmless))


def _is_its_unit(number: Entry, between: str, after: str) -> bool:
    """Whether the unit before a number is its own, as in ``Time step (s): 0.01``."""
    link = _BEFORE_ITS_NUMBER.fullmatch(between)
    return bool(link and not number.unit and (link["sign"] or not re.search(r"\w", after)))


def _unit(spelling: str, line: int, before: str, after: str, last: Entry | None) -> Entry | None:
    """The entry of a unit that has no number, or None if it is a word such as "in"."""
    listed = bool(last and last.value is None and re.fullmatch(r"[\s,;(\[-]*(and )?", before))
    set_off = listed or _SETS_OFF.search(before[-30:])
    scaled = bool(re.match(rf"[)\]]?\s*[(\[]?\s*(?:{FACTOR})", after, re.IGNORECASE))
    closed = scaled or _CLOSES.match(after) or re.match(rf"[ -]{UNIT}", after, re.IGNORECASE)
    if _ALSO_A_WORD.fullmatch(spelling):
        is_preposition = spelling.lower() == "in" and re.match(r" [\w%]", after)
        is_label = re.match(r"\s*[:=]", after) and not re.search(r"(\bin |_)$", before)
        is_initial = spelling.isupper() and before.endswith(", ") and after.startswith(".")
        is_g = spelling == "g" and (closed or before.endswith("in ")) and not before.endswith(".")
        stands_apart = is_g or scaled or (set_off and closed)
        if is_preposition or is_label or is_initial or not stands_apart:
            return None
    label = last.label if last and listed else _label(before)
    entry = Entry(line, label, None, known_unit(spelling) or spelling)
    if entry.dimension == "m/s2" and before.rstrip().endswith(",") and not listed:
        entry = replace(entry, label="")  # It is a clause of its own, as in "FLOAT, M/S**2".
    doubtful = _EARLIER.search(entry.label) or SCALE_WORD.search(entry.label)
    # Shaking is never what such a label describes, and a time in seconds changes nothing.
    describes = re.fullmatch(_HARMLESS, entry.subject) and entry.dimension not in ("m/s2", "m/s")
    harmless = bool(describes) or entry.unit == "s"
    return replace(entry, stated=bool(set_off and not doubtful), scaled=scaled, harmless=harmless)
