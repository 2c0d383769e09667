"""Maximum likelihood for lognormal curves, and the draws around the maximum.

A curve is written Phi(slope x - cut) with x = ln(im), since the log-likelihood is concave in
those terms. The parameters are the slope, then one cut for each curve.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.fitting import shared_records
from fragkit.fitting.evidence import FLATTEST_SLOPE, Evidence
from fragkit.fitting.sampling import Sample, even_points, sample_likelihood
from fragkit.fragility.curves import Lognormal


class Likelihood(NamedTuple):
    """A log-likelihood, with its first and second derivatives."""

    value: float
    gradient: Floats
    hessian: Floats


IMPOSSIBLE = Likelihood(-np.inf, np.empty(0), np.empty(0))


def maximize(objective: Callable[[Floats], Likelihood], start: Floats) -> Floats:
    """The point at which a concave objective is greatest, by Newton's method from `start`."""
    point, here = start, objective(start)
    for _ in range(200):
        try:
            step = np.linalg.solve(-here.hessian, here.gradient)
        except np.linalg.LinAlgError:
            break
        # This is twice the gain in prospect. Once it is tiny, one last step settles every digit.
        if here.gradient @ step < 1e-9 * (1 + abs(here.value) * 1e-3):
            return point + step
        while not (there := objective(point + step)).value >= here.value and step.any():
            step /= 2
        point, here = point + step, there
    raise InputError("the likelihood has no maximum; the data do not pin down a curve")


@dataclass(frozen=True, eq=False)
class LikelihoodEvidence(Evidence):
    """Evidence whose slope and cuts are found by maximum likelihood."""

    @abstractmethod
    def likelihood(self, parameters: Floats) -> Likelihood:
        """ln L of the data at these parameters, with its derivatives."""

    @abstractmethod
    def log_density(self, parameters: Floats) -> Floats:
        """For each row of `parameters`, ln of the likelihood times a prior that knows no unit.

        With such a prior, percentiles are very nearly confidence limits, even for few data.
        """

    @abstractmethod
    def require_fit(self) -> None:
        """Raise `InputError` if the likelihood has no maximum."""

    @abstractmethod
    def first_guess(self) -> Floats:
        """The parameters from which Newton's method starts."""

    def outcomes(self) -> tuple[Floats, Floats, Floats]:
        """The scores, deviates and jumps of `SharedRecords`, for a fit that takes groups."""
        raise NotImplementedError

    @property
    def terms(self) -> int:
        """How many different terms the log-likelihood has."""
        return len(self.x)

    @cached_property
    def best(self) -> Floats:
        """The parameters of greatest likelihood. Raises `InputError` if there are none."""
        self.require_fit()
        best = maximize(self.likelihood, self.first_guess())
        if best[0] < FLATTEST_SLOPE:
            raise self.no_rise()
        return best

    @cached_property
    def covariance(self) -> Floats:
        """The covariance matrix of the parameters, from the likelihood's curvature."""
        return np.linalg.inv(-self.likelihood(self.best).hessian)

    def fit(self) -> Lognormal:
        """The curve of greatest likelihood, with this evidence."""
        return self.attach_to(self.curves(self.best[None])[0])

    def curves(self, parameters: Floats) -> list[Lognormal]:
        return self.lognormals(parameters[:, 0], parameters[:, 1])

    def sample(self, count: int, seed: int) -> Sample:
        return self.sample_at(even_points(count, self.dimensions, seed))

    @property
    def dimensions(self) -> int:
        """How many coordinates each point must have, for `sample_at`."""
        return len(self.best) + shared_records.DIMENSIONS

    def sample_at(self, points: Floats) -> Sample:
        """A draw of the parameters for each of `points`, which lie in the unit cube."""
        own, further = np.hsplit(points, [len(self.best)])
        sample = sample_likelihood(self.log_density, self.best, self.covariance, own, self.terms)
        if self.groups is None:
            return sample
        records = shared_records.SharedRecords(
            self.groups, self.best, self.covariance, *self.outcomes()
        )
        return Sample(records.spread(sample.parameters, further), sample.weights)

    def no_rise(self) -> InputError:
        """The error for data in which failure does not rise with intensity."""
        return InputError("failures do not become more frequent as intensity rises")


def log_normal_density(z: Floats) -> Floats:
    """The logarithm of the standard normal density at z."""
    return -(z**2) / 2 - np.log(2 * np.pi) / 2
