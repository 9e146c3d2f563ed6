"""A multiparameter reference equation, in the form of Span and Wagner (1996) and IAPWS-95.

With tau = T_r/T and delta = rho/rho_r, the Helmholtz energy over RT is

    ln delta + a1 + a2 tau + a3 ln tau + sum of n ln(1 - exp(-theta tau))
    + sum of n delta**d tau**t exp(-delta**l - eta (delta - epsilon)**2 - beta (tau - gamma)**2)
    + sum of n Delta**b delta exp(-C (delta - 1)**2 - D (tau - 1)**2),

where l = 0 means that delta**l is left out. The parameters are the HEAD, then the rows of the three sums.
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import add
from lookup.kernels.record import Jet

T_R, RHO_R, GAS_CONSTANT, A1, A2, A3, MODES, TERMS, NON_ANALYTIC_TERMS = range(9)
HEAD = 9
MODE_WIDTH = 2  # n, theta
TERM_WIDTH = 8  # n, d, t, l, eta, epsilon, beta, gamma
NON_ANALYTIC_WIDTH = 8  # n, a, b, beta, A, B, C, D


class Alpha(NamedTuple):
    """a/RT and its derivatives in tau (t) and delta (d), each times those variables."""

    f: float
    t: float
    d: float
    tt: float
    td: float
    dd: float


@inline
def _ideal(k: Pointer, tau: float, delta: float) -> Alpha:
    value, slope, curvature = k[A1] + k[A2] * tau + k[A3] * math.log(tau), k[A2] * tau + k[A3], -k[A3]
    for i in range(int(k[MODES])):
        n, x = k[HEAD + MODE_WIDTH * i], k[HEAD + MODE_WIDTH * i + 1] * tau
        decay = math.exp(-x)
        ratio = x / (1.0 - decay)
        value += n * math.log(1.0 - decay)
        slope += n * ratio * decay
        curvature -= n * ratio * ratio * decay
    return Alpha(value + math.log(delta), slope, 1.0, curvature, 0.0, -1.0)


@inline
def _from_logarithm(f: float, t: float, d: float, tt: float, td: float, dd: float) -> Alpha:
    """A term f, given the derivatives of ln f in the order and scaling of `Alpha`."""
    return Alpha(f, f * t, f * d, f * (t * t + tt), f * (t * d + td), f * (d * d + dd))


@inline
def _analytic(row: Pointer, tau: float, delta: float, tau_power: float) -> Alpha:
    d, t, order, eta, beta = row[1], row[2], row[3], row[4], row[6]
    damping = delta ** int(order) if order else 0.0
    x, y = tau - row[7], delta - row[5]
    return _from_logarithm(
        row[0] * delta ** int(d) * tau_power * math.exp(-damping - eta * y * y - beta * x * x),
        t - 2.0 * beta * tau * x,
        d - order * damping - 2.0 * eta * delta * y,
        -t - 2.0 * beta * tau * tau,
        0.0,
        -d - order * (order - 1.0) * damping - 2.0 * eta * delta * delta,
    )


@inline
def _non_analytic(row: Pointer, tau: float, delta: float) -> Alpha:
    """Delta = theta**2 + B |delta - 1|**(2a), where theta = 1 - tau + A |delta - 1|**(1/beta).

    Only positive powers of |delta - 1| are taken, so the critical isochore needs no special case.
    """
    a, b, power, C, D = row[1], row[2], 1.0 / row[3], row[6], row[7]
    x, y = tau - 1.0, delta - 1.0
    bend, wall = row[4] * math.pow(abs(y), power - 2.0), row[5] * math.pow(abs(y), 2.0 * a - 2.0)
    theta, theta_d = bend * y * y - x, power * bend * y
    Delta = theta * theta + wall * y * y
    by_t, by_d = -2.0 * theta / Delta, 2.0 * (theta * theta_d + a * wall * y) / Delta
    Delta_dd = 2.0 * (theta_d * theta_d + theta * power * (power - 1.0) * bend + a * (2.0 * a - 1.0) * wall)
    return _from_logarithm(
        row[0] * delta * math.exp(b * math.log(Delta) - C * y * y - D * x * x),
        tau * (b * by_t - 2.0 * D * x),
        1.0 + delta * (b * by_d - 2.0 * C * y),
        tau * tau * (b * (2.0 / Delta - by_t * by_t) - 2.0 * D),
        tau * delta * b * (-2.0 * theta_d / Delta - by_t * by_d),
        delta * delta * (b * (Delta_dd / Delta - by_d * by_d) - 2.0 * C) - 1.0,
    )


@kernel
def reference_jet(k: Pointer, T: float, rho: float) -> Jet:
    """NaN at the equation's own critical point, if it has non-analytic terms."""
    tau, delta = k[T_R] / T, rho / k[RHO_R]
    A = _ideal(k, tau, delta)
    row = advance(k, HEAD + MODE_WIDTH * int(k[MODES]))
    t, tau_power = 0.0, 1.0
    for _ in range(int(k[TERMS])):
        if row[2] != t:  # terms of one exponent stand together, and share the costly power
            t, tau_power = row[2], math.pow(tau, row[2])
        A = add(A, _analytic(row, tau, delta, tau_power))
        row = advance(row, TERM_WIDTH)
    for _ in range(int(k[NON_ANALYTIC_TERMS])):
        A = add(A, _non_analytic(row, tau, delta))
        row = advance(row, NON_ANALYTIC_WIDTH)
    R = k[GAS_CONSTANT]
    return Jet(
        rho * R * T * A.d,
        rho * R * (A.f - A.t),
        R * T * (A.f + A.d),
        rho * R * A.tt / T,
        R * (A.f - A.t + A.d - A.td),
        R * T * (2.0 * A.d + A.dd) / rho,
    )
