"""Draw docs/img/compressibility.png, and print the table of docs/why.md."""

import numpy as np
from figures import save
from matplotlib.figure import Figure
from reference import reference_values

import lookup

FLUIDS = {"co2": "CO$_2$", "water": "water", "propane": "propane"}
OURS, THEIRS = "#0b63b6", "#d9590f"
ABOVE = np.geomspace(1e-4, 30.0, 200)  # T - Tc in K


def compressibilities(fluid: str, above: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ours and the reference equation's on the critical isochore, in 1/MPa."""
    model = lookup.model(f"{fluid}-wide")
    Tc, rho_c, _ = model.critical_point()
    ours = model.state(T=Tc + above, rho=rho_c).compressibility
    return 1e6 * ours, 1e6 * reference_values(fluid, "compressibility", Tc + above, rho_c)


def main() -> None:
    figure = Figure((10.0, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    ours, theirs = compressibilities("co2", ABOVE)
    left.loglog(ABOVE, ours, color=OURS, lw=2, label="co2-wide: slope $-1.24$")
    left.loglog(ABOVE, theirs, color=THEIRS, lw=2, ls="--", label="Span and Wagner: slope $-1$")
    left.set(title="CO$_2$ at its critical density", ylabel="isothermal compressibility (1/MPa)")
    for (fluid, label), dashes in zip(FLUIDS.items(), ("-", "--", ":"), strict=True):
        right.semilogx(
            ABOVE, np.divide(*compressibilities(fluid, ABOVE)), dashes, color=OURS, lw=2, label=label
        )
        print(fluid, np.divide(*compressibilities(fluid, np.array([10.0, 1.0, 0.1, 0.01, 0.001]))).round(2))
    right.axhline(1.0, color=THEIRS, lw=1)
    right.set(
        title="Wide model over reference equation", ylabel="ratio of compressibilities", ylim=(0.0, None)
    )
    for axes in (left, right):
        axes.set(xlabel="$T - T_c$ (K)", xlim=(ABOVE[0], ABOVE[-1]))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    save(figure, "compressibility.png", 110)


if __name__ == "__main__":
    main()
