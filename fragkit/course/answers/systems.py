"""The answers of lessons 09 to 11."""

import numpy as np

from fragkit.course.answers.registry import Answer, exercise
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.model import FragilityModel
from fragkit.fragility.systems import parallel
from fragkit.methods.typology_study import TypologyStudy
from fragkit.motions.records import Suite
from fragkit.risk.convolution import convolve
from fragkit.risk.hazard import Hazard
from fragkit.units import G

# Lesson 09


@exercise
def hclpf_by_hand() -> Answer:
    slips = {
        "The two betas add here, not their squares.": 1.2 * np.exp(-1.645 * np.hypot(0.25, 0.35))
    }
    return Answer(
        1.2 * np.exp(-1.645 * 0.6), slips, "It is little more than a third of the median."
    )


@exercise
def independent_stories() -> Answer:
    slips = {
        "A story needs both walls to fail, so square 0.2 first.": 1 - 0.8**6,
        "Probabilities of a union do not simply add.": 6 * 0.04,
    }
    return Answer(
        1 - 0.96**6, slips, "The fully dependent rule gives 0.2, close by a lucky balance."
    )


@exercise
def two_pumps() -> Answer:
    pump = Lognormal(1.0, 0.4)
    slips = {"That is for independent pumps.": pump(0.5) ** 2, "That is one pump alone.": pump(0.5)}
    remark = "That is about nine times what independence would promise."
    return Answer(parallel([pump, pump], 0.7)(0.5), slips, remark)


# Lesson 10


@exercise
def stiffness_lost() -> Answer:
    slips = {
        "That is what is left.": 0.49,
        "Square what is left of the frequency, not the drop.": 0.09,
    }
    return Answer(0.51, slips, "So moderate damage is half the stiffness.")


@exercise
def beta_of_a_known_building(study: TypologyStudy) -> Answer:
    split = study.dispersion.iloc[-1]
    slips = {
        "The interaction stays too: it is this building's own luck with a record.": split[
            "records"
        ],
        "Deviations add as squares.": split["records"] + split["interaction"],
    }
    right = float(np.hypot(split["records"], split["interaction"]))
    return Answer(right, slips, "That is the slope of a typical gray curve.")


@exercise
def pga_of_an_old_report(study: TypologyStudy) -> Answer:
    slips = {"The undamaged buildings come first.": study.infer_pga([18, 10, 12]).estimate / G}
    return Answer(study.infer_pga([12, 10, 18]).estimate / G, slips, "Quote its interval with it.")


# Lesson 11


@exercise
def largest_pga(suite: Suite) -> Answer:
    return Answer(
        max(record.pga for record in suite) / G, {}, "Is that what the file's header says?"
    )


@exercise
def median_from_nrml() -> Answer:
    slips = {"That is the mean.": 0.6, "0.40 is the deviation in g, not β.": 0.6 * np.exp(-0.08)}
    return Answer(
        0.6 / np.sqrt(1 + (0.4 / 0.6) ** 2), slips, "The median is a sixth below the mean."
    )


@exercise
def chance_in_thirty_years(model: FragilityModel, hazard: Hazard) -> Answer:
    risk = convolve(model[-1], hazard)
    slips = {
        "That is the annual rate.": risk.annual_rate,
        "That is for 50 years.": risk.probability(50),
    }
    return Answer(risk.probability(30), slips, "A report gives this with its interval.")
