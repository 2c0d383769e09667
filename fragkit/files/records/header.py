"""Account for every number in the words around a plain record.

A number is used (a step, a rate, a count), refused (a factor on the values), harmless by its unit
or its label (a depth, a filter's corner), or borne out by the data (a duration, a peak). Any other
is named in a warning, so a word that is not known here costs a warning and never a wrong record.
So is a line that gives a factor, or changes the step, in words.
"""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import warn
from fragkit.files.prose import changes_the_step, spells_a_factor
from fragkit.files.records.channels import Channel, open_question
from fragkit.files.records.facts import Fact, facts_in, found_unit
from fragkit.files.records.headings import pattern
from fragkit.files.records.wording import INSTRUMENT, PEAK, UNIT_LABEL, refuse_factor
from fragkit.files.text import Text
from fragkit.units import conversion, si_unit

_STEP = pattern(r"(?<![a-z])(dt|delta[ _]?t?|Δt|time[ _]?(step|incr\w*))(?![a-z])")
_SAMPLING = pattern(r"sampl|muestreo|abtast|chantillon|campion|interval|step|incr|spac(ed|ing)")
_RATE = pattern(r"rate|freq|per sec|/ ?s|\b(fs|sps)\b")
_RATE_ALONE = pattern(r"\b(fs|sps|rate)\W*$")
_EARLIER = pattern(r"orig|\braw\b|before|\bfrom\W*$")
_COUNT = pattern(r"\b(npts|number of (data|points|samples))\s*[:=]\s*$")
_SCALE = pattern(r"(scal(e|ing)[ _]factor|multipl\w+( by)?)\s*[:=]?\s*$")
_FACTOR = pattern(
    r"fa[ck]t[oe]|gain|calib|sensitiv|divi[ds]|multipl|(?<!full.)scal(e|ed|ing)\b(?! to)"
    r"|(\btimes|\bby|[×*]|\bx|\bsf)\s*$"
)
_IN_UNITS_OF = pattern(r"(\bin|count|lsb|digit)\W*$|[(\[]\s*$")
# What a number may describe without bearing on the values, by its dimension.
_HARMLESS = {
    "acceleration": INSTRUMENT,
    "rate": pattern(
        r"filt|pass\b|bandwidth|corner|cut|\bnat|nyquist|usable|pole|\b[hl][pc]"
        r"|(band|range)\W*((hz|to)\W*)*$"
    ),
    "time": pattern(
        r"instr|natural|start|origin|trigger|event|arriv|signific|d5|pad|taper|" + PEAK.pattern
    ),
    "": pattern(
        r"\b(lat|lon|mag|elev|alt|azim|orient|dist|coord|epic|hypoc|vs30)|depth|damp|date|year"
        r"|origin|start|initial time|filt|order|freq\w* range|version|format|serial|code|name"
        r"|\b(id|m[wlsb]?|r(jb|rup)|[hl]p)\b|" + PEAK.pattern
    ),
}
# What a percentage or a number of decibels may describe, other than the size of the values.
_OTHER_RATIO = pattern(
    r"damp|d[äa]mpf|amort|smorz|crit|[ξζ]|\b(xi|zeta|h|poe|pe)\b|spectr|\bp?sa\b|prob|exceed"
    r"|\d+[ -]?y(ea)?rs?\b|taper|window|overlap|duration|\bd\w?5|arias|energy|toler|error|misfit"
    r"|confid|fractile|filt|octave|dynamic|noise|snr|batter|humid|slope"
)
_OF_THE_SENSOR = pattern(r"\bnat|sensor|instrum|bandwidth")
_PERIOD = pattern(r"period|\bt[\dp]?\W*$")
# Things that a whole number may name or count.
_NUMBERED = pattern(
    r"stat?ion|estaci|site|event|quake|record\b|recorder|sensor|instrum|network|seed|class|soil"
    r"|fault|\b(comp|chan|canal|col|rsn)"
)
_LONGEST_LIKELY_STEP = 0.05  # s, assumed: no network samples strong motion below 20 Hz.


@dataclass
class Header:
    """The steps in s and the count that a header states, its peaks, and its other numbers."""

    text: Text
    lines: list[str]
    steps: list[float] = field(default_factory=list)
    count: int | None = None
    peaks: list[Fact] = field(default_factory=list)
    corners: list[Fact] = field(default_factory=list)
    unexplained: list[Fact] = field(default_factory=list)

    def step(self, known: float | None) -> float | None:
        """The stated step. Of several, the one that the times or the caller give."""
        if known and any(math.isclose(step, known, rel_tol=1e-3) for step in self.steps):
            return known
        if any(not math.isclose(step, self.steps[0], rel_tol=1e-3) for step in self.steps):
            listed = checks.some(f"{step:g} s" for step in dict.fromkeys(self.steps))
            raise open_question(self.text, f"the header gives the steps {listed}; pass dt=", "dt")
        return self.steps[0] if self.steps else None

    def likely_step(self) -> float | None:
        """The one rate or short time that stands under a label not known here, with a warning."""
        timed = [fact for fact in self.unexplained if fact.dimension in ("rate", "time")]
        likely = {fact.seconds: fact for fact in timed if 0 < fact.seconds <= _LONGEST_LIKELY_STEP}
        if len(likely) != 1:
            return None
        ((step, fact),) = likely.items()
        cause = f"took the time step to be {step:g} s, from {fact.line[:60]!r}"
        warn("reader", f"{self.text.name}: {cause}; pass dt= to settle it")
        return step

    def unit_of_peaks(self, channels: list[Channel]) -> str | None:
        """The unit of the stated peaks, if they are the very numbers in the data."""
        units = {
            found_unit(fact.unit)
            for fact in self.peaks
            for channel in channels
            if math.isclose(abs(fact.value), np.abs(channel.values).max(), rel_tol=0.01)
        }
        return units.pop() if len(units) == 1 else None

    def warn_of_the_rest(
        self, channels: list[Channel], unit: str | None, dt: float | None, timed: bool
    ) -> None:
        """Name the lines whose numbers were not used, unless the records bear them out.

        `timed` says whether the file has a column of times, which settles the step.
        """
        dt = channels[0].dt or dt
        if not dt or any(si_unit(each.unit or unit or "") != "m/s2" for each in channels):
            return  # The records will be refused, with a request for what is missing.
        peaks = [
            float(np.abs(channel.values).max()) * conversion(channel.unit or unit or "", "m/s2")
            for channel in channels
        ]
        count = np.size(channels[0].values)
        doubtful = list(self.unexplained)
        if not timed and not self.steps:  # A "corner" that this step cannot hold may be the rate.
            doubtful += [fact for fact in self.corners if fact.seconds < 1.99 * dt]
        left = [fact for fact in doubtful if not _borne_out(fact, count, dt, peaks)]
        # A stated peak may be rounded, or from before filtering. A wrong unit is further off.
        stated = [_in_si(fact) for fact in self.peaks]
        if stated and not any(each / 2 < peak < 2 * each for each in stated for peak in peaks):
            left += self.peaks
        unused = [fact.line for fact in left] + [
            line
            for line in self.lines
            if spells_a_factor(line) or (changes_the_step(line) and not timed)
        ]
        if unused:
            lines = dict.fromkeys(repr(" ".join(line.split())[:58]) for line in unused)
            warn(
                "reader",
                f"{self.text.name}: read as {count} samples at {dt:g} s with a peak of "
                f"{max(peaks):.4g} m/s2, making no use of {checks.some(lines)}; check that "
                "the values need no other unit, factor or step",
            )


def read_header(text: Text, lines: list[str]) -> Header:
    header = Header(text, lines)
    for fact in (fact for line in lines for fact in facts_in(line)):
        if _is_scale(fact):
            refuse_factor(text, fact.line)
        elif _COUNT.search(fact.label) and math.isfinite(fact.value):
            header.count = int(fact.value)
        elif (step := _stated_step(text, fact)) is not None:
            header.steps.append(step)
            header.unexplained = [old for old in header.unexplained if not _replaces(fact, old)]
        elif fact.value and fact.dimension == "acceleration" and PEAK.search(fact.label):
            header.peaks.append(fact)
        elif not _is_harmless(fact):
            header.unexplained.append(fact)
        elif fact.value and fact.dimension == "rate" and not _OF_THE_SENSOR.search(fact.label):
            header.corners.append(fact)
    return header


def unused_factors(text: Text, lines: list[str]) -> None:
    """Warn of a factor among the free lines of a format that has no place for one."""
    for line in (line[:400] for line in lines):
        facts = [fact for fact in facts_in(line) if fact.value != 1]
        if spells_a_factor(line) or any(_FACTOR.search(f.label) or _is_scale(f) for f in facts):
            warn(
                "reader",
                f"{text.name}: made no use of {line[:80]!r}; apply the factor if it is due",
            )
            return


def _is_scale(fact: Fact) -> bool:
    """``Scale factor: 0.01``, ``Unit: 0.01 gal``, ``in 0.001 g`` or ``0.01 gal/count``."""
    if fact.value == 1:
        return False
    if fact.dimension != "acceleration" or PEAK.search(fact.label):
        return bool(_SCALE.search(fact.label))
    as_unit = UNIT_LABEL.search(fact.label) or _IN_UNITS_OF.search(fact.label)
    in_a_title = fact.label.rstrip().endswith(("(", "[")) and not re.search("(?i)acc", fact.label)
    per_count = re.match(r"\s*(/|per\b)", fact.after) and re.search("[a-zA-Z]", fact.after)
    return bool((as_unit and not in_a_title) or per_count or _SCALE.search(fact.label))


def _stated_step(text: Text, fact: Fact) -> float | None:
    label = fact.label
    if _EARLIER.search(label) or fact.dimension not in ("", "time", "rate"):
        return None
    if fact.dimension == "rate":
        per_second = "hz" not in fact.unit.lower() and fact.unit.lower() != "hertz"
        sampled = _SAMPLING.search(label + fact.after) or _RATE_ALONE.search(label)
        filtered = _HARMLESS["rate"].search(label) and not _SAMPLING.search(label + fact.after)
        return fact.seconds if fact.value > 0 and (per_second or sampled) and not filtered else None
    ending = " ".join(label.split()[-4:])
    if _STEP.search(ending) and not re.search(r"(?i)number|steps|\bno\b", ending):
        bracket = re.search(r"[(\[](\w+)[)\]]\W*$", label)
        if bracket and not fact.dimension and not _STEP.search(bracket[1]):
            raise text.error(f"the time step is in {bracket[1]!r}; give it in s or ms")
        if fact.is_entry or fact.seconds < 1:
            return fact.seconds
    sampling_rate = _RATE_ALONE.search(label) or (_SAMPLING.search(label) and _RATE.search(label))
    if sampling_rate and not fact.dimension:
        return 1 / fact.value if fact.value > 1 else None
    sampled = _SAMPLING.search(ending + (fact.after if fact.dimension else ""))
    return fact.seconds if sampled and 0 < fact.seconds < 1 else None


def _replaces(step: Fact, other: Fact) -> bool:
    """As 100 Hz does 200 Hz, in ``resampled from 200 Hz to 100 Hz``."""
    alike = (other.line, other.dimension) == (step.line, step.dimension)
    return alike and bool(_EARLIER.search(other.label))


def _is_harmless(fact: Fact) -> bool:
    if fact.dimension == "other" or fact.value == 0:
        return True
    if fact.value == 1 and fact.dimension in ("", "acceleration"):
        return True
    if fact.dimension == "ratio":
        whole = fact.value == (1 if fact.unit.lower() in ("x", "×", "times") else 100)
        return whole or bool(_OTHER_RATIO.search(fact.line))
    if _FACTOR.search(fact.label) or fact.dimension == "count":
        return False
    if _HARMLESS[fact.dimension].search(fact.label):
        return True
    if fact.dimension == "time":
        return bool(_PERIOD.search(fact.label)) and fact.seconds > _LONGEST_LIKELY_STEP
    if not fact.dimension and fact.value.is_integer() and _NUMBERED.search(fact.label):
        return True
    # A bare number in a sentence is a year or part of a name, unless it looks like a factor.
    return not fact.dimension and not fact.is_entry and not _looks_like_a_factor(fact.value)


def _looks_like_a_factor(value: float) -> bool:
    gravities = (9.81, 981, 9810, 32.2, 386.1)
    near_gravity = any(math.isclose(value, gravity, rel_tol=0.002) for gravity in gravities)
    return abs(value) < 1 or near_gravity or math.log10(abs(value)).is_integer()


def _borne_out(fact: Fact, count: int, dt: float, peaks: list[float]) -> bool:
    """Whether a number is the records' own count, step, rate, duration or peak."""
    if _FACTOR.search(fact.label) or fact.dimension == "ratio":
        return False
    if fact.dimension == "acceleration":
        return any(math.isclose(_in_si(fact), peak, rel_tol=0.02) for peak in peaks)
    if fact.dimension in ("", "count") and fact.value in (count, count * len(peaks)):
        return True
    if not fact.dimension and math.log10(abs(fact.value)).is_integer():
        return False  # A factor of 0.01 or 100 may equal the step or the rate by chance.
    is_step = math.isclose(fact.seconds, dt, rel_tol=1e-3)
    is_rate = not fact.dimension and math.isclose(fact.value * dt, 1, rel_tol=1e-3)
    return is_step or is_rate or math.isclose(fact.seconds, count * dt, rel_tol=0.02, abs_tol=dt)


def _in_si(fact: Fact) -> float:
    return abs(fact.value) * conversion(found_unit(fact.unit), "m/s2")
