"""The two references that PDEM is set against, which both count the runs that have failed.

`monte_carlo` gives every run a fresh record and a random intensity. `first_passage` runs the same
records at every one of many intensities.
"""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from fragkit import _checks as checks
from fragkit._checks import Flags, Floats, Integers
from fragkit._display import Summarized
from fragkit.analysis.chunks import run_chunks
from fragkit.analysis.columns import Part, describe_runs, tabulate, warn_of_lost_runs
from fragkit.analysis.demands import Demands
from fragkit.analysis.limits import question_limits
from fragkit.analysis.runs import Chunk, split
from fragkit.density.batches import (
    Batch,
    demand_name,
    draw_members,
    frame_times,
    intensity_law,
    intensity_points,
    one_or_each,
    random_laws,
    run_batches,
)
from fragkit.density.points import Points
from fragkit.density.pulses import reliability
from fragkit.errors import InputError
from fragkit.fragility.curves import Tabulated
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Record, as_suite
from fragkit.structures.oscillators.population import Population
from fragkit.structures.structure import Structure
from fragkit.units import question_intensity

_RUNS_PER_CHUNK = 256  # The histories of those that fail are in memory together.
_PAPER_HALF_WIDTH = 0.15  # m/s² of PGA


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarloResult(Summarized):
    """The result of `monte_carlo` for one threshold.

    Attributes
    ----------
    threshold, measure, runs
        The limit in the demand's unit, the measure of the intensities, and the number of runs.
    time, reliability
        Instants in s, and the fraction R(t) of runs that have not yet reached the threshold.
    bins
        A row for each bin of intensity: its ``center``, the ``mean`` intensity of its ``runs``,
        their ``failures``, the ``probability`` with its ``lower`` and ``upper`` Clopper-Pearson
        limits, and whether it is ``empty``. An empty bin's probability is NaN, from 0 to 1.
    """

    threshold: float
    measure: str
    runs: int
    time: Floats
    reliability: Floats
    bins: pd.DataFrame

    @property
    def curve(self) -> Tabulated:
        """A curve through the bins that hold runs, each at its runs' mean intensity, in SI."""
        filled = self.bins[~self.bins["empty"]].drop_duplicates("mean")
        if len(filled) < 2:
            raise InputError(
                f"only {len(filled)} of the bins hold runs, and a curve needs 2; check that the "
                f"distribution of intensity, levels= and half_width= are all in {self.measure}"
            )
        return Tabulated(filled["mean"].to_numpy(), filled["probability"].to_numpy(), self.measure)

    def _summary(self) -> dict[str, object]:
        return {
            "runs": self.runs,
            "probability of failure": float(1 - self.reliability[-1]),
            "bins": len(self.bins),
            "empty bins": int(self.bins["empty"].sum()),
        }


def monte_carlo(
    structure: Structure | Population,
    suite: Record | Iterable[Record],
    intensity: Any,
    threshold: ArrayLike,
    *,
    seed: int,
    levels: ArrayLike | None = None,
    half_width: float | None = None,
    confidence: float = 0.9,
    im: str = "PGA",
    demand: str | None = None,
    executor: Executor | None = None,
    frames: int = 801,
    progress: bool = True,
) -> Any:
    """Run each record once at a random intensity, and count failures in bins of intensity.

    This is the reference of Dang, Le and Ray, section 4.2. Records are drawn, run and dropped a
    few at a time, so a suite from `boore` may hold millions.

    The curve places a bin at the mean intensity of its runs, since the density slopes across it.

    Parameters
    ----------
    structure, intensity, threshold, im, demand, frames
        As in `pdem`. A population gives each run a member drawn at random.
    seed
        The seed of the intensities and of the members.
    levels, half_width
        The bins' centers, and how far each reaches either way, in SI. By default the bins lie side
        by side from 0. For PGA the half width defaults to the paper's 0.15 m/s².
    confidence
        The level of each bin's interval.

    Returns
    -------
    A `MonteCarloResult`, with times in s and intensities in SI; a list of them for a list of
    thresholds.
    """
    suite, measure = as_suite(suite), parse_intensity(im)
    thresholds = checks.positives("threshold", threshold)
    confidence = checks.fraction("confidence", confidence)
    time = frame_times(suite, frames)
    members, quantiles = draw_members(structure, len(suite), seed)
    demand = demand_name(members, demand)
    felt = intensity_law(intensity).ppf(quantiles)
    centers, reach = _bin_layout(levels, half_width, felt.max(), measure)
    question_intensity(felt, measure.label)

    chunks = Batch(suite, members, felt).split(min(_RUNS_PER_CHUNK, members.runs_per_chunk))
    work = partial(_failure_times, measure, demand, thresholds)
    done = run_batches(work, chunks, executor, progress)
    peaks, failure_times = (np.hstack(side) for side in zip(*done, strict=True))
    warn_of_lost_runs(int(np.isinf(peaks).sum()), len(suite))
    question_limits(demand, thresholds, peaks, felt, measure.label)

    results = []
    for limit, failed_at in zip(thresholds.tolist(), failure_times, strict=True):
        surviving = 1 - _share_failed(failed_at, time)
        bins = _bins(felt, np.isfinite(failed_at), centers, reach, confidence)
        results.append(MonteCarloResult(limit, measure.label, len(suite), time, surviving, bins))
    return one_or_each(threshold, results)


def _bin_layout(
    levels: ArrayLike | None, half_width: float | None, highest: float, measure: IntensityMeasure
) -> tuple[Floats, float]:
    """The bins' centers, and how far each reaches either way."""
    if half_width is None and measure.kind != "PGA":
        raise InputError(f"give half_width=, the reach of each bin in {measure.label}")
    reach = _PAPER_HALF_WIDTH if half_width is None else checks.positive("half_width", half_width)
    if levels is not None:
        centers = checks.positives("levels", levels)
        question_intensity(centers, measure.label)
        return centers, reach
    if (count := highest / (2 * reach)) > 100_000:
        raise InputError(f"a half_width of {reach:g} makes {count:,.0f} bins; check its unit")
    return (2 * np.arange(int(count) + 1) + 1) * reach, reach


def _failure_times(
    measure: IntensityMeasure, demand: str, thresholds: Floats, batch: Batch
) -> tuple[Floats, Floats]:
    """Each run's peak, and when it first reached each threshold, as [threshold, run]."""
    records = batch.suite.packed()
    scales = measure.scales(records, batch.values[:, None])
    peaks, times = batch.members.first_passages(records, scales, demand, thresholds)
    return peaks[demand], times


def _bins(
    felt: Floats, failed: Flags, centers: Floats, reach: float, confidence: float
) -> pd.DataFrame:
    order = np.argsort(felt)
    first, last = np.searchsorted(felt[order], [centers - reach, centers + reach])

    def sum_in_each_bin(values: Floats | Flags) -> Floats:
        running = np.append(0, np.cumsum(values[order]))  # This serves bins that overlap, too.
        return running[last] - running[first]

    runs, failures = last - first, sum_in_each_bin(failed)
    with np.errstate(invalid="ignore"):  # An empty bin gives NaN.
        mean, probability = sum_in_each_bin(felt) / runs, failures / runs
    lower, upper = _clopper_pearson(failures, runs, confidence)
    return pd.DataFrame(
        {
            "center": centers,
            "mean": mean,
            "runs": runs,
            "failures": failures,
            "probability": probability,
            "lower": lower,
            "upper": upper,
            "empty": runs == 0,
        }
    )


def _clopper_pearson(k: Floats, n: Integers, confidence: float) -> tuple[Floats, Floats]:
    """The exact interval of a probability, from k failures in n runs."""
    tail = (1 - confidence) / 2
    lower = np.where(k > 0, betaincinv(np.maximum(k, 1), n - k + 1, tail), 0.0)
    upper = np.where(k < n, betaincinv(k + 1, np.maximum(n - k, 1), 1 - tail), 1.0)
    return lower, upper


@dataclass(frozen=True, eq=False, repr=False)
class PassageResult(Summarized):
    """The result of `first_passage` for one threshold.

    Attributes
    ----------
    threshold, demand
        The limit, in the demand's unit, and the demand's name.
    time, reliability
        Instants in s, and R(t), the probability of not having reached the threshold by each.
    levels, probabilities
        The intensities in SI, and the probability that each stands for.
    surface, curve
        F[level, time], the fraction of the records that have failed, and its last value at each
        level.
    demands
        The peaks of the runs, for other fits to use.
    """

    threshold: float
    demand: str
    time: Floats
    levels: Floats
    probabilities: Floats
    reliability: Floats
    surface: Floats
    curve: Tabulated
    demands: Demands

    def _summary(self) -> dict[str, object]:
        return {
            f"limit on {self.demand}": self.threshold,
            "runs": len(self.demands),
            "probability of failure": float(1 - self.reliability[-1]),
        }


def first_passage(
    structure: Structure,
    suite: Record | Iterable[Record],
    intensity: Any,
    threshold: ArrayLike,
    points: int | Points = 200,
    *,
    im: str = "PGA",
    demand: str | None = None,
    executor: Executor | None = None,
    frames: int = 801,
    progress: bool = True,
) -> Any:
    """The reliability, fragility surface and curve, by counting when each run first fails.

    Every record is run at every one of `points` intensities. When a fixed set of records and the
    intensity are all that is random, this is what Monte Carlo tends to, at a fraction of its runs.
    The arguments are those of `pdem`.

    Returns
    -------
    A `PassageResult`, with times in s and intensities in SI; a list of them for a list of
    thresholds.

    Examples
    --------
    A sudden, steady push a swings an undamped oscillator to 2 a / omega², here 0.05 a:

    >>> import fragkit as fk
    >>> from scipy import stats
    >>> push, levels = fk.Record([1.0] * 100, 0.01), fk.Points([1, 2], [0.7, 0.3])
    >>> result = fk.first_passage(fk.Linear(1, 0), push, stats.lognorm(0.4), 0.075, levels)
    >>> result.curve.probability.round(3).tolist(), float(result.reliability[-1].round(3))
    ([0.0, 1.0], 0.7)
    """
    if random_laws(structure):
        raise InputError("first_passage takes one structure; give a Population to monte_carlo")
    suite, measure = as_suite(suite), parse_intensity(im)
    demand = demand_name(structure, demand)
    ladder = intensity_points(intensity, points, measure.label)
    levels, thresholds = ladder.values, checks.positives("threshold", threshold)
    time = frame_times(suite, frames)

    chunks = list(split(suite, levels, min(structure.runs_per_chunk, _RUNS_PER_CHUNK)))
    done = run_chunks(
        partial(_run_chunk, structure, measure, demand, thresholds),
        chunks,
        [len(chunk.rows) for chunk in chunks],
        executor=executor,
        threaded=True,
        progress=progress,
    )
    parts, failure_times = zip(*done, strict=True)
    demands = tabulate(np.arange(len(suite)).repeat(len(levels)), parts, measure.label)
    question_limits(demand, thresholds, demands[demand], levels, measure.label)

    results = []
    for limit, failed_at in zip(thresholds.tolist(), np.hstack(failure_times), strict=True):
        by_level = failed_at.reshape(len(suite), len(levels)).T
        surface = np.array([_share_failed(times, time) for times in by_level])  # F(a, t)
        result = PassageResult(
            threshold=limit,
            demand=demand,
            time=time,
            levels=levels,
            probabilities=ladder.probabilities,
            reliability=reliability(ladder.probabilities, surface),
            surface=surface,
            curve=Tabulated(levels, surface[:, -1], measure.label),
            demands=demands,
        )
        results.append(result)
    return one_or_each(threshold, results)


def _run_chunk(
    structure: Structure, measure: IntensityMeasure, demand: str, thresholds: Floats, chunk: Chunk
) -> tuple[Part, Floats]:
    """The runs, and when each first reached each threshold, as [threshold, run]."""
    records, levels = chunk.suite.packed(), np.asarray(chunk.levels)
    scales = measure.scales(records, levels)
    peaks, times = structure.first_passages(records, scales, demand, thresholds)
    return (describe_runs(records, scales, levels, measure.label), peaks), times


def _share_failed(failed_at: Floats, time: Floats) -> Floats:
    """The fraction of runs that have failed by each `time`. One that survives fails at infinity."""
    # A run that is lost in its last step has still failed by the last frame.
    failures = np.minimum(failed_at[np.isfinite(failed_at)], time[-1])
    return np.searchsorted(np.sort(failures), time, side="right") / len(failed_at)
