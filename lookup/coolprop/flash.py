"""Solve CoolProp's inputs, and read the result by its conventions. Floats and arrays take the same way."""

import functools
from typing import Any, NamedTuple

import numpy as np

from lookup.coolprop.constants import phases
from lookup.fluid import Fluid
from lookup.properties import PAIRS
from lookup.state import State

_EDGE = 1e-10  # a quality this near 0 or 1 is a saturated phase, as after a round trip through h
_PAST_CRITICAL, _PAST_TRIPLE = 1e-10, 1e-4


class Quantity(NamedTuple):
    """One of our properties. Times the molar mass to the power `molar`, it is in CoolProp's unit."""

    name: str
    molar: int = 0


_PER_MASS = {
    "H": "h",
    "S": "s",
    "U": "u",
    "G": "g",
    "Helmholtz": "a",
    "Cp": "cp",
    "Cv": "cv",
    "Cp0": "cp_ideal",
}
QUANTITIES = {
    **{f"{key}mass": Quantity(name) for key, name in _PER_MASS.items()},
    **{f"{key}molar": Quantity(name, 1) for key, name in _PER_MASS.items()},
    "Dmass": Quantity("rho"),
    "Dmolar": Quantity("rho", -1),
    "T": Quantity("T"),
    "P": Quantity("p"),
    "Q": Quantity("quality"),
    "Qmass": Quantity("quality"),
    "Z": Quantity("Z"),
    "speed_sound": Quantity("w"),
    "viscosity": Quantity("viscosity"),
    "conductivity": Quantity("conductivity"),
    "Prandtl": Quantity("prandtl"),
    "surface_tension": Quantity("surface_tension"),
    "isothermal_compressibility": Quantity("compressibility"),
    "isobaric_expansion_coefficient": Quantity("expansivity"),
    "fundamental_derivative_of_gas_dynamics": Quantity("fundamental_derivative"),
}

# The other phases that CoolProp lets one impose have no metastable states.
SIDES = {
    phases.iphase_liquid: "liquid",
    phases.iphase_supercritical_liquid: "liquid",
    phases.iphase_gas: "vapor",
}


class Inputs(NamedTuple):
    """Two of CoolProp's keys, and the arguments of `state` that they take with them."""

    first: Quantity
    second: Quantity
    options: dict[str, Any]
    by_density: bool

    def options_at(self, fluid: Any, rho: Any) -> dict[str, Any]:
        """The density matters only `by_density`, and an array of them must then be all on one side."""
        if not self.by_density:
            return self.options
        return {"impose": "liquid" if np.any(rho > fluid.definition.critical.rho) else "vapor"}


@functools.cache
def inputs(first: str, second: str, side: str | None) -> Inputs:
    """`side` is the imposed phase. With density and T, CoolProp takes either to mean just "one phase"."""
    names = {QUANTITIES[key].name if key in QUANTITIES else key for key in (first, second)}
    if names not in map(set, PAIRS):
        raise ValueError(f"the input pair ({first}, {second}) is not supported")
    options = {} if side is None or "quality" in names else {"impose": side}
    if names in ({"T", "h"}, {"T", "s"}):
        options["phase"] = side or "vapor"
    elif side is not None and (names == {"p", "T"} or ("quality" in names and not names & {"p", "T"})):
        options["phase"] = side
    return Inputs(QUANTITIES[first], QUANTITIES[second], options, side is not None and names == {"T", "rho"})


def _onto_curve(fluid: Any, name: str, value: Any) -> Any:
    """CoolProp's rounded constants may lie just past an end of the saturation curve. They mean that end."""
    end, triple = getattr(fluid.definition.critical, name), fluid.definition.triple_point
    value = np.where((end < value) & (value <= end * (1.0 + _PAST_CRITICAL)), end, value)
    if name == "p" and triple is not None:
        value = np.where((triple.p * (1.0 - _PAST_TRIPLE) <= value) & (value < triple.p), triple.p, value)
    return value[()]


def solve(fluid: Fluid, given: Inputs, a: Any, b: Any, on_error: str = "raise") -> State:
    first, second = given.first, given.second
    if first.molar or second.molar:
        a, b = a * fluid.molar_mass**-first.molar, b * fluid.molar_mass**-second.molar
    options = given.options_at(fluid, a if first.name == "rho" else b)
    values = {first.name: a, second.name: b}
    for name in values.keys() & {"T", "p"} if "quality" in values else ():
        values[name] = _onto_curve(fluid, name, values[name])
    state: State = fluid.state(**values, **options, on_error=on_error)
    return state


def own_value(fluid: Fluid, state: State, name: str) -> Any:
    """A property of a state; at a quality of 0 or 1, that of the saturated phase."""
    quality = state.quality
    if isinstance(quality, float):
        if quality <= _EDGE:
            return fluid.saturation(T=state.T).liquid[name]
        return (fluid.saturation(T=state.T).vapor if quality >= 1.0 - _EDGE else state)[name]
    values = np.array(state[name])
    for side, edge in (("liquid", quality <= _EDGE), ("vapor", quality >= 1.0 - _EDGE)):
        if edge.any():
            values[edge] = getattr(fluid.saturation(T=state.T[edge], props=name), side)[name]
    return values
