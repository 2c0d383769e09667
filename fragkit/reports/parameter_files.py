"""Parameters from a YAML or TOML file, and cases from a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fragkit.errors import InputError
from fragkit.files.document import read_document
from fragkit.files.sources import read_text
from fragkit.reports.parameters import Parameter
from fragkit.reports.settings import read_settings
from fragkit.reports.site_tables import SITE_PARAMETER, refuse_stray

_REMARKS = r"(?i)(note|remark|comment)s?"


def read_parameters(path: Path) -> dict[str, Any]:
    """Names and values. Each is one value or a list of them, except for a site."""
    values = read_settings(path)
    for name, value in values.items():
        entries = value if isinstance(value, list) else [value]
        if name != SITE_PARAMETER and any(isinstance(each, dict | list) for each in entries):
            refuse_stray(name)
            raise InputError(
                f"{path}: {name} must be one value or a list, with nothing nested in it"
            )
    return values


def read_cases(path: Path, known: Mapping[str, Parameter]) -> list[dict[str, Any]]:
    """A row's cells by heading, as text. A blank cell is left out."""
    cells = read_document(read_text(path), headed=True)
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
