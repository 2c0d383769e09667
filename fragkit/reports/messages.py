"""Data on its way from a running notebook to the process that runs it: results and warnings.

Each message travels in the metadata of an output, under the name of its channel. A kernel loads
this module as an extension of IPython, and from then on sends each warning as such a message.
A worker process that the notebook starts cannot send one, so its warnings are read as printed.
"""

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fragkit.errors import FragkitWarning

Output = Mapping[str, Any]
_WARNINGS = "fragkit_warning"
_FROM_A_WORKER = re.compile(r"^.*?:\d+: (\w*Warning): (.*)$", re.MULTILINE)


def send(channel: str, payload: Any, text: str = "") -> None:
    """In a kernel: add an output that holds `payload`, and that shows only `text`."""
    from IPython.display import display

    display({"text/plain": text}, metadata={channel: payload}, raw=True)


def received(outputs: Iterable[Output], channel: str) -> list[Any]:
    """The payloads that were sent on this channel, among a notebook's outputs."""
    return [each["metadata"][channel] for each in outputs if channel in each.get("metadata", ())]


def send_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """Stand in for `warnings.showwarning`. Another library's warning has its class as its code."""
    code = message.code if isinstance(message, FragkitWarning) else category.__name__
    text = _text(category.__name__, str(message))
    send(_WARNINGS, {"code": code, "text": text}, f"Warning: {text}")


def warnings_in(outputs: Sequence[Output]) -> dict[str, str]:
    """The code of each warning among a notebook's outputs, by its text."""
    found = {each["text"]: each["code"] for each in received(outputs, _WARNINGS)}
    printed = "".join(output["text"] for output in outputs if output.get("name") == "stderr")
    for category, message in _FROM_A_WORKER.findall(printed):
        found.setdefault(_text(category, message), category)
    return found


def _text(category: str, message: str) -> str:
    return message if category == FragkitWarning.__name__ else f"{category}: {message}".strip()


def load_ipython_extension(_shell: object) -> None:
    printing, warnings.showwarning = warnings.showwarning, send_warning
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: setattr(warnings, "showwarning", printing))
