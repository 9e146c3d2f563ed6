"""A table's patches of the transport backgrounds, which cost a twentieth of their formulas.

The BACKGROUNDS section is a `Tiling`, padded to a cache line, then STRIPS polynomials in rho of the reference
slope, then a root for each bin in T and in rho, then the tiles. A root is four int32: its first tile, and
its numbers of equal parts in T and in rho. A tile is a patch of ln viscosity and one of ln conductivity.
All coordinates run from -1/2 to 1/2. What could not be fitted is NaN.
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import LINE, Pointer, advance, as_integers, bits, from_bits, scratch
from lookup.kernels.machine.tuples import load, load_numbers
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.elementary import exp
from lookup.kernels.numerics.polynomials import ORDER, PATCH, series, tile_values
from lookup.kernels.record import BLOCK

TILE, STRIPS = 2 * PATCH, 256
MANTISSA = 52
_FIRST, _PARTS_T, _PARTS_RHO = range(3)  # a root


class Tiling(NamedTuple):
    """T is cut into 2**depth equal bins in each octave, from bin `first_row` on; rho into even columns."""

    depth: float
    first_row: float
    rows: float
    columns: float
    per_rho: float


@inline
def read_backgrounds(
    table: Pointer,
    count: int,
    T: Pointer,
    rho: Pointer,
    viscosity: Pointer,
    conductivity: Pointer,
    slope: Pointer,
) -> None:
    """Fill the last three rows. A state beyond the tiles gets NaN."""
    prefer_wide_vectors()
    tiling, places, x, y = load(Tiling, table, 1), as_integers(scratch(BLOCK)), scratch(BLOCK), scratch(BLOCK)
    depth, columns = int(tiling.depth), int(tiling.columns)
    per_strip = tiling.per_rho * STRIPS / columns
    roots = as_integers(advance(table, LINE + STRIPS * ORDER))
    tiles = advance(table, LINE + STRIPS * ORDER + 2 * int(tiling.rows) * columns)
    for i in range(count):
        row, across = (bits(T[i]) >> (MANTISSA - depth)) - int(tiling.first_row), rho[i] * tiling.per_rho
        covered = (row >= 0) & (row < int(tiling.rows)) & (across >= 0.0) & (across < tiling.columns)
        row, across = (row, across) if covered else (0, 0.0)
        root = 4 * (row * columns + int(across))
        first, parts_T, parts_rho = roots[root + _FIRST], roots[root + _PARTS_T], roots[root + _PARTS_RHO]
        u = (from_bits((bits(T[i]) << depth) & ((1 << MANTISSA) - 1) | bits(1.0)) - 1.0) * parts_T
        v = (across - int(across)) * parts_rho
        places[i] = first + int(u) * parts_rho + int(v)
        x[i], y[i] = u - int(u) - 0.5, v - int(v) - 0.5 if covered else math.nan
    for i in range(count):
        viscosity[i], conductivity[i] = tile_values(advance(tiles, TILE * places[i]), x[i], y[i])
        along = rho[i] * per_strip
        strip = int(along if 0.0 <= along < STRIPS else 0.0)
        slope[i] = series(load_numbers(advance(table, LINE + ORDER * strip), ORDER), along - strip - 0.5)
    for i in range(count):
        viscosity[i], conductivity[i] = exp(viscosity[i]), exp(conductivity[i])
