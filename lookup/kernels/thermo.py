"""Every thermodynamic property, from the jet of the Helmholtz energy density. SI, per mass.

The formulas hold in two phases too: there F is linear in rho, so F_rhorho is 0 and cp is inf.
"""

import math

from lookup.kernels.compiler import inline
from lookup.kernels.record import Jet


@inline
def energies(T: float, v: float, jet: Jet) -> tuple[float, float, float, float]:
    """(u, h, s, a), at the specific volume v."""
    p, F_T, g = jet[0], jet[1], jet[2]
    s = -F_T * v
    h = g + T * s
    return h - p * v, h, s, g - p * v


@inline
def slopes(T: float, rho: float, v: float, jet: Jet) -> tuple[float, float, float]:
    """(cv, dp/drho at constant T, dp/dT at constant rho)."""
    return -T * jet[3] * v, rho * jet[5], rho * jet[4] - jet[1]


@inline
def responses(T: float, v: float, cv: float, dp_drho: float, dp_dT: float) -> tuple[float, float]:
    """(cp, w). At the critical point, where cv is inf and dp/drho is 0, they are inf and 0."""
    thermal = T * (dp_dT * v) * (dp_dT * v)
    return cv + thermal / dp_drho, math.sqrt(dp_drho + thermal / cv)


@inline
def lever(rho: float, rho_liquid: float, rho_vapor: float) -> float:
    """The mass fraction of vapour."""
    return (rho_liquid - rho) * rho_vapor / ((rho_liquid - rho_vapor) * rho)


@inline
def two_phase_jet(rho: float, p: tuple[float, float, float], g: tuple[float, float, float]) -> Jet:
    """F = rho g(T) - p(T), from the saturation values and their first two derivatives in T."""
    return p[0], rho * g[1] - p[1], g[0], rho * g[2] - p[2], g[1], 0.0
