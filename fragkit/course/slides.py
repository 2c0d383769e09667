"""A lesson's slides, quoted from the cells of its main line so that the two cannot differ.

The question, the aims, each sketch and explorer, each Predict with its answer, the exercise of
judgment and what to remember are found by their tags and their first words. Any other cell asks for
slides under ``slides`` in its metadata: ``true`` for what code shows, and for prose a list of
excerpts, each written as "its first words … its last words".
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from nbformat import NotebookNode

from fragkit.course.chapter import CHANNEL, output_of
from fragkit.errors import InputError
from fragkit.reports.page import markdown, outputs_of
from fragkit.reports.wording import document, render

_HEADING = re.compile(r"(?m)^###? (.*)")
_PREDICT, _LAST_SECTION = "**Predict:**", "## What to remember"
# The kind of slide that each passage makes, in whichever cell it stands.
_PASSAGES = {
    "title": r"\A# .*\n[\s\S]*?(.*\*\*.*)",
    "aims": r"will (?:learn|be able) to:\n+((?:- .*\n?)+)",
    "text": _LAST_SECTION + r"\n+((?:- .*\n?)+)",
}


@dataclass
class Slide:
    """`section` is the lesson's heading, and the rest is HTML. An answer has what was `asked`."""

    kind: str
    section: str
    text: str = ""
    pictures: str = ""
    asked: str = ""


def deck(name: str, title: str, executed: NotebookNode) -> str:
    """The page of slides for the lesson `name`, from the notebook that `run_for_book` gives."""
    body = render("slides", "deck", name, title, list(slides_of(executed)))
    return document(f"{title}: slides", body, render("slides", "style"))


def slides_of(executed: NotebookNode) -> Iterator[Slide]:
    """The slides, in the order of the lesson."""
    last = next(n for n, cell in enumerate(executed.cells) if _LAST_SECTION in cell.source)
    cells = executed.cells[: last + 1]
    section, predict = "", ""  # `predict` is the question that is not answered yet.
    for number, cell in enumerate(cells):
        tags = cell.metadata.get("tags", ())
        if "judge" in tags and "exercise" in tags:
            yield from _show_of_hands(*cells[number : number + 3])
        elif "sketch" in tags:
            yield Slide("picture", section, pictures=_html(cell.source))
        elif "reveal" in tags:
            answer = re.sub(r"</?details>|<summary>.*</summary>", "", cell.source)
            yield Slide("answer", section, _html(answer), asked=_html(predict))
            predict = ""
        elif cell.cell_type == "code":
            outputs = [output_of(cell, each) for each in outputs_of(cell)]
            # A figure needs the whole slide.
            shown = "".join([each for each in outputs if each.startswith("<figure")] or outputs)
            if "controls" in cell.metadata:
                yield Slide("explorer", section, _html(predict), shown)
            elif shown and cell.metadata.get("slides", bool(predict)):
                yield Slide("picture", section, pictures=shown)
        elif "lab-only" not in tags:
            for start, kind, text in sorted(_passages(cell)):
                predict = text[text.index(_PREDICT) :] if _PREDICT in text else predict
                if text != predict or not _explorer_follows(cells[number:]):
                    above = [section, *_HEADING.findall(cell.source, 0, start)]
                    yield Slide(kind, above[-1], _html(text))
            section = [section, *_HEADING.findall(cell.source)][-1]


def _explorer_follows(cells: list[NotebookNode]) -> bool:
    """Whether an explorer comes before the next answer. Its slide then asks the question."""
    before = takewhile(lambda cell: "reveal" not in cell.metadata.get("tags", ()), cells)
    return any("controls" in cell.metadata for cell in before)


def _show_of_hands(
    question: NotebookNode, starter: NotebookNode, hint: NotebookNode
) -> Iterator[Slide]:
    """The choices and, unless the book leaves out the solutions, the right one and its reasons."""
    [choices] = re.findall(r"\*\*\d+\.\*\*([\s\S]*\n- .*)", question.source)
    yield Slide("choice", "", _html(choices))
    key = starter.metadata.get(CHANNEL)
    if key and (reasons := re.search(r"Solution</summary>(.*?)```", hint.source, re.DOTALL)):
        [right] = re.findall(rf"\*\*\({key['letter']}\).*", choices)
        yield Slide("answer", "", _html(right + reasons[1]))


def _passages(cell: NotebookNode) -> Iterator[tuple[int, str, str]]:
    """The place, the kind and the Markdown of each slide in a cell of prose."""
    excerpts = [_excerpt(cell.source, words) for words in cell.metadata.get("slides", ())]
    for found in excerpts:
        yield found.start(), "text", found[0]
    patterns = list(_PASSAGES.items())
    if not any(_PREDICT in found[0] for found in excerpts):
        patterns.append(("text", rf"({re.escape(_PREDICT)}.*(?:\n+\d\. .*)*)"))
    for kind, pattern in patterns:
        if passage := re.search(pattern, cell.source):
            yield passage.start(1), kind, passage[1]


def _excerpt(source: str, words: str) -> re.Match[str]:
    first, _, last = words.partition(" … ")
    if found := re.search(f"{re.escape(first)}.*?{re.escape(last)}", source, re.DOTALL):
        return found
    raise InputError(f"a slide quotes {words!r}, which its cell does not say")


def _html(source: str) -> str:
    """The Markdown as HTML, without its links: nobody in a room can follow them."""
    return re.sub(r"</?a\b.*?>", "", markdown(source, {}))
