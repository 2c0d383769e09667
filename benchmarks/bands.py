"""How often a 90% band holds the true curve, and how often a right form is rejected at 5%.

Run as: python benchmarks/bands.py [DRAWS]
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import fragkit as fk

TRUTH = fk.Lognormal(1, 0.4)
AT = np.array([TRUTH.quantile(p) for p in (0.1, 0.5, 0.9)])
LEVELS = np.geomspace(0.4, 2.5, 8)
DESIGNS = [
    "cloud of 30",
    "30 capacities, the top 15% censored",
    "8 stripes of 20 fresh records",
    "4 stripes of 10, near separation",
    "20 records at 8 levels, with groups",
    "20 records at 8 levels, without groups",
    "3 damage states, 100 buildings",
]


def fit(design: int, generator: np.random.Generator) -> fk.Curve:
    capacity, im = generator.lognormal(0, 0.4, 100), generator.lognormal(0, 0.6, 100)
    ladder, record = np.tile(LEVELS, 20), np.repeat(range(20), 8)
    sparse = np.geomspace(0.35, 2.8, 4)
    return [
        lambda: fk.fit_cloud(im[:30], im[:30] / capacity[:30], 1),
        lambda: fk.fit_ida(np.minimum(capacity[:30], 1.5), capacity[:30] > 1.5),
        lambda: fk.fit_stripes(LEVELS, generator.binomial(20, TRUTH(LEVELS)), 20),
        lambda: fk.fit_stripes(sparse, generator.binomial(10, TRUTH(sparse)), 10),
        lambda: fk.fit_binary(ladder, ladder > capacity[record], record),
        lambda: fk.fit_binary(ladder, ladder > capacity[record]),
        lambda: fk.fit_damage_states(im, np.digitize(im / capacity, [0.6, 1, 1.8]))[1],
    ][design]()


def draw(design: int, seed: int) -> list[float]:
    warnings.simplefilter("ignore", fk.FragkitWarning)
    try:
        curve = fit(design, np.random.default_rng([design, seed]))
    except fk.InputError:
        return [np.nan] * 4
    lower, upper = curve.band(AT, seed=seed)
    held = (lower <= TRUTH(AT)) & (TRUTH(AT) <= upper)
    return [*held, fk.goodness_of_fit(curve, seed).p_value < 0.05]


if __name__ == "__main__":
    draws = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print("| data | fits | holds P = 0.1 | P = 0.5 | P = 0.9 | form rejected |")
    with ProcessPoolExecutor() as pool:
        for number, name in enumerate(DESIGNS):
            table = pd.DataFrame(pool.map(draw, [number] * draws, range(draws)), dtype=float)
            shares = " | ".join(f"{share:.0%}" for share in table.mean())
            print(f"| {name} | {table[0].count()} | {shares} |", flush=True)
