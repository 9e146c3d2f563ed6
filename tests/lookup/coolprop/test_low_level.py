"""AbstractState beside CoolProp's own."""

import pickle

import pytest
from CoolProp import CoolProp as real

from lookup import coolprop as CP

WITH_ARGUMENTS = ("update", "deriv", "keyed", "set_", "specify", "clear")
READS = [
    name
    for name in vars(CP.AbstractState)
    if not name.startswith("_") and not any(word in name for word in WITH_ARGUMENTS)
    if name not in CP.constants.UNSUPPORTED_METHODS
]


def both(pair, a, b):
    states = [library.AbstractState("HEOS", "Water") for library in (CP, real)]
    for state in states:
        state.update(pair, a, b)
    return states


@pytest.mark.parametrize("quality", [0.0, 1.0])
def test_every_read_is_coolprops(quality):
    ours, theirs = both(real.QT_INPUTS, quality, 400.0)
    for name in READS:
        found, expected = getattr(ours, name)(), getattr(theirs, name)()
        assert found == (pytest.approx(expected, rel=2e-6) if isinstance(found, float) else expected), name


@pytest.mark.parametrize(
    ("quality", "method", "keys"),
    [
        (0.0, "keyed_output", "Cpmolar"),
        (0.0, "keyed_output", "molar_mass"),
        (0.3, "saturated_liquid_keyed_output", "viscosity"),
        (0.3, "saturated_vapor_keyed_output", "Cpmolar"),
        (0.3, "saturated_vapor_keyed_output", "Hmass"),
        (0.3, "saturated_liquid_keyed_output", "speed_sound"),
        (0.0, "first_partial_deriv", "Dmolar P Hmass"),
        (1.0, "second_partial_deriv", "P Dmass T Hmolar P"),
        (1.0, "first_saturation_deriv", "Smolar T"),
        (0.0, "second_saturation_deriv", "Hmolar P P"),
        (1.0, "second_saturation_deriv", "Dmass P P"),
        (1.0, "second_saturation_deriv", "T P P"),
        (0.0, "first_two_phase_deriv", "Dmass P Hmass"),
        (0.3, "first_two_phase_deriv", "Dmolar Hmolar P"),
        (0.3, "second_two_phase_deriv", "Dmass Hmass P P Hmass"),
    ],
)
def test_keyed_reads_are_coolprops(quality, method, keys):
    indices = [getattr(real, f"i{key}") for key in keys.split()]
    found, expected = (getattr(state, method)(*indices) for state in both(real.QT_INPUTS, quality, 400.0))
    assert found == pytest.approx(expected, rel=2e-6, abs=0)


def test_a_saturated_phase_keeps_its_properties_through_its_enthalpy():
    for quality in (0.0, 1.0):
        ours, theirs = both(real.PQ_INPUTS, 1e6, quality)
        ours.update(CP.HmassP_INPUTS, ours.hmass(), 1e6)
        assert [ours.cpmass(), ours.viscosity()] == pytest.approx([theirs.cpmass(), theirs.viscosity()], 1e-6)


def test_an_imposed_phase_lasts_until_it_is_lifted():
    state = CP.AbstractState("HEOS", "Water")
    state.specify_phase(CP.iphase_liquid)
    state = pickle.loads(pickle.dumps(state))
    state.update(CP.PT_INPUTS, 1e5, 400.0)
    assert state.phase() == CP.iphase_liquid
    for rho in (937.0, 1.45):
        state.update(CP.DmassT_INPUTS, rho, 400.0)
        assert state.Q() == -1.0
    state.unspecify_phase()
    state.update(CP.PT_INPUTS, 1e5, 400.0)
    assert state.phase() == CP.iphase_gas


def test_molar_inputs_in_either_order():
    for pair, a, b in ((real.HmolarP_INPUTS, 5e4, 1e5), (real.PSmolar_INPUTS, 1e6, 20.0)):
        ours, theirs = both(pair, a, b)
        assert ours.T() == pytest.approx(theirs.T(), rel=1e-8)


def test_a_failed_update_leaves_nothing_stale():
    state, _ = both(real.PT_INPUTS, 1e5, 300.0)
    with pytest.raises(ValueError):
        state.update(CP.PT_INPUTS, 1e5, -3.0)
    for read in (state.T, state.cpmass, state.phase):
        with pytest.raises(ValueError, match="no state to read"):
            read()


def test_an_existing_state_takes_up_a_table(table):
    state = CP.AbstractState("HEOS", "CO2")
    expected = CP.use(table("co2")).state(p=7.5e6, h=3.4e5).T
    state.update(CP.HmassP_INPUTS, 3.4e5, 7.5e6)
    assert state.T() == expected


def test_each_method_of_coolprop_answers_or_refuses():
    assert {name for name in dir(real.AbstractState) if name[0] != "_"} <= set(dir(CP.AbstractState))


def test_refusals_name_their_cause():
    state, _ = both(real.PT_INPUTS, 1e5, 300.0)
    with pytest.raises(ValueError, match="build_phase_envelope is not supported"):
        state.build_phase_envelope("")
    with pytest.raises(ValueError, match="needs a two-phase"):
        state.saturated_liquid_keyed_output(CP.iDmass)
    with pytest.raises(ValueError, match="backend 'SRK'"):
        CP.AbstractState("SRK", "Water")
