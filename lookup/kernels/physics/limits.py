"""The range of a fluid at one composition, and its exact zone."""

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import horner

# A mixture's parameters start with its critical line: polynomials in x for Tc, the molar volume
# 1/rho_c and Pc/(R Tc), then the two molar masses.
LINE_TERMS = 8
LINE_T, LINE_VOLUME, LINE_PRESSURE, MOLAR_MASSES = range(0, 4 * LINE_TERMS, LINE_TERMS)
_ROUNDING = 1e-15  # a mixture's edges are products, which callers may round differently

Box = tuple[float, float, float, float]


@inline
def molar_mass(parameters: Pointer, x: float) -> float:
    return (1.0 - x) * parameters[MOLAR_MASSES] + x * parameters[MOLAR_MASSES + 1]


@inline
def critical_scales(image: Pointer, x: float) -> tuple[float, float]:
    """(Tc, rho_c) at the composition x."""
    if not image[layout.IS_MIXTURE]:
        return image[layout.TC], image[layout.RHO_C]
    parameters = section(image, layout.PARAMETERS)
    volume = horner(advance(parameters, LINE_VOLUME), LINE_TERMS, x)[0]
    return horner(advance(parameters, LINE_T), LINE_TERMS, x)[0], molar_mass(parameters, x) / volume


@inline
def range_at(image: Pointer, Tc: float, rho_c: float) -> Box:
    """(T_min, T_max, rho_min, rho_max), given the `critical_scales`."""
    box = image[layout.T_MIN], image[layout.T_MAX], image[layout.RHO_MIN], image[layout.RHO_MAX]
    if not image[layout.IS_MIXTURE]:
        return box
    low, high = 1.0 - _ROUNDING, 1.0 + _ROUNDING
    return box[0] * Tc * low, box[1] * Tc * high, box[2] * rho_c * low, box[3] * rho_c * high


@inline
def inside(box: Box, T: float, rho: float) -> bool:
    """False for NaN too."""
    return (box[0] <= T) & (box[1] >= T) & (box[2] <= rho) & (box[3] >= rho)


@inline
def exact_zone(image: Pointer) -> Box:
    """(Tc, the zone's half-width in T, rho_c, its half-width in rho), in the image's own units."""
    return image[layout.TC], image[layout.ZONE_T], image[layout.RHO_C], image[layout.ZONE_RHO]


@inline
def in_zone(zone: Box, T: float, rho: float) -> bool:
    return (abs(T - zone[0]) < zone[1]) & (abs(rho - zone[2]) < zone[3])
