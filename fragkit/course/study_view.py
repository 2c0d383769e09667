"""The sentences, tables and figures of the default report."""

from dataclasses import fields
from html import escape
from typing import Any

import numpy as np
from IPython.display import HTML
from matplotlib import pyplot

from fragkit import plots
from fragkit._display import html_table
from fragkit.course.study import Study
from fragkit.motions.spectra import spectrum
from fragkit.plots.style import COLORS, GRAY
from fragkit.units import G, parse_measure

_UNITS = {"period": " s", "yield_displacement": " m"}
_METHODS = {
    "stripes": "Each record was scaled to {levels} levels of {im}, by factors from {low:.2g} to "
    "{high:.2g}. Curves with one shared β were fitted by maximum likelihood to the limits that "
    "the {runs} runs reached.",
    "ida": "Each record was scaled to {levels} levels of {im}, by factors from {low:.2g} to "
    "{high:.2g}, in {runs} runs. A curve was fitted by maximum likelihood to the intensities at "
    "which the records first reached each limit.",
    "cloud": "Each of the {runs} records was run unscaled. The curves come from a regression of "
    "the logarithm of peak displacement on that of {im}.",
}


def heading(title: str) -> HTML:
    return HTML(f"<h1>{escape(title)}</h1>")


def findings(study: Study) -> HTML:
    """One sentence for each limit, and then what they rest on."""
    name, unit = parse_measure(study.runs.measure)
    sentences = []
    for row in study.limit_states:
        in_g = f" ({row['median'] / G:.2f} g)" if unit == "m/s2" else ""
        sentence = (
            f"Half of the motions, at {name} = {row['median']:.3g} {_unit(unit)}{in_g}, "
            f"displace the structure by {row['limit']:g} m or more."
        )
        if study.site:
            sentence += (
                f" At the site, that limit is reached once in {_years(row['return_period'])} years "
                f"on average: a chance of {_percent(row['probability'])} in {study.years:g} years."
            )
        sentences.append(sentence)
    if study.loss is not None:
        sentences.append(f"The expected annual loss is {_percent(study.loss)} of replacement cost.")
    return _paragraphs(*sentences, study.motions_and_note[1], _site(study))


def structure(study: Study) -> HTML:
    oscillator: Any = study.oscillator
    properties = ", ".join(
        f"{part.name.replace('_', ' ')} {getattr(oscillator, part.name):.3g}"
        + _UNITS.get(part.name, "")
        for part in fields(oscillator)
        if part.init
    )
    limits = " and ".join(f"{limit:g} m" for limit in study.thresholds)
    return _paragraphs(
        f"The structure is an oscillator ({type(oscillator).__name__}) with {properties}. "
        f"It is judged by its peak displacement, against {limits}."
    )


def runs(study: Study) -> HTML:
    scale = study.runs["scale"]
    facts = {"levels": study.levels, "im": study.im, "runs": len(study.runs)}
    return _paragraphs(_METHODS[study.method].format(low=scale.min(), high=scale.max(), **facts))


def curves_table(study: Study) -> HTML:
    level = f"{study.confidence:.0%} interval"
    headings = (
        "limit [m]",
        f"median {_unit(study.runs.measure)}",
        level,
        "β",
        level,
        "p-value of fit",
    )
    rows = [
        (f"{row['limit']:g}", *_estimate(row, "median", "#.3g"), *_estimate(row, "beta", ".2f"))
        + (f"{row['fit_p_value']:.2f}",)
        for row in study.limit_states
    ]
    return HTML(html_table(headings, rows))


def risk_table(study: Study) -> HTML:
    if not study.site:
        return _paragraphs(_site(study))
    headings = ("limit [m]", "annual rate", f"{study.confidence:.0%} interval")
    rows = [
        (f"{row['limit']:g}", *_estimate(row, "annual_rate", ".2e"))
        + (_years(row["return_period"]), _percent(row["probability"]))
        for row in study.limit_states
    ]
    more = ("return period [years]", f"chance in {study.years:g} years")
    return HTML(html_table(headings + more, rows))


def draw_runs(study: Study) -> None:
    left, right = pyplot.subplots(1, 2, figsize=(9, 3.6))[1]
    periods = np.geomspace(0.03, 5, 80)
    plots.spectrum(
        [spectrum(each, periods) for each in study.suite], ax=left, label="median motion"
    )
    left.axvline(study.oscillator.period, color=GRAY, ls="--", lw=1, label="structure's period")
    plots.legend(left)
    draw = plots.cloud if study.method == "cloud" else plots.ida
    draw(study.runs, "displacement", study.thresholds, ax=right)


def draw_curves(study: Study) -> None:
    ax = pyplot.subplots(figsize=(9, 3.8))[1]
    plots.fragility(study.model, band=study.confidence, seed=study.seed, ax=ax)
    ends = ax.get_xlim()
    for index, limit in enumerate(study.thresholds if study.method != "cloud" else ()):
        look = {"color": COLORS[index % len(COLORS)], "label": f"counted at {limit:g} m"}
        plots.stripes(*study.runs.stripes("displacement", limit), ax=ax, **look)
    ax.set(xlim=ends, ylabel="probability of reaching the limit")


def draw_risk(study: Study) -> None:
    if study.site:
        left, right = pyplot.subplots(1, 2, figsize=(9, 3.6), sharex=True)[1]
        plots.hazard(study.site, ax=left, color=GRAY, label=f"illustrative {study.hazard} site")
        for name, risk in zip(study.model.states, study.risks, strict=True):
            plots.risk(risk, ax=right, label=name)


def _site(study: Study) -> str:
    if not study.site:
        return "No hazard was chosen, so there is no risk to report."
    return (
        f"The hazard is fragkit's illustrative {study.hazard} site. Its values are assumed and "
        "describe no real place, so the risk is an example and not a basis for design."
    )


def _estimate(row: dict[str, Any], name: str, style: str) -> tuple[str, str]:
    if name not in row:
        return "not lognormal", ""
    lower, upper = row[f"{name}_interval"]
    return f"{row[name]:{style}}", f"{lower:{style}} to {upper:{style}}"


def _paragraphs(*sentences: str) -> HTML:
    return HTML("".join(f"<p>{escape(sentence)}</p>" for sentence in sentences))


def _unit(label: str) -> str:
    return label.replace("/s2", "/s²")


def _years(years: float) -> str:
    return f"{float(f'{years:.3g}'):,.0f}" if years >= 100 else f"{years:.2g}"


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
