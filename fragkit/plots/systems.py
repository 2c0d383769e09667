"""Figures of families, of systems, and of the shear-wall building."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.systems import System, series
from fragkit.plots.fits import fragility, plotting_range, stripes
from fragkit.plots.style import BLUE, COLORS, GRAY, PALE, RED, axes, finish
from fragkit.structures.walls.building import WallBuilding, model_of
from fragkit.studies.response_factors import ResponseFactors
from fragkit.studies.wall_simulation import FailureCounts


def family(curves: CurveFamily, *, ax: Axes | None = None) -> Axes:
    """The mean curve, those at 5%, 50% and 95% confidence, and the HCLPF.

    Returns
    -------
    Axes
        The axes, which show probability against the intensity, in its measure's unit.
    """
    ax, im = axes(ax), plotting_range([curves.at_confidence(0.05)])
    ax.plot(curves.hclpf, 0.05, "o", color=RED, ms=6, label="HCLPF", zorder=3)
    for confidence, dashes in ((0.95, "--"), (0.5, "-"), (0.05, ":")):
        look = {"color": GRAY, "ls": dashes, "lw": 1}
        fragility(curves.at_confidence(confidence), im, ax=ax, label=f"{confidence:.0%}", **look)  # type: ignore[arg-type]
    return fragility(curves.mean, im, ax=ax, label="mean", color=BLUE, ls="-", lw=2)


def system(whole: System, im: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """A system's curve, between its bounds and beside the fully dependent rule.

    Returns
    -------
    Axes
        The axes, which show probability against the intensity, in its measure's unit. `im` is in
        that unit too.
    """
    ax, at = axes(ax), plotting_range([whole]) if im is None else np.asarray(im, dtype=float)
    ax.fill_between(at, *whole.bounds(at), color=PALE, alpha=0.5, lw=0, label="bounds")
    fragility(whole.fully_dependent, at, ax=ax, label="fully dependent", color=RED, ls="--")
    return fragility(whole, at, ax=ax, label="system", color=BLUE, ls="-")


def budget(result: ResponseFactors, *, ax: Axes | None = None) -> Axes:
    """What makes up each wall's variance, β². Variances add, where deviations do not.

    Returns
    -------
    Axes
        The axes, which show the variance β², which has no unit, for each wall's number.
    """
    ax, table, bottom = axes(ax, (8, 3)), result.table, np.zeros(len(result.table))
    names = {"beta_f1": "spectrum", "beta_f2": "stiffness", "beta_s": "strength"}
    names |= {"beta_f4": "ductility", "beta_u": "epistemic"}
    for (column, name), color in zip(names.items(), (*COLORS[:4], PALE), strict=True):
        ax.bar(table.index, table[column] ** 2, bottom=bottom, color=color, label=name)
        bottom = bottom + table[column].to_numpy() ** 2
    return finish(ax, "wall [number]", "variance β²", xticks=table.index)


def against_counts(
    result: ResponseFactors,
    counts: FailureCounts,
    story: int | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The response factors' curves as lines, and a simulation's counts as markers.

    They are the building's, or those of one `story`, counted from 1, and of its first wall to
    fail. The curves are at 50% confidence, since a simulation has no modeling uncertainty.

    Returns
    -------
    Axes
        The axes, which show probability against PGA, m/s².
    """
    counted, ax = counts.stripes(story), axes(ax)
    im = np.linspace(0, max(1.3 * counts.levels.max(), 2 * result.system.median), 200)
    if story is None:
        name, whole = "building", result.combined(confidence=0.5)
    else:
        name, whole = f"story {story}", result.story_curves(confidence=0.5)[story - 1]
    fragility(whole, im, ax=ax, label=name, color=BLUE, ls="-")
    stripes(*counted, ax=ax, color=BLUE, label=None)
    if story is not None and len(its := model_of(result.median_model).members[story - 1]) > 1:
        weakest = series([result.elements[n].at_confidence(0.5) for n in its], 1.0)
        fragility(weakest, im, ax=ax, label="first wall", color=RED, ls="--")
        first_walls = counts.stripes(story, first_wall=True)
        stripes(*first_walls, ax=ax, color=RED, mfc="none", ms=9, label=None)
    return ax


def skeletons(buildings: Sequence[WallBuilding], wall: int, *, ax: Axes | None = None) -> Axes:
    """The shear skeleton of one `wall`, counted from 1, in each building. A cross is its end.

    Returns
    -------
    Axes
        The axes, which show shear stress, MPa, against shear strain, %.
    """
    ax = axes(ax)
    for building in buildings:
        strain, stress = skeleton(building, wall)
        ax.plot(100 * strain, stress / 1e6, "x-", color=BLUE, lw=0.8, alpha=0.6, markevery=[3])
    ax.set(xlabel="shear strain [%]", ylabel="shear stress [MPa]")
    return ax


def skeleton(building: WallBuilding, wall: int) -> tuple[Floats, Floats]:
    """The shear strains, and the stresses in Pa, at the four corners of a wall's skeleton."""
    model = model_of(building)
    checks.number("wall", checks.whole("wall", wall, 1), 1, len(building.walls))
    n = wall - 1
    second_strain, second_force, last_strain, last_force = (each[n] for each in model.backbones)
    cracking_stress = model.cracking.force[n] / building.walls[n].area
    return (
        model.cracking.strain[n] * np.array([0, 1, second_strain, last_strain]),
        cracking_stress * np.array([0, 1, second_force, last_force]),
    )


def walls(building: WallBuilding, *, ax: Axes | None = None) -> Axes:
    """The sticks, with each wall's number, and a width in proportion to its area.

    Returns
    -------
    Axes
        The axes, which show height, m, for each stick's number.
    """
    ax, heights = axes(ax, (3.4, 3.6)), np.cumsum([0, *building.story_heights])
    widest = max(wall.area for wall in building.walls)
    for number, wall in enumerate(building.walls, 1):
        low, high = heights[wall.story - 1 : wall.story + 1]
        ax.bar(wall.stick, high - low, 0.6 * wall.area / widest, low, color=PALE, edgecolor="white")
        ax.text(wall.stick, (low + high) / 2, str(number), ha="center", va="center", size=8)
        tied = [
            w.stick
            for w in building.walls
            if w.story == wall.story and w.stick - wall.stick in (0, 1)
        ]
        ax.plot(tied, [high] * len(tied), "o-", color=GRAY, lw=1)
    ax.set(xticks=sorted({wall.stick for wall in building.walls}), xlabel="stick [number]")
    ax.set_ylabel("height [m]")
    ax.grid(False)
    return ax
