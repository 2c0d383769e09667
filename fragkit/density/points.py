"""Representative points: a few values, each with a probability, that stand for a distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Points(Summarized):
    """Values of random variables, and the probability that each point stands for.

    Parameters
    ----------
    values
        One for each point or, in several dimensions, ``values[point, variable]``.
    probabilities
        At least 0, with a sum of 1.
    """

    values: Floats
    probabilities: Floats

    def __post_init__(self) -> None:
        values = checks.floats("values", self.values)
        if values.ndim not in (1, 2):
            raise InputError(f"values must have a row for each point, not the shape {values.shape}")
        checks.require(np.isfinite(values), "values", values, "be finite")
        probabilities = weights(self.probabilities)
        checks.same_length(values=values, probabilities=probabilities)
        checks.store(self, values=values, probabilities=probabilities)

    def discrepancy(self, laws: Any) -> float:
        """The GF-discrepancy: the largest gap between any variable's CDF and that of the points."""
        laws, columns = _laws(laws), self.values.reshape(len(self.values), -1).T
        checks.same_length(laws=laws, variables=columns)
        gaps = []
        for law, column in zip(laws, columns, strict=True):
            values, rank = np.unique(column, return_inverse=True)
            steps = np.bincount(rank, self.probabilities)
            gaps += [law.cdf(values) - np.cumsum(steps)]
            gaps += [law.cdf(np.nextafter(values, -np.inf)) - (np.cumsum(steps) - steps)]
        return float(np.abs(np.concatenate(gaps)).max())

    def _summary(self) -> dict[str, object]:
        return {
            "points": len(self.values),
            "dimensions": self.values[0].size,
            "probabilities": f"{self.probabilities.min():.3g} to {self.probabilities.max():.3g}",
        }


def representative_points(laws: Any, count: int, *, seed: int = 0) -> Points:
    """`count` points that stand for a frozen scipy.stats distribution, or a list of them.

    The distributions in a list are independent.

    For one distribution the points are evenly spaced between the quantiles of three normal
    deviations either side: in the logarithm, unless plain steps suit it clearly better. Each has
    the probability between the midpoints to its neighbors, and the two ends take the tails.

    For a list they are Sobol points, scrambled by `seed`. Each has the probability of its Voronoi
    cell, and they are rearranged to lower their GF-discrepancy.

    The probability of a Voronoi cell is found in the cube of quantiles, by quasi-random counting.
    Before and after that, each point is moved along each axis to the middle of its own probability.

    Returns
    -------
    `Points`: their `values`, in the unit of each distribution, and their `probabilities`, which sum
    to 1.

    Examples
    --------
    >>> import fragkit as fk
    >>> from scipy import stats
    >>> points = fk.representative_points(stats.norm(1, 1), 3)
    >>> points.values.round(2).tolist(), points.probabilities.round(3).tolist()
    ([-2.0, 1.0, 4.0], [0.067, 0.866, 0.067])
    """
    count = checks.whole("count", count, 2)
    if isinstance(laws, list | tuple):
        unit = unit_points(len(_laws(laws)), count, checks.whole("seed", seed, 0))
        columns = [law.ppf(column) for law, column in zip(laws, unit.values.T, strict=True)]
        return Points(np.column_stack(columns), unit.probabilities)
    low, high = checks.law("laws", laws).ppf(ndtr([-3, 3]))
    if hasattr(laws, "pmf"):
        raise InputError(
            "a discrete distribution has its own points; use fk.Points(values, probabilities)"
        )
    plain = _between_midpoints(laws, np.linspace(low, high, 2 * count - 1))
    if low <= 0:
        return plain
    # The logarithm is the rule, but it crowds the points of a distribution that is dense near 0.
    logarithmic = _between_midpoints(laws, np.geomspace(low, high, 2 * count - 1))
    return plain if plain.discrepancy(laws) < 0.7 * logarithmic.discrepancy(laws) else logarithmic


def _between_midpoints(law: Any, grid: Floats) -> Points:
    """Every second value of `grid`, with the probability between the values on its two sides."""
    points, midpoints = grid[::2], grid[1::2]
    return Points(points, np.diff(law.cdf(midpoints), prepend=0, append=1))


def unit_points(dimensions: int, count: int, seed: int) -> Points:
    """Representative points in the unit cube, where each coordinate is one variable's quantile."""
    equal = np.full(count, 1 / count)
    if dimensions == 0:
        return Points(np.empty((count, 0)), equal)
    from scipy.spatial import KDTree  # These two are slow to load.
    from scipy.stats.qmc import Sobol

    def sobol(size: int, stream: int) -> Floats:
        engine = Sobol(dimensions, seed=np.random.default_rng([seed, stream]))
        return engine.random_base2(int(np.ceil(np.log2(size))))

    points = _rearranged(sobol(count, 0)[:count], equal)
    nearest = KDTree(points).query(sobol(max(2**15, 64 * count), 1))[1]
    voronoi = np.bincount(nearest, minlength=count) / len(nearest)
    return Points(np.clip(_rearranged(points, voronoi), 1e-12, 1 - 1e-12), voronoi)


def _rearranged(points: Floats, probabilities: Floats) -> Floats:
    """Keep the order along each axis, but put each point in the middle of its own probability."""
    order = np.argsort(points, axis=0)
    middles = np.cumsum(probabilities[order], axis=0) - probabilities[order] / 2
    return np.take_along_axis(middles, np.argsort(order, axis=0), axis=0)


def weights(probabilities: Any) -> Floats:
    """`probabilities`, checked, and scaled to take out the rounding in their sum."""
    checked = checks.probabilities("probabilities", probabilities)
    if abs(checked.sum() - 1) > 1e-6:
        raise InputError(f"the probabilities must sum to 1, not to {checked.sum():.7g}")
    return checked / checked.sum()


def _laws(laws: Any) -> Sequence[Any]:
    each = laws if isinstance(laws, list | tuple) else [laws]
    if not each:
        raise InputError("laws is empty")
    return [checks.law(f"laws[{index}]", law) for index, law in enumerate(each)]
