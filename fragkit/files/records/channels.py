"""From the numbers in a file to a record: its unit, its time step and its limits."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit.errors import ArgumentError, InputError, warn
from fragkit.files.text import Text
from fragkit.motions.records import Record
from fragkit.units import conversion, si_unit, standard_unit

MOST_SAMPLES = 5_000_000
# Assumed, and beyond real files: 4 g has been recorded, and so have tremors that no one felt.
_REAL_PGA_G = (1e-6, 10.0)
_REAL_STEP_S = (1e-5, 0.1)


class NotAcceleration(InputError):
    """A file of a known format, which holds some other quantity."""


class UnknownQuantity(ArgumentError, NotAcceleration):
    """A file of a known format that does not say what it holds, so that `unit` must."""


def open_question(text: Text, cause: str, argument: str) -> ArgumentError:
    """An error in this file that `argument` would settle."""
    return ArgumentError(str(text.error(cause)), argument)


def require_few(text: Text, count: float) -> None:
    if count > MOST_SAMPLES:
        raise text.error(f"a record may hold {MOST_SAMPLES:,} samples at most")


def warn_uncorrected(text: Text) -> None:
    warn(
        "reader",
        f"{text.name}: this acceleration is uncorrected, so its baseline may drift and its long "
        "periods may be noise; use the corrected file (volume 2) if there is one",
    )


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
        stated = standard_unit(self.unit or "")
        if unit and si_unit(stated) == "m/s2" and standard_unit(unit) != stated:
            cause = f"the file is in {self.unit}, not {unit}; leave out unit="
            raise open_question(text, cause, "unit")
        if dt and self.dt and not math.isclose(dt, self.dt, rel_tol=1e-3):
            cause = f"the file's time step is {self.dt:g} s ({1 / self.dt:g} Hz), not {dt:g}"
            raise open_question(text, f"{cause}; leave out dt=", "dt")
        unit, dt = self.unit or unit, dt if self.dt is None else self.dt
        if unit is None or dt is None:
            needs = {"the unit (unit='g', 'gal' or 'm/s2')": unit, "the time step (dt= in s)": dt}
            missing = " or ".join(need for need, value in needs.items() if value is None)
            cause = f"the file does not give {missing}; pass what is missing"
            raise open_question(text, cause, "unit" if unit is None else "dt")
        if si_unit(unit) != "m/s2":
            raise text.error(f"{unit} is not a unit of acceleration")
        acceleration = np.multiply(self.values, conversion(unit, "m/s2"))
        if not 0 < dt < 1:
            raise text.error(
                f"the time step must be above 0 and below 1 s, not {dt:g}; is it in ms, or a rate?"
            )
        if not np.isfinite(acceleration).all():
            raise text.error("a number is too large")
        found = np.abs(self.values).max()
        if self.peak and not math.isclose(found, abs(self.peak), rel_tol=0.05, abs_tol=0.001):
            warn(
                "reader",
                f"{text.name}: its peak is {found:g} {unit}, but its header says {abs(self.peak):g}",
            )
        with checks.unquestioned():  # question_records does, once for the whole file.
            return Record(acceleration, dt, self.name)


def question_records(text: Text, records: list[Record], units: list[str]) -> None:
    """Warn of a PGA or a step that no real file has. `units` are those of the file's numbers."""
    record, unit = max(zip(records, units, strict=True), key=lambda pair: pair[0].pga)
    pga = record.pga * conversion("m/s2", unit)
    low, high = (bound * conversion("g", unit) for bound in _REAL_PGA_G)
    others = {other: conversion(other, unit) for other in ("g", "m/s2", "gal", "mm/s2")}
    advice = "Is it in counts, or does it need a factor?"
    checks.question(f"{text.name}: its PGA", pga, unit, low, high, others, advice)
    checks.question(f"{text.name}: its time step", record.dt, "s", *_REAL_STEP_S, {"ms": 0.001})
