"""The answers of lesson 09."""

from typing import Any

import numpy as np

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.systems import parallel


@exercise
def hclpf_by_hand() -> Answer:
    slips = {
        "The two betas add here, not their squares.": 1.2 * np.exp(-1.645 * np.hypot(0.25, 0.35))
    }
    right = 1.2 * np.exp(-1.645 * 0.6)
    return Answer(right, slips, "It is little more than a third of the median.")


@exercise
def independent_stories() -> Answer:
    slips = {
        "A story needs both walls to fail, so square 0.2 first.": 1 - 0.8**6,
        "Probabilities of a union do not simply add.": 6 * 0.04,
    }
    remark = "The fully dependent rule gives 0.2, close by a lucky balance."
    return Answer(1 - 0.96**6, slips, remark)


@exercise
def two_pumps() -> Answer:
    pump = Lognormal(1.0, 0.4)
    slips = {"That is for independent pumps.": pump(0.5) ** 2, "That is one pump alone.": pump(0.5)}
    remark = "That is about nine times what independence would promise."
    return Answer(parallel([pump, pump], 0.7)(0.5), slips, remark)


def _bilinear_energy_force(mu: float, hardening: float) -> float:
    beyond = max(mu - 1, 0)
    area = min(mu, 1) ** 2 / 2 + beyond + hardening * beyond**2 / 2
    return float(np.sqrt(2 * area))


def _random_brace(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    ultimate = rng.uniform(1.5, 2 + 2 * size)
    reached = ultimate ** rng.uniform(-0.5, 1)
    return reached * rng.uniform(0.6, 1.2), reached, ultimate, rng.uniform(0, 0.3)


@exercise
def bilinear_increment() -> Build:
    def right(elastic: float, reached: float, ultimate: float, hardening: float) -> float:
        at_end, in_run = (_bilinear_energy_force(mu, hardening) for mu in (ultimate, reached))
        return at_end * elastic / in_run

    def always_yielded(elastic: float, reached: float, ultimate: float, hardening: float) -> float:
        in_run = np.sqrt(2 * reached - 1 + hardening * (reached - 1) ** 2)
        return _bilinear_energy_force(ultimate, hardening) * elastic / in_run

    cases = [
        (2.4, 5, 13, 0),
        (3, 4, 10, 0.1),
        (0.9, 0.8, 13, 0),
        (5, 12, 12, 0.05),
        (1, 1, 5, 0.2),
        (0.3, 0.25, 5, 0.2),
        (1.1, 1.2, 1.5, 0.2),
    ]
    trials = trials_of("elastic reached ultimate hardening", cases, _random_brace)
    slips = {
        "That is E(μu) alone. Multiply it by Ve / Ve', for the damage that gathers in this wall.": (
            lambda elastic, reached, ultimate, hardening: _bilinear_energy_force(
                ultimate, hardening
            )
        ),
        "That is a ratio of areas. Energy goes as force squared, so take the roots.": (
            lambda elastic, *wall: elastic * right(1, *wall) ** 2
        ),
        "Hardening adds a triangle on top of the rectangle.": (
            lambda elastic, reached, ultimate, hardening: right(elastic, reached, ultimate, 0)
        ),
        "The triangle that hardening adds is half of its base times its height.": (
            lambda elastic, reached, ultimate, hardening: right(
                elastic, reached, ultimate, 2 * hardening
            )
        ),
        "A wall that stayed below yield has only a triangle under it, so E(μ) = μ.": always_yielded,
    }
    remark = "For a wall that just reaches its ultimate strain, F4 is simply Ve / S."
    return Build(right, trials, slips, remark)


@exercise
def one_quiet_run() -> Judgment:
    return Judgment(
        "d",
        {
            "a": "Those betas spread the curve about its median. None of them moves a median that "
            "is too high.",
            "b": "Averaging removes the luck of one motion. But these runs all miss the chain, "
            "and all have median walls, so their average is still too high.",
            "c": "A wall would then fail, but it is still one motion on a building with no unlucky "
            "story. The runs at 35 m/s² were too high as well.",
            "d": "That shows the chain, lets any story be the unlucky one, and averages over the "
            "motions. It costs about a hundred runs.",
        },
    )
