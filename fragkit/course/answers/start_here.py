"""The answers of lesson 00."""

from fragkit.analysis.demands import Demands
from fragkit.cases import example_hazard
from fragkit.course.answers.registry import Answer, Judgment, exercise
from fragkit.fragility.curves import Lognormal
from fragkit.risk.convolution import convolve
from fragkit.risk.hazard import Hazard
from fragkit.units import G


@exercise
def read_the_curve(curve: Lognormal) -> Answer:
    slips = {
        "The curve is in m/s², and it was given a number in g.": curve(0.5),
        "That is the printed value for 0.5 m/s². Convert 0.5 g to m/s² first.": 0.0,
    }
    return Answer(curve(0.5 * G), slips, "Always give a curve the IM in the curve's own unit.")


@exercise
def other_site(curve: Lognormal, hazard: Hazard) -> Answer:
    risk = convolve(curve, hazard)
    slips = {
        "That is the annual rate. The return period is 1 divided by it.": risk.annual_rate,
        "That is for the site with moderate hazard. Use the other hazard curve.": (
            convolve(curve, example_hazard("moderate")).return_period
        ),
    }
    return Answer(risk.return_period, slips, "The same pier has another risk at another site.")


@exercise
def count_failures(runs: Demands, limit: float) -> Answer:
    fraction = (runs["displacement"] >= limit).mean()
    slips = {
        "That is the fraction that stays below the threshold.": 1 - fraction,
        "That is the count. Divide it by the number of runs.": fraction * len(runs),
    }
    return Answer(fraction, slips, "Every fragility curve starts from counts like this one.")


@exercise
def what_a_fragility_says() -> Judgment:
    reasons = {
        "a": "That would be a risk. It also needs the hazard: how often such shaking comes.",
        "b": "A fragility is a conditional probability: it holds given the IM, at any site.",
        "c": "That would be a loss. A fragility says how likely damage is, not what it costs.",
    }
    return Judgment("b", reasons)
