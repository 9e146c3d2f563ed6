"""How a property is named, typed and described in netCDF."""

import re
from typing import Any

import numpy as np

from lookup import Phase, Status
from lookup.properties import describe

_FLAGS = {
    "phase": {phase.name.lower(): phase.value for phase in Phase},
    "status": {status.name.lower(): status.value for status in Status},
    "valid": {"invalid": 0, "valid": 1},
}


def variable_name(name: str) -> str:
    """A netCDF name has no slash, so ``d(rho)/d(h)|p`` is stored as ``drho_dh_at_p``."""
    return re.sub(r"d\((\w+)\)/d\((\w+)\)\|(\w+)", r"d\1_d\2_at_\3", name)


def stored_type(name: str) -> np.dtype[Any]:
    return np.dtype("i1" if name in _FLAGS else "<f8")


def attributes(name: str) -> dict[str, Any]:
    """The attributes of the CF conventions."""
    found: dict[str, Any] = {"units": describe(name).units, "long_name": describe(name).long_name}
    if flags := _FLAGS.get(name):
        found |= {"flag_values": np.array(list(flags.values()), np.int8), "flag_meanings": " ".join(flags)}
    return found
