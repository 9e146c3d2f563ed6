"""A pure fluid's table at (T, rho): the exact zone first, then the phase, then the cell."""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import INTERPOLATED, NOT_CONVERGED, TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer, advance, as_integers, scratch
from lookup.kernels.machine.tuples import load
from lookup.kernels.machine.vectors import WIDE, copy_four, prefer_wide_vectors
from lookup.kernels.numerics.polynomials import ORDER, PATCH, Derivatives, finish_patches, reduce_patch
from lookup.kernels.physics.dome import ON_EDGE, saturation_curve
from lookup.kernels.physics.equilibrium import ON_DOME, one_phase_label
from lookup.kernels.physics.limits import densest, exact_zone, in_corner, in_zone, inside, range_at
from lookup.kernels.physics.thermo import lever, two_phase_jet
from lookup.kernels.record import BLOCK, DEFERRED, FIRST_INPUT, SECOND_INPUT, STRIDE, fail, finish, store_jet
from lookup.kernels.tables.cells import (
    NO_CELL,
    ROOT,
    cell_index,
    cell_jet,
    centre_of,
    find_leaf,
    find_root,
    jet_of,
    leaf_place,
    root_of,
)

# Requests of `lookup_block` for which the rows T and RHO are filled already. WITH_THIRD also fills THIRD and
# REACH, and SATURATED takes states on the dome's edge as one phase.
GIVEN, WITH_THIRD, SATURATED = -1, -2, -3
_REACH = 3e-6  # a carry errs by the square of this
_CLEARANCE = 0.01  # of its relative distance from the dome, a state may be carried this part
_NO_LEAF = -3  # out of range, or in the exact zone
_GROUP = 32  # states whose reduced patches fit in the fastest cache together
_REDUCED, _KEYS = _GROUP * 4 * ORDER, 2 * BLOCK
_ROOTS = ROOT * BLOCK // 2  # a double holds two of a root's integers


@Routine
def surface(image: Pointer, request: int, T: float, rho: float, x: float, record: Pointer) -> int:
    """The equilibrium surface, one state at a time."""
    Tc = image[layout.TC]
    if in_zone(exact_zone(image), T, rho):
        return call(image[layout.EXACT_SURFACE], image, request, T, rho, x, record)
    if Tc > T:
        rho_l, rho_v, p, g = saturation_curve(image, T)
        if rho_v < rho < rho_l or request == ON_DOME:
            jet = two_phase_jet(rho, p, g)
            return finish(record, T, rho, jet, lever(rho, rho_l, rho_v), TWO_PHASE, INTERPOLATED)
    leaf = find_leaf(cell_index(image), T, rho, 0) if inside(range_at(image, 1.0, 1.0), T, rho) else NO_CELL
    if leaf == NO_CELL:
        return fail(record, NOT_CONVERGED)
    patch = advance(section(image, layout.CELLS), PATCH * (leaf >> 1))
    jet = cell_jet(patch, centre_of(image, leaf >> 1), T, rho)
    return finish(
        record, T, rho, jet, math.nan, one_phase_label(T, rho, Tc, image[layout.RHO_C]), INTERPOLATED
    )


@inline
def _find_leaves(image: Pointer, count: int, block: Pointer, leaves: Pointer, flagged: Pointer) -> int:
    """Fill in each state's leaf, and list the states that are not plainly one-phase. Returns their number."""
    prefer_wide_vectors()
    limits, zone, index = range_at(image, 1.0, 1.0), exact_zone(image), cell_index(image)
    keys, roots = as_integers(scratch(_KEYS)), as_integers(scratch(_ROOTS))
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        root, keys[BLOCK + i], keys[2 * BLOCK + i] = find_root(index, T, rho)
        keys[i] = root if inside(limits, T, rho) & ~in_zone(zone, T, rho) else -1
    for i in range(count):
        copy_four(root_of(index, max(keys[i], 0)), advance(roots, ROOT * i))
    for i in range(count):
        place = leaf_place(advance(roots, ROOT * i), keys[BLOCK + i], keys[2 * BLOCK + i], 0)
        keys[i] = place if keys[i] >= 0 else -1
    listed = 0
    for i in range(count):
        leaf = index.leaves[keys[i]] if keys[i] >= 0 else _NO_LEAF
        leaves[i], flagged[listed] = leaf, i
        listed += leaf & 1
    return listed


@inline
def _evaluate_cells(image: Pointer, third: bool, count: int, block: Pointer, leaves: Pointer) -> None:
    """Every state's one-phase jet: along T one state at a time, then along rho eight at a time."""
    prefer_wide_vectors()
    cells, size = section(image, layout.CELLS), (4 if third else 3) * ORDER
    reduced, offsets, g0 = scratch(_REDUCED), scratch(BLOCK), scratch(BLOCK)
    groups = (count + _GROUP - 1) // _GROUP
    for group in range(groups):  # a repeat runs backward, from the cells that are still in the fastest cache
        first = _GROUP * (groups - 1 - group if third else group)
        last = min(first + _GROUP, count)
        for i in range(first, last):
            cell = max(leaves[i] >> 1, 0)  # a state with no cell takes any, and is overwritten later
            patch, centre = advance(cells, PATCH * cell), centre_of(image, cell)
            dT, target = block[field.T * STRIDE + i] - centre.T, advance(reduced, size * (i - first))
            if third:
                reduce_patch(patch, dT, target, 3)
            else:
                reduce_patch(patch, dT, target, 2)
            offsets[i] = block[field.RHO * STRIDE + i] - centre.rho
            g0[i] = centre.g
        for i in range(last, last + -last % WIDE):  # so that the idle lanes hold no subnormal rubbish
            offsets[i] = 0.0
            for k in range(size):
                reduced[size * (i - first) + k] = 0.0
        for i in range(first, last, WIDE):
            source, y = advance(reduced, size * (i - first)), advance(offsets, i)
            jets, thirds = advance(block, field.P * STRIDE + i), advance(block, field.THIRD * STRIDE + i)
            if third:
                finish_patches(source, y, jets, thirds, STRIDE, 3)
            else:
                finish_patches(source, y, jets, thirds, STRIDE, 2)
    for i in range(count if third else 0):
        block[field.REACH * STRIDE + i] = _REACH
    Tc, rho_c = image[layout.TC], image[layout.RHO_C]
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        jet = jet_of(load(Derivatives, advance(block, field.P * STRIDE + i), STRIDE), rho, g0[i])
        block[field.P * STRIDE + i], block[field.G * STRIDE + i] = jet.p, jet.g
        block[field.QUALITY * STRIDE + i], block[field.STATUS * STRIDE + i] = math.nan, INTERPOLATED
        block[field.PHASE * STRIDE + i] = one_phase_label(T, rho, Tc, rho_c)


@inline
def _settle(image: Pointer, leaf: int, state: Pointer) -> bool:
    """Overwrite a flagged state if it has two phases. False if it must be left to the flash."""
    T, rho = state[field.T * STRIDE], state[field.RHO * STRIDE]
    if leaf == _NO_LEAF:
        return False
    gap = math.inf
    if image[layout.DENSEST] and rho > image[layout.RHO_C]:
        gap = densest(image, T) / rho - 1.0
    if image[layout.TC] > T:
        rho_l, rho_v, p, g = saturation_curve(image, T)
        if rho_v * (1.0 + ON_EDGE) < rho < rho_l * (1.0 - ON_EDGE):
            store_jet(state, field.P * STRIDE, STRIDE, two_phase_jet(rho, p, g))
            state[field.QUALITY * STRIDE], state[field.PHASE * STRIDE] = lever(rho, rho_l, rho_v), TWO_PHASE
            state[field.REACH * STRIDE] = 0.0
            return True
        if rho_v * (1.0 - ON_EDGE) <= rho <= rho_l * (1.0 + ON_EDGE):
            return False  # the flash settles its phase
        gap = min(gap, max(rho - rho_l, rho_v - rho) / rho)
    state[field.REACH * STRIDE] = min(_REACH, _CLEARANCE * gap)
    return leaf >= 0 and (gap > 0.0 or not in_corner(image, T, rho))


@Routine
def lookup_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Look up a block of states. Returns how many are DEFERRED.

    Each stage is a short loop with no branch, so that it vectorises or the processor overlaps its turns.
    """
    count, leaves, flagged = int(size), as_integers(scratch(BLOCK)), as_integers(scratch(BLOCK))
    for i in range(count if request >= 0 else 0):
        block[field.T * STRIDE + i] = block[FIRST_INPUT * STRIDE + i]
        block[field.RHO * STRIDE + i] = block[SECOND_INPUT * STRIDE + i]
    listed = _find_leaves(image, count, block, leaves, flagged)
    _evaluate_cells(image, request == WITH_THIRD, count, block, leaves)
    deferred = 0
    for k in range(listed):
        leaf = leaves[flagged[k]]
        if not (leaf >= 0 if request == SATURATED else _settle(image, leaf, advance(block, flagged[k]))):
            block[field.STATUS * STRIDE + flagged[k]] = DEFERRED
            deferred += 1
    return deferred
