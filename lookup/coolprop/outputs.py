"""A reader for each of CoolProp's outputs and derivative strings. It gives NaN where there is no value."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from lookup.coolprop.constants import TRIVIAL, key_named, phases
from lookup.coolprop.flash import QUANTITIES, Quantity, own_value
from lookup.coolprop.fluids import constant
from lookup.fluid import Fluid
from lookup.kernels.codes import Phase
from lookup.properties import STATE_VARIABLES, derivative_name, describe
from lookup.state import State

Reader = Callable[[Fluid, State], Any]

CONTINUOUS = {*STATE_VARIABLES, "Z", "cp_ideal", "surface_tension"}  # these do not jump at saturation
_DERIVATIVE = re.compile(r"d\((.+)\)/d\((\w+)\)\|(\w+)")
_LONGEST = 200


def _quality(_: Fluid, state: State) -> Any:
    """-1 in one phase."""
    if isinstance(state.quality, float):
        return -1.0 if math.isnan(state.quality) else state.quality
    return np.where(np.isnan(state.quality), -1.0, state.quality)


def _phase_index(phase: int, above_critical: bool, critical: bool) -> Any:
    if phase == Phase.TWO_PHASE:
        return phases.iphase_twophase
    if critical:
        return phases.iphase_critical_point
    if phase == Phase.SUPERCRITICAL:
        return phases.iphase_supercritical if above_critical else phases.iphase_supercritical_gas
    if phase == Phase.LIQUID:
        return phases.iphase_supercritical_liquid if above_critical else phases.iphase_liquid
    return phases.iphase_gas


def phase_index(fluid: Any, state: State) -> Any:
    """CoolProp's phases part the supercritical states by pressure as well."""
    facts = state.phase, state.p > fluid.definition.critical.p, state.dp_drho == 0.0
    return (_phase_index if isinstance(state.p, float) else np.vectorize(_phase_index, otypes=[int]))(*facts)


def _phase_identification(fluid: Fluid, state: State) -> Any:
    """The parameter of Venkatarathnam and Oellrich (2011), which exceeds 1 in a liquid."""
    rho, by_T, by_rho, mixed, twice = (
        np.asarray(own_value(fluid, state, name))
        for name in ("rho", "dp_dT", "dp_drho", "d(d(p)/d(rho)|T)/d(T)|rho", "d(d(p)/d(rho)|T)/d(rho)|T")
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2.0 - rho * (mixed / by_T - twice / by_rho)


_FORMULAS: dict[str, Reader] = {
    "Q": _quality,
    "Qmass": _quality,
    "Phase": phase_index,
    "PIP": _phase_identification,
    "Tau": lambda fluid, state: constant(fluid, "T_reducing") / state.T,
    "Delta": lambda fluid, state: state.rho / constant(fluid, "rhomass_reducing"),
    "isentropic_expansion_coefficient": lambda fluid, state: (
        state.rho * own_value(fluid, state, "w") ** 2 / state.p
    ),
}


def derivative(of: Quantity, wrt: str, held: str) -> Quantity:
    """`wrt` and `held` are CoolProp's keys, or `held` is "sigma"."""
    variable, fixed = quantity(wrt), held if held == "sigma" else quantity(held).name
    name = derivative_name(of.name, variable.name, fixed)
    describe(name)
    return Quantity(name, of.molar - variable.molar)


def quantity(text: str) -> Quantity:
    """What a key or a derivative string is among our properties."""
    if len(text) <= _LONGEST and (match := _DERIVATIVE.fullmatch(text)):
        return derivative(quantity(match[1]), match[2], match[3])
    if (key := key_named(text)) not in QUANTITIES:
        raise ValueError(f"{key} is not supported" + (" in a derivative" if key in _FORMULAS else ""))
    return QUANTITIES[key]


@functools.lru_cache(maxsize=1024)
def reader(text: str) -> Reader:
    """Raises ValueError for an output that is unknown or not supported."""
    key = text if "(" in text else key_named(text)
    if key in TRIVIAL:
        return lambda fluid, _: constant(fluid, key)
    if key in _FORMULAS:
        return _FORMULAS[key]
    name, molar = quantity(key)
    continuous = name in CONTINUOUS

    def read(fluid: Fluid, state: State) -> Any:
        value = getattr(state, name) if continuous else own_value(fluid, state, name)
        return value * fluid.molar_mass**molar if molar else value

    return read


def undefined(text: str, state: State) -> ValueError:
    """The error for an output that came out NaN."""
    if state.phase == Phase.TWO_PHASE and 0.0 < state.quality < 1.0:
        return ValueError(
            f"{text} is not defined in two phases (Q = {state.quality:.6g}); ask at Q = 0 or Q = 1"
        )
    if text.endswith("|sigma"):
        return ValueError(
            f"{text} is defined only at saturation, below the critical point; give Q as an input"
        )
    return ValueError(f"{text} is not defined at T = {state.T:.9g} K and p = {state.p:.9g} Pa")


def second_along_saturation(fluid: Fluid, state: State, of: Quantity) -> float:
    """d2(of)/dp2 of a saturated phase, by the chain rule in (p, T) and Clapeyron's dT/dp = dv/ds."""
    _, _, liquid, vapor = fluid.saturation(T=state.T)
    rise_s = vapor["d(s)/d(p)|sigma"] - liquid["d(s)/d(p)|sigma"]
    rise_v = liquid["d(rho)/d(p)|sigma"] / liquid.rho**2 - vapor["d(rho)/d(p)|sigma"] / vapor.rho**2
    slope = liquid["d(T)/d(p)|sigma"]
    curvature = (rise_v - slope * rise_s) / (vapor.s - liquid.s)
    by_p, by_T = derivative_name(of.name, "p", "T"), derivative_name(of.name, "T", "p")
    terms = {
        derivative_name(by_p, "p", "T"): 1.0,
        derivative_name(by_p, "T", "p"): 2.0 * slope,
        derivative_name(by_T, "T", "p"): slope**2,
        by_T: curvature,
    }
    total = sum(weight * own_value(fluid, state, name) for name, weight in terms.items())
    return float(total * fluid.molar_mass**of.molar)
