"""Make a user's names safe for the file that they go into."""

import re
from collections.abc import Iterable, Sequence

from fragkit import _checks as checks
from fragkit.errors import InputError, warn


def renamed(names: Iterable[str], forbidden: str, program: str) -> list[str]:
    """With an underscore for each run of characters that `program` cannot take, and a warning."""
    given = list(names)
    return announced(given, [without(forbidden, name) for name in given], program)


def without(forbidden: str, name: str) -> str:
    """`name`, with an underscore for each run of the pattern `forbidden`. It is never empty."""
    return re.sub(f"(?:{forbidden})+", "_", name.strip()) or "_"


def announced(given: Sequence[str], safe: list[str], program: str) -> list[str]:
    """`safe`, with a warning of each name that has changed. Different names must stay different."""
    if len(set(safe)) < len(set(given)):
        raise InputError(f"{program} cannot tell the names {checks.some(given)} apart; rename them")
    if changed := [f"{a!r} as {b!r}" for a, b in zip(given, safe, strict=True) if a != b]:
        cause = f"{program} does not take every character, so this writes {checks.some(changed)}"
        warn("renamed", cause)
    return safe


def as_text(cell: object) -> object:
    """A CSV cell that no spreadsheet will take for a formula."""
    risky = isinstance(cell, str) and cell.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and as_text(cell) != cell else cell


def folder_name(name: str) -> str:
    """Letters and digits only, so that it leads nowhere else on any system."""
    return re.sub(r"\W+", "-", name).strip("-")[:60]
