"""Whether the records of all the stripes together give back their site's hazard at one period.

This is the check of Lin, Haselton and Baker, "Conditional spectrum-based ground motion selection".
"""

import numpy as np
import pandas as pd

from fragkit.analysis.demands import Demands
from fragkit.errors import warn
from fragkit.motions.intensity import intensity
from fragkit.motions.target import Selection
from fragkit.sites.site import Site
from fragkit.studies.demand_hazard import DemandHazard

_MOST_OFF = 2.0  # Assumed: a factor on the rate, beyond what counting 20 records explains.
_RAREST_JUDGED = 20_000  # Years. Assumed: rarer shaking adds little to a building's risk.


def hazard_ratios(
    runs: Demands, selections: dict[float, Selection], site: Site, period: float
) -> pd.Series:
    """How often the records exceed the site's SA(period) of each return period, over the site.

    Exceedances that may lie beyond the stripes are not held against the records.
    """
    im, years = f"SA({period:.4g})", np.array(list(selections))
    # A record serves many stripes, and its spectrum is worked out for the first of them only.
    records = [record for each in selections.values() for record in each.suite]
    factors = np.concatenate([each.factors for each in selections.values()])
    _, firsts, which = np.unique(runs.record, return_index=True, return_inverse=True)
    unscaled = intensity([records[n] for n in firsts], im).to_numpy() / factors[firsts]
    own = unscaled[which] * factors
    table = runs.table[["record", runs.measure]].assign(converged=True, own=own)
    implied = DemandHazard(Demands(table, runs.measure), "own", site.hazard(runs.measure))
    true = site.hazard(im)
    levels = true.im_at(np.clip(years, *1 / true.annual_rate[[0, -1]]))
    counted, below, above = implied.rates(levels) * years
    ratios = np.clip(1, counted, counted + below + above)
    return pd.Series(ratios, pd.Index(years, name="return period [years]"), name=im)


def question_ratios(ratios: list[pd.Series]) -> None:
    """Warn if a result of `hazard_ratios`, at the periods that a structure feels, is far from 1."""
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
