"""The formats that come in numbered volumes: COSMOS, CSMIP, GeoNet and SMC.

Each series has a header of text, integers and reals, and then its values in fields of one width.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fragkit._checks import Flags, Floats
from fragkit.errors import ArgumentError, Finding
from fragkit.files.records.channels import NOT_ACCELERATION, Channel, other_quantity, require_few
from fragkit.files.records.sections import Section, stated
from fragkit.files.text import Text, to_number

_HEADING = r"^(Unc|C)orrected accelerogram"
COSMOS = r"\(Format v\d\d\.\d\d with"
CSMIP = rf"{_HEADING}|^Response and Fourier amplitude spectra"
GEONET = rf"{_HEADING}(?s:.*)^Number of points\s+\d+\s+Duration"
SMC = r"^\d [A-Z ]*(ACCELEROGRAM|VELOCITY|DISPLACEMENT|SPECTR\w+|UNKNOWN)[A-Z ]*$"

_COSMOS_WIDTH = r"(?:.*Format\s*=\s*\(\d*[a-z]+(?P<width>\d{1,2}))?"
_COSMOS_REALS = r"(?P<count>\d{1,4})\s+Real.header values" + _COSMOS_WIDTH
_COSMOS_DATA = (
    r"(?P<count>\d{1,12})\s+[a-z. ]+?\s*(?:pts|points)\b"
    r"(?:.*?approx\.?\s*(?P<duration>\d+))?.*?units\s*=\s*(?P<unit>[^(,]*)" + _COSMOS_WIDTH
)
_COSMOS_CHANNEL = re.compile(r"Sta Chan?\W*(\d+)\s*:\s*([^(]*[^(\s])", re.IGNORECASE)
# Positions among the reals of COSMOS, counted from 1 as the format does.
_RECORDER_STEP_S, _SERIES_STEP_MS, _PEAK = 34, 62, 64
_CSMIP_CHANNEL = re.compile(r"Chan\s*(\d+)\s*:\s*(\S+(?: deg)?)", re.IGNORECASE)
_CSMIP_PEAK = re.compile(r"Peak acceleration\s*=\s*(\S+)\s+cm/", re.IGNORECASE)
_CSMIP_DATA = re.compile(
    r"(?P<count>\d{1,9})\s+points of accel data equally spaced at\s*(?P<dt>\d*[.,]?\d+)\s*sec[.,]?"
    r"\s*(?:(?:in|\(units:)\s*(?P<unit>[\w/]+))?(?:.*\(\d+[fe](?P<width>\d{1,2}))?",
    re.IGNORECASE,
)
# The marks of a missing number. GeoNet's is the largest that its field holds, and SMC's is 1.7e38.
_COSMOS_MISSING, _GEONET_MISSING, _SMC_MISSING = -999.0, 999_999, 1e37


def read_cosmos(text: Text, name: str) -> list[Channel]:
    """A COSMOS file, format 1.20: for each series, text, integers, reals, comments and data."""
    parts = _sections(text, COSMOS, "COSMOS series")
    kinds = [part.line().split("(")[0].strip().lower() for part in parts]
    found: list[Channel] = []
    for part, kind in zip(parts, kinds, strict=True):
        if "accel" in kind and not re.search("count|spectr", kind):
            found.append(_cosmos_series(text, part, len(found) + 1))
    if not found:
        raise other_quantity(text, f"{kinds[0][:40]} (use the V2 file)")
    if any(kind.startswith("uncor") for kind in kinds):
        warn_uncorrected(text)
    if len(found) == 1:
        return [replace(found[0], name=name)]
    return [replace(channel, name=f"{name} {channel.name}") for channel in found]


def _cosmos_series(text: Text, part: Section, number: int) -> Channel:
    layout = part.find(_COSMOS_REALS, "its header of reals")
    numbers = part.block(int(layout["count"]), int(layout["width"] or 0))
    reals = {place: real for place, real in enumerate(numbers, 1) if real != _COSMOS_MISSING}
    data = part.find(_COSMOS_DATA, "the line that gives its count and unit")
    named = next(filter(None, map(_COSMOS_CHANNEL.match, part.header())), None)
    label = f"channel {named[1]} ({named[2]})" if named else f"channel {number}"
    count, unit = int(data["count"]), data["unit"].strip()
    if "count" in unit.lower():
        raise other_quantity(text, "counts (use the V2 file)")
    values = part.block(count, int(data["width"] or 0))
    closing = (n for n in range(part.index, part.stop) if text.lines[n].lower().startswith("end"))
    part.stop = next(closing, part.stop)
    part.require_end(count)
    if _COSMOS_MISSING in values:
        text.warn("bad-value", f"a value is {_COSMOS_MISSING:g}, the mark of a missing one")

    # Processing may resample, so the recorder's step serves only where the series has none.
    dt = reals[_SERIES_STEP_MS] / 1000 if _SERIES_STEP_MS in reals else reals.get(_RECORDER_STEP_S)
    duration = float(data["duration"] or 0)
    if dt and duration and abs(count * dt - duration) > 1 + 0.02 * duration:
        if _SERIES_STEP_MS in reals:
            cause = f"it lasts {count * dt:g} s, but its header says {duration:g}"
            text.warn("disagreement", cause)
        else:
            dt = None
    return Channel(label, values, unit or None, dt, reals.get(_PEAK))


def read_csmip(text: Text, name: str) -> list[Channel]:
    """Volume 2 of California's CSMIP: for each channel, acceleration, velocity, displacement."""
    channels: list[Channel] = []
    label, peak = "", None
    for index, line in enumerate(text.lines):
        if found := _CSMIP_CHANNEL.match(line):
            label = f"channel {found[1]} ({found[2]})"
        elif found := _CSMIP_PEAK.match(line):
            peak = to_number(found[1])
        elif found := _CSMIP_DATA.match(line):
            data, dt = Section(text, index + 1), stated(text, "time step", found["dt"])
            values = data.block(int(found["count"]), int(found["width"] or 10))
            if re.match(r"[-+]?\d*\.\d", data.line()):
                raise data.surplus(len(values), data.index)
            unit = found["unit"] or "cm/s2"
            peak = peak if unit.lower().startswith("cm/") else None
            channels.append(Channel(f"{name} {label or len(channels) + 1}", values, unit, dt, peak))
            label, peak = "", None
    if not channels:
        raise text.error("this CSMIP file has no corrected acceleration; use its V2 file")
    if (started := len(_sections(text, "^Corrected accelerogram"))) > len(channels):
        raise text.error(f"only {len(channels)} of {started} channels have data; is it cut short?")
    # A corrected file names its uncorrected source too, on the line after its own heading.
    if Section(text).find(CSMIP, "its heading")[0].lower().startswith("un"):
        warn_uncorrected(text)
    return channels


def read_geonet(text: Text, name: str) -> list[Channel]:
    """A V1A or V2A file of New Zealand's GeoNet."""
    parts = _sections(text, _HEADING, "GeoNet component")
    channels = [_geonet_component(text, part, name) for part in parts]
    if parts[0].header()[0].lower().startswith("un"):
        warn_uncorrected(text)
    return channels


def _geonet_component(text: Text, part: Section, name: str) -> Channel:
    """16 lines of text, 40 integers, 60 reals and acceleration. In V2A, other series follow."""
    uncorrected = part.line().lower().startswith("un")
    integers = part.integers(40, per_line=10, width=8)
    count = int(stated(text, "number of points", part.entry(r"^Number of points\s+(\d+)")))
    dt = stated(text, "time step", part.entry(r"(?:data at|intervals of)\s+([\d.,]+)"))
    scale = stated(text, "unit", part.entry(r"in units of\s+([\d.,]+)") or "1")
    peak = to_number(part.entry(r"^Acceleration:\s+peak\s*(\S+)"))
    peak_unit = part.entry(r"^Acceleration:\s+peak\s*\S+\s+(\S+)")
    unit = part.entry(r"in units of\s+[\d.,]+\s*(\S+)") or peak_unit or "mm/s2"
    direction = part.entry(r"^Component\s+(\S+)")
    reals = part.block(60, 8)
    if abs(reals[25] - dt) < 0.0006:  # The same step, to one more decimal.
        dt = float(reals[25])
    if integers[33] not in (0, count):
        raise text.error(f"the header counts both {count} and {integers[33]:g} points", part.start)
    values = part.block(count, 8, last=uncorrected and not integers[34])
    _require_whole(part, np.abs(values) >= _GEONET_MISSING)
    return Channel(f"{name} {direction}".strip(), values * scale, unit, dt, peak)


def read_smc(text: Text, name: str, unit: str | None) -> list[Channel]:
    """The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, and data in cm/s².

    `unit` is the user's, and is needed only by a file of the kind ``0 UNKNOWN``.
    """
    file = Section(text, title="SMC file")
    kind = file.find(SMC, "its heading")[0].upper()
    if "ACCELEROGRAM" in kind:
        unit = "cm/s2"
    elif "UNKNOWN" not in kind:
        raise other_quantity(text, kind[2:])
    elif unit is None:
        cause = "this SMC file does not say what it holds"
        advice = "if it is acceleration, pass {unit}= (the format's own is 'cm/s2')"
        raise ArgumentError(Finding(NOT_ACCELERATION, cause, text.name, advice))
    integers, reals = file.integers(48, per_line=8), file.block(50, 15)
    comments, count = integers[15], int(np.clip(integers[16], 0, 1e9))
    if count < 2:
        raise text.error("the header's 17th integer gives no count of values")
    while file.index < file.stop and file.line()[:1] in ("|", ""):
        file.index, comments = file.index + 1, comments - bool(file.line())
    # Comments should start with a bar, but not all do.
    while comments >= 1 and file.index < file.stop and not re.match(r"-?\d*\.\d+[eE]", file.line()):
        file.index, comments = file.index + 1, comments - 1
    values = file.block(count, 14 if integers[46] == 8 else 10)
    if extra := sum(map(bool, text.lines[file.index :])):  # Some of the USGS's own files have them.
        text.warn("rows-left-out", f"left out {extra} lines after the {count} counted values")
    _require_whole(file, np.abs(values) > _SMC_MISSING)
    if "UNCORRECTED" in kind:
        warn_uncorrected(text)
    if 0 < (rate := reals[1]) < _SMC_MISSING:
        return [Channel(name, values, unit, 1 / rate)]
    return [_resampled(text, name, values, unit)]


def _resampled(text: Text, name: str, pairs: Floats, unit: str) -> Channel:
    """With no sampling rate, the data are pairs of time and value, as traced from film."""
    time, gaps = pairs[::2], np.diff(pairs[::2])
    if len(pairs) % 2 or len(gaps) < 2 or gaps.min() < -0.005 or np.median(gaps) <= 0:
        raise text.error("there is no sampling rate, and the data are not pairs of time and value")
    dt = next((step for step in (0.005, 0.002) if step <= np.median(gaps)), 0.001)
    require_few(text, (time[-1] - time[0]) / dt)
    even = np.arange(time[0], time[-1] + dt / 2, dt)
    text.warn("uneven-times", f"its {len(time)} samples are uneven, so were resampled at {dt:g} s")
    return Channel(name, np.interp(even, np.maximum.accumulate(time), pairs[1::2]), unit, dt)


def _sections(text: Text, heading: str, title: str = "") -> list[Section]:
    """One from each line that holds the pattern `heading`, up to the next such line."""
    is_heading = re.compile(heading, re.IGNORECASE).search
    starts = [index for index, line in enumerate(text.lines) if is_heading(line)]
    return [Section(text, *span, title) for span in pairwise([*starts, len(text.lines)])]


def _require_whole(part: Section, missing: Flags) -> None:
    if missing.any():
        cause = f"value {missing.argmax() + 1} is the mark of a missing one"
        raise part.text.error(cause, part.start)


def warn_uncorrected(text: Text) -> None:
    cause = "this acceleration is uncorrected, so it may drift, and its long periods may be noise"
    text.warn("uncorrected", cause, advice="use the corrected file (volume 2) if there is one")
