"""Turn arguments into clean numbers and arrays, or say which entry is wrong."""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragkit.errors import InputError, warn

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# The only names that `question` asks about, or None for all of them.
_QUESTIONED: ContextVar[frozenset[str] | None] = ContextVar("questioned", default=None)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`, both included."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {limits}, not {value:g}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} must be above 0, not {value:g}")
    return float(value)


def fraction(name: str, value: Any) -> float:
    """A number strictly between 0 and 1."""
    if not 0 < number(name, value) < 1:
        raise InputError(f"{name} must lie between 0 and 1 (0.9 for 90%), not {value:g}")
    return float(value)


def share(name: str, value: Any, low: float = 0.0, high: float = 1.0) -> float:
    """A ratio that may well have been given in percent."""
    if not low <= number(name, value) <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g} (0.05 for 5%), not {value:g}")
    return float(value)


def damping_ratio(value: Any) -> float:
    if not 0 <= number("damping", value) < 1:
        raise InputError(f"damping must be a ratio from 0 to below 1 (0.05 for 5%), not {value:g}")
    return float(value)


def whole(name: str, value: Any, low: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < low:
        raise InputError(f"{name} must be a whole number of at least {low}, not {value!r}")
    return int(value)


def floats(name: str, values: ArrayLike) -> Floats:
    """A new float array of the same shape."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}") from None


def vector(name: str, values: ArrayLike, *, finite: bool = True) -> Floats:
    """A new 1-D array. A scalar, a single row and a single column all count as one."""
    array = floats(name, values)
    if array.size == 0:
        raise InputError(f"{name} is empty")
    if array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be one row or one column, not of shape {array.shape}")
    array = array.ravel()
    if finite:
        require(np.isfinite(array), name, array, "be finite")
    return array


def positives(name: str, values: ArrayLike) -> Floats:
    array = vector(name, values)
    require(array > 0, name, array, "be above 0")
    return array


def probabilities(name: str, values: ArrayLike) -> Floats:
    array = vector(name, values)
    require((array >= 0) & (array <= 1), name, array, "be from 0 to 1")
    return array


def counts(name: str, values: ArrayLike) -> Floats:
    array = vector(name, values)
    require((array >= 0) & (array == np.round(array)), name, array, "be a whole number, 0 or more")
    return array


def flags(name: str, values: ArrayLike) -> Flags:
    array = vector(name, values)
    require((array == 0) | (array == 1), name, array, "be true or false (1 or 0)")
    return array == 1


def one_or_each(name: str, values: ArrayLike, size: int, *, finite: bool = True) -> Floats:
    array = vector(name, values, finite=finite)
    if len(array) not in (1, size):
        raise InputError(f"{name} has {len(array)} entries; give one, or {size}")
    return np.resize(array, size)


def symmetric(name: str, values: ArrayLike, size: int) -> Floats:
    matrix = np.atleast_2d(floats(name, values))
    if matrix.shape != (size, size):
        raise InputError(f"{name} must be {size} by {size}, not of shape {matrix.shape}")
    if not np.isfinite(matrix).all() or not np.allclose(matrix, matrix.T, rtol=1e-6, atol=1e-12):
        raise InputError(f"{name} must be finite and symmetric")
    return (matrix + matrix.T) / 2


def correlation(values: Any, size: int) -> Floats:
    """A correlation matrix, from one value for every pair or from a whole matrix."""
    if np.ndim(values) == 0:
        values = np.where(np.eye(size), 1.0, number("correlation", values, -1, 1))
    matrix = symmetric("correlation", values, size)
    if not np.allclose(np.diag(matrix), 1) or np.linalg.eigvalsh(matrix).min() < -1e-10:
        raise InputError(
            f"no {size} variables can have this correlation: its matrix must have ones on the "
            "diagonal, and be positive semidefinite"
        )
    return matrix


def generator(seed: Any) -> np.random.Generator:
    return np.random.default_rng(whole("seed", seed, 0))


def require(holds: Flags, name: str, values: Floats, rule: str) -> None:
    """Name the first entry of `values` that breaks `rule`."""
    if not holds.all():
        entry = int(np.argmin(holds))
        raise InputError(f"{name}[{entry}] is {values.flat[entry]:g}, but must {rule}")


def question(
    name: str,
    values: Any,
    unit: str,
    low: float = 0.0,
    high: float = math.inf,
    others: Mapping[str, float] | None = None,
    advice: str = "",
) -> bool:
    """Warn if a number lies outside `low` to `high`, as no real case does. True if it warned.

    `values` is a number or an array in `unit`, which is empty for a ratio. Signs do not count, and
    0, infinity and NaN pass. `others` gives the size in `unit` of each unit that may have been
    meant, and the warning names those in which the number would be ordinary::

        question("yield_displacement", 30, "m", high=2, others={"mm": 0.001})

    `advice` is a sentence for the case that none of them fits, or that the mistake is of another
    kind.

    All such bounds in the package are assumed.
    """
    if not is_questioned(name):
        return False
    if isinstance(values, float | int) and low <= abs(values) <= high:
        return False
    array = np.asarray(values, dtype=float)
    sizes = np.abs(array)
    unlikely = (sizes > 0) & (sizes < np.inf) & ((sizes < low) | (sizes > high))
    if not unlikely.any():
        return False
    entry = int(np.argmax(unlikely))
    value, where = array.flat[entry], f"{name}[{entry}]" if array.size > 1 else name
    meant = {
        other: f"{value * size:.6g} {unit}".strip()
        for other, size in (others or {}).items()
        if low <= abs(value) * size <= high
    }
    if meant:
        advice = f"Is it in {' or '.join(meant)}? That would be {' or '.join(meant.values())}."
    stated, side = f"{value:.4g} {unit}".strip(), "more" if abs(value) > high else "less"
    warn(
        "unlikely-number",
        f"{where} is {stated}, which is {side} than any real case has. {advice}".strip(),
    )
    return True


def is_questioned(name: str) -> bool:
    """False where `unquestioned` has silenced this name."""
    return (only := _QUESTIONED.get()) is None or name in only


def question_time(name: str, values: Any, longest: float) -> bool:
    """`question` a period or a time step, in s, that may be a frequency or in ms."""
    largest = values if isinstance(values, float | int) else np.max(values, initial=0)
    if largest <= longest:
        return False
    first = float(np.extract(np.greater(values, longest), values)[0])
    # A frequency f is a time of 1 / f, which is f times this.
    return question(name, values, "s", high=longest, others={"Hz": first**-2, "ms": 0.001})


@contextmanager
def unquestioned(but: Iterable[str] = ()) -> Iterator[None]:
    """Silence `question` in this thread, for numbers that are derived from ones it has seen.

    `but` names the numbers that are new, and that it should still ask about.
    """
    only = _QUESTIONED.get()
    token = _QUESTIONED.set(frozenset(but) if only is None else only.intersection(but))
    try:
        yield
    finally:
        _QUESTIONED.reset(token)


def same_length(**arrays: Any) -> None:
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise InputError(f"lengths differ: {lengths} entries")


def ascending(name: str, values: Floats) -> Integers:
    """The order that sorts `values`, none of which may repeat."""
    order = np.argsort(values)
    repeats = values[order][1:][np.diff(values[order]) == 0]
    if repeats.size:
        raise InputError(f"{name} holds {repeats[0]:g} more than once")
    return order


def instance(value: object, kind: type, wanted: str) -> None:
    """Refuse a value of another class. `wanted` opens the message, as in "expected a Hazard"."""
    if not isinstance(value, kind):
        raise InputError(f"{wanted}, not a {type(value).__name__}")


def law(name: str, value: Any) -> Any:
    """A distribution with all its parameters set, such as ``scipy.stats.lognorm(0.4)``."""
    try:
        # A family such as scipy.stats.norm has a ppf too, but no scale that was chosen.
        family = type(value).__name__.endswith("_gen")
        if not family and np.ndim(value.ppf(0.5)) == 0 and np.isfinite(value.ppf([0.1, 0.9])).all():
            return value
    except (AttributeError, TypeError):
        pass
    raise InputError(
        f"{name} must be a frozen scipy.stats distribution with valid parameters, "
        f"such as scipy.stats.lognorm(0.4, scale=1.3), not {value!r}"
    )


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one if any is near."""
    known = list(known)
    nearest = difflib.get_close_matches(str(name), known, n=1)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"
    return InputError(f"unknown {kind} {name!r}; {advice if known else 'there are none'}")


def one_of(kind: str, name: object, known: Collection[Any]) -> None:
    """Refuse a name that is not among `known`."""
    if name not in known:
        raise unknown(kind, name, known)


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few of `names`, for a message."""
    every = [str(name)[:60] for name in names]
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def store(instance: object, **fields: Any) -> None:
    """Set checked fields on a frozen dataclass, and freeze the arrays among them."""
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(instance, name, value)
