"""The slides follow their lessons. test_book.py looks at them in a browser."""

import re
from copy import deepcopy

import pytest
from lesson_text import LESSONS, read

from fragkit import InputError
from fragkit.course import slides
from fragkit.course.chapter import CHANNEL
from fragkit.course.handouts import without_solutions
from fragkit.course.slides import slides_of


@pytest.fixture(autouse=True)
def as_markdown(monkeypatch):
    monkeypatch.setattr(slides, "_html", lambda source: source)


@pytest.mark.parametrize("name", LESSONS)
def test_a_deck_has_each_part_of_its_lesson_and_no_words_of_its_own(name):
    notebook = read(name)
    whole = "\n".join(cell.source for cell in notebook.cells)
    main_line = whole.partition("## Going deeper")[0]
    deck = list(slides_of(notebook))
    assert all(slide.text.strip() in main_line for slide in deck)
    assert deck[0].kind == "title" and "?**" in deck[0].text
    assert deck[-1].section == "What to remember" and deck[-1].text.count("- ") >= 3
    assert any("$$" in slide.text for slide in deck)
    assert [slide.kind for slide in deck].count("choice") == 1
    sketches = re.findall(r"figures/\w+\.svg", main_line)
    assert re.findall(r"figures/\w+\.svg", "".join(slide.pictures for slide in deck)) == sketches

    steps = [
        "answer" if slide.kind == "answer" else "question"
        for slide in deck
        if slide.kind == "answer" or "**Predict:**" in slide.text
    ]
    assert steps == ["question", "answer"] * main_line.count("**Predict:**")
    assert all(slide.text or name.startswith("00") for slide in deck if slide.kind == "explorer")


def test_a_slide_follows_an_edit_or_says_that_its_words_have_gone():
    notebook = deepcopy(read("05_risk"))
    [cell] = [cell for cell in notebook.cells if "discount rate of" in cell.source]
    cell.source = cell.source.replace("q = 3", "q = 9")
    assert any("q = 9" in slide.text for slide in slides_of(notebook))
    cell.source = cell.source.replace("We assume a discount", "Take a discount")
    with pytest.raises(InputError, match="quotes 'We assume a discount"):
        list(slides_of(notebook))


def test_the_choice_has_its_answer_only_in_a_book_with_solutions():
    notebook = deepcopy(read("05_risk"))
    [starter] = [c for c in notebook.cells if c.metadata.get("tags") == ["starter", "judge"]]
    starter.metadata[CHANNEL] = {"letter": "d"}
    *_, choice, answer, _ = slides_of(notebook)
    assert choice.kind == "choice" and answer.text.startswith("**(d)** About 10%")
    assert list(slides_of(without_solutions(notebook)))[-2].kind == "choice"
