"""The results that a table held, in one form for each kind, and the fit that suits them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError, warn
from fragkit.files.results.doubts import doubt_about_limits
from fragkit.fitting.cloud import fit_cloud
from fragkit.fitting.ida import fit_ida
from fragkit.fitting.outcomes import fit_damage_states, fit_stripes
from fragkit.fragility.model import FragilityModel
from fragkit.units import find_measure

KINDS = ("cloud", "ida", "stripes", "survey")


@dataclass(frozen=True, eq=False, repr=False)
class Observations(Summarized):
    """The result of `read_results`.

    Attributes
    ----------
    kind
        ``"cloud"``, ``"ida"``, ``"stripes"`` or ``"survey"``.
    table
        The column ``im``, and by kind ``demand`` (infinite for a collapse) and ``record``, or
        ``trials`` and the failures, or ``state``.
    measure
        The measure of ``im``, such as ``"PGA [g]"``, if it is known.
    columns
        The file's heading behind each role.
    states
        The names of the states that stripes or a survey count.
    unused
        The headings of the columns that were not read.
    demand_unit
        The unit of ``demand``, and so of the limits, if the table states one.
    """

    kind: str
    table: pd.DataFrame
    measure: str | None
    columns: dict[str, Any]
    states: list[str]
    unused: list[Any] = field(default_factory=list)
    demand_unit: str = ""

    @property
    def demands(self) -> Demands:
        """A cloud's or an IDA's runs, as `analyze` would give them. The demand is ``"demand"``."""
        if "demand" not in self.table:
            raise InputError(f"this table is of the kind {self.kind!r}, and has no demands")
        measure, runs = self.measure or "intensity [no unit given]", self.table
        runs = runs.assign(
            record=runs.get("record", runs.index), converged=np.isfinite(runs["demand"])
        )
        return Demands(runs.rename(columns={"im": measure}), measure)

    def fit(self, limits: ArrayLike = ()) -> FragilityModel:
        """A curve for each limit of a cloud or an IDA, or for each state of stripes or a survey.

        `limits` are in the unit of the table's demand. An IDA also takes infinity, for collapse.
        """
        rows, measure = self.table, self.measure
        if bool(np.size(limits)) != ("demand" in rows):
            advice = "needs limits on its demand" if "demand" in rows else "takes no limits"
            raise InputError(f"a table of the kind {self.kind!r} {advice}")
        im, records = rows["im"], rows.get("record")
        if self.kind == "survey":
            names = self.states[: int(rows["state"].max())]
            return fit_damage_states(im, rows["state"], records, states=names, measure=measure)
        if self.kind == "stripes" and "demand" not in rows:
            counts = [rows[f"failures: {state}"] for state in self.states]
            return FragilityModel(
                [fit_stripes(im, k, rows["trials"], measure=measure) for k in counts], self.states
            )
        ends = checks.vector("limits", limits, finite=self.kind == "cloud")
        checks.require(
            ends > np.append(0, ends[:-1]), "limits", ends, "be above 0 and the one before"
        )
        doubt = doubt_about_limits(
            ends, rows["demand"], self.columns.get("demand"), self.demand_unit
        )
        try:
            model = self._fit_limits(ends)
        except InputError as error:
            if doubt:
                raise InputError(f"{doubt} As they stand, {error}", "unlikely-limit") from None
            raise
        if doubt:
            warn("unlikely-limit", doubt)
        return model

    def _fit_limits(self, ends: Floats) -> FragilityModel:
        rows, measure = self.table, self.measure
        im, records = rows["im"], rows.get("record")
        heading = find_measure(self.columns.get("demand"))
        unit = heading.unit.strip("-") if heading else ""
        names = [f"{limit:g}{unit}" if limit < np.inf else "collapse" for limit in ends]
        if self.kind == "cloud":
            return FragilityModel(
                [fit_cloud(im, rows["demand"], d, None, records, measure=measure) for d in ends],
                names,
            )
        if self.kind == "stripes":
            counted = (self.demands.stripes("demand", min(limit, 1e300)) for limit in ends)
            return FragilityModel(
                [fit_stripes(x.to_numpy(), k, n, measure=measure) for x, k, n in counted], names
            )
        ladders = (self.demands.capacities("demand", min(limit, 1e300)) for limit in ends)
        return FragilityModel(
            [fit_ida(c.to_numpy(), cut, measure=measure) for c, cut in ladders], names
        )

    def _summary(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "kind": self.kind,
            "rows": len(self.table),
            "measure": self.measure,
        }
        facts["intensity"] = f"{self.table['im'].min():.3g} to {self.table['im'].max():.3g}"
        if "record" in self.table:
            facts["records"] = self.table["record"].nunique()
        if "demand" in self.table:
            facts["collapses"] = int(np.isinf(self.table["demand"]).sum())
        if self.demand_unit:
            facts["unit of the demand"] = self.demand_unit
        facts |= {f"column for {role}": name for role, name in self.columns.items()}
        if self.unused:
            facts["columns not used"] = ", ".join(map(str, self.unused))
        return facts
