"""Viscosity and thermal conductivity of a pure fluid: backgrounds, and the critical enhancement.

Equation numbers are those of Perkins et al. (2013). All is SI. Called from Python, every function but
`viscosity_factor` and the routine takes NumPy arrays of states as well.

`lookup.kernels.physics.backgrounds` lays out the numbers `k`.
"""

import math

import numpy as np

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, inline
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.physics.backgrounds import (
    CHI_0,
    CONDUCTIVITY,
    CUTOFF,
    LENGTH_C,
    LENGTH_D,
    R_D,
    RHO_C,
    SERIES_END,
    T_REFERENCE,
    TINY,
    VISCOSITY,
    VISCOSITY_POWER,
    XI_0,
    XI_POWER,
    Values,
    background,
    reference_slope,
)

BOLTZMANN = 1.3806488e-23  # CODATA 2010, with which the backgrounds were fitted


@inline
def correlation_length(k: Pointer, T: Values, chi: Values, chi_reference: Values) -> Values:
    """(27) and (28), from the susceptibility rho drho/dp at T and at T_REFERENCE. 0 far from critical."""
    excess = chi - chi_reference * k[T_REFERENCE] / T
    return k[XI_0] * (np.maximum(excess, 0.0) / k[CHI_0]) ** k[XI_POWER]


@inline
def enhancement(
    k: Pointer, T: Values, rho: Values, cp: Values, cv: Values, viscosity: Values, xi: Values
) -> Values:
    """(11) to (13), for a finite xi. With expm1 it falls smoothly to 0 with xi, and needs no threshold."""
    y, share = xi / k[CUTOFF], cv / cp
    spread = y * k[RHO_C] / (rho + TINY)
    tail = np.expm1(-y / (1.0 + y * spread * spread / 3.0))
    crossover = 2.0 / math.pi * ((1.0 - share) * np.arctan(y) + share * y + tail)
    return rho * cp * k[R_D] * BOLTZMANN * T / (6.0 * math.pi * viscosity) * (crossover / (xi + TINY))


@inline
def viscosity_factor(k: Pointer, xi: float) -> float:
    """exp(x_mu Y) of IAPWS R12-08, for a finite xi."""
    a, b = xi / k[LENGTH_C], xi / k[LENGTH_D]
    if xi <= k[SERIES_END]:
        return math.exp(k[VISCOSITY_POWER] * 0.2 * a * b**5 * (1.0 - a + a * a - 765.0 / 504.0 * b * b))
    cos = 1.0 / math.sqrt(1.0 + b * b)
    sin = b * cos
    w = math.sqrt(abs(a - 1.0) / (a + 1.0)) * sin / (1.0 + cos)
    if a > 1.0:  # 2 artanh(w), with 1 - w**2 written out: w nears 1 as xi grows
        L = math.log((1.0 + w) * (1.0 + w) * (a + 1.0) * (1.0 + cos) / (2.0 + 2.0 * a * cos))
    else:
        L = 2.0 * math.atan(w)
    gap = abs(a * a - 1.0)
    sines = sin * (1.0 / (a * a) - 1.0 - sin * sin / 3.0 - 0.5 * cos / a)
    Y = sines - ((1.0 - 1.5 * a * a) * math.atan(b) - gap * math.sqrt(gap) * L) / (a * a * a)
    return math.exp(k[VISCOSITY_POWER] * Y)


@Routine
def transport(image: Pointer, _: int, __: float, ___: float, ____: float, record: Pointer) -> int:
    """Fill a record's five transport fields, which the caller has set to NaN. In two phases they stay so.

    At the critical point the thermal diffusivity is 0, the viscosity is inf only if it has a critical
    factor, and the other three are inf.
    """
    if record[field.PHASE] == TWO_PHASE:
        return 0
    k, T, rho, cp = section(image, layout.TRANSPORT), record[field.T], record[field.RHO], record[field.CP]
    viscosity = background(k, int(k[VISCOSITY]), T, rho)
    if record[field.DP_DRHO] == 0.0:
        xi = conductivity = prandtl = math.inf
        viscosity, diffusivity = math.inf if k[VISCOSITY_POWER] else viscosity, 0.0
    else:
        xi = correlation_length(k, T, rho / record[field.DP_DRHO], rho / reference_slope(k, rho))
        if k[VISCOSITY_POWER]:
            viscosity *= viscosity_factor(k, xi)
        conductivity = background(k, int(k[CONDUCTIVITY]), T, rho)
        conductivity += enhancement(k, T, rho, cp, record[field.CV], viscosity, xi)
        diffusivity, prandtl = conductivity / (rho * cp), viscosity * cp / conductivity
    record[field.VISCOSITY], record[field.CONDUCTIVITY] = viscosity, conductivity
    record[field.CORRELATION_LENGTH] = xi
    record[field.THERMAL_DIFFUSIVITY], record[field.PRANDTL] = diffusivity, prandtl
    return 0
