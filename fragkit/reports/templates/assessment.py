"""What every report template does once it has curves: intervals, hazard, risk and loss."""

import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, ClassVar, Self

from fragkit import _checks as checks
from fragkit import cases
from fragkit._bundle import EXAMPLES
from fragkit.errors import ChoiceError, InputError, arguments_known_as, ignoring, warn
from fragkit.files.hazards.reader import read_hazard
from fragkit.fitting.goodness import goodness_of_fit
from fragkit.fragility.model import FragilityModel
from fragkit.reports.parameters import declared_by_template, defaults_of
from fragkit.reports.site_tables import site_from, table_of, text_or_site
from fragkit.reports.wording import LEAST_RATE
from fragkit.risk.convolution import Risk, convolve
from fragkit.risk.hazard import Hazard
from fragkit.risk.loss import damage_rates, expected_annual_loss
from fragkit.sites.site import Site
from fragkit.units import measure_conversion, parse_measure, relabel

HAZARD_ARGUMENTS = {name: f"hazard_{name}" for name in ("measure", "site", "kind", "years")}
_STEP_BETA = 0.01  # Peaks are only computed to 1%, so a smaller dispersion has no form to speak of.


def file_of(value: str) -> str:
    """The file that a parameter names: ``model.py:function`` names ``model.py``."""
    return re.sub(r"(?<=\.py):\w+$", "", value)


@dataclass(frozen=True)
class Assessment(ABC):
    """The values of a template's parameters, and the results that follow from them.

    The template's notebook declares the parameters, and each reads here as an attribute. Making an
    assessment checks that they suit each other. Results are computed when first used.
    """

    NOTEBOOK: ClassVar[str]  # The template's name in notebooks/reports/.
    # The parameters that name a file, and the words that each takes in place of one.
    FILES: ClassVar[dict[str, tuple[str, ...]]] = {
        "hazard": ("example", "moderate", "high", "none")
    }
    LOSS_NEEDS_HAZARD: ClassVar[bool] = True

    parameters: dict[str, Any]

    @classmethod
    def from_names(cls, values: Mapping[str, Any]) -> Self:
        """The assessment of a mapping that holds the parameters among other things.

        One that is missing, as it is from a copy of an older template, takes its default.
        """
        defaults = defaults_of(declared_by_template(cls.NOTEBOOK))
        given = {name: values.get(name, default) for name, default in defaults.items()}
        return cls(given | {"hazard": text_or_site(given["hazard"])})

    def __getattr__(self, name: str) -> Any:
        if name in declared_by_template(self.NOTEBOOK):
            return self.parameters[name]
        return super().__getattribute__(name)  # It raises the error that names the true cause.

    def __post_init__(self) -> None:
        for name in filter(self.own, self.FILES):
            value = getattr(self, name)
            if not os.path.exists(os.path.expanduser(file_of(value))):
                unknown = checks.unknown(name, value, self.FILES[name])
                raise InputError(f"{unknown} (or give a file that exists)")
        idle = [name for name in HAZARD_ARGUMENTS.values() if getattr(self, name)]
        if idle and not self.own("hazard"):
            raise InputError(f"{idle[0]} describes a hazard file; set hazard to its path")
        if self.site is None and self.loss_ratios and self.LOSS_NEEDS_HAZARD:
            raise InputError("loss_ratios need a hazard; set hazard to example, a site or a file")
        if self.loss_ratios:
            checks.same_length(limits=self.states, loss_ratios=self.loss_ratios)

    def settled(self) -> dict[str, Any]:
        """The parameters whose defaults depend on the others."""
        return {}

    def own(self, name: str) -> bool:
        """Whether this parameter names the user's own file."""
        value = getattr(self, name)
        return not isinstance(value, dict) and value not in self.FILES[name]

    @property
    def examples(self) -> list[str]:
        """The parameters for which one of fragkit's examples stands in, by a word or as a file."""
        return [name for name in self.FILES if self._is_example(name)]

    def _is_example(self, name: str) -> bool:
        value = getattr(self, name)
        if self.own(name):
            return Path(value).resolve().is_relative_to(EXAMPLES.resolve())
        return value in ("example", "moderate", "high")

    def inputs(self, parameters: Mapping[str, Any]) -> list[tuple[str, Any]]:
        """The rows of the table of inputs. `parameters` may hold more than the template's own."""
        used = {**parameters, **self.as_used(), "title": None}
        for name in filter(self.own, self.FILES):
            used[name] = Path(used[name]).name or used[name]
            used[name] += " (fragkit's example)" if name in self.examples else ""
        labels = {name: each.label for name, each in declared_by_template(self.NOTEBOOK).items()}
        return [(labels.get(name) or name, used.get(name)) for name in labels | used]

    def as_used(self) -> dict[str, Any]:
        """What a parameter came to, where that differs from what was typed; None if it is idle."""
        used: dict[str, Any] = {"confidence": f"{100 * self.confidence:g}%"}
        if self.site is None:
            used["years"] = None
        elif self.example_site:
            used["hazard"] = "fragkit's example site (assumed); see Risk"
        elif self.site_model:
            used["hazard"] = "a teaching model of the sources that were given; see Risk"
        elif not self.own("hazard"):
            used["hazard"] = f"illustrative {self.hazard} site"
        return used

    @property
    @abstractmethod
    def measure(self) -> str:
        """The intensity measure of the fragility curves, with its unit."""

    @property
    def shown_unit(self) -> str:
        """The unit of intensity on the page."""
        return parse_measure(self.measure).unit

    @property
    def shown_measure(self) -> str:
        return relabel(self.measure, self.shown_unit)[0]

    def shown(self, im: Any) -> Any:
        """Intensities, taken from the curves' unit to the page's."""
        return im * relabel(self.measure, self.shown_unit)[1]

    @property
    @abstractmethod
    def states(self) -> list[Any]:
        """What each curve stands for: a limit on the demand, or a state's name."""

    @cached_property
    @abstractmethod
    def model(self) -> FragilityModel: ...

    @property
    def fitted(self) -> FragilityModel:
        """The curves as the data gave them, before any dispersion was added."""
        return self.model

    @property
    def ratios(self) -> list[float]:
        """The loss ratios that are used, if there are any."""
        return self.loss_ratios

    @property
    def example_site(self) -> bool:
        return self.hazard == "example"

    @cached_property
    def site_model(self) -> Site | None:
        """The zones and faults, if the hazard comes from such."""
        if isinstance(self.hazard, dict):
            return site_from(self.hazard)
        return cases.example_site() if self.example_site else None

    @property
    def site_table(self) -> dict[str, Any] | None:
        """The `site_model`, as results.json has it."""
        basis = "assumed example" if self.example_site else "teaching model"
        return {"basis": basis, **table_of(self.site_model)} if self.site_model else None

    @cached_property
    def site(self) -> Hazard | None:
        """The hazard curve, in the measure of the fragility curves."""
        if self.hazard == "none":
            return None
        name, unit = parse_measure(self.measure)
        if self.site_model:
            try:
                return self.site_model.hazard(name).to(unit)
            except InputError as error:
                cause = f"the site gives no hazard in {self.measure}: {error}"
                raise InputError(cause, error.code) from None
        if not self.own("hazard"):
            if name != "PGA":
                raise InputError(
                    f"the example hazards are in PGA, not {name}; set hazard to none or a file or, "
                    "for SA and AvgSA, to example or a site"
                )
            return cases.example_hazard(str(self.hazard)).to(unit)
        found = self.read_site(name)
        measure_conversion(str(found.measure), self.measure)
        return found.to(unit)

    def read_site(self, name: str) -> Hazard:
        """The hazard file's curve or, if it has several measures, the one with this name."""
        path = str(self.hazard)
        given = self.hazard_site or None, self.hazard_years, self.hazard_kind or None
        with arguments_known_as(HAZARD_ARGUMENTS):
            try:
                found = read_hazard(path, self.hazard_measure or None, *given)
            except ChoiceError as error:
                if self.hazard_measure or error.argument != "measure":
                    raise
                found = read_hazard(path, name, *given)  # The curves settle which one.
        if found.measure is None:
            raise InputError(
                f"{self.hazard} does not name its measure; set hazard_measure, as in 'PGA [g]'"
            )
        return found

    @cached_property
    def risks(self) -> list[Risk]:
        # A site's own curve goes on far beyond any rate that a report quotes.
        with ignoring("hazard-ends-above") if self.site_model else nullcontext():
            return [convolve(curve, self.site) for curve in self.model] if self.site else []

    @cached_property
    def loss(self) -> float | None:
        if not (self.site and self.ratios):
            return None
        # Curves with their own betas always cross somewhere, so speak only if it moves a rate.
        with ignoring():
            counted = damage_rates(self.model, self.site)["exceedance_rate"]
            loss = expected_annual_loss(self.model, self.site, self.ratios)
        for state, rate, risk in zip(self.model.states, counted, self.risks, strict=True):
            if rate > 1.01 * risk.annual_rate:
                warn(
                    "curves-cross",
                    f"the curve of {state} crosses that of a worse state, which governs there, so "
                    f"the loss counts it at a rate of {rate:.3g} and not {risk.annual_rate:.3g}",
                )
        return loss

    def highest_chance(self, index: int) -> float | None:
        """The most that a limit's chance can be, if the hazard curve is too short to settle it."""
        risk = self.risks[index]
        most = risk.annual_rate + risk.open_below + risk.open_above
        if most < max(1.25 * risk.annual_rate, LEAST_RATE):
            return None
        return self.chance_of(most)

    def chance_of(self, annual_rate: float) -> float:
        """The probability of at least one event in `years`."""
        return -math.expm1(-self.years * annual_rate)

    @staticmethod
    def is_step(row: Mapping[str, Any]) -> bool:
        """Whether the curve in this row of `limit_states` was fitted as all but a step."""
        return bool(row.get("record_beta", row.get("beta", 1.0)) < _STEP_BETA)

    def misfit_matters(self, state: str) -> bool:
        """Whether a curve that fails its test of fit deserves a warning, besides its p-value."""
        return True

    @cached_property
    def limit_states(self) -> list[dict[str, Any]]:
        """For each limit, its curve and its risk with their intervals, as results.json has them."""
        rows = []
        for index, (limit, curve) in enumerate(zip(self.states, self.model, strict=True)):
            row: dict[str, Any] = {"limit": limit, "measure": curve.measure}
            for name in ("median", "beta"):
                if hasattr(curve, name):
                    ends = curve.interval(attrgetter(name), self.confidence, self.seed)
                    row |= {name: getattr(curve, name), f"{name}_interval": ends}
            if (fitted := self.fitted[index]) is not curve:
                row["record_beta"] = fitted.beta
            row["fit_p_value"] = p_value = goodness_of_fit(fitted, self.seed).p_value
            state = self.model.states[index]
            if p_value < 0.05 and not self.is_step(row) and self.misfit_matters(state):
                warn(
                    "poor-fit",
                    f"the fitted form does not suit the data at {state} (p = {p_value:.3f})",
                )
            if self.risks:
                risk = self.risks[index]
                row["annual_rate"] = risk.annual_rate
                row["annual_rate_interval"] = risk.interval(self.confidence, self.seed)
                row["return_period"] = risk.return_period
                row["probability"] = risk.probability(self.years)
            rows.append(row)
        return rows
