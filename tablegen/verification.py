"""Check a finished store: its bytes, its dense grid, and the accuracy and soundness of its lookups."""

import hashlib
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

import lookup
from lookup import Phase, State, Status, Table, store
from tablegen import fitting
from tablegen.building.measurement import measure_errors, sample_size
from tablegen.dense.grid import Array, Chunking, Grid
from tablegen.dense.variables import variable_name
from tablegen.fitting.accuracy import hard_states
from tablegen.storage.seal import SEAL, compute_seal

MIN_SAMPLES, MAX_SAMPLES = 100, 100_000_000
_SOLVED_CHUNKS = 12
_SOUNDNESS_STATES = 30_000
_STEP = 3e-7  # relative; differencing then errs by about 1e-8, from rounding and from curvature alike
_CLEAR_OF_TC = 1e-3
_IDENTITY_TOLERANCE = 1e-6
_NEVER_NEGATIVE = ("cv", "cp", "dp_drho")


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


def _stored_chunking(entry: Mapping[str, Any]) -> Chunking:
    return Chunking(tuple(entry["shape"]), tuple(entry["chunks"]))


def _unsound_nodes(file: h5py.File, name: str, entry: Mapping[str, Any]) -> int:
    """Read a dense variable chunk by chunk. Raises ValueError if it fails its checksum."""
    dataset, chunking, digest, unsound = file[name], _stored_chunking(entry), hashlib.sha256(), 0
    if (dataset.dtype.str, dataset.shape) != (entry["dtype"], chunking.shape):
        raise ValueError(f"{name} has the wrong shape or type")
    for number in range(len(chunking)):
        try:
            values = dataset[chunking.box(number)]
        except OSError:
            raise ValueError(f"chunk {number} of {name} cannot be read") from None
        digest.update(bytes.fromhex(store.sha256(values)))
        if name in _NEVER_NEGATIVE:
            unsound += int((values < 0.0).sum())
    if digest.hexdigest() != entry["sha256"]:
        raise ValueError(f"{name} fails its checksum")
    return unsound


def _read_everything(path: str | os.PathLike[str], manifest: Mapping[str, Any]) -> int:
    """How many values of the dense grid are unstable. Raises StoreError if any checksum fails."""
    dense = manifest["checksums"]["grid"]
    with store.reading(path) as file, open(path, "rb") as stream:
        unsound = sum(_unsound_nodes(file, name, entry) for name, entry in dense.items())
        for group in ("axes", "saturation"):
            store.read_group(file, manifest, group)
        if compute_seal(file, stream, dense) != file[SEAL][...].tobytes():
            raise ValueError("its names, attributes or layout have changed since it was built")
    return unsound


def _differs(stored: NDArray[Any], solved: NDArray[Any]) -> NDArray[np.bool_]:
    """Another machine's last digits may differ, and they matter more where a property passes through 0."""
    stored, solved = stored.astype(float), solved.astype(float)
    sizes = np.abs(solved[np.isfinite(solved)])
    floor = 1e-8 * np.median(sizes) if sizes.size else 0.0
    return ~np.isclose(stored, solved, rtol=1e-8, atol=floor, equal_nan=True)


def _dense_grid(path: str | os.PathLike[str], table: Table, seed: int) -> Check:
    manifest, wrong, nodes = table.info, set(), 0
    chunking = _stored_chunking(manifest["checksums"]["grid"]["status"])
    with store.reading(path) as file:
        properties = tuple(manifest["recipe"]["grid"]["properties"])
        grid = Grid(table.model, store.read_group(file, manifest, "axes"), properties)
        table.model.load_properties(properties)
        rng = np.random.default_rng(seed)
        for number in rng.choice(len(chunking), min(_SOLVED_CHUNKS, len(chunking)), replace=False):
            box = chunking.box(int(number))
            solved = grid.values(box)
            wrong |= {
                n for n, values in solved.items() if _differs(file[variable_name(n)][box], values).any()
            }
            nodes += solved["status"].size
    verdict = f"{', '.join(sorted(wrong))} differ from" if wrong else "equal to"
    return Check("dense grid", not wrong, f"{verdict} the exact model at {nodes:,} nodes")


def _accuracy(table: Table, count: int, seed: int) -> Check:
    errors = measure_errors(table, count, seed)
    targets = fitting.Targets(table.tolerance, table.info["recipe"]["tolerance"]["second_order"], (0.0, 0.0))
    missed = fitting.missed_tolerances(errors, targets)
    worst = ", ".join(f"{name} {error:.1e}" for name, error in errors.items() if name != "failed")
    return Check("accuracy", not missed, f"{'; '.join(missed) or worst} (at {count:,} states)")


def _identity_misses(a: State, b: State, along: str) -> Array:
    """How far the change from a to b is from the trapezoid rule on the table's own derivatives."""
    step = b[along] - a[along]
    thermal = np.abs(a.dp_dT) + a.rho * np.sqrt(a.cv * a.dp_drho / a.T)  # water's dp/dT passes through 0
    if along == "T":
        changes = [(b.u - a.u, a.cv + b.cv, a.cv), (b.p - a.p, a.dp_dT + b.dp_dT, thermal)]
    else:
        maxwell = -a.dp_dT / a.rho**2 - b.dp_dT / b.rho**2
        changes = [(b.s - a.s, maxwell, thermal / a.rho**2), (b.p - a.p, a.dp_drho + b.dp_drho, a.dp_drho)]
    return np.max([np.abs(change / step - 0.5 * slopes) / scale for change, slopes, scale in changes], axis=0)


def _consistency(table: Table, inputs: dict[str, Any], found: State) -> Check:
    """A step across a cell's face proves nothing, so each state is judged by the better of its two sides."""
    clear = np.abs(found.T / table.critical_point(inputs.get("x")).T - 1.0) > _CLEAR_OF_TC
    usable, worst = clear & (found.status == Status.INTERPOLATED) & (found.phase != Phase.TWO_PHASE), []
    for along in ("T", "rho"):
        sides = []
        for factor in (1.0 - _STEP, 1.0 + _STEP):
            moved = table.state(**inputs | {along: inputs[along] * factor}, on_error="nan")
            usable &= (moved.status == found.status) & (moved.phase == found.phase)
            with np.errstate(all="ignore"):
                sides.append(_identity_misses(found, moved, along))
        worst.append(np.minimum(*sides))
    miss = float(np.max(np.max(worst, axis=0)[usable], initial=0.0))
    detail = f"du/dT, dp/dT, dp/drho and ds/drho match differences to {miss:.1e} (at {usable.sum():,} states)"
    return Check("consistency", miss <= _IDENTITY_TOLERANCE, detail)


def _stability(found: State, in_grid: int) -> Check:
    sound = (found.cv > 0.0) & (found.cp >= found.cv) & (found.dp_drho >= 0.0)
    if sound.all() and not in_grid:
        return Check(
            "stability", True, f"cp >= cv > 0 and dp/drho >= 0 (at {sound.size:,} states and in the grid)"
        )
    return Check(
        "stability", False, f"{(~sound).sum():,} states and {in_grid:,} values of the grid are unstable"
    )


def verify(path: str | os.PathLike[str], *, samples: int | None = None, seed: int = 1) -> list[Check]:
    """Check a store against its checksums, its exact model and thermodynamics.

    Each result has a `name`, whether it `passed`, and a line of `detail`. `samples` is how many states are
    compared with the exact model. Raises `lookup.StoreError` if the file is damaged anywhere.
    """
    if samples is not None and not MIN_SAMPLES <= samples <= MAX_SAMPLES:
        raise ValueError(f"samples must be from {MIN_SAMPLES} to {MAX_SAMPLES:,}, not {samples}")
    if seed < 0:
        raise ValueError(f"seed must not be negative, not {seed}")
    table = lookup.open(path)
    unsound, count = _read_everything(path, table.info), samples or sample_size(table)
    inputs: dict[str, Any] = hard_states(table, min(count, _SOUNDNESS_STATES), seed)
    found = table.state(**inputs, on_error="nan")
    arrays = sum(map(len, table.info["checksums"].values()))
    return [
        Check("checksums", True, f"the manifest, {arrays} arrays and the file's structure are intact"),
        _dense_grid(path, table, seed),
        _accuracy(table, count, seed),
        _consistency(table, inputs, found),
        _stability(found, unsound),
    ]
