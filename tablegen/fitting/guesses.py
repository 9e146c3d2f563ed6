"""The grids of first guesses that `lookup.kernels.tables.newton` starts from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from lookup import Model
from lookup.kernels import record as field
from lookup.kernels.flashes.flash import flash
from lookup.systems.axes import Axis
from lookup.systems.interpolant import GUESSED_PAIRS
from lookup.table import Table
from tablegen.fitting.targets import Array

_MAX_NODES = {"p_h": 60_000, "p_s": 60_000, "rho_u": 40_000, "p_T": 40_000, "rho_p": 20_000, "h_s": 40_000}
_FINEST = 5


def blank_guesses(model: Model) -> dict[str, NDArray[Any]]:
    """The smallest sound grids: every guess is a corner of the range."""
    axes = np.tile([1.0, 1.0, 0.5, 0.0, 2.0, 0.0, 0.0, 0.0], (2, 1))
    grid = np.tile(np.array([model.T_range[1], model.rho_range[0]], np.float32), (2, 2, 1))
    return {
        f"{kind}_{pair}": array
        for pair in GUESSED_PAIRS
        for kind, array in (("guess_axes", axes), ("guess", grid))
    }


def _axis(table: Table, name: str, pair: str, values: Array) -> tuple[Axis, range]:
    """Only (p, T) is singular at the critical point; the other pairs need no bins finer than a half."""
    Tc, rho_c, Pc = table.critical_point()
    floor = 2.0**-7 if pair == "p_T" else 0.5
    if name in ("p", "rho"):
        centre = Pc if name == "p" else rho_c
        axis = Axis(centre, centre, floor, True)
    elif name == "T":
        axis = Axis(Tc, Tc, floor / 8, False)
    else:
        nearest = table.state(T=np.clip(Tc, *table.T_range), rho=np.clip(rho_c, *table.rho_range))
        axis = Axis(nearest[name], 8.0 * Pc / rho_c / (Tc if name == "s" else 1.0), floor, False)
    return axis, axis.bins(values.min(), values.max())


def _nodes(axis: Axis, bins: range, depth: int, values: Array) -> tuple[int, Array]:
    """The number of the first node, and the nodes that span the values."""
    edges = [axis.edge(number) for number in range(bins.start, bins.stop + 1)]
    nodes = np.interp(np.arange((len(bins) << depth) + 1) / 2**depth, np.arange(len(edges)), edges)
    first = max(int(np.searchsorted(nodes, values.min(), "right")) - 1, 0)
    last = max(int(np.searchsorted(nodes, values.max())), first + 1)
    return (bins.start << depth) + first, nodes[first : last + 1]


def _extended(grid: Array, nodes: tuple[Array, Array]) -> Array:
    """Carry the solutions a little past the range in straight lines, so that guesses hold up at its edges."""
    for axis in (1, 0, 1, 0):
        for step in (1, -1):
            lines, at = np.moveaxis(grid, axis, 0)[::step], nodes[axis][::step, None, None]
            onward = lines[1:-1] + (lines[1:-1] - lines[:-2]) * (at[2:] - at[1:-1]) / (at[1:-1] - at[:-2])
            np.copyto(lines[2:], onward, where=np.isnan(lines[2:]))
    missing = np.isnan(grid[..., 0])
    if missing.all():
        return np.zeros_like(grid)
    return grid[tuple(ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True))]


def first_guesses(table: Table) -> dict[str, NDArray[Any]]:
    """Guess grids, each as fine as its budget of nodes allows, solved by the table's bracketed flash."""
    T = np.linspace(*table.T_range, 65)[:, None]
    rho = np.minimum(np.geomspace(*table.rho_range, 65), table.model.definition.range.densest_at(T))
    states = table.state(T=T, rho=rho)
    arrays: dict[str, NDArray[Any]] = {}
    for pair, code in GUESSED_PAIRS.items():
        values = [states[name] for name in pair.split("_")]
        axes = [_axis(table, name, pair, v) for name, v in zip(pair.split("_"), values, strict=True)]
        for depth in range(_FINEST, -1, -1):
            (first_a, a), (first_b, b) = (
                _nodes(*axis, depth, v) for axis, v in zip(axes, values, strict=True)
            )
            if len(a) * len(b) <= _MAX_NODES[pair]:
                break
        solved = table.image.apply(flash, field.SOLVED, a[:, None], b, request=code)[
            ..., [field.T, field.RHO]
        ]
        arrays[f"guess_{pair}"] = _extended(solved, (a, b)).astype(np.float32)
        arrays[f"guess_axes_{pair}"] = np.array(
            [
                (axis.centre, 1.0 / axis.scale, axis.floor, first, len(nodes), depth, axis.positive, 0.0)
                for (axis, _), first, nodes in zip(axes, (first_a, first_b), (a, b), strict=True)
            ]
        )
    return arrays
