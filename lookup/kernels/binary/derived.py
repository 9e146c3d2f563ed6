"""A binary's chemical potentials and validity, for one state of a block.

The VALIDITY section holds the bound on the inverse susceptibility at constant zeta, the offset of the
second component's polyline, then each component's polyline of poor vapour in reduced T and rho.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.binary.critical import critical_part
from lookup.kernels.binary.parameters import R, zero_of_gibbs
from lookup.kernels.binary.potential import reduced_variables
from lookup.kernels.codes import EXACT, TWO_PHASE, VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, inline
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import polyline
from lookup.kernels.physics.limits import MOLAR_MASSES, critical_scales, molar_mass
from lookup.kernels.record import STRIDE

_BOUND, _SECOND_LINE, _FIRST_LINE = range(3)


@inline
def _chemical_potential(parameters: Pointer, component: int, state: Pointer) -> float:
    """J per kg of the component, by (2.5); -inf where it is absent."""
    T, x, zeta = state[field.T * STRIDE], state[field.X * STRIDE], state[field.ZETA * STRIDE]
    first = zero_of_gibbs(parameters, 0, T) + R * T * math.log1p(-zeta)
    second = zero_of_gibbs(parameters, 1, T) + R * T * math.log(zeta)
    others = 1.0 - x if component else x
    gap = 0.0 if others == 0.0 else others * (second - first if component else first - second)
    return (state[field.G * STRIDE] * molar_mass(parameters, x) + gap) / parameters[MOLAR_MASSES + component]


@inline
def _is_valid(image: Pointer, state: Pointer) -> bool:
    if state[field.STATUS * STRIDE] > EXACT or state[field.PHASE * STRIDE] == TWO_PHASE:
        return state[field.PHASE * STRIDE] == TWO_PHASE
    parameters, limits = section(image, layout.PARAMETERS), section(image, layout.VALIDITY)
    T, rho, x, zeta = (
        state[field.T * STRIDE],
        state[field.RHO * STRIDE],
        state[field.X * STRIDE],
        state[field.ZETA * STRIDE],
    )
    Tc, rho_c = critical_scales(image, x)
    first, second = (
        polyline(advance(limits, _FIRST_LINE), T / Tc),
        polyline(advance(limits, int(limits[_SECOND_LINE])), T / Tc),
    )
    strip = first + x * (second - first) if math.isfinite(first + second) else (second if x > 0.5 else first)
    if state[field.PHASE * STRIDE] == VAPOR and rho > strip * rho_c:
        return False
    tau, delta = reduced_variables(parameters, T, rho / molar_mass(parameters, x), zeta)
    return not critical_part(parameters, tau, delta, zeta).bb > limits[_BOUND]


@Routine
def derived(image: Pointer, code: int, _: float, __: float, ___: float, state: Pointer) -> int:
    if code == field.VALID:
        state[field.RESULT * STRIDE] = 1.0 if _is_valid(image, state) else 0.0
    else:
        state[field.RESULT * STRIDE] = _chemical_potential(
            section(image, layout.PARAMETERS), code - field.MU_1, state
        )
    return 0
