"""States past saturation, against CoolProp's reference equations with the phase imposed."""

import numpy as np
import pytest
from CoolProp import CoolProp

import lookup
from lookup import Phase, Status
from lookup.properties import PAIRS

NAMES = {"p": "p", "h": "hmass", "s": "smass", "u": "umass", "cp": "cpmass", "w": "speed_sound"}


def _toward_spinodal(fluid, T, side):
    """The densities from saturation to the first unstable state, and a function of CoolProp's values."""
    state = CoolProp.AbstractState("HEOS", fluid)
    state.update(CoolProp.QT_INPUTS, float(side == "vapor"), T)
    start = state.rhomass()
    state.specify_phase(CoolProp.iphase_gas)

    def at(rho):
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        return state

    for rho in np.geomspace(start, state.rhomass_critical(), 2000):
        if min(at(rho).first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT), state.cvmass()) <= 0.0:
            return start, rho, at
    raise AssertionError("no spinodal")


@pytest.mark.parametrize("side", ["liquid", "vapor"])
@pytest.mark.parametrize(
    ("name", "fluid", "T"),
    [("water-wide", "Water", 350.0), ("water-wide", "Water", 550.0), ("co2-wide", "CO2", 240.0)],
)
def test_imposed_states_are_those_of_the_reference_equation(table, name, fluid, T, side):
    start, spinodal, at = _toward_spinodal(fluid, T, side)
    rho = start + (spinodal - start) * np.array([0.01, 0.3, 0.6, 0.9])
    expected = {own: [getattr(at(value), theirs)() for value in rho] for own, theirs in NAMES.items()}
    expected |= {"T": [T] * 4, "rho": rho}
    for pair in (pair for pair in PAIRS if "quality" not in pair):
        inputs = {key: expected[key] for key in pair}
        found = table(name).state(**inputs, impose=side)
        if pair in (("T", "h"), ("T", "s")):  # h and s may turn round before the spinodal
            thinnest = table(name).state(**inputs, impose=side, phase="vapor")
            first = np.isclose(found.rho, rho, rtol=1e-6)
            np.testing.assert_allclose(np.where(first, found.rho, thinnest.rho), rho, rtol=1e-6)
            continue
        assert found.metastable.all() and (found.phase == Phase[side.upper()]).all(), pair
        for key, values in expected.items():
            np.testing.assert_allclose(found[key], values, rtol=1e-6, err_msg=f"{key} from {pair}")
    further = np.geomspace(spinodal, table(name).critical_point().rho, 50)
    assert (
        table(name).state(T=T, rho=further, impose=side, on_error="nan").status == Status.OUT_OF_RANGE
    ).all()


def test_stable_states_are_untouched_and_failures_name_the_spinodal(table):
    co2 = table("co2-wide")
    p, T = np.array([1e6, 9e6]), np.array([280.0, 320.0])
    imposed = co2.state(p=p, T=T, impose="vapor")
    np.testing.assert_equal(imposed.as_dict(), co2.state(p=p, T=T).as_dict())
    assert not imposed.metastable.any() and not co2.state(T=250.0, quality=0.0).metastable
    with pytest.raises(lookup.StateError, match=r"no vapor solution.*spinodal"):
        co2.state(p=7e6, T=250.0, impose="vapor")


def test_the_published_model_goes_a_little_way_past_saturation():
    co2 = lookup.model("co2")
    line = co2.saturation(T=302.0)
    assert co2.state(T=302.0, rho=line.liquid.rho - 1.0, impose="liquid").p < line.p
    assert co2.state(T=302.0, rho=500.0, impose="liquid", on_error="nan").status == Status.OUT_OF_RANGE


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("co2", {"T": 300.0, "quality": 0.5, "impose": "vapor"}, "does not go with a quality"),
        ("co2", {"T": 300.0, "p": 6e6, "impose": "ice"}, "'liquid' or 'vapor'"),
        ("co2-ethane", {"T": 300.0, "p": 6e6, "x": 0.5, "impose": "vapor"}, "for pure fluids"),
    ],
)
def test_an_imposed_phase_that_makes_no_sense_is_refused(name, inputs, message):
    with pytest.raises(ValueError, match=message):
        lookup.model(name).state(**inputs)
