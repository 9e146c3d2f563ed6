"""Rewrite [validity.vapor_density] in the published models' files, from the reference equations.

The line is the lowest vapour density at which cv is more than 15 % off, up to 2 K below Tc.
"""

import textwrap

import numpy as np
from reference import reference_values

import lookup
from lookup.models.catalogue import DATA

PUBLISHED = ("co2", "water", "ethane", "ethane-1990", "co2-two-term", "co2-linear")
LIMIT, MARGIN = 0.15, 2.0
STEP, TOLERANCE = 0.005, 0.1  # K between isotherms; kg/m3 by which the polyline may miss them
HEADING = "\n# Written by docs/scripts/trace_vapor_strips.py.\n[validity.vapor_density]\n"


def first_poor_density(model: lookup.Model, T: float) -> float:
    """0 if the lightest vapour in range is poor already, and NaN if no vapour is."""
    saturated = model.saturation(T=T).vapor.rho
    if saturated <= model.rho_range[0]:
        return np.nan
    rho = np.linspace(model.rho_range[0], saturated * (1.0 - 1e-9), 200)
    gap = np.abs(model.state(T=T, rho=rho).cv / reference_values(model.name, "cv", T, rho) - 1.0)
    if gap.max() <= LIMIT:
        return np.nan
    i = np.argmax(gap > LIMIT)
    return float(np.interp(LIMIT, gap[i - 1 : i + 1], rho[i - 1 : i + 1])) if i else 0.0


def corners(T: np.ndarray, rho: np.ndarray, first: int, last: int) -> list[int]:
    """The points from `first` on that a polyline must keep, by Douglas and Peucker's method."""
    miss = np.abs(np.interp(T[first:last], T[[first, last]], rho[[first, last]]) - rho[first:last])
    if miss.max() <= TOLERANCE:
        return [first]
    split = first + int(miss.argmax())
    return corners(T, rho, first, split) + corners(T, rho, split, last)


def listed(key: str, values: np.ndarray, digits: int) -> str:
    text = " ".join(f"{value:.{digits}f}," for value in values)
    return f"{key} = [\n{textwrap.fill(text, 100, initial_indent='    ', subsequent_indent='    ')}\n]\n"


def strip(model: lookup.Model) -> str:
    Tc = model.critical_point().T
    T = np.arange(model.T_range[0], Tc - MARGIN, STEP)
    rho = np.array([first_poor_density(model, each) for each in T])
    T, rho = T[np.isfinite(rho)], rho[np.isfinite(rho)]
    if not len(T):
        return ""
    T[0] = np.floor(0.9 * Tc)  # so that the strip holds in a widened range too
    kept = [*corners(T, rho, 0, len(T) - 1), -1]
    return HEADING + listed("T", T[kept], 3) + listed("value", rho[kept], 2)


def main() -> None:
    for name in PUBLISHED:
        path = DATA / f"{name}.toml"
        path.write_text(path.read_text().partition(HEADING)[0] + strip(lookup.model(name)))


if __name__ == "__main__":
    main()
