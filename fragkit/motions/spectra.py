"""Elastic response spectra."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._jit import kernel, use_widest_vectors
from fragkit._lanes import LANES, from_lane, new_rows
from fragkit.motions.linear_step import UNIT_INPUTS, Weights, exact_coefficients, exact_step
from fragkit.motions.records import Record, require_record
from fragkit.motions.substeps import first_step, refine, step_for_peak

LONGEST_PERIOD = 50.0  # s. No spectrum of a real record means anything beyond it.


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Peak responses of linear oscillators to one record.

    Attributes
    ----------
    periods
        Natural periods, s.
    damping
        Damping ratio.
    sd
        Peak displacement relative to the ground, m.
    psv, psa
        Pseudo-velocity omega sd, m/s, and pseudo-acceleration omega² sd, m/s².
    absolute_acceleration
        Peak acceleration of the mass, m/s². It differs from `psa` by the damping force.
    """

    periods: Floats
    damping: float
    sd: Floats
    psv: Floats
    psa: Floats
    absolute_acceleration: Floats

    @property
    def table(self) -> pd.DataFrame:
        """A row for each period, with the units in the headings."""
        columns = {
            "SD [m]": self.sd,
            "PSV [m/s]": self.psv,
            "PSA [m/s2]": self.psa,
            "absolute acceleration [m/s2]": self.absolute_acceleration,
        }
        return pd.DataFrame(columns, index=pd.Index(self.periods, name="period [s]"))

    def _repr_html_(self) -> str:
        return self.table.to_html(max_rows=10)


def spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Spectrum:
    """The response spectrum of `record` at `periods` (s), over the record's duration.

    Each oscillator takes exact steps, subdivided until its peak displacement is within 0.5%.
    A period of 0 is a rigid body, whose acceleration is the PGA.

    Returns
    -------
    Spectrum
        At each period, the peaks `sd` in m, `psv` in m/s, and `psa` and `absolute_acceleration` in
        m/s².

    Examples
    --------
    A sudden load overshoots by exp(-pi zeta / sqrt(1 - zeta²)), which is 85% at 5% damping.

    >>> import fragkit as fk
    >>> step = fk.Record([1.0] * 201, dt=0.01)  # A sudden, steady 1 m/s².
    >>> fk.spectrum(step, [0, 0.5, 1]).psa.round(2).tolist()
    [1.0, 1.85, 1.85]
    """
    require_record(record)
    periods, damping = checks.vector("periods", periods), checks.damping_ratio(damping)
    checks.require(periods >= 0, "periods", periods, "be 0 or more")
    checks.question_time("periods", periods, LONGEST_PERIOD)
    flexible = periods > 0
    omega = 2 * np.pi / periods[flexible]
    sd, psv = np.zeros((2, len(periods)))
    psa, absolute = np.full((2, len(periods)), record.pga)
    sd[flexible], absolute[flexible] = _converged_peaks(record, omega, damping)
    psv[flexible], psa[flexible] = omega * sd[flexible], omega**2 * sd[flexible]
    return Spectrum(periods, damping, sd, psv, psa, absolute)


def _converged_peaks(record: Record, omega: Floats, damping: float) -> Floats:
    """Rows of each oscillator's peak displacement, m, and peak absolute acceleration, m/s²."""
    peaks = np.zeros((2, len(omega)))

    def run(group: Integers, substeps: Integers) -> Floats:
        ratios = np.full(len(group), damping)
        weights = exact_coefficients(omega[group], ratios, record.dt / substeps)
        lanes = _peaks(record.acceleration, _instants(weights, substeps, omega[group], damping))
        peaks[:, group] = np.maximum.reduceat(lanes, np.cumsum(substeps) - substeps, axis=1)
        return step_for_peak(omega[group], peaks[0, group], record.pga)

    refine(run, np.full(len(omega), record.dt), first_step(omega))
    return peaks


@kernel
def _instants(weights: Floats, substeps: Integers, omega: Floats, damping: float) -> Floats:
    """Sixteen weights for each substep of each oscillator.

    The response is linear in (u, v, ag0, ag1) at the start of the record's step. Eight weights
    give u and v at its end, and eight give u and the acceleration at that substep. So substeps need
    not follow each other: each gets a lane of its own, and all lanes advance at the record's pace.
    """
    table, first = np.empty((substeps.sum(), 16)), 0
    for row, count in enumerate(substeps):
        substep = from_lane(weights.T, row, Weights)
        for column in range(4):
            u, v, ag0, ag1 = UNIT_INPUTS[column]
            rise = (ag1 - ag0) / count
            for part in range(count):
                u, v = exact_step(u, v, ag0 + part * rise, ag0 + (part + 1) * rise, substep)
                table[first + part, 8 + column] = u
                table[first + part, 12 + column] = omega[row] * (omega[row] * u + 2 * damping * v)
            table[first : first + count, column] = u
            table[first : first + count, 4 + column] = v
        first += count
    return table


@kernel
def _peaks(ground: Floats, table: Floats) -> Floats:
    """The peak displacement and absolute acceleration at each row's instant in the step."""
    use_widest_vectors()
    peaks = np.empty((2, len(table)))
    rows = new_rows(20)
    to_end, to_instant = rows[:8], rows[8:16]
    u, v, peak_u, peak_a = rows[16], rows[17], rows[18], rows[19]
    for first in range(0, len(table), LANES):
        rows[:] = 0.0
        count = min(LANES, len(table) - first)
        for i in range(count):
            for k in range(16):
                rows[k, i] = table[first + i, k]
        for sample in range(len(ground) - 1):
            ag0, ag1 = ground[sample], ground[sample + 1]
            for i in range(LANES):
                part, whole = from_lane(to_instant, i, Weights), from_lane(to_end, i, Weights)
                u_within, a_within = exact_step(u[i], v[i], ag0, ag1, part)
                u[i], v[i] = exact_step(u[i], v[i], ag0, ag1, whole)
                peak_u[i] = max(peak_u[i], abs(u_within))
                peak_a[i] = max(peak_a[i], abs(a_within))
        for i in range(count):
            peaks[0, first + i], peaks[1, first + i] = peak_u[i], peak_a[i]
    return peaks
