"""A file that keeps the finished runs of a study.

Its first line says which study it belongs to. Each other line holds some consecutive runs and a
checksum. Lines are only ever added, so a kill can spoil no line but the one being written.
"""

import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fragkit.analysis.columns import Columns, Part, join
from fragkit.errors import InputError

FORMAT, VERSION = "fragkit checkpoint", 1
_OPENING = json.dumps({"format": FORMAT})[:-1].encode()


class Checkpoint:
    """`study` is plain data that must match. `function` is the digest of a user's function."""

    def __init__(
        self, path: str | os.PathLike, study: dict[str, Any], function: str | None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}")
        path = Path(path).expanduser()
        self.path = path / "checkpoint.jsonl" if path.is_dir() else path
        self._function = function
        self._held: dict[int, tuple[Part, int]] = {}  # By row: its part, and its place there.
        self._writers: set[str | None] = set()
        header = {"format": FORMAT, "format_version": VERSION, "study": study}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(0)
                if self._has_header(file.readline(), study):
                    for line in file:
                        self._take(line)
                else:
                    file.truncate(0)
                    file.write(json.dumps(header).encode() + b"\n")
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {self.path}: {error.strerror}") from None

    @property
    def function_differs(self) -> bool:
        """Whether no finished run came from the user's function as it is now."""
        return bool(self._writers) and self._function not in self._writers

    def load(self, rows: range) -> Part | None:
        """These runs, if all of them are finished."""
        if any(row not in self._held for row in rows):
            return None
        places = [self._held[row] for row in rows]
        runs, demands = (
            join([{name: v[i : i + 1] for name, v in part[side].items()} for part, i in places])
            for side in (0, 1)
        )
        return runs, demands

    def save(self, rows: range, part: Part) -> None:
        runs, demands = map(_plain, part)
        entry = {"first": rows.start, "function": self._function, "runs": runs, "demands": demands}
        text = json.dumps(entry)
        line = f'{{"crc32": {zlib.crc32(text.encode())}, "chunk": {text}}}'
        with self.path.open("ab") as file:
            # The first newline ends whatever a killed run may have left.
            file.write(b"\n" + line.encode() + b"\n")

    def _has_header(self, line: bytes, study: dict[str, Any]) -> bool:
        if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
            return False  # The file is new, or was cut off within its first line.
        try:
            header = json.loads(line)
            ours, version, theirs = header["format"], header["format_version"], header["study"]
            newer, differing = version > VERSION, [k for k in study if theirs.get(k) != study[k]]
        except (ValueError, KeyError, TypeError, AttributeError):
            ours = None
        if ours != FORMAT:
            raise InputError(
                f"{self.path} is not a fragkit checkpoint; give the path of a new file"
            )
        if newer:
            raise InputError(f"{self.path} has format version {version}; upgrade fragkit to use it")
        if differing:
            raise self.refusal(f"it has other {' and '.join(_WORDS[key] for key in differing)}")
        return True

    def refusal(self, reason: str) -> InputError:
        return InputError(
            f"the checkpoint {self.path} belongs to a different study: {reason}. "
            "It is untouched; give another path, or delete it to start again"
        )

    def _take(self, line: bytes) -> None:
        try:
            whole = json.loads(line)
            entry = whole["chunk"]
            if zlib.crc32(json.dumps(entry).encode()) != whole["crc32"]:
                return
        except (ValueError, KeyError, TypeError):
            return  # Those runs are simply done again.
        part = _columns(entry["runs"]), _columns(entry["demands"])
        self._held |= {entry["first"] + i: (part, i) for i in range(len(part[0]["scale"]))}
        self._writers.add(entry["function"])


_WORDS = {
    "structure": "parameters of the structure",
    "records": "records",
    "measure": "intensity measures",
    "levels": "levels",
}


def _plain(columns: Columns) -> dict[str, list]:
    """JSON has no infinity, so a lost run's demands are null."""
    return {
        name: (v if v.dtype == object else np.where(np.isfinite(v), v, np.array(None))).tolist()
        for name, v in columns.items()
    }


def _columns(plain: dict[str, list]) -> Columns:
    return {
        name: np.array(values, object if isinstance(values[0], str) else float)
        for name, values in plain.items()
    }
