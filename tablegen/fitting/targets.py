"""What an interpolant must achieve."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup import Model

Array = NDArray[np.float64]


class Targets(NamedTuple):
    """`first` bounds the relative error in p, and in h, u and s on the scale of Pc/rho_c. `second` bounds it
    in cv, cp and w. The exact zone is (|T/Tc - 1|, |rho/rho_c - 1|)."""

    first: float
    second: float
    exact_zone: tuple[float, float]

    @classmethod
    def default(cls, model: Model) -> "Targets":
        """A reference equation's zone is wider: so near Tc, rounding blurs its saturation curve."""
        if model.is_mixture:
            return cls(1e-7, 1e-5, (2e-3, 0.25))
        return cls(1e-8, 1e-6, (4e-5 if model.definition.family == "reference" else 1e-5, 0.05))

    def floors(self, model: Model) -> tuple[float, float]:
        """How close to the critical point the cells reach. A pure table leaves room to shrink its zone."""
        T, rho = self.exact_zone if model.is_mixture else (self.exact_zone[0] / 8, self.exact_zone[1] / 2)
        return min(2.0 ** math.floor(math.log2(T)), 0.5), min(2.0 ** math.floor(math.log2(rho)), 0.5)
