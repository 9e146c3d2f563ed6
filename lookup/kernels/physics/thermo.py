"""Every thermodynamic property, from the jet of the Helmholtz energy density. SI, per mass.

The formulas hold in two phases too: there F is linear in rho, so F_rhorho is 0 and cp is inf.
"""

from typing import NamedTuple

import numpy as np

from lookup.kernels import record as field
from lookup.kernels.machine.compiler import inline
from lookup.kernels.numerics.polynomials import Curved
from lookup.kernels.record import Basic, Jet, Third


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
    return cv + thermal / dp_drho, np.sqrt(dp_drho + thermal / cv)


@inline
def basic_of(T: float, rho: float, jet: Jet, quality: float) -> Basic:
    v = 1.0 / rho
    u, h, s, a = energies(T, v, jet)
    cv, dp_drho, dp_dT = slopes(T, rho, v, jet)
    cp, w = responses(T, v, cv, dp_drho, dp_dT)
    return Basic(T, rho, jet.p, u, h, s, a, jet.g, cv, cp, w, dp_drho, dp_dT, quality)


@inline
def variable(name: int, state: Basic) -> Variable:
    """One of T, rho, p, u, h, s, a and g, by its field."""
    T, v, p, p_T, p_rho = state.T, 1.0 / state.rho, state.p, state.dp_dT, state.dp_drho
    if name == field.T:
        return Variable(T, 1.0, 0.0)
    if name == field.RHO:
        return Variable(state.rho, 0.0, 1.0)
    if name == field.P:
        return Variable(p, p_T, p_rho)
    if name == field.U:
        return Variable(state.u, state.cv, (p - T * p_T) * v * v)
    if name == field.H:
        return Variable(state.h, state.cv + v * p_T, v * (p_rho - T * p_T * v))
    if name == field.S:
        return Variable(state.s, state.cv / T, -p_T * v * v)
    if name == field.A:
        return Variable(state.a, -state.s, p * v * v)
    return Variable(state.g, v * p_T - state.s, v * p_rho)


@inline
def newton_step(first: Variable, second: Variable, a: float, b: float) -> tuple[float, float]:
    """The change of (T, rho) that brings two variables to a and b, if they are linear."""
    miss_a, miss_b = a - first.value, b - second.value
    per_determinant = 1.0 / (first.T * second.rho - first.rho * second.T)
    return (
        (miss_a * second.rho - miss_b * first.rho) * per_determinant,
        (miss_b * first.T - miss_a * second.T) * per_determinant,
    )


@inline
def carried(jet: Jet, third: Third, rho: float, dT: float, drho: float) -> Jet:
    """The jet a short step further on. Second derivatives are right to first order, the rest to second."""
    F_TT = jet.F_TT + third.F_TTT * dT + third.F_TTr * drho
    F_Tr = jet.F_Tr + third.F_TTr * dT + third.F_Trr * drho
    F_rr = jet.F_rr + third.F_Trr * dT + third.F_rrr * drho
    dF_T = 0.5 * ((jet.F_TT + F_TT) * dT + (jet.F_Tr + F_Tr) * drho)
    dg = 0.5 * ((jet.F_Tr + F_Tr) * dT + (jet.F_rr + F_rr) * drho)
    dp = (rho + 0.5 * drho) * dg - (jet.F_T + 0.5 * dF_T) * dT
    return Jet(jet.p + dp, jet.F_T + dF_T, jet.g + dg, F_TT, F_Tr, F_rr)


@inline
def lever(rho: float, rho_liquid: float, rho_vapor: float) -> float:
    """The mass fraction of vapour."""
    return (rho_liquid - rho) * rho_vapor / ((rho_liquid - rho_vapor) * rho)


@inline
def two_phase_jet(rho: float, p: Curved, g: Curved) -> Jet:
    """F = rho g(T) - p(T), from the saturation values and their first two derivatives in T."""
    return Jet(p.value, rho * g.slope - p.slope, g.value, rho * g.curvature - p.curvature, g.slope, 0.0)
