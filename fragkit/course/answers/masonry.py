"""The answers of lesson 10."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from fragkit._checks import Floats
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.studies.typologies import TypologyStudy
from fragkit.units import G


@exercise
def stiffness_lost() -> Answer:
    slips = {
        "That is the fraction of the stiffness that is left. How much is lost?": 0.49,
        "Square what is left of the frequency, not the EFDO.": 0.09,
    }
    return Answer(0.51, slips, "So at moderate damage, about half of the stiffness is lost.")


@exercise
def beta_of_a_known_building(study: TypologyStudy) -> Answer:
    records, interaction = study.dispersion.iloc[-1][["records", "interaction"]]
    slips = {
        "The interaction remains too: it changes from record to record.": records,
        "Dispersions add as squares.": records + interaction,
    }
    right = float(np.hypot(records, interaction))
    return Answer(right, slips, "That is the dispersion of a typical gray curve.")


@exercise
def pga_of_an_old_report(study: TypologyStudy) -> Answer:
    estimate = study.infer_pga([12, 10, 18]).estimate
    slips = {
        "The undamaged buildings come first.": study.infer_pga([18, 10, 12]).estimate / G,
        "That is in m/s². Divide by g.": estimate,
    }
    return Answer(estimate / G, slips, "Always give its confidence interval too.")


def _interval(
    fraction: float, median: float, own: float, common: float, level: float = 0.9
) -> Floats:
    record_term = common * ndtri((1 + level) / 2) * np.array([-1, 1])
    return median * np.exp(own * ndtri(fraction) + record_term)


def _random_town(rng: np.random.Generator, _size: int) -> Floats:
    return rng.uniform([0.01, 0.2, 0.1, 0.05], [0.99, 8, 0.7, 0.5])


@exercise
def interval_of_an_endless_town() -> Build:
    towns = [
        (0.5, 4.0, 0.4, 0.15),
        (0.5, 4.0, 0.4, 0.0),
        (0.2, 4.0, 0.4, 0.15),
        (0.9, 2.5, 0.3, 0.25),
        (0.001, 1.0, 0.2, 0.4),
        (0.999, 0.3, 0.5, 0.1),
    ]
    slips: dict[str, Any] = {
        "Only beta_own acts within one town. beta_record sets the ends of the interval.": (
            lambda fraction, median, own, common: _interval(
                fraction, median, np.hypot(own, common), common
            )
        ),
        "That is one standard deviation each way, or 68%. For 90%, use Φ⁻¹(0.95).": (
            partial(_interval, level=0.682689)
        ),
        "That is the 80% interval. For 90%, leave 5% out at each end.": (
            partial(_interval, level=0.8)
        ),
        "More damage means stronger shaking. Check the sign of the term with the fraction.": (
            lambda fraction, median, own, common: _interval(1 - fraction, median, own, common)
        ),
    }
    trials = trials_of("fraction median beta_own beta_record", towns, _random_town)
    return Build(_interval, trials, slips, "No survey of one town can give a narrower interval.")


@exercise
def narrower_interval() -> Judgment:
    reasons = {
        "a": "More buildings average their own parts, but with 200 those have almost canceled "
        "already. The record part is common to them all, and remains.",
        "b": "The width that remains is record-to-record variability. An IM that predicts the "
        "damage better makes it smaller, though you then learn that IM, and not the PGA.",
        "c": "Tests reduce the building parts, but with 200 buildings those have almost "
        "canceled. They cannot distinguish a severe record from a higher PGA.",
        "d": "That measures how much the records differ, and does not make them differ less. "
        "As in lesson 04, more records narrow the confidence band, but do not reduce β.",
    }
    return Judgment("b", reasons)
