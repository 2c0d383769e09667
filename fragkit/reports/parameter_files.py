"""Parameters from a YAML or TOML file.

YAML that holds a site must be UTF-8 or UTF-16, and its indentation counts. A site in a file of its
own may leave out the line ``hazard:``.
"""

import re
import tomllib
from pathlib import Path
from typing import Any

import yaml

from fragkit.errors import InputError
from fragkit.files.sources import as_path, read_bytes, read_text
from fragkit.files.text import Text

SITE_PARAMETER = "hazard"
SITE_KEYS = ("vs30", "model", "zones", "faults")
_BLANKS = ("", "~", "null")
# Lines that only a site has: a list of tables, the start of its sources, or its own first key.
_SITE = re.compile(
    r"^- *(\{|\w+:)|^(zone|fault)s?:[ \[]*(\{|#|$)|^hazard: *(#.*)?\n(vs30|model):", re.MULTILINE
)
_DEEPEST = 5  # The file, a site, its zones, one zone and its magnitudes.
_BACKSLASH = "In double quotes a backslash starts an escape, so put a path in single quotes"


def read_parameters(path: Path) -> dict[str, Any]:
    """The parameters in a file, by name. Each is one value or a list of them, except for a site."""
    values = read_settings(path)
    for name, value in values.items():
        entries = value if isinstance(value, list) else [value]
        if name != SITE_PARAMETER and any(isinstance(each, dict | list) for each in entries):
            refuse_stray(name)
            raise InputError(
                f"{path}: {name} must be one value or a list, with nothing nested in it"
            )
    return values


def refuse_stray(name: str) -> None:
    """An error if this name, which is no parameter, seems meant for a site."""
    if name in ("site", "sources", *SITE_KEYS):
        raise InputError(
            f"{name} is not a parameter. A site goes under {SITE_PARAMETER}, which takes the word "
            f"example, a YAML or TOML file, or a table of {', '.join(SITE_KEYS)}"
        )


def read_settings(path: Path) -> dict[str, Any]:
    """A file's names and values, less the blanks. YAML's stay text until they are used."""
    text = read_text(path)
    source = "\n".join(text.lines)
    first = next((line for line in text.lines if line.strip() and not line.startswith("#")), "")
    try:
        is_toml = re.match(r"""[\w"'.-]+\s*=|\[""", first)
        values = tomllib.loads(source) if is_toml else _read_yaml(path, text, source)
    except (tomllib.TOMLDecodeError, yaml.YAMLError, RecursionError) as error:
        advice = f". {_BACKSLASH}" if re.search(r'".*\\', source) else ""
        raise text.error(f"cannot read it as YAML or TOML: {error}{advice}") from None
    for name, value in values.items() if "\\" in source else ():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str) and not each.isprintable() and each not in source:
                cause = f"{name} has gained an invisible character, and is {each!r}. {_BACKSLASH}"
                if re.match("[A-Za-z]:[^ ]", each):  # Without a drive, the escape may be meant.
                    raise text.error(cause)
                text.warn("escape", cause)
    return values


def _read_yaml(path: Path, text: Text, source: str) -> dict[str, Any]:
    # The lines come without indentation, so a stray space does no harm. A site needs it.
    written = read_bytes(as_path(path)) if _SITE.search(source) else source
    if not isinstance(root := yaml.compose(written, yaml.BaseLoader), yaml.MappingNode | None):
        raise text.error("it must hold lines such as 'seed: 2'")
    return {} if root is None else _value(text, root, 1)


def _value(text: Text, node: yaml.Node, depth: int) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return node.value
    if depth > _DEEPEST:
        raise text.error("this is nested too deeply", node.start_mark.line)
    if isinstance(node, yaml.SequenceNode):
        return [_value(text, each, depth + 1) for each in node.value]
    values: dict[str, Any] = {}
    for key, entry in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise text.error("this name is not a word", key.start_mark.line)
        if key.value in values:
            raise text.error(f"{key.value} is given twice; keep only one", key.start_mark.line)
        if not isinstance(entry, yaml.ScalarNode) or entry.style or entry.value not in _BLANKS:
            values[key.value] = _value(text, entry, depth + 1)
    return values
