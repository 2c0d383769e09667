"""The ASCII files of Japan's K-NET and KiK-net: 17 header lines, then a digitizer's counts."""

import re

import numpy as np

from fragkit.files.records.channels import Channel, read_block, require_end, stated
from fragkit.files.text import Text, to_number

SIGNATURE = r"^Scale Factor\s+[\d.,]+\s*\(\w+\)\s*/"


def read_knet(text: Text, name: str) -> list[Channel]:
    head = "\n".join(text.lines[:60])

    def entry(pattern: str) -> str:
        found = re.search(f"^{pattern}", head, re.MULTILINE | re.IGNORECASE)
        return found[1] if found else ""

    rate = stated(text, "Sampling Freq", entry(r"Sampling Freq\S*[ \t]+([\d.,]+)"))
    duration = stated(text, "Duration Time", entry(r"Duration Time\S*[ \t]+(\S+)"))
    full_scale = stated(text, "Scale Factor", entry(r"Scale Factor\s+([\d.,]+)"))
    counts = stated(text, "Scale Factor", entry(r"Scale Factor.*/\s*(\S+)"))
    memo = [n for n, line in enumerate(text.lines[:60]) if line.lower().startswith("memo")]
    if not memo:
        raise text.error("this K-NET header lacks its last line, 'Memo.'")
    values, end = read_block(text, memo[0] + 1, max(round(rate * duration), 1))
    require_end(text, end, len(values))
    with np.errstate(all="ignore"):  # The counts stand on an offset that may dwarf the motion.
        motion = (values - values.mean()) * full_scale / counts
    unit, peak = entry(r"Scale Factor.*\((\w+)\)"), to_number(entry(r"Max\. Acc.*\)[ \t]+(\S+)"))
    return [Channel(name, motion, unit, 1 / rate, peak)]
