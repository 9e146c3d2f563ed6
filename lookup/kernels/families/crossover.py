"""The crossover models of a pure fluid: six-term (Chen 1990) and two-term (Albright 1987)."""

import math

from lookup.kernels import layout
from lookup.kernels.families import landau
from lookup.kernels.families.landau import NU, U_STAR, Six
from lookup.kernels.families.scaled import OWN, Reduced, reduced_variables, split_jets
from lookup.kernels.machine.compiler import inline, kernel, unit
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.record import store_jet

U_BAR, LAMBDA, C_T, C_RHO, C, D1, A05, A06, A14, A22, ETA, IS_1987 = range(12)
CONSTANTS = 12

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
def solve_fields(k: Pointer, t0: float, M0: float) -> tuple[float, float, Six]:
    """Solve the mixing equations (B1) and (B2) for (ln U, M), and give A_r's derivatives there.

    `k` holds the CONSTANTS. All is NaN where there is no solution, as deep inside the dome.
    """
    u_bar, c, eta = k[U_BAR], k[C], k[ETA]
    coupling = u_bar * k[LAMBDA]
    w = landau.weights(1.0, coupling, k[A05], k[A06], k[A14], k[A22], 1.0 / coupling)
    log_U, M, step = _first_guess(t0, M0, u_bar, coupling), M0, 1.0
    for _ in range(_MAX_STEPS):
        scales = landau.rescaling(log_U, eta)
        ratio = (
            landau.cutoff_ratio_1987(u_bar, scales) if k[IS_1987] else landau.cutoff_ratio_1990(u_bar, scales)
        )
        t = landau.contour(ratio, k[LAMBDA], coupling, M, scales, eta)[0]
        A, (l_t, l_M), _ = landau.along_contour(landau.expansion(w, t[0], M, scales, eta), t)
        diagonal = 1.0 - c * A[4]
        G = diagonal * diagonal - c * c * A[3] * A[5]
        if not (l_t > 0.0 and G > 0.0):  # on the unphysical branch: go back toward larger U
            log_U, step = min(log_U + 0.1, 0.5 * log_U), 1.0
            continue
        if step < _LAST_STEP:
            return log_U, M, A
        miss_t, miss_M = t0 + c * A[2] - t[0], M0 + c * A[1] - M
        dt = (diagonal * miss_t + c * A[5] * miss_M) / G
        dM = (diagonal * miss_M + c * A[3] * miss_t) / G
        dl = l_t * dt + l_M * dM
        step = abs(dl) + abs(dM) / scales[1]
        damping = _MAX_STEP / max(abs(dl), _MAX_STEP)
        log_U, M = min(log_U + damping * dl, 0.5 * log_U), M + damping * dM
    return math.nan, math.nan, (math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


@inline
def unmix(A: Six, c: float) -> Six:
    """The critical part (B3) and its derivatives with respect to (t0, M0), from A_r's in (t, M)."""
    determinant = A[3] * A[5] - A[4] * A[4]
    per_G = 1.0 / (1.0 - 2.0 * c * A[4] - c * c * determinant)
    return A[0] - c * A[1] * A[2], A[1], A[2], A[3] * per_G, (A[4] + c * determinant) * per_G, A[5] * per_G


@inline
def critical_part(k: Pointer, tau: float, delta: float) -> Reduced:
    """dA(tau, delta). At the critical point its second derivative in tau is -inf and the rest is 0."""
    if tau == 0.0 and delta == 0.0:
        return 0.0, 0.0, 0.0, -math.inf, 0.0, 0.0
    c_t, c_rho = k[C_T], k[C_RHO]
    tilt = -c_rho * k[D1]
    A = unmix(solve_fields(k, c_t * tau, c_rho * delta + tilt * tau)[2], k[C])
    return (
        A[0],
        c_t * A[1] + tilt * A[2],
        c_rho * A[2],
        c_t * (c_t * A[3] + 2.0 * tilt * A[4]) + tilt * tilt * A[5],
        c_rho * (c_t * A[4] + tilt * A[5]),
        c_rho * c_rho * A[5],
    )


@unit(layout.FIRST_FAMILY_SLOT)
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    tau, delta = reduced_variables(parameters, dT, rho)
    dA = critical_part(advance(parameters, OWN), tau, delta)
    critical, background = split_jets(parameters, dT, tau, delta, dA)
    store_jet(out, 0, 1, critical)
    store_jet(out, 6, 1, background)
    return 0
