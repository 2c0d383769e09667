"""Draws of a fit's parameters, spread so that percentiles over them are confidence limits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, logit, ndtri, softmax

from fragkit._checks import Floats

_LATTICE = 17797  # A multiplier that spreads points evenly when their number is a power of 2.
_LOGISTIC_SCALE = 0.65  # A deviation of 1.2, so that trial points overhang what they sample.
_MOST_TERMS = 1000  # With more terms than this, a likelihood is as good as normal.


class Sample(NamedTuple):
    """Parameters as ``[draw, parameter]``, and a weight for each draw. The weights sum to 1."""

    parameters: Floats
    weights: Floats


def even_points(count: int, dimensions: int, seed: int) -> Floats:
    """``[point, dimension]`` in the unit cube: a Korobov lattice, shifted at random.

    A percentile over them is several times as steady as over so many independent points.
    """
    steps = [pow(_LATTICE, power, count) / count for power in range(dimensions)]
    shift = np.random.default_rng(seed).random(dimensions)
    return np.clip((np.outer(np.arange(count), steps) + shift) % 1, 1e-12, 1 - 1e-12)


def equally_weighted(parameters: Floats) -> Sample:
    """A `Sample` in which every row of `parameters` has the same weight."""
    return Sample(parameters, np.full(len(parameters), 1 / len(parameters)))


def deviation_ratio(points: Floats, freedom: float) -> Floats:
    """An estimated deviation over the true one, sqrt(chi² / freedom), at points from 0 to 1."""
    return np.sqrt(chdtri(freedom, 1 - points) / freedom)


def sample_likelihood(
    log_density: Callable[[Floats], Floats],
    best: Floats,
    covariance: Floats,
    points: Floats,
    terms: int,
) -> Sample:
    """Importance sampling of a density, starting from the likelihood's maximum and curvature.

    `log_density` takes ``[draw, parameter]``, and sums so many `terms` for each draw.
    """
    if terms > _MOST_TERMS:
        return equally_weighted(best + ndtri(points) @ np.linalg.cholesky(covariance).T)
    deviates = _LOGISTIC_SCALE * logit(points)
    log_trial_density = np.log(points * (1 - points)).sum(axis=1)

    def around(center: Floats, spread: Floats) -> Sample:
        trials = center + deviates @ np.linalg.cholesky(spread).T
        return Sample(trials, softmax(log_density(trials) - log_trial_density))

    # Near separation the density is lopsided, so a first pass finds where its weight lies.
    trials, weights = around(best, covariance)
    found = np.cov(trials.T, aweights=weights, ddof=0)
    return around(weights @ trials, 0.9 * found + 0.1 * covariance)


def log_jeffreys(x: Floats, information: Floats) -> Floats:
    """ln of Jeffreys's prior for curves in slope x - cut: the root of the information determinant.

    `information` is ``[draw, cut, x]``: what the runs at each x tell of each cut.
    """
    on_cuts = information.sum(axis=2) + 1e-300
    on_slope = (information @ x**2 - (information @ x) ** 2 / on_cuts).sum(axis=1)
    return (np.log(on_cuts).sum(axis=1) + np.log(np.maximum(on_slope, 1e-300))) / 2
