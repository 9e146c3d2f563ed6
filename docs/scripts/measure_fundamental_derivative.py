"""Print the gaps in the fundamental derivative that docs/wide.md gives."""

import numpy as np
from reference import reference_values

import lookup
from lookup.models import library
from tablegen.join.measure import BANDS
from tablegen.join.surface import distance

SHOWN = ("co2", "water", "propane", "mm", "d6")
SAMPLES = 30_000


def gaps(fluid: str) -> list[float]:
    """The worst absolute gap beyond each distance, over one-phase and saturated states of the join."""
    model, rng = lookup.model(f"{fluid}-wide"), np.random.default_rng(0)
    Tc, rho_c, _ = model.critical_point()
    t = rng.uniform(-7 / 64, 3 / 8, SAMPLES) * rng.uniform(size=SAMPLES)
    edges = model.saturation(T=Tc * (1.0 - np.geomspace(1e-4, 7 / 64, 500)))
    T = np.concatenate([Tc * (1.0 + t), edges.T, edges.T])
    inner = rho_c * (1.0 + rng.uniform(-7 / 8, 5 / 4, SAMPLES))
    rho = np.concatenate([inner, edges.liquid.rho * (1.0 + 1e-6), edges.vapor.rho * (1.0 - 1e-6)])
    phase, d = model.state(T=T, rho=rho, on_error="nan").phase, distance(T / Tc - 1.0, rho / rho_c - 1.0)
    used = ~np.isin(phase, (lookup.Phase.TWO_PHASE, lookup.Phase.UNDEFINED)) & (d > min(BANDS))
    ours = model.state(T=T[used], rho=rho[used]).fundamental_derivative
    gap = np.abs(ours - reference_values(fluid, "fundamental_derivative", T[used], rho[used]))
    return [gap[d[used] > band].max() for band in BANDS]


if __name__ == "__main__":
    found = {fluid: gaps(fluid) for fluid in library.entries()}
    every = np.array(list(found.values()))
    rows = {fluid: found[fluid] for fluid in SHOWN}
    rows |= {"median of all": np.median(every, axis=0), "worst of all": every.max(axis=0)}
    for label, row in rows.items():
        print(f"| {label} |", *(f"{gap:.2g} |" for gap in row))
    print("the worst are", np.array(list(found))[every.argmax(axis=0)].tolist())
