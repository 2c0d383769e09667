"""A notebook's parameters, read from its cell tagged ``parameters``, and checked without a kernel.

Each is one line. Its type is its annotation or that of its default, and its comment says what it
is. The comment may end in the range or the choices that are allowed::

    count = 30  # records in the cloud [10 to 500]
    site = "high"  # which hazard curve [moderate | high]
    limits: list[float] = []  # limits, m

A template's parameters are declared there and nowhere else. The comment on the line above one is
its label in the report's table of inputs.
"""

from __future__ import annotations

import ast
import contextlib
import json
import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from fragkit import _checks as checks
from fragkit._bundle import NOTEBOOKS
from fragkit.errors import InputError
from fragkit.reports.parameter_files import SITE_PARAMETER, refuse_stray
from fragkit.reports.site_tables import text_or_site

if TYPE_CHECKING:
    from nbformat import NotebookNode

INJECTED = "injected-parameters"  # The tag of the cell that papermill adds.
_WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "list[float]": "a list of numbers, such as 0.05,0.1",
    "str | dict": "text or a site",
}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell. `kind` is its type, and `allowed` its range or choices."""

    name: str
    default: Any
    kind: str
    meaning: str = ""
    allowed: str = ""
    label: str = ""

    def accept(self, given: Any) -> Any:
        """`given`, which may be text from a command line, as a value of the right type."""
        if given is None and self.default is None:
            return None
        if self.kind not in _KINDS:
            raise InputError(f"{self.name} cannot be set: annotate it as {', '.join(_KINDS)}")
        try:
            value = _convert(self.kind, given)
        except InputError:
            raise
        except (TypeError, ValueError, KeyError):
            raise InputError(f"{self.name} must be {_KINDS[self.kind]}, not {given!r}") from None
        if ends := re.fullmatch(r"([-+.\de]+) to ([-+.\de]+)", self.allowed):
            for number in value if isinstance(value, list) else [value]:
                checks.number(self.name, number, float(ends[1]), float(ends[2]))
        elif self.allowed and value != self.default:
            choices = self.allowed.split(" | ")
            if str(value) not in choices:
                raise checks.unknown(self.name, value, choices)
        return value


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters by name. In a report.ipynb, their defaults are the values that it ran with."""
    known = _declarations("".join(_tagged(notebook, "parameters")[:1]))
    for name, value in injected(notebook).items():
        parameter = known.get(name, Parameter(name, value, type(value).__name__))
        checked = parameter.accept(value) if name in known and parameter.kind in _KINDS else value
        known[name] = replace(parameter, default=checked)
    return known


@cache
def declared_by_template(name: str) -> dict[str, Parameter]:
    """The parameters of a shipped template. It is read as JSON, since nbformat loads slowly."""
    cells = json.loads((NOTEBOOKS / "reports" / f"{name}.ipynb").read_bytes())["cells"]
    return _declarations("".join(cells[0]["source"]))


def defaults_of(parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    return {name: parameter.default for name, parameter in parameters.items()}


def injected(notebook: NotebookNode) -> dict[str, Any]:
    """The values that an earlier run put into the notebook, after its parameters cell."""
    values: dict[str, Any] = {}
    for statement in _statements("\n".join(_tagged(notebook, INJECTED))):
        if not (setting := _setting(statement)):
            raise InputError(
                f"the notebook's cell tagged {INJECTED} may hold only plain values, not "
                f"{ast.unparse(statement)!r}; move that to a cell of its own"
            )
        values |= setting
    return values


def overridden(notebook: NotebookNode, values: Mapping[str, Any]) -> list[str]:
    """A warning for each parameter that a later cell plainly sets to something else."""
    tags = [cell.metadata.get("tags", ()) for cell in notebook.cells]
    first = next((index for index, each in enumerate(tags) if "parameters" in each), len(tags))
    settings: dict[str, Any] = {}
    for cell, its_tags in zip(notebook.cells[first + 1 :], tags[first + 1 :], strict=True):
        if cell.cell_type == "code" and INJECTED not in its_tags:
            with contextlib.suppress(InputError):  # A cell with IPython's magics.
                for statement in _statements(cell.source):
                    settings |= _setting(statement)
    return [
        f"{name} is stated as {values[name]!r}, but a later cell sets it to {value!r}"
        for name, value in settings.items()
        if name in values and value != values[name]
    ]


def require_known(names: Iterable[str], allowed: Collection[str]) -> None:
    """Refuse the first of `names` that is not `allowed`, and suggest the nearest that is."""
    for name in names:
        if name not in allowed:
            if SITE_PARAMETER in allowed:
                refuse_stray(name)
            raise checks.unknown("parameter", name, allowed)


def accept(parameters: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    require_known(given, parameters)
    return {name: parameters[name].accept(value) for name, value in given.items()}


def _tagged(notebook: NotebookNode, tag: str) -> list[str]:
    return [cell.source for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def _statements(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"the notebook's parameters cell is not plain Python: {error}") from None


def _assignment(statement: ast.stmt) -> tuple[str, ast.expr] | None:
    """The two sides of ``name = value``, and None for any other statement."""
    match statement:
        case (
            ast.Assign(targets=[ast.Name(id=name)], value=value)
            | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
        ):
            return name, value
    return None


def _setting(statement: ast.stmt) -> dict[str, Any]:
    """The name and the value in ``name = literal``, and nothing for any other statement."""
    if sides := _assignment(statement):
        with contextlib.suppress(ValueError, TypeError):
            return {sides[0]: ast.literal_eval(sides[1])}
    return {}


def _declarations(source: str) -> dict[str, Parameter]:
    found = (_declaration(statement, source.split("\n")) for statement in _statements(source))
    return {parameter.name: parameter for parameter in found if parameter}


def _declaration(statement: ast.stmt, lines: list[str]) -> Parameter | None:
    if not (sides := _assignment(statement)):
        return None
    (name, value), kind = sides, ""
    if isinstance(statement, ast.AnnAssign):
        kind = ast.unparse(statement.annotation).removesuffix(" | None")
    default: Any = ast.unparse(value)
    with contextlib.suppress(ValueError):
        default = ast.literal_eval(value)
        kind = kind or ("list[float]" if isinstance(default, list) else type(default).__name__)
    rest = lines[(statement.end_lineno or 1) - 1].encode()[statement.end_col_offset :].decode()
    comment = rest.partition("#")[2].strip()
    rule = re.fullmatch(r"(.*?)\s*\[([-+.\de]+ to [-+.\de]+|[^\]]* \| [^\]]*)\]", comment)
    meaning, allowed = rule.groups() if rule else (comment, "")
    above = ["", *lines][statement.lineno - 1]
    label = above.lstrip("# ") if above.startswith("#") else ""
    return Parameter(name, default, kind, meaning, allowed, label)


def _convert(kind: str, given: Any) -> Any:
    if kind == "str | dict":
        return text_or_site(given)
    if kind == "str":
        if not isinstance(given, str | os.PathLike | int) or isinstance(given, bool):
            raise TypeError(given)
        return os.fspath(given) if isinstance(given, os.PathLike) else str(given)
    if kind == "bool":
        return _WORDS[str(given).lower()]
    if kind == "list[float]":
        if isinstance(given, str):
            given = re.findall(r"[^\s,]+", given.strip("[]() "))
        return [
            _convert("float", each) for each in (given if hasattr(given, "__iter__") else [given])
        ]
    if kind == "int" and re.fullmatch(r"\d{1,18}", str(given)):
        return int(given)
    number = float(given)
    if isinstance(given, bool) or not math.isfinite(number) or (kind == "int" and number % 1):
        raise ValueError(given)
    return int(number) if kind == "int" else number
