"""The V1A and V2A files of New Zealand's GeoNet.

Each component has 16 lines of text, 40 integers, 60 reals and its acceleration. In a V2A file,
its velocity and displacement follow.
"""

import re

import numpy as np

from fragkit.files.records.channels import (
    Channel,
    read_block,
    require_end,
    stated,
    warn_uncorrected,
)
from fragkit.files.text import Text, to_number

SIGNATURE = r"^(Unc|C)orrected accelerogram(?s:.*)^Number of points\s+\d+\s+Duration"
_START = re.compile(r"(Unc|C)orrected accelerogram", re.IGNORECASE)
_INTEGERS = re.compile(r"(-?\d+\s+){9}-?\d+")
_WIDTH = 8
_OVERFLOW = 999_999  # The largest number that the field holds, and 100 g.


def read_geonet(text: Text, name: str) -> list[Channel]:
    starts = [index for index, line in enumerate(text.lines) if _START.match(line)]
    stops = [*starts[1:], len(text.lines)]
    channels = [_component(text, name, *span) for span in zip(starts, stops, strict=True)]
    if text.lines[starts[0]].lower().startswith("un"):
        warn_uncorrected(text)
    return channels


def _component(text: Text, name: str, start: int, stop: int) -> Channel:
    first = next((n for n in range(start, stop)[:60] if _INTEGERS.fullmatch(text.lines[n])), None)
    if first is None:
        raise text.error("this GeoNet component lacks its header of integers", start)
    head = "\n".join(line[:200] for line in text.lines[start:first])

    def entry(pattern: str) -> str:
        found = re.search(pattern, head, re.MULTILINE | re.IGNORECASE)
        return found[1] if found else ""

    count = int(stated(text, "number of points", entry(r"^Number of points\s+(\d+)")))
    dt = stated(text, "time step", entry(r"(?:data at|intervals of)\s+([\d.,]+)"))
    scale = stated(text, "unit", entry(r"in units of\s+([\d.,]+)") or "1")
    unit = entry(r"in units of\s+[\d.,]+\s*(\S+)") or entry(r"^Acceleration:\s+peak\s*\S+\s+(\S+)")
    peak = to_number(entry(r"^Acceleration:\s+peak\s*(\S+)"))

    integers, index = read_block(text, first, 40, _WIDTH)
    reals, index = read_block(text, index, 60, _WIDTH)
    if abs(reals[25] - dt) < 0.0006:  # The same step, to one more decimal.
        dt = float(reals[25])
    if integers[33] not in (0, count):
        raise text.error(f"the header counts both {count} and {integers[33]:g} points", start)
    values, index = read_block(text, index, count, _WIDTH)
    if not integers[34] and text.lines[start].lower().startswith("un"):
        require_end(text, index, count, stop)
    if np.abs(values).max() >= _OVERFLOW:
        raise text.error(f"value {np.abs(values).argmax() + 1} is the mark of a missing one", start)
    direction = entry(r"^Component\s+(\S+)")
    return Channel(f"{name} {direction}".strip(), values * scale, unit or "mm/s2", dt, peak)
