"""The C reader and the Fortran module against Python."""

import functools
import itertools

import numpy as np
import pytest

import lookup
from lookup import Phase, Status
from tablegen.fitting import Targets, assemble, fit_root, plan
from tablegen.fitting.accuracy import hard_states

PAIRS = [("T", "rho"), ("rho", "u"), ("p", "h"), ("p", "s"), ("p", "T")]
APPROXIMATE = 6
AGREEMENT = 1e-9

each_pair = pytest.mark.parametrize("pair", PAIRS, ids="-".join)


def answers(table, inputs):
    return table.state(**inputs, props=table.properties, on_error="nan")


@functools.lru_cache(maxsize=1)
def hard_case(table, pair, count):
    """Inputs of `count` hard states that Python interpolates, and its answers."""
    states = table.state(**hard_states(table, 2 * count, seed=8))
    inputs = {name: states[name] for name in pair}
    chosen = np.flatnonzero(
        table.state(**inputs, props="status", on_error="nan").status == Status.INTERPOLATED
    )
    chosen = np.random.default_rng(8).choice(chosen, count, replace=False)
    inputs = {name: values[chosen] for name, values in inputs.items()}
    return inputs, answers(table, inputs)


def assert_agreement(table, found, expected):
    """Relative errors, except that what passes through zero is judged on its own scale."""
    Tc, rho_c, pc = table.critical_point()
    least = dict.fromkeys("uhag", pc / rho_c) | {
        "s": pc / rho_c / Tc,
        "quality": 1.0,
        "correlation_length": 1e-10,
    }
    least["dp_dT"] = expected.p / expected.T
    least["p"] = 1e-5 * expected.rho * expected.dp_drho  # a cold liquid's p is lost in the rounding of rho
    for name in found.keys() & table.properties:
        ours, theirs = found[name], expected[name]
        with np.errstate(invalid="ignore"):
            close = np.abs(ours - theirs) <= AGREEMENT * np.maximum(np.abs(theirs), least.get(name, 0.0))
        wrong = ~((close & np.isfinite(theirs)) | (ours == theirs) | (np.isnan(ours) & np.isnan(theirs)))
        if name in ("phase", "valid"):  # at Tc itself, the last bit of T decides a label
            wrong &= (found["T"] < Tc) == (Tc > expected.T)
        differences = np.column_stack([expected.T, expected.rho, ours, theirs])[wrong]
        assert not len(differences), f"{name} differs. T, rho, here and in Python:\n{differences}"


@pytest.mark.parametrize("kind", ["vector", "narrow", "plain", "fortran"])
@each_pair
def test_100000_states_agree_with_python(read, table, pair, kind):
    inputs, expected = hard_case(table("co2"), pair, 100_000)
    assert {Phase.LIQUID, Phase.VAPOR, Phase.SUPERCRITICAL} <= set(expected.phase)
    assert (Phase.TWO_PHASE in expected.phase) == (pair != ("p", "T"))
    assert_agreement(table("co2"), read(kind, table("co2"), **inputs), expected)


@each_pair
@pytest.mark.parametrize("name", ["co2-wide", "water-wide", "ethane-wide"])
def test_wide_tables_agree_with_python_under_the_sanitizers(read, table, name, pair):
    inputs, expected = hard_case(table(name), pair, 10_000)
    assert_agreement(table(name), read("sanitized", table(name), **inputs), expected)


@pytest.mark.parametrize(("T", "rho"), [((320.0, 340.0), (300.0, 500.0)), ((295.0, 300.0), (400.0, 800.0))])
def test_a_range_without_the_critical_point_agrees_with_python(read, table, T, rho):
    """One has no dome, and the other no vapour. Most of the states lie outside."""
    model = lookup.model("co2", T=T, rho=rho)
    targets = Targets.default(model)
    part = assemble(model, targets, [fit_root(model, targets, root) for root in plan(model, targets)])
    states = table("co2").state(**hard_states(table("co2"), 10_000, seed=5))
    for pair in PAIRS:
        inputs = {name: states[name] for name in pair}
        expected = answers(part, inputs)
        assert {Status.INTERPOLATED, Status.OUT_OF_RANGE} <= set(expected.status)
        assert_agreement(part, read("sanitized", part, **inputs), expected)


def test_a_table_without_transport_gives_the_rest(read, without_transport):
    inputs, expected = hard_case(without_transport, ("p", "h"), 1000)
    assert_agreement(without_transport, read("sanitized", without_transport, **inputs), expected)


@pytest.mark.parametrize(
    ("model", "kind"), [("co2", "sanitized"), ("co2", "fortran"), ("water-wide", "plain")]
)
@each_pair
def test_failures_have_pythons_statuses(read, table, model, kind, pair):
    fluid, rng = table(model), np.random.default_rng(1)
    states = fluid.state(T=rng.uniform(*fluid.T_range, 2000), rho=rng.uniform(*fluid.rho_range, 2000))
    odd = [np.nan, np.inf, -np.inf, 0.0, -1.0, 5e-324, 1e-300, 1e300, -1e300]
    extremes = np.array(list(itertools.product(*([*odd, states[name][0]] for name in pair)))).T
    inputs = {
        name: np.concatenate([ends, states[name], states[name] * rng.uniform(0.6, 1.5, 2000)])
        for name, ends in zip(pair, extremes, strict=True)
    }
    expected = answers(fluid, inputs)
    assert {Status.INTERPOLATED, Status.BAD_INPUT, Status.OUT_OF_RANGE} <= set(expected.status)
    assert (Status.AMBIGUOUS in expected.status) == (pair == ("p", "T"))
    assert_agreement(fluid, read(kind, fluid, **inputs), expected)


def zone_states(table, count):
    """The critical point and its neighbours, then states at every distance from it, and beside the dome."""
    (Tc, rho_c, _), zone, rng = table.critical_point(), table.exact_zone, np.random.default_rng(2)

    def offsets(decades):
        spread = np.where(
            rng.random(count) < 0.5, rng.random(count), 10.0 ** rng.uniform(-decades, 0.0, count)
        )
        return 0.999 * rng.choice([-1.0, 0.0, 1.0], count, p=[0.55, 0.05, 0.4]) * spread

    T, rho = Tc * (1.0 + zone.T * offsets(11)), rho_c * (1.0 + zone.rho * offsets(6))
    T[:9], rho[:9] = (
        np.nextafter(Tc, [Tc, 0, np.inf]).repeat(3),
        np.tile(np.nextafter(rho_c, [rho_c, 0, np.inf]), 3),
    )
    cold = np.flatnonzero(Tc > T)[9::4]
    dome = table.model.saturation(T=T[cold])
    edge = np.where(rng.random(len(cold)) < 0.5, dome.liquid.rho, dome.vapor.rho) * (
        1.0 + 1e-6 * offsets(9)[cold]
    )
    rho[cold] = np.where(np.abs(edge / rho_c - 1.0) < 0.999 * zone.rho, edge, rho[cold])
    return table.model.state(T=T, rho=rho)


def assert_finite_and_stable(found):
    single = found["phase"] != Phase.TWO_PHASE
    for name in ("T", "rho", "p", "u", "h", "s", "a", "g", "cv", "w", "dp_drho", "dp_dT"):
        assert np.isfinite(found[name]).all(), name
    assert (found["cv"] > 0.0).all() and (found["w"] > 0.0).all()
    for name in ("cp", "dp_drho", "viscosity", "conductivity", "correlation_length", "prandtl"):
        assert (np.isfinite(found[name]) & (found[name] > 0.0))[single].all(), name
    assert (np.abs(found["quality"][~single] - 0.5) <= 0.5).all()


@each_pair
@pytest.mark.parametrize(("name", "kind"), [("co2", "plain"), ("co2", "fortran"), ("water", "sanitized")])
def test_the_exact_zone_is_approximate_and_never_fails(read, table, name, kind, pair):
    exact = zone_states(table(name), 10_000)
    found = read(kind, table(name), **{key: exact[key] for key in pair})
    assert (found["status"] == APPROXIMATE).all()
    assert_finite_and_stable(found)
    width = 2.0 * table(name).interpolant.floors[0] * exact.T  # of the stand-in, in kelvin
    assert (np.abs(found["T"] - exact.T) <= width).all()
    assert (np.abs(found["p"] - exact.p) <= width * exact.dp_dT).all()
    if pair != ("p", "T"):  # p and T hardly fix the density here
        assert np.abs(found["rho"] / exact.rho - 1.0).max() <= 1e-4


@each_pair
def test_the_smallest_exact_zone_never_fails(read, table, pair):
    """The stand-in then reaches the zone's edge, so a state may come out just beyond it."""
    co2 = table("co2")
    tight = lookup.Table(co2.model, co2.interpolant, co2.interpolant.floors, co2.tolerance)
    exact = zone_states(tight, 10_000)
    found = read("vector", tight, **{key: exact[key] for key in pair})
    assert set(found["status"]) <= {Status.INTERPOLATED, APPROXIMATE}
    assert_finite_and_stable(found)
