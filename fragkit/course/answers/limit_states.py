"""The answers of lesson 08."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.structures.frames.results import HingeResponse


@exercise
def column_share_of_energy(run: HingeResponse) -> Answer:
    lowest = run.dissipated[:3, :, -1].sum()
    over_input = lowest / run.energy.input[-1]
    slips = {"You divided by the input energy. Divide by the plastic energy.": over_input}
    remark = "The frame has weak columns, so one story takes most of the damage."
    return Answer(float(lowest / run.energy.plastic[-1]), slips, remark)


@exercise
def room_left_for_cps() -> Answer:
    slips = {
        "That is (CPS / threshold) squared, times the threshold. Take the root first.": 0.008 * 0.4,
        "That is the fraction of the threshold. Multiply it by the threshold.": 0.4**0.5,
        "Only the CPS is raised to N. The PFA adds 0.6 to the sum.": 0.008 * 0.8,
    }
    return Answer(0.008 * 0.4**0.5, slips, "It fails with both EDPs under their thresholds.")


@exercise
def published_cps_probability() -> Answer:
    z = (-4.807 - np.log(0.008)) / 0.349
    slips = {"That is the probability of staying below the threshold.": ndtr(-z)}
    return Answer(float(ndtr(z)), slips, "The median there is very close to the threshold.")


def _rotations(
    path: Sequence[float], k1: float, k2: float, strength: float, remembers: bool = True
) -> list[float]:
    """One hinge's plastic rotation at the start, and after each displacement."""
    rotations = [0.0]
    for u in path:
        trial = k1 * u - (k2 * rotations[-1] if remembers else 0)
        excess = trial - np.clip(trial, -strength, strength)
        rotations.append(rotations[-1] + excess / k2)
    return rotations


def _hinge_energy(
    path: Sequence[float], k1: float, k2: float, strength: float, remembers: bool = True
) -> float:
    return float(strength * np.abs(np.diff(_rotations(path, k1, k2, strength, remembers))).sum())


def _energy_turning_one_way(path: Sequence[float], k1: float, k2: float, strength: float) -> float:
    rotation = 0.0
    for u in path:
        rotation += max(abs(k1 * u - k2 * rotation) - strength, 0) / k2
    return strength * rotation


def _random_hinge(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    k1, strength = rng.uniform(2000, 9000), rng.uniform(30, 120)
    return strength / k1 * rng.uniform(-4, 4, size), k1, k1 * rng.uniform(2, 5), strength


@exercise
def energy_of_a_hinge() -> Build:
    paths = [
        [0.03],
        [0.005, -0.008],
        [0.02, 0.03, 0.025],
        [0.03, -0.03, 0.01],
        [-0.03, -0.03, 0],
        [0, 0.0102],
    ]
    cases = [*((path, 6900, 25200, 70) for path in paths), ([0.4, -0.2, 1], 2, 4, 0.5)]
    trials = trials_of("displacements k1 k2 strength", cases, _random_hinge)
    slips: dict[str, Any] = {
        "The trial moment must allow for the rotation that the hinge has already: k1 u - k2 θ.": (
            partial(_hinge_energy, remembers=False)
        ),
        "Turning back undoes the rotation, but not the damage. Add the size of each turn.": (
            lambda u, k1, k2, strength: strength * abs(_rotations(u, k1, k2, strength)[-1])
        ),
        "A turn in either direction dissipates energy. Add the absolute value of each turn.": (
            lambda u, k1, k2, strength: strength * _rotations(u, k1, k2, strength)[-1]
        ),
        "A hinge yields both ways. Compare the size of the trial moment with the strength.": (
            lambda u, k1, k2, strength: strength * max(k1 * max(u) - strength, 0) / k2
        ),
        "The hinge turns in the direction of its moment, so θ must be able to fall.": (
            _energy_turning_one_way
        ),
    }
    return Build(_hinge_energy, trials, slips, "Divide by fy A ℓ, and you have this hinge's CPS.")


@exercise
def which_surface() -> Judgment:
    reasons = {
        "a": "The correlation says where the runs lie, and N says where failure begins. The "
        "same runs fit any N, so nothing in them can choose it.",
        "b": "The union is the least conservative of these rules. Its safe domain holds all "
        "the others, so any interaction raises the risk above it.",
        "c": "That agreement shows only that the PFA alone never causes failure. It "
        "may still add much to the sum, so that a smaller CPS is enough.",
        "d": "N is an assumption about how damage combines. The range shows the owner what "
        "depends on it, and whether tests to settle it would be worth their cost.",
    }
    return Judgment("d", reasons)
