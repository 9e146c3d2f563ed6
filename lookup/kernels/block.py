"""Solve a block of states: a table's fast paths first, then the bracketed flash for what they leave."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.flashes.flash import PAIR_MASK
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.physics.thermo import energies, responses, slopes
from lookup.kernels.record import FIRST_INPUT, SECOND_INPUT, SOLVED, STRIDE, load_jet

DEFERRED = 99  # the status of a state that a fast path leaves to the flash
WANTS_COMPOSITION = 0x10000  # added to a block's `request`: a mixture's zeta is needed


@inline
def _basic_properties(block: Pointer, count: int) -> None:
    prefer_wide_vectors()
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        jet, v = load_jet(block, field.P * STRIDE + i, STRIDE), 1.0 / rho
        u, h, s, a = energies(T, v, jet)
        cv, dp_drho, dp_dT = slopes(T, rho, v, jet)
        cp, w = responses(T, v, cv, dp_drho, dp_dT)
        block[field.U * STRIDE + i] = u
        block[field.H * STRIDE + i] = h
        block[field.S * STRIDE + i] = s
        block[field.A * STRIDE + i] = a
        block[field.CV * STRIDE + i] = cv
        block[field.CP * STRIDE + i] = cp
        block[field.W * STRIDE + i] = w
        block[field.DP_DRHO * STRIDE + i] = dp_drho
        block[field.DP_DT * STRIDE + i] = dp_dT


@Routine
def solve_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Fill the basic fields from the rows FIRST_INPUT, SECOND_INPUT and X. Returns how many states failed."""
    count, pair = int(size), request & PAIR_MASK
    deferred = -1
    if pair == codes.T_RHO:
        deferred = call(image[layout.LOOKUP_BLOCK], image, request, size, 0.0, 0.0, block)
    elif pair <= codes.H_S:
        deferred = call(image[layout.INVERT_BLOCK], image, pair, size, 0.0, 0.0, block)
    if deferred < 0:
        for i in range(count):
            block[field.T * STRIDE + i] = block[field.RHO * STRIDE + i] = math.nan
            block[field.STATUS * STRIDE + i] = DEFERRED
    failed = 0
    record = scratch(SOLVED)
    for i in range(count if deferred else 0):
        if block[field.STATUS * STRIDE + i] == DEFERRED:
            record[field.T], record[field.RHO] = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
            a, b, x = (
                block[FIRST_INPUT * STRIDE + i],
                block[SECOND_INPUT * STRIDE + i],
                block[field.X * STRIDE + i],
            )
            status = call(image[layout.FLASH], image, request & ~WANTS_COMPOSITION, a, b, x, record)
            if status < 0:
                field.fail(record, codes.NOT_CONVERGED)
            failed += not 0 <= status <= codes.EXACT
            for name in range(SOLVED):
                block[name * STRIDE + i] = record[name]
    _basic_properties(block, count)
    return failed
