"""Measure a table against its exact model, at states that the fit never saw."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lookup import Phase, State, Status
from lookup.fluid import Fluid
from lookup.table import Table
from tablegen.fitting.cell import leave_dome
from tablegen.fitting.nodes import STIFF
from tablegen.fitting.targets import Array, Targets

FIRST_ORDER, SECOND_ORDER = ("p", "u", "h", "s"), ("cv", "cp", "w")


def hard_states(fluid: Fluid, count: int, seed: int) -> dict[str, Array]:
    """Inputs for `state`. A third are spread over the range, its edges included; a third crowd round the
    critical point, T = Tc included; and a third lie within 1e-6 of the dome, on either side."""
    rng = np.random.default_rng(seed)
    n = count // 3

    def signed(low: float, high: float) -> Array:
        return rng.choice([-1.0, 1.0], n) * 10.0 ** rng.uniform(low, high, n)

    def spread(ends: tuple[float, float], size: int) -> Array:
        values = np.where(
            rng.random(size) < 0.7,
            rng.uniform(*ends, size),
            ends[0] * (ends[1] / ends[0]) ** rng.random(size),
        )
        return np.where(rng.random(size) < 0.02, rng.choice(ends, size), values)

    x = np.clip(rng.uniform(-0.01, 1.01, count), 0.0, 1.0) * fluid.is_mixture
    Tc, rho_c = (1.0, 1.0) if fluid.is_mixture else fluid.critical_point()[:2]
    T, rho = spread(fluid.T_range, count), spread(fluid.rho_range, count)
    T[:n] = Tc * (1.0 + signed(-7.0, -3.5 + 2.0 * fluid.is_mixture) * (rng.random(n) > 0.02))
    rho[:n] = rho_c * (1.0 + signed(-2.5, -0.4))
    if fluid.T_range[0] < Tc:
        depth = np.where(rng.random(n) < 0.5, rng.random(n), 10.0 ** rng.uniform(-4.5, 0.0, n))
        T[n : 2 * n] = Tc - (Tc - fluid.T_range[0]) * depth
        for side, part in ((1, slice(n, 2 * n, 2)), (-1, slice(n + 1, 2 * n, 2))):
            rho[part] = leave_dome(fluid.model, T[part], rho_c, x[part], side)
        rho[n : 2 * n] *= 1.0 + signed(-9.0, -6.0)
    T, rho = np.clip(T, *fluid.T_range), np.clip(rho, *fluid.rho_range)
    rho = np.minimum(rho, fluid.model.definition.range.densest_at(T))
    if not fluid.is_mixture:
        return {"T": T, "rho": rho}
    critical = fluid.critical_point(x)
    return {"T": T * critical.T, "rho": rho * critical.rho, "x": x}


def errors_between(found: State, exact: State, critical: Any) -> dict[str, Array]:
    """Relative errors. u and h are on the scale of Pc/rho_c, and s of that over Tc."""
    energy = critical.p / critical.rho
    scales = {
        "p": np.maximum(exact.p, STIFF * exact.rho * exact.dp_drho),
        "u": energy,
        "h": energy,
        "s": energy / critical.T,
    }
    errors = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        for name in FIRST_ORDER + SECOND_ORDER:
            error = np.abs(found[name] - exact[name]) / scales.get(name, exact[name])
            errors[name] = np.where(
                found[name] == exact[name], 0.0, np.nan_to_num(error, nan=np.inf, posinf=np.inf)
            )
    return errors


def measure(table: Table, count: int, seed: int) -> dict[str, float]:
    """The worst error of each property over `hard_states`, and how many states ``failed``.

    A state fails if it has no answer, the wrong phase, or a cv or cp that is not positive. Measurements
    with different seeds combine by taking the larger of each entry.
    """
    inputs: dict[str, Any] = hard_states(table, count, seed)
    found, exact = (table.state(**inputs, on_error="nan", exact=flag) for flag in (False, True))
    good = (found.status <= Status.EXACT) & (found.cv > 0.0) & (found.cp > 0.0)
    good &= (found.phase == Phase.TWO_PHASE) == (exact.phase == Phase.TWO_PHASE)
    errors = errors_between(found, exact, table.critical_point(inputs.get("x")))
    return {name: float(error[good].max(initial=0.0)) for name, error in errors.items()} | {
        "failed": float((~good).sum())
    }


def missed_tolerances(errors: Mapping[str, float], targets: Targets) -> list[str]:
    """A line for each target that a measurement misses."""
    bounds = dict.fromkeys(FIRST_ORDER, targets.first) | dict.fromkeys(SECOND_ORDER, targets.second)
    missed = [
        f"{name} is off by {errors[name]:.2g}, more than {bound:g}"
        for name, bound in bounds.items()
        if errors[name] > bound
    ]
    return missed + ([f"{errors['failed']:.0f} states failed"] if errors["failed"] else [])
