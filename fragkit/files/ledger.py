"""The one ledger: what a file states, what its caller declares, and what nobody has used."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.headings import key, parse_heading
from fragkit.files.notes import Entry, entries_in, needs_quoting
from fragkit.files.symbols import SCALE_WORD, may_be, take_measures
from fragkit.files.tables import Table
from fragkit.files.text import Text
from fragkit.units import conversion, find_measure, parse_measure, split_name, standard_name

_MOST_NOTES, _MOST_COLUMNS, _MOST_QUOTED = 2000, 200, 20
_ALL = r"|values?|data|all|unit[séeà]*|unidad\w*|einheit\w*|birim|.*[単单單]位"
_BEFORE_A_UNIT = re.compile(r"\b(units?( of)?|in)$")
_NAMES_A_ROW = r"(.* )?(id|uid|uuid|rsn|seed|index|row|no|nr|serial|name|file|filename|path)"
_DESCRIBES_A_ROW = (
    r"m|mw|mag|magnitude|r|r ?(rup|jb|epi|hyp)|(.* )?dist(ance)?|vs ?30|z\dp\w+|epsilon|depth"
    r"|elev\w*|(site )?(lon|long|lng|lat|l\w+tude)|easting|northing|station|date|timestamp|dt|npts"
    r"|duration|(run|cpu|wall) ?time|elapsed"
)
_REMARKS = r"(.* )?(notes?|comments?|remarks?|description|memo)"
_TROUBLE = r"(?i)collaps|conver[gj]|diverg|fail|abort|crash|unstable|error|exclu|invalid"


class Role(NamedTuple):
    """What a reader wants of a column.

    `argument` is the caller's way to name it. `names` is a pattern for its usual headings, as
    `key` gives them, and `dimensions` lists the SI units that its own may convert to. If it is
    `optional`, its numbers may have no unit, so only a note that names it can give one.
    """

    argument: str
    names: str
    dimensions: tuple[str, ...]
    optional: bool = False


INTENSITY = Role(
    "im",
    r"(im|iml|intensit\w+|pga|pgv|p?sa|avg ?sa|sa ?avg|cav|arias|levels?|sat1?|spectral acc\w*"
    r"|peak ground \w+)\d*\b.*",
    ("m/s2", "m/s"),
)


class Ledger:
    """The entries in a file's notes, each open until a reader uses it or finds that it agrees.

    `close` quotes what is left in one warning. `headings` are those of the file's columns.
    """

    def __init__(self, text: Text, notes: Sequence[int], headings: Iterable[object] = ()) -> None:
        self.text, self.headings = text, list(headings)
        self.notes = {index: text.lines[index] for index in notes[:_MOST_NOTES]}
        self.entries: list[Entry] = []
        self.quoted = set(notes[_MOST_NOTES : _MOST_NOTES + 1])
        for index, note in self.notes.items():
            self.entries += (entries := entries_in(note, index))
            if needs_quoting(note, entries):
                self.quoted.add(index)
        self.open = {entry for entry in self.entries if not entry.harmless}

    def labeled(self, pattern: str) -> list[Entry]:
        """The numbers whose label, with the word after them, matches `pattern`."""
        numbers = (entry for entry in self.entries if entry.value is not None)
        return [e for e in numbers if re.search(pattern, f"{e.label} {e.after}".strip())]

    def account_for(self, entries: Iterable[Entry]) -> None:
        self.open.difference_update(entries)

    def settle(
        self, argument: str, stated: dict[Entry, Any], likely: dict[Entry, Any], known: Any
    ) -> Any:
        """What the notes give for `argument`, or None. Each dict has the values of some entries.

        `known` is the value from elsewhere, if any, and chooses among several that are `stated`.
        One that is only `likely` never overrules it, and fills a gap with a warning.
        """
        # A word beside a bare number may be its unit, as in "50 months", so it is only likely.
        unsure = {entry: each for entry, each in stated.items() if entry.after and not entry.unit}
        values = list(dict.fromkeys(each for entry, each in stated.items() if entry not in unsure))
        likely = likely | unsure
        if len(values) > 1 and known not in values:
            cause = f"its notes give {checks.some(values)} for {argument}"
            raise self.text.ask(cause, f"pass the right one as {{{argument}}}=", values)
        value = known if known in values else next(iter(values), None)
        if not values and not known and len(set(likely.values())) == 1:
            entry, value = next(iter(likely.items()))
            cause = f"took {argument}={value!r} from {self._quote(entry.line)}"
            self.text.warn("guessed", cause, entry.line, f"pass {{{argument}}}= to settle it")
        self.open.update(stated, likely)  # What may give a value is harmless under no label.
        agreeing = (e for e, each in (stated | likely).items() if each == (value or known))
        self.account_for(entry for entry in agreeing if entry.unit or not entry.after)
        return value

    def unit(self, role: Role, heading: object, argument: str, declared: str = "") -> str:
        """The unit that the file gives a column, in its heading or else in a note; or empty."""
        own, name = parse_heading(heading).unit, key(heading)
        others = {key(each) for each in self.headings} - {"", name}
        stated, likely = {}, {}
        for entry in (each for each in self.entries if each.dimension in role.dimensions):
            words = entry.label.split()
            named = any(word in name.split() or re.fullmatch(role.names, word) for word in words)
            is_unit = entry.value is None or _BEFORE_A_UNIT.search(entry.label)
            if not is_unit or (not named and (entry.harmless or role.optional)):
                continue
            if entry.subject in others or (not named and others & {*words}):
                self.account_for([entry])  # It is the unit of another column.
            elif entry.scaled or entry.value not in (None, 1):
                if not (own or declared[:1].isdigit()):
                    cause = f"{self._quote(entry.line)} puts a factor on the unit; apply it first"
                    raise self.text.error(cause, entry.line, "scaled")
            elif entry.stated and not own and (named or re.fullmatch(_ALL, entry.subject)):
                stated[entry] = entry.unit
            elif not SCALE_WORD.fullmatch(entry.subject):
                likely[entry] = entry.unit
        noted = self.settle(argument, stated, likely, own or declared.split(" ")[-1])
        return own or noted or ""

    def account_for_measure(self, name: str) -> None:
        """Close the periods in lines that name this measure, such as ``SA(0.3)``, and no other."""
        for index, note in self.notes.items():
            names, _ = take_measures(note[:2000])
            if all(may_be(each, name) for each in names):
                periods = [period for each in names for period in split_name(each)[1]]
                self.account_for(e for e in self.entries if e.line == index and e.value in periods)

    def close(self, others: Iterable[str] = (), advice: str = "") -> None:
        """Warn once of the lines that are still open, and of the `others` that were not used."""
        lines = sorted(self.quoted | {entry.line for entry in self.open})
        parts = [f"line {index + 1}, {self._quote(index)}" for index in lines]
        parts += dict.fromkeys(others)
        if parts:
            more = [f"and {len(parts) - _MOST_QUOTED} more"] * (len(parts) > _MOST_QUOTED)
            cause = "some parts were not used, and could change the answer: "
            self.text.warn("unused", cause + "; ".join(parts[:_MOST_QUOTED] + more), advice=advice)

    def _quote(self, index: int) -> str:
        return repr(self.text.lines[index].strip(',;\t" ')[:200])


def name_and_unit(measure: str | None) -> tuple[str, str]:
    """The two parts of the caller's measure. Each is empty if it is not given."""
    return find_measure(measure) or (standard_name(str(measure or "")), "")


def labeled_measure(
    text: Text, name: str, unit: str, measure: str | None
) -> tuple[str | None, str]:
    """The measure of the file's numbers, if it is known, and any unit that the caller wants."""
    label, wanted = f"{name} [{unit}]" if name and unit else measure, name_and_unit(measure)[1]
    try:
        conversion(unit, wanted or unit)
        return label and str(parse_measure(label)), wanted
    except InputError as error:
        raise text.contradiction(str(error), "measure") from None


def doubtful_columns(
    table: Table, unused: Iterable[Any], is_known: Callable[[Any], object] = lambda name: False
) -> list[str]:
    """The unused columns that could change the answer, each with some of its values.

    `is_known` is the reader's own knowledge of a harmless one.
    """
    doubts = []
    for count, name in enumerate(unused):
        cells = table.frame[name].dropna()
        if count >= _MOST_COLUMNS or not (_is_harmless(table, name, cells) or is_known(name)):
            doubts.append(f"the column {name!r} ({checks.some(cells[:1000].unique(), 3)})")
    return doubts


def _is_harmless(table: Table, name: Any, cells: pd.Series) -> bool:
    if cells.empty or re.fullmatch(_DESCRIBES_A_ROW, key(name)):
        return True
    is_full = len(cells) == len(table.frame)
    if is_full and cells.nunique() == 1:  # It says no more than a note would.
        note = f"{name}: {cells.iloc[0]}"
        entries = entries_in(note)
        is_quoted = needs_quoting(note, entries) or not all(each.harmless for each in entries)
        return bool(re.fullmatch(_NAMES_A_ROW, key(name))) or not is_quoted
    if not cells.is_unique:
        return False
    if re.fullmatch(_NAMES_A_ROW, key(name)) and is_full or table.is_numbering(name):
        return True
    if pd.api.types.is_numeric_dtype(cells):
        return False
    # Words that never repeat name the rows or remark on them, unless they are numbers or marks.
    words = cells[:1000].astype(str)
    is_prose = re.fullmatch(_REMARKS, key(name)) or words.str.contains(" ").all()
    doubtful = words.str.contains(_TROUBLE).any() or words.str.match(r"\W*\d+[.,]\d").mean() > 0.5
    return bool((is_full or is_prose) and not doubtful)
