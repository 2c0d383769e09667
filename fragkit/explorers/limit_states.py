"""The explorers of lesson 08."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fragkit.analysis.demands import Demands
from fragkit.explorers.base import PROBABILITY, Explorer, fit_symmetric, played, set_axes, sketch
from fragkit.explorers.controls import log_slider, player, slider
from fragkit.limit_states.joint_fit import fit_joint
from fragkit.limit_states.surfaces import LimitSurface
from fragkit.motions.records import Record
from fragkit.plots.frames import along_members, frame_axes, member_lines
from fragkit.plots.limits import outline, wireframe
from fragkit.plots.style import BLUE, GRAY, GROUND, PALE, RED, axes_3d
from fragkit.structures.frames.hinge_frame import HingeFrame
from fragkit.structures.frames.results import HingeResponse
from fragkit.units import G


class EnergyExplorer(Explorer):
    """`frame` in the first ten strong seconds of `record`, and where its energy goes.

    Its `results` are those of the whole record.
    """

    _size = (9.0, 3.0)

    def __init__(self, frame: HingeFrame, record: Record) -> None:
        self._frame, self._record = frame, record
        self._respond = lru_cache(1)(lambda pga: frame.respond(record.scaled(pga * G / record.pga)))
        shaking = np.cumsum(record.acceleration**2)
        start = float(np.floor(record.time[np.searchsorted(shaking, 0.03 * shaking[-1])]))
        end = min(start + 10, record.duration)
        super().__init__(
            time=player("time [s]", start, end, end, 0.05, frames_a_second=20),
            pga=slider("PGA [g]", 0.05, 1, 0.35, 0.01),
        )

    def _build(self, figure: Figure) -> None:
        self._scene, self._loops, self._energy = figure.subplots(1, 3, width_ratios=(1.15, 1, 1.25))
        frame_axes(self._frame, self._scene)
        span = sum(self._frame.bay_widths) * np.array([-0.13, 1.13])
        sketch(self._scene, "Area of a circle: its hinge's energy", xlim=span)
        self._scene.axhspan(-1, 0, color=GROUND, lw=0)
        set_axes(self._loops, ("plastic rotation [%]", -0.3, 0.3), "moment [kN m]")
        self._loops.set(title="The worst hinge")
        duration = self._record.duration
        set_axes(self._energy, ("time [s]", 0, duration), ("energy / largest input", -0.05, 1.05))

    def _update(self, time: float, pga: float) -> str:
        run = self._respond(pga)
        _, now = played(run.time, 0, time)
        self._sway(run, now)
        self._trace_worst_hinge(run, now)
        past, energy, top = slice(0, now + 1, 4), run.energy, run.energy.input.max()
        ax, times = self._energy, run.time[past]
        self._plot(ax, times, energy.input[past] / top, color=GRAY, lw=0.8, label="input")
        self._plot(ax, times, energy.damping[past] / top, "--", color=BLUE, label="damping")
        self._plot(ax, times, energy.plastic[past] / top, color=RED, label="plastic")
        share = float(energy.plastic[-1] / energy.input[-1])
        self.results = {"plastic_share": share, "drift": run.peak_drift, "cps": run.cps}
        return (
            f"Over the whole record the hinges dissipate {share:.0%} of the input. "
            f"The peak drift is {run.peak_drift:.2%}, and the CPS {run.cps:.2g}."
        )

    def _sway(self, run: HingeResponse, now: int) -> None:
        widest = 0.1 * sum(self._frame.bay_widths)  # As drawn.
        sway = widest * run.displacement[:, now] / np.abs(run.displacement).max()
        self._plot(self._scene, *member_lines(self._frame, sway), color=GRAY, lw=2)
        places = along_members(self._frame, np.array([0.12, 0.88]), sway)
        largest = max(run.dissipated[..., -1].max(), 1e-300)
        areas = 250 * np.maximum(run.dissipated[..., now].ravel(), 0) / largest
        self._scatter(self._scene, places.reshape(2, -1).T, areas, color=RED, alpha=0.7, lw=0)

    def _trace_worst_hinge(self, run: HingeResponse, now: int) -> None:
        strain = run.plastic_strain[..., -1]
        worst = np.unravel_index(strain.argmax(), strain.shape)
        rotation, moment = 100 * run.rotation[worst], run.moment[worst] / 1000
        self._plot(self._loops, rotation[: now + 1], moment[: now + 1], color=RED, lw=0.8)
        self._plot(self._loops, rotation[now], moment[now], "o", color="black", ms=5)
        fit_symmetric(self._loops, np.abs(rotation).max(), "x")
        fit_symmetric(self._loops, np.abs(moment).max())


class MatchExplorer(Explorer):
    """The fragility curves of a drift threshold and a CPS threshold, from the stripes of `runs`."""

    def __init__(self, runs: Demands) -> None:
        runs = runs.to("m/s2")
        self._runs, model = runs, fit_joint(runs.im, runs.table[["drift", "cps"]])
        self._levels, self._laws = model.levels / G, [model.at(a) for a in model.levels]
        super().__init__(
            cps=log_slider("CPS threshold", 1e-4, 0.03, 0.015),
            drift=slider("drift threshold [%]", 0.2, 2.5, 1.5, 0.1),
        )

    def _build(self, figure: Figure) -> None:
        self._curves, self._cloud = figure.subplots(1, 2)
        set_axes(self._curves, ("PGA [g]", 0, 1.05 * self._levels[-1]), PROBABILITY)
        self._cloud.plot(100 * self._runs["drift"], self._runs["cps"], "o", color=PALE, ms=3)
        set_axes(self._cloud, ("drift [%]", 0.15, 12), ("CPS", 2e-5, 0.1), log="xy")
        self._cloud.set(title="The runs that yielded, and both thresholds")

    def _update(self, drift: float, cps: float) -> str:
        known, new = (
            np.array([law.failure_probability(LimitSurface(limits)) for law in self._laws])
            for limits in ([drift / 100, np.inf], [np.inf, cps])
        )
        self._plot(self._curves, self._levels, known, "o-", color=GRAY, label="by drift")
        self._plot(self._curves, self._levels, new, "s--", color=RED, label="by CPS")
        self._plot(self._cloud, [0.15, 12], cps, "--", color=RED)
        self._plot(self._cloud, drift, [2e-5, 0.1], color=GRAY)
        self.results = {"gap": float(np.abs(new - known).max())}
        return f"The largest gap between the curves is {self.results['gap']:.2f}."


class InteractionExplorer(Explorer):
    """One stripe of `runs` against Eq. 17's surface, and the fragility curve that follows."""

    _size = (9.0, 3.4)

    def __init__(self, runs: Demands, cps_limit: float) -> None:
        runs = runs.to("m/s2")
        self._demands, self._im = runs.table[["floor_acceleration", "cps"]], runs.im.to_numpy()
        model, self._limit = fit_joint(runs.im, self._demands), cps_limit
        self._levels, self._laws = model.levels, [model.at(a) for a in model.levels]
        self._reach = np.array([1.6 * G, max(1.1 * self._demands["cps"].max(), 2 * cps_limit)])
        super().__init__(
            exponent=log_slider("exponent N", 0.5, 50, 2),
            acceleration=slider("PFA threshold [g]", 0.4, 1.5, 1.0, 0.05),
            stripe=slider("stripe", 1, len(self._levels), len(self._levels) // 2, 1),
        )

    def _build(self, figure: Figure) -> None:
        left, right = self._panels = figure.subplots(1, 2)
        # Room for rare large values.
        left.set_yscale("symlog", linthresh=self._limit, linscale=1.5)
        ticks = [self._limit * n for n in (0, 0.5, 1, 3, 10) if self._limit * n < self._reach[1]]
        left.set_yticks(ticks, [f"{tick:.2g}" for tick in ticks])
        left.set(xlim=(0, 1.6), ylim=(0, self._reach[1]), xlabel="PFA [g]")
        left.set_ylabel("CPS (log scale above threshold)")
        alone = self._curve(LimitSurface([np.inf, self._limit]))
        right.plot(self._levels / G, alone, color=PALE, lw=3, label="CPS alone")
        set_axes(right, ("PGA [g]", 0, None), ("probability", -0.03, 1.03))

    def _curve(self, surface: LimitSurface) -> list[float]:
        return [law.failure_probability(surface) for law in self._laws]

    def _update(self, exponent: float, acceleration: float, stripe: int) -> str:
        left, right = self._panels
        surface = LimitSurface([acceleration * G, self._limit], [1, exponent])
        level, curve, in_g = self._levels[stripe - 1], self._curve(surface), np.array([[G], [1]])
        points = self._demands.to_numpy()[self._im == level]
        failed = surface.exceeded(points)
        inside, outside = points[~failed].T / in_g, points[failed].T / in_g
        self._safe = self._plot(left, *inside, "o", color=GRAY, label="safe", clip_on=False)
        self._failed = self._plot(left, *outside, "x", color=RED, ms=5, label="fails")
        self._plot(left, *outline(surface, self._reach) / in_g, color=BLUE, lw=2, label="surface")
        self._plot(right, self._levels / G, curve, color=BLUE, label="both EDPs")
        self._dot(right, level / G, curve[stripe - 1], label="this stripe")
        self.results = {"probability": curve[stripe - 1], "counted": float(failed.mean())}
        self.results["pfa"] = float(np.median(points[:, 0]) / G)
        return (
            f"At {level / G:.2f} g the probability is {curve[stripe - 1]:.3f}, "
            f"and the failure domain holds {failed.sum()} of the {len(failed)} runs. "
            f"The median PFA is {self.results['pfa']:.2f} g."
        )


class SolidExplorer(Explorer):
    """Eq. 16's surface in three EDPs, each over its threshold, with the runs of `ratios`."""

    _size = (6.4, 4.6)

    def __init__(self, ratios: Any) -> None:
        self._ratios = ratios
        self._reach = np.maximum(1.05 * ratios.max().to_numpy(), 1.1)
        super().__init__(
            exponent=log_slider("exponent N", 0.5, 50, 2),
            turn=slider("view angle [°]", -80, 80, -45, 5, live=False),
        )

    def _build(self, figure: Figure) -> None:
        self._ax = axes_3d(figure.add_subplot(projection="3d"))
        for axis, name, end in zip("xyz", self._ratios, self._reach, strict=True):
            label = name.replace("floor_acceleration", "PFA").replace("cps", "CPS") + " / threshold"
            self._ax.set(**{f"{axis}lim": (0, end), f"{axis}label": label})

    def _update(self, exponent: float, turn: int) -> str:
        surface, points = LimitSurface([1, 1, 1], exponent), self._ratios.to_numpy()
        failed = surface.exceeded(points)
        self._ax.view_init(20, turn)
        self._plot(self._ax, *wireframe(surface, self._reach), color=BLUE, lw=0.6, label="surface")
        self._safe = self._plot(self._ax, *points[~failed].T, "o", color=GRAY, label="safe")
        self._failed = self._plot(self._ax, *points[failed].T, "x", color=RED, ms=5, label="fails")
        self.results = {"failed": int(failed.sum())}
        return f"The failure domain holds {failed.sum()} of the {len(failed)} runs."
