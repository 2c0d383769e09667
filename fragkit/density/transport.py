"""The density of a response, from the paths of its representative points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.density.points import weights
from fragkit.density.pulses import Grid, reliability, sum_pulses
from fragkit.density.schemes import SCHEMES, Solver
from fragkit.errors import InputError

CELLS = 1601
_MOST_VALUES = 50_000_000  # Of one density, which then takes 400 MB.


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Summarized):
    """A density that evolves between two absorbing boundaries.

    Attributes
    ----------
    time
        The instants at which it is kept, s.
    x
        The middle of each cell, in the response's unit.
    density
        The surviving density[x, time], per unit of x.
    reliability
        R(t), the probability that has not been absorbed: Eq. 10 of Dang, Le and Ray.
    """

    time: Floats
    x: Floats
    density: Floats
    reliability: Floats

    def _summary(self) -> dict[str, object]:
        return {"cells": len(self.x), "final reliability": float(self.reliability[-1])}


def checked_solver(
    cells: int, scheme: str, frames: int, absorbing: bool = True, subdivide: bool = True
) -> Solver:
    """The solver's settings, refused if the density at `frames` instants would be too large."""
    cells, name = checks.whole("cells", cells, 5), str(scheme).lower().replace("_", "-")
    if name not in SCHEMES:
        raise checks.unknown("scheme", scheme, SCHEMES)
    if cells * frames > _MOST_VALUES:
        raise InputError(
            f"{cells:,} cells at {frames:,} instants are over {_MOST_VALUES:,} values; use fewer"
        )
    return Solver(cells, SCHEMES.index(name), bool(absorbing), bool(subdivide))


def evolve_density(
    time: ArrayLike,
    paths: ArrayLike,
    probabilities: ArrayLike,
    limit: float,
    cells: int = CELLS,
    scheme: str = "tvd",
    *,
    absorbing: bool = True,
    subdivide: bool = True,
) -> Evolution:
    """Solve dp/dt + v(t) dp/dx = 0 along each path, and sum: Eqs. 5 to 10 of Dang, Le and Ray.

    Each solution starts as a discrete delta, and moves at v = (x[k+1] - x[k]) / dt.

    On a fine grid each pulse is narrow and the density is spiky, so `plots.density` merges cells.

    Parameters
    ----------
    time
        Rising instants, s.
    paths, probabilities
        The response paths[point, time] of each representative point, and its probability.
    limit
        The absorbing boundaries are at plus and minus this, in the response's unit.
    cells
        How many cells lie between the boundaries.
    scheme
        ``"tvd"`` is Lax-Wendroff with the superbee limiter. ``"upwind"`` smears the pulse and
        ``"lax-wendroff"`` makes it ripple; they are there to be compared.
    absorbing
        If false, the boundaries let nothing through, and the paths must stay between them.
    subdivide
        A step that crosses more than one cell is unstable, and so is cut into parts. Turn this
        off to watch it fail.

    Returns
    -------
    An `Evolution`: the surviving ``density[x, time]``, per unit of the response, and the
    probability of having survived to each instant.

    Examples
    --------
    >>> import fragkit as fk
    >>> paths = [[0, 0.02, 0], [0, 0.08, 0]]  # Only the second passes the limit.
    >>> result = fk.evolve_density([0, 1, 2], paths, probabilities=[0.7, 0.3], limit=0.05)
    >>> result.reliability.round(3).tolist()
    [1.0, 0.7, 0.7]
    """
    time, table = checks.vector("time", time), np.atleast_2d(checks.floats("paths", paths))
    shares, limit = weights(probabilities), checks.positive("limit", limit)
    checks.require(np.diff(time, prepend=-np.inf) > 0, "time", time, "be later than the one before")
    if table.shape != (len(shares), len(time)):
        raise InputError(
            f"paths has the shape {table.shape}, but needs a row for each of {len(shares)} "
            f"probabilities and a column for each of {len(time)} instants"
        )
    checks.require(np.isfinite(table), "paths", table, "be finite")
    if not absorbing:
        checks.require(
            np.abs(table) < limit, "paths", table, "stay within boundaries that do not absorb"
        )
    grid = Grid(limit, checked_solver(cells, scheme, len(time), absorbing, subdivide))
    surviving, one_level = np.zeros((len(time), grid.solver.cells)), np.ones(1)
    F = sum_pulses([(time, path) for path in table], shares, one_level, grid, time, surviving)
    return Evolution(time, grid.x, surviving.T / grid.width, reliability(one_level, F))
