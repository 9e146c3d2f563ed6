"""The fast path of a pure table in the dome and on its edge, from the saturation curve alone.

Every property is linear in the volume there, so T is the only unknown to iterate on. From a pressure it
starts at the BOILING section: BOILING_TERMS coefficients of Tc/T in powers of ln(p/pc), lowest first.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import INTERPOLATED, LIQUID, TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import NOT_LOADED, Routine, call, inline
from lookup.kernels.machine.memory import Pointer, advance, as_integers, bits, from_bits, scratch
from lookup.kernels.machine.tuples import load_numbers
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.elementary import log
from lookup.kernels.numerics.polynomials import Curved, series
from lookup.kernels.pairs import inputs_of, pair_of
from lookup.kernels.physics.dome import (
    ON_EDGE,
    Dome,
    curve_key,
    density_of_quality,
    segment_curves,
    segment_of,
)
from lookup.kernels.physics.limits import exact_zone, in_zone, inside, range_at
from lookup.kernels.physics.thermo import basic_of, lever, two_phase_jet, variable
from lookup.kernels.record import BLOCK, DEFERRED, FIRST_INPUT, SECOND_INPUT, STRIDE, store_jet
from lookup.kernels.tables.interpolation import SATURATED

BOILING_TERMS = 12
_MAX_STEPS = 8
_T_TOLERANCE, _T_ROUNDING = 2e-12, 4e-15  # of the distance from Tc, and of T
_LAST_BIT = 2.4e-16  # from p, T must be right to its last bit: (p, T) is then known to be saturated
_RHO_L, _RHO_V, _P, _P_T, _P_TT, _G, _G_T, _G_TT, _STEP = range(0, 9 * STRIDE, STRIDE)  # rows of a scratch
_SCRATCH = 9 * STRIDE


@inline
def _dome(rows: Pointer, i: int) -> Dome:
    p = Curved(rows[_P + i], rows[_P_T + i], rows[_P_TT + i])
    return Dome(rows[_RHO_L + i], rows[_RHO_V + i], p, Curved(rows[_G + i], rows[_G_T + i], rows[_G_TT + i]))


@inline
def _read_curve(image: Pointer, count: int, waiting: Pointer, block: Pointer, rows: Pointer) -> None:
    """Fill `rows` for the states that are `waiting`. Two short loops overlap better than one long one."""
    Tc, span, curve = image[layout.TC], image[layout.CURVE_SPAN], section(image, layout.CURVE)
    starts = as_integers(scratch(BLOCK))
    for k in range(count):
        starts[k] = segment_of(image, curve_key(Tc, span, block[field.T * STRIDE + waiting[k]]))
    for k in range(count):
        i = waiting[k]
        liquid, vapor, p, g = segment_curves(advance(curve, starts[k]), block[field.T * STRIDE + i] - Tc)
        rows[_RHO_L + i], rows[_RHO_V + i] = liquid.value, vapor.value
        rows[_P + i], rows[_P_T + i], rows[_P_TT + i] = p
        rows[_G + i], rows[_G_T + i], rows[_G_TT + i] = g


@inline
def _volume(name: int, value: float, T: float, dome: Dome) -> float:
    """The volume at which u, h or s has a value. From s = v p' - g' and h = g + T s."""
    above = value + dome.g.slope if name == field.S else value - dome.g.value + T * dome.g.slope
    below = dome.p.slope if name == field.S else T * dome.p.slope - (dome.p.value if name == field.U else 0.0)
    return above / below


@inline
def _steps(first: int, second: int, Tc: float, count: int, block: Pointer, rows: Pointer) -> None:
    """The next step in T of every state; 0 once it is negligible."""
    prefer_wide_vectors()
    if first == field.P or second == field.P:  # Halley's method on ln p, exact where that is linear in 1/T
        given = FIRST_INPUT if first == field.P else SECOND_INPUT
        for i in range(count):
            p = _dome(rows, i).p
            miss = log(block[given * STRIDE + i] / p.value)
            square = p.slope * p.slope
            step = miss * p.value * p.slope / (square + 0.5 * miss * (p.curvature * p.value - square))
            rows[_STEP + i] = 0.0 if abs(step) <= _LAST_BIT * block[field.T * STRIDE + i] else step
        return
    for i in range(count):
        T, dome = block[field.T * STRIDE + i], _dome(rows, i)
        a, b = block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i]
        if first == field.RHO:
            found = variable(second, basic_of(T, a, two_phase_jet(a, dome.p, dome.g), 0.0))
            step, tolerance = (b - found.value) / found.T, _T_TOLERANCE * (Tc - T) + _T_ROUNDING * T
        else:  # g = h - T s. Near a cold liquid the slope vanishes, and the last bits of T decide rho
            step, tolerance = (a - T * b - dome.g.value) / (dome.g.slope + b), _T_ROUNDING * T
        rows[_STEP + i] = 0.0 if abs(step) <= tolerance else step


@inline
def _find_temperatures(
    image: Pointer, first: int, second: int, count: int, block: Pointer, rows: Pointer
) -> None:
    """Iterate on the row T, and leave the curve at each in `rows`. Where that fails, the step is not 0."""
    prefer_wide_vectors()
    Tc, Pc, low = image[layout.TC], image[layout.PC], image[layout.T_MIN]
    high, waiting = min(image[layout.T_MAX], from_bits(bits(Tc) - 1)), as_integers(scratch(BLOCK))
    given = FIRST_INPUT if first == field.P else SECOND_INPUT
    boiling = load_numbers(section(image, layout.BOILING), BOILING_TERMS)
    for i in range(count if first == field.P or second == field.P else 0):
        block[field.T * STRIDE + i] = Tc / series(boiling, log(block[given * STRIDE + i] * (1.0 / Pc)))
    for i in range(count):
        T = block[(FIRST_INPUT if first == field.T else field.T) * STRIDE + i]
        held = (T if high > T else high) if low < T else low
        block[field.T * STRIDE + i], rows[_STEP + i], waiting[i] = held, T - held, i
    left = count
    for _ in range(_MAX_STEPS):
        _read_curve(image, left, waiting, block, rows)
        if first == field.T:
            return
        _steps(first, second, Tc, count, block, rows)
        listed, left = left, 0
        for k in range(listed):
            i = waiting[k]
            T = block[field.T * STRIDE + i]
            following = T + rows[_STEP + i]
            following = (following if high > following else high) if low < following else low
            block[field.T * STRIDE + i], waiting[left] = following, i
            left += following != T
        if not left:
            return


@inline
def _two_phase_states(
    image: Pointer, first: int, second: int, count: int, block: Pointer, rows: Pointer
) -> int:
    prefer_wide_vectors()
    limits, zone, deferred = range_at(image, 1.0, 1.0), exact_zone(image), 0
    for i in range(count):
        T, dome, b = block[field.T * STRIDE + i], _dome(rows, i), block[SECOND_INPUT * STRIDE + i]
        if second == field.QUALITY:
            rho, quality, within = density_of_quality(dome.rho_l, dome.rho_v, b), b, (b >= 0.0) & (b <= 1.0)
        else:
            rho = block[FIRST_INPUT * STRIDE + i] if first == field.RHO else 1.0 / _volume(second, b, T, dome)
            quality = lever(rho, dome.rho_l, dome.rho_v)
            within = (dome.rho_v * (1.0 + ON_EDGE) < rho) & (rho < dome.rho_l * (1.0 - ON_EDGE))
        solved = within & (rows[_STEP + i] == 0.0) & inside(limits, T, rho) & ~in_zone(zone, T, rho)
        store_jet(block, field.P * STRIDE + i, STRIDE, two_phase_jet(rho, dome.p, dome.g))
        block[field.RHO * STRIDE + i], block[field.QUALITY * STRIDE + i] = rho, quality
        block[field.PHASE * STRIDE + i] = TWO_PHASE
        block[field.STATUS * STRIDE + i] = INTERPOLATED if solved else DEFERRED
        deferred += not solved
    return deferred


@inline
def _saturated_phases(image: Pointer, count: int, block: Pointer, rows: Pointer) -> int:
    zone = exact_zone(image)
    for i in range(count):
        rho = rows[_RHO_L + i] if block[SECOND_INPUT * STRIDE + i] == LIQUID else rows[_RHO_V + i]
        solved = (rows[_STEP + i] == 0.0) & ~in_zone(zone, block[field.T * STRIDE + i], zone.rho_c)
        block[field.RHO * STRIDE + i] = rho if solved else math.nan
    deferred = call(image[layout.LOOKUP_BLOCK], image, SATURATED, count, 0.0, 0.0, block)
    for i in range(count):
        block[field.P * STRIDE + i] = rows[_P + i]
    return deferred


@Routine
def boil_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Solve states as two-phase, from the guesses in the row T. Returns how many are DEFERRED."""
    (first, second), count, rows = inputs_of(pair_of(request)), int(size), scratch(_SCRATCH)
    if not image[layout.BOILING]:
        return NOT_LOADED
    _find_temperatures(image, first, second, count, block, rows)
    if second == field.PHASE:
        deferred = _saturated_phases(image, count, block, rows)
    else:
        deferred = _two_phase_states(image, first, second, count, block, rows)
    for i in range(count if first == field.P else 0):
        block[field.P * STRIDE + i] = block[FIRST_INPUT * STRIDE + i]
    return deferred
