"""Second derivatives, those of cv, cp, w and quality, and those along the saturation curve.

They need the potential's third derivatives. These come from differences of fourth order in the exact
model's own first and second derivatives, so that any family has them, and a table gives the same.
The *surroundings* of a state are the slopes of its saturation curve, then for T and for rho the weight and
the `Basic` of five neighbours.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, TWO_PHASE
from lookup.kernels.machine.compiler import Routine, call, entry, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, doubles_at, scratch
from lookup.kernels.machine.tuples import load, store
from lookup.kernels.physics.derivatives import (
    OUTER,
    SIGMA,
    derivative,
    is_higher,
    is_state_variable,
    jacobian,
    unpack,
)
from lookup.kernels.physics.dome import ON_EDGE, dome_edges, line_of_quality
from lookup.kernels.physics.equilibrium import METASTABLE, ON_DOME
from lookup.kernels.physics.limits import critical_scales, range_at
from lookup.kernels.physics.thermo import Variable, basic_of, slopes, variable
from lookup.kernels.record import RESULT, SOLVED, STRIDE, Basic, load_basic, load_jet

_POINTS, _NEIGHBOUR = 5, 1 + len(Basic._fields)
_P_SLOPE, _RHO_SLOPE, _NEIGHBOURS = range(3)
SURROUNDINGS = _NEIGHBOURS + 2 * _POINTS * _NEIGHBOUR

_CENTRED = (1.0 / 12.0, -8.0 / 12.0, 0.0, 8.0 / 12.0, -1.0 / 12.0)
_FORWARD = (-25.0 / 12.0, 4.0, -3.0, 4.0 / 3.0, -0.25)
_STEP = 3e-4  # of the distance over which properties change
_DILUTE, _DILUTE_STEP = 1e-3, 1e-2  # in a thin gas, density has so little effect that it needs longer steps


@inline
def _exact_step(step: float, value: float) -> float:
    """A power of two, so that adding it to the value rounds nothing."""
    return 2.0 ** math.floor(math.log2(max(step, 1e-15 * value)))


@inline
def _saturation_slopes(image: Pointer, T: float, rho: float, quality: float) -> tuple[float, float]:
    """dp/dT and drho/dT at constant quality; NaN for one phase that is not saturated."""
    if image[layout.IS_MIXTURE] or not image[layout.TC] > T:
        return math.nan, math.nan
    if math.isnan(quality):
        rho_l, rho_v = dome_edges(image, T)
        if min(abs(rho / rho_l - 1.0), abs(rho / rho_v - 1.0)) > ON_EDGE:
            return math.nan, math.nan
        quality = 0.0 if rho > image[layout.RHO_C] else 1.0
    _, rho_slope, _ = line_of_quality(image, T, quality)
    thinnest, _, jet = line_of_quality(image, T, 1.0)  # where dp/dT keeps its digits
    return slopes(T, thinnest, 1.0 / thinnest, jet).dp_dT, rho_slope


@kernel
def _survey(image: Pointer, T: float, rho: float, quality: float, x: float, around: Pointer) -> None:
    """Write the surroundings of a state. Its quality is NaN in one phase."""
    boiling, record = not math.isnan(quality), scratch(SOLVED)
    Tc, rho_c = critical_scales(image, x)
    distance = abs(T / Tc - 1.0)
    if image[layout.IS_MIXTURE] or not boiling:
        distance += abs((rho / rho_c - 1.0) / 1.7) ** 3
    dT = _exact_step(_STEP * min(distance, 1.0) * T, T)
    drho = _DILUTE_STEP if rho < _DILUTE * rho_c else _STEP * min(distance, 1.0) ** (1.0 / 3.0)
    drho = _exact_step(drho * rho, rho)
    around[_P_SLOPE], around[_RHO_SLOPE] = _saturation_slopes(image, T, rho, quality)
    at_edge = T - 2.0 * dT < range_at(image, Tc, rho_c).T_min  # the saturation curve ends there
    for k in range(2 * _POINTS):
        n, along_T = k % _POINTS, k < _POINTS
        weight, offset = (_FORWARD[n], n) if along_T and at_edge else (_CENTRED[n], n - _POINTS // 2)
        own_T, own_rho = (T + offset * dT, rho) if along_T else (T, rho + offset * drho)
        call(
            image[layout.EXACT_SURFACE], image, ON_DOME if boiling else METASTABLE, own_T, own_rho, x, record
        )
        neighbour = advance(around, _NEIGHBOURS + k * _NEIGHBOUR)
        neighbour[0] = weight / (dT if along_T else drho)
        found = basic_of(own_T, own_rho, load_jet(record, field.P, 1), record[field.QUALITY])
        store(found, advance(neighbour, 1), 1)


@kernel
def _gradient(code: int, here: Basic, around: Pointer) -> Variable:
    """Of a state variable, of cv, cp, w or the quality, or of a first derivative."""
    if is_state_variable(code):
        return variable(code, here)
    of, wrt, constant = unpack(code)
    by_T = by_rho = first = 0.0
    for k in range(2 * _POINTS):
        neighbour = advance(around, _NEIGHBOURS + k * _NEIGHBOUR)
        state = load(Basic, advance(neighbour, 1), 1)
        if code >= field.DERIVATIVE:
            value = derivative(state, of, wrt, constant)
        elif code == field.CV or code == field.CP:
            value = state.cv if code == field.CV else state.cp
        else:
            value = state.w if code == field.W else state.quality
        first = value if k % _POINTS == 0 else first  # so that a constant's gradient is exactly 0
        change = neighbour[0] * (value - first)
        by_T, by_rho = (by_T + change, by_rho) if k < _POINTS else (by_T, by_rho + change)
    return Variable(math.nan, by_T, by_rho)


@kernel
def _along_saturation(code: int, here: Basic, around: Pointer) -> float:
    if code == field.P:  # a cold liquid's own derivatives would all but cancel
        return around[_P_SLOPE]
    f = _gradient(code, here, around)
    return f.T + f.rho * around[_RHO_SLOPE]


@kernel
def _higher(code: int, here: Basic, around: Pointer) -> float:
    of, wrt, constant = unpack(code)
    if code == field.FUNDAMENTAL_DERIVATIVE:
        of, wrt, constant = field.W, field.RHO, field.S
    elif code >= OUTER:
        of, (_, wrt, constant) = code % OUTER, unpack(code // OUTER)
    if constant == SIGMA:
        return _along_saturation(of, here, around) / _along_saturation(wrt, here, around)
    held = _gradient(constant, here, around)
    slope = jacobian(_gradient(of, here, around), held) / jacobian(_gradient(wrt, here, around), held)
    return 1.0 + here.rho / here.w * slope if code == field.FUNDAMENTAL_DERIVATIVE else slope


@Routine
def higher_derived(image: Pointer, code: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Write one of these properties to the row RESULT."""
    around = scratch(SURROUNDINGS)
    for i in range(int(size)):
        here, block[RESULT * STRIDE + i] = load_basic(block, i), math.nan
        if block[field.STATUS * STRIDE + i] <= EXACT:
            quality = here.quality if block[field.PHASE * STRIDE + i] == TWO_PHASE else math.nan
            _survey(image, here.T, here.rho, quality, block[field.X * STRIDE + i], around)
            block[RESULT * STRIDE + i] = _higher(code, here, around)
    return 0


@entry
def survey(image: int, here: Basic, x: float, out: int) -> None:
    """Write the SURROUNDINGS of a solved state, which is all that `from_surroundings` needs of its fluid."""
    _survey(layout.image_at(image), here.T, here.rho, here.quality, x, doubles_at(out, SURROUNDINGS))


@entry
def from_surroundings(code: int, here: Basic, around: int) -> float:
    """Any derivative, first or higher."""
    of, wrt, constant = unpack(code)
    if is_higher(code):
        return _higher(code, here, doubles_at(around, SURROUNDINGS))
    return derivative(here, of, wrt, constant)
