"""Callers' arrays, in and out: conversion, broadcasting and checks."""

import contextlib
import itertools
import math
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_HUGE_PAGE = 1 << 18  # float64 values in 2 MiB
_SPARE_BYTES = 256 << 20
_spares: list[Array] = []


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


def contiguous(array: Array, shape: tuple[int, ...]) -> Array:
    """One value, or one for each state, in the order that a kernel reads them."""
    if array.size > 1 and array.shape != shape:
        array = np.broadcast_to(array, shape)
    flags = array.flags
    return array if flags.c_contiguous and flags.aligned else array.copy()


def check_output(name: str, array: Any, dtype: type, shape: tuple[int, ...]) -> None:
    if not isinstance(array, np.ndarray) or array.shape != shape or array.dtype != dtype:
        raise ValueError(f"out[{name!r}] must be a {np.dtype(dtype).name} array of shape {shape}")
    if not array.flags.carray:
        raise ValueError(f"out[{name!r}] must be C-contiguous and writeable")


def overlap(addresses: list[int], arrays: list[NDArray[Any]]) -> bool:
    """Whether any two of these contiguous arrays share memory."""
    spans = sorted((start, start + array.nbytes) for start, array in zip(addresses, arrays, strict=True))
    return any(later[0] < earlier[1] for earlier, later in itertools.pairwise(spans))


def _keep(memory: Array) -> None:
    if sum(spare.nbytes for spare in [*_spares, memory]) <= _SPARE_BYTES:
        _spares.append(memory)


def _large_memory(size: int) -> Array:
    """The memory of a result that has been let go, if it has this size; otherwise new memory."""
    with contextlib.suppress(IndexError):
        while True:
            if (memory := _spares.pop()).size == size:
                return memory
    return np.empty(size)


def allocate(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    """An empty array. A large one starts on a huge page, and its memory is used again once it is let go.

    Small pages would add a third to a lookup, and so would the system's clearing of new memory.
    """
    size = math.prod(shape)
    if dtype is not np.float64 or size < 2 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    memory = _large_memory(size + -size % _HUGE_PAGE + _HUGE_PAGE)
    start = -(memory.ctypes.data // 8) % _HUGE_PAGE
    lent = np.asarray(memory.data[start : start + size])  # through a buffer, so that views refer to `lent`
    weakref.finalize(lent, _keep, memory)
    return lent.reshape(shape)
