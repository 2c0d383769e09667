"""The explorers of lesson 09."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.explorers.base import PROBABILITY, Explorer, set_axes, with_gaps
from fragkit.explorers.controls import player, slider
from fragkit.fragility.curves import Lognormal
from fragkit.fragility.family import CurveFamily
from fragkit.fragility.systems import parallel, series
from fragkit.motions.random_vibration import HERTZ, compatible_power, expected_peak
from fragkit.motions.records import Record
from fragkit.motions.target import TargetSpectrum
from fragkit.plots.style import BLUE, GRAY, PALE, RED
from fragkit.plots.systems import skeleton
from fragkit.structures.walls.building import WallBuilding, model_of


class FamilyExplorer(Explorer):
    """A family with a median of 1 g: its confidence curves, its mean and its HCLPF."""

    def __init__(self) -> None:
        self._im = np.linspace(0, 3.5, 200)
        super().__init__(
            beta_r=slider("aleatory βr", 0.05, 0.6, 0.25, 0.01),
            beta_u=slider("epistemic βu", 0, 0.6, 0.3, 0.01),
        )

    def _build(self, figure: Figure) -> None:
        self._ax = figure.subplots()
        set_axes(self._ax, ("PGA [g]", 0, 3.5), PROBABILITY)

    def _update(self, beta_r: float, beta_u: float) -> str:
        family = CurveFamily(1.0, beta_r, beta_u)
        for confidence, dashes in ((0.95, "--"), (0.5, "-"), (0.05, ":")):
            curve, label = family.at_confidence(confidence), f"Q = {confidence:.0%}"
            self._plot(self._ax, self._im, curve(self._im), dashes, color=GRAY, lw=1, label=label)
        self._plot(self._ax, self._im, family.mean(self._im), color=BLUE, lw=2, label="mean curve")
        self._dot(self._ax, family.hclpf, 0.05, label="HCLPF")
        mean = family.mean(family.hclpf)
        self.results = {"hclpf": family.hclpf, "mean_at_hclpf": mean}
        return f"HCLPF {family.hclpf:.2f} g, where the mean curve gives {mean:.1%}."


class _WallRun(NamedTuple):
    """One run, up to its first lost story. Arrays have a row for each wall."""

    strain: Floats  # In percent.
    stress: Floats  # In MPa.
    damage: Floats  # The peak strain over the ultimate.
    lost: bool
    outcome: str


class ChainExplorer(Explorer):
    """The two walls of one story under `record`, beside the damage of every wall."""

    _size = (9.0, 3.3)

    def __init__(self, building: WallBuilding, record: Record) -> None:
        self._building, self._record = building, record
        shared = [n + 1 for n, walls in enumerate(model_of(building).members) if len(walls) > 1]
        if not shared:
            raise InputError("a failure chain needs a building with two walls in some story")
        pga = player("PGA [m/s²]", 2, 40, 15, 1, frames_a_second=3)
        self._run = lru_cache(2 * len(pga.stops))(self._shake)
        runs = [self._run(level) for level in pga.stops]
        # Open on the story in which the chain is first seen.
        damage = next((run for run in runs if run.lost), runs[-1]).damage
        worst = max(shared, key=lambda story: damage[model_of(building).members[story - 1]].min())
        super().__init__(pga=pga, story=slider("story", shared[0], shared[-1], worst, 1))

    def _shake(self, pga: float) -> _WallRun:
        run = self._building.respond(self._record.scaled(pga / self._record.pga))
        end = int(np.sum(run.story_damage.max(axis=0) < 1))  # Where the first story is lost.
        lost = end < len(run.time)
        damage = run.damage[:, min(end, len(run.time) - 1)].copy()
        outcome = "the building stands"
        if lost:
            story = int(run.story_damage[:, end].argmax())
            its_walls = model_of(self._building).members[story]
            first = int(np.argmax(run.damage[its_walls].max(axis=0) >= 1))
            delay = run.time[end] - run.time[first]
            outcome = (
                f"story {story + 1} fails at {run.time[end]:.2f} s, "
                f"{delay:.3f} s after its first wall"
            )
        shown = np.arange(min(end, len(run.time) - 1), -1, -3)[::-1]
        areas = np.array([[wall.area] for wall in self._building.walls])
        stress = run.shear[:, shown] / areas / 1e6
        return _WallRun(100 * run.shear_strain[:, shown], stress, damage, lost, outcome)

    def _build(self, figure: Figure) -> None:
        left, right = self._panels = figure.subplots(1, 2, width_ratios=(1.7, 1))
        set_axes(left, ("shear strain [%]", -0.8, 0.8), ("shear stress [MPa]", -6.5, 6.5))
        stories = len(self._building.story_heights)
        right.axvspan(1, 1.55, color=RED, alpha=0.1, lw=0)
        right.text(1.275, stories, "failed", color=RED, ha="center", va="center")
        right.set(xlim=(0, 1.55), ylim=(0.5, stories + 0.5), yticks=range(1, stories + 1))
        right.set(xlabel="peak / ultimate strain (1.5 at most)", ylabel="story")

    def _update(self, pga: float, story: int) -> str:
        (left, right), walls, run = self._panels, self._building.walls, self._run(pga)
        sticks = [{w.story: n for n, w in enumerate(walls) if w.stick == stick} for stick in (1, 2)]
        for its, color in zip(sticks, (BLUE, RED), strict=True):  # Under both sets of loops.
            corners = skeleton(self._building, its[story] + 1)
            strain, stress = (np.append(-x[::-1], x) for x in corners)
            outline = 100 * strain, stress / 1e6
            self._plot(left, *outline, "x:", c=color, lw=1, ms=8, markevery=[0, -1])
        for stick, its, color, style in zip((1, 2), sticks, (BLUE, RED), ("o-", "s-"), strict=True):
            loops = run.strain[its[story]], run.stress[its[story]]
            self._plot(left, *loops, color=color, lw=0.6, label=f"stick {stick}")
            damage = np.minimum(run.damage[[*its.values()]], 1.5)
            self._plot(right, damage, [*its], style, color=color, ms=5)
        self.results = {"failed_walls": int(np.sum(run.damage >= 1)), "lost": run.lost}
        return f"Failed walls: {self.results['failed_walls']}; {run.outcome}."


class VibrationExplorer(Explorer):
    """Random vibration on one oscillator: from the ground's power back to the `target` spectrum.

    `duration` is that of the strong shaking, in s.
    """

    _size = (9.0, 4.8)

    def __init__(self, target: TargetSpectrum, duration: float) -> None:
        self._target, self._duration = target, checks.positive("duration", duration)
        self._ground = compatible_power(target, self._duration)
        super().__init__(
            frequency=slider("natural frequency [Hz]", 1, 10, 5, 0.1),
            damping=slider("damping ratio", 0.05, 0.1, 0.05, 0.01),
        )

    def _build(self, figure: Figure) -> None:
        (ground, gain), (response, peak) = self._panels = figure.subplots(2, 2, sharex=True)
        self._shown = shown = HERTZ < 12.1
        ground.plot(HERTZ[shown], self._ground[shown], color=GRAY)
        ground.set(title="1. The ground's PSD, G", ylabel="(m/s²)² / Hz", xlim=(0, 12))
        gain.set(title="2. The SDOF system's |H|²", ylabel="ratio", ylim=(0, 105))
        set_axes(response, "frequency [Hz]", ("(m/s²)² / Hz", 0, 105 * self._ground[shown].max()))
        response.set(title="3. Their product, whose area is σ²")
        spectrum = self._target(np.minimum(1 / HERTZ[shown], self._target.periods[-1]))
        peak.plot(HERTZ[shown], spectrum, "--", color=GRAY)
        set_axes(peak, "frequency [Hz]", ("SA [m/s²]", 0, 1.35 * spectrum.max()))
        peak.set(title="4. The peak p σ, on the target spectrum (dashed)")

    def _update(self, frequency: float, damping: float) -> str:
        ratio = HERTZ / frequency
        gain = 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
        power = gain * self._ground
        sigma = float(np.sqrt(np.trapezoid(power, HERTZ)))
        peak = float(expected_peak(power, self._duration))
        _, gains, areas, peaks = self._panels.flat
        self._plot(gains, HERTZ[self._shown], gain[self._shown], color=BLUE)
        self._fill(areas, np.pad(HERTZ, 1, "edge"), np.pad(power, 1), color=RED, alpha=0.6)
        self._plot(peaks, frequency, [0, sigma], color=RED, lw=6, alpha=0.5, solid_capstyle="butt")
        self._plot(peaks, frequency, [0, peak], "o-", color=RED, ms=7, lw=1, markevery=[1])
        self.results = {"sigma": sigma, "peak_factor": peak / sigma, "peak": peak}
        return (
            f"σ = {sigma:.2f} m/s² (the thick bar), times p = {peak / sigma:.2f}, "
            f"is a peak of {peak:.2f} m/s²."
        )


class SystemExplorer(Explorer):
    """Equal stories in series, each of equal walls in parallel."""

    _size = (9.0, 3.3)

    def __init__(self) -> None:
        self._wall, self._im = Lognormal(1.0, 0.35), np.geomspace(0.3, 3, 60)
        super().__init__(
            correlation=slider("correlation ρ", 0, 1, 0.5, 0.05),
            stories=slider("stories", 1, 12, 6, 1),
            walls=slider("walls in a story", 1, 4, 1, 1),
        )

    def _build(self, figure: Figure) -> None:
        left, right = self._panels = figure.subplots(1, 2, width_ratios=(1.5, 1))
        pga = "PGA / median capacity of a wall", 0.3, 3
        set_axes(left, pga, PROBABILITY, log="x")
        set_axes(right, pga, ("probability", 1e-3, 1.1), log="xy", title="On a logarithmic scale")

    def _update(self, correlation: float, stories: int, walls: int) -> str:
        (left, right), im = self._panels, self._im
        system = series([parallel([self._wall] * walls, correlation)] * stories, correlation)
        exact = system(im)
        for label, (x, y), look in (
            ("bounds", with_gaps(im, system.bounds(im)), {"color": PALE, "lw": 3}),
            ("system", (im, exact), {"color": BLUE, "lw": 2}),
            ("fully dependent rule", (im, self._wall(im)), {"color": RED, "dashes": (4, 2)}),
        ):
            self._plot(left, x, y, label=label, **look)
            self._plot(right, x, np.where(y > 2e-4, y, np.nan), **look)
        probability, median = system(self._wall.quantile(0.05)), float(np.interp(0.5, exact, im))
        self.results = {"probability": probability, "median": median}
        return (
            f"Where the rule gives 5%, the system gives {100 * probability:.2g}%. "
            f"Its median is {median:.2f} times the rule's."
        )
