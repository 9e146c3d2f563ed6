"""Colour maps over an input pair: of a property, its interpolation error, or its gap to a reference."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.patches import Patch

import lookup
from lookup import Phase, Status
from lookup.models import catalogue
from tablegen.dense.mesh import Array, Box, Columns, Mesh, completed, critical_region
from tablegen.fitting.accuracy import FIRST_ORDER, SECOND_ORDER, errors_between
from tablegen.plots.figure import Subject, dome, label, mark_critical_point, shown, spans_decades

_GREY, _HATCH = "0.88", "0.7"
_ARBITRARY_ZERO = ("u", "h", "s", "a", "g")
_GAP_T = (0.95, 1.12)  # times Tc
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
    _paint(axes, mesh, values, label(subject, subject.prop), norm=norm, cmap="viridis")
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


def gap_map(axes: Axes, subject: Subject) -> None:
    """The table against the fluid's reference equation, both at the inputs on the picture's axes."""
    table, name = subject.table, subject.prop
    if name in _ARBITRARY_ZERO:
        raise ValueError(f"the zero of {name} is arbitrary, so it has no relative gap; choose another --prop")
    reference = _reference(table)
    box = {**_near_critical(table), **subject.box} if set(subject.box) <= {"T", "rho"} else subject.box
    mesh, found = _solved(subject._replace(box=box), (300, 250), [name])
    theirs = mesh._replace(fluid=reference).solve([name, "phase"])
    with np.errstate(invalid="ignore", divide="ignore"):
        gap = 100.0 * (found[name] / theirs[name] - 1.0)
    gap[np.isinf(gap) | (found["phase"] == Phase.TWO_PHASE) | (theirs["phase"] == Phase.TWO_PHASE)] = np.nan
    if np.isnan(gap).all():
        raise ValueError(f"the table and {reference.name} share no one-phase state with a {name} here")
    most, largest = np.nanquantile(np.abs(gap), [0.999, 1.0])
    top = 10.0 ** np.ceil(np.log10(max(most, 1e-2)))
    caption = f"gap in {name} (%; largest here {largest:.3g})"
    _paint(axes, mesh, gap, caption, norm=SymLogNorm(1e-2 * top, vmin=-top, vmax=top), cmap="RdBu_r")
    axes.set_title(f"against {reference.name}", loc="right", parse_math=False)
    _annotate(axes, subject, mesh, found, gap)


def _near_critical(table: lookup.Table) -> Box:
    """Where a wide model parts from its reference equation, if the table reaches there."""
    region, Tc = critical_region(table, None), table.critical_point().T
    low, high = np.clip(np.multiply(_GAP_T, Tc), *region["T"])
    return {**region, "T": (low, high)} if low < high else region


def _reference(table: lookup.Table) -> lookup.Model:
    if (fluid := catalogue.coolprop_name(table.name)) is None:
        raise ValueError(f"{table.name} is not a built-in pure fluid, so it has no reference equation")
    return lookup.model(f"{fluid}-reference")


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
        handles += axes.plot(line[across], line[up], color="black", linewidth=1.0, label="saturation")
        handles += mark_critical_point(axes, subject, across, up)
    axes.set(
        xlabel=label(subject, across), ylabel=label(subject, up), xscale="log" if subject.log else "linear"
    )
    axes.set(xlim=coordinates[0][[0, -1]], ylim=coordinates[1][[0, -1]])
    if handles:
        axes.figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
