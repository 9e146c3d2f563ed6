"""Stores of the built-in models, each built once for a whole run."""

import fcntl
import functools
import os

import pytest

import lookup
import tablegen


@pytest.fixture(scope="session")
def store_path(tmp_path_factory):
    """store_path(name): a store with the model's default interpolant and a small dense grid. Do not alter it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "stores"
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
