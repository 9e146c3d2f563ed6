"""Fit a pure fluid's saturation curve with the polynomials that `lookup.kernels.physics.dome` reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import NDArray

from lookup.errors import ModelError
from lookup.kernels import layout
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import dome
from lookup.kernels.tables.boiling import BOILING_TERMS
from lookup.systems.image import Image
from lookup.systems.trace import Trace

Array = NDArray[np.float64]

NODES = -np.cos(np.pi * (np.arange(ORDER) + 0.5) / ORDER)
_CHECKS = np.array([-1.0, 0.0, 1.0])
_TOLERANCE = 1e-13  # in the densities and the pressure; curvatures get 1e4 times as much
_WORST_ACCEPTED = 1e-9  # where rounding stops the error from falling
_DEPTHS = range(2, 11)
# Densities with more noise than the first of these are replaced by their fit, with more than the second by a
# smoother one, and with more than the third are taken as they then are.
_NOISY, _NOISIER, _UNCHECKED = 1e-11, 1e-7, 1e-5
_SMOOTH_DEGREE = 4


@dataclass(frozen=True)
class Curve:
    """The saturation curve as it is stored. `span` is Tc less the lowest temperature that it reaches."""

    span: float
    index: NDArray[np.int32]
    segments: Array

    @classmethod
    def of_octaves(cls, span: float, depths: Sequence[int], parts: Sequence[Array]) -> "Curve":
        """From the depth and the segments of each octave but the innermost, which no state reaches."""
        index = np.zeros((dome.OCTAVES, 2), np.int32)
        index[2:, 0], index[1:, 1] = np.cumsum([len(part) for part in parts[:-1]]), depths
        return cls(span, index, np.concatenate(parts))

    def boiling_line(self, Tc: float, Pc: float) -> Array:
        """A pure fluid's Tc/T as a polynomial in ln(p/Pc), good enough to start Newton's method from."""
        centres, pressures = self.segments[:, 0, 0], self.segments[:, 1, 2]
        weights = np.sqrt(np.abs(centres))  # the segments crowd toward Tc
        line = Polynomial.fit(np.log(pressures / Pc), Tc / (Tc + centres), BOILING_TERMS - 1, w=weights)
        coefficients = line.convert().coef
        return np.pad(coefficients, (0, BOILING_TERMS - len(coefficients)))


def _smoothed(trace: Trace, z: Array, dT: Array) -> tuple[Any, Array]:
    """A `Coexistence` with a column for each segment, and any shift of the densities beyond their noise.

    p and g are worked out at the smoothed densities, as the exact surface will do, so that the two agree.
    """
    solved = trace.at(dT)
    noise = solved.noise.max(axis=0)
    if not (noise > _NOISY).any():
        return solved, np.zeros_like(noise)
    smooth, misfit = [], 0.0
    for rho in (solved.rho_l, solved.rho_v):
        fine, coarse = (
            rho[-2] + polynomial.polyval(z, polynomial.polyfit(z, rho - rho[-2], degree)).T
            for degree in (ORDER - 1, _SMOOTH_DEGREE)
        )
        smooth.append(np.select([noise > _NOISIER, noise > _NOISY], [coarse, fine], rho))
        misfit = np.maximum(misfit, (np.abs(smooth[-1] - rho) / (solved.rho_l - solved.rho_v)).max(axis=0))
    return trace.of_densities(dT, *smooth)._replace(noise=solved.noise), np.where(
        misfit > 4.0 * noise, misfit, 0.0
    )


def _fit(trace: Trace, centre: Array, half: Array) -> tuple[Array, Array]:
    """Segments, and their errors.

    Over a short segment the values of p and g hold too few digits of their curvature, so it is
    the curvature that is fitted, and then integrated.
    """
    z = np.concatenate([NODES, _CHECKS])
    exact, misfit = _smoothed(trace, z, centre + half * z[:, None])
    middle, columns = ORDER + 1, []
    for rho in (exact.rho_l, exact.rho_v):
        columns.append(polynomial.polyfit(NODES, rho[:ORDER] - rho[middle], ORDER - 1))
        columns[-1][0] += rho[middle]
    for value, slope, curvature in ((exact.p, exact.p_T, exact.p_TT), (exact.g, exact.g_T, exact.g_TT)):
        columns.append(
            polynomial.polyint(polynomial.polyfit(NODES, curvature[:ORDER], ORDER - 3), 2) * half**2
        )
        columns[-1][:2] = value[middle], slope[middle] * half
    rho_l, rho_v, p, _ = (polynomial.polyval(z, column).T for column in columns)
    p_TT, g_TT = (polynomial.polyval(z, polynomial.polyder(column, 2)).T / half**2 for column in columns[2:])
    errors = [rho_l / exact.rho_l - 1.0, rho_v / exact.rho_v - 1.0, p / exact.p - 1.0]
    for rho in (exact.rho_l, exact.rho_v):  # cv of the mixture at either edge of the dome
        errors.append(1e-4 * ((rho * g_TT - p_TT) / (rho * exact.g_TT - exact.p_TT) - 1.0))
    segments = np.zeros((len(centre), 1 + ORDER, len(columns)))
    segments[:, 0, 0] = centre
    segments[:, 1:] = (np.array(columns) / half ** np.arange(ORDER)[:, None]).T
    return segments, np.maximum(np.abs(errors).max(axis=(0, 1)), misfit) * (
        exact.noise.max(axis=0) < _UNCHECKED
    )


def fit_curve(image: Image, span: float) -> Curve:
    """Halve the segments of each octave until they are as good as a solve. Raises ModelError."""
    Tc = image.numbers[layout.TC]
    if span <= 0.0:
        return Curve(0.0, np.zeros((0, 2), np.int32), np.zeros((0, 1 + ORDER, 4)))
    trace = Trace(image, span)
    best: dict[int, tuple[float, int, Array]] = {}
    waiting = np.arange(1, dome.OCTAVES)
    for depth in _DEPTHS:
        low = np.repeat(span * dome.FLOOR * 2.0 ** (waiting - 1), 2**depth)
        half = 0.5 * low / 2**depth
        segments, errors = _fit(
            trace, -(low + half * np.tile(np.arange(1, 2 ** (depth + 1), 2), len(waiting))), half
        )
        worst = errors.reshape(len(waiting), -1).max(axis=1)
        before = np.array([best[octave][0] if octave in best else math.inf for octave in waiting.tolist()])
        gaining = (worst < 0.5 * before) | (before > _WORST_ACCEPTED)  # or else it is down to rounding
        for i, part in enumerate(np.split(segments, len(waiting))):
            if gaining[i]:
                best[int(waiting[i])] = worst[i], depth, part
        waiting = waiting[gaining & (worst > _TOLERANCE)]
        if not len(waiting):
            break
    finals, depths, parts = zip(*(best[octave] for octave in sorted(best)), strict=True)
    if max(finals) > _WORST_ACCEPTED:
        where = Tc + parts[int(np.argmax(finals))][:, 0, 0]
        raise ModelError(
            f"its saturation curve is not smooth between T = {where.min():.6g} and {where.max():.6g} K"
        )
    return Curve.of_octaves(span, depths, parts)
