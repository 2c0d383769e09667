"""PEER AT2 files, in the old layout and the new."""

import re

import numpy as np

from fragkit._checks import Floats
from fragkit.files.ledger import Ledger
from fragkit.files.records.channels import Channel, other_quantity, regular_start, require_few
from fragkit.files.text import NUMBER, Text, spaced, to_number

_STEP = rf"(?P<dt>\d*,\d+|{NUMBER})"
_SIZE_LINES = (
    re.compile(rf"NPTS\s*=\s*(?P<count>\d+)[\s,;]*DT\s*=\s*{_STEP}", re.IGNORECASE),
    re.compile(rf"^\s*(?P<count>\d+)[\s,]+{_STEP}\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_KIND = re.compile(
    r"(ACCELERATION|VELOCITY|DISPLACEMENT)\s+TIME\b(?:.*?\bIN\s+(?:UNITS\s+OF\s+)?([^\s.,;]+))?",
    re.IGNORECASE,
)


def is_peer(text: Text) -> bool:
    """A plain file may borrow ``NPTS=, DT=``, so that form needs PEER's line on the kind too."""
    at, size = _size_line(text) or (0, None)
    return size is not None and ("=" not in size[0] or any(map(_KIND.match, text.lines[:at])))


def read_peer(text: Text, name: str) -> list[Channel]:
    found = _size_line(text)
    assert found is not None
    at, size = found
    unit = None
    for index, line in enumerate(text.lines[:at]):
        if kind := _KIND.search(line):
            if kind[1].upper() != "ACCELERATION":
                raise other_quantity(text, kind[1], index)
            unit = kind[2]
    require_few(text, float(size["count"]))
    ledger = Ledger(text, range(at + 1))
    ledger.account_for(ledger.labeled("^(?!.*(gain|fa[ck]t|calib|sensitiv|sf))"))
    ledger.account_for(entry for entry in ledger.entries if entry.value is None)
    ledger.close(advice="apply a factor if one is due")  # The format has no place for one.
    values, count = _values(text, at + 1, int(size["count"])), int(size["count"])
    if len(values) != count:
        cause = f"NPTS is {count}, but the file holds {len(values)} values"
        raise text.error(f"{cause}; if it is whole, correct NPTS", at)
    in_ms = re.match(r"\s*(ms|milli)", text.lines[at][size.end("dt") :], re.IGNORECASE)
    return [Channel(name, values, unit, (to_number(size["dt"]) or 0.0) / (1000 if in_ms else 1))]


def _size_line(text: Text) -> tuple[int, re.Match[str]] | None:
    for index, line in enumerate(text.lines[:50]):
        for pattern in _SIZE_LINES:
            if match := pattern.search(line[:200]):
                return index, match
    return None


def _values(text: Text, first: int, count: int) -> Floats:
    values, start = regular_start(text, first, count)
    for index in range(start, len(text.lines)):
        for word in spaced(text.lines[index]).split():
            if (value := to_number(word)) is not None:
                values.append(value)
            elif len(values) >= count:  # A remark after the data.
                if _size_line(Text(text.name, text.lines[index:])):
                    raise text.error("a second record starts here; give each its own file", index)
                return np.array(values)
            else:
                cause = f"{word[:40]!r} is not a number, after {len(values)} of {count} values"
                raise text.error(cause, index)
    # Some writers fill their last line with zeros.
    padded = len(values) < count + 8 and not any(values[count:])
    return np.array(values[:count] if padded else values)
