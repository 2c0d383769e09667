"""A site as a parameter: a table of plain values, which files and notebooks can hold."""

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields, replace
from pathlib import Path
from typing import Any

from fragkit import _checks as checks
from fragkit.errors import FragkitWarning, InputError, warn
from fragkit.reports.parameter_files import SITE_KEYS, SITE_PARAMETER, read_settings
from fragkit.sites.site import Site
from fragkit.sites.sources import Fault, Source, Zone

_SOURCES: dict[str, type[Zone] | type[Fault]] = {"zones": Zone, "faults": Fault}
_SUFFIXES = (".yaml", ".yml", ".toml")


def text_or_site(given: Any) -> str | dict[str, Any]:
    """The whole table of a site, from a `Site`, a mapping or its file. Other text stays as it is.

    Only names and types are checked here. `site_from` judges the values.
    """
    if isinstance(given, Site):
        return table_of(given)
    if isinstance(given, Mapping):
        return _complete_table(given)
    text = str(given) if type(given) is int else os.fspath(given)
    if not text.lower().endswith(_SUFFIXES):
        return text
    values = read_settings(Path(text).expanduser())
    inner = values.get(SITE_PARAMETER)
    try:
        return _complete_table(inner if isinstance(inner, dict) and len(values) == 1 else values)
    except InputError as error:
        raise InputError(replace(error.finding, place=text)) from None


def table_of(site: Site) -> dict[str, Any]:
    """What `site_from` needs to build this site again."""
    if callable(site.model):
        raise InputError(
            "a report cannot record a site whose model is a function; name a model, or save "
            "site.hazard(im) as a table and give that file"
        )
    sources = {
        key: [asdict(source) for source in site.sources if isinstance(source, kind)]
        for key, kind in _SOURCES.items()
    }
    return _complete_table({"vs30": site.vs30, "model": site.model, **sources})


def site_from(table: Mapping[str, Any]) -> Site:
    """The site of a whole table. An error or a warning names the source that it is about."""
    sources = [
        _source(kind, entry, _label(kind, number, entry))
        for key, kind in _SOURCES.items()
        for number, entry in enumerate(table[key], 1)
    ]
    return Site(sources, table["vs30"], table["model"])


def _source(kind: type[Zone] | type[Fault], entry: Mapping[str, Any], label: str) -> Source:
    """A zone or a fault, whose errors and warnings have `label` as their place."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            source = kind(**entry)
        except InputError as error:
            raise InputError(replace(error.finding, place=label)) from None
    for each in caught:
        if isinstance(each.message, FragkitWarning):
            warn(**asdict(replace(each.message.finding, place=label)))
        else:
            warnings.warn(each.message, stacklevel=2)
    return source


def _complete_table(given: Mapping[str, Any]) -> dict[str, Any]:
    """A site's table, with its numbers as numbers and every default written out."""
    for key in given:
        checks.one_of("key of a site", key, SITE_KEYS)
    table: dict[str, Any] = {
        "vs30": _number("vs30, in m/s,", given.get("vs30", Site.vs30)),
        "model": str(given.get("model", Site.model)),
    }
    for key, kind in _SOURCES.items():
        entries = given.get(key) or []
        entries = [entries] if isinstance(entries, Mapping) else entries
        if not (isinstance(entries, list | tuple) and all(isinstance(e, Mapping) for e in entries)):
            raise InputError(f"{key} must be a list, with {', '.join(_needed(kind))} for each")
        table[key] = [_entry(kind, each, number) for number, each in enumerate(entries, 1)]
    if not any(table[key] for key in _SOURCES):
        raise InputError("a site needs zones or faults")
    return table


def _entry(kind: type[Source], given: Mapping[str, Any], number: int) -> dict[str, Any]:
    label, defaults = _label(kind, number, given), {f.name: f.default for f in fields(kind)}
    for key in given:
        if re.match("return|recurrence", str(key)):
            raise InputError(f"{label} takes no {key}; give its rate, as 0.002 for 500 years")
        if key not in defaults:
            raise InputError(f"{label}: {checks.unknown('key', key, defaults)}")
    if missing := [key for key in _needed(kind) if key not in given]:
        raise InputError(f"{label} needs {' and '.join(missing)}")
    entry: dict[str, Any] = defaults | dict(given)
    for key, value in entry.items():
        if key == "magnitudes":
            ends = re.findall(r"[^\s,]+", value) if isinstance(value, str) else value
            listed = ends if hasattr(ends, "__iter__") else [ends]
            entry[key] = [_number(f"{label}: each of magnitudes", each) for each in listed]
        elif isinstance(defaults[key], str):
            entry[key] = str(value)
        else:
            entry[key] = _number(f"{label}: {key}", value)
    return entry


def _needed(kind: type[Source]) -> list[str]:
    return [part.name for part in fields(kind) if part.default is MISSING]


def _label(kind: type[Source], number: int, entry: Mapping[str, Any]) -> str:
    word = kind.__name__.lower()
    return f"the {word} {entry['name']!r}" if entry.get("name") else f"{word} {number}"


def _number(name: str, value: Any) -> float:
    """A value as a number. Text may be a fraction, as a rate often is."""
    if isinstance(value, str):
        above, divided, below = value.partition("/")
        try:
            value = float(above) / (float(below) if divided else 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{name} must be a plain number, not {value!r}") from None
    return checks.number(name, value)
