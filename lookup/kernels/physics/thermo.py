"""Every thermodynamic property, from the jet of the Helmholtz energy density. SI, per mass.

The formulas hold in two phases too: there F is linear in rho, so F_rhorho is 0 and cp is inf.
"""

import math
from typing import NamedTuple

from lookup.kernels import record as field
from lookup.kernels.machine.compiler import inline
from lookup.kernels.numerics.polynomials import Curved
from lookup.kernels.record import Jet


class Energies(NamedTuple):
    """Internal energy, enthalpy, entropy and Helmholtz energy."""

    u: float
    h: float
    s: float
    a: float


class Slopes(NamedTuple):
    """cv, dp/drho at constant T, and dp/dT at constant rho."""

    cv: float
    dp_drho: float
    dp_dT: float


class Variable(NamedTuple):
    """A state variable, with its derivatives in T and in rho."""

    value: float
    T: float
    rho: float


@inline
def energies(T: float, v: float, jet: Jet) -> Energies:
    """`v` is the specific volume."""
    p, F_T, g = jet.p, jet.F_T, jet.g
    s = -F_T * v
    h = g + T * s
    return Energies(h - p * v, h, s, g - p * v)


@inline
def slopes(T: float, rho: float, v: float, jet: Jet) -> Slopes:
    return Slopes(-T * jet.F_TT * v, rho * jet.F_rr, rho * jet.F_Tr - jet.F_T)


@inline
def responses(T: float, v: float, cv: float, dp_drho: float, dp_dT: float) -> tuple[float, float]:
    """(cp, w). At the critical point, where cv is inf and dp/drho is 0, they are inf and 0."""
    thermal = T * (dp_dT * v) * (dp_dT * v)
    return cv + thermal / dp_drho, math.sqrt(dp_drho + thermal / cv)


@inline
def variable(name: int, T: float, rho: float, jet: Jet) -> Variable:
    """One of T, rho, p, u, h, s, a and g, by its field, with its derivatives in T and in rho."""
    v, p = 1.0 / rho, jet.p
    u, h, s, a = energies(T, v, jet)
    cv, p_rho, p_T = slopes(T, rho, v, jet)
    if name == field.T:
        return Variable(T, 1.0, 0.0)
    if name == field.RHO:
        return Variable(rho, 0.0, 1.0)
    if name == field.P:
        return Variable(p, p_T, p_rho)
    if name == field.U:
        return Variable(u, cv, (p - T * p_T) * v * v)
    if name == field.H:
        return Variable(h, cv + v * p_T, v * (p_rho - T * p_T * v))
    if name == field.S:
        return Variable(s, cv / T, -p_T * v * v)
    if name == field.A:
        return Variable(a, -s, p * v * v)
    return Variable(jet.g, v * p_T - s, v * p_rho)


@inline
def lever(rho: float, rho_liquid: float, rho_vapor: float) -> float:
    """The mass fraction of vapour."""
    return (rho_liquid - rho) * rho_vapor / ((rho_liquid - rho_vapor) * rho)


@inline
def two_phase_jet(rho: float, p: Curved, g: Curved) -> Jet:
    """F = rho g(T) - p(T), from the saturation values and their first two derivatives in T."""
    return Jet(p.value, rho * g.slope - p.slope, g.value, rho * g.curvature - p.curvature, g.slope, 0.0)
