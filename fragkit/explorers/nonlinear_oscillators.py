"""The explorers of lesson 03: a pier that yields at its base, and the loops of three models."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fragkit import cases
from fragkit._checks import Floats
from fragkit.errors import InputError, ignoring
from fragkit.explorers.base import Explorer, fit_symmetric, played, set_axes, sketch
from fragkit.explorers.controls import log_slider, player, slider
from fragkit.motions.records import Record
from fragkit.plots.mechanics import thinned
from fragkit.plots.style import BLUE, GRAY, GROUND, PALE, RED
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.bouc_wen import BoucWen
from fragkit.structures.oscillators.coulomb import Coulomb
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.oscillators.oscillator import Oscillator
from fragkit.structures.response import Response

# The pier is drawn 1 high, in the complex plane, where turning it is one multiplication.
_HALF_DECK = np.array([0.15, 0.24 + 0.11j, 0.38 + 0.13j, 0.38 + 0.17j])
_DECK = np.r_[_HALF_DECK, -_HALF_DECK[::-1].conj()]
_FALLEN = 1.22  # The lean, in radians, at which the edge of the deck meets the ground.
_DISPLACEMENT, _FORCE = "displacement u [cm]", "force per unit mass f [m/s²]"
_FRAMES = 200
_MOST_POINTS = 8000  # The points drawn of a loop. More would only slow the drawing.


def _require_bilinear(oscillator: object) -> None:
    if not isinstance(oscillator, Bilinear) or oscillator.hardening == 1:
        raise InputError(f"this explorer needs a Bilinear that yields, not {oscillator!r}")


class _PierPlayer(Explorer):
    """The pier and its loop. A subclass says what moves them."""

    _size = (9.0, 3.4)

    def _build_pier(self, pier: Axes, loop: Axes, reach: float, strongest: float) -> None:
        self._pier, self._loop_axes = pier, loop
        sketch(pier, "Displacement enlarged", xlim=(-0.95, 0.95), ylim=(-0.15, 1.4), aspect="equal")
        pier.axhspan(-0.12, 0, color=GROUND, lw=0)
        pier.plot([0, 0], [0, 1.3], ":", color=GRAY, lw=1)
        set_axes(loop, (_DISPLACEMENT, -reach, reach), (_FORCE, -strongest, strongest))
        loop.axhline(0, color=PALE, lw=1)

    def _pose(self, bend: float, lean: float, yielding: bool) -> None:
        """Bend the shaft by a fraction of its height, and turn it on its base by `lean` radians."""
        height, turn = np.linspace(0, 1, 12), np.exp(-1j * lean)
        middle = bend * height**2 * (3 - height) / 2 + 1j * height
        shaft, deck = np.r_[middle - 0.06, middle[::-1] + 0.06] * turn, (middle[-1] + _DECK) * turn
        self._fill(self._pier, shaft.real, shaft.imag, fc="#DDE1E4", ec=GRAY)
        self._deck = self._fill(self._pier, deck.real, deck.imag, fc="#D9ECF7", ec=GRAY)
        foot = self._plot(self._pier, 0, 0.03, "o", ms=13, mec=GRAY)
        foot.set_markerfacecolor(RED if yielding else "white")

    def _trace(self, sway: Floats, force: Floats, dotted: bool = True) -> None:
        self._loop = self._plot(self._loop_axes, 100 * sway, force, color=BLUE, lw=1.3)
        self._dot(self._loop_axes, 100 * sway[-1:], force[-1:]).set_visible(dotted)


class LoopExplorer(_PierPlayer):
    """A pier with the period and the yield of `oscillator`, pushed slowly through one loop."""

    def __init__(self, oscillator: Bilinear) -> None:
        _require_bilinear(oscillator)
        self._stiffness, self._u_y = oscillator.omega**2, oscillator.yield_displacement
        # Out to three times yield, across, out again, and back by one yield displacement.
        self._path = self._u_y * np.interp(np.arange(161), [0, 30, 90, 150, 160], [0, 3, -3, 3, 2])
        super().__init__(
            step=player("step of the push", 0, 160, 24, 1),
            hardening=slider("hardening ratio α", 0, 0.3, 0, 0.01),
        )

    def _build(self, figure: Figure) -> None:
        pier, loop = figure.subplots(1, 2, width_ratios=(1, 1.3))
        self._build_pier(pier, loop, 360 * self._u_y, 1.8 * self._stiffness * self._u_y)

    def _update(self, step: int, hardening: float) -> str:
        sway, u_y = self._path[: step + 1], self._u_y
        plastic = np.zeros(len(sway))
        for n in range(1, len(sway)):
            plastic[n] = min(max(plastic[n - 1], sway[n] - u_y), sway[n] + u_y)
        force = self._stiffness * (sway - (1 - hardening) * plastic)
        yielding = step > 0 and abs(plastic[-1] - plastic[-2]) > 1e-6 * u_y
        u, u_p = sway[-1], plastic[-1]
        self._trace(sway, force)
        self._pose(0.15 * (u - u_p) / u_y, 0.15 * u_p / u_y, yielding)
        self.results = {"sway": u, "plastic": u_p, "force": force[-1]}
        state = "The base is yielding" if yielding else "The base is not yielding"
        return f"{state}: u = {100 * u:z.1f} cm, and its plastic part is {100 * u_p:z.1f} cm."


class _ShakenPier(_PierPlayer):
    """The pier in an earthquake, with its history over that of a `reference` run."""

    _reference_label: str

    def _open(
        self, run: Response, reference: Response, start: float, end: float, still: float
    ) -> None:
        """Play from `start` to `end`, s, and open at `still`."""
        self._run, self._reference = run, reference
        step = float(np.ceil(100 * (end - start) / _FRAMES) / 100)
        self._span = start, end = round(start, 1), round(end, 1)
        super().__init__(time=player("time [s]", start, end, min(round(still, 1), end), step))

    def _build_panels(self, figure: Figure, reach: float, strongest: float) -> None:
        pier, loop, self._history = figure.subplots(1, 3, width_ratios=(1.05, 1, 1.15))
        self._build_pier(pier, loop, reach, strongest)
        reference = self._reference.time, 100 * self._reference.displacement
        self._history.plot(*reference, color=PALE, lw=1, label=self._reference_label)
        set_axes(self._history, ("time [s]", *self._span), (_DISPLACEMENT, -reach, reach))

    def _play(self, law: Bilinear, time: float, enlarged: float) -> float:
        """Draw the run up to `time`, with `enlarged` radians of lean to a meter. Gives u."""
        run = self._run
        past, _ = played(run.time, self._span[0], time)
        sway, force = run.displacement[past], run.force[past]
        in_view = 100 * np.abs(sway) < self._loop_axes.get_xlim()[1]
        self._trace(sway[in_view], force[in_view], dotted=bool(in_view[-1]))
        self._plot(self._history, run.time[past][in_view], 100 * sway[in_view], color=BLUE, lw=1.3)
        u = float(sway[-1])
        plastic = (u - force[-1] / law.omega**2) / (1 - law.hardening)
        yielding = abs(u - plastic) > 0.999 * law.yield_displacement
        self._pose(enlarged * (u - plastic), enlarged * plastic, yielding)
        self.results = {"sway": u, "plastic": plastic}
        return u


class YieldingExplorer(_ShakenPier):
    """A pier that yields as `oscillator` does, through the ten seconds around its peak."""

    _reference_label = "if it stayed linear"

    def __init__(self, oscillator: Bilinear, record: Record) -> None:
        _require_bilinear(oscillator)
        self._law, run = oscillator, oscillator.respond(record)
        if not run.converged:
            raise InputError("this record collapses the pier, which CollapseExplorer shows")
        reference = Linear(oscillator.period, oscillator.damping).respond(record)
        at_peak = run.time[np.abs(run.displacement).argmax()]
        start = max(0, at_peak - 5)
        self._open(run, reference, start, min(start + 10, record.duration), at_peak)

    def _build(self, figure: Figure) -> None:
        peak = max(self._run.peak_displacement, self._reference.peak_displacement)
        self._build_panels(figure, 110 * peak, 1.5 * np.abs(self._run.force).max())

    def _update(self, time: float) -> str:
        u = self._play(self._law, time, 0.45 / self._run.peak_displacement)
        plastic = self.results["plastic"]
        return f"Now u = {100 * u:z.1f} cm, and its plastic part is {100 * plastic:z.1f} cm."


class CollapseExplorer(_ShakenPier):
    """A pier that softens as `oscillator` does, until `record` collapses it."""

    _reference_label = "without P-delta"

    def __init__(self, oscillator: Bilinear, record: Record) -> None:
        _require_bilinear(oscillator)
        self._law, self._collapse_sway = oscillator, float(oscillator.collapse_displacement())
        # Still ground follows the record, so that a late fall has time to finish.
        quiet = np.zeros(round(10 * oscillator.period / record.dt))
        record = Record(np.r_[record.acceleration, quiet], record.dt)
        with ignoring():
            run = oscillator.respond(record)
        if run.converged:
            raise InputError(
                "this record does not collapse the pier: scale it up, or lower the hardening"
            )
        self._enlarged = 0.35 / self._collapse_sway
        reference = replace(oscillator, hardening=0).respond(record)
        furthest = np.fmax.accumulate(np.abs(run.displacement))
        marks = oscillator.yield_displacement, _FALLEN / self._enlarged, 1.4 * self._collapse_sway
        yields, falls, leans = run.time[np.searchsorted(furthest[:-1], marks)]
        self._falls_right = np.interp(leans, run.time, run.displacement) > 0
        self._open(run, reference, max(0, yields - oscillator.period), falls, leans)

    def _build(self, figure: Figure) -> None:
        strength = self._law.omega**2 * self._law.yield_displacement
        edge = 100 * self._collapse_sway
        self._build_panels(figure, 1.5 * edge, 2.2 * strength)
        self._pier.set_xlim((-0.8, 1.3) if self._falls_right else (-1.3, 0.8))
        for side in (-edge, edge):
            self._loop_axes.axvline(side, color=RED, ls="--", lw=1)
            self._history.axhline(side, color=RED, ls="--", lw=1)
        self._loop_axes.set_title("Dashed: no strength left")

    def _update(self, time: float) -> str:
        u = abs(self._play(self._law, time, self._enlarged))
        if u >= self._collapse_sway:
            return f"The pier has passed {100 * self._collapse_sway:.0f} cm, and it collapses."
        falling_branch = self._collapse_sway - self._law.yield_displacement
        left = min(1, (self._collapse_sway - u) / falling_branch)
        return f"At a displacement of {100 * u:.0f} cm, {left:.0%} of the strength is left."


class _LawExplorer(Explorer):
    _scales_move = True  # They follow the size of the response.

    def __init__(self, record: Record, **controls: Any) -> None:
        self._record = record
        self._linear = lru_cache(1)(
            lambda period, damping, scale: Linear(period, damping).respond(record.scaled(scale))
        )
        super().__init__(**controls)

    def _build(self, figure: Figure) -> None:
        self._loop, self._history = figure.subplots(1, 2, width_ratios=(1, 1.8))
        if self._scales_move:
            for axis in (self._loop.xaxis, self._loop.yaxis, self._history.yaxis):
                self._moves(axis).set_major_locator(MaxNLocator(4, symmetric=True))
        set_axes(self._loop, _DISPLACEMENT, _FORCE)
        set_axes(self._history, ("time [s]", 0, self._record.duration), _DISPLACEMENT)
        self._loop.yaxis.set_label_coords(-0.2, 0.5)  # Leave room for longer tick labels.
        self._history.yaxis.set_label_coords(-0.11, 0.5)

    def _respond(self, oscillator: Oscillator, scale: float = 1) -> Response:
        run = oscillator.respond(self._record.scaled(scale))
        linear = self._linear(oscillator.period, oscillator.damping, scale)
        every = 1 + len(run.time) // _MOST_POINTS
        self._plot(self._loop, 100 * run.displacement[::every], run.force[::every], c=BLUE, lw=0.7)
        self._plot(self._history, *thinned(run.time, 100 * run.displacement, 500), c=BLUE, lw=0.9)
        self.results = {"peak": run.peak_displacement, "linear_peak": linear.peak_displacement}
        return run

    def _fit(self, *runs: Response, least_cm: float = 0) -> None:
        peak = max(least_cm, *(100 * run.peak_displacement for run in runs))
        fit_symmetric(self._loop, peak, "x")
        fit_symmetric(self._loop, max(np.abs(run.force).max() for run in runs))
        fit_symmetric(self._history, peak)

    def _peaks(self) -> str:
        peak, linear = 100 * self.results["peak"], 100 * self.results["linear_peak"]
        return f"Peak displacement {peak:.3g} cm, against {linear:.3g} cm if linear."


class BilinearExplorer(_LawExplorer):
    """A 5%-damped oscillator that is R times too weak to stay elastic under `record`."""

    _scales_move = False  # The linear oscillator sets them, so that R does not change them.

    def __init__(self, record: Record, period: float = 0.6) -> None:
        super().__init__(
            record,
            reduction=slider("strength reduction factor R", 1, 8, 3, 0.1),
            hardening=slider("hardening ratio α", 0, 0.3, 0, 0.01),
            period=log_slider("period [s]", 0.1, 3, period),
        )

    def _update(self, reduction: float, hardening: float, period: float) -> str:
        linear = self._linear(period, 0.05, 1)
        ends = [linear.displacement.argmin(), linear.displacement.argmax()]
        self._plot(self._loop, 100 * linear.displacement[ends], linear.force[ends], c=PALE, lw=1)
        history = thinned(linear.time, 100 * linear.displacement, 500)
        self._plot(self._history, *history, color=PALE, lw=0.7, label="if it stayed linear")
        u_y = linear.peak_displacement / reduction
        run = self._respond(Bilinear(period, 0.05, u_y, hardening))
        self._fit(run, linear)
        self.results["ductility"] = run.peak_displacement / u_y
        return f"{self._peaks()} Ductility demand {self.results['ductility']:.1f}."


class BoucWenExplorer(_LawExplorer):
    """The Bouc-Wen oscillator of Dang, Le and Ray, with its yield level kept at 1 cm."""

    def __init__(self, record: Record) -> None:
        super().__init__(
            record,
            n=slider("sharpness n", 1, 8, 1, 1),
            alpha=slider("hardening ratio α", 0, 1, 0.1, 0.01),
            pga=slider("PGA [m/s²]", 0.2, 8, 3, 0.1),
        )

    def _update(self, pga: float, n: int, alpha: float) -> str:
        case = cases.bouc_wen()
        c = 0.5 / case.saturation**n
        oscillator = BoucWen(case.period, case.damping, alpha, 1, c, c, n)
        self._fit(self._respond(oscillator, pga / self._record.pga))
        return self._peaks()


class FrictionExplorer(_LawExplorer):
    """The Coulomb oscillator of Dang, Le and Ray, with `record` scaled to a PGA of 3 m/s²."""

    def __init__(self, record: Record) -> None:
        super().__init__(record, friction=slider("coefficient of friction", 0, 0.35, 0.1, 0.005))

    def _update(self, friction: float) -> str:
        run = self._respond(Coulomb(cases.coulomb().period, friction), 3 / self._record.pga)
        self._fit(run, least_cm=0.5)  # So that a mass that hardly slides looks still.
        self.results["stuck"] = float(np.mean(run.velocity == 0))
        if run.peak_displacement == 0:
            return "The mass never slides."
        return f"{self._peaks()} The mass slides for {1 - self.results['stuck']:.1%} of the time."
