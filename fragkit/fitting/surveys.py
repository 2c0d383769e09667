"""The damage that one earthquake leaves in a town, and the shaking that the damage implies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr, ndtr, stdtrit

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError, warn

_MOST_BUILDINGS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Shaking(Summarized):
    """The PGA that a town felt, m/s².

    Attributes
    ----------
    estimate, lower, upper
        The PGA at which such damage is typical, and its confidence limits. A survey with no damage,
        or with nothing but the worst, has one limit only, and its estimate is NaN.
    pga, confidence
        A grid of PGA, and at each the confidence that the town felt less.
    """

    estimate: float
    lower: float
    upper: float
    pga: Floats
    confidence: Floats

    def _summary(self) -> dict[str, object]:
        return {"PGA [m/s2]": self.estimate, "from": self.lower, "to": self.upper}


@dataclass(frozen=True, eq=False)
class Town:
    """Each building's ln(capacity) is ln(median), plus a part of its own, plus a common part.

    The common part comes from the record. It follows Student's law, since its deviation was
    estimated from a few records. Given that part, the buildings are independent.
    """

    medians: Floats
    own: Floats
    common: float
    freedom: float

    def compare(self, counts: ArrayLike, pga: float, level: float) -> pd.DataFrame:
        found, tail = self._counts(counts), (1 - checks.fraction("level", level)) / 2
        total, rows = int(found.sum()), []
        for state, p in enumerate(
            self._reaching(np.log(checks.positive("pga", pga)) + self._luck()), 1
        ):
            below = np.array([bdtr(n, total, p).mean() for n in range(total + 1)])
            lower, upper = np.searchsorted(below, [tail, 1 - tail])
            rows.append((int(found[state:].sum()), total * p.mean(), lower, upper))
        return pd.DataFrame(rows, columns=["observed", "expected", "lower", "upper"])

    def infer(self, counts: ArrayLike, level: float) -> Shaking:
        """Invert the test of the survey's score, the sum of its buildings' state numbers."""
        found, tail = self._counts(counts), (1 - checks.fraction("level", level)) / 2
        reach = 6 * (self.own.max() + self.common)
        x = np.linspace(np.log(self.medians[0]) - reach, np.log(self.medians[-1]) + reach, 700)
        total, score = int(found.sum()), int(found @ np.arange(len(found)))
        reaching = np.maximum.accumulate(self._reaching(x)[::-1])[::-1]
        states = -np.diff(reaching, axis=0, prepend=1.0, append=0.0).T
        blocks = np.array_split(states, min(1 + total // 200, len(x)))  # To keep memory flat.
        alone = np.concatenate([_outscoring(block, total, score) for block in blocks])
        confidence = np.mean([np.interp(x + luck, x, alone) for luck in self._luck()], axis=0)
        rising = np.maximum.accumulate(confidence)
        lower, estimate, upper = np.exp(np.interp([tail, 0.5, 1 - tail], rising, x)).tolist()
        if found[0] == total:
            warn(
                "survey-only-bounds",
                "no building was damaged, so the survey only bounds the PGA from above",
            )
            lower, estimate = 0.0, np.nan
        if found[-1] == total:
            warn(
                "survey-only-bounds",
                "every building is in the worst state, so the survey only bounds the PGA "
                "from below",
            )
            upper, estimate = np.inf, np.nan
        return Shaking(estimate, lower, upper, np.exp(x), confidence)

    def _reaching(self, log_pga: Floats) -> Floats:
        """[state, point]: the probability of that state or a worse one, with no common part."""
        return ndtr((log_pga - np.log(self.medians)[:, None]) / self.own[:, None])

    def _luck(self) -> Floats:
        """Equally likely values of the common part."""
        return self.common * stdtrit(min(self.freedom, 1e6), np.arange(0.5, 200) / 200)

    def _counts(self, counts: ArrayLike) -> Floats:
        found = checks.counts("counts", counts)
        if len(found) != len(self.medians) + 1:
            raise InputError(
                f"counts has {len(found)} entries; give {len(self.medians) + 1}: the undamaged "
                "buildings, and then those that ended in each state"
            )
        checks.number("the number of buildings", found.sum(), 1, _MOST_BUILDINGS)
        return found


def _outscoring(states: Floats, buildings: int, score: int) -> Floats:
    """For each row of probabilities, the chance of a higher score, with half that of a tie."""
    size = 2 ** (buildings * (states.shape[1] - 1) + 1).bit_length()
    # The law of a sum is a convolution, and so a power of the Fourier transform.
    law = np.fft.irfft(np.fft.rfft(states, size) ** buildings, size)
    return np.clip(law[:, score + 1 :].sum(axis=1) + law[:, score] / 2, 0, 1)
