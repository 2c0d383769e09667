"""The files behind a path, which may be a file, a folder or a zip archive, and their text."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

from fragkit.errors import InputError
from fragkit.files.sheets import read_sheet
from fragkit.files.text import Text, decode, refusal

MOST_BYTES = 200_000_000
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r}")
    return Path(path).expanduser()


def read_text(path: object, sheet: str | None = None) -> Text:
    """One file, which may be a spreadsheet."""
    text = load(str(as_path(path)), read_bytes(as_path(path)), sheet)
    if text.doubtful:
        text.warn(
            "encoding", "its numbers are safe, but its words may be garbled; save it as UTF-8"
        )
    return text


def load(name: str, data: bytes, sheet: str | None = None) -> Text:
    if not data.startswith(_ZIP):
        if sheet is not None:
            raise Text(name, []).contradiction("this is not a spreadsheet", "sheet")
        return decode(name, data)
    with _opened(name, io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal(name, "this is a zip or a document; unpack it, or save it as CSV")
    return read_sheet(name, data, sheet)


def read_bytes(path: Path, count: int = MOST_BYTES) -> bytes:
    try:
        size = path.stat().st_size
        _require_small(str(path), size)
        with path.open("rb") as file:
            return file.read(min(size or count, count))  # A pipe has no size.
    except OSError as error:
        raise refusal(path, str(error.strerror)) from None


def contents(path: Path) -> Iterator[tuple[str, Callable[[], bytes]]]:
    """The name of each file, in order, and a way to read it. Hidden files are passed over."""
    if path.is_dir():
        for member in sorted(path.rglob("*")):
            if member.is_file() and not _hidden(member.relative_to(path)):
                yield from contents(member)
    elif path.is_file() and read_bytes(path, 4) in _ZIP:
        with _opened(str(path), path) as archive:
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                yield str(path), partial(read_bytes, path)
                return
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not entry.is_dir() and not _hidden(PurePosixPath(entry.filename)):
                    yield f"{path}/{entry.filename}", partial(_unzipped, archive, entry)
    else:
        yield str(path), partial(read_bytes, path)


def _opened(name: str, file: Path | io.BytesIO) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS as error:
        raise refusal(name, f"cannot unzip it ({error})") from None
    _require_small(f"{name}, once unzipped", sum(entry.file_size for entry in archive.infolist()))
    return archive


def _unzipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size)
    except _ZIP_ERRORS as error:
        raise refusal(archive.filename, f"cannot unzip it ({error})") from None


def _hidden(path: PurePath) -> bool:
    litter = ("__MACOSX", "Thumbs.db", "desktop.ini")
    return any(
        part in litter or (part.startswith((".", "~$")) and part != "..") for part in path.parts
    )


def _require_small(name: str, size: int) -> None:
    if size > MOST_BYTES:
        cause = f"{size / 1e6:.0f} MB is over the limit of {MOST_BYTES / 1e6:.0f} MB"
        raise refusal(name, cause, "too-large")
