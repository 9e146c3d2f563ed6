"""Fit one polynomial patch to a potential's derivatives.

The QR factorisation is done here and not by LAPACK, whose last bits depend on its thread count: a table
must be identical however it was built.
"""

import math

from lookup.kernels.machine.compiler import entry, inline
from lookup.kernels.machine.memory import Pointer, advance, doubles_at, scratch
from lookup.kernels.machine.vectors import LENGTH, add_multiple, dot
from lookup.kernels.numerics.polynomials import ORDER, PATCH
from tablegen.fitting.nodes import ALLOWED, JET, NODE

_ROWS = LENGTH  # equations taken at a time, so that they stay in the fastest cache
_BUFFER = (PATCH + 1) * _ROWS
_TRIANGLE = (PATCH + 1) * PATCH
_RIDGE = 1e-13  # relative to each column; it settles what the nodes leave open


@inline
def _monomials(z: float, half: float, out: Pointer) -> None:
    """z**i, then its first and its second derivative with respect to z * half."""
    out[0], out[ORDER], out[2 * ORDER] = 1.0, 0.0, 0.0
    for i in range(1, ORDER):
        out[i] = out[i - 1] * z
        out[ORDER + i] = i * out[i - 1] / half
        out[2 * ORDER + i] = i * out[ORDER + i - 1] / half


@inline
def _fold(triangle: Pointer, columns: Pointer) -> None:
    """Fold _ROWS equations, stored by column, into an upper triangle by Householder reflections."""
    for j in range(PATCH):
        own, row = advance(columns, j * _ROWS), advance(triangle, j * (PATCH + 1))
        square = dot(own, own)
        if square == 0.0:
            continue
        norm = math.copysign(math.sqrt(row[j] * row[j] + square), row[j])
        head = row[j] + norm
        row[j], scale = -norm, 1.0 / (head * norm)
        for k in range(j + 1, PATCH + 1):
            other = advance(columns, k * _ROWS)
            factor = scale * (dot(own, other) + head * row[k])
            row[k] -= factor * head
            add_multiple(other, own, -factor)


@inline
def _equation(part: int, rho: float, in_T: Pointer, in_rho: Pointer, weight: float, columns: Pointer) -> None:
    """The weighted effect of each coefficient on one part of a jet."""
    order_T, order_rho = (0, 1, 0, 2, 1, 0)[part], (0, 0, 1, 0, 1, 2)[part]
    for j in range(ORDER):
        across = rho * in_rho[ORDER + j] - in_rho[j] if part == 0 else in_rho[order_rho * ORDER + j]
        for i in range(ORDER):
            columns[(i * ORDER + j) * _ROWS] = weight * across * in_T[order_T * ORDER + i]


@entry
def fit_patch(count: int, nodes: int, frame: int, out: int) -> None:
    """Weighted least squares over the nodes. The frame is (T0, rho0, g0, the two half-widths).

    The plane that touches F at the middle node is taken out first, so that the rounding of a large F cannot
    drown the curvature of a small cell.
    """
    box, patch, middle = (
        doubles_at(frame, 5),
        doubles_at(out, PATCH),
        advance(doubles_at(nodes, NODE * count), NODE * (count // 2)),
    )
    triangle, columns, in_T, in_rho = scratch(_TRIANGLE), scratch(_BUFFER), scratch(24), scratch(24)
    for k in range(_TRIANGLE):
        triangle[k] = 0.0
    filled = 0
    for n in range(count):
        node = advance(doubles_at(nodes, NODE * count), NODE * n)
        _monomials((node[0] - box[0]) / box[3], box[3], in_T)
        _monomials((node[1] - box[1]) / box[4], box[4], in_rho)
        plane = (middle[2] - middle[3] * (node[0] - middle[0]), middle[3], middle[4], 0.0, 0.0, 0.0)
        for part in range(6):
            weight = 1.0 / node[ALLOWED + part]
            if weight != 0.0:
                _equation(part, node[1], in_T, in_rho, weight, advance(columns, filled))
                columns[PATCH * _ROWS + filled] = weight * (node[JET + part] - plane[part])
                filled += 1
            if filled == _ROWS or (n == count - 1 and part == 5):
                for k in range(PATCH + 1):
                    for i in range(filled, _ROWS):
                        columns[k * _ROWS + i] = 0.0
                _fold(triangle, columns)
                filled = 0
    for j in range(PATCH - 1, -1, -1):
        row, size = advance(triangle, j * (PATCH + 1)), 0.0
        for i in range(j + 1):
            size = max(size, abs(triangle[i * (PATCH + 1) + j]))
        rest = row[PATCH]
        for k in range(j + 1, PATCH):
            rest -= row[k] * patch[k]
        patch[j] = rest / row[j] if abs(row[j]) > _RIDGE * size else 0.0
    for k in range(PATCH):
        patch[k] /= box[3] ** (k // ORDER) * box[4] ** (k % ORDER)
    slope = middle[4] - box[2]
    patch[0] += middle[3] * (box[0] - middle[0]) - middle[2] + slope * box[1]
    patch[1] += slope
    patch[ORDER] += middle[3]
