"""Find a state's cell, and evaluate the cell's polynomial of the potential.

Octave bins in T/Tc - 1 and rho/rho_c - 1 give a root: (first leaf, depth in T, in rho, in x). The root
is a regular grid of leaves, and a leaf is twice a cell's number, plus one if the dome may touch it;
NO_CELL has no one-phase state. So a search is two loads and no branch.

A cell is F - g0 rho as a polynomial in T - T0 and rho - rho0 (and x - x0), with its own
(T0, rho0, g0, x0). Taking g0 rho out keeps the zero of energy from costing p any digits.
"""

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance, as_integers
from lookup.kernels.numerics.octaves import FRACTION_BITS, octave_key, positive_key, subdivision
from lookup.kernels.numerics.polynomials import patch_derivatives
from lookup.kernels.record import Jet

FLOOR_T, FLOOR_RHO, FIRST_T, FIRST_RHO, COUNT_T, COUNT_RHO = range(6)  # the AXES section
NO_CELL = -1

Index = tuple[float, float, float, float, float, float, int, int, Pointer, Pointer]


@inline
def cell_index(image: Pointer) -> Index:
    """What `find_leaf` needs, read once ahead of a loop."""
    axes, Tc, rho_c = section(image, layout.AXES), image[layout.TC], image[layout.RHO_C]
    count = int(axes[COUNT_RHO])
    origin = int(axes[FIRST_T]) * count + int(axes[FIRST_RHO])
    roots, leaves = as_integers(section(image, layout.ROOTS)), as_integers(section(image, layout.LEAVES))
    return Tc, 1.0 / Tc, axes[FLOOR_T], rho_c, 1.0 / rho_c, axes[FLOOR_RHO], count, origin, roots, leaves


@inline
def find_root(index: Index, T: float, rho: float) -> tuple[int, int, int]:
    """The number of the root of a state that is in range, and its keys in T and in rho."""
    Tc, per_Tc, floor_T, rho_c, per_rho_c, floor_rho, count, origin, _, _ = index
    key_T, key_rho = octave_key((T - Tc) * per_Tc, floor_T), positive_key(rho, rho_c, per_rho_c, floor_rho)
    return (key_T >> FRACTION_BITS) * count + (key_rho >> FRACTION_BITS) - origin, key_T, key_rho


@inline
def leaf_of(index: Index, number: int, key_T: int, key_rho: int, key_x: int) -> int:
    """The leaf of a root that the fractions of the keys fall in."""
    root = advance(index[8], 4 * number)
    place = (subdivision(key_x, root[3]) << root[1]) + subdivision(key_T, root[1])
    return index[9][root[0] + (place << root[2]) + subdivision(key_rho, root[2])]


@inline
def find_leaf(index: Index, T: float, rho: float, key_x: int) -> int:
    """The leaf of a state that is in range. `key_x` is 0 for a pure fluid."""
    number, key_T, key_rho = find_root(index, T, rho)
    return leaf_of(index, number, key_T, key_rho, key_x)


@inline
def jet_of(f: Jet, rho: float, g0: float) -> Jet:
    """The jet, from the derivatives of a cell's polynomial."""
    return rho * f[2] - f[0], f[1], f[2] + g0, f[3], f[4], f[5]


@inline
def cell_jet(patch: Pointer, centre: Pointer, T: float, rho: float) -> Jet:
    return jet_of(patch_derivatives(patch, T - centre[0], rho - centre[1]), rho, centre[2])
