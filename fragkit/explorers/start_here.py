"""The explorer of lesson 00: the pier itself, swaying beside its record."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from fragkit.explorers.base import Explorer, fit_symmetric, set_axes
from fragkit.explorers.controls import log_slider, player
from fragkit.motions.records import Record
from fragkit.plots.style import BLUE, GRAY, GROUND, PALE, RED
from fragkit.structures.oscillators.linear import Linear

_SHOWN = 10  # Seconds of the record, from 4 s before its peak.
_DECK = np.array([(-4, 0), (4, 0), (6, 3), (10, 3.5), (10, 4.5), (-10, 4.5), (-10, 3.5), (-6, 3)])
_HEIGHT, _WIDEST_SWAY = 20.0, 9.0  # As drawn, m.


class SwayExplorer(Explorer):
    """A pier that sways as `oscillator` does, through the strongest ten seconds of `record`."""

    _size = (9.0, 3.4)

    def __init__(self, oscillator: Linear, record: Record) -> None:
        self._record = record
        self._respond = lru_cache(1)(lambda T: replace(oscillator, period=T).respond(record))
        strongest = record.time[np.abs(record.acceleration).argmax()]
        self._start = max(0, round(strongest) - 4)
        self._end = min(self._start + _SHOWN, record.duration)
        super().__init__(
            time=player("time [s]", self._start, self._end, self._end, 0.05, frames_a_second=20),
            period=log_slider("period [s]", 0.1, 3, oscillator.period),
        )

    def _build(self, figure: Figure) -> None:
        panels = figure.subplot_mosaic("ps;pg", width_ratios=(1, 1.9))
        self._build_pier(panels["p"])
        self._sway_axes, ground = panels["s"], panels["g"]
        self._sway_axes.set(xlim=(self._start, self._end), ylabel="sway u [cm]", xticklabels=[])
        ground.plot(self._record.time, self._record.acceleration, color=PALE, lw=0.7)
        set_axes(ground, ("time [s]", self._start, self._end), "ground [m/s²]")
        self._sway = self._line(self._sway_axes, color=RED, lw=1.3)
        self._now = self._line(self._sway_axes, "o", color=RED, ms=6)
        self._ground = self._line(ground, color=BLUE, lw=0.9)

    def _build_pier(self, ax: Axes) -> None:
        ax.set(xlim=(-20, 20), ylim=(-7, 27), aspect="equal", title="Sway drawn far too large")
        ax.set_axis_off()
        ax.fill_between([-19, 19], -2.5, 0, color=GROUND, lw=0)
        ax.plot([-19, 19], [0, 0], color=GRAY, lw=1)
        ax.plot([0, 0], [0, 26], ":", color=GRAY, lw=1)
        self._extreme = self._line(ax, "--", color=RED, lw=0.8)
        self._shaft, self._deck = (
            self._moves(ax.add_patch(Polygon(_DECK, facecolor=color, edgecolor=GRAY)))
            for color in ("#DDE1E4", "#D9ECF7")
        )
        self._push = self._line(ax, color=BLUE, lw=4, solid_capstyle="butt")
        ax.text(0, -7, "ground acceleration", color=BLUE, ha="center", fontsize=9)

    def _update(self, time: float, period: float) -> str:
        run = self._respond(period)
        first, last = np.searchsorted(run.time, [self._start, time])
        past = slice(first, last + 1)
        sway, ground = 100 * run.displacement[past], run.ground_acceleration[past]
        largest = sway[np.abs(sway).argmax()]
        fit_symmetric(self._sway_axes, 100 * run.peak_displacement)
        self._sway.set_data(run.time[past], sway)
        self._ground.set_data(run.time[past], ground)
        self._now.set_data([time], [sway[-1]])
        enlarged = _WIDEST_SWAY / (100 * run.peak_displacement)
        self._bend(enlarged * sway[-1])
        self._extreme.set_data(*(_DECK[[*range(8), 0]] + (enlarged * largest, _HEIGHT)).T)
        self._push.set_data([0, 15 * ground[-1] / self._record.pga], [-4, -4])
        self.results = {"sway": sway[-1] / 100, "peak": abs(largest) / 100}
        return (
            f"The sway is {sway[-1]:.1f} cm. The largest so far (dashed) is {abs(largest):.1f} cm."
        )

    def _bend(self, top: float) -> None:
        share = np.linspace(0, 1, 12)
        axis = top * share**2 * (3 - share) / 2  # The shape of a cantilever pushed at its tip.
        outline = np.r_[axis - 1.6, axis[::-1] + 1.6], _HEIGHT * np.r_[share, share[::-1]]
        self._shaft.set_xy(np.column_stack(outline))  # type: ignore[attr-defined]
        self._deck.set_xy(_DECK + (top, _HEIGHT))  # type: ignore[attr-defined]
