"""Every input pair, forward and back. CROSSOVER_STATES=1000000 runs the full sample."""

import os

import numpy as np
import pytest

import lookup
import tablegen
from lookup import Phase, Status
from lookup.models import catalogue
from lookup.properties import PAIRS
from tablegen.fitting.accuracy import hard_states
from tablegen.fitting.trips import resolution, round_trip

STATES = int(os.environ.get("CROSSOVER_STATES", 0))
PURE = [name for name in catalogue.published() if name != "co2-ethane"]
PURE += ["co2-wide", "water-wide", "ethane-wide"]
INVERSE = list(PAIRS)[1:]
ONE_ROOT = [*INVERSE[:6], ("rho", "h"), ("rho", "s"), ("p", "u")]


@pytest.mark.parametrize("exact", [False, True], ids=["table", "exact"])
@pytest.mark.parametrize("name", PURE)
def test_states_go_forward_and_back(table, name, exact):
    fluid = table(name).model if exact else table(name)
    forward = fluid.state(**hard_states(fluid, STATES or (6000 if exact else 30_000), seed=11))
    for pair in INVERSE:
        trip = round_trip(fluid, forward, pair)
        assert not (trip.failed | trip.wrong | trip.misplaced).any(), pair
        assert trip.unsettled.sum() < 0.01 * len(forward.T), pair


@pytest.mark.parametrize(
    "pair", [("p", "h"), ("rho", "h"), ("rho", "s"), ("p", "u"), ("T", "h"), ("T", "s")], ids="-".join
)
def test_a_mixture_takes_the_one_phase_pairs(table, pair):
    mixture = table("co2-ethane")
    forward = mixture.state(**hard_states(mixture, 300, seed=2))
    for fluid in (mixture, mixture.model):
        own = fluid.state(T=forward.T, rho=forward.rho, x=forward.x)
        back = fluid.state(**{name: own[name] for name in pair}, x=forward.x)
        np.testing.assert_allclose([back.T, back.rho], [forward.T, forward.rho], rtol=1e-7)
    with pytest.raises(ValueError, match="quality with T or with p"):
        mixture.state(h=3e5, quality=0.5, x=0.5)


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


@pytest.mark.parametrize("pair", ONE_ROOT, ids="-".join)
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
    state = wide.state(**dict(zip(pair, (a, b), strict=True)), on_error="nan", **_choice(pair))
    assert set(state.status) <= {Status.INTERPOLATED, Status.EXACT, Status.OUT_OF_RANGE, Status.BAD_INPUT}
    solved = state.status <= Status.EXACT
    again = wide.state(T=state.T[solved], rho=state.rho[solved])
    for name, given in zip(pair, (a, b), strict=True):
        np.testing.assert_allclose(np.nan_to_num(again[name]), given[solved], rtol=1e-7, atol=0.05)


def _choice(pair):
    return {"phase": "liquid"} if pair not in ONE_ROOT + INVERSE[6:8] else {}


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
    assert (np.abs(back.rho / wet.rho - 1.0) < resolution(wet, ("h", "s"), "rho")).all()


@pytest.mark.parametrize("quality", [0.1, 0.5, 0.9])
def test_enthalpy_and_entropy_find_the_top_isotherm_of_a_range_below_Tc(quality):
    co2 = lookup.model("co2", T=(295, 300))
    wet = co2.state(T=300.0, quality=quality)
    assert co2.state(h=wet.h, s=wet.s).quality == pytest.approx(quality, abs=1e-9)


@pytest.mark.parametrize("depth", [1e-4, 1e-6, 1e-9, 1e-12])
def test_a_range_may_start_just_below_Tc(depth):
    whole = lookup.model("co2")
    T = whole.critical_point().T - depth
    found, expected = lookup.model("co2", T=(T, 310.0)).saturation(T=T), whole.saturation(T=T)
    assert found.liquid.rho == pytest.approx(expected.liquid.rho, rel=1e-12)


def test_a_loose_table_converges_across_the_steps_between_its_cells(tmp_path):
    recipe = {"model": "co2", "tolerance": {"first_order": 1e-6, "second_order": 1e-4}}
    loose = lookup.open(tablegen.build(recipe, tmp_path / "loose.h5", grid=(4, 4)))
    inputs = {"p": 7375798.367863117, "h": 337281.8149771758}
    assert loose.state(**inputs).rho == pytest.approx(loose.model.state(**inputs).rho, rel=1e-5)
    forward = loose.state(**hard_states(loose, 60_000, seed=5))
    assert not any(round_trip(loose, forward, pair).failed.any() for pair in ONE_ROOT)


@pytest.mark.parametrize("phase", ["liquid", "vapor"])
def test_a_vapour_pressure_typed_with_ten_digits_is_a_tie(co2, phase):
    line = co2.saturation(T=np.linspace(292.0, 304.0, 300))
    typed = np.array([float(f"{p:.9e}") for p in line.p])
    chosen = co2.state(p=typed, T=line.T, phase=phase)
    assert (chosen.phase == Phase[phase.upper()]).all()
    np.testing.assert_allclose(chosen.rho, getattr(line, phase).rho, rtol=1e-6)
    assert set(co2.state(p=typed, T=line.T).phase) == {Phase.LIQUID, Phase.VAPOR}
    assert (co2.state(p=line.p * (1 + 3e-8), T=line.T, phase=phase).phase == Phase.LIQUID).all()


def test_transport_at_a_quality_of_0_or_1_is_that_of_the_saturated_phase(co2):
    ends, edge = co2.saturation(p=6.5e6), co2.state(p=6.5e6, quality=[0.0, 0.5, 1.0])
    assert (edge.phase == Phase.TWO_PHASE).all() and (edge.cp == np.inf).all()
    for name in ("viscosity", "conductivity", "prandtl"):
        np.testing.assert_allclose(edge[name], [ends.liquid[name], np.nan, ends.vapor[name]], rtol=1e-11)
