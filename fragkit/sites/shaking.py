"""The sum at the heart of hazard analysis: over scenarios, of rate times P(IM > x)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError, warn
from fragkit.units import G

_LEVELS_PER_DECADE = 30
_RAREST = 1e-10  # A year. A hazard curve goes on until it is below this.


class Shaking(NamedTuple):
    """Each scenario's annual rate, and its normal law of ln(IM in m/s²), which is not truncated."""

    rate: Floats
    mean: Floats
    sigma: Floats

    def epsilon(self, level: float) -> Floats:
        """How many deviations `level` lies above each scenario's median."""
        return (np.log(level) - self.mean) / self.sigma

    def exceeding(self, level: float) -> Floats:
        """How often a year each scenario exceeds `level`."""
        return self.rate * ndtr(-self.epsilon(level))

    def occurring(self, level: float) -> Floats:
        """Each scenario's share of the motions that are just at `level`."""
        density = self.rate * np.exp(-(self.epsilon(level) ** 2) / 2) / self.sigma
        return density / density.sum()

    def level_at(self, rate: float) -> float:
        """The intensity that is exceeded `rate` times a year."""
        low, high = np.min(self.mean - 9 * self.sigma), np.max(self.mean + 9 * self.sigma)
        log_level = brentq(
            lambda x: np.log(self.exceeding(np.exp(x)).sum() / rate + 1e-300), low, high
        )
        return float(np.exp(log_level))

    def curve(self) -> tuple[Floats, Floats]:
        """Levels, from one that nearly every earthquake exceeds, and the rate of exceeding each."""
        total = self.rate.sum()
        lowest = min(self.level_at(0.999 * total), 0.001 * G)
        highest = self.level_at(min(_RAREST, 1e-6 * total))
        first, last = _LEVELS_PER_DECADE * np.log10([lowest / G, highest / G])
        levels = G * 10 ** (np.arange(np.floor(first), np.ceil(last) + 1) / _LEVELS_PER_DECADE)
        rates = ndtr((self.mean - np.log(levels)[:, None]) / self.sigma) @ self.rate
        return levels, np.minimum.accumulate(rates)


def annual_rate(return_period: float, total: float) -> float:
    """One over `return_period`, which a site with `total` earthquakes a year must reach."""
    years = checks.positive("return_period", return_period)
    slip = (
        f"return_period is {years:g} years. If that is an annual rate, give {1 / years:.4g}; "
        "10% in 50 years is 475"
    )
    if years * total <= 1 + 1e-9:
        raise InputError(
            slip
            if years < 1
            else f"no level is exceeded once in {years:g} years, since the site has an earthquake "
            f"only once in {1 / total:.4g}; give a longer return period"
        )
    if years < 1:
        warn("unlikely-shaking", slip)
    return 1 / checks.number("return_period, in years,", years, 0, 1 / _RAREST)
