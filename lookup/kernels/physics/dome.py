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
from lookup.kernels.physics.thermo import two_phase_jet
from lookup.kernels.record import Jet

OCTAVES = 55  # the float next below Tc is at least 2**-53 Tc away, so it lies outside bin 0
FLOOR = 2.0 ** (1 - OCTAVES)
SEGMENT = 4 * (1 + ORDER)
ON_EDGE = 1e-9  # a density this near a saturated one, relatively, needs care to get its phase right


class Dome(NamedTuple):
    """The coexisting densities at one T, and their common p and g with two derivatives along the curve."""

    rho_l: float
    rho_v: float
    p: Curved
    g: Curved


@inline
def curve_key(Tc: float, span: float, T: float) -> int:
    return octave_key((Tc - T) / span, FLOOR)


@inline
def segment_of(image: Pointer, key: int) -> int:
    """Where the segment of a `curve_key` starts in the CURVE section."""
    index = advance(as_integers(section(image, layout.CURVE_INDEX)), 2 * (key >> FRACTION_BITS))
    first, depth = index[0], index[1]
    return SEGMENT * (first + subdivision(key, depth))


@inline
def segment_curves(segment: Pointer, dT: float) -> tuple[Curved, Curved, Curved, Curved]:
    """rho_liquid, rho_vapor, p and g at Tc + dT."""
    return curve_derivatives(advance(segment, 4), dT - segment[0])


@inline
def _curves(image: Pointer, T: float) -> tuple[Curved, Curved, Curved, Curved]:
    start = segment_of(image, curve_key(image[layout.TC], image[layout.CURVE_SPAN], T))
    return segment_curves(advance(section(image, layout.CURVE), start), T - image[layout.TC])


@inline
def saturation_curve(image: Pointer, T: float) -> Dome:
    """For T_MIN <= T < Tc."""
    liquid, vapor, p, g = _curves(image, T)
    return Dome(liquid.value, vapor.value, p, g)


@inline
def density_of_quality(rho_l: float, rho_v: float, quality: float) -> float:
    rho = rho_l * rho_v / (rho_v + quality * (rho_l - rho_v))
    return min(max(rho, rho_v), rho_l)


@kernel
def line_of_quality(image: Pointer, T: float, quality: float) -> tuple[float, float, Jet]:
    """The density of a quality, its derivative in T at that quality, and the jet. For T_MIN <= T < Tc."""
    liquid, vapor, p, g = _curves(image, T)
    rho = density_of_quality(liquid.value, vapor.value, quality)
    slope = (1.0 - quality) * liquid.slope * (rho / liquid.value) ** 2
    return rho, slope + quality * vapor.slope * (rho / vapor.value) ** 2, two_phase_jet(rho, p, g)


@kernel
def is_tie(image: Pointer, p: float, T: float) -> bool:
    """Whether p is so near the vapour pressure that the caller's choice of phase decides."""
    return image[layout.TC] > T and abs(p - saturation_curve(image, T).p.value) <= image[layout.TIE] * p


@kernel
def dome_edges(image: Pointer, T: float) -> tuple[float, float]:
    """(rho_liquid, rho_vapor); both are rho_c from Tc up."""
    if image[layout.TC] <= T:
        return image[layout.RHO_C], image[layout.RHO_C]
    dome = saturation_curve(image, T)
    return dome.rho_l, dome.rho_v


@inline
def in_dome(image: Pointer, T: float, rho: float) -> bool:
    """Whether a density lies strictly between the saturated ones."""
    rho_l, rho_v = dome_edges(image, T)
    return rho_v < rho < rho_l


@Routine
def leave_dome(image: Pointer, side: int, T: float, rho: float, _: float, out: Pointer) -> int:
    """The first one-phase density from rho on, going up (side 1) or down (side -1)."""
    rho_l, rho_v = dome_edges(image, T)
    out[0] = rho if not rho_v < rho < rho_l else (rho_l if side > 0 else rho_v)
    return 0
