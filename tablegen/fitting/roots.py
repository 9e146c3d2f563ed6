"""Split each root bin into cells until every one meets its targets."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup import Model
from lookup.interpolant import MAX_DEPTH, cell_axes
from lookup.kernels.cells import NO_CELL
from tablegen.fitting.cell import Cell, CellFitter
from tablegen.fitting.targets import Array, Targets

Root = tuple[int, int]
Part = tuple[tuple[int, ...], tuple[int, ...]]  # depth along each axis, and position at that depth

MAX_CELLS = 20_000  # in one root
_MAX_LEAVES_LOG2 = 22
_GAIN = 64.0  # what halving a cell does to the error in a second derivative, at best
_SLIVER = 1e-9


class FitError(ValueError):
    """The targets cannot be met."""


def plan(model: Model, targets: Targets) -> list[Root]:
    """The bins in T and rho of every root, in the order that `assemble` takes them."""
    (_, bins_T), (_, bins_rho) = cell_axes(model, targets.floors(model))
    return list(itertools.product(bins_T, bins_rho))


def _clipped(box: Array, limits: Array) -> Array | None:
    """The part of a box that is in range; a sliver if it only touches the range."""
    low, high = np.maximum(box[:, 0], limits[:, 0]), np.minimum(box[:, 1], limits[:, 1])
    if (low - high > 1e-13 * np.abs(high)).any():
        return None
    sliver = np.maximum(_SLIVER * (box[:, 1] - box[:, 0]), 1e-13 * np.abs(high))
    thin = high - low < sliver
    upper = low > box.mean(axis=1)
    return np.column_stack(
        [np.where(thin & upper, high - sliver, low), np.where(thin & ~upper, low + sliver, high)]
    )


def _halves(part: Part, axis: int) -> list[Part]:
    depth, place = (list(numbers) for numbers in part)
    depth[axis] += 1
    return [(tuple(depth), (*place[:axis], 2 * place[axis] + half, *place[axis + 1 :])) for half in range(2)]


def _axes_to_split(cell: Cell) -> list[int]:
    """The axis most to blame, and any other that is sure to need it too."""
    share = min(cell.excess, 1e30) * cell.blame / cell.blame.max()
    return [
        axis for axis in range(3) if share[axis] == share.max() or share[axis] > max(_GAIN, share.max() / 16)
    ]


def fit_root(model: Model, targets: Targets, root: Root) -> dict[str, NDArray[Any]]:
    """The arrays ``leaves`` (x, T, rho), ``centres`` and ``cells`` of one root. Raises FitError."""
    axes = [axis for axis, _ in cell_axes(model, targets.floors(model))]
    whole = np.array(
        [*([axis.edge(n), axis.edge(n + 1)] for axis, n in zip(axes, root, strict=True)), [0.0, 1.0]]
    )
    limits, fitter = np.array([model.T_range, model.rho_range, (0.0, 1.0)]), CellFitter(model, targets)

    def box_of(part: Part) -> Array | None:
        width = (whole[:, 1] - whole[:, 0]) / 2.0 ** np.array(part[0])
        low = whole[:, 0] + width * part[1]
        return _clipped(np.column_stack([low, low + width]), limits)

    def split(part: Part, axis: int) -> list[Part]:
        parts = [half for half in _halves(part, axis) if box_of(half) is not None]
        return split(parts[0], axis) if len(parts) == 1 and parts[0][0][axis] < MAX_DEPTH else parts

    waiting: list[Part] = [((0, 0, 0), (0, 0, 0))]
    if set(root) <= {-1, 0}:
        return _arrays(model, {waiting[0]: fitter.stand_in(whole)})
    done: dict[Part, Cell] = {}
    while waiting:
        part = waiting.pop()
        box = box_of(part)
        cell = None if box is None else fitter.fit(box)
        if box is None or cell is None:
            continue
        if cell.excess <= 1.0:
            done[part] = cell
            continue
        parts = [part]
        for axis in _axes_to_split(cell):
            parts = [half for each in parts for half in split(each, axis)]
        deepest = np.max([depth for depth, _ in [*parts, *done]], axis=0)
        if deepest.max() > MAX_DEPTH or deepest.sum() > _MAX_LEAVES_LOG2 or len(done) > MAX_CELLS:
            raise FitError(_failure(model, box, cell))
        waiting += parts
    return _arrays(model, done)


def _failure(model: Model, box: Array, cell: Cell) -> str:
    T, rho, x = box.mean(axis=1)
    place = (
        f"T = {T:.6g} Tc(x), rho = {rho:.6g} rho_c(x), x = {x:.3g}"
        if model.is_mixture
        else f"T = {T:.6g} K, rho = {rho:.6g} kg/m3"
    )
    if np.isinf(cell.excess):
        return f"{model.name} has no stable surface near {place}"
    return f"{model.name} misses the tolerance near {place}: loosen it, or enlarge the exact zone"


def _arrays(model: Model, cells: dict[Part, Cell]) -> dict[str, NDArray[Any]]:
    deepest = np.max([(0, 0, 0), *(depth for depth, _ in cells)], axis=0)
    leaves = np.full(2**deepest, NO_CELL, np.int32)
    for number, ((depth, place), cell) in enumerate(cells.items()):
        size = 2 ** (deepest - depth)
        leaves[tuple(slice(n * k, (n + 1) * k) for n, k in zip(place, size, strict=True))] = (
            2 * number + cell.cut
        )
    return {
        "leaves": np.ascontiguousarray(leaves.transpose(2, 0, 1)),
        "centres": np.array([cell.centre for cell in cells.values()]).reshape(-1, 4),
        "cells": np.array([cell.coefficients for cell in cells.values()]).reshape(
            -1, *[8] * (2 + model.is_mixture)
        ),
    }
