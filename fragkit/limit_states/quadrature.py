"""The probability that correlated lognormal demands pass a limit surface, by quadrature.

Take the demands one at a time. Given those before it, each is lognormal, and fails if it uses up
what they left of the sum's budget of 1: a normal tail, which is known. So only the earlier demands
are integrated, and only where they survive. Every part is positive, so a small probability keeps
its relative accuracy.
"""

from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from fragkit._checks import Floats
from fragkit.limit_states.surfaces import term

_REACH = 8.5  # Normal deviations either side.
_GRID_NODES = {1: 4097, 2: 257, 3: 65}  # Along each axis, by the number of axes.
_SOBOL_NODES = 2**17


def integrate(mean: Floats, covariance: Floats, exponents: Floats) -> float:
    """The probability that the sum of (demand / threshold)^exponent reaches 1.

    `mean` and `covariance` are those of ln(demand / threshold).
    """
    # The widest demand goes last, where its exact tail smooths what is integrated.
    order = np.argsort(np.diag(covariance))
    mean, exponents = mean[order], exponents[order]
    factor = np.linalg.cholesky(covariance[np.ix_(order, order)])
    below, above, weight = _nodes(len(mean) - 1)
    deviates = np.zeros((len(mean), len(weight)))
    budget, probability = np.ones(1), 0.0
    for n, exponent in enumerate(exponents):
        center = mean[n] + (factor[n, :n] @ deviates[:n] if n else 0.0)
        edge = (np.log(np.maximum(budget, 1e-300)) / exponent - center) / factor[n, n]
        failing = ndtr(-edge)
        probability += np.sum(weight * failing)
        if n == len(mean) - 1:
            break
        # Spread the nodes over the part that survives, working in the nearer tail.
        surviving = ndtr(edge)
        lower, upper = below[n] * surviving, failing + above[n] * surviving
        tail = ndtri(np.maximum(np.minimum(lower, upper), 1e-300))
        deviates[n] = np.where(lower < upper, tail, -tail)
        budget = budget - term(center + factor[n, n] * deviates[n], exponent)
        weight = weight * surviving
    return min(float(probability), 1.0)


@cache
def _nodes(axes: int) -> tuple[Floats, Floats, Floats]:
    """The probability below and above each node on each axis, and the node's weight."""
    if axes == 0:
        return np.empty(0), np.empty(0), np.ones(1)
    if axes in _GRID_NODES:
        line = np.linspace(-_REACH, _REACH, _GRID_NODES[axes])
        nodes = np.reshape(np.meshgrid(*[line] * axes), (axes, -1))
        weight = np.exp(-np.sum(nodes**2, axis=0) / 2)
    else:
        from scipy.stats import qmc  # Slow to load, so only when it is needed.

        spread = 1 + 1 / axes  # A little too wide, to reach the tails.
        nodes = spread * ndtri(qmc.Sobol(axes, bits=50, seed=0).random(_SOBOL_NODES).T)
        weight = np.exp(-np.sum(nodes**2, axis=0) * (1 - spread**-2) / 2)
    return ndtr(nodes), ndtr(-nodes), weight / weight.sum()
