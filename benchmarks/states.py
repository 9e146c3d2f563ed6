"""The tables and the random states that the benchmarks share."""

from pathlib import Path
from typing import Any

import numpy as np

import lookup
import tablegen

COUNT = 1_000_000
_INPUTS = ("T", "rho", "p", "u", "h", "s")


def open_table(folder: Path, name: str) -> lookup.Table:
    """The default table of a model, built first if the folder lacks it."""
    path = folder / f"{name}.h5"
    return lookup.open(path if path.exists() else tablegen.build(name, path))


def one_phase(
    table: lookup.Table, count: int = COUNT, T: tuple[float, float] | None = None
) -> dict[str, Any]:
    """States that are uniform in T and rho, over the table's range or the given temperatures."""
    rng = np.random.default_rng(0)
    inputs = {
        "T": rng.uniform(*(T or table.T_range), 3 * count),
        "rho": rng.uniform(*table.rho_range, 3 * count),
    }
    if table.is_mixture:
        critical = table.critical_point(x := rng.random(3 * count))
        inputs = {"T": inputs["T"] * critical.T, "rho": inputs["rho"] * critical.rho, "x": x}
    found = table.state(**inputs, props=(*_INPUTS, "phase"), on_error="nan")
    keep = np.flatnonzero(~np.isin(found.phase, (lookup.Phase.TWO_PHASE, lookup.Phase.UNDEFINED)))[:count]
    return {name: values[keep] for name, values in (found.as_dict() | inputs).items()}


def two_phase(table: lookup.Table, count: int = COUNT) -> dict[str, Any]:
    """A pure fluid's states that are uniform in T and in quality."""
    rng = np.random.default_rng(0)
    T = rng.uniform(table.T_range[0], table.critical_point().T, count)
    return table.state(T=T, quality=rng.random(count), props=_INPUTS).as_dict()
