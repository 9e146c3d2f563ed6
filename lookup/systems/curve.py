"""Trace a pure fluid's saturation curve, and fit the polynomials that `lookup.kernels.physics.dome` reads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from lookup.errors import ModelError
from lookup.kernels import layout
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import dome
from lookup.kernels.physics.equilibrium import coexistence
from lookup.systems.image import Image

Array = NDArray[np.float64]

NODES = -np.cos(np.pi * (np.arange(ORDER) + 0.5) / ORDER)
_CHECKS = np.array([-1.0, 0.0, 1.0])
_TOLERANCE = 1e-13  # in the densities and the pressure; curvatures get 1e4 times as much
_WORST_ACCEPTED = 1e-10
_DEPTHS = range(2, 11)
_BETA = 0.325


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


class Trace:
    """Coexisting densities at many temperatures, found by marching down from Tc: guesses for any other."""

    def __init__(self, image: Image, span: float) -> None:
        self._image = image
        self._Tc, self._rho_c = image.numbers[layout.TC], image.numbers[layout.RHO_C]
        close = np.geomspace(0.5 * dome.FLOOR, 2.0**-8, 48, endpoint=False)
        depth = span * np.concatenate([close, np.linspace(2.0**-4, 1.0, 120) ** 2])
        self._x, self._y = np.log(depth), np.empty((len(depth), 2))
        guess, slope = np.full(2, math.log(2.5 * (depth[0] / self._Tc) ** _BETA)), np.full(2, _BETA)
        for i, x in enumerate(self._x):
            if i:
                guess = self._y[i - 1] + slope * (x - self._x[i - 1])
            rho_l, rho_v = self._solve(np.array(-depth[i]), guess)[:2]
            self._y[i] = np.log([rho_l / self._rho_c - 1.0, self._rho_c / rho_v - 1.0])
            if i:
                slope = (self._y[i] - self._y[i - 1]) / (x - self._x[i - 1])

    def _solve(self, dT: Array, guess: Array) -> Array:
        rho_l, rho_v = self._rho_c * (1.0 + np.exp(guess[0])), self._rho_c / (1.0 + np.exp(guess[1]))
        found = self._image.apply(coexistence, 8, dT, rho_l, rho_v)
        good = np.isfinite(found).all(axis=-1) & (found[..., 0] > self._rho_c) & (found[..., 1] < self._rho_c)
        if not good.all():
            raise ModelError(f"it has no saturation curve at T = {self._Tc + dT[~good].max():.6g} K")
        return found

    def at(self, dT: Array) -> Array:
        """What `lookup.kernels.physics.equilibrium.coexistence` gives at Tc + dT."""
        return self._solve(dT, np.array([np.interp(np.log(-dT), self._x, y) for y in self._y.T]))


def _fit(trace: Trace, centre: Array, half: Array) -> tuple[Array, Array]:
    """Segments, and their errors.

    Over a short segment the values of p and g hold too few digits of their curvature, so it is
    the curvature that is fitted, and then integrated.
    """
    z = np.concatenate([NODES, _CHECKS])
    exact = trace.at(centre + half * z[:, None])
    middle, fitted = exact[ORDER + 1], np.zeros((ORDER, len(centre), 4))
    scale = half[:, None] ** np.arange(ORDER)[:, None, None]
    for k in range(2):
        fitted[:, :, k] = polynomial.polyfit(NODES, exact[:ORDER, :, k] - middle[:, k], ORDER - 1)
        curvature = polynomial.polyfit(NODES, exact[:ORDER, :, 6 + k], ORDER - 3)
        fitted[:, :, 2 + k] = polynomial.polyint(curvature, 2) * half**2
    fitted[0] += middle[:, :4]
    fitted[1, :, 2:] = middle[:, 4:6] * half[:, None]
    values = np.moveaxis(polynomial.polyval(z, fitted), -1, 0)
    curvatures = np.moveaxis(polynomial.polyval(z, polynomial.polyder(fitted[..., 2:], 2)), -1, 0) / scale[2]
    error = np.abs(values[..., :3] / exact[..., :3] - 1.0).max(axis=(0, 2))
    for k in range(2):  # cv of the mixture at either edge of the dome
        rho = exact[..., k]
        ratio = (rho * curvatures[..., 1] - curvatures[..., 0]) / (rho * exact[..., 7] - exact[..., 6])
        error = np.maximum(error, 1e-4 * np.abs(ratio - 1.0).max(axis=0))
    head = np.zeros((len(centre), 1, 4))
    head[:, 0, 0] = centre
    return np.concatenate([head, (fitted / scale).transpose(1, 0, 2)], axis=1), error


def fit_curve(image: Image) -> Curve:
    """Halve the segments of each octave until they are as good as a solve. Raises ModelError."""
    Tc = image.numbers[layout.TC]
    span = (Tc - image.numbers[layout.T_MIN]) * (1.0 + 1e-9)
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
