"""A file that keeps the finished runs of a study.

Its first line says which study it belongs to. Each other line holds some runs and a
checksum. Lines are only ever added, so a kill can spoil no line but the one being written.
"""

import hashlib
import json
import os
import uuid
import zlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fragkit._whole import patiently
from fragkit.analysis.columns import Columns, Part, all_converged, join
from fragkit.analysis.runs import Chunk
from fragkit.errors import InputError, warn

FORMAT, VERSION = "fragkit checkpoint", 2
_OPENING = json.dumps({"format": FORMAT})[:-1].encode()
_DISPUTE = json.dumps({"names_disputed": True})
_WORDS = {
    "structure": "parameters of the structure",
    "records": "records",
    "measure": "intensity measures",
    "levels": "levels",
}

Settings = dict[str, str]  # A digest of each value and each piece of code that a function names.


class Finished(NamedTuple):
    """One stored run.

    A function's run has `function`, a digest that tells the versions of that function apart, and
    from format version 2 on its record's `earthquake`.
    """

    record: int
    runs: Columns
    demands: Columns
    function: str | None
    earthquake: list[float | None] | None

    @property
    def name(self) -> str:
        return self.runs["name"][0]

    @property
    def converged(self) -> bool:
        return bool(all_converged(self.demands)[0])


class Checkpoint:
    """The file at `path`, and the finished runs that it holds.

    `study` is plain data that the file's header must match. Each record owns `per_record` rows.
    `settings` are those of a user's function, and None for a built-in structure.
    """

    def __init__(
        self, path: str | os.PathLike, study: dict, settings: Settings | None, per_record: int
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}")
        path = Path(path).expanduser().absolute()  # A model may change the working folder.
        self.path = path / "checkpoint.jsonl" if path.is_dir() else path
        self.finished: dict[int, Finished] = {}  # By row.
        self.names_disputed = False
        self.settings: Settings = {}  # The function's, when it last wrote here.
        self.new_settings = settings or {}  # To be saved with the next run.
        self._function = None if settings is None else digest(settings)
        self._per_record, self._ours, self._unsaved = per_record, True, bytearray()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with patiently(self.path.open, "a+b") as file:
                file.seek(0)
                self._header = file.readline()
                if self._has_header(self._header, study):
                    for line in file:
                        self._read_line(line)
                else:
                    self._header = _new_header(study)
                    file.truncate(0)
                    file.write(self._header)
                self._size = file.seek(0, os.SEEK_END)
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {self.path}: {error.strerror}") from None

    def keep_only(self, wanted: Callable[[Finished], bool]) -> None:
        """Treat the runs that are not `wanted` as not done. The file is not touched."""
        self.finished = {row: each for row, each in self.finished.items() if wanted(each)}

    def load(self, chunk: Chunk) -> Part | None:
        """The stored runs of `chunk`, or None unless all of them are finished."""
        if any(row not in self.finished for row in chunk.rows):
            return None
        found = [self.finished[row] for row in chunk.rows]
        return join([each.runs for each in found]), join([each.demands for each in found])

    def save(self, chunk: Chunk, part: Part) -> None:
        runs, demands = map(_plain, part)
        entry: dict[str, Any] = {"first": chunk.rows[0], "function": self._function}
        if np.any(np.diff(chunk.rows) != 1):
            entry["rows"] = list(chunk.rows)
        if self._function is not None:
            entry["earthquake"] = earthquake_of(chunk)
        if self.new_settings:
            entry["settings"], self.new_settings = self.new_settings, {}
        text = json.dumps(entry | {"runs": runs, "demands": demands})
        self._append(f'{{"crc32": {zlib.crc32(text.encode())}, "chunk": {text}}}')

    def dispute_names(self) -> None:
        """Note that a run named other demands than those kept, and that either may be wrong."""
        self._append(_DISPUTE)

    def _append(self, line: str) -> None:
        """Add a line, unless the file is no longer as this study left it."""
        if not self._ours:
            return
        held = bool(self._unsaved)  # Then do not wait again, as that would slow every run.
        # The first newline ends whatever a killed run may have left.
        self._unsaved += b"\n" + line.encode() + b"\n"
        try:
            with self.path.open("r+b") if held else patiently(self.path.open, "r+b") as file:
                if file.readline() == self._header and file.seek(0, os.SEEK_END) == self._size:
                    self._size += file.write(self._unsaved)
                    self._unsaved.clear()
                    return
        except FileNotFoundError:
            pass
        except OSError as error:
            if not held:
                cause = f"cannot add to {self.path} ({error.strerror}); a program may have it open"
                warn("checkpoint-held", f"{cause}. The study goes on, and tries after each run")
            return
        self._ours = False
        warn(
            "checkpoint-lost",
            f"the checkpoint {self.path} was deleted, replaced or written to while this study "
            "ran. The study goes on, but saves no more runs",
        )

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

    def _read_line(self, line: bytes) -> None:
        if line.strip():
            self.names_disputed = line.strip() == _DISPUTE.encode()
        try:
            whole = json.loads(line)
            entry = whole["chunk"]
            if zlib.crc32(json.dumps(entry).encode()) != whole["crc32"]:
                return
        except (ValueError, KeyError, TypeError):
            return  # Those runs are simply done again.
        runs, demands = _columns(entry["runs"]), _columns(entry["demands"])
        rows = entry.get("rows", range(entry["first"], entry["first"] + len(runs["scale"])))
        self.settings = entry.get("settings", self.settings)
        function, earthquake = entry["function"], entry.get("earthquake")
        for n, row in enumerate(rows):
            run = _one_run(runs, n), _one_run(demands, n)
            self.finished[row] = Finished(row // self._per_record, *run, function, earthquake)


def parameters(value: Any) -> Any:
    """A built-in structure as plain data. Defaults are left out, so a new one changes nothing."""
    if is_dataclass(value):
        given = [(f.name, getattr(value, f.name), f.default) for f in fields(value) if f.init]
        chosen = {name: parameters(v) for name, v, usual in given if np.ndim(v) or v != usual}
        return {"kind": type(value).__name__} | chosen
    if np.ndim(value):
        return [parameters(each) for each in value]
    return value if value is None or isinstance(value, str) else float(value)


def digest(*parts: Any) -> str:
    """The SHA-256 hash, as text, of arrays and of anything that JSON can hold."""
    total = hashlib.sha256()
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        total.update(part.astype("<f8").tobytes() if is_array else json.dumps(part).encode())
    return total.hexdigest()


def earthquake_of(chunk: Chunk) -> list[float | None]:
    """The magnitude and distance of a chunk's one record, which a function may look at."""
    record = chunk.suite[0]
    return [record.magnitude, record.distance_km]


def _new_header(study: dict[str, Any]) -> bytes:
    """The first line of a new file. Its id tells it from another study's file on the same path."""
    header = {"format": FORMAT, "format_version": VERSION, "id": uuid.uuid4().hex, "study": study}
    return json.dumps(header).encode() + b"\n"


def _one_run(columns: Columns, n: int) -> Columns:
    return {name: values[n : n + 1] for name, values in columns.items()}


def _plain(columns: Columns) -> dict[str, list]:
    """Columns as lists. JSON has no infinity, so a lost run's demands are null."""
    return {
        name: (v if v.dtype == object else np.where(np.isfinite(v), v, np.array(None))).tolist()
        for name, v in columns.items()
    }


def _columns(plain: dict[str, list]) -> Columns:
    return {
        name: np.array(values, object if isinstance(values[0], str) else float)
        for name, values in plain.items()
    }
