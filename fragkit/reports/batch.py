"""A report for each of several cases, with an index and a summary table."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fragkit._display import without_folders
from fragkit._progress import progress_bar
from fragkit.errors import InputError
from fragkit.files.document import read_document
from fragkit.files.names import as_text, folder_name, from_text
from fragkit.files.sources import read_text
from fragkit.reports.destination import Destination, from_set
from fragkit.reports.index import index_page
from fragkit.reports.parameters import Parameter, accept, declared, defaults_of, require_known
from fragkit.reports.pdf import find_browser
from fragkit.reports.running import beside, locate, paths_in, read, report

_COLUMNS = ("limit", "measure", "median", "beta", "annual_rate", "probability")
_OWN_COLUMNS = ("row", "case", "folder", "warnings", "note", "error")
_NO_COLLAPSE = (
    "Not assessed, which is no sign of safety: the pushover curve never falls, so it cannot show "
    "when the building would collapse."
)
_CLASS = ["name", "seed", "folder"]
_REMARKS = r"(?i)(note|remark|comment)s?"
_RESERVED = r"con|prn|aux|nul|(com|lpt)\d"  # Windows takes these for devices.


def report_each(
    folder: str | os.PathLike[str],
    cases: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]],
    notebook: str | os.PathLike[str] = "study",
    parameters: Mapping[str, Any] | None = None,
    *,
    pdf: bool = False,
    progress: bool = True,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> pd.DataFrame:
    """Write a report for each case into a folder of its own, then index.html and summary.csv.

    A case that fails does not stop the others. As in `report`, no input and no file of the user's
    is replaced.

    A report that an earlier run left, whose case has since gone or failed, is kept and named. The
    summary gives each ``probability`` its span in ``years``, and has the report's ``method`` and
    ``examples``.

    Parameters
    ----------
    cases
        A table or its file, with a column for each parameter and a row for each case; or a list of
        mappings. An entry ``case`` names it. A blank takes the value in `parameters`. A handout's
        seeds.csv gives a case for each student.

    Returns
    -------
    pandas.DataFrame
        The summary, with a row for each case and limit. A median is in its ``measure``'s unit, and
        a rate is per year. The column ``error`` is empty where all went well.
    """
    path, folder = locate(notebook), Path(folder).expanduser()
    source, read_from = read(path), [path, *inputs]
    known = declared(source)
    if isinstance(cases, str | os.PathLike):
        file = Path(cases).expanduser()
        rows = [beside(file, row, source) for row in read_cases(file, known)]
        read_from.append(file)
    elif isinstance(cases, pd.DataFrame):
        rows = [row.dropna().to_dict() for _, row in cases.astype(object).iterrows()]
    else:
        rows = [dict(row) for row in cases]
    if not rows:
        raise InputError("there are no cases")
    require_known({name for row in rows for name in row}, ["case", *known])
    shared = accept(known, parameters or {})
    if pdf:
        find_browser()

    lines: list[dict[str, Any]] = []
    taken: set[str] = set()
    # One case's input may lie in another's folder.
    read_from += paths_in([rows, parameters, defaults_of(known)])
    place = Destination(folder, "set of reports", "index.html", from_set, tuple(set(read_from)))
    with (
        place.writing(["index.html", "summary.csv"]) as draft,
        progress_bar(len(rows), "report", progress) as bar,
    ):
        for number, row in enumerate(rows, 1):
            case = str(row.pop("case", row.get("title", number)))
            name = _free_name(case, number, taken)
            line: dict[str, Any] = {"row": number, "case": case, "folder": name, "error": ""}
            needs_title = "title" in known and "title" not in shared and case != str(number)
            titled = {"title": case} if needs_title else {}
            try:
                done = report(
                    folder / name,
                    notebook,
                    shared | titled | row,
                    pdf=pdf,
                    progress=False,
                    inputs=place.inputs,
                )
                lines += [
                    line | entry | {"warnings": len(done["warnings"])}
                    for entry in _entries(done["results"], done["parameters"].get("years"))
                ]
            except InputError as error:
                lines.append(line | {"folder": "", "error": " ".join(str(error).split())})
            bar.update()
        summary = pd.DataFrame(lines)
        summary = summary[[*summary.columns.drop("error"), "error"]]
        # These two files are passed on, and their readers have no use for this computer's folders.
        errors = [without_folders(error, [folder, *read_from]) for error in summary["error"]]
        public = summary.assign(error=errors)
        text = public.map(as_text).to_csv(index=False, float_format="%.6g", lineterminator="\n")
        # Excel needs a byte-order mark for accented letters. Other readers may not expect one.
        (draft / "summary.csv").write_text(text, "ascii" if text.isascii() else "utf-8-sig")
        page = index_page(public, left_over(folder, summary))
        (draft / "index.html").write_text(page, encoding="utf-8")
    return summary


def read_cases(path: Path, known: Mapping[str, Parameter]) -> list[dict[str, Any]]:
    """For each row of a table of cases, its cells by heading, as text. A blank cell is left out."""
    cells = read_document(read_text(path), headed=True)
    if "name" not in known and {*_CLASS} <= {heading.lower() for heading in cells.headings}:
        return [{"case": row["name"], "seed": row["seed"]} for row in read_class(path)]
    spelled = {name.lower(): name for name in ("case", *known)}
    names = [spelled.get(heading.lower(), heading) for heading in cells.headings]
    names = ["" if re.fullmatch(_REMARKS, name) and name not in known else name for name in names]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise cells.text.error(f"the column {twice[0]!r} is given twice")

    def value(name: str, cell: str) -> str:
        kind = known[name].kind if name in known else "str"
        # In a list, a comma parts the numbers unless the table has set commas free for decimals.
        decimal = kind == "float" or (kind == "list[float]" and cells.delimiter != ",")
        return re.sub(r"(?<=\d),(?=\d)", ".", cell) if decimal and "." not in cell else cell

    rows = (zip(names, row, strict=True) for row in cells.rows)
    return [{name: value(name, cell) for name, cell in row if name and cell} for row in rows]


def read_class(path: Path) -> list[dict[str, str]]:
    """Each student's name, seed and folder, from a handout's seeds.csv. Other columns are free."""
    cells = read_document(read_text(path), headed=True)
    headings = [heading.lower() for heading in cells.headings]
    rows = [dict(zip(headings, map(from_text, row), strict=True)) for row in cells.rows]
    for number, row in enumerate(rows, 1):
        if lacking := [name for name in _CLASS if not row.get(name)]:
            raise cells.text.error(f"student {number} has no {lacking[0]}")
    return rows


def left_over(folder: Path, summary: pd.DataFrame) -> list[str]:
    """The folders with a report of an earlier run: its case has since gone, or has failed."""
    current = [folder / name for name in set(summary["folder"]) if name]
    found = sorted((page.parent for page in folder.glob("[!.]*/report.html")), key=str)
    return [each.name for each in found if not any(map(each.samefile, current))]


def _free_name(case: str, number: int, taken: set[str]) -> str:
    name = folder_name(case) or str(number)
    while name.lower() in taken or re.fullmatch(_RESERVED, name.lower()):
        name += f"-{number}"
    taken.add(name.lower())
    return name


def _entries(results: dict[str, Any], years: object) -> list[dict[str, Any]]:
    """A template's limits, or a notebook's ``summary_rows``, or else the numbers that it kept."""
    if limits := _rows(results.get("limits")):
        rows = [{name: row[name] for name in _COLUMNS if name in row} for row in limits]
        span = {"years": years} if isinstance(years, int | float) else {}
        rows = [row | span if "probability" in row else row for row in rows]
        if "building" in results and all(row.get("limit") != "collapse" for row in rows):
            rows.append({"limit": "collapse", "note": _NO_COLLAPSE})
        return [row | _about_the_case(results) for row in rows]
    flat = pd.json_normalize(results, max_level=1).iloc[0].to_dict()
    numbers = {name: value for name, value in flat.items() if isinstance(value, int | float)}
    return [
        {f"kept {name}" if name in _OWN_COLUMNS else name: value for name, value in row.items()}
        for row in _rows(results.get("summary_rows")) or [numbers]
    ]


def _rows(kept: object) -> list[dict[str, Any]]:
    return kept if isinstance(kept, list) and all(isinstance(row, dict) for row in kept) else []


def _about_the_case(results: dict[str, Any]) -> dict[str, Any]:
    site, examples = results.get("site"), results.get("examples")
    facts = {
        "expected_annual_loss": results.get("expected_annual_loss"),
        "site": site.get("basis") if isinstance(site, dict) else None,
        "method": results.get("method"),
        "examples": ", ".join(map(str, examples)) if isinstance(examples, list) else examples,
    }
    return {name: value for name, value in facts.items() if isinstance(value, str | int | float)}
