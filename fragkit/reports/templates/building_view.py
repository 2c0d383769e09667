"""The building report's sentences, tables and figures on capacity, loss and method."""

import warnings
from collections.abc import Mapping
from typing import Any

from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit._display import html_table
from fragkit.errors import FragkitWarning, InputError, ignoring, warn
from fragkit.reports.templates import chances, view
from fragkit.reports.templates.building import DEMAND, BuildingStudy
from fragkit.reports.templates.building_findings import findings as findings


def assess(values: Mapping[str, Any]) -> tuple[BuildingStudy, list[str]]:
    """The study, computed, and its warnings, which are held back to stand under the findings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FragkitWarning)
        try:
            study = BuildingStudy.from_names(values)
            _ = study.limit_rows, study.stripes_table, study.loss, study.vulnerability
        except InputError as error:  # A wrong unit that was warned of is the likely cause.
            earlier = "".join(f"{each.message}. " for each in caught[:2])
            raise InputError(f"{earlier}Then {error}" if earlier else str(error)) from None
    return study, list(dict.fromkeys(str(each.message) for each in caught))


def repeat(cautions: list[str]) -> None:
    for caution in cautions:
        warn("building-caution", caution)


def capacity(study: BuildingStudy) -> HTML:
    """For an engineer: the backbone, the oscillator and the limits."""
    building, line = study.building, study.building.backbone
    falling = (
        f"slope {-line.softening:.3g} of the stiffness, to {line(line.end) / 1000:,.0f} kN"
        if line.falls
        else "none: the curve does not fall"
    )
    if building.has_plateau:
        falling = f"a drop to a plateau of {line.residual_force / 1000:,.0f} kN"
    facts = {
        "Period": f"{building.period:.3f} s",
        "Participation factor Γ": f"{building.participation:.3f}",
        "Mass of the oscillator, m*": f"{building.effective_mass / 1000:,.1f} t",
        "Share of the mass in this mode": f"{building.mass_share:.0%}",
        "Stiffness": f"{line.stiffness / 1000:,.0f} kN/m",
        "Yield": f"{line.yield_force / 1000:,.0f} kN at {line.yield_displacement:.3g} m",
        "Peak": f"{line.peak_force / 1000:,.0f} kN at {line.cap_displacement:.3g} m",
        "After the peak": falling,
        "Ductility": f"{building.ductility:.1f}, at {building.ultimate_displacement:.3g} m",
    }
    sources = dict.fromkeys(study.given_limits, "given") | {"collapse": "the end of the backbone"}
    limits = [
        (
            row["limit"],
            f"{row[DEMAND]:.3f}",
            f"{row['roof_drift']:.2%}",
            sources.get(row["limit"], "default"),
        )
        for row in study.limit_rows
    ]
    headings = "limit", "roof displacement [m]", "roof drift", "source"
    return HTML(html_table(("property", "value"), facts.items()) + html_table(headings, limits))


def draw_capacity(study: BuildingStudy) -> None:
    limits = study.thresholds if study.given_limits else None
    plots.backbone(study.building, limits, ax=pyplot.subplots(figsize=(9, 3.8))[1])


def losses(study: BuildingStudy) -> HTML:
    if study.vulnerability is None:
        return view.paragraphs(
            "No costs were given for these limits; set loss_ratios to have them."
        )
    costs = ", ".join(
        f"{s} {chances.percent(r)}" for s, r in zip(study.states, study.ratios, strict=True)
    )
    sentence = (
        f"The costs of repair, as shares of the cost of replacement, are "
        f"{'given' if study.loss_ratios else 'assumed'}: {costs}. The scatter is that between "
        "states, with each state's cost taken as exact."
    )
    if study.loss is not None:
        sentence += (
            f" The expected annual loss, {chances.loss(study.loss)}, is the area under the rate of "
            "exceeding a loss."
        )
    return view.paragraphs(sentence)


def draw_losses(study: BuildingStudy) -> None:
    if study.vulnerability is None:
        return
    panels = pyplot.subplots(1, 2 if study.site else 1, figsize=(9, 3.6), squeeze=False)[1][0]
    plots.vulnerability(study.vulnerability.to(study.shown_unit), ax=panels[0])
    if study.site and any(study.ratios):
        with ignoring():  # They stand under the findings already.
            plots.loss_rates(study.vulnerability, study.site, ax=panels[1])


def response(study: BuildingStudy) -> HTML:
    if not study.building.backbone.falls:
        return view.topic("Response", "The oscillator is bilinear, and cannot collapse.")
    wear = (
        "Each cycle takes off strength and stiffness, in proportion to the energy that it uses."
        if study.energy_capacity
        else "No energy capacity was given, so repeated cycles take off no strength."
    )
    end = "the end of the pushover curve"
    if study.building.has_plateau:
        end = "the end of its plateau, which is placed to give the backbone the curve's area"
    return view.topic(
        "Response",
        "The oscillator follows the peak-oriented law of Ibarra, Medina and Krawinkler (2005).",
        wear,
        f"It has collapsed when it passes {end}, or has no strength left.",
    )


def sources(study: BuildingStudy) -> HTML:
    sentences = [
        "The equivalent oscillator is that of Fajfar's N2 method.",
        "The scaling follows Vamvatsikos and Cornell, “Incremental dynamic analysis”.",
    ]
    if study.stripes is not None:
        sentences.append(
            "The stripes follow Lin, Haselton and Baker, “Conditional spectrum-based ground "
            "motion selection”."
        )
    if any(state not in (*study.given_limits, "collapse") for state in study.states):
        sentences.append(study.building.default_limits_rule)
    return view.topic("Sources", *sentences, *study.motion_sources)
