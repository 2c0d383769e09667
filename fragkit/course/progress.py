"""Which exercises a learner or a class has done, read from saved notebooks. None of them is run."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import normalize

import pandas as pd

from fragkit._bundle import lessons
from fragkit.course.exercises import FULL_INPUTS, LOOKS, Feedback
from fragkit.errors import InputError, ignoring
from fragkit.files.sources import read_bytes
from fragkit.reports.batch import read_class

_CHECK = re.compile(r"""(?m)^[^#\n]*\bcheck\(\s*["'](\w+)["']""")
_FROM_WORST = ["not tried", "wrong", "right"]
_NOT_TRIED, _NOT_RUN = Feedback("not tried"), Feedback("not tried", "It was not run.")


@dataclass
class Progress:
    """`marks` has a row for each student and exercise. `notes` name the files that need a look."""

    marks: pd.DataFrame
    notes: list[str]
    is_class: bool


def read_progress(folder: Path) -> Progress:
    """The marks of the learner whose copy `folder` is, or of a class that has a folder for each.

    An exercise is known by the name in its check, so a renamed notebook counts too. Where one was
    tried in several places, the best try counts.
    """
    found = sorted((path.relative_to(folder) for path in folder.rglob("*.ipynb")), key=str)
    found = [path for path in found if not any(part.startswith(".") for part in path.parts)]
    if not found:
        raise InputError(f"there are no notebooks in {folder}; give the folder of the lessons")
    loose = [path for path in found if len(path.parts) == 1]
    inner = [path for path in found if len(path.parts) > 1]
    folders = {path.parts[0] for path in inner}
    if not loose and len(folders) == 1 and not (folder / "seeds.csv").exists():
        return read_progress(folder / folders.pop())  # Unzipping often adds such a level.
    notes: list[str] = []
    names = _roster(folder / "seeds.csv", folders, notes)
    is_class = bool(inner) and (bool(names) or not any(path.stem in exercises() for path in loose))
    if is_class:
        owners = sorted({*names, *folders}, key=str.casefold)
        work = {names.get(own, own): [p for p in inner if p.parts[0] == own] for own in owners}
        notes += [f"{path} was not read, since it is in no student's folder." for path in loose]
    else:
        work = {folder.resolve().name: loose}
        copies = dict.fromkeys(path.parent for path in inner if path.stem in exercises())
        notes += [f"The folder {copy} was not read. It has lessons of its own." for copy in copies]

    rows = []
    for student, paths in work.items():
        notes += [] if paths else [f"{student} has no notebooks here."]
        best = _best_tries(folder, paths, notes)
        for lesson, exercises_of_it in exercises().items():
            for number, name in enumerate(exercises_of_it, 1):
                said = best.get(name, _NOT_TRIED)
                rows.append((student, lesson, name, said.status, number, said.message))
    columns = ["student", "lesson", "exercise", "status", "number", "slip"]
    return Progress(pd.DataFrame(rows, columns=columns), notes, is_class)


@cache
def exercises() -> dict[str, list[str]]:
    """The names of each lesson's exercises, in their order."""
    return {path.stem: [name for name, _ in _tries(path)] for path in lessons()}


def _roster(path: Path, folders: set[str], notes: list[str]) -> dict[str, str]:
    """The students' names by their folders, if `handout` has listed them in `path`."""
    try:
        with ignoring("encoding"):
            rows = read_class(path) if path.exists() else []
    except InputError as error:
        notes.append(f"The folders' names stand for the students', since {error}.")
        return {}
    # A spreadsheet or another system may change a name's letters, but not the seed after it.
    by_seed = {own.rpartition("-")[2]: own for own in folders}
    listed = {by_seed.get(row["seed"], row["folder"]): row for row in rows}
    return {
        own: row["name"] for own, row in listed.items() if normalize("NFC", own) == row["folder"]
    }


def _best_tries(folder: Path, paths: list[Path], notes: list[str]) -> dict[str, Feedback]:
    tries = []
    for path in paths:
        try:
            found = list(_tries(folder / path))
        except (InputError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            notes.append(f"{path} is damaged or cannot be opened, so it was not counted.")
            continue
        names = {name for name, _ in found}
        held = [lesson for lesson, its_own in exercises().items() if names.intersection(its_own)]
        if held and path.stem not in held:
            notes.append(f"{path} is renamed. It was counted as {' and '.join(held)}.")
        elif path.stem in exercises() and not held:
            notes.append(f"{path} has none of its lesson's checks.")
        if any(said == _NOT_RUN for _, said in found):
            notes.append(f"{path} has answers with no saved output. Run it, and save it.")
        tries += found
    return dict(sorted(tries, key=lambda each: _FROM_WORST.index(each[1].status)))


def _tries(path: Path) -> Iterator[tuple[str, Feedback]]:
    """The name in each cell's last check, and what that check said when the notebook was saved."""
    for cell in json.loads(read_bytes(path))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code" and (names := _CHECK.findall(source)):
            said = [each for each in map(_feedback, cell.get("outputs", ())) if each is not None]
            silent = _NOT_TRIED if "None" in source else _NOT_RUN  # A starter's answer is None.
            yield names[-1], said[-1] if said else silent


def _feedback(output: dict[str, Any]) -> Feedback | None:
    """The status in a cell's output. Its message is the slip alone, without a trial's numbers."""
    if output["output_type"] == "error":
        return Feedback("wrong", f"The cell stopped with {output['ename']}.")
    text = "".join(output.get("data", {}).get("text/plain", output.get("text", "")))
    for status, (headline, _) in LOOKS.items():
        if said := re.search(rf"(?ms)^{re.escape(headline)}(.*)", text):
            lines = said[1].replace(FULL_INPUTS, "").strip().splitlines()
            return Feedback(status, lines[-1] if lines and status == "wrong" else "")
    return None
