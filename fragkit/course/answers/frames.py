"""The answers of lessons 07 and 08."""

import numpy as np
from scipy.special import ndtr

from fragkit.analysis.demands import Demands
from fragkit.course.answers.registry import Answer, exercise
from fragkit.structures.frames.results import HingeResponse, Pushover
from fragkit.structures.frames.steel_frame import SteelFrame
from fragkit.units import G

# Lesson 07


@exercise
def strength_over_weight(frame: SteelFrame, push: Pushover) -> Answer:
    shear = np.interp(0.02, push.roof_drift, push.base_shear)
    slips = {"That is over the mass. The weight is the mass times g.": shear / frame.mass}
    remark = (
        "It is roughly the spectral acceleration, in g, at which the frame runs out of strength."
    )
    return Answer(float(shear / (frame.mass * G)), slips, remark)


@exercise
def share_in_the_second_story(runs: Demands) -> Answer:
    slips = {
        "Stories count from 1, so the second is drift_2.": np.mean(runs["drift_1"] == runs["drift"])
    }
    right = float(np.mean(runs["drift_2"] == runs["drift"]))
    return Answer(right, slips, "Fixed bases hold the first story straight.", 0.002)


@exercise
def cluster_hours() -> Answer:
    hours = 44 * 30 * 20 / 60
    slips = {"That is on one core.": hours, "That is in minutes.": 60 * hours / 64}
    return Answer(hours / 64, slips, "That is long enough to want a checkpoint.", 0.02)


# Lesson 08


@exercise
def column_share_of_energy(run: HingeResponse) -> Answer:
    lowest = run.dissipated[:3, :, -1].sum()
    slips = {
        "That is a share of the input, not of what the hinges took.": lowest / run.energy.input[-1]
    }
    remark = "The frame has weak columns, so one story takes most of the damage."
    return Answer(float(lowest / run.energy.plastic[-1]), slips, remark)


@exercise
def room_left_for_cps() -> Answer:
    slips = {
        "That is (CPS / limit) squared, times the limit. Take the root first.": 0.008 * 0.4,
        "That is the share of the limit. Multiply it by the limit.": 0.4**0.5,
    }
    return Answer(0.008 * 0.4**0.5, slips, "Neither demand is near its own limit, yet it fails.")


@exercise
def published_cps_probability() -> Answer:
    z = (-4.807 - np.log(0.008)) / 0.349
    slips = {"That is the probability of staying below the limit.": ndtr(-z)}
    return Answer(float(ndtr(z)), slips, "The median there is almost exactly the limit.")
