"""The sentences, table and figures of a site of zones and faults, in any report."""

from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit.reports.templates.assessment import Assessment
from fragkit.reports.wording import passage
from fragkit.sites.disaggregation import Disaggregation
from fragkit.units import parse_measure

_USUAL_YEARS = 2475.0


def site(work: Assessment) -> HTML:
    """The sources, the ground, and which earthquakes matter. Nothing for any other hazard."""
    if work.site_model is None:
        return HTML("")
    return passage("shared", "site", work, _rare_shaking(work), parse_measure(work.shown_measure))


def draw_site(work: Assessment) -> None:
    if work.site_model:
        left, right = pyplot.subplots(1, 2, figsize=(9, 3.6))[1]
        plots.sources(work.site_model, ax=left)
        plots.disaggregation(_rare_shaking(work), ax=right)


def _rare_shaking(work: Assessment) -> Disaggregation:
    assert work.site_model
    years = max(_USUAL_YEARS, 5 / work.site_model.rate)
    return work.site_model.disaggregate(work.shown_measure, years)
