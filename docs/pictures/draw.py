"""Draw the README's pictures. Run as: python docs/pictures/draw.py"""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import fragkit as fk
from fragkit import plots

HERE = Path(__file__).parent


def chain() -> None:
    runs = fk.analyze(fk.cases.viaduct_pier(), fk.far_field(), levels=np.linspace(1, 16, 16))
    curve = fk.fit_binary(runs.im, runs["displacement"] >= 0.1, groups=runs.record)
    figure, (left, middle, right) = pyplot.subplots(1, 3, figsize=(10, 2.9))
    plots.ida(runs, "displacement", [0.1], ax=left)
    plots.stripes(*runs.stripes("displacement", 0.1), ax=middle)
    plots.fragility(curve, band=0.9, ax=middle, label="fitted")
    risk = fk.convolve(curve, fk.cases.example_hazard("high"))
    plots.risk(risk, ax=right, label="where the risk comes from").set(
        xlim=(0.1, 5), ylabel="failures a year"
    )
    figure.savefig(HERE / "chain.png")


def structures() -> None:
    record, frame = fk.far_field()[0], fk.cases.nees_frame()
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.1), width_ratios=(1.5, 1))
    plots.energy(frame.respond(record.scaled(5 / record.pga)), ax=left)
    plots.masonry(fk.cases.masonry_typology().median, 0.01, ax=right)
    figure.savefig(HERE / "structures.png")


if __name__ == "__main__":
    plots.use_style()
    chain()
    structures()
