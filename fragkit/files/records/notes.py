"""What the notes of a plain record state: its step, its count and its peak."""

import math
import re

import numpy as np

from fragkit.files.ledger import Ledger, Role
from fragkit.files.notes import Entry
from fragkit.files.records.channels import Channel
from fragkit.files.symbols import words_of
from fragkit.units import conversion

ACCELERATION = Role("unit", r"acc\w*|acel\w*|amplitudes?|motion|record|component", ("m/s2",))
_STEP = r"\b(dt|delta( ?t)?|δt|time ?(step|incr\w*))( of| is| in)?$"
_SAMPLING = r"sampl|muestreo|abtast|chantillon|campion|interval|step\b|incr|spac(ed|ing)"
_RATE = r"\b(fs|sps|rate)$|sampl.*(rate|freq)"
_COUNT = r"\b(npts|number of (data|points|samples))$"
_PEAK = r"\b(pga|peak|max\w*|min(imum)?)\b"
_LONGEST_LIKELY_STEP = 0.05  # s, assumed: no network samples strong motion below 20 Hz.


def stated_count(ledger: Ledger) -> float | None:
    counts = [each for each in ledger.entries if re.search(_COUNT, each.label) and not each.unit]
    ledger.account_for(counts)
    return counts[-1].value if counts else None


def noted_step(ledger: Ledger) -> float | None:
    """The first step that the notes state, s, if any."""
    return next(iter(_steps(ledger, None)[0].values()), None)


def stated_step(ledger: Ledger, known: float | None) -> float | None:
    """The step in the notes, s. `known` is that of the times or of the caller."""
    return ledger.settle("dt", *_steps(ledger, known), known)


def _steps(ledger: Ledger, known: float | None) -> tuple[dict[Entry, float], dict[Entry, float]]:
    """The steps that are labeled as such, and the other times and rates that could be one."""
    stated, likely = {}, {}
    for entry in ledger.labeled(""):
        if not entry.stated or entry.dimension not in ("", "s", "Hz"):
            continue
        is_rate = bool(re.search(_RATE, entry.label)) and entry.dimension != "s"
        step = _seconds(entry, is_rate)
        step = known if known and math.isclose(step, known, rel_tol=1e-3) else step
        words = f"{entry.label} {entry.after}" if entry.unit else entry.label
        sampled = (is_rate or entry.unit == "sps" or re.search(_SAMPLING, words)) and 0 < step < 1
        may_be_step = not entry.harmless or re.fullmatch(r"(sampl\w+ )?period", entry.label)
        if re.search(_STEP, entry.label) or (sampled and may_be_step):
            stated[entry] = step
        elif entry.unit and 0 < step <= _LONGEST_LIKELY_STEP and may_be_step:
            likely[entry] = step
    return stated, likely


def _seconds(entry: Entry, is_rate: bool = False) -> float:
    """The step that an entry would be, as a time or as a rate."""
    value = _in_si(entry)
    return 1 / value if (is_rate or entry.dimension == "Hz") and value else value


def _in_si(entry: Entry) -> float:
    return (entry.value or 0.0) * conversion(entry.unit, entry.dimension)


def unit_of_peaks(ledger: Ledger, channels: list[Channel]) -> str:
    """The unit of the stated peaks, if they are the very numbers in the data."""
    found = [np.abs(channel.values).max() for channel in channels]
    stated = [each for each in ledger.labeled(_PEAK) if each.dimension == "m/s2"]
    units = {e.unit for e in stated if np.isclose(found, abs(e.value or 0), 0.01, 0).any()}
    return units.pop() if len(units) == 1 else ""


def account_for_record(ledger: Ledger, count: int, dt: float, peaks: list[float]) -> None:
    """Close the entries that are the record's own count, duration or peak, in m/s²."""
    stated_peaks = [each for each in ledger.labeled("") if re.search(_PEAK, each.label)]
    sizes = [_in_si(each) for each in stated_peaks if each.dimension == "m/s2"]
    # A stated peak may be rounded, or from before filtering. A wrong unit is further off.
    ratios = [peak / abs(size) for size in filter(None, sizes) for peak in peaks]
    if not sizes or any(0.5 < ratio < 2 for ratio in ratios):
        ledger.account_for(stated_peaks)
    for entry in ledger.labeled(""):
        is_count = not entry.unit and entry.value in (count, count * len(peaks))
        lasts = math.isclose(_seconds(entry), count * dt, rel_tol=0.02, abs_tol=dt)
        if is_count or (entry.dimension == "s" and lasts):
            ledger.account_for([entry])


def require_acceleration(ledger: Ledger, has_unit: bool) -> None:
    """Refuse a file whose last title to name a quantity starts with another, and quote any other.

    With a unit of acceleration stated, a remark such as "no drift in velocity" is passed over.
    """
    for index, note in reversed(ledger.notes.items()):
        words = words_of(note[:400])
        if re.search(_PEAK, words) or any(e.line == index and e.harmless for e in ledger.entries):
            continue
        heads_spectrum = re.match(r"(?i)\W*(period|freq\w*)s?\s*[(\[][^:=]*$", note)
        if re.search(r"\b(acc|acel)", words) and not heads_spectrum:
            return
        if heads_spectrum or re.match(r"(\w+ )?(vel(oci\w+)?|disp(lacements?)?)\b", words):
            cause = f"{note[:60]!r} does not describe ground acceleration in time"
            raise ledger.text.error(cause, index, "wrong-quantity")
        other = r"\b(counts?|volts?|veloci\w+|displacements?|shear|force|drift|pressure|strain)\b"
        if not has_unit and re.search(other, words):
            ledger.quoted.add(index)
