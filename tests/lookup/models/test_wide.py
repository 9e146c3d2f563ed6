"""The wide models against the crossover models inside, CoolProp outside, and both between."""

import copy
import json
import sys

import CoolProp
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import BSpline

import lookup
from lookup.exact import Model
from lookup.models import catalogue, coolprop
from lookup.models.wide import basis_pieces
from lookup.properties import PAIRS

GETTERS = {"p": "p", "cv": "cvmass", "cp": "cpmass", "w": "speed_sound", "h": "hmass", "s": "smass"}
RESPONSES = ("cv", "cp", "w")


@pytest.fixture(params=["co2", "water", "ethane"])
def wide(request):
    return lookup.model(f"{request.param}-wide")


@pytest.fixture
def uniform():
    return np.random.default_rng(7).uniform


def core_of(wide):
    return Model(wide.definition.crossover)


def reference(wide, states, names):
    """CoolProp's one-phase surface, even just inside its own dome."""
    state = CoolProp.AbstractState("HEOS", wide.definition.reference.name)
    state.specify_phase(CoolProp.iphase_gas)
    rows = []
    for T, rho in zip(states.T, states.rho, strict=True):
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        rows.append([getattr(state, GETTERS.get(name, name))() for name in names])
    return dict(zip(names, np.transpose(rows), strict=True))


def gaps(wide, states, names):
    return np.array(
        [np.abs(states[n] / values - 1.0) for n, values in reference(wide, states, names).items()]
    )


def one_phase(model, t, delta):
    critical = model.critical_point()
    T, rho = np.broadcast_arrays(critical.T * (1.0 + t), critical.rho * (1.0 + delta))
    single = np.isnan(model.state(T=T, rho=rho).quality)
    return model.state(T=T[single], rho=rho[single])


def reduced(model, states):
    critical = model.critical_point()
    return states.T / critical.T - 1.0, states.rho / critical.rho - 1.0


def whole_range(wide, uniform, count):
    """Half even in rho, half in its logarithm."""
    rho = np.append(
        uniform(*wide.rho_range, count // 2), np.exp(uniform(*np.log(wide.rho_range), count // 2))
    )
    return wide.state(T=np.exp(uniform(*np.log(wide.T_range), count)), rho=rho)


def far_states(wide, uniform, count):
    """One phase, beyond the spline's support; some right beside it, and some on the critical isochore."""
    t, delta = reduced(wide, whole_range(wide, uniform, count))
    isochore = wide.definition.reference.rho / wide.critical_point().rho - 1.0
    t = np.concatenate([t, uniform(-0.12, 0.4, 200), np.full(200, 0.4001), uniform(0.4, 0.7, 20)])
    delta = np.concatenate(
        [delta, np.repeat([-0.9001, 1.3001], 100), uniform(-0.9, 1.3, 200), [isochore] * 20]
    )
    far = (t < -0.12) | (t > 0.4) | (delta < -0.9) | (delta > 1.3)
    return one_phase(wide, t[far], delta[far])


def test_the_core_is_the_crossover_model(wide, uniform):
    close = np.geomspace(1e-12, 2e-4, 500)
    t = np.concatenate([uniform(-2e-4, 1 / 128, 3000), close, -close, [0.0078, 0.0078]])
    states = one_phase(wide, t, np.append(uniform(-0.125, 0.125, 4000), [-0.1249, 0.1249]))
    expected = core_of(wide).state(T=states.T, rho=states.rho)
    for name in ("p", *RESPONSES):
        np.testing.assert_allclose(states[name], expected[name], rtol=1e-12)


def test_the_top_of_the_dome_is_the_crossover_models(wide):
    critical = wide.critical_point()
    T = critical.T * (1.0 - np.geomspace(1e-14, 1e-4, 200))
    found, expected = wide.saturation(T=T), core_of(wide).saturation(T=T)
    np.testing.assert_allclose(found.p, expected.p, rtol=1e-12)
    for side in ("liquid", "vapor"):
        widths = [getattr(dome, side).rho - critical.rho for dome in (found, expected)]
        np.testing.assert_allclose(*widths, rtol=1e-6)
    point = wide.state(T=critical.T, rho=critical.rho)
    assert (point.p, point.cv, point.cp, point.w) == (
        pytest.approx(critical.p, rel=1e-14),
        np.inf,
        np.inf,
        0.0,
    )


def test_beyond_the_spline_it_is_the_reference_equation(wide, uniform):
    states, critical = far_states(wide, uniform, 4000), wide.critical_point()
    expected = reference(wide, states, GETTERS)
    assert gaps(wide, states, RESPONSES).max() < 1e-10
    assert (
        np.abs(states.p - expected["p"]) < 1e-10 * np.maximum(states.p, states.rho * states.dp_drho)
    ).all()
    energy = critical.p / critical.rho
    np.testing.assert_allclose(states.h, expected["h"], rtol=0, atol=1e-9 * energy)
    np.testing.assert_allclose(states.s, expected["s"], rtol=0, atol=1e-9 * energy / critical.T)


def test_beyond_the_spline_transport_is_coolprops(wide, uniform):
    """CoolProp's conductivity has the same enhancement with other constants, which leaves a faint tail."""
    states = far_states(wide, uniform, 1000)
    states = wide.state(T=states.T[states.valid], rho=states.rho[states.valid])
    viscosity, conductivity = gaps(wide, states, ("viscosity", "conductivity"))
    assert viscosity.max() < 1e-4
    assert conductivity.max() < 0.01
    assert np.median(conductivity) < 1e-4


@pytest.fixture
def between(wide, uniform):
    """States outside the core: over the spline's support, again over the fades, and beside the dome."""
    dome = wide.saturation(T=wide.critical_point().T * (1.0 - np.geomspace(2e-4, 0.12, 600)))
    edges = [reduced(wide, dome.liquid), reduced(wide, dome.vapor)]
    t = [uniform(-0.12, 0.4, 8000), 0.004 * np.sinh(uniform(-2.0, 3.6, 20000)), edges[0][0], edges[1][0]]
    delta = [uniform(-0.9, 1.3, 8000), uniform(-0.5, 0.5, 20000), edges[0][1] + 1e-9, edges[1][1] - 1e-9]
    t, delta = np.concatenate(t), np.concatenate(delta)
    outside = (t < -2e-4) | (t > 1 / 128) | (np.abs(delta) > 0.125)
    return one_phase(wide, t[outside], delta[outside])


def test_the_join_stays_close_to_the_reference_equation(wide, between):
    t, delta = reduced(wide, between)
    distance, found = np.abs(t) + np.abs(delta / 1.7) ** 3, gaps(wide, between, ("p", *RESPONSES))
    assert found[0, distance > 0.01].max() < 5e-4
    for beyond, allowed in ((0.1, 0.006), (0.03, 0.025), (0.01, 0.05)):
        assert found[1:, distance > beyond].max() < allowed


def test_the_gaps_that_it_states_hold_at_other_states(wide, between):
    t, delta = reduced(wide, between)
    distance, found = np.abs(t) + np.abs(delta / 1.7) ** 3, gaps(wide, between, ("p", *RESPONSES))
    for stated in wide.definition.agreement.gaps:
        beyond = found[:, distance > stated.beyond]
        assert 0.5 * stated.p < beyond[0].max() < 1.02 * stated.p
        assert 0.5 * stated.responses < beyond[1:].max() < 1.02 * stated.responses


@pytest.mark.parametrize(
    ("name", "p", "T", "rho"),
    [
        ("water-wide", 22.1e6, 647.25, 280.1357),
        ("water-wide", 21e6, 643.0, 199.5002),
        ("co2-wide", 7e6, 301.84, 303.6144),
        ("co2-wide", 7.39e6, 304.2, 496.5915),
    ],
)
def test_densities_beside_the_critical_point_are_the_reference_equations(name, p, T, rho):
    assert lookup.model(name).state(p=p, T=T).rho == pytest.approx(rho, rel=0.01)


def test_saturation_is_the_reference_equations(wide):
    Tc, fluid = wide.critical_point().T, wide.definition.reference.name
    T = np.append(Tc * (1.0 - np.geomspace(0.003, 0.12, 300)), np.linspace(0.88 * Tc, wide.T_range[0], 100))
    dome = wide.saturation(T=T)
    np.testing.assert_allclose(dome.p, PropsSI("P", "T", T, "Q", 0, fluid), rtol=2e-4)
    for quality, side in enumerate((dome.liquid, dome.vapor)):
        expected = PropsSI("D", "T", T, "Q", quality, fluid)
        np.testing.assert_allclose(side.rho, expected, rtol=0.004)
        np.testing.assert_allclose(side.rho[300:], expected[300:], rtol=1e-8)
    np.testing.assert_allclose(dome.liquid.g, dome.vapor.g, rtol=0, atol=1e-5)


def test_it_is_stable_everywhere(wide, uniform, between):
    edges = np.geomspace(*wide.T_range, 300)[:, None], np.array(wide.rho_range)
    for states in (whole_range(wide, uniform, 40000), between, wide.state(T=edges[0], rho=edges[1])):
        assert (states.p > 0.0).all() and (states.cv > 0.0).all() and (states.w > 0.0).all()
        assert (states.dp_drho[np.isnan(states.quality)] > 0.0).all()


def test_cp_has_no_more_peaks_along_isobars_than_the_reference(wide):
    critical = wide.critical_point()
    T = critical.T * (1.0 + 0.03 * np.sinh(np.linspace(-2.1, 3.3, 400)))
    for ratio in (*np.arange(1.05, 1.6, 0.025), 1.7, 1.8, 2.0, 2.5, 3.0, 4.0):
        isobar = wide.state(p=ratio * critical.p, T=T)
        found, expected = (
            np.count_nonzero(np.diff(np.diff(cp) > 0.0))
            for cp in (isobar.cp, reference(wide, isobar, ["cp"])["cp"])
        )
        assert found <= expected, ratio


def test_every_derivative_belongs_to_one_potential(wide, uniform):
    """Central differences through the fades and the spline. Their own error is a few parts in 1e7."""
    states = one_phase(wide, uniform(0.004, 0.07, 500), uniform(-0.6, 0.6, 500))
    T, rho, step = states.T, states.rho, np.array([[-1e-6], [1e-6]])
    by_T, by_rho = wide.state(T=T * (1.0 + step), rho=rho), wide.state(T=T, rho=rho * (1.0 + step))
    for values, along, expected in [
        (by_T.a, T, -states.s),
        (by_T.u, T, states.cv),
        (by_T.p, T, states.dp_dT),
        (by_rho.a, rho, states.p / rho**2),
        (by_rho.p, rho, states.dp_drho),
    ]:
        np.testing.assert_allclose((values[1] - values[0]) / (2e-6 * along), expected, rtol=2e-6)


@pytest.mark.parametrize("pair", PAIRS)
def test_every_pair_goes_forward_and_back(wide, uniform, pair):
    """Judged on T and the quality: in the cold dome the last digit of h moves rho itself by percents."""
    near = wide.critical_point()
    far = whole_range(wide, uniform, 600)
    T = np.append(far.T, near.T * uniform(0.98, 1.06, 300))
    states = wide.state(T=T, rho=np.append(far.rho, near.rho * uniform(0.4, 1.6, 300)))
    mixed = states.quality >= 0.0
    asked = {("p", "T"): ~mixed, ("rho", "p"): mixed | (states.dp_dT > 0.0)}.get(
        pair, mixed if "quality" in pair else T > 0.0
    )
    if pair in (("T", "h"), ("T", "s"), ("rho", "quality"), ("h", "quality"), ("s", "quality")):
        tried = wide.state(**{name: states[name] for name in pair}, on_error="nan")
        asked = asked & (tried.status != lookup.Status.AMBIGUOUS)
        asked &= (pair != ("T", "h")) | (states.rho > 1.0)  # a thin gas's h hardly depends on rho
        assert asked.sum() > 20
    found = wide.state(**{name: states[name][asked] for name in pair})
    np.testing.assert_allclose(found.T, T[asked], rtol=1e-7)
    np.testing.assert_allclose(found.quality, states.quality[asked], rtol=0, atol=1e-7)
    np.testing.assert_allclose(found.rho[~mixed[asked]], states.rho[asked & ~mixed], rtol=1e-8)


def test_two_states_of_a_carbon_dioxide_cycle():
    """The temperatures are CoolProp's, to the 0.1 K of their last digit."""
    co2 = lookup.model("co2-wide")
    heated = co2.state(p=7.334e6, h=700e3)
    compressed = co2.state(p=7.38e6, s=co2.state(p=6e6, T=312.2).s)
    assert pytest.approx((524.8, 328.6), abs=0.1) == (heated.T, compressed.T)


@pytest.mark.parametrize(
    ("name", "T", "rho"),
    [
        ("co2-wide", (216.6, 1100.0), (0.01, 1310.0)),
        ("water-wide", (273.17, 1100.0), (0.004, 1050.0)),
        ("ethane-wide", (90.37, 675.0), (4e-5, 690.0)),
    ],
)
def test_the_range_holds_that_of_the_first_release(name, T, rho):
    assert np.isfinite(lookup.model(name).state(T=np.array(T)[:, None], rho=np.array(rho)).p).all()


@pytest.mark.parametrize("name", ["co2-wide", "ethane-wide"])
def test_valid_ends_at_the_melting_line(name):
    wide = lookup.model(name)
    state, p = CoolProp.AbstractState("HEOS", wide.definition.reference.name), np.geomspace(1e6, 1e8, 40)
    T = np.array([state.melting_line(CoolProp.iT, CoolProp.iP, value) for value in p])
    assert wide.state(p=p, T=T + 0.02).valid.all()
    assert not wide.state(p=p, T=T - 0.02).valid.any()


@pytest.mark.parametrize(("name", "p"), [("co2-wide", 800e6), ("water-wide", 850e6)])
def test_valid_ends_at_the_highest_pressure_of_the_equation_or_the_viscosity(name, p):
    assert lookup.model(name).state(p=[0.999 * p, 1.001 * p], T=800.0).valid.tolist() == [True, False]


def test_ethane_is_not_valid_near_the_pole_of_its_viscosity():
    assert lookup.model("ethane-wide").state(T=130.0, rho=[665.0, 680.0]).valid.tolist() == [True, False]


def test_the_pieces_are_scipys_b_splines():
    knots = lookup.model("co2-wide").definition.join.T_knots
    offsets = 0.3 * np.diff(knots)
    for i, pieces in enumerate(basis_pieces(knots)):
        expected = np.nan_to_num(BSpline.basis_element(knots[i : i + 9], False)(knots[:-1] + offsets))
        found = np.polynomial.polynomial.polyval(offsets, pieces.T, tensor=False)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-14)


@pytest.fixture
def stored():
    """A definition as it travels in a store."""
    return json.loads(lookup.model("co2-wide").definition.model_dump_json(exclude_none=True))


def test_only_an_unexpanded_file_needs_coolprop(stored, monkeypatch):
    co2 = lookup.model("co2-wide")
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    again = Model(catalogue.parse(stored, "a store"), co2.curve)
    assert (
        again.state(p=8e6, T=[250.0, 310.0, 900.0]).h.tolist()
        == co2.state(p=8e6, T=[250.0, 310.0, 900.0]).h.tolist()
    )
    with pytest.raises(lookup.ModelError, match="pip install CoolProp"):
        catalogue.load("co2-wide")


def test_a_changed_equation_is_noticed_and_the_refit_named(monkeypatch):
    changed = copy.deepcopy(coolprop.description("Argon"))
    changed["EOS"][0]["alphar"][0]["n"][3] *= 1.0 + 1e-9
    monkeypatch.setattr(coolprop, "description", lambda fluid: changed)
    with pytest.raises(lookup.ModelError, match=r'not the one .* `python -m tablegen.join "argon-wide"`'):
        catalogue.load("Ar")
    assert catalogue.load("Ar-reference").name == "argon-reference"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d["join"]["coefficients"].pop(), "these knots take 16 rows"),
        (lambda d: d["join"]["coefficients"][3].pop(), "of 22 coefficients"),
        (lambda d: d["join"]["rho_knots"].reverse(), "knots must ascend"),
        (lambda d: d["join"].update(T_knots=[0.0, 1.0]), "join.T_knots"),
        (lambda d: d["join"].update(rho_fade=[0.1, 2.0]), "within the knots"),
        (lambda d: d["reference"]["terms"][0].update(d=10**9), "reference.terms.0.d"),
        (lambda d: d["critical"].update(T=304.0), "that of the crossover model"),
        (lambda d: d.update(crossover="co2-linear"), "not a built-in six-term model"),
        (lambda d: d.update(reference="Watr"), "did you mean 'water'"),
        (lambda d: d.update(reference="Air"), "it is a blend"),
    ],
)
def test_a_faulty_definition_is_refused(stored, damage, message):
    damage(stored)
    with pytest.raises(lookup.ModelError, match=message):
        catalogue.parse(stored, "a store")
