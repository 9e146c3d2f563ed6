"""The stored first guesses of a table's flashes.

A GUESSES section is an axis for each input, then a grid of float32 pairs that is interpolated linearly. A
mixture has several such grids, evenly spaced in x. A node holds (T, rho), with T negated if the node has
two phases.

Along an isotherm h and s change little, compared with the step to the next isotherm. So for (T, h) and (T, s)
a datum for each node in T precedes the grid, and the second axis counts from it. A node then holds two
densities: the root at which the input falls with rho, and the one at which it rises. Each is negated where
it cannot exist.
"""

import math
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import LIQUID, VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, intrinsic
from lookup.kernels.machine.memory import Pointer, advance, as_integers, as_singles, prefetch, scratch
from lookup.kernels.machine.pointers import reach
from lookup.kernels.machine.tuples import load
from lookup.kernels.machine.vectors import Lanes, prefer_wide_vectors
from lookup.kernels.numerics.octaves import FRACTION_BITS, FRACTION_MASK, octave_key, positive_key
from lookup.kernels.pairs import inputs_of
from lookup.kernels.record import BLOCK, FIRST_INPUT, SECOND_INPUT, STRIDE

FIRSTS, SECONDS = 0b01010101, 0b10101010  # among a cell's eight signs, those of its nodes' two numbers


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


@intrinsic
def _bilinear(_: Any, near: Any, far: Any, f: Any, g: Any) -> Any:
    """Between two nodes at `near` and two at `far`: the sizes of both numbers, and eight signs as bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, words = Lanes(builder), ir.VectorType(ir.IntType(32), 4)
        rows = [
            builder.load(builder.bitcast(reach(builder, row, 0, 4), words.as_pointer()), align=4)
            for row in arguments[:2]
        ]
        both = v.pick(rows[0], rows[1], list(range(8)))
        signs = builder.bitcast(builder.icmp_signed("<", both, both.type(None)), ir.IntType(8))
        sizes = (builder.and_(row, words([0x7FFFFFFF] * 4)) for row in rows)
        low, high = (
            builder.fpext(builder.bitcast(s, ir.VectorType(ir.FloatType(), 4)), v.vector) for s in sizes
        )
        line = v.fma(v.splat(arguments[2]), builder.fsub(high, low), low)
        point = v.fma(v.splat(arguments[3]), builder.fsub(v.pick(line, line, [2, 3, 2, 3]), line), line)
        found = [*v.unpack(point, 2), builder.zext(signs, ir.IntType(64))]
        return context.make_tuple(builder, signature.return_type, found)

    return types.Tuple((types.float64, types.float64, types.int64))(near, far, f, g), generate


@inline
def read_guesses(image: Pointer, pair: int, count: int, block: Pointer, signs: Pointer) -> None:
    """Write each state's two numbers to the rows T and RHO, and the signs of its cell."""
    prefer_wide_vectors()
    table = section(image, layout.GUESSES + 2 * pair)
    first, second = load(GuessAxis, table, 1), load(GuessAxis, advance(table, AXIS), 1)
    datum, on_isotherm = advance(table, 2 * AXIS), inputs_of(pair)[0] == field.T
    grid = as_singles(advance(datum, int(first.nodes) if on_isotherm else 0))
    row, slices = 2 * int(second.nodes), int(first.slices)
    places, f, g = as_integers(scratch(BLOCK)), scratch(BLOCK), scratch(BLOCK)
    for i in range(count):
        j, f[i] = _node(first, block[FIRST_INPUT * STRIDE + i])
        origin = datum[j] + f[i] * (datum[j + 1] - datum[j]) if on_isotherm else 0.0
        k, g[i] = _node(second, block[SECOND_INPUT * STRIDE + i] - origin)
        places[i] = j * row + 2 * k
    for i in range(count):
        prefetch(advance(grid, places[i] + 2), 1)
        prefetch(advance(grid, places[i] + 2 + row), 1)
    for i in range(0 if slices else count):
        near = advance(grid, places[i])
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i], signs[i] = _bilinear(
            near, advance(near, row), f[i], g[i]
        )
    for i in range(count if slices else 0):
        x, size = block[field.X * STRIDE + i], row * int(first.nodes)
        x = x * (slices - 1) if 0.0 <= x <= 1.0 else 0.0
        below, T, rho = min(int(x), slices - 2), 0.0, 0.0
        for number in range(below, below + 2):
            near, weight = advance(grid, places[i] + number * size), 1.0 - abs(x - number)
            own_T, own_rho, _ = _bilinear(near, advance(near, row), f[i], g[i])
            T, rho = T + weight * own_T, rho + weight * own_rho
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i], signs[i] = T, rho, 0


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
