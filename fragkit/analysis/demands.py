"""The table of runs that joins mechanics to probability."""

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit.errors import InputError, warn
from fragkit.units import parse_measure

BOOKKEEPING = ("record", "name", "scale", "converged")


class Demands:
    """A row for each run: its record, its intensity, and what it demanded of the structure.

    A run that diverged, collapsed or did not converge keeps its row. It has ``converged`` false
    and infinite demands, so it exceeds every limit.

    Parameters
    ----------
    table
        The columns ``record`` (a position in the suite), ``name``, ``scale`` (the factor on the
        record), the intensity, ``converged``, and one for each demand.
    measure
        The heading of the intensity column, such as ``"PGA [m/s2]"``.
    """

    def __init__(self, table: pd.DataFrame, measure: str) -> None:
        parse_measure(measure)
        if missing := [name for name in ("record", measure, "converged") if name not in table]:
            raise InputError(f"the table of demands lacks the columns {missing}")
        self.table, self.measure = table.reset_index(drop=True), measure
        self.table["converged"] = converged = checks.flags("converged", table["converged"])
        for name in self.table[self.names].select_dtypes("number"):
            values = self.table[name].to_numpy(dtype=float)
            rule = "be finite, unless its run is marked as not converged"
            checks.require(np.isfinite(values) | ~converged, name, values, rule)
            if not converged.all():
                self.table[name] = np.where(converged, values, np.inf)

    @property
    def im(self) -> pd.Series:
        """Each run's intensity. The series is named for its measure, which a fit picks up."""
        return self.table[self.measure]

    @property
    def record(self) -> pd.Series:
        """Each run's record, to pass to a fit as ``groups``."""
        return self.table["record"]

    @property
    def converged(self) -> pd.Series:
        """False for each run that diverged, collapsed or did not converge."""
        return self.table["converged"]

    @property
    def names(self) -> list[str]:
        """The names of the demands."""
        return [name for name in self.table if name not in (*BOOKKEEPING, self.measure)]

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self.table:
            raise checks.unknown("demand", name, self.names)
        return self.table[name]

    def __len__(self) -> int:
        return len(self.table)

    def stripes(self, demand: str, threshold: float) -> tuple[pd.Series, pd.Series, pd.Series]:
        """The levels, and the failures and trials at each: the arguments of `fit_stripes`.

        A run fails when `demand` reaches `threshold`, which is in the demand's unit.
        """
        reached = self[demand] >= checks.positive("threshold", threshold)
        counts = reached.groupby(self.im).agg(failures="sum", trials="size").reset_index()
        return counts[self.measure], counts["failures"], counts["trials"]

    def capacities(self, demand: str, threshold: float) -> tuple[pd.Series, pd.Series]:
        """Each record's capacity, and whether it is censored: the arguments of `fit_ida`.

        The capacity is the intensity at which `demand` first reaches `threshold`, interpolated
        linearly between levels, or halfway to a run that collapsed. A record that never gets
        there is censored at its highest level.
        """
        threshold = checks.positive("threshold", threshold)
        runs = pd.DataFrame({"im": self.im, "demand": self[demand]})
        if runs.groupby(self.record).size().median() < 2:
            raise InputError("capacities need each record at several levels; give analyze levels=")
        ladders = runs.sort_values("im").groupby(self.record)
        if early := int((ladders["demand"].first() >= threshold).sum()):
            warn(
                f"{early} records reach {threshold:g} at the lowest level already, so their "
                "capacities are interpolated from zero; add lower levels"
            )
        capacity = {key: _first_crossing(ladder, threshold) for key, ladder in ladders}
        censored = ladders["demand"].max() < threshold
        return pd.Series(capacity, name=self.measure), censored.rename("censored")

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html(max_rows=8, float_format="{:.4g}".format, show_dimensions=True)


def _first_crossing(ladder: pd.DataFrame, threshold: float) -> float:
    im, demand = np.append(0, ladder["im"]), np.append(0, ladder["demand"])
    if demand.max() < threshold:
        return float(im[-1])
    above = int(np.argmax(demand >= threshold))
    pair = slice(above - 1, above + 1)
    if np.isinf(demand[above]):
        return float(im[pair].mean())
    return float(np.interp(threshold, demand[pair], im[pair]))
