"""Read a store. Nothing that is read is trusted before its checksum and its indices have been checked."""

import contextlib
import hashlib
import io
import json
import os
import stat
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lookup.errors import StoreError
from lookup.exact import Model
from lookup.models import catalogue
from lookup.systems import system_for
from lookup.systems.curve import Curve
from lookup.systems.interpolant import Interpolant
from lookup.table import Table

if TYPE_CHECKING:
    import h5py

FORMAT = "crossover-tables"
FORMAT_VERSION = 2  # it only adds to format 1, which is read as it is
MANIFEST, MANIFEST_SHA256 = "metadata/manifest", "metadata/manifest_sha256"

# What h5py and json raise on a damaged file, and what a manifest of the wrong shape leads to.
_SYMPTOMS = (OSError, RuntimeError, LookupError, ValueError, TypeError, AttributeError, ArithmeticError)


def sha256(array: NDArray[Any]) -> str:
    """The checksum of an array: of its bytes in C order."""
    return hashlib.sha256(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data).hexdigest()


def _stream(path: str | os.PathLike[str]) -> io.BufferedReader:
    try:
        if not stat.S_ISREG(os.stat(os.fspath(path)).st_mode):
            raise StoreError(f"cannot read {path}: it is not a file")
        return io.BufferedReader(io.FileIO(path))
    except OSError as error:
        hint = f"; make it with `tablegen build {path}`" if str(path) in catalogue.names() else ""
        raise StoreError(f"cannot read {path}: {error.strerror}{hint}") from None


def _check_format(file: "h5py.File", path: str | os.PathLike[str]) -> None:
    if "format" not in file.attrs or file.attrs["format"] not in (FORMAT, FORMAT.encode()):
        raise StoreError(f"{path} is an HDF5 file, but not a {FORMAT} store")
    version = np.asarray(file.attrs["format_version"]).item()
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format {version}, newer than the format {FORMAT_VERSION} that this version of "
            f"{FORMAT} reads: upgrade it"
        )
    if version not in range(1, FORMAT_VERSION + 1):
        raise ValueError(f"there is no format {version}")


@contextlib.contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator["h5py.File"]:
    """A store of a known format. Whatever goes wrong inside the block becomes a StoreError.

    HDF5 reads through a Python file, so it takes no lock and shares nothing with other handles on the path.
    """
    import h5py

    with _stream(path) as stream:
        try:
            if stream.read(8) != b"\x89HDF\r\n\x1a\n":
                raise StoreError(f"{path} is not a {FORMAT} store: it does not begin as an HDF5 file does")
            with h5py.File(stream, "r", locking=False) as file:
                _check_format(file, path)
                yield file
        except _SYMPTOMS as error:
            raise StoreError(f"{path} is damaged or unfinished: {error}") from None


def _contents(file: "h5py.File", name: str) -> NDArray[Any]:
    dataset = file[name]
    if dataset.dtype.kind not in "iuf" or dataset.nbytes > file.id.get_filesize():
        raise ValueError(f"{name} has an impossible size or type")
    return dataset[...]


def read_manifest(file: "h5py.File") -> dict[str, Any]:
    """What the store says of itself."""
    text = _contents(file, MANIFEST)
    if sha256(text) != _contents(file, MANIFEST_SHA256).tobytes().hex():
        raise ValueError("the manifest fails its checksum")
    return json.loads(text.tobytes())


def read_group(file: "h5py.File", manifest: Mapping[str, Any], group: str) -> dict[str, NDArray[Any]]:
    """The arrays that the manifest lists for a group, each checked. The "axes" are in the root group."""
    arrays = {}
    for name, entry in manifest["checksums"][group].items():
        array = arrays[name] = _contents(file, name if group == "axes" else f"{group}/{name}")
        if entry != {"dtype": array.dtype.str, "shape": list(array.shape), "sha256": sha256(array)}:
            raise ValueError(f"{group}/{name} fails its checksum")
    return arrays


def _model(file: "h5py.File", manifest: Mapping[str, Any]) -> Model:
    definition = catalogue.parse(manifest["model"], "its model")
    arrays = read_group(file, manifest, "curve")
    curve = Curve(float(arrays["span"].item()), arrays["index"], arrays["segments"])
    system_for(definition).check_curve(curve)
    return Model(definition, curve)


def open(path: str | os.PathLike[str], exact_zone: Sequence[float] | None = None) -> Table:
    """Read a table into memory. The file is not locked, and is closed on return.

    `exact_zone` is (|T/Tc - 1|, |rho/rho_c - 1|), within which the model is solved and not interpolated;
    by default, what the table was built with. Raises `StoreError` for a file that is missing, damaged,
    unfinished, foreign or of a newer format.
    """
    if exact_zone is not None and np.shape(exact_zone) != (2,):
        raise ValueError(f"exact_zone must be a pair (|T/Tc - 1|, |rho/rho_c - 1|), not {exact_zone!r}")
    with reading(path) as file:
        manifest = read_manifest(file)
        model, interpolant = _model(file, manifest), Interpolant(read_group(file, manifest, "interpolant"))
        zone, tolerance = manifest["recipe"]["exact_zone"], manifest["recipe"]["tolerance"]["first_order"]
        table = Table(model, interpolant, (zone["T"], zone["rho"]), float(tolerance), manifest)
    if exact_zone is None:
        return table
    return Table(model, table.interpolant, exact_zone, table.tolerance, manifest)
