"""A binary's exact equilibrium surface: search the zeta at which x has its given value.

At given T and density, x rises with zeta through one phase and two alike, so the root is unique.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.binary.coexistence import NO_EDGES, Edges, dome_edges, exact_two_phase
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
from lookup.kernels.machine.compiler import Routine, kernel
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
    edges: Edges,
    status: int,
    record: Pointer,
) -> int:
    """Fill a record from E. `edges` are the dome's for a two-phase state, and NO_EDGES for one phase."""
    parameters = section(image, layout.PARAMETERS)
    n = rho / molar_mass(parameters, x)
    record[field.X], record[field.ZETA] = x, zeta
    record[field.X_LIQUID] = record[field.X_VAPOR] = math.nan
    if math.isnan(edges.liquid):
        Tc, rho_c = critical_scales(image, x)
        quality, phase = math.nan, one_phase_label(T, rho, Tc, rho_c)
    else:
        quality, phase = split(parameters, E, n, x, zeta, edges, record), TWO_PHASE
    return finish(
        record, T, rho, constant_composition_jet(parameters, E, T, n, x, zeta), quality, phase, status
    )


@Routine
def surface(image: Pointer, request: int, T: float, rho: float, x: float, record: Pointer) -> int:
    parameters = section(image, layout.PARAMETERS)
    n = rho / molar_mass(parameters, x)
    search = bracket.start(x, 0.0, 1.0)
    for _ in range(bracket.MAX_STEPS):
        zeta = search.value
        tau, delta = reduced_variables(parameters, T, n, zeta)
        edges = Edges(0.0, 0.0) if request == METASTABLE else dome_edges(image, tau, zeta)
        if edges.vapor < delta < edges.liquid or (request == ON_DOME and tau < 0.0):
            if tau <= -image[layout.CURVE_SPAN]:
                break
            dA = exact_two_phase(parameters, tau, delta, zeta, edges)
        else:
            dA, edges = critical_part(parameters, tau, delta, zeta), NO_EDGES
        E = effective_energy(parameters, T, n, zeta, dA)
        found, slope = composition(E, n, zeta)
        if math.isnan(found):
            break
        search = bracket.proceed(search, found - x, slope, ZETA_TOLERANCE)
        if search.outcome != bracket.SEARCHING:
            return write_state(image, E, T, rho, x, zeta, edges, EXACT, record)
    return fail(record, NOT_CONVERGED)
