"""The answers of lessons 00 to 03."""

import numpy as np

from fragkit.analysis.analyze import analyze
from fragkit.analysis.demands import Demands
from fragkit.course.answers.registry import Answer, exercise
from fragkit.fragility.curves import Lognormal
from fragkit.motions.as00 import Scenario
from fragkit.motions.intensity import intensity
from fragkit.motions.records import Record, Suite
from fragkit.motions.spectra import spectrum
from fragkit.risk.convolution import convolve
from fragkit.risk.hazard import Hazard
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.coulomb import Coulomb
from fragkit.structures.oscillators.linear import Linear
from fragkit.units import G

# Lesson 00


@exercise
def read_the_curve(curve: Lognormal) -> Answer:
    slips = {"The curve is in m/s², and it was given a number in g.": curve(0.5)}
    return Answer(curve(0.5 * G), slips, "A curve's numbers are always in its measure's unit.")


@exercise
def other_site(curve: Lognormal, hazard: Hazard) -> Answer:
    risk = convolve(curve, hazard)
    slips = {"That is the annual rate. The return period is its reciprocal.": risk.annual_rate}
    return Answer(risk.return_period, slips, "The same pier runs a far greater risk there.")


@exercise
def count_failures(runs: Demands, limit: float) -> Answer:
    share = (runs["displacement"] >= limit).mean()
    slips = {
        "That is the share that stays below the limit.": 1 - share,
        "That is the count. Divide it by the number of runs.": share * len(runs),
    }
    return Answer(share, slips, "Every fragility curve starts from counts like this one.")


# Lesson 01


@exercise
def heavier_deck(pier: Linear) -> Answer:
    slips = {
        "The period goes with the square root of the mass.": 1.5 * pier.period,
        "More mass makes the period longer, not shorter.": pier.period / np.sqrt(1.5),
        "That is the frequency in Hz.": 1 / (np.sqrt(1.5) * pier.period),
    }
    return Answer(np.sqrt(1.5) * pier.period, slips, "Half as much mass again adds only 22%.")


@exercise
def longest_stable_step(period: float) -> Answer:
    slips = {
        "That is the limit for β = 0, central difference.": period / np.pi,
        "That is the step over the period. Multiply by the period.": np.sqrt(3) / np.pi,
    }
    return Answer(np.sqrt(3) / np.pi * period, slips, "The stiffest mode sets the step for all.")


@exercise
def base_shear(pier: Linear, record: Record, mass: float) -> Answer:
    sa = spectrum(record, pier.period, pier.damping).psa[0]
    slips = {
        "That is mass times PGA. The pier is not rigid: use SA.": mass * record.pga / 1000,
        "That is in N, and the question asks for kN.": mass * sa,
    }
    return Answer(mass * sa / 1000, slips, "One spectral ordinate replaces the whole history.")


# Lesson 02


@exercise
def one_more_magnitude() -> Answer:
    small, large = (Scenario(m, 20).fourier_amplitude([0.1, 10]) for m in (6, 7))
    ratio = large / small
    slips = {
        "That is the ratio at 10 Hz.": ratio[1],
        "That ratio is upside down.": 1 / ratio[0],
        "That is the ratio of the moments, which holds only far below the corner.": 10**1.5,
    }
    return Answer(ratio[0], slips, f"At 10 Hz the ratio is only {ratio[1]:.1f}.")


@exercise
def scale_to_arias(record: Record) -> Answer:
    ratio = 3 / intensity(record, "Arias")
    slips = {"Arias intensity goes with the square of the factor.": ratio}
    return Answer(np.sqrt(ratio), slips, "PGA, PGV, SA and CAV would go with the factor itself.")


@exercise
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


@exercise
def yield_displacement(period: float) -> Answer:
    slips = {"That uses 1/T where ω = 2π/T belongs.": 0.2 * G * period**2}
    return Answer(0.2 * G * (period / (2 * np.pi)) ** 2, slips, "Strength and period fix it.")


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
    return Answer(peak / u_y, slips, "The detailing has to supply at least this much.")


@exercise
def swings_to_rest(slider: Coulomb, start: float) -> Answer:
    dead_zone = slider.friction * G / slider.omega**2
    swings = np.ceil((start - dead_zone) / (2 * dead_zone))
    slips = {
        "That counts whole cycles. A swing is half of one.": np.ceil(swings / 2),
        "Round up: the last swing starts outside the zone where the mass sticks.": swings - 1,
    }
    return Answer(swings, slips, "With viscous damping it would never quite stop.", 1e-6)
