"""Solve one state of any input pair: check the inputs, and choose the search."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    AMBIGUOUS,
    BAD_INPUT,
    EXACT,
    NOT_CONVERGED,
    OUT_OF_RANGE,
    TWO_PHASE,
)
from lookup.kernels.flashes.boiling import (
    along_isobar,
    from_enthalpy_entropy,
    from_pressure_temperature,
    is_boiling,
    on_dome,
    saturation_temperature,
)
from lookup.kernels.flashes.searches import (
    MATCH_P,
    MATCH_U,
    across_isochores,
    along_isochore,
    evaluate,
)
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.physics.equilibrium import STABLE
from lookup.kernels.physics.limits import critical_scales, in_corner, inside, range_at
from lookup.kernels.record import fail

PAIR_MASK = 0xFF  # a flash's `request` is the pair, plus the caller's choice of phase times PHASE_UNIT
PHASE_UNIT = 0x100


@inline
def _is_flat(record: Pointer) -> bool:
    """Whether p cannot fix rho: a mixture boils like a pure fluid at x = 0, x = 1 and the azeotrope."""
    return record[field.RHO] ** 2 * record[field.F_RR] < 1e-13 * record[field.P]


@inline
def _well_formed(pair: int, a: float, b: float) -> bool:
    if not (math.isfinite(a) and math.isfinite(b) and (a > 0.0 or pair == codes.H_S)):
        return False
    if pair == codes.T_QUALITY or pair == codes.P_QUALITY:
        return 0.0 <= b <= 1.0
    return b > 0.0 or not (pair == codes.T_RHO or pair == codes.P_T or pair == codes.RHO_P)


@inline
def _solve(image: Pointer, pair: int, side: int, a: float, b: float, x: float, record: Pointer) -> int:
    Tc, rho_c = critical_scales(image, x)
    limits = range_at(image, Tc, rho_c)
    pure = not image[layout.IS_MIXTURE]
    if pair == codes.T_RHO:
        if not inside(limits, a, b) or in_corner(image, a, b):
            return OUT_OF_RANGE
        return int(record[field.STATUS]) if evaluate(image, STABLE, a, b, x, record) else NOT_CONVERGED
    if pair == codes.RHO_U or pair == codes.RHO_P:
        if not inside(limits, limits.T_min, a):
            return OUT_OF_RANGE
        if pure and pair == codes.RHO_P and is_boiling(image, b, a, record):
            return int(record[field.STATUS])
        miss = along_isochore(
            image, MATCH_U if pair == codes.RHO_U else MATCH_P, b, a, x, limits.T_min, limits.T_max, record
        )
        if math.isnan(miss):
            return NOT_CONVERGED
        return (
            OUT_OF_RANGE
            if abs(miss) > image[layout.EDGE_SLACK] * record[field.T]
            else int(record[field.STATUS])
        )
    if pair >= codes.T_QUALITY:
        if not pure:
            return call(image[layout.ENVELOPE], image, pair + PHASE_UNIT * side, a, b, x, record)
        by_pressure = pair == codes.P_QUALITY or pair == codes.P_SATURATED
        T = saturation_temperature(image, a, record) if by_pressure else a
        return on_dome(image, T, b, int(b) if pair >= codes.T_SATURATED else 0, limits, record)
    if pair == codes.P_T:
        if not inside(limits, b, limits.rho_min):
            return OUT_OF_RANGE
        if pure:
            return from_pressure_temperature(image, a, b, side, limits, record)
    elif pure and pair == codes.H_S:
        return from_enthalpy_entropy(image, a, b, limits, record)
    elif pure:
        return along_isobar(image, pair, a, b, limits, record)
    status = across_isochores(image, pair, a, b, x, limits, record)
    if pair == codes.P_T and status <= EXACT and record[field.PHASE] == TWO_PHASE and _is_flat(record):
        request = codes.T_SATURATED + PHASE_UNIT * side
        return call(image[layout.ENVELOPE], image, request, b, side, x, record) if side else AMBIGUOUS
    return status


@Routine
def flash(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """Solve one state. The record's T and rho are the first guess, and may be NaN."""
    pair = request & PAIR_MASK
    if not (_well_formed(pair, a, b) and 0.0 <= x <= 1.0):
        return fail(record, BAD_INPUT)
    record[field.X] = x
    status = _solve(image, pair, request // PHASE_UNIT, a, b, x, record)
    if status > EXACT:
        return fail(record, status)
    if pair == codes.RHO_P:
        record[field.P] = b
    elif pair in (codes.P_T, codes.P_H, codes.P_S, codes.P_QUALITY, codes.P_SATURATED):
        record[field.P] = a
    return status
