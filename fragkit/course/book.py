"""The executed course as a site that needs no network."""

import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fragkit._bundle import course_notebooks
from fragkit._progress import progress_bar
from fragkit.course import flipbook
from fragkit.course.handouts import require_no_solutions, without_solutions
from fragkit.reports.destination import Destination, from_book
from fragkit.reports.kernel import execute
from fragkit.reports.messages import received
from fragkit.reports.page import WIDGET_VIEW, markdown, output_html, outputs_of
from fragkit.reports.parameters import INJECTED
from fragkit.reports.running import read
from fragkit.reports.wording import document, passage, render


def write_book(
    folder: str | os.PathLike[str], *, solutions: bool = True, progress: bool = True
) -> Path:
    """Run every lesson, and write a page for each. If one fails, an earlier book stays whole."""
    sources = {path.stem: read(path) for path in course_notebooks()}
    titles = {
        name: source.cells[0].source.partition("\n")[0].lstrip("# ")
        for name, source in sources.items()
    }
    place = Destination(Path(folder), "book", "index.html", from_book)
    pages = ["index.html", *(f"{name}.html" for name in sources)]
    with place.writing(pages) as draft, progress_bar(len(sources), "page", progress) as bar:
        for name, source in sources.items():
            body = _run_chapter(source if solutions else without_solutions(source))
            (draft / f"{name}.html").write_text(_page(name, body, titles), encoding="utf-8")
            bar.update()
        cover = passage("book", "cover", titles).data
        (draft / "index.html").write_text(_page("index", cover, titles), encoding="utf-8")
    if not solutions:
        require_no_solutions(Path(folder))
    return Path(folder, "index.html")


def _run_chapter(source: NotebookNode) -> str:
    if all(cell.cell_type != "code" for cell in source.cells):
        return chapter(source)
    source.cells.append(new_code_cell(flipbook.LAST_CELL))
    # A lesson must not find the uploads or the parameter file of whoever makes the book.
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        executed = execute(source, {}, progress=False)
    sent = received(executed.cells.pop().outputs, flipbook.CHANNEL)
    return chapter(executed, sent[0] if sent else None)


def chapter(notebook: NotebookNode, books: Mapping[str, Any] | None = None) -> str:
    """The prose, the code and what the code gave. `books` has explorers' frames, by cell number."""
    parts = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "markdown":
            parts.append(_prose(cell.source))
        elif INJECTED not in tags:
            parts.append(highlight(cell.source, PythonLexer(), HtmlFormatter()))
            if "starter" not in tags:
                book = (books or {}).get(str(cell.get("execution_count")))
                parts += [_output(output, book) for output in outputs_of(cell)]
    parts.append(flipbook.SCRIPT if books else "")
    return "\n".join(filter(None, parts)).replace("</pre>\n<pre>", "")


def _output(output: NotebookNode, book: Mapping[str, Any] | None) -> str:
    data = output.get("data", {})
    if book and WIDGET_VIEW in data and "image/png" in data:
        return flipbook.figure(book, data["image/png"], data["text/plain"])
    return output_html(output)


def _prose(source: str) -> str:
    return markdown(re.sub(r"\]\([\w./]*?(\w+)\.ipynb\)", r"](\1.html)", source), {})


def _page(name: str, body: str, titles: dict[str, str]) -> str:
    """`body` beside links to every page, and to its own sections."""
    sections: list[str] = []

    def anchored(heading: re.Match[str]) -> str:
        sections.append(heading[1])
        return f'<h2 id="s{len(sections) - 1}">{heading[1]}</h2>'

    body = re.sub(r"<h2.*?>(.*?)</h2>", anchored, body)
    every = {"index": "The fragkit course"} | titles
    style = render("book", "style") + HtmlFormatter().get_style_defs(".highlight")
    return document(every[name], render("book", "page", name, body, every, sections), style)
