"""Solve a block of states: a table's fast paths first, then the bracketed flash for what they leave."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.machine.compiler import NOT_LOADED, Routine, call, inline
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.pairs import (
    WANTS_COMPOSITION,
    choice_of,
    has_several_roots,
    imposed_of,
    inputs_of,
    is_saturated,
    pair_of,
)
from lookup.kernels.physics.dome import is_tie
from lookup.kernels.physics.equilibrium import STABLE
from lookup.kernels.physics.thermo import basic_of
from lookup.kernels.record import DEFERRED, FIRST_INPUT, SECOND_INPUT, SOLVED, STRIDE, load_jet, store_basic


@inline
def _basic_properties(block: Pointer, count: int) -> None:
    prefer_wide_vectors()
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        store_basic(block, i, basic_of(T, rho, load_jet(block, field.P * STRIDE + i, STRIDE), math.nan))


@inline
def _fast_path(image: Pointer, request: int, size: float, block: Pointer) -> int:
    """Returns how many states are DEFERRED, or NOT_LOADED for all of them."""
    pair = pair_of(request)
    if pair == codes.T_RHO:
        return call(image[layout.LOOKUP_BLOCK], image, request, size, 0.0, 0.0, block)
    if has_several_roots(pair) and (is_saturated(pair) or imposed_of(request)):
        return NOT_LOADED
    routine = layout.BOIL_BLOCK if is_saturated(pair) else layout.INVERT_BLOCK
    return call(image[routine], image, request, size, 0.0, 0.0, block)


@inline
def _defer_other_phase(image: Pointer, request: int, count: int, block: Pointer) -> int:
    """The fast paths know nothing of an imposed phase, or of a tie in (p, T). Returns how many it defers."""
    imposed, changed = imposed_of(request), 0
    for i in range(count):
        phase, T, p = (
            block[field.PHASE * STRIDE + i],
            block[field.T * STRIDE + i],
            block[field.P * STRIDE + i],
        )
        other = phase != (imposed or choice_of(request)) and phase != codes.SUPERCRITICAL
        if other and block[field.STATUS * STRIDE + i] != DEFERRED and (imposed or is_tie(image, p, T)):
            block[field.STATUS * STRIDE + i] = DEFERRED
            changed += 1
    return changed


@inline
def _add_composition(image: Pointer, count: int, block: Pointer, record: Pointer) -> None:
    """A mixture's fast paths leave out zeta and the compositions of its phases."""
    for i in range(count):
        if block[field.STATUS * STRIDE + i] != DEFERRED:
            T, rho, x = (
                block[field.T * STRIDE + i],
                block[field.RHO * STRIDE + i],
                block[field.X * STRIDE + i],
            )
            call(image[layout.SURFACE], image, STABLE, T, rho, x, record)
            for name in range(field.ZETA, SOLVED):
                block[name * STRIDE + i] = record[name]


@inline
def _echo_energy(name: int, given: int, count: int, block: Pointer) -> None:
    """An interpolated state has the very u, h or s that it was given, as it has the p."""
    prefer_wide_vectors()
    for i in range(count if field.U <= name <= field.S else 0):
        if block[field.STATUS * STRIDE + i] == codes.INTERPOLATED:
            block[name * STRIDE + i] = block[given * STRIDE + i]


@Routine
def solve_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Fill the basic fields from the rows FIRST_INPUT, SECOND_INPUT and X. Returns how many states failed."""
    count, deferred = int(size), _fast_path(image, request, size, block)
    ties = pair_of(request) == codes.P_T and choice_of(request) and not image[layout.IS_MIXTURE]
    if deferred == NOT_LOADED:
        for i in range(count):
            block[field.T * STRIDE + i] = block[field.RHO * STRIDE + i] = math.nan
            block[field.STATUS * STRIDE + i] = DEFERRED
    elif ties or imposed_of(request):
        deferred += _defer_other_phase(image, request, count, block)
    failed = 0
    record, (first, second) = scratch(SOLVED), inputs_of(pair_of(request))
    if request & WANTS_COMPOSITION and image[layout.IS_MIXTURE]:
        _add_composition(image, count, block, record)
    for i in range(count if deferred else 0):
        if block[field.STATUS * STRIDE + i] == DEFERRED:
            record[field.T], record[field.RHO] = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
            a, b = block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i]
            status = call(image[layout.FLASH], image, request, a, b, block[field.X * STRIDE + i], record)
            if status == NOT_LOADED:
                field.fail(record, codes.NOT_CONVERGED)
            failed += not 0 <= status <= codes.EXACT
            for name in range(SOLVED):
                block[name * STRIDE + i] = record[name]
    _basic_properties(block, count)
    _echo_energy(first, FIRST_INPUT, count, block)
    _echo_energy(second, SECOND_INPUT, count, block)
    return failed
