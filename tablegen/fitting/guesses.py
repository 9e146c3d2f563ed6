"""The grids of first guesses that `lookup.kernels.tables.guesses` describes."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.interpolate import make_interp_spline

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
# What a wide table needs for the guesses of nine states in ten to be within a carry of their roots.
_OWN_BUDGET = {"p_T": 300_000, "rho_p": 600_000, "h_s": 400_000, "T_s": 200_000}
_OWN_BUDGET |= dict.fromkeys(("rho_u", "rho_h", "rho_s"), 170_000)
_FINEST = 6
_DILUTE = 1e-4  # of rho_c; in a thinner gas the slope of h is lost in the table's error
_TINY = 1e-37  # a guess keeps its sign for other uses, so its size is never 0


class _Span(NamedTuple):
    axis: Axis
    low: float
    high: float


def _state(table: Table, T: Any, rho: Any, x: Any) -> Any:
    """The nearest state in range. For a mixture, T and rho are multiples of the critical values."""
    T, rho = np.clip(T, *table.T_range), np.clip(rho, *table.rho_range)
    if x is None:
        return table.state(T=T, rho=np.minimum(rho, table.definition.range.densest_at(T)))
    critical = table.critical_point(x)
    return table.state(T=T * critical.T, rho=rho * critical.rho, x=x)


def _span(table: Table, name: str, pair: str, values: Array) -> _Span:
    """(p, T) is singular at the critical point and (T, h) at its datum. The others need no fine bins."""
    x = 0.5 if table.is_mixture else None
    Tc, rho_c, Pc = table.critical_point(x)
    floor = 2.0**-7 if pair == "p_T" and x is None else 0.5
    scale = 8.0 * Pc / rho_c / (Tc if name == "s" else 1.0)
    if name in ("p", "rho"):
        centre = Pc if name == "p" else rho_c
        axis = Axis(centre, centre, floor, True)
    elif name == "T":
        axis = Axis(Tc, Tc, floor / 8, False)
    elif pair.startswith("T"):
        axis = Axis(0.0, scale, 2.0**-10 if name == "h" else floor, False)
    else:
        nearest = _state(table, Tc if x is None else 1.0, rho_c if x is None else 1.0, x)
        axis = Axis(nearest[name], scale, floor, False)
    low, high = values.min(), values.max()
    return _Span(axis, low - 1e-12 * abs(low), high + 1e-12 * abs(high))  # so that no state is on an end node


def _nodes(span: _Span, depth: int) -> tuple[int, Array]:
    """The number of the first node, and the nodes that cover the span."""
    bins = span.axis.bins(span.low, span.high)
    edges = [span.axis.edge(number) for number in range(bins.start, bins.stop + 1)]
    nodes = np.interp(np.arange((len(bins) << depth) + 1) / 2**depth, np.arange(len(edges)), edges)
    first = max(int(np.searchsorted(nodes, span.low, "right")) - 1, 0)
    last = max(int(np.searchsorted(nodes, span.high)), first + 1)
    return (bins.start << depth) + first, nodes[first : last + 1]


def _extended(grid: Array, nodes: tuple[Array, Array]) -> Array:
    """Carry the solutions a little past the range, so that guesses hold up at its edges.

    Cubics go first, and straight lines where there are too few nodes for those.
    """
    for count, axis, step in itertools.product((4, 4, 4, 2), (1, 0), (1, -1)):
        lines, at = np.moveaxis(grid, axis, 0)[::step], nodes[axis][::step, None, None]
        known = [slice(k, k - count) for k in range(count)]
        onward = sum(
            lines[one] * math.prod((at[count:] - at[k]) / (at[one] - at[k]) for k in known if k != one)
            for one in known
        )
        np.copyto(lines[count:], onward, where=np.isnan(lines[count:]))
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


def _isotherms(table: Table, T: Array) -> Any:
    """States along each isotherm, from a thin gas up, with the saturated liquid among them."""
    Tc, rho_c, _ = table.critical_point()
    liquid = table.saturation(T=np.minimum(T, Tc), props="rho", on_error="nan").liquid.rho
    spread = np.append(_DILUTE * rho_c, np.linspace(*table.rho_range, 500)[1:])
    rho = np.sort(np.column_stack([np.fmax(liquid, rho_c), np.tile(spread, (len(T), 1))]), axis=1)
    return _state(table, T[:, None], rho, None)


def _datum(table: Table, name: str, T: Array) -> Array:
    """The least h on each isotherm, round which its two roots lie; or s at the critical density."""
    if name == "s":
        return np.array(_state(table, T, table.critical_point().rho, None).s)
    return np.array(_isotherms(table, T).h.min(axis=1))


def _irregular(table: Table, name: str, T: Array) -> NDArray[np.bool_]:
    """The isotherms on or beside which s rises with rho, or h rises and then falls."""
    rising = _isotherms(table, T)[f"d({name})/d(rho)|T"] > 0.0
    found = rising if name == "s" else rising[:, :-1] & ~rising[:, 1:]
    return np.array(ndimage.binary_dilation(found.any(axis=1)))


def _reach(table: Table, name: str, T: Array, datum: Array, rho: float) -> Array:
    """How far above the datum the input gets at one end of the isotherms, at each node or beside it."""
    between = np.clip(np.linspace(T[:-1], T[1:], 9), *table.T_range)
    excess = _state(table, between, rho, None)[name] - np.interp(between, T, datum)
    highest = excess.max(axis=0) + abs(np.diff(excess, 2, axis=0)).max(axis=0)  # it may peak between samples
    return np.maximum(np.append(highest, -np.inf), np.append(-np.inf, highest))


def _on_isotherms(table: Table, pair: str, nodes: tuple[Array, Array]) -> tuple[Array, Array]:
    """The datum, and the falling and the rising root. Beside an isotherm that has others, those are NaN."""
    name, (T, above) = pair[-1], nodes
    held = np.clip(T, *table.T_range)
    datum = _datum(table, name, held)
    records = table.image.apply(
        all_states, LIST_SIZE, held[:, None], datum[:, None] + above, request=GUESSED_PAIRS[pair]
    )
    records = np.moveaxis(records.reshape(len(T), len(above), -1, field.SOLVED), -1, 0)
    listed, rho = np.isfinite(records[field.T]).cumprod(axis=-1).astype(bool), records[field.RHO]
    with np.errstate(all="ignore"):
        state = basic_of(records[field.T], rho, Jet(*records[field.P : field.F_RR + 1]), np.nan)
        rising: Any = variable(PROPERTIES[name].code, state).rho > 0.0
    datum = make_interp_spline(held, datum, k=1)(T)  # the end nodes lie outside the range
    branches = []
    for wanted, end in zip((listed & ~rising, listed & rising), table.rho_range, strict=True):
        root = np.where(wanted.any(axis=-1), np.where(wanted, rho, 0.0).max(axis=-1), np.nan)
        possible = above <= _reach(table, name, T, datum, end)[:, None]
        branches.append(np.where(possible, 1.0, -1.0) * _extended(root[..., None], nodes)[..., 0])
    if name == "s":
        branches[1] = -abs(branches[1])
    return datum, np.where(_irregular(table, name, held)[:, None, None], np.nan, np.stack(branches, -1))


def _grids(table: Table, pair: str, axes: Sequence[_Span]) -> dict[str, NDArray[Any]]:
    """A pair's arrays, as fine as its budget of nodes allows. The first axis may be one step finer."""
    budget = _MIXTURE_NODES if table.is_mixture else _OWN_BUDGET.get(pair, _MAX_NODES)
    for halvings in range(2 * _FINEST, -1, -1):
        depths = (halvings + 1) // 2, halvings // 2
        (first_a, a), (first_b, b) = (_nodes(span, depth) for span, depth in zip(axes, depths, strict=True))
        if len(a) * len(b) <= budget:
            break
    rows = [
        GuessAxis(axis.centre, 1.0 / axis.scale, axis.floor, first, len(nodes), depth, axis.positive, count)
        for (axis, *_), first, nodes, depth, count in zip(
            axes, (first_a, first_b), (a, b), depths, (_SLICES * table.is_mixture, 0), strict=True
        )
    ]
    arrays, code = {f"guess_axes_{pair}": np.array(rows)}, GUESSED_PAIRS[pair]
    if table.is_mixture:
        grid = np.array([_single_roots(table, code, (a, b), x) for x in np.linspace(0.0, 1.0, _SLICES)])
    elif pair.startswith("T"):
        arrays[f"guess_datum_{pair}"], grid = _on_isotherms(table, pair, (a, b))
    else:
        grid = _single_roots(table, code, (a, b), 0.0)
    return arrays | {f"guess_{pair}": grid.astype(np.float32)}


def first_guesses(table: Table) -> dict[str, NDArray[Any]]:
    """The guesses of every pair, solved by the table's bracketed flash."""
    slices = np.linspace(0.0, 1.0, _SLICES) if table.is_mixture else None
    T, rho = np.linspace(*table.T_range, 65)[:, None, None], np.geomspace(*table.rho_range, 65)[:, None]
    states = _state(table, T, rho, slices)
    arrays: dict[str, NDArray[Any]] = {}
    for pair in GUESSED_PAIRS:
        first, second = pair.split("_")
        values = states[second]
        if first == "T":
            if table.is_mixture:
                continue
            values = values - _datum(table, second, T.ravel())[:, None, None]
        axes = _span(table, first, pair, states[first]), _span(table, second, pair, values)
        arrays |= _grids(table, pair, axes)
    return arrays
