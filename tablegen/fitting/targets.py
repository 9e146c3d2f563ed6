"""What an interpolant must achieve, and what that asks of each derivative of the potential."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup import Model
from lookup.kernels.thermo import slopes

Array = NDArray[np.float64]

STIFF = 0.05  # a liquid's p is judged against this fraction of rho dp/drho, where that is the larger
_ON_DOME = 1e-3
_ROUNDING = 1e-15


class Targets(NamedTuple):
    """`first` bounds the relative error in p, and in h, u and s on the scale of Pc/rho_c. `second` bounds it
    in cv, cp and w. The exact zone is (|T/Tc - 1|, |rho/rho_c - 1|)."""

    first: float
    second: float
    exact_zone: tuple[float, float]

    @classmethod
    def default(cls, model: Model) -> "Targets":
        return cls(1e-7, 1e-5, (2e-3, 0.25)) if model.is_mixture else cls(1e-8, 1e-6, (1e-5, 0.05))

    def floors(self, model: Model) -> tuple[float, float]:
        """How close to the critical point the cells reach. A pure table leaves room to shrink its zone."""
        T, rho = self.exact_zone if model.is_mixture else (self.exact_zone[0] / 8, self.exact_zone[1] / 2)
        return min(2.0 ** math.floor(math.log2(T)), 0.5), min(2.0 ** math.floor(math.log2(rho)), 0.5)

    def allowances(
        self, T: Array, rho: Array, jets: Array, energy: Array, on_dome: NDArray[np.bool_]
    ) -> Array:
        """The error allowed in each part of a jet. `energy` is Pc/rho_c.

        Beyond the stated bounds, a step at a cell's face must not move the root of any input pair by more
        than `first` in rho or a tenth of that in T. On the dome a cell must meet the saturation curve far
        more closely still, or a state beside it could come back from a flash in the wrong phase.
        """
        p, F_T, g, F_TT, _, F_rr = parts = np.moveaxis(jets, -1, 0)
        cv, dp_drho, dp_dT = slopes(T, rho, 1.0 / rho, parts)
        stiffness, thermal = rho * dp_drho, np.abs(T * dp_dT)
        thermal = np.maximum(
            thermal, 0.03 * rho * np.sqrt(np.abs(cv * T * dp_drho))
        )  # water's passes through 0
        heat = np.minimum(0.2 * energy, 0.02 * cv * T)
        first = self.first * np.where(on_dome, _ON_DOME, 1.0)
        w2 = dp_drho + thermal**2 / (rho * rho * T * cv)
        in_p = np.minimum(np.minimum(0.4 * np.maximum(p, STIFF * stiffness), 0.2 * stiffness), 0.02 * thermal)
        allowed = (
            first * in_p
            + _ROUNDING * (p + stiffness + thermal) * np.where(on_dome, 1.0 + 99.0 * (stiffness > p), 1.0),
            first * rho * heat / T + 2.0 * _ROUNDING * (np.abs(F_T) + rho * cv),
            first * np.minimum(heat, 0.15 * w2) + 2.0 * _ROUNDING * (np.abs(g) + T * np.abs(F_T) / rho + w2),
            -0.4 * self.second * F_TT,
            0.15 * self.second * thermal / (T * rho),
            0.4 * self.second * F_rr,
        )
        return np.stack(allowed, axis=-1)
