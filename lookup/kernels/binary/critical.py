"""The six-term critical part dA(tau, delta, zeta), whose constants all vary with zeta."""

from lookup.kernels.binary.parameters import quadratic
from lookup.kernels.binary.taylor import Taylor, chain, combine, times
from lookup.kernels.families import crossover, landau
from lookup.kernels.families.landau import OMEGA, T_POWER, Partials, Six
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.physics.dome import Triple

_CONSTANTS = crossover.CONSTANTS
_ALL = 3 * _CONSTANTS
_OFF_THE_LINE = 1e-40  # stands in for tau = 0 on the critical line, where only the limit is finite


@kernel
def _expansion(k: Pointer, order: int, coupling: Triple, t: float, M: float, scales: Six) -> Partials:
    """A derivative of (B4) in zeta, at constant t, M and Y. The expansion is linear in its weights."""
    g, ratio = 1.0 / coupling[0], coupling[1] / coupling[0]
    inverse = (g, -g * ratio, g * (2.0 * ratio * ratio - g * coupling[2]))[order]
    n = order * _CONSTANTS
    a05, a06, a14, a22 = (
        k[n + crossover.A05],
        k[n + crossover.A06],
        k[n + crossover.A14],
        k[n + crossover.A22],
    )
    w = landau.weights(1.0 if order == 0 else 0.0, coupling[order], a05, a06, a14, a22, inverse)
    return landau.expansion(w, t, M, scales, k[crossover.ETA])


@inline
def _constant(k: Pointer, name: int) -> Triple:
    return k[name], k[_CONSTANTS + name], k[2 * _CONSTANTS + name]


@inline
def _renormalised_slopes(k: Pointer, log_U: float, M: float) -> tuple[float, float, float, float]:
    """(A_z, A_tz, A_Mz, A_zz) of A_r(t, M, zeta), with Y following (B10) and (B11)."""
    u, L, eta = _constant(k, crossover.U_BAR), _constant(k, crossover.LAMBDA), k[crossover.ETA]
    coupling = (u[0] * L[0], u[1] * L[0] + u[0] * L[1], u[2] * L[0] + 2.0 * u[1] * L[1] + u[0] * L[2])
    scales = landau.rescaling(log_U, eta)
    ratio = landau.cutoff_ratio_1990(u[0], scales)
    t, N, excess = landau.contour(ratio, L[0], coupling[0], M, scales, eta)
    A = _expansion(k, 0, coupling, t[0], M, scales)
    A_z = _expansion(k, 1, coupling, t[0], M, scales)
    A_zz = _expansion(k, 2, coupling, t[0], M, scales)[0]
    _, (l_t, l_M), (multiplier, L_Ml, L_ll) = landau.along_contour(A, t)

    # The contour is t = N + quartic. n is ln N, and q is ln Q, which depends on zeta through u-bar.
    rest = 1.0 - (1.0 - u[0]) * scales[5]
    y, grown = scales[5] / rest, 1.0 + excess
    q_u, q_uu, q_ul = y - 1.0 / u[0], 1.0 / (u[0] * u[0]) - y * y, OMEGA * y / rest
    n_u, n_l, spread = -2.0 * q_u * grown, -2.0 * ratio[1] * grown - T_POWER, L[1] / L[0]
    n_z = 2.0 * spread + n_u * u[1]
    n_zz = (
        2.0 * (L[2] / L[0] - spread * spread)
        + n_u * u[2]
        + grown * (4.0 * q_u * q_u * excess - 2.0 * q_uu) * u[1] * u[1]
    )
    n_zl = grown * (4.0 * q_u * ratio[1] * excess - 2.0 * q_ul) * u[1]
    quartic, growth = 0.5 * t[1] * M, coupling[1] / coupling[0]
    t_z = N * n_z + quartic * growth
    t_zz = N * (n_z * n_z + n_zz) + quartic * coupling[2] / coupling[0]
    t_zl = N * (n_z * n_l + n_zl) + quartic * growth * (1.0 - eta - T_POWER)

    l_z, L_zl = -t_z * l_t, A_z[3] - multiplier * t_zl
    pull = L_zl + L_ll * l_z
    return (
        A_z[0] - multiplier * t_z,
        A_z[1] + A[7] * l_z + l_t * pull,
        A_z[2] - multiplier * t[1] * growth + L_Ml * l_z + l_M * pull,
        A_zz - multiplier * t_zz + l_z * (L_zl + pull),
    )


@inline
def _in_fields(k: Pointer, t0: float, M0: float) -> Taylor:
    """dA(t0, M0, zeta). A change of zeta acts on the mixing equations as a shift of t0 and M0."""
    log_U, M, A = crossover.solve_fields(k, t0, M0)
    A_z, A_tz, A_Mz, A_zz = _renormalised_slopes(k, log_U, M)
    c = _constant(k, crossover.C)
    D = crossover.unmix(A, c[0])
    shift_t, shift_M = c[1] * A[2] + c[0] * A_Mz, c[1] * A[1] + c[0] * A_tz
    D_tz, D_Mz = A_tz + D[3] * shift_t + D[4] * shift_M, A_Mz + D[4] * shift_t + D[5] * shift_M
    D_zz = A_zz + c[2] * A[1] * A[2] + c[1] * (A_tz * A[2] + A_Mz * A[1]) + D_Mz * shift_M + D_tz * shift_t
    return D[0], D[1], D[2], A_z + c[1] * A[1] * A[2], D[3], D[4], D[5], D_tz, D_Mz, D_zz


@kernel
def critical_part(parameters: Pointer, tau: float, delta: float, zeta: float) -> Taylor:
    """dA in (tau, delta, zeta); NaN where the model has no solution."""
    k = scratch(_ALL)
    for name in range(_CONSTANTS):
        k[name], k[_CONSTANTS + name], k[2 * _CONSTANTS + name] = quadratic(parameters, name, zeta)
    if tau == 0.0 and delta == 0.0:
        tau = _OFF_THE_LINE
    own_tau = (tau, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    own_delta = (delta, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    t0 = times(own_tau, _constant(k, crossover.C_T))
    M0 = times(
        combine(own_delta, -1.0, times(own_tau, _constant(k, crossover.D1))), _constant(k, crossover.C_RHO)
    )
    return chain(_in_fields(k, t0[0], M0[0]), t0, M0)
