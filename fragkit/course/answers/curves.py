"""The answers of lessons 04 to 06."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from fragkit.course.answers.registry import Answer, exercise
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.ida import fit_ida
from fragkit.methods.pdem import PdemResult
from fragkit.risk.convolution import Risk, convolve

# Lesson 04


@exercise
def five_percent(curve: Lognormal) -> Answer:
    right = curve.quantile(0.05)
    slips = {
        "That is where the curve reaches 95%.": curve.quantile(0.95),
        "β is a deviation of the logarithm, so it acts through exp().": (
            curve.median * (1 + ndtri(0.05) * curve.beta)
        ),
    }
    return Answer(right, slips, "Safety is decided in this lower tail, where data are few.")


@exercise
def uncertain_limit(sigma: float, c: float) -> Answer:
    both = np.hypot(sigma, 0.3)
    slips = {
        "Independent scatters add as squares.": (sigma + 0.3) / c,
        "That is a scatter of demand. Divide it by the slope c.": both,
        "The limit is a displacement too, so add it before dividing by c.": np.hypot(
            sigma / c, 0.3
        ),
    }
    return Answer(both / c, slips, "fit_cloud does this when it is given beta_capacity.")


@exercise
def median_capacity(tests: list[float]) -> Answer:
    slips = {
        "That is the mean. The lognormal median is exp(mean of the logarithms).": np.mean(tests),
        "That is the middle test. The fitted median uses them all.": np.median(tests),
        "That is the mean of the logarithms. Take its exponential.": np.log(tests).mean(),
    }
    return Answer(fit_ida(tests).median, slips, "It lies below the mean, as it always will.")


# Lesson 05


@exercise
def return_period() -> Answer:
    slips = {
        "That treats the probability as a rate. Use -ln(1 - p).": 50 / 0.2,
        "That is the annual rate. Take its reciprocal.": -np.log(0.8) / 50,
    }
    return Answer(-50 / np.log(0.8), slips, "The same sum turns 10% in 50 years into 475 years.")


@exercise
def closed_form(curve: Lognormal, k0: float, k: float) -> Answer:
    at_median = k0 * curve.median**-k
    slips = {
        "That is the hazard at the median. The factor for β is missing.": at_median,
        "The exponent is k²β²/2: the half is missing.": at_median * np.exp((k * curve.beta) ** 2),
    }
    right = at_median * np.exp((k * curve.beta) ** 2 / 2)
    return Answer(right, slips, "Real hazard curves bend downward, so this tends to overestimate.")


@exercise
def retrofit_target(risk: Risk) -> Answer:
    curve = risk.curve
    assert isinstance(curve, Lognormal)
    factors = np.geomspace(1, 3, 40)
    rates = [
        convolve(replace(curve, median=curve.median * f), risk.hazard).annual_rate for f in factors
    ]
    right = float(np.interp(np.log(3), np.log(risk.annual_rate / np.array(rates)), factors))
    slips = {"Hazard falls much faster than 1 / PGA, so less than that is enough.": 3.0}
    return Answer(right, slips, "A modest gain in capacity buys a large cut in risk.", 0.02)


# Lesson 06


@exercise
def parts_of_a_step(result: PdemResult, speed: float, dt: float) -> Answer:
    courant = speed * dt / (result.x[1] - result.x[0])
    slips = {
        "The cells span twice the limit, from one wall to the other.": np.ceil(2 * courant),
        "Round up: each part must cross one cell at most.": np.ceil(courant) - 1,
    }
    return Answer(np.ceil(courant), slips, "So a finer grid costs more steps too.", 1e-6)


@exercise
def total_probability(result: PdemResult) -> Answer:
    right = result.probabilities @ result.curve.probability
    slips = {
        "The levels are not equally likely. Weight each by its probability.": (
            result.curve.probability.mean()
        ),
        "That is the reliability, the probability of surviving.": 1 - right,
    }
    return Answer(float(right), slips, "It is 1 - R at the end of the record.")


@exercise
def records_needed() -> Answer:
    slips = {"The error is a square root, so square both sides.": 0.25 / 0.02}
    return Answer(0.25 / 0.02**2, slips, "No number of levels or of cells can replace them.")
