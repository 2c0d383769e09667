"""The answers of lesson 06."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.density.pdem import PdemResult


@exercise
def parts_of_a_step(result: PdemResult, speed: float, dt: float) -> Answer:
    courant = speed * dt / (result.x[1] - result.x[0])
    slips = {
        "The cells cover twice the threshold, from boundary to boundary.": np.ceil(2 * courant),
        "Round up: each part must cross one cell at most.": np.ceil(courant) - 1,
    }
    return Answer(np.ceil(courant), slips, "So a finer grid needs more steps too.", 1e-6)


@exercise
def total_probability(result: PdemResult) -> Answer:
    right = result.probabilities @ result.curve.probability
    slips = {
        "The levels are not equally likely. Weight each by its probability.": (
            result.curve.probability.mean()
        ),
        "Each F holds only if its level comes. Multiply it by that level's probability.": (
            result.curve.probability.sum()
        ),
        "That is the reliability, the probability of surviving.": 1 - right,
    }
    return Answer(float(right), slips, "It is 1 - R at the end of the record.")


@exercise
def records_needed() -> Answer:
    slips = {
        "The error is a square root, so square both sides.": 0.25 / 0.02,
        "The variance of one run is 0.5 × (1 - 0.5), and not 0.5.": 0.5 / 0.02**2,
    }
    return Answer(0.25 / 0.02**2, slips, "More levels or cells cannot replace these records.")


def _surviving(failing: Any, probabilities: Floats) -> Floats:
    """R(t), from whether each run is at or past a boundary at each instant."""
    return 1 - probabilities @ np.maximum.accumulate(failing, axis=1)


def _random_runs(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    limit = 10 ** rng.uniform(-2, 1)
    paths = rng.normal(0, 0.7 * limit, (size, rng.integers(2, size + 3)))
    percents = 1 + rng.multinomial(100 - size, rng.dirichlet(np.ones(size)))
    return paths, percents / 100, limit


@exercise
def counted_reliability() -> Build:
    studies = [
        ([[0, 3, 8, 9], [0, 2, 4, 5]], [0.5, 0.5]),
        ([[0, 8, 2, 1], [0, 2, 4, 5]], [0.5, 0.5]),
        ([[0, -3, -8, -9], [0, 2, 4, 8]], [0.5, 0.5]),
        ([[0, 8, 3, -9, 0], [0, 2, -4, 6, 1], [0, -5, 6, -8, 2]], [0.1, 0.6, 0.3]),
        ([[0, 7, 0], [0, 1, 2]], [0.25, 0.75]),
        ([[0, -7, 0], [0, 1, 2]], [0.25, 0.75]),
        ([[8, 1, 0], [0, 1, 2]], [0.25, 0.75]),
        ([[0, 6.99, -6.99]], [1]),
    ]
    cases = [(paths, probabilities, 7) for paths, probabilities in studies]
    trials = trials_of("paths probabilities limit", cases, _random_runs, arrays=True)
    slips: dict[str, Any] = {
        "That is the probability of failure. The reliability is what is left.": (
            lambda x, p, limit: 1 - _surviving(np.abs(x) >= limit, p)
        ),
        "A run that comes back has still failed. An absorbing boundary returns nothing.": (
            lambda x, p, limit: p @ (np.abs(x) < limit)
        ),
        "There is a boundary on each side, so compare the absolute value.": (
            lambda x, p, limit: _surviving(x >= limit, p)
        ),
        "The runs are not equally likely. Weight each by its probability.": (
            lambda x, p, limit: _surviving(np.abs(x) >= limit, np.full(len(p), 1 / len(p)))
        ),
        "A run that just touches the threshold has reached it.": (
            lambda x, p, limit: _surviving(np.abs(x) > limit, p)
        ),
    }
    return Build(
        lambda x, p, limit: _surviving(np.abs(x) >= limit, p),
        trials,
        slips,
        "fk.first_passage counts in this way, and needs no grid.",
    )


@exercise
def a_jagged_curve() -> Judgment:
    reasons = {
        "a": "More levels locate the same twenty steps more finely. The steps are these "
        "records' IM capacities, so they stay where they are.",
        "b": "The error is that of a fraction counted among twenty records. Four times as many "
        "halve it, and make each step a quarter as high.",
        "c": "A finer grid brings the curve closer to the counted fraction, which has the same "
        "steps. The error comes from the records, and not from the solver.",
        "d": "The curve would look smoother, but only through numerical diffusion. The grid "
        "knows nothing of the records that were not run.",
    }
    return Judgment("b", reasons)
