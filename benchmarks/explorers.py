"""Each explorer's redraw beside `interact` drawing the same figure, in its own lesson's kernel.

Run as: python benchmarks/explorers.py [LESSON NUMBER]...
"""

import itertools
import sys
from collections.abc import Iterable
from pathlib import Path

from ipywidgets import interactive
from matplotlib import pyplot
from nbformat.v4 import new_code_cell
from timing import row, seconds

from fragkit._bundle import NOTEBOOKS
from fragkit.explorers import Explorer
from fragkit.reports.kernel import execute
from fragkit.reports.running import read


def compare(explorer: Explorer) -> None:
    """Drag the leading slider. `interact` draws the same picture on a new pyplot figure."""
    name = explorer.leading
    stops = explorer.controls[name].stops
    drag = stops[:: -(-len(stops) // 15)]
    twin = object.__new__(type(explorer))
    twin.__dict__ = explorer.__dict__.copy()

    def draw(stop: int) -> None:
        twin._figure, twin._moving, twin._artists = pyplot.figure(figsize=twin._size), [], {}
        twin._build(twin._figure)
        twin._update(**explorer.values | {name: drag[stop]})
        twin._add_legends()
        for artist in twin._moving:
            artist.set_animated(False)
        pyplot.show()

    rival = interactive(draw, stop=(0, len(drag) - 1))
    ours, theirs = itertools.cycle(drag), itertools.cycle(range(len(drag)))
    mine, other = seconds(
        lambda: explorer.set(**{name: next(ours)}),
        lambda: setattr(rival.children[0], "value", next(theirs)),
        rounds=len(drag) - 1,
    )
    row(type(explorer).__name__, 1000 * mine, 1000 * other, other / mine)


def measure(results: Iterable[object]) -> None:
    for result in list(results):
        if isinstance(result, Explorer):
            compare(result)


if __name__ == "__main__":
    here = str(Path(__file__).parent.resolve())
    code = f"import sys\nsys.path.insert(0, {here!r})\nfrom explorers import measure\n"
    row("explorer", "redraw, ms", "interact, ms", "ratio")
    for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb")):
        if path.name.startswith(tuple(sys.argv[1:]) or ""):
            lesson = read(path)
            lesson.cells.append(new_code_cell(code + "measure(Out.values())"))
            outputs = execute(lesson, {}, progress=False).cells[-1].outputs
            said = "".join(output.text for output in outputs if output.get("name") == "stdout")
            print(said, end="", flush=True)
