"""The check of an exercise: a number, a choice, or a function that is tried on several inputs."""

import inspect
import io
import math
import numbers
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout, suppress
from copy import deepcopy
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.course.answers import ANSWERS, Answer, Build, Judgment
from fragkit.units import G

Trial = Mapping[str, Any]

LOOKS = {
    "not tried": ("Not tried yet.", "#777777"),
    "right": ("Right.", "#009E73"),
    "wrong": ("Not yet.", "#D55E00"),
}
FULL_INPUTS = "\nTo get these inputs in full, put .arguments after the call of check."
# By the factor that they put on a result.
_SLIPS_OF_UNIT = {
    G: "That is 9.81 times too large. Is it in m/s² where g was asked for?",
    1 / G: "That is 9.81 times too small. Is it in g where m/s² was asked for?",
    100: "That is 100 times too large. Is it in cm for m, or in percent for a ratio?",
    0.01: "That is 100 times too small. Check the unit that the question asks for.",
}
_CLOSE = (
    "That is close, but too {}. Either you rounded an earlier result, or your method is not quite "
    "the right one. There is a hint below."
)


@dataclass(frozen=True)
class Feedback:
    """What a check says. `status` is ``"not tried"``, ``"right"`` or ``"wrong"``.

    `arguments` are those of the trial on which a function failed, to call it with again.
    """

    status: str
    message: str = ""
    arguments: tuple[Any, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"{LOOKS[self.status][0]} {self.message}".strip()

    def _repr_html_(self) -> str:
        headline, color = LOOKS[self.status]
        style = f"border-left: 4px solid {color}; padding: 0.3em 0.7em; white-space: pre-line"
        return (
            f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">'
            f"<b>{headline}</b> {escape(self.message)}</div>"
        )


def check(exercise: str, answer: Any, *, order: str = "", **given: Any) -> Feedback:
    """Compare `answer` with one worked out from the lesson's own values, `given`.

    As the exercise asks, it is a number, a function, or the letter of a choice. The check never
    raises, so a notebook runs to its end whatever the learner has written. `order` is for a lesson
    that lists the choices in another order than their `Judgment` does.

    Returns
    -------
    Feedback
        Its `status` is ``"not tried"``, ``"right"`` or ``"wrong"``, and its `message` says why.
    """
    if answer is None or answer is ...:
        return Feedback("not tried", "Put your answer in place of None, and run the cell again.")
    try:
        known = ANSWERS[exercise](**given)
        if isinstance(known, Build):
            return try_function(answer, known)
        if isinstance(known, Judgment):
            return compare_choice(answer, known.reordered(order))
        return _compare_number(answer, known)
    except Exception as error:
        return Feedback("wrong", f"The check could not run ({error!r}). Run the cells above again.")


def compare_choice(answer: Any, judgment: Judgment) -> Feedback:
    letter = str(answer).strip(" ().").lower()
    if letter not in judgment.reasons:
        letters = ", ".join(f'"{each}"' for each in judgment.reasons)
        return Feedback("wrong", f"The answer is one letter in quotes: {letters}.")
    if letter != judgment.right:
        return Feedback("wrong", judgment.reasons[letter])
    others = [f"({each}) {why}" for each, why in judgment.reasons.items() if each != letter]
    return Feedback("right", "\n".join([judgment.reasons[letter], "As for the others:", *others]))


def _compare_number(answer: Any, known: Answer) -> Feedback:
    if isinstance(answer, np.ndarray | list) and len(np.ravel(np.array(answer, object))) == 1:
        answer = np.ravel(answer)[0]
    if not isinstance(answer, numbers.Real):
        return Feedback("wrong", f"The answer is one number; this is a {type(answer).__name__}.")
    if math.isnan(value := float(answer)):
        return Feedback(
            "wrong", "That is not a number. Look for the logarithm or root of a negative."
        )
    return next(feedback for low, high, feedback in ranges_of(known) if low <= value <= high)


def ranges_of(known: Answer) -> list[tuple[float, float, Feedback]]:
    """The feedback for any number: that of the first range, from low to high, which holds it."""

    def near(target: float, tolerance: float = known.tolerance) -> list[float]:
        return sorted([target * (1 - tolerance), target / (1 - tolerance)])

    slips = [(target, slip) for slip, target in known.slips.items()]
    slips += [(known.right * factor, slip) for factor, slip in _SLIPS_OF_UNIT.items()]
    wrong = [(near(target), slip) for target, slip in slips]
    if known.tolerance >= 0.01:
        low, high = near(known.right, 0.05)
        wrong += [([low, known.right], _CLOSE.format("small"))]
        wrong += [([known.right, high], _CLOSE.format("large"))]
    wrong += [([-math.inf, known.right], "That is too small. There is a hint below.")]
    wrong += [([known.right, math.inf], "That is too large. There is a hint below.")]
    low, high = near(known.right)
    right = low, high, Feedback("right", known.remark)
    return [right, *((low, high, Feedback("wrong", slip)) for (low, high), slip in wrong)]


def try_function(function: Any, build: Build) -> Feedback:
    """Say on which trial `function` first differs, and which slip would explain that.

    What the function prints is shown for that trial alone, since there are dozens of them.
    """
    if not callable(function):
        return Feedback("wrong", "Give the check the function itself: its name, with no brackets.")
    for number in range(len(build.trials)):
        with redirect_stdout(io.StringIO()) as printed:
            failure = _failure(function, build, number)
        if failure is not None:
            print(printed.getvalue(), end="")
            return failure
    return Feedback("right", f"It passes all {len(build.trials)} trials. {build.remark}")


def _failure(function: Callable[..., Any], build: Build, number: int) -> Feedback | None:
    trial = build.trials[number]
    try:
        result = _call(function, trial)
    except NotImplementedError:
        result = None
    except (Exception, SystemExit) as error:
        return _wrong(trial, f"it stopped {_where_and_why(error, trial)}")
    if number == 0 and (result is None or result is ...):
        return Feedback("not tried", "Complete the function, so that it returns its result.")
    right = _call(build.right, trial)
    if _agree(result, right, build.tolerance):
        return None
    found = f"it gives {shown(result)}, and should give {shown(right)}."
    passed = f"It passes {number} of the trials before this one. " if number else ""
    return _wrong(trial, f"{found}\n{_likely_slip(result, build, number)}", passed)


def _wrong(trial: Trial, finding: str, opening: str = "") -> Feedback:
    given = described(trial)
    if "..." in given:
        finding += FULL_INPUTS
    return Feedback("wrong", f"{opening}With {given}, {finding}", tuple(trial.values()))


def described(trial: Trial) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in trial.items())


def _call(function: Callable[..., Any], trial: Trial) -> Any:
    # Copies, since a learner's function may sort or overwrite its arguments.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return function(*deepcopy(list(trial.values())))


def _where_and_why(error: BaseException, trial: Trial) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename != inspect.getfile(_call)]
    if not own:
        return f"at the call: {error}.\nIt must take {', '.join(trial)}, in that order."
    place = f"at `{own[0].line}`" if own[0].line else f"at its line {own[0].lineno}"
    advice = ""
    if "array" in str(error) and isinstance(error, TypeError | ValueError):
        advice = "\nAn argument is an array here, so use NumPy's functions, such as np.log."
    return f"{place} with {type(error).__name__}: {error}{advice}"


def _likely_slip(result: Any, build: Build, number: int) -> str:
    *passed, trial = build.trials[: number + 1]
    for slip, slipped in build.slips.items():
        with suppress(ValueError):  # At an edge, such as one story, a slip may give nothing.
            # Two slips can give one result. It is not this one if that would have failed sooner.
            if _agree(result, _call(slipped, trial), build.tolerance) and all(
                _agree(_call(slipped, each), _call(build.right, each), build.tolerance)
                for each in passed
            ):
                return slip
    ours, theirs = _numbers(_call(build.right, trial)), _numbers(result)
    if result is None:
        return "It returns nothing here. Does every path through it end in a return?"
    if theirs is None or ours is None or len(theirs) != len(ours):
        return "Look again at what it should return, and at how many numbers that is."
    if np.isnan(theirs).any():
        return "Look for the logarithm or root of a negative, or for 0 / 0."
    for factor, slip in (_SLIPS_OF_UNIT | {-1: "The sign is reversed."}).items():
        if _agree(theirs / factor, ours, max(build.tolerance, 1e-3)):
            return slip
    return "Work this case by hand, and print your function's steps beside yours."


def _agree(result: Any, right: Any, tolerance: float) -> bool:
    if isinstance(right, tuple):  # Its parts may differ in size and in unit.
        parts = list(result) if isinstance(result, tuple | list) or np.ndim(result) else []
        return len(parts) == len(right) and all(
            _agree(part, expected, tolerance) for part, expected in zip(parts, right, strict=True)
        )
    theirs, ours = _numbers(result), _numbers(right)
    if theirs is None or ours is None or len(theirs) != len(ours):
        return False
    rounding = 1e-9 * np.abs(ours[np.isfinite(ours)]).max(initial=1e-3)
    return np.allclose(theirs, ours, rtol=tolerance, atol=rounding, equal_nan=True)


def _numbers(value: Any) -> Floats | None:
    """All the numbers in `value`, in a row. None if it holds anything else."""
    parts = value if isinstance(value, tuple | list) else [value]
    try:
        arrays = [np.ravel(part) for part in parts]
        return np.concatenate(arrays, dtype=float, casting="same_kind")
    except (TypeError, ValueError):
        return None


def shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(shown, value))})"
    if callable(value):
        return getattr(value, "__name__", None) or repr(value)[:80]
    if _numbers(value) is None:
        return repr(value)[:80]
    try:
        array = np.asarray(value, dtype=float)
    except ValueError:  # A list whose parts differ in length.
        return shown(tuple(value))
    figures: Any = {"float_kind": "{:.4g}".format}
    text = np.array2string(array, separator=", ", threshold=12, formatter=figures)
    return " ".join(text.split())
