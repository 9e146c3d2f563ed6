"""A Chebyshev series in two variables, by least squares that outliers do not sway."""

import functools

import numpy as np
import scipy.linalg
from numpy.polynomial import chebyshev, legendre

from lookup.models.definition import Vector

_WIDTHS = (10.0, 3.0, 1.0, 0.7, 0.7)  # of the Cauchy loss in successive rounds, in allowed errors


@functools.cache
def _gram(degree: int, order: int) -> Vector:
    """The integrals over [-1, 1] of the products of the polynomials' derivatives of that order."""
    nodes, weights = legendre.leggauss(degree + 1)
    values = chebyshev.chebval(nodes, chebyshev.chebder(np.eye(degree + 1), order))
    return values * weights @ values.T


def _bending(x_degree: int, y_degree: int) -> Vector:
    """The quadratic form of the integral of the squared second derivatives."""
    return np.sum([np.kron(_gram(x_degree, n), _gram(y_degree, 2 - n)) for n in range(3)], axis=0)


def _normal_matrix(X: Vector, weighted_Y: Vector) -> Vector:
    """Points of a row share their x, so the sum over them factors. That is some twenty times as fast."""
    rows, n, m = len(X), X.shape[-1], weighted_Y.shape[-1]
    along_x, along_y = X[:, :, None] * X[:, None, :], weighted_Y.mT @ weighted_Y
    product = along_x.reshape(rows, -1).T @ along_y.reshape(rows, -1)
    return product.reshape(n, n, m, m).swapaxes(1, 2).reshape(n * m, n * m)


def fit_series(
    x: Vector, y: Vector, target: Vector, allowed: Vector, degrees: tuple[int, int], stiffness: float
) -> Vector:
    """The coefficients that follow `target` to within `allowed`, and bend least where there is no point.

    `y`, `target` and `allowed` have a row for each x. Points with a NaN are left out.
    """
    known = np.isfinite(y + target + allowed)
    y, target, precision = (np.where(known, values, 0.0) for values in (y, target, 1.0 / allowed))
    X, Y = (np.asarray(chebyshev.chebvander(*pair), float) for pair in zip((x, y), degrees, strict=True))
    penalty, weight = stiffness * known.sum() * _bending(*degrees), precision
    for width in (*_WIDTHS, np.inf):
        factor = scipy.linalg.cho_factor(
            _normal_matrix(X, Y * weight[..., None]) + penalty, check_finite=False
        )
        moments = X.T @ np.einsum("rp,rpj->rj", weight**2 * target, Y)
        C = scipy.linalg.cho_solve(factor, moments.ravel()).reshape(moments.shape)
        error = (np.einsum("rj,rpj->rp", X @ C, Y) - target) * precision
        weight = precision / np.hypot(1.0, error / width)
    return C
