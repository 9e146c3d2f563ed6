"""CoolProp's keys, input pairs and phases, with the numbers that version 8.1 gives them."""

from enum import IntEnum
from typing import Any

from lookup.properties import suggestion

# In the order of their numbers: each constant without its "i", then the strings for it that differ from that.
_TRIVIAL = """
gas_constant, molar_mass M molarmass molemass, acentric_factor acentric, rhomolar_reducing, rhomolar_critical,
T_reducing, T_critical Tcrit, rhomass_reducing, rhomass_critical rhocrit, P_critical p_critical Pcrit pcrit,
P_reducing p_reducing, T_triple Ttriple, P_triple p_triple ptriple, T_min Tmin, T_max Tmax, P_max pmax,
P_min pmin, dipole_moment, Hmolar_formation HFORMATION
"""
_OF_A_STATE = """
T, P, Q, Qmass, Tau, Delta, Dmolar, Hmolar, Smolar, Cpmolar, Cp0molar, Cvmolar, Umolar, Gmolar,
Helmholtzmolar, Hmolar_residual, Smolar_residual, Gmolar_residual, Hmolar_idealgas, Smolar_idealgas,
Umolar_idealgas, Dmass D, Hmass H, Smass S, Cpmass C, Cp0mass, Cvmass O, Umass U, Gmass G, Helmholtzmass,
Hmass_idealgas, Smass_idealgas, Umass_idealgas, viscosity V, conductivity L, surface_tension I, Prandtl,
speed_sound speed_of_sound A, isothermal_compressibility, isobaric_expansion_coefficient,
isentropic_expansion_coefficient, fundamental_derivative_of_gas_dynamics, alphar, dalphar_dtau_constdelta,
dalphar_ddelta_consttau, alpha0, dalpha0_dtau_constdelta, dalpha0_ddelta_consttau, d2alpha0_ddelta2_consttau,
d3alpha0_ddelta3_consttau, Bvirial, Cvirial, dBvirial_dT, dCvirial_dT, Z, PIP
"""
_LATER_TRIVIAL = "fraction_min, fraction_max, T_freeze, GWP20, GWP100, GWP500, FH, HH, PH, ODP"
_PAIRS = """
Q T, Qmass T, P Q, P Qmass, Q Smolar, Qmass Smolar, Q Smass, Qmass Smass, Hmolar Q, Hmolar Qmass, Hmass Q,
Hmass Qmass, Dmolar Q, Dmolar Qmass, Dmass Q, Dmass Qmass, P T, Dmass T, Dmolar T, Hmolar T, Hmass T,
Smolar T, Smass T, T Umolar, T Umass, Dmass P, Dmolar P, Hmass P, Hmolar P, P Smass, P Smolar, P Umass,
P Umolar, Hmass Smass, Hmolar Smolar, Smass Umass, Smolar Umolar, Dmass Hmass, Dmolar Hmolar, Dmass Smass,
Dmolar Smolar, Dmass Umass, Dmolar Umolar
"""
_PHASES = """
liquid supercritical supercritical_gas supercritical_liquid critical_point gas twophase unknown not_imposed
"""
_UNSUPPORTED_METHODS = """
Bvirial Cvirial all_critical_points alpha0 alphar apply_simple_mixing_rule available_in_high_level
build_options_json build_phase_envelope build_spinodal change_EOS chemical_potential chemical_potentials
conductivity_contributions conformal_state criticality_contour_values d2alpha0_dDelta2 d2alpha0_dDelta_dTau
d2alpha0_dTau2 d2alphar_dDelta2 d2alphar_dDelta_dTau d2alphar_dTau2 d3alpha0_dDelta2_dTau d3alpha0_dDelta3
d3alpha0_dDelta_dTau2 d3alpha0_dTau3 d3alphar_dDelta2_dTau d3alphar_dDelta3 d3alphar_dDelta_dTau2
d3alphar_dTau3 d4alphar_dDelta2_dTau2 d4alphar_dDelta3_dTau d4alphar_dDelta4 d4alphar_dDelta_dTau3
d4alphar_dTau4 dBvirial_dT dCvirial_dT dalpha0_dDelta dalpha0_dTau dalphar_dDelta dalphar_dTau dipole_moment
fast_evaluate first_two_phase_deriv_splined fluid_param_string fugacities fugacity fugacity_coefficient
fugacity_coefficients get_binary_interaction_double get_binary_interaction_string get_fluid_constant
get_fluid_parameter_double get_phase_envelope_data get_reducing_state get_spinodal_data get_state
gibbsmass_excess gibbsmolar_excess gibbsmolar_residual has_melting_line helmholtzmass_excess
helmholtzmolar_excess hmass_excess hmass_idealgas hmolar_excess hmolar_idealgas hmolar_residual ideal_curve
melting_line mole_fractions_liquid mole_fractions_liquid_double mole_fractions_vapor
mole_fractions_vapor_double neff saturation_ancillary set_T set_binary_interaction_double
set_binary_interaction_string set_cubic_alpha_C set_fluid_parameter_double set_volu_fractions smass_excess
smass_idealgas smolar_excess smolar_idealgas smolar_residual tangent_plane_distance true_critical_point
umass_excess umass_idealgas umolar_excess umolar_idealgas update_QT_pure_superanc using_mass_fractions
using_mole_fractions using_volu_fractions viscosity_contributions volumemass_excess volumemolar_excess
"""


def _rows(*texts: str) -> list[list[str]]:
    return [row.split() for text in texts for row in text.split(",")]


def _enumeration(title: str, names: list[str]) -> Any:
    return IntEnum(title, names, start=0, module=__name__)  # type: ignore[call-overload]


_KEYS = _rows(_TRIVIAL, _OF_A_STATE, _LATER_TRIVIAL, "Phase")

parameters = _enumeration("parameters", ["INVALID_PARAMETER", *(f"i{row[0]}" for row in _KEYS)])
input_pairs = _enumeration(
    "input_pairs", ["INPUT_PAIR_INVALID", *(f"{a}{b}_INPUTS" for a, b in _rows(_PAIRS))]
)
phases = _enumeration("phases", [f"iphase_{name}" for name in _PHASES.split()])

CONSTANTS = {member.name: member for kind in (parameters, input_pairs, phases) for member in kind}
TRIVIAL = {row[0] for row in _rows(_TRIVIAL, _LATER_TRIVIAL)}
PAIR_KEYS = {input_pairs[f"{a}{b}_INPUTS"]: (a, b) for a, b in _rows(_PAIRS)}
SPELLINGS = {text: row[0] for row in _KEYS for word in row for text in (word, word.upper())}
UNSUPPORTED_METHODS = _UNSUPPORTED_METHODS.split()
_BY_NUMBER = {parameters[f"i{row[0]}"]: row[0] for row in _KEYS}


def key_named(text: str) -> str:
    """The key that a string such as "D" stands for, such as "Dmass"."""
    if text not in SPELLINGS:
        hint = suggestion(str(text), SPELLINGS).partition(" Choose")[0]
        raise ValueError(
            f"{text!r:.100} is not one of CoolProp's keys" + (f"; {hint}" if "?" in hint else "")
        )
    return SPELLINGS[text]


def key_numbered(index: int) -> str:
    """The key that a constant such as iDmass stands for."""
    if index not in _BY_NUMBER:
        raise ValueError(f"{index!r:.100} is not one of CoolProp's parameter constants, such as iDmass")
    return _BY_NUMBER[index]


def get_parameter_index(text: str) -> Any:
    """The constant of a key that is given as a string."""
    return parameters[f"i{key_named(text)}"]


def is_trivial_parameter(index: int) -> bool:
    """Whether a key is a constant of the fluid."""
    return key_numbered(index) in TRIVIAL


def get_phase_index(text: str) -> Any:
    """The constant of "gas", "phase_gas" or "iphase_gas", and so on."""
    name = "iphase_" + text.removeprefix("iphase_").removeprefix("phase_")
    if name not in phases.__members__:
        raise ValueError(f"{text!r:.100} is not a phase; {suggestion(text, _PHASES.split())}")
    return phases[name]


def generate_update_pair(key_1: int, value_1: float, key_2: int, value_2: float) -> tuple[Any, float, float]:
    """The arguments of `AbstractState.update` for two keyed values."""
    first, second = key_numbered(key_1), key_numbered(key_2)
    for pair, keys in PAIR_KEYS.items():
        if keys in ((first, second), (second, first)):
            return (pair, value_1, value_2) if keys[0] == first else (pair, value_2, value_1)
    raise ValueError(f"{first} and {second} are not an input pair")
