"""Results show themselves in a notebook as a small table, and messages on a page."""

import os
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path

_FOLDERS = r"""(?<![^\s'"(=])(?:[A-Za-z]:|~)?[\\/](?:[^\s\\/]*[\\/])+"""  # Of a full path.


class Summarized:
    """A result that lists its main facts in `_summary`."""

    def _summary(self) -> dict[str, object]:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(_text(value))}</td></tr>"
            for label, value in self._summary().items()
        )
        # The two classes keep a dollar sign in a user's text from being typeset as math.
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'

    def __repr__(self) -> str:
        facts = ", ".join(f"{label}: {_text(value)}" for label, value in self._summary().items())
        return f"<{type(self).__name__} {facts}>"


def _text(value: object) -> str:
    if value is None:
        return "not given"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def without_folders(text: str, paths: Iterable[str | os.PathLike[str]]) -> str:
    """Each full path as its file's name. Only by `paths` is a folder with spaces in it known."""
    given = [Path(os.path.expanduser(path)) for path in paths]
    parents = {str(each) for path in given if path.is_absolute() for each in path.parents[:-1]}
    for parent in sorted(parents, key=len, reverse=True):
        for spelling in (parent + os.sep, repr(parent + os.sep)[1:-1]):
            text = re.sub(rf"(?<![\w.]){re.escape(spelling)}", "", text)
    return re.sub(_FOLDERS, "", text)
