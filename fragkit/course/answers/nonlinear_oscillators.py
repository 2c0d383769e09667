"""The answers of lesson 03."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.analysis.analyze import analyze
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.motions.records import Record
from fragkit.motions.spectra import spectrum
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.coulomb import Coulomb
from fragkit.units import G


@exercise
def yield_displacement(period: float) -> Answer:
    slips = {
        "That uses 1/T where ω = 2π/T belongs.": 0.2 * G * period**2,
        "The strength per unit mass is 0.2 g, and not 0.2.": 0.2 * (period / (2 * np.pi)) ** 2,
    }
    right = 0.2 * G * (period / (2 * np.pi)) ** 2
    return Answer(right, slips, "The strength and the period determine it.")


@exercise
def ductility_demand(record: Record, period: float) -> Answer:
    u_y = yield_displacement(period).right
    peak = analyze(Bilinear(period, 0.05, u_y), record)["displacement"][0]
    slips = {
        "That is the peak in m. Divide it by the yield displacement.": peak,
        "That is R, from the linear peak. Run the oscillator that yields.": (
            spectrum(record, period).sd[0] / u_y
        ),
    }
    return Answer(peak / u_y, slips, "The ductility capacity must be at least this.")


@exercise
def swings_to_rest(slider: Coulomb, start: float) -> Answer:
    dead_zone = slider.friction * G / slider.omega**2
    swings = np.ceil((start - dead_zone) / (2 * dead_zone))
    slips = {
        "That counts whole cycles. A swing is half of one.": np.ceil(swings / 2),
        "Round up: the last swing starts outside the zone where the mass sticks.": swings - 1,
        "Each swing ends nearer to the center by twice μ_f g / ω².": np.ceil(start / dead_zone) - 1,
        "One too many. Friction holds the deck anywhere within u_s of the center.": swings + 1,
    }
    return Answer(swings, slips, "With viscous damping it would never quite stop.", 1e-6)


def _slides(path: list[float], u_y: float) -> Floats:
    """How far the block of an elastoplastic spring moves on each part of `path`, with its sign."""
    block = [0.0]
    for u in path:
        block.append(np.clip(block[-1], u - u_y, u + u_y))
    return np.diff(block)


def _work(moves: Floats, omega: float, u_y: float) -> float:
    return float(omega**2 * u_y * np.abs(moves).sum())


def _random_path(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    u_y = rng.uniform(0.005, 0.05)
    return u_y * rng.uniform(-4, 4, size), rng.uniform(2, 30), u_y


@exercise
def dissipated_energy() -> Build:
    paths = [
        [0, 0.05],
        [0, 0.01, -0.015],
        [0, 0.05, -0.05],
        [0, 0.05, 0.02, 0.06],
        [0.05],
        [0.02, -0.02],
        [-0.03, -0.05, -0.05, 0],
    ]
    trials = trials_of("path omega u_y", [(path, 10, 0.02) for path in paths], _random_path)
    slips: dict[str, Any] = {
        "That is the distance that the block slid. Multiply it by the strength, ω² u_y.": (
            lambda u, omega, u_y: np.abs(_slides(u, u_y)).sum()
        ),
        "That counts the whole displacement. The spring returns its energy: count only slides.": (
            lambda u, omega, u_y: _work(np.diff(u), omega, u_y)
        ),
        "A slide back dissipates energy too. Add the absolute value of each slide.": (
            lambda u, omega, u_y: omega**2 * u_y * _slides(u, u_y).sum()
        ),
        "That uses only the block's last position. Add every slide on the way.": (
            lambda u, omega, u_y: _work(_slides(u, u_y).sum(), omega, u_y)
        ),
        "That block has no memory. It must stay where it is until the stretch reaches u_y.": (
            lambda u, omega, u_y: _work(np.diff(u - np.clip(u, -u_y, u_y)), omega, u_y)
        ),
        "The spring starts at 0, and not at the first displacement. That first move counts too.": (
            lambda u, omega, u_y: _work(_slides(np.subtract(u, u[0]).tolist(), u_y), omega, u_y)
        ),
    }
    remark = "Try it on run.displacement. Lesson 08 makes an EDP from this energy."
    return Build(lambda u, omega, u_y: _work(_slides(u, u_y), omega, u_y), trials, slips, remark)


@exercise
def which_is_in_danger() -> Judgment:
    reasons = {
        "a": "At 0.1 s the equal displacement rule fails, and most records demand more than 7. "
        "A stiff structure needs strength, since ductility alone will not save it.",
        "b": "The frame does move further, but its yield displacement is larger in the same "
        "proportion. Its ductility demand is near 4, and only a severe record takes it past 7.",
        "c": "That is the equal displacement rule. It holds on average for the frame, but not "
        "at a period as short as the low building's.",
        "d": "Neither ever feels that load, since yielding limits the force. What matters is "
        "the ductility that follows, and that depends on the period.",
    }
    return Judgment("a", reasons)
