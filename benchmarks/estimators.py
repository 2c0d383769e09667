"""The largest error of three ways to spend 600 nonlinear runs, over repeated draws.

Run as: python benchmarks/estimators.py [DRAWS]
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
from timing import row

import fragkit as fk

TRUTH = fk.boore(7, 9, 40_000, seed=10**6)


def true_curve(case: str, levels: np.ndarray, limit: float) -> np.ndarray:
    structure = getattr(fk.cases, case)()
    kinds = [(structure, 1.0)]
    if isinstance(structure, fk.Population):
        periods = structure.laws["period"]
        kinds = [
            (replace(structure.oscillator, period=period), share)
            for period, share in zip(periods.xk, periods.pk, strict=True)
        ]
    runs = [(fk.analyze(kind, TRUTH, levels=levels, progress=False), p) for kind, p in kinds]
    return sum(p * each.stripes("displacement", limit)[1].to_numpy() for each, p in runs) / len(
        TRUTH
    )


def compare(case: str, draws: int) -> None:
    structure, law, (limit,) = (
        getattr(fk.cases, case)(),
        fk.cases.pga_law(case),
        fk.cases.limits(case),
    )
    levels = fk.representative_points(law, 30).values
    truth, errors, gaps = true_curve(case, levels, limit), [], []
    for seed in range(draws):
        pool, options = fk.boore(7, 9, 4000, seed=seed), {"seed": seed, "progress": False}
        result = fk.pdem(structure, pool[:20], law, limit, **options)
        fit = fk.fit_stripes(*result.demands.stripes("displacement", limit))
        curves = result.curve, fit, fk.surrogate_curve(structure, pool, levels, limit, **options)
        errors.append([np.abs(curve(levels) - truth).max() for curve in curves])
        gaps.append(np.abs(result.curve.probability - result.counted.probability).max())
    by_pdem, by_fit, by_surrogate = np.transpose(errors)
    medians = (f"{np.median(each):.3f}" for each in (by_pdem, by_fit, by_surrogate))
    row(
        case,
        *medians,
        f"{by_surrogate.max():.3f}",
        f"{np.mean(by_pdem < by_fit):.0%}",
        f"{max(gaps):.3f}",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", fk.FragkitWarning)
    row(
        "case",
        "PDEM",
        "likelihood",
        "surrogate",
        "its worst",
        "PDEM closer",
        "worst gap to counting",
    )
    for name in ("bouc_wen", "coulomb", "mixed_stock"):
        compare(name, int(sys.argv[1]) if len(sys.argv) > 1 else 50)
