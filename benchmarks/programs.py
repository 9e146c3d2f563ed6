"""Programs written once against CoolProp's calls, timed on CoolProp's HEOS and on our table of CO2.

    python -m benchmarks.programs [FOLDER]

If FOLDER (by default outputs/) lacks co2-wide.h5, that is built there first.
"""

import math
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from CoolProp import CoolProp
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper

import tablegen
from benchmarks.timing import least_seconds
from examples import brayton
from lookup import coolprop
from lookup.tespy import Engine

REPEATS = 7


def update_and_read(CP: Any, states: list[tuple[float, float]]) -> float:
    """A (p, h) update and four reads for each state. Returns the sum of what was read."""
    state, total = CP.AbstractState("HEOS", "CO2"), 0.0
    for p, h in states:
        state.update(CP.HmassP_INPUTS, h, p)
        total += state.T() + state.rhomass() + state.smass() + state.cpmass()
    return total


def one_phase_states(count: int = 2000) -> list[tuple[float, float]]:
    """(p, h) of states that are uniform over 230 to 600 K and 1 to 30 MPa."""
    random = np.random.default_rng(0)
    p, T = random.uniform(1e6, 30e6, count), random.uniform(230.0, 600.0, count)
    return list(zip(p.tolist(), coolprop.PropsSI("H", "P", p, "T", T, "CO2").tolist(), strict=True))


def blow_down(CP: Any) -> float:
    """Vent the vapour of a half-full vessel of boiling CO2, until it is at 1 MPa. Returns the time in s.

    The vessel is rigid and insulated, and carries its mass and energy. The vapour expands along its
    isentrope to the throat of a choked nozzle, and partly condenses on the way.
    """
    volume, area, step, throat_ratio = 0.05, 2e-6, 0.25, 0.58
    vessel, throat = CP.AbstractState("HEOS", "CO2"), CP.AbstractState("HEOS", "CO2")
    vessel.update(CP.QT_INPUTS, 0.15, 290.0)
    mass, time = vessel.rhomass() * volume, 0.0
    energy = mass * vessel.umass()
    while (p := vessel.p()) > 1e6:
        h, s = vessel.saturated_vapor_keyed_output(CP.iHmass), vessel.saturated_vapor_keyed_output(CP.iSmass)
        throat.update(CP.PSmass_INPUTS, throat_ratio * p, s)
        lost = step * area * throat.rhomass() * math.sqrt(2.0 * (h - throat.hmass()))
        mass, energy, time = mass - lost, energy - lost * h, time + step
        vessel.update(CP.DmassUmass_INPUTS, mass / volume, energy / mass)
    return time


def speed_up(ours: Callable[[], float], theirs: Callable[[], float]) -> float:
    """How many times as fast ours is. Both must come to the same result."""
    found, expected = ours(), theirs()
    if not math.isclose(found, expected, rel_tol=1e-3):
        raise RuntimeError(f"the program gives {found} on our table, but {expected} on CoolProp")
    our_seconds, their_seconds = least_seconds([ours, theirs], REPEATS)
    return their_seconds / our_seconds


def update_speed_up() -> float:
    states = one_phase_states()
    return speed_up(partial(update_and_read, coolprop, states), partial(update_and_read, CoolProp, states))


def blow_down_speed_up() -> float:
    return speed_up(partial(blow_down, coolprop), partial(blow_down, CoolProp))


def cycle_speed_up() -> float:
    return speed_up(
        lambda: brayton.solve(Engine).efficiency, lambda: brayton.solve(CoolPropWrapper).efficiency
    )


def main(folder: str | Path = "outputs") -> None:
    path = Path(folder) / "co2-wide.h5"
    coolprop.use(path if path.exists() else tablegen.build("co2-wide", path))
    rows = (
        ("(p, h) update and four reads", update_speed_up, 15),
        ("two-phase blow-down", blow_down_speed_up, 10),
        ("TESPy's Brayton cycle", cycle_speed_up, 1),
    )
    for title, measure, target in rows:
        print(f"{title:40}{measure():6.2f} times as fast as on CoolProp's HEOS (target {target})", flush=True)
    coolprop.use_models()


if __name__ == "__main__":
    main(*sys.argv[1:2])
