"""Named numbers for runs that advance side by side.

The processor wants each number in a row of its own, with a column, or lane, for each run. A reader
wants ``law.yield_displacement``. `from_lane` and `to_lane` go from one to the other while a
kernel is compiled, so the names cost nothing when it runs.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fragkit._checks import Floats
from fragkit._jit import inlined

LANES = 32  # Runs that advance together: enough to keep the vector units from waiting.
_TUPLE: Any = types.BaseTuple  # numba's type for any tuple. Its `types` are those of the parts.


@inlined
def new_rows(count: int) -> Floats:
    """Zeros as [row, lane]. With a fixed `count`, the compiler can see that no rows overlap."""
    return np.zeros((count, LANES))


@intrinsic
def _from_lane(_typing: Any, rows: Any, lane: Any, like: Any) -> Any:
    kind = _form(like)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        cells = _cells(context, builder, rows, *arguments[:2])

        def read(part: Any) -> Any:
            if isinstance(part, _TUPLE):
                return context.make_tuple(builder, part, [read(each) for each in part.types])
            return builder.load(next(cells))

        return read(kind)

    return kind(rows, types.intp, like), generate


@intrinsic
def _to_lane(_typing: Any, rows: Any, lane: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        cells = _cells(context, builder, rows, *arguments[:2])

        def write(part: Any, value: Any) -> None:
            if isinstance(part, _TUPLE):
                for n, each in enumerate(part.types):
                    write(each, builder.extract_value(value, n))
            else:
                builder.store(value, next(cells))

        write(values, arguments[2])
        return context.get_dummy_value()

    return types.void(rows, types.intp, values), generate


@intrinsic
def _rows_for(_typing: Any, like: Any) -> Any:
    def size(part: Any) -> int:
        return sum(map(size, part.types)) if isinstance(part, _TUPLE) else 1

    def generate(context: Any, *_: Any) -> Any:
        return context.get_constant(types.intp, size(_form(like)))

    return types.intp(like), generate


# from_lane(rows, lane, like) reads down a lane, and gives a value of the form of `like`: a float,
# a named tuple of floats and of other such tuples, or the class of one.
from_lane = cast(Callable[[Floats, int, Any], Any], _from_lane)
# to_lane(rows, lane, values) writes such a value down a lane.
to_lane = cast(Callable[[Floats, int, Any], None], _to_lane)
# rows_for(like) counts the rows that such a value takes. To the compiler, that is a constant.
rows_for = cast(Callable[[Any], int], _rows_for)


def flattened(values: Any) -> list[Any]:
    """The parts of a named tuple, and of those inside it, in the order of their rows."""
    if isinstance(values, tuple):
        return [number for part in values for number in flattened(part)]
    return [values]


def _form(like: Any) -> Any:
    """numba's type for a value, given the type of the value or of its class."""
    return _typed(like.instance_class) if isinstance(like, types.NamedTupleClass) else like


def _typed(kind: Any) -> Any:
    """numba's type for a class of named tuples, in which all but a further tuple is a float."""
    if not hasattr(kind, "_fields"):
        return types.float64
    return types.BaseTuple.from_types(list(map(_typed, kind.__annotations__.values())), kind)


def _cells(context: Any, builder: Any, kind: Any, rows: Any, lane: Any) -> Iterator[Any]:
    """The addresses of rows[0, lane], rows[1, lane] and so on."""
    array = context.make_array(kind)(context, builder, rows)
    for row in count():
        place = [context.get_constant(types.intp, row), lane]
        yield cgutils.get_item_pointer(context, builder, kind, array, place)
