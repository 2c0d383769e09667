"""Volume 2 files of California's CSMIP: for each channel, acceleration, velocity, displacement."""

import re

from fragkit.files.records.channels import Channel, read_block, stated, warn_uncorrected
from fragkit.files.text import Text, to_number

SIGNATURE = r"^(Unc|C)orrected accelerogram|^Response and Fourier amplitude spectra"
_START = re.compile(r"Corrected accelerogram", re.IGNORECASE)
_CHANNEL = re.compile(r"Chan\s*(\d+)\s*:\s*(\S+(?: deg)?)", re.IGNORECASE)
_PEAK = re.compile(r"Peak acceleration\s*=\s*(\S+)\s+cm/", re.IGNORECASE)
_DATA = re.compile(
    r"(?P<count>\d{1,9})\s+points of accel data equally spaced at\s*(?P<dt>\d*[.,]?\d+)\s*sec[.,]?"
    r"\s*(?:(?:in|\(units:)\s*(?P<unit>[\w/]+))?(?:.*\(\d+[fe](?P<width>\d{1,2}))?",
    re.IGNORECASE,
)


def read_csmip(text: Text, name: str) -> list[Channel]:
    channels: list[Channel] = []
    label, peak, started = "", None, 0
    for index, line in enumerate(text.lines):
        started += bool(_START.match(line))
        if found := _CHANNEL.match(line):
            label = f"channel {found[1]} ({found[2]})"
        elif found := _PEAK.match(line):
            peak = to_number(found[1])
        elif found := _DATA.match(line):
            count, dt = int(found["count"]), stated(text, "time step", found["dt"])
            values, end = read_block(text, index + 1, count, int(found["width"] or 10))
            if re.match(r"[-+]?\d*\.\d", "".join(text.lines[end : end + 1])):
                raise text.error(f"there are more values than the {count} that are counted", end)
            title = f"{name} {label or len(channels) + 1}"
            in_gal = (found["unit"] or "cm/").lower().startswith("cm/")
            channels.append(
                Channel(title, values, found["unit"] or "cm/s2", dt, peak if in_gal else None)
            )
            label, peak = "", None
    if not channels:
        raise text.error("this CSMIP file has no corrected acceleration; use its V2 file")
    if started > len(channels):
        raise text.error(f"only {len(channels)} of {started} channels have data; is it cut short?")
    # A corrected file names its uncorrected source too, on the line after its own heading.
    heading = next(line for line in text.lines if re.match(SIGNATURE, line, re.IGNORECASE))
    if heading.lower().startswith("un"):
        warn_uncorrected(text)
    return channels
