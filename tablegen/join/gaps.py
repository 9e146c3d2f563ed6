"""The gaps between a joined potential and its reference equation, as linear functions of S, u0 and s0."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from lookup.kernels.families import crossover, wide
from lookup.kernels.families.reference import reference_jet
from lookup.kernels.families.scaled import RHO_C, TC
from lookup.kernels.machine.compiler import call, entry
from lookup.kernels.machine.memory import advance, doubles_at, scratch
from lookup.kernels.machine.tuples import add, store
from lookup.kernels.numerics.polynomials import ORDER, PATCH
from lookup.kernels.physics.thermo import slopes
from lookup.kernels.record import Jet, load_jet
from lookup.models.definition import Vector
from lookup.models.wide import Wide

_SCALES = np.array([0.0014, 0.065, 0.07, 0.035])  # the gaps in p, cv, dp/drho and dp/dT that count alike
_SATURATION_SCALE = 0.005


@entry
def _evaluate(address: int, size: int, slot: int, T: Vector, rho: Vector, out: Vector) -> None:
    """For each state: the reference equation's jet, w, and where w > 0 the crossover model's jet."""
    k, parts = doubles_at(address, size), scratch(12)
    for i in range(len(T)):
        dT = T[i] - k[TC]
        jet = reference_jet(advance(k, int(k[wide.REFERENCE])), T[i], rho[i])
        w = wide.weight(k, dT / k[TC], rho[i] / k[RHO_C] - 1.0)
        row = doubles_at(out[i].ctypes.data, 18)
        store(jet, row, 1)
        store(w, advance(row, 6), 1)
        if w.f > 0.0:
            call(slot, k, 0, dT, rho[i], 0.0, parts)
            jet = add(load_jet(parts, 0, 1), load_jet(parts, 6, 1))
        store(jet, advance(row, 12), 1)


def _basis(knots: list[float], x: Vector, unit: float) -> tuple[Any, list[Vector]]:
    """Eight B-splines that include all those not zero at x: their numbers, values and two derivatives."""
    splines = [BSpline.basis_element(knots[i : i + ORDER + 1], False) for i in range(len(knots) - ORDER)]
    numbers = np.clip(np.searchsorted(knots, x) - ORDER, 0, len(splines) - ORDER) + np.arange(ORDER)
    every = (np.nan_to_num(np.hstack([spline(x, n) for spline in splines])) * unit**n for n in range(3))
    return numbers, [np.take_along_axis(values, numbers, axis=1) for values in every]


class States:
    """How the joined potential differs from the reference equation at some states.

    `change` is a jet with a column for each spline in play, one each for u0 and s0, and a last one for the
    part that depends on no unknown. `_columns` says where these stand among all the unknowns.
    """

    T: Any
    rho: Any
    w: Any
    reference: Any
    change: Vector

    def __init__(self, fluid: Wide, T: Vector, rho: Vector) -> None:
        parameters, out = fluid.parameters(), np.empty((len(T), 18))
        fluid.crossover.potential.load()
        _evaluate(parameters.ctypes.data, len(parameters), crossover.potential.slot, T, rho, out)
        self.T, self.rho = T[:, None], rho[:, None]
        self.reference, self.w, core = np.split(out.T[:, :, None], 3)
        self.own_change = core - self.reference
        numbers, splines = self._splines(fluid)
        offsets = np.broadcast_arrays(*wide.zero_shift(self.T, self.rho, *np.eye(2)))
        inner: Any = np.concatenate([-splines, offsets, self.own_change], axis=2)
        self.change = np.array(wide.weighted(wide.Field(*self.w), self.rho, inner))
        self.change[..., :PATCH] += splines
        self._count = np.size(fluid.join.coefficients)
        self._columns = np.hstack([numbers, np.tile(self._count + np.arange(3), (len(T), 1))])

    def _splines(self, fluid: Wide) -> tuple[Any, Vector]:
        critical, join = fluid.critical, fluid.join
        rows, a = _basis(join.T_knots, self.T / critical.T - 1.0, 1.0 / critical.T)
        columns, b = _basis(join.rho_knots, self.rho / critical.rho - 1.0, 1.0 / critical.rho)
        F, F_T, g, *second = (
            critical.p * (a[i][:, :, None] * b[j][:, None, :]).reshape(-1, PATCH)
            for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
        )
        numbers = rows[:, :, None] * len(join.coefficients[0]) + columns[:, None, :]
        return numbers.reshape(-1, PATCH), np.array([self.rho * g - F, F_T, g, *second])

    def matrix(self, values: Vector) -> sparse.csr_array:
        """Values laid out like one part of `change`, spread over all the unknowns."""
        starts = np.arange(len(values) + 1) * values.shape[1]
        return sparse.csr_array(
            (values.ravel(), self._columns.ravel(), starts), (len(values), self._count + 3)
        )

    def _relative(self, change: Any) -> Vector:
        gap, reference = (
            np.array([jet[0], *slopes(self.T, self.rho, 1.0 / self.rho, Jet(*jet))])
            for jet in (change, self.reference)
        )
        return gap / (reference * _SCALES[:, None, None])

    def gaps(self) -> list[sparse.csr_array]:
        """The scaled gaps in p, cv, dp/drho and dp/dT."""
        return [self.matrix(gap) for gap in self._relative(self.change)]

    def forced_gaps(self) -> Vector:
        """The part of each of the `gaps`, bar that in p, that S can do little about since w is nearly 1."""
        own = np.abs(self._relative(self.own_change)) * self.w[0] ** 8
        own[0] = 0.0
        return own.ravel()


def saturation_gaps(liquid: States, vapor: States) -> list[sparse.csr_array]:
    """How far the two densities are from coexisting: one Newton step, relative and scaled."""
    jets = [side.change + side.reference * np.eye(PATCH + 3)[-1] for side in (liquid, vapor)]
    F_l, F_v = (
        side.matrix((side.rho * jet[2] - jet[0]) / (liquid.rho - vapor.rho))
        for side, jet in zip((liquid, vapor), jets, strict=True)
    )
    return [
        (F_l - F_v - side.matrix(jet[2])) / (side.rho * side.reference[5] * _SATURATION_SCALE)
        for side, jet in zip((liquid, vapor), jets, strict=True)
    ]
