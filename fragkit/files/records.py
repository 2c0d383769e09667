"""Read ground motions, choosing the reader by what a file holds."""

import os
import re
from pathlib import Path

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.channels import Channel
from fragkit.files.peer import is_peer, read_peer
from fragkit.files.plain import read_plain
from fragkit.files.sources import contents
from fragkit.files.text import Text, decode
from fragkit.motions.records import Suite
from fragkit.units import si_unit

# Read as plain text, these would give numbers that look right and are not.
_OTHER_FORMATS = {
    "an ESM": r"^EVENT_NAME:",
    "a K-NET or KiK-net": r"^Scale Factor\s+\d+\(gal\)",
    "a CSMIP": r"^(Unc|C)orrected accelerogram",
    "a USGS SMC": r"^\d [A-Z ]*(ACCELEROGRAM|VELOCITY|DISPLACEMENT|SPECTRA)\s*$",
}


def read_records(
    path: str | os.PathLike[str], unit: str | None = None, dt: float | None = None
) -> Suite:
    """The records in a file, a folder or a zip archive: one for each channel, in m/s².

    PEER AT2 and plain text are told apart by content. A file that cannot be read stops the whole
    call, so that no record goes missing unnoticed.

    Parameters
    ----------
    unit, dt
        The unit of acceleration, such as ``"g"``, ``"gal"`` or ``"m/s2"``, and the time step in
        s, for files that do not give them. A value that contradicts a file is refused.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name one file, folder or zip, not {path!r}")
    if unit is not None and si_unit(str(unit)) != "m/s2":
        raise InputError(f"unit must be one of acceleration, as 'g', 'gal' or 'm/s2', not {unit!r}")
    if dt is not None:
        dt = checks.positive("dt", dt)
    records = []
    for name, data in contents(Path(path).expanduser()):
        text = decode(name, data)
        records += [channel.record(text, unit, dt) for channel in _channels(text)]
    if not records:
        raise InputError(f"{path}: there are no files in it")
    return Suite(records)


def _channels(text: Text) -> list[Channel]:
    head = "\n".join(line[:200] for line in text.lines[:20])
    for kind, signature in _OTHER_FORMATS.items():
        if re.search(signature, head, re.MULTILINE | re.IGNORECASE):
            raise text.error(f"this is {kind} file; fragkit reads PEER AT2 and plain text")
    reader = read_peer if is_peer(text) else read_plain
    return reader(text, Path(text.name).name)
