"""The gaps between a joined potential and its reference equation, as linear functions of S, u0 and s0."""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from lookup.kernels import layout
from lookup.kernels.families import wide
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.tuples import store
from lookup.kernels.numerics.polynomials import ORDER, PATCH
from lookup.kernels.record import Jet
from lookup.models.definition import Vector
from lookup.models.wide import Wide, basis_pieces
from lookup.systems.image import Image
from tablegen.join.surface import Linear, Surface, distance

OTHERS = 3  # the columns after the splines: u0, s0, and the part that depends on no unknown


@Routine
def _weight(image: Pointer, _: int, t: float, delta: float, __: float, out: Pointer) -> int:
    store(wide.weight(layout.section(image, layout.PARAMETERS), t, delta), out, 1)
    return 0


def _basis(knots: list[float], x: Vector, unit: float) -> tuple[Any, list[Vector]]:
    """Eight B-splines that include all those not zero at x: their numbers, values and two derivatives."""
    pieces = basis_pieces(knots)
    interval = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
    numbers = np.clip(interval + 1 - ORDER, 0, len(pieces) - ORDER) + np.arange(ORDER)
    powers = polynomial.polyvander((x - np.take(knots, interval))[:, 0], ORDER - 1)
    powers *= (knots[0] < x) & (x < knots[-1])
    derivatives = (polynomial.polyder(pieces, n, unit, axis=2)[numbers, interval] for n in range(3))
    return numbers, [np.einsum("sbn,sn->sb", c, powers[:, : c.shape[2]]) for c in derivatives]


class Sides:
    """The two potentials that a wide fluid joins, and the weight between them.

    Within the distance `reach` of the critical point, the join aims partly at the core.
    """

    def __init__(self, fluid: Wide, reach: float) -> None:
        self.reach = reach
        self.fluid, self.reference, self.core = (
            fluid,
            Surface.of_reference(fluid),
            Surface.of(fluid.crossover),
        )
        self._image = Image({}, {layout.PARAMETERS: fluid.parameters()})

    def weight(self, T: Any, rho: Any) -> Any:
        """A `wide.Field` of arrays."""
        t, delta = T / self.fluid.critical.T - 1.0, rho / self.fluid.critical.rho - 1.0
        return wide.Field(*np.moveaxis(self._image.apply(_weight, len(wide.Field._fields), t, delta), -1, 0))


class States:
    """How the joined potential differs from the reference equation at some states.

    `change` is a jet with a row for each state, and a column for each spline in play there and each of the
    OTHERS. `matrix` spreads such columns over all the unknowns. `aim` is the change that is wanted: none,
    but close to the critical point, where the reference is wrong and may even be unstable.
    """

    T: Any
    rho: Any

    def __init__(self, sides: Sides, T: Vector, rho: Vector) -> None:
        self.T, self.rho = T[:, None], rho[:, None]
        self.reference, self.w = sides.reference.jet(self.T, self.rho), sides.weight(self.T, self.rho)
        critical = sides.fluid.critical
        self.distance = distance(self.T / critical.T - 1.0, self.rho / critical.rho - 1.0)
        share = np.maximum(1.0 - (self.distance / sides.reach) ** 2, 0.0) ** 3
        near, own = (self.w.f + share)[:, 0] > 0.0, np.zeros_like(self.reference)
        own[:, near] = sides.core.jet(self.T[near], self.rho[near]) - np.array(self.reference)[:, near]
        own = np.where(self.w.f > 0.0, own, np.nan_to_num(own))
        self.aim = Jet(*(share * own))
        numbers, splines = self._splines(sides.fluid)
        offsets = np.broadcast_arrays(*wide.zero_shift(self.T, self.rho, *np.eye(2)))
        change = np.concatenate([splines, np.zeros((len(splines), len(T), OTHERS))], axis=2)
        inner = np.concatenate([-splines[:, near], np.array(offsets)[:, near], own[:, near]], axis=2)
        change[:, near] += wide.weighted(wide.Field(*np.array(self.w)[:, near]), self.rho[near], Jet(*inner))
        self.change = Jet(*change)
        self._count = np.size(sides.fluid.join.coefficients)
        self._columns = np.hstack([numbers, np.tile(self._count + np.arange(OTHERS), (len(T), 1))])

    def _splines(self, fluid: Wide) -> tuple[Any, Vector]:
        critical, join = fluid.critical, fluid.join
        rows, a = _basis(join.T_knots, self.T / critical.T - 1.0, 1.0 / critical.T)
        columns, b = _basis(join.rho_knots, self.rho / critical.rho - 1.0, 1.0 / critical.rho)
        F, F_T, g, *second = (
            (critical.p * a[i][:, :, None] * b[j][:, None, :]).reshape(-1, PATCH)
            for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
        )
        numbers = rows[:, :, None] * len(join.coefficients[0]) + columns[:, None, :]
        return numbers.reshape(-1, PATCH), np.array([self.rho * g - F, F_T, g, *second])

    def matrix(self, values: Any) -> Vector:
        """Values laid out like one field of `change`, spread over all the unknowns."""
        spread = np.zeros((len(values), self._count + OTHERS))
        np.put_along_axis(spread, self._columns, values, axis=1)
        return spread

    def linear(self, jet: Jet) -> Linear:
        return Linear.of(self.T, self.rho, jet)


def saturation_gaps(liquid: States, vapor: States) -> tuple[Vector, Vector, Vector]:
    """One Newton step toward coexistence: the densities' relative changes, and the vapour pressure."""
    constant = np.eye(PATCH + OTHERS)[-1]
    sides = [(side, Jet(*(side.change + np.array(side.reference) * constant))) for side in (liquid, vapor)]
    F_l, F_v = (side.matrix(side.rho * jet.g - jet.p) for side, jet in sides)
    g = (F_l - F_v) / (liquid.rho - vapor.rho)
    step_l, step_v = ((g - side.matrix(jet.g)) / (side.rho * side.reference.F_rr) for side, jet in sides)
    return step_l, step_v, vapor.rho * g - F_v
