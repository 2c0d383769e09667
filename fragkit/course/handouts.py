"""Copies of the course for a learner or for a class. No copy is ever overwritten."""

import re
import zlib
from copy import deepcopy
from pathlib import Path

import nbformat
import pandas as pd

from fragkit._bundle import NOTEBOOKS, course_notebooks
from fragkit._whole import write_whole
from fragkit.errors import InputError
from fragkit.files.names import as_text, folder_name
from fragkit.files.sources import read_text

_SOLUTION = re.compile(r"\s*<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
_SEEDS = 1_000_000


def copy_course(folder: Path, solutions: bool = True, seed: int | None = None) -> list[Path]:
    """Write each notebook that `folder` lacks, and return those."""
    copied = []
    for source in course_notebooks():
        target = folder / source.relative_to(NOTEBOOKS)
        if not target.exists():
            notebook = nbformat.read(source, as_version=4)
            notebook = notebook if solutions else without_solutions(notebook)
            write_whole(
                target, nbformat.writes(notebook if seed is None else _seeded(notebook, seed))
            )
            copied.append(target)
    return copied


def copy_for_class(folder: Path, roster: Path, solutions: bool) -> int:
    """A copy for each name in `roster`, one to a line, and seeds.csv. Returns how many there are.

    A seed depends on its name alone, so a longer roster leaves the earlier seeds as they were.
    """
    text = read_text(roster)
    names = [" ".join(line.split()) for line in text.lines if line.strip()]
    if not names:
        raise text.error("there are no names in it; write one to a line")
    seeds = [zlib.crc32(name.casefold().encode()) % _SEEDS for name in names]
    owners: dict[int, str] = {}
    for name, seed in zip(names, seeds, strict=True):
        if seed in owners:
            raise InputError(
                f"{owners[seed]!r} and {name!r} would share a seed; add an initial to one"
            )
        owners[seed] = name
    folders = [f"{folder_name(name)}-{seed}" for name, seed in zip(names, seeds, strict=True)]
    for own, seed in zip(folders, seeds, strict=True):
        copy_course(folder / own, solutions, seed)
    table = pd.DataFrame({"name": names, "seed": seeds, "folder": folders}).map(as_text)
    write_whole(folder / "seeds.csv", table.to_csv(index=False, lineterminator="\n"))
    return len(names)


def without_solutions(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """The hints and the checks stay."""
    notebook = deepcopy(notebook)
    for cell in _tagged(notebook, "hint"):
        cell.source = _SOLUTION.sub("", cell.source)
    return notebook


def _seeded(notebook: nbformat.NotebookNode, seed: int) -> nbformat.NotebookNode:
    for cell in _tagged(notebook, "parameters"):
        cell.source = re.sub(r"(?m)^seed = \d+", f"seed = {seed}", cell.source)
    return notebook


def _tagged(notebook: nbformat.NotebookNode, tag: str) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]
