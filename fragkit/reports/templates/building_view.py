"""The passages and figures of the building report, in the order of its page.

Their wording is in building_findings.html and building.html.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit.errors import FragkitWarning, InputError, ignoring
from fragkit.plots.style import COLORS, DASHES
from fragkit.reports.templates import view
from fragkit.reports.templates.building import DEMAND, BuildingStudy
from fragkit.reports.wording import LEAST_RATE, passage
from fragkit.units import parse_measure, split_name


def assess(values: Mapping[str, Any]) -> tuple[BuildingStudy, list[Warning | str]]:
    """The study, computed, and its warnings, which are held back to stand under the findings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FragkitWarning)
        try:
            study = BuildingStudy.from_names(values)
            _ = study.limit_rows, study.stripes_table, study.loss, study.vulnerability
        except InputError as error:  # A wrong unit that was warned of is the likely cause.
            earlier = "".join(f"{each.message}. " for each in caught[:2])
            message = f"{earlier}Then {error}" if earlier else str(error)
            raise InputError(message, error.code) from None
    return study, [each.message for each in caught]


def findings(study: BuildingStudy, cautions: list[Warning | str]) -> HTML:
    """For an owner: the verdict, what each degree of damage takes, and what that rests on."""
    name = parse_measure(study.measure).name
    kind, periods = split_name(name)
    rows = {row["limit"]: row for row in study.limit_rows}
    return passage(
        "building_findings",
        "findings",
        study,
        has_warnings=bool(cautions),
        collapse=_collapse(study) if study.building.backbone.falls else None,
        compared=rows[study.countable_states[-1]] if study.stripes else None,
        per_million=1e6 * study.loss if study.loss and study.loss >= LEAST_RATE else None,
        measure={"name": name, "kind": kind, "periods": periods},
    )


def _collapse(study: BuildingStudy) -> dict[str, Any]:
    """The row of collapse in `limit_states`, with the other numbers that the verdict quotes."""
    row = study.limit_states[-1] | {"one_in_ten": study.model["collapse"].quantile(0.1)}
    if not study.site:
        return row
    probability, too_rare = row["probability"], row["annual_rate"] < LEAST_RATE
    return row | {
        "too_rare": too_rare,
        "near_certain": probability > 0.99,
        "odds": 1 / probability if probability < 0.1 and not too_rare else None,
        "interval": [study.chance_of(rate) for rate in row["annual_rate_interval"]],
    }


def repeat(cautions: list[Warning | str]) -> None:
    """Issue the warnings that `assess` held back, each as it was, with its own code."""
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)


def draw_capacity(study: BuildingStudy) -> None:
    limits = study.thresholds if study.given_limits else None
    plots.backbone(study.building, limits, ax=pyplot.subplots(figsize=(9, 3.8))[1])


def capacity(study: BuildingStudy) -> HTML:
    """For an engineer: the backbone, the oscillator and the limits."""
    return passage("building", "capacity", study)


def runs(study: BuildingStudy) -> HTML:
    if study.stripes is not None:
        return passage("building", "stripes", study, list(study.stripes.selections))
    return passage("building", "ida", study, study.runs["scale"].groupby(study.runs.record).max())


def draw_runs(study: BuildingStudy) -> None:
    ax, end = pyplot.subplots(figsize=(9, 4.2))[1], study.building.backbone.end
    runs = study.runs.to(study.shown_unit)
    if study.stripes is None:
        plots.ida(runs, DEMAND, ax=ax, fractiles=True).set_ylim(0, 1.08 * end)
    else:
        plots.multiple_stripes(runs, DEMAND, ax=ax)
    for index, row in enumerate(study.limit_rows):
        color, dashes = COLORS[index % len(COLORS)], DASHES[index % len(DASHES)]
        ax.axhline(row[DEMAND], color=color, ls=dashes, lw=0.8)
        right = ax.get_yaxis_transform()
        ax.text(1.005, row[DEMAND], row["limit"], color=color, va="center", transform=right)


def shortfall(study: BuildingStudy) -> HTML:
    return passage("building", "shortfall", study)


def draw_match(study: BuildingStudy) -> None:
    if study.stripes is None or study.site_model is None:
        return
    years = study.governing_stripe
    left, right = pyplot.subplots(1, 2, figsize=(9, 3.6))[1]
    chosen, im = study.stripes.selections[years], study.shown_measure
    plots.conditional_spectrum(study.site_model, im, years, list(chosen.suite), ax=left)
    plots.scatter_match(chosen, ax=right)


def fitting(study: BuildingStudy) -> HTML:
    traced = [state for state in study.states if study.methods[state] == "ida"]
    return passage("building", "fitting", study, traced)


def draw_curves(study: BuildingStudy) -> None:
    ax = view.draw_curves(study)
    for index, (state, limit) in enumerate(study.thresholds.items()):
        if study.stripes is None:
            capacities, censored = study.capacities[state]
            levels = np.sort(capacities[~censored])
            shares = (np.arange(len(levels)) + 0.5) / len(capacities)
        else:
            im, failures, trials = study.stripes.stripes(DEMAND, limit)
            levels, shares = im.to_numpy(), (failures / trials).to_numpy()
        label = None if index else "one record" if study.stripes is None else "one stripe"
        color = COLORS[index % len(COLORS)]
        ax.plot(study.shown(levels), shares, ".", color=color, ms=4, label=label)
    plots.legend(ax)


def counted_risk(study: BuildingStudy) -> HTML:
    """The fitted rates beside those counted from the runs, as a check on the lognormal form."""
    return passage("building", "counted_risk", study)


def losses(study: BuildingStudy) -> HTML:
    return passage("building", "losses", study)


def draw_losses(study: BuildingStudy) -> None:
    if study.vulnerability is None:
        return
    panels = pyplot.subplots(1, 2 if study.site else 1, figsize=(9, 3.6), squeeze=False)[1][0]
    plots.vulnerability(study.vulnerability.to(study.shown_unit), ax=panels[0])
    if study.site and any(study.ratios):
        with ignoring():  # They stand under the findings already.
            plots.loss_rates(study.vulnerability, study.site, ax=panels[1])


def response(study: BuildingStudy) -> HTML:
    return passage("building", "response", study)


def sources(study: BuildingStudy) -> HTML:
    by_default = set(study.states) - {*study.given_limits, "collapse"}
    return passage("building", "sources", study, has_default_limits=bool(by_default))
