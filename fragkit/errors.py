"""The errors and the warning that fragkit raises on purpose. Each carries a `Finding`."""

import copy
import inspect
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from string import Formatter
from typing import Self

_ARGUMENT_NAMES: ContextVar[Mapping[str, str] | None] = ContextVar("argument_names", default=None)
_IGNORED_CODES: list[str] = []  # For all threads, as Python's own filters of warnings are.


@dataclass(frozen=True)
class Finding:
    """What an error or a warning has found. Programs should go by its code, not by its wording.

    Attributes
    ----------
    code
        The kind of finding, such as ``"unused-note"``.
    text
        The cause, in words. It may quote a user's text.
    place
        The file and the line, if there are any.
    advice
        What to do about it. It holds no text of a user's, and names arguments in braces, as in
        ``"pass {years}=50"``, so that a report can show its own parameters in their place.
    """

    code: str
    text: str
    place: str = ""
    advice: str = ""

    @property
    def arguments(self) -> list[str]:
        """The names of the arguments in the advice. The first is the one that would settle it."""
        return [name for _, name, _, _ in Formatter().parse(self.advice) if name]

    def __str__(self) -> str:
        known_as = _ARGUMENT_NAMES.get() or {}
        advice = self.advice.format_map({name: known_as.get(name, name) for name in self.arguments})
        cause = f"{self.place}: {self.text}" if self.place else self.text
        return f"{cause}; {advice}" if advice else cause


class _WithFinding(Exception):
    def __init__(self, finding: Finding | str = "", code: str = "bad-input") -> None:
        self.finding = finding if isinstance(finding, Finding) else Finding(code, str(finding))
        super().__init__(str(self.finding))

    @property
    def code(self) -> str:
        """The kind of finding, which stays the same when a message is reworded."""
        return self.finding.code


class InputError(_WithFinding, ValueError):
    """An input is wrong or ambiguous, or asks a question that has no answer.

    `code` tells its kind, and `finding` has its parts.
    """

    def renamed(self, arguments: Mapping[str, str]) -> Self:
        """The same error, for a caller who knows the arguments (``site=``) by other names."""
        error = copy.copy(self)
        error.args = (re.sub(r"\b\w+(?==)", lambda m: arguments.get(m[0], m[0]), str(self)),)
        return error


class ArgumentError(InputError):
    """A file leaves something open, which the reader's argument `argument` would settle."""

    def __init__(self, message: Finding | str, argument: str = "") -> None:
        super().__init__(message)
        self.argument = argument or next(iter(self.finding.arguments), "")


class ChoiceError(ArgumentError):
    """A file holds several of something, `choices`, and `argument` must say which to take."""

    def __init__(
        self, message: Finding | str, argument: str = "", choices: Iterable[object] = ()
    ) -> None:
        super().__init__(message, argument)
        self.choices = list(choices)


class FragkitWarning(_WithFinding, UserWarning):
    """A result was computed, but rests on something that its reader should know.

    `code` tells its kind, and `finding` has its parts.
    """


@contextmanager
def arguments_known_as(names: Mapping[str, str]) -> Iterator[None]:
    """Let the advice of errors and warnings call arguments by other names, such as a report's."""
    token = _ARGUMENT_NAMES.set(names)
    try:
        yield
    finally:
        _ARGUMENT_NAMES.reset(token)


@contextmanager
def errors_begin_with(words: str) -> Iterator[None]:
    """Put `words` before the message of an `InputError`, to say which part of an input it is in."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{words} {error}", error.code) from None


@contextmanager
def ignoring(*codes: str) -> Iterator[None]:
    """Silence fragkit's warnings of these codes, or all of them if no code is given."""
    with warnings.catch_warnings():
        if not codes:
            warnings.simplefilter("ignore", FragkitWarning)
        _IGNORED_CODES.extend(codes)
        try:
            yield
        finally:
            for code in codes:
                _IGNORED_CODES.remove(code)


def warn(code: str, text: str, place: str = "", advice: str = "") -> None:
    """Issue a `FragkitWarning` of this `Finding`, from the first line outside the package."""
    if code in _IGNORED_CODES:
        return
    package = Path(__file__).parent
    frame, level = inspect.currentframe(), 1
    while frame is not None and (
        package in Path(frame.f_code.co_filename).parents
        or frame.f_globals.get("__name__")
        in ("functools", "contextlib")  # They only pass calls on.
        or frame.f_code.co_qualname.startswith("__create_fn__")  # So does a dataclass's __init__.
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(FragkitWarning(Finding(code, text, place, advice)), stacklevel=level)
