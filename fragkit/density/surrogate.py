"""A fragility curve from few nonlinear runs, and the cheap linear responses of many records."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.columns import warn_of_lost_runs
from fragkit.analysis.limits import unit_slip
from fragkit.density.batches import (
    Batch,
    demand_name,
    draw_members,
    one_or_each,
    random_laws,
    run_batches,
)
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Tabulated
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Record, as_suite
from fragkit.structures.oscillators.linear import Linear
from fragkit.structures.oscillators.population import Population
from fragkit.structures.structure import Structure
from fragkit.units import question_intensity

# The linear oscillators, as (period / the structure's, damping). Yielding adds to both.
_OSCILLATORS = ((1, 0.01), (1, 0.1), (1.5, 0.1), (2, 0.2), (3, 0.2))
_RECORDS_PER_CHUNK = 256
_FEWEST_RUNS = 100
_NEAR = 0.15  # The fraction of the runs that count as near the limit.


def surrogate_curve(
    structure: Structure | Population,
    pool: Record | Iterable[Record],
    levels: ArrayLike,
    threshold: ArrayLike,
    runs: int = 600,
    *,
    seed: int = 0,
    im: str = "PGA",
    demand: str | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Any:
    """A tabulated curve that spends `runs` nonlinear runs on as many different records.

    ln(demand) is regressed on ln(level) and on the peaks of five linear oscillators, with most
    weight on runs near the threshold. The linear peaks are known for the whole pool, so this
    predicts every record at every level. The regression's own errors, taken from runs with similar
    predictions, turn each prediction into a probability, and the curve is their mean. Neither the
    curve nor the errors are assumed to be lognormal.

    The weights are Gaussian, and take in the 15% of the runs that are nearest the threshold. The
    errors are the leave-one-out ones of the nearest quarter. Runs that collapse or never move enter
    by isotonic regression on the prediction. These settings were chosen by trial, on the two
    oscillators of Dang, Le and Ray and five other cases.

    Parameters
    ----------
    structure, threshold, im, demand
        As in `pdem`. A population gives each record of the pool a member drawn at random.
    pool
        At least `runs` records; several thousand are best.
    levels
        The intensities of the curve, in SI. The runs are shared out evenly among them.
    runs
        At least 100.
    seed
        The seed that picks the records to run, and the members.

    Returns
    -------
    A `Tabulated` curve at `levels`, in SI; a list of them for a list of thresholds.
    """
    laws, pool, measure = random_laws(structure), as_suite(pool), parse_intensity(im)
    levels = checks.positives("levels", levels)
    levels = levels[checks.ascending("levels", levels)]
    thresholds = checks.positives("threshold", threshold)
    runs = checks.whole("runs", runs, _FEWEST_RUNS)
    _require_enough(len(pool), len(levels), runs)
    question_intensity(levels, measure.label)
    members, draws = draw_members(structure, len(pool), seed)
    demand = demand_name(members, demand)
    chosen = np.argsort(draws)[:runs]
    run_at = np.full(len(pool), np.nan)  # The others get only their linear responses.
    run_at[chosen] = np.resize(levels, runs)

    chunks = Batch(pool, members, run_at).split(_RECORDS_PER_CHUNK)
    done = run_batches(partial(_respond, measure, demand), chunks, executor, progress)
    linear, peaks = (np.concatenate(side) for side in zip(*done, strict=True))
    features = np.column_stack([linear, *(_scaled(getattr(members, name)) for name in laws)])
    peaks = peaks[chosen]
    warn_of_lost_runs(int(np.isinf(peaks).sum()), runs)

    curves = []
    for limit in thresholds:
        chance = _learn(_terms(run_at[chosen], features[chosen]), peaks, limit)
        _warn_of_doubts(peaks, limit, unit_slip(demand, limit, peaks, levels, measure.label))
        probability = [chance(_terms(level, features)).mean() for level in levels]
        curves.append(Tabulated(levels, np.array(probability), measure.label))
    return one_or_each(threshold, curves)


def _require_enough(records: int, levels: int, runs: int) -> None:
    if records < _FEWEST_RUNS:
        raise InputError(
            f"a pool of {records} records is too small to learn from; run them all at every "
            "level instead, with analyze or pdem"
        )
    if records < runs or not 3 <= levels <= runs:
        raise InputError(
            f"{runs} runs need a pool of at least as many records, and from 3 to {runs} levels; "
            f"there are {records} records and {levels} levels"
        )


def _warn_of_doubts(peaks: Floats, limit: float, slip: str) -> None:
    failures = int(np.sum(peaks >= limit))
    extrapolates = f"{failures} of {len(peaks)} runs reach {limit:g}, so the curve extrapolates"
    all_alike = failures in (0, len(peaks))
    if slip:
        warn("unlikely-limit", f"{extrapolates}; {slip}" if all_alike else slip)
    elif all_alike:
        warn("surrogate-extrapolates", extrapolates)


def _respond(measure: IntensityMeasure, demand: str, batch: Batch) -> tuple[Floats, Floats]:
    """ln(linear peaks) of each record at an intensity of 1, and the demand of those run."""
    suite, members, run_at = batch
    records = suite.packed()
    to_one = measure.scales(records, np.ones(1))
    periods = members.period * np.ones(len(suite))
    elastic = [Linear(1, zeta).varied({"period": ratio * periods}) for ratio, zeta in _OSCILLATORS]
    linear = np.log([each.peak_demands(records, to_one)["displacement"] for each in elastic]).T
    peaks = np.full(len(suite), np.nan)
    if len(run := np.flatnonzero(np.isfinite(run_at))):
        scales = to_one[run] * run_at[run, None] ** (1 / measure.power)
        peaks[run] = members.for_records(run).peak_demands(records.take(run), scales)[demand]
    return linear, peaks


def _terms(level: Floats | float, features: Floats) -> Floats:
    """What ln(demand) is regressed on, for each record: a constant, ln(level) and its features."""
    ones = np.ones(len(features))
    return np.column_stack([ones, np.log(level) * ones, features])


def _scaled(parameter: Floats) -> Floats:
    """A random parameter of the structure, as a feature of the regression."""
    return np.log(parameter) if parameter.min() > 0 else parameter


def _learn(terms: Floats, peaks: Floats, limit: float) -> Callable[[Floats], Floats]:
    """From the runs, the probability that a record with any given terms reaches `limit`."""
    with np.errstate(divide="ignore"):
        y, target = np.log(peaks), np.log(limit)
    usable = np.isfinite(y)  # The others collapsed, or never moved.
    if usable.sum() < 5 * terms.shape[1]:
        raise InputError(
            f"only {usable.sum()} runs have a demand that is finite and above 0; move the levels"
        )
    # A plane is right only locally, so fit it again to the runs that come near the limit.
    distance = np.abs(_regress(terms, y, 1.0 * usable)[1] - target)
    near = np.quantile(distance[usable], _NEAR)
    plane, predicted = _regress(terms, y, usable * np.exp(-((distance / near) ** 2) / 2))
    order = np.argsort(predicted)
    y, predicted, usable = y[order], predicted[order], usable[order]
    grid = np.union1d(np.linspace(predicted[0], predicted[-1], 2000), predicted)
    # The chances of a collapse, of no motion at all, and of any other run reaching the limit.
    collapses = np.interp(grid, predicted, isotonic_regression(y == np.inf).x)
    rests = np.interp(grid, predicted, isotonic_regression(y == -np.inf, increasing=False).x)
    reaches = _reaching(grid, predicted[usable], y[usable], target)
    chance = np.minimum(collapses + np.maximum(1 - collapses - rests, 0) * reaches, 1)
    return lambda others: np.interp(others @ plane, grid, chance)


def _regress(terms: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The plane of weighted least squares, and each run's prediction with that run left out."""
    root, y = np.sqrt(weights), np.where(weights > 0, y, 0)
    inverse = np.linalg.pinv(terms * root[:, None], rcond=1e-9) * root
    plane, leverage = inverse @ y, np.sum(terms * inverse.T, axis=1)
    return plane, y - (y - terms @ plane) / np.maximum(1 - leverage, 0.01)


def _reaching(grid: Floats, predicted: Floats, y: Floats, target: float) -> Floats:
    """At each prediction, the fraction of nearby runs' errors that would take it to `target`."""
    errors, size = y - predicted, max(30, len(y) // 4)
    first = np.clip(np.searchsorted(predicted, grid) - size // 2, 0, len(y) - size)
    return np.array(
        [np.mean(at + errors[k : k + size] >= target) for at, k in zip(grid, first, strict=True)]
    )
