"""The executed course as a site that needs no network."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from copy import deepcopy
from html import unescape
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from pygments.formatters import HtmlFormatter

from fragkit._bundle import course_notebooks, lessons
from fragkit._progress import progress_bar
from fragkit.course.chapter import CHANNEL, chapter
from fragkit.course.handouts import require_no_solutions, without_solutions
from fragkit.course.slides import deck
from fragkit.reports.destination import Destination, from_book
from fragkit.reports.kernel import execute
from fragkit.reports.messages import received
from fragkit.reports.running import read
from fragkit.reports.wording import document, passage, render

_SENDER = """
from fragkit.course import answer_keys as _keys, flipbook as _flipbook
from fragkit.reports.messages import send as _send
_send({channel!r}, {payload})
"""
_PAGE_BUDGET = 3_300_000  # Characters of frames in one lesson, whose page stays under 5 MB.
_SECTION = re.compile(r'\A(?:<h. id="(.*?)">(.*?)</h.>)?(.*)', re.DOTALL)
_UNREAD = re.compile(r"<(script|svg|form|pre|figure)\b.*?</\1>|</?(?:a|em|strong)\b.*?>", re.DOTALL)


def write_book(
    folder: str | os.PathLike[str], *, solutions: bool = True, progress: bool = True
) -> Path:
    """Run every lesson, and write its page and its slides. If one fails, an earlier book stays."""
    sources = {path.stem: read(path) for path in course_notebooks()}
    titles = {
        name: source.cells[0].source.partition("\n")[0].lstrip("# ")
        for name, source in sources.items()
    }
    place = Destination(Path(folder), "book", "index.html", from_book)
    decks = {path.stem: f"{path.stem}_slides" for path in lessons() if path.stem in sources}
    pages = [f"{name}.html" for name in ("index", "search", *sources, *decks.values())]
    with place.writing(pages) as draft, progress_bar(len(sources), "page", progress) as bar:
        bodies = {}
        for name, source in sources.items():
            executed = run_for_book(source if solutions else without_solutions(source))
            bodies[name] = chapter(executed)
            if name in decks:
                slides = deck(name, titles[name], executed)
                (draft / f"{decks[name]}.html").write_text(slides, encoding="utf-8")
            bar.update()
        entries = [each for name in sources for each in _entries(name, titles[name], bodies[name])]
        bodies["search"] = render("book", "search", entries)
        bodies["index"] = passage("book", "cover", titles, decks).data
        for name, body in bodies.items():
            page = _page(name, body, titles, decks.get(name))
            (draft / f"{name}.html").write_text(page, encoding="utf-8")
    if not solutions:
        require_no_solutions(Path(folder))
    return Path(folder, "index.html")


def run_for_book(source: NotebookNode) -> NotebookNode:
    """The executed lesson. Its explorers and exercises have what a page needs in their metadata."""
    if all(cell.cell_type != "code" for cell in source.cells):
        return source
    explorers = sum("controls" in cell.metadata for cell in source.cells)
    notebook = deepcopy(source)
    notebook.cells = list(_with_senders(source.cells, _PAGE_BUDGET / max(explorers, 1)))
    # A lesson must not find the uploads or the parameter file of whoever makes the book.
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        executed = execute(notebook, {}, progress=False)
    cells: list[NotebookNode] = []
    for cell in executed.cells:
        if sent := received(cell.get("outputs", ()), CHANNEL):
            cells[-1].metadata[CHANNEL] = sent[0]
        else:
            cells.append(cell)
    executed.cells = cells
    return executed


def _with_senders(cells: list[NotebookNode], room: float) -> Iterator[NotebookNode]:
    """`cells`, with one more after each explorer and each exercise, which sends out its data."""
    for cell in cells:
        yield cell
        if offered := cell.metadata.get("controls"):
            payload = f"_flipbook.draw(Out[max(Out)], {dict(offered)!r}, {room})"
        elif "starter" in cell.metadata.get("tags", ()):
            payload = "_keys.answer_key(" + cell.source.rpartition("check(")[2]
        else:
            continue
        yield new_code_cell(_SENDER.format(channel=CHANNEL, payload=payload))


def _entries(name: str, title: str, body: str) -> Iterator[dict[str, str]]:
    """The address and the text of each section of a page, for the search."""
    for section in re.split(r"(?=<h[23] id=)", body):
        [(anchor, heading, rest)] = _SECTION.findall(section)
        address = f"{name}.html#{unescape(anchor)}"
        yield {"address": address, "page": title, "heading": _text(heading), "text": _text(rest)}


def _text(html: str) -> str:
    return " ".join(unescape(re.sub("<.*?>", " ", _UNREAD.sub("", html), flags=re.DOTALL)).split())


def _page(name: str, body: str, titles: dict[str, str], slides: str | None) -> str:
    """`body` beside links to every page, to its own sections, and to its `slides`."""
    sections = re.findall(r'<h2 id="(.*?)">(.*?)</h2>', body)
    every = {"index": "The fragkit course"} | titles
    style = render("book", "style") + HtmlFormatter().get_style_defs(".highlight")
    page = render("book", "page", name, body, every, sections, slides)
    return document(every.get(name, "Search"), page, style)
