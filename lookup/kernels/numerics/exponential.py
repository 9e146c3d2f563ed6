"""An exponential and a logarithm that loops can vectorise, which those of the C library prevent."""

import math
from typing import Any

from numba import types

from lookup.kernels.machine.compiler import inline, intrinsic
from lookup.kernels.machine.memory import bits, from_bits

_PER_LN2 = 1.0 / math.log(2.0)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first ends in 21 zero bits
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the last bits
_LOWEST, _HIGHEST = -500.0, 700.0
_EVEN = tuple(1.0 / math.factorial(n) for n in range(12, 0, -2))
_ODD = tuple(1.0 / math.factorial(n) for n in range(13, 1, -2))
_ATANH_HIGH = tuple(2.0 / n for n in range(25, 14, -2))
_ATANH_LOW = tuple(2.0 / n for n in range(13, 2, -2))
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of sqrt(1/2)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@inline
def _series(c: tuple[float, ...], x: float) -> float:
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
    rounded = fma(x, _PER_LN2, _ROUNDER)
    octaves = rounded - _ROUNDER
    r = fma(octaves, -_LN2_HIGH, x) + fma(octaves, -_LN2_LOW, lost)
    square = r * r
    mantissa = 1.0 + fma(square, fma(r, _series(_ODD, square), _series(_EVEN, square)), r)
    value = mantissa * from_bits((bits(rounded) + 1023) << 52)
    return 0.0 if x < _LOWEST else (math.inf if x > _HIGHEST else value)


@inline
def logarithm(x: float) -> float:
    """ln x to two units in the last place, for a positive x that is neither subnormal nor infinite."""
    octaves = (bits(x) - _ROOT_HALF) >> 52
    mantissa = from_bits(bits(x) - (octaves << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    square = s * s
    sixth = square * square * square
    tail = fma(sixth * sixth, _series(_ATANH_HIGH, square), _series(_ATANH_LOW, square))
    return fma(float(octaves), _LN2_HIGH, 2.0 * s + fma(s * square, tail, octaves * _LN2_LOW))
