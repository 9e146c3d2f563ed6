"""The renormalised Landau expansion A_r(t, M) of Chen et al. (1990), equations (B4) to (B11).

Every rescaling function is a power of U = Y**(1/omega), and the equation for Y gives t explicitly from
M and l = ln U. So l serves as the unknown in place of t, and no inner iteration for Y is needed.
"""

import math

from lookup.kernels.machine.compiler import inline
from lookup.kernels.record import add

NU = 0.630
ALPHA = 2.0 - 3.0 * NU
OMEGA = 0.51 / NU
OMEGA_A = 2.1
U_STAR = 0.472
T_POWER = 2.0 - 1.0 / NU

Six = tuple[float, float, float, float, float, float]
Weights = tuple[float, float, float, float, float, float, float]
"""Factors of t M**2, M**4, M**5, M**6, t M**4, t**2 M**2 and t**2 (the kernel term)."""
Partials = tuple[float, float, float, float, float, float, float, float, float, float]
"""(A, A_t, A_M, A_l, A_tt, A_tM, A_MM, A_tl, A_Ml, A_ll), with t, M and l taken as independent."""


@inline
def weights(
    lead: float, coupling: float, a05: float, a06: float, a14: float, a22: float, inverse: float
) -> Weights:
    """`coupling` is u-bar Lambda and `inverse` its reciprocal; `lead` is 1. Linear in every argument."""
    return (
        0.5 * lead,
        U_STAR / 24.0 * coupling,
        a05 * (1.0 / 120.0),
        a06 * (1.0 / 720.0),
        a14 * (1.0 / 24.0),
        0.25 * a22,
        -0.5 * NU / ALPHA * inverse,
    )


@inline
def rescaling(log_U: float, eta: float) -> Six:
    """(U, sqrt U, the functions T and D, V sqrt D, Y)."""
    root = math.exp(0.5 * log_U)
    return (
        root * root,
        root,
        math.exp(T_POWER * log_U),
        math.exp(-eta * log_U),
        math.exp((OMEGA_A - 0.5 - 0.5 * eta) * log_U),
        math.exp(OMEGA * log_U),
    )


@inline
def _term(factor: float, n: float, power: float, M: float) -> Six:
    """(B, B_M, B_MM, B_l, B_Ml, B_ll) of B = factor M**2, which goes as M**n U**power."""
    B, B_M = factor * M * M, n * factor * M
    return B, B_M, n * (n - 1.0) * factor, power * B, power * B_M, power * power * B


@inline
def expansion(w: Weights, t: float, M: float, scales: Six, eta: float) -> Partials:
    """Equation (B4) and its partial derivatives. Linear in the weights."""
    U, root, T, D, V, _ = scales
    m = M * M * D
    b0 = add(
        add(
            _term(w[1] * m * D * U, 4.0, 1.0 - 2.0 * eta, M),
            _term(w[2] * m * M * D * V * U, 5.0, OMEGA_A + 0.5 - 2.5 * eta, M),
        ),
        _term(w[3] * m * m * D * U * root, 6.0, 1.5 - 3.0 * eta, M),
    )
    b1 = add(
        _term(w[0] * T * D, 2.0, T_POWER - eta, M),
        _term(w[4] * m * T * D * root, 4.0, T_POWER + 0.5 - 2.0 * eta, M),
    )
    per_root = T / root
    H, power = w[6] * per_root * per_root, -ALPHA / NU
    b2 = add(
        _term(w[5] * per_root * T * D, 2.0, 2.0 * T_POWER - 0.5 - eta, M),
        (H - w[6], 0.0, 0.0, power * H, 0.0, power * power * H),
    )
    return (
        b0[0] + t * (b1[0] + t * b2[0]),
        b1[0] + 2.0 * t * b2[0],
        b0[1] + t * (b1[1] + t * b2[1]),
        b0[3] + t * (b1[3] + t * b2[3]),
        2.0 * b2[0],
        b1[1] + 2.0 * t * b2[1],
        b0[2] + t * (b1[2] + t * b2[2]),
        b1[3] + 2.0 * t * b2[3],
        b0[4] + t * (b1[4] + t * b2[4]),
        b0[5] + t * (b1[5] + t * b2[5]),
    )


@inline
def cutoff_ratio_1990(u_bar: float, scales: Six) -> tuple[float, float, float]:
    """Q = sqrt(1 + Lambda**2/kappa**2) by Chen's (B10), and two derivatives of ln Q with respect to l."""
    rest = 1.0 - (1.0 - u_bar) * scales[5]
    z = (1.0 - rest) / rest
    return rest / (u_bar * scales[0]), -1.0 - OMEGA * z, -OMEGA * OMEGA * z * (1.0 + z)


@inline
def cutoff_ratio_1987(u_bar: float, scales: Six) -> tuple[float, float, float]:
    """The same by equation (4) of Albright, Chen and Sengers (1987)."""
    rest = 1.0 - (1.0 - u_bar) * scales[5]
    y = 1.0 / rest
    return math.pow(rest / u_bar, 1.0 / OMEGA) / scales[0], -y, OMEGA * y * (1.0 - y)


@inline
def contour(
    ratio: tuple[float, float, float], Lambda: float, coupling: float, M: float, scales: Six, eta: float
) -> tuple[Six, float, float]:
    """Equation (B11) solved for t: (t, t_M, t_MM, t_l, t_Ml, t_ll), then kappa**2/T and 1/(Q**2 - 1)."""
    Q, q_l, q_ll = ratio
    excess = 1.0 / (Q * Q - 1.0)
    per_T = 1.0 / scales[2]
    N = Lambda * Lambda * excess * per_T
    n_l = -2.0 * q_l * (1.0 + excess) - T_POWER
    n_ll = (1.0 + excess) * (4.0 * q_l * q_l * excess - 2.0 * q_ll)
    quartic = _term(-0.5 * U_STAR * coupling * scales[0] * scales[3] * per_T, 2.0, 1.0 - eta - T_POWER, M)
    return add(quartic, (N, 0.0, 0.0, N * n_l, 0.0, N * (n_l * n_l + n_ll))), N, excess


@inline
def along_contour(A: Partials, t: Six) -> tuple[Six, tuple[float, float], tuple[float, float, float]]:
    """Eliminate l. Gives (A, A_t, A_M, A_tt, A_tM, A_MM), (l_t, l_M), and (multiplier, L_Ml, L_ll).

    L = A - multiplier (t(l, M) - t) is stationary in l, so no second derivative of l appears.
    """
    l_t = 1.0 / t[3]
    l_M = -t[1] * l_t
    multiplier = A[3] * l_t
    L_Ml, L_ll = A[8] - multiplier * t[4], A[9] - multiplier * t[5]
    total = (
        A[0],
        A[1] + multiplier,
        A[2] + A[3] * l_M,
        A[4] + l_t * (2.0 * A[7] + L_ll * l_t),
        A[5] + A[7] * l_M + l_t * (L_Ml + L_ll * l_M),
        A[6] - multiplier * t[2] + l_M * (2.0 * L_Ml + L_ll * l_M),
    )
    return total, (l_t, l_M), (multiplier, L_Ml, L_ll)
