"""How properties are named and described under the CF conventions, in Datasets and in stores alike."""

import re
from typing import Any

import numpy as np

from lookup.kernels.codes import Phase, Status
from lookup.models.binary import Binary
from lookup.models.definition import Definition
from lookup.properties import describe

CONVENTIONS = "CF-1.10"

_CODES = {"phase": Phase, "status": Status}
_DERIVATIVE = re.compile(r"d\((\w+)\)/d\((\w+)\)\|(\w+)")


def variable_name(name: str) -> str:
    """A CF name has letters, digits and underscores alone, so ``d(rho)/d(h)|p`` becomes ``drho_dh_at_p``.

    A second derivative is spelt from the inside out.
    """
    while _DERIVATIVE.search(name):
        name = _DERIVATIVE.sub(r"d\1_d\2_at_\3", name)
    return name


def attributes(name: str, definition: Definition, capitals: bool = False) -> dict[str, Any]:
    """Those of a property. A lookup's Dataset names phases and statuses in capitals; a store does not."""
    found: dict[str, Any] = {"units": describe(name).units, "long_name": long_name(name, definition)}
    if flags := _flags(name, capitals):
        found |= {"flag_values": np.array(list(flags.values()), np.int8), "flag_meanings": " ".join(flags)}
    return found


def reduced_attributes(name: str) -> dict[str, Any]:
    """Those of T or rho over its critical value."""
    return {"units": "1", "long_name": f"reduced {describe(name).long_name}"}


def global_attributes(definition: Definition) -> dict[str, str]:
    """Those of a whole Dataset or store. They hold no date, so that a build can be repeated to the byte."""
    found = {
        "Conventions": CONVENTIONS,
        "title": f"Thermodynamic properties of {definition.name}",
        "history": "Computed by crossover-tables",
        "model": definition.name,
        "references": "\n".join(definition.citations),
    }
    return {key: text for key, text in found.items() if text}


def long_name(name: str, definition: Definition) -> str:
    """What a property is, with a mixture's components by their own names."""
    if isinstance(definition, Binary):
        first, second = definition.first.name, definition.second.name
        named = {
            "x": f"mole fraction of {second}",
            "x_liquid": f"mole fraction of {second} in the coexisting liquid",
            "x_vapor": f"mole fraction of {second} in the coexisting vapour",
            "mu_1": f"chemical potential of {first}",
            "mu_2": f"chemical potential of {second}",
        }
        if name in named:
            return named[name]
    return describe(name).long_name


def _flags(name: str, capitals: bool) -> dict[str, int]:
    if name in _CODES:
        return {code.name if capitals else code.name.lower(): code.value for code in _CODES[name]}
    if describe(name).dtype is np.bool_:
        return {"invalid" if name == "valid" else f"not_{name}": 0, name: 1}
    return {}
