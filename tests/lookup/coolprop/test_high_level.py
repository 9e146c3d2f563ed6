"""PropsSI beside CoolProp's own. Far from the critical point the two solve the same equation."""

import json
from pathlib import Path

import numpy as np
import pytest
from CoolProp import CoolProp as real

from lookup import coolprop as CP

CALLS = json.loads((Path(__file__).parents[2] / "data" / "coolprop-calls.json").read_text())
OUTPUTS = """
T P Q D H S U G C O A Z V L Prandtl Phase PIP Tau Delta Helmholtzmass Cp0mass Dmolar Hmolar Smolar Umolar
Gmolar Helmholtzmolar Cpmolar Cvmolar Cp0molar isothermal_compressibility isobaric_expansion_coefficient
isentropic_expansion_coefficient fundamental_derivative_of_gas_dynamics d(Hmolar)/d(Dmolar)|T d(D)/d(P)|H
d(d(P)/d(Dmolar)|T)/d(Smolar)|P
""".split()  # noqa: SIM905
SATURATED = ["I", "d(Hmolar)/d(P)|sigma", "d(D)/d(T)|sigma"]


@pytest.mark.parametrize("row", CALLS, ids=lambda row: f"{row['fluid']}-{'-'.join(map(str, row['call']))}")
def test_calls_that_solvers_have_trouble_with(row):
    assert CP.PropsSI(*row["call"], row["fluid"]) == pytest.approx(row["value"], rel=row["rel"], abs=0)


@pytest.mark.parametrize(
    "inputs", [("T", 700, "P", 1e6), ("P", 1e7, "T", 350), ("T", 400, "Q", 0), ("Q", 1, "P", 1e5)]
)
def test_outputs_are_coolprops(inputs):
    for output in OUTPUTS + SATURATED * ("Q" in inputs):
        expected = pytest.approx(real.PropsSI(output, *inputs, "Water"), rel=2e-6, abs=0)
        assert CP.PropsSI(output, *inputs, "Water") == expected, output
        assert CP.PropsSI(output, inputs[0], [inputs[1]] * 2, *inputs[2:], "Water")[1] == expected, output


@pytest.mark.parametrize("state", [("T", 600.0, "P", 1e6), ("T", 400.0, "Q", 0.3)])
def test_every_input_pair_comes_back(state):
    rho = real.PropsSI("D", *state, "Water")
    for first, second in CP.constants.PAIR_KEYS.values():
        pair = first[0] + second[0]
        if pair in ("TU", "SU") or ("Q" in pair and "Q" not in state) or (pair == "PT" and "Q" in state):
            continue
        a, b = (real.PropsSI(key, *state, "Water") for key in (first, second))
        assert CP.PropsSI("D", second, b, first, a, "Water") == pytest.approx(rho, rel=1e-7), (first, second)


@pytest.mark.parametrize("fluid", ["Water", "R290"])
def test_constants_are_coolprops(fluid):
    keys = (
        "M gas_constant acentric Tcrit pcrit rhocrit rhomolar_critical T_reducing rhomolar_reducing Ttriple"
    )
    for key in [*keys.split(), "Tmin", "Tmax"]:
        found = CP.PropsSI(key, fluid)
        assert found == pytest.approx(real.PropsSI(key, fluid), rel=1e-6), key
        assert found == CP.PropsSI(fluid, key) == CP.PropsSI(key, "", 0, "", 0, fluid)
    T = real.PropsSI("Ttriple", fluid)  # CoolProp's own ptriple of propane is 0.1 % off its equation
    lowest = real.PropsSI("P", "T|gas", T, "D", real.PropsSI("D", "T", T, "Q", 1, fluid), fluid)
    assert CP.PropsSI("ptriple", fluid) == pytest.approx(lowest, rel=1e-6)


def test_the_highest_pressure_is_coolprops():
    assert CP.AbstractState("HEOS", "R290").pmax() == pytest.approx(real.PropsSI("pmax", "R290"))


@pytest.mark.parametrize(
    ("output", "T"),
    [
        ("D", [300, -1, 500]),
        ("Q", [300, -1]),
        ("Phase", [300, 500, 700, -1]),
        ("D", [300]),
        ("D", np.array(300.0)),
        ("D", []),
        ("Tcrit", (300, 310)),
        (["D"], 300),
        (["D"], [300, 310]),
        (["D", "H"], 300),
        (["D", "M"], [300, 310]),
        (["D", "H"], [300, 310, -1]),
    ],
)
def test_arrays_have_coolprops_shapes_and_inf_for_a_failure(output, T):
    found, expected = (library.PropsSI(output, "T", T, "P", 1e5, "Water") for library in (CP, real))
    assert type(found) is type(expected)
    np.testing.assert_allclose(found, expected, rtol=1e-7, strict=True)


def test_an_array_may_mix_saturated_and_wet_states():
    found = CP.PropsSI("V", "T", 400.0, "Q", [0.0, 0.5, 1.0], "Water")
    np.testing.assert_allclose(found, real.PropsSI("V", "T", 400.0, "Q", [0.0, 0.5, 1.0], "Water"), rtol=1e-6)


def test_phases_have_coolprops_names():
    for T, p in ((300, 1e5), (300, 3e7), (500, 1e5), (700, 1e5), (700, 3e7)):
        assert CP.PhaseSI("T", T, "P", p, "Water") == real.PhaseSI("T", T, "P", p, "Water")
    assert CP.PhaseSI("T", 300, "Q", 0, "Water") == "twophase"
    critical = ("T", CP.PropsSI("Tcrit", "Water"), "D", CP.PropsSI("rhocrit", "Water"))
    assert CP.PhaseSI(*critical, "Water") == "critical_point"
    assert CP.PhaseSI("T", -1, "P", 1e5, "Water").startswith("unknown: ")


@pytest.mark.parametrize(
    "inputs",
    [
        ("T|liquid", 400, "P", 1e5),
        ("T", 400, "P|phase_gas", 2.6e5),
        ("T|gas", 400, "Q", 0),
        ("T|supercritical", 700, "P", 3e7),
        ("T|gas", 400, "D", 950),
        ("T|gas", 400, "D", 1.45),
        ("T|gas", 700, "P", 1e5),
    ],
)
def test_imposed_phases_are_coolprops(inputs):
    expected = real.PropsSI("S", *inputs, "Water")
    assert CP.PropsSI("S", *inputs, "Water") == pytest.approx(expected, rel=1e-5)
    assert CP.PropsSI("S", inputs[0], [inputs[1]], *inputs[2:], "Water") == pytest.approx(
        [expected], rel=1e-5
    )


def test_an_imposed_phase_at_a_given_density_only_means_one_phase():
    inputs = ("S", "T|gas", 400.0, "Dmolar", [80.0, 51900.0, 10.0], "Water")
    np.testing.assert_allclose(CP.PropsSI(*inputs), real.PropsSI(*inputs), rtol=1e-6)


def test_a_table_answers_for_every_name_of_its_fluid(store_path):
    exact = CP.PropsSI("D", "P", 7.5e6, "T", 305.0, "CO2")
    expected = CP.use(store_path("co2")).state(p=7.5e6, T=305.0).rho
    assert expected != pytest.approx(exact, rel=1e-5)
    for name in ("CO2", "r744", "HEOS::CarbonDioxide", "BICUBIC&HEOS::CO2[1.0]"):
        assert CP.PropsSI("D", "P", 7.5e6, "T", 305.0, name) == expected
    assert CP.PropsSI("D", "P", 7.5e6, "T", 305.0, "CO2-wide") == exact
    CP.use_models()
    assert CP.PropsSI("D", "P", 7.5e6, "T", 305.0, "CO2") == exact


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (("D", "T", 300, "P", 1e5, "REFPROP::Water"), "backend 'REFPROP'"),
        (("D", "T", 300, "P", 1e5, "INCOMP::MEG-20%"), "backend 'INCOMP'"),
        (("D", "T", 300, "P", 1e5, "Methane[0.5]&Ethane[0.5]"), "is a mixture"),
        (("D", "T", 300, "P", 1e5, "co2-ethane"), "is a mixture"),
        (("D", "T", 300, "P", 1e5, "Air"), "'Air'.*blend"),
        (("Bvirial", "T", 300, "P", 1e5, "Water"), "Bvirial is not supported"),
        (("Hmas", "T", 300, "P", 1e5, "Water"), "did you mean 'Hmass'"),
        (("D", "T", 300, "U", 1e5, "Water"), r"pair \(T, Umass\)"),
        (("D", "T", 300, "T", 300, "Water"), r"pair \(T, T\)"),
        (("D", "T|wet", 300, "P", 1e5, "Water"), "'wet' is not a phase"),
        (("D", "T|gas", 300, "P|gas", 1e3, "Water"), "one input alone"),
        (("d(V)/d(T)|P", "T", 300, "P", 1e5, "Water"), "viscosity"),
        (("d(H)/d(P)|sigma", "T", 300, "P", 1e5, "Water"), "only at saturation"),
        (("V", "T", 400, "Q", 0.5, "Water"), "not defined in two phases"),
        (("L", "T", 300, "P", 1e5, "Krypton"), "conductivity"),
        (("D", "T", [-1, -2], "P", 1e5, "Water"), "T=-1"),
        (("D", "T", [300, 310], "P", [1e5] * 3, "Water"), "incompatible shapes"),
        (("GWP100", "Water"), "GWP100"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        CP.PropsSI(*call)


def test_a_missing_function_is_refused_by_name():
    with pytest.raises(AttributeError, match="HAPropsSI is not supported"):
        CP.HAPropsSI  # noqa: B018


@pytest.mark.parametrize("fluid", ["CO2", "Ethylene"])
def test_coolprops_own_constants_are_the_ends_of_the_saturation_curve(fluid):
    Tc, pc, Tt, p_triple = (real.PropsSI(key, fluid) for key in ("Tcrit", "pcrit", "Ttriple", "ptriple"))
    np.testing.assert_allclose(CP.PropsSI("T", "P", [pc, p_triple], "Q", 1, fluid), [Tc, Tt], rtol=1e-7)
    assert CP.PropsSI("P", "T", Tc, "Q", 0, fluid) == pytest.approx(pc, rel=1e-9)
    state = CP.AbstractState("HEOS", fluid)
    state.update(CP.PQ_INPUTS, pc, 0.0)
    assert state.rhomass() == pytest.approx(real.PropsSI("rhocrit", fluid), rel=1e-6)
    for outside in (pc * (1.0 + 1e-8), p_triple * 0.999):
        with pytest.raises(ValueError, match="OUT_OF_RANGE"):
            CP.PropsSI("T", "P", outside, "Q", 0, fluid)
