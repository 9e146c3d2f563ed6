"""The revised and extended linear model (Albright, Edwards, Chen and Sengers 1987).

Its potential is the pressure, whose singular part P depends on the fields h and t = tau + c h through

    h = a r**(beta delta) theta (1 - theta**2),    t = r (1 - b**2 theta**2).

The critical part of the Helmholtz energy is the Legendre transform h m - P, at the order parameter
m = delta - P11 tau = P_h + c P_t.
"""

import math
from typing import NamedTuple

from lookup.kernels.families.scaled import AT_CRITICAL_POINT, OWN, Reduced, reduced_variables, split_jets
from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import add, load
from lookup.kernels.physics.potential import write_potential

BETA, DELTA, WEGNER, B2 = 0.325, 4.82, 0.5, 1.3757  # (2.17) and (2.18)
GAP = BETA * DELTA
Q2, Q4 = B2 * (2.0 * GAP - 1.0) - 3.0, B2 * (3.0 - 2.0 * GAP)  # q(theta) of Table II

_MAX_STEPS = 40
_MAX_STEP = 0.5
_LAST_STEP = 1e-8  # Newton's method squares it, so the next point is exact to rounding


class Constants(NamedTuple):
    """As Albright et al. name them."""

    a: float
    k0: float
    k1: float
    c: float
    P11: float


class Shape(NamedTuple):
    """A row of Table III."""

    power: float
    p0: float
    p2: float
    p4: float
    s0: float
    s2: float


class Pressure(NamedTuple):
    """A term of P and its derivatives in h and t. The second ones are multiplied by q."""

    f: float
    h: float
    t: float
    hh: float
    ht: float
    tt: float


def shape(power: float) -> Shape:
    """For the term of P whose P_h is k r**power theta: (2.11)."""
    total = GAP + power
    p4 = Q4 / (2.0 * B2 * (total - 2.0))
    p2 = (Q2 - 4.0 * p4) / (2.0 * B2 * (total - 1.0))
    p0 = (0.5 - p2) / (B2 * total)
    return Shape(power, p0, p2, p4, total * p0, -(total * p4 + GAP) / B2)


_LEADING, _CORRECTION = shape(BETA), shape(BETA + WEGNER)


@inline
def _term(coefficients: Shape, size: float, field: float, r: float, theta: float) -> Pressure:
    """A term of (2.14). size = k r**power, field = a r**GAP."""
    power, p0, p2, p4, s0, s2 = coefficients
    z, ratio = theta * theta, field / r
    s, bend, fall = s0 + s2 * z, 1.0 - 3.0 * z, GAP * (1.0 - z)
    return Pressure(
        size * field * (p0 + z * (p2 + z * p4)),
        size * theta,
        size * ratio * s,
        size / field * (1.0 - B2 * (1.0 - 2.0 * power) * z),
        size / r * theta * (power * bend - fall),
        size / r * ratio * ((GAP + power - 1.0) * bend * s - 2.0 * fall * s2 * z),
    )


@inline
def _first_guess(k: Constants, tau: float, m: float) -> tuple[float, float]:
    """(r, theta) with no mixing. Of two roots the larger r is physical, so r errs on that side."""
    on_isotherm = (B2 * (m / k.k0) ** 2) ** (0.5 / BETA)
    r = max(on_isotherm + (tau if tau > 0.0 else 0.5 * tau / BETA), 0.4 * on_isotherm)
    return r, m / (r**BETA * max(k.k0 + k.k1 * math.sqrt(r), 0.5 * k.k0))


@kernel
def _legendre_transform(k: Constants, tau: float, m: float) -> Reduced:
    """h m - P and its derivatives in (tau, m), by Newton's method in (ln r, theta). NaN deep in the dome."""
    c, step = k.c, 1.0
    r, theta = _first_guess(k, tau, m)
    for _ in range(_MAX_STEPS):
        root, field, z = r**BETA, k.a * r**GAP, theta * theta
        P = add(
            _term(_LEADING, k.k0 * root, field, r, theta),
            _term(_CORRECTION, k.k1 * root * math.sqrt(r), field, r, theta),
        )
        h, t, q = field * theta * (1.0 - z), r * (1.0 - B2 * z), 1.0 + z * (Q2 + z * Q4)
        mixed = P.ht + c * P.tt
        chi = P.hh + c * (P.ht + mixed)  # q times the susceptibility
        if not (q > 0.0 and chi > 0.0):  # past the fold of the parametric map: go back
            theta, step = 0.9 * theta, 1.0
            continue
        if step < _LAST_STEP:
            return Reduced(
                h * m - P.f, -P.t, h, (P.ht * P.ht - P.hh * P.tt) / (q * chi), -mixed / chi, q / chi
            )
        miss_t = tau + c * h - t
        dh = (q * (m - P.h - c * P.t) - mixed * miss_t) / chi
        dt = miss_t + c * dh
        d_log_r = ((1.0 - 3.0 * z) * dt / r + 2.0 * B2 * theta * dh / field) / q
        d_theta = (t * dh - GAP * h * dt) / (r * field * q)
        step = abs(d_log_r) + abs(d_theta)
        damping = _MAX_STEP / max(step, _MAX_STEP)
        r, theta = r + r * damping * d_log_r, theta + damping * d_theta
    return Reduced(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


@inline
def critical_part(k: Constants, tau: float, delta: float) -> Reduced:
    """dA(tau, delta)."""
    if tau == 0.0 and delta == 0.0:
        return AT_CRITICAL_POINT
    tilt = -k.P11
    F = _legendre_transform(k, tau, delta + tilt * tau)
    return Reduced(
        F.f,
        F.tau + tilt * F.delta,
        F.delta,
        F.tautau + tilt * (2.0 * F.taudelta + tilt * F.deltadelta),
        F.taudelta + tilt * F.deltadelta,
        F.deltadelta,
    )


@Routine
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    tau, delta = reduced_variables(parameters, dT, rho)
    dA = critical_part(load(Constants, advance(parameters, OWN), 1), tau, delta)
    return write_potential(out, *split_jets(parameters, dT, tau, delta, dA))
