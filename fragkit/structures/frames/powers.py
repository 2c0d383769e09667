"""Logarithms and powers of 2 that, unlike the library's, turn into vector instructions.

A number in single precision is 2^(exponent - 127) times a mantissa from 1 to 2. Both functions
take that apart, and leave only a short series to sum. They are good to 3 parts in 10 million.
"""

import math
from typing import Any

import numpy as np
from numpy import float32, int32

from fragkit._jit import inlined

_MANTISSA_BITS = 23
_ROOT_HALF = int(float32(math.sqrt(0.5)).view(int32))
_LOG = tuple(float32(2 / math.log(2) / n) for n in (1, 3, 5, 7))
_EXP = tuple(float32(math.log(2) ** n / math.factorial(n)) for n in range(7))
ONE = float32(1)


@inlined
def log2(x: Any) -> Any:
    """The base-2 logarithm of x > 0.

    With m from √½ to √2, ln m = 2 (s + s³/3 + ...), where s = (m - 1)/(m + 1).
    """
    bits = float32(x).view(int32)
    exponent = int32(int32(bits - _ROOT_HALF) >> _MANTISSA_BITS)
    m = int32(bits - (exponent << _MANTISSA_BITS)).view(float32)
    s = (m - ONE) / (m + ONE)
    t = s * s
    return float32(exponent) + s * (_LOG[0] + t * (_LOG[1] + t * (_LOG[2] + t * _LOG[3])))


@inlined
def exp2(x: Any) -> Any:
    """2^x for x <= 0. It stops at 2^-60, which avoids slow subnormal numbers."""
    x = max(x, float32(-60))
    whole = np.rint(x)
    f = x - whole
    tail = _EXP[3] + f * (_EXP[4] + f * (_EXP[5] + f * _EXP[6]))
    power = int32((int32(whole) + 127) << _MANTISSA_BITS).view(float32)
    return power * (ONE + f * (_EXP[1] + f * (_EXP[2] + f * tail)))
