"""What an answer holds, and how an exercise gets its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Answer:
    right: float
    slips: Mapping[str, Any]
    remark: str
    tolerance: float = 0.01


ANSWERS: dict[str, Callable[..., Answer]] = {}


def exercise(function: Callable[..., Answer]) -> Callable[..., Answer]:
    ANSWERS[function.__name__] = function
    return function
