"""The answers of lesson 09."""

from typing import Any

import numpy as np

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.systems import parallel


@exercise
def hclpf_by_hand() -> Answer:
    slips = {"Add βr and βu, not their squares.": 1.2 * np.exp(-1.645 * np.hypot(0.25, 0.35))}
    right = 1.2 * np.exp(-1.645 * 0.6)
    return Answer(right, slips, "It is little more than a third of the median.")


@exercise
def independent_stories() -> Answer:
    slips = {
        "A story needs both walls to fail, so square 0.2 first.": 1 - 0.8**6,
        "Probabilities of a union do not simply add.": 6 * 0.04,
    }
    remark = "The fully dependent rule gives 0.2. Here its two errors nearly cancel."
    return Answer(1 - 0.96**6, slips, remark)


@exercise
def two_pumps() -> Answer:
    pump = Lognormal(1.0, 0.4)
    slips = {"That is for independent pumps.": pump(0.5) ** 2, "That is one pump alone.": pump(0.5)}
    remark = "That is about nine times the result for independent pumps."
    return Answer(parallel([pump, pump], 0.7)(0.5), slips, remark)


def _random_plant(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    trains = rng.uniform(0, 0.6, rng.integers(1, 3 + size // 3, 2))
    return rng.uniform(0.1, 1), rng.uniform(0, 0.6) ** 2, trains


@exercise
def shared_support() -> Build:
    def right(offsite: float, support: float, trains: Any) -> float:
        all_fail = np.prod(1 - np.prod(1 - np.array(trains), axis=1))
        return float(offsite * (support + (1 - support) * all_fail))

    pair = [[0.1, 0.2], [0.1, 0.3]]
    cases = [(1, 0.1, [[0.2], [0.2]]), (0.5, 0, pair), (0.8, 1, pair), (0, 0, pair), (1, 0, [[1]])]
    slips = {
        "That counts the support once in each train, as if each train had its own.": (
            lambda offsite, support, trains: right(offsite, 0, [[support, *t] for t in trains])
        ),
        "The two cut sets can happen together, so their probabilities do not simply add.": (
            lambda offsite, support, trains: offsite * support + right(offsite, 0, trains)
        ),
        "Core damage also needs the loss of offsite power.": lambda _, *rest: right(1, *rest),
    }
    remark = "More trains can never bring the result below offsite × support."
    return Build(right, trials_of("offsite support trains", cases, _random_plant), slips, remark)


@exercise
def one_upgrade() -> Judgment:
    reasons = {
        "a": "A third train fails with the tank too. It changes only the less probable cut set.",
        "b": "The tank is in the more probable cut set, and nothing can replace it.",
        "c": "That raises the generators' HCLPF, but they are only in the less probable cut set.",
        "d": "That helps a little, but near the HCLPF the offsite power is still usually lost.",
    }
    return Judgment("b", reasons)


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
        "That is E(μu) alone. Multiply it by Ve / Ve', the correction for damage concentration.": (
            lambda elastic, reached, *backbone: _bilinear_energy_force(*backbone)
        ),
        "That is a ratio of areas. Energy is proportional to force squared, so take the roots.": (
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
    reasons = {
        "a": "Those dispersions make the curve flatter. They do not correct a median that is "
        "too high.",
        "b": "Averaging removes the effect of one unusual motion. But these runs mostly miss "
        "the failure chain, and all have median walls, so the median stays too high.",
        "c": "A wall would then fail, but it is still one motion on a building with no "
        "unusually weak story. The medians from the runs at 35 m/s² were too high as well.",
        "d": "That includes the failure chain, lets any story be the weak one, and averages "
        "over the motions. It costs about a hundred runs.",
    }
    return Judgment("d", reasons)
