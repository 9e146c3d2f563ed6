"""Bracketed searches on an equilibrium surface: exact or tabulated, pure or mixed.

An inner search finds T along an isochore, where u, h and s rise with T. An outer search finds rho, and
its residual crosses zero only upward, with slope w**2. Where the inner search stops at the edge of the
range, the outer one follows that isotherm, on which the residual cannot fall either. So a root is unique,
and one that needs a temperature beyond the edge is known to be out of range.
"""

import math

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    EXACT,
    NOT_CONVERGED,
    OUT_OF_RANGE,
)
from lookup.kernels.machine.compiler import call, inline, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics import bracket
from lookup.kernels.pairs import inputs_of
from lookup.kernels.physics.equilibrium import STABLE
from lookup.kernels.physics.limits import Limits, isochore_ends
from lookup.kernels.physics.thermo import basic_of, variable
from lookup.kernels.record import Basic, load_jet

T_TOLERANCE = 6e-16
_RHO_TOLERANCE = 1e-14


@inline
def evaluate(image: Pointer, request: int, T: float, rho: float, x: float, record: Pointer) -> bool:
    return 0 <= call(image[layout.SURFACE], image, request, T, rho, x, record) <= EXACT


@kernel
def read(record: Pointer) -> Basic:
    return basic_of(record[field.T], record[field.RHO], load_jet(record, field.P, 1), record[field.QUALITY])


@kernel
def along_isochore(
    image: Pointer, name: int, target: float, rho: float, x: float, limits: Limits, record: Pointer
) -> float:
    """Search T, from the record's own, for a value of p, u, h or s.

    Returns 0, or by how many kelvin the root is missed, or NaN.
    """
    low, high = isochore_ends(image, rho, limits)
    search = bracket.start(record[field.T], low, high)
    for _ in range(bracket.MAX_STEPS):
        T = search.value
        if not evaluate(image, STABLE, T, rho, x, record):
            break
        state = read(record)
        found = variable(name, state)
        residual, slope = found.value - target, found.T
        # Below its density maximum water has two roots. Calling the cold branch "too low" takes the warm one.
        search = bracket.proceed(search, residual if slope > 0.0 else -1.0, slope, T_TOLERANCE)
        if search.outcome != bracket.SEARCHING:
            rootless = name == field.P and abs(residual) > 1e-6 * (state.p + rho * state.dp_drho)
            return -residual / abs(slope) if rootless or search.outcome == bracket.AT_BOUND else 0.0
    return math.nan


@kernel
def across_isochores(
    image: Pointer, pair: int, a: float, b: float, x: float, limits: Limits, record: Pointer
) -> int:
    """Search rho, and T with it unless the pair gives it, from the record's own. Returns the status."""
    slack, (_first, second) = image[layout.EDGE_SLACK], inputs_of(pair)
    search = bracket.start(record[field.RHO], limits.rho_min, limits.rho_max)
    for _ in range(bracket.MAX_STEPS):
        rho, miss = search.value, 0.0
        if pair == codes.P_T:
            miss = 0.0 if evaluate(image, STABLE, b, rho, x, record) else math.nan
        else:
            name, target = (field.U, b - a / rho) if pair == codes.P_H else (second, b)
            miss = along_isochore(image, name, target, rho, x, limits, record)
        if math.isnan(miss):
            break
        state = read(record)
        T, h, s, cv, dp_drho, dp_dT = state.T, state.h, state.s, state.cv, state.dp_drho, state.dp_dT
        residual = rho * (h - a - T * (s - b)) if pair == codes.H_S else record[field.P] - a
        rounding = 2e-15 * rho * (abs(h) + T * abs(s)) if pair == codes.H_S else 0.0
        slope = dp_drho
        # Along a cut hot corner the residual may fall, but the root can only be at a lower density.
        _low, high = isochore_ends(image, rho, limits)
        cornered = limits.T_max > high and high * (1.0 - slack) <= T and pair != codes.P_T
        if miss == 0.0 and pair != codes.P_T:
            slope += T * (dp_dT / rho) ** 2 / cv
            slope -= state.p * dp_dT / (rho * rho * cv) if pair == codes.P_U else 0.0
        elif miss != 0.0 and abs(residual) <= rounding + 1e-3 * slack * T * dp_dT:
            # On the range's edge isotherms the residual is flat across the dome: the lever rule decides.
            residual, slope = miss * cv / T, dp_dT / (rho * rho)
        search = bracket.proceed(
            search, abs(residual) if cornered and miss else residual, slope, _RHO_TOLERANCE
        )
        if search.outcome != bracket.SEARCHING:
            beyond = (search.outcome == bracket.AT_BOUND or cornered) and abs(
                residual
            ) > 10.0 * slack * rho * slope
            return OUT_OF_RANGE if beyond or abs(miss) > slack * T else int(record[field.STATUS])
    return NOT_CONVERGED
