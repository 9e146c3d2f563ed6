"""The T-s and p-h diagrams: the saturation curve among labelled isolines."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from tablegen.dense.mesh import Array, Box, Columns, Mesh, described, extent
from tablegen.plots.figure import Subject, dome, label, mark_critical_point, quantity, shown, spans_decades
from tablegen.plots.labels import label_lines

_POINTS = 700
_PROPS = ("T", "rho", "p", "h", "s")
_QUALITIES = (0.2, 0.4, 0.6, 0.8)
_USUAL_T, _USUAL_P = (0.0, 1.35), (2e-4, 4.0)  # the widest default view, in multiples of the critical values
_MOST_LINES = 15
_HIGHEST_P = 15.0  # times the critical pressure: states beyond have no say in the default levels
_IN_A_DECADE = ((1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


class Family(NamedTuple):
    """Lines on which `held` is constant. Each is traced by steps in every one of `stepped`, since each
    passes over some part, and its points are put in the order of `order`."""

    held: str
    title: str
    colour: str
    stepped: tuple[str, ...]
    order: str
    label_at: float

    def caption(self, level: float) -> str:
        return f"{level:g}" if self.held == "quality" else quantity(self.held, level)


_ISOBARS = Family("p", "pressure", "C0", ("T", "s"), "s", 0.95)
_ISOTHERMS = Family("T", "temperature", "C3", ("rho", "p"), "rho", 0.05)
_ISENTHALPS = Family("h", "enthalpy", "C2", ("p",), "p", 0.15)
_ISENTROPES = Family("s", "entropy", "C0", ("p",), "p", 0.95)
_QUALITY = Family("quality", "vapour quality", "0.45", ("T",), "T", 0.05)


def temperature_entropy(axes: Axes, subject: Subject) -> None:
    _diagram(axes, subject, "s", "T", [_ISOBARS, _ISENTHALPS])


def pressure_enthalpy(axes: Axes, subject: Subject) -> None:
    _diagram(axes, subject, "h", "p", [_ISOTHERMS, _ISENTROPES])


def _diagram(axes: Axes, subject: Subject, across: str, up: str, families: Sequence[Family]) -> None:
    """The levels that the user chose are those of the first family."""
    if set(subject.box) - {across, up} or subject.log:
        raise ValueError(f"this diagram takes ranges of {across} and {up} alone, and no --log")
    states = _survey(subject)
    view = {**_usual_view(subject, states, across, up), **subject.box}
    visible = _within(states, view)
    if not visible.any():
        covered = described(extent(subject.table, subject.x))
        raise ValueError(f"no state in these ranges has an answer. The table covers {covered}")
    steps = _steps(subject, states, visible, view)
    usual = visible & (states["p"] <= _HIGHEST_P * subject.table.critical_point(subject.x).p)
    _frame(axes, subject, view, across, up)
    line = dome(subject, [across, up])
    handles = axes.plot(line[across], line[up], color="black", linewidth=1.4, label="saturation", zorder=2.5)
    handles += mark_critical_point(axes, subject, across, up)
    labelled = []
    for family in [*families, _QUALITY]:
        chosen = subject.levels if family is families[0] else []
        levels = chosen or _usual_levels(family.held, states, usual if usual.any() else visible)
        traced = {level: _trace(subject, family, level, steps) for level in levels}
        traced = {level: found for level, found in traced.items() if _within(found, view).any()}
        if unseen := [level for level in chosen if level not in traced]:
            raise ValueError(f"no state at {family.caption(unseen[0])} lies within {described(view)}")
        style: dict[str, Any] = {
            "color": family.colour,
            "lw": 0.7,
            "ls": "-" if family is families[0] else "--",
        }
        for level, found in traced.items():
            points = shown(across, found[across]), shown(up, found[up])
            labelled.append((axes.plot(*points, label=family.caption(level), **style)[0], family.label_at))
        handles += [Line2D([], [], label=family.title, **style)] if traced else []
    axes.figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    label_lines(axes, labelled, handles[0])


def _frame(axes: Axes, subject: Subject, view: Box, across: str, up: str) -> None:
    axes.figure.set_size_inches(9.0, 6.4)  # type: ignore[union-attr]
    axes.set(xlabel=label(subject, across), ylabel=label(subject, up))
    if up == "p" and spans_decades(np.array(view["p"])):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1.0, 2.0, 5.0), numticks=30))
        axes.yaxis.set(major_formatter=FuncFormatter(lambda p, _: f"{p:g}"), minor_formatter=NullFormatter())
    axes.set(xlim=shown(across, np.array(view[across])), ylim=shown(up, np.array(view[up])))


def _spread(low: float, high: float, count: int) -> Array:
    """Values that are close both in difference and in ratio."""
    return np.union1d(np.linspace(low, high, count), np.geomspace(low, high, count))


def _survey(subject: Subject) -> Columns:
    """States from all over the table, from which to choose the view and the levels."""
    axes = {name: _spread(*ends, 150) for name, ends in extent(subject.table, subject.x).items()}
    return Mesh(subject.table, subject.x, axes).solve(_PROPS)


def _within(states: Columns, box: Box) -> np.ndarray:
    return np.logical_and.reduce([(low <= states[n]) & (states[n] <= high) for n, (low, high) in box.items()])


def _usual_view(subject: Subject, states: Columns, across: str, up: str) -> Box:
    """The dome and its surroundings; all of a table that lies elsewhere."""
    critical = subject.table.critical_point(subject.x)
    window = {"T": np.multiply(_USUAL_T, critical.T), "p": np.multiply(_USUAL_P, critical.p)}
    saturated = subject.table.state(T=states["T"].min(), rho=critical.rho, x=subject.x, on_error="nan")
    if saturated.T < critical.T:  # a table with a short saturation curve gets a view in proportion
        reach = critical.p / saturated.p
        window["T"][1] = min(window["T"][1], critical.T + 1.5 * (critical.T - saturated.T))
        window["p"] = np.clip([0.5 * saturated.p, critical.p * reach**1.5], *window["p"])
    for wanted in ({**window, **subject.box}, subject.box, {}):
        near = _within(states, {"p": (-np.inf, np.inf), **wanted})  # type: ignore[dict-item]
        if near.sum() > 100:
            break
    return {name: (states[name][near].min(), states[name][near].max()) for name in (across, up)}


def _steps(subject: Subject, states: Columns, visible: np.ndarray, view: Box) -> Columns:
    """The values by which lines are traced: over the whole table, and more closely over what is in view."""
    steps = {}
    for name in ("T", "rho", "p", "s"):
        spread = np.linspace if name == "s" else _spread
        values = states[name] if name == "s" else np.where(states[name] > 0.0, states[name], np.nan)
        low, high = np.nanmin(values), np.nanmax(values)
        in_view = view.get(name, (np.nanmin(values[visible]), np.nanmax(values[visible])))
        first, last = np.clip(in_view, low, high)
        steps[name] = np.union1d(spread(low, high, _POINTS), spread(first, last, _POINTS))
    return steps


def _usual_levels(name: str, states: Columns, visible: np.ndarray) -> Iterable[float]:
    """A dozen or so round values among those in view."""
    if name == "quality":
        return _QUALITIES
    low, high = states[name][visible].min(), states[name][visible].max()
    levels = MaxNLocator(_MOST_LINES, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    if name == "p" and high > 3.0 * low > 0.0:
        for multiples in _IN_A_DECADE:
            levels = LogLocator(subs=multiples, numticks=100).tick_values(low, high)
            if ((low < levels) & (levels < high)).sum() <= _MOST_LINES:
                break
    return [level for level in levels if low < level < high]


def _trace(subject: Subject, family: Family, level: float, steps: Columns) -> Columns:
    table, parts = subject.table, []
    inputs = {name: steps[name] for name in family.stepped}
    if family is _QUALITY:  # they close on the critical point as a cube root
        Tc = table.critical_point(subject.x).T
        inputs["T"] = Tc - (Tc - steps["T"][0]) * np.linspace(1.0, 0.0, _POINTS) ** 3
    elif family.held in ("p", "T"):  # the corners, where the line meets saturation
        inputs["quality"] = np.array([0.0, 1.0])
    for name, values in inputs.items():
        pair = {family.held: level, name: values}
        parts.append(table.state(**pair, x=subject.x, props=_PROPS, on_error="nan"))  # type: ignore[arg-type]
    found = {name: np.concatenate([part[name] for part in parts]) for name in _PROPS}
    order = np.argsort(found[family.order])
    return {name: values[order[np.isfinite(found["T"][order])]] for name, values in found.items()}
