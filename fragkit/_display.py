"""Results show themselves in a notebook as a small table."""

from collections.abc import Iterable, Sequence
from html import escape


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


def html_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"
