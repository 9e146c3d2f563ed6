"""A crossover model inside a reference equation, as one potential.

    F = F_ref + w (F_crossover - F_ref - rho u0 + rho T s0) + (1 - w) S

The weight w and the spline S are functions of t = T/Tc - 1 and delta = rho/rho_c - 1.

The parameters are the crossover model's, then the numbers named below, the knots in t, the knots in
delta, a patch of S/Pc for each pair of knot intervals, and from REFERENCE on the reference equation's.
"""

from typing import NamedTuple

from lookup.kernels.families.crossover import CONSTANTS, Constants, critical_part
from lookup.kernels.families.reference import reference_jet
from lookup.kernels.families.scaled import OWN, PC, RHO_C, TC, Reduced, reduced_variables, split_jets
from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.machine.tuples import add, combine, load
from lookup.kernels.numerics.polynomials import PATCH, Curved, patch_derivatives
from lookup.kernels.physics.potential import write_potential
from lookup.kernels.record import NO_JET, Jet

JOIN = OWN + CONSTANTS
U0, S0, T_CORE, T_EDGE, RHO_CORE, RHO_EDGE, T_KNOTS, RHO_KNOTS, REFERENCE, KNOTS = range(JOIN, JOIN + 10)

# Within this |t| and |delta| the crossover model's background is kept apart, for both saturated phases alike.
_NEAR_T, _NEAR_RHO = 1e-3, 0.5


class Field(NamedTuple):
    """A function of T and rho (r), and its derivatives."""

    f: float
    T: float
    r: float
    TT: float
    Tr: float
    rr: float


@kernel
def _fade(value: float, core: float, edge: float, unit: float) -> Curved:
    """A step from 1 at `core` to 0 at `edge` with six continuous derivatives; two of them, times `unit`."""
    if value <= core:
        return Curved(1.0, 0.0, 0.0)
    x, y, rate = (value - core) / (edge - core), (edge - value) / (edge - core), unit / (edge - core)
    tail = 1.0 + x * (7.0 + x * (28.0 + x * (84.0 + x * (210.0 + x * (462.0 + x * 924.0)))))
    bell = -12012.0 * rate * (x * y) ** 5
    return Curved(y**7 * tail, bell * x * y, 6.0 * rate * bell * (y - x))


@kernel
def weight(k: Pointer, t: float, delta: float) -> Field:
    """w. It does not fade toward low T, since the dome takes over there."""
    if t >= k[T_EDGE] or abs(delta) >= k[RHO_EDGE]:
        return Field(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    a = _fade(t, k[T_CORE], k[T_EDGE], 1.0 / k[TC])
    b = _fade(abs(delta), k[RHO_CORE], k[RHO_EDGE], (1.0 if delta > 0.0 else -1.0) / k[RHO_C])
    return Field(
        a.value * b.value,
        a.slope * b.value,
        a.value * b.slope,
        a.curvature * b.value,
        a.slope * b.slope,
        a.value * b.curvature,
    )


@inline
def _interval(knots: Pointer, value: float) -> int:
    i = 0
    while knots[i + 1] < value:
        i += 1
    return i


@inline
def _spline_jet(k: Pointer, t: float, delta: float) -> Jet:
    rows, columns = int(k[T_KNOTS]) - 1, int(k[RHO_KNOTS]) - 1
    ts, deltas = advance(k, KNOTS), advance(k, KNOTS + rows + 1)
    if not (ts[0] < t < ts[rows] and deltas[0] < delta < deltas[columns]):
        return NO_JET
    i, j = _interval(ts, t), _interval(deltas, delta)
    patch = advance(deltas, columns + 1 + PATCH * (i * columns + j))
    f = patch_derivatives(patch, t - ts[i], delta - deltas[j])
    Pc, a, b = k[PC], 1.0 / k[TC], 1.0 / k[RHO_C]
    p = Pc * ((1.0 + delta) * f.y - f.f)
    return Jet(p, Pc * a * f.x, Pc * b * f.y, Pc * a * a * f.xx, Pc * a * b * f.xy, Pc * b * b * f.yy)


@inline
def weighted(w: Field, rho: float, jet: Jet) -> Jet:
    """The jet of w F. Called from Python, it takes arrays too."""
    p, F_T, g, F_TT, F_Tr, F_rr = jet
    F = rho * g - p
    return Jet(
        w.f * p + rho * w.r * F,
        w.f * F_T + w.T * F,
        w.f * g + w.r * F,
        w.f * F_TT + 2.0 * w.T * F_T + w.TT * F,
        w.f * F_Tr + w.T * g + w.r * F_T + w.Tr * F,
        w.f * F_rr + 2.0 * w.r * g + w.rr * F,
    )


@inline
def zero_shift(T: float, rho: float, u0: float, s0: float) -> Jet:
    """The jet of rho (T s0 - u0). Called from Python, it takes arrays too."""
    return Jet(0.0, rho * s0, T * s0 - u0, 0.0, s0, 0.0)


@kernel
def _outer_jet(k: Pointer, dT: float, rho: float, delta: float) -> Jet:
    """F_ref + S."""
    reference = reference_jet(advance(k, int(k[REFERENCE])), k[TC] + dT, rho)
    return add(reference, _spline_jet(k, dT / k[TC], delta))


@inline
def _joined_jets(k: Pointer, dT: float, rho: float) -> tuple[Jet, Jet]:
    t = dT / k[TC]
    tau, delta = reduced_variables(k, dT, rho)
    w = weight(k, t, delta)
    near = abs(t) < _NEAR_T and abs(delta) < _NEAR_RHO
    if w.f == 0.0 and not near:
        return _outer_jet(k, dT, rho, delta), NO_JET
    dA = Reduced(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    if w.f > 0.0:
        dA = critical_part(load(Constants, advance(k, OWN), 1), tau, delta)
    critical, background = split_jets(k, dT, tau, delta, dA)
    background = add(background, zero_shift(k[TC] + dT, rho, k[U0], k[S0]))
    if t > k[T_CORE] or abs(delta) > k[RHO_CORE]:
        gap = combine(combine(_outer_jet(k, dT, rho, delta), -1.0, background), -1.0, critical)
        critical = add(critical, combine(gap, -1.0, weighted(w, rho, gap)))
    return (critical, background) if near else (add(critical, background), NO_JET)


@Routine
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    return write_potential(out, *_joined_jets(parameters, dT, rho))
