"""A pure fluid's table at (T, rho): the exact zone first, then the phase, then the cell."""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.block import DEFERRED
from lookup.kernels.cells import NO_CELL, cell_index, cell_jet, find_leaf
from lookup.kernels.codes import INTERPOLATED, NOT_CONVERGED, TWO_PHASE
from lookup.kernels.compiler import call, inline, unit
from lookup.kernels.dome import saturation_curve
from lookup.kernels.equilibrium import ON_DOME, one_phase_label
from lookup.kernels.layout import section
from lookup.kernels.limits import exact_zone, in_zone, inside, range_at
from lookup.kernels.memory import Pointer, advance, as_integers, prefetch, scratch
from lookup.kernels.polynomials import PATCH
from lookup.kernels.record import BLOCK, FIRST_INPUT, SECOND_INPUT, STRIDE, fail, finish, store_jet
from lookup.kernels.thermo import lever, two_phase_jet

GIVEN = -1  # the `kind` of `lookup_block` when the rows T and RHO are filled already
_BESIDE_DOME = 1e-9  # a state this close to a saturated density is left to the flash, which settles its phase
_NO_LEAF = -3


@unit(layout.TABLE_SLOT)
def surface(image: Pointer, kind: int, T: float, rho: float, x: float, record: Pointer) -> int:
    """The equilibrium surface, one state at a time."""
    Tc = image[layout.TC]
    if in_zone(exact_zone(image), T, rho):
        return call(layout.EXACT_SLOT, image, kind, T, rho, x, record)
    if Tc > T:
        rho_l, rho_v, p, g = saturation_curve(image, T)
        if rho_v < rho < rho_l or kind == ON_DOME:
            jet = two_phase_jet(rho, p, g)
            return finish(record, T, rho, jet, lever(rho, rho_l, rho_v), TWO_PHASE, INTERPOLATED)
    leaf = find_leaf(cell_index(image), T, rho, 0) if inside(range_at(image, 1.0, 1.0), T, rho) else NO_CELL
    if leaf == NO_CELL:
        return fail(record, NOT_CONVERGED)
    patch = advance(section(image, layout.CELLS), PATCH * (leaf >> 1))
    jet = cell_jet(patch, advance(section(image, layout.CENTRES), 4 * (leaf >> 1)), T, rho)
    return finish(
        record, T, rho, jet, math.nan, one_phase_label(T, rho, Tc, image[layout.RHO_C]), INTERPOLATED
    )


@inline
def _near_dome(image: Pointer, leaf: int, T: float, rho: float, state: Pointer) -> int:
    """Settle a state whose leaf is flagged, unless it is a plain one-phase state: then return its cell."""
    if leaf != _NO_LEAF and image[layout.TC] > T:
        rho_l, rho_v, p, g = saturation_curve(image, T)
        if rho_v * (1.0 + _BESIDE_DOME) < rho < rho_l * (1.0 - _BESIDE_DOME):
            store_jet(state, field.P * STRIDE, STRIDE, two_phase_jet(rho, p, g))
            state[field.QUALITY * STRIDE], state[field.PHASE * STRIDE] = lever(rho, rho_l, rho_v), TWO_PHASE
            return NO_CELL
        if rho_v * (1.0 - _BESIDE_DOME) <= rho <= rho_l * (1.0 + _BESIDE_DOME):
            leaf = _NO_LEAF
    if leaf < 0:
        state[field.STATUS * STRIDE] = DEFERRED
        return _NO_LEAF
    return leaf >> 1


@unit(layout.TABLE_BLOCK_SLOT)
def lookup_block(image: Pointer, kind: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Look up a block of states. Returns how many are DEFERRED.

    Each stage runs over the whole block, so that the processor overlaps many states' cache misses.
    """
    count, Tc, rho_c = int(size), image[layout.TC], image[layout.RHO_C]
    box, zone, index = range_at(image, 1.0, 1.0), exact_zone(image), cell_index(image)
    cells, centres = section(image, layout.CELLS), section(image, layout.CENTRES)
    for i in range(count if kind != GIVEN else 0):
        block[field.T * STRIDE + i] = block[FIRST_INPUT * STRIDE + i]
        block[field.RHO * STRIDE + i] = block[SECOND_INPUT * STRIDE + i]
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        block[field.QUALITY * STRIDE + i] = math.nan
        block[field.PHASE * STRIDE + i] = one_phase_label(T, rho, Tc, rho_c)
        block[field.STATUS * STRIDE + i] = INTERPOLATED
    leaves = as_integers(scratch(BLOCK))
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        leaves[i] = find_leaf(index, T, rho, 0) if inside(box, T, rho) & ~in_zone(zone, T, rho) else _NO_LEAF
    deferred = 0
    for i in range(count):
        T, rho, cell = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i], leaves[i] >> 1
        ahead = advance(cells, PATCH * (leaves[min(i + 6, count - 1)] >> 1))
        for line in range(0, PATCH, 8):
            prefetch(advance(ahead, line))
        if leaves[i] & 1:
            cell = _near_dome(image, leaves[i], T, rho, advance(block, i))
            if cell < 0:
                deferred += cell == _NO_LEAF
                continue
        jet = cell_jet(advance(cells, PATCH * cell), advance(centres, 4 * cell), T, rho)
        store_jet(block, field.P * STRIDE + i, STRIDE, jet)
    return deferred
