"""The one way in which exercises are checked."""

import math
import numbers
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from fragkit.course.answers import ANSWERS, Answer
from fragkit.units import G

_LOOKS = {
    "not tried": ("Not tried yet.", "#777777"),
    "right": ("Right.", "#009E73"),
    "wrong": ("Not yet.", "#D55E00"),
}
_COMMON_SLIPS = {
    G: "That is 9.81 times too large. Is it in m/s² where g was asked for?",
    1 / G: "That is 9.81 times too small. Is it in g where m/s² was asked for?",
    100: "That is 100 times too large. Is it in cm for m, or in percent for a ratio?",
    0.01: "That is 100 times too small. Check the unit that the question asks for.",
}


@dataclass(frozen=True)
class Feedback:
    """What a check says. `status` is ``"not tried"``, ``"right"`` or ``"wrong"``."""

    status: str
    message: str = ""

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.message}".strip()

    def _repr_html_(self) -> str:
        headline, color = _LOOKS[self.status]
        style = f"border-left: 4px solid {color}; padding: 0.3em 0.7em"
        return f'<div style="{style}"><b>{headline}</b> {escape(self.message)}</div>'


def check(exercise: str, answer: Any, **given: Any) -> Feedback:
    """Compare `answer` with one worked out from the lesson's own values, `given`.

    It never raises, so a notebook runs to its end whatever the learner has written.
    """
    if answer is None or answer is ...:
        return Feedback("not tried", "Put your answer in place of None, and run the cell again.")
    if isinstance(answer, np.ndarray | list) and len(np.ravel(np.array(answer, object))) == 1:
        answer = np.ravel(answer)[0]
    if not isinstance(answer, numbers.Real):
        return Feedback("wrong", f"The answer is one number; this is a {type(answer).__name__}.")
    try:
        return _judge(float(answer), ANSWERS[exercise](**given))
    except Exception as error:
        return Feedback("wrong", f"The check could not run ({error!r}). Run the cells above again.")


def _judge(value: float, answer: Answer) -> Feedback:
    def near(target: float) -> bool:
        return math.isclose(value, target, rel_tol=answer.tolerance)

    if near(answer.right):
        return Feedback("right", answer.remark)
    slips = [(target, slip) for slip, target in answer.slips.items()]
    slips += [(answer.right * factor, slip) for factor, slip in _COMMON_SLIPS.items()]
    for target, slip in slips:
        if near(target):
            return Feedback("wrong", slip)
    if answer.tolerance >= 0.01 and math.isclose(value, answer.right, rel_tol=0.05):
        return Feedback(
            "wrong", "That is close. If you rounded, give three figures or the formula."
        )
    if math.isnan(value):
        return Feedback(
            "wrong", "That is not a number. Look for the logarithm or root of a negative."
        )
    way = "large" if value > answer.right else "small"
    return Feedback("wrong", f"{value:.4g} is too {way}. There is a hint below.")
