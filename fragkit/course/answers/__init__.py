"""The answer to each exercise, and what the likely slips would give."""

from fragkit.course.answers import curves, frames, shaking, systems
from fragkit.course.answers.registry import ANSWERS, Answer

__all__ = ["ANSWERS", "Answer", "curves", "frames", "shaking", "systems"]
