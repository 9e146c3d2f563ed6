"""Builds on the default scheduler: what they write, and how they fail and resume."""

import errno
import filecmp
import logging
import os
import resource
import shutil
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest
import xarray

import lookup
import tablegen
from lookup import Phase, Status
from lookup.models import catalogue
from tablegen import BuildError, fitting
from tablegen.building import runners, tiles
from tablegen.building.workspace import Workspace, claim

OLD = b"the table that was there before"


@pytest.fixture
def output(tmp_path):
    return tmp_path / "table.h5"


@pytest.fixture
def recipe(small_recipe):
    """Clear of the critical point, so that it has few cells."""
    return small_recipe | {"range": {"T": [330.0, 340.0], "rho": [240.0, 340.0]}}


@pytest.fixture
def computed(monkeypatch):
    """The names of the tiles that get computed."""
    names = []

    def compute(plan, fingerprint, tile):
        names.append(tile.name)
        return tiles.compute(plan, fingerprint, tile)

    monkeypatch.setattr(runners, "compute", compute)
    return names


def leave_tiles(recipe, output):
    """Interrupt a build at its last step."""

    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Workspace, "publish", interrupt)
        tablegen.build(recipe, output)
    assert not output.exists()
    return sorted(output.parent.glob("*.partial/*"))


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_the_dense_grid_is_the_exact_model(store_path, engine):
    with xarray.open_dataset(store_path("co2"), engine=engine) as grid:
        exact = lookup.model("co2").state(T=grid["T"].values[:, None], rho=grid.rho.values)
        assert {"p", "cp", "quality", "viscosity", "phase", "status", "valid"} <= set(grid)
        for name, variable in grid.items():
            np.testing.assert_array_equal(variable, exact[name], strict=True)
            assert variable.units and variable.long_name
        assert grid.phase.flag_meanings.split()[Phase.TWO_PHASE] == "two_phase"


def test_every_group_is_netcdf(store_path):
    with netCDF4.Dataset(store_path("co2")) as file:
        assert file.data_model == "NETCDF4"
        assert file["interpolant/cells"][:].shape[1:] == (8, 8)
    with xarray.open_datatree(store_path("co2"), engine="h5netcdf") as tree:
        curve = tree["saturation"]
        exact = lookup.model("co2").saturation(T=curve.T_sat.values)
        np.testing.assert_array_equal(curve.rho_vapor, exact.vapor.rho)
        assert curve.T_sat[[0, -1]].values.tolist() == [291.0, 304.127]


def test_infinite_cp_does_not_spoil_a_plot(store_path):
    from matplotlib.figure import Figure

    with xarray.open_dataset(store_path("co2")) as grid:
        assert np.isinf(grid.cp).any()
        mesh = grid.cp.plot(ax=Figure().subplots())
    assert 0.0 < mesh.norm.vmin < mesh.norm.vmax < np.inf


def test_the_lazy_grid_equals_the_stored_one(small_recipe, small_store):
    lazy = tablegen.dense_grid(small_recipe)
    assert lazy.p.data.npartitions == 4
    with xarray.open_dataset(small_store) as stored:
        xarray.testing.assert_equal(lazy.compute(), stored)


def test_a_corner_of_a_huge_lazy_grid_is_cheap():
    lazy = tablegen.dense_grid({"model": "co2", "grid": {"T": 20_000, "rho": 20_000}})
    assert float(lazy.p[-1, -1]) == lookup.model("co2").state(T=373.0, rho=810.0).p


def test_a_mixture_grid_is_nan_outside_the_range():
    grid = tablegen.dense_grid({"model": "co2-ethane", "grid": {"T": 12, "rho": 12, "x": 3}}).compute()
    outside = grid.status == Status.OUT_OF_RANGE
    assert grid.p.dims == ("T", "rho", "x")
    assert 0.2 < outside.mean() < 0.8
    assert (grid.p.isnull() == outside).all()


def test_tile_size_leaves_no_mark(small_recipe, small_store, output, computed):
    tablegen.build(tablegen.Recipe(**small_recipe).with_grid(tile=100_000), output)
    assert sum(name.startswith("grid") for name in computed) == 1
    assert filecmp.cmp(output, small_store, shallow=False)
    assert os.listdir(output.parent) == [output.name]


def test_a_users_fluid_travels_inside_the_store(recipe, tmp_path, monkeypatch):
    fluid = tmp_path / "mine.toml"
    fluid.write_text(catalogue.locate("co2").read_text().replace('name = "co2"', 'name = "CO₂"'), "utf-8")
    monkeypatch.chdir(tmp_path)
    path = tablegen.build(
        recipe | {"model": "mine.toml", "grid": {"properties": ["d(rho)/d(h)|p"]}}, grid=(3, 2)
    )
    fluid.unlink()
    assert path.as_posix() == "outputs/mine.h5"
    exact = lookup.open(path).state(T=330.0, rho=240.0, exact=True)
    with xarray.open_dataset(path) as grid:
        assert grid.attrs["model"] == "CO₂"
        assert grid.drho_dh_at_p[0, 0] == exact.derivative("rho", "h", "p")


def test_resuming_redoes_only_a_damaged_tile(recipe, output, computed, caplog):
    *_, other, victim = leave_tiles(recipe, output)
    expected = tablegen.build(recipe, output.with_name("undisturbed.h5"))
    shutil.copy(other, victim)
    first = min(victim.parent.iterdir())
    first.write_bytes(first.read_bytes()[:-1])
    computed.clear()
    with caplog.at_level(logging.INFO):
        tablegen.build(recipe, output)
    assert computed == [path.stem.partition("-")[2] for path in (first, victim)]
    assert "is damaged" in caplog.text and "resuming: 3 of 4 grid tiles" in caplog.text
    assert filecmp.cmp(output, expected, shallow=False)


def test_a_changed_recipe_starts_afresh(recipe, output, computed, caplog):
    count = len(leave_tiles(recipe, output))
    tablegen.build(recipe | {"range": {"T": [330.0, 340.1], "rho": [240.0, 340.0]}}, output)
    assert len(computed) == 2 * count
    assert "has changed" in caplog.text


def test_only_force_replaces_a_file(recipe, output):
    output.write_bytes(OLD)
    with pytest.raises(BuildError, match="--force"):
        tablegen.build(recipe, output)
    assert output.read_bytes() == OLD
    assert lookup.open(tablegen.build(recipe, output, force=True)).T_range == (330.0, 340.0)
    with pytest.raises(BuildError, match="not a file"):
        tablegen.build(recipe, output.parent, force=True)


def test_a_file_that_appears_during_the_build_is_kept(output):
    with claim(output, "fingerprint") as workspace:
        workspace.draft.write_bytes(b"new")
        output.write_bytes(OLD)
        with pytest.raises(BuildError, match="exists already"):
            workspace.publish(force=False)
    assert output.read_bytes() == OLD


def test_a_file_system_with_no_locks_or_hard_links_will_do(recipe, output, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    monkeypatch.setattr(os, "link", unsupported)
    assert lookup.open(tablegen.build(recipe, output)).name == "co2"


def test_a_second_build_at_one_path_is_refused(recipe, output):
    with claim(output, "fingerprint") as first:
        first.draft.write_bytes(OLD)
        with pytest.raises(BuildError, match="another build is writing"):
            tablegen.build(recipe, output, force=True)
        first.publish(force=False)
    assert output.read_bytes() == OLD


def test_too_little_disk_is_refused_before_any_work(recipe, output, computed, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    with pytest.raises(BuildError, match=r"may need 3\.6 GB .* 1\.0 GB is free"):
        tablegen.build(recipe, output, grid=(10_000, 10_000))
    assert not computed and not os.listdir(output.parent)


def test_a_missed_tolerance_fails_the_build(recipe, output, monkeypatch):
    fit = fitting.fit_root

    def badly(*arguments):
        root = fit(*arguments)
        return root | {"cells": root["cells"] * 1.001}

    monkeypatch.setattr(fitting, "fit_root", badly)
    with pytest.raises(BuildError, match="misses its tolerance: p is off"):
        tablegen.build(recipe, output)
    assert not os.listdir(output.parent)


@pytest.mark.parametrize("room", [0.01, 0.3, 0.7, 0.99])
def test_a_write_failure_leaves_the_old_table(recipe, output, room):
    """A limit on file size stands for a full disk, met by a tile, by a chunk, or by the last groups."""
    size = tablegen.build(recipe, output).stat().st_size
    before, limits = output.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * size), limits[1]))
    try:
        with pytest.raises(BuildError, match=r"cannot write .*table\.h5: File too large"):
            tablegen.build(recipe, output, force=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert output.read_bytes() == before
    assert all(path.suffix == ".tile" for path in output.parent.glob("*.partial/*"))
