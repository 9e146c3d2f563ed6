"""The six-term critical part dA(tau, delta, zeta), whose constants all vary with zeta."""

from typing import NamedTuple

from lookup.kernels.binary.parameters import quadratic
from lookup.kernels.binary.taylor import Taylor, chain, times
from lookup.kernels.families import crossover, landau
from lookup.kernels.families.crossover import Constants
from lookup.kernels.families.landau import OMEGA, T_POWER, Partials, Scales
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, scratch
from lookup.kernels.machine.tuples import combine, load, store
from lookup.kernels.numerics.polynomials import Curved

_CONSTANTS = crossover.CONSTANTS
_ALL = 3 * _CONSTANTS
_OFF_THE_LINE = 1e-40  # stands in for tau = 0 on the critical line, where only the limit is finite


class _Varying(NamedTuple):
    """The model's constants at one zeta, and their two derivatives."""

    value: Constants
    slope: Constants
    curvature: Constants


@kernel
def _expansion(k: _Varying, order: int, coupling: Curved, t: float, M: float, scales: Scales) -> Partials:
    """A derivative of (B4) in zeta, at constant t, M and Y. The expansion is linear in its weights."""
    g, ratio = 1.0 / coupling.value, coupling.slope / coupling.value
    inverse = (g, -g * ratio, g * (2.0 * ratio * ratio - g * coupling.curvature))[order]
    own, lead = k[order], 1.0 if order == 0 else 0.0
    w = landau.weights(lead, coupling[order], own.a05, own.a06, own.a14, own.a22, inverse)
    return landau.expansion(w, t, M, scales, k.value.eta)


@inline
def _renormalised_slopes(k: _Varying, log_U: float, M: float) -> tuple[float, float, float, float]:
    """(A_z, A_tz, A_Mz, A_zz) of A_r(t, M, zeta), with Y following (B10) and (B11)."""
    u, L, eta = (
        Curved(k.value.u_bar, k.slope.u_bar, k.curvature.u_bar),
        Curved(k.value.Lambda, k.slope.Lambda, k.curvature.Lambda),
        k.value.eta,
    )
    coupling = Curved(
        u.value * L.value,
        u.slope * L.value + u.value * L.slope,
        u.curvature * L.value + 2.0 * u.slope * L.slope + u.value * L.curvature,
    )
    scales = landau.rescaling(log_U, eta)
    ratio = landau.cutoff_ratio_1990(u.value, scales)
    t, N, excess = landau.contour(ratio, L.value, coupling.value, M, scales, eta)
    A = _expansion(k, 0, coupling, t.f, M, scales)
    A_z = _expansion(k, 1, coupling, t.f, M, scales)
    A_zz = _expansion(k, 2, coupling, t.f, M, scales).f
    _, (l_t, l_M), (multiplier, L_Ml, L_ll) = landau.along_contour(A, t)

    # The contour is t = N + quartic. n is ln N, and q is ln Q, which depends on zeta through u-bar.
    rest = 1.0 - (1.0 - u.value) * scales.Y
    y, grown = scales.Y / rest, 1.0 + excess
    q_u, q_uu, q_ul = y - 1.0 / u.value, 1.0 / (u.value * u.value) - y * y, OMEGA * y / rest
    n_u, n_l, spread = -2.0 * q_u * grown, -2.0 * ratio.l * grown - T_POWER, L.slope / L.value
    n_z = 2.0 * spread + n_u * u.slope
    n_zz = (
        2.0 * (L.curvature / L.value - spread * spread)
        + n_u * u.curvature
        + grown * (4.0 * q_u * q_u * excess - 2.0 * q_uu) * u.slope * u.slope
    )
    n_zl = grown * (4.0 * q_u * ratio.l * excess - 2.0 * q_ul) * u.slope
    quartic, growth = 0.5 * t.M * M, coupling.slope / coupling.value
    t_z = N * n_z + quartic * growth
    t_zz = N * (n_z * n_z + n_zz) + quartic * coupling.curvature / coupling.value
    t_zl = N * (n_z * n_l + n_zl) + quartic * growth * (1.0 - eta - T_POWER)

    l_z, L_zl = -t_z * l_t, A_z.l - multiplier * t_zl
    pull = L_zl + L_ll * l_z
    return (
        A_z.f - multiplier * t_z,
        A_z.t + A.tl * l_z + l_t * pull,
        A_z.M - multiplier * t.M * growth + L_Ml * l_z + l_M * pull,
        A_zz - multiplier * t_zz + l_z * (L_zl + pull),
    )


@inline
def _in_fields(k: _Varying, t0: float, M0: float) -> Taylor:
    """dA(t0, M0, zeta). A change of zeta acts on the mixing equations as a shift of t0 and M0."""
    log_U, M, A = crossover.solve_fields(k.value, t0, M0)
    A_z, A_tz, A_Mz, A_zz = _renormalised_slopes(k, log_U, M)
    c = Curved(k.value.c, k.slope.c, k.curvature.c)
    D = crossover.unmix(A, c.value)
    shift_t, shift_M = c.slope * A.M + c.value * A_Mz, c.slope * A.t + c.value * A_tz
    D_tz, D_Mz = A_tz + D.tt * shift_t + D.tM * shift_M, A_Mz + D.tM * shift_t + D.MM * shift_M
    D_zz = (
        A_zz + c.curvature * A.t * A.M + c.slope * (A_tz * A.M + A_Mz * A.t) + D_Mz * shift_M + D_tz * shift_t
    )
    return Taylor(D.f, D.t, D.M, A_z + c.slope * A.t * A.M, D.tt, D.tM, D.MM, D_tz, D_Mz, D_zz)


@kernel
def critical_part(parameters: Pointer, tau: float, delta: float, zeta: float) -> Taylor:
    """dA in (tau, delta, zeta); NaN where the model has no solution."""
    rows = scratch(_ALL)
    for position in range(_CONSTANTS):
        store(quadratic(parameters, position, zeta), advance(rows, 3 * position), 1)
    k = _Varying(
        load(Constants, rows, 3), load(Constants, advance(rows, 1), 3), load(Constants, advance(rows, 2), 3)
    )
    if tau == 0.0 and delta == 0.0:
        tau = _OFF_THE_LINE
    own_tau = Taylor(tau, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    own_delta = Taylor(delta, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    t0 = times(own_tau, Curved(k.value.c_t, k.slope.c_t, k.curvature.c_t))
    M0 = times(
        combine(own_delta, -1.0, times(own_tau, Curved(k.value.d1, k.slope.d1, k.curvature.d1))),
        Curved(k.value.c_rho, k.slope.c_rho, k.curvature.c_rho),
    )
    return chain(_in_fields(k, t0.f, M0.f), t0, M0)
