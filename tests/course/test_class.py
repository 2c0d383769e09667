"""What an instructor uses: copies of the course, the book, and compiling ahead."""

import os
import re
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner

from fragkit._bundle import NOTEBOOKS, course_notebooks
from fragkit.cli import main
from fragkit.course import book
from fragkit.reports.parameters import declared


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_each_student_gets_a_seed_of_their_own_and_no_solutions(tmp_path):
    def seeds(names):
        (tmp_path / "roster").write_text(names, encoding="utf-16")
        assert (
            command(
                "handout", "--students", tmp_path / "roster", "-o", tmp_path / "class"
            ).exit_code
            == 0
        )
        return pd.read_csv(tmp_path / "class/seeds.csv", index_col="name")

    before, after = seeds("Zoë A\n\n../b\n"), seeds("new\nZoë A\n../b\n")
    assert after.loc[before.index].equals(before) and after["seed"].is_unique
    assert {path.name for path in tmp_path.iterdir()} == {"roster", "class"}
    for row in after.itertuples():
        lessons = sorted((tmp_path / "class" / row.folder).glob("*.ipynb"))
        assert len(lessons) == len(list(NOTEBOOKS.glob("*.ipynb")))
        for path in lessons:
            notebook = nbformat.read(path, 4)
            text = "".join(cell.source for cell in notebook.cells)
            assert declared(notebook)["seed"].default == row.seed
            assert ">Solution<" not in text
            assert text.count(">Hint<") >= 3 or path.stem == "capstone"
            kept = "Hint|What it shows|The same in plain words|Where we saw each claim"
            folds = len(re.findall(f">({kept})<", text))
            assert folds == text.count("</details>")
    (tmp_path / "roster").write_text("Ann\nann\n")
    assert (
        "share a seed"
        in command("handout", "--students", tmp_path / "roster", "-o", tmp_path).output
    )


def test_a_shared_seed_is_blamed_on_the_two_names_that_share_it(tmp_path):
    (tmp_path / "roster").write_text("Ann\nBo\nann\nbo\n")
    said = command("handout", "--students", tmp_path / "roster", "-o", tmp_path).output
    assert "'Ann' and 'ann' would share a seed" in said


def test_the_books_links_all_lead_somewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(
        book, "execute", lambda notebook, *_, **__: notebook
    )  # The lessons' tests run them.
    assert command("book", "-o", tmp_path).exit_code == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    decks = {name for name in pages if name.endswith("_slides.html")}
    assert len(pages) - len(decks) == len(course_notebooks()) + 2 and len(decks) == 16
    for name, html in pages.items():
        links = re.findall(r'<(?:a|form) [^>]*?(?:href|action)="(?!https://doi.org/)([^"]*)"', html)
        places = [unquote(link).partition("#") for link in links]
        own_deck = decks & {name.replace(".html", "_slides.html")}
        expected = set(pages) - decks | (decks if name == "index.html" else own_deck)
        reached = {page or name for page, _, _ in places}
        assert reached == ({name.replace("_slides", "")} if name in decks else expected)
        for page, _, section in places:
            assert not section or pages[page or name].count(f'id="{section}"') == 1, (name, section)
        assert not re.search(r"<script[^>]*src|<link|@import|src=.http", html)
    assert pages["05_risk.html"].count("<summary>Solution</summary>") == 5
    assert pages["05_risk.html"].count('src="data:image/svg+xml;base64,') == 2
    assert pages["formulas.html"].count("<svg") > 30
    assert "$" not in re.sub(r"<(svg|script).*?</\1>", "", pages["formulas.html"], flags=re.DOTALL)


@pytest.mark.slow
def test_once_compiled_no_change_of_parameter_compiles_again():
    assert command("compile").exit_code == 0
    code = """
from dataclasses import replace
import numpy as np, fragkit as fk
from numba.core.event import install_recorder
from scipy import stats
with install_recorder("numba:compile") as recorder:
    suite = fk.Suite([fk.Record(np.float32([0, 3, -2, 1] * 30)[::2], 0.02), fk.Record([0, 1, 2], 1 / 128)])
    steel, concrete, walls = fk.cases.steel_frame(), fk.cases.nees_frame(), fk.cases.wall_building()
    for one in (1, np.float32(1), 1.5):
        oscillators = [fk.Linear(one, 0), fk.Bilinear(one, 0, one, 0), fk.Coulomb(one, 0)]
        oscillators += [fk.BoucWen(one, 0, 0, one, one, 0, one), fk.Unilateral(one, 0, one, 0, one, 0)]
        frames = [replace(steel, story_heights=[3 * one], columns=steel.columns[0], beams=steel.beams[0], beam_load=9000, damping=0, steel=fk.Steel(2 * 10**11, 3 * 10**8, 0))]
        frames += [replace(concrete, bay_widths=[5 * one], hardening=1, damping=0), replace(walls, ductility=20 * one, damping=0)]
        for structure in oscillators + frames + [replace(fk.cases.masonry_typology().median, stories=1, bays=1, thickness=one)]:
            structure.respond(suite[0])
            fk.analyze(structure, suite, "SA(1)", [one])
        frames[0].pushover(0.01, 3)
        frames[0].steel.stress([0, 1])
        fk.spectrum(suite[0], [one, 2], 0)
        fk.newmark(oscillators[1], suite[0], 0, one / 2, 0.01)
        for scheme in ("tvd", "upwind"):
            fk.pdem(oscillators[0], suite, stats.lognorm(1), one, 3, 11, scheme)
            fk.evolve_density([0, 1, 2], [[0, 1, 0], [0, 0, 1]], [0.5, 0.5], 3 * one, 11, scheme)
        fk.count_failures(frames[2], [one], 1, seed=0)
print(sorted({event.data["dispatcher"].__name__ for _, event in recorder.buffer}))
"""
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ
    )
    assert done.stdout.strip() == "[]", done.stderr
