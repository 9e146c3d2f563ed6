"""Assemble the flat array that the kernels read (see `lookup.kernels.layout`), and call routines on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lookup.kernels.entries import apply_routine
from lookup.kernels.layout import HEADER_SIZE, LENGTH
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import LINE


class Image:
    """Header numbers and sections, packed read-only with every section aligned to a cache line."""

    def __init__(self, numbers: Mapping[int, float], sections: Mapping[int, NDArray[Any]]) -> None:
        lengths = [-(-array.nbytes // (8 * LINE)) * LINE for array in sections.values()]
        memory = np.zeros(HEADER_SIZE + sum(lengths) + LINE)
        skip = -(memory.ctypes.data // 8) % LINE
        self.array = memory[skip : skip + len(memory) - LINE]
        self.numbers = dict(numbers)
        self.sections = {}
        self.array[list(numbers)] = list(numbers.values())
        self.array[LENGTH] = len(self.array)
        offset = HEADER_SIZE
        for (name, array), length in zip(sections.items(), lengths, strict=True):
            self.array[name : name + 2] = offset, -(-array.nbytes // 8)
            view = self.array[offset : offset + length].view(array.dtype)[: array.size].reshape(array.shape)
            view[...] = array
            view.flags.writeable = False
            self.sections[name] = view
            offset += length
        self.array.flags.writeable = False
        self.address = self.array.ctypes.data

    def extended(self, numbers: Mapping[int, float], sections: Mapping[int, NDArray[Any]]) -> "Image":
        """A new image with these numbers and sections added or replaced."""
        return Image({**self.numbers, **numbers}, {**self.sections, **sections})

    def apply(
        self,
        routine: Routine,
        width: int,
        a: ArrayLike,
        b: ArrayLike = 0.0,
        c: ArrayLike = 0.0,
        request: int = 0,
    ) -> NDArray[np.float64]:
        """Call a routine at each broadcast input. Its `width` outputs, NaN at first, are the last axis."""
        routine.load()
        shape = np.broadcast(a, b, c).shape
        inputs, out = np.empty((*shape, 3)), np.full((*shape, width), np.nan)
        inputs[..., 0], inputs[..., 1], inputs[..., 2] = a, b, c
        apply_routine(
            routine.slot, self.address, request, inputs.size // 3, inputs.ctypes.data, out.ctypes.data, width
        )
        return out
