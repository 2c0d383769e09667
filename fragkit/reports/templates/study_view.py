"""The passages and figures of the report of a study. Their wording is in study.html."""

from dataclasses import fields

import numpy as np
from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit.motions.spectra import spectrum
from fragkit.plots.style import COLORS, GRAY
from fragkit.reports.templates import view
from fragkit.reports.templates.study import Study
from fragkit.reports.wording import passage


def findings(study: Study) -> HTML:
    return passage("study", "findings", study)


def structure(study: Study) -> HTML:
    names = [part.name for part in fields(study.subject) if part.init]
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
    plots.spectrum(
        [spectrum(each, periods) for each in study.suite], ax=left, label="median motion"
    )
    left.axvline(study.subject.period, color=GRAY, ls="--", lw=1, label="structure's period")
    plots.legend(left)
    draw = plots.cloud if study.method == "cloud" else plots.ida
    draw(study.runs, study.quantity, study.states, ax=right)


def draw_curves(study: Study) -> None:
    ax = view.draw_curves(study)
    heading = ax.get_ylabel()
    for index, limit in enumerate(study.states if study.method != "cloud" else ()):
        look: dict = {"color": COLORS[index % len(COLORS)], "label": None if index else "counted"}
        plots.stripes(*study.runs.stripes(study.quantity, limit), ax=ax, **look)
    ax.set_ylabel(heading)
