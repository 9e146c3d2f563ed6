"""How the solvers interpolate a column, repeated here to measure the error that they will have."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from tablegen.dense.mesh import Array

Axes = Sequence[Array]


def bilinear(axes: Axes, values: Array, targets: Axes) -> Array:
    for nodes, target in zip(axes, targets, strict=True):
        cell, fraction = _cell_and_fraction(nodes, target)
        values = (values[cell] + fraction[:, None] * np.diff(values, axis=0)[cell]).T
    return values


def bilinear_at(axes: Axes, values: Array, points: Axes) -> Array:
    """At scattered points, where the others take the axes of a grid."""
    (i, s), (j, t) = map(_cell_and_fraction, axes, points)
    low, high = (values[row, j] + t * (values[row, j + 1] - values[row, j]) for row in (i, i + 1))
    return low + s * (high - low)


def bicubic(axes: Axes, values: Array, targets: Axes) -> Array:
    """Hermite patches whose slopes are central differences, and one-sided at the edges, as in MOOSE."""
    for nodes, target in zip(axes, targets, strict=True):
        index = np.arange(len(nodes))
        before, after = np.maximum(index - 1, 0), np.minimum(index + 1, index[-1])
        slopes = (values[after] - values[before]) / (nodes[after] - nodes[before])[:, None]
        values = CubicHermiteSpline(nodes, values, slopes)(target).T
    return values


def triangular(axes: Axes, values: Array, targets: Axes) -> Array:
    """Linear on two triangles a cell, which share the diagonal from its lowest corner to its highest."""
    (i, s), (j, t) = map(_cell_and_fraction, axes, targets)
    i, s = i[:, None], s[:, None]
    third = np.where(s >= t, values[i + 1, j], values[i, j + 1])
    return (
        (1.0 - np.maximum(s, t)) * values[i, j]
        + np.abs(s - t) * third
        + np.minimum(s, t) * values[i + 1, j + 1]
    )


def _cell_and_fraction(nodes: Array, target: Array) -> tuple[np.ndarray, Array]:
    cell = np.searchsorted(nodes[1:-1], target, side="right")
    return cell, (target - nodes[cell]) / (nodes[cell + 1] - nodes[cell])
