"""Draw docs/img/exponents.png, and print the effective exponents closest to the critical point.

Each equation is measured from its own critical point.
"""

from collections.abc import Callable
from typing import NamedTuple

import CoolProp
import numpy as np
from figures import save
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from reference import reference_state, reference_values

import lookup

FLUIDS = {"co2": ("CO$_2$", "-"), "water": ("water", (0, (5, 1.5))), "ethane": ("ethane", (0, (1.2, 1.2)))}
OURS, THEIRS, GUIDE = "#0b63b6", "#d9590f", "#555555"
TAU, DELTA = np.geomspace(1e-7, 0.1, 181), np.geomspace(3e-3, 0.5, 121)


class Equation(NamedTuple):
    Tc: float
    rho_c: float
    value: Callable[[str, np.ndarray | float, np.ndarray | float], np.ndarray]
    width: Callable[[np.ndarray], np.ndarray]  # of the dome


class Panel(NamedTuple):
    title: str
    law: str
    ising: str
    mean_field: str
    limits: tuple[float, float]


PANELS = {
    "gamma": Panel("Compressibility", r"$\kappa_T \sim t^{-\gamma}$ at $\rho_c$", "1.239", "1", (0.96, 1.3)),
    "beta": Panel("Coexistence curve", r"$\rho_l - \rho_v \sim t^\beta$", "0.326", "0.5", (0.28, 0.52)),
    "alpha": Panel("Heat capacity", r"$c_v \sim t^{-\alpha}$ at $\rho_c$", "0.110", "0", (-0.025, 0.24)),
    "delta": Panel("Critical isotherm", r"$|p - p_c| \sim |\rho - \rho_c|^\delta$", "4.80", "3", (2.8, 5.1)),
}


def crossover(name: str) -> Equation:
    model = lookup.model(name)

    def width(T: np.ndarray) -> np.ndarray:
        saturated = model.saturation(T=T, on_error="nan")
        return saturated.liquid.rho - saturated.vapor.rho

    point = model.critical_point()
    return Equation(
        point.T, point.rho, lambda what, T, rho: model.state(T=T, rho=rho, props=what)[what], width
    )


def reference(name: str) -> Equation:
    state = reference_state(name)

    def width(T: float) -> float:
        state.update(CoolProp.QT_INPUTS, 0.0, T)
        liquid = state.saturated_liquid_keyed_output(CoolProp.iDmass)
        return liquid - state.saturated_vapor_keyed_output(CoolProp.iDmass)

    return Equation(
        state.T_critical(),
        state.rhomass_critical(),
        lambda what, T, rho: reference_values(name, what, T, rho),
        np.vectorize(width),
    )


def slope(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.gradient(np.log(y), np.log(x), edge_order=2)


def exponents(equation: Equation) -> dict[str, np.ndarray]:
    """Local slopes on log-log axes. Delta is from dp/drho, averaged over both sides of rho_c."""
    Tc, rho_c, value, width = equation
    hot = Tc * (1.0 + TAU)
    stiffness = sum(
        1.0 / (rho * value("compressibility", Tc, rho)) for rho in rho_c * (1.0 + np.outer([1, -1], DELTA))
    )
    return {
        "gamma": -slope(TAU, value("compressibility", hot, rho_c)),
        "beta": slope(TAU, width(Tc * (1.0 - TAU))),
        "alpha": -slope(TAU, value("cv", hot, rho_c)),
        "delta": 1.0 + slope(DELTA, stiffness),
    }


def decorate(axes: Axes, name: str, panel: Panel) -> None:
    x, label = (DELTA, r"$|\rho/\rho_c - 1|$") if name == "delta" else (TAU, r"$t = |T/T_c - 1|$")
    axes.set(xscale="log", xlim=(x[0], x[-1]), ylim=panel.limits, xlabel=label)
    axes.set_ylabel(rf"effective $\{name}$")
    axes.set_title(f"{panel.title}:  {panel.law}", loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    for theory, level in (("3D Ising", panel.ising), ("mean field", panel.mean_field)):
        axes.axhline(float(level), color="#e2e2e2", linewidth=6, zorder=0)
        place = {"transform": axes.get_yaxis_transform(), "va": "center"}
        axes.text(1.015, float(level), f"{theory}\n{level}", fontsize=9, color=GUIDE, **place)


def main() -> None:
    figure = Figure(figsize=(11, 7.6), layout="constrained")
    figure.get_layout_engine().set(h_pad=0.1, w_pad=0.1)
    panels = dict(zip(PANELS, figure.subplots(2, 2).flat, strict=True))
    for name, axes in panels.items():
        decorate(axes, name, PANELS[name])
    for make, colour in ((reference, THEIRS), (crossover, OURS)):
        for fluid, (_, dashes) in FLUIDS.items():
            found = exponents(make(fluid))
            print(make.__name__, fluid, {name: round(float(values[0]), 3) for name, values in found.items()})
            for name, values in found.items():
                panels[name].plot(
                    DELTA if name == "delta" else TAU, values, color=colour, linestyle=dashes, lw=1.7
                )
    panels["gamma"].text(1.5e-7, 1.255, "crossover models", color=OURS, fontsize=11, weight="bold")
    panels["gamma"].text(1.5e-7, 1.02, "reference equations", color=THEIRS, fontsize=11, weight="bold")
    keys = [
        Line2D([], [], color=OURS, lw=5, label="crossover models (this package)"),
        Line2D([], [], color=THEIRS, lw=5, label="reference equations (CoolProp)"),
        *(Line2D([], [], color=GUIDE, linestyle=dashes, label=label) for label, dashes in FLUIDS.values()),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False)
    figure.suptitle(
        "Toward the critical point (left), the crossover models tend to the Ising exponents", fontsize=14
    )
    save(figure, "exponents.png", 120)


if __name__ == "__main__":
    main()
