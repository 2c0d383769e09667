"""A figure of what a table of results held."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fragkit.files.results.observations import Observations
from fragkit.plots.fits import cloud, ida, stripes
from fragkit.plots.style import COLORS, axes, measure_label, text

_MOST_LEVELS = 25


def observations(
    data: Observations, limits: Sequence[float] = (), *, ax: Axes | None = None
) -> Axes:
    """The demands of a cloud or an IDA, or else the share that reached each state at each level."""
    ax, rows = axes(ax), data.table
    if "demand" in rows:
        (cloud if data.kind == "cloud" else ida)(data.demands, "demand", limits, ax=ax)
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
    ax.set(xlabel=measure_label(data.measure), ylabel="share that reached it")
    return ax
