"""The calls that tables and models share: inputs, outputs, errors and concurrency."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lookup
from lookup import Phase, Status
from tablegen.fitting.accuracy import hard_states


@pytest.fixture(scope="module")
def co2(table):
    return table("co2")


def test_floats_give_floats_and_agree_with_arrays(co2):
    many = co2.state(p=[8e6, 6e6], h=3e5)
    for i, p in enumerate((8e6, 6_000_000)):
        one = co2.state(p=p, h=3e5)
        assert type(one.T) is float and type(one.viscosity) is float and type(one.valid) is bool
        assert type(one.phase) is Phase and one.status is Status.INTERPOLATED
        np.testing.assert_equal(one.as_dict(), {name: many[name][i] for name in one.as_dict()})


@pytest.mark.parametrize(
    "T",
    [
        [305, 310],
        np.array([305, 310], "f4"),
        np.array([305, 310], ">f8"),
        np.array([305.0, 0, 310])[::2],
        np.array([310.0, 305])[::-1],
    ],
    ids=["integers", "float32", "big-endian", "strided", "reversed"],
)
def test_any_real_array_works(co2, T):
    assert list(co2.state(T=T, rho=400).p) == [co2.state(T=value, rho=400.0).p for value in (305.0, 310.0)]


def test_inputs_broadcast_and_may_be_empty(co2):
    grid = co2.state(T=np.array([[305.0], [310.0]]), rho=np.array([300.0, 400.0, 500.0]))
    assert grid.cp.shape == (2, 3) and grid.cp[1, 2] == co2.state(T=310.0, rho=500.0).cp
    assert co2.state(p=np.empty((0, 3)), h=3e5).rho.shape == (0, 3)
    assert co2.saturation(T=[]).p.shape == (0,)


@pytest.mark.parametrize("exact", [False, True])
def test_failed_points_are_nan_and_leave_the_others_untouched(co2, exact):
    T = np.ma.array([305.0, np.nan, np.inf, -5.0, 373.0001, 373.0, 300.0], mask=[0, 0, 0, 0, 0, 0, 1])
    state = co2.state(T=T, rho=400.0, on_error="nan", exact=exact)
    bad = Status.BAD_INPUT
    assert list(state.status[[1, 2, 3, 4, 6]]) == [bad, bad, bad, Status.OUT_OF_RANGE, bad]
    assert (
        np.isnan(state.cp[1:5]).all()
        and not state.valid[1:5].any()
        and (state.phase[1:5] == Phase.UNDEFINED).all()
    )
    assert list(state.cp[[0, 5]]) == list(co2.state(T=[305.0, 373.0], rho=400.0, exact=exact).cp)


def test_error_gives_the_count_the_first_bad_point_and_the_range(co2):
    with pytest.raises(lookup.StateError, match=r"2 of 3 .* index 1 \(T=400.0, rho=400.0\).* 291 to 373 K"):
        co2.state(T=[305.0, 400.0, np.nan], rho=400.0)
    with pytest.raises(lookup.StateError, match="saturation ends at the critical point"):
        co2.saturation(T=305.0)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"T": 305.0}, ValueError, "one input pair"),
        ({"T": 305.0, "u": 3e5}, ValueError, r"not \(T, u\)"),
        ({"T": "305", "rho": 400.0}, TypeError, "real numbers"),
        ({"T": 305j, "rho": 400.0}, TypeError, "real numbers"),
        ({"T": [305.0] * 2, "rho": [400.0] * 3}, ValueError, r"T \(2,\), rho \(3,\)"),
        ({"T": 305.0, "rho": 400.0, "x": 0.5}, ValueError, "pure fluid"),
        ({"T": 305.0, "rho": 400.0, "props": ["Cp"]}, ValueError, "did you mean 'cp'"),
        ({"T": 305.0, "rho": 400.0, "props": ["zeta"]}, ValueError, "pure fluid"),
        ({"T": 305.0, "rho": 400.0, "props": ["d(p)/d(T)|T"]}, ValueError, "held constant"),
        ({"T": 305.0, "rho": 400.0, "on_error": "ignore"}, ValueError, "on_error"),
        ({"T": 305.0, "rho": 400.0, "threads": 0}, ValueError, "threads"),
        ({"T": 305.0, "rho": 400.0, "phase": "liquid"}, ValueError, r"\(p, T\)"),
        ({"T": 305.0, "p": 8e6, "phase": "ice"}, ValueError, "'liquid' or 'vapor'"),
        ({"T": [305.0], "rho": 400.0, "out": {"p": np.empty(2)}}, ValueError, "shape"),
        ({"T": [305.0], "rho": 400.0, "out": {"p": np.empty(1, "f4")}}, ValueError, "float64"),
        ({"T": [305.0] * 2, "rho": 400.0, "out": {"p": np.empty(4)[::2]}}, ValueError, "contiguous"),
    ],
)
def test_malformed_calls_name_the_cause(co2, arguments, error, message):
    with pytest.raises(error, match=message):
        co2.state(**arguments)


def test_unknown_model_is_named():
    with pytest.raises(lookup.ModelError, match="did you mean 'co2'"):
        lookup.model("co2x")


def test_props_limit_what_is_computed(co2):
    state = co2.state(T=[305.0], rho=400.0, props=("cp", "valid"))
    assert state.as_dict().keys() == {"cp", "valid"}
    with pytest.raises(AttributeError, match="name it in props"):
        _ = state.p


def test_late_properties_ignore_later_changes_to_the_inputs(co2):
    T = np.array([305.0])
    state = co2.state(T=T, rho=400.0)
    T[0] = 350.0
    assert state.viscosity[0] == co2.state(T=305.0, rho=400.0).viscosity


def test_results_go_into_the_callers_arrays_even_over_an_input(co2):
    T, phase = np.linspace(295.0, 320.0, 1000), np.empty(1000, np.int8)
    expected = co2.state(T=T, rho=400.0)
    assert co2.state(T=T, rho=400.0, out={"p": T, "phase": phase}).p is T
    assert (expected.p == T).all() and (phase == expected.phase).all()


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(T=st.floats(), rho=st.floats())
def test_any_floats_are_answered_or_refused(co2, T, rho):
    state = co2.state(T=T, rho=rho, on_error="nan")
    assert (state.status <= Status.EXACT) == (291.0 <= T <= 373.0 and 175.0 <= rho <= 810.0) == (state.cv > 0)


@pytest.mark.parametrize(
    "at", [{"T": 320.0, "rho": 400.0}, {"T": 298.0, "rho": 400.0}], ids=["one phase", "two"]
)
def test_derivatives_match_differences(at):
    model = lookup.model("co2")
    state = model.state(**at)
    for wrt, constant in [
        ("h", "p"),
        ("p", "h"),
        ("p", "s"),
        ("u", "rho"),
        ("rho", "u"),
        ("s", "h"),
        ("T", "rho"),
    ]:
        step = 1e-6 * state[wrt]
        ends = model.state(**{wrt: state[wrt] + np.array([-step, step]), constant: state[constant]})
        for of in ("T", "rho", "p", "u", "h", "s", "a", "g"):
            expected = np.diff(ends[of])[0] / (2 * step)
            assert state.derivative(of, wrt, constant) == pytest.approx(
                expected, rel=1e-6, abs=1e-7 * abs(state[of] / state[wrt])
            )


def test_coefficients_obey_their_textbook_relations(co2):
    s = co2.state(T=320.0, rho=400.0)
    assert s.cp - s.cv == pytest.approx(s.T * s.expansivity**2 / (s.rho * s.compressibility), rel=1e-12)
    assert s.joule_thomson == pytest.approx((s.T * s.expansivity - 1) / (s.rho * s.cp), rel=1e-12)
    assert s.grueneisen == pytest.approx(s.expansivity * s.w**2 / s.cp, rel=1e-12)
    for limit in (co2.state(T=298.0, rho=400.0), co2.state(T=304.127, rho=467.83)):
        assert limit.compressibility == limit.expansivity == np.inf
        assert limit.joule_thomson == pytest.approx(1 / limit.dp_dT, rel=1e-12)


def test_pseudo_critical_line_is_the_peak_of_cp(co2):
    critical = co2.critical_point()
    p = np.array([1.0001 * critical.p, 8e6, 10e6])
    peak = co2.pseudo_critical(p=p)
    for side in (0.999, 1.001):
        assert (co2.state(p=p, rho=peak.rho * side).cp < peak.cp).all()
    assert peak.T[1] == pytest.approx(307.82, abs=0.1)  # Span and Wagner's peak at 8 MPa, by CoolProp
    assert pytest.approx(critical.T, rel=1e-14) == co2.pseudo_critical(p=critical.p).T
    with pytest.raises(lookup.StateError, match="starts at the critical pressure"):
        co2.pseudo_critical(p=7e6)
    assert co2.pseudo_critical(p=7e6, on_error="nan").status == Status.OUT_OF_RANGE


def _flash(fluid, p, h):
    return fluid.state(p=p, h=h, props=("T", "rho", "cp", "conductivity", "status")).as_dict()


def test_threads_and_processes_give_the_serial_results(co2):
    states = co2.state(**hard_states(co2, 40_000, seed=1))
    serial = _flash(co2, states.p, states.h)
    np.testing.assert_equal(
        co2.state(p=states.p, h=states.h, props=tuple(serial), threads=8).as_dict(), serial
    )
    for pool in (ThreadPoolExecutor(8), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            parts = list(
                pool.map(partial(_flash, co2), np.array_split(states.p, 13), np.array_split(states.h, 13))
            )
        np.testing.assert_equal(
            {name: np.concatenate([part[name] for part in parts]) for name in serial}, serial
        )


@pytest.mark.parametrize("threads", [2, 3, 64])
def test_threads_answer_every_state_and_report_the_earliest_failure(co2, threads):
    T = np.linspace(305.0, 370.0, 200_003)
    T[[90_000, 100_002, -1]] = 500.0, np.nan, np.nan
    out = {"p": np.zeros_like(T)}
    with pytest.raises(lookup.StateError, match=r"3 of 200003 .* index 90000 .*OUT_OF_RANGE"):
        co2.state(T=T, rho=400.0, out=out, threads=threads)
    np.testing.assert_equal(out["p"], co2.state(T=T, rho=400.0, on_error="nan").p)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_batch_gives_what_its_parts_do(co2, threads):
    T = np.linspace(305.0, 370.0, 600_003)
    names, out = ("p", "w", "phase"), {"w": np.zeros(len(T) + 1)[1:]}
    whole = co2.state(T=T, rho=400.0, props=names, out=out, threads=threads)
    parts = [co2.state(T=part, rho=400.0, props=names) for part in np.array_split(T, 7)]
    np.testing.assert_equal(whole.as_dict(), {n: np.concatenate([part[n] for part in parts]) for n in names})


def test_tables_are_immutable_and_states_pickle(co2):
    with pytest.raises(AttributeError, match="immutable"):
        co2.exact_zone = (1.0, 1.0)
    with pytest.raises(ValueError, match="read-only"):
        co2.handle[0] = 0.0
    states = co2.state(T=np.array([305.0, 310.0]), rho=400.0)
    np.testing.assert_equal(pickle.loads(pickle.dumps(states)).viscosity, states.viscosity)


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("co2", {"T": 305.0, "rho": 400.0}),
        ("co2-wide", {"p": 2e6, "quality": 0.0}),
        ("co2-ethane", {"T": 310.0, "rho": 300.0, "x": 0.3}),
    ],
)
def test_a_pickled_scalar_state_is_small_and_still_gives_its_properties(table, name, inputs):
    fluid = table(name)
    pickled, state = pickle.dumps(fluid.state(**inputs)), fluid.state(**inputs)
    assert len(pickled) < 10_000
    copy = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    for asked in (*fluid.properties, "d(rho)/d(h)|p", "d(w)/d(p)|h", "d(d(p)/d(rho)|s)/d(rho)|s"):
        np.testing.assert_allclose(copy[asked], state[asked], rtol=1e-12, err_msg=asked)
    assert hasattr(copy, "zeta") == fluid.is_mixture


@pytest.mark.parametrize("props", [None, ("cp", "phase", "viscosity", "d(rho)/d(h)|p"), ("valid", "T")])
def test_short_arrays_give_what_long_ones_do(co2, props):
    p = np.linspace(6e6, 9e6, 500)
    long, short = co2.state(p=p, h=3e5, props=props), co2.state(p=p[::60], h=3e5, props=props)
    assert short.as_dict().keys() == long.as_dict().keys()
    for name in (*long.as_dict(), *(() if props else ["prandtl"])):
        assert short[name].dtype == long[name].dtype
        np.testing.assert_equal(short[name], long[name][::60])


@pytest.mark.parametrize("given", [{"T": 295.0}, {"p": 6.5e6}, {"T": 304.1269}])
def test_scalar_saturation_gives_what_arrays_do(co2, given):
    one, many = co2.saturation(**given), co2.saturation(**{name: [value] for name, value in given.items()})
    assert (one.T, one.p) == (many.T[0], many.p[0])
    for name in co2.properties:
        np.testing.assert_equal(
            [one.liquid[name], one.vapor[name]], [many.liquid[name][0], many.vapor[name][0]]
        )


def test_a_state_outside_a_published_model_names_the_wide_one(co2):
    with pytest.raises(lookup.StateError, match="co2-wide covers the whole fluid"):
        co2.state(p=1e5, T=300.0)


def test_a_lookup_loads_no_builder_library(store_path):
    code = "import lookup, sys; lookup.open(sys.argv[1]).state(T=304.127, rho=467.0); print(*sys.modules)"
    for name in ("co2", "co2-wide"):
        loaded = subprocess.run(
            [sys.executable, "-c", code, store_path(name)], capture_output=True, text=True, check=True
        )
        assert not {"tablegen", "dask", "xarray", "CoolProp"} & set(loaded.stdout.split())


def test_constants_are_those_of_the_reference_equation(table):
    water = table("water-wide")
    assert water.molar_mass == pytest.approx(0.018015268, rel=1e-12)  # IAPWS R6-95, as are the next three
    assert water.gas_constant == pytest.approx(461.51805, rel=1e-9)
    assert water.triple_point() == pytest.approx((273.16, 611.655), rel=1e-6)
    assert water.p_range[0] < 1.0 and water.p_range[1] == 1e9
    assert water.acentric_factor == pytest.approx(0.3443, abs=1e-4)
    assert water.state(T=373.15, quality=0.0).surface_tension == pytest.approx(58.91e-3, rel=2e-3)  # R1-76
    assert np.isnan(water.state(T=700.0, rho=100.0).surface_tension)
    with pytest.raises(ValueError, match="is a mixture"):
        _ = lookup.model("co2-ethane").molar_mass
