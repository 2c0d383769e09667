"""A building that moves in one shape, and so has an equivalent SDOF system."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import warn
from fragkit.motions.records import Packed, Record
from fragkit.structures.buildings.backbone import Backbone, fit_backbone
from fragkit.structures.buildings.capacity import Capacity, find_plateau
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.deteriorating import Deteriorating
from fragkit.structures.response import Path, Response
from fragkit.structures.structure import Structure
from fragkit.units import G

STATES = ("slight", "moderate", "extensive", "complete")
_ULTIMATE_STRENGTH = 0.8  # Assumed: damage is complete when a fifth of the strength is gone.
_INFILL_DRIFT = 0.01  # Assumed: infills reach their strength before this roof drift.
_OUTLASTS = 2.0  # Assumed: the frame behind them moves at least this many times as far.


@dataclass(frozen=True, eq=False, repr=False)
class Building(Summarized, Structure):
    """The result of `from_pushover`, which explains the fields.

    Its demands are ``"roof_displacement"``, the peak in m, and ``"roof_drift"``, that over the
    height.

    Attributes
    ----------
    roof_displacement, base_shear
        The curve as it was fitted: positive, from the origin, and with no snap-back. In m and N.
    backbone
        The straight lines through it, in the same terms.
    oscillator
        A `Deteriorating` or, if the curve never falls, a `Bilinear`. Its displacement times
        `participation` is the roof's.
    """

    roof_displacement: Floats
    base_shear: Floats
    masses: Floats
    shape: Floats
    height: float
    damping: float = 0.05
    energy_capacity: float = math.inf
    period: float = field(init=False)
    backbone: Backbone = field(init=False)
    oscillator: Deteriorating | Bilinear = field(init=False)

    def __post_init__(self) -> None:
        backbone = fit_backbone(self.capacity)
        period = 2 * math.pi * math.sqrt(self.effective_mass / backbone.stiffness)
        checks.store(self, backbone=backbone, period=period)
        with checks.unquestioned(but=["energy_capacity"]):
            checks.store(self, oscillator=self._equivalent())

    def _equivalent(self) -> Deteriorating | Bilinear:
        line, u_y = self.backbone, self.backbone.yield_displacement
        rising = self.period, self.damping, u_y / self.participation, line.hardening
        if not line.falls:
            return Bilinear(*rising)
        return Deteriorating(
            *rising,
            cap_ductility=max(line.cap_displacement / u_y, 1.0),
            softening=line.softening,
            residual=line.residual_force / line.yield_force,
            ultimate_ductility=max(line.end / u_y, 1.0),
            energy_capacity=self.energy_capacity,
        )

    @property
    def capacity(self) -> Capacity:
        """The pushover curve as it was fitted, in m and N."""
        return Capacity(self.roof_displacement, self.base_shear)

    @property
    def effective_mass(self) -> float:
        """m* = sum(m phi), kg: the mass of the equivalent oscillator."""
        return float(self.masses @ self.shape)

    @property
    def participation(self) -> float:
        """Gamma = m* / sum(m phi²)."""
        return self.effective_mass / float(self.masses @ self.shape**2)

    @property
    def mass_share(self) -> float:
        """Gamma m* over the whole mass. The rest moves in other modes, which are left out."""
        return self.participation * self.effective_mass / float(self.masses.sum())

    @property
    def strength_ratio(self) -> float:
        """The peak base shear over the building's weight."""
        return self.backbone.peak_force / (G * float(self.masses.sum()))

    @property
    def has_plateau(self) -> bool:
        """Whether it drops early to a plateau and stands on, as a frame does when its infills fail.

        The peak must come before a roof drift of 1%, and the plateau must last to twice the
        displacement at which a fifth of the peak is lost (both assumed). Its base shear is
        ``backbone.residual_force``. What a frame has left after a later peak does not count.
        """
        line, curve = self.backbone, self.capacity
        early = line.cap_displacement <= _INFILL_DRIFT * self.height
        if not (early and line.residual_force and find_plateau(curve)):
            return False
        dropped = max(curve.falls_to(_ULTIMATE_STRENGTH * curve.peak), line.cap_displacement)
        return self._plateau_lost() >= _OUTLASTS * dropped

    def _plateau_lost(self) -> float:
        line = self.backbone
        return min(self.capacity.last_carries(_ULTIMATE_STRENGTH * line.residual_force), line.end)

    @property
    def ultimate_displacement(self) -> float:
        """u_u, m: where the curve has lost a fifth of its strength (assumed), or else its end.

        If the building `has_plateau`, that strength is the plateau's.
        """
        if self.has_plateau:
            return self._plateau_lost()
        weakened = self.capacity.falls_to(_ULTIMATE_STRENGTH * self.capacity.peak)
        return max(weakened, self.backbone.yield_displacement)

    @property
    def ductility(self) -> float:
        """u_u over the roof's displacement at yield, u_y."""
        return self.ultimate_displacement / self.backbone.yield_displacement

    @property
    def default_limits(self) -> dict[str, float]:
        """The roof displacement, m, at which each damage state starts, if nothing better is known.

        They are 0.7 u_y, 1.5 u_y, (u_y + u_u) / 2 and u_u, after Lagomarsino and Giovinazzi
        (2006). With a ductility of 2 or less those are out of order, so they are evenly spaced
        instead. If the building `has_plateau`, the middle two are at the peak and at the foot of
        the drop (assumed). If the curve falls, ``"collapse"`` follows, as an infinite limit.

        With a plateau, the extensive limit is kept between 1.5 times the displacement at the peak
        and midway from the peak to the complete limit. That one is at collapse, if collapse comes
        before u_u.
        """
        collapse = {"collapse": math.inf} if self.backbone.falls else {}
        return dict(zip(STATES, self._limits_and_rule()[0], strict=True)) | collapse

    @property
    def default_limits_rule(self) -> str:
        """How this building's `default_limits` were chosen, in whole sentences for a report."""
        return self._limits_and_rule()[1]

    def _limits_and_rule(self) -> tuple[list[float], str]:
        line = self.backbone
        u_y, u_u, cap = line.yield_displacement, self.ultimate_displacement, line.cap_displacement
        if self.has_plateau:
            drop = (line.peak_force - line.residual_force) / (line.softening * line.stiffness)
            foot = min(cap + drop, (cap + u_u) / 2)
            return [0.7 * u_y, cap, max(foot, 1.5 * cap), u_u], (
                "The curve drops early to a plateau, which is taken to be a frame that stands "
                "after its infills have failed. The default limits are assumed. Damage is slight "
                "at 0.7 times the yield displacement, moderate at the peak, extensive at the foot "
                "of the drop, and complete where a fifth of the plateau's strength is gone, or at "
                "collapse if that comes first. Extensive damage is kept between 1.5 times the "
                "peak's displacement and midway from the peak to complete damage."
            )
        ultimate = "The ultimate is assumed to lie where a fifth of the strength is gone."
        if self.ductility <= 2:
            return np.linspace(0.7 * u_y, u_u, len(STATES)).tolist(), (
                "The ductility is 2 or less, so the default limits are assumed to be evenly spaced "
                f"from 0.7 times the yield displacement to the ultimate displacement. {ultimate}"
            )
        return [0.7 * u_y, 1.5 * u_y, (u_y + u_u) / 2, u_u], (
            "The default limits are 0.7 and 1.5 times the yield displacement, midway from yield to "
            "the ultimate displacement, and the ultimate, after Lagomarsino and Giovinazzi (2006). "
            f"{ultimate}"
        )

    def altered(
        self, *, strength: float = 1.0, stiffness: float = 1.0, ductility: float = 1.0
    ) -> Self:
        """The building with its curve stretched by these factors, as by a retrofit.

        `strength` multiplies forces and displacements alike, so the period and the ductility stay.
        `stiffness` divides the displacements. `ductility` multiplies their part beyond yield
        or, if it `has_plateau`, beyond the drop, since a ductile frame does not help its infills.
        """
        strength = checks.number("the factor strength", strength, 0.1, 10)
        stiffness = checks.number("the factor stiffness", stiffness, 0.1, 10)
        ductility = checks.number("the factor ductility", ductility, 0.1, 10)
        u, start = self.roof_displacement, self.backbone.yield_displacement
        if self.has_plateau:
            start = self.default_limits["extensive"]
        stretched = u + (ductility - 1) * np.maximum(u - start, 0)
        changed = replace(
            self,
            roof_displacement=stretched * strength / stiffness,
            base_shear=self.base_shear * strength,
        )
        if changed.has_plateau != self.has_plateau:
            warn(
                "limits-differ",
                "only one of the building and its altered copy counts as an infilled frame with a "
                "plateau, so their default limits follow different rules; to compare their "
                "damage, give limits of your own",
            )
        return changed

    def respond(self, record: Record) -> Response:
        """The roof's `Response` to `record`, in m and s.

        Its `force` is the oscillator's: times `participation` and `effective_mass`, it is the
        base shear.
        """
        run, gamma = self.oscillator.respond(record), self.participation
        self._warn_if_beyond(gamma * run.peak_displacement)
        return replace(
            run,
            displacement=gamma * run.displacement,
            velocity=gamma * run.velocity,
            absolute_acceleration=gamma * run.acceleration + run.ground_acceleration,
        )

    def demand_names(self) -> list[str]:
        return list(self._factors())

    def peak_demands(self, records: Packed, scales: Floats) -> dict[str, Floats]:
        return self._at_the_roof(self.oscillator.peak_demands(records, scales))

    def demand_paths(
        self, records: Packed, scales: Floats, demand: str
    ) -> tuple[dict[str, Floats], list[Path]]:
        peaks, paths = self.oscillator.demand_paths(records, scales, "displacement")
        factor = self._factors()[demand]
        return self._at_the_roof(peaks), [Path(step, factor * x) for step, x in paths]

    def first_passages(
        self, records: Packed, scales: Floats, demand: str, thresholds: Floats
    ) -> tuple[dict[str, Floats], Floats]:
        limits = thresholds / self._factors()[demand]
        peaks, times = self.oscillator.first_passages(records, scales, "displacement", limits)
        return self._at_the_roof(peaks), times

    def _factors(self) -> dict[str, float]:
        """The factor from the oscillator's displacement to each demand."""
        gamma = self.participation
        return {"roof_displacement": gamma, "roof_drift": gamma / self.height}

    def _at_the_roof(self, peaks: dict[str, Floats]) -> dict[str, Floats]:
        demands = {name: factor * peaks["displacement"] for name, factor in self._factors().items()}
        self._warn_if_beyond(demands["roof_displacement"].max())
        return demands

    def _warn_if_beyond(self, roof_displacement: float) -> None:
        if not self.backbone.falls and roof_displacement > self.backbone.end:
            warn(
                "beyond-pushover",
                "some runs go past the end of the pushover curve, at a roof "
                f"displacement of {self.backbone.end:.3g} m. Its "
                "last slope is carried on there, and the building never collapses; push it further",
            )

    def _summary(self) -> dict[str, object]:
        line, limits = self.backbone, self.default_limits
        collapse = f"{line.end:.4g} m" if line.falls else "never, since the curve does not fall"
        plateau = {"plateau": f"{line.residual_force / 1000:,.0f} kN"} if self.has_plateau else {}
        return {
            "period [s]": self.period,
            "participation": self.participation,
            "oscillator's mass m* [kg]": f"{self.effective_mass:,.0f}",
            "yield": f"{line.yield_force / 1000:,.0f} kN at {line.yield_displacement:.4g} m",
            "peak": f"{line.peak_force / 1000:,.0f} kN at {line.cap_displacement:.4g} m",
            **plateau,
            "collapse": collapse,
            "default limits [m]": ", ".join(f"{name} {limits[name]:.3g}" for name in STATES),
        }
