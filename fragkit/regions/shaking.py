"""The shaking of one earthquake at many places, as a normal distribution of ln IM: lesson 14.

    ln IM = ln(the GMM's median) + the between-event residual + the within-event residual

The first residual, of deviation tau, is the same everywhere. The second, of deviation phi, is alike
at places that are close. A station measures ln IM, and so tells of both.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.units import labeled


def covariance(h: Floats, tau: Floats, phi: Floats, range_km: float) -> Floats:
    """The covariance of ln IM between points that are h km apart: tau² + phi² exp(-3 h / range)."""
    return np.outer(tau, tau) + np.outer(phi, phi) * np.exp(-3 * h / range_km)


def conditioned(mean: Floats, C: Floats, recorded: Floats) -> tuple[Floats, Floats]:
    """The mean and the covariance of ln IM at the places, given ln IM at the stations.

    `mean` and `C` are for the stations first, and then the places.
    """
    stations, places = slice(len(recorded)), slice(len(recorded), None)
    weights = np.linalg.solve(C[stations, stations], C[stations, places]).T  # [place, station]
    residuals = recorded - mean[stations]
    return mean[places] + weights @ residuals, C[places, places] - weights @ C[stations, places]


def root(C: Floats) -> Floats:
    """R with R R' = C, which turns independent standard normal numbers into correlated ones."""
    # C is singular where two places coincide, or where a place has a station.
    return np.linalg.cholesky(C + 1e-10 * np.eye(len(C)))


@dataclass(frozen=True, eq=False, repr=False)
class ShakingMap(Summarized):
    """What is known of an earthquake's IM at each place. `Earthquake.shaking` makes it.

    Attributes
    ----------
    measure
        A name and a unit, such as ``"PGA [g]"``.
    places
        By place: ``x_km``, ``y_km``, ``vs30`` in m/s, and ``distance_km``, which is R_JB.
    stations
        The same for each station, with its ``recorded`` IM and the GMM's median, ``predicted``.
    outline_km
        The rupture's corners, as ``[corner, x y]``.
    log_median, log_covariance
        The mean of ln IM, and its covariance matrix, in the order of `places`.
    """

    measure: str
    places: pd.DataFrame
    stations: pd.DataFrame
    outline_km: Floats
    log_median: Floats
    log_covariance: Floats

    @property
    def median(self) -> pd.Series:
        """The median IM at each place, in the measure's unit."""
        return labeled(pd.Series(np.exp(self.log_median), self.places.index), self.measure)

    @property
    def log_deviation(self) -> pd.Series:
        """The standard deviation of ln IM at each place."""
        variance = np.diag(self.log_covariance).clip(min=0)
        return pd.Series(np.sqrt(variance), self.places.index, name="deviation of ln IM")

    def sample(self, count: int, *, seed: int) -> Floats:
        """`count` ground-motion fields that could be the true one.

        Returns
        -------
        The IM as ``[draw, place]``, in the measure's unit.
        """
        shape = checks.whole("count", count, 1), len(self.places)
        return np.exp(self.log_median + checks.generator(seed).normal(size=shape) @ self._root.T)

    @cached_property
    def _root(self) -> Floats:
        return root(self.log_covariance)

    def _summary(self) -> dict[str, object]:
        median, deviation = self.median, self.log_deviation
        return {
            "places": len(self.places),
            "stations": len(self.stations),
            f"median {self.measure}": f"{median.min():.3g} to {median.max():.3g}",
            "deviation of ln IM": f"{deviation.min():.2f} to {deviation.max():.2f}",
        }


def require_shaking(shaking: object) -> None:
    """Raise `InputError` for anything but a `ShakingMap`."""
    checks.instance(shaking, ShakingMap, "shaking must come from Earthquake.shaking")
