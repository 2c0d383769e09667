"""A learner's or a class's progress, as text for a terminal and as a table for a spreadsheet."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from fragkit.course.progress import Progress
from fragkit.files.names import as_text
from fragkit.reports.destination import Destination, from_marks

_SIGNS = {"right": "+", "wrong": "x", "not tried": "."}
_ROUTE = [*range(11), 14, 11, 12, 13, 15]  # The order in which the lessons are best taken.
_MOST_SLIPS = 10


def summary(progress: Progress) -> str:
    """The marks, what to do next, and the notes."""
    marks = progress.marks.assign(sign=progress.marks["status"].map(_SIGNS))
    lines = [
        "Each sign is one exercise, in its lesson's order: + right, x wrong, . not tried.",
        "",
        *(_of_class(marks) if progress.is_class else _of_learner(marks)),
        "",
        *progress.notes,
        "This shows what the checks said when the notebooks were saved. No code was run.",
        "It is for feedback, and is no examination: anybody can edit a saved notebook.",
    ]
    # Some of the text is from other people's files, and must not control the terminal.
    return "".join(each if each.isprintable() or each == "\n" else " " for each in "\n".join(lines))


def write_marks(progress: Progress, path: Path) -> None:
    """A CSV with a row for each student and exercise. An earlier one is moved aside."""
    table = progress.marks[["student", "lesson", "exercise", "status"]].map(as_text)
    with Destination(path.parent, "table of marks", None, from_marks).writing([path.name]) as draft:
        table.to_csv(draft / path.name, index=False, lineterminator="\n", encoding="utf-8-sig")


def _of_learner(marks: pd.DataFrame) -> Iterator[str]:
    for lesson, rows in marks.groupby("lesson"):
        right = (rows["status"] == "right").sum()
        yield f"{lesson:<26} {''.join(rows['sign']):<8} {right} of {len(rows)} right"
    yield ""
    for row in marks[marks["status"] == "wrong"].itertuples():
        yield f"Try again {row.lesson}, exercise {row.number}: {row.slip}"

    # Go on in the furthest lesson that was begun, or after it. Then go back for what was left out.
    marks = marks.assign(place=[_ROUTE.index(int(lesson[:2])) for lesson in marks["lesson"]])
    untried = marks["status"] == "not tried"
    behind = marks["place"] < marks["place"][~untried].max()
    waiting = marks.assign(behind=behind)[untried].sort_values(["behind", "place", "number"])
    if waiting.empty:
        yield "You have tried every exercise. Go on with capstone.ipynb."
    else:
        yield "Go on with {lesson}.ipynb, exercise {number}.".format_map(waiting.iloc[0])


def _of_class(marks: pd.DataFrame) -> Iterator[str]:
    begun = marks[marks["lesson"].isin(marks["lesson"][marks["status"] != "not tried"])]
    if begun.empty:
        yield f"None of the {marks['student'].nunique()} students has saved a try yet."
        return
    table = begun.pivot_table("sign", "student", "lesson", aggfunc="".join, sort=False)
    table = table.rename(columns=lambda lesson: lesson[:2]).rename_axis(None)
    table["right"] = (begun["status"] == "right").groupby(begun["student"]).sum()
    yield table.to_string()
    yield "\nA lesson that nobody has begun is left out."
    wrong = marks[marks["status"] == "wrong"]
    slips = wrong.groupby(["lesson", "number", "slip"]).size().nlargest(_MOST_SLIPS)
    if not slips.empty:
        yield f"\nThe commonest slips (at most {_MOST_SLIPS}), and how many students have each:"
    for (lesson, number, slip), count in slips.items():
        yield f"{count:>4}  lesson {lesson[:2]}, exercise {number}: {slip}"
