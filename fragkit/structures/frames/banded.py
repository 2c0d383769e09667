"""Symmetric band matrices, stored as band[i, j] = K[i, i + j].

Vectors are padded with as many zeros as the band is wide, so that no loop has to stop short.
LAPACK has these routines, but numba cannot cache a kernel that calls them. Here and in the
frames' kernels, plain loops stand for numpy's operations on arrays, which take seconds to compile.
"""

import numpy as np

from fragkit._checks import Floats
from fragkit._jit import inlined


def to_band(matrix: Floats, width: int) -> Floats:
    """The upper band of `matrix`, padded with `width` rows of zeros."""
    band = np.zeros((len(matrix) + width, width))
    for j in range(min(width, len(matrix))):
        band[: len(matrix) - j, j] = np.diagonal(matrix, j)
    return band


@inlined
def dot(a: Floats, b: Floats) -> float:
    """The dot product of `b` and as many of the first entries of `a`."""
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@inlined
def factor(band: Floats) -> None:
    """Overwrite K with its factors L D L'. The first column gets 1 / D."""
    rows, width = band.shape
    for i in range(rows - width):
        inverse = 1 / band[i, 0]
        for j in range(1, width):
            ratio = band[i, j] * inverse
            for k in range(width - j):
                band[i + j, k] -= ratio * band[i, j + k]
            band[i, j] = ratio
        band[i, 0] = inverse


@inlined
def solve(factors: Floats, x: Floats) -> None:
    """Overwrite the load `x` with the displacement that it causes."""
    rows, width = factors.shape
    for i in range(rows - width):
        pivot = x[i]
        for j in range(1, width):
            x[i + j] -= factors[i, j] * pivot
    x[rows - width :] = 0.0
    for i in range(rows - width - 1, -1, -1):
        total = x[i] * factors[i, 0]
        for j in range(width - 1, 0, -1):  # The newest entry comes last, so nothing waits for it.
            total -= factors[i, j] * x[i + j]
        x[i] = total


@inlined
def add_product(band: Floats, x: Floats, scale: float, total: Floats) -> None:
    """total += scale K x."""
    rows, width = band.shape
    for i in range(rows - width):
        own, row = scale * x[i], band[i, 0] * x[i]
        for j in range(1, width):
            row += band[i, j] * x[i + j]
            total[i + j] += band[i, j] * own
        total[i] += scale * row
