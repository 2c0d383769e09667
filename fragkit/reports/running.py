"""Run a notebook as a report: check its parameters, execute it, and write what it gave."""

from __future__ import annotations

import base64
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fragkit import _checks as checks
from fragkit._bundle import NOTEBOOKS, shipped_notebooks
from fragkit.errors import InputError, ignoring
from fragkit.files.exchange import fragility_json
from fragkit.reports.destination import Destination, from_report
from fragkit.reports.messages import warnings_in
from fragkit.reports.parameters import accept, declared, defaults_of, overridden
from fragkit.reports.pdf import find_browser, print_to_pdf
from fragkit.reports.results import CHANNEL, FORMAT, curves_csv, kept_in, merged, versions
from fragkit.reports.templates import TEMPLATES, Assessment
from fragkit.reports.templates.assessment import file_of

if TYPE_CHECKING:  # nbformat takes seconds to load.
    from nbformat import NotebookNode

_ALWAYS = ("report.html", "report.ipynb", "results.json")
_SKETCH = re.compile(r"(?<=\]\()figures/[\w-]+\.svg(?=\))")
_CURVES = ("curves.csv", "fragility.json")


def report(
    folder: str | os.PathLike[str],
    notebook: str | os.PathLike[str] = "study",
    parameters: Mapping[str, Any] | None = None,
    *,
    pdf: bool = False,
    progress: bool = True,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> dict[str, Any]:
    """Write report.html, report.ipynb, results.json and the curves.

    Only untouched files of an earlier report in `folder` are replaced, and never an input. Those
    with no receipt are moved to a folder beside them. If the run fails, all stays as it was.

    The run is refused before the kernel starts if a file of the user's has an output's name. The
    exception is a curves.csv or fragility.json beside a notebook that is no template, since only
    its run shows whether it keeps curves.

    Parameters
    ----------
    notebook
        ``"study"``, ``"fit"``, ``"building"``, a lesson's number such as ``"04"``, or a path.
    parameters
        Values for the names in the notebook's parameters cell. They are checked before it starts.
    pdf
        Whether to print report.pdf too, with the Chromium, Chrome or Edge that is installed.
    inputs
        Files to protect, besides the notebook and the paths among its parameters.

    Returns
    -------
    dict
        What results.json holds: the ``parameters``, the ``results`` that the notebook kept, the
        ``warnings`` with their ``warning_codes``, and the ``versions``.
    """
    path = locate(notebook)
    source = read(path)
    known = declared(source)
    given = accept(known, parameters or {})
    values = defaults_of(known) | given
    template, work = _template(source), None
    read_from = (path, *inputs, *paths_in([values, parameters]))
    place = Destination(Path(folder).expanduser(), "report", "report.html", from_report, read_from)
    outputs_due = _outputs_due(source, place, pdf)
    place.require_free(outputs_due)
    if template:
        with ignoring():  # The notebook will raise them again, into the report.
            work = template.from_names(values)
        values |= work.settled()
    if pdf:
        find_browser()
    # These load papermill and nbconvert, for which a refusal or a lesson should not wait.
    import nbformat

    from fragkit.reports.kernel import execute
    from fragkit.reports.page import WIDGET_VIEW, page

    with place.writing(outputs_due, optional=(*_CURVES, "report.pdf")) as draft:
        executed = execute(source, given, progress)
        outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
        kept = kept_in(outputs)
        said = dict.fromkeys(overridden(source, values), "parameter-overridden")
        said |= warnings_in(outputs)
        summary = FORMAT | {
            "notebook": path.stem,
            "parameters": values,
            "results": merged(kept, "results"),
            "warnings": list(said),
            "warning_codes": list(said.values()),
            "versions": versions(),
        }
        text = json.dumps(summary, indent=2, default=str)
        (draft / "results.json").write_text(text + "\n", encoding="utf-8")
        html = page(executed, known, summary, work.inputs(values) if work else None)
        (draft / "report.html").write_text(html, encoding="utf-8")
        if curves := curves_csv(kept):
            (draft / "curves.csv").write_text(curves, encoding="utf-8")
            models = fragility_json.document(merged(kept, "models"))
            (draft / "fragility.json").write_text(models, encoding="utf-8")
        if pdf:
            print_to_pdf(draft / "report.html", draft / "report.pdf")
        for output in outputs:  # The widgets died with their kernel; their pictures remain.
            output.get("data", {}).pop(WIDGET_VIEW, None)
        nbformat.write(executed, draft / "report.ipynb")
    return json.loads(text)


def _outputs_due(notebook: NotebookNode, place: Destination, pdf: bool) -> list[str]:
    """The files to check before the run. Only a template is sure to keep curves."""
    names = [*_ALWAYS, "report.pdf"] if pdf else list(_ALWAYS)
    if _template(notebook):
        return [*names, *_CURVES]
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    may_keep = re.search(r"\bkeep\(", code)
    return names + [name for name in _CURVES if may_keep and place.is_input(name)]


def paths_in(value: object) -> list[str]:
    """All the text among some parameters, since any of it may name a file."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple | set):
        return [path for each in value for path in paths_in(each)]
    return [os.fspath(value)] if isinstance(value, str | os.PathLike) else []


def beside(file: Path, values: Mapping[str, Any], notebook: NotebookNode) -> dict[str, Any]:
    """`values` from a file, with any path among them taken from that file's folder."""
    template, moved = _template(notebook), dict(values)
    for name, words in (template.FILES if template else {}).items():
        value = values.get(name)
        if (
            isinstance(value, str)
            and value not in words
            and os.path.exists(file.parent / file_of(value))
        ):
            moved[name] = str(file.parent / value)
    if template and isinstance(kept := values.get("checkpoint"), str) and kept:  # It may be new.
        moved["checkpoint"] = str(file.parent / os.path.expanduser(kept))
    return moved


def _template(notebook: NotebookNode) -> type[Assessment] | None:
    """The class that checks this notebook's parameters as a set, if it names one."""
    return TEMPLATES.get(notebook.metadata.get(CHANNEL, {}).get("template"))


def locate(notebook: str | os.PathLike[str]) -> Path:
    if Path(notebook).is_file():
        return Path(notebook)
    shipped = {path.stem: path for path in shipped_notebooks()}
    name = os.fspath(notebook).removesuffix(".ipynb")
    for stem, path in shipped.items():
        if name == stem or stem.startswith(f"{name.zfill(2)}_"):
            return path
    raise checks.unknown("notebook", os.fspath(notebook), shipped)


def read(path: Path) -> NotebookNode:
    """The notebook, with its sketches inside it, so that it shows them wherever it goes."""
    import nbformat

    try:
        notebook = nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} cannot be read as a notebook: {str(error)[:80]}") from None

    def embedded(link: re.Match[str]) -> str:
        # A learner may have moved a lesson away from its figures.
        for folder in (path.parent, NOTEBOOKS):
            if (sketch := folder / link[0]).is_file():
                return f"data:image/svg+xml;base64,{base64.b64encode(sketch.read_bytes()).decode()}"
        return link[0]

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _SKETCH.sub(embedded, cell.source)
    return notebook
