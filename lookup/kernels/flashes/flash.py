"""Solve one state of any input pair: check the inputs, and choose the search."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    AMBIGUOUS,
    BAD_INPUT,
    EXACT,
    LIQUID,
    NOT_CONVERGED,
    OUT_OF_RANGE,
    SUPERCRITICAL,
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
from lookup.kernels.flashes.searches import across_isochores, along_isochore, evaluate
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.pairs import (
    CHOICE,
    choice_of,
    has_several_roots,
    imposed_of,
    inputs_of,
    is_saturated,
    pair_of,
)
from lookup.kernels.physics.equilibrium import STABLE
from lookup.kernels.physics.limits import Limits, critical_scales, in_corner, inside, range_at
from lookup.kernels.record import fail


@inline
def _is_flat(record: Pointer) -> bool:
    """Whether p cannot fix rho: a mixture boils like a pure fluid at x = 0, x = 1 and the azeotrope."""
    return record[field.RHO] ** 2 * record[field.F_RR] < 1e-13 * record[field.P]


@inline
def _is_physical(name: int, value: float, imposed: int) -> bool:
    """A liquid alone can be under tension."""
    if name == field.QUALITY:
        return 0.0 <= value <= 1.0
    positive = name == field.T or name == field.RHO or (name == field.P and imposed != LIQUID)
    return math.isfinite(value) and (value > 0.0 or not positive)


@inline
def _on_isochore(
    image: Pointer, name: int, rho: float, target: float, x: float, limits: Limits, record: Pointer
) -> int:
    if not inside(limits, limits.T_min, rho):
        return OUT_OF_RANGE
    if name == field.P and not image[layout.IS_MIXTURE] and is_boiling(image, target, rho, record):
        return int(record[field.STATUS])
    miss = along_isochore(image, name, target, rho, x, limits, record)
    if math.isnan(miss):
        return NOT_CONVERGED
    return (
        OUT_OF_RANGE if abs(miss) > image[layout.EDGE_SLACK] * record[field.T] else int(record[field.STATUS])
    )


@inline
def _equilibrium(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """The pairs that have one root."""
    pair, side = pair_of(request), imposed_of(request) or choice_of(request)
    Tc, rho_c = critical_scales(image, x)
    limits, pure, (first, second) = range_at(image, Tc, rho_c), not image[layout.IS_MIXTURE], inputs_of(pair)
    if pair == codes.T_RHO:
        if not inside(limits, a, b) or in_corner(image, a, b):
            return OUT_OF_RANGE
        return int(record[field.STATUS]) if evaluate(image, STABLE, a, b, x, record) else NOT_CONVERGED
    if first == field.RHO:
        return _on_isochore(image, second, a, b, x, limits, record)
    if is_saturated(pair):
        if not pure:
            return call(image[layout.ENVELOPE], image, pair + CHOICE * side, a, b, x, record)
        T = saturation_temperature(image, a, record) if first == field.P else a
        return on_dome(image, T, b, int(b) if second == field.PHASE else 0, limits, record)
    if pair == codes.P_T:
        if not inside(limits, b, limits.rho_min):
            return OUT_OF_RANGE
        if pure:
            tie = 0.0 if imposed_of(request) else image[layout.TIE]
            return from_pressure_temperature(image, a, b, side, tie, limits, record)
    elif pure and pair == codes.H_S:
        return from_enthalpy_entropy(image, a, b, limits, record)
    elif pure:
        return along_isobar(image, pair, a, b, limits, record)
    status = across_isochores(image, pair, a, b, x, limits, record)
    if pair == codes.P_T and status <= EXACT and record[field.PHASE] == TWO_PHASE and _is_flat(record):
        saturated = codes.T_SATURATED + CHOICE * side
        return call(image[layout.ENVELOPE], image, saturated, b, side, x, record) if side else AMBIGUOUS
    return status


@inline
def _one_root(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """The equilibrium state, or the metastable one where that does not have the imposed phase."""
    pair, imposed = pair_of(request), imposed_of(request)
    first, second = inputs_of(pair)
    status = OUT_OF_RANGE
    if not ((first == field.P and a <= 0.0) or (second == field.P and b <= 0.0)):
        status = _equilibrium(image, request, a, b, x, record)
    phase = int(record[field.PHASE]) if status <= EXACT else codes.UNDEFINED
    if not imposed or phase in (imposed, SUPERCRITICAL):
        return status
    start = record[field.T] if phase == TWO_PHASE else math.nan
    return call(image[layout.METASTABLE_FLASH], image, request, a, b, start, record)


@Routine
def flash(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """Solve one state. The record's T and rho are the first guess, and may be NaN."""
    pair, imposed = pair_of(request), imposed_of(request)
    first, second = inputs_of(pair)
    if not (_is_physical(first, a, imposed) and _is_physical(second, b, imposed) and 0.0 <= x <= 1.0):
        return fail(record, BAD_INPUT)
    record[field.X] = x
    if has_several_roots(pair):
        status = call(image[layout.CHOSEN_ROOT], image, request, a, b, x, record)
    else:
        status = _one_root(image, request, a, b, x, record)
    if not 0 <= status <= EXACT:
        return fail(record, status if status > 0 else NOT_CONVERGED)
    if first == field.P or second == field.P:
        record[field.P] = a if first == field.P else b
    return status
