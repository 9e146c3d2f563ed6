"""The parameters of a binary, after the critical line of `lookup.kernels.physics.limits`. Molar SI.

ZEROS are the molar (u, s) to add for each component. INTEGRAL is the polynomial in (4.14). The model's
constants and its background coefficients follow, each a quadratic in zeta (4.16).
"""

from lookup.kernels.families.crossover import CONSTANTS
from lookup.kernels.families.scaled import BACKGROUND_TERMS
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import Curved, horner
from lookup.kernels.physics.limits import LINE_TERMS, MOLAR_MASSES

R = 8.314462618

ZEROS = MOLAR_MASSES + 2
INTEGRAL = ZEROS + 4
INTEGRAL_TERMS = 2 * LINE_TERMS - 1
QUADRATICS = INTEGRAL + INTEGRAL_TERMS
A0, MU0 = CONSTANTS, CONSTANTS + BACKGROUND_TERMS  # positions among the quadratics


@kernel
def line(parameters: Pointer, start: int, zeta: float) -> Curved:
    """One of the critical line's polynomials, with two derivatives."""
    return horner(advance(parameters, start), LINE_TERMS, zeta)


@inline
def quadratic(parameters: Pointer, position: int, zeta: float) -> Curved:
    k = advance(parameters, QUADRATICS + 3 * position)
    constant, linear, square = k[0], k[1], k[2]
    return Curved(constant + zeta * (linear + zeta * square), linear + 2.0 * zeta * square, 2.0 * square)


@inline
def zero_of_gibbs(parameters: Pointer, component: int, T: float) -> float:
    """What the zeros of energy and entropy add to a component's chemical potential, J/mol."""
    return parameters[ZEROS + 2 * component] - T * parameters[ZEROS + 2 * component + 1]
