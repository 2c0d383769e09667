"""The explorers of lesson 10."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from fragkit._checks import Floats
from fragkit.explorers.base import Explorer, fit_symmetric, set_axes
from fragkit.explorers.controls import IntSlider, player, slider
from fragkit.fitting.surveys import Shaking
from fragkit.motions.records import Record
from fragkit.plots.buildings import DAMAGE_LOOK, corners, cracks, stretch_directions
from fragkit.plots.style import BLUE, GRAY, PALE, RED, log_axes
from fragkit.structures.masonry.wall import MasonryWall
from fragkit.structures.response import Response
from fragkit.studies.typologies import TypologyStudy

_SIDES = (1, -1)  # To the right, and to the left.
_SURVEY_SIZES = (10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 300, 400)


def _make_room(ax: Axes, wall: MasonryWall) -> None:
    """True proportions, with room for the wall to sway."""
    width, height = wall.modes[0].nodes.max(axis=1)
    ax.set(xlim=(-0.08 * height, width + 0.08 * height), ylim=(0, 1.08 * height), aspect="equal")
    ax.grid(False)


class MasonryExplorer(Explorer):
    """`wall` pushed along one of its modes, with its damage and its pushover curve."""

    _size = (9.0, 3.5)

    def __init__(self, wall: MasonryWall) -> None:
        own, widest = round(wall.opening_width, 1), round(0.7 * wall.bay_width, 1)
        self._wall = wall
        # The slider's nearest stop stands for the wall as it is.
        self._with = cache(
            lambda width: wall if width == own else replace(wall, opening_width=width)
        )
        super().__init__(
            push=slider("push [% of the pushover]", -100, 100, 30, 2),
            mode=slider("mode", 1, 2, 1, 1),
            opening=slider("opening width [m]", 0, widest, own, 0.1, live=False),
        )

    def _build(self, figure: Figure) -> None:
        left, self._ax = figure.subplots(1, 2, width_ratios=(1.3, 1))
        self._cells = self._moves(PolyCollection([], array=[], **DAMAGE_LOOK))
        figure.colorbar(left.add_collection(self._cells), ax=left, label="damage δ")
        _make_room(left, self._wall)
        set_axes(left, "x [m]", "height [m]")
        self._curve = self._line(self._ax, color=BLUE)
        self._now = self._dot(self._ax)
        set_axes(self._ax, "q [mm]", "force per unit mass [m/s²]")

    def _update(self, push: int, mode: int, opening: float) -> str:
        pushed = self._with(opening).modes[mode - 1]
        reach, force = pushed.pushover
        q = push / 100 * reach[-1]
        stiffness = float(pushed.stiffness(q))
        self._cells.set(verts=corners(pushed, push / 100), array=pushed.damage(q))
        self._curve.set_data(1000 * np.append(-reach[::-1], reach), np.append(-force[::-1], force))
        self._now.set_data([1000 * q], [(2 * np.pi * pushed.frequency) ** 2 * stiffness * q])
        fit_symmetric(self._ax, 1000 * reach[-1], "x")
        fit_symmetric(self._ax, force.max())
        self.results = {"frequency": pushed.frequency, "drop": 1 - stiffness**0.5}
        return (
            f"This mode is at {pushed.frequency:.1f} Hz, and moves {pushed.mass_share:.0%} of the "
            f"mass. The push lowers its frequency by {self.results['drop']:.0%}."
        )


class CrackingExplorer(Explorer):
    """The first mode of `wall` through the two seconds in which `record` cracks it the most.

    Its `results` are those of the whole record.
    """

    _size = (9.0, 3.4)

    def __init__(self, wall: MasonryWall, record: Record) -> None:
        self._wall, self._mode, self._record = wall, wall.modes[0], record
        self._stretches = [stretch_directions(self._mode, side) for side in _SIDES]
        self._respond, pga = lru_cache(1)(self._run), 3.5
        run, reach = self._respond(pga)
        drop = self._drop(reach.max(axis=0))
        # The search is shorter than what is shown, to leave a swing back after the last crack.
        growth = np.interp(run.time + 1.6, run.time, drop) - drop
        self._start = round(float(run.time[growth.argmax()]), 2)
        self._end = min(round(self._start + 2, 2), record.duration)
        shown = (self._start <= run.time) & (run.time <= self._end)
        peak = round(float(run.time[shown][np.abs(run.displacement[shown]).argmax()]), 2)
        super().__init__(
            time=player("time [s]", self._start, self._end, peak, 0.01),
            pga=slider("PGA [m/s²]", 0.2, 8, pga, 0.1),
        )

    def _run(self, pga: float) -> tuple[Response, Floats]:
        """The response, and [side, step]: the farthest that it has gone to each side so far."""
        scale = self._mode.participation * pga / self._record.pga
        run = self._mode.oscillator.respond(self._record.scaled(scale))
        return run, np.maximum.accumulate(np.outer(_SIDES, run.displacement), axis=1)

    def _build(self, figure: Figure) -> None:
        left, self._ax, right = figure.subplots(1, 3, width_ratios=(1.8, 1, 1))
        _make_room(left, self._wall)
        left.set_axis_off()
        left.set_title("Cracks: red while open, gray while shut")
        self._cells = self._moves(PolyCollection([], color="#EADBC8", lw=0.5))
        self._cracks = [self._moves(PolyCollection([], facecolor="white", lw=1)) for _ in _SIDES]
        for collection in (self._cells, *self._cracks):
            left.add_collection(collection)
        self._loops = self._line(self._ax, color=BLUE, lw=0.6)
        self._now = self._line(self._ax, "o", color=RED, ms=6)
        set_axes(self._ax, "q [mm]", "force per unit mass [m/s²]")
        self._drops = [
            self._line(right, dashes, color=color, label=name)
            for dashes, color, name in (("-", BLUE, "right"), ("--", "black", "left"))
        ]
        right.hlines([15, 30], self._start, self._end, PALE, ":")
        set_axes(right, ("time [s]", self._start, self._end), ("drop in frequency [%]", -2, 85))

    def _update(self, time: float, pga: float) -> str:
        run, reach = self._respond(pga)
        first, last = np.searchsorted(run.time[:-1], [self._start, time])
        past, q = slice(first, last + 1), run.displacement[last]
        self._move_wall(q / run.peak_displacement, reach[:, last])
        self._loops.set_data(1000 * run.displacement[: last + 1], run.force[: last + 1])
        self._now.set_data([1000 * q], [run.force[last]])
        fit_symmetric(self._ax, 1000 * run.peak_displacement, "x")
        fit_symmetric(self._ax, np.abs(run.force).max())
        for line, drop in zip(self._drops, self._drop(reach[:, past]), strict=True):
            line.set_data(run.time[past], 100 * drop)
        self.results = {"drop": float(self._drop(reach[:, -1]).max())}
        return (
            f"q is {1000 * q:.1f} mm. Over the whole record the frequency drops by "
            f"{self.results['drop']:.0%}."
        )

    def _drop(self, reach: Floats) -> Floats:
        return 1 - np.sqrt(1 - self._mode.oscillator.damage(reach))

    def _move_wall(self, sway: float, reach: Floats) -> None:
        cells = corners(self._mode, sway)
        self._cells.set_verts(cells)
        for n, side in enumerate(_SIDES):
            damage, opening = self._mode.damage(side * reach[n]), max(side * sway, 0)
            self._cracks[n].set_verts(list(cracks(cells, self._stretches[n], damage, opening)))
            self._cracks[n].set_edgecolor("#A02C00" if opening else GRAY)


class SurveyExplorer(Explorer):
    """What a survey's counts say of the PGA, with and without the record that all have shared."""

    def __init__(self, study: TypologyStudy) -> None:
        self._study, self._infer = study, cache(self._both_ways)
        super().__init__(
            surveyed=IntSlider("buildings surveyed", _SURVEY_SIZES, 50, live=True),
            damaged=slider("damaged [%]", 10, 90, 50, 10, live=False),
        )

    def _build(self, figure: Figure) -> None:
        ax, median = figure.subplots(), self._study.typology[0].median
        self._lines = {
            True: self._line(ax, color=BLUE, lw=2, label="one record for all"),
            False: self._line(ax, "--", color=RED, label="as if independent"),
        }
        ax.hlines([0.05, 0.95], median / 3.5, median * 3.5, GRAY, ":", label="90% interval")
        ax.set(xlim=(median / 3.5, median * 3.5), ylim=(0, 1), xlabel="PGA [m/s²]")
        ax.set_ylabel("confidence that it was less")
        log_axes(ax, "x")

    def _both_ways(self, surveyed: int, damaged: int) -> dict[bool, Shaking]:
        # The damaged buildings are shared among the states as the typology would share them.
        model = self._study.typology
        reached = np.round(
            surveyed * np.array([curve(model[0].quantile(damaged / 100)) for curve in model])
        )
        counts = -np.diff(np.minimum.accumulate(reached), prepend=surveyed, append=0)
        return {shared: self._study.infer_pga(counts, shared=shared) for shared in (True, False)}

    def _update(self, surveyed: int, damaged: int) -> str:
        for size in _SURVEY_SIZES:  # Ahead of time, so that the first slider never waits.
            self._infer(size, damaged)
        for shared, felt in self._infer(surveyed, damaged).items():
            rising = np.abs(felt.confidence - 0.5) < 0.497
            self._lines[shared].set_data(felt.pga[rising], felt.confidence[rising])
            self.results["shared" if shared else "independent"] = felt.upper / felt.lower
        wide, narrow = self.results.values()
        return f"The interval spans a factor of {wide:.2f}, or {narrow:.2f} if independent."
