"""Polynomials of degree seven with their derivatives, in explicit vector instructions."""

import math
from typing import Any, NamedTuple

from numba import types

from lookup.kernels.machine.compiler import inline, intrinsic, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.pointers import DOUBLES
from lookup.kernels.machine.tuples import floats
from lookup.kernels.machine.vectors import LANES, VECTOR, WIDE, Lanes

ORDER = 8
PATCH = ORDER * ORDER
REDUCED = 3 * ORDER


class Curved(NamedTuple):
    """A function of one variable, with two derivatives."""

    value: float
    slope: float
    curvature: float


class Derivatives(NamedTuple):
    """A function f(x, y), with its first and second derivatives."""

    f: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float


def _horner(v: Lanes, rows: list[Any], x: Any) -> list[Any]:
    """Value, slope and half the curvature of a polynomial in each lane. What goes unused costs nothing."""
    value, slope, half = rows[-1], None, None
    for row in reversed(rows[:-1]):
        half = slope if half is None else v.fma(half, x, slope)
        slope = value if slope is None else v.fma(slope, x, value)
        value = v.fma(value, x, row)
    return [value, slope, half]


def _down_rows(v: Lanes, pointer: Any, offset: int, stride: int, x: Any) -> list[Any]:
    """`_horner` on coefficients that lie `stride` apart in memory."""
    return _horner(v, [v.load(pointer, offset + i * stride) for i in range(ORDER)], x)


@intrinsic
def patch_derivatives(_: Any, coefficients: Any, x: Any, y: Any) -> Any:
    """The `Derivatives` of f = sum of coefficients[8 i + j] x**i y**j."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder)
        pointer, x, y = arguments[0], v.splat(arguments[1]), v.splat(arguments[2])
        low, high = _down_rows(v, pointer, 0, ORDER, x), _down_rows(v, pointer, LANES, ORDER, x)
        one, y2 = VECTOR([1.0] * LANES), v.times(y, y)
        powers = v.times(v.pick(one, y, [0, 5, 2, 7]), v.pick(one, y2, [0, 1, 6, 7]))  # y**0 to y**3
        from_2 = v.times(powers, y2)
        from_3 = v.times(from_2, y)
        basis = [
            (powers, v.times(from_3, y)),
            (v.times(v.pick(powers, powers, [0, 0, 1, 2]), [0, 1, 2, 3]), v.times(from_3, [4, 5, 6, 7])),
            (v.times(v.pick(one, y, [0, 1, 2, 7]), [0, 0, 2, 6]), v.times(from_2, [12, 20, 30, 42])),
        ]

        def products(i: int, j: int) -> Any:
            return v.fma(low[i], basis[j][0], v.times(high[i], basis[j][1]))

        first = v.times(
            v.sums([products(0, 0), products(1, 0), products(0, 1), products(2, 0)]), [1, 1, 1, 2]
        )
        second = v.sums([products(1, 1), products(0, 2)] * 2)
        return context.make_tuple(builder, signature.return_type, v.unpack(first) + v.unpack(second, 2))

    return floats(Derivatives)(DOUBLES, types.float64, types.float64), generate


@intrinsic
def reduce_patch(_: Any, coefficients: Any, x: Any, reduced: Any) -> Any:
    """The first half of `patch_derivatives`: write the polynomials in y that are f, f_x and f_xx / 2 at x."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder, ORDER)
        for order, row in enumerate(_down_rows(v, arguments[0], 0, ORDER, v.splat(arguments[1]))):
            v.store(row, arguments[2], order * ORDER)
        return context.get_dummy_value()

    return types.none(DOUBLES, types.float64, DOUBLES), generate


@intrinsic
def finish_patches(_: Any, reduced: Any, y: Any, out: Any, stride: Any) -> Any:
    """The second half, for eight states with a lane each. Their six results go to rows of `out`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder, WIDE)
        y = v.load(arguments[1], 0)
        f, f_x, half_xx = (
            _horner(v, v.columns(arguments[0], order * ORDER, REDUCED, ORDER), y) for order in range(3)
        )
        rows = f[0], f_x[0], f[1], builder.fadd(half_xx[0], half_xx[0]), f_x[1], builder.fadd(f[2], f[2])
        for number, row in enumerate(rows):
            v.store(row, arguments[2], number * stride.literal_value)
        return context.get_dummy_value()

    return types.none(DOUBLES, DOUBLES, DOUBLES, stride), generate


@intrinsic
def curve_derivatives(_: Any, coefficients: Any, x: Any) -> Any:
    """A `Curved` for each of the four f_k = sum of coefficients[4 i + k] x**i."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder)
        value, slope, half = _down_rows(v, arguments[0], 0, LANES, v.splat(arguments[1]))
        parts = zip(v.unpack(value), v.unpack(slope), v.unpack(builder.fadd(half, half)), strict=True)
        curves = [context.make_tuple(builder, floats(Curved), numbers) for numbers in parts]
        return context.make_tuple(builder, signature.return_type, curves)

    return types.UniTuple(floats(Curved), LANES)(DOUBLES, types.float64), generate


def _collapse(derivative: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder)
        z = v.splat(arguments[1])
        for offset in range(0, PATCH, LANES):
            result = _down_rows(v, arguments[0], offset, PATCH, z)[derivative]
            v.store(result, arguments[2], offset)
        return context.get_dummy_value()

    return types.none(DOUBLES, types.float64, DOUBLES), generate


@intrinsic
def slice_at(_: Any, coefficients: Any, z: Any, patch: Any) -> Any:
    """Write the patch that a stack of eight patches, one for each power of z, comes to at z."""
    return _collapse(0)


@intrinsic
def slice_slope_at(_: Any, coefficients: Any, z: Any, patch: Any) -> Any:
    """Write the derivative of `slice_at` with respect to z."""
    return _collapse(1)


@inline
def horner(coefficients: Pointer, count: int, x: float) -> Curved:
    """Value, slope and curvature of one polynomial, lowest power first."""
    value = slope = half = 0.0
    for i in range(count - 1, -1, -1):
        half = half * x + slope
        slope = slope * x + value
        value = value * x + coefficients[i]
    return Curved(value, slope, 2.0 * half)


@kernel
def polyline(line: Pointer, x: float) -> float:
    """Linear interpolation on a line laid out as its length, its x and its values; inf beyond its ends."""
    count = int(line[0])
    for i in range(1, count):
        if line[i] <= x <= line[i + 1]:
            low, high = line[count + i], line[count + i + 1]
            return low + (high - low) * (x - line[i]) / (line[i + 1] - line[i])
    return math.inf
