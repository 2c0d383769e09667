"""A fragility curve from few nonlinear runs, and the cheap linear responses of many records."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.analysis.chunks import run_chunks
from fragkit.analysis.columns import warn_of_lost_runs
from fragkit.errors import InputError, warn
from fragkit.fragility.curves import Tabulated
from fragkit.methods.arguments import as_population, demand_name, one_or_each, uniform_draws
from fragkit.motions.intensity import IntensityMeasure, parse_intensity
from fragkit.motions.records import Record, Suite, as_suite
from fragkit.structures.linear import Linear
from fragkit.structures.oscillator import Oscillator
from fragkit.structures.population import Population

# The linear oscillators, as (period / the structure's, damping). Yielding adds to both.
_PROBES = ((1, 0.01), (1, 0.1), (1.5, 0.1), (2, 0.2), (3, 0.2))
_RECORDS_PER_CHUNK = 256
_FEWEST_RUNS = 100


def surrogate_curve(
    structure: Oscillator | Population,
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

    ln(demand) is regressed on ln(level) and on the peaks of five linear oscillators, which are
    known for the whole pool. That predicts every record at every level. The regression's own
    errors, taken from runs with similar predictions, turn each prediction into a probability, and
    the curve is their mean. Neither the curve nor the errors are assumed to be lognormal.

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
        Of the records that are run, and of the members.

    Returns
    -------
    A `Tabulated` curve, or a list of them.
    """
    population, pool, measure = as_population(structure), as_suite(pool), parse_intensity(im)
    levels, thresholds = (
        checks.positives("levels", levels),
        checks.positives("threshold", threshold),
    )
    levels, runs = (
        levels[checks.ascending("levels", levels)],
        checks.whole("runs", runs, _FEWEST_RUNS),
    )
    if len(pool) < runs or not 3 <= len(levels) <= runs:
        raise InputError(
            f"{runs} runs need a pool of at least as many records, and from 3 to {runs} levels; "
            f"there are {len(pool)} records and {len(levels)} levels"
        )
    draws = uniform_draws(seed, (len(pool), 1 + len(population.laws)))
    members, chosen = population._at(draws[:, 1:]), np.argsort(draws[:, 0])[:runs]
    run_at = np.full(len(pool), np.nan)
    run_at[chosen] = np.resize(levels, runs)
    spans = [
        slice(first, first + _RECORDS_PER_CHUNK)
        for first in range(0, len(pool), _RECORDS_PER_CHUNK)
    ]
    parts = run_chunks(
        partial(_respond, measure, demand_name(population, demand)),
        [(pool[span], members._rows(span), run_at[span]) for span in spans],
        [len(run_at[span]) for span in spans],
        executor=executor,
        threaded=True,
        progress=progress,
    )
    linear, peaks = (np.concatenate(side) for side in zip(*parts, strict=True))
    warn_of_lost_runs(int(np.isinf(peaks).sum()), runs)
    traits = np.column_stack(
        [linear, *(_scaled(getattr(members, name)) for name in population.laws)]
    )
    traits, x = traits - traits.mean(axis=0), np.log(levels).mean()
    terms = _terms(traits[chosen], np.log(run_at[chosen]) - x)
    weights, held_out, errors = _regress(terms, peaks[chosen])
    predicted = np.array(
        [_terms(traits, np.full(len(pool), a - x)) @ weights for a in np.log(levels)]
    )
    curves = []
    for limit in thresholds:
        if (failures := int(np.sum(peaks[chosen] >= limit))) in (0, runs):
            warn(f"{failures} of {runs} runs reach {limit:g}, so the curve extrapolates")
        chances = _chances(predicted, held_out, errors, np.log(limit))
        curves.append(Tabulated(levels, np.clip(chances.mean(axis=1), 0, 1), measure.label))
    return one_or_each(threshold, curves)


def _respond(
    measure: IntensityMeasure, demand: str, chunk: tuple[Suite, Oscillator, Floats]
) -> tuple[Floats, Floats]:
    """ln(linear peaks) of each record at an intensity of 1, and the demand of those run."""
    suite, members, run_at = chunk
    records = suite._packed()
    unit, peaks = measure.scales(records, np.ones(1)), np.full(len(suite), np.nan)
    periods = members.period * np.ones(len(suite))
    probes = [Linear(1, zeta)._varied({"period": ratio * periods}) for ratio, zeta in _PROBES]
    linear = np.log([probe._demands(records, unit)["displacement"] for probe in probes]).T
    if len(run := np.flatnonzero(np.isfinite(run_at))):
        scales = unit[run] * run_at[run, None] ** (1 / measure.power)
        peaks[run] = members._rows(run)._demands(records.take(run), scales)[demand]
    return linear, peaks


def _scaled(parameter: Floats) -> Floats:
    return np.log(parameter) if parameter.min() > 0 else parameter


def _terms(traits: Floats, x: Floats) -> Floats:
    """A cubic in x = ln(level), and each trait with a weight that may change along x."""
    return np.column_stack([np.vander(x, 4), traits, traits * x[:, None]])


def _regress(terms: Floats, peaks: Floats) -> tuple[Floats, Floats, Floats]:
    """The weights; then each run's prediction and error, as if it had been left out of the fit.

    A run that collapsed or never moved takes no part in the fit, and has an infinite error.
    """
    with np.errstate(divide="ignore"):
        y = np.log(peaks)
    usable = np.isfinite(y)
    if usable.sum() < 2 * terms.shape[1]:
        raise InputError(
            f"only {usable.sum()} runs have a demand that is finite and above 0; move the levels"
        )
    inverse = np.linalg.pinv(terms[usable], rcond=1e-9)
    weights = inverse @ y[usable]
    leverage, predicted = np.sum(terms[usable] * inverse.T, axis=1), terms @ weights
    predicted[usable] = y[usable] - (y - predicted)[usable] / np.maximum(1 - leverage, 0.01)
    return weights, predicted, y - predicted


def _chances(predicted: Floats, held_out: Floats, errors: Floats, limit: float) -> Floats:
    """For each prediction, the share of the nearest runs' errors that would carry it to `limit`."""
    grid = np.linspace(predicted.min(), predicted.max(), 2000)
    order, nearest = np.argsort(held_out), len(errors) // 4
    first = np.searchsorted(held_out[order], grid) - nearest // 2
    # Near the ends the window shrinks, so that it stays on runs like the prediction.
    windows = (errors[order[max(start, 0) : max(start + nearest, 1)]] for start in first)
    shares = [np.mean(at + window >= limit) for at, window in zip(grid, windows, strict=True)]
    return np.interp(predicted, grid, shares)
