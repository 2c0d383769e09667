"""Figures of a building's backbone, of masonry walls, and of a typology's curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from fragkit._checks import Floats
from fragkit.fitting.surveys import Shaking
from fragkit.plots.fits import fragility, plotting_range
from fragkit.plots.style import BLUE, GRAY, PALE, RED, axes, finish, styled, text
from fragkit.structures.buildings.building import Building
from fragkit.structures.masonry.modes import WallMode
from fragkit.structures.masonry.wall import MasonryWall
from fragkit.studies.typologies import TypologyStudy

DAMAGE_LOOK: dict[str, Any] = {"cmap": "YlOrBr", "clim": (0, 1), "edgecolor": "0.6", "lw": 0.15}


def backbone(
    building: Building, limits: Mapping[str, float] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The fitted backbone over the pushover curve, with a numbered mark at each limit.

    `limits` gives roof displacements in m, by name; by default, the building's `default_limits`.

    Returns
    -------
    Axes
        The axes, which show base shear, kN, against roof displacement, m.
    """
    ax, line = axes(ax), building.backbone
    corners = [line.yield_displacement, line.cap_displacement]
    u = np.union1d(np.linspace(0, line.end, 400), corners)
    curve = building.roof_displacement, building.base_shear / 1000
    ax.plot(*curve, color=PALE, lw=4, solid_capstyle="butt", label="pushover")
    ax.plot(u, line(u) / 1000, color=BLUE, lw=1.5, label="backbone")
    shown = building.default_limits if limits is None else limits
    finite = [(name, limit) for name, limit in shown.items() if np.isfinite(limit)]
    for number, (name, limit) in enumerate(finite, 1):
        force = line(limit) / 1000
        ax.plot(limit, force, "o", color="white", mec=GRAY, ms=13)
        label = text(name)
        ax.plot(limit, force, ls="", marker=f"${number}$", color=GRAY, ms=7, mew=0.2, label=label)
    if line.falls:
        ax.plot(line.end, line(line.end) / 1000, "X", color=RED, ms=9, label="collapse")
    ax.set_ylim(top=max(ax.get_ylim()[1], 1.12 * line.peak_force / 1000))
    if limits is None:
        note = "the limits are the defaults"
        ax.text(0.5, 0.03, note, color=GRAY, ha="center", transform=ax.transAxes)
    return finish(ax, "roof displacement [m]", "base shear [kN]")


def masonry(wall: MasonryWall, q: float = 0.0, mode: int = 0, *, ax: Axes | None = None) -> Axes:
    """The wall's mesh. With `q`, in m, it is pushed that far along a mode, and colored by damage.

    The shape is drawn far larger than it is.

    Returns
    -------
    Axes
        The axes, which show height against width, both in m.
    """
    ax, pushed = axes(ax, (5, 3.4)), wall.modes[mode]
    cells = PolyCollection(corners(pushed, np.sign(q)), array=pushed.damage(q), **DAMAGE_LOOK)
    ax.add_collection(cells)
    if q:
        ax.figure.colorbar(cells, ax=ax, label="damage")
    else:
        cells.set(array=None, facecolor="#C9A88A", edgecolor="face")
    ax.autoscale_view()
    ax.set(xlabel="x [m]", ylabel="height [m]", aspect="equal")
    ax.grid(False)
    return ax


def corners(mode: WallMode, sway: float) -> Any:
    """[element, corner, x y], moved along the mode by `sway` times 6% of the wall's height."""
    return (mode.nodes + 0.06 * sway * mode.nodes[1].max() * mode.shape).T[mode.elements]


def stretch_directions(mode: WallMode, side: int) -> Floats:
    """[element, x y]: the way each element is stretched most by a push to `side`, 1 or -1."""
    places, moves = mode.nodes.T[mode.elements], side * mode.shape.T[mode.elements]
    gradient = np.linalg.pinv(places - places.mean(axis=1, keepdims=True)) @ moves
    return np.linalg.eigh(gradient + gradient.swapaxes(1, 2))[1][..., -1]


def cracks(cells: Floats, stretch: Floats, damage: Floats, opening: float) -> Floats:
    """[crack, corner, x y]: a slit across the stretch of each damaged one of `cells`.

    A slit grows with the damage, and gapes by `opening`, from 0 to 1. It is only a symbol: the
    model spreads its damage over the element.
    """
    cracked = damage > 0.1
    size = np.ptp(cells[cracked], axis=1).mean(axis=1) * np.sqrt(damage[cracked])
    across = stretch[cracked] * size[:, None]
    along, gap = 0.6 * across[:, ::-1] * [1, -1], 0.2 * opening * across
    return cells[cracked].mean(axis=1, keepdims=True) + np.stack([along, gap, -along, -gap], axis=1)


def typology(study: TypologyStudy, state: int = -1, *, ax: Axes | None = None) -> Axes:
    """Each building's curve under the typology's, for the state at this position.

    Returns
    -------
    Axes
        The axes, which show probability against PGA, m/s².
    """
    ax, im = axes(ax), plotting_range(study.typology)
    lines = ax.plot(im, np.transpose([one[state](im) for one in study.curves]), color=PALE, lw=0.4)
    lines[0].set_label("each building")
    return fragility(
        study.typology[state], im, ax=ax, label=study.states[state], color=BLUE, lw=2.5
    )


def shaking(
    result: Shaking, *, ax: Axes | None = None, label: str | None = None, **line: Any
) -> Axes:
    """The confidence that a town felt less than each PGA. Other keywords style the line.

    Returns
    -------
    Axes
        The axes, which show confidence, from 0 to 1, against PGA, m/s².
    """
    ax, rising = axes(ax), np.abs(result.confidence - 0.5) < 0.498
    ax.plot(result.pga[rising], result.confidence[rising], **styled({"label": text(label)}, line))
    return finish(ax, "PGA [m/s²]", "confidence that it was less", ylim=(0, 1))


def shaking_intervals(
    results: Sequence[Shaking], true_pga: float, *, ax: Axes | None = None
) -> Axes:
    """Each survey's interval as a bar, in rising order. Those that miss `true_pga` are red.

    Returns
    -------
    Axes
        The axes, which show each interval of PGA, m/s². `true_pga` is in m/s² too.
    """
    ax = axes(ax)
    lower, upper = np.array(sorted((each.lower, each.upper) for each in results)).T
    holds = (lower <= true_pga) & (true_pga <= upper)
    ax.vlines(np.arange(len(holds)), lower, upper, np.where(holds, PALE, RED).tolist())
    ax.axhline(true_pga, color=BLUE)
    ax.set(xlabel="survey, in rising order", ylabel="PGA [m/s²]")
    return ax
