"""Limit states that involve several demands at once."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class LimitSurface(Summarized):
    """Failure is the sum of (demand / threshold)^exponent reaching 1: Eq. 16 of Wang, Wu and Wang.

    The exponents (1, N) give their Eq. 17. Infinite exponents give the union of Eq. 14, in which
    each demand fails on its own.

    Parameters
    ----------
    thresholds
        The limit on each demand when it acts alone, in that demand's unit. An infinite one takes
        its demand out.
    exponents
        One value, or one for each demand. The lower they are, the more the demands interact.
    beta
        For uncertain limits, the deviation of each one's logarithm: one value, or one for each.
        The limits are then lognormal about `thresholds`, and independent of the demands.
    correlation
        Between those logarithms: one value for every pair, or a matrix.

    Examples
    --------
    >>> import fragkit as fk
    >>> fk.LimitSurface([2, 10], exponents=2).exceeded([[1, 5], [1.6, 8]]).tolist()
    [False, True]
    """

    thresholds: Any
    exponents: Any = np.inf
    _: KW_ONLY
    beta: Any = 0.0
    correlation: Any = 0.0

    def __post_init__(self) -> None:
        thresholds = checks.vector("thresholds", self.thresholds, finite=False)
        size = len(thresholds)
        exponents = checks.one_or_each("exponents", self.exponents, size, finite=False)
        beta = checks.one_or_each("beta", self.beta, size)
        checks.require(thresholds > 0, "thresholds", thresholds, "be above 0")
        checks.require(exponents > 0, "exponents", exponents, "be above 0")
        checks.require(beta >= 0, "beta", beta, "be 0 or more")
        checks.question("beta", beta, "", high=2, others={"percent": 0.01})
        checks.store(self, thresholds=thresholds, exponents=exponents, beta=beta)
        checks.store(self, correlation=checks.correlation(self.correlation, size))

    def exceeded(self, demands: ArrayLike) -> Any:
        """Whether each row of demands[run, demand] fails, with the limits at their medians.

        A run with an infinite demand was lost, and always fails.
        """
        values = checks.floats("demands", demands)
        self._require_size(values.shape[-1] if values.ndim else 1)
        checks.require(values >= 0, "demands", values, "be 0 or more")
        with np.errstate(divide="ignore", invalid="ignore"):
            reached = fails(np.log(values / self.thresholds), self.exponents)
        return reached | np.isinf(values).any(axis=-1)

    def _log_covariance(self) -> Floats:
        return np.outer(self.beta, self.beta) * self.correlation

    def _require_size(self, size: int) -> None:
        if size != len(self.thresholds):
            raise InputError(
                f"there are {size} demands and {len(self.thresholds)} thresholds; give one "
                "threshold for each demand, in the same order, and inf for any that has no limit"
            )

    def _summary(self) -> dict[str, object]:
        shown = {"thresholds": self.thresholds, "exponents": self.exponents, "beta": self.beta}
        return {name: ", ".join(f"{x:.4g}" for x in values) for name, values in shown.items()}


def term(log_ratio: Floats, exponent: Any) -> Floats:
    """(demand / threshold)^exponent, held at 1, which is failure already."""
    return np.exp(np.minimum(exponent, 1e300) * np.clip(log_ratio, -1e4, 0))


def fails(log_ratios: Floats, exponents: Floats) -> Any:
    """Whether the sum of (demand / threshold)^exponent reaches 1, along the last axis."""
    return term(log_ratios, exponents).sum(axis=-1) >= 1


def require_surface(surface: LimitSurface, size: int) -> None:
    """Raise `InputError` unless `surface` is a `LimitSurface` for `size` demands."""
    checks.instance(surface, LimitSurface, "expected an fk.LimitSurface")
    surface._require_size(size)
