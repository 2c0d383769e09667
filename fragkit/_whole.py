"""Write files whole or not at all."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fragkit.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def patiently(action: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Try for two seconds. Windows refuses a file while a backup or a virus scan has it open."""
    for _ in range(20):
        with suppress(PermissionError):
            return action(*args, **options)
        time.sleep(0.1)
    return action(*args, **options)


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """An empty folder inside `folder`, which is removed when the block ends."""
    draft = _scratch(folder, "draft")
    try:
        yield draft
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def move_in(
    draft: Path, folder: Path, stale: Iterable[str] = (), aside: Path | None = None
) -> None:
    """Move the files of `draft` into `folder`, and delete those named in `stale`: all, or none.

    What is replaced or deleted is kept in the new folder `aside`, if one is given.
    """
    names = sorted({file.name for file in draft.iterdir()} | set(stale))
    earlier, changed = _scratch(folder, "earlier"), []
    try:
        for name in names:
            if os.path.lexists(folder / name):
                patiently(shutil.copy2, folder / name, earlier / name, follow_symlinks=False)
        for name in names:
            _replace_or_delete(folder / name, draft / name)
            changed.append(name)
        if aside is not None:
            patiently(earlier.rename, aside)
    except BaseException as error:  # Ctrl-C too.
        _put_back(changed, earlier, folder)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"cannot replace {folder / name}: {error.strerror}. If a program has it open, close "
            "it and try again. The folder is as it was"
        ) from None
    shutil.rmtree(earlier, ignore_errors=True)


def write_whole(path: Path, text: str) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    try:
        with drafting(path.parent) as draft:
            (draft / path.name).write_text(text, encoding="utf-8", newline="\n")
            patiently((draft / path.name).replace, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _scratch(folder: Path, purpose: str) -> Path:
    # Not tempfile's: on Windows its folders are private, and files moved out of them stay so.
    scratch = folder / f".{purpose}-{secrets.token_hex(4)}"
    try:
        scratch.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    return scratch


def _replace_or_delete(path: Path, new: Path) -> None:
    if os.path.lexists(new):
        patiently(new.replace, path)
    else:
        patiently(path.unlink, missing_ok=True)


def _put_back(changed: list[str], earlier: Path, folder: Path) -> None:
    stuck = set(changed)
    for name in changed:
        with suppress(OSError):
            _replace_or_delete(folder / name, earlier / name)
            stuck.remove(name)
    if stuck:
        raise InputError(
            f"writing to {folder} failed, and {', '.join(sorted(stuck))} could not be put back; "
            f"the earlier files are in {earlier}"
        ) from None
    shutil.rmtree(earlier, ignore_errors=True)
