"""Colour maps over an input pair: of a property, or of its interpolation error."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Patch

from lookup import Phase, Status
from tablegen.dense.mesh import Array, Columns, Mesh, completed
from tablegen.fitting.accuracy import FIRST_ORDER, SECOND_ORDER, errors_between
from tablegen.plots.figure import Subject, dome, label, shown, spans_decades

_GREY, _HATCH = "0.88", "0.7"
_ACROSS = ("rho", "quality", "s", "h", "T")  # the first of these in a pair runs across the page


def property_map(axes: Axes, subject: Subject) -> None:
    mesh, found = _solved(subject, (480, 400), [subject.prop])
    values = shown(subject.prop, found[subject.prop])
    finite = values[np.isfinite(values)]
    if not finite.size:
        raise ValueError(f"{subject.prop} is not finite anywhere in these ranges")
    # A divergence would otherwise take all the colours; the bar's arrows show that values go beyond it.
    low, high = np.quantile(finite, [0.001, 0.999])
    norm = LogNorm(low, high) if spans_decades(finite) else Normalize(low, high)
    _paint(axes, mesh, values, label(subject.prop), norm=norm, cmap="viridis")
    _annotate(axes, subject, mesh, found, values)


def error_map(axes: Axes, subject: Subject) -> None:
    """The table against the exact model, both at the table's (T, rho)."""
    table, name = subject.table, subject.prop
    if name not in FIRST_ORDER + SECOND_ORDER:
        raise ValueError(f"the error is drawn for {', '.join(FIRST_ORDER + SECOND_ORDER)}, not {name}")
    mesh, found = _solved(subject, (240, 200), ["T", "rho"])
    states = (
        table.state(T=found["T"], rho=found["rho"], x=subject.x, on_error="nan", exact=exact)
        for exact in (False, True)
    )
    errors = errors_between(next(states), next(states), table.critical_point(subject.x))[name]
    errors[found["status"] > Status.EXACT] = np.nan
    worst = np.nanmax(errors)
    top = np.clip(worst, 1e-14, 1.0)
    caption = f"relative error in {name} (worst here {worst:.1e})"
    _paint(
        axes, mesh, np.clip(errors, 1e-5 * top, top), caption, norm=LogNorm(1e-5 * top, top), cmap="cividis"
    )
    _annotate(axes, subject, mesh, found, errors)


def _solved(subject: Subject, shape: tuple[int, int], props: list[str]) -> tuple[Mesh, Columns]:
    box = completed(subject.table, subject.x, subject.box)
    order = sorted(box, key=lambda name: _ACROSS.index(name) if name in _ACROSS else len(_ACROSS))
    mesh = Mesh.over(subject.table, subject.x, {name: box[name] for name in order}, shape, subject.log)
    found = mesh.solve([*props, "phase", "valid"])
    mesh.require_any(found)
    return mesh, found


def _coordinates(mesh: Mesh) -> list[Array]:
    return [shown(name, axis) for name, axis in mesh.axes.items()]


def _paint(axes: Axes, mesh: Mesh, values: Array, caption: str, **style: Any) -> None:
    colours = axes.pcolormesh(*_coordinates(mesh), values.T, rasterized=True, **style)
    axes.figure.colorbar(colours, ax=axes, label=caption, extend="both")


def _annotate(axes: Axes, subject: Subject, mesh: Mesh, found: Columns, values: Array) -> None:
    """The dome, the critical point, the region where the model is not valid, and the legend."""
    across, up = mesh.axes
    coordinates, handles = _coordinates(mesh), list[Any]()
    if np.isnan(values[split := found["phase"] == Phase.TWO_PHASE]).any():
        axes.contourf(*coordinates, split.T, [0.1, 2.0], colors=_GREY, zorder=0)
        handles.append(Patch(color=_GREY, label="two phases"))
    if (invalid := ~found["valid"] & (found["status"] <= Status.EXACT)).any():
        hatching = axes.contourf(*coordinates, invalid.T, [0.5, 2.0], colors="none", hatches=["///"])
        hatching.set(edgecolor=_HATCH, linewidth=0.6)
        handles.append(Patch(fill=False, hatch="///", edgecolor="0.55", label="model not valid"))
    if "quality" not in mesh.axes:
        line = dome(subject, [across, up])
        critical = subject.table.critical_point(subject.x)
        point = subject.table.state(T=critical.T, rho=critical.rho, x=subject.x, on_error="nan")
        handles += axes.plot(line[across], line[up], color="black", linewidth=1.0, label="saturation")
        place = shown(across, point[across]), shown(up, point[up])
        handles += axes.plot(*place, "o", color="crimson", markersize=4, label="critical point")
    axes.set(xlabel=label(across), ylabel=label(up), xscale="log" if subject.log else "linear")
    axes.set(xlim=coordinates[0][[0, -1]], ylim=coordinates[1][[0, -1]])
    if handles:
        axes.figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
