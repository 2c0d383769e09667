"""The explorers of lesson 13."""

from functools import cache
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fragkit._checks import Floats
from fragkit.explorers.base import Explorer, set_axes
from fragkit.explorers.controls import log_slider
from fragkit.plots.sites import BUBBLE
from fragkit.plots.style import COLORS, DASHES, GRAY, PALE, RED, measure_label
from fragkit.sites.site import Site


def _years(site: Site, shortest: float, longest: float) -> tuple[float, float]:
    """Two return periods, made longer for a site whose earthquakes do not come so often."""
    shortest = max(shortest, float(f"{2 / site.rate:.1g}"))
    return shortest, max(longest, 10 * shortest)


def _period_slider(label: str, site: Site, start: float) -> Any:
    ends = np.clip([min(0.1, start), max(3, start), start], *site.period_range)
    return log_slider(label, *ends)


def _active(site: Site) -> dict[str, float]:
    """The rate of each source that has earthquakes, by its label."""
    sources = zip(site.labels, site.sources, strict=True)
    return {label: source.rate for label, source in sources if source.rate > 0}


class SourceRateExplorer(Explorer):
    """A site's hazard curve and each source's part, under a slider on the rate of one source.

    If no source is labeled "fault", the default is the one that causes most of the rare shaking.
    """

    _size = (9.0, 3.5)

    def __init__(self, site: Site, im: str, source: str = "fault") -> None:
        self._years, self._rarest = _years(site, 30, 2475), min(1e-6, site.rate / 1000)
        if source == "fault" and source not in _active(site):
            source = site.disaggregate(im, self._years[1]).by_source.idxmax()
        self._site, self._im, self._source = site, im, source
        self._start, self._part = site.hazard(im), site.hazard(im, source)
        self._rate = site.sources[site.labels.index(source)].rate
        label = f"rate of the {source} [1/year]"
        super().__init__(rate=log_slider(label, self._rate / 20, self._rate * 10, self._rate))

    def _build(self, figure: Figure) -> None:
        self._ax = ax = figure.subplots()
        start = self._start
        ax.plot(start.im, start.annual_rate, color=PALE, lw=5, label="at the start")
        for label, color, dashes in zip(_active(self._site), cycle(COLORS), cycle(DASHES[1:])):
            if label == self._source:
                self._own = self._moves(ax.plot([], [], dashes, color=color, label=label)[0])
            else:
                part = self._site.hazard(self._im, label)
                ax.plot(part.im, part.annual_rate, dashes, color=color, label=label)
        last = 2 * start.im_at(1 / self._rarest)
        self._span = last / 2000, last
        set_axes(ax, (measure_label(start.measure), *self._span), "MAFE [1/year]", log="x")
        ax.set(yscale="log", ylim=(self._rarest, 2 * (self._site.rate + 10 * self._rate)))

    def _update(self, rate: float) -> str:
        hazard = self._site.with_source(self._source, rate=rate).hazard(self._im)
        total = self._in_view(hazard.im, hazard.annual_rate)
        self._plot(self._ax, *total, color="black", label="all sources")
        own = self._part.annual_rate * rate / self._rate
        self._own.set_data(*self._in_view(self._part.im, own))
        # No shaking at all comes more often than the earthquakes do.
        levels = {t: hazard.im_at(t) if t * hazard.annual_rate[0] > 1 else 0.0 for t in self._years}
        marks = list(levels.values()), [1 / years for years in levels]
        marked = "{:,.0f} and {:,.0f} years".format(*self._years)
        self._plot(self._ax, *marks, "o", color="black", ms=7, label=marked)
        self.results = {f"level_{years:.0f}": level for years, level in levels.items()}
        common, rare = (level / self._start.im_at(years) for years, level in levels.items())
        return (
            f"The {self._source} has an earthquake once in {1 / rate:,.0f} years. The "
            f"{self._years[0]:,.0f}-year level is {common:.2f} times what it was at the start, "
            f"and the {self._years[1]:,.0f}-year level {rare:.2f} times."
        )

    def _in_view(self, im: Floats, rates: Floats) -> tuple[Floats, Floats]:
        shown = (im > 0.9 * self._span[0]) & (rates > 0.5 * self._rarest)
        return im[shown], rates[shown]


class GoverningExplorer(Explorer):
    """The earthquakes that exceed a level of SA, and each source's part at every return period."""

    _size = (9.0, 3.6)

    def __init__(self, site: Site, period: float = 0.8, return_period: float = 100) -> None:
        span = _years(site, 30, 100_000)
        self._site, self._years = site, np.geomspace(*span, 50)
        self._shares = cache(self._shares_at)
        super().__init__(
            return_period=log_slider("return period [years]", *span, np.clip(return_period, *span)),
            period=_period_slider("period [s]", site, period),
        )

    def _build(self, figure: Figure) -> None:
        self._left, self._right = figure.subplots(1, 2, width_ratios=(3, 2))
        magnitudes = np.array([source.magnitudes for source in self._site.sources])
        farthest = max(source.farthest_km for source in self._site.sources)
        magnitude_axis = "magnitude", magnitudes.min() - 0.2, magnitudes.max() + 0.5
        set_axes(self._left, ("distance [km]", 0.8, 1.4 * farthest), magnitude_axis, log="x")
        years_axis = "return period [years]", *self._years[[0, -1]]
        set_axes(self._right, years_axis, ("fraction of the exceedances", -0.02, 1.02), log="x")

    def _update(self, return_period: float, period: float) -> str:
        found = self._site.disaggregate(f"SA({period})", return_period)
        bins, left, right = found.binned(), self._left, self._right
        places = np.column_stack([np.maximum(bins["distance_km"], 1), bins["magnitude"]])
        areas = BUBBLE * bins["share"].to_numpy()
        for label, color, dashes in zip(_active(self._site), cycle(COLORS), cycle(DASHES)):
            its = bins["source"].to_numpy() == label
            self._scatter(left, places[its], areas[its], color=color, alpha=0.6, lw=0, gid=label)
            share = self._shares(period, label)
            self._plot(right, self._years, share, dashes, color=color, label=label)
        magnitude, distance, epsilon = found.magnitude, found.distance_km, found.epsilon
        mean = max(distance, 1), magnitude
        self._plot(left, *mean, "+", color="black", ms=12, label="mean earthquake")
        self._plot(right, return_period, [0, 1], ":", color=GRAY)
        self.results = {"magnitude": magnitude, "distance_km": distance, "epsilon": epsilon}
        shares = found.by_source
        return (
            f"SA is {found.level:.2f} m/s². The {shares.idxmax()} causes {shares.max():.0%} of its "
            f"exceedances. Their mean is M {magnitude:.1f} at {distance:.0f} km, with "
            f"ε = {epsilon:.1f}."
        )

    def _shares_at(self, period: float, label: str) -> Floats:
        total, part = (self._site.hazard(f"SA({period})", source) for source in (None, label))
        levels = np.log(total.im_at(self._years))
        return np.exp(np.interp(levels, np.log(part.im), np.log(part.annual_rate))) * self._years


class ConditionalSpectrumExplorer(Explorer):
    """The conditional spectrum and its dispersion, under the uniform hazard spectrum."""

    _size = (9.0, 4.2)

    def __init__(self, site: Site, period: float = 0.8, return_period: float = 10_000) -> None:
        shown = np.clip([0.05, max(4, 1.5 * period)], *site.period_range)
        self._site, self._periods = site, np.geomspace(shown[0], shown[1], 90)
        self._years = span = _years(site, 1000, 100_000)
        self._uniform_at = cache(site.uniform_hazard_spectrum)
        super().__init__(
            period=_period_slider("conditioning period [s]", site, period),
            return_period=log_slider("return period [years]", *span, np.clip(return_period, *span)),
        )

    def _build(self, figure: Figure) -> None:
        self._ax = figure.subplots()
        lowest, highest = (self._uniform_at(years)(self._periods) for years in self._years)
        sa_axis = "SA [m/s²]", lowest.min() / 5, 1.5 * highest.max()
        set_axes(self._ax, ("period [s]", *self._periods[[0, -1]]), sa_axis, log="xy")

    def _update(self, period: float, return_period: float) -> str:
        at = np.union1d(self._periods, period)
        target = self._site.conditional_spectrum(f"SA({period})", return_period)
        median, uniform = target(at), self._uniform_at(return_period)(at)
        band = at, target(at, -1), target(at, 1)
        self._band(self._ax, *band, color=RED, alpha=0.15, label="CS: two thirds of the motions")
        self._plot(self._ax, at, uniform, "-.", color=GRAY, label="UHS")
        self._plot(self._ax, at, median, color=RED, lw=2, label="CMS")
        self._plot(self._ax, period, target.level, "o", color="black", ms=7)
        ratios = median / uniform
        self.results = {"level": target.level, "lowest_ratio": ratios.min()}
        return (
            f"Every motion has {target.level:.1f} m/s² at {period:.3g} s. The CMS is "
            f"{target(0.2) / self._uniform_at(return_period)(0.2):.0%} of the UHS at 0.2 s. The "
            f"lowest ratio is {ratios.min():.0%}, at {at[ratios.argmin()]:.2g} s."
        )
