"""Named elements, which let one event feed several gates of a system."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.fragility.curves import Curve
from fragkit.fragility.model import in_measure


def element(curve: Curve, name: str) -> "Element":
    """`curve` under a name. In a system, all parts of one name are one event.

    A bare curve is an element of its own each time that it appears, so ``[pump, pump]`` is two like
    pumps. The loss of a power supply that both need is one event, and needs a name.

    Parameters
    ----------
    curve
        Any curve, or a system. All parts of one name must have the same one.
    name
        Such as ``"offsite power"``. Letter case counts, and spaces at its ends do not.

    Returns
    -------
    An `Element`: a curve with the probabilities and the unit of `curve`.

    Examples
    --------
    >>> import fragkit as fk
    >>> pump = fk.Lognormal(1.0, 0.4, "PGA [g]")
    >>> power = fk.element(pump, "power")
    >>> round(fk.parallel([pump, pump], correlation=0)(1.0), 2)
    0.25
    >>> round(fk.parallel([power, power], correlation=0)(1.0), 2)
    0.5
    """
    return Element(curve, name)


@dataclass(frozen=True, eq=False, repr=False)
class Element(Curve):
    """The result of `element`. Outside a system, it acts as its `curve`."""

    curve: Any
    name: str
    measure: str | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.curve, Curve) and isinstance(self.name, str) and self.name.strip()):
            raise InputError(
                "an element is one curve and then its name, as in element(curve, 'offsite power')"
            )
        curve = unnamed(self.curve)  # A new name takes the place of an old one.
        if self.measure:
            curve = curve if curve.measure else curve._with(measure=self.measure)
            curve = in_measure(curve, self.measure)
        name, evidence = self.name.strip(), curve.evidence
        checks.store(self, curve=curve, name=name, measure=curve.measure, evidence=evidence)

    @property
    def median(self) -> float:
        """The median of its curve, in the measure's unit."""
        return self.curve.median

    def quantile(self, probability: float) -> float:
        """The intensity, in the measure's unit, at which the curve first reaches `probability`."""
        return self.curve.quantile(probability)

    def plotting_limit(self) -> float:
        return self.curve.plotting_limit()

    def support(self) -> tuple[float, float]:
        return self.curve.support()

    def _probability(self, im: Floats) -> Floats:
        return self.curve._probability(im)

    def _widened(self, beta: float) -> Curve:
        return Element(self.curve._widened(beta), self.name)

    def _scaled_fields(self, factor: float) -> dict[str, Any]:
        return {}  # An element brings its curve to its own measure when it is made.

    def _summary(self) -> dict[str, object]:
        return {"name": self.name} | self.curve._summary()


def unnamed(curve: Curve) -> Curve:
    """The curve itself, without any name that `element` gave it."""
    return curve.curve if isinstance(curve, Element) else curve


def alike(one: Any, other: Any) -> bool:
    """Whether two curves are the same, but for the rounding that a change of unit leaves."""
    if one is other or type(one) is not type(other):
        return one is other
    if is_dataclass(one):
        return all(alike(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(alike, one, other))
    if isinstance(one, float | np.ndarray):
        return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-9, atol=0)
    return bool(one == other)
