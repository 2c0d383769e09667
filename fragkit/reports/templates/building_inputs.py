"""The parameters of the building report, and the building, limits and motions that they name."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from fragkit import cases
from fragkit.errors import InputError, arguments_known_as, warn
from fragkit.files.pushovers import read_pushover
from fragkit.motions.intensity import parse_intensity
from fragkit.motions.records import Suite
from fragkit.reports.parameters import declared_by_template
from fragkit.reports.templates.simulation import Simulation
from fragkit.reports.templates.stripes import near_period
from fragkit.structures.buildings.building import STATES, Building
from fragkit.structures.buildings.pushover import from_pushover
from fragkit.studies.multiple_stripes import example_pool
from fragkit.units import parse_measure

_FLOORS = ("masses", "shape", "height")
# The arguments of read_pushover, and the parameters that set them.
PUSHOVER_ARGUMENTS = {
    **{name: name for name in ("length_unit", "force_unit", "reactions", "sheet")},
    "displacement": "displacement_column",
    "shear": "shear_column",
    "case": "load_case",
}
_ASSUMED_RATIOS = dict(zip(STATES, (0.02, 0.1, 0.5, 1.0), strict=True)) | {"collapse": 1.0}
_POOL = 100  # As many as the recorded pool has.


class BuildingInputs(Simulation):
    """The parameters of notebooks/reports/building.ipynb, checked as a set."""

    NOTEBOOK = "building"
    FILES = Simulation.FILES | {"pushover": ("example",), "reactions": ("",)}
    LOSS_NEEDS_HAZARD = False

    def __post_init__(self) -> None:
        if self.own("pushover"):
            if missing := [name for name in _FLOORS if not getattr(self, name)]:
                raise InputError(f"a pushover of your own needs {' and '.join(missing)} too")
        elif idle := [name for name in PUSHOVER_ARGUMENTS.values() if getattr(self, name)]:
            raise InputError(f"{idle[0]} describes a pushover file; set pushover to its path")
        elif self._floors_changed:
            warn(
                "example-input",
                f"the pushover curve is fragkit's example, and is joined to your "
                f"{' and '.join(self._floors_changed)}; for your own building, set pushover too",
            )
        self._check_limits()
        if self.loss_ratios and len(self.loss_ratios) != len(self.states):
            raise InputError(f"give one of loss_ratios for each of {', '.join(self.states)}")
        super().__post_init__()
        usual = declared_by_template(self.NOTEBOOK)["records_per_stripe"].default
        if self.by_stripes:
            self._check_stripes()
        elif self.records_per_stripe != usual:
            raise InputError("records_per_stripe describes stripes; set method to stripes")

    @property
    def _floors_changed(self) -> list[str]:
        example = cases.example_building()
        ours = {name: getattr(self.building, name) for name in _FLOORS}
        return [n for n, value in ours.items() if not np.array_equal(value, getattr(example, n))]

    def _check_limits(self) -> None:
        if self.limits and (named := self._named_limits):
            raise InputError(f"give either limits or {next(iter(named))}_limit, and not both")
        finite = {state: limit for state, limit in self.thresholds.items() if limit < math.inf}
        if (end := self.building.backbone.end) < (last := max(finite.values())):
            raise InputError(
                f"the backbone ends at {end:.4g} m, short of the limit {last:g}; "
                "limits are roof displacements in m, and collapse needs none"
            )
        if self.given_limits and np.any(np.diff(list(finite.values())) <= 0):
            listed = ", ".join(
                f"{state} {limit:.3g} m{'' if state in self.given_limits else ' (the default)'}"
                for state, limit in finite.items()
            )
            raise InputError(f"limits must rise from first to last, not {listed}")

    @property
    def why_no_stripes(self) -> str:
        """Why no motions are chosen for the site, as the end of a sentence; nothing if they are."""
        if self.method == "stripes":
            return ""
        if self.site_model is None:
            return "a hazard curve does not say which earthquakes lie behind it"
        if self.method == "ida":
            return "that was not asked for"
        size = len(self.suite) if self.own("motions") else self.records or _POOL
        if size < 2 * self.records_per_stripe:
            return f"{size} motions are too few to choose {self.records_per_stripe} from"
        if not near_period(self.shaking, self.building.period):
            return f"{self.shaking} is too far from the building's period for a small pool to match"
        return ""

    @cached_property
    def by_stripes(self) -> bool:
        return not self.why_no_stripes

    def _check_stripes(self) -> None:
        if self.site_model is None:
            raise InputError(
                "stripes choose records for a site's earthquakes, which a hazard curve does not "
                "tell; set hazard to example or a site, or method to ida"
            )
        if self.suite_size < self.records_per_stripe:
            raise InputError(
                f"{self.suite_size} motions cannot fill stripes of {self.records_per_stripe}; give "
                "more motions, or lower records_per_stripe"
            )

    def as_used(self) -> dict[str, Any]:
        building, used = self.building, super().as_used()
        finite = ", ".join(f"{limit:.3g}" for limit in self.thresholds.values() if limit < math.inf)
        used["limits"] = finite if self.given_limits else f"{finite} (the defaults)"
        used["masses"] = "; ".join(f"{mass:,.0f}" for mass in building.masses)
        used |= {"shape": self.shape or building.shape.tolist(), "height": building.height}
        used["energy_capacity"] = self.energy_capacity or "unlimited: cycles do no harm"
        used["modeling_dispersion"] = self.modeling_dispersion or "none added"
        if not self.own("pushover"):
            used["pushover"] = "fragkit's example (assumed)"
        if self.ratios and not self.loss_ratios:
            used["loss_ratios"] = f"{', '.join(f'{each:g}' for each in self.ratios)} (assumed)"
        if not self.by_stripes:
            used |= {"method": "incremental dynamic analysis", "records_per_stripe": None}
        else:
            used["method"] = "multiple stripes, with motions chosen for the site"
            if self.recorded:
                used["motions"] = "FEMA P695 far-field and near-field sets"
        return used | {"im": self.shaking}

    @property
    def usual_count(self) -> int:
        return _POOL if self.by_stripes else super().usual_count

    def example_motions(self) -> tuple[Suite, str]:
        return example_pool() if self.by_stripes else super().example_motions()

    @cached_property
    def building(self) -> Building:
        given = {name: getattr(self, name) for name in _FLOORS if getattr(self, name)}
        if self.own("pushover"):
            options = {
                name: getattr(self, ours) or None for name, ours in PUSHOVER_ARGUMENTS.items()
            }
            if "+" in self.shear_column:
                options["shear"] = self.shear_column.split("+")
            with arguments_known_as(PUSHOVER_ARGUMENTS):
                curve = read_pushover(self.pushover, **options)
        else:
            example = cases.example_building()
            curve = example.capacity
            given = {name: getattr(example, name) for name in _FLOORS} | given
        energy = self.energy_capacity or math.inf
        return from_pushover(*curve, **given, damping=self.damping, energy_capacity=energy)

    @cached_property
    def thresholds(self) -> dict[str, float]:
        """Each state's roof displacement, m. For collapse it is infinite."""
        return self.thresholds_of(self.building)

    def thresholds_of(self, building: Building) -> dict[str, float]:
        if not self.limits:
            return building.default_limits | self._named_limits
        numbered = [f"limit {n + 1}" for n in range(len(self.limits))]
        names = STATES if len(self.limits) == len(STATES) else numbered
        collapse = {"collapse": math.inf} if building.backbone.falls else {}
        return dict(zip(names, self.limits, strict=True)) | collapse

    @property
    def _named_limits(self) -> dict[str, float]:
        return {state: limit for state in STATES if (limit := getattr(self, f"{state}_limit"))}

    @property
    def given_limits(self) -> list[str]:
        """The states whose limits are the user's."""
        return self.states[: len(self.limits)] or list(self._named_limits)

    @property
    def states(self) -> list[str]:
        return list(self.thresholds)

    @property
    def ratios(self) -> list[float]:
        """The loss ratios: the user's or, for the usual states, assumed ones."""
        usual = [_ASSUMED_RATIOS[state] for state in self.states if state in _ASSUMED_RATIOS]
        return self.loss_ratios or (usual if len(usual) == len(self.states) else [])

    @cached_property
    def shaking(self) -> str:
        """The measure's name: the user's, or SA at the period if the hazard can be had in that."""
        spectral = f"SA({round(self.building.period, 3)})"
        if self.im or self.hazard == "none" or self.site_model:
            return self.im or spectral
        if not self.own("hazard"):
            return "PGA"
        return parse_measure(str(self.read_site(spectral).measure)).name

    @property
    def measure(self) -> str:
        return parse_intensity(self.shaking).label

    @property
    def shown_unit(self) -> str:
        """The unit of intensity on the page. An owner knows accelerations in g."""
        return "g" if (unit := super().shown_unit) == "m/s2" else unit
