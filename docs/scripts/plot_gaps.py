"""Draw docs/img/gaps-*.png, and print the published models' gaps to the reference equations."""

import numpy as np
from figures import save
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from reference import reference_values

import lookup

LABELS = {"p": "$p$", "cv": "$c_v$", "cp": "$c_p$", "w": "$w$", "conductivity": "conductivity"}
SHEETS = {
    "gaps-six-term.png": ("co2", "water", "ethane"),
    "gaps-others.png": ("ethane-1990", "co2-two-term", "co2-linear"),
}
LEVELS = [-15, -5, -2, -1, -0.3, -0.1, 0.1, 0.3, 1, 2, 5, 15]
POINTS = 240


def gaps(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """T, rho, `valid`, and each property's gap in per cent (NaN in two phases) on an even grid."""
    model = lookup.model(name)
    T, rho = np.meshgrid(np.linspace(*model.T_range, POINTS), np.linspace(*model.rho_range, POINTS))
    state = model.state(T=T, rho=rho, props=(*LABELS, "valid", "phase"))
    single = state.phase != lookup.Phase.TWO_PHASE
    found = {what: np.full(T.shape, np.nan) for what in LABELS}
    for what, gap in found.items():
        gap[single] = 100.0 * (
            state[what][single] / reference_values(name, what, T[single], rho[single]) - 1.0
        )
    return T, rho, state.valid, found


def draw(file: str, names: tuple[str, ...]) -> None:
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    grid = figure.subplots(len(names), len(LABELS), sharex="row", sharey="row")
    colours, norm = colormaps["RdBu_r"].with_extremes(bad="#c8c8c8"), BoundaryNorm(LEVELS, 256, extend="both")
    for name, row in zip(names, grid, strict=True):
        T, rho, valid, found = gaps(name)
        point = lookup.model(name).critical_point()
        cells = (
            "{:.2g} / {:.2g}".format(*np.nanpercentile(np.abs(gap[valid]), [50, 95]))
            for gap in found.values()
        )
        print(f"| `{name}` | {' | '.join(cells)} |")
        for axes, (what, gap) in zip(row, found.items(), strict=True):
            mesh = axes.pcolormesh(rho, T, gap, cmap=colours, norm=norm)
            axes.contourf(rho, T, valid, levels=[-0.5, 0.5], colors="none", hatches=["///"])
            axes.contour(rho, T, valid, levels=[0.5], colors="black", linewidths=0.8)
            axes.plot(point.rho, point.T, "o", color="white", markeredgecolor="black", markersize=4)
            axes.set_title(f"{name}: {LABELS[what]}", fontsize=10)
        row[0].set_ylabel("$T$ (K)")
    for axes in grid[-1]:
        axes.set_xlabel(r"$\rho$ (kg/m$^3$)")
    label = "model / reference \N{MINUS SIGN} 1 (%).   Hatched: not valid.   Grey: two phases."
    figure.colorbar(mesh, ax=grid, ticks=LEVELS, format="%g", label=label, aspect=40, pad=0.01)
    save(figure, file, 100)


if __name__ == "__main__":
    for file, names in SHEETS.items():
        draw(file, names)
