"""The answer to each exercise, and what the likely slips would give."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from fragkit.analysis.analyze import analyze
from fragkit.analysis.demands import Demands
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.ida import fit_ida
from fragkit.methods.pdem import PdemResult
from fragkit.motions.as00 import Scenario
from fragkit.motions.intensity import intensity
from fragkit.motions.records import Record, Suite
from fragkit.motions.spectra import spectrum
from fragkit.risk.convolution import Risk, convolve
from fragkit.risk.hazard import Hazard
from fragkit.structures.bilinear import Bilinear
from fragkit.structures.coulomb import Coulomb
from fragkit.structures.linear import Linear
from fragkit.units import G


@dataclass(frozen=True)
class Answer:
    right: float
    slips: dict[str, float]
    remark: str
    tolerance: float = 0.01


ANSWERS: dict[str, Callable[..., Answer]] = {}


def _exercise(function: Callable[..., Answer]) -> Callable[..., Answer]:
    ANSWERS[function.__name__] = function
    return function


# Lesson 00


@_exercise
def read_the_curve(curve: Lognormal) -> Answer:
    slips = {"The curve is in m/s², and it was given a number in g.": curve(0.5)}
    return Answer(curve(0.5 * G), slips, "A curve's numbers are always in its measure's unit.")


@_exercise
def other_site(curve: Lognormal, hazard: Hazard) -> Answer:
    risk = convolve(curve, hazard)
    slips = {"That is the annual rate. The return period is its reciprocal.": risk.annual_rate}
    return Answer(risk.return_period, slips, "The same pier runs a far greater risk there.")


@_exercise
def count_failures(runs: Demands, limit: float) -> Answer:
    share = (runs["displacement"] >= limit).mean()
    slips = {
        "That is the share that stays below the limit.": 1 - share,
        "That is the count. Divide it by the number of runs.": share * len(runs),
    }
    return Answer(share, slips, "Every fragility curve starts from counts like this one.")


# Lesson 01


@_exercise
def heavier_deck(pier: Linear) -> Answer:
    slips = {
        "The period goes with the square root of the mass.": 1.5 * pier.period,
        "More mass makes the period longer, not shorter.": pier.period / np.sqrt(1.5),
        "That is the frequency in Hz.": 1 / (np.sqrt(1.5) * pier.period),
    }
    return Answer(np.sqrt(1.5) * pier.period, slips, "Half as much mass again adds only 22%.")


@_exercise
def longest_stable_step(period: float) -> Answer:
    slips = {
        "That is the limit for β = 0, central difference.": period / np.pi,
        "That is the step over the period. Multiply by the period.": np.sqrt(3) / np.pi,
    }
    return Answer(np.sqrt(3) / np.pi * period, slips, "The stiffest mode sets the step for all.")


@_exercise
def base_shear(pier: Linear, record: Record, mass: float) -> Answer:
    sa = spectrum(record, pier.period, pier.damping).psa[0]
    slips = {
        "That is mass times PGA. The pier is not rigid: use SA.": mass * record.pga / 1000,
        "That is in N, and the question asks for kN.": mass * sa,
    }
    return Answer(mass * sa / 1000, slips, "One spectral ordinate replaces the whole history.")


# Lesson 02


@_exercise
def one_more_magnitude() -> Answer:
    small, large = (Scenario(m, 20).fourier_amplitude([0.1, 10]) for m in (6, 7))
    ratio = large / small
    slips = {
        "That is the ratio at 10 Hz.": ratio[1],
        "That ratio is upside down.": 1 / ratio[0],
        "That is the ratio of the moments, which holds only far below the corner.": 10**1.5,
    }
    return Answer(ratio[0], slips, f"At 10 Hz the ratio is only {ratio[1]:.1f}.")


@_exercise
def scale_to_arias(record: Record) -> Answer:
    ratio = 3 / intensity(record, "Arias")
    slips = {"Arias intensity goes with the square of the factor.": ratio}
    return Answer(np.sqrt(ratio), slips, "PGA, PGV, SA and CAV would go with the factor itself.")


@_exercise
def spread_of_sa(suite: Suite) -> Answer:
    sa = intensity(suite, "SA(1.0)")
    ratio = sa / intensity(suite, "PGA")
    slips = {
        "Take the logarithm before the standard deviation.": ratio.std(),
        "That is the spread of SA itself. Divide by PGA first.": np.log(sa).std(),
        "Use the natural logarithm.": np.log10(ratio).std(),
    }
    remark = "This is the beta, in terms of PGA, of a linear structure with a period of 1 s."
    return Answer(np.log(ratio).std(), slips, remark, tolerance=0.02)


# Lesson 03


@_exercise
def yield_displacement(period: float) -> Answer:
    slips = {"That uses 1/T where ω = 2π/T belongs.": 0.2 * G * period**2}
    return Answer(0.2 * G * (period / (2 * np.pi)) ** 2, slips, "Strength and period fix it.")


@_exercise
def ductility_demand(record: Record, period: float) -> Answer:
    u_y = yield_displacement(period).right
    peak = analyze(Bilinear(period, 0.05, u_y), record)["displacement"][0]
    slips = {
        "That is the peak in m. Divide it by the yield displacement.": peak,
        "That is R, from the linear peak. Run the oscillator that yields.": (
            spectrum(record, period).sd[0] / u_y
        ),
    }
    return Answer(peak / u_y, slips, "The detailing has to supply at least this much.")


@_exercise
def swings_to_rest(slider: Coulomb, start: float) -> Answer:
    dead_zone = slider.friction * G / slider.omega**2
    swings = np.ceil((start - dead_zone) / (2 * dead_zone))
    slips = {
        "That counts whole cycles. A swing is half of one.": np.ceil(swings / 2),
        "Round up: the last swing starts outside the zone where the mass sticks.": swings - 1,
    }
    return Answer(swings, slips, "With viscous damping it would never quite stop.", 1e-6)


# Lesson 04


@_exercise
def five_percent(curve: Lognormal) -> Answer:
    right = curve.quantile(0.05)
    slips = {
        "That is where the curve reaches 95%.": curve.quantile(0.95),
        "β is a deviation of the logarithm, so it acts through exp().": (
            curve.median * (1 + ndtri(0.05) * curve.beta)
        ),
    }
    return Answer(right, slips, "Safety is decided in this lower tail, where data are few.")


@_exercise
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


@_exercise
def median_capacity(tests: list[float]) -> Answer:
    slips = {
        "That is the mean. The lognormal median is exp(mean of the logarithms).": np.mean(tests),
        "That is the middle test. The fitted median uses them all.": np.median(tests),
        "That is the mean of the logarithms. Take its exponential.": np.log(tests).mean(),
    }
    return Answer(fit_ida(tests).median, slips, "It lies below the mean, as it always will.")


# Lesson 05


@_exercise
def return_period() -> Answer:
    slips = {
        "That treats the probability as a rate. Use -ln(1 - p).": 50 / 0.2,
        "That is the annual rate. Take its reciprocal.": -np.log(0.8) / 50,
    }
    return Answer(-50 / np.log(0.8), slips, "The same sum turns 10% in 50 years into 475 years.")


@_exercise
def closed_form(curve: Lognormal, k0: float, k: float) -> Answer:
    at_median = k0 * curve.median**-k
    slips = {
        "That is the hazard at the median. The factor for β is missing.": at_median,
        "The exponent is k²β²/2: the half is missing.": at_median * np.exp((k * curve.beta) ** 2),
    }
    right = at_median * np.exp((k * curve.beta) ** 2 / 2)
    return Answer(right, slips, "Real hazard curves bend downward, so this tends to overestimate.")


@_exercise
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


@_exercise
def parts_of_a_step(result: PdemResult, speed: float, dt: float) -> Answer:
    courant = speed * dt / (result.x[1] - result.x[0])
    slips = {
        "The cells span twice the limit, from one wall to the other.": np.ceil(2 * courant),
        "Round up: each part must cross one cell at most.": np.ceil(courant) - 1,
    }
    return Answer(np.ceil(courant), slips, "So a finer grid costs more steps too.", 1e-6)


@_exercise
def total_probability(result: PdemResult) -> Answer:
    right = result.probabilities @ result.curve.probability
    slips = {
        "The levels are not equally likely. Weight each by its probability.": (
            result.curve.probability.mean()
        ),
        "That is the reliability, the probability of surviving.": 1 - right,
    }
    return Answer(float(right), slips, "It is 1 - R at the end of the record.")


@_exercise
def records_needed() -> Answer:
    slips = {"The error is a square root, so square both sides.": 0.25 / 0.02}
    return Answer(0.25 / 0.02**2, slips, "No number of levels or of cells can replace them.")
