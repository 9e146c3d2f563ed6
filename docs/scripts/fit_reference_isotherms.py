"""Fit dp/drho at 1.5 Tc to the reference equations, and rewrite [reference] in the transport data files."""

import tomllib

import CoolProp
import numpy as np
from numpy.polynomial import Chebyshev

from lookup.models.transport import DATA

# CoolProp's name, and a density above that of any liquid in the tables.
FLUIDS = {"co2": ("CO2", 1600.0), "water": ("Water", 1400.0), "ethane": ("Ethane", 800.0)}
DEGREE = 31


def slopes(fluid: str, T: float, densities: np.ndarray) -> np.ndarray:
    state = CoolProp.AbstractState("HEOS", fluid)
    state.specify_phase(CoolProp.iphase_gas)
    found = []
    for rho in np.maximum(densities, 1e-20):
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        found.append(state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT))
    return np.array(found)


def fit(fluid: str, T: float, rho_max: float) -> Chebyshev:
    """Interpolate at nodes that include rho = 0, so that the correlation length vanishes in a dilute gas."""
    nodes = 0.5 * rho_max * (1.0 - np.cos(np.linspace(0.0, np.pi, DEGREE + 1)))
    return Chebyshev.fit(nodes, slopes(fluid, T, nodes), DEGREE, domain=(0.0, rho_max))


def main() -> None:
    for name, (fluid, rho_max) in FLUIDS.items():
        path = DATA / f"{name}.toml"
        head = path.read_text().partition("[reference]\n")[0]
        parameters = tomllib.loads(head)["enhancement"]
        T = parameters["T_ratio"] * parameters["T_c"]
        series, rho = fit(fluid, T, rho_max), np.linspace(0.0, rho_max, 2001)
        print(f"{name}: largest relative error {np.abs(series(rho) / slopes(fluid, T, rho) - 1.0).max():.1e}")
        rows = "".join(f"    {', '.join(map(repr, row))},\n" for row in series.coef.reshape(-1, 4).tolist())
        path.write_text(f"{head}[reference]\nrho_max = {rho_max}\ndp_drho = [\n{rows}]\n")


if __name__ == "__main__":
    main()
