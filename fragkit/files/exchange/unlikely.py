"""Question models in a file whose numbers no real asset has, beyond what a curve checks itself."""

from collections import defaultdict
from collections.abc import Mapping

from fragkit import _checks as checks
from fragkit.errors import warn
from fragkit.fragility.curves import Lognormal, Tabulated
from fragkit.fragility.model import FragilityModel
from fragkit.units import question_intensity

_LARGEST_DRIFT = 0.5  # Assumed. No building stands at a median drift near this.


def question_models(file: str, models: Mapping[str, FragilityModel]) -> None:
    """One warning for each kind of doubt, however many models raise it."""
    tabulated_medians: dict[str | None, list[float]] = defaultdict(list)
    in_percent = []
    for name, model in models.items():
        measure = str(model.measure).lower()
        is_drift = "drift" in measure and measure.endswith(("[-]", "[rad]"))
        if is_drift and any(isinstance(c, Lognormal) and c.median > _LARGEST_DRIFT for c in model):
            in_percent.append(repr(name))
        for curve in model:
            if isinstance(curve, Tabulated) and curve.probability[0] <= 0.5 <= curve(curve.im[-1]):
                tabulated_medians[model.measure].append(curve.median)
    if in_percent:
        warn(
            "reader",
            f"{file}: the drifts of {checks.some(in_percent)} look like percentages; 2% is 0.02",
        )
    for label, medians in tabulated_medians.items():
        question_intensity(medians, label)
