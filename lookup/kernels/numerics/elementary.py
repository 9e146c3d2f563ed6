"""exp, expm1, log and arctan without a branch or a call, so that loops over them vectorise.

Each is good to a few roundings. Called from Python they are NumPy's, and take arrays. `exp_of_sum` is slower
than `exp`, and serves the reference equations, whose terms cancel.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import extending, types

from lookup.kernels.machine.compiler import OPTIONS, inline, intrinsic
from lookup.kernels.machine.memory import bits, from_bits
from lookup.kernels.numerics.polynomials import series

_LN_2_HIGH, _LN_2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has 21 trailing zero bits
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_MANTISSA = 52
_LOWEST, _HIGHEST = -500.0, 700.0
_EXPM1 = tuple(1.0 / math.factorial(n) for n in range(1, 14))
_EXP_EVEN, _EXP_ODD = _EXPM1[11::-2], _EXPM1[12:0:-2]
_ARTANH_HIGH, _ARTANH_LOW = (tuple(2.0 / n for n in range(top, top - 12, -2)) for top in (25, 13))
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


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@inline
def _horner(c: tuple[float, ...], x: float) -> float:
    return fma(fma(fma(fma(fma(c[0], x, c[1]), x, c[2]), x, c[3]), x, c[4]), x, c[5])


@inline
def exp_of_sum(a: float, b: float, c: float) -> float:
    """exp(a b + c) to one unit in the last place: what the product and the sum round away is kept.

    It is 0 below exp(-500), so that no later product is slowed by underflow.
    """
    product = a * b
    x = product + c
    c_kept = x - product
    lost = fma(a, b, -product) + ((product - (x - c_kept)) + (c - c_kept))
    rounded = fma(x, 1.0 / math.log(2.0), _ROUNDER)
    octaves = rounded - _ROUNDER
    r = fma(octaves, -_LN_2_HIGH, x) + fma(octaves, -_LN_2_LOW, lost)
    square = r * r
    mantissa = 1.0 + fma(square, fma(r, _horner(_EXP_ODD, square), _horner(_EXP_EVEN, square)), r)
    value = mantissa * from_bits((bits(rounded) + 1023) << _MANTISSA)
    return 0.0 if x < _LOWEST else (math.inf if x > _HIGHEST else value)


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
    """To two units in the last place, unless x is subnormal. NaN unless x is positive and finite."""
    k = (bits(x) - bits(math.sqrt(0.5))) >> _MANTISSA
    near_one, exponent = from_bits(bits(x) - (k << _MANTISSA)), from_bits(bits(_ROUNDER) + k) - _ROUNDER
    z = (near_one - 1.0) / (near_one + 1.0)
    square = z * z
    sixth = square * square * square
    tail = fma(sixth * sixth, _horner(_ARTANH_HIGH, square), _horner(_ARTANH_LOW, square))
    value = fma(exponent, _LN_2_HIGH, 2.0 * z + fma(z * square, tail, exponent * _LN_2_LOW))
    return value if (x > 0.0) & (x < math.inf) else math.nan


@_in_place_of(np.arctan)
def arctan(x: float) -> float:
    """For x >= 0."""
    small, large = x < _TAN_PI_8, x * _TAN_PI_8 > 1.0
    above = x if small else (-1.0 if large else x - 1.0)
    below = 1.0 if small else (x if large else x + 1.0)
    z = above / below
    return (0.0 if small else (0.5 if large else 0.25) * math.pi) + z * series(_ARCTAN, z * z)
