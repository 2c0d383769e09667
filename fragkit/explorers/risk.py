"""The explorer of lesson 05."""

import numpy as np
from matplotlib.figure import Figure

from fragkit import cases
from fragkit._checks import Floats
from fragkit.explorers.base import Explorer
from fragkit.explorers.controls import choice, log_slider, slider
from fragkit.fragility.curves import Lognormal
from fragkit.plots.hazards import risk_density
from fragkit.plots.style import BLUE, GRAY, PALE, RED, log_axes
from fragkit.risk.convolution import Risk, convolve


class ConvolutionExplorer(Explorer):
    """Fragility times hazard at the illustrative sites, with the starting curve in gray.

    The median is in g.
    """

    _size = (9.0, 3.3)

    def __init__(self, median: float = 0.6, beta: float = 0.4, site: str = "moderate") -> None:
        self._sites = {name: cases.example_hazard(name) for name in ("moderate", "high")}
        self._start = Lognormal(median, beta, "PGA [g]")
        self._first_risks = {name: convolve(self._start, at) for name, at in self._sites.items()}
        self._first_failures = {name: _by_slice(risk) for name, risk in self._first_risks.items()}
        super().__init__(
            median=log_slider("median [g]", 0.15, 2.5, median),
            beta=slider("β", 0.1, 0.8, beta, 0.01),
            site=choice("site", list(self._sites), site),
        )

    def _build(self, figure: Figure) -> None:
        fragility, hazard, self._sources = panels = figure.subplots(1, 3)
        fragility.set(ylim=(-0.02, 1.02), ylabel="probability", title="Fragility")
        hazard.set(ylim=(1e-8, 2), yscale="log", ylabel="exceedances a year", title="Hazard")
        self._sources.set_title("Where failures come from")
        self._sources.set_ylabel("failures in 10,000 years\nfrom a slice 10% wide")
        self._sources.yaxis.set_major_formatter("{x:5g}")
        self._sources.locator_params("y", nbins=4)
        self._moves(self._sources.yaxis)
        im = np.geomspace(0.01, 5, 100)
        fragility.plot(im, self._start(im), color=PALE, lw=3)
        self._first_line = self._line(self._sources, color=PALE, lw=3)
        self._curve = self._line(fragility, color=BLUE)
        self._hazard = self._line(hazard, color=GRAY)
        self._product = self._line(self._sources, color=RED)
        self._markers = [self._line(ax, ":", color=GRAY) for ax in panels]
        for ax in panels:
            ax.set(xlim=(0.01, 5), xlabel="PGA [g]")
            log_axes(ax, "x")

    def _update(self, median: float, beta: float, site: str) -> str:
        curve, hazard = Lognormal(median, beta, "PGA [g]"), self._sites[site]
        risk = convolve(curve, hazard)
        im, failures = _by_slice(risk)
        self._curve.set_data(im, curve(im))
        self._hazard.set_data(hazard.im, hazard.annual_rate)
        self._first_line.set_data(*self._first_failures[site])
        self._product.set_data(im, failures)
        self._sources.set_ylim(
            0, max(1.8 * self._first_failures[site][1].max(), 1.05 * failures.max())
        )
        for marker in self._markers:
            marker.set_data([median, median], marker.axes.get_ylim())  # type: ignore[union-attr]
        below = risk.share_below(median)
        self.results = {"annual_rate": risk.annual_rate, "share_below_median": below}
        change = risk.annual_rate / self._first_risks[site].annual_rate
        said = f"One failure in {risk.return_period:,.0f} years"
        if not np.isclose(change, 1):
            said += f": {change:.2g} times the rate of the starting curve (gray)"
        return f"{said}. {below:.0%} of failures come from below the median (dotted)."


def _by_slice(risk: Risk) -> tuple[Floats, Floats]:
    """The failures in 10,000 years from shaking between each intensity and 1.1 times it."""
    im, density = risk_density(risk)
    return im, 10_000 * density * np.log(1.1)
