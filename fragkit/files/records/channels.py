"""From the numbers in a file to a record: the unit, the step and the limits."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit.errors import InputError
from fragkit.files.symbols import known_unit
from fragkit.files.text import Text
from fragkit.motions.records import Record
from fragkit.units import conversion, si_unit

MOST_SAMPLES = 5_000_000
NOT_ACCELERATION = "not-acceleration"  # The code of a file that is passed over in a folder.


@dataclass(frozen=True)
class Channel:
    """One series as a file gives it. The unit and the step are None where it does not say."""

    name: str
    values: ArrayLike
    unit: str | None
    dt: float | None
    peak: float | None = None  # As the header states it, in the same unit.

    def record(self, text: Text, unit: str | None, dt: float | None) -> Record:
        """`unit` and `dt` are the user's. They fill gaps, and must not contradict the file."""
        if np.size(self.values) < 2:
            raise text.error("a record needs at least 2 samples")
        require_few(text, np.size(self.values))
        if self.unit and si_unit(known_unit(self.unit)) != "m/s2":
            raise text.error(f"{self.unit} is not a unit of acceleration", code="wrong-quantity")
        if unit and self.unit and known_unit(unit) != known_unit(self.unit):
            raise text.contradiction(f"the file is in {self.unit}, not {unit}", "unit")
        if dt and self.dt and not math.isclose(dt, self.dt, rel_tol=1e-3):
            cause = f"the file's time step is {self.dt:g} s ({1 / self.dt:g} Hz), not {dt:g}"
            raise text.contradiction(cause, "dt")
        unit, dt = self.unit or unit, dt if self.dt is None else self.dt
        if unit is None or dt is None:
            needs = {"the unit": unit, "the time step": dt}
            forms = {"{unit}='g', 'gal' or 'm/s2'": unit, "{dt}= in s": dt}
            missing, advice = ([n for n in each if each[n] is None] for each in (needs, forms))
            cause = f"the file does not give {' or '.join(missing)}"
            raise text.ask(cause, f"pass {', and '.join(advice)}")
        acceleration = np.multiply(self.values, conversion(known_unit(unit), "m/s2"))
        if not 0 < dt < 1:
            cause = f"the time step must be above 0 and below 1 s, not {dt:g}"
            raise text.error(f"{cause}; is it in ms, or a rate?", code="bad-value")
        if not np.isfinite(acceleration).all():
            raise text.error("a number is too large", code="bad-value")
        found = np.abs(self.values).max()
        if self.peak and not math.isclose(found, abs(self.peak), rel_tol=0.05, abs_tol=0.001):
            cause = f"its peak is {found:g} {unit}, but its header says {abs(self.peak):g}"
            text.warn("disagreement", cause)
        with checks.unquestioned():  # The reader does, once for the whole file.
            return Record(acceleration, dt, self.name)


def require_few(text: Text, count: float) -> None:
    if count > MOST_SAMPLES:
        raise text.error(f"a record may hold {MOST_SAMPLES:,} samples at most", code="too-large")


def other_quantity(text: Text, held: str, index: int | None = None) -> InputError:
    """The error for a file of a known format that holds something else."""
    cause = f"this file holds {held.lower()[:60]}, not acceleration in time"
    return text.error(cause, index, NOT_ACCELERATION)
