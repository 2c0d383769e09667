"""The code and the values that a user's function reaches by name.

The repeated runs of resume.py decide whether a checkpoint is kept. They can miss a change that
touches one record or one level, so a change in these settings gives a warning.
"""

import hashlib
import inspect
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import is_dataclass
from functools import cached_property, partial
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from fragkit.analysis.checkpoint import Settings, digest

_PLAIN = (str, int, float, list, tuple, dict, set, frozenset, PurePath)
_DATA = (*_PLAIN, np.generic, np.ndarray, pd.Series, pd.DataFrame)


def settings_of(function: Any) -> Settings:
    """A short digest of each setting, by name. Empty data are left out, as they may be a cache."""
    unwrapped = function.func if isinstance(function, partial) else function
    walk = _Walk(getattr(unwrapped, "__module__", None))
    walk.visit("the function", function)
    walk.visit("the code", walk.code)
    return walk.found


class _Walk:
    """Follows names through a user's code. The module `home` is the user's, even if installed."""

    def __init__(self, home: str | None) -> None:
        self.found: Settings = {}
        self.code: list[Any] = []  # The function's, and that of the functions it calls by name.
        self._home = home
        self._owners: dict[int, tuple[str, Any]] = {}  # Objects whose attributes may be named.
        self._functions: set[FunctionType] = set()

    def visit(self, name: str, value: Any) -> None:
        if isinstance(value, _DATA):
            with suppress(TypeError, ValueError):  # It holds itself, or cannot be hashed or sorted.
                text = json.dumps(value, default=_hashed, skipkeys=True)
                if text not in ("[]", "{}"):
                    self.found[name] = digest(text)[:12]
        elif isinstance(value, partial):
            for key, argument in (*enumerate(value.args), *value.keywords.items()):
                self.visit(f"the argument {key}", argument)
            self.visit(name, value.func)
        elif isinstance(value, MethodType):
            self.visit(name, value.__self__)
            self.visit(name, value.__func__)
        elif isinstance(value, property | cached_property | staticmethod | classmethod):
            for wrapped in ("fget", "func", "__func__"):
                self.visit(name, getattr(value, wrapped, None))
        elif isinstance(value, FunctionType):
            self._enter(name, value)
        elif id(value) not in self._owners and (self._is_the_users(value) or _holds_fields(value)):
            named = value if isinstance(value, type | ModuleType) else type(value)
            self._owners[id(value)] = named.__name__, value
            self.visit(name, inspect.getattr_static(value, "__call__", None))

    def _enter(self, reached_as: str, function: FunctionType) -> None:
        if function in self._functions or not self._is_the_users(function):
            return
        self._functions.add(function)
        code, scope = function.__code__, function.__globals__
        blocks = list(_blocks(code))
        if "." not in reached_as:
            self.code += [(each.co_code.hex(), each.co_names, each.co_consts) for each in blocks]
        if code.co_name != "<lambda>":  # It has no name to be known by.
            self.visit(function.__qualname__, [code.co_code.hex(), code.co_consts])
        defaults = [function.__defaults__, function.__kwdefaults__]
        self.visit(f"the defaults of {function.__qualname__}", defaults)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # Its variable has no value yet.
                self.visit(name, cell.cell_contents)
        for name in (name for block in blocks for name in block.co_names):
            self.visit(name, scope.get(name, sys.modules.get(name)))
            for owner, value in list(self._owners.values()):
                self.visit(f"{owner}.{name}", inspect.getattr_static(value, name, None))

    def _is_the_users(self, value: Any) -> bool:
        """Whether `value` comes from a script or a notebook, and not from Python or a library."""
        if isinstance(value, ModuleType):
            name = value.__name__
        else:
            name = (value if isinstance(value, type | FunctionType) else type(value)).__module__
        if (name or "").partition(".")[0] in {*sys.stdlib_module_names, "fragkit"}:
            return False
        file = getattr(sys.modules.get(name), "__file__", None) or ""
        return name == self._home or "-packages" not in file


def _blocks(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and the code of each function and comprehension inside it."""
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _blocks(inner)


def _holds_fields(value: Any) -> bool:
    return isinstance(value, SimpleNamespace) or (is_dataclass(value) and not callable(value))


def _hashed(value: Any) -> Any:
    """What stands in JSON for data that it cannot hold. Other objects count for nothing."""
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if _holds_fields(value):
        return vars(value)
    if isinstance(value, pd.Series | pd.DataFrame):
        value = pd.util.hash_pandas_object(value).to_numpy()
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return hashlib.sha256(value.tobytes()).hexdigest()
    return None
