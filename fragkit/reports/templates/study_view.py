"""The passages and figures of the report of a study. Their wording is in study.html."""

from contextlib import suppress
from dataclasses import fields

import numpy as np
from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit.errors import InputError
from fragkit.motions.spectra import spectrum
from fragkit.plots.style import COLORS, GRAY, grid_of_axes
from fragkit.reports.templates import view
from fragkit.reports.templates.study import Study
from fragkit.reports.wording import intensity, passage, words


def findings(study: Study) -> HTML:
    return passage("study", "findings", study)


def structure(study: Study) -> HTML:
    parts = () if study.own("structure") else fields(study.subject)
    names = [part.name for part in parts if part.init]
    return passage("study", "structure", study, {n: getattr(study.subject, n) for n in names})


def runs(study: Study) -> HTML:
    limits = zip(study.states, study.names, strict=True)
    steep = [name for limit, name in limits if study.too_steep_to_count(limit)]
    return passage("study", "runs", study, study.runs["scale"], steep)


def response(study: Study) -> HTML:
    """How this structure's runs were computed."""
    return passage("study", "response", study, lost=int((~study.runs.converged).sum()))


def sources(study: Study) -> HTML:
    """The sources of this structure and of these motions, and no others."""
    return passage("study", "sources", study)


def draw_runs(study: Study) -> None:
    left, right = pyplot.subplots(1, 2, figsize=(9, 3.6))[1]
    periods = np.geomspace(0.03, 5, 80)
    spectra = [spectrum(each, periods) for each in study.suite]
    plots.spectrum(spectra, ax=left, label="median motion")
    if not study.is_function:
        left.axvline(study.subject.period, color=GRAY, ls="--", lw=1, label="structure's period")
    plots.legend(left)
    draw = plots.cloud if study.method == "cloud" else plots.ida
    draw(study.runs, study.quantity, study.states, ax=right)
    if study.quantity[-1].isdigit():
        right.set_ylabel(words(study.quantity))


def profiles(study: Study) -> HTML:
    return passage("study", "profiles", study, _by_story(study))


def draw_profiles(study: Study) -> None:
    if not (demands := _by_story(study)):
        return
    levels = {"all the runs": None}
    if study.method != "cloud":
        medians = np.clip([row["median"] for row in study.limit_states], 0, study.runs.im.max())
        levels = {intensity(level, study.measure): level for level in medians}
    panels = grid_of_axes(1, len(demands), (min(4.5 * len(demands), 9), 3.6))
    for ax, demand in zip(panels, demands, strict=True):
        for label, level in levels.items():
            plots.profile(study.runs, demand, level, ax=ax, label=label)


def _by_story(study: Study) -> list[str]:
    """The first few demands that are named for every story, of two or more."""
    found = []
    for stem in (name.removesuffix("_2") for name in study.runs.names if name.endswith("_2")):
        with suppress(InputError):  # Its numbers have gaps, as those of nodes do.
            study.runs.by_story(stem)
            found.append(stem)
    return found[:3]


def draw_curves(study: Study) -> None:
    ax = view.draw_curves(study)
    heading = ax.get_ylabel()
    for index, limit in enumerate(study.states if study.method != "cloud" else ()):
        look: dict = {"color": COLORS[index % len(COLORS)], "label": None if index else "counted"}
        plots.stripes(*study.runs.stripes(study.quantity, limit), ax=ax, **look)
    ax.set_ylabel(heading)
