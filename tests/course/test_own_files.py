"""A learner's uploads and parameter file, without a kernel."""

import json
import os
from datetime import datetime

import numpy as np
import pytest

import fragkit as fk
from fragkit import explorers
from fragkit.course import OwnBuilding, ParameterBox, Upload
from fragkit.reports.parameter_files import read_parameters

CURVE = "Roof displacement (mm),Base shear (kN)\n40,600\n160,654\n400,0\n"
FLOORS = "masses: [1e5, 1e5, 8e4]\nshape: [0.4, 0.75, 1]\nheight: 9\n"
SITE = "hazard:\n  vs30: 400\n\n  faults:\n  - {distance_km: 9, magnitude: 7, rate: 0.001}\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def press(button, files):
    facts = {"type": "", "size": 0, "last_modified": datetime.now()}
    button.value = [
        {"name": n, "content": memoryview(x.encode()), **facts} for n, x in files.items()
    ]


@pytest.mark.parametrize("markup", ["&lt;x"] if os.name == "nt" else ["&lt;x", "<b>x"])
def test_an_upload_replaces_the_example_and_stays_in_its_folder(tmp_path, markup):
    """Windows forbids < and > in the name of a file."""
    upload = Upload("table")
    assert upload.is_example and upload.path.is_file() and not list(tmp_path.iterdir())
    press(upload._button, {f"..\\../{markup}.csv": "a,b\n1.5,2\n"})
    assert upload.path.parent == tmp_path / "uploads/table/1" and markup not in upload._status.value
    assert fk.read_table(upload.path)["a"][0] == 1.5


def test_the_last_upload_is_found_again_and_none_is_lost(tmp_path):
    for number in range(11):
        press(Upload("table")._button, {"t.csv": str(number)})
    again = Upload("table")
    assert again.path.read_text() == "10" and "t.csv" in again.note and not again.is_example
    assert Upload("hazard").is_example
    again._back.click()
    assert again.is_example and Upload("table").is_example and "example" in again.note
    assert len(list(tmp_path.rglob("t.csv"))) == 11


def test_several_records_are_one_upload():
    press(Upload("records")._button, {"a.txt": "1", "b.txt": "2"})
    assert sorted(path.name for path in Upload("records").path.iterdir()) == ["a.txt", "b.txt"]


def test_an_upload_that_fails_leaves_the_last_one_in_use():
    upload = Upload("records")
    press(upload._button, {"a.txt": "1"})
    with pytest.raises(OSError):
        press(upload._button, {"b.txt": "2", "c" * 300: "3"})
    assert "Could not keep" in upload._status.value
    assert upload.path.name == Upload("records").path.name == "a.txt"


def test_a_readers_options_become_the_reports_parameters():
    table, hazard = Upload("table"), Upload("hazard")
    given = table.parameters(measure="PGA [g]", states=["none", "light"], levels=[0.1, 0.2])
    assert given == {
        "table": table.path,
        "im_measure": "PGA [g]",
        "state_names": "none,light",
        "levels": "0.1,0.2",
    }
    expected = {"hazard": hazard.path, "hazard_site": 0, "hazard_years": 50}
    assert hazard.parameters(site=0, years=50, kind=None) == expected


def test_the_box_writes_nothing_until_it_is_changed_and_then_at_once(tmp_path):
    box = ParameterBox("mine.yaml")
    assert not list(tmp_path.iterdir())
    assert OwnBuilding("mine.yaml", "ida").examples == ["hazard", "pushover"]
    box._box.value += "years: 30  # città\n"
    assert ParameterBox("mine.yaml")._box.value == box._box.value
    assert OwnBuilding("mine.yaml", "ida").years == 30


def test_a_stale_box_does_not_overwrite_newer_work(tmp_path):
    stale, fresh = ParameterBox("mine.yaml"), ParameterBox("mine.yaml")
    fresh._box.value = "years: 30\n"
    stale._box.value = "years: 40\n"
    assert (tmp_path / "mine.yaml").read_text() == "years: 30\n"
    assert "changed elsewhere" in stale._status.value


def test_a_file_in_another_encoding_is_not_saved_over(tmp_path):
    (tmp_path / "mine.yaml").write_text("title: città\n", encoding="cp1252")
    assert ParameterBox("mine.yaml")._box.disabled


@pytest.mark.parametrize("before", ["", "hazard: example\n", SITE])
def test_a_button_names_its_file_and_keeps_what_stood_there(tmp_path, before):
    (path := tmp_path / "mine.yaml").write_text(f"years: 30\n{before}hazard_kind: rate")
    press(ParameterBox(path)._buttons["hazard"], {"site #1: a.csv": "x"})
    values = read_parameters(path)
    assert (tmp_path / values.pop("hazard")).read_text() == "x"
    assert values == {"years": "30", "hazard_kind": "rate"}
    assert all(line in path.read_text() for line in before.splitlines())


def test_an_uploaded_curve_is_never_joined_to_the_examples_masses():
    press(ParameterBox("mine.yaml")._buttons["pushover"], {"push.csv": CURVE})
    with pytest.raises(fk.InputError, match="needs masses and shape and height"):
        OwnBuilding("mine.yaml", "ida")


def test_a_file_elsewhere_finds_its_curve_and_only_a_change_overrides_it(tmp_path):
    (job := tmp_path / "job").mkdir()
    (job / "push.csv").write_text(CURVE)
    (job / "b.yaml").write_text(f"pushover: push.csv\n{FLOORS}{SITE}seed: 5\nenergy_capacity: 30\n")
    own = OwnBuilding(job / "b.yaml", "stripes", seed=1, energy_capacity=None)
    assert own.building.period == pytest.approx(0.71639, abs=1e-5)
    assert (own.seed, own.building.energy_capacity, own.examples) == (5, 30, [])
    assert own.site.sources == (fk.Fault(9, 7, 0.001),)
    assert OwnBuilding(job / "b.yaml", "ida", seed=2).seed == 2


@pytest.mark.parametrize(("hazard", "method"), [("none", "ida"), ("site.csv", "stripes")])
def test_the_example_site_says_when_it_stands_in(tmp_path, hazard, method):
    (tmp_path / "site.csv").write_text("PGA [g],annual rate\n0.1,0.01\n1,0.0001\n")
    (tmp_path / "b.yaml").write_text(f"hazard: {hazard}\n")
    own = OwnBuilding("b.yaml", method)
    assert "hazard" in own.examples and "assumed example site" in own.note
    assert "b.yaml gives no zones or faults" in repr(own)


def test_an_examples_report_does_not_replace_the_learners(tmp_path):
    (tmp_path / "results.json").write_text(json.dumps({"results": {"examples": ["hazard"]}}))
    with pytest.raises(fk.InputError, match="is of your own pushover"):
        OwnBuilding("absent.yaml", "ida").report(tmp_path)


@pytest.mark.parametrize(
    ("sources", "period"),
    [
        ([fk.Zone(80, 0.05, (5, 6.5))], 0.06),
        ([fk.Fault(12, 7, 1e-5)], 4.5),
        ([fk.Fault(12, 7, 0.002), fk.Fault(40, 7.5, 0.01), fk.Fault(5, 6, 0)], 1.3),
    ],
)
def test_a_sites_explorers_take_any_sources_and_period(sources, period):
    site = fk.Site(sources)
    rates = explorers.SourceRateExplorer(site, f"SA({period})")
    years = max(int(name.removeprefix("level_")) for name in rates.results)
    assert rates.results[f"level_{years}"] == pytest.approx(
        site.hazard(f"SA({period})").im_at(years)
    )
    kinds = explorers.GoverningExplorer, explorers.ConditionalSpectrumExplorer
    others = [kind(site, period) for kind in kinds]
    assert [each.values["period"] for each in others] == [period, period]
    for explorer in (rates, *others):
        for control in explorer.controls.values():
            for end in (control.min, control.max):
                control.value = end
                assert np.isfinite(list(explorer.results.values())).all()


def test_a_report_is_not_written_from_a_file_that_has_since_changed(tmp_path):
    own = OwnBuilding("mine.yaml", "ida")
    ParameterBox("mine.yaml")._box.value += "years: 30\n"
    with pytest.raises(fk.InputError, match="mine.yaml has changed"):
        own.report(tmp_path / "out")


def test_a_last_row_with_no_shear_makes_a_brittle_failure_the_collapse(tmp_path):
    (tmp_path / "push.csv").write_text(CURVE.replace("400,0", "160,0"))
    (tmp_path / "b.yaml").write_text(f"pushover: push.csv\n{FLOORS}")
    line = OwnBuilding("b.yaml", "ida").building.backbone
    assert line.falls and line.end == pytest.approx(0.16, rel=0.01)


def test_a_site_of_very_unlike_earthquakes_has_a_conditional_spectrum():
    sources = [fk.Zone(150, 0.05, (4.5, 6.5)), fk.Fault(8, 6.8, 1e-3), fk.Fault(35, 7.8, 0.004)]
    assert fk.Site(sources, 300).conditional_spectrum("SA(0.058)", 200).beta.max() > 2
