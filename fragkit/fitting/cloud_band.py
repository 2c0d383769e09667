"""The line through a cloud's standing runs, and the other lines that could be the true one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from fragkit._checks import Flags, Floats, Integers
from fragkit.errors import InputError, warn
from fragkit.fitting.likelihood import log_normal_density
from fragkit.fitting.sampling import deviation_ratio
from fragkit.fitting.shared_records import membership

DIMENSIONS = 3  # Of the points that `Line.draws` takes.
_FEWEST_FOR_A_WEAK_BAND = 10


@dataclass(frozen=True, eq=False)
class Line:
    """y = slope x - cut + sigma Z over the rows that are `standing`, by least squares.

    `design` is ``[row, 2]``, the gradient of the line. It and `y` are 0 in the other rows.
    """

    design: Floats
    y: Floats
    standing: Flags
    groups: Integers | None

    @cached_property
    def coefficients(self) -> Floats:
        return self._root @ (self._whitened.T @ self.y)

    @cached_property
    def residuals(self) -> Floats:
        return self.y - self.design @ self.coefficients

    @cached_property
    def sigma(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / (self.standing.sum() - 2)))

    def draws(self, points: Floats) -> Floats:
        """``[draw, 3]``: slope, cut and sigma, by solving the sampling laws for the true values.

        With one run a record these laws are exact: normal coefficients and a chi-squared sigma².
        """
        covariance: Floats
        if self.groups is None:
            sigma, covariance = self.sigma, self.sigma**2 * np.eye(2)
            sigma_freedom = line_freedom = self.standing.sum() - 2
        else:
            sigma, sigma_freedom = self._grouped_sigma(self.groups)
            covariance, line_freedom = self._grouped_covariance(self.groups)
        error = self._root @ _matrix_power(covariance, 0.5)
        if self.coefficients[0] < np.linalg.norm(error[0]):
            weak = (
                "the slope is smaller than its own standard error; "
                "add runs over a wider range of intensity"
            )
            if self.standing.sum() < _FEWEST_FOR_A_WEAK_BAND:
                raise InputError(f"these data are too few or too scattered for a band: {weak}")
            warn("flat-band", f"the band takes in curves that do not rise at all, since {weak}")
        errors = ndtri(points[:, 1:]) @ error.T / deviation_ratio(points[:, :1], line_freedom)
        sigmas = sigma / deviation_ratio(points[:, 0], sigma_freedom)
        return np.column_stack([self.coefficients + errors, sigmas])

    def pulls(self) -> Floats:
        """``[row, 2]``: how far each run moves the coefficients."""
        return self.residuals[:, None] * self._whitened @ self._root.T

    def normality(self) -> tuple[Floats, Floats]:
        """The residuals' distribution less the normal one, and ``[row, point]`` each run's part."""
        z, deviates = self.residuals[:, None] / self.sigma, np.linspace(-2.5, 2.5, 21)
        share = self.standing[:, None] / self.standing.sum()
        direct = (z < deviates) - ndtr(deviates)
        through_fit = np.exp(log_normal_density(deviates)) * (z + deviates * (z**2 - 1) / 2)
        departures = (share * direct).sum(axis=0)
        return departures, share * (direct - departures + through_fit)

    def _grouped_sigma(self, groups: Integers) -> tuple[float, float]:
        """Sigma and Satterthwaite's degrees of freedom, with one correlation within all records."""
        members, runs = membership(groups), self.standing.sum()
        sizes, sums = members @ self.standing, members @ self.residuals
        pairs, squares = sizes @ (sizes - 1), self.residuals @ self.residuals
        if pairs == 0 or squares == 0:
            return self.sigma, runs - 2
        correlation = np.clip((sums @ sums - squares) / pairs / (squares / runs), 0, 1)
        # The fit absorbs two independent residuals, or as much as two whole records.
        absorbed = 2 * (1 - correlation) + correlation * np.sum((members @ self._whitened) ** 2)
        left = max(runs - absorbed, 1)
        freedom = runs * left / (runs + correlation**2 * pairs)
        return float(np.sqrt(squares / left)), max(freedom, 1)

    def _grouped_covariance(self, groups: Integers) -> tuple[Floats, float]:
        """The whitened coefficients' sandwich covariance, and its degrees of freedom.

        Each record's residuals are enlarged for its leverage, as Bell and McCaffrey do.
        """
        members, design = membership(groups), self._whitened
        products = (design[:, :, None] * design[:, None, :]).reshape(-1, 4)
        leverage = (members @ products).reshape(-1, 2, 2)
        scores = members @ (self.residuals[:, None] * design)
        enlarged = np.einsum("gij,gj->gi", _matrix_power(np.eye(2) - leverage, -0.5), scores)
        weight = np.trace(leverage, axis1=1, axis2=2)
        return enlarged.T @ enlarged, max(weight.sum() ** 2 / (weight @ weight) - 1, 1)

    @cached_property
    def _root(self) -> Floats:
        """(X'X)^(-1/2), which makes the design's columns orthonormal."""
        return np.linalg.inv(np.linalg.qr(self.design, mode="r"))

    @cached_property
    def _whitened(self) -> Floats:
        return self.design @ self._root


def _matrix_power(matrices: Floats, power: float) -> Floats:
    """Of symmetric matrices. A direction in which one is 0, to rounding, stays 0."""
    values, vectors = np.linalg.eigh(matrices)
    kept = values > 1e-12 * values[..., -1:]
    powers = np.where(kept, values, 1) ** power * kept
    return (vectors * powers[..., None, :]) @ np.swapaxes(vectors, -1, -2)
