"""The flat file that the C reader opens. docs/bindings.md gives its format."""

import os
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup import Table
from lookup.kernels import codes, layout
from lookup.kernels.tables.guesses import AXIS
from lookup.properties import PAIRS
from lookup.systems.interpolant import cell_axes

MAGIC, VERSION = b"CXTFLAT\n", 2
MAX_BYTES = 2**30
_LINE = 64
_GUESSED_PAIRS = ["_".join(pair) for pair in sorted(PAIRS, key=PAIRS.__getitem__)][codes.P_T : codes.T_S + 1]


def _axes(table: Table) -> NDArray[np.float64]:
    """The cells' two axes, in the form that the guesses' have, and then those."""
    of_cells = [
        (axis.centre, 1.0 / axis.scale, axis.floor, bins.start, len(bins), 0, axis.positive, 0)
        for axis, bins in cell_axes(table.model.image, table.interpolant.floors)
    ]
    stored, unused = table.interpolant.arrays, np.zeros((2, AXIS))
    return np.vstack([of_cells, *(stored.get(f"guess_axes_{pair}", unused) for pair in _GUESSED_PAIRS)])


def _packed(*arrays: NDArray[Any] | None) -> bytes:
    """The little-endian bytes of those that exist."""
    present = (array for array in arrays if array is not None)
    return b"".join(array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes() for array in present)


def _sections(table: Table) -> list[bytes]:
    image, stored = table.image.sections, table.interpolant.arrays
    return [
        table.name.encode() + b"\0",
        _packed(_axes(table)),
        *(_packed(stored[name]) for name in ("roots", "leaves", "centres", "cells")),
        *(_packed(image[name]) for name in (layout.CURVE_INDEX, layout.CURVE, layout.VALIDITY)),
        _packed(image.get(layout.TRANSPORT)),
        *(_packed(stored.get(f"guess_datum_{pair}"), stored.get(f"guess_{pair}")) for pair in _GUESSED_PAIRS),
        *(_packed(image.get(name)) for name in (layout.DENSEST, layout.BACKGROUNDS, layout.BOILING)),
        _packed(np.array([table.image.numbers[layout.TIE]], float)),
    ]


def _padded(contents: bytes) -> bytes:
    return contents + bytes(-len(contents) % _LINE)


def _contents(table: Table) -> bytearray:
    sections, numbers = _sections(table), table.image.numbers
    header = struct.pack(
        f"<8s2I11d{len(sections)}Q",
        MAGIC,
        VERSION,
        0,
        *table.critical_point(),
        *table.exact_zone,
        numbers[layout.CURVE_SPAN],
        numbers[layout.EDGE_SLACK],
        *table.T_range,
        *table.rho_range,
        *map(len, sections),
    )
    contents = bytearray().join(map(_padded, [header, *sections]))
    struct.pack_into("<I", contents, 12, zlib.crc32(memoryview(contents)[16:]))
    return contents


def write_flat(table: Table, path: str | os.PathLike[str]) -> None:
    """Write a pure fluid's table for the C reader. Raises ValueError for a mixture."""
    if table.is_mixture:
        raise ValueError(f"{table.name} is a mixture, and the flat format holds pure fluids only")
    contents = _contents(table)
    if len(contents) > MAX_BYTES:
        raise ValueError(f"{table.name} needs {len(contents):,} bytes, and a flat file holds at most 1 GiB")
    with open(path, "wb") as file:
        file.write(contents)
