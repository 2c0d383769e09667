"""The rule for a folder of outputs: replace only what fragkit wrote there, and never an input.

The last line of the folder's front page is a comment, the receipt, with a digest of each file that
was written with it. So an edit shows, and the proof goes wherever the folder is copied. Where there
is no receipt, an edit cannot be seen, so the earlier files are moved aside and none is lost. The
functions `from_report`, `from_set`, `from_book` and `from_class` know such files by their content.
"""

import filecmp
import hashlib
import itertools
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from fragkit._whole import drafting, move_in, patiently
from fragkit.errors import InputError

_RECEIPT_VERSION = 1
_RECEIPT = re.compile(rb"<!-- fragkit wrote (\{.*\}) -->\r?\n?")
# What each output holds. That cannot show that nobody has edited it, only that it may be moved.
_REPORT = {
    "report.html": rb"<p>Made with [^<]*fragkit",
    "results.json": rb'"fragkit results"',
    "report.ipynb": rb'"papermill"',
    "report.pdf": rb"Skia/PDF",
    "curves.csv": rb"curve\W+measure\W+im\W+probability",
    "fragility.json": rb'"fragkit fragility"',
}
_SET = {"index.html": rb"<h1>Reports</h1>", "summary.csv": rb"row\W+case\W+folder"}


@dataclass(frozen=True)
class Destination:
    """A folder that a report, a set of reports or the book is written to.

    Parameters
    ----------
    kind
        What is written, such as ``"report"``. One kind never replaces the files of another.
    front
        The name of the HTML page that carries the receipt, if there is one.
    recognize
        Whether a file looks like an output, where there is no receipt: fragkit 0.1 wrote none,
        and the front page may have been taken away.
    inputs
        Paths that were read, and must stay even if an earlier run wrote them.
    """

    folder: Path
    kind: str
    front: str | None
    recognize: Callable[[Path], bool]
    inputs: tuple[str | os.PathLike[str], ...] = ()

    def require_free(self, names: Iterable[str]) -> None:
        """Raise `InputError` unless each of these files is absent or may be replaced."""
        present = [name for name in names if os.path.lexists(self.folder / name)]
        if read := next(filter(self.is_input, present), None):
            raise InputError(
                f"the {self.kind} would overwrite its own input, {self.folder / read}; use another "
                "folder"
            )
        if foreign := [str(self.folder / name) for name in present if not self._is_own(name)]:
            raise InputError(
                f"the {self.kind} would overwrite {' and '.join(foreign)}, which no earlier "
                f"{self.kind} wrote, or which someone has changed since; move what is named, or "
                "use another folder"
            )

    def is_input(self, name: str) -> bool:
        """Whether this file is one of the inputs, under any name or through any link."""
        for given in self.inputs:
            with suppress(OSError, ValueError):  # Most parameters are no paths at all.
                if os.path.samefile(os.path.expanduser(given), self.folder / name):
                    return True
        return False

    @contextmanager
    def writing(self, names: Iterable[str], optional: Iterable[str] = ()) -> Iterator[Path]:
        """A draft folder, whose files all move in if the block ends without an error.

        `names` are checked before the block starts. Earlier outputs that the draft lacks are
        deleted, if they are untouched and are in the receipt or in `optional`.
        """
        self.require_free(names)
        with drafting(self.folder) as draft:
            yield draft
            written = sorted(file.name for file in draft.iterdir())
            self.require_free(written)  # The folder may have changed during a long run.
            left_over = {*optional, *(self._receipt() or ())} - set(written)
            stale = [name for name in left_over if self._is_own(name) and not self.is_input(name)]
            if self.front:
                files = {name: _digest(draft / name) for name in written}
                receipt = {"version": _RECEIPT_VERSION, "kind": self.kind, "files": files}
                with patiently((draft / self.front).open, "a", encoding="utf-8") as page:
                    page.write(f"<!-- fragkit wrote {json.dumps(receipt)} -->\n")
            aside = self._backup_folder(draft, [*written, *stale])
            move_in(draft, self.folder, stale, aside)
        if aside is not None:
            print(f"The earlier files may hold edits, so they are kept in {aside}", file=sys.stderr)

    def _backup_folder(self, draft: Path, names: list[str]) -> Path | None:
        """A new folder for these files, unless a receipt or the draft shows that none is lost."""
        present = [name for name in names if (self.folder / name).exists()]
        same = filecmp.cmpfiles(draft, self.folder, present, shallow=False)[0]
        if self._receipt() is not None or same == present:
            return None
        places = (self.folder / f"earlier-{number}" for number in itertools.count(1))
        return next(place for place in places if not os.path.lexists(place))

    def _is_own(self, name: str) -> bool:
        path, receipt = self.folder / name, self._receipt()
        try:
            if path.is_symlink() or not path.is_file():
                return False
            return self.recognize(path) if receipt is None else receipt.get(name) == _digest(path)
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return False  # What cannot be read as an output is not one.

    def _receipt(self) -> dict[str, str] | None:
        """The digest of each file by its name, or None if the front page has no receipt."""
        page = self.folder / (self.front or "")
        with suppress(OSError, ValueError, LookupError, TypeError):
            if page.is_file():
                receipt = json.loads(_RECEIPT.findall(page.read_bytes())[-1])
                if (receipt["version"], receipt["kind"]) != (_RECEIPT_VERSION, self.kind):
                    return {}
                files = dict(receipt["files"])
                return {name: files[name] for name in os.listdir(self.folder) if name in files}
        return None


def _digest(path: Path) -> str:
    """A file's hash, which ignores git's line endings and Jupyter's saving of a notebook."""
    data = _RECEIPT.sub(b"", path.read_bytes()).replace(b"\r\n", b"\n")
    if path.suffix == ".ipynb":
        sources = ("".join(cell["source"]) for cell in json.loads(data)["cells"])
        data = json.dumps([source for source in sources if source]).encode()
    return hashlib.sha256(data).hexdigest()[:32]


def from_report(path: Path) -> bool:
    """Whether a report wrote this. Curves, a notebook or a PDF with no report beside are not."""
    beside = [path.with_name(name) for name in ("report.html", "results.json")]
    return _holds(path, _REPORT[path.name]) and any(_holds(p, _REPORT[p.name]) for p in beside)


def from_set(path: Path) -> bool:
    return _holds(path, _SET[path.name])


def from_book(path: Path) -> bool:
    page, slides = (
        rb'<nav><a href="index.html"[^>]*>The fragkit course',
        rb"<title>\d\d .*: slides<",
    )
    return _holds(path, page) or _holds(path, slides)


def from_class(path: Path) -> bool:
    """Whether this is a class's list of seeds. With a further column, it is the teacher's own."""
    return _holds(path, rb"\A(\xef\xbb\xbf)?name,seed,folder\r?\n")


def from_marks(path: Path) -> bool:
    """Whether this is a table of marks. With a further column, it is the teacher's own."""
    return _holds(path, rb"\A(\xef\xbb\xbf)?student,lesson,exercise,status\r?\n")


def _holds(path: Path, mark: bytes) -> bool:
    return path.is_file() and re.search(mark, path.read_bytes()) is not None
