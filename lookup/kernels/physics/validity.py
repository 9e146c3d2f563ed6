"""Whether a state lies where its model is good.

The VALIDITY section holds the bound on the reduced inverse susceptibility, a box in T and rho, then two
polylines against T, each as its length, its temperatures and its values: the density above which vapour
is poor, and the highest pressure.
"""

from lookup.kernels import layout
from lookup.kernels.codes import VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import load
from lookup.kernels.numerics.polynomials import polyline
from lookup.kernels.physics.limits import Limits, inside
from lookup.kernels.record import Basic

_BOUND, _BOX, _POLYLINES = 0, 1, 5


@inline
def is_valid(image: Pointer, state: Basic, phase: float) -> bool:
    limits = section(image, layout.VALIDITY)
    T, rho = state.T, state.rho
    if not inside(load(Limits, advance(limits, _BOX), 1), T, rho):
        return False
    strip = advance(limits, _POLYLINES)
    ceiling = advance(strip, 1 + 2 * int(strip[0]))
    if phase == VAPOR and rho > polyline(strip, T):
        return False
    rho_c = image[layout.RHO_C]
    inverse_susceptibility = state.dp_drho / rho * rho_c * rho_c * image[layout.TC] / (image[layout.PC] * T)
    return inverse_susceptibility <= limits[_BOUND] and state.p <= polyline(ceiling, T)
