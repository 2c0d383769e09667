"""Tell whether a learner has changed a copy of a lesson, and whether the course has moved on."""

import hashlib
import json
import re
from functools import cache

from nbformat import NotebookNode

from fragkit._bundle import DATA

SEED = re.compile(r"(?m)^seed = (\d+)")
_STAMP, _STAMP_VERSION = "fragkit_copy", 1


def stamp(copy: NotebookNode, shipped: NotebookNode) -> None:
    """Note in `copy` what its cells are now, and which edition of the lesson they came from."""
    facts = {"cells": digest(copy), "edition": digest(shipped)}
    copy.metadata[_STAMP] = {"format_version": _STAMP_VERSION} | facts


def is_current(copy: NotebookNode, shipped: NotebookNode) -> bool:
    """Whether `copy` began as the lesson that is shipped now, whatever became of it."""
    return digest(shipped) in (_stamp_of(copy).get("edition"), digest(copy))


def is_unchanged(copy: NotebookNode) -> bool:
    """Whether the cells of `copy` are those that it was given. Running them changes nothing."""
    return digest(copy) in (_stamp_of(copy).get("cells"), *_unstamped_copies())


def digest(notebook: NotebookNode) -> str:
    """A hash of all that a learner can write, but for the seed, which a refreshed copy keeps."""
    cells = [
        (
            cell.cell_type,
            SEED.sub("seed =", cell.source) if "parameters" in tags else cell.source,
            tags,
            sorted(cell.get("attachments", ())),
        )
        for cell in notebook.cells
        for tags in [cell.metadata.get("tags", [])]
        if cell.source.strip()  # Jupyter adds an empty cell when the last one is run.
    ]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:24]


def _stamp_of(copy: NotebookNode) -> dict[str, object]:
    found = copy.metadata.get(_STAMP)
    known = isinstance(found, dict) and found.get("format_version") == _STAMP_VERSION
    return found if known else {}


@cache
def _unstamped_copies() -> list[str]:
    return (DATA / "unstamped_copies.txt").read_text(encoding="utf-8").split()
