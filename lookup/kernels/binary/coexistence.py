"""Phase equilibrium at constant zeta, where a binary is isomorphic to a pure fluid.

The curve's index is that of `lookup.kernels.physics.dome`, on -tau / span; an octave of depth d has 2**d rows in
tau of 2**d segments in zeta. A segment is eight numbers that start with its centre (tau, zeta), then
patches of delta_liquid, delta_vapor, and the critical parts of the reduced chemical potential and pressure.
"""

from lookup.kernels import layout
from lookup.kernels.binary.critical import critical_part
from lookup.kernels.binary.taylor import Taylor, combine
from lookup.kernels.families.landau import NU
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, as_integers
from lookup.kernels.numerics.octaves import FRACTION_BITS, fraction_key, octave_key, subdivision
from lookup.kernels.numerics.polynomials import ORDER, PATCH, patch_derivatives
from lookup.kernels.physics.dome import FLOOR
from lookup.kernels.record import Jet

SEGMENT = ORDER + 4 * PATCH
BETA = 0.5 * NU * 1.0333


@kernel
def _fitted(image: Pointer, which: int, tau: float, zeta: float) -> Jet:
    """One of a segment's four functions: (f, f_tau, f_zeta, f_tautau, f_tauzeta, f_zetazeta)."""
    key = octave_key(-tau / image[layout.CURVE_SPAN], FLOOR)
    index = advance(as_integers(section(image, layout.CURVE_INDEX)), 2 * (key >> FRACTION_BITS))
    place = (subdivision(key, index[1]) << index[1]) + subdivision(fraction_key(zeta), index[1])
    segment = advance(section(image, layout.CURVE), SEGMENT * (index[0] + place))
    return patch_derivatives(advance(segment, ORDER + which * PATCH), tau - segment[0], zeta - segment[1])


@kernel
def dome_edges(image: Pointer, tau: float, zeta: float) -> tuple[float, float]:
    """(delta_liquid, delta_vapor), which are 0 from tau = 0 up.

    Closer in than the curve reaches, the power law is exact. Beyond its span the law is an estimate, good
    only for telling that a state is clear of the dome.
    """
    if not tau < 0.0:
        return 0.0, 0.0
    span = image[layout.CURVE_SPAN]
    fitted = max(min(tau, -1.5 * FLOOR * span), -(1.0 - 1e-13) * span)
    scale = 1.0 if fitted == tau else (tau / fitted) ** (BETA if tau > fitted else 0.5)
    return scale * _fitted(image, 0, fitted, zeta)[0], scale * _fitted(image, 1, fitted, zeta)[0]


@kernel
def fitted_two_phase(image: Pointer, tau: float, delta: float, zeta: float) -> Taylor:
    """dA = (1 + delta) mu - P in the dome, from the curve's own mu and P."""
    mu, P, r = _fitted(image, 2, tau, zeta), _fitted(image, 3, tau, zeta), 1.0 + delta
    return (
        r * mu[0] - P[0],
        r * mu[1] - P[1],
        mu[0],
        r * mu[2] - P[2],
        r * mu[3] - P[3],
        mu[1],
        0.0,
        r * mu[4] - P[4],
        mu[2],
        r * mu[5] - P[5],
    )


@kernel
def _on_tangent(f: Taylor, mu: float, mu_tau: float, mu_zeta: float) -> Taylor:
    """The two-phase dA where it meets the phase f, whose density shifts so as to keep to the dome."""
    a, z = mu_tau - f[5], mu_zeta - f[8]
    return (
        f[0],
        f[1],
        mu,
        f[3],
        f[4] - a * a / f[6],
        mu_tau,
        0.0,
        f[7] - a * z / f[6],
        mu_zeta,
        f[9] - z * z / f[6],
    )


@inline
def exact_two_phase(
    parameters: Pointer, tau: float, delta: float, zeta: float, edges: tuple[float, float]
) -> Taylor:
    """dA in the dome, from the model at both edges."""
    liquid, vapor = (
        critical_part(parameters, tau, edges[0], zeta),
        critical_part(parameters, tau, edges[1], zeta),
    )
    width, change = edges[0] - edges[1], combine(liquid, -1.0, vapor)
    liquid = _on_tangent(liquid, change[0] / width, change[1] / width, change[3] / width)
    vapor = _on_tangent(vapor, change[0] / width, change[1] / width, change[3] / width)
    return combine(vapor, (delta - edges[1]) / width, combine(liquid, -1.0, vapor))
