"""The tables and figures that the report templates share. Their wording is in shared.html."""

from typing import Any

from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit.errors import ignoring
from fragkit.plots.style import GRAY
from fragkit.reports.templates.assessment import Assessment
from fragkit.reports.wording import passage
from fragkit.risk.convolution import convolve


def heading(title: str) -> HTML:
    return passage("shared", "heading", title)


def curves_table(work: Assessment) -> HTML:
    return passage("shared", "curves_table", work)


def risk_table(work: Assessment) -> HTML:
    return passage("shared", "risk_table", work)


def draw_curves(work: Assessment) -> Any:
    ax = pyplot.subplots(figsize=(9, 3.8))[1]
    plots.fragility(work.model.to(work.shown_unit), band=work.confidence, seed=work.seed, ax=ax)
    ax.set(xlim=ax.get_xlim(), ylabel="probability of reaching the limit")
    return ax


def draw_risk(work: Assessment) -> None:
    if not work.site:
        return
    left, right = pyplot.subplots(1, 2, figsize=(9, 3.6), sharex=True)[1]
    hazard, model = work.site.to(work.shown_unit), work.model.to(work.shown_unit)
    if work.site_model is None:
        label = "the example site" if "hazard" in work.examples else "the site"
        plots.hazard(hazard, ax=left, color=GRAY, label=label)
    with ignoring():  # `work.risks` has given them.
        for state in model.states:
            plots.risk(convolve(model[state], hazard), ax=right, label=state)
    if work.site_model:  # Last, since it sets the range that both panels share.
        plots.site_hazard(work.site_model, work.shown_measure, ax=left)
