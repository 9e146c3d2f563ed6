"""What the published models share: reduced variables and the analytic background (Chen 1990, appendix A).

With tau = 1 - Tc/T and delta = rho/rho_c - 1, the Helmholtz energy density is

    F = Pc (T/Tc) [dA(tau, delta) + A0(tau) + (1 + delta) mu0(tau)].
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import horner
from lookup.kernels.record import Jet

BACKGROUND_TERMS = 7
TC, RHO_C, PC = range(3)
A0 = 3
MU0 = A0 + BACKGROUND_TERMS
OWN = MU0 + BACKGROUND_TERMS  # where a family's own parameters start


class Reduced(NamedTuple):
    """A reduced Helmholtz energy density, and its derivatives in tau and delta."""

    f: float
    tau: float
    delta: float
    tautau: float
    taudelta: float
    deltadelta: float


AT_CRITICAL_POINT = Reduced(0.0, 0.0, 0.0, -math.inf, 0.0, 0.0)  # the critical part there


@inline
def reduced_variables(parameters: Pointer, dT: float, rho: float) -> tuple[float, float]:
    """(tau, delta)."""
    return dT / (parameters[TC] + dT), (rho - parameters[RHO_C]) / parameters[RHO_C]


@inline
def _dimensional(parameters: Pointer, dT: float, pressure: float, A: Reduced) -> Jet:
    Tc, Pc = parameters[TC], parameters[PC]
    T = Tc + dT
    scale, per_Tc, per_T, v = Pc * (T / Tc), Pc / Tc, 1.0 / T, 1.0 / parameters[RHO_C]
    return Jet(
        scale * pressure,
        per_Tc * A.f + Pc * per_T * A.tau,
        scale * v * A.delta,
        Pc * Tc * per_T * per_T * per_T * A.tautau,
        v * (per_Tc * A.delta + Pc * per_T * A.taudelta),
        scale * v * v * A.deltadelta,
    )


@inline
def split_jets(parameters: Pointer, dT: float, tau: float, delta: float, dA: Reduced) -> tuple[Jet, Jet]:
    """The jets of the critical part dA and of the background, in SI."""
    a = horner(advance(parameters, A0), BACKGROUND_TERMS, tau)
    mu = horner(advance(parameters, MU0), BACKGROUND_TERMS, tau)
    r = 1.0 + delta
    background = Reduced(
        a.value + r * mu.value,
        a.slope + r * mu.slope,
        mu.value,
        a.curvature + r * mu.curvature,
        mu.slope,
        0.0,
    )
    return _dimensional(parameters, dT, r * dA.delta - dA.f, dA), _dimensional(
        parameters, dT, -a.value, background
    )
