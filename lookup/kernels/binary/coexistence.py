"""Phase equilibrium at constant zeta, where a binary is isomorphic to a pure fluid.

The curve's index is that of `lookup.kernels.physics.dome`, on -tau / span; an octave of depth d has 2**d
rows in tau of 2**d segments in zeta.
A segment is eight numbers that start with its centre (tau, zeta), then patches of delta_liquid, delta_vapor,
and the critical parts of the reduced chemical potential and pressure.
"""

import math
from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels.binary.critical import critical_part
from lookup.kernels.binary.taylor import Taylor
from lookup.kernels.families.landau import NU
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, as_integers
from lookup.kernels.machine.tuples import combine
from lookup.kernels.numerics.octaves import FRACTION_BITS, fraction_key, octave_key, subdivision
from lookup.kernels.numerics.polynomials import ORDER, PATCH, Derivatives, patch_derivatives
from lookup.kernels.physics.dome import FLOOR

SEGMENT = ORDER + 4 * PATCH
BETA = 0.5 * NU * 1.0333
_LIQUID, _VAPOR, _MU, _PRESSURE = range(4)  # the patches of a segment


class Edges(NamedTuple):
    """The reduced densities delta of the two coexisting phases."""

    liquid: float
    vapor: float


NO_EDGES = Edges(math.nan, math.nan)


@kernel
def _fitted(image: Pointer, which: int, tau: float, zeta: float) -> Derivatives:
    """One of a segment's four functions of (tau, zeta)."""
    key = octave_key(-tau / image[layout.CURVE_SPAN], FLOOR)
    index = advance(as_integers(section(image, layout.CURVE_INDEX)), 2 * (key >> FRACTION_BITS))
    first, depth = index[0], index[1]
    place = (subdivision(key, depth) << depth) + subdivision(fraction_key(zeta), depth)
    segment = advance(section(image, layout.CURVE), SEGMENT * (first + place))
    return patch_derivatives(advance(segment, ORDER + which * PATCH), tau - segment[0], zeta - segment[1])


@kernel
def dome_edges(image: Pointer, tau: float, zeta: float) -> Edges:
    """Both are 0 from tau = 0 up.

    Closer in than the curve reaches, the power law is exact. Beyond its span the law is an estimate, good
    only for telling that a state is clear of the dome.
    """
    if not tau < 0.0:
        return Edges(0.0, 0.0)
    span = image[layout.CURVE_SPAN]
    fitted = max(min(tau, -1.5 * FLOOR * span), -(1.0 - 1e-13) * span)
    scale = 1.0 if fitted == tau else (tau / fitted) ** (BETA if tau > fitted else 0.5)
    return Edges(
        scale * _fitted(image, _LIQUID, fitted, zeta).f, scale * _fitted(image, _VAPOR, fitted, zeta).f
    )


@kernel
def fitted_two_phase(image: Pointer, tau: float, delta: float, zeta: float) -> Taylor:
    """dA = (1 + delta) mu - P in the dome, from the curve's own mu and P."""
    mu, P, r = _fitted(image, _MU, tau, zeta), _fitted(image, _PRESSURE, tau, zeta), 1.0 + delta
    return Taylor(
        r * mu.f - P.f,
        r * mu.x - P.x,
        mu.f,
        r * mu.y - P.y,
        r * mu.xx - P.xx,
        mu.x,
        0.0,
        r * mu.xy - P.xy,
        mu.y,
        r * mu.yy - P.yy,
    )


@kernel
def _on_tangent(f: Taylor, mu: float, mu_tau: float, mu_zeta: float) -> Taylor:
    """The two-phase dA where it meets the phase f, whose density shifts so as to keep to the dome."""
    a, z = mu_tau - f.ab, mu_zeta - f.bz
    return Taylor(
        f.f,
        f.a,
        mu,
        f.z,
        f.aa - a * a / f.bb,
        mu_tau,
        0.0,
        f.az - a * z / f.bb,
        mu_zeta,
        f.zz - z * z / f.bb,
    )


@inline
def exact_two_phase(parameters: Pointer, tau: float, delta: float, zeta: float, edges: Edges) -> Taylor:
    """dA in the dome, from the model at both edges."""
    liquid, vapor = (
        critical_part(parameters, tau, edges.liquid, zeta),
        critical_part(parameters, tau, edges.vapor, zeta),
    )
    width, change = edges.liquid - edges.vapor, combine(liquid, -1.0, vapor)
    liquid = _on_tangent(liquid, change.f / width, change.a / width, change.z / width)
    vapor = _on_tangent(vapor, change.f / width, change.a / width, change.z / width)
    return combine(vapor, (delta - edges.vapor) / width, combine(liquid, -1.0, vapor))
