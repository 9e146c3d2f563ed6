"""What only a mixture has, worked out from its states: the azeotrope and the excess enthalpy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.calls.solver import Solver
from lookup.errors import StateError
from lookup.models.binary import Binary
from lookup.state import Saturation

_SCAN = np.linspace(1e-6, 1.0 - 1e-6, 101)
_BISECTIONS = 45


def _binary(fluid: Solver) -> Binary:
    definition = fluid.definition
    if not isinstance(definition, Binary):
        raise ValueError(
            f"{fluid.name} is a pure fluid: only a mixture has an azeotrope or an excess enthalpy"
        )
    return definition


def azeotrope(fluid: Solver, T: NDArray[np.float64]) -> Saturation:
    """Bisect on the sign of x_vapor - x_liquid at the bubble point.

    Near the critical azeotrope the root lies beside compositions that are already supercritical, so
    those count as lying on the far side of it.
    """
    _binary(fluid)

    def enrichment(T: Any, x: Any) -> Any:
        return fluid.saturation(T=T, x=x, props="x", on_error="nan").vapor.x - x

    signs = np.nan_to_num(np.sign(enrichment(T[..., None], _SCAN)))
    root = np.full(T.shape, np.nan)
    for place in np.ndindex(T.shape):
        for i in np.flatnonzero(np.diff(signs[place])):
            near, far = (i, i + 1) if signs[place][i] else (i + 1, i)
            low, high = _SCAN[near], _SCAN[far]
            for _ in range(_BISECTIONS):
                middle = 0.5 * (low + high)
                same = np.sign(enrichment(T[place], middle)) == signs[place][near]
                low, high = (middle, high) if same else (low, middle)
            if np.isfinite(enrichment(T[place], high + 1e-9 * np.sign(far - near))):
                root[place] = low
                break
    if np.isnan(root).any():
        raise StateError(f"{fluid.name} has no azeotrope in range at T = {T[np.isnan(root)][0].item()!r} K")
    return fluid.saturation(T=T, x=root)


def excess_enthalpy(fluid: Solver, p: Any, T: Any, x: Any, on_error: str) -> Any:
    """Both pure components must be in range at (p, T) too."""
    definition = _binary(fluid)
    mixed, first, second = (
        fluid.state(p=p, T=T, x=own, props=("h", "x"), on_error=on_error) for own in (x, 0.0, 1.0)
    )
    masses = (1.0 - mixed.x) * definition.first.molar_mass, mixed.x * definition.second.molar_mass
    return mixed.h - (masses[0] * first.h + masses[1] * second.h) / (masses[0] + masses[1])
