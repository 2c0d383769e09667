"""Intensity measures: one number for the strength of a record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, overload

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import InputError
from fragkit.motions.records import Packed, Record, as_suite, running_integral
from fragkit.motions.spectra import LONGEST_PERIOD, spectrum
from fragkit.units import (
    SEISMIC_UNITS,
    G,
    Measure,
    find_measure,
    labeled,
    split_name,
    standard_name,
)


@overload
def intensity(records: Record, im: str = "PGA") -> float: ...


@overload
def intensity(records: Iterable[Record], im: str = "PGA") -> pd.Series: ...


def intensity(records: Record | Iterable[Record], im: str = "PGA") -> float | pd.Series:
    """The intensity measure `im` of a record, or of each record of a suite.

    - ``"PGA"``, m/s², and ``"PGV"``, m/s: peak ground acceleration and velocity.
    - ``"SA(T)"``, m/s²: the 5%-damped pseudo-acceleration at the period T, s.
    - ``"AvgSA(T1, T2)"``, m/s²: the geometric mean of SA at 10 periods evenly spaced from T1 to
      T2. ``"AvgSA(T)"`` goes from 0.2 T to 3 T.
    - ``"Arias"``, m/s: pi / (2 g) times the integral of a².
    - ``"CAV"``, m/s: cumulative absolute velocity, the integral of |a|.
    - ``"D5-95"`` and ``"D5-75"``, s: significant duration, from 5% to 95% or 75% of Arias.

    Returns
    -------
    float or pandas.Series
        In the SI unit listed above: a number for a record, and for a suite a series that is named
        for the measure.

    Examples
    --------
    >>> import fragkit as fk
    >>> record = fk.Record([2.0] * 101, dt=0.1)  # 2 m/s² for 10 s.
    >>> round(fk.intensity(record, "PGV"), 2), round(fk.intensity(record, "Arias"), 2)
    (20.0, 6.41)
    """
    measure = parse_intensity(im)
    if isinstance(records, Record):
        return measure.of(records)
    return labeled(pd.Series([measure.of(record) for record in as_suite(records)]), measure.label)


def averaged_periods(first: float, last: float | None = None) -> Floats:
    """The ten periods of AvgSA, s: from `first` to `last`, or else from 0.2 to 3 times `first`."""
    return np.linspace(0.2 * first, 3 * first, 10) if last is None else np.linspace(first, last, 10)


def _average_sa(record: Record, *ends: float) -> float:
    periods = averaged_periods(*ends)
    return float(np.prod(spectrum(record, periods).psa ** (1 / len(periods))))


def _arias_history(record: Record) -> Floats:
    return np.pi / (2 * G) * running_integral(record.acceleration**2, record.dt)


def _significant_duration(record: Record, end: float) -> float:
    arias = _arias_history(record)
    return float(np.ptp(np.interp([0.05 * arias[-1], end * arias[-1]], arias, record.time)))


class _Definition(NamedTuple):
    compute: Callable[..., float]
    power: int = 1  # Scaling a record by s scales the measure by s to this power.
    period_counts: tuple[int, ...] = (0,)


_DEFINITIONS = {
    "PGA": _Definition(lambda record: record.pga),
    "PGV": _Definition(lambda record: np.abs(record.velocity).max()),
    "SA": _Definition(lambda record, period: spectrum(record, period).psa[0], period_counts=(1,)),
    "AvgSA": _Definition(_average_sa, period_counts=(1, 2)),
    "Arias": _Definition(lambda record: _arias_history(record)[-1], power=2),
    "CAV": _Definition(lambda record: np.trapezoid(np.abs(record.acceleration), dx=record.dt)),
    "D5-95": _Definition(lambda record: _significant_duration(record, 0.95), power=0),
    "D5-75": _Definition(lambda record: _significant_duration(record, 0.75), power=0),
}


@dataclass(frozen=True)
class IntensityMeasure:
    """A checked measure that can be computed from a record."""

    kind: str
    periods: tuple[float, ...]
    label: str

    @property
    def power(self) -> int:
        """Scaling a record by s scales the measure by s to this power."""
        return _DEFINITIONS[self.kind].power

    def of(self, record: Record) -> float:
        """The measure's value for one record, in SI."""
        with checks.unquestioned():  # The periods were questioned when the name was read.
            return float(_DEFINITIONS[self.kind].compute(record, *self.periods))

    def of_each(self, records: Packed) -> Floats:
        """The measure's value for each record, in SI."""
        if self.kind == "PGA":  # Known already, and looking again would cost more than a run.
            return records.pga
        return np.array([self.of(records.record(row)) for row in range(len(records.start))])

    def scales(self, records: Packed, levels: Floats) -> Floats:
        """The factors[record, level] that bring records to `levels`: one row, or a row for each."""
        if self.power == 0:
            raise InputError(
                f"scaling a record does not change its {self.kind}, so it has no levels"
            )
        own = self.of_each(records)
        if own.min() <= 0:
            name = records.name[np.argmin(own)]
            raise InputError(f"the record {name!r} has a {self.kind} of 0, and cannot be scaled")
        return (levels / own[:, None]) ** (1 / self.power)


def parse_intensity(im: str) -> IntensityMeasure:
    """The measure that the name `im` stands for. A name in another unit than SI is refused."""
    if not isinstance(im, str):
        raise InputError(f"im must name a measure, such as 'PGA' or 'SA(0.5)', not {im!r}")
    given = find_measure(im)
    name = given.name if given else im
    kind, periods = split_name(name)
    if kind not in _DEFINITIONS:
        raise checks.unknown("intensity measure", name, _DEFINITIONS)
    counts = _DEFINITIONS[kind].period_counts
    if len(periods) not in counts or not all(0 < period < np.inf for period in periods):
        form = kind if counts == (0,) else f"{kind}(0.5), with the period in seconds"
        raise InputError(f"cannot read the intensity measure {im!r}; write it as {form}")
    checks.question_time(f"the period of {name}", max(periods, default=0.0), LONGEST_PERIOD)
    measure = Measure(standard_name(name), SEISMIC_UNITS[kind])
    if given and given.unit != measure.unit:
        raise InputError(
            f"intensities and levels are computed in SI, so write {measure.name!r} for {im!r}; "
            f"a fitted curve converts with .to({given.unit!r})"
        )
    return IntensityMeasure(kind, periods, str(measure))
