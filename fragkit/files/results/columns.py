"""Find the column that plays each role in a table of results, by its usual names."""

import os
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fragkit import _checks as checks
from fragkit._checks import Floats
from fragkit.errors import warn
from fragkit.files.tables import INTENSITY, Table, heading_measure
from fragkit.units import find_measure, standard_name

RECIPES = "docs/files.md has recipes for other layouts"
SERIES = r"(record|rec|gm|motion|rsn|eq) ?\d+.*"
_NUMBER_OF = r"n(um|o|umber)?( of)? "
USUAL = {
    "im": INTENSITY,
    "demand": r".*\b(edp|demand|drift|m?is?dr|disp\w*|ductility|rotation|response|cps)\d*\b.*",
    "record": r"((eq|gm) ?record|rec(ord)?|gm|(ground )?motion|rsn|eq|earthquake|event)"
    r"( (id|no|name|number|file))?",
    "collapsed": r"(is )?(collapsed?|failed|failure|fail|diverged|(non?|not|un) ?converge(d|nce))"
    r"( flag)?",
    "converged": r"(is )?converged|convergence",
    "trials": rf"n|trials|total|({_NUMBER_OF})?(gms|(ground )?motions|records|runs|analyses)"
    rf"|{_NUMBER_OF}(gm|buildings)",
    "failures": r"k|z|(?!(.+ )?(no|non|not|un) ?(fail|collaps|exceed)).*(fail|collaps|exceed).*",
    "state": r"ds|state|damage|grade|damage (state|grade|level|class)",
    "count": rf"n|counts?|number|freq|frequency|({_NUMBER_OF})?(buildings|bldgs)|building count"
    rf"|{_NUMBER_OF}(houses|dwellings|structures|bridges|assets|obs|observations)",
}


@dataclass(frozen=True)
class Columns:
    """`given` holds the user's choices by role.

    `used` gathers the heading behind each role, and `taken` every column that was read.
    """

    table: Table
    given: dict[str, Any]
    measure: str | None
    used: dict[str, Any] = field(default_factory=dict)
    taken: set[Any] = field(default_factory=set)

    def warn(self, message: str) -> None:
        warn("reader", f"{os.path.basename(self.table.cells.text.name)}: {message}")

    def usual(self, role: str) -> list[Any]:
        return self.table.matching(USUAL[role])

    def all(self, role: str) -> list[Any]:
        if role in self.given:
            wanted = np.atleast_1d(self.given[role]).tolist()
            return [self.table.named(name, role) for name in wanted]
        taken = [name for other in self.given for name in self.all(other)]
        found = [name for name in self.usual(role) if name not in taken]
        if role in ("im", "count", "trials") and len(self.table.frame) > 3:
            # "Level" or "Number" may only number the rows.
            numbering = [name for name in found if self.table.is_numbering(name)]
            others = [name for name in found if name not in numbering or heading_measure(name)]
            found = others if others or role != "im" else found
        return found

    def one(self, role: str, needed: bool = True) -> Any:
        found = self.all(role)
        if role == "im" and len(found) > 1 and self.measure:
            wanted = (find_measure(self.measure) or [standard_name(self.measure)])[0]
            found = [
                name for name in found if (heading_measure(name) or [""])[0] == wanted
            ] or found
        if len(found) > 1 or (needed and not found):
            choices = found or list(self.table.frame)
            listed = checks.some(map(repr, choices), 12)
            cause = f"which column is the {role}? Pass {role}= with one of {listed}"
            raise self.table.ask(f"{cause}; {RECIPES}", role, choices)
        if found:
            self.used[role] = found[0]
            self.taken.add(found[0])
        return found[0] if found else None

    def im(self, zero: bool = False) -> Floats:
        values = self.table.numbers(name := self.one("im"))
        self.table.require((values > 0) | (zero & (values == 0)), name, "be above 0")
        return values

    def demands(self, name: Any) -> Floats:
        """NaN where a cell is blank, and infinity where it says that the run collapsed."""
        self.taken.add(name)
        if str(self.table.frame[name][0]).startswith("["):
            raise self.table.error(f"{name!r} holds lists; keep one peak a run. {RECIPES}", 0)
        values = self.table.numbers(name, blanks=True, infinite=r"collapsed?|failed|diverged")
        self.table.require(~(values < 0), name, "not be negative; give each peak's size")
        return values

    def counts(self, name: Any) -> Floats:
        if re.search(r"%|percent|share|fraction|ratio\b", str(name), re.IGNORECASE):
            raise self.table.error(f"the column {name!r} must hold counts, not shares")
        self.taken.add(name)
        values = self.table.numbers(name)
        self.table.require((values >= 0) & (values % 1 == 0), name, "be a count, not a share")
        return values
