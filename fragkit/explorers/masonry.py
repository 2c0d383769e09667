"""The explorers of lesson 10."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from fragkit._checks import Floats
from fragkit.explorers.base import Explorer, fit_symmetric, played, set_axes, sketch
from fragkit.explorers.controls import IntSlider, player, slider
from fragkit.fitting.surveys import Shaking
from fragkit.motions.records import Record
from fragkit.plots.buildings import DAMAGE_LOOK, corners, cracks, stretch_directions
from fragkit.plots.style import BLUE, GRAY, PALE, RED
from fragkit.structures.masonry.wall import MasonryWall
from fragkit.structures.response import Response
from fragkit.studies.typologies import TypologyStudy

_SIDES = (1, -1)  # To the right, and to the left.
_SURVEY_SIZES = (10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 300, 400)


def _make_room(ax: Axes, wall: MasonryWall) -> None:
    """True proportions, with room for the wall to move."""
    width, height = wall.modes[0].nodes.max(axis=1)
    ax.set(xlim=(-0.08 * height, width + 0.08 * height), ylim=(0, 1.14 * height), aspect="equal")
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
        set_axes(left, "length [m]", "height [m]")
        set_axes(self._ax, "q [mm]", "force per unit mass [m/s²]")

    def _update(self, push: int, mode: int, opening: float) -> str:
        pushed = self._with(opening).modes[mode - 1]
        reach, force = pushed.pushover
        q = push / 100 * reach[-1]
        stiffness = float(pushed.stiffness(q))
        self._cells.set(verts=corners(pushed, push / 100), array=pushed.damage(q))
        both_ways = 1000 * np.append(-reach[::-1], reach), np.append(-force[::-1], force)
        self._plot(self._ax, *both_ways, color=BLUE)
        self._dot(self._ax, 1000 * q, (2 * np.pi * pushed.frequency) ** 2 * stiffness * q)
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
        # The search is shorter than what is shown, to leave half a cycle after the last crack.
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
        left, self._ax, self._drops = figure.subplots(1, 3, width_ratios=(1.8, 1, 1))
        _make_room(left, self._wall)
        sketch(left, "Cracks: red while open, gray while closed")
        self._cells = self._moves(PolyCollection([], color="#EADBC8", lw=0.5))
        self._cracks = [self._moves(PolyCollection([], facecolor="white", lw=1)) for _ in _SIDES]
        for collection in (self._cells, *self._cracks):
            left.add_collection(collection)
        set_axes(self._ax, "q [mm]", "force per unit mass [m/s²]")
        span = self._start, self._end
        self._drops.hlines([15, 30], *span, PALE, ":")
        set_axes(self._drops, ("time [s]", *span), ("EFDO [%]", -2, 85))

    def _update(self, time: float, pga: float) -> str:
        run, reach = self._respond(pga)
        past, now = played(run.time, self._start, time)
        q, loops = run.displacement[now], (1000 * run.displacement[: now + 1], run.force[: now + 1])
        self._move_wall(q / run.peak_displacement, reach[:, now])
        self._plot(self._ax, *loops, color=BLUE, lw=0.6)
        self._plot(self._ax, 1000 * q, run.force[now], "o", color=RED, ms=6)
        fit_symmetric(self._ax, 1000 * run.peak_displacement, "x")
        fit_symmetric(self._ax, np.abs(run.force).max())
        right, left = 100 * self._drop(reach[:, past])
        self._plot(self._drops, run.time[past], right, color=BLUE, label="right")
        self._plot(self._drops, run.time[past], left, "--", color="black", label="left")
        self.results = {"drop": float(self._drop(reach[:, -1]).max())}
        return (
            f"q is {1000 * q:.1f} mm. At the end of the whole record, the EFDO is "
            f"{self.results['drop']:.0%}."
        )

    def _drop(self, reach: Floats) -> Floats:
        return 1 - np.sqrt(1 - self._mode.oscillator.damage(reach))

    def _move_wall(self, moved: float, reach: Floats) -> None:
        cells = corners(self._mode, moved)
        self._cells.set_verts(cells)
        for n, side in enumerate(_SIDES):
            damage, opening = self._mode.damage(side * reach[n]), max(side * moved, 0)
            self._cracks[n].set_verts(list(cracks(cells, self._stretches[n], damage, opening)))
            self._cracks[n].set_edgecolor("#A02C00" if opening else GRAY)


def _rising(felt: Shaking) -> tuple[Floats, Floats]:
    """The PGA and the confidence, without the flat ends of the curve."""
    shown = np.abs(felt.confidence - 0.5) < 0.497
    return felt.pga[shown], felt.confidence[shown]


class SurveyExplorer(Explorer):
    """What a survey's counts say of the PGA, with and without the record that all have shared."""

    def __init__(self, study: TypologyStudy) -> None:
        self._study, self._infer = study, cache(self._both_ways)
        super().__init__(
            surveyed=IntSlider("buildings surveyed", _SURVEY_SIZES, 40, live=True),
            damaged=slider("damaged [%]", 10, 90, 50, 10, live=False),
        )

    def _build(self, figure: Figure) -> None:
        self._ax, median = figure.subplots(), self._study.typology[0].median
        self._span = median / 3.5, median * 3.5
        set_axes(self._ax, ("PGA [m/s²]", *self._span), ("confidence that it was lower", 0, 1), "x")

    def _add_legends(self) -> None:
        # Drawn after the curves, so that it follows them in the legend.
        self._ax.hlines([0.05, 0.95], *self._span, GRAY, ":", label="90% interval")
        super()._add_legends()

    def _both_ways(self, surveyed: int, damaged: int) -> list[Shaking]:
        # The damaged buildings are divided among the states as the typology would divide them.
        model = self._study.typology
        pga = model[0].quantile(damaged / 100)
        reached = np.round(surveyed * np.array([curve(pga) for curve in model]))
        counts = -np.diff(np.minimum.accumulate(reached), prepend=surveyed, append=0)
        return [self._study.infer_pga(counts, shared=shared) for shared in (True, False)]

    def _update(self, surveyed: int, damaged: int) -> str:
        for size in _SURVEY_SIZES:  # Ahead of time, so that the first slider never waits.
            self._infer(size, damaged)
        shared, independent = self._infer(surveyed, damaged)
        self._plot(self._ax, *_rising(shared), color=BLUE, lw=2, label="one record for all")
        self._plot(self._ax, *_rising(independent), "--", color=RED, label="as if independent")
        wide, narrow = shared.upper / shared.lower, independent.upper / independent.lower
        self.results = {"shared": wide, "independent": narrow}
        return (
            f"The upper end of the 90% interval is {wide:.2f} times the lower end, or "
            f"{narrow:.2f} times if the buildings are treated as independent."
        )
