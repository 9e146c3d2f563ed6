"""The units of work of a build, and the bytes that each sends back.

A tile is a batch of the interpolant's roots or a run of the dense grid's chunks. A worker gets all that
it needs from Dask and touches no file. What it returns is ready for the disk: compressed, and sealed with
a checksum that covers the plan and the tile's name, so that no tile can pass for another.
"""

import functools
import hashlib
import io
import json
import math
import pickle
import struct
import threading
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import lookup
from tablegen import fitting
from tablegen.building.plan import Plan
from tablegen.dense.variables import stored_type
from tablegen.errors import BuildError

_ROOTS_PER_TILE = 16
_SEAL_SIZE = hashlib.sha256().digest_size
_CHUNK_HEAD = struct.Struct("<32sI")  # the SHA-256 of the values, and the length of the compressed stream
_KEPT_PLANS = 4

_plans: dict[str, Plan] = {}  # on a worker: the latest plans, by fingerprint
_receiving = threading.Lock()


class Tile(NamedTuple):
    kind: str  # "cells" or "grid"
    numbers: range  # of its roots or chunks

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.numbers.start}-{self.numbers.stop}-{self.numbers.step}"


class Chunk(NamedTuple):
    """One property over one chunk, as HDF5's shuffle and deflate filters would store it."""

    number: int
    name: str
    sha256: bytes
    stream: memoryview


def chunks_per_tile(plan: Plan) -> int:
    """By default, few enough to share out a small grid, and enough to hide the overhead in a large one."""
    chunking = plan.grid.chunking
    if plan.settings.tile is None:
        return min(max(len(chunking) // 64, 1), 8)
    return max(plan.settings.tile // math.prod(chunking.chunk), 1)


def grid_tiles(plan: Plan) -> list[Tile]:
    chunks, size = range(len(plan.grid.chunking)), chunks_per_tile(plan)
    return [Tile("grid", chunks[start : start + size]) for start in chunks[::size]]


def cell_tiles(plan: Plan) -> list[Tile]:
    """Neighbouring roots cost alike, so each tile takes its roots from all over the range."""
    roots = range(len(fitting.plan(plan.model, plan.targets)))
    count = len(roots) if plan.model.is_mixture else math.ceil(len(roots) / _ROOTS_PER_TILE)
    return [Tile("cells", roots[start::count]) for start in range(count)]


@functools.cache
def _software() -> str:
    """A digest of the code, since a version number does not tell one checkout from another."""
    packages = Path(lookup.__file__).parent, Path(__file__).parents[1]
    files = [path for package in packages for path in sorted(package.rglob("*.py"))]
    return hashlib.sha256("".join(path.read_text("utf-8") for path in files).encode()).hexdigest()


def fingerprint_of(plan: Plan) -> str:
    """Tiles with the same fingerprint and name hold the same numbers."""
    identity = [_software(), plan.model.definition.model_dump_json(), plan.recipe(), chunks_per_tile(plan)]
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()


def _seal(fingerprint: str, tile: Tile, parts: Sequence[bytes | memoryview]) -> bytes:
    digest = hashlib.sha256(f"{fingerprint} {tile.name}".encode())
    for part in parts:
        digest.update(part)
    return digest.digest()


def is_intact(fingerprint: str, tile: Tile, payload: bytes) -> bool:
    """Whether these bytes are what `compute` gave for this tile under this fingerprint."""
    return payload[:_SEAL_SIZE] == _seal(fingerprint, tile, [memoryview(payload)[_SEAL_SIZE:]])


def _fit_cells(plan: Plan, tile: Tile) -> Iterator[bytes]:
    roots, buffer = fitting.plan(plan.model, plan.targets), io.BytesIO()
    arrays: dict[str, Any] = {
        f"{number} {name}": array
        for number in tile.numbers
        for name, array in fitting.fit_root(plan.model, plan.targets, roots[number]).items()
    }
    np.savez(buffer, **arrays)
    yield buffer.getvalue()


def fitted_roots(payload: bytes) -> dict[int, dict[str, NDArray[Any]]]:
    """The arrays of each root of a tile of cells, by the root's number."""
    roots: dict[int, dict[str, NDArray[Any]]] = {}
    with np.load(io.BytesIO(payload[_SEAL_SIZE:])) as arrays:
        for key, array in arrays.items():
            number, name = key.split()
            roots.setdefault(int(number), {})[name] = array
    return roots


def _compressed(values: NDArray[Any], shape: tuple[int, ...]) -> bytes:
    whole = np.zeros(shape, values.dtype)
    whole[tuple(map(slice, values.shape))] = values
    return zlib.compress(whole.view(np.uint8).reshape(-1, values.itemsize).T.tobytes(), 1)


def _solve_chunks(plan: Plan, tile: Tile) -> Iterator[bytes]:
    chunking = plan.grid.chunking
    for number in tile.numbers:
        for name, found in plan.grid.values(chunking.box(number)).items():
            values = found.astype(stored_type(name), copy=False)
            stream = _compressed(values, chunking.chunk)
            yield _CHUNK_HEAD.pack(hashlib.sha256(values.data).digest(), len(stream))
            yield stream


def solved_chunks(plan: Plan, tile: Tile, payload: bytes) -> Iterator[Chunk]:
    """The chunks of a tile of the grid."""
    offset = _SEAL_SIZE
    for number in tile.numbers:
        for name in plan.grid.properties:
            sha256, length = _CHUNK_HEAD.unpack_from(payload, offset)
            offset += _CHUNK_HEAD.size + length
            yield Chunk(number, name, sha256, memoryview(payload)[offset - length : offset])


def compute(plan: Plan, fingerprint: str, tile: Tile) -> bytes:
    """The payload of a tile, sealed under the plan's fingerprint."""
    parts = list((_fit_cells if tile.kind == "cells" else _solve_chunks)(plan, tile))
    return b"".join([_seal(fingerprint, tile, parts), *parts])


def compute_remotely(pickled: bytes | None, fingerprint: str, tile: Tile) -> bytes | None:
    """`compute` on a worker; None if it needs the pickled plan and was not given it.

    The plan is unpickled here, and not by Dask on the worker's event loop, because that may compile kernels.
    """
    with _receiving:
        if fingerprint not in _plans:
            if pickled is None:
                return None
            plan = pickle.loads(pickled)
            if fingerprint_of(plan) != fingerprint:
                raise BuildError(
                    "a worker has another version of crossover-tables: install the same everywhere"
                )
            _plans[fingerprint] = plan
            if len(_plans) > _KEPT_PLANS:
                del _plans[next(iter(_plans))]
        plan = _plans[fingerprint]
    return compute(plan, fingerprint, tile)


def load_kernels(plan: Plan) -> None:
    """Compile what the tiles need, so that workers which share this machine's cache do not all do it."""
    plan.grid.values((slice(1),) * len(plan.grid.shape))
    fitting.fit_root(plan.model, plan.targets, fitting.plan(plan.model, plan.targets)[-1])
