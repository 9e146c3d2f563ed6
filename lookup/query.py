"""Run a query on arrays: conversion, broadcasting, output arrays and threads."""

import itertools
import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup.image import Image
from lookup.kernels.codes import Phase, Status
from lookup.kernels.entries import solve_many
from lookup.kernels.record import BLOCK
from lookup.properties import Property

Array = NDArray[np.float64]

_LEAST_PER_THREAD = 32 * BLOCK


class Query(NamedTuple):
    """Enough to solve a state again. `kind` is the pair's code with the caller's choice of phase."""

    fluid: Any
    kind: int
    a: Any
    b: Any
    x: Any


class Outcome(NamedTuple):
    values: dict[str, Any]
    shape: tuple[int, ...]
    failed: int
    first_failed: int
    reason: int


def as_doubles(name: str, value: Any) -> Array:
    """An input as float64. Masked entries become NaN; text, complex numbers and quantities are refused."""
    if hasattr(value, "units") or hasattr(value, "unit"):
        raise TypeError(f"{name} carries a unit; pass plain numbers in SI")
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be real numbers, not {array.dtype.name if array.ndim else repr(value)}")
    if np.ma.is_masked(value):
        return np.ma.filled(value.astype(np.float64), np.nan)
    return array.astype(np.float64, copy=False)


def common_shape(inputs: Mapping[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast(*inputs.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in inputs.items())
        raise ValueError(f"the inputs do not broadcast together: {shapes}") from None


def _outputs(
    properties: Mapping[str, Property], out: Mapping[str, Any], shape: tuple[int, ...]
) -> dict[str, NDArray[Any]]:
    for name, array in out.items():
        dtype = np.dtype(properties[name].dtype)
        if not isinstance(array, np.ndarray) or array.shape != shape or array.dtype != dtype:
            raise ValueError(f"out[{name!r}] must be a {dtype.name} array of shape {shape}")
        if not (array.flags.c_contiguous and array.flags.writeable and array.flags.aligned):
            raise ValueError(f"out[{name!r}] must be C-contiguous and writeable")
    for (name, array), (other, twin) in itertools.combinations(out.items(), 2):
        if np.may_share_memory(array, twin):
            raise ValueError(f"out[{name!r}] and out[{other!r}] overlap")
    return {name: out[name] if name in out else np.empty(shape, p.dtype) for name, p in properties.items()}


def _flat(array: Array, shape: tuple[int, ...]) -> Array:
    if array.size > 1 and array.shape != shape:
        array = np.broadcast_to(array, shape)
    return np.require(array, requirements=["C", "A"])


def as_scalar(name: str, value: NDArray[Any]) -> Any:
    """A 0-d result as a float, a bool, a Phase or a Status."""
    return {"phase": Phase, "status": Status}.get(name, lambda number: number)(value.item())


def run(
    image: Image,
    kind: int,
    inputs: tuple[Array, Array, Array],
    shape: tuple[int, ...],
    properties: Mapping[str, Property],
    out: Mapping[str, Any],
    threads: int,
) -> Outcome:
    """Solve every state. No input may overlap an array in `out`."""
    values = _outputs(properties, out, shape)
    flat = [_flat(array, shape) for array in inputs]
    sources = np.array([(array.ctypes.data, array.size > 1) for array in flat], np.int64)
    targets = np.array([(p.code, values[name].ctypes.data) for name, p in properties.items()], np.int64)
    size = math.prod(shape)
    parts = max(1, min(threads, size // _LEAST_PER_THREAD))
    edges = [size * part // parts for part in range(parts + 1)]

    def solve(part: int) -> tuple[int, int, int]:
        return solve_many(image.address, kind, edges[part], edges[part + 1], sources, targets)

    if parts == 1:
        reports = [solve(0)]
    else:
        with ThreadPoolExecutor(parts - 1) as pool:
            others = pool.map(solve, range(1, parts))
            reports = [solve(0), *others]
    _, first, reason = next((report for report in reports if report[0]), reports[0])
    if not shape:
        values = {name: as_scalar(name, value) for name, value in values.items()}
    return Outcome(values, shape, sum(report[0] for report in reports), first, reason)
