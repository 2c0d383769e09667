"""Controls for a learner's files: a button that keeps uploads, and a box for a parameter file."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from fragkit import _checks as checks
from fragkit._bundle import DATA, EXAMPLES
from fragkit._standby import LIVE, Standby
from fragkit._whole import drafting, patiently, write_whole
from fragkit.errors import InputError
from fragkit.reports.templates.assessment import HAZARD_ARGUMENTS
from fragkit.reports.templates.building_inputs import PUSHOVER_ARGUMENTS
from fragkit.reports.templates.table_fit import TABLE_ARGUMENTS

_EXAMPLES = {
    "records": EXAMPLES / "records",
    "table": EXAMPLES / "ida.csv",
    "hazard": EXAMPLES / "hazard.csv",
    "pushover": EXAMPLES / "pushover.csv",
    **{name: DATA / "laquila" / f"{name}.csv" for name in ("places", "stations", "counts")},
}
_ARGUMENTS = {"table": TABLE_ARGUMENTS, "hazard": HAZARD_ARGUMENTS, "pushover": PUSHOVER_ARGUMENTS}
_RUN_BELOW = "Now run the cells <b>below</b> this one."
STARTER = EXAMPLES / "building.yaml"
_BUTTONS = {"pushover": "Pushover", "hazard": "Hazard curve"}


class _FilePanel:
    """Controls for a learner's files. A saved notebook shows its `note` in their place."""

    def __init__(self, widget: widgets.Box) -> None:
        self._widget = widget.add_class(LIVE)
        self._standby = Standby(lambda: (b"", self.note))

    @property
    def note(self) -> str:
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True)
        self._standby.show()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return self._widget._repr_mimebundle_(**options) | {"text/plain": self.note}


class Upload(_FilePanel):
    """Put it last in a cell to show its button. `path` is then the upload, or else the example.

    An upload is kept on disk, so it is still there after a rerun or a restart. A second button goes
    back to the example. Nothing is ever deleted.

    Parameters
    ----------
    kind
        ``"records"``, which takes several files or a zip, ``"table"``, ``"hazard"`` or
        ``"pushover"``; or a survey's ``"places"``, ``"stations"`` or ``"counts"``.
    folder
        Where uploads are kept; by default in ``uploads`` beside the notebook.
    """

    def __init__(self, kind: str, folder: str | os.PathLike[str] = "uploads") -> None:
        if kind not in _EXAMPLES:
            raise checks.unknown("kind", kind, _EXAMPLES)
        self._kind, self._folder = kind, Path(folder).expanduser().absolute() / kind
        self._button = widgets.FileUpload(description=kind.title(), multiple=kind == "records")
        self._back, self._status = widgets.Button(description="Use the example"), widgets.HTML()
        self._button.observe(lambda change: self._keep(change.new) if change.new else None, "value")
        self._back.on_click(lambda _: self._keep(()))
        super().__init__(widgets.HBox([self._button, self._back, self._status]))
        self._take(_latest(self._folder))

    @property
    def note(self) -> str:
        """A sentence that says whose files are in use."""
        if self.is_example:
            return f"The example is used in place of your {self._kind}."
        names = sorted(os.listdir(self.path)) if self.path.is_dir() else [self.path.name]
        return f"Your upload is in use: {checks.some(names)}."

    def parameters(self, **options: Any) -> dict[str, Any]:
        """The parameters with which a report reads `path` as its reader does with `options`."""
        names, joint = _ARGUMENTS.get(self._kind, {}), "+" if self._kind == "pushover" else ","
        given: dict[str, Any] = {"motions" if self._kind == "records" else self._kind: self.path}
        for name, value in options.items():
            if value is not None:
                listed = isinstance(value, list | tuple)
                given[names.get(name, name)] = joint.join(map(str, value)) if listed else value
        return given

    def _take(self, path: Path | None) -> None:
        self.path, self.is_example = path or _EXAMPLES[self._kind], path is None
        self._status.value, self._back.disabled = _as_plain(self.note), self.is_example

    def _keep(self, files: Sequence[Mapping[str, Any]]) -> None:
        self._take(_store(files, self._folder, self._status))
        self._status.value = f"{'Received. ' if files else ''}{self._status.value} {_RUN_BELOW}"
        self._standby.update_soon()


def _store(files: Sequence[Mapping[str, Any]], folder: Path, status: widgets.HTML) -> Path | None:
    """Keep a button's files in a new numbered folder within `folder`, and return their path."""
    try:
        with drafting(folder) as draft:  # Half an upload must never count as one.
            for file in files:
                name = PureWindowsPath(file["name"]).name.lstrip(".") or "file"
                (draft / name).write_bytes(bytes(file["content"]))
            patiently(draft.rename, folder / str(max(_numbers(folder), default=0) + 1))
    except (OSError, InputError) as error:  # A callback's error goes to a log that nobody opens.
        status.value = f"<b>Could not keep the upload: {_as_plain(str(error))}</b>"
        raise
    return _latest(folder)


def _latest(folder: Path) -> Path | None:
    """The last upload's one file, or the folder of its several. An empty one stands for none."""
    last = folder / str(max(_numbers(folder), default=0))
    files = list(last.glob("[!.]*"))
    return last if len(files) > 1 else next(iter(files), None)


def _numbers(folder: Path) -> list[int]:
    return [int(each.name) for each in folder.glob("*") if each.name.isdecimal()]


def _as_plain(text: str) -> str:
    """As HTML in which neither a tag nor a formula is seen."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>'


class ParameterBox(_FilePanel):
    """Put it last in a cell, to edit the building report's parameter file at `path`.

    Every change is saved at once. Until the first, there is no file, and the box shows the
    example's. For a YAML file, two buttons upload a pushover or a hazard curve, and name it there.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()
        self._saved = self._on_disk()
        text = STARTER.read_text(encoding="utf-8") if self._saved is None else self._saved
        self._box = widgets.Textarea(text, rows=text.count("\n") + 2, layout={"width": "98%"})
        self._box.disabled = "\ufffd" in text  # Saving would damage a file in another encoding.
        self._box.observe(self._save, "value")
        self._box.add_class("fragkit-parameters")
        self._status = widgets.HTML(_as_plain(self.note))
        self._buttons = {}
        for name, label in _BUTTONS.items() if self.path.suffix in (".yaml", ".yml") else ():
            self._buttons[name] = widgets.FileUpload(description=label, disabled=self._box.disabled)
            self._buttons[name].observe(partial(self._upload, name), "value")
        font = widgets.HTML("<style>.fragkit-parameters textarea {font-family: monospace}</style>")
        bar = widgets.HBox([*self._buttons.values(), self._status, font])
        super().__init__(widgets.VBox([self._box, bar]))

    @property
    def note(self) -> str:
        """A sentence that says whose file is in use."""
        if self._saved is None:
            return f"There is no {self.path.name} yet, so the example is used."
        return f"Your file {self.path.name} is in use."

    def _on_disk(self) -> str | None:
        return self.path.read_text("utf-8-sig", "replace") if self.path.exists() else None

    def _save(self, _change: object) -> None:
        try:
            if self._on_disk() != self._saved:
                raise InputError("it has changed elsewhere. Run this cell again to see it")
            write_whole(self.path, self._box.value)
        except (OSError, InputError) as error:
            self._status.value = f"<b>Not saved: {_as_plain(f'{self.path.name}: {error}')}</b>"
        else:
            self._saved = self._on_disk()
            self._status.value = f"Saved as {_as_plain(self.path.name)}. {_RUN_BELOW}"
            self._standby.update_soon()

    def _upload(self, name: str, change: Any) -> None:
        folder = self.path.parent / "uploads" / self.path.stem
        if change.new and (file := _store(change.new, folder, self._status)):
            relative = file.relative_to(self.path.parent).as_posix()
            self._box.value = _with_line(self._box.value, name, relative)


def _with_line(text: str, name: str, value: str) -> str:
    """The YAML with `name` set to `value`. What it was set to before is kept as a comment."""
    line = f"{name}: {json.dumps(value, ensure_ascii=False)}\n"
    text = text.rstrip("\n") + "\n"
    # A value goes on to the last line that is indented or is an item of a list.
    before = re.search(rf"(?m)^{name} *:.*\n(?:(?:(?:#.*)?\n)*[ \t-].*\n)*", text)
    if before is None:
        return text + line
    comment = "".join(f"# {each}" for each in before[0].splitlines(keepends=True))
    return text[: before.start()] + comment + line + text[before.end() :]
