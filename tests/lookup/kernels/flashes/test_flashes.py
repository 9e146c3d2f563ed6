"""Every input pair, forward and back. CROSSOVER_STATES=1000000 runs the full sample."""

import os

import numpy as np
import pytest

import lookup
from lookup import Phase, Status
from lookup.models import catalogue
from lookup.properties import PAIRS
from tablegen.fitting.accuracy import hard_states

STATES = int(os.environ.get("CROSSOVER_STATES", 0))
PURE = [name for name in catalogue.published() if name != "co2-ethane"]
PURE += ["co2-wide", "water-wide", "ethane-wide"]
INVERSE = list(PAIRS)[1:]
EPS = np.finfo(float).eps


def _resolution(state, pair, name):
    """The relative change in T or rho that a few roundings of the inputs make: the conditioning limit."""
    resolution = np.zeros(len(state.T))
    sizes = {"h": abs(state.h) + state.T * abs(state.s), "s": abs(state.s) + state.cv}
    for one, other in (pair, pair[::-1]):
        if "quality" not in pair and name not in pair:
            size = sizes.get(one, state[one])
            resolution += 20 * EPS * size * np.abs(state.derivative(name, one, other)) / state[name]
    return np.nan_to_num(resolution, nan=np.inf, posinf=np.inf)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("exact", [False, True], ids=["table", "exact"])
@pytest.mark.parametrize("name", PURE)
def test_states_go_forward_and_back(table, name, exact):
    fluid = table(name).model if exact else table(name)
    forward = fluid.state(**hard_states(fluid, STATES or (4500 if exact else 45_000), seed=11))
    boiling, Tc = forward.phase == Phase.TWO_PHASE, fluid.critical_point().T
    edges = fluid.saturation(T=np.minimum(forward.T, Tc), props="rho")
    from_dome = np.minimum(*(np.abs(forward.rho / side.rho - 1.0) for side in (edges.liquid, edges.vapor)))
    from_dome[Tc < forward.T] = np.inf
    for pair in INVERSE:
        used = (
            boiling if "quality" in pair else ~boiling if pair == ("p", "T") else np.full(len(boiling), True)
        )
        if (name, pair) == ("water-wide", ("rho", "p")):
            used = forward.T > 278.0  # colder liquid has a warm twin: see the test below
        resolution = _resolution(forward, pair, "rho")
        settled = from_dome > resolution  # or else the inputs' last bits decide the phase
        back = fluid.state(**{key: forward[key] for key in pair}, on_error="nan")
        answered = back.status <= Status.EXACT
        assert (answered | ((back.status == Status.AMBIGUOUS) & ~settled))[used].all(), pair
        good = used & answered & settled
        assert good.sum() > 0.8 * used.sum(), pair
        assert (back.phase == forward.phase)[good & (np.abs(forward.T / Tc - 1.0) > 1e-9)].all(), pair
        assert (np.abs(back.T / forward.T - 1.0) < np.maximum(1e-9, _resolution(forward, pair, "T")))[
            good
        ].all(), pair
        assert (np.abs(back.rho / forward.rho - 1.0) < np.maximum(1e-8, resolution))[good].all(), pair


@pytest.fixture(params=["table", "exact"])
def co2(request, table):
    return table("co2") if request.param == "table" else lookup.model("co2")


def test_critical_pressure_and_temperature_give_the_critical_density(co2):
    critical = co2.critical_point()
    assert co2.state(p=critical.p, T=critical.T).rho == critical.rho


def test_critical_isochore_through_the_critical_point(co2):
    Tc, rho_c, _ = co2.critical_point()
    offsets = np.geomspace(1e-15, 1e-2, 60)
    T = Tc * (1.0 + np.concatenate([-offsets[::-1], [0.0], offsets]))
    np.testing.assert_allclose(co2.state(rho=rho_c, u=co2.state(T=T, rho=rho_c).u).T, T, rtol=1e-10)


@pytest.mark.parametrize("other", ["h", "s"])
@pytest.mark.parametrize("offset", [-1e-3, -1e-6, -1e-9, 0.0, 1e-9, 1e-6, 1e-3])
def test_isobars_beside_the_critical_point(co2, offset, other):
    _, rho_c, Pc = co2.critical_point()
    rho = np.sort(
        np.concatenate([np.linspace(250.0, 750.0, 200), rho_c * (1 + np.linspace(-0.01, 0.01, 101))])
    )
    isobar = co2.state(rho=rho, p=Pc * (1 + offset))
    back = co2.state(p=Pc * (1 + offset), **{other: isobar[other]})
    np.testing.assert_allclose(back.rho, rho, rtol=1e-8)
    np.testing.assert_allclose(co2.state(T=back.T, rho=back.rho).p, Pc * (1 + offset), rtol=1e-9)
    assert (back.phase == Phase.TWO_PHASE).any() == (offset < 0)


def test_enthalpy_across_the_dome_follows_the_lever_rule(co2):
    ends, quality = co2.saturation(p=6.5e6), np.linspace(1e-6, 1 - 1e-6, 101)
    state = co2.state(p=6.5e6, h=ends.liquid.h + quality * (ends.vapor.h - ends.liquid.h))
    np.testing.assert_allclose(state.quality, quality, atol=1e-10)
    np.testing.assert_allclose(state.T, ends.T, rtol=1e-12)
    assert (state.cp == np.inf).all() and np.isnan(state.viscosity).all()


@pytest.mark.parametrize("p", [7.4e6, 8e6, 9e6])
def test_density_falls_along_supercritical_isobars(co2, p):
    assert (np.diff(co2.state(p=p, T=np.linspace(298.0, 318.0, 20_001)).rho) < 0).all()


def test_saturation_line_is_ambiguous_until_a_phase_is_chosen(co2):
    line = co2.saturation(T=np.linspace(291.0, 304.1, 50))
    with pytest.raises(lookup.StateError, match=r"50 of 50.*ambiguous.*phase="):
        co2.state(p=line.p, T=line.T)
    by_pressure = co2.saturation(p=line.p[1:] - 1.0)
    assert (co2.state(p=by_pressure.p, T=by_pressure.T, on_error="nan").status == Status.AMBIGUOUS).all()
    assert (co2.state(p=line.p, T=line.T, phase="liquid").rho == line.liquid.rho).all()
    assert (co2.state(p=line.p, T=line.T, phase=Phase.VAPOR).rho == line.vapor.rho).all()
    assert co2.state(p=7e6, T=295.0, phase="vapor").phase == Phase.LIQUID  # it only breaks a tie


@pytest.mark.parametrize("pair", INVERSE[:6], ids="-".join)
def test_states_beyond_the_range_are_refused_and_never_given_a_wrong_root(co2, pair):
    larger, rng = lookup.model("co2", T=(290.6, 400.0), rho=(150.0, 840.0)), np.random.default_rng(4)
    forward = larger.state(T=rng.uniform(*larger.T_range, 3000), rho=rng.uniform(*larger.rho_range, 3000))
    inside = (forward.T >= 291.0) & (forward.T <= 373.0) & (forward.rho >= 175.0) & (forward.rho <= 810.0)
    used = (forward.phase != Phase.TWO_PHASE) | (pair != ("p", "T"))
    back = co2.state(**{key: forward[key] for key in pair}, on_error="nan")
    assert (back.status[~inside & used] == Status.OUT_OF_RANGE).all()
    np.testing.assert_allclose(back.rho[inside & used], forward.rho[inside & used], rtol=1e-7)


@pytest.mark.parametrize("pair", INVERSE, ids="-".join)
def test_wild_inputs_fail_cleanly_or_are_solved(table, pair):
    rng, wide = np.random.default_rng(6), table("water-wide")
    a, b = rng.choice([-1.0, 1.0], (2, 3000), p=[0.1, 0.9]) * 10.0 ** rng.uniform(-6, 10, (2, 3000))
    a[:4], b[4:8] = [1e300, 1e-300, -1e300, 0.0], [1e300, 1e-300, -1e300, 0.0]
    state = wide.state(**dict(zip(pair, (a, b), strict=True)), on_error="nan")
    assert set(state.status) <= {Status.INTERPOLATED, Status.EXACT, Status.OUT_OF_RANGE, Status.BAD_INPUT}
    solved = state.status <= Status.EXACT
    again = wide.state(T=state.T[solved], rho=state.rho[solved])
    for name, given in zip(pair, (a, b), strict=True):
        np.testing.assert_allclose(np.nan_to_num(again[name]), given[solved], rtol=1e-7, atol=0.05)


def test_cold_water_gets_the_warmer_of_its_two_roots(table):
    cold = table("water-wide").state(T=274.0, rho=1000.5)
    twin = table("water-wide").state(rho=cold.rho, p=cold.p)
    assert twin.T > 277.0
    assert table("water-wide").state(T=twin.T, rho=twin.rho).p == pytest.approx(cold.p, rel=1e-8)


@pytest.mark.parametrize("exact", [False, True], ids=["table", "exact"])
@pytest.mark.parametrize("other", ["h", "s"])
@pytest.mark.parametrize(
    ("name", "span", "side", "phase"),
    [
        ("ethane-wide", (90.5, 100.0), "vapor", Phase.VAPOR),
        ("water-wide", (273.3, 276.0), "liquid", Phase.TWO_PHASE),
    ],
)
def test_a_state_just_thinner_than_a_cold_saturated_one_keeps_its_phase(
    table, name, span, side, phase, other, exact
):
    fluid = table(name).model if exact else table(name)
    T = np.linspace(*span, 300)
    state = fluid.state(T=T, rho=getattr(fluid.saturation(T=T), side).rho * (1.0 - 1e-9))
    assert (fluid.state(p=state.p, **{other: state[other]}).phase == phase).all()


def test_enthalpy_and_entropy_find_the_coldest_wet_water(table):
    water = table("water-wide").model
    wet = water.state(T=water.T_range[0], rho=np.linspace(200.0, 600.0, 1000))
    back = water.state(h=wet.h, s=wet.s)
    assert (np.abs(back.rho / wet.rho - 1.0) < _resolution(wet, ("h", "s"), "rho")).all()
