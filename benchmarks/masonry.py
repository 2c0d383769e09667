"""The masonry typology: its mesh, its speed, and how often an inferred PGA's interval holds.

Run as: python benchmarks/masonry.py
"""

import time
from dataclasses import replace
from functools import partial

import numpy as np
from full_wall import roof_displacement
from timing import row, seconds

import fragkit as fk

TYPOLOGY = fk.cases.masonry_typology()
SUITE = fk.Suite(fk.cases.scattered_motions(30, seed=1))


def mesh() -> None:
    row("element size", "frequency", "q at a 30% drop, mm")
    for size in (1, 0.5, 0.25, 0.125):
        mode = replace(TYPOLOGY.median, element_size=size).modes[0]
        q = mode.pushover[0]
        row(
            size, f"{mode.frequency:.3f}", f"{1000 * np.interp(0.51, 1 - mode.stiffness(q), q):.3f}"
        )


def beside_direct_integration() -> None:
    wall, weak = TYPOLOGY.median, SUITE[0].scaled(0.3 / SUITE[0].pga)
    modal = np.abs(wall.respond(weak).roof_displacement).max()
    row("steps to a sample", "modal, ms", "direct, ms", "ratio", "peaks differ by")
    for parts in (1, 4):
        direct = partial(roof_displacement, wall, weak, parts)
        ours, theirs = seconds(partial(wall.respond, weak), direct, rounds=1)
        row(
            parts,
            1000 * ours,
            1000 * theirs,
            theirs / ours,
            f"{modal / np.abs(direct()).max() - 1:.1%}",
        )


def growth() -> None:
    fk.study_typology(TYPOLOGY.sample(3, seed=0), SUITE, progress=False)
    for count in (20, 200):
        start = time.perf_counter()
        study = fk.study_typology(TYPOLOGY.sample(count, seed=1), SUITE, progress=False)
        print(f"{count} buildings: {time.perf_counter() - start:.1f} s")
    misfits = []
    for mode in (mode for wall in study.buildings for mode in wall.modes):
        q = mode.pushover[0]
        misfits.append(np.abs((1 - mode.oscillator.damage(q)) / mode.stiffness(q) - 1).max())
    print(f"oscillators against pushovers: at most {max(misfits):.1%} in {len(misfits)} modes")
    print(study, study.dispersion.round(3), study.ranking().round(3), sep="\n")


def coverage() -> None:
    """Each survey has a fresh record and 100 of 500 fresh buildings; each 100 have a new study."""
    coarse, levels = TYPOLOGY.replace(element_size=1.0), [2.0, 3.5, 5.0]
    quakes, rng = fk.Suite(fk.cases.scattered_motions(600, seed=99)), np.random.default_rng(0)
    pool = coarse.sample(500, seed=99, method="random")
    drops = np.array(
        [fk.analyze(w, quakes, levels=levels, progress=False)["frequency_drop"] for w in pool]
    )
    states, held = np.digitize(drops, [0.15, 0.3]).reshape(500, 6, 100, 3), np.zeros((6, 3, 2))
    for n in range(6):
        suite = fk.cases.scattered_motions(30, seed=n)
        study = fk.study_typology(coarse.sample(200, seed=n), suite, progress=False)
        for quake, level, independent in np.ndindex(100, 3, 2):
            counts = np.bincount(rng.choice(states[:, n, quake, level], 100), minlength=3)
            felt = study.infer_pga(counts, shared=not independent)
            held[n, level, independent] += felt.lower <= levels[level] <= felt.upper
    row("PGA", "held, %", "by study", "as if independent, %")
    for level, each in zip(levels, held.swapaxes(0, 1), strict=True):
        row(
            level,
            each[:, 0].mean(),
            f"{each[:, 0].min():.0f} to {each[:, 0].max():.0f}",
            each[:, 1].mean(),
        )


if __name__ == "__main__":
    mesh()
    beside_direct_integration()
    growth()
    coverage()
