"""A multiparameter reference equation, in any of the forms that CoolProp's pure fluids take.

With tau = T_r/T and delta = rho/rho_r, the Helmholtz energy over RT is

    ln delta + a1 + a2 tau + (a3 + a4 tau) ln tau + sum of n ln(1 - exp(-theta tau))
    + sum of n delta**d tau**t exp(-g delta**l - eta (delta - epsilon)**2 - beta (tau - gamma)**2)
    + sum of such terms times exp(-h tau**m + 1/(b + c (tau - gamma)**2))
    + sum of n Delta**b delta exp(-C (delta - 1)**2 - D (tau - 1)**2).

The parameters are a `Head`, then the four sums: the `Mode`s in batches, the `Term`s in batches, each rare
`Term` with its `Factor`, and the `NonAnalytic` terms. A batch holds one field of BATCH rows after another, so
that they are evaluated side by side in vector instructions.
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, scratch
from lookup.kernels.machine.tuples import add, combine, load, store
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.elementary import exp_of_sum, fma, log
from lookup.kernels.numerics.polynomials import Curved
from lookup.kernels.physics.potential import write_potential
from lookup.kernels.record import Jet

BATCH = 8
POWERS = 31  # delta**0 to delta**30
TC, EQUATION = range(2)  # the parameters of the family "reference"

_NEGLIGIBLE = 75.0  # a non-analytic term that is damped by exp(-75) is lost in rounding
_OFF_CENTRE = 1e-30  # stands in for delta - 1 = 0


class Head(NamedTuple):
    """`R` is per mass. The last six are counts; `powers` is one more than the highest d or l."""

    T_r: float
    rho_r: float
    R: float
    a1: float
    a2: float
    a3: float
    a4: float
    batch: float
    powers: float
    mode_batches: float
    term_batches: float
    rare_terms: float
    non_analytic_terms: float


class Mode(NamedTuple):
    n: float
    theta: float


class Term(NamedTuple):
    n: float
    d: float
    t: float
    g: float
    l: float  # noqa: E741 (the symbol of every paper)
    eta: float
    epsilon: float
    beta: float
    gamma: float


class Factor(NamedTuple):
    """Where b is 0, the fraction is left out."""

    h: float
    m: float
    b: float
    c: float


class NonAnalytic(NamedTuple):
    n: float
    a: float
    b: float
    beta: float
    A: float
    B: float
    C: float
    D: float


class Alpha(NamedTuple):
    """a/RT and its derivatives in tau (t) and delta (d), each times those variables."""

    f: float
    t: float
    d: float
    tt: float
    td: float
    dd: float


class _Point(NamedTuple):
    tau: float
    log_tau: float
    delta: float


_HEAD, _MODE, _TERM, _FACTOR, _NON_ANALYTIC = (
    len(row._fields) for row in (Head, Mode, Term, Factor, NonAnalytic)
)
_SUMS = BATCH * len(Alpha._fields)
_ROUNDER = Alpha(*[1.5 * 2.0**26] * len(Alpha._fields))  # adding it rounds to a multiple of 2**-26


@inline
def _leading(k: Head, at: _Point) -> Alpha:
    tau, log_tau = at.tau, at.log_tau
    value = k.a1 + k.a2 * tau + (k.a3 + k.a4 * tau) * log_tau + math.log(at.delta)
    return Alpha(value, (k.a2 + k.a4 * (1.0 + log_tau)) * tau + k.a3, 1.0, k.a4 * tau - k.a3, 0.0, -1.0)


@inline
def _vibration(mode: Mode, tau: float) -> Alpha:
    decay = exp_of_sum(-mode.theta, tau, 0.0)
    ratio = mode.theta * tau / (1.0 - decay)
    slope = mode.n * ratio * decay
    return Alpha(mode.n * log(1.0 - decay), slope, 0.0, -ratio * slope, 0.0, 0.0)


@inline
def _fill_powers(powers: Pointer, count: int, delta: float) -> None:
    """Each is rounded only once, because in a cold liquid the terms that they multiply nearly cancel."""
    power, lost = 1.0, 0.0
    for i in range(count):
        powers[i] = power + lost
        power, lost = power * delta, fma(lost, delta, fma(power, delta, -power * delta))


@inline
def _analytic(term: Term, at: _Point, powers: Pointer, extra: Curved) -> Alpha:
    """`extra` is the logarithm of a further factor in tau, with its derivatives scaled as in `Alpha`."""
    tau, delta = at.tau, at.delta
    damping = term.g * powers[int(term.l)]
    x, y = tau - term.gamma, delta - term.epsilon
    exponent = extra.value - damping - term.eta * y * y - term.beta * x * x
    f = term.n * powers[int(term.d)] * exp_of_sum(term.t, at.log_tau, exponent)
    t = term.t - 2.0 * term.beta * tau * x + extra.slope
    d = term.d - term.l * damping - 2.0 * term.eta * delta * y
    tt = extra.curvature - term.t - 2.0 * term.beta * tau * tau
    dd = -term.d - term.l * (term.l - 1.0) * damping - 2.0 * term.eta * delta * delta
    return Alpha(f, f * t, f * d, f * fma(t, t, tt), f * t * d, f * fma(d, d, dd))


@inline
def _accumulate(coarse: Pointer, fine: Pointer, found: Alpha) -> None:
    """Add to two sums of one lane. The coarse one takes multiples of a step, and so is never rounded."""
    rounded = combine(add(found, _ROUNDER), -1.0, _ROUNDER)
    store(add(load(Alpha, coarse, BATCH), rounded), coarse, BATCH)
    store(add(load(Alpha, fine, BATCH), combine(found, -1.0, rounded)), fine, BATCH)


@inline
def _across_lanes(sums: Pointer) -> Alpha:
    total = load(Alpha, sums, BATCH)
    for lane in range(1, BATCH):
        total = add(total, load(Alpha, advance(sums, lane), BATCH))
    return total


@kernel
def _batches(k: Head, modes: Pointer, terms: Pointer, at: _Point) -> Alpha:
    prefer_wide_vectors()
    powers, coarse, fine = scratch(POWERS), scratch(_SUMS), scratch(_SUMS)
    _fill_powers(powers, int(k.powers), at.delta)
    for i in range(_SUMS):
        coarse[i] = fine[i] = 0.0
    for i in range(int(k.mode_batches)):
        # k.batch is BATCH. Were that plain to see, the compiler would unroll the loop and not vectorise it.
        for lane in range(min(BATCH, int(k.batch))):
            found = _vibration(load(Mode, advance(modes, BATCH * _MODE * i + lane), BATCH), at.tau)
            _accumulate(advance(coarse, lane), advance(fine, lane), found)
    for i in range(int(k.term_batches)):
        for lane in range(BATCH):
            term = load(Term, advance(terms, BATCH * _TERM * i + lane), BATCH)
            found = _analytic(term, at, powers, Curved(0.0, 0.0, 0.0))
            _accumulate(advance(coarse, lane), advance(fine, lane), found)
    return add(add(_across_lanes(coarse), _leading(k, at)), _across_lanes(fine))


@kernel
def _rare(row: Pointer, at: _Point, highest: int) -> Alpha:
    term, factor = load(Term, row, 1), load(Factor, advance(row, _TERM), 1)
    powers = scratch(POWERS)
    _fill_powers(powers, highest, at.delta)
    tau, x, m = at.tau, at.tau - term.gamma, factor.m
    power = -factor.h * exp_of_sum(m, at.log_tau, 0.0)
    peak = 1.0 / (factor.b + factor.c * x * x) if factor.b else 0.0
    rate = 2.0 * factor.c * tau * peak * peak
    bend = rate * tau * (4.0 * factor.c * x * x * peak - 1.0)
    return _analytic(
        term, at, powers, Curved(power + peak, m * power - rate * x, m * (m - 1.0) * power + bend)
    )


@inline
def _non_analytic(term: NonAnalytic, at: _Point) -> Alpha:
    """Delta = theta**2 + B |delta - 1|**(2a), where theta = 1 - tau + A |delta - 1|**(1/beta)."""
    tau, delta, a, b, power = at.tau, at.delta, term.a, term.b, 1.0 / term.beta
    x, y = tau - 1.0, (delta - 1.0 if delta != 1.0 else _OFF_CENTRE)
    damping = term.C * y * y + term.D * x * x
    if damping > _NEGLIGIBLE:
        return Alpha(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    log_y = math.log(abs(y))
    bend, wall = term.A * math.exp((power - 2.0) * log_y), term.B * math.exp((2.0 * a - 2.0) * log_y)
    theta, theta_d = bend * y * y - x, power * bend * y
    Delta = theta * theta + wall * y * y
    per_Delta = 1.0 / Delta
    by_t, by_d = -2.0 * theta * per_Delta, 2.0 * (theta * theta_d + a * wall * y) * per_Delta
    Delta_dd = 2.0 * (theta_d * theta_d + theta * power * (power - 1.0) * bend + a * (2.0 * a - 1.0) * wall)
    f = term.n * delta * math.exp(b * math.log(Delta) - damping)
    t, d = tau * (b * by_t - 2.0 * term.D * x), 1.0 + delta * (b * by_d - 2.0 * term.C * y)
    tt = tau * tau * (b * (2.0 * per_Delta - by_t * by_t) - 2.0 * term.D)
    td = tau * delta * b * (-2.0 * theta_d * per_Delta - by_t * by_d)
    dd = delta * delta * (b * (Delta_dd * per_Delta - by_d * by_d) - 2.0 * term.C) - 1.0
    return Alpha(f, f * t, f * d, f * (t * t + tt), f * (t * d + td), f * (d * d + dd))


@kernel
def reference_jet(parameters: Pointer, T: float, rho: float) -> Jet:
    """At the critical point of an equation with non-analytic terms, cv is huge but finite."""
    k, modes = load(Head, parameters, 1), advance(parameters, _HEAD)
    terms = advance(modes, BATCH * _MODE * int(k.mode_batches))
    at = _Point(k.T_r / T, math.log(k.T_r / T), rho / k.rho_r)
    A, row = _batches(k, modes, terms, at), advance(terms, BATCH * _TERM * int(k.term_batches))
    for _ in range(int(k.rare_terms)):
        A, row = add(A, _rare(row, at, int(k.powers))), advance(row, _TERM + _FACTOR)
    for _ in range(int(k.non_analytic_terms)):
        A, row = add(A, _non_analytic(load(NonAnalytic, row, 1), at)), advance(row, _NON_ANALYTIC)
    R = k.R
    return Jet(
        rho * R * T * A.d,
        rho * R * (A.f - A.t),
        R * T * (A.f + A.d),
        rho * R * A.tt / T,
        R * (A.f - A.t + A.d - A.td),
        R * T * (2.0 * A.d + A.dd) / rho,
    )


@Routine
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    return write_potential(out, reference_jet(advance(parameters, EQUATION), parameters[TC] + dT, rho))
