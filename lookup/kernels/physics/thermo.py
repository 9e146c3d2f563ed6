"""Every thermodynamic property, from the jet of the Helmholtz energy density. SI, per mass.

The formulas hold in two phases too: there F is linear in rho, so F_rhorho is 0 and cp is inf.
"""

import math

from lookup.kernels import record as field
from lookup.kernels.machine.compiler import inline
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
def variable(name: int, T: float, rho: float, jet: Jet) -> tuple[float, float, float]:
    """One of T, rho, p, u, h, s, a and g, by its field, with its derivatives in T and in rho."""
    v, p = 1.0 / rho, jet[0]
    u, h, s, a = energies(T, v, jet)
    cv, p_rho, p_T = slopes(T, rho, v, jet)
    if name == field.T:
        return T, 1.0, 0.0
    if name == field.RHO:
        return rho, 0.0, 1.0
    if name == field.P:
        return p, p_T, p_rho
    if name == field.U:
        return u, cv, (p - T * p_T) * v * v
    if name == field.H:
        return h, cv + v * p_T, v * (p_rho - T * p_T * v)
    if name == field.S:
        return s, cv / T, -p_T * v * v
    if name == field.A:
        return a, -s, p * v * v
    return jet[2], v * p_T - s, v * p_rho


@inline
def lever(rho: float, rho_liquid: float, rho_vapor: float) -> float:
    """The mass fraction of vapour."""
    return (rho_liquid - rho) * rho_vapor / ((rho_liquid - rho_vapor) * rho)


@inline
def two_phase_jet(rho: float, p: tuple[float, float, float], g: tuple[float, float, float]) -> Jet:
    """F = rho g(T) - p(T), from the saturation values and their first two derivatives in T."""
    return p[0], rho * g[1] - p[1], g[0], rho * g[2] - p[2], g[1], 0.0
