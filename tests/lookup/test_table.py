"""Tables against their exact models."""

import numpy as np
import pytest

import lookup
from lookup import Phase, Status
from lookup.models import catalogue
from lookup.systems.interpolant import cell_axes
from tablegen.fitting import Targets, measure, missed_tolerances
from tablegen.fitting.accuracy import errors_between, hard_states

PURE = [name for name in catalogue.published() if name != "co2-ethane"]
PURE += ["co2-wide", "water-wide", "ethane-wide"]


@pytest.mark.parametrize("name", PURE)
def test_worst_error_is_within_tolerance_and_nothing_fails(table, name):
    assert missed_tolerances(measure(table(name), 90_000, seed=71), Targets(1e-8, 1e-6, (1e-5, 0.05))) == []


@pytest.mark.parametrize("name", PURE)
def test_interpolant_is_small(table, name):
    assert table(name).interpolant.nbytes < (30e6 if "wide" in name else 10e6)


@pytest.mark.parametrize("name", ["co2-wide", "water-wide", "ethane-wide"])
def test_wide_transport_is_the_exact_models(table, name):
    inputs, props = hard_states(table(name), 15_000, seed=3), ("viscosity", "conductivity")
    found, exact = (table(name).state(**inputs, props=props, exact=flag) for flag in (False, True))
    for prop in props:
        np.testing.assert_allclose(found[prop], exact[prop], rtol=1e-5)


@pytest.mark.parametrize("name", PURE)
def test_saturated_states_are_stable_and_match_the_model(table, name):
    fluid = table(name)
    critical = fluid.critical_point()
    T = np.maximum(
        critical.T - (critical.T - fluid.T_range[0]) * np.geomspace(1e-12, 1.0, 300), fluid.T_range[0]
    )
    found, exact = fluid.saturation(T=T), fluid.saturation(T=T, exact=True)
    np.testing.assert_allclose(found.p, exact.p, rtol=1e-11)
    np.testing.assert_allclose(fluid.saturation(p=found.p).T, T, rtol=1e-13)
    for side, phase in (("liquid", Phase.LIQUID), ("vapor", Phase.VAPOR)):
        ours, right = getattr(found, side), getattr(exact, side)
        assert (ours.phase == phase).all() and (ours.cv > 0).all() and (ours.cp > ours.cv * 0.999).all()
        for prop, error in errors_between(ours, right, critical).items():
            assert error.max() < (1e-6 if prop in ("cv", "cp", "w") else 1e-8)


@pytest.mark.parametrize("name", PURE)
def test_critical_point(table, name):
    critical = table(name).critical_point()
    state = table(name).state(T=critical.T, rho=critical.rho)
    assert (state.cv, state.cp, state.w, state.status) == (np.inf, np.inf, 0.0, Status.EXACT)
    assert state.p == pytest.approx(critical.p, rel=1e-14)
    assert np.isfinite([state.u, state.h, state.s, state.a, state.g, state.dp_dT]).all()
    assert table(name).saturation(T=critical.T).liquid.rho == critical.rho


@pytest.mark.parametrize("name", ["co2", "co2-wide"])
def test_identities_hold_when_the_outputs_are_differenced(table, name):
    """One phase and two. A stencil that straddles a cell's face sees its step, so a few are let go."""
    fluid, rng = table(name), np.random.default_rng(5)
    T, rho = rng.uniform(292.0, 372.0, 3000), rng.uniform(180.0, 800.0, 3000)
    dT, drho = 1e-4, 1e-3
    at = fluid.state(T=T, rho=rho)
    by_T = fluid.state(T=T + dT * np.array([[-1], [1]]), rho=rho)
    by_rho = fluid.state(T=T, rho=rho + drho * np.array([[-1], [1]]))

    def slope(states, prop, step):
        return np.diff(states[prop], axis=0)[0] / (2 * step)

    pairs = [
        (slope(by_T, "u", dT), at.cv),
        (T * slope(by_T, "s", dT), at.cv),
        (-slope(by_T, "a", dT), at.s),
        (rho**2 * slope(by_rho, "a", drho), at.p),
        (-(rho**2) * slope(by_rho, "s", drho), slope(by_T, "p", dT)),
        (slope(by_T, "p", dT), at.dp_dT),
        (slope(by_rho, "p", drho) + at.p / rho, at.dp_drho + at.p / rho),
    ]
    for differenced, value in pairs:
        assert np.quantile(np.abs(differenced / value - 1.0), 0.995) < 1e-7


def _assert_no_step(fluid, below, above):
    low, high = fluid.state(**below), fluid.state(**above)
    same = (low.phase == Phase.TWO_PHASE) == (high.phase == Phase.TWO_PHASE)
    same &= (low.status == Status.INTERPOLATED) | (high.status == Status.INTERPOLATED)
    for prop, step in errors_between(low, high, fluid.critical_point()).items():
        assert step[same].max() < (1e-6 if prop in ("cv", "cp", "w") else 1e-8)
    return low, high


def test_steps_at_cell_faces_are_within_tolerance(table):
    co2, rng = table("co2"), np.random.default_rng(8)
    near = hard_states(co2, 600, seed=9)
    for name, other, (axis, bins) in zip(
        ("T", "rho"), ("rho", "T"), cell_axes(co2.model.image, co2.interpolant.floors), strict=True
    ):
        edges = [axis.edge(number) for number in range(bins.start, bins.stop + 1)]
        faces = np.interp(np.arange(0, len(bins), 1 / 16), np.arange(len(edges)), edges)
        low, high = getattr(co2, f"{name}_range")
        faces = faces[(faces > low) & (faces < high)][:, None]
        across = rng.permutation(near[other])[:300]
        _assert_no_step(
            co2, {name: faces * (1 - 5e-16), other: across}, {name: faces * (1 + 5e-16), other: across}
        )


def test_step_at_the_edge_of_the_exact_zone_is_within_tolerance(table):
    co2 = table("co2")
    Tc, rho_c, _ = co2.critical_point()
    along, side = np.linspace(-0.999, 0.999, 400), np.array([[-1.0], [1.0]])
    for inner, outer in (
        [{"T": Tc * (1 + side * 1e-5 * k), "rho": rho_c * (1 + 0.05 * along)} for k in (1 - 1e-9, 1 + 1e-9)],
        [
            {"T": Tc * (1 + 1e-5 * along), "rho": rho_c * (1 + side * 0.05 * k)}
            for k in (1 - 1e-11, 1 + 1e-11)
        ],
    ):
        inside, outside = _assert_no_step(co2, inner, outer)
        assert (inside.status == Status.EXACT).all() and (outside.status == Status.INTERPOLATED).all()


def test_exact_zone_is_adjustable(store_path):
    path = store_path("co2")
    assert lookup.open(path, exact_zone=(1e-2, 0.2)).state(T=305.0, rho=450.0).status == Status.EXACT
    small = lookup.open(path, exact_zone=(1e-6, 0.02))
    assert small.state(T=304.128, rho=467.83).status == Status.INTERPOLATED
    assert missed_tolerances(measure(small, 30_000, seed=2), Targets.default(small.model)) == []
    with pytest.raises(ValueError, match="at least"):
        lookup.open(path, exact_zone=(1e-9, 0.05))
