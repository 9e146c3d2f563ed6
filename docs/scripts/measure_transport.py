"""Measure the built-in models' viscosity and conductivity against CoolProp's, at equal T and rho.

    python docs/scripts/measure_transport.py [FLUID ...]

It exits with 1 if a fluid misses a tolerance, or fails to answer somewhere in its range.
"""

import sys

import numpy as np

import lookup
from lookup.models import catalogue
from lookup.models.transport import fitted_lines
from tablegen.backgrounds.fluid import TOLERANCES, gap
from tablegen.backgrounds.samples import Source

ISOTHERMS, STATES = 300, 20_000


def measure(name: str) -> tuple[dict[str, float], int]:
    """The gaps that 99 % of the states keep within, and how many one-phase states in range have no answer."""
    model = lookup.model(catalogue.canonical(f"{name}-wide") or name)
    names = [key for key in TOLERANCES if key in model.properties]
    source, random = Source(name), np.random.default_rng(4)
    states = source.sample(np.exp(random.uniform(*np.log(source.T_range), ISOTHERMS)), random)
    found = model.state(T=states.T, rho=states.rho, props=(*names, "quality", "status"), on_error="nan")
    # Our saturated densities differ a little from CoolProp's near the critical point.
    saturated = model.state(T=states.T, quality=found.quality.round(), props=names, on_error="nan")
    in_range, gaps = found.status <= lookup.Status.EXACT, {}
    for key in names:
        values = np.where(np.isnan(found.quality), found[key], saturated[key])
        gaps[key] = gap(source, states, values, np.where(in_range, getattr(states, key), np.nan))
    T, rho = random.uniform(*model.T_range, STATES), random.uniform(*model.rho_range, STATES)
    found = model.state(T=T, rho=rho, props=(*names, "phase"), on_error="nan")
    one_phase = ~np.isin(found.phase, (lookup.Phase.UNDEFINED, lookup.Phase.TWO_PHASE))
    answered = np.all([(found[key] > 0.0) & (found[key] < np.inf) for key in names], axis=0)
    return gaps, int((one_phase & ~answered).sum())


def main() -> None:
    missed = False
    for name in sys.argv[1:] or fitted_lines():
        with np.errstate(all="ignore"):
            gaps, unanswered = measure(name)
        missed |= unanswered > 0 or any(value > TOLERANCES[key] for key, value in gaps.items())
        listed = "".join(f"{key} {100 * value:.2f} %   " for key, value in gaps.items())
        print(f"{name:20}{listed}{unanswered} unanswered", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main()
