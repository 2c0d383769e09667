"""Limits on a new demand, found by matching its fragility curves to those of a known one."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.limit_states.joint import DemandMixture
from fragkit.limit_states.joint_fit import doubted_limit, fit_joint
from fragkit.limit_states.surfaces import LimitSurface


def match_limits(
    im: ArrayLike,
    demand: ArrayLike,
    reference: ArrayLike,
    limits: Sequence[float] | Mapping[str, float],
) -> pd.DataFrame:
    """For each limit on `reference`, the limit on `demand` whose fragility curve is closest.

    Wang, Wu and Wang find their CPS limits from drift limits this way, by eye. Here both curves
    come from a lognormal at each stripe, and their squared difference is made least.

    Parameters
    ----------
    im, demand, reference
        Each run's stripe, and its two demands.
    limits
        The limits on `reference`, in its unit: a list, or a mapping from the states' names.

    Returns
    -------
    A table with a row for each limit. ``match`` is the limit on `demand`, in that demand's unit,
    ``gap`` the largest difference in probability between the two curves, and ``agreement`` the
    fraction of runs that both limits judge alike. With no match these are NaN, ``note`` says why,
    and a warning is given.
    """
    names = list(limits) if isinstance(limits, Mapping) else None
    given = checks.positives("limits", [*limits.values()] if names else limits)  # type: ignore[union-attr, arg-type]
    new, known = (fit_joint(im, {"demand": demand}), fit_joint(im, {"reference": reference}))
    new_laws, known_laws = ([model.at(a) for a in model.levels] for model in (new, known))
    values, references = new._demands[:, 0], known._demands[:, 0]
    rows = []
    for limit in given:
        wanted, reached = _curve(known_laws, limit), references >= limit
        row = {"limit": limit, "match": np.nan, "gap": np.nan, "agreement": np.nan, "note": ""}
        if reached.all() or not (reached & np.isfinite(references)).any():
            row["note"] = f"{'every' if reached.all() else 'no'} run reaches it"
        elif wanted.sum() >= _curve(new_laws, 1e-300).sum():
            row["note"] = "it is reached while the demand is still 0"
        else:
            match = _closest(new_laws, wanted, values[(values > 0) & np.isfinite(values)])
            gap = np.abs(_curve(new_laws, match) - wanted).max()
            row |= {"match": match, "gap": gap, "agreement": np.mean((values >= match) == reached)}
        if row["note"]:
            doubt = doubted_limit(str(getattr(reference, "name", "")), limit, references)
            warn("no-matching-limit", f"the limit {limit:g} has no match: {doubt or row['note']}")
        rows.append(row)
    return pd.DataFrame(rows, index=names)


def _curve(laws: list[DemandMixture], limit: float) -> Floats:
    surface = LimitSurface([limit])
    return np.array([law.failure_probability(surface) for law in laws])


def _closest(laws: list[DemandMixture], wanted: Floats, values: Floats) -> float:
    def distance(log_limit: float) -> float:
        return float(np.sum((_curve(laws, np.exp(log_limit)) - wanted) ** 2))

    # The distance is flat far from the data, so a grid finds the valley first.
    low, high = np.log(values.min()) - 2, np.log(values.max()) + 2
    grid, spacing = np.linspace(low, high, 60, retstep=True)
    best = min(grid, key=distance)
    return float(np.exp(minimize_scalar(distance, bounds=(best - spacing, best + spacing)).x))
