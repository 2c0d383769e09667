"""Figures of a structure at a site: the records chosen, the stripes, and the demand's hazard."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fragkit.analysis.demands import Demands
from fragkit.errors import InputError
from fragkit.motions.target import Selection
from fragkit.plots.style import (
    BLUE,
    DASHES,
    GRAY,
    RED,
    axes,
    demand_label,
    legend,
    log_axes,
    measure_label,
    styled,
    text,
)
from fragkit.studies.demand_hazard import DemandHazard


def scatter_match(selection: Selection, *, ax: Axes | None = None) -> Axes:
    """The scatter of the chosen records beside the target's, at the periods that were matched."""
    ax, match = axes(ax), selection.match.sort_index()
    ax.plot(match["target beta"], "--", color=RED, lw=2, label="target")
    ax.plot(match["beta"], "o-", color=BLUE, label="records")
    ax.set(xlabel="period [s]", ylabel="β, the deviation of ln SA", ylim=(0, None))
    log_axes(ax, "x")
    legend(ax)
    return ax


def multiple_stripes(
    runs: Demands, demand: str, limits: Sequence[float] = (), *, ax: Axes | None = None
) -> Axes:
    """Each stripe's demands and their median, with the number of collapses along the top."""
    ax, values, im = axes(ax), runs[demand], runs.im.to_numpy()
    ax.plot(im, values.where(values > 0), "o", color=GRAY, alpha=0.4, mew=0, label="runs")
    ax.plot(values.groupby(im).median(), color=BLUE, lw=2, label="median")
    for limit, dashes in zip(filter(np.isfinite, limits), cycle(DASHES[1:])):
        ax.axhline(limit, color=RED, ls=dashes, lw=1, label=f"limit {limit:g}")
    log_axes(ax)
    levels, collapses = np.unique(im[~runs.converged], return_counts=True)
    if collapses.size:
        along_top = ax.get_xaxis_transform()
        ax.margins(y=0.17)
        tops = np.full(len(levels), 0.96)
        ax.plot(levels, tops, "^", color=RED, transform=along_top, label="collapses")
        for level, count in zip(levels, collapses, strict=True):
            ax.text(level, 0.935, count, color=RED, ha="center", va="top", transform=along_top)
    ax.set(xlabel=measure_label(runs.measure), ylabel=demand_label(demand))
    legend(ax)
    return ax


def demand_hazard(
    result: DemandHazard, *, ax: Axes | None = None, label: str | None = None, **line: Any
) -> Axes:
    """The annual rate of reaching each demand: faint where the stripes do not settle it."""
    smallest, largest = result.demand_range
    if largest == 0:
        raise InputError(f"no run stood with a {result.demand} above 0, so there is no curve")
    ax, demands = axes(ax), np.geomspace(smallest, largest, 120)
    rates = result.rates(demands)[0]
    spanned = np.where(result.settled(demands), rates, np.nan)
    look = styled({"lw": 2, "ls": DASHES[len(ax.lines) // 2 % 4], "label": text(label)}, line)
    (drawn,) = ax.plot(demands, spanned, **look)
    ax.plot(demands, np.where(rates > 0, rates, np.nan), color=drawn.get_color(), lw=1, alpha=0.35)
    ax.set(xlabel=demand_label(result.demand), ylabel="rate of exceedance [1/year]", yscale="log")
    log_axes(ax, "x")
    legend(ax)
    return ax
