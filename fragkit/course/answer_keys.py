"""What a page needs to check an exercise with no Python behind it, and to explain its solution."""

import sys
from typing import Any

from fragkit.course.answers import ANSWERS, Build, Judgment
from fragkit.course.exercises import compare_choice, described, ranges_of, shown


def answer_key(exercise: str, _answer: Any, *, order: str = "", **given: Any) -> dict[str, Any]:
    """Takes the arguments of `check`, and gives the `result`, its `reasons` and all the feedback.

    A choice has its feedback by letter in `choices`, and a number by range in `ranges`.
    """
    known = ANSWERS[exercise](**given)
    if isinstance(known, Build):
        trial = known.trials[0]
        result = f"With {described(trial)}, it gives {shown(known.right(*trial.values()))}."
        return {"result": result, "reasons": known.remark}
    if isinstance(known, Judgment):
        known = known.reordered(order)
        said = {letter: compare_choice(letter, known) for letter in known.reasons}
        choices = {letter: each._repr_html_() for letter, each in said.items()}
        result, reasons = f"The answer is ({known.right}).", said[known.right].message
        return {"result": result, "reasons": reasons, "choices": choices, "letter": known.right}
    largest = sys.float_info.max  # JSON has no infinity.
    ranges = [
        [max(float(low), -largest), min(float(high), largest), feedback._repr_html_()]
        for low, high, feedback in ranges_of(known)
        if low <= high
    ]
    result = f"The answer is {known.right:.4g}."
    return {"result": result, "reasons": known.remark, "ranges": ranges}
