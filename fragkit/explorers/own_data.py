"""The explorers of lesson 11."""

import numpy as np
from matplotlib.figure import Figure

from fragkit import plots
from fragkit.errors import ignoring
from fragkit.explorers.base import PROBABILITY, Explorer, set_axes
from fragkit.explorers.controls import log_slider, slider
from fragkit.fragility.curves import Curve, Lognormal
from fragkit.motions.records import Record
from fragkit.motions.spectra import spectrum
from fragkit.plots.hazards import risk_density
from fragkit.plots.style import BLUE, PALE, RED
from fragkit.risk.convolution import Risk, convolve
from fragkit.risk.hazard import Hazard
from fragkit.units import parse_measure


class TimeStepExplorer(Explorer):
    """What becomes of a record and its spectrum if it is read with the wrong time step."""

    _WORST = 4
    _SHOWN = (0.02, 10.0)  # Periods, s.

    def __init__(self, record: Record) -> None:
        self._record = record
        shortest, longest = self._SHOWN
        self._periods = np.geomspace(shortest / self._WORST, longest * self._WORST, 200)
        self._sa = spectrum(record, self._periods).psa
        factor = log_slider("step as read / true step", 1 / self._WORST, self._WORST, 1.0)
        super().__init__(factor=factor)

    def _build(self, figure: Figure) -> None:
        left, right = self._left, self._right = figure.subplots(1, 2, width_ratios=(1.2, 1))
        record = self._record
        left.plot(record.time, record.acceleration, color=PALE, lw=0.8, label="true")
        set_axes(left, ("time [s]", 0, self._WORST * record.time[-1]), "acceleration [m/s²]")
        right.plot(self._periods, self._sa, color=PALE, lw=3)
        set_axes(right, ("period [s]", *self._SHOWN), ("SA [m/s²]", 0, 1.1 * self._sa.max()), "x")

    def _update(self, factor: float) -> str:
        time, periods = factor * self._record.time, np.geomspace(*self._SHOWN, 400)
        self._plot(self._left, time, self._record.acceleration, color=BLUE, lw=0.8, label="as read")
        # Stretching time stretches every period by the same factor, and changes no SA.
        stretched = np.interp(periods / factor, self._periods, self._sa)
        self._plot(self._right, periods, stretched, color=BLUE)
        true, read = np.interp([1, 1 / factor], self._periods, self._sa)
        self.results = {"pga": self._record.pga, "sa_ratio": read / true}
        return (
            f"The PGA is {self._record.pga:.2f} m/s². "
            f"SA at 1 s is {read:.2f} m/s², which is {read / true:.2f} times the true one."
        )


class CoverageExplorer(Explorer):
    """How much of a curve's annual rate is lost if `hazard` ends at an earlier level."""

    def __init__(self, curve: Curve, hazard: Hazard) -> None:
        self._curve, self._hazard, count = curve, hazard, len(hazard.im)
        self._whole = self._risk(count)
        self._density = risk_density(self._whole)
        super().__init__(
            levels=slider("levels of the hazard that are kept", 2, max(count, 3), count, 1)
        )

    def _risk(self, levels: int) -> Risk:
        whole = self._hazard
        kept = Hazard(whole.im[:levels], whole.annual_rate[:levels], whole.measure)
        with ignoring():  # What they would say is what the picture shows.
            return convolve(self._curve, kept)

    def _build(self, figure: Figure) -> None:
        self._left, self._right = figure.subplots(1, 2, sharex=True)
        plots.hazard(self._hazard, ax=self._left, color=PALE, lw=3, label="in the file")
        self._right.plot(*self._density, color=PALE, lw=3)
        set_axes(self._right, self._left.get_xlabel(), "MAFE per unit ln(IM) [1/year]")

    def _update(self, levels: int) -> str:
        risk, (im, density) = self._risk(levels), self._density
        self._plot(self._left, risk.hazard.im, risk.hazard.annual_rate, "o-", c=BLUE, label="kept")
        last, whole = risk.hazard.im[-1], self._whole.annual_rate
        # Stronger shaking comes as often as before, but fails the structure as the last level does.
        counted = density * self._curve(np.minimum(im, last)) / np.maximum(self._curve(im), 1e-300)
        below = np.where(im <= last, counted, np.nan)
        self._plot(self._right, im, below, color=RED, label="from the levels that are kept")
        self._plot(self._right, im, counted, "--", color=RED, label="counted at the last level")
        self.results = {"found": risk.annual_rate / whole, "open": risk.open_above / whole}
        self.results["drawn"] = np.trapezoid(counted, np.log(im)) / whole
        unit = parse_measure(risk.hazard.measure).unit if risk.hazard.measure else "(no unit)"
        warns = "warns" if risk.open_above > 0.05 * risk.annual_rate else "does not warn"
        return (
            f"The hazard ends at {risk.hazard.im[-1]:.3g} {unit}. "
            f"The integral finds {self.results['found']:.0%} of the MAFE; convolve {warns}."
        )


class MeanMedianExplorer(Explorer):
    """The curve that a program uses if a median of 0.5 g is typed where it expects the mean."""

    _MEDIAN = 0.5
    _IM = np.linspace(0.001, 1.5, 200)

    def __init__(self) -> None:
        super().__init__(beta=slider("dispersion β", 0.1, 1.0, 0.3, 0.02))

    def _build(self, figure: Figure) -> None:
        self._left, self._right = figure.subplots(1, 2, sharex=True)
        set_axes(self._left, ("IM capacity [g]", 0, 1.5), ("density / its peak", 0, 1.05))
        self._left.axvline(self._MEDIAN, color=BLUE, label="median")
        set_axes(self._right, "PGA [g]", PROBABILITY)

    def _update(self, beta: float) -> str:
        im, ratio = self._IM, np.exp(beta**2 / 2)
        density = np.exp(-0.5 * (np.log(im / self._MEDIAN) / beta) ** 2) / im
        self._plot(self._left, im, density / density.max(), color="black")
        self._plot(self._left, self._MEDIAN * ratio, [0, 1.05], "--", color=RED, label="mean")
        meant, used = Lognormal(self._MEDIAN, beta), Lognormal(self._MEDIAN / ratio, beta)
        self._plot(self._right, im, meant(im), color=BLUE, label="intended")
        self._plot(self._right, im, used(im), "--", color=RED, label="median typed as the mean")
        self.results = {"mean": self._MEDIAN * ratio, "median_used": self._MEDIAN / ratio}
        return (
            f"The mean is {ratio - 1:.0%} above the median. With the mistake, the curve "
            f"has a median of {self._MEDIAN / ratio:.3f} g, and not {self._MEDIAN:.3f} g."
        )
