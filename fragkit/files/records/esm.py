"""The ASCII files of the European databases ESM and ITACA: ``KEY: value`` lines, then the data."""

import re

from fragkit.files.records.channels import Channel, other_quantity, read_block, require_end, stated
from fragkit.files.text import Text, to_number

SIGNATURE = r"^(EVENT_NAME|EVENT_ID|SAMPLING_INTERVAL_S):"


def read_esm(text: Text, name: str) -> list[Channel]:
    header, end = {}, 0
    for index, line in enumerate(text.lines[:300]):
        if entry := re.match(r"([A-Za-z][\w/^ ]*):(.*)", line):
            header[entry[1].upper()], end = entry[2].strip(), index + 1
    kind = header.get("DATA_TYPE", "")
    if not kind:
        raise text.error("this ESM header has no DATA_TYPE, so it may not be acceleration")
    if "SPECTR" in kind.upper() or "ACCELERATION" not in kind.upper():
        raise other_quantity(text, kind)
    count = int(stated(text, "NDATA", header.get("NDATA")))
    dt = stated(text, "SAMPLING_INTERVAL_S", header.get("SAMPLING_INTERVAL_S"))
    values, end = read_block(text, end, count, 14)
    require_end(text, end, count)
    unit = header.get("UNITS") or None
    peak = to_number(header.get(f"PGA_{unit}".upper(), ""))
    return [Channel(name, values, unit, dt, peak)]
