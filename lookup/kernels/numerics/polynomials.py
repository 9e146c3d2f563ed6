"""Polynomials of degree seven with their derivatives, in explicit vector instructions."""

import functools
import math
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils

from lookup.kernels.machine.compiler import inline, intrinsic, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.pointers import DOUBLES
from lookup.kernels.machine.tuples import floats
from lookup.kernels.machine.vectors import LANES, VECTOR, WIDE, Lanes

ORDER = 8
PATCH = ORDER * ORDER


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
    """The first four Taylor coefficients at x of a polynomial in each lane. Unused ones cost nothing."""
    terms = [rows[-1]]
    for row in reversed(rows[:-1]):
        terms = [
            *(v.fma(own, x, lower) for own, lower in zip(terms, [row, *terms], strict=False)),
            terms[-1],
        ][:4]
    return terms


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
def reduce_patch(_: Any, coefficients: Any, x: Any, reduced: Any, degree: Any) -> Any:
    """The first half of `patch_derivatives`: write f's Taylor coefficients at x, as polynomials in y.

    `degree` is the highest of those, a constant 2 or 3.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, (source, at, target, _) = Lanes(builder, ORDER), arguments
        for order, row in enumerate(_down_rows(v, source, 0, ORDER, v.splat(at))[: degree.literal_value + 1]):
            v.store(row, target, order * ORDER)
        return context.get_dummy_value()

    return types.none(DOUBLES, types.float64, DOUBLES, degree), generate


@intrinsic
def finish_patches(_: Any, reduced: Any, y: Any, out: Any, third: Any, stride: Any, degree: Any) -> Any:
    """The second half, for eight states with a lane each.

    Their `Derivatives` go to rows of `out`; for degree 3, f_xxx, f_xxy, f_xyy and f_yyy go to `third`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, (source, offsets, *targets, _, _), highest = Lanes(builder, WIDE), arguments, degree.literal_value
        at = v.load(offsets, 0)
        taylor = [
            _horner(v, v.columns(source, i * ORDER, (highest + 1) * ORDER, ORDER), at)
            for i in range(highest + 1)
        ]
        orders = [(total - j, j) for total in range(highest + 1) for j in range(total + 1)]
        for number, (i, j) in enumerate(orders):
            row, (which, place) = (
                v.times(taylor[i][j], [math.factorial(i) * math.factorial(j)] * WIDE),
                divmod(number, 6),
            )
            v.store(row, targets[which], place * stride.literal_value)
        return context.get_dummy_value()

    return types.none(DOUBLES, DOUBLES, DOUBLES, DOUBLES, stride, degree), generate


@intrinsic
def tile_values(_: Any, coefficients: Any, x: Any, y: Any) -> Any:
    """The values at (x, y) of two patches, which lie one after another."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, half, (source, x, y) = Lanes(builder, ORDER), Lanes(builder), arguments
        rows = [_down_rows(v, source, start, ORDER, v.splat(x))[0] for start in (0, PATCH)]
        y, one = half.splat(y), VECTOR([1.0] * LANES)
        y2 = half.times(y, y)
        powers = half.times(half.pick(one, y, [0, 5, 2, 7]), half.pick(one, y2, [0, 1, 6, 7]))
        folded = (
            half.fma(v.pick(r, r, [4, 5, 6, 7]), half.times(y2, y2), v.pick(r, r, [0, 1, 2, 3])) for r in rows
        )
        terms = [half.times(row, powers) for row in folded]
        return context.make_tuple(builder, signature.return_type, half.unpack(half.sums(terms * 2), 2))

    return types.UniTuple(types.float64, 2)(DOUBLES, types.float64, types.float64), generate


@intrinsic
def series(_: Any, coefficients: Any, x: Any) -> Any:
    """A polynomial whose coefficients are a constant tuple, lowest power first.

    Its even and odd parts are summed apart, which halves the wait for each product.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers, at = cgutils.unpack_tuple(builder, arguments[0]), arguments[1]
        fma = builder.module.declare_intrinsic(
            "llvm.fmuladd", [at.type], ir.FunctionType(at.type, [at.type] * 3)
        )
        square = builder.fmul(at, at)
        even, odd = (
            functools.reduce(
                lambda total, term: builder.call(fma, [total, square, term]), numbers[start::2][::-1]
            )
            for start in range(2)
        )
        return builder.call(fma, [odd, at, even])

    return types.float64(coefficients, types.float64), generate


@intrinsic
def curve_derivatives(_: Any, coefficients: Any, x: Any) -> Any:
    """A `Curved` for each of the four f_k = sum of coefficients[4 i + k] x**i."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder)
        value, slope, half, _ = _down_rows(v, arguments[0], 0, LANES, v.splat(arguments[1]))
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
