"""The files behind a path, which may be a file, a folder or a zip archive."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath, PurePosixPath

from fragkit.errors import InputError

MOST_BYTES = 200_000_000


def contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and the bytes of each file, in order of name. Hidden files are passed over."""
    try:
        if path.is_dir():
            for member in sorted(path.rglob("*")):
                if member.is_file() and not _hidden(member.relative_to(path)):
                    yield from contents(member)
            return
        _require_small(str(path), path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MOST_BYTES)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _unzipped(path)
    else:
        yield str(path), data


def _unzipped(path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(path) as archive:
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(f"{path}: this is a spreadsheet or a document; save it as CSV")
            _require_small(f"{path}, once unzipped", sum(m.file_size for m in archive.infolist()))
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                if not member.is_dir() and not _hidden(PurePosixPath(member.filename)):
                    with archive.open(member) as file:
                        yield f"{path}/{member.filename}", file.read(member.file_size)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise InputError(f"{path}: cannot unzip it ({error})") from None


def _hidden(path: PurePath) -> bool:
    litter = ("__MACOSX", "Thumbs.db", "desktop.ini")
    return any(part in litter or (part.startswith(".") and part != "..") for part in path.parts)


def _require_small(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name}: {size / 1e6:.0f} MB is over the limit of {MOST_BYTES / 1e6:.0f} MB"
        )
