import re
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import nbformat
import pytest
from lesson_text import LESSONS, NOT_THE_FIELDS, prose, read, tagged
from nbformat.v4 import new_code_cell

from fragkit._bundle import NOTEBOOKS, shipped_notebooks
from fragkit.course.answers import ANSWERS
from fragkit.course.book import chapter
from fragkit.motions.recorded import has_far_field
from fragkit.reports.kernel import execute
from fragkit.reports.page import page, warnings_in
from fragkit.reports.parameters import declared

HERE = Path(__file__).parent


def expected(name):
    """The warnings that a lesson raises on purpose, and what its prose says.

    Each claim is an expression in the lesson's own names. There `opened` holds its explorers by
    class, and `recorded` says whether the far-field set is in use. `facts` are checked in the same
    way, but the prose does not quote them.
    """
    return tomllib.loads((HERE / f"claims/{name}.toml").read_text(encoding="utf-8"))


def explorers_in(notebook):
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    return code.count("explorers.")


def passages(notebook):
    """For each explorer: its cell, the prose that leads to it, and the folded answer if one follows."""
    texts = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    texts = [c for c in texts if not {"sketch", "lab-only"} & set(c.metadata.get("tags", ()))]
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code" and "explorers." in cell.source:
            before = [text for text in notebook.cells[:number] if text in texts][-1]
            after = next(text for text in notebook.cells[number:] if text in texts)
            yield cell, before.source, after.source * (after in tagged(notebook, "reveal"))


def controls_named(text):
    return re.findall(r"<kbd>(.*?)</kbd>", text)


def examination(name, notebook, recorded):
    """Cells that test the lesson's claims, explorers and exercises, in its own kernel."""
    yield (HERE / "probes.py").read_text(encoding="utf-8")
    yield (
        f"recorded = {recorded}\n"
        "opened = {type(x).__name__: x for x in Out.values() if hasattr(x, 'controls')}\n"
        f"assert len(opened) == {explorers_in(notebook)}"
    )
    claims = [*expected(name)["claims"].items(), *expected(name).get("facts", {}).items()]
    yield "broken = []\n" + "".join(
        f"if not ({test}): broken.append({words!r})\n" for words, test in claims
    )
    yield "assert not broken, broken"
    yield "for explorer in opened.values(): move_every_control(explorer)"
    for cell, before, answer in passages(notebook):
        kind, named = (
            re.search(r"explorers\.(\w+)", cell.source)[1],
            controls_named(before + answer),
        )
        yield f"assert_the_book_offers(opened[{kind!r}], {dict(cell.metadata.controls)}, {named})"
    defaults = [
        each.default for each in declared(notebook).values() if type(each.default) in (int, float)
    ]
    for starter, hint in zip(tagged(notebook, "starter"), tagged(notebook, "hint"), strict=True):
        *given, check = starter.source.splitlines()
        solution = re.search(r"Solution</summary>.*?```python\n(.*?)```", hint.source, re.DOTALL)[1]
        for attempt, status in (("\n".join(given), "not tried"), (solution, "right")):
            yield f"{attempt}\nassert {check}.status == {status!r}, {check}"
        yield check.replace("check(", f"assert_slips_are_named({defaults}, ", 1)


def uses_records(name):
    return bool(re.search("example_motions|OwnBuilding", str(read(name).cells)))


def run_and_examine(name, recorded):
    notebook = read(name)
    own = len(notebook.cells)
    notebook.cells += map(new_code_cell, list(examination(name, notebook, recorded)))
    executed = execute(notebook, {}, progress=False)
    del executed.cells[own:]
    return executed


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_and_is_true(name):
    assert_shows_well(name, run_and_examine(name, has_far_field()), has_far_field())


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in LESSONS if uses_records(name)])
def test_a_lesson_is_as_true_without_the_records_extra(name, without_records):
    assert_shows_well(name, run_and_examine(name, False), False)


def assert_shows_well(name, executed, recorded):
    outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
    found, meant = warnings_in(outputs), expected(name)["warnings"]
    assert all(any(words in warning for words in meant) for warning in found), found
    assert all(any(words in warning for warning in found) for words in meant), found

    summary = {"parameters": {}, "warnings": found, "versions": {}, "notebook": name}
    html = page(executed, {}, summary)
    assert ("extra with the recorded far-field set is not installed" in html) == (
        uses_records(name) and not recorded
    )
    assert html.count("<figure>") >= 4
    assert "$" not in re.sub(r"<svg.*?</svg>", "", html, flags=re.DOTALL)
    assert "answer = " not in html
    in_book = chapter(executed)
    assert in_book.count("<figure>") == html.count("<figure>")
    assert in_book.count("<figcaption>") == explorers_in(executed)
    for cell in executed.cells:
        plots = sum("image/png" in output.get("data", {}) for output in cell.get("outputs", ()))
        assert plots == (len(cell.metadata.get("alt", "")) >= 40), (
            "one plot, one alt text",
            cell.source,
        )


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_its_parts(name):
    notebook = read(name)
    text = prose(notebook)
    assert len(tagged(notebook, "starter")) >= 3
    assert declared(notebook)["seed"].kind == "int"
    for part in ("redict:**", "## Break it", "## What to remember", "**Limits.**", "**Sources.**"):
        assert part in text
    assert [words for words in expected(name)["claims"] if words not in text] == []
    links = set(re.findall(r"\]\((\w+)\.ipynb", text))
    route = [LESSONS[number] for number in (*range(11), 14, 11, 12, 13, 15)] + ["capstone"]
    position = route.index(name)
    assert set(route[max(position - 1, 0) : position + 2]) - {name} <= links <= set(route)
    assert position or links == set(route[1:])


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_with_a_sketch_and_each_one_stands_alone(name):
    notebook = read(name)
    sketches = tagged(notebook, "sketch")
    assert sketches[0] in notebook.cells[:2] and notebook.cells[0].cell_type == "markdown"
    found = [
        re.search(r"!\[([^\]]{40,})\]\((figures/\w+\.svg)\)", cell.source) for cell in sketches
    ]
    assert all(found) and len(found) == prose(notebook).count("![")
    drawn = {path for path in NOTEBOOKS.glob(f"figures/{name[:2]}_*")}
    assert drawn <= {NOTEBOOKS / sketch[2] for sketch in found}
    for sketch in found:
        drawing = ElementTree.parse(NOTEBOOKS / sketch[2]).getroot()
        # Its own white ground keeps it legible in a dark theme.
        assert drawing.find("{*}rect[@fill='white']") is not None and drawing.get("viewBox")
        assert not [tag for tag in ("script", "image") if drawing.findall(f".//{{*}}{tag}")]


@pytest.mark.parametrize("name", LESSONS)
def test_each_prediction_has_its_answer_folded(name):
    notebook = read(name)
    answers = tagged(notebook, "reveal")
    assert len(answers) == prose(notebook).lower().count("**predict") > 0
    for cell in answers:
        assert re.fullmatch(r"<details>\s*<summary>.*</details>", cell.source, re.DOTALL)


@pytest.mark.parametrize("name", LESSONS[1:])
def test_a_lesson_has_the_learner_build_and_judge_and_read_on(name):
    notebook = read(name)
    for tag, kind in (("build", "Build"), ("judge", "Judgment")):
        starters = [cell for cell in tagged(notebook, tag) if cell.cell_type == "code"]
        assert len(tagged(notebook, tag)) == 2 * len(starters) > 0
        for starter in starters:
            exercise = re.search(r'check\("(\w+)"', starter.source)[1]
            assert ANSWERS[exercise].__annotations__["return"].__name__ == kind
    files = re.findall(r"`(fragkit/[\w/.]+)`", prose(notebook).partition("**Read next.**")[2])
    assert files and [file for file in files if not (NOTEBOOKS.parent / file).exists()] == []


@pytest.mark.parametrize("name", LESSONS)
def test_each_folded_answer_is_tested_on_what_its_explorer_shows(name):
    notebook, claims = read(name), expected(name)["claims"]
    for cell in tagged(notebook, "reveal"):
        assert any(words in cell.source for words in claims), cell.source
    for cell, _, answer in passages(notebook):
        kind = re.search(r"explorers\.(\w+)", cell.source)[1]
        assert not answer or any(kind in claims[words] for words in claims if words in answer), kind


@pytest.mark.parametrize("name", LESSONS)
def test_the_prose_asks_only_for_controls_that_the_book_can_offer(name):
    """A control is marked with <kbd>. That the book has it is tested when the lesson runs."""
    notebook, beside_explorers = read(name), []
    for cell, before, answer in passages(notebook):
        assert cell.metadata.get("controls"), cell.source
        assert controls_named(before.rpartition("**Predict")[2]), cell.source
        beside_explorers += controls_named(before + answer)
    notebook.cells = [cell for cell in notebook.cells if cell not in tagged(notebook, "lab-only")]
    assert Counter(controls_named(prose(notebook))) <= Counter(beside_explorers)
    touching = r"(?i)\b(drag|(un)?tick|sliders?|menus?|buttons?)\b|▶"
    for sentence in re.split(r"(?<=[.?!])\s+|\n", prose(notebook)):
        assert not re.search(touching, sentence) or re.search("<kbd>|JupyterLab", sentence), (
            sentence
        )


def main_line(notebook):
    """The words that a learner must read: not the hints, formulas, alt texts, sources or last part."""
    notebook.cells = [cell for cell in notebook.cells if cell not in tagged(notebook, "hint")]
    text = prose(notebook).partition("## Going deeper")[0].partition("**Sources.**")[0]
    text = re.sub(r"\$\$.*?\$\$|!\[.*?\)|</?(details|summary|kbd)>", "", text, flags=re.DOTALL)
    return [word for word in text.split() if re.search(r"\w", word)]


@pytest.mark.parametrize("name", LESSONS)
def test_a_main_line_has_about_2500_words(name):
    notebook = read(name)
    later = [n for n, cell in enumerate(notebook.cells) if "## Going deeper" in cell.source]
    for cell in notebook.cells[later[0] :] if later else ():
        assert "starter" not in cell.metadata.get("tags", ()) or "deeper" in cell.metadata.tags
    assert len(main_line(notebook)) <= 2650


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_uses_the_fields_words(name):
    notebook = read(name)
    texts = [re.sub(r"```.*?```|`.*?`|\]\(.*?\)|\$.*?\$", "", prose(notebook), flags=re.DOTALL)]
    for cell in notebook.cells:
        texts.append(cell.metadata.get("alt", ""))
        if cell.cell_type == "code":
            texts += re.findall(r'"[^"\n]* [^"\n]*"|#.*', re.sub(r"\{.*?\}", "", cell.source))
    for path in NOTEBOOKS.glob(f"figures/{name[:2]}_*"):
        texts += ElementTree.parse(path).getroot().itertext()
    assert [found[0] for found in NOT_THE_FIELDS.finditer("\n".join(texts))] == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_solution_gives_its_reasons(name):
    for cell in tagged(read(name), "hint"):
        solution = cell.source.partition("Solution</summary>")[2]
        assert len(re.sub(r"```.*?```", "", solution, flags=re.DOTALL).split()) > 8, solution


def test_no_letter_is_a_good_guess():
    hints = "".join(cell.source for name in LESSONS for cell in tagged(read(name), "hint"))
    letters = Counter(re.findall(r'answer = "([a-d])"', hints))
    assert len(letters) == 4 and max(letters.values()) <= letters.total() / 3


@cache
def anchors(path):
    """The addresses that JupyterLab and the book give to a notebook's headings."""
    headings = re.findall(r"(?m)^#{2,3} (.*)", prose(nbformat.read(path, as_version=4)))
    return {heading.replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", shipped_notebooks(), ids=lambda path: path.stem)
def test_a_notebook_is_stored_clean(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    links = re.findall(r"\]\(([^)]+)\)", re.sub(r"\$.*?\$|`.*?`", "", prose(notebook)))
    for link in links:
        file, _, section = link.partition("#")
        if not link.startswith("https://doi.org/10."):
            target = path.parent / file if file else path
            assert target.exists() and (not section or unquote(section) in anchors(target)), link
    for parameter in declared(notebook).values():
        assert parameter.meaning
        assert parameter.accept(parameter.default) == parameter.default
