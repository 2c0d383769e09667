"""fragkit progress, on copies of the course whose checks have been run and saved."""

import json
import random
import re
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner
from lesson_text import LESSONS, read, tagged
from nbformat.v4 import new_code_cell, new_notebook, new_output

from fragkit._bundle import NOTEBOOKS
from fragkit.cli import main
from fragkit.course import check
from fragkit.course.answers import ANSWERS
from fragkit.course.exercises import Feedback
from fragkit.course.progress import exercises
from fragkit.reports.kernel import execute

DATA = Path(__file__).parents[1] / "data"
RISK = "05_risk.ipynb"
AS_A_RATE = "That treats the probability as a rate. Use -ln(1 - p)."


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, status=0):
    done = CliRunner().invoke(main, ["progress", *words])
    assert done.exit_code == status, done.output
    return done.output


def save(path, lesson=RISK, **said):
    """A copy of a lesson, with what some of its checks said as Jupyter saves it."""
    notebook = json.loads((NOTEBOOKS / lesson).read_bytes())
    for name, feedback in said.items():
        [cell] = [
            cell for cell in notebook["cells"] if f'check("{name}"' in "".join(cell["source"])
        ]
        data = {"text/plain": repr(feedback).splitlines(True), "text/html": feedback._repr_html_()}
        cell["outputs"] = [{"output_type": "execute_result", "data": data}]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(json.dumps(notebook), encoding="utf-8")


def tried(folder):
    """The output, and the marks of the exercises that were tried."""
    output = run(folder, "-o", "marks.csv")
    rows = pd.read_csv("marks.csv", dtype=str).query("status != 'not tried'")
    return output, {(row.student, row.exercise): row.status for row in rows.itertuples()}


@pytest.mark.parametrize("name", LESSONS)
def test_each_exercise_is_found_under_the_number_that_its_lesson_gives(name):
    questions = "\n".join(cell.source for cell in tagged(read(name), "exercise"))
    numbers = [int(number) for number in re.findall(r"(?m)^\*\*(\d+)\.\*\*", questions)]
    assert numbers == list(range(1, len(exercises()[name]) + 1))
    assert set(exercises()[name]) <= set(ANSWERS)


def test_what_a_real_kernel_saved_is_read():
    sources = [
        "from fragkit.course import check",
        'check("return_period", 224)',
        'print("My try:")\nprint(check(\n    "annual_loss", lambda reaching, ratios: 1 / 0))',
        '# check("return_period", 1)\ncheck("designed_for_the_rare_one", None)',
    ]
    executed = execute(new_notebook(cells=[new_code_cell(each) for each in sources]), {}, False)
    executed.cells.append(new_code_cell('check("closed_form", answer)'))
    executed.cells[-1].outputs = [new_output("error", ename="NameError", evalue="", traceback=[])]
    Path("me").mkdir()
    nbformat.write(executed, f"me/{RISK}")
    output, marks = tried("me")
    assert marks == {
        ("me", "return_period"): "right",
        ("me", "annual_loss"): "wrong",
        ("me", "closed_form"): "wrong",
    }
    assert "ZeroDivisionError" in output and "exercise 2: The cell stopped with NameError" in output


def test_a_learner_sees_what_to_try_again_and_where_to_go_on():
    save(f"me/{RISK}")
    assert "Go on with 00_start_here.ipynb, exercise 1." in run("me")
    save(f"me/{RISK}", return_period=check("return_period", 250), closed_form=Feedback("right"))
    output = run("me")
    assert re.search(r"05_risk +x\+\.\.\. +1 of 5 right", output)
    assert f"Try again 05_risk, exercise 1: {AS_A_RATE}" in output
    assert "Go on with 05_risk.ipynb, exercise 3." in output and "no examination" in output

    def finish(lesson):
        save(f"me/{lesson}.ipynb", f"{lesson}.ipynb", **dict.fromkeys(exercises()[lesson], right))

    right = Feedback("right")
    finish("10_masonry")
    assert "Go on with 14_a_real_earthquake.ipynb, exercise 1." in run("me")
    finish("15_floor_by_floor")
    assert "Go on with 00_start_here.ipynb" in run("me")
    for lesson in LESSONS:
        finish(lesson)
    assert "Go on with capstone.ipynb" in run("me")


def test_any_marks_of_a_class_come_back_in_its_table_and_its_file():
    choose, given = random.Random(1).choice, {}
    signs = {"right": "+", "wrong": "x", "not tried": "."}
    for student in ("007", "Bo", "zoë"):
        for lesson in LESSONS:
            said = {name: Feedback(choose(list(signs)), "Why.") for name in exercises()[lesson]}
            save(f"class/{student}/{lesson}.ipynb", f"{lesson}.ipynb", **said)
            given |= {(student, lesson, name): each.status for name, each in said.items()}
    output = run("class", "-o", "marks.csv")
    table = pd.read_csv("marks.csv", dtype=str, index_col=["student", "lesson", "exercise"])
    assert table["status"].to_dict() == given and list(table) == ["status"]
    for student in ("007", "Bo", "zoë"):
        own = "".join(signs[status] for key, status in given.items() if key[0] == student)
        [row] = [line.split() for line in output.splitlines() if line.startswith(student)]
        assert ("".join(row[1:-1]), int(row[-1])) == (own, own.count("+"))


def test_the_commonest_slip_comes_first_whatever_its_numbers():
    def whole_cost(reaching, ratios):
        return sum(a * b for a, b in zip(reaching, ratios, strict=True))

    for student, answer in {"a": 250, "b": 250.5, "c": 224}.items():
        said = check("return_period", answer), check("annual_loss", whole_cost)
        save(f"class/{student}/{RISK}", return_period=said[0], annual_loss=said[1])
    first, second = re.findall(r"(?m)^ +(\d+)  lesson 05, exercise \d: (.*)", run("class"))
    assert first[0] == "3" and first[1].startswith("That counts the cost of every state")
    assert second == ("2", AS_A_RATE)


@pytest.mark.parametrize(
    "damage",
    [b"", b"\xff\x00", b"[]", b'{"cells": 3}', b'{"cells": [{}]}', b"[" * 100_000, None],
    ids=range(7),
)
def test_a_damaged_notebook_is_named_and_the_rest_is_counted(damage):
    save(f"class/ann/{RISK}", return_period=Feedback("right"))
    cut_short = (NOTEBOOKS / RISK).read_bytes()[:5000]
    Path("class/ann/00_start_here.ipynb").write_bytes(cut_short if damage is None else damage)
    output, marks = tried("class")
    assert "00_start_here.ipynb is damaged" in output
    assert marks == {("ann", "return_period"): "right"}


def test_a_renamed_notebook_is_named_and_its_work_counts():
    save(f"me/{RISK}", return_period=Feedback("wrong"), closed_form=Feedback("right"))
    save("me/00 risk (1).ipynb", return_period=Feedback("right"), closed_form=Feedback("wrong"))
    save("me/.ipynb_checkpoints/05_risk-checkpoint.ipynb", annual_loss=Feedback("right"))
    save(f"me/a friend/{RISK}", annual_loss=Feedback("right"))
    nbformat.write(new_notebook(), "me/01_oscillator.ipynb")
    output, marks = tried("me")
    assert marks == {("me", "return_period"): "right", ("me", "closed_form"): "right"}
    assert "00 risk (1).ipynb is renamed. It was counted as 05_risk." in output
    assert "01_oscillator.ipynb has none of its lesson's checks" in output
    assert "a friend was not read" in output and "checkpoint" not in output


@pytest.mark.parametrize("separator", ",;")
def test_a_handouts_list_gives_the_names_and_shows_who_is_missing(separator):
    rows = "name,seed,folder,group\nZoë A,1,Zoë-A-1,x\n'=Bo,2,Bo-2,y\n".replace(",", separator)
    save(f"class/Zoë-A-1/unzipped/{RISK}", return_period=Feedback("right"))
    save(f"class/{RISK}", closed_form=Feedback("right"))
    Path("class/seeds.csv").write_text(rows, encoding="utf-8-sig")
    output, marks = tried("class")
    assert marks == {("Zoë A", "return_period"): "right"}
    assert "=Bo has no notebooks" in output and f"{RISK} was not read" in output
    assert set(pd.read_csv("marks.csv")["student"]) == {"Zoë A", "'=Bo"}  # Not a formula.


def test_a_damaged_list_does_not_stop_the_class():
    save(f"class/ann-1/{RISK}", return_period=Feedback("right"))
    Path("class/seeds.csv").write_text("who\nann\n")
    output, marks = tried("class")
    assert "seeds.csv" in output and marks == {("ann-1", "return_period"): "right"}


def test_no_code_is_run_and_no_text_controls_the_terminal():
    cell = new_code_cell('open("ran", "w")\ncheck("return_period", 1)')
    cell.outputs = [new_output("stream", text="Not yet. \x1b]0;title\x07")]
    Path("me").mkdir()
    nbformat.write(new_notebook(cells=[cell]), f"me/{RISK}")
    output = run("me")
    assert "title" in output and not {"\x1b", "\x07"} & set(output) and not Path("ran").exists()


@pytest.mark.parametrize("release", sorted(DATA.glob("released/*/")), ids=lambda path: path.name)
def test_a_released_copy_of_the_course_is_read(release):
    Path("me").mkdir()
    for path in release.rglob("[0-9]*.ipynb"):
        shutil.copy(path, "me")
    output, marks = tried("me")
    assert marks == {} and "damaged" not in output and "renamed" not in output


def test_the_file_is_as_stored_and_replaces_nothing_of_the_teachers():
    save(f"class/Zoë/{RISK}", return_period=Feedback("right"), closed_form=Feedback("wrong"))
    shutil.copy(DATA / "marks_v1.csv", "marks.csv")
    stored = Path("marks.csv").read_bytes()
    run("class", "-o", "marks.csv")
    assert set(stored.splitlines()) <= set(Path("marks.csv").read_bytes().splitlines())
    assert Path("earlier-1/marks.csv").read_bytes() == stored
    Path("grades.csv").write_text("student,lesson,exercise,status,grade\n")
    assert "grades.csv" in run("class", "-o", "grades.csv", status=1)
    assert Path("grades.csv").read_text() == "student,lesson,exercise,status,grade\n"


def test_a_folder_with_no_notebooks_is_refused():
    assert "there are no notebooks in nowhere" in run("nowhere", status=1)


def test_a_level_that_unzipping_added_is_passed_over():
    save(f"outer/class/ann/{RISK}", return_period=Feedback("right"))
    assert "Go on with 05_risk" in run("outer")
    save(f"outer/class/bo/{RISK}", return_period=Feedback("wrong"))
    assert tried("outer")[1] == {
        ("ann", "return_period"): "right",
        ("bo", "return_period"): "wrong",
    }


def test_a_student_is_counted_once_though_the_letters_of_their_name_were_changed():
    for folder in ("Jose\u0301-1", "李明-2", "王芳-3"):
        save(f"class/{folder}/{RISK}", return_period=Feedback("right"))
    rows = "name;seed;folder\nJosé;1;José-1\n??;2;??-2\n??;3;??-3\n"
    Path("class/seeds.csv").write_text(rows, encoding="cp1252")
    output, _ = tried("class")
    assert set(pd.read_csv("marks.csv")["student"]) == {"José", "李明-2", "王芳-3"}
    assert "no notebooks" not in output


def test_an_answer_that_was_not_run_is_pointed_out():
    shutil.copytree(NOTEBOOKS, "me")
    assert "no saved output" not in run("me")
    path = Path("me", RISK)
    path.write_bytes(path.read_bytes().replace(b"answer = None", b"answer = 224"))
    output, marks = tried("me")
    assert f"{RISK} has answers with no saved output" in output and marks == {}
