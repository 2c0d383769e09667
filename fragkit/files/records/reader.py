"""Read ground motions, choosing the reader by what a file holds."""

import os
import re
from fnmatch import fnmatch
from pathlib import Path

from fragkit import _checks as checks
from fragkit.errors import InputError, warn
from fragkit.files.records import csmip, esm, knet, smc
from fragkit.files.records.channels import Channel, NotAcceleration
from fragkit.files.records.peer import is_peer, read_peer
from fragkit.files.records.plain import read_plain
from fragkit.files.sources import as_path, contents, load
from fragkit.files.text import Text
from fragkit.motions.records import Suite
from fragkit.units import si_unit

_READERS = {
    esm.SIGNATURE: esm.read_esm,
    knet.SIGNATURE: knet.read_knet,
    csmip.SIGNATURE: csmip.read_csmip,
    smc.SIGNATURE: smc.read_smc,
}
# Read as plain text, this would give numbers that look right and are not.
_COSMOS = r"\(Format v\d\d\.\d\d with"
_NOTES = ("*readme*", "licen[cs]e*", "*searchresults.csv", "*.pdf", "*.png", "*.ps", "*.ps.gz")


def read_records(
    path: str | os.PathLike[str],
    unit: str | None = None,
    dt: float | None = None,
    *,
    pattern: str = "*",
) -> Suite:
    """The records in a file, a folder or a zip archive: one for each channel, in m/s².

    PEER AT2, ESM and ITACA, K-NET and KiK-net, CSMIP V2, USGS SMC and plain text are told apart
    by content. In a folder or a zip, the notes, velocities, displacements and spectra that come
    with a download are passed over with a warning. Any other file that cannot be read stops the
    call, so that no record goes missing unnoticed.

    Parameters
    ----------
    unit, dt
        The unit of acceleration, such as ``"g"``, ``"gal"`` or ``"m/s2"``, and the time step in
        s, for files that do not give them. A value that contradicts a file is refused.
    pattern
        Only files whose names match it are read, as in ``"*.AT2"``. Letter case does not count.
    """
    if unit is not None and si_unit(str(unit)) != "m/s2":
        raise InputError(f"unit must be one of acceleration, as 'g', 'gal' or 'm/s2', not {unit!r}")
    if dt is not None:
        dt = checks.positive("dt", dt)
    source, records, passed = as_path(path), [], {}
    for name, read in contents(source):
        short = Path(name).name
        if not fnmatch(short.lower(), pattern.lower()):
            continue
        try:
            if name != str(source) and any(fnmatch(short.lower(), note) for note in _NOTES):
                raise NotAcceleration(f"{name}: this is a note or a picture")
            text = load(name, read())
            records += [channel.record(text, unit, dt) for channel in _channels(text, short)]
        except NotAcceleration as refusal:
            passed[short] = str(refusal)
    if not records:
        matching = "" if pattern == "*" else f" that match {pattern!r}"
        raise InputError(next(iter(passed.values()), f"{path}: there are no files in it{matching}"))
    if passed:
        warn(f"{path}: passed over {len(passed)} files with no acceleration: {checks.some(passed)}")
    return Suite(records)


def _channels(text: Text, name: str) -> list[Channel]:
    head = "\n".join(line[:200] for line in text.lines[:40])
    if re.search(_COSMOS, head):
        raise text.error("this is a COSMOS file, which is not read; download it as CSMIP V2")
    for signature, reader in _READERS.items():
        if re.search(signature, head, re.MULTILINE | re.IGNORECASE):
            return reader(text, name)
    return (read_peer if is_peer(text) else read_plain)(text, name)
