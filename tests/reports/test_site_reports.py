"""A site as the hazard of a report."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import fragkit as fk
from fragkit.cli import main
from fragkit.course import report, report_each
from fragkit.reports import kernel
from fragkit.reports.parameter_files import read_parameters
from fragkit.reports.parameters import declared
from fragkit.reports.running import locate, read
from fragkit.reports.site_tables import site_from, text_or_site
from fragkit.reports.templates import TEMPLATES, building_view, site_view, view

STORED = Path(__file__).parents[1] / "data"
SIMULATED = {"motions": "simulated", "records": 20}
FAULT = "distance_km: 12, magnitude: 7"
STORED_SOURCES = (
    fk.Zone(60, 0.05, (5, 6.5), offset_km=20),
    fk.Fault(8, 7, 1 / 800, "reverse", name="Ridge"),
    fk.Fault(40, 7.5, 0.001),
)


def made(template, **given):
    known = declared(read(locate(template)))
    return TEMPLATES[template].from_names({n: each.default for n, each in known.items()} | given)


def one_fault(**changes):
    return {"faults": [{"distance_km": 12, "magnitude": 7, "rate": 0.002} | changes]}


@pytest.fixture
def undrawn(in_process, monkeypatch):
    monkeypatch.setattr(site_view, "draw_site", lambda work: None)
    for name in ("draw_curves", "draw_risk"):
        monkeypatch.setattr(view, name, lambda work: None)


@pytest.fixture
def counts(tmp_path):
    """Parameters for a quick fit in SA, in g."""
    rows = "SA(1.0) [g],failures,trials\n0.2,3,40\n0.4,20,40\n0.8,37,40\n"
    (tmp_path / "counts.csv").write_text(rows)
    return {"table": tmp_path / "counts.csv"}


@pytest.mark.parametrize("name", ["parameters_v2.yaml", "parameters_v2.toml"])
def test_a_stored_parameter_file_gives_its_site(name):
    table = text_or_site(read_parameters(STORED / name)["hazard"])
    site = site_from(table)
    assert (site.sources, site.vs30, site.model) == (STORED_SOURCES, 350, "ASB14")
    assert text_or_site(site) == table == text_or_site(json.loads(json.dumps(table)))


def test_indentation_counts_only_in_a_file_with_a_site(tmp_path):
    (tmp_path / "flat.yaml").write_text("hazard:\n  seed: 2\n years: 30\n")
    assert read_parameters(tmp_path / "flat.yaml") == {"seed": "2", "years": "30"}
    nested = f"hazard:\r\n  faults: [{{{FAULT}}}]\r\nseed: 2\r\n"
    (tmp_path / "site.yaml").write_text(nested, encoding="utf-16", newline="")
    hazard = {"faults": [{"distance_km": "12", "magnitude": "7"}]}
    assert read_parameters(tmp_path / "site.yaml") == {"hazard": hazard, "seed": "2"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"hazard: {{fault: [{{{FAULT}, rate: 0.002}}]}}", "did you mean 'faults'"),
        ("hazard: {faults: [{distance: 12}]}", "fault 1: .*did you mean 'distance_km'"),
        (f"hazard: {{faults: [{{{FAULT}, rate: 500, name: A}}]}}", "'A': .*period.*give 0.002"),
        (f"hazard: {{faults: [{{{FAULT}, return_period: 500}}]}}", "give its rate"),
        ("hazard: {faults: [{distance_km: 12000, magnitude: 7, rate: 0.01}]}", "meters, give 12"),
        ("hazard: {faults: [{distance_km: 12 km, magnitude: 7, rate: 0.01}]}", "plain number"),
        (f"hazard: {{faults: [{{{FAULT}, rate: 1/0}}]}}", "plain number"),
        (f"hazard: {{faults: [{{{FAULT}}}]}}", "fault 1 needs rate"),
        (f"hazard: {{model: BSSA, faults: [{{{FAULT}, rate: 0.01}}]}}", "did you mean 'BSSA14'"),
        ("hazard: {zones: [{radius_km: 50, rate: 0.1, magnitudes: 7}]}", "zone 1: magnitudes"),
        ("hazard: {zones: [100, 0.1]}", "radius_km, rate, magnitudes for each"),
        ("hazard:\n  vs30: 400", "needs zones or faults"),
        ("hazard: [1, 2]", "text or a site"),
        ("hazard: absent.yaml", "absent.yaml"),
        (f"faults: [{{{FAULT}, rate: 0.002}}]", "goes under hazard"),
        ("site: example", "goes under hazard"),
        ("hazard: example\nhazard_site: 0", "describes a hazard file"),
        ("hazard: example\nim: PGV", "no hazard in PGV"),
        ("hazard: example\nim: SA(15)", "0.01 to 10 s"),
    ],
)
def test_a_bad_site_is_refused_before_a_kernel_starts(tmp_path, monkeypatch, text, said):
    monkeypatch.delattr(kernel, "execute")
    (tmp_path / "given.yaml").write_text(text)
    words = ["report", "-f", str(tmp_path / "given.yaml"), "-o", str(tmp_path / "out")]
    outcome = CliRunner().invoke(main, words)
    assert outcome.exit_code == 1 and re.search(said, outcome.output), outcome.output


def test_a_model_that_is_a_function_cannot_be_recorded(tmp_path):
    site = fk.Site([fk.Fault(12, 7, 0.002)], model=lambda m, r, period: (-2.0, 0.6))
    with pytest.raises(fk.InputError, match="model is a function"):
        report(tmp_path, "fit", {"hazard": site})


def test_a_fit_in_its_own_measure_meets_the_closed_form(tmp_path, undrawn, counts):
    """With one scenario, demand and capacity are both lognormal."""
    site = fk.Site([fk.Fault(12, 7, 0.002)], 400)
    done = report(tmp_path / "out", "fit", counts | {"hazard": site})
    (row,), (scenario,) = done["results"]["limits"], site.scenarios("SA(1.0) [g]").itertuples()
    margin = fk.Lognormal(row["median"], np.hypot(row["beta"], scenario.sigma))
    assert row["annual_rate"] == pytest.approx(0.002 * margin(scenario.median), rel=0.01)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("no basis for design") < page.index("At the site as modeled")
    assert done["warnings"] == []
    assert report(tmp_path / "again", "fit", done["parameters"]) == done


def test_a_doubtful_source_is_named_in_the_report(tmp_path, undrawn, counts):
    done = report(tmp_path / "out", "fit", counts | {"hazard": one_fault(rate=0.5, name="Ridge")})
    assert any(each.startswith("the fault 'Ridge': a rate of 0.5") for each in done["warnings"])
    assert "unlikely-source" in done["warning_codes"]


def test_each_row_may_name_its_site(tmp_path, undrawn, counts):
    (tmp_path / "a.yaml").write_text(f"faults: [{{{FAULT}, rate: 0.002}}]")
    (tmp_path / "b.toml").write_text("[[hazard.faults]]\ndistance_km=12\nmagnitude=7\nrate=0.004")
    (tmp_path / "c.yaml").write_text(f"faults: [{{{FAULT}, rat: 0.002}}]")
    (tmp_path / "cases.csv").write_text("case,hazard\na,a.yaml\nb,b.toml\nc,c.yaml\nd,\n")
    shared = counts | {"hazard": one_fault(rate=0.006)}
    report_each(tmp_path / "all", tmp_path / "cases.csv", "fit", shared, progress=False)
    a, b, c, d = pd.read_csv(tmp_path / "all/summary.csv").itertuples()
    assert [b.annual_rate / 2, d.annual_rate / 3] == pytest.approx([a.annual_rate] * 2, rel=1e-3)
    assert re.search("c.yaml: fault 1: .*did you mean 'rate'", c.error)
    assert a.site == "teaching model"


@pytest.mark.slow
def test_a_rerun_needs_no_site_file(tmp_path, counts):
    (tmp_path / "site.yaml").write_text(f"faults: [{{{FAULT}, rate: 1e-5, name: L'Aquila}}]")
    given = counts | {"hazard": tmp_path / "site.yaml"}
    first = report(tmp_path / "a", "fit", given, progress=False)
    (tmp_path / "site.yaml").unlink()
    second = report(tmp_path / "b", tmp_path / "a/report.ipynb", progress=False)
    assert second | {"notebook": "fit"} == first
    assert first["results"]["site"]["faults"][0]["name"] == "L'Aquila"


def test_a_released_copy_takes_the_example_site(tmp_path, undrawn, counts):
    done = report(
        tmp_path / "out", STORED / "released/543e3a6/fit.ipynb", counts | {"hazard": "example"}
    )
    assert done["results"]["limits"][0]["annual_rate"] > 0
    assert "assumed example" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_an_elastic_limit_in_a_study_has_the_rate_of_the_sites_hazard():
    given = {"limits": [0.005], "im": "SA(0.5)", "method": "ida", "hazard": one_fault()}
    study = made("study", structure="linear", period=0.5, damping=0.05, **SIMULATED | given)
    exact = fk.Site([fk.Fault(12, 7, 0.002)]).hazard("SA(0.5)")(0.005 * (2 * np.pi / 0.5) ** 2)
    assert study.risks[0].annual_rate == pytest.approx(exact, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("hazard", ["example", one_fault(rate=1e-4)])
def test_stripes_span_the_risk_of_every_limit(far_field, hazard):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        study = made("building", method="stripes", hazard=hazard)
        slight, *_, collapse = rows = study.limit_rows
        assert study.governing_stripe > 1 / slight["annual_rate"]
    assert (slight["method"], collapse["method"]) == ("ida", "stripes")
    elastic = (2 * np.pi / study.building.period) ** 2 / study.building.participation
    exact = study.site(elastic * slight["roof_displacement"])
    assert [slight["annual_rate"], slight["counted_rate"]] == pytest.approx([exact] * 2, rel=0.03)
    for row in rows:
        assert row["annual_rate"] == pytest.approx(row["counted_rate"], rel=0.25)


def test_stripes_where_nothing_can_happen_still_give_curves():
    remote = one_fault(distance_km=280, magnitude=4)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fk.FragkitWarning)
        study = made("building", method="stripes", hazard=remote, **SIMULATED)
        assert set(study.methods.values()) == {"ida"}
        assert study.limit_rows[-1]["annual_rate"] < 1e-10


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({}, ""),
        ({"hazard": one_fault(), "im": "SA(1.6)"}, ""),
        ({"motions": "simulated", "records": 40}, ""),
        ({"method": "stripes", "im": "PGA"}, ""),
        ({"method": "ida"}, "not asked for"),
        ({"hazard": "high"}, "a hazard curve does not say"),
        ({"im": "PGA"}, "too far from the building's period"),
        ({"im": "SA(0.2)"}, "too far from the building's period"),
        ({"motions": "simulated", "records": 39}, "39 motions are too few"),
    ],
)
def test_the_default_method_is_stripes_wherever_they_can_be_trusted(given, reason):
    study = made("building", **given)
    assert study.by_stripes == (not reason) and reason in study.why_no_stripes


@pytest.mark.slow
def test_the_defaults_range_holds_the_answer_that_the_ida_misses(far_field):
    """0.25% is from sums that share neither the package's hazard nor its selection of records."""
    rows = [made("building", seed=seed).limit_rows[-1] for seed in range(10)]
    assert np.mean([row["probability"] for row in rows]) == pytest.approx(0.0025, rel=0.15)
    ranges = 50 * np.array([row["annual_rate_interval"] for row in rows])
    assert np.sum((ranges[:, 0] < 0.0025) & (ranges[:, 1] > 0.0025)) >= 8
    ida = made("building", method="ida").limit_rows[-1]
    assert {row["ida_probability"] for row in rows} == {ida["probability"]}
    assert ida["probability"] == pytest.approx(0.00487, rel=0.005)


@pytest.mark.slow
def test_either_of_two_like_directions_collapses_about_1_5_times_as_often(far_field):
    """A pair of components is scaled by its geometric mean, which is about what a site predicts."""
    study = made("building", method="ida")
    own = np.reshape(fk.intensity(far_field, study.shaking).to_numpy(), (-1, 2))
    factors = np.reshape(study.capacities["collapse"][0].to_numpy(), (-1, 2)) / own
    capacities = factors * np.sqrt(own.prod(axis=1, keepdims=True))
    either, one = study.site(capacities.min(axis=1)).mean(), study.site(capacities.ravel()).mean()
    assert either / one == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize(
    "fault",
    [{"distance_km": 150}, {"rate": 1e-5}, {"distance_km": 280, "magnitude": 5}, {"rate": 1e-8}],
)
def test_a_quiet_site_gets_a_bound_and_no_stripe_beyond_ten_million_years(fault):
    known = {n: each.default for n, each in declared(read(locate("building"))).items()}
    study, cautions = building_view.assess(known | {"hazard": one_fault(**fault)})
    assert study.stripes is None or max(study.stripes.selections) <= 1e7
    words = building_view.findings(study, cautions).data + view.risk_table(study).data
    assert "in the next 50 years is less than 0.005%" in words
    assert not re.search(r"e-\d+%|,000,000,000", words)
    assert not [each for each in cautions if "may be too low" in str(each)]


def test_a_weak_building_beside_a_fault_is_damaged_by_nearly_every_earthquake():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fk.FragkitWarning)
        study = made("building", hazard=one_fault(distance_km=2), slight_limit=0.012)
        slight = study.limit_rows[0]
    elastic = (2 * np.pi / study.building.period) ** 2 / study.building.participation
    exact = study.site(elastic * 0.012)
    assert exact > 0.95 * 0.002
    assert [slight["annual_rate"], slight["counted_rate"]] == pytest.approx([exact] * 2, rel=0.02)
