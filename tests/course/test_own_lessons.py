"""Lessons 11 to 13 on inputs that are not their examples, each held to its report."""

import json

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell
from scipy.special import ndtr

import fragkit as fk
from fragkit.course import report
from fragkit.reports.kernel import execute
from fragkit.reports.parameter_files import read_parameters
from fragkit.reports.results import kept_in, merged
from fragkit.reports.running import locate, read

pytestmark = pytest.mark.slow  # Each runs a lesson again.
LEVELS = np.geomspace(0.02, 8, 25)
RATES = 1e-4 * LEVELS**-2.0
FLOORS = "pushover: push.csv\nmasses: [1e5, 1e5, 8e4]\nshape: [0.4, 0.75, 1]\nheight: 9\n"
CURVES = {
    "falling": "40,600\n160,654\n400,0\n",
    "rising": "40,600\n160,654\n",
    "infilled": "6,900\n20,1200\n45,450\n150,450\n300,0\n",
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(lesson, parameters, edits=(), last="pass"):
    """What the lesson keeps, and its outputs as text, in a new kernel: as after a restart."""
    notebook = read(locate(lesson))
    for old, new in dict(edits).items():
        (cell,) = [cell for cell in notebook.cells if old in cell.source]
        cell.source = cell.source.replace(old, new)
    notebook.cells.append(new_code_cell(last))
    executed = execute(notebook, {"folder": "out"} | parameters, progress=False)
    outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
    return merged(kept_in(outputs), "results"), "".join(each.get("text", "") for each in outputs)


def uploaded(tmp_path, kind, text):
    (folder := tmp_path / "uploads" / kind / "1").mkdir(parents=True)
    (folder / "mine.csv").write_text(text)


def results_in(folder):
    return json.loads((folder / "results.json").read_text())["results"]


def cloud(collapses):
    random = np.random.default_rng(0)
    im = random.lognormal(-0.5, 0.7, 300)
    drift = 0.02 * im * random.lognormal(0, 0.3, 300)
    table = pd.DataFrame({"x": im, "y": np.where(collapses & (drift > 0.04), np.nan, drift)})
    return table.to_csv(index=False)


@pytest.mark.parametrize("collapses", [False, True])
def test_lesson_11_gives_its_readers_options_to_its_report(tmp_path, collapses):
    uploaded(tmp_path, "table", cloud(collapses))
    rows = zip(LEVELS, -np.expm1(-RATES), strict=True)
    uploaded(tmp_path, "hazard", "".join(f"{level} {poe}\n" for level, poe in rows))
    edits = {
        "table_options = {}": "table_options = dict(im='x', demand='y', measure='SA(1.0) [g]')",
        "hazard_options = {}": "hazard_options = dict(kind='probability', years=1, measure='SA(1.0) [g]')",
    }
    kept, said = run("11", {"limits": [0.01, 0.02]}, edits)
    written = results_in(tmp_path / "out/reports/Design-life")
    rates = [row["annual_rate"] for row in written["limits"]]
    assert rates == pytest.approx([row["exceedance_rate"] for row in kept["rates"].values()])
    exact = 1e-4 * np.array([0.5, 1]) ** -2 * np.exp(2 * 0.3**2)
    assert rates == pytest.approx(exact, rel=0.15)
    assert (kept["examples"], written["examples"]) == (["records"], [])
    assert "example is used" not in said


def test_lesson_11_stops_if_its_report_has_read_other_data(tmp_path):
    edits = {
        "read_results(table_file.path,": "read_results(fk.read_table(table_file.path).dropna(),"
    }
    with pytest.raises(fk.InputError, match="Do not sign this report"):
        run("11", {}, edits)


def test_lesson_11_takes_counts_and_a_file_of_one_site(tmp_path):
    counts = "".join(f"{a},{round(400 * ndtr(np.log(a / 0.6) / 0.4))},400\n" for a in (0.3, 0.6, 1))
    uploaded(tmp_path, "table", "PGA [g],failures,trials\n" + counts)
    rows = "".join(f"{level},{rate}\n" for level, rate in zip(LEVELS, RATES, strict=True))
    uploaded(tmp_path, "hazard", "PGA [g],annual rate\n" + rows)
    kept, _ = run("11", {})
    (row,), (ours,) = (
        results_in(tmp_path / "out/reports/Design-life")["limits"],
        kept["rates"].values(),
    )
    assert row["annual_rate"] == pytest.approx(ours["exceedance_rate"])
    assert row["annual_rate"] == pytest.approx(1e-4 * 0.6**-2 * np.exp(2 * 0.4**2), rel=0.02)


def describe(tmp_path, curve, lines):
    (tmp_path / "push.csv").write_text("Roof displacement (mm),Base shear (kN)\n" + CURVES[curve])
    rows = "".join(f"{level},{rate}\n" for level, rate in zip(LEVELS, RATES, strict=True))
    (tmp_path / "site.csv").write_text("SA(0.75) [g],annual rate\n" + rows)
    (tmp_path / "my_building.yaml").write_text(FLOORS + lines)


@pytest.mark.parametrize(
    ("curve", "lines", "examples"),
    [
        ("falling", "hazard: site.csv\nmoderate_limit: 0.05\nmodeling_dispersion: 0.2", []),
        ("rising", "years: 30\nlimits: [0.03, 0.1]", ["hazard"]),
        ("infilled", "hazard: high\nenergy_capacity: 80", ["hazard"]),
    ],
)
def test_lesson_12_has_its_reports_numbers(tmp_path, curve, lines, examples):
    describe(tmp_path, curve, lines)
    kept, said = run("12", {})
    written = results_in(tmp_path / "out")
    chances = {state: row["with modeling dispersion"] for state, row in kept["chances"].items()}
    assert chances == pytest.approx({row["limit"]: row["probability"] for row in written["limits"]})
    if written["vulnerability"]:
        loss = kept["retrofits"]["annual loss"]["as it is"]
        assert loss == pytest.approx(written["expected_annual_loss"])
    assert kept["examples"] == written["examples"] == examples
    assert ("assumed example site" in said) == bool(examples) and "your own building" in said
    assert ("never falls, so the example is used" in said) == (curve == "rising")


ZONE = "zones: [{radius_km: 60, rate: 0.2, magnitudes: [5, 7.2]}]"
FAULT = "{distance_km: 6, magnitude: 7, rate: 0.004}"


@pytest.mark.parametrize(
    ("curve", "sources"),
    [
        ("infilled", ZONE),
        ("falling", f"faults: [{FAULT}, {{distance_km: 40, magnitude: 7.8, rate: 0.01}}]"),
        ("rising", f"faults: [{FAULT}]"),
        ("falling", "faults: [{distance_km: 90, magnitude: 6, rate: 0.0001}]"),
    ],
)
def test_lesson_13_has_its_reports_numbers(tmp_path, curve, sources):
    describe(tmp_path, curve, f"hazard:\n  vs30: 300\n  {sources}\n")
    kept, said = run("13", {"repeats": 3})
    written = results_in(tmp_path / "out")
    assert kept["examples"] == written["examples"] == [] and "example" not in said
    for row in written["limits"]:
        ours = kept["risk"][row["limit"]]
        assert ours["in the report"] == pytest.approx(row["probability"])
        if row["counted_rate"] > 1e-6:
            assert ours["counted"] == pytest.approx(-np.expm1(-50 * row["counted_rate"]))
            assert ours["counted"] == pytest.approx(row["probability"], rel=0.2)
    periods = sorted({row["period [s]"] for row in kept["comparison"].values()})
    own = written["building"]["period"]
    assert periods == pytest.approx(own * np.array([0.25, 0.5, 1, 2]), abs=0.005)
    alone = report("alone", "building", read_parameters(tmp_path / "my_building.yaml"))
    assert alone["results"] == written


def test_lesson_11_on_public_files(tmp_path, samples):
    uploaded(tmp_path, "table", (samples / "fragility/damage_data.csv").read_text())
    uploaded(tmp_path, "hazard", (samples / "hazard/hazard_curve-mean-PGA_22087.csv").read_text())
    with pytest.raises(fk.InputError, match="gives no unit"):
        run("11", {"site": "0"})
    kept, _ = run(
        "11", {"site": "0"}, {"table_options = {}": "table_options = {'measure': 'PGA [g]'}"}
    )
    rates = [
        row["annual_rate"] for row in results_in(tmp_path / "out/reports/Design-life")["limits"]
    ]
    assert rates == pytest.approx(
        [row["exceedance_rate"] for row in kept["rates"].values()], rel=0.01
    )
    assert fk.read_fragility(tmp_path / "out/curves.json")["my_structure"].states
