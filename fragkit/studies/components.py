"""A building's loss, component by component and story by story: lesson 15.

It follows the outline of FEMA P-58, but takes means where that method draws samples. In one run,

    repair = the sum over components, stories and states of quantity x cost x P(state | EDP)
    loss   = (1 - P_demolition) repair + P_demolition replacement

A run that collapsed costs the replacement. The loss at an intensity is the mean over its runs.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.analysis.demands import Demands
from fragkit.errors import InputError, errors_begin_with, warn
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import as_model
from fragkit.risk.convolution import slices, thin_edges
from fragkit.risk.hazard import Hazard
from fragkit.risk.loss import warn_if_crossed
from fragkit.risk.mismatch import unit_factor
from fragkit.units import conversion, parse_measure, si_unit

_WHOLE_BUILDING = ["demolition", "collapse"]
_MOST_OPEN = 0.05  # The fraction of an annual loss that may be in doubt, with no warning.
_FROM_PELICUN = {
    "Peak Interstory Drift Ratio": "drift",
    "Peak Floor Acceleration": "floor_acceleration",
    "Residual Interstory Drift Ratio": "residual_drift",
}


@dataclass(frozen=True, eq=False, repr=False)
class Component(Summarized):
    """One kind of part of a building, such as its partitions.

    Parameters
    ----------
    model
        Its fragility curves, in a demand that goes by story, such as ``"drift [-]"`` or
        ``"floor_acceleration [g]"``. It feels its story's drift, or the floor above that story.
        A pelicun file's offset of floors, and its factor of 1.2 for direction, are not applied.
    costs
        The cost of repairing one unit that ends in each state, in any currency.
    quantities
        The units in each story, from the lowest up, or one number for all the stories.

    Examples
    --------
    At a drift of 1%, half of these 10 units need a repair that costs 300:

    >>> import fragkit as fk
    >>> walls = fk.Component([fk.Lognormal(0.01, 0.3, "drift [-]")], costs=[300], quantities=10)
    >>> walls.repair([0.01]).tolist()
    [1500.0]
    """

    model: Any
    costs: Any
    quantities: Any

    def __post_init__(self) -> None:
        model, costs = as_model(self.model), checks.vector("costs", self.costs)
        checks.same_length(states=model, costs=costs)
        checks.require(costs >= 0, "costs", costs, "be 0 or more")
        quantities = checks.vector("quantities", self.quantities)
        checks.require(quantities >= 0, "quantities", quantities, "be 0 or more")
        by_story = quantities if np.ndim(self.quantities) else quantities.item()
        checks.store(self, model=model, costs=costs, quantities=by_story)
        _question_median(model[0])
        if (np.diff(costs) < 0).any():
            warn(
                "falling-losses",
                "the costs fall as damage grows; give each state's whole cost, from the lightest "
                "state to the worst",
            )

    def repair(self, demands: ArrayLike) -> Floats:
        """The mean cost of repair in each story, from its demand in SI, as ``[..., story]``."""
        values = checks.floats("demands", demands)
        if np.ndim(self.quantities) and values.shape[-1:] != self.quantities.shape:
            stories = values.shape[-1] if values.ndim else 1
            raise InputError(f"there are {len(self.quantities)} quantities for {stories} stories")
        ending = self.model.state_shares(values * _demand_of(self.model[0])[1])
        return self.quantities * (ending[..., 1:] @ self.costs)

    def _summary(self) -> dict[str, object]:
        facts = {"demand": self.model.measure, "quantities": np.asarray(self.quantities).tolist()}
        return facts | {
            f"cost of {s}": c for s, c in zip(self.model.states, self.costs, strict=True)
        }


def building_loss(
    runs: Demands,
    components: Mapping[str, Component],
    replacement_cost: float,
    demolition: Curve | None = None,
) -> "BuildingLoss":
    """The mean loss against intensity, from the demands in each story.

    Parameters
    ----------
    runs
        Stripes, an IDA or a cloud, whose demands go by story and are in SI, as a `ShearBuilding`
        gives them. See `Demands.at_levels`.
    components
        Each `Component`, by name.
    replacement_cost
        In the currency of the components. A run's mean repair is limited to it.
    demolition
        The probability of demolition, as a curve in ``"residual_drift [-]"``. That of FEMA P-58
        has a median of 0.01 and a beta of 0.3. With none, a building that stands is repaired.

    Returns
    -------
    A `BuildingLoss`. Called with an intensity in the unit of `runs`, it gives the loss in money.

    Examples
    --------
    >>> import fragkit as fk
    >>> record = fk.Record([0, 1, 0], dt=0.01)
    >>> runs = fk.analyze(lambda r: {"drift_1": r.pga / 200}, [record], levels=[1, 2, 4])
    >>> walls = fk.Component([fk.Lognormal(0.01, 0.3, "drift [-]")], costs=[300], quantities=10)
    >>> round(fk.building_loss(runs, {"walls": walls}, replacement_cost=1e5)(2))
    1500
    """
    replacement = checks.positive("replacement_cost", replacement_cost)
    _check(runs, components, demolition)
    runs = runs.at_levels()
    stands = runs.converged.to_numpy()
    by_part = {name: _repairs(name, part, runs) for name, part in components.items()}
    for demand in sorted({_demand_of(part.model[0])[0] for part in components.values()}):
        _question_units(runs, demand)
    repairs = pd.concat(by_part, axis="columns", names=["component"])
    total = repairs.sum(axis="columns")
    if (total > replacement).any() and total[total > 0].quantile(0.25) > replacement:
        warn(
            "repairs-above-replacement",
            "most repairs cost more than the replacement; are all costs in one unit of money?",
        )

    demolished = np.zeros(len(runs))
    if demolition is not None:
        _question_median(demolition)
        demand, factor = _demand_of(demolition)
        if demand not in runs.names:
            raise InputError(f"demolition needs {demand}, which the runs lack", "missing-demand")
        demolished = stands * demolition(factor * np.abs(runs[demand].to_numpy()))
    limited = replacement / np.maximum(total, replacement)
    repairs = repairs.mul((1 - demolished) * limited, axis="index")
    whole = pd.DataFrame(
        replacement * np.column_stack([demolished, ~stands]), columns=_WHOLE_BUILDING
    )
    level = runs.im.rename(runs.measure)
    return BuildingLoss(repairs.groupby(level).mean(), whole.groupby(level).mean(), replacement)


@dataclass(frozen=True, eq=False, repr=False)
class BuildingLoss(Summarized):
    """The result of `building_loss`. Losses are means, in money.

    Attributes
    ----------
    repairs
        A row for each level, and a column for each component in each story.
    replacements
        A row for each level, and the columns ``demolition`` and ``collapse``.
    """

    repairs: pd.DataFrame
    replacements: pd.DataFrame
    replacement_cost: float

    @property
    def measure(self) -> str:
        """The name and the unit of the levels."""
        return str(self.repairs.index.name)

    @property
    def table(self) -> pd.DataFrame:
        """At each level: each component's repairs, demolition, collapse, and their ``total``."""
        causes = self.repairs.T.groupby("component", sort=False).sum().T.join(self.replacements)
        return causes.assign(total=causes.sum(axis="columns"))

    @property
    def by_story(self) -> pd.DataFrame:
        """At each level, the repairs in each story."""
        return self.repairs.T.groupby("story").sum().T

    def __call__(self, im: ArrayLike) -> Any:
        """The loss at each intensity. It is linear from 0 through the levels, and level beyond."""
        values = checks.floats("im", im)
        checks.require(values >= 0, "im", values, "be 0 or more")
        return _between(values, self.table["total"])

    def annual_losses(self, hazard: Hazard) -> pd.Series:
        """The expected annual loss from each column of `table`: the integral of loss |dH|.

        A warning says if over 5% of it depends on intensities that were not run.
        """
        table, factor = self.table, unit_factor(hazard, self.measure)
        a, dH = slices(hazard, thin_edges(hazard))
        a, loss = a * factor, _between(a * factor, table["total"])
        annual = table.apply(lambda cause: _between(a, cause) @ dH).rename("annual loss")
        first, last = table.index[[0, -1]]
        # The error of straight lines grows fourfold if every second level is left out.
        fewer = table["total"].iloc[[*range(0, len(table) - 1, 2), -1]]
        lowest = f"the lowest level, {first:.3g}; add lower levels"
        doubts = {
            f"below {lowest if a[0] < first else 'the hazard curve; extend it'}": (
                loss @ (dH * (a < first)) + loss[0] * hazard.annual_rate[0]
            ),
            f"above the highest level, {last:.3g}; add higher levels": (
                (self.replacement_cost - loss) @ (dH * (a > last))
            ),
            "between the levels; add more of them": abs((_between(a, fewer) - loss) @ dH) / 3,
            "above the hazard curve; extend it": (self(np.inf) - loss[-1]) * dH[-1],
        }
        for where, amount in doubts.items():
            if amount > _MOST_OPEN * annual["total"]:
                warn(
                    "levels-miss-the-risk",
                    f"the annual loss of {annual['total']:.3g} may be wrong by {amount:.2g}, "
                    f"from values of {self.measure} {where}",
                )
        return annual

    def expected_annual_loss(self, hazard: Hazard) -> float:
        """The total of `annual_losses`, in money a year."""
        return float(self.annual_losses(hazard)["total"])

    def _summary(self) -> dict[str, object]:
        total = self.table["total"].iloc[:: -(-len(self.repairs) // 6)]
        form = ",.0f" if self.replacement_cost > 1e4 else ".4g"  # Money may be in millions.
        return {f"at {im:.3g} in {self.measure}": format(loss, form) for im, loss in total.items()}


def _between(im: Floats, losses: pd.Series) -> Any:
    return np.interp(im, np.append(0, losses.index), np.append(0, losses))


def _repairs(name: str, part: Component, runs: Demands) -> pd.DataFrame:
    """``[run, story]``: the mean cost of repairing one component, or 0 after a collapse."""
    demand, factor = _demand_of(part.model[0])
    with errors_begin_with(f"for the component {name!r},"):
        demands = runs.by_story(demand).abs().replace(np.inf, 0)
        repairs = part.repair(demands)
    warn_if_crossed(part.model, factor * demands.to_numpy().ravel())
    return pd.DataFrame(repairs, columns=demands.columns).mul(runs.converged, axis="index")


def _demand_of(curve: Curve) -> tuple[str, float]:
    """The demand that a curve is in, and the factor from SI, or from a ratio, to its unit."""
    if curve.measure is None:
        raise InputError(
            "give the curve a measure, such as 'drift [-]' or 'floor_acceleration [g]'"
        )
    name, unit = parse_measure(curve.measure)
    name, si = _FROM_PELICUN.get(name, name), si_unit(unit)
    factor = conversion(si, unit) if si else {"-": 1.0, "rad": 1.0, "%": 100.0}.get(unit)
    expected = {"drift": None, "residual_drift": None, "floor_acceleration": "m/s2"}.get(name, si)
    if factor is None or si != expected:
        raise InputError(f"{unit!r} is no unit of {name}; a ratio is in [-] or [%]")
    return name, factor


def _question_median(curve: Curve) -> None:
    """The bounds, here and below, are assumed."""
    name, factor = _demand_of(curve)
    if "drift" in name:
        median, advice = getattr(curve, "median", 0) / factor, "1% is 0.01 in [-], and 1 in [%]."
        checks.question(f"the median {name}, as a ratio,", median, "", 3e-4, 0.1, advice=advice)


def _question_units(runs: Demands, demand: str) -> None:
    """Warn of drifts in percent, and of accelerations in g, from a user's own model."""
    peak = runs.by_story(demand).abs().max(axis="columns")[runs.converged]
    unit = parse_measure(runs.measure).unit
    if demand == "drift":
        checks.question("a typical drift", peak.quantile(0.75), "", high=0.2, others={"%": 0.01})
    if demand == "floor_acceleration" and si_unit(unit) == "m/s2":
        ratio = (peak / runs.im / conversion(unit, "m/s2")).groupby(runs.im).median().max()
        if ratio < 0.3 or ratio > 30:
            warn(
                "unlikely-number",
                f"the floors' accelerations are up to {ratio:.2g} times the intensity; check that "
                "they are in m/s², not in g or another unit",
            )


def _check(runs: object, components: object, demolition: object) -> None:
    checks.instance(runs, Demands, "runs must be Demands, as from analyze")
    parts = components.values() if isinstance(components, Mapping) else ()
    if not parts or not all(isinstance(part, Component) for part in parts):
        raise InputError("components must be a dict of one or more fk.Component, by name")
    if taken := {*components} & {*_WHOLE_BUILDING, "total"}:  # type: ignore[misc]
        raise InputError(f"a component cannot be named {taken.pop()!r}: the table uses that name")
    if not isinstance(demolition, Curve | None):
        raise InputError("demolition must be one curve, in 'residual_drift [-]'")
