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
        "That is the share of the stiffness that is left. How much is lost?": 0.49,
        "Square what is left of the frequency, not the drop.": 0.09,
    }
    return Answer(0.51, slips, "So moderate damage is half the stiffness.")


@exercise
def beta_of_a_known_building(study: TypologyStudy) -> Answer:
    records, interaction = study.dispersion.iloc[-1][["records", "interaction"]]
    slips = {
        "The interaction stays too: it is this building's own luck with a record.": records,
        "Deviations add as squares.": records + interaction,
    }
    right = float(np.hypot(records, interaction))
    return Answer(right, slips, "That is the slope of a typical gray curve.")


@exercise
def pga_of_an_old_report(study: TypologyStudy) -> Answer:
    estimate = study.infer_pga([12, 10, 18]).estimate
    slips = {
        "The undamaged buildings come first.": study.infer_pga([18, 10, 12]).estimate / G,
        "That is in m/s². Divide by g.": estimate,
    }
    return Answer(estimate / G, slips, "Quote its interval with it.")


def _interval(share: float, median: float, own: float, common: float, level: float = 0.9) -> Floats:
    record_term = common * ndtri((1 + level) / 2) * np.array([-1, 1])
    return median * np.exp(own * ndtri(share) + record_term)


def _random_town(rng: np.random.Generator, _size: int) -> Floats:
    return rng.uniform([0.01, 0.2, 0.1, 0.05], [0.99, 8, 0.7, 0.5])


@exercise
def interval_of_an_endless_town() -> Build:
    towns = [
        (0.5, 4.0, 0.4, 0.0),
        (0.5, 4.0, 0.4, 0.15),
        (0.2, 4.0, 0.4, 0.15),
        (0.9, 2.5, 0.3, 0.25),
        (0.001, 1.0, 0.2, 0.4),
        (0.999, 0.3, 0.5, 0.1),
    ]
    slips: dict[str, Any] = {
        "Within one town only the buildings' own scatter acts. The record's moves the ends.": (
            lambda share, median, own, common: _interval(
                share, median, np.hypot(own, common), common
            )
        ),
        "That is one deviation each way, which holds 68%. For 90%, go to Φ⁻¹(0.95).": (
            partial(_interval, level=0.682689)
        ),
        "That is the 80% interval. For 90%, leave 5% out at each end.": (
            partial(_interval, level=0.8)
        ),
        "More damage means stronger shaking. Check the sign of the term with the share.": (
            lambda share, median, own, common: _interval(1 - share, median, own, common)
        ),
    }
    trials = trials_of("share median beta_own beta_record", towns, _random_town)
    return Build(_interval, trials, slips, "No survey of one town can be narrower than this.")


@exercise
def narrower_interval() -> Judgment:
    return Judgment(
        "b",
        {
            "a": "More buildings average away their own luck, which 200 have nearly done already. "
            "The record's luck is common to them all, and stays.",
            "b": "The width that is left is the record's: what PGA fails to say about its harm. A "
            "measure that says more shrinks that part, though you then learn SA, and not PGA.",
            "c": "Knowing each building shrinks its own scatter, but 200 buildings have averaged "
            "most of that away. It cannot tell a harsh record from a strong one.",
            "d": "That pins down how much the records differ, and does not make them differ less. "
            "It is the band and β of lesson 04 again.",
        },
    )
