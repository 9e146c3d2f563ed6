"""The grids of first guesses that `lookup.kernels.tables.guesses` describes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from lookup.kernels import record as field
from lookup.kernels.codes import Phase
from lookup.kernels.flashes.choice import LIST_SIZE, all_states
from lookup.kernels.flashes.flash import flash
from lookup.kernels.physics.thermo import basic_of, variable
from lookup.kernels.record import Jet
from lookup.kernels.tables.guesses import GuessAxis
from lookup.properties import PROPERTIES
from lookup.systems.axes import Axis
from lookup.systems.interpolant import GUESSED_PAIRS
from lookup.table import Table
from tablegen.fitting.targets import Array

_MAX_NODES, _MIXTURE_NODES, _SLICES = 100_000, 1_200, 11
_FINEST = 6
_DILUTE = 1e-4  # of rho_c; in a thinner gas the slope of h is lost in the table's error
_TINY = 1e-37  # a guess keeps its sign for other uses, so its size is never 0


def _state(table: Table, T: Any, rho: Any, x: Any) -> Any:
    """The nearest state in range. For a mixture, T and rho are multiples of the critical values."""
    T, rho = np.clip(T, *table.T_range), np.clip(rho, *table.rho_range)
    if x is None:
        return table.state(T=T, rho=np.minimum(rho, table.definition.range.densest_at(T)))
    critical = table.critical_point(x)
    return table.state(T=T * critical.T, rho=rho * critical.rho, x=x)


def _axis(table: Table, name: str, pair: str, values: Array) -> tuple[Axis, range]:
    """Only (p, T) is singular at the critical point; the other pairs need no bins finer than a half."""
    x = 0.5 if table.is_mixture else None
    Tc, rho_c, Pc = table.critical_point(x)
    floor = 2.0**-7 if pair == "p_T" and x is None else 0.5
    if name in ("p", "rho"):
        centre = Pc if name == "p" else rho_c
        axis = Axis(centre, centre, floor, True)
    elif name == "T":
        axis = Axis(Tc, Tc, floor / 8, False)
    else:
        nearest = _state(table, Tc if x is None else 1.0, rho_c if x is None else 1.0, x)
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
        return np.ones_like(grid)
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    return np.maximum(grid[tuple(nearest)], _TINY)


def _single_roots(table: Table, code: int, nodes: tuple[Array, Array], x: float) -> Array:
    a, b = nodes
    solved = table.image.apply(flash, field.SOLVED, a[:, None], b, x, code)
    grid = _extended(solved[..., [field.T, field.RHO]], nodes)
    grid[..., 0] *= np.where(solved[..., field.PHASE] == Phase.TWO_PHASE, -1.0, 1.0)
    return grid


def _branches(table: Table, code: int, name: str, nodes: tuple[Array, Array]) -> Array:
    """The falling and the rising root on isotherms. Beside an isotherm that has others, they are NaN."""
    T, target = nodes
    T = np.clip(T, *table.T_range)
    records = table.image.apply(all_states, LIST_SIZE, T[:, None], target, request=code)
    records = np.moveaxis(records.reshape(len(T), len(target), -1, field.SOLVED), -1, 0)
    listed, rho = np.isfinite(records[field.T]).cumprod(axis=-1).astype(bool), records[field.RHO]
    with np.errstate(all="ignore"):
        state = basic_of(records[field.T], rho, Jet(*records[field.P : field.F_RR + 1]), np.nan)
        rising: Any = variable(PROPERTIES[name].code, state).rho > 0.0
    branches = []
    for wanted in (listed & ~rising, listed & rising):
        root = np.where(wanted.any(axis=-1), np.where(wanted, rho, 0.0).max(axis=-1), np.nan)
        branches.append(np.where(np.isnan(root), -1.0, 1.0) * _extended(root[..., None], nodes)[..., 0])
    if name == "s":  # on a regular isotherm the falling root is the only one, right up to the range's edges
        branches[0] = np.abs(branches[0])
    return np.where(_irregular(table, name, T)[:, None, None], np.nan, np.stack(branches, -1))


def _irregular(table: Table, name: str, T: Array) -> NDArray[np.bool_]:
    """The isotherms on or beside which s rises with rho, or h rises and then falls."""
    Tc, rho_c, _ = table.critical_point()
    liquid = table.saturation(T=np.minimum(T, Tc), props="rho", on_error="nan").liquid.rho
    spread = np.append(_DILUTE * rho_c, np.linspace(*table.rho_range, 200)[1:])
    rho = np.sort(np.column_stack([np.fmax(liquid, rho_c), np.tile(spread, (len(T), 1))]), axis=1)
    slope = f"d({name})/d(rho)|T"
    rising = _state(table, T[:, None], rho, None)[slope] > 0.0
    found = rising if name == "s" else rising[:, :-1] & ~rising[:, 1:]
    return np.array(ndimage.binary_dilation(found.any(axis=1)))


def first_guesses(table: Table) -> dict[str, NDArray[Any]]:
    """Guess grids, each as fine as its budget of nodes allows, solved by the table's bracketed flash."""
    slices = np.linspace(0.0, 1.0, _SLICES) if table.is_mixture else None
    T, rho = np.linspace(*table.T_range, 65)[:, None, None], np.geomspace(*table.rho_range, 65)[:, None]
    states, arrays = _state(table, T, rho, slices), {}
    for pair, code in GUESSED_PAIRS.items():
        names = pair.split("_")
        if table.is_mixture and names[0] == "T":
            continue
        axes = [(*_axis(table, name, pair, states[name]), states[name]) for name in names]
        budget = _MIXTURE_NODES if table.is_mixture else _MAX_NODES
        for depth in range(_FINEST, -1, -1):
            (first_a, a), (first_b, b) = (_nodes(axis, bins, depth, values) for axis, bins, values in axes)
            if len(a) * len(b) <= budget:
                break
        if slices is not None:
            grid = np.array([_single_roots(table, code, (a, b), x) for x in slices])
        else:
            grid = (
                _branches(table, code, names[1], (a, b))
                if names[0] == "T"
                else _single_roots(table, code, (a, b), 0.0)
            )
        arrays[f"guess_{pair}"] = grid.astype(np.float32)
        arrays[f"guess_axes_{pair}"] = np.array(
            [
                GuessAxis(
                    axis.centre, 1.0 / axis.scale, axis.floor, first, len(nodes), depth, axis.positive, count
                )
                for (axis, *_), first, nodes, count in zip(
                    axes, (first_a, first_b), (a, b), (_SLICES * table.is_mixture, 0), strict=True
                )
            ]
        )
    return arrays
