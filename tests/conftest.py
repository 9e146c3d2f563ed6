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
