"""Families of lines: isobars, isotherms, and a mixture's p-x loops."""

import functools
from collections.abc import Callable, Iterable

import numpy as np
from matplotlib.axes import Axes

from lookup import Status
from tablegen.dense.mesh import Array, critical_region, described, extent
from tablegen.plots.figure import Subject, dome, label, quantity, shown, spans_decades

Line = tuple[Array, Array]
_POINTS = 1500


def isobars(axes: Axes, subject: Subject) -> None:
    """The property against T."""
    table, prop = subject.table, subject.prop
    T, rho = _abscissas(subject, "T"), np.linspace(*extent(table, subject.x)["rho"], _POINTS)

    def line(p: float) -> Line:
        # Steps in density resolve the peaks and the dome, which steps in T pass over.
        isobar = functools.partial(table.state, p=p, x=subject.x, props=["T", "s", prop], on_error="nan")
        parts = isobar(T=T), isobar(rho=rho)
        along, s, values = (np.concatenate([part[name] for part in parts]) for name in ("T", "s", prop))
        order = np.argsort(s)
        order = order[(T[0] <= along[order]) & (along[order] <= T[-1])]
        return along[order], values[order]

    pc = table.critical_point(subject.x).p
    _family(
        axes, subject, "p", "T", line, [float(f"{pc * ratio:.3g}") for ratio in (0.95, 1.02, 1.06, 1.15, 1.3)]
    )


def isotherms(axes: Axes, subject: Subject) -> None:
    """The property against density."""
    table, rho = subject.table, _abscissas(subject, "rho")

    def line(T: float) -> Line:
        state = table.state(T=T, rho=rho, x=subject.x, props=[subject.prop, "status"], on_error="nan")
        return rho[state.status <= Status.EXACT], state[subject.prop][state.status <= Status.EXACT]

    Tc = table.critical_point(subject.x).T
    _family(
        axes, subject, "T", "rho", line, [round(Tc * ratio) for ratio in (0.983, 0.993, 1.003, 1.02, 1.04)]
    )


def _abscissas(subject: Subject, name: str) -> Array:
    if set(subject.box) - {name}:
        raise ValueError(f"these lines take a range of {name} alone; choose the lines themselves with --at")
    usual = extent if subject.levels or subject.log else critical_region
    low, high = subject.box.get(name, usual(subject.table, subject.x)[name])
    if low <= 0.0:
        raise ValueError(f"the range of {name} must be positive")
    return np.geomspace(low, high, _POINTS) if subject.log else np.linspace(low, high, _POINTS)


def _family(
    axes: Axes,
    subject: Subject,
    held: str,
    across: str,
    line: Callable[[float], Line],
    usual: Iterable[float],
) -> None:
    prop, drawn = subject.prop, []
    for level in subject.levels or usual:
        along, values = line(level)
        if np.isfinite(values).any():
            axes.plot(along, shown(prop, values), label=quantity(held, level))
            drawn.append(values)
        elif subject.levels:
            raise _nothing_at(subject, f"at {held} = {quantity(held, level)}")
    if not drawn:
        raise _nothing_at(subject, "on the default lines; choose others with --at")
    axes.set(
        xscale="log" if subject.log else "linear",
        xlabel=label(subject, across),
        ylabel=label(subject, prop),
        xmargin=0.0,
    )
    axes.set_yscale("log" if spans_decades(np.concatenate(drawn)) else "linear")
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # the dome must not widen the view
    saturated = dome(subject, [across, prop])
    axes.plot(saturated[across], saturated[prop], "k--", linewidth=0.9, label="saturation")
    axes.figure.legend(loc="outside right upper", frameon=False)


def _nothing_at(subject: Subject, where: str) -> ValueError:
    covered = described(extent(subject.table, subject.x))
    return ValueError(f"there is no finite {subject.prop} to draw {where}. The table covers {covered}")


def pressure_composition(axes: Axes, subject: Subject) -> None:
    """The coexisting compositions against pressure, and the critical line."""
    table = subject.table
    if not table.is_mixture:
        raise ValueError(f"{table.name} is a pure fluid, so it has no p-x diagram")
    if subject.box or subject.x is not None or subject.log:
        raise ValueError("a p-x diagram takes no range, --x or --log; choose its temperatures with --at")
    x = np.linspace(0.0, 1.0, 401)
    critical = table.critical_point(x)
    usual = np.round(critical.T.min() + np.ptp(critical.T) * np.array([-0.2, 0.15, 0.4, 0.65]))
    for index, T in enumerate(subject.levels or usual):
        found = table.saturation(
            T=T, x=_crowded(x, critical.T - T), kind="bubble", props=["x"], on_error="nan"
        )
        if subject.levels and np.isnan(found.p).all():
            raise ValueError(
                f"no composition has two phases within the table's range at T = {quantity('T', T)}"
            )
        axes.plot(found.liquid.x, shown("p", found.p), color=f"C{index}", label=quantity("T", T))
        axes.plot(found.vapor.x, shown("p", found.p), color=f"C{index}", linestyle="--")
    axes.plot(x, shown("p", critical.p), "k:", label="critical line")
    axes.plot([], "-", color="0.4", label="liquid")
    axes.plot([], "--", color="0.4", label="vapour")
    axes.set(xlabel=label(subject, "x"), ylabel=label(subject, "p"), xlim=(0.0, 1.0))
    axes.figure.legend(loc="outside right upper", frameon=False)


def _crowded(x: Array, gap: Array) -> Array:
    """With more compositions where `gap` changes sign, so that a loop closes on the critical line."""
    extra = [np.linspace(x[i], x[i + 1], 60) for i in np.flatnonzero(np.diff(gap > 0.0))]
    return np.unique(np.concatenate([x, *extra]))
