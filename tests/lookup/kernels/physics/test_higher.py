"""Higher derivatives and the other properties on request, against CoolProp beyond the join."""

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI

import lookup

THEIRS = {
    "d(cv)/d(T)|rho": "d(Cvmass)/d(T)|Dmass",
    "d(cp)/d(p)|h": "d(Cpmass)/d(P)|Hmass",
    "d(w)/d(rho)|s": "d(speed_of_sound)/d(Dmass)|Smass",
    "d(d(p)/d(rho)|s)/d(rho)|s": "d(d(P)/d(Dmass)|Smass)/d(Dmass)|Smass",
    "d(d(p)/d(rho)|T)/d(rho)|T": "d(d(P)/d(Dmass)|T)/d(Dmass)|T",
    "d(d(rho)/d(h)|p)/d(p)|h": "d(d(Dmass)/d(Hmass)|P)/d(P)|Hmass",
    "fundamental_derivative": "fundamental_derivative_of_gas_dynamics",
    "Z": "Z",
    "cp_ideal": "Cp0mass",
}


@pytest.mark.parametrize(("exact", "tolerance"), [(True, 1e-6), (False, 1e-3)], ids=["exact", "table"])
@pytest.mark.parametrize(
    ("T", "rho"), [(273.2, 1010.0), (300.0, 0.01), (500.0, 900.0), (500.0, 10.0), (1000.0, 300.0)]
)
def test_one_phase_values_are_those_of_the_reference_equation(table, T, rho, exact, tolerance):
    state = table("water-wide").state(T=T, rho=rho, exact=exact)
    for own, theirs in THEIRS.items():
        assert state[own] == pytest.approx(PropsSI(theirs, "T", T, "D", rho, "Water"), rel=tolerance), own


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("T", [273.2, 400.0, 550.0])
def test_derivatives_along_the_saturation_curve(table, T, exact):
    water = table("water-wide")
    for quality, phase in enumerate(water.saturation(T=T, exact=exact)[2:]):
        edge = water.state(T=T, quality=quality, exact=exact)
        for own, theirs in {"h": "Hmass", "rho": "Dmass", "s": "Smass", "T": "T"}.items():
            expected = PropsSI(f"d({theirs})/d(P)|sigma", "T", T, "Q", quality, "Water")
            assert phase[f"d({own})/d(p)|sigma"] == pytest.approx(expected, rel=1e-6), own
            assert edge[f"d({own})/d(p)|sigma"] == pytest.approx(expected, rel=1e-6), own
    assert np.isnan(water.state(T=T, rho=1040.0)["d(h)/d(p)|sigma"])


def test_derivatives_in_the_dome(table):
    water, theirs = table("water-wide"), CoolProp.AbstractState("HEOS", "Water")
    state, ends = water.state(T=450.0, quality=0.3), water.saturation(T=450.0)
    assert state["d(quality)/d(h)|p"] == pytest.approx(1.0 / (ends.vapor.h - ends.liquid.h), rel=1e-8)
    theirs.update(CoolProp.QT_INPUTS, 0.3, 450.0)
    expected = theirs.second_two_phase_deriv(
        CoolProp.iDmass, CoolProp.iHmass, CoolProp.iP, CoolProp.iP, CoolProp.iHmass
    )
    assert state["d(d(rho)/d(h)|p)/d(p)|h"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "at"),
    [("co2", {"T": 304.13, "rho": 470.0}), ("co2-ethane", {"T": 300.0, "rho": 300.0, "x": 0.4})],
)
def test_higher_derivatives_match_differences_near_the_critical_point(name, at):
    model = lookup.model(name)
    step = 1e-4 * (at["T"] - model.critical_point(at.get("x")).T)
    ends = model.state(**at | {"T": at["T"] + np.array([-step, step])})
    for of in ("cv", "cp", "w"):
        assert model.state(**at).derivative(of, "T", "rho") == pytest.approx(
            np.diff(ends[of])[0] / (2 * step), rel=1e-6
        )


@pytest.mark.parametrize(
    ("name", "asked", "message"),
    [
        ("co2", "cp_ideal", "does not reach the ideal gas"),
        ("co2", "d(d(cp)/d(T)|p)/d(T)|p", "inner derivative"),
        ("co2", "d(viscosity)/d(T)|p", "no derivative involves"),
        ("co2-ethane", "d(h)/d(p)|sigma", "mixture"),
    ],
)
def test_what_a_model_lacks_is_refused_by_name(name, asked, message):
    with pytest.raises(ValueError, match=message):
        lookup.model(name).load_properties([asked])
