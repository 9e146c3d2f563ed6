"""The fluids of the library against CoolProp: every equation briefly, and a seeded handful at length."""

import random

import CoolProp
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import lookup
from lookup.models import catalogue, library
from tablegen.join.surface import Surface

GETTERS = {"p": "p", "cv": "cvmass", "cp": "cpmass", "w": "speed_sound", "h": "hmass", "s": "smass"}
HANDFUL = ["helium", "fluorine", *random.Random(13).sample(sorted(library.entries()), 3)]


def coolprops(fluid, T, rho):
    """CoolProp's one-phase surface, even just inside its own dome."""
    state, rows = CoolProp.AbstractState("HEOS", fluid), []
    state.specify_phase(CoolProp.iphase_gas)
    for each in zip(rho, T, strict=True):
        state.update(CoolProp.DmassT_INPUTS, *each)
        rows.append([getattr(state, getter)() for getter in GETTERS.values()])
    return dict(zip(GETTERS, np.transpose(rows), strict=True))


def test_every_equation_is_coolprops_and_the_one_that_was_fitted():
    for name in library.entries():
        fluid = catalogue.load(f"{name}-wide")
        T, rho = (
            fluid.critical.T * np.array([0.7, 0.8, 1.02]),
            fluid.critical.rho * np.array([2.8, 0.02, 1.1]),
        )
        surface, expected = Surface.of_reference(fluid), coolprops(fluid.reference.name, T, rho)
        jet, R = surface.jet(T, rho), fluid.reference.gas_constant
        s = -jet.F_T / rho
        gaps = [(jet.p - expected["p"]) / (rho * R * T), (s - expected["s"]) / R]
        gaps += [(jet.g + T * s - expected["h"]) / (R * T)]
        gaps += list(surface.responses(T, rho) / [expected[key] for key in ("cv", "cp", "w")] - 1.0)
        assert np.abs(gaps).max() < 1e-10, name


def test_every_fluid_states_gaps_within_the_documented_bounds():
    for name, entry in library.entries().items():
        gaps = {gap["beyond"]: gap for gap in entry["agreement"]["gaps"]}
        assert gaps[0.1]["p"] < 0.0015 and gaps[0.1]["responses"] < 0.03, name
        assert gaps[0.03]["responses"] < 0.08, name


@pytest.mark.parametrize("name", HANDFUL)
def test_a_wide_model_follows_coolprop_and_a_reference_model_is_coolprop(name):
    wide, plain = lookup.model(f"{name}-wide"), lookup.model(f"{name}-reference")
    (Tc, rho_c, _), uniform = wide.critical_point(), np.random.default_rng(1).uniform
    t, delta = 0.02 * np.sinh(uniform(-2.6, 3.6, 3000)), uniform(-0.95, 1.3, 3000)
    delta = np.minimum(delta, 0.999 * wide.definition.range.densest_at(Tc * (1.0 + t)) / rho_c - 1.0)
    single = np.isnan([m.state(T=Tc * (1 + t), rho=rho_c * (1 + delta)).quality for m in (wide, plain)]).all(
        0
    )
    t, delta = t[single], delta[single]
    T, rho, distance = Tc * (1.0 + t), rho_c * (1.0 + delta), np.abs(t) + np.abs(delta / 1.7) ** 3
    expected = coolprops(wide.definition.reference.name, T, rho)
    for key, allowed in {"p": 0.0015, "cv": 0.03, "cp": 0.03, "w": 0.03}.items():
        np.testing.assert_allclose(plain.state(T=T, rho=rho)[key], expected[key], rtol=1e-8)
        gap = np.abs(wide.state(T=T, rho=rho)[key] / expected[key] - 1.0)
        assert gap[distance > 0.1].max() < allowed and gap[distance > 0.03].max() < 0.08
        assert gap[(t < -7 / 64) | (t > 3 / 8) | (delta < -7 / 8) | (delta > 5 / 4)].max() < 1e-10


@pytest.mark.parametrize("name", ["co2", "water", *HANDFUL])
def test_a_core_has_the_ising_exponents_and_the_amplitudes_that_it_states(name):
    wide = lookup.model(f"{name}-wide")
    (Tc, rho_c, _), t, stated = wide.critical_point(), np.array([1e-8, 1e-7]), wide.definition.agreement
    above, dome = wide.state(T=Tc * (1.0 + t), rho=rho_c), wide.saturation(T=Tc * (1.0 - t))
    half_width = 0.5 * (dome.liquid.rho - dome.vapor.rho) / rho_c
    assert np.diff(np.log10(above.dp_drho)) == pytest.approx(1.24, abs=0.01)
    assert np.diff(np.log10(half_width)) == pytest.approx(0.326, abs=0.01)
    assert half_width[0] / t[0] ** 0.3255 == pytest.approx(stated.B0, rel=0.01)
    rise = np.diff(above.cv) * wide.definition.molar_mass / 8.314462618
    assert rise / np.diff(t**-0.11) == pytest.approx(stated.A0, rel=0.01)


@pytest.mark.parametrize("name", HANDFUL)
def test_the_range_is_the_one_that_coolprop_states(name):
    model = lookup.model(name)
    fluid, Tc = model.definition.reference.name, model.critical_point().T
    T_min, T_max, p_max = (PropsSI(key, fluid) for key in ("Tmin", "Tmax", "pmax"))
    assert model.T_range[0] == pytest.approx(T_min, rel=1e-12) and model.T_range[1] >= max(T_max, 1.4 * Tc)
    triple = model.saturation(T=T_min)
    phases = coolprops(fluid, [T_min, T_min], [triple.liquid.rho, triple.vapor.rho])
    assert np.diff(phases["h"]) == pytest.approx(T_min * np.diff(phases["s"]), rel=1e-10)
    assert model.definition.triple_point.p == pytest.approx(phases["p"][1], rel=1e-9)
    assert triple.liquid.valid and triple.vapor.valid
    T, ceiling = np.geomspace(*model.T_range, 200), model.definition.validity.pressure
    assert (model.state(p=min(1.0, 0.5 * triple.p), T=T).valid == (T_max >= T)).all()
    assert np.isfinite(model.state(p=np.interp(T, ceiling.T, ceiling.value), T=T).rho).all()
    assert not model.state(p=1.001 * p_max, T=T_max).valid


@pytest.mark.parametrize("name", ["co2-reference", "water-reference"])
def test_a_non_analytic_equation_answers_at_its_critical_point(name):
    model = lookup.model(name)
    T, rho, p = model.critical_point()
    assert model.state(T=T, rho=rho).p == pytest.approx(p, rel=1e-12)
    assert p == pytest.approx(PropsSI("pcrit", model.definition.reference.name), rel=1e-9)
