"""The renormalised Landau expansion A_r(t, M) of Chen et al. (1990), equations (B4) to (B11).

Every rescaling function is a power of U = Y**(1/omega), and the equation for Y gives t explicitly from
M and l = ln U. So l serves as the unknown in place of t, and no inner iteration for Y is needed.
"""

import math
from typing import NamedTuple

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.tuples import add

NU = 0.630
ALPHA = 2.0 - 3.0 * NU
OMEGA = 0.51 / NU
OMEGA_A = 2.1
U_STAR = 0.472
T_POWER = 2.0 - 1.0 / NU


class Scales(NamedTuple):
    """U, its square root, the rescaling functions T and D, V sqrt(D), and Y."""

    U: float
    root: float
    T: float
    D: float
    V: float
    Y: float


class Weights(NamedTuple):
    """The factors of t M**2, M**4, M**5, M**6, t M**4, t**2 M**2 and t**2 (the kernel term)."""

    tM2: float
    M4: float
    M5: float
    M6: float
    tM4: float
    t2M2: float
    t2: float


class Term(NamedTuple):
    """A function f(M, l) and its derivatives."""

    f: float
    M: float
    MM: float
    l: float  # noqa: E741
    Ml: float
    ll: float


class Partials(NamedTuple):
    """A_r and its derivatives, with t, M and l taken as independent."""

    f: float
    t: float
    M: float
    l: float  # noqa: E741
    tt: float
    tM: float
    MM: float
    tl: float
    Ml: float
    ll: float


class Expansion(NamedTuple):
    """A_r and its derivatives in (t, M), once l is eliminated."""

    f: float
    t: float
    M: float
    tt: float
    tM: float
    MM: float


class Ratio(NamedTuple):
    """Q = sqrt(1 + Lambda**2/kappa**2), and two derivatives of ln Q with respect to l."""

    Q: float
    l: float  # noqa: E741
    ll: float


@inline
def weights(
    lead: float, coupling: float, a05: float, a06: float, a14: float, a22: float, inverse: float
) -> Weights:
    """`coupling` is u-bar Lambda and `inverse` its reciprocal; `lead` is 1. Linear in every argument."""
    return Weights(
        0.5 * lead,
        U_STAR / 24.0 * coupling,
        a05 * (1.0 / 120.0),
        a06 * (1.0 / 720.0),
        a14 * (1.0 / 24.0),
        0.25 * a22,
        -0.5 * NU / ALPHA * inverse,
    )


@inline
def rescaling(log_U: float, eta: float) -> Scales:
    root = math.exp(0.5 * log_U)
    return Scales(
        root * root,
        root,
        math.exp(T_POWER * log_U),
        math.exp(-eta * log_U),
        math.exp((OMEGA_A - 0.5 - 0.5 * eta) * log_U),
        math.exp(OMEGA * log_U),
    )


@inline
def _term(factor: float, n: float, power: float, M: float) -> Term:
    """B = factor M**2, which goes as M**n U**power."""
    B, B_M = factor * M * M, n * factor * M
    return Term(B, B_M, n * (n - 1.0) * factor, power * B, power * B_M, power * power * B)


@inline
def expansion(w: Weights, t: float, M: float, scales: Scales, eta: float) -> Partials:
    """Equation (B4) and its partial derivatives. Linear in the weights."""
    U, root, T, D, V, _ = scales
    m = M * M * D
    b0 = add(
        add(
            _term(w.M4 * m * D * U, 4.0, 1.0 - 2.0 * eta, M),
            _term(w.M5 * m * M * D * V * U, 5.0, OMEGA_A + 0.5 - 2.5 * eta, M),
        ),
        _term(w.M6 * m * m * D * U * root, 6.0, 1.5 - 3.0 * eta, M),
    )
    b1 = add(
        _term(w.tM2 * T * D, 2.0, T_POWER - eta, M),
        _term(w.tM4 * m * T * D * root, 4.0, T_POWER + 0.5 - 2.0 * eta, M),
    )
    per_root = T / root
    H, power = w.t2 * per_root * per_root, -ALPHA / NU
    b2 = add(
        _term(w.t2M2 * per_root * T * D, 2.0, 2.0 * T_POWER - 0.5 - eta, M),
        Term(H - w.t2, 0.0, 0.0, power * H, 0.0, power * power * H),
    )
    return Partials(
        b0.f + t * (b1.f + t * b2.f),
        b1.f + 2.0 * t * b2.f,
        b0.M + t * (b1.M + t * b2.M),
        b0.l + t * (b1.l + t * b2.l),
        2.0 * b2.f,
        b1.M + 2.0 * t * b2.M,
        b0.MM + t * (b1.MM + t * b2.MM),
        b1.l + 2.0 * t * b2.l,
        b0.Ml + t * (b1.Ml + t * b2.Ml),
        b0.ll + t * (b1.ll + t * b2.ll),
    )


@inline
def cutoff_ratio_1990(u_bar: float, scales: Scales) -> Ratio:
    """By Chen's (B10)."""
    rest = 1.0 - (1.0 - u_bar) * scales.Y
    z = (1.0 - rest) / rest
    return Ratio(rest / (u_bar * scales.U), -1.0 - OMEGA * z, -OMEGA * OMEGA * z * (1.0 + z))


@inline
def cutoff_ratio_1987(u_bar: float, scales: Scales) -> Ratio:
    """By equation (4) of Albright, Chen and Sengers (1987)."""
    rest = 1.0 - (1.0 - u_bar) * scales.Y
    y = 1.0 / rest
    return Ratio(math.pow(rest / u_bar, 1.0 / OMEGA) / scales.U, -y, OMEGA * y * (1.0 - y))


@inline
def contour(
    ratio: Ratio, Lambda: float, coupling: float, M: float, scales: Scales, eta: float
) -> tuple[Term, float, float]:
    """Equation (B11) solved for t, then kappa**2/T and 1/(Q**2 - 1)."""
    Q, q_l, q_ll = ratio
    excess = 1.0 / (Q * Q - 1.0)
    per_T = 1.0 / scales.T
    N = Lambda * Lambda * excess * per_T
    n_l = -2.0 * q_l * (1.0 + excess) - T_POWER
    n_ll = (1.0 + excess) * (4.0 * q_l * q_l * excess - 2.0 * q_ll)
    quartic = _term(-0.5 * U_STAR * coupling * scales.U * scales.D * per_T, 2.0, 1.0 - eta - T_POWER, M)
    return add(quartic, Term(N, 0.0, 0.0, N * n_l, 0.0, N * (n_l * n_l + n_ll))), N, excess


@inline
def along_contour(A: Partials, t: Term) -> tuple[Expansion, tuple[float, float], tuple[float, float, float]]:
    """Eliminate l. Gives the expansion, (l_t, l_M), and (multiplier, L_Ml, L_ll).

    L = A - multiplier (t(l, M) - t) is stationary in l, so no second derivative of l appears.
    """
    l_t = 1.0 / t.l
    l_M = -t.M * l_t
    multiplier = A.l * l_t
    L_Ml, L_ll = A.Ml - multiplier * t.Ml, A.ll - multiplier * t.ll
    total = Expansion(
        A.f,
        A.t + multiplier,
        A.M + A.l * l_M,
        A.tt + l_t * (2.0 * A.tl + L_ll * l_t),
        A.tM + A.tl * l_M + l_t * (L_Ml + L_ll * l_M),
        A.MM - multiplier * t.MM + l_M * (2.0 * L_Ml + L_ll * l_M),
    )
    return total, (l_t, l_M), (multiplier, L_Ml, L_ll)
