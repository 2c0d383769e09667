"""Question a building whose numbers do not fit together, and name the likely wrong unit."""

import math
from typing import NamedTuple

import numpy as np

from fragkit import _checks as checks
from fragkit.errors import warn
from fragkit.structures.buildings.building import Building
from fragkit.units import G

_STORY_HEIGHTS = 1.8, 8.0  # m, on average (assumed).
_TALLEST_SINGLE_STORY = 150.0  # m (assumed). It may be a hall, a tank or a pier.
_WALL_DRIFT = 0.002  # Assumed: only walls, infills and braces yield before this, and are strong.
_KIP, _INCH = 4448.2216, 0.0254


class _Mistake(NamedTuple):
    """A question, and the factors that put the numbers right if the answer is yes."""

    question: str
    length: float = 1.0
    force: float = 1.0
    mass: float = 1.0


_MISTAKES = (
    _Mistake("Is the displacement in mm, but taken as cm?", length=0.1),
    _Mistake("Is the displacement in cm, but taken as m?", length=0.01),
    _Mistake("Is the displacement in mm, but taken as m?", length=0.001),
    _Mistake("Is the displacement in inches, but taken as m?", length=_INCH),
    _Mistake("Is the displacement in cm, but taken as mm?", length=10),
    _Mistake("Is the displacement in m, but taken as cm?", length=100),
    _Mistake("Is the displacement in m, but taken as mm?", length=1000),
    _Mistake("Is the shear in kN, but taken as N?", force=1000),
    _Mistake("Is the shear in kips, but taken as N?", force=_KIP),
    _Mistake("Is the shear in kips, but taken as kN?", force=_KIP / 1000),
    _Mistake("Is the shear in N, but taken as kN?", force=0.001),
    _Mistake("Are the masses weights in N, or is the shear in tonnes but taken as kN?", mass=1 / G),
    _Mistake("Are the masses weights in kN?", mass=1000 / G),
    _Mistake("Are the masses weights in kips?", mass=_KIP / G),
    _Mistake("Are the masses in tonnes?", mass=1000),
    _Mistake("Were the masses in kg already, and converted as tonnes?", mass=0.001),
    _Mistake("Are the masses in tonnes, and the shear in kN?", force=1000, mass=1000),
    _Mistake("Are the masses weights in kN, and the shear in kN?", force=1000, mass=1000 / G),
    _Mistake("Are the numbers in mm, kN and tonnes?", 0.001, 1000, 1000),
    _Mistake("Are the numbers in inches and kips, with weights for masses?", _INCH, _KIP, _KIP / G),
)


class _Range(NamedTuple):
    """A number of the building's, and the bounds within which nearly all real ones lie."""

    wording: str
    value: float
    low: float
    usual: float
    high: float

    @property
    def place(self) -> float:
        """-1 at the lower bound, 0 at the usual value and 1 at the upper bound, in logarithms."""
        bound = self.high if self.value > self.usual else self.low
        return math.log(self.value / self.usual) / abs(math.log(bound / self.usual))


def _ranges(building: Building, mistake: _Mistake) -> list[_Range]:
    """The building's numbers with `mistake` corrected. All bounds and usual values are assumed."""
    height = building.height
    drift = mistake.length / height
    at_yield = building.backbone.yield_displacement * drift
    at_ultimate, at_end = building.ultimate_displacement * drift, building.capacity.end * drift
    strength = building.strength_ratio * mistake.force / mistake.mass
    period = building.period * math.sqrt(mistake.mass * mistake.length / mistake.force)
    mass = float(building.masses.sum()) * mistake.mass
    root, power = math.sqrt(height), height**0.75
    weakest = min((0.22 if at_yield < _WALL_DRIFT else 0.1) / root, 0.1)
    return [
        _Range("the building yields at a roof drift of {:.3%}", at_yield, 1e-4, 0.004, 0.02),
        _Range("the ultimate displacement is a drift of {:.2%}", at_ultimate, 5e-4, 0.02, 0.12),
        _Range("the last roof displacement is a drift of {:.2%}", at_end, 1e-3, 0.03, 0.25),
        _Range("the peak base shear is {:.3g} times the weight", strength, weakest, 0.8 / root, 5),
        _Range("the period is {:.3g} s", period, 0.008 * power, 0.1 * power, 0.4 + 0.3 * power),
        _Range("the masses add up to {:.4g} kg", mass, 600 * height, 1e5 * height, 1e7 * height),
    ]


def never_yields(building: Building) -> bool:
    return not building.backbone.falls and building.ductility < 1.05


def question_units(building: Building) -> None:
    """Warn if the building's numbers are unlikely: once, since one wrong unit spoils several."""
    if _question_height(building):
        return
    # The end of an elastic curve only stands in for its yield and its strength.
    allowed = 2 if never_yields(building) else 1.0
    unlikely = [each for each in _ranges(building, _Mistake("")) if abs(each.place) > allowed]
    if not unlikely:
        return
    first = unlikely[0]
    side = "more" if first.place > 0 else "less"
    others = "any real one" if abs(first.place) > 1.5 else "is usual"
    causes = _causes(building) or "Are the columns swapped, or is the first a drift in percent?"
    warn(
        "unlikely-building",
        f"{first.wording.format(first.value)}, which is {side} than {others} for a height of "
        f"{building.height:.3g} m. {causes} Give m, N and kg",
    )


def _causes(building: Building) -> str:
    """Up to three mistakes whose correction leaves an ordinary building, the likeliest first."""
    places = {
        mistake.question: [each.place for each in _ranges(building, mistake)]
        for mistake in _MISTAKES
    }
    fitting = [question for question in places if np.abs(places[question]).max() <= 1]
    return " ".join(sorted(fitting, key=lambda each: np.square(places[each]).sum())[:3])


def _question_height(building: Building) -> bool:
    floors = len(building.masses)
    lowest, tallest = (
        np.multiply(_STORY_HEIGHTS, floors) if floors > 1 else (1, _TALLEST_SINGLE_STORY)
    )
    name = f"the height of these {floors} floors" if floors > 1 else "height"
    advice = "Give the whole height in m, from the base to the roof, and a mass for each floor."
    others = {"mm": 0.001, "cm": 0.01, "in": _INCH, "ft": 0.3048}
    return checks.question(name, building.height, "m", lowest, tallest, others, advice)
