"""What the pictures share: the figure, the axis labels and the saturation lines."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lookup import State, Table
from lookup.calls.conventions import long_name
from lookup.properties import describe
from tablegen.dense.mesh import Array, Box, extent

_SHOWN = {"Pa": (1e6, "MPa"), "J kg-1": (1e3, "kJ/kg"), "J kg-1 K-1": (1e3, "kJ/(kg K)")}
_SHOWN |= {"kg m-3": (1.0, "kg/m³"), "m s-1": (1.0, "m/s"), "W m-1 K-1": (1.0, "W/(m K)")}


class Subject(NamedTuple):
    """What to draw. `levels` are the pressures or temperatures of the lines; empty for the default."""

    table: Table
    x: float | None
    prop: str
    box: Box
    levels: list[float]
    log: bool


def new_axes(subject: Subject) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.0, 4.6), layout="constrained")
    axes = figure.add_subplot()
    title = subject.table.name + ("" if subject.x is None else f" at x = {subject.x:g}")
    axes.set_title(title, loc="left", parse_math=False)
    return figure, axes


def _unit(name: str) -> tuple[float, str]:
    units = describe(name).units
    return _SHOWN.get(units, (1.0, units))


def shown(name: str, values: Array | float) -> Array:
    """Values in the unit of `label`, and NaN where they are infinite."""
    return np.where(np.isfinite(values), np.divide(values, _unit(name)[0]), np.nan)


def label(subject: Subject, name: str) -> str:
    unit = _unit(name)[1]
    return long_name(name, subject.table.model.definition) + ("" if unit == "1" else f" ({unit})")


def quantity(name: str, value: float) -> str:
    return f"{shown(name, value):.6g} {_unit(name)[1]}"


def spans_decades(values: Array) -> bool:
    """Whether a logarithmic scale suits these values."""
    finite = values[np.isfinite(values)]
    return bool(finite.size and 0.0 < 20.0 * finite.min() < finite.max())


def mark_critical_point(axes: Axes, subject: Subject, across: str, up: str) -> list[Line2D]:
    critical = subject.table.critical_point(subject.x)
    point = subject.table.state(T=critical.T, rho=critical.rho, x=subject.x, on_error="nan")
    place = shown(across, point[across]), shown(up, point[up])
    return axes.plot(*place, "o", color="crimson", markersize=4, label="critical point")


def dome(subject: Subject, names: list[str]) -> dict[str, Array]:
    """Up the dew line to the critical point, and down the bubble line."""
    table, x = subject.table, subject.x
    coldest, Tc = extent(table, x)["T"][0], table.critical_point(x).T
    T = Tc - (Tc - coldest) * np.linspace(1.0, 0.0, 600) ** 3

    def side(kind: str, temperatures: Array) -> State:
        branch = kind if table.is_mixture else None
        found = table.saturation(T=temperatures, x=x, kind=branch, props=names, on_error="nan")
        return found.vapor if kind == "dew" else found.liquid

    dew, bubble = side("dew", T), side("bubble", T[::-1])
    # A mixture's dew line passes Tc just short of the critical point; the gap is bridged by a chord.
    answered = np.isfinite(np.concatenate([dew.T, bubble.T]))
    return {name: shown(name, np.concatenate([dew[name], bubble[name]])[answered]) for name in names}
