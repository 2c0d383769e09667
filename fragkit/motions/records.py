"""One ground motion, and a sequence of them."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.units import G, labeled_columns

STRONGEST_PGA = 10 * G  # Over twice the strongest that has been recorded.


@dataclass(frozen=True, eq=False, repr=False)
class Record(Summarized):
    """One component of ground acceleration, taken as linear between its samples.

    Parameters
    ----------
    acceleration
        Ground acceleration, m/s². It is copied, and the copy is read-only.
    dt
        Time step, s.
    name
        A label for tables and figures.
    magnitude, distance_km
        The earthquake behind the record, where it is known.

    Attributes
    ----------
    pga
        Peak ground acceleration, m/s².

    Examples
    --------
    >>> import fragkit as fk
    >>> record = fk.Record([0.0, 1.0, -2.0, 0.5], dt=0.02)
    >>> record.pga, record.duration, record.scaled(3).pga
    (2.0, 0.06, 6.0)
    """

    acceleration: Floats
    dt: float
    name: str = ""
    _: KW_ONLY
    magnitude: float | None = None
    distance_km: float | None = None
    pga: float = field(init=False)

    def __post_init__(self) -> None:
        acceleration = checks.vector("acceleration", self.acceleration)
        if len(acceleration) < 2:
            raise InputError("a record needs at least 2 samples of acceleration")
        dt, pga = checks.positive("dt", self.dt), float(np.abs(acceleration).max())
        checks.store(self, acceleration=acceleration, dt=dt, pga=pga, name=str(self.name))
        self._question()

    def _question(self) -> None:
        whose = f" of the record {self.name!r}" if self.name else " of the record"
        question_acceleration(f"the PGA{whose}", self.pga)
        if len(self.acceleration) > 2:  # Two samples are a ramp, which may last any time.
            checks.question_time(f"the time step dt{whose}", self.dt, longest=1.0)
        if isinstance(self.magnitude, numbers.Real):
            advice = "Give the moment magnitude, not the moment."
            checks.question(f"the magnitude{whose}", self.magnitude, "", high=10, advice=advice)
        if isinstance(self.distance_km, numbers.Real):
            checks.question(f"distance_km{whose}", self.distance_km, "km", 0, 2000, {"m": 0.001})

    @property
    def time(self) -> Floats:
        """The time of each sample, s, from 0."""
        return np.arange(len(self.acceleration)) * self.dt

    @property
    def duration(self) -> float:
        """The time of the last sample, s."""
        return (len(self.acceleration) - 1) * self.dt

    @property
    def velocity(self) -> Floats:
        """Ground velocity from rest, m/s, with no baseline correction."""
        return running_integral(self.acceleration, self.dt)

    def scaled(self, factor: float) -> Record:
        """The same motion with its acceleration multiplied by `factor`."""
        with checks.unquestioned():
            return replace(self, acceleration=self.acceleration * checks.number("factor", factor))

    def _summary(self) -> dict[str, object]:
        return {
            "record": self.name or None,
            "samples": len(self.acceleration),
            "time step [s]": self.dt,
            "PGA [m/s2]": self.pga,
        }


class Packed(NamedTuple):
    """Records laid end to end, as the kernels read them. All but `samples` go by record."""

    samples: Floats
    start: Integers
    length: Integers
    dt: Floats
    pga: Floats
    name: np.ndarray
    magnitude: Floats
    distance_km: Floats

    def take(self, rows: slice | Integers) -> Packed:
        """Some of the records. The samples are shared, not copied."""
        return Packed._make([self.samples, *(column[rows] for column in self[1:])])

    def acceleration(self, row: int) -> Floats:
        """The samples of the record at `row`, m/s²."""
        return self.samples[self.start[row] : self.start[row] + self.length[row]]

    def record(self, row: int) -> Record:
        """The record at `row`, as a `Record`."""
        magnitude, distance_km = float(self.magnitude[row]), float(self.distance_km[row])
        with checks.unquestioned():  # It was questioned when it was first made.
            return Record(
                self.acceleration(row),
                self.dt[row],
                self.name[row],
                magnitude=None if np.isnan(magnitude) else magnitude,
                distance_km=None if np.isnan(distance_km) else distance_km,
            )

    def __reduce__(self) -> tuple[Any, ...]:
        # A slice that is sent to another process must not carry the whole suite's samples.
        samples = np.concatenate([self.acceleration(row) for row in range(len(self.start))])
        return Packed, (samples, np.cumsum(self.length) - self.length, *self[2:])


def pack(records: Sequence[Record]) -> Packed:
    """The records' samples in one array, with where each starts."""
    length = np.array([len(record.acceleration) for record in records], dtype=np.int64)
    return Packed(
        samples=np.concatenate([record.acceleration for record in records]),
        start=np.cumsum(length) - length,
        length=length,
        dt=np.array([record.dt for record in records]),
        pga=np.array([record.pga for record in records]),
        name=np.array([record.name for record in records], dtype=object),
        magnitude=np.array([record.magnitude for record in records], dtype=float),
        distance_km=np.array([record.distance_km for record in records], dtype=float),
    )


class Suite(Summarized, Sequence[Record]):
    """A sequence of records, whose lengths and time steps may differ.

    An integer index gives a `Record`. A slice, a list of positions or a mask gives a `Suite`.

    Examples
    --------
    >>> import fragkit as fk
    >>> suite = fk.Suite([fk.Record([0, 1, 0], 0.01, "weak"), fk.Record([0, -3], 0.02, "strong")])
    >>> len(suite), suite[1].name, suite[1].pga
    (2, 'strong', 3.0)
    """

    def __init__(self, records: Iterable[Record]) -> None:
        if not isinstance(records, Iterable):
            raise InputError(f"a suite is made from a list of Records, not from {records!r}")
        records = list(records)
        if not records:
            raise InputError("a suite needs at least one record")
        for position, record in enumerate(records):
            if not isinstance(record, Record):
                raise InputError(
                    f"records[{position}] is a {type(record).__name__}, not a Record; "
                    "make one with fk.Record(acceleration, dt)"
                )
        self._records = pack(records)

    def __len__(self) -> int:
        return len(self._records.start)

    @overload
    def __getitem__(self, index: int) -> Record: ...

    @overload
    def __getitem__(self, index: slice | Sequence[int] | Integers) -> Suite: ...

    def __getitem__(self, index: Any) -> Record | Suite:
        if isinstance(index, int | np.integer):
            if not -len(self) <= index < len(self):
                raise IndexError(f"there is no record {index} in a suite of {len(self)}")
            return self._record(int(index))
        part = self._take(index if isinstance(index, slice) else np.arange(len(self))[index])
        if len(part) == 0:
            raise InputError("this selection leaves no record in the suite")
        return part

    @property
    def table(self) -> pd.DataFrame:
        """A row for each record: name, magnitude, distance (km), samples, dt (s) and PGA (m/s²)."""
        rows = [
            (record.name, record.magnitude, record.distance_km)
            + (len(record.acceleration), record.dt, record.pga)
            for record in self
        ]
        columns = ["name", "magnitude", "distance_km", "samples", "dt", "PGA [m/s2]"]
        return labeled_columns(pd.DataFrame(rows, columns=columns))

    def _record(self, position: int) -> Record:
        return self._records.record(position)

    def _take(self, rows: slice | Integers) -> Suite:
        part = object.__new__(Suite)
        part._records = self._records.take(rows)
        return part

    def packed(self) -> Packed:
        """The records laid end to end, for the kernels. A simulated suite draws them all now."""
        return self._records

    def identity(self) -> Iterator[Any]:
        """All that decides the accelerations, as arrays and plain values, for a checkpoint."""
        for record in self:
            yield from (record.name, record.dt, record.acceleration)

    def longest_duration(self) -> float:
        """The duration of the longest record, s, found without drawing any."""
        return float(np.max((self._records.length - 1) * self._records.dt))

    def _summary(self) -> dict[str, object]:
        return {"records": len(self), "first": self[0].name, "last": self[-1].name}


def as_suite(records: Record | Iterable[Record]) -> Suite:
    """A `Suite` of one record or of many. A suite is returned as it is."""
    if isinstance(records, Suite):
        return records
    return Suite([records] if isinstance(records, Record) else records)


def require_record(record: object) -> None:
    if not isinstance(record, Record):
        advice = "suite[0]" if isinstance(record, Suite) else "fk.Record(acceleration, dt)"
        raise InputError(f"expected one Record, not a {type(record).__name__}; pass {advice}")


def question_acceleration(name: str, value: float, high: float = STRONGEST_PGA) -> None:
    """Warn of an acceleration, m/s², that is so large that it may be in a smaller unit."""
    checks.question(name, value, "m/s²", 0, high, {"gal": 0.01, "mm/s²": 0.001})


def running_integral(values: Floats, steps: Floats | float) -> Floats:
    """The integral of `values` up to each of their rows, by trapezoids as wide as `steps`."""
    total = np.zeros_like(values)
    np.cumsum(steps * (values[1:] + values[:-1]) / 2, axis=0, out=total[1:])
    return total
