"""Any table of runs as stripes: from stripes, from the curves of an IDA, or from a cloud."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError

_LEVELS = 40


def at_levels(
    runs: pd.DataFrame, measure: str, demands: list[str], levels: ArrayLike | None
) -> pd.DataFrame:
    """See `Demands.at_levels`."""
    runs = runs[runs[measure] > 0]  # A file may start each curve with a row of zeros.
    counts, records = runs[measure].value_counts().sort_index(), runs["record"].nunique()
    wanted = None if levels is None else checks.positives("levels", levels)
    # An IDA whose records stop at their collapse has them all at one level, and fewer at others.
    stops = counts.max() == records > counts.min()
    if (counts.min() > 1 or records == 1) and not stops:
        if wanted is None:
            return runs
        matches = np.isclose(runs[measure].to_numpy()[:, None], wanted, rtol=1e-6, atol=0)
        if matches.any(axis=0).all():
            return runs[matches.any(axis=1)]
        if counts.min() < records or len(counts) == 1:
            known = checks.some((f"{level:.7g}" for level in counts.index), 20)
            raise InputError(f"these stripes are only at {known}, in {measure}")
    if runs.groupby("record").size().median() < 2:
        if wanted is not None:
            raise InputError("a cloud has no runs at a chosen level; give analyze levels=")
        group = (runs[measure].rank() - 1) * np.ceil(np.sqrt(len(runs))) // len(runs)
        geometric_means = np.exp(np.log(runs[measure]).groupby(group).transform("mean"))
        return runs.assign(**{measure: geometric_means})

    ladders = runs.sort_values(measure).groupby("record")
    ends = ladders[measure].max()
    highest = min(ends[ladders["converged"].all()], default=np.inf)
    if wanted is None:
        wanted = np.geomspace(runs[measure].min(), min(highest, ends.max()), _LEVELS)
    if wanted.max() > highest * (1 + 1e-9):
        raise InputError(
            f"a record was run only up to {highest:.4g}, and not to {wanted.max():.4g}"
        )
    return pd.concat(_interpolated(each, measure, demands, wanted) for _, each in ladders)


def _interpolated(
    ladder: pd.DataFrame, measure: str, demands: list[str], levels: Floats
) -> pd.DataFrame:
    """One record's runs at `levels`. It collapses halfway to its first run that collapsed."""
    standing = ladder["converged"].cummin().sum()
    im = np.append(0, ladder[measure])
    collapse = im[standing : standing + 2].mean() if standing < len(ladder) else np.inf
    columns = {
        name: np.interp(levels, im[: standing + 1], np.append(0, ladder[name][:standing]))
        for name in ladder[demands].select_dtypes("number")
    }
    known = {"record": ladder["record"].iloc[0], measure: levels, "converged": levels < collapse}
    return pd.DataFrame(known | columns)
