"""Runs whose records were chosen afresh at each level, and how well they match their targets."""

from typing import NoReturn

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError, warn
from fragkit.motions.intensity import intensity
from fragkit.motions.target import Selection
from fragkit.sites.site import Site
from fragkit.studies.demand_hazard import DemandHazard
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
        to tell, since exceedances that may lie beyond them do not count as an error.

        This is the check of Lin, Haselton and Baker, "Conditional spectrum-based ground motion
        selection".
        """
        im, years = f"SA({checks.positive('period', period):.4g})", np.array(list(self.selections))
        table = self.table[["record", self.measure]].assign(converged=True, own=self._intensity(im))
        implied = DemandHazard(Demands(table, self.measure), "own", self._site.hazard(self.measure))
        true = self._site.hazard(im)
        levels = true.im_at(np.clip(years, *1 / true.annual_rate[[0, -1]]))
        counted, below, above = implied.rates(levels) * years
        ratios = np.clip(1, counted, counted + below + above)
        return pd.Series(ratios, pd.Index(years, name="return period [years]"), name=im)

    def _intensity(self, im: str) -> Floats:
        """Each run's value of `im`. A record serves many stripes, and is measured only once."""
        records = [record for each in self.selections.values() for record in each.suite]
        factors = np.concatenate([each.factors for each in self.selections.values()])
        _, firsts, which = np.unique(self.record, return_index=True, return_inverse=True)
        unscaled = intensity([records[n] for n in firsts], im).to_numpy() / factors[firsts]
        return unscaled[which] * factors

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
        """Raise `InputError`: no record goes through all the stripes, so none has a capacity."""
        raise _not_an_ida()

    def fractiles(self, demand: str) -> NoReturn:
        """Raise `InputError`: no record goes through all the stripes, so none has an IDA curve."""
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


_MOST_OFF = 2.0  # Assumed: a factor on the rate, beyond what counting 20 records explains.
_RAREST_JUDGED = 20_000  # Years. Assumed: rarer shaking adds little to a building's risk.


def question_consistency(ratios: list[pd.Series]) -> None:
    """Warn if a result of `Stripes.consistency`, at a structure's periods, is far from 1."""
    judged = pd.concat(ratios, axis=1).loc[:_RAREST_JUDGED].unstack()
    off = np.maximum(judged, 1 / judged)
    if off.max() > _MOST_OFF:
        im, years = off.idxmax()
        warn(
            "inconsistent-records",
            "the chosen records do not give back the site's hazard where the structure feels it: "
            f"they exceed the {years:,.0f}-year {im} {judged[im, years]:.2g} times as often as "
            "the site does, and a rate of damage may be further off. Condition on the structure's "
            "period, or use more records that are like the site's earthquakes",
        )
