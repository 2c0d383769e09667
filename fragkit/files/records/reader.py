"""Read ground motions, choosing the reader by what a file holds."""

import os
import re
from fnmatch import fnmatch
from pathlib import Path

from fragkit import _checks as checks
from fragkit.errors import ArgumentError, InputError, warn
from fragkit.files.records import cosmos, csmip, esm, geonet, knet, smc
from fragkit.files.records.channels import Channel, NotAcceleration, question_records
from fragkit.files.records.peer import is_peer, read_peer
from fragkit.files.records.plain import read_plain
from fragkit.files.sources import as_path, contents, load
from fragkit.files.text import Text
from fragkit.motions.records import Record, Suite
from fragkit.units import si_unit, standard_unit

_READERS = {
    esm.SIGNATURE: esm.read_esm,
    knet.SIGNATURE: knet.read_knet,
    cosmos.SIGNATURE: cosmos.read_cosmos,
    geonet.SIGNATURE: geonet.read_geonet,  # Before CSMIP, whose first words it shares.
    csmip.SIGNATURE: csmip.read_csmip,
}
_NOTES = ("*readme*", "licen[cs]e*", "*searchresults.csv", "*.pdf", "*.png", "*.ps", "*.ps.gz")


def read_records(
    path: str | os.PathLike[str],
    unit: str | None = None,
    dt: float | None = None,
    *,
    pattern: str = "*",
) -> Suite:
    """The records in a file, a folder or a zip archive: one for each channel, in m/s².

    PEER AT2, ESM and ITACA, K-NET and KiK-net, CSMIP V2, USGS SMC, COSMOS, GeoNet and plain text,
    with or without columns headed by direction, are told apart by content. A number in a plain
    file's header that was not used, and could change the record, is named in a warning.

    In a folder or a zip, the notes, velocities, displacements and spectra that come with a
    download are passed over with a warning. Any other file that cannot be read stops the call, so
    that no record goes missing unnoticed.

    Parameters
    ----------
    unit, dt
        The unit of acceleration, such as ``"g"``, ``"gal"`` or ``"m/s2"``, and the time step in
        s, for files that do not give them. A value that contradicts a file is refused.
    pattern
        Only files whose names match it are read, as in ``"*.AT2"``. Letter case does not count.
    """
    if unit is not None and si_unit(str(unit)) != "m/s2":
        cause = f"unit must be one of acceleration, as 'g', 'gal' or 'm/s2', not {unit!r}"
        raise ArgumentError(cause, "unit")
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
            records += _records(load(name, read()), short, unit, dt)
        except NotAcceleration as refusal:
            passed[short] = refusal.with_traceback(None)  # The traceback holds the whole file.
    if not records:
        matching = "" if pattern == "*" else f" that match {pattern!r}"
        empty = InputError(f"{path}: there are no files in it{matching}")
        raise next(iter(passed.values()), empty)
    if passed:
        warn(
            "reader",
            f"{path}: passed over {len(passed)} files with no acceleration: {checks.some(passed)}",
        )
    return Suite(records)


def _records(text: Text, name: str, unit: str | None, dt: float | None) -> list[Record]:
    channels = _channels(text, name, unit and standard_unit(unit), dt)
    records = [channel.record(text, unit, dt) for channel in channels]
    question_records(text, records, [channel.unit or str(unit) for channel in channels])
    return records


def _channels(text: Text, name: str, unit: str | None, dt: float | None) -> list[Channel]:
    head = "\n".join(line[:200] for line in text.lines[:40])
    for signature, reader in _READERS.items():
        if re.search(signature, head, re.MULTILINE | re.IGNORECASE):
            return reader(text, name)
    if re.search(smc.SIGNATURE, head, re.MULTILINE | re.IGNORECASE):
        return smc.read_smc(text, name, unit)
    return read_peer(text, name) if is_peer(text) else read_plain(text, name, unit, dt)
