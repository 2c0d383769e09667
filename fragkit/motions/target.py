"""A spectrum to aim at, and the records of a suite that come closest to it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._bundle import DATA
from fragkit._checks import Floats, Integers
from fragkit._display import Summarized
from fragkit.errors import InputError
from fragkit.motions.matching import draw_epsilons, match_scatter
from fragkit.motions.records import STRONGEST_PGA, Record, Suite, as_suite, question_acceleration
from fragkit.motions.spectra import LONGEST_PERIOD, spectrum

USUAL_SCALE = 10.0  # Assumed: a record that is scaled up by more is unlike motions so strong.


class TargetOrdinates(NamedTuple):
    """A target's median, m/s², and beta at the periods to match, and its median at the anchors."""

    median: Floats
    beta: Floats
    anchored: Floats


@dataclass(frozen=True, eq=False, repr=False)
class TargetSpectrum(Summarized):
    """A median response spectrum at 5% damping, log-log between its points.

    Parameters
    ----------
    periods, psa
        The points, in s and m/s². The first period must be 0, where `psa` is the PGA. From there
        to the second, the spectrum is a straight line.
    beta
        The variability of records of one PGA about it, as the deviation of ln(psa): one value, or
        one for each period. It is 0 at a period of 0, whatever is given.

    Examples
    --------
    >>> import fragkit as fk
    >>> target = fk.TargetSpectrum(periods=[0, 0.2, 2], psa=[2, 5, 0.5])
    >>> target.pga, round(float(target(1.0)), 2)  # From 0.2 s on, it falls as 1 / T.
    (2.0, 1.0)
    """

    periods: Floats
    psa: Floats
    beta: Any = 0.0
    is_conditional: ClassVar[bool] = False  # Whether it is a site's conditional spectrum.

    def __post_init__(self) -> None:
        periods, psa = checks.vector("periods", self.periods), checks.positives("psa", self.psa)
        checks.same_length(periods=periods, psa=psa)
        beta = checks.one_or_each("beta", self.beta, len(periods))
        # A mixture of very unlike earthquakes can vary more than any target that is typed in.
        possible = (beta >= 0) & ((beta <= 2) | self.is_conditional)
        checks.require(possible, "beta", beta, "be from 0 to 2")
        order = checks.ascending("periods", periods)
        if periods.min() != 0 or len(periods) < 2:
            raise InputError("a target needs a period of 0, for its PGA, and longer ones after it")
        if not self.conditioning_periods.any():
            beta[order[0]] = 0.0
        checks.store(self, periods=periods[order], psa=psa[order], beta=beta[order])
        checks.question_time("periods", periods, LONGEST_PERIOD)
        highest = np.where(periods == 0, 1, 3) * STRONGEST_PGA
        worst = int(np.argmax(psa / highest))
        question_acceleration(f"psa[{worst}]", psa[worst], highest[worst])

    @property
    def pga(self) -> float:
        """The value at a period of 0, m/s²."""
        return float(self.psa[0])

    @property
    def conditioning_periods(self) -> Floats:
        """The periods, s, at which the records that `beta` describes all agree: 0, for the PGA."""
        return np.zeros(1)

    def __call__(self, periods: ArrayLike, deviations: Any = 0.0) -> Any:
        """The pseudo-acceleration, m/s², at `deviations` times `beta` above the median."""
        at, last = checks.floats("periods", periods), self.periods[-1]
        inside = (at >= 0) & (at <= last * (1 + 1e-9))
        checks.require(inside, "periods", at, f"lie within the target, from 0 to {last:g} s")
        x, y = np.log(self.periods[1:]), np.log(self.psa[1:])
        curved = np.exp(np.interp(np.log(np.maximum(at, self.periods[1])), x, y))
        median = np.where(at < self.periods[1], np.interp(at, self.periods, self.psa), curved)
        return median * np.exp(deviations * np.interp(at, self.periods, self.beta))

    def aim(self, periods: Floats, anchors: Floats) -> TargetOrdinates:
        """The target's ordinates: those to match at `periods`, and to scale to at `anchors`, s."""
        return TargetOrdinates(
            self(periods), np.interp(periods, self.periods, self.beta), self(anchors)
        )

    def scaled(self, factor: float) -> TargetSpectrum:
        """A target of the same shape, with its accelerations multiplied by `factor`."""
        with checks.unquestioned():
            return replace(self, psa=self.psa * checks.positive("factor", factor))

    def _summary(self) -> dict[str, object]:
        return {
            "PGA [m/s2]": self.pga,
            "peak [m/s2]": float(self.psa.max()),
            "longest period [s]": float(self.periods[-1]),
            "largest beta": float(self.beta.max()),
        }


def default_target(target: TargetSpectrum | None, pga: float) -> TargetSpectrum:
    """`target`, or else the assumed spectrum of a rock site, scaled to `pga`."""
    if target is None:
        table = pd.read_csv(DATA / "wall_spectrum.csv", comment="#")
        target = TargetSpectrum(*table.to_numpy().T)
    require_target(target)
    return target.scaled(pga / target.pga)


def require_target(target: object) -> None:
    checks.instance(target, TargetSpectrum, "expected an fk.TargetSpectrum")


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The result of `select_records`, the closest to the target's median first.

    Attributes
    ----------
    suite
        The chosen records, scaled.
    positions, factors
        Where each record stood in the pool, and what it was multiplied by.
    misfits
        For each record, the root mean square of ln(its spectrum / the target).
    match
        A row for each period: the ``target median`` in m/s² and the ``target beta``, and the
        ``median`` (a geometric mean) and ``beta`` of the chosen records.
    """

    suite: Suite
    positions: Integers
    factors: Floats
    misfits: Floats
    match: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """A row for each chosen record: its name, position, scale factor and misfit."""
        names = [record.name for record in self.suite]
        columns = {"position": self.positions, "factor": self.factors, "misfit": self.misfits}
        return pd.DataFrame({"name": names, **columns})

    @property
    def median_error(self) -> float:
        """The largest of |ln(the records' median / the target's)| over the periods."""
        return float(np.abs(np.log(self.match["median"] / self.match["target median"])).max())

    @property
    def beta_error(self) -> float:
        """The largest gap between the records' deviation of ln(SA) and the target's beta."""
        return float((self.match["beta"] - self.match["target beta"]).abs().max())

    @property
    def shortfall(self) -> str:
        """How far the records fall short of the target, in words."""
        ratios = self.match["median"] / self.match["target median"]
        period = np.log(ratios).abs().idxmax()
        ratio = ratios[period].max()
        words = (
            f"At worst, the median of the {len(self.suite)} records is {abs(ratio - 1):.0%} "
            f"{'above' if ratio > 1 else 'below'} the target (at {period:.2g} s)"
        )
        if self.match["target beta"].any():
            worst = self.match.iloc[np.argmax(abs(self.match["beta"] - self.match["target beta"]))]
            words += (
                f", and their dispersion is {worst['beta']:.2f} where {worst['target beta']:.2f} "
                f"is wanted (at {worst.name:.2g} s)"
            )
        return f"{words}. They are scaled by {self.factors.min():.2g} to {self.factors.max():.3g}."

    def __repr__(self) -> str:
        return f"{self.table!r}\n{self.shortfall}"

    def _repr_html_(self) -> str:
        table = self.table.to_html(max_rows=8, float_format="{:.3g}".format)
        return f"{table}<p>{self.shortfall}</p>"


class Candidates:
    """A pool with its spectra, which are worked out once for any number of selections.

    A record is scaled to meet the target in the geometric mean over `anchors` or, if there are
    none, over `periods`.
    """

    def __init__(self, pool: Suite, periods: Floats, anchors: Floats) -> None:
        self.pool, self.periods, self.anchors = pool, periods, anchors
        at = np.append(periods, anchors)
        with checks.unquestioned():  # The periods lie within the target's.
            self._psa = np.array([spectrum(record, at).psa for record in pool])
        weakest = self._psa.min(axis=1)
        checks.require(weakest > 0, "the spectrum of pool", weakest, "be above 0")

    def select(
        self,
        aim: TargetOrdinates,
        count: int,
        max_scale: float | None,
        rng: np.random.Generator | None,
    ) -> Selection:
        """The `count` records nearest the median or, given `rng`, those that match beta too."""
        excess = np.log(self._psa / np.append(aim.median, aim.anchored))
        excess, anchored = np.hsplit(excess, [len(self.periods)])
        shift = (anchored if anchored.size else excess).mean(axis=1)
        residuals, factors = excess - shift[:, None], np.exp(-shift)
        misfits = np.sqrt(np.mean(residuals**2, axis=1))

        chosen = _allowed(factors, count, max_scale)
        if rng is not None:
            epsilons = draw_epsilons(self.periods, self.anchors, count, rng)
            chosen = chosen[match_scatter(residuals[chosen], aim.beta, epsilons)]
        chosen = chosen[np.argsort(misfits[chosen], kind="stable")[:count]]

        columns = {
            "target median": aim.median,
            "median": aim.median * np.exp(residuals[chosen].mean(axis=0)),
            "target beta": aim.beta,
            "beta": residuals[chosen].std(axis=0, ddof=min(count - 1, 1)),
        }
        match = pd.DataFrame(columns, pd.Index(self.periods, name="period [s]"))
        suite = Suite(self.pool[int(n)].scaled(factors[n]) for n in chosen)
        return Selection(suite, chosen, factors[chosen], misfits[chosen], match)


def _allowed(factors: Floats, count: int, max_scale: float | None) -> Integers:
    """The records that need no factor above `max_scale`. None is 10, or more if it has to be."""
    if count > len(factors):
        raise InputError(f"cannot choose {count} records from a pool of {len(factors)}")
    needed = np.sort(factors)[count - 1]
    bound = max(USUAL_SCALE, needed) if max_scale is None else max_scale
    if needed > bound:
        raise InputError(
            f"only {np.sum(factors <= bound)} of the pool's {len(factors)} records reach the "
            f"target with a factor of at most {bound:g}, and {count} of them need up to "
            f"{needed:.3g}; raise max_scale, ask for fewer records, or add stronger ones"
        )
    return np.flatnonzero(factors <= bound)


def select_records(
    pool: Iterable[Record],
    target: TargetSpectrum,
    periods: ArrayLike,
    count: int = 20,
    *,
    anchor: float | None = None,
    scatter: bool | None = None,
    max_scale: float | None = None,
    seed: int = 0,
) -> Selection:
    """The `count` records whose scaled spectra lie closest to `target` at `periods` (s).

    The distance is the mean square of ln(spectrum / target). The result's `shortfall` says how
    far from the target the pool has left them.

    Parameters
    ----------
    anchor
        The period at which each record is scaled to meet the target. If the study will scale the
        records by PGA, use 0: then they are judged as they will be run. By default a conditional
        spectrum is met in its own measure, and another target at 0 if `scatter` is matched, or
        else where the distance is least.
    scatter
        Whether the set must match the target's `beta` too; by default, for a conditional spectrum
        only. Spectra are drawn from the target with `seed`, the nearest record is taken for each,
        and records are swapped while the errors in mean and deviation fall. After Baker and Lee,
        "An improved algorithm for selecting ground motions to match a conditional spectrum".
    max_scale
        No record is taken that needs a larger factor. Without it, a factor above 10 or below 1/50
        gives a warning; and where `scatter` is matched, those above 10 are the last resort.

    Returns
    -------
    Selection
        The chosen records as a `suite`, scaled and in m/s², with their `positions` in the pool,
        their scale `factors`, and how well they `match`.
    """
    require_target(target)
    pool, at = as_suite(pool), checks.positives("periods", periods)
    count, rng = checks.whole("count", count, 1), checks.generator(seed)
    conditional = target.is_conditional
    scatter = conditional if scatter is None else bool(checks.flags("scatter", scatter).all())
    if anchor is not None:
        anchors = np.array([checks.number("anchor", anchor, 0)])
    else:
        anchors = target.conditioning_periods if scatter or conditional else np.empty(0)
    if max_scale is not None:
        max_scale = checks.positive("max_scale", max_scale)
    bound = np.inf if max_scale is None and not scatter else max_scale
    aim = target.aim(at, anchors)
    selection = Candidates(pool, at, anchors).select(aim, count, bound, rng if scatter else None)
    # A frequent level at a site may well be a fiftieth of a strong record's.
    _question_scaling(selection, 0.0 if conditional else 1 / 50, max_scale or USUAL_SCALE)
    return selection


def _question_scaling(selection: Selection, low: float, high: float) -> None:
    """Warn if a chosen record's scale factor is below `low` or above `high`."""
    chosen, factors = selection.suite, selection.factors
    worst = int(np.argmax(np.maximum(factors / high, low / factors)))
    advice = (
        "A record scaled so far is no longer like the motions of that strength. Check that the "
        "target and the pool are both in m/s², not g or gal, or choose from records nearer to it."
    )
    name = f"the scale factor of the record {chosen[worst].name!r}"
    checks.question(name, factors[worst], "", low, high, advice=advice)
