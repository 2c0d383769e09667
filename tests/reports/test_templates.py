"""What the two templates compute and say."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fragkit as fk
from fragkit.course import report
from fragkit.reports.parameters import declared, declared_by_template
from fragkit.reports.running import locate, read
from fragkit.reports.templates import TEMPLATES, study_view

RELEASED = Path(__file__).parents[1] / "data/released/543e3a6"
SIMULATED = {"motions": "simulated", "records": 20}
YIELDING = {"structure": "bilinear", "period": 0.5, "damping": 0.05, "yield_displacement": 0.01}


def defaults(notebook):
    return {name: each.default for name, each in declared(read(locate(notebook))).items()}


def labeled(template):
    return {name for name, each in declared_by_template(template).items() if each.label}


def made(template, **given):
    return TEMPLATES[template].from_names(defaults(template) | given)


def test_each_limit_has_its_own_beta(far_field):
    study = made("study", **YIELDING, limits=[0.015, 0.1], im="SA(0.5)", hazard="none")
    fine = fk.analyze(study.subject, far_field, "SA(0.5)", np.geomspace(1, 100, 150))
    for limit, curve in zip(study.states, study.model, strict=True):
        logs = np.log(fine.capacities("displacement", limit)[0])
        assert curve.median == pytest.approx(np.exp(logs.mean()), rel=0.03)
        assert curve.beta == pytest.approx(logs.std(ddof=0), abs=0.03)
    assert study.model[1].beta > 2 * study.model[0].beta


@pytest.mark.parametrize("method", ["stripes", "ida"])
def test_an_elastic_limit_at_the_structures_own_period_is_a_step(tmp_path, in_process, method):
    (tmp_path / "site.csv").write_text("SA(0.5) [m/s2],annual rate\n0.1,1\n1,0.01\n100,1e-6\n")
    given = {"im": "SA(0.5)", "method": method, "hazard": tmp_path / "site.csv"}
    summary = report(tmp_path, "study", YIELDING | SIMULATED | given | {"limits": [0.005, 0.04]})
    row, capacity = summary["results"]["limits"][0], 0.005 * (2 * np.pi / 0.5) ** 2
    assert row["median"] == pytest.approx(capacity, rel=0.01) and row["beta"] < 0.01
    assert row["annual_rate"] == pytest.approx(0.01 / capacity**2, rel=0.02)
    assert not [each for each in summary["warnings"] if "0.005" in each]


def test_curves_that_cross_only_in_their_tails_give_a_loss_and_no_warning():
    study = made("study", **SIMULATED, loss_ratios=[0.1, 0.5])
    light, heavy = (risk.annual_rate for risk in study.risks)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert study.loss == pytest.approx(0.1 * (light - heavy) + 0.5 * heavy, rel=0.01)


@pytest.mark.parametrize(
    ("given", "cited"),
    [
        ({"structure": "coulomb"}, {"Dang"}),
        ({"structure": "nees_frame"}, {"Wang"}),
        ({"structure": "wall_building"}, {"Tanaka"}),
        (YIELDING | {"limits": [0.1]}, set()),
    ],
)
def test_only_the_sources_that_were_used_are_cited(given, cited):
    text = study_view.sources(made("study", **SIMULATED, **given)).data
    assert set(re.findall("Dang|Wang|Tanaka|FEMA|Boore", text)) == cited | {"Boore"}


def test_the_inputs_are_the_values_that_were_used():
    given = SIMULATED | {"method": "cloud", "damping": 0.025, "confidence": 0.975}
    rows = dict(made("study", **given).inputs(defaults("study") | given | {"mine": 3}))
    assert (rows["Period [s]"], rows["Damping ratio"]) == ("0.588", 0.025)
    assert (rows["Limits"], rows["Confidence level"]) == (["0.05 m", "0.1 m"], "97.5%")
    assert (rows["Intensity levels"], rows["mine"]) == (None, 3)


@pytest.mark.filterwarnings("ignore:.*count as collapses")
@pytest.mark.parametrize("name", ["study", "fit"])
def test_every_parameter_has_a_label_and_a_released_copy_still_makes_its_class(name):
    assert labeled(name) == set(defaults(name)) - {"title"}
    assert TEMPLATES[name].from_names(defaults(RELEASED / f"{name}.ipynb")) == made(name)


def test_the_curves_choose_among_a_hazard_files_measures(tmp_path):
    def curve(name, rate):
        data = [{"component": "Total", "yvalues": [rate, rate / 100]}]
        return {"metadata": {"imt": {"value": name}, "xvalues": [0.1, 1]}, "data": data}

    response = {"response": [curve("SA1P0", 0.5), curve("PGA", 0.01)]}
    (tmp_path / "site.json").write_text(json.dumps(response))
    assert made("study", hazard=str(tmp_path / "site.json")).site.annual_rate[0] == 0.01


def test_counts_with_no_trials_and_a_column_that_is_not_used(tmp_path, in_process):
    table = pd.DataFrame({"PGA [g]": [0.2, 0.4, 0.8], "failures": [3, 20, 41]})
    table.assign(weight=[1.5, 2.5, 0.5]).to_csv(tmp_path / "counts.csv", index=False)
    summary = report(tmp_path, "fit", {"table": tmp_path / "counts.csv", "runs_per_level": "45"})
    expected = fk.fit_stripes(table["PGA [g]"], table["failures"], 45)
    assert summary["results"]["limits"][0]["median"] == pytest.approx(expected.median)
    assert any("weight" in each for each in summary["warnings"])
    assert summary["results"]["unused_columns"] == ["weight"]
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search(r"<th>[^<]*(unused|not used)[^<]*</th><td>[^<]*weight", html)


def test_a_bare_matrix_takes_its_levels(tmp_path):
    levels, capacities = np.array([0.2, 0.5, 1, 2]), np.array([0.4, 0.6, 0.7, 0.9, 1.1, 1.5])
    np.savetxt(tmp_path / "drifts.txt", levels / capacities[:, None])
    given = {"levels": list(levels), "im_measure": "PGA [g]", "limits": [1.0]}
    (curve,) = made("fit", table=str(tmp_path / "drifts.txt"), **given).model
    assert curve.median == pytest.approx(np.exp(np.log(capacities).mean()))


def test_every_parameter_of_the_building_has_a_label():
    assert labeled("building") == set(defaults("building")) - {"title"}
