"""The answers of lesson 13."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of


@exercise
def one_faults_hazard(rate: float, median: float, sigma: float, level: float) -> Answer:
    epsilon = np.log(level / median) / sigma
    chance = ndtr(-epsilon)
    slips = {
        "That is the MAFE. The return period is 1 divided by it.": rate * chance,
        "That counts all of the fault's earthquakes. Only some exceed the level.": 1 / rate,
        "Φ(ε) is the probability of a lower SA. Take 1 - Φ(ε).": 1 / (rate * (1 - chance)),
        "That counts earthquakes, and not years. Use the fault's rate too.": 1 / chance,
    }
    return Answer(1 / (rate * chance), slips, "With σ = 0, this level would never be exceeded.")


@exercise
def conditional_median(median: float, sigma: float, rho: float, epsilon: float) -> Answer:
    slips = {
        "That uses the same ε at both periods, as a UHS does. Multiply ε by ρ.": (
            median * np.exp(epsilon * sigma)
        ),
        "That is the median of all motions. A positive ε at the other period raises it.": (median),
        "σ is the standard deviation of ln SA, so the factor needs exp().": (
            median * (1 + rho * epsilon * sigma)
        ),
        "ρ ε counts standard deviations. Multiply it by σ.": median * np.exp(rho * epsilon),
    }
    right = median * np.exp(rho * epsilon * sigma)
    return Answer(right, slips, "It lies between the scenario's median and the UHS.")


def _exceeding(rates: Any, medians: Any, sigmas: Any, level: float) -> Any:
    return rates * ndtr(np.log(medians / level) / sigmas)


def _random_scenarios(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """In no order. The level is near enough for 1 - Φ(ε) to keep its figures."""
    magnitudes, sigmas = rng.uniform(4.5, 8.5, size), rng.uniform(0.4, 0.9, size)
    rates, medians = 10 ** rng.uniform(-4, -1, size), 10 ** rng.uniform(-1, 0.7, size)
    return magnitudes, rates, medians, sigmas, medians.max() * np.exp(rng.uniform(-2, 1.5))


@exercise
def governing_magnitude() -> Build:
    def right(magnitudes: Any, *scenarios: Any) -> float:
        return np.average(magnitudes, weights=_exceeding(*scenarios))

    def by_chance_alone(magnitudes: Any, rates: Any, *shaking: Any) -> float:
        return right(magnitudes, np.ones_like(rates), *shaking)

    slips: dict[str, Any] = {
        "Those weights are the rates of the earthquakes. Use the rates of their exceedances.": (
            lambda magnitudes, rates, *_: np.average(magnitudes, weights=rates)
        ),
        "Those weights are probabilities of exceedance. Multiply each by its scenario's rate.": (
            by_chance_alone
        ),
        "The weights must add up to 1. Divide by their sum, which is the hazard.": (
            lambda magnitudes, *scenarios: magnitudes @ _exceeding(*scenarios)
        ),
        "That is the scenario with the largest weight. Take the mean over all of them.": (
            lambda magnitudes, *scenarios: magnitudes[_exceeding(*scenarios).argmax()]
        ),
    }
    two = [5.5, 7.0], [0.05, 0.002], [0.5, 2.0], [0.7, 0.7]
    cases = [
        (*two, 2.0),
        (*two, 5.0),
        (*two, 0.1),
        ([5.0, 6.0, 7.5], [0.1, 0.01, 0.001], [0.2, 0.8, 3.0], [0.8, 0.7, 0.6], 1.5),
        ([7.0, 5.5, 7.0], [0.002, 0.05, 0.004], [2.0, 0.5, 1.0], [0.5, 0.8, 0.5], 2.0),
        ([6.5], [0.01], [1.0], [0.6], 2.0),
    ]
    names = "magnitudes rates medians sigmas level"
    trials = trials_of(names, cases, _random_scenarios, arrays=True)
    return Build(right, trials, slips, "site.disaggregate takes its three means in this way.")


@exercise
def two_conditioning_periods() -> Judgment:
    reasons = {
        "a": "The two cannot both be valid. The building has one rate of collapse, so this "
        "large difference shows that at least one study is wrong.",
        "b": "With hazard-consistent records the two would agree, so look at the records. A "
        "poor match does the least harm when the IM already fixes the shaking near the "
        "building's own period.",
        "c": "A new seed draws from the same pool. It shows how much the selection varies, but "
        "it cannot add the records that the pool lacks.",
        "d": "Both studies count the same collapses, from all of the site's earthquakes. They "
        "only sort them by different IMs, so adding them counts each collapse twice.",
    }
    return Judgment("b", reasons)
