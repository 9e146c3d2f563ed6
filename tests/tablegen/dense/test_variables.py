"""The coordinates and CF attributes of stores and lazy grids."""

import netCDF4
import numpy as np
import xarray as xr

import lookup
import tablegen


def test_a_store_follows_the_cf_conventions(small_store):
    with netCDF4.Dataset(small_store) as file:
        assert file.Conventions == "CF-1.10"
        assert all(v.long_name for group in (file, *file.groups.values()) for v in group.variables.values())
        assert np.isnan(file["cp"]._FillValue) and "_FillValue" not in file["T"].ncattrs()
        assert file["status"].flag_meanings.split()[lookup.Status.OUT_OF_RANGE] == "out_of_range"
        assert file["valid"].flag_meanings == "invalid valid"
        assert file["valid"].flag_values.dtype == file["valid"].dtype


def test_a_mixtures_reduced_grid_has_no_hole():
    settings = {"T": 5, "rho": 4, "x": 7, "reduced": True, "properties": ["p"]}
    grid, model = tablegen.dense_grid({"model": "co2-ethane", "grid": settings}), lookup.model("co2-ethane")
    assert grid.p.dims == ("T_reduced", "rho_reduced", "x")
    assert grid.x.long_name == "mole fraction of ethane"
    assert grid.T_reduced[[0, -1]].values.tolist() == list(model.T_range)
    np.testing.assert_allclose(grid["T"], np.outer(grid.T_reduced, model.critical_point(grid.x.values).T))
    expected = model.state(T=grid["T"], rho=grid["rho"], x=grid.x, props="p").p
    np.testing.assert_array_equal(grid.p, expected.transpose(*grid.p.dims))
    assert np.isfinite(grid.p).all()


def test_a_reduced_store_is_its_lazy_grid_and_verifies(small_recipe, tmp_path):
    recipe = small_recipe | {"grid": {"T": 5, "rho": 4, "reduced": True, "properties": ["p"]}}
    path = tablegen.build(recipe, tmp_path / "reduced.h5")
    stored = xr.load_dataset(path)
    xr.testing.assert_identical(stored.p, tablegen.dense_grid(recipe).p.compute())
    np.testing.assert_allclose(stored.rho_reduced * lookup.model("co2").critical_point().rho, stored.rho)
    assert all(check.passed for check in tablegen.verify(path, samples=100))
