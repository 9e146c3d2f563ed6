"""exp, expm1, log and arctan without a branch or a call, so that loops over them vectorise.

Each is good to a few roundings. Called from Python they are NumPy's, and take arrays.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import extending

from lookup.kernels.machine.compiler import OPTIONS, inline
from lookup.kernels.machine.memory import bits, from_bits
from lookup.kernels.numerics.polynomials import series

_LN_2_HIGH, _LN_2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has 21 trailing zero bits
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_MANTISSA = 52
_EXPM1 = tuple(1.0 / math.factorial(n) for n in range(1, 14))
_ARTANH = tuple(2.0 / n for n in range(1, 23, 2))
_ARCTAN = tuple((-1.0) ** n / (2 * n + 1) for n in range(20))
_TAN_PI_8 = math.sqrt(2.0) - 1.0


def _in_place_of(library: Callable[[Any], Any]) -> Callable[[Callable[[float], float]], Callable[[Any], Any]]:
    def register(compiled: Callable[[float], float]) -> Callable[[Any], Any]:
        def function(x: Any) -> Any:
            return library(x)

        def choose(x: float) -> Any:
            return compiled

        options: Any = OPTIONS | {"forceinline": True}
        extending.overload(function, jit_options=options, strict=False)(choose)
        return function

    return register


@inline
def _split_power(x: float) -> tuple[float, float]:
    """(2**k, r) with exp(x) = 2**k (1 + r). Beyond 700 either way, x counts as 700."""
    x = -700.0 if x < -700.0 else (700.0 if x > 700.0 else x)
    shifted = x * (1.0 / math.log(2.0)) + _ROUNDER
    k = shifted - _ROUNDER
    rest = (x - k * _LN_2_HIGH) - k * _LN_2_LOW
    return from_bits(bits(1.0) + (bits(shifted) << _MANTISSA)), rest * series(_EXPM1, rest)


@_in_place_of(np.exp)
def exp(x: float) -> float:
    power, rest = _split_power(x)
    return power + power * rest


@_in_place_of(np.expm1)
def expm1(x: float) -> float:
    power, rest = _split_power(x)
    return (power - 1.0) + power * rest


@_in_place_of(np.log)
def log(x: float) -> float:
    """NaN unless x is positive and finite."""
    k = (bits(x) - bits(math.sqrt(0.5))) >> _MANTISSA
    near_one, exponent = from_bits(bits(x) - (k << _MANTISSA)), from_bits(bits(_ROUNDER) + k) - _ROUNDER
    z = (near_one - 1.0) / (near_one + 1.0)
    value = exponent * _LN_2_HIGH + (z * series(_ARTANH, z * z) + exponent * _LN_2_LOW)
    return value if (x > 0.0) & (x < math.inf) else math.nan


@_in_place_of(np.arctan)
def arctan(x: float) -> float:
    """For x >= 0."""
    small, large = x < _TAN_PI_8, x * _TAN_PI_8 > 1.0
    above = x if small else (-1.0 if large else x - 1.0)
    below = 1.0 if small else (x if large else x + 1.0)
    z = above / below
    return (0.0 if small else (0.5 if large else 0.25) * math.pi) + z * series(_ARCTAN, z * z)
