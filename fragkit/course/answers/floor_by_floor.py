"""The answers of lesson 15."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of


@exercise
def repair_of_one_story() -> Answer:
    costs, reached = np.array([2000, 5000, 10000]), np.array([0.9, 0.4, 0.1])
    one = costs @ -np.diff(reached, append=0)
    slips = {
        "Those are the probabilities of reaching each state. Use those of ending in it.": (
            8 * costs @ reached
        ),
        "That is for one unit. The story has eight.": one,
        "That is the most probable state alone. Include all three.": 8 * 2000,
    }
    return Answer(8 * one, slips, "Each unit is counted once, in the worst state that it reaches.")


@exercise
def loss_with_demolition() -> Answer:
    repair, new = 200_000, 1_500_000
    slips = {
        "A collapsed building cannot be demolished too: the 25% is of those that stand.": (
            0.35 * new + 0.65 * repair
        ),
        "A building that is replaced is not repaired as well.": 0.325 * new + repair,
        "A building that is demolished is not repaired as well.": 0.325 * new + 0.9 * repair,
        "That leaves out demolition.": 0.1 * new + 0.9 * repair,
        "Give the loss in dollars, and not as a fraction.": 0.325 + 0.675 * repair / new,
    }
    return Answer(0.325 * new + 0.675 * repair, slips, "Demolition is over half of this loss.")


def _demolished(residuals: Any) -> Any:
    return ndtr(np.log(np.divide(residuals, 0.01)) / 0.3)


def _mean_loss(repairs: Any, residuals: Any, collapses: float, replacement: float) -> float:
    demolished = _demolished(residuals)
    standing = (1 - demolished) * np.minimum(repairs, replacement) + demolished * replacement
    return (standing.sum() + collapses * replacement) / (len(repairs) + collapses)


def _random_stripe(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    standing = rng.uniform(0, 900, size), rng.uniform(0.002, 0.02, size)
    return *standing, rng.integers(0, 5), rng.uniform(500, 2000)


@exercise
def mean_loss() -> Build:
    stripes = [
        ([100], [0.001], 0, 1000),
        ([100], [0.01], 0, 1000),
        ([100], [0.001], 1, 1000),
        ([1200], [0.001], 0, 1000),
        ([3], [0.001], 1, 2),
        ([100, 300], [0.001, 0.02], 0, 1000),
    ]
    slips: dict[str, Any] = {
        "That has no demolition. Its curve has a median of 0.01, and a β of 0.3.": (
            lambda repairs, residuals, *others: _mean_loss(repairs, residuals / 1000, *others)
        ),
        "Each collapse is one more run, and costs the replacement.": (
            lambda repairs, residuals, _, new: _mean_loss(repairs, residuals, 0, new)
        ),
        "Find each run's loss first. The mean residual drift does not give the mean loss.": (
            lambda repairs, residuals, *others: _mean_loss(repairs, residuals.mean(), *others)
        ),
    }
    trials = trials_of(
        "repairs residuals collapses replacement", stripes, _random_stripe, arrays=True
    )
    return Build(_mean_loss, trials, slips, "That is one point of the vulnerability function.")


@exercise
def for_the_laboratory() -> Judgment:
    reasons = {
        "a": "Braces reduce the drift, but they raise the floor accelerations. With so much "
        "equipment, the annual loss grows.",
        "b": "Most of this loss is the equipment's. Anchors raise its capacity, and change no "
        "other component's EDP.",
        "c": "A weak story does protect the floors above it. But it makes demolition and "
        "collapse much more likely, and people may die.",
        "d": "That helps a little, but the partitions cause only a small part of this "
        "building's loss.",
    }
    return Judgment("b", reasons)
