"""The checksum of what a store's other checksums leave out: names, attributes and HDF5's own records."""

import hashlib
import os
from collections.abc import Iterable
from typing import BinaryIO

import h5py

SEAL = "metadata/seal"
_PIECE = 1 << 20


def compute_seal(file: h5py.File, stream: BinaryIO, dense: Iterable[str]) -> bytes:
    """The SHA-256 of every byte of the stream outside the dense variables' chunks and the seal itself."""
    end = stream.seek(0, os.SEEK_END)
    skipped = [(file[SEAL].id.get_offset(), file[SEAL].nbytes), (end, 0)]
    for name in dense:
        file[name].id.chunk_iter(lambda chunk: skipped.append((chunk.byte_offset, chunk.size)))
    digest, position = hashlib.sha256(), 0
    for start, size in sorted(skipped):
        for at in range(position, min(start, end), _PIECE):
            stream.seek(at)
            digest.update(stream.read(min(_PIECE, start - at)))
        position = start + size
    return digest.digest()
