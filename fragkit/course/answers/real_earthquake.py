"""The answers of lesson 14."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of


@exercise
def beta_without_the_error() -> Answer:
    slips = {
        "Dispersions add as squares, so subtract their squares.": 1.0 - 0.6,
        "That is β². Take its square root.": 1.0 - 0.6**2,
        "The error is already in the fitted β. Take it out.": np.hypot(1.0, 0.6),
    }
    return Answer(np.sqrt(1.0 - 0.6**2), slips, "The buildings are more alike than they seemed.")


@exercise
def median_beside_a_station() -> Answer:
    tau, phi, within = 0.35, 0.62, np.exp(-3 * 2 / 11.5)
    rho = (tau**2 + phi**2 * within) / (tau**2 + phi**2)
    slips = {
        "The between-event residual is shared too. Include τ² in ρ.": 0.2 * 2**within,
        "The weight applies to the residual of ln PGA, and not of PGA.": 0.2 * (1 + rho),
        "That is the station's own record. The village shares only a part of its residual.": 0.4,
    }
    return Answer(0.2 * 2**rho, slips, "The estimate lies between the GMM's and the record.")


def _mean_damaged(buildings: Any, pgas: Any, deviations: Any, median: float, beta: float) -> float:
    return np.dot(buildings, ndtr(np.log(np.divide(pgas, median)) / np.hypot(beta, deviations)))


def _random_region(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    places = rng.integers(1, 900, size), rng.uniform(0.03, 0.6, size), rng.uniform(0, 0.8, size)
    return *places, rng.uniform(0.15, 0.7), rng.uniform(0.3, 1)


@exercise
def mean_damaged() -> Build:
    regions = [
        ([100], [0.2], [0.0], 0.2, 0.6),
        ([100], [0.1], [0.0], 0.2, 0.6),
        ([100], [0.1], [0.8], 0.2, 0.6),
        ([100, 300], [0.4, 0.1], [0.3, 0.7], 0.2, 0.4),
        ([0, 50], [0.9, 0.05], [0.5, 0.5], 0.3, 0.7),
    ]
    slips: dict[str, Any] = {
        "That uses the median shaking alone. Its deviation makes the curve flatter.": (
            lambda n, pgas, deviations, median, beta: _mean_damaged(n, pgas, 0, median, beta)
        ),
        "Dispersions add as squares.": (
            lambda n, pgas, deviations, median, beta: _mean_damaged(
                n, pgas, 0, median, np.add(beta, deviations)
            )
        ),
        "That is a fraction. Give the number of buildings.": (
            lambda n, *others: _mean_damaged(n, *others) / np.sum(n)
        ),
    }
    trials = trials_of(
        "buildings pgas deviations median beta", regions, _random_region, arrays=True
    )
    return Build(_mean_damaged, trials, slips, "The mean needs no correlation. The range does.")


@exercise
def before_the_next_earthquake() -> Judgment:
    reasons = {
        "a": "With hundreds of buildings in a place, its damage is already well known. What is "
        "not known is the PGA that caused it.",
        "b": "The band would be narrower, but it would be wrong. The curve is no better known.",
        "c": "More draws show a scenario's distribution more exactly. They add no evidence, "
        "and the fit does not use them.",
        "d": "The band is wide because the shaking is unknown. A station among the buildings "
        "measures it just where the damage is counted.",
    }
    return Judgment("d", reasons)
