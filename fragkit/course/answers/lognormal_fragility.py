"""The answers of lesson 04."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from fragkit.course.answers.registry import Answer, Build, Judgment, exercise, trials_of
from fragkit.fitting.ida import fit_ida
from fragkit.fragility.curves import Lognormal


@exercise
def five_percent(curve: Lognormal) -> Answer:
    right = curve.quantile(0.05)
    slips = {
        "That is where the curve reaches 95%.": curve.quantile(0.95),
        "β is the standard deviation of the logarithm, so it acts through exp().": (
            curve.median * (1 + ndtri(0.05) * curve.beta)
        ),
    }
    return Answer(right, slips, "Safety depends on this low end, where we have few data.")


@exercise
def uncertain_limit(sigma: float, c: float) -> Answer:
    both = np.hypot(sigma, 0.3)
    slips = {
        "Independent dispersions combine by SRSS, not by a plain sum.": (sigma + 0.3) / c,
        "That is a dispersion of the EDP. Divide it by the slope c.": both,
        "The threshold is an EDP too. Combine the two before you divide by c.": np.hypot(
            sigma / c, 0.3
        ),
    }
    return Answer(both / c, slips, "fit_cloud does this when it is given beta_capacity.")


@exercise
def median_capacity(tests: list[float]) -> Answer:
    slips = {
        "That is the mean. The lognormal median is exp(mean of the logarithms).": np.mean(tests),
        "That is the middle test. The fitted median uses them all.": np.median(tests),
        "That is the mean of the logarithms. Take its exponential.": np.log(tests).mean(),
    }
    return Answer(fit_ida(tests).median, slips, "A lognormal's median is always below its mean.")


def _crossing(levels: list[float], peaks: list[float], limit: float, which: int = 0) -> float:
    """Where the line goes up through the limit: for the first time, or with -1 for the last."""
    upward = [n for n in range(1, len(peaks)) if peaks[n - 1] < limit <= peaks[n]]
    if not upward:
        return np.inf
    pair = slice(upward[which] - 1, upward[which] + 1)
    return float(np.interp(limit, peaks[pair], levels[pair]))


def _crossing_in_even_steps(levels: list[float], peaks: list[float], limit: float) -> float:
    below, part = divmod(_crossing(list(range(len(levels))), peaks, limit), 1)
    return np.inf if np.isnan(part) else levels[int(below)] + part * (levels[1] - levels[0])


def _random_line(rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    """An IDA curve on uneven levels, which rises on the whole and weaves."""
    levels = np.cumsum(rng.uniform(0.2, 3, size + 1))
    peaks = np.arange(1, size + 2) * np.r_[0.5, rng.uniform(0.3, 1.7, size)]
    limit, unit = rng.uniform(0.6, 1.1 * size + 1), 10 ** rng.uniform(-3, 1)
    return levels, peaks * unit, limit * unit


@exercise
def first_crossing() -> Build:
    levels = [2, 4, 6, 8, 10]
    cases = [
        (levels, [3, 6, 9, 12, 15], 10),
        (levels, [2, 5, 6, 9, 16], 6),
        (levels, [1, 2, 4, 5, 7], 10),
        (levels, [4, 8, 11, 9, 14], 10),
        (levels, [8, 12, 13, 15, 18], 10),
        (levels, [1, 2, 4, 7, 11], 10),
        ([1, 2, 5, 10], [2, 4, 12, 20], 10),
        (levels, [4, 12, 7, 9, 8], 10),
        (levels, [4, 12, 6, 8, 14], 10),
        (levels, [4, 10, 8, 9, 14], 10),
        (levels, [4, 4, 10, 10, 12], 10),
        (levels, [4, 9, 6, 14, 15], 10),
        ([1, 3], [5, 10], 10),
    ]
    slips: dict[str, Any] = {
        "This IDA curve never reaches the threshold. Return np.inf.": (
            lambda a, d, limit: a[-1] if max(d) < limit else _crossing(a, d, limit)
        ),
        "That is the first level that fails. Interpolate from the level before it.": (
            lambda a, d, limit: a[np.argmax(np.array(d) >= limit)]
        ),
        "This curve weaves, and that is a later crossing. The IM capacity is the first one.": (
            lambda a, d, limit: _crossing(a, d, limit, -1)
        ),
        "np.interp on a whole curve needs peaks that only rise. Use the two at the crossing.": (
            lambda a, d, limit: np.interp(limit, d, a) if max(d) >= limit else np.inf
        ),
        "Sorting the peaks makes another curve. Keep them in the order of their levels.": (
            lambda a, d, limit: np.interp(
                limit, np.sort(d), np.take(a, np.argsort(d)), right=np.inf
            )
        ),
        "This curve crosses between its first two levels. Check where your search starts.": (
            lambda a, d, limit: _crossing(a[1:], d[1:], limit)
        ),
        "This curve crosses between its last two levels. Check where your search ends.": (
            lambda a, d, limit: _crossing(a[:-1], d[:-1], limit)
        ),
        "These levels are not evenly spaced. Use the distance between the two at the crossing.": (
            _crossing_in_even_steps
        ),
        "This curve passes the threshold and then returns below it. That crossing still counts.": (
            lambda a, d, limit: np.inf if d[-1] < limit else _crossing(a, d, limit)
        ),
        "A peak that equals the threshold has reached it.": (
            lambda a, d, limit: _crossing(a, d, np.nextafter(limit, np.inf))
        ),
    }
    trials = trials_of("levels peaks threshold", cases, _random_line)
    return Build(_crossing, trials, slips, "runs.capacities does the same for every record.")


@exercise
def which_method() -> Judgment:
    reasons = {
        "a": "Almost all unscaled records are too weak to collapse the bridge, and a PSDM "
        "fitted to the runs that did not collapse says nothing about collapse.",
        "b": "Twelve records are a sample of only twelve. Each IM capacity would be precise, "
        "but their median and β would still be very uncertain.",
        "c": "MSA needs only the number of collapses, and it uses forty records. You can "
        "also choose each level after you have seen the result of the previous one.",
        "d": "One level gives one point, and a curve has two parameters. A steep curve and a "
        "flat one can pass through the same point, so β would be unknown.",
    }
    return Judgment("c", reasons)
