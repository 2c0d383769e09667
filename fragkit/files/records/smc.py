"""The USGS's SMC files: 11 lines of text, 48 integers, 50 reals, comments, and data in cm/s²."""

import re

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import ArgumentError, Finding
from fragkit.files.records.channels import (
    NOT_ACCELERATION,
    Channel,
    other_quantity,
    read_block,
    require_few,
    warn_uncorrected,
)
from fragkit.files.text import Text

SIGNATURE = r"^\d [A-Z ]*(ACCELEROGRAM|VELOCITY|DISPLACEMENT|SPECTR\w+|UNKNOWN)[A-Z ]*$"
_NULL = 1e37  # The format's mark for a missing real is 1.7e38.
_INTEGERS = re.compile(r"(-?\d+\s+){7}-?\d+")


def read_smc(text: Text, name: str, unit: str | None) -> list[Channel]:
    """`unit` is the user's, and is needed only by a file of the kind ``0 UNKNOWN``."""
    kind = next(line for line in text.lines if re.match(SIGNATURE, line, re.IGNORECASE))
    if "ACCELEROGRAM" in kind.upper():
        unit = "cm/s2"
    elif "UNKNOWN" in kind.upper():
        if unit is None:
            cause = "this SMC file does not say what it holds"
            advice = "if it is acceleration, pass {unit}= (the format's own is 'cm/s2')"
            raise ArgumentError(Finding(NOT_ACCELERATION, cause, text.name, advice))
    else:
        raise other_quantity(text, kind[2:])
    first = next((n for n, line in enumerate(text.lines[:60]) if _INTEGERS.fullmatch(line)), None)
    if first is None:
        raise text.error("this SMC file lacks its header of integers")
    integers, index = read_block(text, first, 48)
    reals, index = read_block(text, index, 50, 15)
    comments, count = int(np.clip(integers[15], 0, 1e6)), int(min(integers[16], 1e9))
    if count < 2:
        raise text.error("the header gives no count of values", first + 2)
    while index < len(text.lines) and text.lines[index][:1] in ("|", ""):
        index, comments = index + 1, comments - bool(text.lines[index])
    # Comments should start with a bar, but not all do.
    while (
        comments > 0
        and index < len(text.lines)
        and not re.match(r"-?\d*\.\d+[eE]", text.lines[index])
    ):
        index, comments = index + 1, comments - 1
    values, end = read_block(text, index, count, 14 if integers[46] == 8 else 10)
    if extra := sum(map(bool, text.lines[end:])):  # Some of the USGS's own files have them.
        text.warn(
            "rows-left-out",
            f"left out {extra} lines after the {count} values that its header counts",
        )
    if np.abs(values).max() > _NULL:
        raise text.error(
            f"value {np.argmax(np.abs(values) > _NULL) + 1} is the mark of a missing one"
        )
    if "UNCORRECTED" in kind.upper():
        warn_uncorrected(text)
    if 0 < (rate := reals[1]) < _NULL:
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
    text.warn(
        "uneven-times",
        f"its {len(time)} samples are uneven in time, and were resampled at {dt:g} s",
    )
    return Channel(name, np.interp(even, np.maximum.accumulate(time), pairs[1::2]), unit, dt)
