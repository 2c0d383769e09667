"""The answers of lesson 01."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.motions.records import Record
from fragkit.motions.spectra import spectrum
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.oscillators.newmark import newmark


@exercise
def heavier_deck(pier: Linear) -> Answer:
    slips = {
        "The period grows with the square root of the mass.": 1.5 * pier.period,
        "More mass makes the period longer, not shorter.": pier.period / np.sqrt(1.5),
        "That is the frequency in Hz.": 1 / (np.sqrt(1.5) * pier.period),
    }
    return Answer(np.sqrt(1.5) * pier.period, slips, "A mass 50% larger adds only 22% to T.")


@exercise
def longest_stable_step(period: float) -> Answer:
    slips = {
        "That is the limit for β = 0, the central difference method.": period / np.pi,
        "That is the step divided by the period. Multiply by the period.": np.sqrt(3) / np.pi,
    }
    remark = "An MDOF system has many periods, and the shortest one sets this limit."
    return Answer(np.sqrt(3) / np.pi * period, slips, remark)


@exercise
def base_shear(pier: Linear, record: Record, mass: float) -> Answer:
    sa = spectrum(record, pier.period, pier.damping).psa[0]
    slips = {
        "That is mass times PGA. The pier is not rigid: use SA.": mass * record.pga / 1000,
        "That is mass times SD. The force is the mass times SA, which is ω² SD.": (
            mass * sa / pier.omega**2 / 1000
        ),
        "That is in N, and the question asks for kN.": mass * sa,
    }
    return Answer(mass * sa / 1000, slips, "One point of the spectrum replaces a whole run.")


def _sa(period: float, ground: Floats, dt: float) -> float:
    return float(spectrum(Record(ground, dt), period).psa[0])


def _sa_on_one_side(period: float, ground: Floats, dt: float) -> float:
    oscillator = Linear(period, 0.05)
    return oscillator.omega**2 * oscillator.respond(Record(ground, dt)).displacement.max()


def _sa_at_step(period: float, ground: Floats, dt: float, step: float) -> float:
    oscillator, times = Linear(period, 0.05), np.arange(len(ground)) * dt
    record = Record(np.interp(np.arange(0, times[-1], step), times, ground), step)
    return oscillator.omega**2 * newmark(oscillator, record).peak_displacement


def _sa_of_a_slowed_record(period: float, ground: Floats, dt: float) -> float:
    times = np.arange(len(ground)) * dt
    finer = np.interp(np.arange(0, times[-1], min(dt, period / 50)), times, ground)
    return _sa_at_step(period, finer, dt, dt)


def _random_shaking(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """A burst between two silences, so that the record's ends do not affect the peak."""
    dt = rng.choice([0.005, 0.01, 0.02])
    samples_a_period = 3 * 40 ** rng.random()
    times = np.arange(0, size + 1, 1 / samples_a_period)  # In periods.
    corners = np.linspace(0, size / 2, 2 * size + 1)
    burst = np.interp(times, corners, np.pad(rng.normal(0, 3, 2 * size - 1), 1))
    return samples_a_period * dt, np.pad(burst, (int(rng.integers(1, 100)), 0)), dt


@exercise
def accurate_sa() -> Build:
    pulse = np.interp(np.arange(76), [0, 10, 20], [0, 2, 0])
    resonant = np.pad(np.sin(2 * np.pi * np.arange(100) / 5), (0, 10))
    cases = [
        (1.0, -pulse, 0.02),
        (1.2, pulse, 0.02),
        (0.1, resonant, 0.02),
        (0.096, resonant, 0.02),  # Beside resonance, a small error in the period shows most.
        (0.042, np.pad(np.resize([1, -1], 40), 5), 0.02),
        (0.0018, [1, 0, 0], 0.02),  # No fixed number of parts of dt suits every period.
        (0.0013, [1, 0, 0], 0.02),
        (2.0, np.pad([5], (2, 200)), 0.01),  # A step that is longer than dt misses this spike.
        (1.0, np.pad([5], (0, 100)), 0.01),
    ]
    trials = trials_of("period ground dt", cases, _random_shaking, arrays=True)
    slips: dict[str, Any] = {
        "That is SD, the peak displacement in m. Multiply it by ω².": (
            lambda period, ground, dt: _sa(period, ground, dt) * (period / (2 * np.pi)) ** 2
        ),
        "Here the peak is negative. Take the absolute value first.": _sa_on_one_side,
        "That is at the record's own step, which gives too few steps a period. Interpolate the "
        "record to a shorter step, and give newmark that step too.": (
            lambda period, ground, dt: _sa_at_step(period, ground, dt, dt)
        ),
        "1/50 of this period is longer than dt, so samples of the record are skipped. Take "
        "the shorter of the two as the step.": (
            lambda period, ground, dt: _sa_at_step(period, ground, dt, period / 50)
        ),
        "The record is interpolated, but newmark still has the old dt. Give it the new step.": (
            _sa_of_a_slowed_record
        ),
    }
    return Build(_sa, trials, slips, "Call it at many periods, and you have a spectrum.", 0.02)


@exercise
def a_tidy_history() -> Judgment:
    reasons = {
        "a": "Stable means only that the cycles do not grow. At four steps a period the "
        "computed period is far too long, and the peak can be wrong by more than 30%.",
        "b": "Four steps a period are too few, and a history does not show its own error. "
        "When halving the step no longer changes the peak, the step is short enough.",
        "c": "It would be stable, since 0.25 is under 0.318, but still not accurate. The "
        "computed period would be too short instead of too long.",
        "d": "That adds damping which the cabinet does not have. It would lower the peak and "
        "make the cabinet look safer, while the error in the period would remain.",
    }
    return Judgment("b", reasons)
