"""The crossover models of a pure fluid: six-term (Chen 1990) and two-term (Albright 1987)."""

import math
from typing import NamedTuple

from lookup.kernels.families import landau
from lookup.kernels.families.landau import NU, U_STAR, Expansion
from lookup.kernels.families.scaled import AT_CRITICAL_POINT, OWN, Reduced, reduced_variables, split_jets
from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import load
from lookup.kernels.physics.potential import write_potential


class Constants(NamedTuple):
    """As Chen et al. name them. `is_1987` is 1 for the crossover function of the two-term model."""

    u_bar: float
    Lambda: float
    c_t: float
    c_rho: float
    c: float
    d1: float
    a05: float
    a06: float
    a14: float
    a22: float
    eta: float
    is_1987: float


CONSTANTS = len(Constants._fields)

_MAX_STEPS = 40
_MAX_STEP = 0.5  # in ln U
_LAST_STEP = 2e-8  # Newton's method squares it, so the next point is exact to rounding


@inline
def _first_guess(t: float, M: float, u_bar: float, coupling: float) -> float:
    """ln U from the asymptotic form of (B11), bent so that U stays below 1.

    Below Tc it leans toward large U, because of two roots the larger is the physical one.
    """
    by_density = (0.5 * U_STAR * M * M / coupling) ** (1.0 / NU / 1.0333)
    by_temperature = t / (coupling * coupling)
    U = max(by_density + (by_temperature if t > 0.0 else 1.25 * by_temperature), 0.35 * by_density) ** NU
    return math.log(U / (1.0 + (1.35 - u_bar) * U + 0.25 * math.sqrt(U) * (1.0 - u_bar)))


@kernel
def solve_fields(k: Constants, t0: float, M0: float) -> tuple[float, float, Expansion]:
    """Solve the mixing equations (B1) and (B2) for (ln U, M), and give A_r's derivatives there.

    All is NaN where there is no solution, as deep inside the dome.
    """
    u_bar, c, eta = k.u_bar, k.c, k.eta
    coupling = u_bar * k.Lambda
    w = landau.weights(1.0, coupling, k.a05, k.a06, k.a14, k.a22, 1.0 / coupling)
    log_U, M, step = _first_guess(t0, M0, u_bar, coupling), M0, 1.0
    for _attempt in range(_MAX_STEPS):
        scales = landau.rescaling(log_U, eta)
        ratio = (
            landau.cutoff_ratio_1987(u_bar, scales) if k.is_1987 else landau.cutoff_ratio_1990(u_bar, scales)
        )
        t, _, _ = landau.contour(ratio, k.Lambda, coupling, M, scales, eta)
        A, (l_t, l_M), _ = landau.along_contour(landau.expansion(w, t.f, M, scales, eta), t)
        diagonal = 1.0 - c * A.tM
        G = diagonal * diagonal - c * c * A.tt * A.MM
        if not (l_t > 0.0 and G > 0.0):  # on the unphysical branch: go back toward larger U
            log_U, step = min(log_U + 0.1, 0.5 * log_U), 1.0
            continue
        if step < _LAST_STEP:
            return log_U, M, A
        miss_t, miss_M = t0 + c * A.M - t.f, M0 + c * A.t - M
        dt = (diagonal * miss_t + c * A.MM * miss_M) / G
        dM = (diagonal * miss_M + c * A.tt * miss_t) / G
        dl = l_t * dt + l_M * dM
        step = abs(dl) + abs(dM) / scales.root
        damping = _MAX_STEP / max(abs(dl), _MAX_STEP)
        log_U, M = min(log_U + damping * dl, 0.5 * log_U), M + damping * dM
    return math.nan, math.nan, Expansion(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


@inline
def unmix(A: Expansion, c: float) -> Expansion:
    """The critical part (B3) and its derivatives with respect to (t0, M0), from A_r's in (t, M)."""
    determinant = A.tt * A.MM - A.tM * A.tM
    per_G = 1.0 / (1.0 - 2.0 * c * A.tM - c * c * determinant)
    return Expansion(
        A.f - c * A.t * A.M, A.t, A.M, A.tt * per_G, (A.tM + c * determinant) * per_G, A.MM * per_G
    )


@inline
def critical_part(k: Constants, tau: float, delta: float) -> Reduced:
    """dA(tau, delta)."""
    if tau == 0.0 and delta == 0.0:
        return AT_CRITICAL_POINT
    c_t, c_rho = k.c_t, k.c_rho
    tilt = -c_rho * k.d1
    _, _, renormalised = solve_fields(k, c_t * tau, c_rho * delta + tilt * tau)
    A = unmix(renormalised, k.c)
    return Reduced(
        A.f,
        c_t * A.t + tilt * A.M,
        c_rho * A.M,
        c_t * (c_t * A.tt + 2.0 * tilt * A.tM) + tilt * tilt * A.MM,
        c_rho * (c_t * A.tM + tilt * A.MM),
        c_rho * c_rho * A.MM,
    )


@Routine
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    tau, delta = reduced_variables(parameters, dT, rho)
    dA = critical_part(load(Constants, advance(parameters, OWN), 1), tau, delta)
    return write_potential(out, *split_jets(parameters, dT, tau, delta, dA))
