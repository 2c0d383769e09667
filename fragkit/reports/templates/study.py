"""The study behind the default report: a structure, a suite, its curves and its risk."""

import re
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit import cases
from fragkit._checks import Floats
from fragkit.analysis.analyze import analyze
from fragkit.analysis.demands import Demands
from fragkit.analysis.tracing import trace_ida
from fragkit.errors import InputError, ignoring, warn
from fragkit.fitting.cloud import fit_cloud
from fragkit.fitting.ida import fit_ida
from fragkit.fitting.outcomes import fit_binary
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import FragilityModel
from fragkit.motions.intensity import intensity, parse_intensity
from fragkit.motions.records import Suite
from fragkit.reports.templates import own_model
from fragkit.reports.templates.simulation import Simulation
from fragkit.reports.templates.stripes import too_steep_to_count
from fragkit.reports.wording import words
from fragkit.structures.oscillators.bilinear import Bilinear
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.oscillators.oscillator import Oscillator
from fragkit.structures.structure import OneRunAtATime, Structure

_CASES = (
    "viaduct_pier",
    "bouc_wen",
    "coulomb",
    "steel_frame",
    "nees_frame",
    "wall_building",
    "masonry_typology",
)
_OWN: dict[str, Any] = {"linear": Linear, "bilinear": Bilinear}
_PROPERTIES = ("period", "damping", "yield_displacement", "hardening")
_STRUCTURES = {
    "bouc_wen": "Bouc-Wen oscillator",
    "coulomb": "Coulomb friction oscillator",
    "linear": "linear oscillator",
    "bilinear": "bilinear oscillator",
    "nees_frame": "NEES concrete frame",
}
_UNITS = {"displacement": " m", "roof_displacement": " m", "floor_acceleration": " m/s²"}


class Study(Simulation):
    """The parameters of notebooks/reports/study.ipynb, and what they give."""

    NOTEBOOK = "study"
    FILES = Simulation.FILES | {"structure": (*_CASES, *_OWN)}

    def __post_init__(self) -> None:
        self.parameters["levels"] = self.levels or (8 if self.own("structure") else 24)
        if not self.own("structure"):
            self._check_demand()
        elif not re.search(r"\.py:\w+$", self.structure):
            unknown = checks.unknown("structure", self.structure, self.FILES["structure"])
            raise InputError(f"{unknown} (for a model of your own, give FILE.py:NAME)")
        elif self.changes:
            raise InputError(f"set the {next(iter(self.changes))} in your model's own file")
        if np.any(np.diff(self.states) <= 0):
            raise InputError(f"limits must rise from first to last, not {self.limits}")
        super().__post_init__()

    def _check_demand(self) -> None:
        """Refuse a demand that the structure does not give, and limits that cannot be on it."""
        checks.one_of(f"demand of {self.structure}", self.quantity, self.subject.demand_names())
        self._check_ratios()
        if self.quantity == "displacement":
            end = self.subject.collapse_displacement()
            if sum(limit >= end for limit in self.states) > 1:
                raise InputError(
                    f"the structure collapses at {end:.3g} m, so limits beyond that coincide"
                )

    def _check_ratios(self) -> None:
        most = 0.2 if "drift" in self.quantity else 0.5
        if self.quantity.startswith(("drift", "frequency")) and self.states[-1] > most:
            raise InputError(f"limits on {self.quantity} are ratios up to {most} (0.01 for 1%)")

    def settled(self) -> dict[str, Any]:
        return {"levels": self.levels}

    def as_used(self) -> dict[str, Any]:
        # How the runs were shared out and kept changes no result.
        used = super().as_used() | {"processes": None, "checkpoint": None}
        used |= {"levels": None} if self.method == "cloud" else {}
        if self.own("structure"):  # Only the kernel runs the user's file.
            return used
        used |= {"demand": f"peak {words(self.quantity)}", "limits": self.names}
        used["structure"] = _STRUCTURES.get(self.structure, words(self.structure))
        for name in _PROPERTIES:
            if name not in self.changes and isinstance(self.subject, Oscillator):
                value = getattr(self.subject, name, None)
                used[name] = f"{value:.3g}" if value else None
        return used

    @property
    def changes(self) -> dict[str, float]:
        """The structure's properties that the user set."""
        values = {name: getattr(self, name) for name in _PROPERTIES}
        return {name: value for name, value in values.items() if value is not None}

    @cached_property
    def subject(self) -> Any:
        """The structure that the parameters describe."""
        if self.own("structure"):
            return own_model.load(*self.structure.rsplit(":", 1))
        given = self.changes
        case = None if self.structure in _OWN else getattr(cases, self.structure)()
        case = getattr(case, "median", case)  # One building stands for a typology.
        takes = [part.name for part in fields(case or _OWN[self.structure]) if part.init]
        if extra := [name for name in given if name not in takes]:
            raise InputError(f"the structure {self.structure} has no {extra[0]}")
        if case:
            return replace(case, **given)
        if missing := [name for name in _PROPERTIES[:3] if name in takes and name not in given]:
            raise InputError(f"the structure {self.structure} needs {' and '.join(missing)}")
        return _OWN[self.structure](**given)

    @property
    def is_function(self) -> bool:
        return not isinstance(self.subject, Structure)

    @property
    def quantity(self) -> str:
        """The name of the demand that is judged."""
        if self.demand:
            return self.demand
        return self.runs.names[0] if self.is_function else self.subject.demand_names()[0]

    @property
    def measure(self) -> str:
        return parse_intensity(self.im).label

    @property
    def states(self) -> list[float]:
        if self.own("structure") and not self.limits:
            raise InputError("a model of your own needs limits, as in -p limits 0.005,0.02")
        usual = self.structure in _CASES and self.quantity == self.subject.demand_names()[0]
        if not (self.limits or usual):
            raise InputError(f"the structure {self.structure} needs limits on its {self.quantity}")
        return self.limits or cases.limits(self.structure)

    @property
    def names(self) -> list[str]:
        unit = _UNITS.get(re.sub(r"_\d+$", "", self.quantity), "")
        return [f"{limit:.4g}{unit}" for limit in self.states]

    @cached_property
    def runs(self) -> Demands:
        if not self.is_function:
            self._check_demand()
        elif self.demand:  # Otherwise only the runs will tell which demand it is.
            self._check_ratios()
        with own_model.workers(self.processes) if self.is_function else nullcontext() as pool:
            levels = None if self.method == "cloud" else self._intensity_levels(pool)
            runs = analyze(self.subject, self.suite, self.im, levels, pool, self._kept_in("runs"))
        stood = runs[self.demand or runs.names[0]] < self.states[-1]
        needed = runs["scale"][stood].groupby(runs.record).max()
        if needed.median() > 5:
            warn(
                "large-scale-factors",
                f"half of the records must be scaled by more than {needed.median():.0f} to reach "
                "the last limit; real shaking that strong would have another spectrum",
            )
        return runs

    @cached_property
    def model(self) -> FragilityModel:
        """The curves, each fitted alone: the dispersion grows as a structure goes past yield."""
        return FragilityModel([self._curve(limit) for limit in self.states], self.names)

    def too_steep_to_count(self, limit: float) -> bool:
        return self.method == "stripes" and too_steep_to_count(self.runs, self.quantity, limit)

    def _curve(self, limit: float) -> Curve:
        runs, demand = self.runs, self.runs[self.quantity]
        if self.method == "cloud":
            return fit_cloud(runs.im, demand, limit)
        if self.method == "ida" or self.too_steep_to_count(limit):
            return fit_ida(*runs.capacities(self.quantity, limit))
        return fit_binary(runs.im, demand >= limit, runs.record)

    def _kept_in(self, name: str) -> Path | None:
        return Path(self.checkpoint, f"{name}.jsonl").expanduser() if self.checkpoint else None

    def _intensity_levels(self, pool: Executor | None) -> Floats:
        """Levels that span the records' capacities, as a coarse first pass finds them."""
        power, suite, margins = parse_intensity(self.im).power, self.suite, np.array([0.8, 1.1])
        if self.is_function or isinstance(self.subject, OneRunAtATime):  # Runs are costly.
            suite, margins = suite[:: max(len(suite) // 8, 1)], np.array([0.6, 1.4])
        with ignoring():  # The runs that are kept will raise their own.
            pilot = self._hunt(suite, pool) if self.is_function else self._sweep(suite, power)
            demand = self.demand or pilot.names[0]
            first, last = (pilot.capacities(demand, self.states[end])[0] for end in (0, -1))
        low, high = margins**power * [first.min(), last.max()]
        return np.geomspace(low, high, self.levels)

    def _sweep(self, suite: Suite, power: int) -> Demands:
        """A structure's first pass: the same wide range of levels for every record."""
        is_quick = isinstance(self.subject, Oscillator)
        factors = np.geomspace(1e-4, 50, 36) if is_quick else np.geomspace(0.02, 30, 9)
        coarse = np.median(intensity(self.suite, self.im)) * factors**power
        return analyze(self.subject, suite, self.im, coarse)

    def _hunt(self, suite: Suite, pool: Executor | None) -> Demands:
        """A function's first pass: as few runs as will bracket each record's last capacity."""
        end: dict[str, Any] = {"until": self.states[-1], "demand": self.demand or None}
        try:
            return trace_ida(
                self.subject, suite, self.im, pool, self._kept_in("first_pass"), **end, coarse=True
            )
        except InputError as error:
            raise InputError(re.sub(r"until=$", "limits", str(error)), error.code) from None
