"""The assessment behind the building report: from a pushover curve to collapse and loss."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fragkit.analysis.demands import Demands
from fragkit.analysis.tracing import trace_ida
from fragkit.errors import ignoring, warn
from fragkit.fitting.ida import fit_ida
from fragkit.fitting.outcomes import fit_stripes
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel
from fragkit.reports.templates.building_inputs import BuildingInputs
from fragkit.reports.templates.stripes import RAREST, return_periods, too_steep_to_count
from fragkit.reports.wording import LEAST_RATE
from fragkit.risk.convolution import convolve
from fragkit.risk.vulnerability import Vulnerability, vulnerability
from fragkit.studies.demand_hazard import demand_hazard
from fragkit.studies.multiple_stripes import multiple_stripes
from fragkit.studies.stripes import Stripes

DEMAND = "roof_displacement"
_POOR_MATCH = 0.3  # Assumed, in ln SA.
_HARMLESS_MISFIT = 0.1  # Assumed: a rate is seldom known better than this.


class BuildingStudy(BuildingInputs):
    """The runs, curves, rates and losses that the parameters give.

    A first IDA of the whole pool places the stripes, at return periods of ten million years at the
    most. It also gives the curve of a limit at which fewer than two stripes hold both failures and
    survivals, or whose rate is under 3e-7 a year. A warning says if the records' median is off by
    over 0.3 in ln SA, at any period, in the stripe that adds most to the rate of the heaviest
    damage.
    """

    @cached_property
    def traces(self) -> Demands:
        """The runs of the IDA, which also place any stripes and stand in where those fail."""
        until = max(self.thresholds.values())
        with ignoring("beyond-pushover"):  # The search must overshoot the last limit to find it.
            return trace_ida(self.building, self.suite, self.shaking, until=until, progress=False)

    @cached_property
    def capacities(self) -> dict[str, tuple[pd.Series, pd.Series]]:
        """For each state, each record's capacity in the IDA and whether it is censored."""
        return {name: self.traces.capacities(DEMAND, x) for name, x in self.thresholds.items()}

    @cached_property
    def stripes(self) -> Stripes | None:
        """The runs at each return period. None for an IDA, and where no state is countable."""
        if not self.by_stripes or not self.countable_states:
            return None
        assert self.site_model
        years = self.return_periods
        choice = self.records_per_stripe, self.suite, self.seed
        with ignoring("beyond-pushover"):  # Such a run has passed every limit, which is enough.
            return multiple_stripes(
                self.building, self.site_model, self.shaking, years, *choice, progress=False
            )

    @property
    def countable_states(self) -> list[str]:
        """The states that are frequent enough for stripes to count."""
        return [state for state, rate in self.traced_rates.items() if rate >= 3 * RAREST]

    @property
    def return_periods(self) -> list[float]:
        """The return periods of the stripes, years."""
        assert self.site
        weakest = self.capacities[self.states[0]][0].min()
        return return_periods(self.site, weakest, self.traced_rates[self.states[-1]])

    @cached_property
    def ida_rates(self) -> dict[str, float]:
        """Each state's annual rate as the method ``ida`` gives it, to stand beside the stripes'."""
        assert self.site
        given = self.parameters | {"method": "ida"}
        del given["records_per_stripe"]
        with ignoring():  # They are about a result that is given only for comparison.
            ida = self.from_names(given)
            return {
                state: convolve(ida.model[state], self.site).annual_rate for state in ida.states
            }

    @property
    def runs(self) -> Demands:
        return self.traces if self.stripes is None else self.stripes

    @cached_property
    def methods(self) -> dict[str, str]:
        """For each state, the method that gives its curve."""
        methods = dict.fromkeys(self.states, "ida")
        for state in self.countable_states if self.stripes else ():
            if not too_steep_to_count(self.runs, DEMAND, self.thresholds[state]):
                methods[state] = "stripes"
        return methods

    @cached_property
    def fitted(self) -> FragilityModel:
        return FragilityModel([self._curve(state) for state in self.states], self.states)

    def _curve(self, state: str) -> Curve:
        if self.methods[state] == "ida":
            return fit_ida(*self.capacities[state])
        with ignoring("fit-extrapolates"):  # The page says so, for `extrapolated_states`.
            return fit_stripes(*self.runs.stripes(DEMAND, self.thresholds[state]))

    @property
    def extrapolated_states(self) -> list[str]:
        """The states whose curves come from the stripes, with a median outside them."""
        counted = [state for state, method in self.methods.items() if method == "stripes"]
        low, high = self.runs.im.min(), self.runs.im.max()
        return [state for state in counted if not low <= self.fitted[state].quantile(0.5) <= high]

    @cached_property
    def fitted_rates(self) -> dict[str, float]:
        """Each state's annual rate before any dispersion is added."""
        assert self.site
        with ignoring():  # `risks` gives them.
            return {s: convolve(self.fitted[s], self.site).annual_rate for s in self.states}

    @cached_property
    def counted_rates(self) -> dict[str, float]:
        """Each state's annual rate straight from the runs, with no fitted curve."""
        assert self.site
        if self.stripes is None:
            return self.traced_rates
        rate = demand_hazard(self.stripes, DEMAND, self.site)
        with ignoring():  # They ask for other stripes, which a report's reader cannot give.
            return self.traced_rates | {s: rate(self.thresholds[s]) for s in self.countable_states}

    @cached_property
    def traced_rates(self) -> dict[str, float]:
        """For each state, the mean of the hazard at the records' capacities."""
        assert self.site
        rates, (first, last) = {}, self.site.im[[0, -1]]
        for state, (capacities, censored) in self.capacities.items():
            exceeded = self.site(np.clip(capacities, first, last))
            rates[state] = float(np.mean(exceeded * (~censored & (capacities <= last))))
        return rates

    @cached_property
    def governing_stripe(self) -> float:
        """The return period of the stripe that adds most to the rarest counted limit's rate."""
        assert self.stripes is not None
        years, levels = np.array(list(self.stripes.selections)), np.unique(self.stripes.im)
        added = self.fitted[self.countable_states[-1]](levels) * -np.gradient(1 / years)
        governing = float(years[np.argmax(added)])
        if (error := self.stripes.selections[governing].median_error) > _POOR_MATCH:
            warn(
                "poor-selection",
                f"the motions suit the site poorly: at {governing:,.0f} years, which matters most, "
                f"their median spectrum is off by a factor of up to {math.exp(error):.1f}, so "
                "the chances may be far off too; give motions more like the site's",
            )
        return governing

    def misfit_matters(self, state: str) -> bool:
        if not self.site:
            return True
        counted = self.counted_rates[state]
        if max(counted, self.fitted_rates[state]) < LEAST_RATE:
            return False
        return abs(self.fitted_rates[state] - counted) > _HARMLESS_MISFIT * counted

    @cached_property
    def model(self) -> FragilityModel:
        return self.fitted.widened(self.modeling_dispersion)

    @cached_property
    def vulnerability(self) -> Vulnerability | None:
        if not self.ratios:
            return None
        with ignoring("curves-cross"):  # `loss` says so, if a crossing moves a rate.
            return vulnerability(self.model, self.ratios)

    @property
    def limit_rows(self) -> list[dict[str, Any]]:
        """The `limit_states`, each with where it lies on the curve, and how it was found."""
        rows = []
        for row, (state, limit) in zip(self.limit_states, self.thresholds.items(), strict=True):
            end = min(limit, self.building.backbone.end)
            place = {DEMAND: end, "roof_drift": end / self.building.height}
            counted = {"counted_rate": self.counted_rates[state]} if self.site else {}
            if self.stripes:
                counted["ida_rate"] = self.ida_rates[state]
                counted["ida_probability"] = self.chance_of(self.ida_rates[state])
            rows.append(row | place | {"method": self.methods[state]} | counted)
        return rows

    @property
    def stripes_table(self) -> dict[str, Any] | None:
        if self.stripes is None:
            return None
        return {
            "shortfall": self.stripes.shortfall,
            "governing_return_period": self.governing_stripe,
            "summary": self.stripes.summary,
        }

    @property
    def properties(self) -> dict[str, Any]:
        """The building in numbers, in SI."""
        names = "period", "participation", "effective_mass", "mass_share", "strength_ratio"
        facts = {name: getattr(self.building, name) for name in (*names, "ductility")}
        return facts | {"backbone": self.building.backbone._asdict()}

    @property
    def loss_table(self) -> dict[str, Any] | None:
        """The vulnerability function, and how often each state's loss is reached or passed."""
        if (function := self.vulnerability) is None:
            return None
        im = function.plotting_limit() * np.geomspace(0.01, 1, 50)
        table = {"im": im, "mean": function(im), "deviation": function.deviation(im)}
        table |= {"measure": self.measure, "loss_ratios": self.ratios}
        if self.site:
            losses = np.union1d(0, self.ratios)[:-1]
            with ignoring():  # `risks` and `loss` have given them.
                table |= {"losses": losses, "annual_rates": function.annual_rate(losses, self.site)}
        return table
