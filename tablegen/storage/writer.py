"""Write a store: HDF5 that is also netCDF-4. Only the process that runs the build ever opens it."""

import contextlib
import hashlib
import importlib.metadata
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from lookup import Table, store
from lookup.calls.conventions import attributes, global_attributes, variable_name
from lookup.properties import describe
from tablegen.building.plan import Plan
from tablegen.building.tiles import Chunk
from tablegen.dense.saturation import saturation_variables
from tablegen.dense.variables import Variable, coordinates, stored_type
from tablegen.storage.seal import SEAL, compute_seal

_LIBVER = ("v110", "v110")  # the oldest layout whose object headers and chunk indices all carry checksums
_DIGEST = hashlib.sha256().digest_size


class _Draft(io.FileIO):
    """A file that keeps a write error for its owner. HDF5 cannot close a file after a failed write, and may
    crash when it tries again at exit, so it is never told."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and self.error is None:
                left = left[super().write(left) :]
        except OSError as error:
            self.error = error.with_traceback(None)
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


def _describe(target: Any, described: Mapping[str, Any]) -> None:
    """Text is stored with a fixed length, which keeps it inside a header that HDF5 checksums."""
    for key, value in described.items():
        text = value.encode() if isinstance(value, str) else None
        if text is None:
            target.attrs[key] = value
        elif text:
            target.attrs[key] = np.array(text, h5py.string_dtype("utf-8", len(text)))


def _put(group: h5netcdf.Group, variables: Mapping[str, Variable]) -> None:
    for name, (dimensions, values, described) in variables.items():
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in group.dimensions:
                group.dimensions[dimension] = size
        fill = np.nan if np.isnan(values).any() else None
        variable = group.create_variable(name, dimensions, values.dtype, data=values, fillvalue=fill)
        _describe(variable, described)


def _bare(arrays: Mapping[str, NDArray[Any]]) -> dict[str, Variable]:
    """netCDF wants a name for every dimension, and CF a long name for every variable."""
    return {
        name: Variable(
            tuple(f"{name}_{axis}" for axis in range(array.ndim)),
            array,
            {"long_name": name.replace("_", " ")},
        )
        for name, array in arrays.items()
    }


def _version() -> str:
    try:
        return importlib.metadata.version(store.FORMAT)
    except importlib.metadata.PackageNotFoundError:
        return "(not installed)"


class Writer:
    """Get one from `writing`. Give it every chunk of the dense grid, then `finish`.

    HDF5 runs on a thread of its own, because Ctrl-C on the main thread would land inside its callbacks.
    """

    def __init__(self, draft: _Draft, plan: Plan) -> None:
        self._draft, self._plan, self._chunking = draft, plan, plan.grid.chunking
        self._thread = ThreadPoolExecutor(1, "tablegen-writer")
        self._digests = {name: bytearray(_DIGEST * len(self._chunking)) for name in plan.grid.properties}
        self._checksums: dict[str, dict[str, Any]] = {}
        self._files = contextlib.ExitStack()

    def _run(self, step: Callable[..., None], *arguments: Any) -> None:
        try:
            self._thread.submit(step, *arguments).result()
        finally:
            if self._draft.error is not None:
                raise self._draft.error

    def begin(self) -> None:
        self._run(self._begin)

    def add(self, chunks: Iterable[Chunk]) -> None:
        self._run(self._add, chunks)

    def finish(self, table: Table, measured: Mapping[str, Any]) -> None:
        self._run(self._finish, table, measured)
        self._run(self._seal)

    def close(self) -> None:
        self._thread.submit(self._files.close)
        self._thread.shutdown()

    def _open(self) -> h5netcdf.File:
        mode = "r+" if self._checksums else "w"
        return h5netcdf.File(self._draft, mode, libver=_LIBVER, locking=False)

    def _put_checked(self, group: h5netcdf.Group, key: str, variables: Mapping[str, Variable]) -> None:
        _put(group, variables)
        self._checksums[key] = {
            name: {"dtype": values.dtype.str, "shape": list(values.shape), "sha256": store.sha256(values)}
            for name, (_, values, _) in variables.items()
        }

    def _begin(self) -> None:
        grid = self._plan.grid
        with self._open() as file:
            found = coordinates(grid)
            _put(file, {name: variable for name, variable in found.items() if name not in grid.axes})
            self._put_checked(file, "axes", {name: found[name] for name in grid.axes})
            for name in grid.properties:
                self._declare(file, name)
        raw = self._files.enter_context(h5py.File(self._draft, "r+", libver=_LIBVER, locking=False))
        self._datasets = {name: raw[variable_name(name)].id for name in grid.properties}

    def _declare(self, file: h5netcdf.File, name: str) -> None:
        """A variable of the dense grid, with no chunks yet."""
        grid, dtype = self._plan.grid, describe(name).dtype
        variable = file.create_variable(
            variable_name(name),
            grid.dimensions,
            stored_type(name),
            fillvalue=np.nan if dtype is np.float64 else None,
            chunks=self._chunking.chunk,
            shuffle=True,
            compression="gzip",
            compression_opts=1,
        )
        for_xarray = {"dtype": "bool"} if dtype is np.bool_ else {}
        auxiliary = {"coordinates": " ".join(grid.reduced)}
        _describe(variable, attributes(name, grid.model.definition) | for_xarray | auxiliary)

    def _add(self, chunks: Iterable[Chunk]) -> None:
        corners: dict[int, tuple[int, ...]] = {}
        for number, name, sha256, stream in chunks:
            if number not in corners:
                corners[number] = tuple(part.start for part in self._chunking.box(number))
            self._datasets[name].write_direct_chunk(corners[number], stream)
            self._digests[name][_DIGEST * number : _DIGEST * (number + 1)] = sha256

    def _manifest(self, measured: Mapping[str, Any]) -> dict[str, Any]:
        definition = self._plan.model.definition
        dense = {
            variable_name(name): {
                "dtype": stored_type(name).str,
                "shape": list(self._chunking.shape),
                "chunks": list(self._chunking.chunk),
                "sha256": hashlib.sha256(digests).hexdigest(),
            }
            for name, digests in self._digests.items()
        }
        return {
            "format_version": store.FORMAT_VERSION,
            "generator": f"{store.FORMAT} {_version()}",
            "model": json.loads(definition.model_dump_json(exclude_none=True)),
            "citations": definition.citations,
            "recipe": self._plan.recipe(),
            **measured,
            "checksums": self._checksums | {"grid": dense},
        }

    def _finish(self, table: Table, measured: Mapping[str, Any]) -> None:
        self._files.close()
        curve = table.model.curve
        groups = {
            "saturation": saturation_variables(self._plan.grid),
            "curve": _bare(vars(curve) | {"span": np.array([curve.span])}),
            "interpolant": _bare(table.interpolant.arrays),
        }
        with self._open() as file:
            for name, variables in groups.items():
                self._put_checked(file.create_group(name), name, variables)
            manifest = self._manifest(measured)
            text = json.dumps(manifest, allow_nan=False).encode()
            metadata = {"manifest": text, "manifest_sha256": hashlib.sha256(text).digest()}
            metadata["seal"] = bytes(_DIGEST)
            _put(
                file.create_group("metadata"), _bare({k: np.frombuffer(v, "u1") for k, v in metadata.items()})
            )
            _describe(
                file,
                {
                    "format": store.FORMAT,
                    "format_version": np.int32(store.FORMAT_VERSION),
                    "source": manifest["generator"],
                    **global_attributes(table.model.definition),
                },
            )

    def _seal(self) -> None:
        with h5py.File(self._draft, "r", locking=False) as file:
            seal = compute_seal(file, self._draft, map(variable_name, self._digests))
            offset = file[SEAL].id.get_offset()
        self._draft.seek(offset)
        self._draft.write(seal)


@contextlib.contextmanager
def writing(path: Path, plan: Plan) -> Iterator[Writer]:
    """The writer of a new file. Raises OSError if the disk refuses it."""
    with _Draft(path, "x+") as draft, contextlib.closing(Writer(draft, plan)) as writer:
        writer.begin()
        yield writer
