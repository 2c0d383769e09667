"""Runs whose records were chosen afresh at each level, and how well they match their targets."""

from typing import NoReturn

import pandas as pd

from fragkit import _checks as checks
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError
from fragkit.motions.target import Selection
from fragkit.sites.site import Site
from fragkit.studies.consistency import hazard_ratios
from fragkit.units import labeled_columns


class Stripes(Demands):
    """The result of `multiple_stripes`: `Demands` whose records change from level to level.

    A run's ``record`` is its position in the pool.

    Attributes
    ----------
    selections
        For each return period, its records, as `select_records` gives them.
    """

    def __init__(
        self, table: pd.DataFrame, measure: str, selections: dict[float, Selection], site: Site
    ) -> None:
        super().__init__(table, measure)
        self.selections, self._site = selections, site

    def consistency(self, period: float) -> pd.Series:
        """By return period, the records' rate of exceeding SA(`period`, s) over the site's own.

        It is 1 for a pool that suits the site. At a structure's period, it is about the factor by
        which the pool puts that structure's rates off. It is also 1 where the stripes are too few
        to tell, since exceedances that may lie beyond them are not held against the records.
        """
        return hazard_ratios(self, self.selections, self._site, checks.positive("period", period))

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each return period: its level, its collapses and how well its records match."""
        collapses = (~self.converged).groupby(self.im.to_numpy()).sum()
        columns = {
            self.measure: collapses.index.to_numpy(),
            "collapses": collapses.to_numpy(),
            "median error": [each.median_error for each in self.selections.values()],
            "beta error": [each.beta_error for each in self.selections.values()],
            "largest factor": [each.factors.max() for each in self.selections.values()],
        }
        years = pd.Index(list(self.selections), name="return period [years]")
        return labeled_columns(pd.DataFrame(columns, years))

    @property
    def shortfall(self) -> str:
        """How far the pool falls short of the targets, in words."""
        errors = {years: max(s.median_error, s.beta_error) for years, s in self.selections.items()}
        ranked = sorted(errors, key=lambda years: errors[years])
        ends = {ranked[-1]: "worst", ranked[0]: "best"}
        return " ".join(
            f"The {word} match is at {years:,.0f} years. {self.selections[years].shortfall}"
            for years, word in ends.items()
        )

    def capacities(self, demand: str, threshold: float) -> NoReturn:
        """Refused: no record goes through all the stripes."""
        raise _not_an_ida()

    def fractiles(self, demand: str) -> NoReturn:
        """Refused, as `capacities` is."""
        raise _not_an_ida()

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.shortfall}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<p>{self.shortfall}</p>"


def _not_an_ida() -> InputError:
    return InputError(
        "these are multiple stripes, not an IDA: each level has records of its own, so no record "
        "has a curve or a capacity; use fit_stripes(*runs.stripes(demand, limit)), demand_hazard "
        "or plots.multiple_stripes"
    )
