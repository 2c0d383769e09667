"""Figures of limit surfaces, and of the demands that they judge."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fragkit._checks import Floats
from fragkit.limit_states.surfaces import LimitSurface, require_surface
from fragkit.plots.style import BLUE, GRAY, RED, axes, axes_3d, demand_label, legend


def limit_surface(surface: LimitSurface, demands: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """A surface in two demands, with a mark for each row of the two columns `demands`.

    Returns
    -------
    Axes
        The axes, which show each demand in the unit of its column, which its threshold must share.
    """
    require_surface(surface, 2)
    ax = axes(ax, (5, 3.6))
    reach = _mark_runs(ax, surface, demands)
    ax.plot(*outline(surface, reach), color=BLUE, lw=2, label="limit")
    legend(ax)
    return ax


def limit_surface_3d(surface: LimitSurface, demands: pd.DataFrame, *, ax: Any = None) -> Any:
    """A limit surface in three demands, with a mark for each row of `demands`.

    `ax` must be made with ``projection="3d"``.

    Returns
    -------
    Axes3D
        The axes, which show each demand in the unit of its column, which its threshold must share.
    """
    require_surface(surface, 3)
    ax = axes_3d(ax)
    reach = _mark_runs(ax, surface, demands)
    ax.plot(*wireframe(surface, reach), color=BLUE, lw=0.6, label="limit")
    ax.view_init(20, -45)
    legend(ax)
    return ax


def _mark_runs(ax: Any, surface: LimitSurface, demands: pd.DataFrame) -> Floats:
    failed, values = surface.exceeded(demands), demands.to_numpy(dtype=float)
    ax.plot(*values[~failed].T, "o", color=GRAY, label="safe", clip_on=False)
    ax.plot(*values[failed].T, "x", color=RED, label="fails", ms=5)
    everything = np.vstack([values, surface.thresholds])
    reach = 1.1 * np.where(np.isfinite(everything), everything, 0).max(axis=0)
    for axis, name, end in zip("xyz", demands, reach, strict=False):
        ax.set(**{f"{axis}lim": (0, end), f"{axis}label": demand_label(name)})
    return reach


def outline(surface: LimitSurface, reach: Floats) -> Floats:
    """x and y of a surface in two demands, as far as it lies within `reach`."""
    angle = np.linspace(0, np.pi / 2, 181)
    return _ray_crossings(surface, np.column_stack([np.cos(angle), np.sin(angle)]), reach).T


def wireframe(surface: LimitSurface, reach: Floats) -> Floats:
    """x, y and z of a surface in three demands, as one line with gaps."""
    few, many = np.linspace(0, 1, 6), np.linspace(0, 1, 21)
    # Rays through a grid on the three outer faces of the box of the thresholds.
    strands = [np.column_stack(np.broadcast_arrays(1, a, many)) for a in few]
    strands += [strand[:, [0, 2, 1]] for strand in strands]
    rays = np.array([np.roll(strand, face, axis=1) for strand in strands for face in range(3)])
    points = _ray_crossings(surface, rays, reach)
    return np.pad(points, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3).T


def _ray_crossings(surface: LimitSurface, directions: Floats, reach: Floats) -> Floats:
    """Where each ray from the origin meets the surface, by bisection."""
    rays = directions * np.minimum(surface.thresholds, reach)
    distance = np.ones((*rays.shape[:-1], 1))
    for halving in range(1, 14):
        distance += np.where(surface.exceeded(rays * distance), -1, 1)[..., None] / 2**halving
    points = rays * distance
    return np.where((points <= reach).all(axis=-1, keepdims=True), points, np.nan)
