"""Fit one cell, on its one-phase states alone, and say how it should be split if it is not good enough.

A cell that the dome cuts is sampled along lines that start on the dome, so no metastable state is needed.
A mixture's cell is one such fit at each of eight compositions, interpolated in x.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from lookup import Model
from lookup.curve import NODES
from lookup.kernels import layout
from lookup.kernels.polynomials import ORDER
from tablegen.fitting.leastsquares import cell_jets, fit_patch
from tablegen.fitting.sampling import Sampler
from tablegen.fitting.targets import Array, Targets

T_AXIS, RHO_AXIS, X_AXIS = range(3)

_MARGIN = 0.02  # of a cell's width: how far the dome may stray between the lines that were sampled
_LEAST_LINE = 0.35  # of a cell's width: a line that the dome leaves shorter is carried on past the cell
_SWEEP_IN_T, _SWEEP_IN_X = 1.5, 0.5
_FROM_NODES = np.linalg.inv(polynomial.polyvander(NODES, ORDER - 1))


def _lobatto(count: int) -> Array:
    return 0.5 - 0.5 * np.cos(np.pi * np.arange(count) / (count - 1))


class _Grid(NamedTuple):
    T: Array
    rho: Array
    x: Array


_FIT = _Grid(_lobatto(9), _lobatto(9), 0.5 + 0.5 * NODES)
_FIT_CUT = _FIT._replace(T=_lobatto(17))
_CHECK = _Grid(_lobatto(12), _lobatto(12), np.array([0.0, 0.15, 0.5, 0.85, 1.0]))
_CHECK_CUT = _CHECK._replace(T=_lobatto(22))
_SURVEY = np.linspace(0.0, 1.0, 17)


class Cell(NamedTuple):
    """`excess` is the worst error over its allowance, and `blame` is each axis's share of it."""

    centre: Array
    coefficients: Array
    cut: bool
    excess: float
    blame: Array


class CellFitter:
    def __init__(self, model: Model, targets: Targets) -> None:
        self._sampler, self._targets, self._mixed = Sampler(model), targets, model.is_mixture
        self._rho_c = model.image.numbers[layout.RHO_C]

    def fit(self, box: Array) -> Cell | None:
        """The cell of a box, whose rows are (low, high) in T, rho and x. None if it lies inside the dome."""
        side = 1 if box[RHO_AXIS].mean() > self._rho_c else -1
        inner, outer = box[RHO_AXIS, ::side]
        margin = _MARGIN * (outer - inner)
        T = self._along(box[T_AXIS], _SURVEY)
        start = inner - margin if side * (inner - margin - self._rho_c) > 0.0 else self._rho_c
        edges = self._sampler.leave_dome(T, start, self._compositions(box, _SURVEY[::2])[:, None], side)
        open_lines = np.flatnonzero((side * (outer + margin - edges) > 0.0).any(axis=0))
        if not len(open_lines):
            return None
        cut = bool((edges != start).any())
        box = box.copy()
        box[T_AXIS] = T[max(open_lines[0] - 1, 0)], T[min(open_lines[-1] + 1, len(T) - 1)]
        centre, coefficients, half = self._solve(box, side, cut)
        points, jets, allowed = self._sample(box, side, cut, _CHECK_CUT if cut else _CHECK, 0.0)
        fitted = np.empty_like(jets)
        cell_jets(
            jets.size // 6,
            points.ctypes.data,
            coefficients.ctypes.data,
            centre.ctypes.data,
            self._mixed,
            fitted.ctypes.data,
        )
        excess = float(np.nan_to_num(np.abs((fitted - jets) / allowed).max(), nan=np.inf, posinf=np.inf))
        if excess <= 1.0:
            return Cell(centre, coefficients, cut, excess, np.zeros(3))
        blame = (
            self._blame_cut(box, side, allowed) if cut else self._blame(centre, coefficients, half, allowed)
        )
        return Cell(centre, coefficients, cut, excess, blame)

    def _blame_cut(self, box: Array, side: int, allowed: Array) -> Array:
        """A cut cell's high powers are loosely determined, so judge by a like cell that only touches the dome.

        Whatever that says, the dome should not sweep much further than the cell is wide.
        """
        inner, outer = box[RHO_AXIS, ::side]
        T, x = self._along(box[T_AXIS], _SURVEY[::4]), self._compositions(box, _SURVEY)[:, None]
        edges, width = side * self._sampler.leave_dome(T, inner, x, side), abs(outer - inner)
        if np.ptp(edges, axis=0).max() > _SWEEP_IN_X * width:
            return np.array([0.0, 0.0, 1.0])
        if np.ptp(edges, axis=1).max() > _SWEEP_IN_T * width:
            return np.array([1.0, 0.0, 0.0])
        edge, beside = side * (edges.max() + _MARGIN * width), box.copy()
        beside[RHO_AXIS] = sorted([edge, max(edge + side * width, 0.5 * edge)])
        return self._blame(*self._solve(beside, side, False), allowed)

    def stand_in(self, box: Array) -> Cell:
        """A stable quadratic for a cell at the critical point, for readers that carry no exact model."""
        numbers = self._sampler.image.numbers
        T, rho = numbers[layout.TC] + float(np.abs(box[T_AXIS] - numbers[layout.TC]).max()), self._rho_c
        p, F_T, g, F_TT, F_Tr, F_rr = self._sampler.jets(np.array([T, rho, 0.5 * self._mixed]))
        patch = np.zeros((ORDER,) * (2 + self._mixed))
        patch.reshape(-1, ORDER, ORDER)[0, :3, :3] = [
            [-p, 0.0, F_rr / 2],
            [F_T, F_Tr, 0.0],
            [F_TT / 2, 0.0, 0.0],
        ]
        return Cell(
            np.array([T, rho, g, 0.0]), patch, bool(box[T_AXIS].mean() < numbers[layout.TC]), 0.0, np.zeros(3)
        )

    @staticmethod
    def _along(ends: Array, fractions: Array) -> Array:
        return np.minimum(ends[0] + (ends[1] - ends[0]) * fractions, ends[1])

    def _compositions(self, box: Array, fractions: Array) -> Array:
        return self._along(box[X_AXIS], fractions) if self._mixed else np.zeros(1)

    def _sample(
        self, box: Array, side: int, cut: bool, grid: _Grid, least: float
    ) -> tuple[Array, Array, Array]:
        """Points (x, T, rho, 3), and the jets and allowed errors there."""
        T, x = self._along(box[T_AXIS], grid.T), self._compositions(box, grid.x)[:, None]
        inner, outer = box[RHO_AXIS, ::side]
        start = self._sampler.leave_dome(T, inner, x, side) if cut else np.full((len(x), len(T)), inner)
        length = side * np.maximum(
            side * (outer - start), np.minimum(least * abs(outer - inner), 0.5 * start)
        )
        points = np.empty((*start.shape, len(grid.rho), 3))
        points[..., 0], points[..., 2] = T[:, None], x[..., None]
        points[..., 1] = start[..., None] + length[..., None] * grid.rho
        on_dome = np.zeros(points.shape[:-1], bool)
        on_dome[..., 0] = (start != inner) & (not self._mixed)
        jets = self._sampler.jets(points)
        with np.errstate(invalid="ignore", divide="ignore"):
            allowed = self._targets.allowances(
                points[..., 0], points[..., 1], jets, self._sampler.energy(x[..., None]), on_dome
            )
        return points, jets, np.where(allowed > 0.0, allowed, np.nan)

    def _solve(self, box: Array, side: int, cut: bool) -> tuple[Array, Array, Array]:
        points, jets, allowed = self._sample(box, side, cut, _FIT_CUT if cut else _FIT, _LEAST_LINE)
        allowed[:, 1::2, 1:, :3] = allowed[:, :, 1::2, :3] = np.inf  # first derivatives need fewer nodes
        nodes = np.concatenate([points[..., :2], jets, allowed], axis=-1).reshape(len(points), -1, 14)
        ends = np.array([box[T_AXIS], (points[..., 1].min(), points[..., 1].max()), box[X_AXIS]])
        middle, half = ends.mean(axis=1), 0.5 * (ends[:, 1] - ends[:, 0])
        centre = np.array(
            [middle[0], middle[1], nodes[len(nodes) // 2, nodes.shape[1] // 2, 4], middle[2] * self._mixed]
        )
        frame, patches = np.array([*centre[:3], *half[:2]]), np.empty((len(nodes), ORDER, ORDER))
        for layer, patch in zip(nodes, patches, strict=True):
            fit_patch(len(layer), layer.ctypes.data, frame.ctypes.data, patch.ctypes.data)
        if not self._mixed:
            return centre, patches[0], half
        stack = (
            np.einsum("kn,nij->kij", _FROM_NODES, patches - patches[3])
            / half[2] ** np.arange(ORDER)[:, None, None]
        )
        stack[0] += patches[3]
        return centre, np.ascontiguousarray(stack), half

    def _blame(self, centre: Array, coefficients: Array, half: Array, allowed: Array) -> Array:
        """How much the last two powers along each axis weigh, carried on to the first power that is missing."""
        n = np.arange(ORDER)
        size = np.abs(coefficients).reshape(-1, ORDER, ORDER)
        size = size * half[2] ** n[: len(size), None, None] * half[0] ** n[:, None] * half[1] ** n
        least = np.nan_to_num(allowed[:, :, 1:], nan=np.inf).reshape(-1, 6).min(axis=0)
        # The leading Chebyshev part of z**n is 2**(1 - n) T_n(z), whose derivatives peak at the ends.
        gain = np.array([np.ones(ORDER), n**2, n**2 * (n**2 - 1) / 3]) * np.minimum(2.0 ** (1 - n), 1.0)
        in_T, in_rho = (gain / half[k] ** np.arange(3)[:, None] for k in range(2))
        weight = (
            np.outer(in_T[0], centre[1] * in_rho[1]) / least[0]
            + np.outer(in_T[1], in_rho[0]) / least[1]
            + np.outer(in_T[2], in_rho[0]) / least[3]
            + np.outer(in_T[1], in_rho[1]) / least[4]
            + np.outer(in_T[0], in_rho[2]) / least[5]
        )
        terms = size * weight * gain[0, : len(size), None, None]
        blame = np.zeros(3)
        for axis, others in enumerate([(0, 2), (0, 1), (1, 2)][: 2 + self._mixed]):
            by_power = terms.sum(axis=others)
            blame[axis] = by_power[7] * np.sqrt(min(by_power[6:].sum() / (by_power[4:6].sum() + 1e-300), 1.0))
        return np.nan_to_num(blame, nan=1.0, posinf=1.0) + 1e-300
