"""The answers of lesson 12."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.units import G


@exercise
def sa_at_yield(tonnes: list[float], mode: list[float], shear: float) -> Answer:
    """`shear` is in kN."""

    def moving_mass(shape: Any) -> float:
        return float(np.dot(tonnes, shape) ** 2 / np.dot(tonnes, np.square(shape)))

    right, shape = shear / moving_mass(mode), np.divide(mode, mode[-1])
    slips = {
        "That divides by the whole mass. Divide by Γ m*, which is smaller.": shear / sum(tonnes),
        "That is V / m*. The SDOF system's force is V / Γ.": shear / np.dot(tonnes, shape),
        "That is V / m*, with a shape that is not 1 at the roof. Divide V by Γ too.": (
            shear / np.dot(tonnes, mode)
        ),
        "That is in g. Give it in m/s².": right / G,
        "That mixes kN with kg. One kN per tonne is 1 m/s².": right / 1000,
    }
    return Answer(right, slips, "Below this SA, no record can make the SDOF system yield.")


@exercise
def collapse_at_half(beta: float, sources: list[float]) -> Answer:
    def chance(total: float) -> float:
        return float(ndtr(np.log(0.5) / total))

    right = chance(float(np.linalg.norm([beta, *sources])))
    slips = {
        "That is from the records alone. Add the three other dispersions.": chance(beta),
        "That is a plain sum. Independent dispersions add as squares.": chance(beta + sum(sources)),
        "The three ratings also add as squares, one by one.": (
            chance(np.hypot(beta, sum(sources)))
        ),
        "That is in percent. Give a probability from 0 to 1.": 100 * right,
    }
    return Answer(right, slips, f"The records alone would give {chance(beta):.1%}.")


@exercise
def strength_needed(slope: float) -> Answer:
    slips = {
        "The MAFE falls faster than the strength rises, by the power k.": 5.0,
        "The slope is a power, and not a factor.": 5 / slope,
        "That would weaken it. The MAFE is multiplied by the factor to the power -k.": 5
        ** (-1 / slope),
    }
    return Answer(5 ** (1 / slope), slips, "On a steeper hazard curve, strength helps more.")


def _story_drifts(shape: Any, heights: Any) -> Any:
    return np.diff(shape, prepend=0) / np.asarray(heights)


def _random_building(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """Every story leans the same way, as in a first mode."""
    shape = np.cumsum(rng.uniform(0.2, 1, size)) * 10 ** rng.uniform(-3, 2)
    return shape, rng.uniform(2.5, 6, size), rng.uniform(0.002, 0.04)


@exercise
def roof_limit() -> Build:
    buildings = [
        ([0.5, 1.0], [3.0, 3.0], 0.01),
        ([0.7, 0.9, 1.0], [3.0, 3.0, 3.0], 0.01),
        ([0.35, 0.8, 1.0], [4.5, 3.0, 3.0], 0.02),
        ([0.012, 0.03, 0.042, 0.05], [4.0, 3.0, 3.0, 3.0], 0.005),
        ([1.0, 2.0, 4.0], [3.0, 3.0, 3.0], 0.01),
        ([0.6, 1.0], [6.0, 2.5], 0.01),
        ([2.0], [4.0], 0.01),
    ]
    slips: dict[str, Callable[..., Any]] = {
        "That gives every story the same drift. One story reaches the threshold first.": (
            lambda shape, heights, drift: drift * sum(heights)
        ),
        "That uses the smallest drift. The first story to reach the threshold decides.": (
            lambda shape, heights, drift: drift * shape[-1] / _story_drifts(shape, heights).min()
        ),
        "That looks only at the ground story. Another may have a larger drift.": (
            lambda shape, heights, drift: drift * shape[-1] * heights[0] / shape[0]
        ),
        "That skips the ground story, which lies between the ground and the first floor.": (
            lambda shape, heights, drift: (
                drift * shape[-1] / _story_drifts(shape, heights)[1:].max()
            )
        ),
        "This shape is not 1 at the roof. Scale it first.": (
            lambda shape, heights, drift: drift / _story_drifts(shape, heights).max()
        ),
    }
    return Build(
        lambda shape, heights, drift: drift * shape[-1] / _story_drifts(shape, heights).max(),
        trials_of("shape heights drift", buildings, _random_building),
        slips,
        "After yield, drift concentrates in some stories, so use the pushover's shape then.",
    )


@exercise
def which_assessment() -> Judgment:
    reasons = {
        "a": "The SDOF system has one shape under every record. More records only narrow the "
        "confidence band around a wrong answer.",
        "b": "The EDP of a partition is interstory drift. Near the top of a tall frame, much "
        "of it comes from the higher modes. Only a model that has those modes can give it.",
        "c": "A dispersion describes an error that could have either sign. This error is a "
        "bias: it makes the drift too small, so the median is wrong.",
        "d": "Our tall frame would pass that check. The higher modes add little at the roof, "
        "but much to the drift of the top stories.",
    }
    return Judgment("b", reasons)
