"""What a real kernel does with a notebook."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import fragkit as fk
from fragkit.course import report
from fragkit.reports.kernel import execute
from fragkit.reports.messages import warnings_in
from fragkit.reports.parameters import declared, overridden


def notebook(parameters, *code):
    first = new_code_cell(parameters, metadata={"tags": ["parameters"]})
    return new_notebook(cells=[first, *map(new_code_cell, code)])


def test_a_report_of_a_report_states_what_it_used(tmp_path):
    nbformat.write(notebook("count = 30\nn = 1", "print(count, n)"), tmp_path / "mine.ipynb")
    report(tmp_path / "a", tmp_path / "mine.ipynb", {"count": 100, "n": 2}, progress=False)
    again = report(tmp_path / "b", tmp_path / "a/report.ipynb", {"n": 3}, progress=False)
    html = (tmp_path / "b/report.html").read_text(encoding="utf-8")
    assert again["parameters"] == {"count": 100, "n": 3}
    assert "<pre>100 3" in html and "<td>count</td><td>100</td>" in html


def test_warnings_reach_the_page_as_data_with_their_codes(tmp_path):
    code = """import sys, warnings, numpy
from concurrent.futures import ThreadPoolExecutor
from fragkit.errors import warn
warn("some-code", "first <line>\\nand second", "a.csv")
warn("some-code", "first <line>\\nand second", "a.csv")
numpy.log(0)
ThreadPoolExecutor().submit(warnings.warn, "from a thread").result()
print("no warning", file=sys.stderr)"""
    nbformat.write(notebook("n = 1", code, "n = 2"), tmp_path / "mine.ipynb")
    done = report(tmp_path / "out", tmp_path / "mine.ipynb", progress=False)
    assert dict(zip(done["warning_codes"], done["warnings"], strict=True)) == {
        "parameter-overridden": "n is stated as 1, but a later cell sets it to 2",
        "some-code": "a.csv: first <line>\nand second",
        "RuntimeWarning": "RuntimeWarning: divide by zero encountered in log",
        "UserWarning": "UserWarning: from a thread",
    }
    html = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert html.count('class="warning"') == 3 and html.count("first &lt;line&gt;") == 2


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_a_warning_in_a_worker_process_is_not_lost():
    code = """import multiprocessing, time, warnings
from concurrent.futures import ProcessPoolExecutor
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    pool.submit(warnings.warn, "from a worker").result()
time.sleep(1)"""
    outputs = execute(notebook("n = 1", code), {}, progress=False).cells[-1].outputs
    assert warnings_in(outputs)["UserWarning: from a worker"] == "UserWarning"


def test_an_injected_cell_with_code_in_it_is_refused():
    edited = notebook("count = 30")
    edited.cells.append(new_code_cell("count = 2 * 50", metadata={"tags": ["injected-parameters"]}))
    with pytest.raises(fk.InputError, match="only plain values"):
        declared(edited)


def test_a_parameter_that_a_later_cell_sets_is_named():
    source = notebook("count = 30\nn = 1", "%time 1", "count = 50\nn = 1\nother = 2")
    assert overridden(source, {"count": 100, "n": 1}) == [
        "count is stated as 100, but a later cell sets it to 50"
    ]


@pytest.mark.parametrize(
    "code",
    [
        "sys.exit()",
        "exit()",
        *(
            pytest.param(code, marks=pytest.mark.slow)
            for code in ("sys.exit(0)", "sys.exit('no')", "quit(0)", "%%capture\nraise SystemExit")
        ),
    ],
)
def test_an_exit_is_a_failure(code):
    with pytest.raises(fk.InputError, match=r"cell 2: it called exit\("):
        execute(notebook("import sys", code, "print(1)"), {}, progress=False)


@pytest.mark.slow
def test_a_readers_question_is_passed_on_as_it_is():
    code = "from fragkit.errors import ChoiceError\nraise ChoiceError('which site?')"
    with pytest.raises(fk.InputError, match=r"cell 2: which site\?"):
        execute(notebook("n = 1", code), {}, progress=False)


def test_a_lesson_does_not_wait_for_the_tools_that_run_notebooks():
    code = "import sys, fragkit.course; print({'nbformat', 'papermill', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_progress_bar_leaves_nothing_in_a_saved_notebook(tmp_path):
    """A widget would be saved, and reopen as "model not found"."""
    nbformat.write(notebook("n = 1"), tmp_path / "inner.ipynb")
    watch = """import time, fragkit as fk
from fragkit.course import report_each, report
shown = []
get_ipython().display_pub.register_hook(lambda sent: shown.append(sent["content"]["data"]) or sent)
suite = fk.Suite([fk.Record([0, 1, 0], 0.1)] * 4)"""
    work = [
        "_ = fk.analyze(lambda _: {'x': time.sleep(0.2) or 1}, suite)",
        "_ = report(folder + '/one', folder + '/inner.ipynb')",
        "_ = report_each(folder + '/set', [{'n': 'x'}], folder + '/inner.ipynb')",
    ]
    source = notebook(f"folder = {str(tmp_path)!r}", watch, *work, "print(shown)")
    *cells, last = execute(source, {}, progress=False).cells
    for cell in cells[-3:]:
        assert [output.get("data") for output in cell.outputs] == [{}]
    for unit in ("4/4", "cell", "report"):
        assert unit in last.outputs[0].text
