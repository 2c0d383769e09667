"""One earthquake, and the shaking that a ground-motion model and the stations give at places."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.files.tables import Table
from fragkit.regions import tables
from fragkit.regions.geometry import joyner_boore_distance, sides_cross
from fragkit.regions.shaking import ShakingMap, conditioned, covariance
from fragkit.sites.models import one_event, question_range, require_split
from fragkit.sites.site import measure_and_factor
from fragkit.sites.sources import FARTHEST_KM, Fault
from fragkit.units import parse_measure

MOST_PLACES = 2000  # A covariance matrix has a number for each pair of them.
_ONE_SPOT_KM = 0.05
_UNLIKELY, _IMPOSSIBLE = 3.0, 4.5  # Assumed: standard deviations of a record from its prediction.
_LOCAL = 0.2  # Assumed, for that test only: what even very close stations do not share, in ln IM.
_COORDINATES = "are the coordinates in meters, or are the two of them swapped?"
_TRACE = "List the trace of a bent, vertical fault out and back again, so that it has no inside"


@dataclass(frozen=True, eq=False, repr=False)
class Earthquake(Summarized):
    """A rupture in the shallow crust, which has happened or is imagined.

    Parameters
    ----------
    magnitude
        Moment magnitude.
    outline_km
        The rupture seen from above: its corners in order as (x, y) in km, or one point. It may be
        a table or a file, with ``x_km`` and ``y_km``, or with ``lon`` and ``lat`` in degrees.
        Three or more corners enclose an area, so list a bent trace out and back again.
    mechanism
        ``"strike-slip"``, ``"normal"`` or ``"reverse"``.
    model
        The ground-motion model: ``"BSSA14"`` or ``"ASB14"``, as for a `Site`.
    origin
        The (lon, lat) at which x and y are 0, if some tables are in km and others in degrees.

    Examples
    --------
    >>> import fragkit as fk
    >>> quake = fk.Earthquake(6.5, [(0, -10), (0, 10)])
    >>> places = {"place": ["near", "far"], "x_km": [5, 50], "y_km": [0, 0], "vs30": [400, 400]}
    >>> quake.shaking(places).median.round(2).to_dict()
    {'near': 0.4, 'far': 0.07}
    """

    magnitude: float
    outline_km: Any
    mechanism: str = "strike-slip"
    model: str = "BSSA14"
    _: KW_ONLY
    origin: tuple[float, float] | None = None
    _in_degrees: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        magnitude = Fault(0, self.magnitude, 0, self.mechanism).magnitude  # It checks them both.
        checks.store(self, magnitude=magnitude, model=require_split(self.model))
        if self.origin is not None:
            origin = checks.vector("origin", self.origin)
            if len(origin) != 2 or abs(origin[0]) > 360 or abs(origin[1]) > 90:
                raise InputError(f"origin must be (lon, lat) in degrees, not {self.origin!r}")
            checks.store(self, origin=tuple(origin.tolist()))
        outline = self._corners()
        if outline.ndim != 2 or outline.shape[1] != 2 or not np.isfinite(outline).all():
            raise InputError("outline_km must be one point (x, y), or a list of such corners")
        if (length := np.ptp(outline, axis=0).max()) > FARTHEST_KM:
            raise InputError(f"the outline is {length:,.0f} km long; {_COORDINATES}")
        if sides_cross(outline):
            raise InputError(f"two sides of the outline cross; list its corners in order. {_TRACE}")
        checks.store(self, outline_km=outline)

    def shaking(
        self,
        places: tables.Source,
        im: str = "PGA [g]",
        stations: tables.Source | None = None,
        range_km: float = 11.5,
    ) -> ShakingMap:
        """The distribution of `im` at each of up to 2,000 places.

        ln IM is normal, with the model's mean at R_JB, and the covariance
        tau² + phi² exp(-3 h / range_km) between places that are h km apart.

        A place over 1,500 km away is refused, which catches meters, and swapped degrees in most
        regions. So are two stations within 50 m. Each record, and the mean of all, is set against
        what the model and the other stations predict.

        Parameters
        ----------
        places
            A table or a file, with ``place``, ``x_km``, ``y_km`` and ``vs30`` in m/s. ``lon`` and
            ``lat`` may stand for ``x_km`` and ``y_km``.
        im
            ``"PGA"`` or ``"SA(T)"``. It is in m/s², unless it names another unit.
        stations
            The same columns but for ``place``, and one that is headed by the measure, in any unit.
            The result is conditioned on these records.
        range_km
            The distance at which the within-event correlation has fallen to 5%. The default is
            Esposito and Iervolino's for PGA in Italy. It is longer for SA at long periods.

        Returns
        -------
        A `ShakingMap`, with the `median` in the unit of `im`, the `log_covariance`, and `sample`.
        """
        measure, factor = measure_and_factor(im)
        range_km = checks.number("range_km", checks.positive("range_km", range_km), 0, FARTHEST_KM)
        table = tables.table_of(places, "places")
        sites = self._located(table).set_axis(tables.names(table, "place"))
        repeated = sites.index.map(tables.standard).duplicated()
        table.require(~repeated, tables.column(table, "place"), "name each place once")
        records = sites[:0].assign(recorded=0.0)
        if stations is not None and not getattr(stations, "empty", False):
            table = tables.table_of(stations, "stations")
            records = self._located(table).assign(recorded=tables.recordings(table, measure))

        both, count = pd.concat([records, sites]), len(records)
        fault = Fault(sites["distance_km"].max(), self.magnitude, 0, self.mechanism)
        question_range(self.model, sites["vs30"], {"the source": fault})
        name = parse_measure(measure).name
        mean, tau, phi = one_event(self.model, fault, name, both["distance_km"], both["vs30"])
        mean += np.log(factor)
        h = cdist(both[["x_km", "y_km"]], both[["x_km", "y_km"]])
        C, recorded = covariance(h, tau, phi, range_km), np.log(records["recorded"].to_numpy())
        if count:
            _question_stations(table, h[:count, :count], recorded - mean[:count], C[:count, :count])
        records = records.assign(predicted=np.exp(mean[:count]))
        return ShakingMap(measure, sites, records, self.outline_km, *conditioned(mean, C, recorded))

    def _corners(self) -> Floats:
        if not isinstance(self.outline_km, pd.DataFrame | Mapping | str | PathLike):
            corners = np.atleast_2d(checks.floats("outline_km", self.outline_km))
            far_from_zero = self.origin and np.hypot(*self.origin) > 10
            if far_from_zero and np.allclose(corners.ravel()[:2], self.origin or 0, atol=3):
                raise InputError("outline_km looks like degrees; give a table of lon and lat")
            return corners
        table = tables.table_of(self.outline_km, "outline_km")
        if self.origin is None and table.matching(tables.LONGITUDE):
            checks.store(self, origin=tuple(tables.degrees(table)[0].tolist()), _in_degrees=True)
        return tables.positions(table, self.origin, self._in_degrees)

    def _located(self, table: Table) -> pd.DataFrame:
        """Each row's position, its Vs30, and its distance from the rupture."""
        if (count := len(table.frame)) > MOST_PLACES:
            cause = f"it has {count:,} rows, and the limit is {MOST_PLACES:,}"
            raise table.error(f"{cause}; group them into larger places", code="too-large")
        if self._in_degrees and not table.matching(tables.LONGITUDE):
            advice = "give it lon and lat too, or give {origin}=(lon, lat)"
            raise table.ask("it is not in degrees, but the rupture is", advice)
        points = tables.positions(table, self.origin, self._in_degrees)
        distance = joyner_boore_distance(points, self.outline_km)
        if distance.max() > FARTHEST_KM:
            cause = f"this is {distance.max():,.0f} km from the rupture; {_COORDINATES}"
            raise table.error(cause, int(distance.argmax()), "bad-value")
        tables.close(table)
        columns = {"vs30": tables.vs30(table), "distance_km": distance}
        return pd.DataFrame(points, columns=["x_km", "y_km"]).assign(**columns)

    def _summary(self) -> dict[str, object]:
        facts = {"magnitude": self.magnitude, "mechanism": self.mechanism, "model": self.model}
        return facts | {"corners [km]": self.outline_km.round(1).tolist()}


def _question_stations(table: Table, h: Floats, residuals: Floats, C: Floats) -> None:
    """Refuse two stations at one spot, and records that the model cannot explain."""
    for first, second in np.argwhere(np.triu(h < _ONE_SPOT_KM, 1)).tolist():
        cause = f"this station is at the same spot as that of {table.place(first)}"
        raise table.error(f"{cause}; give one row, with their geometric mean", second, "repeated")
    # Each record is set against what the model and all the other stations predict for it.
    precision = np.linalg.inv(C + _LOCAL**2 * np.eye(len(C)))
    variances = 1 / np.diag(precision)
    surprises = precision @ residuals * variances
    worst = int(np.argmax(surprises**2 / variances))
    for subject, row, residual, variance in [
        ("on average the records are", None, residuals.mean(), C.mean()),
        ("this record is", worst, surprises[worst], variances[worst]),
    ]:
        epsilon = abs(residual) / np.sqrt(variance)
        cause = (
            f"{subject} {np.exp(residual):.3g} times what is expected, or {epsilon:.1f} standard "
            "deviations from it; check the unit, the positions and the magnitude"
        )
        if epsilon > _IMPOSSIBLE:
            raise table.error(cause, row, "unlikely-station")
        if epsilon > _UNLIKELY:
            table.text.warn("unlikely-station", cause, table.line(row))
