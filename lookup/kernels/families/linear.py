"""The revised and extended linear model (Albright, Edwards, Chen and Sengers 1987).

Its potential is the pressure, whose singular part P depends on the fields h and t = tau + c h through

    h = a r**(beta delta) theta (1 - theta**2),    t = r (1 - b**2 theta**2).

The critical part of the Helmholtz energy is the Legendre transform h m - P, at the order parameter
m = delta - P11 tau = P_h + c P_t.
"""

import math

from lookup.kernels import layout
from lookup.kernels.families.scaled import OWN, Reduced, reduced_variables, split_jets
from lookup.kernels.machine.compiler import inline, kernel, unit
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.record import add, store_jet

A, K0, K1, C, P11 = range(5)

BETA, DELTA, WEGNER, B2 = 0.325, 4.82, 0.5, 1.3757  # (2.17) and (2.18)
GAP = BETA * DELTA
Q2, Q4 = B2 * (2.0 * GAP - 1.0) - 3.0, B2 * (3.0 - 2.0 * GAP)  # q(theta) of Table II

_MAX_STEPS = 40
_MAX_STEP = 0.5
_LAST_STEP = 1e-8  # Newton's method squares it, so the next point is exact to rounding

Shape = tuple[float, float, float, float, float, float]


def shape(power: float) -> Shape:
    """(power, p0, p2, p4, s0, s2) of Table III, for the term of P whose P_h is k r**power theta: (2.11)."""
    total = GAP + power
    p4 = Q4 / (2.0 * B2 * (total - 2.0))
    p2 = (Q2 - 4.0 * p4) / (2.0 * B2 * (total - 1.0))
    p0 = (0.5 - p2) / (B2 * total)
    return power, p0, p2, p4, total * p0, -(total * p4 + GAP) / B2


_LEADING, _CORRECTION = shape(BETA), shape(BETA + WEGNER)


@inline
def _term(coefficients: Shape, size: float, field: float, r: float, theta: float) -> Reduced:
    """(P, P_h, P_t, q P_hh, q P_ht, q P_tt) of a term of (2.14). size = k r**power, field = a r**GAP."""
    power, p0, p2, p4, s0, s2 = coefficients
    z, ratio = theta * theta, field / r
    s, bend, fall = s0 + s2 * z, 1.0 - 3.0 * z, GAP * (1.0 - z)
    return (
        size * field * (p0 + z * (p2 + z * p4)),
        size * theta,
        size * ratio * s,
        size / field * (1.0 - B2 * (1.0 - 2.0 * power) * z),
        size / r * theta * (power * bend - fall),
        size / r * ratio * ((GAP + power - 1.0) * bend * s - 2.0 * fall * s2 * z),
    )


@inline
def _first_guess(k: Pointer, tau: float, m: float) -> tuple[float, float]:
    """(r, theta) with no mixing. Of two roots the larger r is physical, so r errs on that side."""
    on_isotherm = (B2 * (m / k[K0]) ** 2) ** (0.5 / BETA)
    r = max(on_isotherm + (tau if tau > 0.0 else 0.5 * tau / BETA), 0.4 * on_isotherm)
    return r, m / (r**BETA * max(k[K0] + k[K1] * math.sqrt(r), 0.5 * k[K0]))


@kernel
def _legendre_transform(k: Pointer, tau: float, m: float) -> Reduced:
    """h m - P and its derivatives in (tau, m), by Newton's method in (ln r, theta). NaN deep in the dome."""
    c, step = k[C], 1.0
    r, theta = _first_guess(k, tau, m)
    for _ in range(_MAX_STEPS):
        root, field, z = r**BETA, k[A] * r**GAP, theta * theta
        P = add(
            _term(_LEADING, k[K0] * root, field, r, theta),
            _term(_CORRECTION, k[K1] * root * math.sqrt(r), field, r, theta),
        )
        h, t, q = field * theta * (1.0 - z), r * (1.0 - B2 * z), 1.0 + z * (Q2 + z * Q4)
        mixed = P[4] + c * P[5]
        chi = P[3] + c * (P[4] + mixed)  # q times the susceptibility
        if not (q > 0.0 and chi > 0.0):  # past the fold of the parametric map: go back
            theta, step = 0.9 * theta, 1.0
            continue
        if step < _LAST_STEP:
            return h * m - P[0], -P[2], h, (P[4] * P[4] - P[3] * P[5]) / (q * chi), -mixed / chi, q / chi
        miss_t = tau + c * h - t
        dh = (q * (m - P[1] - c * P[2]) - mixed * miss_t) / chi
        dt = miss_t + c * dh
        d_log_r = ((1.0 - 3.0 * z) * dt / r + 2.0 * B2 * theta * dh / field) / q
        d_theta = (t * dh - GAP * h * dt) / (r * field * q)
        step = abs(d_log_r) + abs(d_theta)
        damping = _MAX_STEP / max(step, _MAX_STEP)
        r, theta = r + r * damping * d_log_r, theta + damping * d_theta
    return math.nan, math.nan, math.nan, math.nan, math.nan, math.nan


@inline
def critical_part(k: Pointer, tau: float, delta: float) -> Reduced:
    """dA(tau, delta). At the critical point its second derivative in tau is -inf and the rest is 0."""
    if tau == 0.0 and delta == 0.0:
        return 0.0, 0.0, 0.0, -math.inf, 0.0, 0.0
    tilt = -k[P11]
    F = _legendre_transform(k, tau, delta + tilt * tau)
    return F[0], F[1] + tilt * F[2], F[2], F[3] + tilt * (2.0 * F[4] + tilt * F[5]), F[4] + tilt * F[5], F[5]


@unit(layout.FIRST_FAMILY_SLOT + 1)
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    tau, delta = reduced_variables(parameters, dT, rho)
    jets = split_jets(parameters, dT, tau, delta, critical_part(advance(parameters, OWN), tau, delta))
    store_jet(out, 0, 1, jets[0])
    store_jet(out, 6, 1, jets[1])
    return 0
