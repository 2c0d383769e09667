import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import fragkit as fk
from fragkit.cli import main
from fragkit.course import report
from fragkit.reports import kernel
from fragkit.reports.parameters import declared
from fragkit.reports.running import locate, read
from fragkit.reports.templates import Study

STORED = Path(__file__).parents[1] / "data/results_v1.json"


def command(*words):
    return CliRunner().invoke(main, ["report", *map(str, words)])


def pairs(text):
    return [word for pair in text.split() for word in ("-p", *pair.split("="))]


def own_notebook(folder, parameters, *code):
    cells = [
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        *map(new_code_cell, code),
    ]
    nbformat.write(
        new_notebook(cells=[new_markdown_cell("# Mine $x^2$"), *cells]), folder / "mine.ipynb"
    )
    return folder / "mine.ipynb"


def test_the_default_report(tmp_path, far_field):
    assert command("-o", tmp_path).exit_code == 0
    names = {"report.html", "report.ipynb", "results.json", "curves.csv", "fragility.json"}
    assert {path.name for path in tmp_path.iterdir()} == names
    summary = json.loads((tmp_path / "results.json").read_text())
    assert (summary["results"]["records"], summary["warnings"]) == (44, [])

    # A linear pier's capacities follow from the spectra alone, and their mean hazard is the risk.
    ratios = np.array([each.pga / fk.spectrum(each, 1 / 1.7).sd[0] for each in far_field])
    for row in summary["results"]["limits"]:
        capacities = row["limit"] * ratios
        assert row["median"] == pytest.approx(np.exp(np.log(capacities).mean()), rel=0.02)
        assert row["beta"] == pytest.approx(np.log(capacities).std(), rel=0.05)
        rate = fk.cases.example_hazard("moderate")(capacities / fk.G).mean()
        assert row["annual_rate"] == pytest.approx(rate, rel=0.05)
        assert row["annual_rate_interval"][0] < rate < row["annual_rate_interval"][1]

    curves = pd.read_csv(tmp_path / "curves.csv")
    assert set(curves["curve"]) == {"0.05 m", "0.1 m"}
    assert curves["probability"].between(curves["lower"], curves["upper"]).all()

    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|https?:|@import|\bimport |study\.|\$", html)
    assert html.count("<img") == 3
    assert html.count("<svg") > 10
    assert "illustrative" in html


@pytest.mark.slow
def test_without_the_extra_the_report_says_so_and_repeats_itself(tmp_path, without_records):
    title = '<script>alert(1)</script> $x$ {0} "quoted" \\n é'
    parameters = {"title": title, "method": "cloud", "limits": "0.03", "loss_ratios": [0.5]}
    first, second = (
        report(tmp_path / name, parameters=parameters, progress=False) for name in "ab"
    )
    assert (tmp_path / "a/results.json").read_bytes() == (tmp_path / "b/results.json").read_bytes()
    assert first == second
    results, html = first["results"], (tmp_path / "a/report.html").read_text(encoding="utf-8")
    assert results["expected_annual_loss"] == pytest.approx(
        0.5 * results["limits"][0]["annual_rate"]
    )
    assert "44 simulated records" in results["motions"]
    assert "44 simulated records" in html
    assert "<script" not in html
    assert "<h1>&lt;script&gt;alert(1)&lt;/script&gt; $x$ {0} &quot;quoted&quot; \\n é</h1>" in html


def test_a_stored_result_is_reproduced(tmp_path):
    def assert_holds(old, new):
        if isinstance(old, dict | list):
            for key in old if isinstance(old, dict) else range(len(old)):
                assert_holds(old[key], new[key])
        else:
            assert new == (pytest.approx(old, rel=1e-3) if isinstance(old, float) else old)

    stored = json.loads(STORED.read_text())
    del stored["versions"]
    # The stored intervals and p-value came from a percentile bootstrap, which is no longer used.
    defaults = {name: each.default for name, each in declared(read(locate("study"))).items()}
    runs = Study.from_names(defaults | stored["parameters"]).runs
    curve = fk.fit_binary(runs.im, runs["displacement"] >= 0.07, runs.record)
    risk = fk.convolve(curve, fk.cases.example_hazard("moderate"))
    stored["results"]["limits"][0] |= {
        "median_interval": list(curve.interval(lambda each: each.median, seed=1)),
        "beta_interval": list(curve.interval(lambda each: each.beta, seed=1)),
        "annual_rate_interval": list(risk.interval(seed=1)),
        "fit_p_value": fk.goodness_of_fit(curve, 1).p_value,
    }
    assert_holds(stored, report(tmp_path, stored["notebook"], stored["parameters"], progress=False))


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param(
            "structure=coulomb method=ida im=SA(1) hazard=none motions=simulated records=20",
            marks=pytest.mark.slow,
        ),
        "structure=bilinear period=0.5 damping=0.05 yield_displacement=0.01 hardening=-0.1 "
        "limits=0.03,0.06 method=cloud motions=simulated records=100",
    ],
)
def test_other_studies(tmp_path, settings):
    assert command(*pairs(settings), "-o", tmp_path).exit_code == 0
    summary = json.loads((tmp_path / "results.json").read_text())
    for row in summary["results"]["limits"]:
        assert row["median_interval"][0] < row["median"] < row["median_interval"][1]
        assert ("annual_rate" in row) == ("hazard=none" not in settings)
    assert any("collapsed" in each for each in summary["warnings"]) == ("hardening" in settings)


@pytest.mark.slow
def test_a_lesson_is_a_report_too(tmp_path):
    assert command("0", "-p", "limit", "8e-2", "-o", tmp_path).exit_code == 0
    summary = json.loads((tmp_path / "results.json").read_text())
    assert (summary["notebook"], summary["parameters"]["limit"]) == ("00_start_here", 0.08)
    assert summary["results"]["curve"]["kind"] == "Lognormal"
    assert "widget-view" not in (tmp_path / "report.ipynb").read_text(encoding="utf-8")
    assert "<figcaption>median [g]" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("sead=2", "unknown parameter 'sead'; did you mean 'seed'?"),
        ("seed=1.5", "seed must be a whole number"),
        ("seed=-1", "seed must be from 0"),
        ("seed=1 seed=2", "given twice"),
        ("years=nan", "years must be a number"),
        ("damping=5", "damping must be from 0 to 0.5"),
        ("method=clod", "did you mean 'cloud'?"),
        ("limits=a,b", "a list of numbers"),
        ("limits=0.1,0.05", "must rise"),
        ("im=PGX", "unknown intensity measure"),
        ("im=SA(1)", "set hazard to none"),
        ("loss_ratios=0.1", "lengths differ"),
        ("records=20", "set motions to simulated"),
        ("hardening=0.1", "viaduct_pier has no hardening"),
        ("structure=coulomb damping=0.1", "coulomb has no damping"),
        ("structure=bilinear period=1", "needs damping and yield_displacement"),
        ("structure=linear period=1 damping=0.05", "needs limits"),
        ("motions=far_feild", "did you mean 'far_field'"),
        ("hazard=nowhere.csv", "or give a file that exists"),
        ("hazard_site=3", "describes a hazard file"),
        ("unit=g", "describe your own records"),
        ("structure=steel_frame limits=1,2", "0.01 for 1%"),
        ("structure=nees_frame demand=cps", "needs limits on its cps"),
        ("demand=drift", "unknown demand of viaduct_pier"),
        ("__import__('os')=1", "unknown parameter"),
    ],
)
def test_a_bad_parameter_is_refused_in_a_line_before_a_kernel_starts(
    tmp_path, monkeypatch, settings, cause
):
    monkeypatch.delattr(kernel, "execute")
    result = command(*pairs(settings), "-o", tmp_path / "out")
    assert result.exit_code == 1
    assert cause in result.output
    assert result.output.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_bad_paths(tmp_path):
    (tmp_path / "file").write_text("not a notebook")
    assert "did you mean 'study'" in command("studdy", "-o", tmp_path).output
    assert "cannot be read as a notebook" in command(tmp_path / "file", "-o", tmp_path).output
    assert "cannot write" in command("-o", tmp_path / "file").output
    assert "-o FOLDER" in command().output
    assert "[stripes | cloud | ida]" in command("--help").output


def test_values_arrive_with_their_types_on_this_interpreter(tmp_path, monkeypatch):
    broken = tmp_path / "jupyter/kernels/python3"
    broken.mkdir(parents=True)
    (broken / "kernel.json").write_text(
        '{"argv": ["no-such"], "display_name": "", "language": "python"}'
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    code = "from fragkit.course import keep\nkeep(seen=repr([flag, n, x, word, xs]))"
    path = own_notebook(tmp_path, "flag = True\nn = 1\nx = 1.0\nword = 'a#b'\nxs = [1.0]", code)
    given = {"flag": "false", "n": "1e3", "x": "2", "word": "1", "xs": (1, 2)}
    summary = report(tmp_path / "out", path, given, progress=False)
    assert summary["results"]["seen"] == "[False, 1000, 2.0, '1', [1.0, 2.0]]"


def test_a_failed_run_leaves_the_earlier_report_whole(tmp_path):
    path, out = own_notebook(tmp_path, "n = 1", "print(1 / n)"), tmp_path / "out"
    assert command(path, "-o", out).exit_code == 0
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    result = command(path, "-p", "n", "0", "-o", out)
    assert (result.exit_code, "ZeroDivisionError" in result.output) == (1, True)
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before
