import pickle

import dask
import numpy as np
import pytest
import xarray as xr
from distributed import Client

import lookup

T, RHO = np.linspace(295.0, 330.0, 12), np.linspace(250.0, 700.0, 10)


@pytest.fixture
def co2(table):
    return table("co2")


@pytest.fixture
def axes():
    return xr.Dataset(coords={"T": T, "rho": RHO})


def never_compute(*arguments, **options):
    raise AssertionError("a lazy array was computed")


def test_coordinates_as_inputs_give_a_labelled_dataset(co2, axes):
    found, plain = co2.state(T=axes["T"], rho=axes["rho"]), co2.state(T=T[:, None], rho=RHO)
    assert set(found.coords) == {"T", "rho"}
    assert set(found.variables) == set(plain.as_dict())
    for name in found.data_vars:
        assert found[name].dims == ("T", "rho")
        np.testing.assert_array_equal(found[name], plain[name], strict=True)
    assert found.cp.attrs == {"units": "J kg-1 K-1", "long_name": "isobaric heat capacity"}
    assert found["T"].units == "K"
    assert found.phase.flag_meanings.split()[lookup.Phase.TWO_PHASE] == "TWO_PHASE"
    assert axes["T"].attrs == {}


def test_the_stores_own_grid_is_an_input(co2, store_path):
    with xr.open_dataset(store_path("co2")) as grid:
        found = co2.state(T=grid["T"], rho=grid["rho"], props="p")
        np.testing.assert_allclose(found.p, grid.p, rtol=1e-8)


def test_a_result_can_be_saved_and_fed_back(co2, axes, tmp_path):
    co2.state(T=axes["T"], rho=axes["rho"], props=["p", "h", "valid", "phase"]).to_netcdf(tmp_path / "a.nc")
    saved = xr.load_dataset(tmp_path / "a.nc")
    back = co2.state(p=saved.p, h=saved.h, props=["T"])
    np.testing.assert_allclose(back.T_state, np.broadcast_to(T[:, None], (12, 10)), rtol=1e-9)
    np.testing.assert_array_equal(back["T"], T)


@pytest.mark.parametrize("lazy", [False, True])
def test_an_input_along_its_own_bare_dimension_labels_it(co2, lazy):
    given = xr.DataArray(T, dims="T")
    with dask.config.set(scheduler=never_compute):
        found = co2.state(T=given.chunk(4) if lazy else given, rho=400)
    np.testing.assert_array_equal(found["T"], T)
    assert "T_state" not in found


def test_units_are_converted_and_the_coordinate_is_left_alone(co2):
    celsius = xr.Dataset(coords={"T": ("T", np.float32([35.0, 40.0]), {"units": "degC"})})["T"]
    found = co2.state(T=celsius, p=xr.DataArray(8, attrs={"units": "MPa"}))
    np.testing.assert_allclose(found.rho, co2.state(T=[308.15, 313.15], p=8e6).rho, rtol=1e-12)
    np.testing.assert_allclose(found.T_state, [308.15, 313.15], rtol=1e-15)
    assert (found["T"].units, found.T_state.units, found.p.units) == ("degC", "K", "Pa")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"rho": xr.DataArray(9.0, attrs={"units": "mol/L"})}, ValueError, "not a known unit of rho"),
        ({"rho": RHO}, TypeError, "DataArray or one number"),
        ({"rho": xr.DataArray("400")}, TypeError, "real numbers"),
        ({"rho": xr.DataArray(T, coords={"n": np.arange(12) + 1})}, ValueError, "align"),
        ({"rho": 400.0, "props": ["cpp"]}, ValueError, "unknown property"),
        ({"rho": 400.0, "out": {"p": np.empty(12)}}, ValueError, "out="),
    ],
)
def test_a_malformed_call_is_refused_before_any_compute(co2, arguments, error, message):
    given = xr.DataArray(T, coords={"n": np.arange(12)}).chunk(4)
    with dask.config.set(scheduler=never_compute), pytest.raises(error, match=message):
        co2.state(T=given, **arguments)


def test_dask_input_stays_lazy_and_chunks_change_nothing(co2):
    temperature, density = xr.DataArray(T, dims="i"), xr.DataArray(RHO, dims="j")
    with dask.config.set(scheduler=never_compute):
        lazy = co2.state(T=temperature.chunk(5), rho=density.chunk(3))
    assert lazy.cp.chunks == ((5, 5, 2), (3, 3, 3, 1))
    xr.testing.assert_identical(lazy.compute(), co2.state(T=temperature, rho=density))


def test_failures_in_lazy_input(co2):
    given = xr.DataArray([305.0, 500.0], dims="i").chunk(1)
    with pytest.raises(lookup.StateError, match="500"):
        co2.state(T=given, rho=400.0).compute()
    statuses = co2.state(T=given, rho=400.0, on_error="nan").status.values
    assert list(statuses) == [lookup.Status.INTERPOLATED, lookup.Status.OUT_OF_RANGE]


def test_the_table_is_in_one_task_however_many_chunks(co2):
    lazy = co2.state(T=xr.DataArray(T, dims="i").chunk(1), rho=400.0, props=["cp", "p"])
    size = len(pickle.dumps(co2))
    with Client(processes=False, n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        held = client.persist(lazy)
        np.testing.assert_array_equal(held.cp, co2.state(T=T, rho=400.0).cp)
    (optimized,) = dask.optimize(lazy)
    tasks = dict(optimized.__dask_graph__()).values()
    assert sum(len(pickle.dumps(task)) > size / 2 for task in tasks) == 1


def test_saturation_is_labelled(co2):
    given = xr.Dataset(coords={"T": [295.0, 300.0]})["T"]
    found, plain = co2.saturation(T=given, props="rho"), co2.saturation(T=given.values)
    assert (found.p.dims, found.p.units) == (("T",), "Pa")
    np.testing.assert_array_equal(found.T, given)
    np.testing.assert_array_equal(found.p, plain.p)
    np.testing.assert_array_equal(found.liquid.rho, plain.liquid.rho)
    np.testing.assert_array_equal(found.vapor.rho, plain.vapor.rho)


def test_a_mixture_along_its_composition():
    mixture, x = lookup.model("co2-ethane"), xr.Dataset(coords={"x": [0.2, 0.7]})["x"]
    found = mixture.state(T=310.0, rho=280.0, x=x, props=["p", "x"])
    np.testing.assert_array_equal(found.p, mixture.state(T=310.0, rho=280.0, x=x.values).p)
    assert list(found.data_vars) == ["p"]
    assert found.x.long_name == "mole fraction of ethane"
    bubble = mixture.saturation(T=290.0, x=x, props="x")
    np.testing.assert_array_equal(bubble.vapor.x_state, mixture.saturation(T=290.0, x=x.values).vapor.x)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_derivatives_keep_their_names_and_are_written_under_cf_ones(co2, axes, tmp_path, engine):
    name = "d(rho)/d(h)|p"
    found = co2.state(T=axes["T"], rho=axes["rho"], props=[name, "valid"])
    part = found.isel(T=slice(4, None)).where(found.valid).compute()
    part.to_netcdf(tmp_path / "a.nc", engine=engine, encoding={name: {"zlib": True}})
    saved = xr.load_dataset(tmp_path / "a.nc")
    xr.testing.assert_identical(saved.drho_dh_at_p.rename(name), part[name])
    assert saved.Conventions.startswith("CF-") and saved.drho_dh_at_p.encoding["zlib"]
    assert "_FillValue" not in saved["T"].encoding
    assert axes["T"].encoding == {}
