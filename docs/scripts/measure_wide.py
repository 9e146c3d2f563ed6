"""Print the gaps of the wide models to their reference equations, and draw docs/img/wide-isobars.png."""

import numpy as np
from CoolProp.CoolProp import PropsSI
from figures import save
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from reference import reference_state, reference_values

import lookup

FLUIDS = ("co2", "water", "ethane")
PRESSURES = (1.02, 1.08, 1.16, 1.24, 1.32, 1.4, 1.55, 1.8, 2.4)  # over the critical pressure
SAMPLES = 100_000


def one_phase_states(model: lookup.Model) -> lookup.State:
    """Over the spline's support, again over the fades, and along both sides of the dome."""
    Tc, rho_c = model.critical_point().T, model.critical_point().rho
    uniform = np.random.default_rng(0).uniform
    dome = model.saturation(T=Tc * (1.0 - np.geomspace(2e-4, 0.12, 4000)))
    t = np.append(uniform(-0.12, 0.4, SAMPLES), 0.004 * np.sinh(uniform(-2.0, 3.6, SAMPLES)))
    delta = np.append(uniform(-0.9, 1.3, SAMPLES), uniform(-0.5, 0.5, SAMPLES))
    T = np.concatenate([Tc * (1.0 + t), dome.T, dome.T])
    rho = np.concatenate([rho_c * (1.0 + delta), dome.liquid.rho * (1 + 1e-9), dome.vapor.rho * (1 - 1e-9)])
    single = np.isnan(model.state(T=T, rho=rho).quality)
    return model.state(T=T[single], rho=rho[single])


def saturation_gap(fluid: str, model: lookup.Model) -> float:
    Tc, reference = model.critical_point().T, reference_state(fluid)
    dome = model.saturation(T=Tc - np.geomspace(1.0, 0.12 * Tc, 1000))
    return max(
        np.abs(side.rho / PropsSI("D", "T", dome.T, "Q", quality, reference.name()) - 1.0).max()
        for quality, side in enumerate((dome.liquid, dome.vapor))
    )


def report(fluid: str, model: lookup.Model) -> None:
    states, critical = one_phase_states(model), model.critical_point()
    t, delta = states.T / critical.T - 1.0, states.rho / critical.rho - 1.0
    outside = (t < -5e-4) | (t > 0.03) | (np.abs(delta) > 0.15)
    sliver = outside & (np.abs(t) < 0.0015) & (delta > -0.15) & (delta < 0.2)
    print(f"{model.name}: saturated densities {saturation_gap(fluid, model):.2%}")
    for name in ("p", "cv", "cp", "w"):
        gap = np.abs(states[name] / reference_values(fluid, name, states.T, states.rho) - 1.0)
        print(f"  {name:2} join {gap[outside & ~sliver].max():.3%}, sliver {gap[sliver].max():.3%}")


def draw(fluid: str, model: lookup.Model, axes: Axes) -> None:
    critical = model.critical_point()
    T = critical.T * (1.0 + 0.02 * np.sinh(np.linspace(-1.6, 2.9, 1500)))
    for ratio, colour in zip(PRESSURES, colormaps["viridis"](np.linspace(0, 0.9, 9)), strict=True):
        isobar = model.state(p=ratio * critical.p, T=T)
        axes.semilogy(T, isobar.cp / 1e3, color=colour, lw=1.4, label=f"{ratio:g}")
        axes.semilogy(T, reference_values(fluid, "cp", T, isobar.rho) / 1e3, "k:", lw=0.8)
    axes.set(title=model.name, xlabel="T (K)", ylabel="cp (kJ/(kg K))", xlim=(T[0], T[-1]))
    axes.set_ylim(top=12e-3 * isobar.cp.max())
    axes.legend(title="p/pc", ncols=3, fontsize="small")


if __name__ == "__main__":
    figure = Figure((9.0, 11.0), layout="constrained")
    for fluid, axes in zip(FLUIDS, figure.subplots(3), strict=True):
        model = lookup.model(f"{fluid}-wide")
        report(fluid, model)
        draw(fluid, model, axes)
    save(figure, "wide-isobars.png", 100)
