"""The answers of lesson 02."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.motions.as00 import Scenario
from fragkit.motions.intensity import intensity
from fragkit.motions.records import Record, Suite


@exercise
def one_more_magnitude() -> Answer:
    small, large = (Scenario(m, 20).fourier_amplitude([0.1, 10]) for m in (6, 7))
    ratio = large / small
    sources = Scenario(7, 20).source(0.1) / Scenario(6, 20).source(0.1)
    slips = {
        "That is the ratio at 10 Hz.": ratio[1],
        "That is the inverse. Divide the larger amplitude by the smaller.": 1 / ratio[0],
        "That is the ratio of the sources alone. The path factor changes too.": sources,
        "That ratio of the moments applies only far below the corner frequency.": 10**1.5,
        "The amplitude grows 32 times only far below the corner frequency.": 32,
    }
    return Answer(ratio[0], slips, f"At 10 Hz the ratio is only {ratio[1]:.1f}.")


@exercise
def scale_to_arias(record: Record) -> Answer:
    ratio = 3 / intensity(record, "Arias")
    slips = {"Arias intensity grows with the square of the factor.": ratio}
    return Answer(np.sqrt(ratio), slips, "PGA, PGV, SA and CAV grow with the factor itself.")


@exercise
def spread_of_sa(suite: Suite, period: float = 1.0) -> Answer:
    sa = intensity(suite, f"SA({period})")
    ratio = sa / intensity(suite, "PGA")
    slips = {
        "Take the logarithm before the standard deviation.": ratio.std(),
        "That is the dispersion of SA itself. Divide by PGA first.": np.log(sa).std(),
        "Use the natural logarithm.": np.log10(ratio).std(),
    }
    remark = f"With PGA as the IM, this is the β of a linear SDOF system with T = {period:g} s."
    return Answer(np.log(ratio).std(), slips, remark, tolerance=0.02)


def _time_between(weights: Floats, dt: float, first: float = 0.05, last: float = 0.95) -> float:
    """The time in which the running sum of `weights` grows between two fractions of its total."""
    running = np.cumsum(weights)
    return float(np.ptp(np.searchsorted(running / running[-1], [first, last])) * dt)


def _random_record(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """Long enough that a sample more or less at each end stays within the tolerance."""
    samples = rng.integers(1000, 1000 + 100 * size)
    envelope = np.interp(
        np.linspace(0, size, samples), range(size + 1), rng.uniform(1, 4, size + 1)
    )
    wave = rng.choice([-1, 1], samples) * rng.uniform(0.5, 1, samples)
    return 10 ** rng.uniform(-2, 0.5) * envelope * wave, rng.choice([0.005, 0.01, 0.02, 0.025])


@exercise
def significant_duration() -> Build:
    steady = np.resize([1.0, -1.0], 1000)
    cases = [
        (steady, 0.01),
        (np.r_[3 * steady, 0.5 * steady], 0.01),
        (np.r_[0 * steady, steady * np.linspace(2, 0, 1000)], 0.02),
        (np.r_[steady, 0 * steady, 2 * steady, 0 * steady], 0.005),  # The pause counts too.
        (np.r_[np.ones(500), np.full(500, 2)], 0.01),
        (np.r_[np.full(5, 4), steady], 0.01),  # It passes 5% within its first samples.
    ]
    trials = trials_of("ground dt", cases, _random_record, arrays=True)
    slips: dict[str, Any] = {
        "That is a number of samples. Multiply it by dt.": lambda a, dt: _time_between(a**2, 1),
        "That is the time at which the sum reaches 95%. Subtract the time of 5%.": (
            lambda a, dt: _time_between(a**2, dt, first=0)
        ),
        "That sums the absolute values, as CAV does. Sum the squares.": (
            lambda a, dt: _time_between(np.abs(a), dt)
        ),
        "That is 90% of the record's length. Use 5% and 95% of the sum of squares.": (
            lambda a, dt: 0.9 * len(a) * dt
        ),
    }
    remark = "Scaling does not change the duration, so you cannot scale a record to this IM."
    return Build(lambda a, dt: _time_between(a**2, dt), trials, slips, remark, 0.01)


@exercise
def which_measure() -> Judgment:
    reasons = {
        "a": "X is the most efficient, but its residuals vary with magnitude. Your records "
        "come from smaller earthquakes than the tower's, so its curve would be biased.",
        "b": "A large p-value proves nothing: it says that no trend was found, and a large "
        "dispersion hides trends. Y would also need about four times as many records as Z.",
        "c": "More records reduce the random error, but not the bias. More of the same small "
        "earthquakes would only make you more confident in the wrong curve.",
        "d": "Z shows no trend although its dispersion is small enough to reveal one. It needs "
        "only about a third more records than X. You should still look for larger earthquakes.",
    }
    return Judgment("d", reasons)
