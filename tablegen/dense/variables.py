"""The variables of a store: their types, and the coordinates of the dense grid."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup.calls.conventions import attributes, reduced_attributes, variable_name
from lookup.properties import describe
from tablegen.dense.grid import Grid

__all__ = ["Variable", "coordinates", "stored_type", "variable_name"]


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: NDArray[Any]
    attributes: dict[str, Any]


def stored_type(name: str) -> np.dtype[Any]:
    """netCDF has no booleans, so they are bytes, as phases and statuses are."""
    return np.dtype("<f8" if describe(name).dtype is np.float64 else "i1")


def coordinates(grid: Grid) -> dict[str, Variable]:
    """T, rho and a mixture's x; and in a reduced grid, the two dimensions that T and rho run along."""
    found = {}
    for (name, axis), dimension in zip(grid.axes.items(), grid.dimensions, strict=True):
        if name in grid.reduced:
            found[dimension] = Variable((dimension,), grid.reduced[name], reduced_attributes(name))
        found[name] = Variable((dimension, "x")[: axis.ndim], axis, attributes(name, grid.model.definition))
    return found
