"""A binary's exact equilibrium surface: search the zeta at which x has its given value.

At given T and density, x rises with zeta through one phase and two alike, so the root is unique.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.binary.coexistence import dome_edges, exact_two_phase
from lookup.kernels.binary.critical import critical_part
from lookup.kernels.binary.potential import (
    composition,
    constant_composition_jet,
    effective_energy,
    reduced_variables,
    split,
)
from lookup.kernels.binary.taylor import Taylor
from lookup.kernels.codes import EXACT, NOT_CONVERGED, TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import kernel, unit
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics import bracket
from lookup.kernels.physics.equilibrium import METASTABLE, ON_DOME, one_phase_label
from lookup.kernels.physics.limits import critical_scales, molar_mass
from lookup.kernels.record import fail, finish

ZETA_TOLERANCE = 2e-15


@kernel
def write_state(
    image: Pointer,
    E: Taylor,
    T: float,
    rho: float,
    x: float,
    zeta: float,
    edges: tuple[float, float],
    status: int,
    record: Pointer,
) -> int:
    """Fill a record from E. `edges` are the dome's for a two-phase state, and NaN for one phase."""
    parameters = section(image, layout.PARAMETERS)
    n = rho / molar_mass(parameters, x)
    record[field.X], record[field.ZETA] = x, zeta
    record[field.X_LIQUID] = record[field.X_VAPOR] = math.nan
    if math.isnan(edges[0]):
        Tc, rho_c = critical_scales(image, x)
        quality, phase = math.nan, one_phase_label(T, rho, Tc, rho_c)
    else:
        quality, phase = split(parameters, E, n, x, zeta, edges, record), TWO_PHASE
    return finish(
        record, T, rho, constant_composition_jet(parameters, E, T, n, x, zeta), quality, phase, status
    )


@unit(layout.BINARY_EXACT_SLOT)
def surface(image: Pointer, kind: int, T: float, rho: float, x: float, record: Pointer) -> int:
    parameters = section(image, layout.PARAMETERS)
    n = rho / molar_mass(parameters, x)
    search = bracket.start(x, 0.0, 1.0)
    for _ in range(bracket.MAX_STEPS):
        zeta = search[0]
        tau, delta = reduced_variables(parameters, T, n, zeta)
        edges = (0.0, 0.0) if kind == METASTABLE else dome_edges(image, tau, zeta)
        if edges[1] < delta < edges[0] or (kind == ON_DOME and tau < 0.0):
            if tau <= -image[layout.CURVE_SPAN]:
                break
            dA = exact_two_phase(parameters, tau, delta, zeta, edges)
        else:
            dA, edges = critical_part(parameters, tau, delta, zeta), (math.nan, math.nan)
        E = effective_energy(parameters, T, n, zeta, dA)
        found, slope = composition(E, n, zeta)
        if math.isnan(found):
            break
        search = bracket.proceed(search, found - x, slope, ZETA_TOLERANCE)
        if search[6] != bracket.SEARCHING:
            return write_state(image, E, T, rho, x, zeta, edges, EXACT, record)
    return fail(record, NOT_CONVERGED)
