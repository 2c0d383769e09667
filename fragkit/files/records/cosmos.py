"""COSMOS files, format 1.20: for each series, text, integers, reals, comments and data."""

import re
from dataclasses import replace

from fragkit.files.records.channels import (
    Channel,
    other_quantity,
    read_block,
    require_end,
    warn_uncorrected,
)
from fragkit.files.text import Text

SIGNATURE = r"\(Format v\d\d\.\d\d with"
_START = re.compile(SIGNATURE, re.IGNORECASE)
_WIDTH = r"(?:.*Format\s*=\s*\(\d*[a-z]+(?P<width>\d{1,2}))?"
_REALS = re.compile(rf"(?P<count>\d{{1,4}})\s+Real.header values{_WIDTH}", re.IGNORECASE)
_DATA = re.compile(
    r"(?P<count>\d{1,12})\s+(?P<kind>[a-z. ]+?)\s*(?:pts|points)\b"
    r"(?:.*?approx\.?\s*(?P<duration>\d+))?.*?units\s*=\s*(?P<unit>[^(,]*)" + _WIDTH,
    re.IGNORECASE,
)
_CHANNEL = re.compile(r"Sta Chan?\W*(\d+)\s*:\s*([^(]*[^(\s])", re.IGNORECASE)
_UNKNOWN = -999.0
# Positions among the reals, counted from 1 as the format does.
_RECORDER_STEP_S, _SERIES_STEP_MS, _PEAK = 34, 62, 64


def read_cosmos(text: Text, name: str) -> list[Channel]:
    starts = [index for index, line in enumerate(text.lines) if "(" in line and _START.search(line)]
    channels: list[Channel] = []
    others = []
    for start, stop in zip(starts, [*starts[1:], len(text.lines)], strict=True):
        kind = text.lines[start].split("(")[0].strip().lower()
        if "accel" not in kind or re.search("count|spectr", kind):
            others.append(kind)
        else:
            channels.append(_series(text, start, stop, len(channels) + 1))
    if not channels:
        raise other_quantity(text, f"{others[0][:40]} (use the V2 file)")
    if any(text.lines[start].lower().startswith("uncor") for start in starts):
        warn_uncorrected(text)
    if len(channels) == 1:
        return [replace(channels[0], name=name)]
    return [replace(channel, name=f"{name} {channel.name}") for channel in channels]


def _series(text: Text, start: int, stop: int, number: int) -> Channel:
    def find(pattern: re.Pattern[str], what: str) -> tuple[int, re.Match[str]]:
        for index in range(start, stop):
            if found := pattern.match(text.lines[index][:200]):
                return index, found
        raise text.error(f"this COSMOS series lacks {what}; is it cut short?", start)

    at, layout = find(_REALS, "its header of reals")
    numbers, _ = read_block(text, at + 1, int(layout["count"]), int(layout["width"] or 0))
    reals = {place: real for place, real in enumerate(numbers, 1) if real != _UNKNOWN}
    at, data = find(_DATA, "the line that gives its count and unit")
    count, unit = int(data["count"]), data["unit"].strip()
    if "count" in unit.lower():
        raise other_quantity(text, "counts (use the V2 file)")
    values, end = read_block(text, at + 1, count, int(data["width"] or 0))
    closing = (n for n in range(end, stop) if text.lines[n].lower().startswith("end"))
    require_end(text, end, count, next(closing, stop))
    if _UNKNOWN in values:
        text.warn("bad-value", f"a value is {_UNKNOWN:g}, which COSMOS uses for a missing one")

    # Processing may resample, so the recorder's step serves only where the series has none.
    dt = reals[_SERIES_STEP_MS] / 1000 if _SERIES_STEP_MS in reals else reals.get(_RECORDER_STEP_S)
    duration = float(data["duration"] or 0)
    if dt and duration and abs(count * dt - duration) > 1 + 0.02 * duration:
        if _SERIES_STEP_MS in reals:
            text.warn(
                "disagreement",
                f"it lasts {count * dt:g} s, but its header says {duration:g}",
            )
        else:
            dt = None
    named = next(filter(None, map(_CHANNEL.match, text.lines[start:at])), None)
    label = f"channel {named[1]} ({named[2]})" if named else f"channel {number}"
    return Channel(label, values, unit or None, dt, reals.get(_PEAK))
