"""The one error and the one warning that fragkit raises on purpose."""

import inspect
import warnings
from pathlib import Path


class InputError(ValueError):
    """An input is wrong or ambiguous, or asks a question that has no answer."""


class FragkitWarning(UserWarning):
    """A result was computed, but rests on something that its reader should know."""


def warn(message: str) -> None:
    """Issue a `FragkitWarning` that points at the first line outside the package."""
    package = Path(__file__).parent
    frame, level = inspect.currentframe(), 1
    while frame is not None and package in Path(frame.f_code.co_filename).parents:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FragkitWarning, stacklevel=level)
