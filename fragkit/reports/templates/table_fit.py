"""The fit behind the report on a user's table."""

from functools import cached_property
from typing import Any

import numpy as np

from fragkit._bundle import EXAMPLES
from fragkit.errors import InputError, arguments_known_as
from fragkit.files.results.observations import Observations
from fragkit.files.results.reader import read_results
from fragkit.fragility.model import FragilityModel
from fragkit.reports.templates.assessment import Assessment

_EXAMPLE_LIMITS = [4.0, 8.0]  # cm
_KINDS = {
    "cloud": "cloud",
    "ida": "incremental dynamic analysis",
    "stripes": "failures counted at each level",
    "survey": "survey of damage",
}
TABLE_ARGUMENTS = {"measure": "im_measure", "states": "state_names"}


class TableFit(Assessment):
    """The parameters of notebooks/reports/fit.ipynb, and what they give."""

    NOTEBOOK = "fit"
    FILES = Assessment.FILES | {"table": ("example",)}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.collapse and self.data.kind != "ida":
            raise InputError(
                f"a curve of collapse needs an IDA, and this table is {self.data.kind!r}"
            )
        self.measure, self.model  # noqa: B018  A fit is quick, so try it before a kernel starts.

    def as_used(self) -> dict[str, Any]:
        used = {"kind": _KINDS[self.data.kind], "im_measure": self.measure}
        if not self.own("table"):
            used["table"] = "simulated example"
        limits = list(self.model.states[: len(self.thresholds)])
        return super().as_used() | used | {"limits": limits, "collapse": self.collapse or None}

    @cached_property
    def data(self) -> Observations:
        roles = ("im", "demand", "record", "collapsed", "trials", "state", "count", "sheet")
        given: dict[str, Any] = {role: getattr(self, role) or None for role in roles}
        given |= {"failures": _listed(self.failures), "states": _listed(self.state_names)}
        given |= {"runs_per_level": self.runs_per_level, "levels": self.levels or None}
        path = self.table if self.own("table") else EXAMPLES / "ida.csv"
        with arguments_known_as(TABLE_ARGUMENTS):
            return read_results(path, self.kind or None, measure=self.im_measure or None, **given)

    @property
    def measure(self) -> str:
        if self.data.measure is None:
            raise InputError(
                "the table gives no unit for its intensity; set im_measure, as in 'PGA [g]'"
            )
        return self.data.measure

    @property
    def thresholds(self) -> list[float]:
        return self.limits or ([] if self.own("table") else _EXAMPLE_LIMITS)

    @property
    def states(self) -> list[Any]:
        return [*self.thresholds, *["collapse"] * self.collapse] or list(self.model.states)

    @cached_property
    def model(self) -> FragilityModel:
        return self.data.fit([*self.thresholds, *[np.inf] * self.collapse])


def _listed(names: str) -> list[str] | None:
    return [name.strip() for name in names.split(",")] if names else None
