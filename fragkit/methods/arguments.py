"""The arguments that the three sampling methods have in common."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.structures.oscillator import Oscillator
from fragkit.structures.population import Population


def as_population(structure: Oscillator | Population) -> Population:
    """A plain oscillator is a population with nothing random in it."""
    return structure if isinstance(structure, Population) else Population(structure)


def demand_name(population: Population, demand: str | None) -> str:
    names = list(population.oscillator._demand_lengths())
    if demand not in (None, *names):
        raise checks.unknown("demand", demand, names)
    return demand or names[0]


def intensity_law(intensity: Any) -> Any:
    if checks.law("intensity", intensity).cdf(0) > 0:
        raise InputError("the law of intensity reaches 0 or below; use one such as a lognormal")
    return intensity


def one_or_each(threshold: ArrayLike, results: list) -> Any:
    """A list of results for a list of thresholds, and one result for one."""
    return results if np.ndim(threshold) else results[0]


def uniform_draws(seed: int, shape: tuple[int, int]) -> Floats:
    """Draws that share nothing with a simulated suite, even one with the same seed."""
    sequence = np.random.SeedSequence(checks.whole("seed", seed, 0), spawn_key=(1,))
    return np.random.default_rng(sequence).uniform(1e-15, 1 - 1e-15, shape)
