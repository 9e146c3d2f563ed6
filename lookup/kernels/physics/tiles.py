"""A table's patches of the transport backgrounds, which cost a twentieth of their formulas.

The BACKGROUNDS section is a `Tiling`, padded to a cache line, and then a tile for each bin in T and in rho.
A tile is a patch of ln viscosity, one of ln conductivity, and a polynomial in rho of the reference slope,
all in coordinates that run from -1/2 to 1/2. A tile that could not be fitted is NaN.
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import LINE, Pointer, advance, as_integers, bits, from_bits, scratch
from lookup.kernels.machine.tuples import load
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.elementary import exp
from lookup.kernels.numerics.polynomials import ORDER, PATCH, tile_values
from lookup.kernels.record import BLOCK

TILE = 2 * PATCH + ORDER
MANTISSA = 52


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
    for i in range(count):
        row, across = (bits(T[i]) >> (MANTISSA - depth)) - int(tiling.first_row), rho[i] * tiling.per_rho
        covered = (row >= 0) & (row < int(tiling.rows)) & (across >= 0.0) & (across < tiling.columns)
        x[i] = from_bits((bits(T[i]) << depth) & ((1 << MANTISSA) - 1) | bits(1.0)) - 1.5
        column = int(across if covered else 0.0)
        places[i] = LINE + TILE * (row * columns + column if covered else 0)
        y[i] = across - column - 0.5 if covered else math.nan
    for i in range(count):
        viscosity[i], conductivity[i], slope[i] = tile_values(advance(table, places[i]), x[i], y[i])
    for i in range(count):
        viscosity[i], conductivity[i] = exp(viscosity[i]), exp(conductivity[i])
