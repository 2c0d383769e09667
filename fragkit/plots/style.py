"""One look for every figure."""

from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# The palette of Okabe and Ito, which color-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
BLUE, RED, GREEN, ORANGE, PINK, SKY = COLORS
GRAY, PALE = "#555555", "#BBBBBB"
GROUND = "#EFE6D6"
DASHES = ("-", "--", "-.", ":")
FILLS = (RED, SKY, GREEN, ORANGE)
_DEMAND_LABELS = {
    "displacement": "peak displacement [m]",
    "roof_displacement": "roof displacement [m]",
    "floor_acceleration": "floor acceleration [m/s2]",
    "cps": "CPS",
}
# matplotlib leaves a label that starts with "_" out of the legend, unless this stands before it.
_ZERO_WIDTH = "\u200b"

STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (7, 3.4),
    "font.size": 10,
    "grid.color": "#EBEBEB",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 4,
}


def use_style() -> None:
    """Make fragkit's look the default for all figures from here on."""
    mpl.rcParams.update(STYLE)


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """`ax`, or else the axes of a new figure of `size` inches."""
    return grid_of_axes(1, 1, size)[0] if ax is None else ax


def grid_of_axes(rows: int, columns: int, size: tuple[float, float] | None) -> list[Axes]:
    """The axes of a new figure of `size` inches, row by row."""
    from matplotlib import pyplot  # Explorers never need pyplot, which is slow to load.

    return list(pyplot.subplots(rows, columns, figsize=size, squeeze=False)[1].flat)


def axes_3d(ax: Any) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(6, 4.5)).add_subplot(projection="3d")
    ax.locator_params(nbins=4)
    ax.set_box_aspect(None, zoom=0.88)
    return ax


def nth_look(n: int) -> dict[str, Any]:
    """The color and the dashes of the curve that has `n` others before it."""
    return {"color": COLORS[n % len(COLORS)], "ls": DASHES[n % len(DASHES)]}


def styled(defaults: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The caller's line options over the defaults, with ``lw`` and ``linewidth`` taken as one."""
    return normalize_kwargs(defaults, Line2D) | normalize_kwargs(options, Line2D)


def legend(ax: Axes) -> None:
    """A legend above the axes, where it cannot cover any data."""
    labels = ax.get_legend_handles_labels()[1]
    if labels:
        inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
        columns = max(1, int(inches / (0.6 + 0.065 * max(map(len, labels)))))
        box = ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)
        for entry in box.get_texts():
            entry.set_text(entry.get_text().removeprefix(_ZERO_WIDTH))


def finish(ax: Axes, xlabel: str, ylabel: str, log: str = "", **settings: Any) -> Axes:
    """Label `ax`, make the axes named in `log` logarithmic, and add the legend. Returns `ax`."""
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    log_axes(ax, log)
    legend(ax)
    return ax


def text(label: str | None) -> str:
    """A label as it is typed: "$" starts no math, "_" hides nothing, and squares are raised."""
    typed = (label or "").replace("$", r"\$").replace("/s2]", "/s²]")
    return _ZERO_WIDTH + typed if typed.startswith("_") and typed != "_nolegend_" else typed


def measure_label(measure: object) -> str:
    return text(str(measure or "intensity"))


def demand_label(name: str) -> str:
    return text(_DEMAND_LABELS.get(name, name))


def log_axes(ax: Axes, which: str = "xy") -> None:
    """Logarithmic axes with plain numbers for ticks, at 1, 2 and 5 where there is room."""
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis = getattr(ax, f"{name}axis")
        axis.set_major_locator(_AdaptiveLogLocator())
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


class _AdaptiveLogLocator(LogLocator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        room = (
            self.axis.get_tick_space() / np.log10(vmax / vmin)
            if self.axis and 0 < vmin < vmax
            else 0
        )
        choices = ((6.5, (1, 2, 3, 5, 7)), (3.5, (1, 2, 5)), (2.4, (1, 3)), (0, (1,)))
        self.set_params(subs=next(subs for needs, subs in choices if room >= needs))
        return super().tick_values(vmin, vmax)
