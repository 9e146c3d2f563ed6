"""Bubble points, dew points and states of given quality, right up to the critical line.

At constant x and quality the phase envelope is followed by its order parameter s = |tau|**beta, in which
T and p are smooth and the two phases cannot merge. Either may first rise from its critical value before it
falls. A value in that retrograde stretch is met twice: the root further from the critical point is the
ordinary one.
"""

import math
from typing import NamedTuple

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.binary.coexistence import BETA, NO_EDGES, dome_edges
from lookup.kernels.binary.critical import critical_part
from lookup.kernels.binary.parameters import line
from lookup.kernels.binary.potential import composition, effective_energy, pressure
from lookup.kernels.binary.surface import ZETA_TOLERANCE, write_state
from lookup.kernels.binary.taylor import Taylor
from lookup.kernels.codes import EXACT, LIQUID, OUT_OF_RANGE, RETROGRADE, VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics import bracket
from lookup.kernels.pairs import choice_of, pair_of
from lookup.kernels.physics.equilibrium import ON_DOME
from lookup.kernels.physics.limits import LINE_T, LINE_VOLUME, critical_scales, molar_mass, range_at

_CLOSEST = 1e-14  # in s: the two densities still differ
_AT_CRITICAL = 1e-14  # a T or p this close to the critical one is the critical point, which is no split
_S_TOLERANCE = 1e-13
_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))
_PEAK_STEPS = 50


class _Point(NamedTuple):
    """A point of the envelope."""

    T: float
    p: float
    rho: float
    zeta: float


@kernel
def _phase(image: Pointer, s: float, zeta: float, side: int) -> tuple[float, float, float, Taylor]:
    """(T, molar density, x, E) of one of the coexisting phases."""
    parameters, tau = section(image, layout.PARAMETERS), -(s ** (1.0 / BETA))
    delta = dome_edges(image, tau, zeta)[side - LIQUID]
    T, n = (
        line(parameters, LINE_T, zeta).value / (1.0 - tau),
        (1.0 + delta) / line(parameters, LINE_VOLUME, zeta).value,
    )
    E = effective_energy(parameters, T, n, zeta, critical_part(parameters, tau, delta, zeta))
    x, _ = composition(E, n, zeta)
    return T, n, x, E


@kernel
def _point(image: Pointer, s: float, x: float, quality: float) -> _Point:
    """The envelope at s, by the secant method in zeta."""
    parameters = section(image, layout.PARAMETERS)
    search, slope, last_zeta, last_miss = bracket.start(x, 0.0, 1.0), 1.0, math.nan, math.nan
    for _ in range(bracket.MAX_STEPS):
        zeta, moles, second, volume, T, p = search.value, 0.0, 0.0, 0.0, math.nan, math.nan
        for side in range(LIQUID, VAPOR + 1):
            mass = quality if side == VAPOR else 1.0 - quality
            if mass > 0.0:
                T, n, own, E = _phase(image, s, zeta, side)
                amount, p = mass / molar_mass(parameters, own), pressure(E, T, n)
                moles, second, volume = moles + amount, second + amount * own, volume + amount / n
        miss = second / moles - x
        if math.isnan(miss):
            break
        if abs(zeta - last_zeta) > 1e-9 * zeta:
            slope = (miss - last_miss) / (zeta - last_zeta)
        search, last_zeta, last_miss = bracket.proceed(search, miss, slope, ZETA_TOLERANCE), zeta, miss
        if search.outcome != bracket.SEARCHING:
            return _Point(T, p, 1.0 / volume, zeta)
    return _Point(math.nan, math.nan, math.nan, math.nan)


@kernel
def _above(image: Pointer, which: int, target: float, x: float, quality: float, high: float) -> float:
    """An s at which T (which = 0) or p (1) exceeds the target, by golden section; NaN if none."""
    low, middle = _CLOSEST, 0.25 * high
    best = _point(image, middle, x, quality)[which]
    for _ in range(_PEAK_STEPS):
        if best > target:
            return middle
        trial = middle + _GOLDEN * (high - middle if high - middle > middle - low else low - middle)
        value = _point(image, trial, x, quality)[which]
        if value > best:
            trial, middle, best = middle, trial, value
        low, high = (trial, high) if trial < middle else (low, trial)
    return math.nan


@kernel
def _order_parameter(
    image: Pointer, which: int, target: float, x: float, quality: float, retrograde: bool
) -> float:
    """The s at which T or p meets the target; NaN if there is none."""
    low, high, sign = _CLOSEST, (image[layout.CURVE_SPAN] * (1.0 - 1e-12)) ** BETA, -1.0
    start, rounding = _point(image, low, x, quality)[which], _AT_CRITICAL * target
    if retrograde and target <= start + rounding:
        return math.nan
    if target >= start - rounding:
        low = _above(image, which, target + 2.0 * rounding, x, quality, high)
        if retrograde:
            low, high, sign = _CLOSEST, low, 1.0
    if not low < high:
        return math.nan
    search = bracket.start(0.5 * (low + high), low, high)
    last_s, last_value = low, _point(image, low, x, quality)[which]
    for _ in range(bracket.MAX_STEPS):
        s = search.value
        value = _point(image, s, x, quality)[which]
        if abs(value - target) <= 2e-15 * target:
            return s
        search = bracket.proceed(
            search, sign * (value - target), sign * (value - last_value) / (s - last_s), _S_TOLERANCE
        )
        last_s, last_value = s, value
        if search.outcome != bracket.SEARCHING:
            return s if abs(value - target) <= 1e-12 * target else math.nan
    return math.nan


@Routine
def envelope(image: Pointer, request: int, a: float, b: float, x: float, record: Pointer) -> int:
    """T or p with a quality, or a saturated phase. Only T is held to the range, not a phase's density."""
    pair, choice = pair_of(request), choice_of(request)
    which = int(pair == codes.P_QUALITY or pair == codes.P_SATURATED)
    if not image[layout.CURVE_SPAN] > 0.0:
        return OUT_OF_RANGE
    s = quality = math.nan
    for side in range(LIQUID, VAPOR + 1):
        if math.isnan(s) and (choice == RETROGRADE or side == max(choice, LIQUID)):
            quality = b if pair < codes.T_SATURATED else float(side - LIQUID)
            s = _order_parameter(image, which, a, x, quality, choice == RETROGRADE)
    if math.isnan(s):
        return OUT_OF_RANGE
    T, _, rho, zeta = _point(image, s, x, quality)
    T = T if which else a
    Tc, rho_c = critical_scales(image, x)
    limits = range_at(image, Tc, rho_c)
    if not limits.T_min * (1.0 - image[layout.EDGE_SLACK] * which) <= T <= limits.T_max:
        return OUT_OF_RANGE
    if pair < codes.T_SATURATED:
        status = call(image[layout.EXACT_SURFACE], image, ON_DOME, T, rho, x, record)
        record[field.QUALITY] = quality
        return status
    side = int(b)
    _, n, own, E = _phase(image, s, zeta, side)
    own = x if quality == float(side - LIQUID) else own
    rho = n * molar_mass(section(image, layout.PARAMETERS), own)
    write_state(image, E, T, rho, own, zeta, NO_EDGES, EXACT, record)
    record[field.PHASE] = side
    return EXACT
