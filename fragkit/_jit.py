"""How fragkit compiles its inner loops with numba."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic, is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add is the only fast-math option: the others would assume that no run diverges.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}
_NO_ENTRY: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
UNCACHED: list[str] = []  # The kernels that found no folder to be kept in.


def inlined(function: Function) -> Function:
    """Compile a step into each loop that calls it, so that the loop can be vectorized.

    Only compiled code can call it. An entry for Python would take longer to compile than the step.
    """
    return cast(Function, numba.njit(forceinline=True, **_NO_ENTRY, **_OPTIONS)(function))


def template(function: Function) -> Function:
    """Paste a loop that takes a step into its caller, where the step is known and can be cached."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls. It releases the GIL and is cached on disk."""
    # numba's cache watches the kernel's own file only; its name must cover the inlined steps too.
    sources = sorted(_sources(function, set()))
    checksum = zlib.crc32(b"".join(Path(source).read_bytes() for source in sources))
    function.__qualname__ += f"_{checksum:08x}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written, so compile afresh in each process.
        UNCACHED.append(function.__name__)
        return cast(Function, numba.njit(**_OPTIONS)(function))


@intrinsic
def _widest_vectors(_typing: Any) -> Any:
    def mark(context: Any, builder: Any, *_: Any) -> Any:
        # llvmlite's own `add` takes only the attributes that it knows by name.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), mark


# Called in a kernel, this lets it use all of the vector unit. On Intel, LLVM would use half.
use_widest_vectors = cast(Callable[[], None], _widest_vectors)


def _sources(function: Callable[..., Any], found: set[str]) -> set[str]:
    """The files of all the compiled functions that `function` could reach."""
    found.add(inspect.getfile(function))
    for value in function.__globals__.values():
        if is_jitted(value) and inspect.getfile(value.py_func) not in found:
            _sources(value.py_func, found)
    return found
