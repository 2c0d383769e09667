"""How good a fit is: whether its curve has the right form, and how well its measure serves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtr

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.fitting.cloud import fit_demand
from fragkit.fitting.cloud_band import ROUNDING
from fragkit.fitting.evidence import Evidence
from fragkit.fragility.confidence import WidenedEvidence
from fragkit.fragility.curves import Curve

_TRIALS = 1000


@dataclass(frozen=True)
class Goodness(Summarized):
    """The result of `goodness_of_fit`.

    Attributes
    ----------
    statistic
        The largest misfit between the data and their curve. It has no unit.
    p_value
        How often a curve of the right form would show a misfit as large, from 0 to 1.
    """

    statistic: float
    p_value: float

    def _summary(self) -> dict[str, object]:
        return {"largest misfit": self.statistic, "p-value": self.p_value}


def goodness_of_fit(curve: Curve, seed: int = 0) -> Goodness:
    """Test a fitted curve against its own data. A p-value under 0.05 speaks against its form.

    The statistic is the largest running mean of the residuals, taken in order of intensity. For
    capacities that is the Kolmogorov-Smirnov distance; for a cloud it also covers the normality of
    the dispersion. Its distribution comes from a multiplier bootstrap, as in Lin, Wei and Ying's
    "Model-checking techniques based on cumulative residuals", which allows for the fitted
    parameters and for runs that share a record. For capacities with no censoring it is simulated
    exactly, which is Lilliefors's test. A widened curve is tested as it was fitted.

    Returns
    -------
    A `Goodness`, with the `statistic`, which has no unit, and its `p_value`.

    Examples
    --------
    >>> import fragkit as fk
    >>> curve = fk.fit_ida([0.4, 0.8, 1.6])
    >>> print(f"{fk.goodness_of_fit(curve).statistic:.3f}")
    0.223
    """
    checks.instance(curve, Curve, "goodness_of_fit takes one fitted curve")
    evidence, generator = curve.require_evidence(), checks.generator(seed)
    while isinstance(evidence, WidenedEvidence):
        evidence = evidence.source
    if not isinstance(evidence, Evidence):
        raise InputError("a curve with uncertain shaking has no known intensities to be tested at")
    evidence.require_records()
    departures, parts = evidence.misfit()
    by_chance = evidence.chance_misfits(parts, _TRIALS, generator)
    statistic = float(np.abs(departures).max())
    as_large = np.sum(by_chance >= statistic - 1e-9)
    return Goodness(statistic, float((as_large + 1) / (_TRIALS + 1)))


def compare_measures(
    measures: Mapping[str, ArrayLike] | pd.DataFrame,
    demand: ArrayLike,
    against: Mapping[str, ArrayLike] | pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The efficiency and the sufficiency of each intensity measure, on one cloud of runs.

    Parameters
    ----------
    measures
        The value of each measure for each run, by name.
    demand
        Each run's demand.
    against
        What the demand should not depend on once the measure is known, by name: usually the
        magnitude, and the logarithm of the distance. The values are used as they are.

    Returns
    -------
    A table with a row for each measure, in which no column has a unit. ``sigma`` is the dispersion
    of ln D about its line: the smaller, the more efficient. ``beta`` is sigma over ``slope``.
    ``p(name)`` is the p-value of that variable's coefficient when it joins the regression: a small
    one says that the measure is not sufficient.
    """
    rows = {}
    for name, values in measures.items():
        line = fit_demand(values, demand)
        rows[name] = {"slope": line.c, "sigma": line.sigma}
        rows[name]["beta"] = line.sigma / line.c if line.c > 0 else np.inf
        for other, variable in ({} if against is None else against).items():
            x, y = np.log(checks.vector("im", values)), np.log(checks.vector("demand", demand))
            rows[name][f"p({other})"] = _added_p_value(x, y, str(other), variable)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("measure")


def _added_p_value(x: Floats, y: Floats, name: str, variable: ArrayLike) -> float:
    """The t-test of a second regressor, from what the first leaves unexplained in both."""
    added = checks.vector(name, variable)
    checks.same_length(**{"demand": y, name: added})
    left_y, left_added = (v - np.polyval(np.polyfit(x, v, 1), x) for v in (y, added))
    if len(y) < 4 or left_added.std() <= ROUNDING * np.abs(added).max():
        raise InputError(f"testing against {name} needs 4 or more runs, over which it varies")
    if left_y.std() < ROUNDING:
        return 1.0
    r, freedom = np.corrcoef(left_y, left_added)[0, 1], len(y) - 3
    return float(2 * stdtr(freedom, -abs(r) * np.sqrt(freedom / max(1 - r**2, 1e-300))))
