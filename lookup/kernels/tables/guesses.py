"""The stored first guesses of a table's flashes.

A GUESSES section is an axis for each input, then a grid of float32 pairs. A mixture has several such grids,
evenly spaced in x. A node holds (T, rho), with T negated if the node has two phases. A pure fluid's grid is
interpolated by cubics, which come so close that most states need only one evaluation. A mixture's, or one
that has too few nodes, is interpolated linearly.

Along an isotherm h and s change little, compared with the step to the next isotherm. So for (T, h) and (T, s)
a datum for each node in T precedes the grid, and the second axis counts from it. A node then holds two
densities: the root at which the input falls with rho, and the one at which it rises. Each is negated where
it cannot exist.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import LIQUID, VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, intrinsic
from lookup.kernels.machine.memory import Pointer, advance, as_integers, as_singles, scratch
from lookup.kernels.machine.pointers import reach
from lookup.kernels.machine.tuples import load
from lookup.kernels.machine.vectors import WIDE, Lanes, copy_four, prefer_wide_vectors
from lookup.kernels.numerics.octaves import FRACTION_BITS, FRACTION_MASK, octave_key, positive_key
from lookup.kernels.pairs import inputs_of
from lookup.kernels.record import BLOCK, FIRST_INPUT, SECOND_INPUT, STRIDE

FIRSTS, SECONDS = 0b01010101, 0b10101010  # among a cell's eight signs, those of its nodes' two numbers
_STENCIL, _STENCILS = 4, 4 * BLOCK
_LAGRANGE = np.array([[6, 0, 0, 0], [-11, 18, -9, 2], [6, -15, 12, -3], [-1, 3, -3, 1]]) / 6.0  # by power


class GuessAxis(NamedTuple):
    """Octave bins with 2**depth nodes each. `slices` is the first axis's count of grids in x, or 0."""

    centre: float
    per_scale: float
    floor: float
    first_node: float
    nodes: float
    depth: float
    is_positive: float
    slices: float


AXIS = len(GuessAxis._fields)


@inline
def _node(axis: GuessAxis, value: float) -> tuple[int, float]:
    """The node below a value, and the fraction of the way to the next. Any value gives a node of the grid."""
    key = (
        positive_key(value, axis.centre, axis.per_scale, axis.floor)
        if axis.is_positive
        else octave_key((value - axis.centre) * axis.per_scale, axis.floor)
    ) << int(axis.depth)
    node = min(max((key >> FRACTION_BITS) - int(axis.first_node), 0), int(axis.nodes) - 2)
    return node, (key & FRACTION_MASK) * (1.0 / (FRACTION_MASK + 1.0))


@inline
def _has_stencils(axis: GuessAxis) -> bool:
    return axis.depth >= 2 and axis.nodes >= _STENCIL and not axis.slices


@inline
def _stencil(axis: GuessAxis, node: int, fraction: float) -> tuple[int, float]:
    """The first of four nodes around a place, and the place counted from it. They keep to one bin."""
    last = (1 << int(axis.depth)) - 1
    within = (node + int(axis.first_node)) & last
    start = min(max(node - (within > 0) - (within == last), 0), int(axis.nodes) - _STENCIL)
    return start, node - start + fraction


@inline
def _cubic(values: Pointer, t: float) -> float:
    """Through four values at t = 0, 1, 2 and 3."""
    a, b, c, d = values[0], values[1], values[2], values[3]
    third = (d - a + 3.0 * (b - c)) * (1.0 / 6.0)
    return a + t * (b - a + (t - 1.0) * (0.5 * (a + c) - b + (t - 2.0) * third))


def _nodes_at(v: Lanes, grid: Any, offset: Any) -> tuple[Any, Any]:
    """A vector's worth of a grid: the bits of its numbers, and their sizes."""
    words, builder = ir.VectorType(ir.IntType(32), v.width), v.builder
    raw = builder.load(builder.bitcast(reach(builder, grid, offset, v.width), words.as_pointer()), align=4)
    sizes = builder.and_(raw, words([0x7FFFFFFF] * v.width))
    return raw, builder.fpext(builder.bitcast(sizes, ir.VectorType(ir.FloatType(), v.width)), v.vector)


@intrinsic
def _bilinear(_: Any, nodes: Any, row: Any, f: Any, g: Any) -> Any:
    """Among two rows of two nodes: the sizes of both numbers, and eight signs as bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, (start, stride, f, g) = Lanes(builder), arguments
        (near, low), (far, high) = _nodes_at(v, start, 0), _nodes_at(v, start, stride)
        both = v.pick(near, far, list(range(8)))
        signs = builder.bitcast(builder.icmp_signed("<", both, both.type(None)), ir.IntType(8))
        line = v.fma(v.splat(f), builder.fsub(high, low), low)
        point = v.fma(v.splat(g), builder.fsub(v.pick(line, line, [2, 3, 2, 3]), line), line)
        found = [*v.unpack(point, 2), builder.zext(signs, ir.IntType(64))]
        return context.make_tuple(builder, signature.return_type, found)

    return types.Tuple((types.float64, types.float64, types.int64))(nodes, types.intp, f, g), generate


@intrinsic
def _bicubic(_: Any, nodes: Any, row: Any, f: Any, g: Any) -> Any:
    """Among four rows of four nodes: the sizes of both numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, (start, stride, f, g) = Lanes(builder, WIDE), arguments

        def weights(t: Any) -> Any:
            """Lagrange's, each twice over."""
            total, t = v.vector(np.repeat(_LAGRANGE[-1], 2).tolist()), v.splat(t)
            for terms in _LAGRANGE[-2::-1]:
                total = v.fma(total, t, v.vector(np.repeat(terms, 2).tolist()))
            return total

        down, line = weights(f), v.vector([0.0] * WIDE)
        for k in range(_STENCIL):
            _, sizes = _nodes_at(v, start, builder.mul(stride, stride.type(k)))
            line = v.fma(sizes, v.pick(down, down, [2 * k] * WIDE), line)
        line = v.times(line, weights(g))
        for half in (4, 2):
            line = builder.fadd(*(v.pick(line, line, list(range(k, k + half))) for k in (0, half)))
        return context.make_tuple(builder, signature.return_type, v.unpack(line, 2))

    return types.UniTuple(types.float64, 2)(nodes, types.intp, f, g), generate


@inline
def _locate(axis: GuessAxis, count: int, values: Pointer, nodes: Pointer, places: Pointer) -> None:
    prefer_wide_vectors()
    for i in range(count):
        nodes[i], places[i] = _node(axis, values[i])


@inline
def _less_datum(
    datum: Pointer, size: int, count: int, nodes: Pointer, places: Pointer, block: Pointer, above: Pointer
) -> None:
    """The second input, less a line through two of the datum's values or a cubic through four."""
    prefer_wide_vectors()
    near = scratch(_STENCILS)
    for i in range(count):
        for k in range(0, size, 2):
            copy_four(as_integers(advance(datum, nodes[i] + k)), as_integers(advance(near, size * i + k)))
    for i in range(count):
        own, t = advance(near, size * i), places[i]
        origin = _cubic(own, t) if size == _STENCIL else own[0] + t * (own[1] - own[0])
        above[i] = block[SECOND_INPUT * STRIDE + i] - origin


@inline
def _read_linearly(
    grid: Pointer, first: GuessAxis, row: int, corner: int, f: float, g: float, x: float
) -> tuple[float, float, int]:
    slices, size = int(first.slices), row * int(first.nodes)
    if not slices:
        return _bilinear(advance(grid, corner), row, f, g)
    x = x * (slices - 1) if 0.0 <= x <= 1.0 else 0.0
    below = min(int(x), slices - 2)
    T, rho, _ = _bilinear(advance(grid, corner + below * size), row, f, g)
    next_T, next_rho, _ = _bilinear(advance(grid, corner + (below + 1) * size), row, f, g)
    return T + (x - below) * (next_T - T), rho + (x - below) * (next_rho - rho), 0


@inline
def read_guesses(image: Pointer, pair: int, count: int, block: Pointer, signs: Pointer) -> bool:
    """Write each state's two numbers to the rows T and RHO, and the signs of its cell. True if by cubics."""
    prefer_wide_vectors()
    table = section(image, layout.GUESSES + 2 * pair)
    first, second = load(GuessAxis, table, 1), load(GuessAxis, advance(table, AXIS), 1)
    datum, on_isotherm = advance(table, 2 * AXIS), inputs_of(pair)[0] == field.T
    grid, row = as_singles(advance(datum, int(first.nodes) if on_isotherm else 0)), 2 * int(second.nodes)
    j, k, corners = as_integers(scratch(BLOCK)), as_integers(scratch(BLOCK)), as_integers(scratch(BLOCK))
    f, g, above = scratch(BLOCK), scratch(BLOCK), scratch(BLOCK)
    T, rho = advance(block, field.T * STRIDE), advance(block, field.RHO * STRIDE)
    _locate(first, count, advance(block, FIRST_INPUT * STRIDE), j, f)
    if on_isotherm:
        _less_datum(datum, 2, count, j, f, block, above)
    _locate(second, count, above if on_isotherm else advance(block, SECOND_INPUT * STRIDE), k, g)
    for i in range(count):
        corners[i] = j[i] * row + 2 * k[i]
    if not (_has_stencils(first) and _has_stencils(second)):
        for i in range(count):
            x = block[field.X * STRIDE + i]
            T[i], rho[i], signs[i] = _read_linearly(grid, first, row, corners[i], f[i], g[i], x)
        return False
    for i in range(count):
        j[i], f[i] = _stencil(first, j[i], f[i])
    if on_isotherm:  # the signs are those of a datum of straight lines, but cubics need a smooth one
        _less_datum(datum, _STENCIL, count, j, f, block, above)
        _locate(second, count, above, k, g)
    for i in range(count):
        column, g[i] = _stencil(second, k[i], g[i])
        k[i] = j[i] * row + 2 * column
    needless = FIRSTS if inputs_of(pair)[0] == field.P else -1  # in the dome, p alone gives T
    for i in range(count):
        _, _, signs[i] = _bilinear(advance(grid, corners[i]), row, 0.0, 0.0)
        if signs[i] == needless:
            T[i], rho[i] = -grid[corners[i]], grid[corners[i] + 1]
        else:
            T[i], rho[i] = _bicubic(advance(grid, k[i]), row, f[i], g[i])
    return True


@inline
def choose_branch(choice: int, falling: float, rising: float, signs: int) -> tuple[float, float]:
    """On an isotherm: the guess, and the sign of the slope that proves a root to be the one chosen.

    A root that falls is the thinnest, and one that rises the densest. Either is the only one if the other
    exists nowhere in the cell. Where that leaves a doubt, the sign is 0.
    """
    only_falling, only_rising = signs & SECONDS == SECONDS, signs & FIRSTS == FIRSTS
    falls = only_falling | ((choice == VAPOR) & ~only_rising)
    sure = (only_falling | only_rising | (choice == VAPOR) | (choice == LIQUID)) & ~math.isnan(
        falling + rising
    )
    return falling if falls else rising, (-1.0 if falls else 1.0) if sure else 0.0
