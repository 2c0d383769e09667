"""The joint distribution of several EDPs at one IM, a multivariate lognormal PSDM: lesson 08.

Each EDP, D, is lognormal: ln D = mu + beta w. The standard normal numbers w are correlated, because
they are made from shared independent ones, z. For two EDPs with the correlation rho,

    w_1 = z_1        w_2 = rho z_1 + sqrt(1 - rho²) z_2

The first three functions are the paper's method: draw EDPs, and count those that fail.
`quadrature.py` finds the same probability with no sampling error, and is the default.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.limit_states.quadrature import integrate
from fragkit.limit_states.surfaces import LimitSurface, fails, require_surface

_METHODS = ("quadrature", "monte_carlo")
_BLOCK = 2**16  # Samples at a time, which limits the memory.


def beta_and_rho(covariance: Floats) -> tuple[Floats, Floats]:
    """Each demand's beta, and the matrix of correlations, from the covariance of the logarithms."""
    beta = np.sqrt(np.diag(covariance))
    return beta, covariance / np.outer(beta, beta)


def draw_logs(rng: np.random.Generator, mu: Floats, covariance: Floats, count: int) -> Floats:
    """`count` random values of ln D = mu + beta w, as [sample, demand]."""
    beta, rho = beta_and_rho(covariance)
    # w is cholesky(rho) times z. For two demands its rows are (1, 0) and (rho, sqrt(1 - rho²)).
    weights = beta[:, None] * np.linalg.cholesky(rho)
    beta_w = weights @ rng.standard_normal((len(mu), count))  # The random numbers are z.
    return (mu[:, None] + beta_w).T


def share_failing(
    rng: np.random.Generator, mu: Floats, covariance: Floats, N: Floats, samples: int
) -> float:
    """The fraction of the draws in which the sum of (D / limit)^N reaches 1.

    Here `mu` and `covariance` describe ln(D / limit), and `N` has an exponent for each demand.
    """
    blocks = np.diff([*range(0, samples, _BLOCK), samples])
    failed = sum(fails(draw_logs(rng, mu, covariance, count), N).sum() for count in blocks)
    return float(failed / samples)


@dataclass(frozen=True, eq=False, repr=False)
class JointDemand(Summarized):
    """Demands whose logarithms are jointly normal: lesson 08.

    Their density is Eq. 15 of Wang, Wu and Wang, divided by the product of the demands.

    Parameters
    ----------
    log_mean
        The mean of each demand's logarithm. Minus infinity is a demand that is always 0.
    log_covariance
        The covariance matrix of the logarithms. It must be positive definite.

    Examples
    --------
    >>> import fragkit as fk
    >>> demands = fk.JointDemand([0, 0], [[0.16, 0.08], [0.08, 0.16]])  # Medians 1, and rho 0.5.
    >>> print(f"{demands.failure_probability(fk.LimitSurface([1, 1])):.3f}")
    0.667
    """

    log_mean: Any
    log_covariance: Any

    def __post_init__(self) -> None:
        mean = checks.vector("log_mean", self.log_mean, finite=False)
        checks.require(mean < np.inf, "log_mean", mean, "be finite")
        covariance = checks.symmetric("log_covariance", self.log_covariance, len(mean))
        if not is_definite(covariance):
            raise InputError(
                "log_covariance is not positive definite: each variance must be above 0, and no "
                "demand may be an exact function of the others, as with a correlation of 1"
            )
        checks.store(self, log_mean=mean, log_covariance=covariance)

    @property
    def median(self) -> Floats:
        """The median of each demand, in that demand's unit."""
        return np.exp(self.log_mean)

    @property
    def beta(self) -> Floats:
        """The deviation of each demand's logarithm."""
        return beta_and_rho(self.log_covariance)[0]

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the logarithms."""
        return beta_and_rho(self.log_covariance)[1]

    def sample(self, count: int, *, seed: int) -> Floats:
        """Random demands, each in its own unit, as [sample, demand]."""
        rng, count = checks.generator(seed), checks.whole("count", count, 1)
        return np.exp(draw_logs(rng, self.log_mean, self.log_covariance, count))

    def failure_probability(
        self,
        surface: LimitSurface,
        method: str = "quadrature",
        *,
        samples: int = 1_000_000,
        seed: int = 0,
    ) -> float:
        """The probability that the demands lie on or beyond `surface`.

        `method` is ``"quadrature"`` or, as in the paper, ``"monte_carlo"``, which counts among
        `samples` draws. Its standard error is sqrt(P (1 - P) / samples).
        """
        require_surface(surface, len(self.log_mean))
        checks.one_of("method", method, _METHODS)
        mean = self.log_mean - np.log(surface.thresholds)
        acts = np.isfinite(mean)
        if not acts.any():
            return 0.0
        # A ratio of lognormals is lognormal, so uncertain limits only widen the demands.
        covariance = (self.log_covariance + surface._log_covariance())[np.ix_(acts, acts)]
        mean, exponents = mean[acts], surface.exponents[acts]
        if method == "quadrature":
            return integrate(mean, covariance, exponents)
        rng, samples = checks.generator(seed), checks.whole("samples", samples, 1)
        return share_failing(rng, mean, covariance, exponents, samples)

    def _summary(self) -> dict[str, object]:
        shown = {"median": self.median, "beta": np.where(self.median > 0, self.beta, 0)}
        if len(self.log_mean) > 1:
            shown["correlation"] = self.correlation[np.triu_indices(len(self.log_mean), 1)]
        return {name: ", ".join(f"{x:.3g}" for x in values) for name, values in shown.items()}


@dataclass(frozen=True, eq=False, repr=False)
class DemandMixture:
    """The demands at one intensity, where some runs have a demand of 0 or were lost.

    Attributes
    ----------
    parts, shares
        A `JointDemand` for each kind of run, such as yielded and elastic, and its probability.
    lost
        The probability of a run that collapsed or did not converge. It always fails.
    names
        The names of the demands, in their order.
    """

    parts: tuple[JointDemand, ...]
    shares: Floats
    lost: float
    names: tuple[str, ...] = ()

    def sample(self, count: int, *, seed: int) -> Floats:
        """Random demands in their own units, as [sample, demand]. A lost run's are infinite."""
        rng, count = checks.generator(seed), checks.whole("count", count, 1)
        kinds = rng.choice(len(self.parts) + 1, count, p=[*self.shares, self.lost])
        size = len(self.parts[0].log_mean if self.parts else self.names)
        logs = np.full((count, size), np.inf)
        for kind, part in enumerate(self.parts):
            own = kinds == kind
            logs[own] = draw_logs(rng, part.log_mean, part.log_covariance, own.sum())
        return np.exp(logs)

    def failure_probability(
        self, surface: LimitSurface, method: str = "quadrature", **sampling: int
    ) -> float:
        """The probability of a lost run, plus each part's weight times its probability of failure.

        The arguments are those of `JointDemand.failure_probability`.
        """
        each = [part.failure_probability(surface, method, **sampling) for part in self.parts]
        return min(float(self.lost + self.shares @ each), 1.0)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each part, with its weight, medians, betas and correlations."""
        pairs = zip(self.shares, self.parts, strict=True)
        rows = [{"share": share, **part._summary()} for share, part in pairs]
        return pd.DataFrame(rows + [{"share": self.lost, "median": "lost"}] * bool(self.lost))

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html(float_format="{:.3g}".format, na_rep="")


def is_definite(covariance: Floats) -> bool:
    """Whether every demand has some dispersion, and none is an exact function of the others."""
    if np.diag(covariance).min() <= 0:
        return False
    return bool(np.linalg.eigvalsh(beta_and_rho(covariance)[1]).min() > 1e-12)
