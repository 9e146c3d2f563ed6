"""The range of a fluid at one composition, and its exact zone.

The range is a rectangle in T and rho. A DENSEST section cuts off its dense corners: it is a polyline of rho
against T, which may first rise and then fall.
"""

import math
from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import horner, polyline

# A mixture's parameters start with its critical line: polynomials in x for Tc, the molar volume
# 1/rho_c and Pc/(R Tc), then the two molar masses.
LINE_TERMS = 8
LINE_T, LINE_VOLUME, LINE_PRESSURE, MOLAR_MASSES = range(0, 4 * LINE_TERMS, LINE_TERMS)
_ROUNDING = 1e-15  # a mixture's edges are products, which callers may round differently


class Limits(NamedTuple):
    """A rectangle in T and rho."""

    T_min: float
    T_max: float
    rho_min: float
    rho_max: float


class Zone(NamedTuple):
    """The exact zone: the critical point, and the half-widths round it."""

    Tc: float
    half_T: float
    rho_c: float
    half_rho: float


@inline
def molar_mass(parameters: Pointer, x: float) -> float:
    return (1.0 - x) * parameters[MOLAR_MASSES] + x * parameters[MOLAR_MASSES + 1]


@inline
def gas_constant(image: Pointer, x: float) -> float:
    """Per mass. A mixture's image holds the molar one."""
    mixed = image[layout.IS_MIXTURE]
    return image[layout.GAS_CONSTANT] / (molar_mass(section(image, layout.PARAMETERS), x) if mixed else 1.0)


@inline
def critical_scales(image: Pointer, x: float) -> tuple[float, float]:
    """(Tc, rho_c) at the composition x."""
    if not image[layout.IS_MIXTURE]:
        return image[layout.TC], image[layout.RHO_C]
    parameters = section(image, layout.PARAMETERS)
    volume = horner(advance(parameters, LINE_VOLUME), LINE_TERMS, x).value
    return horner(advance(parameters, LINE_T), LINE_TERMS, x).value, molar_mass(parameters, x) / volume


@inline
def range_at(image: Pointer, Tc: float, rho_c: float) -> Limits:
    """The range, given the `critical_scales`."""
    limits = Limits(image[layout.T_MIN], image[layout.T_MAX], image[layout.RHO_MIN], image[layout.RHO_MAX])
    if not image[layout.IS_MIXTURE]:
        return limits
    low, high = 1.0 - _ROUNDING, 1.0 + _ROUNDING
    return Limits(
        limits.T_min * Tc * low,
        limits.T_max * Tc * high,
        limits.rho_min * rho_c * low,
        limits.rho_max * rho_c * high,
    )


@inline
def inside(limits: Limits, T: float, rho: float) -> bool:
    """False for NaN too."""
    return (limits.T_min <= T) & (limits.T_max >= T) & (limits.rho_min <= rho) & (limits.rho_max >= rho)


@kernel
def densest(image: Pointer, T: float) -> float:
    """The density at which a cut corner begins on an isotherm; inf if it has none."""
    return polyline(section(image, layout.DENSEST), T) if image[layout.DENSEST] else math.inf


@kernel
def isochore_ends(image: Pointer, rho: float, limits: Limits) -> tuple[float, float]:
    """The lowest and the highest temperature at which a density is in range."""
    low, high, line = limits.T_min, limits.T_max, section(image, layout.DENSEST)
    count = int(line[0]) if image[layout.DENSEST] else 0
    for i in range(1, count):
        before, after = line[count + i], line[count + i + 1]
        if (before < rho) != (after < rho):
            T = line[i] + (line[i + 1] - line[i]) * (rho - before) / (after - before)
            low, high = (min(max(low, T), high), high) if before < after else (low, max(min(high, T), low))
    return low, high


@inline
def in_corner(image: Pointer, T: float, rho: float) -> bool:
    """Whether a state lies in a cut corner by more than rounding."""
    return rho * (1.0 - 10.0 * _ROUNDING) > densest(image, T)


@inline
def exact_zone(image: Pointer) -> Zone:
    """In the image's own routines."""
    return Zone(image[layout.TC], image[layout.ZONE_T], image[layout.RHO_C], image[layout.ZONE_RHO])


@inline
def in_zone(zone: Zone, T: float, rho: float) -> bool:
    return (abs(T - zone.Tc) < zone.half_T) & (abs(rho - zone.rho_c) < zone.half_rho)
