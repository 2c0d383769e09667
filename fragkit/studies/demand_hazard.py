"""The annual rate of exceeding a demand, straight from stripes, with no fitted shape."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit._display import Summarized
from fragkit.analysis.demands import Demands
from fragkit.analysis.limits import question_limits
from fragkit.analysis.tracing import Traces
from fragkit.errors import InputError, warn
from fragkit.fitting.outcomes import question_stopping
from fragkit.risk.hazard import Hazard
from fragkit.units import measure_conversion, parse_measure

MOST_OPEN = 0.1  # Assumed: less than the error of counting 20 records.
_WIDEST_GAP = 3.5  # Assumed: the factor between two stripes' rates that interpolation can bridge.


class DemandHazard(Summarized):
    """The result of `demand_hazard`. Call it with demands, for the annual rate of reaching each.

    Attributes
    ----------
    demand, hazard
        The demand's name and the hazard curve, as they were given.
    demand_range
        The smallest and the largest demand above 0 among the runs that stood.
    """

    def __init__(self, runs: Demands, demand: str, hazard: Hazard) -> None:
        self.demand, self.hazard, self._runs = demand, hazard, runs
        values, im = runs[demand].to_numpy(dtype=float), runs.im.to_numpy(dtype=float)
        stripes = [np.sort(values[im == level]) for level in np.unique(im)]
        self._levels = np.unique(im) * _factor(runs.measure, hazard)
        # Each fractile of the demand is followed from stripe to stripe, as [fractile, stripe].
        edges = np.unique(np.concatenate([np.arange(len(s) + 1) / len(s) for s in stripes]))
        middles, self._weights = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        self._fractiles = np.column_stack([s[(middles * len(s)).astype(int)] for s in stripes])
        stood = values[np.isfinite(values) & (values > 0)]
        self.demand_range = (float(stood.min()), float(stood.max())) if stood.size else (0.0, 0.0)

    def __call__(self, threshold: ArrayLike) -> Any:
        """The annual rate at which the demand reaches each threshold. Infinity is collapse.

        A warning says when over 10% more could come from intensities that the stripes leave out,
        and when the stripes are so far apart that the rate could be over 10% off.
        """
        limits = checks.floats("threshold", threshold)
        checks.require(limits > 0, "threshold", limits, "be above 0")
        rates, below, above = self.rates(limits.ravel())
        runs, lowest = self._runs, limits.min(initial=np.inf)
        question_limits(self.demand, lowest, runs[self.demand], runs.im, runs.measure)
        self._question_span(limits.ravel(), rates, below, "below", 0)
        self._question_span(limits.ravel(), rates, above, "above", -1)
        self._question_gaps(limits.ravel(), rates)
        return float(rates[0]) if limits.ndim == 0 else rates.reshape(limits.shape)

    def probability(self, threshold: ArrayLike, years: float) -> Any:
        """The Poisson probability of reaching each threshold at least once in `years`."""
        return -np.expm1(-self(threshold) * checks.number("years", years, 0))

    def rates(self, thresholds: Floats) -> Floats:
        """Three rows of annual rates: of each threshold, and what may be missing below and above.

        Unlike a call, it gives no warning.
        """
        return np.reshape([self._rates_at(each) for each in thresholds], (-1, 3)).T

    def settled(self, thresholds: Floats) -> Any:
        """For each threshold, whether the stripes are wide and close enough to give its rate."""
        rates, below, above = self.rates(thresholds)
        between = [self._gap_uncertainty(each).sum() for each in thresholds]
        return np.max([below, between, above], axis=0) <= MOST_OPEN * rates

    def _rates_at(self, threshold: float) -> tuple[float, float, float]:
        # From no demand at no shaking up to the first stripe is a guess, which is kept apart.
        im, demands = np.append(0, self._levels), np.pad(self._fractiles, ((0, 0), (1, 0)))
        reached, crossings = demands >= threshold, _crossings(im, demands, threshold)
        at_stripes, at_crossings = self._exceeded(im), self._exceeded(crossings)
        before = reached[:, :-1] * (at_stripes[:-1] - at_crossings)
        after = reached[:, 1:] * (at_crossings - at_stripes[1:])
        below, *between = self._weights @ (before + after)
        shares = self._weights @ reached
        rate = sum(between) + shares[-1] * at_stripes[-1]

        first, last = self.hazard.im[[0, -1]]
        off_the_curve = (reached[:, 1:] & (crossings < first)).any(axis=1)
        below += self._weights @ off_the_curve * self.hazard.annual_rate[0]
        above = (1 - shares[im <= last][-1]) * self.hazard(np.clip(im[-1], first, last))
        return rate, below, max(above, 0.0)

    def _exceeded(self, im: Floats) -> Floats:
        """The hazard, with nothing added beyond its ends."""
        first, last = self.hazard.im[[0, -1]]
        return np.where(im <= last * (1 + 1e-9), self.hazard(np.clip(im, first, last)), 0.0)

    def _question_span(
        self, limits: Floats, rates: Floats, missing: Floats, side: str, end: int
    ) -> None:
        doubtful = np.flatnonzero(missing > MOST_OPEN * rates + 1e-15)
        if doubtful.size == 0:
            return
        n, level = doubtful[0], np.clip(self._levels[end], *self.hazard.im[[0, -1]])
        event = self._event(limits[n])
        others = f" (and so may {doubtful.size - 1} more)" if doubtful.size > 1 else ""
        unit = f" {parse_measure(self.hazard.measure).unit}" if self.hazard.measure else ""
        advice = f"add {'longer' if end else 'shorter'} return periods"
        warn(
            "stripes-too-narrow",
            f"the stripes do not span the risk: the rate of {event}, {rates[n]:.3g} a year, may be "
            f"too low by {missing[n]:.2g}{others}, from intensities {side} {level:.3g}{unit} "
            f"({1 / self.hazard(level):,.0f} years); "
            + (advice if level == self._levels[end] else "extend the hazard curve"),
        )

    def _gap_uncertainty(self, threshold: float) -> Floats:
        """For each gap between stripes, the rate that another line across it could change."""
        at_stripes = self._exceeded(self._levels)
        wide = at_stripes[:-1] > _WIDEST_GAP * at_stripes[1:]
        crosses = np.diff(self._fractiles >= threshold, axis=1)
        early, late = _possible_crossings(self._levels, self._fractiles, threshold)
        spread = np.abs(self._exceeded(early) - self._exceeded(late)) / 2
        return self._weights @ (crosses * spread) * wide

    def _question_gaps(self, limits: Floats, rates: Floats) -> None:
        for limit, rate in zip(limits, rates, strict=True):
            if (errors := self._gap_uncertainty(limit)).sum() > MOST_OPEN * rate:
                low, high = self._levels[np.argmax(errors) :][:2]
                warn(
                    "stripes-too-coarse",
                    f"the stripes are too far apart: the rate of {self._event(limit)}, {rate:.3g} "
                    f"a year, may be off by {errors.sum() / rate:.0%} or more, since it depends on "
                    f"what happens between the intensities {low:.3g} and {high:.3g}. Add stripes "
                    "there, so that each return period is at most three times the one before",
                )
                return

    def _event(self, limit: float) -> str:
        return "collapse" if limit == np.inf else f"{self.demand} reaching {limit:.3g}"

    def _summary(self) -> dict[str, object]:
        rarest, commonest = self._exceeded(self._levels[[-1, 0]])
        return {
            "demand": self.demand,
            "measure": self._runs.measure,
            "stripes": len(self._levels),
            "their annual rates": f"{commonest:.3g} to {rarest:.3g}",
            "rate of collapse within them": float(self._rates_at(np.inf)[0]),
        }


def _crossings(im: Floats, demands: Floats, threshold: float) -> Floats:
    """Where each fractile passes `threshold` in each interval; halfway in ln(im) to a collapse."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = np.diff(demands, axis=1)
        parts = np.clip(np.nan_to_num((threshold - demands[:, :-1]) / rises), 0, 1)
    return np.where(np.isfinite(rises), im[:-1] + parts * np.diff(im), np.sqrt(im[:-1] * im[1:]))


def _possible_crossings(im: Floats, demands: Floats, threshold: float) -> tuple[Floats, Floats]:
    """Two other estimates of each crossing's intensity, from the stripes below and above it.

    Each takes the demand to be in proportion to the intensity. A collapse has no such proportion,
    so it is put a quarter of the way from each stripe, in ln(im).
    """
    low, high = im[:-1], im[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        proportional = im * threshold / demands
    quarter, known = (high / low) ** 0.25, np.isfinite(proportional) & (proportional > 0)
    from_below = np.where(known[:, :-1], proportional[:, :-1], low * quarter)
    from_above = np.where(known[:, 1:], proportional[:, 1:], high / quarter)
    return np.clip(from_below, low, high), np.clip(from_above, low, high)


def _factor(measure: str, hazard: Hazard) -> float:
    """The factor from the runs' unit of intensity to the hazard's."""
    if hazard.measure:
        return measure_conversion(measure, hazard.measure)
    warn(
        "assumed-measure",
        f"the hazard curve has no measure, so it is assumed to be in {measure}; "
        "give it measure= when you make it",
    )
    return 1.0


def demand_hazard(runs: Demands, demand: str, hazard: Hazard) -> DemandHazard:
    """The rate of reaching each value d of `demand`: the integral of P(D >= d | a) |dH(a)|.

    P is counted at each stripe, where a collapse reaches every d. Between stripes each fractile of
    the demand is linear in the intensity, and turns to collapse halfway in ln(a). Intensities above
    the last stripe count as if at it, and those below the first do not count.

    Parameters
    ----------
    runs
        From `multiple_stripes`, or from `analyze` with levels.
    hazard
        In the runs' measure, in any unit, such as ``site.hazard(im)``.

    Returns
    -------
    DemandHazard
        A function from values of the demand, in its own unit, to annual rates of reaching them.

    Examples
    --------
    Here the drift reaches 0.01 at a PGA of 2 m/s², so its rate is the hazard's there.

    >>> import fragkit as fk
    >>> suite, levels = [fk.Record([0, 1, 0], 0.01), fk.Record([0, -2, 1], 0.01)], [1, 1.5, 2.5, 4]
    >>> runs = fk.analyze(lambda record: {"drift": record.pga / 200}, suite, "PGA", levels)
    >>> hazard = fk.Hazard([1, 2, 4], [0.01, 0.0025, 0.000625], "PGA [m/s2]")
    >>> round(fk.demand_hazard(runs, "drift", hazard)(0.01), 5)
    0.0025
    """
    checks.instance(runs, Demands, "runs must be Demands, as from multiple_stripes")
    checks.instance(hazard, Hazard, "expected a Hazard, such as site.hazard(im)")
    checks.one_of("demand", demand, runs.names)
    sizes = runs.im.value_counts()
    is_cloud = sizes.median() < 2 and runs.record.nunique() > 1
    if isinstance(runs, Traces) or is_cloud or len(sizes) < 2:
        raise InputError(
            "demand_hazard needs stripes: two or more levels, with several records at each. For a "
            "cloud or a traced IDA, fit a curve and use convolve"
        )
    if sizes.nunique() > 1:
        question_stopping(runs.im, ~runs.converged, runs.record)
    return DemandHazard(runs, demand, hazard)
