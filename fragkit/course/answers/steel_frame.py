"""The answers of lesson 07."""

from typing import Any

import numpy as np

from fragkit._checks import Floats
from fragkit.analysis.demands import Demands
from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.structures.frames.results import Pushover
from fragkit.structures.frames.steel_frame import SteelFrame
from fragkit.units import G


@exercise
def strength_over_weight(frame: SteelFrame, push: Pushover) -> Answer:
    shear = np.interp(0.02, push.roof_drift, push.base_shear)
    slips = {"You divided by the mass. The weight is the mass times g.": shear / frame.mass}
    remark = "Papers call this ratio the base shear coefficient."
    return Answer(float(shear / (frame.mass * G)), slips, remark)


@exercise
def share_in_the_second_story(runs: Demands) -> Answer:
    in_the_first = np.mean(runs["drift_1"] == runs["drift"])
    slips = {"Stories count from 1, so the second is drift_2.": in_the_first}
    right = float(np.mean(runs["drift_2"] == runs["drift"]))
    return Answer(right, slips, "The fixed bases make the first story stiff.", 0.002)


@exercise
def cluster_hours() -> Answer:
    hours = 44 * 30 * 20 / 60
    slips = {"That is on one core.": hours, "That is in minutes.": 60 * hours / 64}
    return Answer(hours / 64, slips, "In so long a study, save each run as it finishes.", 0.02)


def _drifts(floors: Floats, heights: Floats) -> Floats:
    return np.diff(floors, axis=0, prepend=0) / heights[:, None]


def _random_floors(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    relative = rng.normal(0, 0.02, (size, rng.integers(2, size + 3)))
    return np.cumsum(relative, axis=0), rng.uniform(2.5, 6, size)


@exercise
def largest_story_drift() -> Build:
    histories = [
        ([[0, 0.01], [0, 0.04]], [3, 3]),
        ([[0, 0.06], [0, 0.08]], [3, 3]),
        ([[0, 0.01, -0.02], [0, 0.03, -0.07]], [3, 3]),
        ([[0, 0.03, -0.01], [0, 0.04, 0.04]], [3, 3]),
        ([[0, 0.05, -0.02, 0.01], [0, 0.09, -0.04, 0.02], [0, 0.11, -0.05, 0]], [5, 3, 3.5]),
        ([[0, 0.02], [0, 0.06]], [4, 2.5]),
        ([[0.01, 0], [-0.05, 0.01]], [3, 3]),
        ([[0, -0.06, 0.03]], [4]),
    ]
    trials = trials_of("floors heights", histories, _random_floors, arrays=True)
    slips: dict[str, Any] = {
        "Drift is relative. From each floor's displacement, subtract that of the floor below.": (
            lambda u, h: np.abs(u / h[:, None]).max()
        ),
        "That is the roof drift. One story can drift more than the frame as a whole.": (
            lambda u, h: np.abs(u[-1]).max() / h.sum()
        ),
        "That is in meters. Divide each story's relative displacement by its height.": (
            lambda u, h: np.abs(_drifts(u, np.ones_like(h))).max()
        ),
        "The first story is missing. Its bottom is the ground, which stays at 0.": (
            lambda u, h: np.abs(_drifts(u, h)[1:]).max()
        ),
        "A drift to the left counts too, so take the absolute value.": (
            lambda u, h: _drifts(u, h).max()
        ),
        "Floors need not peak together. Subtract at each instant, and only then take the peak.": (
            lambda u, h: _drifts(np.abs(u).max(axis=1, keepdims=True), h).max()
        ),
        "The stories differ in height. Divide each by its own.": (
            lambda u, h: np.abs(_drifts(u, np.full_like(h, h[0]))).max()
        ),
    }
    remark = "A model of your own can return this as its EDP."
    return Build(lambda u, h: np.abs(_drifts(u, h)).max(), trials, slips, remark)


@exercise
def asked_about_collapse() -> Judgment:
    reasons = {
        "a": "No run of this model can collapse, at any PGA. A count of zero tells you about "
        "the model, and nothing about the building.",
        "b": "The pushover uses the same steel and the same geometry, so its curve never "
        "falls. N2 is a shortcut to this model's EDPs, and cannot add what the model lacks.",
        "c": "More records reduce a sampling error, and this is an error of the model. All 44 "
        "runs would converge, for the same reason as the first eight.",
        "d": "Collapse comes from the loss of strength and from the P-delta effect. A "
        "model must include both before its runs can count collapses.",
    }
    return Judgment("d", reasons)
