"""The answers of lesson 11."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.fragility.model import FragilityModel
from fragkit.motions.records import Suite
from fragkit.risk.convolution import convolve
from fragkit.risk.hazard import Hazard
from fragkit.units import G


@exercise
def largest_pga(suite: Suite) -> Answer:
    largest = max(record.pga for record in suite)
    slips = {"That is in m/s². Divide it by g, which is 9.81 m/s².": largest}
    return Answer(largest / G, slips, "Compare it with the peak that the database lists.")


@exercise
def median_from_nrml(mean: float = 0.6, deviation: float = 0.4) -> Answer:
    ratio = np.sqrt(1 + (deviation / mean) ** 2)
    slips = {
        "That is the mean.": mean,
        f"{deviation:.2f} is the standard deviation in g, and not β.": mean
        * np.exp(-(deviation**2) / 2),
        "The mean is the median times exp(β²/2). You have omitted the half.": mean / ratio**2,
    }
    return Answer(mean / ratio, slips, f"The median is {1 - 1 / ratio:.0%} below the mean.")


@exercise
def chance_in_thirty_years(model: FragilityModel, hazard: Hazard) -> Answer:
    risk = convolve(model[-1], hazard)
    slips = {
        "That is the MAFE, a rate for one year.": risk.annual_rate,
        "That is for 50 years.": risk.probability(50),
        "That is the expected number of times, n. The probability is 1 - exp(-n).": (
            30 * risk.annual_rate
        ),
    }
    return Answer(risk.probability(30), slips, "A report gives this with its confidence interval.")


def _design_level(levels: list[float], rates: Any, return_period: float) -> float:
    """Between two levels, a hazard curve is straight on logarithmic axes."""
    return float(np.exp(np.interp(np.log(return_period), -np.log(rates), np.log(levels))))


def _rates(poes: list[float], years: float) -> Any:
    return -np.log1p(-np.array(poes)) / years


def _random_hazard(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """The return period lies inside the curve, since the question says nothing of beyond it."""
    levels = 0.01 * np.cumprod(rng.uniform(1.2, 2.5, size + 1))
    years = rng.choice([1, 30, 50, 100])
    rates = 3 / years * np.cumprod(rng.uniform(0.2, 0.7, size + 1))
    rate = np.interp(rng.integers(size) + rng.uniform(0.15, 0.85), range(size + 1), rates)
    return levels, -np.expm1(-rates * years), years, 1 / rate


@exercise
def level_from_poes() -> Build:
    levels, poes = [0.1, 0.2, 0.4, 0.8], [0.8, 0.4, 0.1, 0.001]
    cases = [
        (levels, poes, 50, 474.6),
        (levels, poes, 50, 50),
        (levels, poes, 50, 2475),
        (levels, [0.02, 5e-3, 8e-4, 1e-4], 1, 475),
        ([0.1, 0.3, 0.4, 1.5], poes, 30, 100),
        ([1, 5], [0.999, 0.01], 100, 1000),
    ]
    slips: dict[str, Callable[..., Any]] = {
        "PoE / years is the rate only while the PoE is small. Use -ln(1 - p) / years.": (
            lambda a, p, years, period: _design_level(a, np.divide(p, years), period)
        ),
        "Those are PoEs, and not annual rates. Convert them first.": (
            lambda a, p, years, period: _design_level(a, p, period)
        ),
        "That is a straight line on linear axes. Interpolate between the logarithms.": (
            lambda a, p, years, period: np.interp(1 / period, _rates(p, years)[::-1], a[::-1])
        ),
        "np.interp needs xs that rise, and the rates fall. Reverse both lists.": (
            lambda a, p, years, period: np.exp(
                np.interp(-np.log(period), np.log(_rates(p, years)), np.log(a))
            )
        ),
        "That takes the investigation time as 50 years. Use the years that are given.": (
            lambda a, p, years, period: _design_level(a, _rates(p, 50), period)
        ),
    }
    return Build(
        lambda a, p, years, period: _design_level(a, _rates(p, years), period),
        trials_of("levels poes years return_period", cases, _random_hazard),
        slips,
        "hazard.im_at does the same. You can now check any hazard file against a code's map.",
    )


@exercise
def which_reading() -> Judgment:
    reasons = {
        "a": "A run that never started is not a collapse. Those twelve would put false "
        "collapses at weak shaking, and make the frame look weaker than it is.",
        "b": "That removes the false collapses, and the eighteen real ones with them. Those "
        "are the worst outcomes, so the frame would look stronger than it is.",
        "c": "An invented EDP is treated as a computed one. In a cloud it distorts the "
        "regression, and the twelve runs that never started still count as failures.",
        "d": "The blanks mean two things, and only the log can separate them. A run that "
        "never started says nothing about the frame. Deleting a collapse would hide a failure.",
    }
    return Judgment("d", reasons)
