"""Split each root bin into cells until every one meets its targets."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup import Model
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.tables.cells import NO_CELL
from lookup.systems.interpolant import MAX_DEPTH, cell_axes
from tablegen.fitting.cell import Cell, CellFitter, Ends, Extent
from tablegen.fitting.targets import Targets

Root = tuple[int, int]
Part = tuple[tuple[int, ...], tuple[int, ...]]  # depth along each axis, and position at that depth

MAX_CELLS = 20_000  # in one root
_MAX_LEAVES_LOG2 = 22
_GAIN = 64.0  # what halving a cell does to the error in a second derivative, at best
# The least part of a cell that is fitted, along each axis. A density may go a little past the range, to leave
# the dome room; a temperature may not, since the saturation curve ends there.
_SLIVERS = (1e-9, 0.25, 1e-9)


class FitError(ValueError):
    """The targets cannot be met."""


def plan(model: Model, targets: Targets) -> list[Root]:
    """The bins in T and rho of every root, in the order that `assemble` takes them."""
    (_, bins_T), (_, bins_rho) = cell_axes(model.image, targets.floors(model))
    return list(itertools.product(bins_T, bins_rho))


def _clipped(low: float, high: float, limits: Ends, least: float) -> Ends | None:
    """The part of an interval that is in range; a sliver if it only touches the range."""
    start, stop = max(low, limits[0]), min(high, limits[1])
    rounding = 1e-13 * abs(stop)
    sliver = max(least * (high - low), rounding)
    if start - stop > rounding:
        return None
    if stop - start >= sliver:
        return start, stop
    return (stop - sliver, stop) if 2.0 * start > low + high else (start, start + sliver)


def _halves(part: Part, axis: int) -> list[Part]:
    depth, place = (list(numbers) for numbers in part)
    depth[axis] += 1
    return [(tuple(depth), (*place[:axis], 2 * place[axis] + half, *place[axis + 1 :])) for half in range(2)]


def _axes_to_split(cell: Cell, depths: tuple[int, ...]) -> list[int]:
    """The axis most to blame, and any other that is sure to need it too.

    An axis that is cut as finely as can be is passed over: it has been blamed for the other's error.
    """
    blame = [share if depth < MAX_DEPTH else 0.0 for share, depth in zip(cell.blame, depths, strict=True)]
    least = max(blame) * min(max(_GAIN / cell.excess, 1.0 / 16.0), 1.0)
    return [axis for axis, share in enumerate(blame) if share >= least]


def fit_root(model: Model, targets: Targets, root: Root) -> dict[str, NDArray[Any]]:
    """The arrays ``leaves`` (x, T, rho), ``centres`` and ``cells`` of one root. Raises FitError."""
    axes = [axis for axis, _ in cell_axes(model.image, targets.floors(model))]
    T, rho = ((axis.edge(n), axis.edge(n + 1)) for axis, n in zip(axes, root, strict=True))
    whole, limits = (T, rho, (0.0, 1.0)), (model.T_range, model.rho_range, (0.0, 1.0))
    fitter = CellFitter(model, targets)

    line, densest_at = model.definition.range.densest, model.definition.range.densest_at

    def cornered(T: Ends, rho: Ends) -> bool:
        """Whether a corner that is cut off the range touches a box."""
        return line is not None and bool(
            rho[1] >= densest_at(np.clip(T, *model.T_range)).min() < limits[1][1]
        )

    def box_of(part: Part) -> Extent | None:
        T, rho, x = (
            _clipped(low + (high - low) * n / 2**depth, low + (high - low) * (n + 1) / 2**depth, ends, least)
            for (low, high), ends, least, depth, n in zip(whole, limits, _SLIVERS, *part, strict=True)
        )
        if not (T and rho and x):
            return None
        if line is not None and cornered(T, rho):
            peak = np.clip([*line.T, *T], T[0] * (1.0 - 1e-13), T[1] * (1.0 + 1e-13))
            rho = _clipped(*rho, (0.0, densest_at(np.clip(peak, *model.T_range)).max()), _SLIVERS[1])
        return (T, rho, x) if rho else None

    def split(part: Part, axis: int) -> list[Part]:
        parts = [half for half in _halves(part, axis) if box_of(half) is not None]
        unchanged = len(parts) == 1 and box_of(parts[0]) == box_of(part)
        return split(parts[0], axis) if unchanged and parts[0][0][axis] < MAX_DEPTH else parts

    waiting: list[Part] = [((0, 0, 0), (0, 0, 0))]
    if set(root) <= {-1, 0}:
        return _arrays(model, {waiting[0]: fitter.stand_in(whole)})
    done: dict[Part, Cell] = {}
    deepest = [0, 0, 0]
    while waiting:
        part = waiting.pop()
        box = box_of(part)
        cell = None if box is None else fitter.fit(box)
        if box is None or cell is None:
            continue
        if cell.excess <= 1.0:
            done[part] = cell._replace(cut=cell.cut or cornered(*box[:2]))
            continue
        parts = [part]
        for axis in _axes_to_split(cell, part[0]):
            parts = [half for each in parts for half in split(each, axis)]
        deepest = [max(column) for column in zip(deepest, *(depth for depth, _ in parts), strict=True)]
        if max(deepest) > MAX_DEPTH or sum(deepest) > _MAX_LEAVES_LOG2 or len(done) > MAX_CELLS:
            raise FitError(_failure(model, box, cell))
        waiting += parts
    return _arrays(model, done)


def _failure(model: Model, box: Extent, cell: Cell) -> str:
    T, rho, x = np.mean(box, axis=1)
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
            -1, *[ORDER] * (2 + model.is_mixture)
        ),
    }
