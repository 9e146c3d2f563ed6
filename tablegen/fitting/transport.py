"""Tabulate a fluid's transport backgrounds, as `lookup.kernels.physics.tiles` reads them."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from lookup import Model
from lookup.kernels import layout
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import backgrounds
from lookup.kernels.physics.tiles import MANTISSA, STRIPS, TILE, Tiling
from lookup.systems.curve import NODES
from tablegen.fitting.cell import Ends, leave_dome
from tablegen.fitting.targets import Array

_TOLERANCE = 2e-7  # relative
_DEPTH, _COLUMNS = 2, 32
_WORTH = 5e-6  # the share of all states that a tile must answer for; the formulas answer for the rest
_PLACES = 0.5 * np.append(NODES, [-1.0, 0.0, 1.0])
_FROM_NODES = np.linalg.inv(polynomial.polyvander(_PLACES[:ORDER], ORDER - 1))
_TO_PLACES = polynomial.polyvander(_PLACES, ORDER - 1)


@Routine
def _formulas(image: Pointer, _: int, T: float, rho: float, __: float, out: Pointer) -> int:
    k = layout.section(image, layout.TRANSPORT)
    out[0] = np.log(backgrounds.background(k, int(k[backgrounds.VISCOSITY]), T, rho))
    out[1] = np.log(backgrounds.background(k, int(k[backgrounds.CONDUCTIVITY]), T, rho))
    out[2] = backgrounds.reference_slope(k, rho)
    return 0


def _patches(values: Array) -> tuple[Array, Array]:
    """Interpolate values at _PLACES by _PLACES on the last two axes. Also gives each patch's error."""
    middle = values[..., -2:-1, -2:-1]
    patches = np.einsum(
        "...ib,ai->...ab",
        np.einsum("...ij,bj->...ib", (values - middle)[..., :ORDER, :ORDER], _FROM_NODES),
        _FROM_NODES,
    )
    found = np.einsum("...aj,ia->...ij", np.einsum("...ab,jb->...aj", patches, _TO_PLACES), _TO_PLACES)
    patches[..., :1, :1] += middle
    return patches, np.abs(found + middle - values).max(axis=(-2, -1))


class _Root(NamedTuple):
    """Tiles by (part in T, part in rho). `missed` is the share of all states left to the formulas."""

    tiles: Array
    missed: float
    roughness: float

    @property
    def cost(self) -> float:
        return self.missed + _WORTH * self.tiles[..., 0].size


def _weights(model: Model, edges: Array, rho: Array) -> Array:
    """The share of states in each part. Half are spread evenly in T, and half in its logarithm."""
    edges, span = np.clip(edges, *model.T_range), np.array(model.T_range)
    rows = 0.5 * (np.diff(edges) / np.diff(span) + np.diff(np.log(edges)) / np.diff(np.log(span)))
    T = 0.5 * (edges[1:] + edges[:-1])[:, None]
    used = (leave_dome(model, T, rho, 0.0, 1) == rho) & (rho <= model.definition.range.densest_at(T))
    return np.array(used * rows[:, None] / (_COLUMNS * len(rho)))


def _cut(model: Model, box: tuple[Ends, Ends], parts: tuple[int, int]) -> _Root:
    edges_T, edges_rho = (np.linspace(*ends, count + 1) for ends, count in zip(box, parts, strict=True))
    T, rho = (edges[:-1, None] + np.diff(edges)[:, None] * (_PLACES + 0.5) for edges in (edges_T, edges_rho))
    values = model.image.apply(_formulas, 3, T[:, None, :, None], rho[:, None])[..., :2]
    if model.lacks("conductivity"):
        values[..., 1] = 0.0
    with np.errstate(invalid="ignore"):
        patches, errors = _patches(np.moveaxis(values, -1, 2))
    error, weights = np.fmin(errors.max(axis=-1), 1.0), _weights(model, edges_T, rho[:, -2])
    bad, roughness = error >= _TOLERANCE, np.log(np.maximum(error / _TOLERANCE, 1.0))
    tiles = np.where(bad[..., None], np.nan, patches.reshape(*parts, -1))
    return _Root(tiles, weights[bad].sum(), (weights * roughness).sum())


def _fit_root(model: Model, box: tuple[Ends, Ends]) -> Array:
    """Halve the tiles along whichever axis helps more, for as long as that could be worth their memory."""
    best = latest = _cut(model, box, (1, 1))
    while 2.0 * (latest.cost - latest.missed) < best.cost:
        rows, columns, _ = latest.tiles.shape
        finer = (_cut(model, box, parts) for parts in ((2 * rows, columns), (rows, 2 * columns)))
        latest = min(finer, key=lambda root: root.roughness)
        best = min(best, latest, key=lambda root: root.cost)
    return best.tiles


def _strips(model: Model, tiling: Tiling) -> Array:
    rho = (np.arange(STRIPS)[:, None, None] + _PLACES + 0.5) * tiling.columns / (STRIPS * tiling.per_rho)
    slope = model.image.apply(_formulas, 3, np.full((len(_PLACES), 1), model.T_range[1]), rho)[..., 2]
    patches, error = _patches(slope)
    return np.where((error < _TOLERANCE * slope.min(axis=(1, 2)))[:, None], patches[:, 0], np.nan)


def transport_tiles(model: Model) -> dict[str, NDArray[Any]]:
    """An interpolant's arrays for transport; none if the fluid has no transport properties."""
    if layout.TRANSPORT not in model.image.sections:
        return {}
    first, last = np.array(model.T_range).view(np.int64) >> (MANTISSA - _DEPTH)
    T = (np.arange(first, last + 2) << (MANTISSA - _DEPTH)).view(np.float64)
    width = model.rho_range[1] * (1.0 + 1e-12) / _COLUMNS
    tiling = Tiling(_DEPTH, first, len(T) - 1, _COLUMNS, 1.0 / width)
    boxes = itertools.product(itertools.pairwise(T), itertools.pairwise(width * np.arange(_COLUMNS + 1)))
    fitted = [_fit_root(model, box) for box in boxes]
    roots = np.array([(0, *tiles.shape[:2], 0) for tiles in fitted], np.int32)
    roots[1:, 0] = np.cumsum(roots[:-1, 1] * roots[:-1, 2])
    return {
        "tiling": np.array(tiling),
        "strips": _strips(model, tiling),
        "tile_roots": roots.reshape(-1, _COLUMNS, 4),
        "tiles": np.concatenate([tiles.reshape(-1, TILE) for tiles in fitted]),
    }
