"""The reference equations of state, through CoolProp."""

import CoolProp
import numpy as np
from numpy.typing import ArrayLike

from lookup.models.catalogue import coolprop_name

_OUTPUTS = {
    "p": CoolProp.iP,
    "cv": CoolProp.iCvmass,
    "cp": CoolProp.iCpmass,
    "w": CoolProp.ispeed_sound,
    "conductivity": CoolProp.iconductivity,
    "compressibility": CoolProp.iisothermal_compressibility,
    "fundamental_derivative": CoolProp.ifundamental_derivative_of_gas_dynamics,
}


def reference_state(model: str) -> CoolProp.AbstractState:
    return CoolProp.AbstractState("HEOS", coolprop_name(model))


def reference_values(model: str, name: str, T: ArrayLike, rho: ArrayLike) -> np.ndarray:
    """A property on the one-phase surface, even just inside the reference equation's own dome."""
    state = reference_state(model)
    state.specify_phase(CoolProp.iphase_gas)

    def value(T: float, rho: float) -> float:
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        return state.keyed_output(_OUTPUTS[name])

    return np.vectorize(value, otypes=[float])(T, rho)
