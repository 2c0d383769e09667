"""Elastic response spectra."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats, Integers
from fragkit._jit import kernel
from fragkit.motions.linear_step import exact_coefficients, exact_step
from fragkit.motions.records import Record, require_record
from fragkit.motions.substeps import first_step, refine, step_for_peak

_LANES = 32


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
        """A row for each period."""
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
    """
    require_record(record)
    periods, damping = checks.vector("periods", periods), checks.damping_ratio(damping)
    checks.require(periods >= 0, "periods", periods, "be 0 or more")
    flexible = periods > 0
    omega = 2 * np.pi / periods[flexible]
    sd, psv = np.zeros((2, len(periods)))
    psa, absolute = np.full((2, len(periods)), record.pga)
    sd[flexible], absolute[flexible] = _converged_peaks(record, omega, damping)
    psv[flexible], psa[flexible] = omega * sd[flexible], omega**2 * sd[flexible]
    return Spectrum(periods, damping, sd, psv, psa, absolute)


def _converged_peaks(record: Record, omega: Floats, damping: float) -> Floats:
    peaks = np.zeros((2, len(omega)))

    def run(group: Integers, substeps: int) -> Floats:
        ratios, steps = np.full(len(group), damping), np.full(len(group), record.dt / substeps)
        weights = exact_coefficients(omega[group], ratios, steps)
        peaks[:, group] = _peaks(record.acceleration, substeps, weights, omega[group], damping)
        return step_for_peak(omega[group], peaks[0, group], record.pga)

    refine(run, np.full(len(omega), record.dt), first_step(omega))
    return peaks


@kernel
def _peaks(ground: Floats, substeps: int, weights: Floats, omega: Floats, damping: float) -> Floats:
    """Peak displacement and absolute acceleration, for `_LANES` oscillators at a time."""
    peaks = np.empty((2, len(omega)))
    # One array of fixed shape, so that the compiler can see that its rows never overlap.
    rows = np.empty((14, _LANES))
    w, stiffness, viscosity = rows[:8], rows[8], rows[9]
    u, v, peak_u, peak_force = rows[10], rows[11], rows[12], rows[13]
    for first in range(0, len(omega), _LANES):
        rows[:] = 0.0
        count = min(_LANES, len(omega) - first)
        for i in range(count):
            for k in range(8):
                w[k, i] = weights[first + i, k]
            stiffness[i], viscosity[i] = omega[first + i] ** 2, 2 * damping * omega[first + i]
        for sample in range(len(ground) - 1):
            rise = (ground[sample + 1] - ground[sample]) / substeps
            for part in range(substeps):
                a0 = ground[sample] + part * rise
                for i in range(_LANES):
                    c = (w[0, i], w[1, i], w[2, i], w[3, i], w[4, i], w[5, i], w[6, i], w[7, i])
                    u[i], v[i] = exact_step(u[i], v[i], a0, a0 + rise, c)
                    force = stiffness[i] * u[i] + viscosity[i] * v[i]
                    peak_u[i] = max(peak_u[i], abs(u[i]))
                    peak_force[i] = max(peak_force[i], abs(force))
        for i in range(count):
            peaks[0, first + i], peaks[1, first + i] = peak_u[i], peak_force[i]
    return peaks
