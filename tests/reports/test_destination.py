"""A report replaces only what an earlier one wrote, and all of that or none."""

import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_notebook

import fragkit as fk
from fragkit._bundle import EXAMPLES
from fragkit._whole import drafting
from fragkit.cli import main
from fragkit.course import report, report_each
from fragkit.reports import kernel
from fragkit.reports.destination import Destination, from_book, from_class
from fragkit.reports.wording import document

STORED = Path(__file__).parents[1] / "data"
FILES = ["curves.csv", "fragility.json", "report.html", "report.ipynb", "results.json"]
KEEPS = """import fragkit as fk
from fragkit.course import keep
keep(curve=fk.Lognormal(median, 0.4, "PGA [g]"))"""

pytestmark = pytest.mark.usefixtures("in_process")


def notebook(path, code):
    parameters = new_code_cell("median = 1.0\nsource = ''", metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[parameters, new_code_cell(code)]), path)
    return path


def held(folder):
    return {str(each): each.is_file() and each.read_bytes() for each in folder.rglob("*")}


def edit(path):
    if path.suffix == ".ipynb":
        executed = nbformat.read(path, as_version=4)
        executed.cells.append(new_code_cell("mine = 1"))
        nbformat.write(executed, path)
    else:
        path.write_bytes(path.read_bytes().replace(b"0.4", b"0.5", 1) + b" ")


@pytest.fixture
def curves(tmp_path):
    return notebook(tmp_path / "curves.ipynb", KEEPS)


@pytest.fixture
def plain(tmp_path):
    return notebook(tmp_path / "plain.ipynb", "x = 1")


@pytest.fixture(params=["today", "reports_v0", "reports_v1"])
def out(request, tmp_path, curves):
    """A set of one report, `a`: written just now, by the release, or with the first receipts."""
    if request.param == "today":
        report_each(tmp_path / "out", [{"case": "a"}], curves, progress=False)
    else:
        shutil.copytree(STORED / request.param, tmp_path / "out", copy_function=shutil.copy)
    return tmp_path / "out"


def test_a_rerun_replaces_the_earlier_files_and_leaves_the_users(out, curves, request):
    (out / "a/report.pdf").write_bytes(b"%PDF mine")
    summary = report_each(out, [{"case": "a", "median": 2}], curves, progress=False)
    assert summary["error"].tolist() == [""]
    assert fk.read_fragility(out / "a/fragility.json")["curve"][0].median == 2
    aside = ["earlier-1"] * (request.node.callspec.params["out"] == "reports_v0")
    assert sorted(os.listdir(out / "a")) == sorted([*FILES, "report.pdf", *aside])
    assert (out / "a/report.pdf").read_bytes() == b"%PDF mine"


@pytest.mark.parametrize("name", FILES)
def test_with_no_receipt_the_earlier_files_are_kept_aside(tmp_path, curves, capsys, name):
    """The edit is as old as the other files, as it is once a folder has been copied."""
    shutil.copytree(STORED / "reports_v0/a", out := tmp_path / "out")
    edit(out / name)
    (out / "earlier-1").write_text("mine")
    for file in out.iterdir():
        os.utime(file, (1e9, 1e9))
    before = {name: (out / name).read_bytes() for name in FILES}
    for median in (2, 3):  # The second run has a receipt to go by.
        report(out, curves, {"median": median})
        assert fk.read_fragility(out / "fragility.json")["curve"][0].median == median
        assert sorted(os.listdir(out)) == sorted([*FILES, "earlier-1", "earlier-2"])
        assert {file.name: file.read_bytes() for file in (out / "earlier-2").iterdir()} == before
    assert capsys.readouterr().err.count(f"kept in {out / 'earlier-2'}") == 1


def test_a_released_set_reruns_and_keeps_its_edited_summary(tmp_path, curves):
    shutil.copytree(STORED / "reports_v0", out := tmp_path / "out")
    edit(out / "summary.csv")
    before = (out / "summary.csv").read_bytes()
    assert report_each(out, [{"case": "a"}], curves, progress=False)["error"].tolist() == [""]
    assert (out / "earlier-1/summary.csv").read_bytes() == before


def test_a_failed_run_moves_nothing_aside(tmp_path):
    shutil.copytree(STORED / "reports_v0/a", tmp_path / "out")
    broken = notebook(tmp_path / "broken.ipynb", "1 / 0")
    before = held(tmp_path)
    with pytest.raises(fk.InputError, match="ZeroDivisionError"):
        report(tmp_path / "out", broken)
    assert held(tmp_path) == before


def test_curves_with_no_report_beside_them_are_the_users(tmp_path, plain, curves):
    shutil.copy(STORED / "reports_v0/a/fragility.json", tmp_path)
    with pytest.raises(fk.InputError, match="would overwrite"):
        report(tmp_path, curves)
    report(tmp_path, plain)
    assert (tmp_path / "fragility.json").exists()


@pytest.mark.parametrize("out", ["today", "reports_v1"], indirect=True)
@pytest.mark.parametrize("name", FILES)
def test_an_edited_output_is_not_replaced(out, curves, name):
    edit(out / "a" / name)
    before = held(out)
    with pytest.raises(fk.InputError, match=f"would overwrite .*{name}, .*changed since"):
        report(out / "a", curves, {"median": 2})
    assert held(out) == before


@pytest.mark.parametrize("name", ["report.html", "curves.csv", "results.json", "report.ipynb"])
def test_a_rerun_works_after_a_file_was_taken_away(tmp_path, curves, name):
    report(tmp_path / "out", curves)
    (tmp_path / "out" / name).unlink()
    assert report(tmp_path / "out", curves, {"median": 2})["results"]["curve"]["median"] == 2


def test_other_line_endings_are_no_edit(out, curves):
    for file in (out / "a").iterdir():
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert report(out / "a", curves, {"median": 2})["results"]["curve"]["median"] == 2


def test_with_no_receipt_stale_curves_go_aside_unless_they_are_read(tmp_path, plain):
    shutil.copytree(STORED / "reports_v0/a", out := tmp_path / "out")
    report(out, plain, {"source": out / "fragility.json"})
    assert sorted(os.listdir(out)) == ["earlier-1", *FILES[1:]]
    assert sorted(os.listdir(out / "earlier-1")) == [FILES[0], *FILES[2:]]


@pytest.mark.parametrize("out", ["today", "reports_v1"], indirect=True)
def test_stale_curves_go_unless_they_are_edited_or_read(out, plain):
    shutil.copytree(out / "a", out / "b")
    report(out / "a", plain)
    assert sorted(os.listdir(out / "a")) == FILES[2:]
    edit(out / "b/curves.csv")
    report(out / "b", plain, {"source": out / "b/fragility.json"})
    assert sorted(os.listdir(out / "b")) == FILES


def test_a_notebook_without_curves_leaves_the_users_files_of_those_names(tmp_path, plain):
    for name in ("curves.csv", "fragility.json", "report.pdf"):
        (tmp_path / name).write_text("mine")
    before = held(tmp_path)
    for _ in range(2):
        report(tmp_path, plain)
        assert held(tmp_path).items() >= before.items()


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("content", ["mine", "{}", "[]", "\udcff"])
def test_a_users_file_is_refused_before_a_kernel_starts(tmp_path, monkeypatch, name, content):
    monkeypatch.delattr(kernel, "execute")
    (tmp_path / name).write_text(content, errors="surrogateescape")
    with pytest.raises(fk.InputError, match=f"would overwrite .*{name}"):
        report(tmp_path, "fit")
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_hazard_file_is_not_overwritten(tmp_path, monkeypatch, link):
    monkeypatch.delattr(kernel, "execute")
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "hazard.csv", "curves.csv")
    if link:
        link("curves.csv", "site.csv")
    hazard = "site.csv" if link else "curves.csv"
    done = CliRunner().invoke(main, f"report fit -p hazard {hazard} -p hazard_site 0 -o .")
    assert done.exit_code == 1 and "its own input, curves.csv" in done.output
    assert Path("curves.csv").read_bytes() == (EXAMPLES / "hazard.csv").read_bytes()


def test_an_earlier_output_that_is_now_an_input_stays(out, curves, monkeypatch):
    monkeypatch.delattr(kernel, "execute")
    before = held(out)
    for source, given in (
        (curves, {"source": out / "a/../a/fragility.json"}),
        (out / "a/report.ipynb", {}),
    ):
        with pytest.raises(fk.InputError, match="its own input"):
            report(out / "a", source, given)
    assert held(out) == before


def test_the_files_of_parameters_and_of_cases_are_inputs(tmp_path, plain, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results.json").write_text("median: 2\n")
    Path("summary.csv").write_text("case,median\na,2\n")
    for words in ("-f results.json", "--each summary.csv"):
        assert (
            "its own input" in CliRunner().invoke(main, f"report plain.ipynb {words} -o .").output
        )


def test_one_case_does_not_overwrite_the_input_of_another(out, curves):
    cases = [{"case": "a"}, {"case": "b", "source": str(out / "a/curves.csv")}]
    first, second = report_each(out, cases, curves, progress=False)["error"]
    assert "its own input" in first and not second


@pytest.mark.parametrize("name", ["index.html", "summary.csv"])
def test_a_set_leaves_the_users_index_and_summary(out, curves, name):
    (out / name).write_text("mine")
    before = held(out)
    with pytest.raises(fk.InputError, match="would overwrite"):
        report_each(out, [{"case": "b"}], curves, progress=False)
    assert held(out) == before


def test_what_appears_during_the_run_stays(tmp_path):
    writes = f"open({str(tmp_path / 'curves.csv')!r}, 'w').close()\n{KEEPS}"
    with pytest.raises(fk.InputError, match="would overwrite"):
        report(tmp_path, notebook(tmp_path / "mine.ipynb", writes))
    assert sorted(os.listdir(tmp_path)) == ["curves.csv", "mine.ipynb"]


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("error", [PermissionError(13, "It is in use"), KeyboardInterrupt()])
def test_a_file_that_cannot_be_replaced_leaves_all_as_it_was(
    tmp_path, curves, monkeypatch, name, error
):
    report(tmp_path / "out", curves)
    (tmp_path / "out/fragility.json").unlink()
    before, replace = held(tmp_path), Path.replace

    def locked(source, target):
        if Path(target).name == name:
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises((fk.InputError, KeyboardInterrupt)) as caught:
        report(tmp_path / "out", curves, {"median": 2})
    assert caught.value is error or f"{name}: It is in use" in str(caught.value)
    assert held(tmp_path) == before


def test_a_draft_has_the_rights_of_any_new_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    with drafting(tmp_path) as draft:
        assert draft.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_one_kind_of_output_does_not_replace_another(out):
    with pytest.raises(fk.InputError, match="no earlier book wrote"):
        Destination(out, "book", "index.html", from_book).require_free(["index.html"])


def test_a_page_of_the_released_book_is_known(tmp_path):
    body = '<nav><a href="index.html">The fragkit course</a></nav>\n<main></main>'
    (tmp_path / "index.html").write_text(document("Course", body, "nav { top: 0 }"))
    assert from_book(tmp_path / "index.html")


def test_a_list_of_seeds_is_replaced_until_marks_are_added_to_it(tmp_path):
    place = Destination(tmp_path, "handout", None, from_class)
    for name in ("Ada", "Bo"):
        with place.writing(["seeds.csv"]) as draft:
            (draft / "seeds.csv").write_text(f"name,seed,folder\n{name},7,{name}-7\n")
    (tmp_path / "seeds.csv").write_text("name,seed,folder,mark\nBo,7,Bo-7,18\n")
    with pytest.raises(fk.InputError, match="would overwrite"):
        place.require_free(["seeds.csv"])


def test_two_models_with_the_same_states_both_reach_the_table(tmp_path):
    code = KEEPS.replace("keep(curve=", "m = fk.FragilityModel([")[:-1] + "])\nkeep(a=m, b=m)"
    report(tmp_path, notebook(tmp_path / "mine.ipynb", code))
    assert set(fk.read_fragility(tmp_path / "fragility.json")) == {"a", "b"}
    lines = (tmp_path / "curves.csv").read_text().splitlines()[1:]
    assert {line.split(",")[0] for line in lines} == {"a: DS1", "b: DS1"}


def test_a_kept_name_does_not_displace_a_column_of_the_summary(tmp_path):
    path = notebook(tmp_path / "mine.ipynb", "from fragkit.course import keep\nkeep(error=0.1)")
    summary = report_each(tmp_path, [{}], path, progress=False)
    assert (summary["error"][0], summary["kept error"][0]) == ("", 0.1)
    assert json.loads((tmp_path / "1/results.json").read_text())["results"] == {"error": 0.1}
