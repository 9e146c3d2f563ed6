"""How the command and the service spell a state."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lookup import Phase, State, Status
from lookup.fluid import Fluid
from lookup.properties import THERMODYNAMIC

NOT_FINITE = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}
_LABELS = {
    "phase": np.array([code.name for code in Phase]),
    "status": np.array([code.name for code in Status]),
}


def chosen_properties(fluid: Fluid, names: Iterable[str] | str | None) -> list[str]:
    """The names asked for, as a list or with commas between; by default, those that most people want."""
    if names is not None:
        return list(dict.fromkeys(map(str.strip, names.split(",") if isinstance(names, str) else names)))
    labels = ["phase", "status", "valid"]
    numbers = [name for name in THERMODYNAMIC if name not in labels]
    extras = ["x", "x_liquid", "x_vapor", "viscosity", "conductivity"]
    return [*numbers, *(name for name in extras if name in fluid.properties), *labels]


def plain(name: str, values: Any) -> Any:
    """A property as Python floats or bools, or as the names of phases or statuses."""
    return (_LABELS[name][np.asarray(values)] if name in _LABELS else np.asarray(values)).tolist()


def json_values(name: str, values: Any) -> Any:
    """JSON has no inf or NaN, so they become the strings that float() and JavaScript's Number() read."""
    items = plain(name, values)
    if np.isfinite(values).all():
        return items
    if not isinstance(items, list):
        return NOT_FINITE[repr(items)]
    return [item if math.isfinite(item) else NOT_FINITE[repr(item)] for item in items]


def json_state(state: State, names: Iterable[str]) -> dict[str, Any]:
    return {name: json_values(name, state[name]) for name in names}
