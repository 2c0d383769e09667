"""The lessons as text, for the tests of their prose and of the glossary."""

import re

import nbformat

from fragkit._bundle import NOTEBOOKS

LESSONS = sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb"))

# Everyday words for what the field has a name for. A named law, or a shared support, may stand.
NOT_THE_FIELDS = re.compile(
    r"\b(sway\w*|luck\w*|scatter\w*|hopeful|turn(s|ed|ing)? up"
    r"|(?<!power )(?<!'s )(?<!second )(?<!Richter )laws?"
    r"|(a|the|its|what|which|each|their|this|those|\w+'s) shares?|shares? of)\b",
    re.IGNORECASE,
)


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
