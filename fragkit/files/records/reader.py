"""Read ground motions, choosing the reader by what a file holds."""

import os
import re
from fnmatch import fnmatch
from pathlib import Path

from fragkit import _checks as checks
from fragkit.errors import ArgumentError, Finding, InputError, warn
from fragkit.files.records import labeled, volumes
from fragkit.files.records.channels import NOT_ACCELERATION, Channel
from fragkit.files.records.plain import read_plain
from fragkit.files.sources import as_path, contents, load
from fragkit.files.symbols import known_unit
from fragkit.files.text import Text, refusal
from fragkit.motions.records import Record, Suite
from fragkit.units import conversion, si_unit

# Assumed, and beyond real files: 4 g has been recorded, and so have tremors that no one felt.
_REAL_PGA_G = (1e-6, 10.0)
_REAL_STEP_S = (1e-5, 0.1)
_READERS = {
    labeled.ESM: labeled.read_esm,
    labeled.KNET: labeled.read_knet,
    volumes.COSMOS: volumes.read_cosmos,
    volumes.GEONET: volumes.read_geonet,  # Before CSMIP, whose first words it shares.
    volumes.CSMIP: volumes.read_csmip,
}
_NOTES = ("*readme*", "licen[cs]e*", "*searchresults.csv", "*.pdf", "*.png", "*.ps", "*.ps.gz")


def read_records(
    path: str | os.PathLike[str],
    unit: str | None = None,
    dt: float | None = None,
    *,
    pattern: str = "*",
) -> Suite:
    """Read the ground motions in a file, a folder or a zip archive.

    PEER AT2, ESM and ITACA, K-NET and KiK-net, CSMIP V2, USGS SMC, COSMOS, GeoNet and plain text,
    with or without columns headed by direction, are told apart by content. A line of a plain
    file's header that was not used, and could change the record, is quoted in a warning.

    In a folder or a zip, the notes, velocities, displacements and spectra that come with a
    download are passed over with a warning. Any other file that cannot be read stops the call, so
    that no record goes missing unnoticed.

    Hidden files are passed over in silence. Series may stand side by side, each beside its own
    times, and may differ in length. A warning questions values that never change sign, an
    uncorrected record, a peak over 5% from a network's header, a PGA over 10 g or under 0.000001 g,
    and a step over 0.1 s. Those bounds are assumed.

    Parameters
    ----------
    unit, dt
        The unit of acceleration, such as ``"g"``, ``"gal"`` or ``"m/s2"``, and the time step in
        s, for files that do not give them. A value that contradicts a file is refused.
    pattern
        Only files whose names match it are read, as in ``"*.AT2"``. Letter case does not count.

    Returns
    -------
    Suite
        A record for each channel, in m/s², in order of the files' names.

    Examples
    --------
    >>> import fragkit as fk
    >>> from pathlib import Path
    >>> _ = Path("motion.csv").write_text("time (s),acc (g)\\n0,0\\n0.01,0.5\\n0.02,-0.2\\n")
    >>> (record,) = fk.read_records("motion.csv")
    >>> record.dt, round(record.pga, 3)
    (0.01, 4.903)
    """
    if unit is not None and si_unit(known_unit(str(unit))) != "m/s2":
        advice = "{unit}= must be one of acceleration, as 'g', 'gal' or 'm/s2'"
        raise ArgumentError(Finding("unknown-unit", f"{unit!r} cannot be used", advice=advice))
    if dt is not None:
        dt = checks.positive("dt", dt)
    source, records, passed = as_path(path), [], {}
    for name, read in contents(source):
        short = Path(name).name
        if not fnmatch(short.lower(), pattern.lower()):
            continue
        try:
            if name != str(source) and any(fnmatch(short.lower(), note) for note in _NOTES):
                raise refusal(name, "this is a note or a picture", NOT_ACCELERATION)
            records += _records(load(name, read()), short, unit, dt)
        except InputError as error:
            if error.code != NOT_ACCELERATION:
                raise
            passed[short] = error.with_traceback(None)  # The traceback holds the whole file.
    if not records:
        matching = "" if pattern == "*" else f" that match {pattern!r}"
        raise next(iter(passed.values()), refusal(path, f"there are no files in it{matching}"))
    if passed:
        cause = f"passed over {len(passed)} files with no acceleration: {checks.some(passed)}"
        warn(NOT_ACCELERATION, cause, str(path))
    return Suite(records)


def _records(text: Text, name: str, unit: str | None, dt: float | None) -> list[Record]:
    """The records in one file, with a warning of a PGA or a step that no real file has."""
    channels = _channels(text, name, unit and known_unit(unit), dt)
    records = [channel.record(text, unit, dt) for channel in channels]
    record, channel = max(zip(records, channels, strict=True), key=lambda pair: pair[0].pga)
    unit = known_unit(channel.unit or str(unit))
    pga = record.pga * conversion("m/s2", unit)
    low, high = (bound * conversion("g", unit) for bound in _REAL_PGA_G)
    others = {other: conversion(other, unit) for other in ("g", "m/s2", "gal", "mm/s2")}
    advice = "Is it in counts, or does it need a factor?"
    checks.question(f"{text.name}: its PGA", pga, unit, low, high, others, advice)
    checks.question(f"{text.name}: its time step", record.dt, "s", *_REAL_STEP_S, {"ms": 0.001})
    return records


def _channels(text: Text, name: str, unit: str | None, dt: float | None) -> list[Channel]:
    head = "\n".join(line[:200] for line in text.lines[:40])
    for signature, reader in _READERS.items():
        if re.search(signature, head, re.MULTILINE | re.IGNORECASE):
            return reader(text, name)
    if re.search(volumes.SMC, head, re.MULTILINE | re.IGNORECASE):
        return volumes.read_smc(text, name, unit)
    if re.search(r"(?i)\buncorrected acc", head.strip().partition("\n")[0]):
        volumes.warn_uncorrected(text)
    return labeled.read_peer(text, name) or read_plain(text, name, unit, dt)
