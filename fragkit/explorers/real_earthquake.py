"""The explorers of lesson 14."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fragkit import _checks as checks
from fragkit.errors import ignoring
from fragkit.explorers.base import PROBABILITY, Explorer, set_axes
from fragkit.explorers.controls import slider, switch
from fragkit.fitting.outcomes import fit_stripes
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.model import FragilityModel
from fragkit.plots.regions import shaking_map
from fragkit.plots.style import BLUE, GRAY, PALE, RED
from fragkit.regions.earthquake import Earthquake
from fragkit.regions.scenario import scenario_damage
from fragkit.regions.shaking import ShakingMap
from fragkit.regions.survey import fit_survey

_PGA = np.linspace(0, 0.6, 61)  # g
_APART = {"wspace": 0.12}  # So that the color bar's label stays clear of the next axis.
_STRIKE = np.array([-0.64, 0.77])  # To the northwest, along the fault of L'Aquila.


class ShakingErrorExplorer(Explorer):
    """A simulated survey of a known curve, in which each place's PGA is known with an error."""

    def __init__(self, seed: int = 0) -> None:
        self._true = Lognormal(0.25, 0.5, "PGA [g]")
        self._mapped = np.geomspace(0.02, 3, 400)
        self._errors, self._seed = checks.generator(seed).normal(size=400), seed
        super().__init__(error=slider("error in ln PGA", 0, 0.8, 0, 0.05))

    def _build(self, figure: Figure) -> None:
        self._panels = figure.subplots(1, 2, sharey=True)
        names = "that each place really felt", "on the map"
        for ax, name in zip(self._panels, names, strict=True):
            ax.plot(self._mapped, self._true(self._mapped), color=BLUE, label="true curve")
            set_axes(ax, (f"PGA {name} [g]", 0.01, 6), ("fraction damaged", -0.02, 1.02), "x")

    def _update(self, error: float) -> str:
        felt = self._mapped * np.exp(error * self._errors)
        damaged = checks.generator(self._seed).binomial(200, self._true(felt))
        fitted = fit_stripes(self._mapped, damaged, 200)
        for ax, pga in zip(self._panels, (felt, self._mapped), strict=True):
            self._plot(ax, pga, damaged / 200, ".", color=GRAY, alpha=0.5, label="places")
        self._plot(ax, self._mapped, fitted(self._mapped), "--", color=RED, lw=2, label="fitted")
        self.results = {"median": fitted.median, "beta": fitted.beta}
        return (
            f"The fitted curve has a median of {fitted.median:.2f} g and a β of {fitted.beta:.2f}. "
            "The true one has 0.25 g and 0.50."
        )


class StationExplorer(Explorer):
    """The uncertainty of the shaking, and one fitted curve with its band, as stations are added."""

    _size = (9.0, 3.7)

    def __init__(
        self,
        quake: Earthquake,
        places: pd.DataFrame,
        stations: pd.DataFrame,
        counts: pd.DataFrame,
        kind: str = "A-L",
        state: str = "D3",
    ) -> None:
        self._all = quake.shaking(places, stations=stations)
        above = self._all.stations["distance_km"].to_numpy() == 0
        east = self._all.stations["x_km"].to_numpy() > 0
        self._groups = np.array([above, ~above & east, ~above & ~east])
        self._title = f"{state} or worse, class {kind}"

        @cache
        def fitted(*chosen: bool) -> tuple[ShakingMap, Any, Any]:
            shaking = quake.shaking(places, stations=stations[np.dot(chosen, self._groups)])
            with ignoring("fit-extrapolates"):
                curve = fit_survey(counts, shaking)[kind][state]
            return shaking, curve, curve.band(_PGA)

        self._fitted = fitted
        super().__init__(
            above=switch("stations above the rupture", False),
            east=switch("in the east", False),
            west=switch("in the west", False),
            pga=slider("read at PGA [g]", 0.05, 0.55, 0.2, 0.05),
        )

    def _build(self, figure: Figure) -> None:
        self._map, self._curves = figure.subplots(1, 2, width_ratios=[1.25, 1], gridspec_kw=_APART)
        shaking, _, band = self._fitted(False, False, False)
        shaking_map(shaking, shaking.log_deviation, ax=self._map, vmin=0.3, vmax=0.75)
        self._dots = self._moves(self._map.collections[0])
        stations = self._all.stations[["x_km", "y_km"]].to_numpy()
        self._map.plot(
            *stations.T, "^", mfc="white", mec=GRAY, ms=4, label="stations (blue: in use)"
        )
        self._curves.fill_between(_PGA, *band, color=PALE, alpha=0.4, lw=0, label="no stations")
        set_axes(self._curves, ("PGA [g]", 0, 0.6), (self._title, *PROBABILITY[1:]))

    def _update(self, above: bool, east: bool, west: bool, pga: float) -> str:
        shaking, curve, (lower, upper) = self._fitted(above, east, west)
        self._dots.set_array(deviation := shaking.log_deviation)
        self._scatter(self._map, shaking.stations[["x_km", "y_km"]], [14], c=BLUE, marker="^")
        self._band(self._curves, _PGA, lower, upper, color=BLUE, alpha=0.25)
        self._plot(self._curves, _PGA, curve(_PGA), color=BLUE, label="fit, with its 90% band")
        low, high = np.interp(pga, _PGA, lower), np.interp(pga, _PGA, upper)
        self._plot(self._curves, pga, [low, high], "_-", color=RED, ms=9)
        self.results = {"median": curve.median, "beta": curve.beta, "width": high - low}
        self.results |= {"least": deviation.min(), "typical": deviation.median()}
        return (
            f"With {len(shaking.stations)} stations, the deviation is {deviation.min():.2f} at the "
            f"best-known place, and {deviation.median():.2f} at a typical one. The median is "
            f"{curve.median:.2f} g, and β is {curve.beta:.2f}. At {pga:.2f} g the band goes from "
            f"{low:.0%} to {high:.0%}."
        )


class ReplayExplorer(Explorer):
    """The buildings that reach one state, when the earthquake is moved along its fault."""

    _size = (9.0, 3.7)

    def __init__(
        self,
        quake: Earthquake,
        places: pd.DataFrame,
        models: dict[Any, FragilityModel],
        exposure: pd.DataFrame,
        observed: float,
        state: str = "D3",
        seed: int = 0,
    ) -> None:
        self._quake, self._places, self._exposure = quake, places, exposure
        self._curves = {name: model[state] for name, model in models.items()}
        self._observed, self._state, self._seed = observed, state, seed
        self._edges = np.linspace(0, 0.7 * exposure["buildings"].sum(), 41)
        super().__init__(
            moved=slider("moved northwest [km]", -30, 30, 0, 2),
            magnitude=slider("magnitude", 5.0, 7.0, quake.magnitude, 0.1),
        )

    def _build(self, figure: Figure) -> None:
        self._map, self._counts = figure.subplots(1, 2, width_ratios=[1.25, 1], gridspec_kw=_APART)
        shaking_map(self._quake.shaking(self._places), ax=self._map, vmax=0.5)
        self._map.lines[0].set(color=GRAY, ls=":", label="rupture of 2009")
        self._map.get_legend().remove()
        self._dots = self._moves(self._map.collections[0])
        self._map.set(xlim=(-40, 65), ylim=(-60, 50))
        buildings = f"buildings at {self._state} or worse", 0, self._edges[-1]
        set_axes(self._counts, buildings, "fraction of the draws")
        self._counts.locator_params(nbins=5, steps=[1, 2, 5, 10])
        self._moves(self._counts.yaxis).set_major_formatter("{x:.2f}")

    def _update(self, moved: float, magnitude: float) -> str:
        outline = self._quake.outline_km + moved * _STRIKE
        quake = replace(self._quake, outline_km=outline, magnitude=magnitude)
        shaking = quake.shaking(self._places)
        damage = scenario_damage(shaking, self._curves, self._exposure, 500, seed=self._seed)
        reached = damage.reaching(damage.states[0])
        self._dots.set_array(shaking.median)
        self._fill(self._map, *outline.T, fill=False, ec="black", lw=1.5)
        fractions = np.histogram(reached, self._edges)[0] / len(reached)
        self._stairs(self._counts, fractions, self._edges)
        self._counts.set_ylim(0, max(0.2, 1.1 * fractions.max()))
        top = self._counts.get_ylim()
        self._plot(self._counts, self._observed, top, "--", color="black", label="observed in 2009")
        low, high = np.percentile(reached, [5, 95])
        self.results = {"mean": reached.mean(), "low": low, "high": high}
        beyond = self.results["beyond"] = np.mean(reached > self._observed)
        return (
            f"On average, {round(reached.mean(), -2):,.0f} buildings reach {self._state}. "
            f"90% of the draws lie from {round(low, -2):,.0f} to {round(high, -2):,.0f}, "
            f"and {beyond:.0%} of them exceed the damage of 2009."
        )
