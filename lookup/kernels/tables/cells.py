"""Find a state's cell, and evaluate the cell's polynomial of the potential.

Octave bins in T/Tc - 1 and rho/rho_c - 1 give a root: (first leaf, depth in T, in rho, in x). The root
is a regular grid of leaves, and a leaf is twice a cell's number, plus one if the dome may touch it;
NO_CELL has no one-phase state. So a search is two loads and no branch.

A cell is F - g0 rho as a polynomial in T - T0 and rho - rho0 (and x - x0), with its own
(T0, rho0, g0, x0). Taking g0 rho out keeps the zero of energy from costing p any digits.
"""

from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance, as_integers
from lookup.kernels.machine.tuples import load
from lookup.kernels.numerics.octaves import FRACTION_BITS, octave_key, positive_key, subdivision
from lookup.kernels.numerics.polynomials import Derivatives, patch_derivatives
from lookup.kernels.record import Jet

FLOOR_T, FLOOR_RHO, FIRST_T, FIRST_RHO, COUNT_T, COUNT_RHO = range(6)  # the AXES section
NO_CELL = -1
ROOT = 4
_FIRST_LEAF, _DEPTH_T, _DEPTH_RHO, _DEPTH_X = range(ROOT)


class Index(NamedTuple):
    """What `find_leaf` needs, read once ahead of a loop."""

    Tc: float
    per_Tc: float
    floor_T: float
    rho_c: float
    per_rho_c: float
    floor_rho: float
    columns: int
    origin: int
    roots: Pointer
    leaves: Pointer


class Centre(NamedTuple):
    """The origin of a cell's polynomial, and its g0."""

    T: float
    rho: float
    g: float
    x: float


@inline
def cell_index(image: Pointer) -> Index:
    axes, Tc, rho_c = section(image, layout.AXES), image[layout.TC], image[layout.RHO_C]
    columns = int(axes[COUNT_RHO])
    origin = int(axes[FIRST_T]) * columns + int(axes[FIRST_RHO])
    roots, leaves = as_integers(section(image, layout.ROOTS)), as_integers(section(image, layout.LEAVES))
    return Index(
        Tc, 1.0 / Tc, axes[FLOOR_T], rho_c, 1.0 / rho_c, axes[FLOOR_RHO], columns, origin, roots, leaves
    )


@inline
def find_root(index: Index, T: float, rho: float) -> tuple[int, int, int]:
    """The number of the root of a state that is in range, and its keys in T and in rho."""
    Tc, per_Tc, floor_T, rho_c, per_rho_c, floor_rho, columns, origin, _, _ = index
    key_T, key_rho = octave_key((T - Tc) * per_Tc, floor_T), positive_key(rho, rho_c, per_rho_c, floor_rho)
    return (key_T >> FRACTION_BITS) * columns + (key_rho >> FRACTION_BITS) - origin, key_T, key_rho


@inline
def root_of(index: Index, number: int) -> Pointer:
    return advance(index.roots, ROOT * number)


@inline
def leaf_place(root: Pointer, key_T: int, key_rho: int, key_x: int) -> int:
    """Where the leaf of a root that the fractions of the keys fall in stands among all the leaves."""
    place = (subdivision(key_x, root[_DEPTH_X]) << root[_DEPTH_T]) + subdivision(key_T, root[_DEPTH_T])
    return root[_FIRST_LEAF] + (place << root[_DEPTH_RHO]) + subdivision(key_rho, root[_DEPTH_RHO])


@inline
def find_leaf(index: Index, T: float, rho: float, key_x: int) -> int:
    """The leaf of a state that is in range. `key_x` is 0 for a pure fluid."""
    number, key_T, key_rho = find_root(index, T, rho)
    return index.leaves[leaf_place(root_of(index, number), key_T, key_rho, key_x)]


@inline
def centre_of(image: Pointer, cell: int) -> Centre:
    return load(Centre, advance(section(image, layout.CENTRES), 4 * cell), 1)


@inline
def jet_of(f: Derivatives, rho: float, g0: float) -> Jet:
    """The jet, from the derivatives of a cell's polynomial."""
    return Jet(rho * f.y - f.f, f.x, f.y + g0, f.xx, f.xy, f.yy)


@inline
def cell_jet(patch: Pointer, centre: Centre, T: float, rho: float) -> Jet:
    return jet_of(patch_derivatives(patch, T - centre.T, rho - centre.rho), rho, centre.g)
