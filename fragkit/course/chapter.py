"""An executed lesson as the body of its page in the book."""

import re

from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fragkit.reports.page import WIDGET_VIEW, alt_of, markdown, output_html, outputs_of
from fragkit.reports.parameters import INJECTED
from fragkit.reports.wording import render

CHANNEL = "fragkit_book"  # The key, in metadata, of an explorer's frames or an exercise's answers.
_HEADING = re.compile(r"<h([23]).*?>(.*?)</h\1>")


def chapter(notebook: NotebookNode) -> str:
    """The prose, the code and what the code gave."""
    parts, key = [], None
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if INJECTED in tags or "lab-only" in tags:
            continue
        if "starter" in tags:
            key = cell.metadata.get(CHANNEL)
            parts += _exercise(cell)
        elif cell.cell_type == "code":
            parts += [_code(cell.source), *(output_of(cell, each) for each in outputs_of(cell))]
        elif "hint" in tags and key and "<summary>Solution" in cell.source:
            folds, end, _ = _prose(cell.source).rpartition("</details>")
            parts += [folds, render("book", "result", key), end]
        else:
            parts.append(_prose(cell.source))
    body = "\n".join(filter(None, parts)).replace("</pre>\n<pre>", "")
    return _HEADING.sub(_anchored, body)


def _code(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter()) if source.strip() else ""


def _exercise(starter: NotebookNode) -> list[str]:
    """What the starter gives and prints, and a form in place of its check."""
    given = starter.source.rpartition("check(")[0].replace("answer = None\n", "")
    printed = [output_of(starter, each) for each in outputs_of(starter)][:-1]
    key = starter.metadata.get(CHANNEL)
    return [_code(given), *printed, render("book", "answer", key) if key else ""]


def output_of(cell: NotebookNode, output: NotebookNode) -> str:
    """One output of `cell` as HTML. An explorer gets its frames and its controls."""
    data, frames = output.get("data", {}), cell.metadata.get(CHANNEL)
    if frames and WIDGET_VIEW in data and "image/png" in data:
        still, caption = data["image/png"].strip(), data["text/plain"]
        return render("book", "flipbook", frames, still, caption, alt_of(cell))
    return output_html(output, alt=alt_of(cell))


def _prose(source: str) -> str:
    html = markdown(re.sub(r"\]\([\w./]*?(\w+)\.ipynb", r"](\1.html", source), {})
    return re.sub(r"<table>.*?</table>", r'<div class="scroll">\g<0></div>', html, flags=re.DOTALL)


def _anchored(heading: re.Match[str]) -> str:
    """A heading with the address that JupyterLab gives it, so that one link serves both."""
    level, text = heading.groups()
    return f'<h{level} id="{re.sub("<.*?>", "", text).replace(" ", "-")}">{text}</h{level}>'
