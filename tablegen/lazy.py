"""The dense grid as a Dataset that computes only the parts that are asked for."""

import functools
import math
from typing import Any

import dask.array
import numpy as np
import xarray
from dask.base import tokenize
from numpy.typing import NDArray

from lookup.calls.conventions import attributes, global_attributes, variable_name
from lookup.properties import describe
from tablegen.building.plan import make_plan
from tablegen.building.tiles import chunks_per_tile
from tablegen.dense.grid import Grid
from tablegen.dense.variables import coordinates
from tablegen.recipe import Recipe, Source


def _records(grid: Grid, record: np.dtype[Any], *indices: NDArray[np.intp]) -> NDArray[Any]:
    """One solve for each node gives every property, as the fields of a record."""
    block = np.empty([index.size for index in indices], record)
    for name, values in grid.values(tuple(slice(i.min(), i.max() + 1) for i in indices)).items():
        block[name] = values
    return block


def dense_grid(recipe: Source) -> xarray.Dataset:
    """A recipe's dense grid, lazy and backed by Dask. It has the numbers that a store would hold."""
    plan = make_plan(Recipe.load(recipe))
    grid, edge = plan.grid, math.isqrt(chunks_per_tile(plan))
    record = np.dtype([(name, describe(name).dtype) for name in grid.properties])
    chunks = np.multiply(grid.chunking.chunk, (edge, edge, 1)[: len(grid.shape)]).tolist()
    indices = [dask.array.arange(size, chunks=chunk) for size, chunk in zip(grid.shape, chunks, strict=True)]
    records = dask.array.blockwise(
        functools.partial(_records, grid, record),
        tuple(grid.axes),
        *(item for name, index in zip(grid.axes, indices, strict=True) for item in (index, (name,))),
        name=f"dense-grid-{tokenize(plan.recipe(), plan.model.definition.model_dump_json(), chunks)}",
        align_arrays=False,
        meta=np.empty((0,) * len(chunks), record),
    )
    definition, no_fill = plan.model.definition, {"_FillValue": None}
    return xarray.Dataset(
        {variable_name(n): (grid.dimensions, records[n], attributes(n, definition)) for n in grid.properties},
        {name: (*variable, no_fill) for name, variable in coordinates(grid).items()},
        global_attributes(definition),
    )
