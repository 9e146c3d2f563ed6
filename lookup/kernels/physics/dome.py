"""A pure fluid's saturation curve, read from its piecewise polynomials in T - Tc.

A segment is its centre, three unused numbers, then eight rows of coefficients of
(rho_liquid, rho_vapor, p, g). The index has (first segment, depth) for each octave of (Tc - T) / span.
"""

from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, as_integers
from lookup.kernels.numerics.octaves import FRACTION_BITS, octave_key, subdivision
from lookup.kernels.numerics.polynomials import ORDER, Curved, curve_derivatives

OCTAVES = 55  # the float next below Tc is at least 2**-53 Tc away, so it lies outside bin 0
FLOOR = 2.0 ** (1 - OCTAVES)
SEGMENT = 4 * (1 + ORDER)


class Dome(NamedTuple):
    """The coexisting densities at one T, and their common p and g with two derivatives along the curve."""

    rho_l: float
    rho_v: float
    p: Curved
    g: Curved


@inline
def saturation_curve(image: Pointer, T: float) -> Dome:
    """For T_MIN <= T < Tc."""
    dT = T - image[layout.TC]
    key = octave_key(-dT / image[layout.CURVE_SPAN], FLOOR)
    index = advance(as_integers(section(image, layout.CURVE_INDEX)), 2 * (key >> FRACTION_BITS))
    first, depth = index[0], index[1]
    segment = advance(section(image, layout.CURVE), SEGMENT * (first + subdivision(key, depth)))
    liquid, vapor, p, g = curve_derivatives(advance(segment, 4), dT - segment[0])
    return Dome(liquid.value, vapor.value, p, g)


@kernel
def dome_edges(image: Pointer, T: float) -> tuple[float, float]:
    """(rho_liquid, rho_vapor); both are rho_c from Tc up."""
    if image[layout.TC] <= T:
        return image[layout.RHO_C], image[layout.RHO_C]
    dome = saturation_curve(image, T)
    return dome.rho_l, dome.rho_v


@Routine
def leave_dome(image: Pointer, side: int, T: float, rho: float, _: float, out: Pointer) -> int:
    """The first one-phase density from rho on, going up (side 1) or down (side -1)."""
    rho_l, rho_v = dome_edges(image, T)
    out[0] = rho if not rho_v < rho < rho_l else (rho_l if side > 0 else rho_v)
    return 0
