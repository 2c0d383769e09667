"""A lognormal curve with the limits that an OpenQuake file puts on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.fragility.curves import Curve, Lognormal


@dataclass(frozen=True)
class ClampedLognormal(Lognormal):
    """The intensity is held from `lowest` to `highest`, and then P is 0 up to `no_damage`.

    All three are in the measure's unit. `median` and `beta` are those of the curve without them.
    """

    lowest: float = 0.0
    highest: float = 1e100
    no_damage: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.number("highest", self.highest, checks.number("lowest", self.lowest, 0))
        checks.number("no_damage", self.no_damage, 0)

    def quantile(self, probability: float) -> float:
        """The intensity, in the measure's unit, at which the curve first reaches `probability`."""
        first, last = self(0.0), self(self.highest)
        if last < checks.fraction("probability", probability):
            raise InputError(f"the curve never passes {probability:g}: it ends at {last:g}")
        return 0.0 if first >= probability else max(super().quantile(probability), self.no_damage)

    def plotting_limit(self) -> float:
        return min(self.highest, max(super().quantile(0.98), 2 * self.no_damage))

    def _probability(self, im: Floats) -> Floats:
        held = np.clip(im, self.lowest, self.highest)
        return np.where(held > self.no_damage, super()._probability(held), 0.0)

    def _widened(self, beta: float) -> Curve:
        return Curve._widened(self, beta)  # With its limits, the curve is not lognormal.

    def _scaled_fields(self, factor: float) -> dict[str, Any]:
        intensities = "median", "lowest", "highest", "no_damage"
        return {name: getattr(self, name) * factor for name in intensities}
