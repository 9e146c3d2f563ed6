"""What the published models share: reduced variables and the analytic background (Chen 1990, appendix A).

With tau = 1 - Tc/T and delta = rho/rho_c - 1, the Helmholtz energy density is

    F = Pc (T/Tc) [dA(tau, delta) + A0(tau) + (1 + delta) mu0(tau)].

A family's unit is called as ``(parameters, 0, T - Tc, rho, 0, out)``. It writes two jets whose sum is F:
the critical part to out[0:6], and a background that is linear in rho to out[6:12]. Phase equilibrium is
solved on the first alone, so it keeps its digits right up to Tc. Where the model has no solution, the
first jet is NaN.
"""

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import horner
from lookup.kernels.record import Jet

BACKGROUND_TERMS = 7
TC, RHO_C, PC = range(3)
A0 = 3
MU0 = A0 + BACKGROUND_TERMS
OWN = MU0 + BACKGROUND_TERMS  # where a family's own parameters start

Reduced = tuple[float, float, float, float, float, float]
"""(A, A_tau, A_delta, A_tautau, A_taudelta, A_deltadelta)."""


@inline
def reduced_variables(parameters: Pointer, dT: float, rho: float) -> tuple[float, float]:
    """(tau, delta)."""
    return dT / (parameters[TC] + dT), (rho - parameters[RHO_C]) / parameters[RHO_C]


@inline
def _dimensional(parameters: Pointer, dT: float, pressure: float, A: Reduced) -> Jet:
    Tc, Pc = parameters[TC], parameters[PC]
    T = Tc + dT
    scale, per_Tc, per_T, v = Pc * (T / Tc), Pc / Tc, 1.0 / T, 1.0 / parameters[RHO_C]
    return (
        scale * pressure,
        per_Tc * A[0] + Pc * per_T * A[1],
        scale * v * A[2],
        Pc * Tc * per_T * per_T * per_T * A[3],
        v * (per_Tc * A[2] + Pc * per_T * A[4]),
        scale * v * v * A[5],
    )


@inline
def split_jets(parameters: Pointer, dT: float, tau: float, delta: float, dA: Reduced) -> tuple[Jet, Jet]:
    """The jets of the critical part dA and of the background, in SI."""
    a = horner(advance(parameters, A0), BACKGROUND_TERMS, tau)
    mu = horner(advance(parameters, MU0), BACKGROUND_TERMS, tau)
    r = 1.0 + delta
    background = (a[0] + r * mu[0], a[1] + r * mu[1], mu[0], a[2] + r * mu[2], mu[1], 0.0)
    return _dimensional(parameters, dT, r * dA[2] - dA[0], dA), _dimensional(
        parameters, dT, -a[0], background
    )
