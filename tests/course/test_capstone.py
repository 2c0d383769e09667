"""The capstone: its buildings, its hazard, its solution, and what a class gets of them."""

from collections import Counter
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import fragkit as fk
from fragkit.cli import main
from fragkit.course import Capstone, report
from fragkit.errors import ignoring
from fragkit.reports.batch import read_cases
from fragkit.reports.parameters import declared
from fragkit.reports.running import locate, read


def annual_cost(project, runs, components, hazard):
    """The brief's formula, with the fitted rate of collapse where the solution counts collapses."""
    loss = fk.building_loss(runs, components, project.replacement_cost, project.demolition)
    curve = fk.fit_binary(runs.im, ~runs.converged, groups=runs.record)
    rate = fk.convolve(curve, hazard).annual_rate
    return loss.expected_annual_loss(hazard) + 4 * project.replacement_cost * rate


def costs_by_other_levels(seed, suite, count):
    project, costs = Capstone(seed), {}
    options = {"as built": (project.building, project.components)} | project.offers
    for name, (building, components) in options.items():
        with ignoring("lost-runs", "levels-miss-the-risk"):
            runs = fk.analyze(building, suite, "SA(1.0)", np.geomspace(0.3, 28, count))
            costs[name] = annual_cost(project, runs, components, project.hazards["SA(1.0)"])
    return pd.Series(costs)


def test_a_seed_keeps_its_building():
    project = Capstone(1)
    assert list(project.building.strength) == [1290e3, 1770e3, 1440e3, 880e3]
    assert list(project.building.stiffness) == [46e6, 63e6, 51e6, 31e6]
    assert (project.replacement_cost, project.budget) == (1_480_000, 32_000)
    with pytest.raises(fk.InputError, match="seed"):
        Capstone(-1)


def test_any_seed_gives_a_building_of_its_own_and_the_offers_of_the_brief():
    projects = [Capstone(seed) for seed in [0, 1_000_000, *range(5000, 5058)]]
    assert len({repr((each.building.stiffness, each.building.strength)) for each in projects}) == 60
    for project in projects:
        built, (braced, jacketed, anchored) = project.building, project.offers.values()
        assert 0.83 < built.period < 1.12
        for name in ("stiffness", "strength"):
            factors = getattr(braced[0], name) / getattr(built, name)
            assert list(factors) == [1.5] + [1] * (len(factors) - 1)
        assert repr(jacketed[0]) == repr(replace(built, cap_ductility=8))
        assert np.max(built.cap_ductility) < np.min(jacketed[0].cap_ductility) == 8
        medians = [
            parts["equipment"].model[0].median for parts in (project.components, anchored[1])
        ]
        assert anchored[0] is built and medians == [0.6, 1.2]


@pytest.mark.parametrize("im", ["PGA", "SA(1.0)"])
def test_the_ten_points_give_the_risk_of_the_whole_published_curve(samples, im):
    whole = fk.read_hazard(samples / "hazard/usgs_2014_34N_118W.json", f"{im} [g]")
    points = Capstone(1).hazards[im]
    assert points.annual_rate == pytest.approx(whole(points.im), rel=0.005)
    for median in (0.1, 0.4, 1.0):
        curve = fk.Lognormal(median, 0.4, f"{im} [g]")
        with ignoring():
            ours, theirs = (fk.convolve(curve, each).annual_rate for each in (points, whole))
        assert ours == pytest.approx(theirs, rel=0.04)


def test_a_student_hands_in_a_report_with_their_words_and_without_the_instructions(tmp_path):
    CliRunner().invoke(main, ["handout", "--seed", "77", "-o", str(tmp_path)])
    assert not list(tmp_path.rglob("*solution*"))
    notebook = nbformat.read(tmp_path / "capstone.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("*Write your advice here.*", "Buy the jackets.")
        cell.source = cell.source.replace('"best offer": None', '"best offer": "jackets"')
    nbformat.write(notebook, tmp_path / "capstone.ipynb")
    done = report(tmp_path / "my_report", tmp_path / "capstone.ipynb", progress=False)
    assert done["results"]["findings"]["best offer"] == "jackets" and done["warnings"] == []
    html = (tmp_path / "my_report/report.html").read_text(encoding="utf-8")
    assert "Buy the jackets." in html and f"{Capstone(77).replacement_cost:,} dollars" in html
    assert "Geological Survey" in html and "full points" not in html and "Hand it in" not in html


@pytest.mark.slow
def test_one_command_gives_each_students_numbers_and_a_handout_refuses_them(tmp_path, far_field):
    def command(words):
        return CliRunner().invoke(main, words.format(tmp_path).split())

    (tmp_path / "names").write_text("Ana Pérez\nBo Li\n", encoding="utf-8")
    assert command("handout --students {0}/names -o {0}/class").exit_code == 0
    done = command("report capstone_solution --each {0}/class/seeds.csv -o {0}/class/reference")
    assert done.exit_code == 0, done.output
    seeds = pd.read_csv(tmp_path / "class/seeds.csv", index_col="name")["seed"]
    rows = pd.read_csv(tmp_path / "class/reference/summary.csv", index_col=["case", "IM"])
    assert len(rows) == 4 and (rows["warnings"] == 0).all()
    for name, seed in seeds.items():
        row, costs = rows.loc[name, "SA(1.0)"], costs_by_other_levels(seed, far_field, 40)
        assert row["best offer"] == costs.idxmin()
        assert row["annual cost, as built [dollars]"] == pytest.approx(costs["as built"], rel=0.1)
        saving = costs["as built"] - costs.min()
        assert row["its annual saving [dollars]"] == pytest.approx(saving, rel=0.1)
        years = np.arange(50) + 0.5
        benefit = saving * np.exp(-0.03 * years).sum()
        ratio = benefit / Capstone(seed).budget
        assert row["its benefit-cost ratio"] == pytest.approx(ratio, rel=0.1)
    assert "still holds solutions" in command("handout --students {0}/names -o {0}/class").output


@pytest.mark.slow
def test_the_solution_runs_without_the_records_extra(tmp_path, without_records):
    done = report(tmp_path / "out", "capstone_solution", {"seed": 3}, progress=False)
    assert done["warnings"] == [] and len(done["results"]["summary_rows"]) == 2


@pytest.mark.slow
def test_each_offer_is_the_best_for_some_of_a_class(far_field):
    best = Counter(costs_by_other_levels(seed, far_field, 16).idxmin() for seed in range(24))
    assert set(best) == {"braces", "jackets", "anchors"} and min(best.values()) >= 4


def test_a_class_list_gives_a_case_for_each_student_and_no_default_seed(tmp_path):
    path, known = tmp_path / "seeds.csv", declared(read(locate("12")))  # It has a `folder` too.
    path.write_text("Folder;group;Name;Seed\nZoë-7;x;Zoë;7\n", encoding="utf-8-sig")
    assert read_cases(path, known) == [{"case": "Zoë", "seed": "7"}]
    path.write_text("name,seed,folder\nAnn,3,Ann-3\nBo,,Bo-7\n")
    with pytest.raises(fk.InputError, match="student 2 has no seed"):
        read_cases(path, known)
