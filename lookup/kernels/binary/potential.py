"""From the critical part at constant zeta to the Helmholtz energy at constant composition.

E(T, n, zeta) is Jin's effective free-energy density (4.1), and n the molar density. The Helmholtz energy
density over RT is the stationary value over zeta of E + n [x ln zeta + (1 - x) ln(1 - zeta)].
"""

import math

from lookup.kernels import record as field
from lookup.kernels.binary.coexistence import Edges
from lookup.kernels.binary.parameters import (
    A0,
    INTEGRAL,
    INTEGRAL_TERMS,
    MU0,
    ZEROS,
    R,
    line,
    quadratic,
    zero_of_gibbs,
)
from lookup.kernels.binary.taylor import Taylor, chain, times
from lookup.kernels.families.scaled import BACKGROUND_TERMS
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import add, combine
from lookup.kernels.numerics.polynomials import horner
from lookup.kernels.physics.limits import LINE_PRESSURE, LINE_T, LINE_VOLUME, molar_mass
from lookup.kernels.physics.thermo import lever
from lookup.kernels.record import Jet


@inline
def reduced_variables(parameters: Pointer, T: float, n: float, zeta: float) -> tuple[float, float]:
    """(tau, delta), relative to the critical point of that zeta."""
    return (T - line(parameters, LINE_T, zeta).value) / T, n * line(parameters, LINE_VOLUME, zeta).value - 1.0


@inline
def _background(parameters: Pointer, tau: float, r: float, zeta: float) -> Taylor:
    """A0 + r mu0 in (tau, delta, zeta), at r = 1 + delta."""
    total = Taylor(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    power, slope, curvature = 1.0, 0.0, 0.0
    for j in range(BACKGROUND_TERMS):
        a, mu = quadratic(parameters, A0 + j, zeta), quadratic(parameters, MU0 + j, zeta)
        k, k_z, k_zz = a.value + r * mu.value, a.slope + r * mu.slope, a.curvature + r * mu.curvature
        term = Taylor(
            k * power,
            k * slope,
            mu.value * power,
            k_z * power,
            k * curvature,
            mu.value * slope,
            0.0,
            k_z * slope,
            mu.slope * power,
            k_zz * power,
        )
        total = combine(total, 1.0, term)
        power, slope, curvature = power * tau, slope * tau + power, curvature * tau + 2.0 * slope
    return total


@kernel
def effective_energy(parameters: Pointer, T: float, n: float, zeta: float, dA: Taylor) -> Taylor:
    """E in (T, n, zeta), given its critical part in (tau, delta, zeta)."""
    b = 1.0 / T
    tau = times(
        Taylor(-b, b * b, 0.0, 0.0, -2.0 * b * b * b, 0.0, 0.0, 0.0, 0.0, 0.0), line(parameters, LINE_T, zeta)
    )
    density = Taylor(n, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    r = times(density, line(parameters, LINE_VOLUME, zeta))
    reduced = combine(dA, 1.0, _background(parameters, 1.0 + tau.f, r.f, zeta))
    E = chain(times(reduced, line(parameters, LINE_PRESSURE, zeta)), tau, r)
    return combine(E, 1.0, times(density, horner(advance(parameters, INTEGRAL), INTEGRAL_TERMS, zeta)))


@inline
def composition(E: Taylor, n: float, zeta: float) -> tuple[float, float]:
    """x by (2.13), and its derivative with respect to zeta at constant T and n."""
    spread = zeta * (1.0 - zeta)
    return zeta - spread * E.z / n, 1.0 - ((1.0 - 2.0 * zeta) * E.z + spread * E.zz) / n


@inline
def pressure(E: Taylor, T: float, n: float) -> float:
    return R * T * (n * E.b - E.f)


@inline
def entropy_of_mixing(x: float) -> float:
    """-x ln x - (1 - x) ln(1 - x)."""
    return -(x * math.log(x) + (1.0 - x) * math.log(1.0 - x)) if 0.0 < x < 1.0 else 0.0


@inline
def ideal_mixing(T: float, rho: float, x: float, M: float) -> Jet:
    """The jet of ideal mixing, which no polynomial in x can follow."""
    s = R * entropy_of_mixing(x) / M
    return Jet(0.0, -rho * s, -T * s, 0.0, -s, 0.0)


@kernel
def constant_composition_jet(
    parameters: Pointer, E: Taylor, T: float, n: float, x: float, zeta: float
) -> Jet:
    """The jet per mass. The logarithms are split so that x = 0 and x = 1 need no limit."""
    M, e = molar_mass(parameters, x), E.z / n
    mixing = -x * math.log1p((zeta - 1.0) * e) - (1.0 - x) * math.log1p(zeta * e)
    _, x_zeta = composition(E, n, zeta)
    relaxation, coupling = zeta * (1.0 - zeta) / (n * x_zeta), E.bz - e
    f, f_n = E.f + n * mixing, E.b + mixing
    f_TT, f_Tn = E.aa + relaxation * E.az * E.az, E.ab + relaxation * E.az * coupling
    g0 = (1.0 - x) * zero_of_gibbs(parameters, 0, T) + x * zero_of_gibbs(parameters, 1, T)
    s0 = (1.0 - x) * parameters[ZEROS + 1] + x * parameters[ZEROS + 3]
    jet = Jet(
        pressure(E, T, n),
        R * (f + T * E.a) - n * s0,
        (R * T * f_n + g0) / M,
        R * (2.0 * E.a + T * f_TT),
        (R * (f_n + T * f_Tn) - s0) / M,
        R * T * (E.bb + relaxation * coupling * coupling) / (M * M),
    )
    return add(jet, ideal_mixing(T, n * M, x, M))


@kernel
def split(
    parameters: Pointer,
    E: Taylor,
    n: float,
    x: float,
    zeta: float,
    edges: Edges,
    record: Pointer,
) -> float:
    """Write the compositions of the two phases, and return the quality. In the dome E_zeta is linear in n."""
    n_c = 1.0 / line(parameters, LINE_VOLUME, zeta).value
    for side in range(2):
        own = n_c * (1.0 + edges[side])
        record[field.X_LIQUID + side] = zeta - zeta * (1.0 - zeta) * (E.z + E.bz * (own - n)) / own
    moles = lever(n, n_c * (1.0 + edges.liquid), n_c * (1.0 + edges.vapor))
    return min(
        max(moles * molar_mass(parameters, record[field.X_VAPOR]) / molar_mass(parameters, x), 0.0), 1.0
    )
