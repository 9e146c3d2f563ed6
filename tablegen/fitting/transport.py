"""Tabulate a fluid's transport backgrounds, as `lookup.kernels.physics.tiles` reads them."""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from lookup import Model
from lookup.kernels import layout
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import backgrounds
from lookup.kernels.physics.tiles import MANTISSA, STRIPS, Tiling
from lookup.systems.curve import NODES
from tablegen.fitting.cell import leave_dome
from tablegen.fitting.targets import Array

_TOLERANCE = 1e-7  # relative
_TILINGS = ((2, 8), (2, 16), (3, 8), (3, 16), (3, 32), (4, 32))  # (depth, columns), until one is enough
_ENOUGH = 0.995  # of the one-phase states; the formulas answer for the rest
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


def _fit(model: Model, depth: int, columns: int) -> tuple[Tiling, Array, float]:
    """The tiles, and the share of one-phase states that they answer for."""
    first, last = np.array(model.T_range).view(np.int64) >> (MANTISSA - depth)
    edges = (np.arange(first, last + 2) << (MANTISSA - depth)).view(np.float64)
    width = model.rho_range[1] * (1.0 + 1e-12) / columns
    T = edges[:-1, None, None, None] + np.diff(edges)[:, None, None, None] * (_PLACES[:, None] + 0.5)
    rho = width * (np.arange(columns)[:, None, None] + _PLACES + 0.5)
    viscosity, conductivity, _ = np.moveaxis(model.image.apply(_formulas, 3, T, rho), -1, 0)
    if model.lacks("conductivity"):
        conductivity = np.zeros_like(viscosity)
    patches, errors = _patches(np.stack([viscosity, conductivity], axis=2))
    good, tiles = errors.max(axis=-1) < _TOLERANCE, patches.reshape(*patches.shape[:2], -1)
    T, rho = np.clip(T[..., -2, 0], *model.T_range), rho[:, 0, -2]
    used = (leave_dome(model, T, rho, 0.0, 1) == rho) & (rho <= model.definition.range.densest_at(T))
    weights = used * np.diff(np.clip(edges, *model.T_range))[:, None]
    tiling = Tiling(depth, first, len(edges) - 1, columns, 1.0 / width)
    return (
        tiling,
        np.where(good[..., None], tiles, np.nan),
        float(weights[good].sum() / max(weights.sum(), 1e-300)),
    )


def _strips(model: Model, tiling: Tiling) -> Array:
    rho = (np.arange(STRIPS)[:, None, None] + _PLACES + 0.5) * tiling.columns / (STRIPS * tiling.per_rho)
    slope = model.image.apply(_formulas, 3, np.full((len(_PLACES), 1), model.T_range[1]), rho)[..., 2]
    patches, error = _patches(slope)
    return np.where((error < _TOLERANCE * slope.min(axis=(1, 2)))[:, None], patches[:, 0], np.nan)


def transport_tiles(model: Model) -> dict[str, NDArray[Any]]:
    """The arrays ``tiling``, ``strips`` and ``tiles``; none if the fluid has no transport properties."""
    if layout.TRANSPORT not in model.image.sections:
        return {}
    for depth, columns in _TILINGS:
        with np.errstate(invalid="ignore"):
            tiling, tiles, share = _fit(model, depth, columns)
        if share >= _ENOUGH:
            break
    return {"tiling": np.array(tiling), "strips": _strips(model, tiling), "tiles": tiles}
