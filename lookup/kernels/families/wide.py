"""A crossover model inside a reference equation, as one potential.

    F = F_ref + w (F_crossover - F_ref - rho u0 + rho T s0) + (1 - w) S

The weight w and the spline S are functions of t = T/Tc - 1 and delta = rho/rho_c - 1.

The parameters are the crossover model's, then the numbers named below, the knots in t, the knots in
delta, a patch of S/Pc for each pair of knot intervals, and from REFERENCE on the reference equation's.
"""

from lookup.kernels import layout
from lookup.kernels.families.crossover import CONSTANTS, critical_part
from lookup.kernels.families.reference import reference_jet
from lookup.kernels.families.scaled import OWN, PC, RHO_C, TC, reduced_variables, split_jets
from lookup.kernels.machine.compiler import inline, kernel, unit
from lookup.kernels.machine.memory import Pointer, advance
from lookup.kernels.numerics.polynomials import PATCH, patch_derivatives
from lookup.kernels.record import Jet, add, store_jet

JOIN = OWN + CONSTANTS
U0, S0, T_CORE, T_EDGE, RHO_CORE, RHO_EDGE, T_KNOTS, RHO_KNOTS, REFERENCE, KNOTS = range(JOIN, JOIN + 10)

# Within this |t| and |delta| the crossover model's background is kept apart, for both saturated phases alike.
_NEAR_T, _NEAR_RHO = 1e-3, 0.5
_NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

Field = tuple[float, float, float, float, float, float]
"""(f, f_T, f_rho, f_TT, f_Trho, f_rhorho)."""


@kernel
def _fade(value: float, core: float, edge: float, unit: float) -> tuple[float, float, float]:
    """A step from 1 at `core` to 0 at `edge` with six continuous derivatives; two of them, times `unit`."""
    if value <= core:
        return 1.0, 0.0, 0.0
    x, y, rate = (value - core) / (edge - core), (edge - value) / (edge - core), unit / (edge - core)
    tail = 1.0 + x * (7.0 + x * (28.0 + x * (84.0 + x * (210.0 + x * (462.0 + x * 924.0)))))
    bell = -12012.0 * rate * (x * y) ** 5
    return y**7 * tail, bell * x * y, 6.0 * rate * bell * (y - x)


@kernel
def weight(k: Pointer, t: float, delta: float) -> Field:
    """w. It does not fade toward low T, since the dome takes over there."""
    if t >= k[T_EDGE] or abs(delta) >= k[RHO_EDGE]:
        return _NOTHING
    a = _fade(t, k[T_CORE], k[T_EDGE], 1.0 / k[TC])
    b = _fade(abs(delta), k[RHO_CORE], k[RHO_EDGE], (1.0 if delta > 0.0 else -1.0) / k[RHO_C])
    return a[0] * b[0], a[1] * b[0], a[0] * b[1], a[2] * b[0], a[1] * b[1], a[0] * b[2]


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
        return _NOTHING
    i, j = _interval(ts, t), _interval(deltas, delta)
    patch = advance(deltas, columns + 1 + PATCH * (i * columns + j))
    f = patch_derivatives(patch, t - ts[i], delta - deltas[j])
    Pc, a, b = k[PC], 1.0 / k[TC], 1.0 / k[RHO_C]
    p = Pc * ((1.0 + delta) * f[2] - f[0])
    return p, Pc * a * f[1], Pc * b * f[2], Pc * a * a * f[3], Pc * a * b * f[4], Pc * b * b * f[5]


@inline
def weighted(w: Field, rho: float, jet: Jet) -> Jet:
    """The jet of w F. Called from Python, it takes arrays too."""
    p, F_T, g, F_TT, F_Tr, F_rr = jet
    F = rho * g - p
    return (
        w[0] * p + rho * w[2] * F,
        w[0] * F_T + w[1] * F,
        w[0] * g + w[2] * F,
        w[0] * F_TT + 2.0 * w[1] * F_T + w[3] * F,
        w[0] * F_Tr + w[1] * g + w[2] * F_T + w[4] * F,
        w[0] * F_rr + 2.0 * w[2] * g + w[5] * F,
    )


@inline
def _less(a: Jet, b: Jet) -> Jet:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


@inline
def zero_shift(T: float, rho: float, u0: float, s0: float) -> Jet:
    """The jet of rho (T s0 - u0). Called from Python, it takes arrays too."""
    return 0.0, rho * s0, T * s0 - u0, 0.0, s0, 0.0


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
    if w[0] == 0.0 and not near:
        return _outer_jet(k, dT, rho, delta), _NOTHING
    dA = critical_part(advance(k, OWN), tau, delta) if w[0] > 0.0 else _NOTHING
    critical, background = split_jets(k, dT, tau, delta, dA)
    background = add(background, zero_shift(k[TC] + dT, rho, k[U0], k[S0]))
    if t > k[T_CORE] or abs(delta) > k[RHO_CORE]:
        gap = _less(_less(_outer_jet(k, dT, rho, delta), background), critical)
        critical = add(critical, _less(gap, weighted(w, rho, gap)))
    return (critical, background) if near else (add(critical, background), _NOTHING)


@unit(layout.FIRST_FAMILY_SLOT + 2)
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    first, second = _joined_jets(parameters, dT, rho)
    store_jet(out, 0, 1, first)
    store_jet(out, 6, 1, second)
    return 0
