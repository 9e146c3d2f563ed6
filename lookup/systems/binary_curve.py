"""Fit a binary's saturation curve over (tau, zeta), as `lookup.kernels.binary.coexistence` reads it."""

import numpy as np
from numpy.polynomial import polynomial

from lookup.errors import ModelError
from lookup.kernels import layout
from lookup.kernels.families import crossover, scaled
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import dome
from lookup.models.definition import Vector
from lookup.systems.curve import NODES, Curve
from lookup.systems.image import Image
from lookup.systems.trace import Trace, coexisting

SEGMENT_SHAPE = (1 + 4 * ORDER, ORDER)

_TOLERANCE = 3e-11  # in the densities, relative to the dome's half-width
_DEPTHS = range(2, 6)
_OUTWARD = 1.01
_FROM_NODES = np.linalg.inv(polynomial.polyvander(NODES, ORDER - 1))


def _at_constant_field(quadratics: Vector, zeta: float) -> Image:
    """The pure fluid that a binary is at one zeta: reduced units, and no background."""
    constants = quadratics[: crossover.CONSTANTS] @ [1.0, zeta, zeta * zeta]
    parameters = np.concatenate([np.ones(scaled.A0), np.zeros(scaled.OWN - scaled.A0), constants])
    numbers = {layout.TC: 1.0, layout.RHO_C: 1.0, layout.POTENTIAL: crossover.potential.slot}
    return Image(numbers, {layout.PARAMETERS: parameters})


def _solve(quadratics: Vector, tau: Vector, zeta: Vector) -> Vector:
    """(delta_liquid, delta_vapor, mu, P) at each (tau, zeta), by marching in zeta."""
    dT, found = tau / (1.0 - tau), np.empty((len(tau), len(zeta), 4))
    for j, value in enumerate(zeta):
        image = _at_constant_field(quadratics, value)
        solved = coexisting(image, dT, *(1.0 + _OUTWARD * found[:, j - 1, :2].T)) if j else None
        if solved is None or not np.isfinite(solved).all():
            try:
                solved = Trace(image, -dT.min()).at(dT)
            except ModelError:
                raise ModelError(
                    f"its saturation curve ends above T = {1 + dT.min():.4g} Tc at x = {value:.3g}"
                ) from None
        found[:, j].T[...] = (
            solved.rho_l - 1.0,
            solved.rho_v - 1.0,
            solved.g / (1.0 + dT),
            solved.p / (1.0 + dT),
        )
    return found


def _fit(quadratics: Vector, low: Vector, depth: int) -> tuple[Vector, Vector]:
    """The segments of the octaves that start at -tau = low, and each octave's error."""
    parts = 2**depth
    half_tau, half_zeta = np.repeat(0.5 * low / parts, parts), 0.5 / parts
    steps = np.arange(1, 2 * parts, 2)
    tau, zeta = -(np.repeat(low, parts) + half_tau * np.tile(steps, len(low))), half_zeta * steps
    z = np.append(-1.0, NODES)  # the coldest corner checks the fit
    exact = _solve(
        quadratics, (tau[:, None] + half_tau[:, None] * z).ravel(), (zeta[:, None] + half_zeta * z).ravel()
    )
    exact = exact.reshape(len(tau), len(z), parts, len(z), 4).transpose(0, 2, 4, 1, 3)
    middle = exact[..., 4:5, 4:5]
    patches = np.einsum(
        "ai,...ij->...aj", _FROM_NODES, np.einsum("bj,...ij->...ib", _FROM_NODES, exact[..., 1:, 1:] - middle)
    )
    patches[..., :1, :1] += middle
    signs = (-1.0) ** np.arange(ORDER)
    corner = (patches * np.outer(signs, signs)).sum(axis=(-2, -1))
    error = (np.abs(corner - exact[..., 0, 0])[..., :2] - 2e-15) / np.abs(exact[..., :2, 0, 0])
    powers = np.arange(ORDER)
    patches /= half_tau[:, None, None, None, None] ** powers[:, None] * half_zeta**powers
    segments = np.zeros((len(tau), parts, *SEGMENT_SHAPE))
    segments[..., 0, 0], segments[..., 0, 1] = tau[:, None], zeta
    segments[..., 1:, :] = patches.reshape(len(tau), parts, -1, ORDER)
    return segments.reshape(len(low), -1, *SEGMENT_SHAPE), error.reshape(len(low), -1).max(axis=1)


def fit_binary_curve(quadratics: Vector, span: float) -> Curve:
    """The curve from tau = 0 down to -span. Raises ModelError."""
    crossover.potential.load()
    fitted: dict[int, tuple[int, Vector]] = {}
    waiting = np.arange(1, dome.OCTAVES)
    for depth in _DEPTHS:
        segments, errors = _fit(quadratics, span * dome.FLOOR * 2.0 ** (waiting - 1), depth)
        fitted |= {int(octave): (depth, part) for octave, part in zip(waiting, segments, strict=True)}
        waiting = waiting[errors > _TOLERANCE]
        if not len(waiting):
            return Curve.of_octaves(span, *zip(*(fitted[octave] for octave in sorted(fitted)), strict=True))
    raise ModelError(f"its saturation curve is about to end near T = {1.0 / (1.0 + span):.4g} Tc(x)")
