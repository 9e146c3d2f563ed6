"""Every input pair, by bracketed searches on an equilibrium surface: exact or tabulated, pure or mixed.

An inner search finds T along an isochore, where u and s rise with T. An outer search finds rho, and
its residual crosses zero only upward, with slope w**2. Where the inner search stops at the edge of the
range, the outer one follows that isotherm, on which the residual cannot fall either. So a root is unique,
and one that needs a temperature beyond the edge is known to be out of range.
"""

import math

from lookup.kernels import bracket, codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    AMBIGUOUS,
    BAD_INPUT,
    EXACT,
    LIQUID,
    NOT_CONVERGED,
    OUT_OF_RANGE,
    TWO_PHASE,
    VAPOR,
)
from lookup.kernels.compiler import call, inline, kernel, unit
from lookup.kernels.dome import dome_edges
from lookup.kernels.equilibrium import ON_DOME, STABLE
from lookup.kernels.limits import Box, critical_scales, inside, range_at
from lookup.kernels.memory import Pointer
from lookup.kernels.record import fail, load_jet
from lookup.kernels.thermo import energies, slopes

PAIR_MASK = 0xFF  # a flash's `kind` is the pair, plus the caller's choice of phase times PHASE_UNIT
PHASE_UNIT = 0x100
_T_TOLERANCE = 6e-16
_RHO_TOLERANCE = 1e-14
_SATURATION_BAND = 5e-16  # a pressure is on the saturation line if this relative change of T and p gets there
_MATCH_U, _MATCH_S, _MATCH_P = range(3)


@inline
def _evaluate(image: Pointer, kind: int, T: float, rho: float, x: float, record: Pointer) -> bool:
    return 0 <= call(int(image[layout.SURFACE]), image, kind, T, rho, x, record) <= EXACT


@kernel
def _read(record: Pointer) -> tuple[float, float, float, float, float, float]:
    """(u, h, s, cv, dp/drho, dp/dT) of a record."""
    T, rho, jet = record[field.T], record[field.RHO], load_jet(record, field.P, 1)
    return energies(T, 1.0 / rho, jet)[:3] + slopes(T, rho, 1.0 / rho, jet)


@kernel
def _along_isochore(
    image: Pointer, match: int, target: float, rho: float, x: float, low: float, high: float, record: Pointer
) -> float:
    """Search T from the record's own. Returns 0, or by how many kelvin the root is missed, or NaN."""
    search = bracket.start(record[field.T], low, high)
    for _ in range(bracket.MAX_STEPS):
        T = search[0]
        if not _evaluate(image, STABLE, T, rho, x, record):
            break
        u, _h, s, cv, _k, dp_dT = _read(record)
        p = record[field.P]
        if match == _MATCH_U:
            residual, slope = u - target, cv
        elif match == _MATCH_S:
            residual, slope = s - target, cv / T
        else:
            residual, slope = p - target, dp_dT
        # Below its density maximum water has two roots. Calling the cold branch "too low" takes the warm one.
        search = bracket.proceed(search, residual if slope > 0.0 else -1.0, slope, _T_TOLERANCE)
        if search[6] != bracket.SEARCHING:
            missed = search[6] == bracket.AT_BOUND or (
                match == _MATCH_P and abs(residual) > 1e-6 * rho * _k + 1e-6 * p
            )
            return -residual / abs(slope) if missed else 0.0
    return math.nan


@kernel
def _across_isochores(
    image: Pointer, pair: int, a: float, b: float, x: float, box: Box, record: Pointer
) -> int:
    """Search rho, and T with it unless the pair gives it, from the record's own. Returns the status."""
    slack = image[layout.EDGE_SLACK]
    search = bracket.start(record[field.RHO], box[2], box[3])
    for _ in range(bracket.MAX_STEPS):
        rho, miss = search[0], 0.0
        if pair == codes.P_T:
            miss = 0.0 if _evaluate(image, STABLE, b, rho, x, record) else math.nan
        else:
            match, target = (_MATCH_U, b - a / rho) if pair == codes.P_H else (_MATCH_S, b)
            miss = _along_isochore(image, match, target, rho, x, box[0], box[1], record)
        if math.isnan(miss):
            break
        T = record[field.T]
        _u, h, s, cv, dp_drho, dp_dT = _read(record)
        residual = rho * (h - a - T * (s - b)) if pair == codes.H_S else record[field.P] - a
        rounding = 2e-15 * rho * (abs(h) + T * abs(s)) if pair == codes.H_S else 0.0
        slope = dp_drho
        if miss == 0.0 and pair != codes.P_T:
            slope += T * (dp_dT / rho) ** 2 / cv
        elif miss < 0.0 and abs(residual) <= rounding + 1e-3 * slack * T * dp_dT:
            # On the range's coldest isotherm the residual is flat across the dome: the lever rule decides.
            residual, slope = miss * cv / T, dp_dT / (rho * rho)
        search = bracket.proceed(search, residual, slope, _RHO_TOLERANCE)
        if search[6] != bracket.SEARCHING:
            beyond = search[6] == bracket.AT_BOUND and abs(residual) > 10.0 * slack * rho * slope
            return OUT_OF_RANGE if beyond or abs(miss) > slack * T else int(record[field.STATUS])
    return NOT_CONVERGED


@kernel
def _saturation_temperature(image: Pointer, p: float, record: Pointer) -> float:
    """NaN if the saturation curve does not reach p inside the range."""
    Tc = image[layout.TC]
    T_min, T_max = image[layout.T_MIN], min(image[layout.T_MAX], Tc)
    if p > image[layout.PC] or T_min > Tc:
        return math.nan
    search = bracket.start(Tc / (1.0 - math.log(p / image[layout.PC]) / 7.0), T_min, T_max)
    for _ in range(bracket.MAX_STEPS):
        if not _evaluate(image, ON_DOME, search[0], image[layout.RHO_C], 0.0, record):
            break
        residual, slope = record[field.P] * math.log1p((record[field.P] - p) / p), _read(record)[5]
        search = bracket.proceed(search, residual, slope, 0.4 * _T_TOLERANCE)
        if search[6] != bracket.SEARCHING:
            return search[0] if abs(residual) <= image[layout.EDGE_SLACK] * search[0] * slope else math.nan
    return math.nan


@inline
def _within_range(image: Pointer, rho: float, box: Box) -> float:
    """A density that only rounding has carried past the range's edge is put back on it; any further is NaN."""
    edge = min(max(rho, box[2]), box[3])
    return edge if abs(rho - edge) <= 10.0 * image[layout.EDGE_SLACK] * rho else math.nan


@kernel
def _on_dome(image: Pointer, T: float, quality: float, side: int, box: Box, record: Pointer) -> int:
    """The two-phase state of a quality, or the saturated phase that `side` names.

    The two-phase states in range rest on both saturated phases, so those are given even where their
    densities lie outside it. No cell covers them there, and the model is solved.
    """
    if not (box[0] <= T <= min(box[1], image[layout.TC])):
        return OUT_OF_RANGE
    rho_l, rho_v = dome_edges(image, T)
    rho = min(max(rho_l * rho_v / (rho_v + quality * (rho_l - rho_v)), rho_v), rho_l)
    if side:
        rho = rho_l if side == LIQUID else rho_v
    else:
        rho = _within_range(image, rho, box)
        if math.isnan(rho):
            return OUT_OF_RANGE
    if not _evaluate(image, ON_DOME, T, image[layout.RHO_C] if side else rho, 0.0, record):
        return NOT_CONVERGED
    p = record[field.P]
    if side:
        call(
            int(image[layout.SURFACE]) if inside(box, T, rho) else layout.EXACT_SLOT,
            image,
            STABLE,
            T,
            rho,
            0.0,
            record,
        )
    record[field.P] = p
    if record[field.PHASE] == TWO_PHASE:
        record[field.QUALITY] = quality
    return int(record[field.STATUS])


@kernel
def _pure_pressure_temperature(
    image: Pointer, p: float, T: float, side: int, box: Box, record: Pointer
) -> int:
    if image[layout.TC] == T and p == image[layout.PC]:
        return _on_dome(image, T, 0.0, 0, box, record)
    if image[layout.TC] > T:
        guess = record[field.RHO]
        _evaluate(image, ON_DOME, T, image[layout.RHO_C], 0.0, record)
        excess = p - record[field.P]
        if abs(excess) <= _SATURATION_BAND * (p + T * _read(record)[5]):
            return _on_dome(image, T, 0.0, side, box, record) if side else AMBIGUOUS
        rho_l, rho_v = dome_edges(image, T)
        low, high = (max(rho_l, box[2]), box[3]) if excess > 0.0 else (box[2], min(rho_v, box[3]))
        if low > high:
            return OUT_OF_RANGE
        box = box[0], box[1], low, high
        record[field.RHO] = guess
    return _across_isochores(image, codes.P_T, p, T, 0.0, box, record)


@kernel
def _pure_isobar(image: Pointer, pair: int, p: float, b: float, box: Box, record: Pointer) -> int:
    """(p, h) or (p, s). The lever rule decides the phase, since a cold liquid's p is too coarse to."""
    guess_T, guess_rho = record[field.T], record[field.RHO]
    T = _saturation_temperature(image, p, record)
    side = 0
    if image[layout.TC] > T:
        rho_l, rho_v = dome_edges(image, T)
        _evaluate(image, ON_DOME, T, rho_l, 0.0, record)
        _u, h, s, _cv, _k, dp_dT = _read(record)
        quality = ((b - h) / T if pair == codes.P_H else b - s) / (dp_dT * (rho_l - rho_v) / (rho_l * rho_v))
        if 0.0 < quality < 1.0:
            return _on_dome(image, T, quality, 0, box, record)
        side = LIQUID if quality <= 0.0 else VAPOR
        guess_T, guess_rho = T, rho_l if side == LIQUID else rho_v
    record[field.T], record[field.RHO] = guess_T, guess_rho
    status = _across_isochores(image, pair, p, b, 0.0, box, record)
    if side and status <= EXACT and record[field.PHASE] == TWO_PHASE:  # by rounding alone
        return _on_dome(image, record[field.T], 0.0, side, box, record)
    return status


@inline
def _is_boiling(image: Pointer, p: float, rho: float, record: Pointer) -> bool:
    """Whether (rho, p) is a two-phase state; if so it is in the record. The saturation curve decides, since
    a cold liquid's p is too coarse to."""
    guess = record[field.T]
    T = _saturation_temperature(image, p, record)
    if image[layout.TC] > T:
        rho_l, rho_v = dome_edges(image, T)
        if rho_v < rho < rho_l:
            return _evaluate(image, STABLE, T, rho, 0.0, record)
    record[field.T] = guess
    return False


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
    box = range_at(image, Tc, rho_c)
    pure = not image[layout.IS_MIXTURE]
    if pair == codes.T_RHO:
        if not inside(box, a, b):
            return OUT_OF_RANGE
        return int(record[field.STATUS]) if _evaluate(image, STABLE, a, b, x, record) else NOT_CONVERGED
    if pair == codes.RHO_U or pair == codes.RHO_P:
        if not inside(box, box[0], a):
            return OUT_OF_RANGE
        if pure and pair == codes.RHO_P and _is_boiling(image, b, a, record):
            return int(record[field.STATUS])
        miss = _along_isochore(
            image, _MATCH_U if pair == codes.RHO_U else _MATCH_P, b, a, x, box[0], box[1], record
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
            return call(layout.BINARY_SATURATION_SLOT, image, pair + PHASE_UNIT * side, a, b, x, record)
        by_pressure = pair == codes.P_QUALITY or pair == codes.P_SATURATED
        T = _saturation_temperature(image, a, record) if by_pressure else a
        return _on_dome(image, T, b, int(b) if pair >= codes.T_SATURATED else 0, box, record)
    if pair == codes.P_T:
        if not inside(box, b, box[2]):
            return OUT_OF_RANGE
        if pure:
            return _pure_pressure_temperature(image, a, b, side, box, record)
    elif pure and pair != codes.H_S:
        return _pure_isobar(image, pair, a, b, box, record)
    status = _across_isochores(image, pair, a, b, x, box, record)
    if pair == codes.P_T and status <= EXACT and record[field.PHASE] == TWO_PHASE and _is_flat(record):
        kind = codes.T_SATURATED + PHASE_UNIT * side
        return call(layout.BINARY_SATURATION_SLOT, image, kind, b, side, x, record) if side else AMBIGUOUS
    return status


@unit(layout.FLASH_SLOT)
def flash(image: Pointer, kind: int, a: float, b: float, x: float, record: Pointer) -> int:
    """Solve one state. The record's T and rho are the first guess, and may be NaN."""
    pair = kind & PAIR_MASK
    if not (_well_formed(pair, a, b) and 0.0 <= x <= 1.0):
        return fail(record, BAD_INPUT)
    record[field.X] = x
    status = _solve(image, pair, kind // PHASE_UNIT, a, b, x, record)
    if status > EXACT:
        return fail(record, status)
    if pair == codes.RHO_P:
        record[field.P] = b
    elif pair in (codes.P_T, codes.P_H, codes.P_S, codes.P_QUALITY, codes.P_SATURATED):
        record[field.P] = a
    return status
