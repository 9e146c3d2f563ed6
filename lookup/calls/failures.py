"""Say why a state failed, and what to do about it."""

import numpy as np

from lookup.calls.solver import Solver
from lookup.kernels import pairs
from lookup.kernels import record as field
from lookup.kernels.codes import Phase, Status
from lookup.kernels.flashes.choice import LIST_SIZE, all_states
from lookup.models import catalogue

_REASONS = {
    Status.OUT_OF_RANGE: "has no solution in range",
    Status.BAD_INPUT: "is not a physical input (NaN, inf, not positive, or a fraction outside 0 to 1)",
    Status.NOT_CONVERGED: "did not converge",
    Status.AMBIGUOUS: "lies on the saturation line, so it is ambiguous: pass phase='liquid' or 'vapor'",
}


def _candidates(fluid: Solver, request: int, inputs: list[float]) -> str:
    a, b, x = *inputs[:2], inputs[2] if fluid.is_mixture else 0.0
    records = fluid.image.apply(all_states, LIST_SIZE, a, b, x, request).reshape(-1, field.SOLVED)
    found = records[np.isfinite(records[:, field.T]).cumprod().astype(bool)]
    states = "; ".join(
        f"T={r[field.T]:.8g} K, rho={r[field.RHO]:.8g} kg/m3, p={r[field.P]:.8g} Pa "
        f"({Phase(int(r[field.PHASE])).name.lower().replace('_', '-')})"
        for r in found
    )
    return (
        f"is ambiguous, since {len(found)} states have these inputs: {states}. "
        "Pass phase='liquid' for the densest or phase='vapor' for the thinnest"
    )


def cause(fluid: Solver, request: int, inputs: list[float], status: Status) -> str:
    """The words that follow a failed state's inputs."""
    if status == Status.AMBIGUOUS and pairs.has_several_roots(pairs.pair_of(request)):
        return _candidates(fluid, request, inputs)
    if status == Status.OUT_OF_RANGE and (imposed := pairs.imposed_of(request)):
        return (
            f"has no {Phase(imposed).name.lower()} solution: it lies past the spinodal, "
            "past the end of the model's metastable states, or out of range"
        )
    return _REASONS[status]


def coverage(fluid: Solver, request: int, status: Status) -> str:
    """What the fluid covers, and the model that covers more."""
    units = ("Tc(x)", "rho_c(x), x 0 to 1") if fluid.is_mixture else ("K", "kg/m3")
    (T_min, T_max), (rho_min, rho_max) = fluid.T_range, fluid.rho_range
    text = (
        f"{fluid.name} covers T {T_min:g} to {T_max:g} {units[0]}, rho {rho_min:g} to {rho_max:g} {units[1]}"
    )
    if fluid.definition.range.densest is not None:
        text += ", less a dense corner that is solid or beyond its equation"
    text += "; saturation ends at the critical point." if pairs.is_saturated(pairs.pair_of(request)) else "."
    wide = f"{fluid.name.split('-')[0]}-wide"
    narrow = not (fluid.is_mixture or fluid.name.endswith(("-wide", "-reference")))
    if status == Status.OUT_OF_RANGE and narrow and wide in catalogue.names():
        text += f" {wide} covers the whole fluid, from its triple point up."
    return text
