"""Stores of the built-in models, each built once for a whole run."""

import fcntl
import functools
import hashlib
import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import lookup
import tablegen
from lookup import store
from tablegen.storage.seal import SEAL, compute_seal


@pytest.fixture(scope="session")
def store_path(tmp_path_factory):
    """store_path(name): a store with the default interpolant and a small dense grid. Do not alter it.

    CROSSOVER_TEST_STORES names a folder that keeps the stores from one run to the next.
    """
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = Path(os.environ.get("CROSSOVER_TEST_STORES", shared / "stores"))
    folder.mkdir(exist_ok=True)

    def built(name):
        path = folder / f"{name}.h5"
        with (folder / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                tablegen.build(name, path, grid=(24, 20, 5) if lookup.model(name).is_mixture else (48, 40))
        return path

    return built


@pytest.fixture(scope="session")
def table(store_path):
    """table(name): that store, opened."""
    return functools.cache(lambda name: lookup.open(store_path(name)))


@pytest.fixture(scope="session")
def small_recipe():
    """A recipe that builds in a moment, and still holds the dome, the critical point and several chunks."""
    return {
        "model": "co2",
        "range": {"T": [303.0, 306.0], "rho": [340.0, 600.0]},
        "grid": {"T": 131, "rho": 129, "properties": ["p", "cp", "valid"]},
        "tolerance": {"first_order": 1e-6, "second_order": 1e-4},
        "exact_zone": {"T": 4e-3, "rho": 0.25},
    }


@pytest.fixture(scope="session")
def small_store(small_recipe, tmp_path_factory):
    """The store of `small_recipe`, built on threads and undisturbed. Do not alter it."""
    return tablegen.build(small_recipe, tmp_path_factory.mktemp("small") / "small.h5")


@pytest.fixture
def tampered(small_store, tmp_path):
    """tampered(name, change): a copy of that store with change(array) applied in place to one array, and its
    checksums made to agree, as a faulty writer would leave it."""

    def copy_with(name, change):
        path = shutil.copy(small_store, tmp_path / "tampered.h5")
        with h5py.File(path, "r+") as file:
            manifest, array = store.read_manifest(file), file[name][...]
            change(array)
            file[name][...] = array
            group, _, key = name.rpartition("/")
            manifest["checksums"][group or "axes"][key]["sha256"] = store.sha256(array)
            text = json.dumps(manifest).encode()
            file[store.MANIFEST][...] = np.frombuffer(text, "u1")
            file[store.MANIFEST_SHA256][...] = np.frombuffer(hashlib.sha256(text).digest(), "u1")
        with h5py.File(path) as file, open(path, "r+b") as stream:
            seal = compute_seal(file, stream, manifest["checksums"]["grid"])
            stream.seek(file[SEAL].id.get_offset())
            stream.write(seal)
        return path

    return copy_with
