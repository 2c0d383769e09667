"""Figures of demands and of counts, and of the curves fitted to them."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from fragkit.analysis.demands import Demands
from fragkit.files.results.observations import Observations
from fragkit.fitting.cloud import fit_demand
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel, as_model
from fragkit.plots.style import (
    BLUE,
    COLORS,
    DASHES,
    GRAY,
    PALE,
    RED,
    axes,
    demand_label,
    finish,
    log_axes,
    measure_label,
    nth_look,
    styled,
    text,
)
from fragkit.studies.stripes import Stripes

_MOST_LEVELS = 25


def cloud(
    demands: Demands, demand: str, limits: Sequence[float] = (), *, ax: Axes | None = None
) -> Axes:
    """Each run's demand against its intensity, with the regression line and the limits.

    Returns
    -------
    Axes
        The axes, which show the demand against the intensity, each in its own unit. `limits` are in
        the demand's unit.
    """
    ax, stood = axes(ax), demands.converged & (demands[demand] > 0)
    im, values = demands.im[stood], demands[demand][stood]
    line, ends = fit_demand(im, values), np.array([im.min(), im.max()])
    ax.plot(im, values, "o", color=GRAY, label="runs")
    ax.plot(ends, line(ends), color=BLUE, label="regression")
    spread = np.exp(line.sigma)
    ax.fill_between(ends, line(ends) / spread, line(ends) * spread, alpha=0.15, lw=0, label="± σ")
    if not demands.converged.all():
        lost = demands.im[~demands.converged]
        ax.plot(lost, np.full(len(lost), 1.5 * values.max()), "^", color=RED, label="collapsed")
    _finish_demands(ax, demands, demand, limits)
    log_axes(ax)
    return ax


def ida(
    demands: Demands,
    demand: str,
    limits: Sequence[float] = (),
    *,
    ax: Axes | None = None,
    fractiles: bool = False,
) -> Axes:
    """Each record's demand as it is scaled up, and their median. A cross marks a first collapse.

    With `fractiles`, the 16% and 84% curves are drawn too.

    Returns
    -------
    Axes
        The axes, which show the demand against the intensity, each in its own unit. `limits` are in
        the demand's unit.
    """
    ax, last_standing = axes(ax), []
    for _, runs in demands.table.sort_values(demands.measure).groupby("record"):
        points = runs[[demands.measure, demand]].to_numpy()
        standing = points[np.logical_and.accumulate(np.isfinite(points[:, 1]))]
        ax.plot(*standing.T, color=PALE, lw=0.7)
        if 0 < len(standing) < len(points):
            last_standing.append(standing[-1])
    if last_standing:
        ax.plot(*np.transpose(last_standing), "x", color=GRAY, label="last run before collapse")
    if demands.record.value_counts().median() >= 2 or isinstance(demands, Stripes):
        curves = demands.fractiles(demand)  # Stripes refuse, since no record goes through them.
        ax.plot(curves["50%"], color=BLUE, lw=2, label="median")
        if fractiles:
            ax.plot(curves["16%"], color=BLUE, lw=1, ls="--", label="16% and 84%")
            ax.plot(curves["84%"], color=BLUE, lw=1, ls="--")
    _finish_demands(ax, demands, demand, limits)
    highest = max(filter(np.isfinite, limits), default=None)
    ax.set(xlim=(0, None), ylim=(0, 2.5 * highest if highest else None))
    return ax


def limit_lines(ax: Axes, limits: Sequence[float], unit: str = "") -> None:
    """Draw a horizontal line at each finite limit. `unit` follows the number in its label."""
    for limit, dashes in zip(filter(np.isfinite, limits), cycle(DASHES[1:])):
        ax.axhline(limit, color=RED, ls=dashes, lw=1, label=f"threshold {limit:g}{unit}")


def _finish_demands(ax: Axes, demands: Demands, demand: str, limits: Sequence[float]) -> None:
    limit_lines(ax, limits, " m" if demand == "displacement" else "")
    finish(ax, measure_label(demands.measure), demand_label(demand))


def stripes(
    im: ArrayLike, failures: ArrayLike, trials: ArrayLike, *, ax: Axes | None = None, **marker: Any
) -> Axes:
    """The fraction of runs that failed at each level. Other keywords style the markers.

    Returns
    -------
    Axes
        The axes, which show the fraction that failed, from 0 to 1, against `im`, in the unit in
        which it is given.
    """
    ax = axes(ax)
    look = styled({"color": GRAY, "label": "counted"}, marker)
    ax.plot(im, np.divide(failures, trials), "o", **look)
    return finish(ax, measure_label(getattr(im, "name", None)), "probability")


def fragility(
    curves: Curve | Sequence[Curve],
    im: ArrayLike | None = None,
    *,
    band: float | None = None,
    seed: int = 0,
    ax: Axes | None = None,
    label: str | None = None,
    **line: Any,
) -> Axes:
    """A curve, or each curve of a model, at the intensities `im` or over its whole rise.

    `band` is a confidence level, such as 0.9, to shade around fitted curves. Other keywords style
    the lines.

    Returns
    -------
    Axes
        The axes, which show probability against the intensity, in its measure's unit. `im` is in
        that unit too.
    """
    ax = axes(ax)
    model = (
        FragilityModel([curves], [label or ""]) if isinstance(curves, Curve) else as_model(curves)
    )
    at = plotting_range(model) if im is None else np.asarray(im, dtype=float)
    if im is None and ax.dataLim.x1 > at[-1]:  # Go on as far as what is drawn already.
        at = np.linspace(0, ax.dataLim.x1, len(at))
    for name, curve in zip(model.states, model, strict=True):
        # Count curves, not lines, so that markers on the same axes do not shift the colors.
        drawn = sum(other.get_gid() == "fragility" for other in ax.lines)
        look = styled(nth_look(drawn), line)
        ax.plot(at, curve(at), label=text(name), gid="fragility", **look)
        if band is not None:
            ax.fill_between(at, *curve.band(at, band, seed), color=look["color"], alpha=0.18, lw=0)
    return finish(ax, measure_label(model.measure), "probability", ylim=(-0.02, 1.02))


def damage_states(model: FragilityModel, *, ax: Axes | None = None) -> Axes:
    """The probability of ending in each state. The edges between the shades are the curves.

    Returns
    -------
    Axes
        The axes, which show probability against the intensity, in its measure's unit.
    """
    ax, im = axes(ax), plotting_range(model)
    labels = [text(name) for name in ("no damage", *model.states)]
    shades = [str(1 - 0.08 - 0.75 * share) for share in np.linspace(0, 1, len(labels))]
    worst_first = model.state_probabilities(im).T[::-1]
    ax.stackplot(im, worst_first, labels=labels[::-1], colors=shades[::-1])
    return finish(ax, measure_label(model.measure), "probability", xlim=(0, im[-1]), ylim=(0, 1))


def plotting_range(curves: Sequence[Curve]) -> np.ndarray:
    """Intensities from 0 to where every curve has nearly finished rising."""
    return np.linspace(0, max(curve.plotting_limit() for curve in curves), 201)


def observations(
    data: Observations, limits: Sequence[float] = (), *, ax: Axes | None = None
) -> Axes:
    """The demand of each run, or else the fraction that reached each state at each level.

    Returns
    -------
    Axes
        The axes, which show the demand, or a fraction from 0 to 1, against the intensity, in the
        units of `data`. `limits` are in the demand's unit.
    """
    ax, rows = axes(ax), data.table
    if "demand" in rows:
        draw = {"cloud": cloud, "ida": ida, "stripes": _columns_of_runs}[data.kind]
        draw(data.demands, "demand", limits, ax=ax)
        ax.set_ylabel(text(str(data.columns.get("demand", "demand"))))
        return ax
    for n, state in enumerate(data.states):
        if data.kind == "stripes":
            counts = rows["im"], rows[f"failures: {state}"], rows["trials"]
        else:  # A survey may have an intensity for each building, so gather them into bins.
            few = rows["im"].nunique() <= _MOST_LEVELS
            bins = rows["im"] if few else pd.qcut(rows["im"], 12, labels=False, duplicates="drop")
            reached = (rows["state"] > n).groupby(bins)
            counts = rows["im"].groupby(bins).mean(), reached.sum(), reached.size()
        stripes(*map(np.asarray, counts), ax=ax, color=COLORS[n % len(COLORS)], label=text(state))
    ax.set(xlabel=measure_label(data.measure), ylabel="fraction that reached it")
    return ax


def _columns_of_runs(demands: Demands, demand: str, limits: Sequence[float], *, ax: Axes) -> Axes:
    """A column of dots at each level. No line joins them, since the records may differ."""
    im, values, stood = demands.im, demands[demand], demands.converged
    ax.plot(im[stood], values[stood], "o", color=GRAY, ms=4, alpha=0.6, label="runs")
    top = 1.1 * max([*values[stood], *filter(np.isfinite, limits)], default=1)
    collapses = im[~stood].value_counts()
    if len(collapses):
        ax.plot(collapses.index, np.full(len(collapses), top), "^", color=RED, label="collapsed")
    for level, count in collapses.items():
        ax.text(level, 1.04 * top, str(count), ha="center", va="bottom", color=RED)
    _finish_demands(ax, demands, demand, limits)
    ax.set(xlim=(0, None), ylim=(0, 1.15 * top))
    return ax
