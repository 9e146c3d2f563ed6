"""Blow a rigid, insulated vessel of CO2 down through the critical point and into the dome.

    python examples/blowdown.py outputs/co2.h5

The vessel carries its mass and internal energy, as a flow solver's cell does, and looks its state up from
(rho, u) inside a compiled time loop. It starts on the critical isentrope, so it passes through the critical
point itself.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

import lookup
from lookup import jit

VOLUME = 0.05  # m3
NOZZLE = 1e-6  # m2: the area times a discharge coefficient
AMBIENT = 1e5  # Pa
STEP = 0.05  # s


class History(NamedTuple):
    """Mass (kg) and energy (J) in the vessel, and what has left it, at each step."""

    mass: NDArray[np.float64]
    energy: NDArray[np.float64]
    mass_out: NDArray[np.float64]
    energy_out: NDArray[np.float64]


@njit
def rates(handle: Any, held: NDArray[np.float64]) -> NDArray[np.float64]:
    """How fast each entry of a History changes. The outflow carries the contents' enthalpy."""
    state = jit.state(handle, jit.RHO_U, held[0] / VOLUME, held[1] / held[0])
    flow = NOZZLE * np.sqrt(state.rho * (state.p - AMBIENT))
    return np.array([-flow, -flow * state.h, flow, flow * state.h])


@njit
def integrate(handle: Any, start: NDArray[np.float64], final_mass: float) -> list[NDArray[np.float64]]:
    """Classical Runge-Kutta steps. A failed lookup gives NaN, which ends the loop too."""
    steps = [start]
    while steps[-1][0] > final_mass:
        y = steps[-1]
        k1 = rates(handle, y)
        k2 = rates(handle, y + 0.5 * STEP * k1)
        k3 = rates(handle, y + 0.5 * STEP * k2)
        k4 = rates(handle, y + STEP * k3)
        steps.append(y + STEP / 6.0 * (k1 + 2.0 * k2 + 2.0 * k3 + k4))
    return steps


def blow_down(table: lookup.Table, p: float = 12e6, final_density: float = 330.0) -> History:
    critical = table.critical_point()
    start = table.state(p=p, s=table.state(T=critical.T, rho=critical.rho).s)
    held = np.array([start.rho * VOLUME, start.rho * VOLUME * start.u, 0.0, 0.0])
    return History(*np.array(integrate(table.handle, held, final_density * VOLUME)).T)


def main(path: str) -> None:
    table = lookup.open(path)
    history = blow_down(table)
    states = table.state(rho=history.mass / VOLUME, u=history.energy / history.mass)
    print("  t (s)    T (K)  p (MPa)  rho (kg/m3)  quality  phase")
    for i in np.linspace(0, len(history.mass) - 1, 12).astype(int):
        print(
            f"{i * STEP:7.1f}{states.T[i]:9.3f}{states.p[i] / 1e6:9.4f}{states.rho[i]:13.2f}"
            f"{states.quality[i]:9.3f}  {lookup.Phase(states.phase[i]).name}"
        )
    print(f"entropy, which should be constant, drifts by {np.ptp(states.s):.1e} J/(kg K)")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "outputs/co2.h5")
