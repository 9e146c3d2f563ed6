"""A binary's table.

In one phase a cell holds F less its ideal mixing term, as a polynomial in T/Tc(x), rho/rho_c(x) and x.
In two phases F follows from the saturation curve in (tau, zeta), which also decides the phase.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.binary.coexistence import dome_edges, fitted_two_phase
from lookup.kernels.binary.parameters import R, line, zero_of_gibbs
from lookup.kernels.binary.potential import composition, effective_energy, ideal_mixing, reduced_variables
from lookup.kernels.binary.surface import write_state
from lookup.kernels.codes import INTERPOLATED, NOT_CONVERGED
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, inline, kernel
from lookup.kernels.machine.memory import LINE, Pointer, advance, as_integers, prefetch, scratch
from lookup.kernels.machine.tuples import add
from lookup.kernels.numerics.octaves import fraction_key
from lookup.kernels.numerics.polynomials import ORDER, PATCH, patch_derivatives, slice_at, slice_slope_at
from lookup.kernels.physics.equilibrium import STABLE, one_phase_label
from lookup.kernels.physics.limits import (
    LINE_T,
    LINE_VOLUME,
    critical_scales,
    exact_zone,
    in_zone,
    inside,
    molar_mass,
    range_at,
)
from lookup.kernels.record import (
    BLOCK,
    DEFERRED,
    FIRST_INPUT,
    SECOND_INPUT,
    SOLVED,
    STRIDE,
    Jet,
    fail,
    finish,
    load_jet,
    store_jet,
)
from lookup.kernels.tables.cells import NO_CELL, cell_index, cell_jet, centre_of, find_leaf

_STACK = ORDER * PATCH
_NO_LEAF = -3  # out of range, or in the exact zone
_MAX_STEPS = 12
_LAST_STEP = 1e-8  # in zeta; Newton's method squares it
_BISECTIONS = 36
_CLEAR_OF_DOME = 1e-8


@inline
def rescaled(jet: Jet, per_T: float, per_rho: float) -> Jet:
    """The jet of F(T per_T, rho per_rho), from F's own."""
    by_T, by_rho = per_T * per_T, per_rho * per_rho
    return Jet(
        jet.p,
        jet.F_T * per_T,
        jet.g * per_rho,
        jet.F_TT * by_T,
        jet.F_Tr * per_T * per_rho,
        jet.F_rr * by_rho,
    )


@kernel
def _two_phase(image: Pointer, T: float, rho: float, x: float, record: Pointer) -> bool:
    """Solve for zeta as if the state were in the dome. If it then is, write it."""
    parameters = section(image, layout.PARAMETERS)
    n, zeta, step = rho / molar_mass(parameters, x), x, 1.0
    for _ in range(_MAX_STEPS):
        tau, delta = reduced_variables(parameters, T, n, zeta)
        if not -image[layout.CURVE_SPAN] * (1.0 - 1e-12) < tau < -1e-12:
            break
        E = effective_energy(parameters, T, n, zeta, fitted_two_phase(image, tau, delta, zeta))
        if abs(step) < _LAST_STEP:
            edges = dome_edges(image, tau, zeta)
            if not edges.vapor < delta < edges.liquid:
                break
            write_state(image, E, T, rho, x, zeta, edges, INTERPOLATED, record)
            return True
        found, slope = composition(E, n, zeta)
        step = (x - found) / slope
        zeta = min(max(zeta + step, 0.0), 1.0)
    return False


@inline
def _hidden_field(image: Pointer, cell: int, T: float, rho: float, x: float, jet: Jet) -> float:
    """zeta, from the cell's dF/dx at constant T and molar density. `jet` is the cell's own."""
    parameters, centre, patch = (
        section(image, layout.PARAMETERS),
        centre_of(image, cell),
        scratch(PATCH),
    )
    Tc, volume, n = (
        line(parameters, LINE_T, x),
        line(parameters, LINE_VOLUME, x),
        rho / molar_mass(parameters, x),
    )
    slice_slope_at(advance(section(image, layout.CELLS), _STACK * cell), x - centre.x, patch)
    slope = patch_derivatives(patch, T / Tc.value - centre.T, n * volume.value - centre.rho).f
    slope += jet.g * n * volume.slope - jet.F_T * T * Tc.slope / (Tc.value * Tc.value)
    odds = math.exp((slope / n + zero_of_gibbs(parameters, 0, T) - zero_of_gibbs(parameters, 1, T)) / (R * T))
    return x * odds / (1.0 - x + x * odds)


@inline
def _reduced_jet(image: Pointer, cell: int, theta: float, r: float, x: float) -> Jet:
    centre, patch = centre_of(image, cell), scratch(PATCH)
    slice_at(advance(section(image, layout.CELLS), _STACK * cell), x - centre.x, patch)
    return cell_jet(patch, centre, theta, r)


@inline
def _full_jet(image: Pointer, reduced: Jet, T: float, rho: float, x: float, Tc: float, rho_c: float) -> Jet:
    M = molar_mass(section(image, layout.PARAMETERS), x)
    return add(rescaled(reduced, 1.0 / Tc, 1.0 / rho_c), ideal_mixing(T, rho, x, M))


@Routine
def surface(image: Pointer, request: int, T: float, rho: float, x: float, record: Pointer) -> int:
    """The equilibrium surface, one state at a time."""
    Tc, rho_c = critical_scales(image, x)
    theta, r = T / Tc, rho / rho_c
    if request != STABLE or in_zone(exact_zone(image), theta, r):
        return call(image[layout.EXACT_SURFACE], image, request, T, rho, x, record)
    if not inside(range_at(image, Tc, rho_c), T, rho):
        return fail(record, NOT_CONVERGED)
    leaf = find_leaf(cell_index(image), theta, r, fraction_key(x))
    if leaf & 1 and _two_phase(image, T, rho, x, record):
        return INTERPOLATED
    if leaf == NO_CELL:
        return fail(record, NOT_CONVERGED)
    reduced = _reduced_jet(image, leaf >> 1, theta, r, x)
    record[field.ZETA] = _hidden_field(image, leaf >> 1, T, rho, x, reduced)
    record[field.X_LIQUID] = record[field.X_VAPOR] = math.nan
    jet = _full_jet(image, reduced, T, rho, x, Tc, rho_c)
    return finish(record, T, rho, jet, math.nan, one_phase_label(T, rho, Tc, rho_c), INTERPOLATED)


@inline
def _find_leaves(image: Pointer, given: bool, count: int, block: Pointer, leaves: Pointer) -> None:
    """Fill in T, rho and the leaves. States that Newton's method has `given` are clipped to the range."""
    index, zone = cell_index(image), exact_zone(image)
    for i in range(count):
        T = block[(field.T if given else FIRST_INPUT) * STRIDE + i]
        rho, x = block[(field.RHO if given else SECOND_INPUT) * STRIDE + i], block[field.X * STRIDE + i]
        Tc, rho_c = critical_scales(image, x)
        limits = range_at(image, Tc, rho_c)
        if given:
            T, rho = min(max(T, limits.T_min), limits.T_max), min(max(rho, limits.rho_min), limits.rho_max)
        usable = 0.0 <= x <= 1.0 and inside(limits, T, rho) and not in_zone(zone, T / Tc, rho / rho_c)
        leaves[i] = find_leaf(index, T / Tc, rho / rho_c, fraction_key(x)) if usable else _NO_LEAF
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i] = T, rho
        block[field.REACH * STRIDE + i] = 0.0


@Routine
def lookup_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Look up a block of states, but not their zeta. Returns how many are DEFERRED."""
    count, cells, leaves = int(size), section(image, layout.CELLS), as_integers(scratch(BLOCK))
    _find_leaves(image, request < 0, count, block, leaves)
    deferred, record = 0, scratch(SOLVED)
    for i in range(count):
        T, rho, x = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i], block[field.X * STRIDE + i]
        ahead = advance(cells, _STACK * (leaves[min(i + 1, count - 1)] >> 1))
        for offset in range(0, _STACK, LINE):
            prefetch(advance(ahead, offset), 1)
        if leaves[i] & 1 and leaves[i] != _NO_LEAF and _two_phase(image, T, rho, x, record):
            for name in range(field.STATUS + 1):
                block[name * STRIDE + i] = record[name]
        elif leaves[i] >= 0:
            Tc, rho_c = critical_scales(image, x)
            reduced = _reduced_jet(image, leaves[i] >> 1, T / Tc, rho / rho_c, x)
            store_jet(block, field.P * STRIDE + i, STRIDE, _full_jet(image, reduced, T, rho, x, Tc, rho_c))
            block[field.QUALITY * STRIDE + i], block[field.STATUS * STRIDE + i] = math.nan, INTERPOLATED
            block[field.PHASE * STRIDE + i] = one_phase_label(T, rho, Tc, rho_c)
        else:
            block[field.STATUS * STRIDE + i] = DEFERRED
            deferred += 1
    return deferred


@Routine
def sample(image: Pointer, request: int, theta: float, r: float, x: float, record: Pointer) -> int:
    """What the cells are fitted to: the exact surface in their coordinates, less ideal mixing."""
    Tc, rho_c = critical_scales(image, x)
    status = call(image[layout.EXACT_SURFACE], image, STABLE, theta * Tc, r * rho_c, x, record)
    mixing = ideal_mixing(theta * Tc, r * rho_c, x, molar_mass(section(image, layout.PARAMETERS), x))
    removed = Jet(0.0, -mixing.F_T, -mixing.g, 0.0, -mixing.F_Tr, 0.0)
    store_jet(record, field.P, 1, rescaled(add(load_jet(record, field.P, 1), removed), Tc, rho_c))
    return status


@Routine
def leave_dome(image: Pointer, side: int, theta: float, r: float, x: float, out: Pointer) -> int:
    """The first one-phase rho/rho_c(x) from r on, going up (side 1) or down (side -1)."""
    Tc, rho_c = critical_scales(image, x)
    record, out[0] = scratch(SOLVED), r
    if _two_phase(image, theta * Tc, r * rho_c, x, record):
        far = 2.5 if side > 0 else 0.05
        for _ in range(_BISECTIONS):
            middle = 0.5 * (r + far)
            r, far = (
                (middle, far) if _two_phase(image, theta * Tc, middle * rho_c, x, record) else (r, middle)
            )
        out[0] = far + side * _CLEAR_OF_DOME
    return 0
