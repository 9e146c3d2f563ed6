"""The exact model as the cell fitter sees it: in the table's own coordinates, with no range check."""

import numpy as np
from numpy.typing import ArrayLike

from lookup import Model
from lookup.kernels import equilibrium
from lookup.kernels import record as field
from tablegen.fitting.targets import Array


class Sampler:
    """A mixture's coordinates are T/Tc(x) and rho/rho_c(x), and its potential lacks the ideal mixing term."""

    def __init__(self, model: Model) -> None:
        self.image, self._model = model.image, model
        model.system.surface.load()
        self._surface, self._dome = model.system.cell_surface, model.system.leave_dome

    def jets(self, points: Array) -> Array:
        """One-phase jets at points whose last axis is (T, rho, x)."""
        T, rho, x = points[..., 0], points[..., 1], points[..., 2]
        found = self.image.apply(self._surface, field.SOLVED, T, rho, x, kind=equilibrium.METASTABLE)
        return np.ascontiguousarray(found[..., field.P : field.F_RR + 1])

    def leave_dome(self, T: ArrayLike, rho: ArrayLike, x: ArrayLike, side: int) -> Array:
        """The first one-phase density from rho on, going up (side 1) or down (side -1)."""
        return self.image.apply(self._dome, 1, T, rho, x, kind=side)[..., 0]

    def energy(self, x: Array) -> Array:
        """Pc/rho_c."""
        _, rho_c, Pc = self._model.definition.critical_point(x)
        return Pc if self._model.is_mixture else Pc / rho_c
