"""The answers of lesson 05."""

from dataclasses import replace
from typing import Any

import numpy as np

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.fragility.curves import Lognormal
from fragkit.risk.convolution import Risk, convolve


@exercise
def return_period() -> Answer:
    slips = {
        "That treats the probability as a rate. Use -ln(1 - p).": 50 / 0.2,
        "That is the annual rate. Take its reciprocal.": -np.log(0.8) / 50,
    }
    return Answer(-50 / np.log(0.8), slips, "In the same way, 10% in 50 years gives 475 years.")


@exercise
def closed_form(curve: Lognormal, k0: float, k: float) -> Answer:
    at_median = k0 * curve.median**-k
    slips = {
        "That is the hazard at the median. The factor for β is missing.": at_median,
        "The exponent is k²β²/2: the half is missing.": at_median * np.exp((k * curve.beta) ** 2),
    }
    right = at_median * np.exp((k * curve.beta) ** 2 / 2)
    return Answer(right, slips, "Real hazard curves bend downward, so this tends to overestimate.")


@exercise
def retrofit_target(risk: Risk, cut: float = 3) -> Answer:
    curve = risk.curve
    assert isinstance(curve, Lognormal)
    factors = np.geomspace(1, 3, 20)
    stronger = [replace(curve, median=factor * curve.median) for factor in factors]
    rates = np.array([convolve(each, risk.hazard).annual_rate for each in stronger])
    right = float(np.interp(np.log(cut), np.log(risk.annual_rate / rates), factors))
    slope = np.log(risk.hazard(curve.median / 1.2) / risk.hazard(curve.median)) / np.log(1.2)
    by_formula, tolerance = cut ** (1 / slope), 0.02
    slips = {"Hazard falls much faster than 1 / PGA, so a smaller factor is enough.": cut}
    if abs(by_formula / right - 1) > tolerance:  # For some piers the formula is near enough.
        slips["That is the formula's answer, but the slope changes. Use convolve."] = by_formula
    return Answer(right, slips, "The median rises by much less than the risk falls.", tolerance)


def _random_states(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    reaching = 10 ** rng.uniform(-4, -0.5) * np.cumprod(rng.uniform(0.2, 0.95, size))
    return reaching, np.sort(rng.uniform(0.01, 1, size))


@exercise
def annual_loss() -> Build:
    def right(reaching: list[float], ratios: list[float]) -> float:
        return float(-np.diff(reaching, append=0) @ ratios)

    cases = [
        ([0.01, 0.002], [0.1, 0.6]),
        ([0.004], [0.5]),
        ([0.02, 0.008, 0.001, 0.0004], [0.02, 0.1, 0.5, 1]),
        ([0.01, 0.01, 0.002], [0.1, 0.3, 1]),
        ([0.5, 0.01, 0], [0, 0.4, 1]),
    ]
    trials = trials_of("reaching ratios", cases, _random_states)
    slips: dict[str, Any] = {
        "That counts the cost of every state that an earthquake passes through. Use the rate of "
        "ending in each state.": lambda reaching, ratios: np.dot(reaching, ratios),
        "The worst state is missing. Whatever reaches it also ends in it.": (
            lambda reaching, ratios: -np.diff(reaching) @ ratios[:-1]
        ),
    }
    return Build(right, trials, slips, "expected_annual_loss does the same with a model's rates.")


@exercise
def designed_for_the_rare_one() -> Judgment:
    reasons = {
        "a": "That counts only the shaking above the median, and gives it a probability of "
        "50%. But the fragility is above 50% there, and weaker shaking causes collapses too.",
        "b": "That would hold if the capacity were known exactly, with β = 0. Dispersion "
        "multiplies the rate by exp(k²β²/2).",
        "c": "The factor for β is exp(k²β²/2), and not exp(β). The slope of the hazard "
        "matters as much as the dispersion does.",
        "d": "The rate is exp(3² × 0.6² / 2) = 5.05 times 1 / 2,475 a year, which is a "
        "probability of 9.7% in 50 years. Most of it comes from shaking below the median.",
    }
    return Judgment("d", reasons)
