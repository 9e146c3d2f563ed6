"""Print the tables of docs/wide.md, and draw docs/img/wide-isobars.png."""

import numpy as np
from figures import save
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from reference import reference_values

import lookup
from lookup.models import catalogue, library
from lookup.models.agreement import Agreement
from tablegen.join.surface import Linear, Surface, first_crossing

BEST_KNOWN = ("co2", "water", "ethane", "propane", "argon", "ethylene", "sulfurhexafluoride")
DRAWN = ("co2", "water", "toluene")
PRESSURES = (1.02, 1.08, 1.16, 1.24, 1.32, 1.4, 1.55, 1.8, 2.4)  # over the critical pressure


def print_table(first: str, second: str, saturation: bool) -> None:
    """Two of the gaps that the library records, beyond each distance, in per cent."""
    pairs = {}
    for name, entry in library.entries().items():
        found = entry["agreement"]
        pairs[name] = [(gap[first], gap[second]) for gap in found["gaps"]]
        pairs[name] += [(found["vapor_pressure"], found["saturated_density"])] if saturation else []
    every = np.array(list(pairs.values()))
    rows = {name: pairs[name] for name in BEST_KNOWN}
    rows |= {"median of all": np.median(every, axis=0), "worst of all": every.max(axis=0)}
    for label, row in rows.items():
        print(f"| {label} |", *(f"{100 * a:.2g} / {100 * b:.2g} |" for a, b in np.asarray(row).round(6)))
    print("the worst are", np.array(list(pairs))[every.argmax(axis=0)].tolist(), end="\n\n")


def is_stable(found: Linear) -> np.ndarray:
    return (found.cv > 0.0) & (found.dp_drho > 0.0)


def print_metastable(name: str) -> None:
    """From saturation to 90 % of the way to the spinodal, in density, between 0.89 Tc and 0.97 Tc."""
    fluid = catalogue.load(f"{name}-wide")
    joined, reference = Surface.of(fluid), Surface.of_reference(fluid)
    T = np.tile(fluid.critical.T * np.linspace(0.89, 0.97, 80), 2)[:, None]
    start, centre = reference.dome(T[:80, 0]).ravel(), np.full(160, fluid.critical.rho)
    spinodal = first_crossing(lambda rho: is_stable(reference.linear(T, rho)), start, centre, 1000)
    rho = np.linspace(start, start + 0.9 * (spinodal - start), 30, axis=1)
    p = (joined.jet(T, rho).p - reference.jet(T, rho).p) / fluid.critical.p
    responses = joined.responses(T, rho) / reference.responses(T, rho) - 1.0
    print(f"{name}, metastable: p {np.abs(p).max():.3%} of pc; cv, cp and w {np.abs(responses).max():.2%}")


def draw(fluid: str, axes: Axes) -> None:
    model = lookup.model(f"{fluid}-wide")
    critical = model.critical_point()
    T = critical.T * (1.0 + 0.02 * np.sinh(np.linspace(-1.6, 2.9, 1500)))
    for ratio, colour in zip(PRESSURES, colormaps["viridis"](np.linspace(0, 0.9, 9)), strict=True):
        isobar = model.state(p=ratio * critical.p, T=T)
        axes.semilogy(T, isobar.cp / 1e3, color=colour, lw=1.4, label=f"{ratio:g}")
        axes.semilogy(T, reference_values(fluid, "cp", T, isobar.rho) / 1e3, "k:", lw=0.8)
    axes.set(title=model.name, xlabel="T (K)", ylabel="cp (kJ/(kg K))", xlim=(T[0], T[-1]))
    axes.legend(title="p/pc", ncols=3, fontsize="small")


if __name__ == "__main__":
    print_table("p", "responses", saturation=True)
    print_table("rho_at_p", "responses_at_p", saturation=False)
    cores = {name: Agreement.model_validate(entry["agreement"]) for name, entry in library.entries().items()}
    print("expected amplitudes:", [name for name, core in cores.items() if not core.follows_reference])
    for name in BEST_KNOWN:
        print_metastable(name)
    figure = Figure((9.0, 10.0), layout="constrained")
    for name, axes in zip(DRAWN, figure.subplots(len(DRAWN)), strict=True):
        draw(name, axes)
    save(figure, "wide-isobars.png", 100)
