"""Tell whether two studies are the same one, in another process and on another day."""

import hashlib
import json
import sysconfig
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    str(Path(__file__).parents[1]),
)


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
    """Of arrays, and of anything that JSON can hold."""
    total = hashlib.sha256()
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        total.update(part.astype("<f8").tobytes() if is_array else json.dumps(part).encode())
    return total.hexdigest()


def function_digest(function: Any) -> str:
    """Of a user's code and of the values that it names. Libraries and files are not looked into."""
    return digest(list(_words(function, {}, ())))


def _words(value: Any, seen: dict[int, Any], names: tuple[str, ...]) -> Iterator[str]:
    if value is None or isinstance(value, str | bytes | int | float | np.generic | Path):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif id(value) not in seen:
        seen[id(value)] = value  # Held, so that no other object can take its id.
        if isinstance(value, FunctionType):
            names = tuple(_names(value.__code__))
        for part in _parts(value, names):
            yield from _words(part, seen, names)


def _parts(value: Any, names: tuple[str, ...]) -> list[Any]:
    """What decides how `value` behaves. `names` are those that the code around it uses."""
    if isinstance(value, FunctionType | ModuleType):
        file = value.__code__.co_filename if callable(value) else vars(value).get("__file__")
        if not file or file.startswith(_LIBRARIES):
            return [value.__name__]
        scope = value.__globals__ if isinstance(value, FunctionType) else vars(value)
        used = [scope[name] for name in names if name in scope]
        if isinstance(value, ModuleType):
            return used
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *cells, *used]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple | set | frozenset):
        return list(value) if isinstance(value, list | tuple) else sorted(value, key=repr)
    if isinstance(value, type):
        return [value.__name__, *(v for v in vars(value).values() if isinstance(v, FunctionType))]
    if is_dataclass(value):
        return [type(value), *(getattr(value, field.name) for field in fields(value))]
    return [type(value), getattr(value, "__dict__", None) or repr(value)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
