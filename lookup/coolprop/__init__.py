"""CoolProp's calls for pure fluids, answered by our models and tables.

Write ``from lookup import coolprop as CP`` in place of ``import CoolProp.CoolProp as CP``. The constants,
such as ``PT_INPUTS``, ``iDmass`` and ``iphase_gas``, are attributes of this module.
"""

import sys
from typing import Any

from lookup.coolprop import constants
from lookup.coolprop.constants import (
    generate_update_pair,
    get_parameter_index,
    get_phase_index,
    input_pairs,
    is_trivial_parameter,
    parameters,
    phases,
)
from lookup.coolprop.fluids import (
    FluidsList,
    extract_backend,
    get_aliases,
    get_fluid_param_string,
    get_global_param_string,
    use,
    use_models,
)
from lookup.coolprop.high_level import PhaseSI, Props1SI, PropsSI, PropsSImulti
from lookup.coolprop.low_level import AbstractState
from lookup.state import UnavailableError

__all__ = [
    "AbstractState",
    "FluidsList",
    "PhaseSI",
    "Props1SI",
    "PropsSI",
    "PropsSImulti",
    "extract_backend",
    "generate_update_pair",
    "get_aliases",
    "get_fluid_param_string",
    "get_global_param_string",
    "get_parameter_index",
    "get_phase_index",
    "input_pairs",
    "is_trivial_parameter",
    "parameters",
    "phases",
    "use",
    "use_models",
]
__all__ += constants.CONSTANTS
globals().update(constants.CONSTANTS)
vars(constants).update(constants.CONSTANTS)

CoolProp = sys.modules[__name__]  # so that this module also stands in for the package: CoolProp.CoolProp


def __getattr__(name: str) -> Any:
    raise UnavailableError(f"{name} is not supported by lookup.coolprop")
