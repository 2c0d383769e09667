"""The formats of one series under a header of labeled entries: ESM, K-NET and PEER."""

import re

import numpy as np

from fragkit._checks import Floats
from fragkit.files.ledger import Ledger
from fragkit.files.records.channels import Channel, other_quantity
from fragkit.files.records.sections import Section, stated
from fragkit.files.text import NUMBER, Text, spaced, to_number

ESM = r"^(EVENT_NAME|EVENT_ID|SAMPLING_INTERVAL_S):"
KNET = r"^Scale Factor\s+[\d.,]+\s*\(\w+\)\s*/"
_STEP = rf"(?P<dt>\d*,\d+|{NUMBER})"
_PEER_SIZES = (
    re.compile(rf"NPTS\s*=\s*(?P<count>\d+)[\s,;]*DT\s*=\s*{_STEP}", re.IGNORECASE),
    re.compile(rf"^\s*(?P<count>\d+)[\s,]+{_STEP}\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_PEER_KIND = re.compile(
    r"(ACCELERATION|VELOCITY|DISPLACEMENT)\s+TIME\b(?:.*?\bIN\s+(?:UNITS\s+OF\s+)?([^\s.,;]+))?",
    re.IGNORECASE,
)


def read_esm(text: Text, name: str) -> list[Channel]:
    """A file of the European databases ESM and ITACA: ``KEY: value`` lines, then the data."""
    header, first = {}, 0
    for index, line in enumerate(text.lines[:300]):
        if entry := re.match(r"([A-Za-z][\w/^ ]*):(.*)", line):
            header[entry[1].upper()], first = entry[2].strip(), index + 1
    if not (kind := header.get("DATA_TYPE", "").upper()):
        raise text.error("this ESM header has no DATA_TYPE, so it may not be acceleration")
    if "SPECTR" in kind or "ACCELERATION" not in kind:
        raise other_quantity(text, kind)
    count = int(stated(text, "NDATA", header.get("NDATA", "")))
    dt = stated(text, "SAMPLING_INTERVAL_S", header.get("SAMPLING_INTERVAL_S", ""))
    values = Section(text, first).block(count, 14, last=True)
    unit = header.get("UNITS") or None
    return [Channel(name, values, unit, dt, to_number(header.get(f"PGA_{unit}".upper(), "")))]


def read_knet(text: Text, name: str) -> list[Channel]:
    """A file of Japan's K-NET or KiK-net: 17 header lines, then a digitizer's counts."""
    file = Section(text, title="K-NET file")
    file.find("memo", "the last line of its header, 'Memo.'", within=60)
    rate = stated(text, "Sampling Freq", file.entry(r"^Sampling Freq\S*[ \t]+([\d.,]+)"))
    duration = stated(text, "Duration Time", file.entry(r"^Duration Time\S*[ \t]+(\S+)"))
    full_scale = stated(text, "Scale Factor", file.entry(r"^Scale Factor\s+([\d.,]+)"))
    counts = stated(text, "Scale Factor", file.entry(r"^Scale Factor.*/\s*(\S+)"))
    unit = file.entry(r"^Scale Factor.*\((\w+)\)")
    peak = to_number(file.entry(r"^Max\. Acc.*\)[ \t]+(\S+)"))
    values = file.block(max(round(rate * duration), 1), last=True)
    with np.errstate(all="ignore"):  # The counts stand on an offset that may dwarf the motion.
        motion = (values - values.mean()) * full_scale / counts
    return [Channel(name, motion, unit, 1 / rate, peak)]


def read_peer(text: Text, name: str) -> list[Channel] | None:
    """A PEER AT2 file, in the old layout or the new. None if the file is of another format."""
    at, size = _peer_size(text.lines) or (0, None)
    # A plain file may borrow "NPTS=, DT=", so that form needs PEER's line on the kind too.
    if size is None or ("=" in size[0] and not any(map(_PEER_KIND.match, text.lines[:at]))):
        return None
    unit = None
    for index, line in enumerate(text.lines[:at]):
        if kind := _PEER_KIND.search(line):
            if kind[1].upper() != "ACCELERATION":
                raise other_quantity(text, kind[1], index)
            unit = kind[2]
    ledger = Ledger(text, range(at + 1))
    ledger.account_for(ledger.labeled("^(?!.*(gain|fa[ck]t|calib|sensitiv|sf))"))
    ledger.account_for(entry for entry in ledger.entries if entry.value is None)
    ledger.close(advice="apply a factor if one is due")  # The format has no place for one.
    count = int(size["count"])
    values = _peer_values(Section(text, at + 1), count)
    if len(values) != count:
        cause = f"NPTS is {count}, but the file holds {len(values)} values"
        raise text.error(f"{cause}; if it is whole, correct NPTS", at)
    in_ms = re.match(r"\s*(ms|milli)", text.lines[at][size.end("dt") :], re.IGNORECASE)
    return [Channel(name, values, unit, (to_number(size["dt"]) or 0.0) / (1000 if in_ms else 1))]


def _peer_size(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    for index, line in enumerate(lines[:50]):
        for pattern in _PEER_SIZES:
            if match := pattern.search(line[:200]):
                return index, match
    return None


def _peer_values(data: Section, count: int) -> Floats:
    """Unlike a block, these may be miscounted, and a remark may follow them on any line."""
    text, values = data.text, data.regular_start(count)
    for index in range(data.index, data.stop):
        for word in spaced(text.lines[index]).split():
            if (value := to_number(word)) is not None:
                values.append(value)
            elif len(values) < count:
                cause = f"{word[:40]!r} is not a number, after {len(values)} of {count} values"
                raise text.error(cause, index)
            elif _peer_size(text.lines[index:]):
                raise text.error("a second record starts here; give each its own file", index)
            else:
                return np.array(values)
    # Some writers fill their last line with zeros.
    padded = len(values) < count + 8 and not any(values[count:])
    return np.array(values[:count] if padded else values)
