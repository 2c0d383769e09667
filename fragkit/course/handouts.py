"""Copies of the course for a learner or for a class. No edit in a copy is ever overwritten."""

import re
import zlib
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode

from fragkit import _checks as checks
from fragkit._bundle import NOTEBOOKS, course_notebooks
from fragkit._whole import write_whole
from fragkit.course import editions
from fragkit.errors import InputError
from fragkit.files.names import as_text, folder_name
from fragkit.files.sources import read_text
from fragkit.reports.destination import Destination, from_class

_SOLUTION = re.compile(r"\s*<details>\s*<summary>Solution</summary>.*?</details>", re.DOTALL)
# The same fold in a saved notebook, where an editor may have escaped the bracket, or in a page.
_SAVED_SOLUTION = re.compile(rb"summary(>|\\u003[eE])Solution")
_SEEDS = 1_000_000


@dataclass
class Copies:
    """The notebooks that were written anew or replaced, and those left alone for their edits.

    Of the latter, `outdated` ones have a newer version, and `unmet` ones are not as was asked.
    """

    added: list[Path] = field(default_factory=list)
    refreshed: list[Path] = field(default_factory=list)
    outdated: list[Path] = field(default_factory=list)
    unmet: list[Path] = field(default_factory=list)


def copy_course(
    folder: Path, solutions: bool | None = None, seed: int | None = None, *, reseed: bool = True
) -> Copies:
    """Add the notebooks that `folder` lacks, and replace those that are old or not as asked.

    One whose cells somebody has changed is never replaced. Without `solutions` or `seed`, a copy
    stays as it was in that respect, and an added one is like the others there. Without `reseed`,
    `seed` is for added ones only.
    """
    if (solutions, seed) != (None, None) and folder.resolve() == NOTEBOOKS.resolve():
        raise InputError(f"{folder} holds the course's originals; use another folder")
    shipped = {
        folder / path.relative_to(NOTEBOOKS): nbformat.read(path, as_version=4)
        for path in course_notebooks()
    }
    present = {path: copy for path in shipped if (copy := _read_copy(path)) is not None}
    usual = not any(map(_lacks_solutions, present.values())), _handout_seed(present, shipped)
    done = Copies()
    for path, lesson in shipped.items():
        if not path.exists():
            _write_copy(path, lesson, *_overridden(usual, solutions, seed))
            done.added.append(path)
        elif path in present:
            copy = present[path]
            has = not _lacks_solutions(copy), _seed(copy)
            wanted = _overridden(has, solutions, seed if reseed else None)
            old = not editions.is_current(copy, lesson)
            other_solutions = bool(_tagged(copy, "hint")) and wanted[0] != has[0]
            unmet = other_solutions or (_seed(lesson) is not None and wanted[1] != has[1])
            if (old or unmet) and _refresh(path, copy, lesson, *wanted):
                done.refreshed.append(path)
            else:
                done.outdated += [path] * old
                done.unmet += [path] * unmet
        elif (solutions, seed) != (None, None):
            done.unmet.append(path)  # It is no notebook.
    for sketch in NOTEBOOKS.glob("figures/*.svg"):
        with suppress(InputError):  # A folder that cannot be written still opens.
            _copy_sketch(sketch, folder / "figures" / sketch.name)
    return done


def copy_for_class(folder: Path, roster: Path, solutions: bool) -> dict[str, Copies]:
    """A copy for each name in `roster`, one to a line, by its folder's name; and seeds.csv.

    A seed depends on its name alone, so a longer roster leaves the earlier seeds as they were.
    It is in the folder's name, so another seed in there is the student's choice, and stays.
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
    table = pd.DataFrame({"name": names, "seed": seeds, "folder": folders}).map(as_text)
    place = Destination(folder, "handout", None, from_class, (roster,))
    with place.writing(["seeds.csv"]) as draft:
        table.to_csv(draft / "seeds.csv", index=False, lineterminator="\n", encoding="utf-8-sig")
        return {
            own: copy_course(folder / own, solutions, seed, reseed=False)
            for own, seed in zip(folders, seeds, strict=True)
        }


def require_no_solutions(folder: Path) -> None:
    """Raise `InputError` if any notebook or page in `folder`, however deep, holds a solution."""
    files = sorted([*folder.rglob("*.ipynb"), *folder.rglob("*.html")], key=str)
    holding = []
    for path in files:
        with suppress(OSError):  # What cannot be read cannot be handed out.
            if _SAVED_SOLUTION.search(path.read_bytes()) and not _drop_checkpoint(path):
                holding.append(path.relative_to(folder))
    if holding:
        raise InputError(
            f"{folder} still holds solutions, in {checks.some(holding)}. They may hold your work "
            "too, so they were left as they are. Move them out of the folder and run this again, "
            "or use a new folder"
        )


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy of a lesson with no solutions. The hints and the checks stay."""
    notebook = deepcopy(notebook)
    for cell in _tagged(notebook, "hint"):
        cell.source = _SOLUTION.sub("", cell.source)
    return notebook


def _drop_checkpoint(path: Path) -> bool:
    """Delete Jupyter's hidden copy of a notebook if it has no edit, and say whether it is gone."""
    copy = _read_copy(path) if path.parent.name == ".ipynb_checkpoints" else None
    if copy is not None and editions.is_unchanged(copy):
        with suppress(OSError):
            path.unlink()
    return not path.exists()


def _overridden(
    found: tuple[bool, int | None], solutions: bool | None, seed: int | None
) -> tuple[bool, int | None]:
    return found[0] if solutions is None else solutions, found[1] if seed is None else seed


def _read_copy(path: Path) -> NotebookNode | None:
    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        return None


def _write_copy(path: Path, lesson: NotebookNode, solutions: bool, seed: int | None) -> None:
    copy = deepcopy(lesson) if solutions else without_solutions(lesson)
    if seed is not None:
        for cell in _tagged(copy, "parameters"):
            cell.source = editions.SEED.sub(f"seed = {seed}", cell.source)
    editions.stamp(copy, lesson)
    write_whole(path, nbformat.writes(copy))


def _refresh(
    path: Path, copy: NotebookNode, lesson: NotebookNode, solutions: bool, seed: int | None
) -> bool:
    if editions.is_unchanged(copy):
        with suppress(InputError):
            _write_copy(path, lesson, solutions, seed)
            return True
    return False


def _copy_sketch(source: Path, target: Path) -> None:
    """Copy a sketch, unless it was edited. A copy ends in its own checksum, which shows that."""

    def signed(drawing: str) -> str:
        return f"{drawing}<!-- copy {zlib.crc32(drawing.encode()):08x} -->\n"

    new = signed(source.read_text(encoding="utf-8"))
    if target.is_file():
        old = target.read_text(encoding="utf-8", errors="replace")
        if old == new or old != signed(old.rpartition("<!-- copy ")[0]):
            return
    write_whole(target, new)


def _handout_seed(
    present: dict[Path, NotebookNode], shipped: dict[Path, NotebookNode]
) -> int | None:
    """The seed that most of the copies have in place of their lesson's own, if there is one."""
    seeds = {path: _seed(copy) for path, copy in present.items() if _seed(copy) is not None}
    changed = Counter(seed for path, seed in seeds.items() if seed != _seed(shipped[path]))
    return next((seed for seed, count in changed.items() if count > len(seeds) / 2), None)


def _lacks_solutions(notebook: NotebookNode) -> bool:
    hints = _tagged(notebook, "hint")
    return bool(hints) and not any(_SOLUTION.search(cell.source) for cell in hints)


def _seed(notebook: NotebookNode) -> int | None:
    found = editions.SEED.search("\n".join(cell.source for cell in _tagged(notebook, "parameters")))
    return int(found[1]) if found else None


def _tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]
