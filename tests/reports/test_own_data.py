"""Reports on a user's files, one at a time and in sets."""

import json
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_notebook

import fragkit as fk
from fragkit._bundle import EXAMPLES
from fragkit.cli import main
from fragkit.course import report, report_each
from fragkit.reports import kernel, pdf
from fragkit.reports.batch import read_cases
from fragkit.reports.parameter_files import read_parameters
from fragkit.reports.parameters import accept, declared
from fragkit.reports.running import locate, read
from fragkit.reports.templates import Study, study_view

STORED = Path(__file__).parents[1] / "data"
KNOWN = declared(read(locate("study")))
NASTY = '=1+1 <img src=x onerror=a()> $\\bad$ {0} "q" **b**'


def command(*words):
    return CliRunner().invoke(main, ["report", *map(str, words)])


def results(folder):
    return json.loads((folder / "results.json").read_text())["results"]


@pytest.mark.parametrize("name", ["parameters_v1.yaml", "parameters_v1.toml"])
def test_stored_parameter_files_give_typed_values(name):
    given = accept(KNOWN, read_parameters(STORED / name))
    assert given == {
        "title": "no",
        "limits": [0.05, 0.1],
        "years": 1000.0,
        "hazard": "none",
        "seed": 7,
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seed: 1\nseed: 2\n", "line 2: .*twice"),
        ("limits: {a: 1}\n", "nested"),
        ("[study]\nseed = 1\n", "nested"),
        ("- 1\n", "lines such as"),
        ("seed = \n", "YAML or TOML"),
    ],
)
def test_a_bad_parameter_file_is_named(tmp_path, text, words):
    (tmp_path / "file").write_text(text)
    with pytest.raises(fk.InputError, match=words):
        read_parameters(tmp_path / "file")


@pytest.mark.parametrize(
    "text",
    [
        'Case,period,limits,notes\nA,0.5,"0.05,0.1",x\nB,,1,\n',
        "case;Period;limits\nA;0,5;0,05 0,1\nB;;1\n",
    ],
)
def test_cases_however_they_are_saved(tmp_path, text):
    (tmp_path / "cases").write_text(text)
    rows = [(row.pop("case"), accept(KNOWN, row)) for row in read_cases(tmp_path / "cases", KNOWN)]
    assert rows == [("A", {"period": 0.5, "limits": [0.05, 0.1]}), ("B", {"limits": [1.0]})]


@pytest.mark.filterwarnings("ignore:.*count as collapses")
def test_a_set_of_fits_names_its_bad_row_and_keeps_text_as_text(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "in")
    counts = pd.DataFrame({"SA(1) (g)": [1, 2, 3], "n": 20, f"{NASTY} failures": [2, 9, 17]})
    counts.to_csv(tmp_path / "in/counts.csv")
    (tmp_path / "in/shared.yaml").write_text("table: ida.csv\nseed: 3\n")
    cases = [
        {
            "case": "../../up",
            "limits": "4 8",
            "collapse": "yes",
            "hazard": "hazard.csv",
            "hazard_site": "high",
        },
        {"case": "bad", "limits": "4", "hazard": "hazard.csv"},
        {"case": NASTY, "table": "counts.csv"},
    ]
    pd.DataFrame(cases).to_csv(tmp_path / "in/cases.csv", index=False)
    out = tmp_path / "deep/out"
    done = command(
        "fit", "-f", tmp_path / "in/shared.yaml", "--each", tmp_path / "in/cases.csv", "-o", out
    )
    assert done.exit_code == 1
    assert (
        "row 2 (bad)" in done.output and "hazard_site=" in done.output and "1 of 3" in done.output
    )
    assert {path.name for path in tmp_path.iterdir()} == {"in", "deep"}

    model, rows = (
        fk.read_results(EXAMPLES / "ida.csv").fit([4, 8, np.inf]),
        results(out / "up")["limits"],
    )
    rates = [fk.convolve(curve, fk.cases.example_hazard("high")).annual_rate for curve in model]
    assert [row["annual_rate"] for row in rows] == pytest.approx(rates, rel=0.02)
    assert fk.read_fragility(out / "up/fragility.json")["curves"].curves == model.curves

    summary = pd.read_csv(out / "summary.csv")
    assert summary["row"].tolist() == [1, 1, 1, 2, 3] and summary["case"].iloc[-1] == f"'{NASTY}"
    last = out / summary["folder"].iloc[-1]
    assert pd.read_csv(last / "curves.csv")["curve"][0].startswith("'=1+1")
    for page in (out / "index.html", last / "report.html"):
        html = page.read_text(encoding="utf-8")
        assert "<img src=x" not in html and "$\\bad$ {0} &quot;q&quot; **b**" in html
    assert 'href="up/report.html"' in (out / "index.html").read_text(encoding="utf-8")


def test_any_notebook_makes_a_set(tmp_path):
    cells = [new_code_cell("n = 1", metadata={"tags": ["parameters"]})]
    cells.append(new_code_cell("from fragkit.course import keep\nkeep(inverse=1 / n)"))
    nbformat.write(new_notebook(cells=cells), tmp_path / "mine.ipynb")
    cases = pd.DataFrame({"case": ["con", "CON"], "n": [0, 4]})
    summary = report_each(tmp_path, cases, tmp_path / "mine.ipynb", progress=False)
    assert "ZeroDivisionError" in summary["error"][0]
    assert (summary["folder"][1], summary["inverse"][1]) == ("CON-2", 0.25)
    with pytest.raises(fk.InputError, match="unknown parameter 'm'"):
        report_each(tmp_path, [{"m": 1}], tmp_path / "mine.ipynb")


@pytest.mark.slow
def test_a_frame_under_the_users_records(tmp_path):
    given = {
        "structure": "nees_frame",
        "motions": EXAMPLES / "records",
        "limits": 0.005,
        "method": "ida",
    }
    (row,) = report(tmp_path, parameters=given, progress=False)["results"]["limits"]
    runs = fk.analyze(
        fk.cases.nees_frame(), fk.read_records(EXAMPLES / "records"), levels=np.arange(0.5, 12, 0.1)
    )
    assert row["median"] == pytest.approx(
        fk.fit_ida(*runs.capacities("drift", 0.005)).median, rel=0.01
    )


@pytest.mark.parametrize("structure", ["steel_frame", "wall_building", "masonry_typology"])
@pytest.mark.filterwarnings("ignore::fragkit.FragkitWarning")
def test_each_case_makes_a_study(structure):
    given = {
        "structure": structure,
        "motions": str(EXAMPLES / "records"),
        "method": "ida",
        "levels": 8,
    }
    study = Study.from_names({name: each.default for name, each in KNOWN.items()} | given)
    assert all(study.runs.im.min() < curve.median < study.runs.im.max() for curve in study.model)
    assert (
        "assumed" in study_view.structure(study).data
        and "half of the time" in study_view.findings(study).data
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("im,n,k\n1,9,2\n2,9,5\n", "set im_measure"),
        ("PGA (g),drift\n1,2\n2,3\n3,5\n", "needs limits"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused_before_a_kernel_starts(
    tmp_path, monkeypatch, text, words
):
    monkeypatch.delattr(kernel, "execute")
    (tmp_path / "table").write_text(text)
    assert words in command("fit", "-p", "table", tmp_path / "table", "-o", tmp_path).output
    assert "state_names" in command("fit", "--help").output


def test_a_pdf_needs_a_browser_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("FRAGKIT_BROWSER", str(tmp_path / "none"))
    assert "none was found" in command("fit", "--pdf", "-o", tmp_path / "out").output
    assert not (tmp_path / "out").exists()


@pytest.mark.browser
def test_a_pdf_is_printed(tmp_path):
    assert pdf.find_browser() and command("fit", "--pdf", "-o", tmp_path).exit_code == 0
    printed = (tmp_path / "report.pdf").read_bytes()
    assert printed.startswith(b"%PDF") and printed.count(b"/Subtype /Image") >= 2
