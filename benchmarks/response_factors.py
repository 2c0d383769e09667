"""The response-factor method beside Monte Carlo, on the shear-wall building and its variants.

Run as: python benchmarks/response_factors.py [SEEDS] [FOLDER]

The simulations take most of a first run. With a FOLDER they are kept there for the next; empty it
after a change to the designs or to the mechanics.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.stats import gmean
from timing import row
from wall_designs import DESIGNS, simulate

import fragkit as fk
from fragkit.studies.response_factors import ResponseFactors
from fragkit.studies.wall_simulation import FailureCounts

SAMPLES = 150  # At each of three levels, which gives a median to about 2%.


def simulation(name: str, folder: Path | None) -> FailureCounts:
    if folder is None:
        return simulate(DESIGNS[name], SAMPLES)
    if not (file := folder / f"{name}.npz").exists():
        counts = simulate(DESIGNS[name], SAMPLES)
        folder.mkdir(parents=True, exist_ok=True)
        np.savez(file, **{key: value for key, value in vars(counts).items() if key[0] != "_"})
    return FailureCounts(**np.load(file), _building=DESIGNS[name]["building"])


def part_errors(
    results: list[ResponseFactors], counts: FailureCounts, beta: float, first_wall: bool
) -> str:
    """The range of the errors in the medians of the stories, or of their first walls.

    A part seldom fails at the building's levels, so its counts are fitted with the building's
    beta, and it is left out if it failed in under 5% of the runs.
    """
    errors = []
    medians = [each.table.groupby("story")["median"] for each in results]
    ours = gmean([each.min() if first_wall else each.max() for each in medians])
    for story, median in enumerate(ours, 1):
        failures = counts.stripes(story, first_wall=first_wall)[1].sum()
        if failures >= 0.05 * SAMPLES * len(counts.levels):
            errors.append(median / median_that_gives(failures, counts.levels, beta) - 1)
    return f"{min(errors):+.0%} to {max(errors):+.0%}"


def median_that_gives(failures: int, levels: np.ndarray, beta: float) -> float:
    return brentq(lambda a: SAMPLES * fk.Lognormal(a, beta)(levels).sum() - failures, 0.1, 1000)


def compare(name: str, seeds: int, folder: Path | None) -> None:
    counts = simulation(name, folder)
    fit, start = fk.fit_stripes(*counts.stripes()), time.process_time()
    results = [fk.response_factors(**DESIGNS[name], seed=seed) for seed in range(seeds)]
    seconds = (time.process_time() - start) / seeds
    curves = [each.combined(1.0, 0.5) for each in results]
    errors = np.array([curve.median for curve in curves]) / fit.median - 1
    beta = np.mean([np.log(curve.median / curve.quantile(0.1587)) for curve in curves])
    row(
        name,
        fit.median,
        f"{errors.mean():+.0%}",
        f"{max(errors, key=abs):+.0%}",
        f"{beta:.2f}, {fit.beta:.2f}",
        part_errors(results, counts, fit.beta, first_wall=False),
        part_errors(results, counts, fit.beta, first_wall=True),
        f"{np.mean([each.weakest_link for each in results]):.2f}",
        f"{np.mean([each.scatter for each in results]):.2f}",
        round(np.mean([each.runs for each in results])),
        f"{seconds:.1f}",
        sum(bool(each.cautions) for each in results),
    )


def single_runs(seeds: int = 20) -> None:
    row("reference", "runs with no failed wall", "least median", "their median", "greatest")
    for reference in (18, 23, 28, 35, 50):
        results = [
            fk.response_factors(**DESIGNS["as shipped"], reference=reference, seed=seed)
            for seed in range(seeds)
        ]
        medians = np.percentile([each.system.median for each in results], [0, 50, 100])
        unbroken = sum(each.cautions[0].startswith("No wall failed") for each in results)
        row(reference, f"{unbroken} of {seeds}", *medians)


if __name__ == "__main__":
    warnings.simplefilter("ignore", fk.FragkitWarning)  # The tables count them.
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    folder = Path(sys.argv[2]) if len(sys.argv) > 2 else None
    row(
        *("design", "Monte Carlo, m/s²", "mean error", "worst seed", "beta: ours, theirs"),
        *("stories", "first walls", "weakest link", "scatter", "runs", "s", "seeds with a caution"),
    )
    for design in DESIGNS:
        compare(design, seeds, folder)
    single_runs()
