"""The saturation curve at a store's own nodes, for reading and plotting. Lookups do not use it."""

from typing import Any

import numpy as np

from lookup import Model
from lookup.calls.conventions import attributes
from tablegen.dense.grid import Array, Grid
from tablegen.dense.variables import Variable

_TEMPERATURES, _COMPOSITIONS = 200, 21
_OF_EACH_PHASE = ("rho", "u", "h", "s")


def _dimension(name: str) -> str:
    """xarray cannot open a file as a tree if a group reuses the name of one of the root's dimensions."""
    return f"{name}_sat"


def _curve(model: Model, inputs: dict[str, Any], kind: str | None) -> dict[str, Variable]:
    names = _OF_EACH_PHASE + ("x",) * model.is_mixture
    found = model.saturation(**inputs, kind=kind, props=names, on_error="nan")
    columns = {"p": ("p", found.p, "at saturation")} | {
        f"{name}_{side}": (name, state[name], f"of the saturated {side}")
        for side, state in (("liquid", found.liquid), ("vapor", found.vapor))
        for name in names
    }
    variables = {}
    for key, (name, values, role) in columns.items():
        described = attributes(name, model.definition)
        described["long_name"] += f" {role}" + (f", {kind} point" if kind else "")
        variables[f"{kind}_{key}" if kind else key] = Variable(
            tuple(map(_dimension, inputs)), values, described
        )
    return variables


def _temperatures(low: float, high: float) -> Array:
    """They crowd toward the top as a cube, so that the densities are about evenly spaced."""
    if low >= high:
        return np.empty(0)
    return np.clip(high - (high - low) * np.linspace(1.0, 0.0, _TEMPERATURES) ** 3, low, high)


def saturation_variables(grid: Grid) -> dict[str, Variable]:
    """A pure fluid's curve over T; a mixture's bubble and dew curves over (T, x), NaN where there is none."""
    model, low, high = grid.model, grid.axes["T"].min(), grid.axes["T"].max()
    if model.is_mixture:
        x = np.linspace(0.0, 1.0, _COMPOSITIONS)
        top = min(high, model.critical_point(x).T.max())
        axes = {"T": np.linspace(low, top, _TEMPERATURES if low < top else 0), "x": x}
        inputs = {"T": axes["T"][:, None], "x": x}
        curves = _curve(model, inputs, "bubble") | _curve(model, inputs, "dew")
    else:
        axes = {"T": _temperatures(low, min(high, model.critical_point().T))}
        curves = _curve(model, axes, None)
    coordinates = {
        _dimension(n): Variable((_dimension(n),), v, attributes(n, model.definition)) for n, v in axes.items()
    }
    return coordinates | curves
