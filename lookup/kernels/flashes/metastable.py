"""A pure fluid's superheated liquid and subcooled vapour, solved on the exact model.

Newton's method walks in from the saturated phase. Its steps are too short to cross the unstable states
behind the spinodal, beyond which reference equations have stable-looking states that mean nothing.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, LIQUID, OUT_OF_RANGE
from lookup.kernels.flashes.searches import read
from lookup.kernels.machine.compiler import Routine, call, inline, kernel
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.pairs import imposed_of, inputs_of, pair_of
from lookup.kernels.physics.dome import dome_edges
from lookup.kernels.physics.equilibrium import METASTABLE
from lookup.kernels.physics.limits import in_corner, inside, range_at
from lookup.kernels.physics.thermo import newton_step, variable
from lookup.kernels.record import SOLVED

_MAX_STEPS, _MAX_REFUSALS = 200, 5
_LAST_STEP = 1e-9  # Newton's method squares it
_RHO_STRIDE = 0.04  # of the dome's width, and never more than a doubling
_T_STRIDE, _APPROACH = 0.03, 0.3  # of T, and of the distance from Tc
_OTHER_STARTS = (0.6, 0.95)  # of the way from the lowest temperature to Tc


@kernel
def _is_stable(image: Pointer, side: int, T: float, rho: float, record: Pointer) -> bool:
    solved = call(image[layout.EXACT_SURFACE], image, METASTABLE, T, rho, 0.0, record) == EXACT
    return solved and record[field.PHASE] == side and record[field.F_TT] < 0.0 < record[field.F_RR]


@inline
def _stride(image: Pointer, T: float, rho: float, dT: float, drho: float) -> float:
    """The part of a step that may be taken."""
    rho_l, rho_v = dome_edges(image, T)
    in_rho = min(_RHO_STRIDE * (rho_l - rho_v), rho if drho > 0.0 else 0.5 * rho)
    in_T = min(_T_STRIDE * T, _APPROACH * (image[layout.TC] - T))
    return min(in_rho / abs(drho), in_T / abs(dT))


@kernel
def spinodal(image: Pointer, side: int, T: float) -> float:
    """The last stable density on an isotherm below Tc, going from the saturated phase into the dome."""
    rho_l, rho_v = dome_edges(image, T)
    rho, width, trust, record = rho_l if side == LIQUID else rho_v, rho_l - rho_v, 1.0, scratch(SOLVED)
    while trust > _LAST_STEP:
        further = rho + trust * (-_RHO_STRIDE * width if side == LIQUID else min(_RHO_STRIDE * width, rho))
        stable = further != rho and _is_stable(image, side, T, further, record)
        rho, trust = further if stable else rho, trust if stable and trust == 1.0 else 0.5 * trust
    return rho


@kernel
def _walk(image: Pointer, request: int, a: float, b: float, T: float, record: Pointer) -> bool:
    """Start from the saturated phase at T. If it arrives, the state is in the record."""
    (first, second), side = inputs_of(pair_of(request)), imposed_of(request)
    rho_l, rho_v = dome_edges(image, T)
    rho, trust, refusals = rho_l if side == LIQUID else rho_v, 1.0, 0
    if not _is_stable(image, side, T, rho, record):
        return False
    here = read(record)
    for _ in range(_MAX_STEPS):
        dT, drho = newton_step(variable(first, here), variable(second, here), a, b)
        share = min(trust * _stride(image, here.T, here.rho, dT, drho), 1.0)
        T = min(max(here.T + share * dT, image[layout.T_MIN]), image[layout.T_MAX])
        rho = a if first == field.RHO and share == 1.0 else here.rho + share * drho
        rho = b if second == field.RHO and share == 1.0 else rho
        if math.isfinite(dT + drho) and _is_stable(image, side, T, rho, record):
            if abs(dT) <= _LAST_STEP * T and abs(drho) <= _LAST_STEP * rho:
                return inside(range_at(image, 1.0, 1.0), T, rho) and not in_corner(image, T, rho)
            refusals += abs(T - here.T) + abs(rho / here.rho - 1.0) < _LAST_STEP * abs(dT)  # held at an edge
            here, trust = read(record), min(2.0 * trust, 1.0)
        else:
            trust, refusals = (
                0.25 * min(trust, 1.0 / _stride(image, here.T, here.rho, dT, drho)),
                refusals + 1,
            )
        if refusals == _MAX_REFUSALS:
            break
    return False


@Routine
def metastable(image: Pointer, request: int, a: float, b: float, start: float, record: Pointer) -> int:
    """`start` is a temperature to set out from, or NaN. Past the spinodal the status is OUT_OF_RANGE."""
    first, second = inputs_of(pair_of(request))
    low, high = image[layout.T_MIN], min(image[layout.T_MAX], image[layout.TC])
    isothermal = first == field.T or second == field.T
    T = (a if first == field.T else b) if isothermal else start
    for attempt in range(1 if isothermal else 1 + len(_OTHER_STARTS)):
        if attempt:
            T = low + _OTHER_STARTS[attempt - 1] * (high - low)
        if low <= T <= high and image[layout.TC] > T and _walk(image, request, a, b, T, record):
            return EXACT
    return OUT_OF_RANGE
