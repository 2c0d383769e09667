"""The study behind the default report: an oscillator, a suite, its curves and its risk."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import numpy as np

from fragkit import _checks as checks
from fragkit import cases
from fragkit._checks import Floats
from fragkit.analysis.analyze import analyze
from fragkit.analysis.demands import Demands
from fragkit.errors import FragkitWarning, InputError, warn
from fragkit.fragility.cloud import fit_cloud
from fragkit.fragility.goodness import goodness_of_fit
from fragkit.fragility.ida import fit_ida
from fragkit.fragility.model import FragilityModel
from fragkit.fragility.outcomes import fit_damage_states
from fragkit.motions.intensity import intensity, parse_intensity
from fragkit.motions.records import Suite
from fragkit.risk.convolution import Risk, convolve
from fragkit.risk.hazard import Hazard
from fragkit.risk.loss import expected_annual_loss
from fragkit.structures.bilinear import Bilinear
from fragkit.structures.linear import Linear
from fragkit.structures.oscillator import Oscillator

_OWN: dict[str, Any] = {"linear": Linear, "bilinear": Bilinear}
_PROPERTIES = ("period", "damping", "yield_displacement", "hardening")
_DEMAND = "displacement"


@dataclass(frozen=True)
class Study:
    """The parameters of notebooks/reports/study.ipynb, which explains them, and what they give.

    Making one checks that the parameters suit each other. Results are computed when first used.
    """

    structure: str
    period: float | None
    damping: float | None
    yield_displacement: float | None
    hardening: float | None
    limits: list[float]
    motions: str
    records: int | None
    im: str
    method: str
    levels: int
    hazard: str
    years: float
    loss_ratios: list[float]
    confidence: float
    seed: int

    @classmethod
    def from_names(cls, values: Mapping[str, Any]) -> Self:
        """From a mapping that holds these parameters among other things."""
        return cls(**{part.name: values[part.name] for part in fields(cls)})

    def __post_init__(self) -> None:
        end, measure = self.oscillator._collapse_displacement(), parse_intensity(self.im)
        if measure.power == 0:
            raise InputError(
                f"{self.im} does not measure how strong a record is; choose another im"
            )
        if self.hazard != "none" and measure.kind != "PGA":
            raise InputError(f"the example hazards are in PGA, not {self.im}; set hazard to none")
        if np.any(np.diff(self.thresholds) <= 0):
            raise InputError(f"limits must rise from first to last, not {self.limits}")
        if sum(limit >= end for limit in self.thresholds) > 1:
            raise InputError(
                f"the structure collapses at {end:.3g} m, so limits beyond that coincide"
            )
        if self.loss_ratios and self.hazard == "none":
            raise InputError("loss_ratios need a hazard; set hazard to moderate or high")
        if self.loss_ratios:
            checks.same_length(limits=self.thresholds, loss_ratios=self.loss_ratios)
        if self.records is not None and self.motions != "simulated":
            raise InputError("records is the size of a simulated suite; set motions to simulated")

    @cached_property
    def oscillator(self) -> Oscillator:
        given = {
            name: getattr(self, name) for name in _PROPERTIES if getattr(self, name) is not None
        }
        case = None if self.structure in _OWN else getattr(cases, self.structure)()
        takes = [part.name for part in fields(case or _OWN[self.structure]) if part.init]
        if extra := [name for name in given if name not in takes]:
            raise InputError(f"the structure {self.structure} has no {extra[0]}")
        if case:
            return replace(case, **given)
        if missing := [name for name in _PROPERTIES[:3] if name in takes and name not in given]:
            raise InputError(f"the structure {self.structure} needs {' and '.join(missing)}")
        return _OWN[self.structure](**given)

    @property
    def thresholds(self) -> list[float]:
        if not self.limits and self.structure in _OWN:
            raise InputError(f"the structure {self.structure} needs limits, in m")
        return self.limits or cases.limits(self.structure)

    @cached_property
    def motions_and_note(self) -> tuple[Suite, str]:
        if self.motions == "far_field":
            return cases.example_motions(seed=self.seed)
        suite = cases.scattered_motions(self.records or 44, seed=self.seed)
        return suite, (
            f"The motions are {len(suite)} simulated records, from assumed earthquakes of "
            "magnitude 6 to 7.8 at 3 to 40 km. They vary less than real ones do."
        )

    @property
    def suite(self) -> Suite:
        return self.motions_and_note[0]

    @cached_property
    def runs(self) -> Demands:
        levels = None if self.method == "cloud" else self._ladder()
        runs = analyze(self.oscillator, self.suite, self.im, levels)
        needed = runs["scale"][runs[_DEMAND] < self.thresholds[-1]].groupby(runs.record).max()
        if needed.median() > 5:
            warn(
                f"half of the records must be scaled by more than {needed.median():.0f} to reach "
                "the last limit; real shaking that strong would have another spectrum"
            )
        return runs

    @cached_property
    def model(self) -> FragilityModel:
        runs, states = self.runs, [f"{limit:g} m" for limit in self.thresholds]
        if self.method == "stripes":
            state = np.digitize(runs[_DEMAND], self.thresholds)
            return fit_damage_states(runs.im, state, runs.record, states=states)
        if self.method == "ida":
            curves: list = [fit_ida(*runs.capacities(_DEMAND, limit)) for limit in self.thresholds]
        else:
            curves = [fit_cloud(runs.im, runs[_DEMAND], limit) for limit in self.thresholds]
        return FragilityModel(curves, states)

    @cached_property
    def site(self) -> Hazard | None:
        return None if self.hazard == "none" else cases.example_hazard(self.hazard).to("m/s2")

    @cached_property
    def risks(self) -> list[Risk]:
        return [convolve(curve, self.site) for curve in self.model] if self.site else []

    @cached_property
    def loss(self) -> float | None:
        if self.site and self.loss_ratios:
            return expected_annual_loss(self.model, self.site, self.loss_ratios)
        return None

    @cached_property
    def limit_states(self) -> list[dict[str, Any]]:
        """For each limit, its curve and its risk with their intervals, as results.json has them."""
        rows = []
        for index, (limit, curve) in enumerate(zip(self.thresholds, self.model, strict=True)):
            row: dict[str, Any] = {"limit": limit, "measure": curve.measure}
            for name in ("median", "beta"):
                if hasattr(curve, name):
                    ends = curve.interval(attrgetter(name), self.confidence, self.seed)
                    row |= {name: getattr(curve, name), f"{name}_interval": ends}
            row["fit_p_value"] = p_value = goodness_of_fit(curve, self.seed).p_value
            if p_value < 0.05:
                warn(f"the fitted form does not suit the runs at {limit:g} m (p = {p_value:.3f})")
            if self.risks:
                risk = self.risks[index]
                row["annual_rate"] = risk.annual_rate
                row["annual_rate_interval"] = risk.interval(self.confidence, self.seed)
                row["return_period"] = risk.return_period
                row["probability"] = risk.probability(self.years)
            rows.append(row)
        return rows

    def _ladder(self) -> Floats:
        """Levels that span the records' capacities, as a coarse first pass finds them."""
        power = parse_intensity(self.im).power
        coarse = np.median(intensity(self.suite, self.im)) * np.geomspace(1e-4, 50, 36) ** power
        with warnings.catch_warnings():  # The runs that are kept will raise their own.
            warnings.simplefilter("ignore", FragkitWarning)
            pilot = analyze(self.oscillator, self.suite, self.im, coarse)
            first, last = (pilot.capacities(_DEMAND, self.thresholds[end])[0] for end in (0, -1))
        return np.geomspace(0.8**power * first.min(), 1.1**power * last.max(), self.levels)
