"""Figures of an evolving density, and of the Monte Carlo that checks it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from fragkit._checks import Floats, Integers
from fragkit.density.monte_carlo import MonteCarloResult, PassageResult
from fragkit.density.pdem import PdemResult
from fragkit.density.transport import Evolution
from fragkit.plots.style import (
    DASHES,
    GRAY,
    axes,
    axes_3d,
    finish,
    measure_label,
    styled,
    text,
)

_COLORS = "cividis"


def density(result: Evolution, *, ax: Axes | None = None, label: str = "displacement [m]") -> Axes:
    """The surviving density over time, as a map. `label` names the response.

    Returns
    -------
    Axes
        The axes, which show the response, in its own unit, against time, s. The density is per that
        unit.
    """
    ax, (x, values) = axes(ax, (9, 3.2)), coarse_density(result)
    # The delta at the start would take all the color, so scale to the density once it has spread.
    norm = PowerNorm(0.4, vmin=0, vmax=values.max(axis=0).min() or values.max())
    mesh = ax.pcolormesh(result.time, x, values, norm=norm, cmap="Blues", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label="probability density", extend="max")
    ax.set(xlabel="time [s]", ylabel=text(label))
    return ax


def coarse_density(result: Evolution, most: int = 120) -> tuple[Floats, Floats]:
    """The density on fewer cells, since pulses that are narrower than a pixel cannot be seen."""
    first = np.unique(np.linspace(0, len(result.x), most, endpoint=False).astype(int))
    sizes = np.diff(first, append=len(result.x))
    x = np.add.reduceat(result.x, first) / sizes
    return x, np.add.reduceat(result.density, first) / sizes[:, None]


def reliability(
    result: Evolution | MonteCarloResult | PassageResult,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    **line: Any,
) -> Axes:
    """R(t), the probability of having survived so far. Other keywords style the line.

    Returns
    -------
    Axes
        The axes, which show the probability of survival against time, s.
    """
    ax = axes(ax)
    look = {"ls": DASHES[len(ax.lines) % len(DASHES)], "label": text(label)}
    ax.plot(result.time, result.reliability, **styled(look, line))
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, "time [s]", "reliability R")


def surface(result: PdemResult | PassageResult, *, ax: Axes | None = None) -> Axes:
    """The fragility surface F(a, t), as a map.

    Returns
    -------
    Axes
        The axes, which show the intensity, in its measure's unit, against time, s, colored by
        probability.
    """
    ax = axes(ax)
    mesh = ax.pcolormesh(result.time, result.levels, result.surface, vmin=0, cmap=_COLORS)
    ax.figure.colorbar(mesh, ax=ax, label="probability")
    ax.set(xlabel="time [s]", ylabel=measure_label(result.curve.measure))
    return ax


def surface_3d(result: PdemResult | PassageResult, *, ax: Any = None) -> Any:
    """The fragility surface F(a, t), on axes made with ``projection="3d"``.

    Returns
    -------
    Axes3D
        The axes, which show probability over time, s, and the intensity, in its measure's unit.
    """
    ax = axes_3d(ax)
    # Thinned here, since matplotlib would pad uneven facets with stray numbers that can overflow.
    rows, columns = _even_indices(len(result.levels), 50), _even_indices(len(result.time), 80)
    grid = np.meshgrid(result.time[columns], result.levels[rows])
    heights = result.surface[np.ix_(rows, columns)]
    ax.plot_surface(*grid, heights, cmap=_COLORS, vmin=0, rstride=1, cstride=1, linewidth=0)
    ax.set(xlabel="time [s]", ylabel=measure_label(result.curve.measure), zlabel="probability")
    ax.view_init(24, -130)
    return ax


def _even_indices(count: int, most: int) -> Integers:
    """At most this many of `count` positions, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def monte_carlo(
    result: MonteCarloResult, *, ax: Axes | None = None, label: str = "Monte Carlo"
) -> Axes:
    """Each bin's fraction of failures with its interval. A cross on the axis marks an empty bin.

    Returns
    -------
    Axes
        The axes, which show probability against the intensity, in its measure's unit.
    """
    ax, bins = axes(ax), result.bins
    filled, empty = bins[~bins["empty"]], bins["center"][bins["empty"]]
    ax.vlines(filled["mean"], filled["lower"], filled["upper"], color=GRAY, lw=1)
    ax.plot(filled["mean"], filled["probability"], "o", color=GRAY, label=text(label))
    if len(empty):
        ax.plot(empty, np.zeros(len(empty)), "x", color=GRAY, ms=6, label="empty bin")
    return finish(ax, measure_label(result.measure), "probability", ylim=(-0.02, 1.02))
