"""Write files whole or not at all."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fragkit.errors import InputError


@contextmanager
def replacing(folder: Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """A draft folder, whose files move into `folder` only if the block ends without an error.

    Files named in `stale` are removed at that point, unless the draft has new ones.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".draft-", dir=folder)
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    with scratch as name:
        yield Path(name)
        written = {file.replace(folder / file.name).name for file in list(Path(name).iterdir())}
        for old in set(stale) - written:
            (folder / old).unlink(missing_ok=True)


def write_whole(path: Path, text: str) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    try:
        with replacing(path.parent) as draft:
            (draft / path.name).write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
