"""The flashes of a pure fluid in which the saturation curve decides the phase before any search."""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    AMBIGUOUS,
    EXACT,
    LIQUID,
    NOT_CONVERGED,
    OUT_OF_RANGE,
    TWO_PHASE,
    VAPOR,
)
from lookup.kernels.flashes.searches import (
    T_TOLERANCE,
    across_isochores,
    evaluate,
    read,
)
from lookup.kernels.machine.compiler import call, inline, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics import bracket
from lookup.kernels.physics.dome import density_of_quality, dome_edges
from lookup.kernels.physics.equilibrium import ON_DOME, STABLE
from lookup.kernels.physics.limits import Limits, densest, inside

_SATURATION_BAND = 5e-16  # a pressure is on the saturation line if this relative change of T and p gets there
_AT_EDGE = 1e-11


@kernel
def saturation_temperature(image: Pointer, p: float, record: Pointer) -> float:
    """NaN if the saturation curve does not reach p inside the range."""
    Tc = image[layout.TC]
    T_min, T_max = image[layout.T_MIN], min(image[layout.T_MAX], Tc)
    if p > image[layout.PC] or T_min > Tc:
        return math.nan
    search = bracket.start(Tc / (1.0 - math.log(p / image[layout.PC]) / 7.0), T_min, T_max)
    for _ in range(bracket.MAX_STEPS):
        if not evaluate(image, ON_DOME, search.value, image[layout.RHO_C], 0.0, record):
            break
        residual, slope = record[field.P] * math.log1p((record[field.P] - p) / p), read(record).dp_dT
        search = bracket.proceed(search, residual, slope, 0.4 * T_TOLERANCE)
        if search.outcome != bracket.SEARCHING:
            return (
                search.value if abs(residual) <= image[layout.EDGE_SLACK] * search.value * slope else math.nan
            )
    return math.nan


@inline
def _within_range(image: Pointer, rho: float, limits: Limits) -> float:
    """A density that only rounding has carried past the range is put on its edge; any further is NaN."""
    edge = min(max(rho, limits.rho_min), limits.rho_max)
    return edge if abs(rho - edge) <= 10.0 * image[layout.EDGE_SLACK] * rho else math.nan


@kernel
def on_dome(image: Pointer, T: float, quality: float, side: int, limits: Limits, record: Pointer) -> int:
    """The two-phase state of a quality, or the saturated phase that `side` names.

    The two-phase states in range rest on both saturated phases, so those are given even where their
    densities lie outside it. No cell covers them there, and the model is solved.
    """
    if not (limits.T_min <= T <= min(limits.T_max, image[layout.TC])):
        return OUT_OF_RANGE
    rho_l, rho_v = dome_edges(image, T)
    rho = density_of_quality(rho_l, rho_v, quality)
    if side:
        rho = rho_l if side == LIQUID else rho_v
    else:
        rho = _within_range(image, rho, limits)
        if math.isnan(rho):
            return OUT_OF_RANGE
    if not evaluate(image, ON_DOME, T, image[layout.RHO_C] if side else rho, 0.0, record):
        return NOT_CONVERGED
    p = record[field.P]
    if side:
        slot = image[layout.SURFACE] if inside(limits, T, rho) else image[layout.EXACT_SURFACE]
        call(slot, image, STABLE, T, rho, 0.0, record)
    record[field.P] = p
    if record[field.PHASE] == TWO_PHASE:
        record[field.QUALITY] = quality
    return int(record[field.STATUS])


@kernel
def from_pressure_temperature(
    image: Pointer, p: float, T: float, side: int, tie: float, limits: Limits, record: Pointer
) -> int:
    """`side` is taken on the saturation line, and within the fraction `tie` of its pressure."""
    if image[layout.TC] == T and p == image[layout.PC]:
        return on_dome(image, T, 0.0, 0, limits, record)
    limits = Limits(limits.T_min, limits.T_max, limits.rho_min, min(limits.rho_max, densest(image, T)))
    if image[layout.TC] > T:
        guess = record[field.RHO]
        evaluate(image, ON_DOME, T, image[layout.RHO_C], 0.0, record)
        excess = p - record[field.P]
        if abs(excess) <= _SATURATION_BAND * (p + T * read(record).dp_dT):
            return on_dome(image, T, 0.0, side, limits, record) if side else AMBIGUOUS
        if side == (VAPOR if excess > 0.0 else LIQUID) and abs(excess) <= tie * p:
            return on_dome(image, T, 0.0, side, limits, record)
        rho_l, rho_v = dome_edges(image, T)
        low, high = (
            (max(rho_l, limits.rho_min), limits.rho_max)
            if excess > 0.0
            else (limits.rho_min, min(rho_v, limits.rho_max))
        )
        if low > high:
            return OUT_OF_RANGE
        record[field.RHO] = guess
        status = across_isochores(image, codes.P_T, p, T, 0.0, Limits(T, T, low, high), record)
        # The dome is no edge of the range: a cell may meet the saturation curve with a step.
        at_dome = record[field.RHO] == (rho_l if excess > 0.0 else rho_v)
        return int(record[field.STATUS]) if status == OUT_OF_RANGE and at_dome else status
    return across_isochores(image, codes.P_T, p, T, 0.0, limits, record)


@kernel
def along_isobar(image: Pointer, pair: int, p: float, b: float, limits: Limits, record: Pointer) -> int:
    """(p, h), (p, s) or (p, u). The lever rule decides the phase: a cold liquid's p is too coarse to."""
    guess_T, guess_rho = record[field.T], record[field.RHO]
    T = saturation_temperature(image, p, record)
    side = 0
    if image[layout.TC] > T:
        rho_l, rho_v = dome_edges(image, T)
        evaluate(image, ON_DOME, T, rho_v, 0.0, record)
        dp_dT = read(record).dp_dT  # at a cold liquid's density it loses half its digits
        evaluate(image, ON_DOME, T, rho_l, 0.0, record)
        liquid = read(record)
        if pair == codes.P_U:
            entropy = (b - liquid.u) / (T - p / dp_dT)
        else:
            entropy = (b - liquid.h) / T if pair == codes.P_H else b - liquid.s
        quality = entropy / (dp_dT * (rho_l - rho_v) / (rho_l * rho_v))
        if 0.0 < quality < 1.0:
            return on_dome(image, T, quality, 0, limits, record)
        side = LIQUID if quality <= 0.0 else VAPOR
        guess_T, guess_rho = T, rho_l if side == LIQUID else rho_v
    record[field.T], record[field.RHO] = guess_T, guess_rho
    status = across_isochores(image, pair, p, b, 0.0, limits, record)
    if side and status <= EXACT and record[field.PHASE] == TWO_PHASE:  # by rounding alone
        return on_dome(image, record[field.T], 0.0, side, limits, record)
    return status


@inline
def is_boiling(image: Pointer, p: float, rho: float, record: Pointer) -> bool:
    """Whether (rho, p) is a two-phase state; if so it is in the record. The saturation curve decides, since
    a cold liquid's p is too coarse to."""
    guess = record[field.T]
    T = saturation_temperature(image, p, record)
    if image[layout.TC] > T:
        rho_l, rho_v = dome_edges(image, T)
        if rho_v < rho < rho_l:
            return evaluate(image, STABLE, T, rho, 0.0, record)
    record[field.T] = guess
    return False


@inline
def from_enthalpy_entropy(image: Pointer, h: float, s: float, limits: Limits, record: Pointer) -> int:
    """An isentrope's h is all but flat where it enters the cold dome, so the slightest step between the
    liquid and the dome makes a false root on its edge. Look behind any root that is found there."""
    status = across_isochores(image, codes.H_S, h, s, 0.0, limits, record)
    if status > EXACT or record[field.PHASE] != LIQUID:
        return status
    T, rho = record[field.T], record[field.RHO]
    behind = rho * (1.0 - 10.0 * _AT_EDGE)
    if rho > dome_edges(image, T)[0] * (1.0 + _AT_EDGE) or behind < limits.rho_min:
        return status
    inner = across_isochores(
        image, codes.H_S, h, s, 0.0, Limits(limits.T_min, limits.T_max, limits.rho_min, behind), record
    )
    if inner > EXACT or record[field.RHO] == behind:
        evaluate(image, STABLE, T, rho, 0.0, record)
    return int(record[field.STATUS])
