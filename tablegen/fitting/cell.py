"""Fit one cell, on its one-phase states alone, and say how it should be split if it is not good enough.

Coordinates are the table's own: for a mixture, T/Tc(x) and rho/rho_c(x). A mixture's cell is one fit at
each of eight compositions, interpolated in x.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from lookup import Model
from lookup.fluid import Fluid
from lookup.kernels import layout
from lookup.kernels.numerics.polynomials import ORDER
from lookup.systems.curve import NODES
from tablegen.fitting.blame import Shares, shares_of_error
from tablegen.fitting.leastsquares import fit_patch
from tablegen.fitting.nodes import ALLOWED, JET, NODE, sample_slice, worst_excess
from tablegen.fitting.targets import Array, Targets

Ends = tuple[float, float]
Extent = tuple[Ends, Ends, Ends]  # in T, rho and x

# A pure fluid's cell must meet the saturation curve this much more closely than its tolerance, or a state
# beside the dome could come back from a flash in the wrong phase.
_ON_DOME = 1e-3
_MARGIN = 0.02  # of a cell's width: how far the dome may stray between the lines that were sampled
_LEAST_LINE = 0.35
_SWEEP_IN_T, _SWEEP_IN_X = 1.5, 0.5  # how many cell widths the dome may move across a cell that fails
_SURVEY = np.linspace(0.0, 1.0, 17)
_FROM_NODES = np.linalg.inv(polynomial.polyvander(NODES, ORDER - 1))


class _Grid(NamedTuple):
    lines: int
    cut_lines: int
    nodes: int
    x: Array
    least: float


_FIT = _Grid(9, 17, 9, 0.5 + 0.5 * NODES, _LEAST_LINE)
_CHECK = _Grid(11, 22, 11, np.array([0.0, 0.15, 0.5, 0.85, 1.0]), 0.0)


class Cell(NamedTuple):
    """`excess` is the worst error over its allowance, and `blame` is each axis's share of it."""

    centre: Array
    coefficients: Array
    cut: bool
    excess: float = 0.0
    blame: Shares = (0.0, 0.0, 0.0)


def leave_dome(model: Fluid, T: ArrayLike, rho: ArrayLike, x: ArrayLike, side: int) -> Array:
    """The first one-phase density from rho on, going up (side 1) or down (side -1)."""
    return model.image.apply(model.system.leave_dome, 1, T, rho, x, request=side)[..., 0]


def _along(ends: Ends, fractions: Array) -> Array:
    return np.minimum(ends[0] + (ends[1] - ends[0]) * fractions, ends[1])


class CellFitter:
    def __init__(self, model: Model, targets: Targets) -> None:
        self._model, self._mixed = model, model.is_mixture
        self._Tc, self._rho_c = model.image.numbers[layout.TC], model.image.numbers[layout.RHO_C]
        system = model.system
        for routine in (system.surface, system.cell_surface, system.leave_dome):
            routine.load()
        self._slots = system.cell_surface.slot, system.leave_dome.slot
        _, rho_c, Pc = model.critical_point(_SURVEY if self._mixed else None)
        energy = float(np.min(Pc if self._mixed else Pc / rho_c))
        self._bounds = (
            targets.first,
            targets.first * (1.0 if self._mixed else _ON_DOME),
            targets.second,
            energy,
        )

    def fit(self, box: Extent) -> Cell | None:
        """The cell of a box; None if the box lies inside the dome."""
        surveyed = self._survey(box)
        if surveyed is None:
            return None
        box, cut = surveyed
        nodes, compositions = self._sample(box, cut, _FIT)
        centre, coefficients, half = self._solve(box, cut, nodes.copy())
        excess, grid = self._excess(centre, coefficients, nodes, compositions), _FIT
        if excess <= 1.0 or cut:  # an uncut cell that fails at its own nodes needs no others
            nodes, compositions = self._sample(box, cut, _CHECK)
            excess, grid = self._excess(centre, coefficients, nodes, compositions), _CHECK
        if excess <= 1.0 or math.isinf(excess):
            return Cell(centre, coefficients, cut, excess, (1.0, 1.0, float(self._mixed)))
        allowed = nodes.reshape(-1, grid.nodes, NODE)[:, 1:, ALLOWED:].min(axis=(0, 1))
        blame = self._blame_cut(box, allowed) if cut else shares_of_error(centre, coefficients, half, allowed)
        return Cell(centre, coefficients, cut, excess, blame)

    def _excess(self, centre: Array, coefficients: Array, nodes: Array, compositions: list[float]) -> float:
        cell = coefficients.ctypes.data, centre.ctypes.data, self._mixed
        return max(
            worst_excess(len(n), n.ctypes.data, x, *cell) for n, x in zip(nodes, compositions, strict=True)
        )

    def stand_in(self, box: Extent) -> Cell:
        """A stable quadratic for a cell at the critical point, for readers that carry no exact model."""
        T, rho = self._Tc + box[0][1] - box[0][0], self._rho_c
        p, F_T, g, F_TT, F_Tr, F_rr = self._sample(((T, T), (rho, rho), (0.0, 1.0)), False, _CHECK)[0][
            0, 0, JET:ALLOWED
        ]
        patch = np.zeros((ORDER,) * (2 + self._mixed))
        patch.reshape(-1, ORDER, ORDER)[0, :3, :3] = [
            [-p, 0.0, F_rr / 2],
            [F_T, F_Tr, 0.0],
            [F_TT / 2, 0.0, 0.0],
        ]
        return Cell(np.array([T, rho, g, 0.0]), patch, box[0][0] < self._Tc)

    def _faces(self, box: Extent) -> tuple[int, float, float]:
        """The side of the dome that a box is on, its density nearer the dome, and its other."""
        low, high = box[1]
        return (1, low, high) if low + high > 2.0 * self._rho_c else (-1, high, low)

    def _compositions(self, box: Extent, fractions: Array) -> Array:
        return _along(box[2], fractions) if self._mixed else np.zeros(1)

    def _survey(self, box: Extent) -> tuple[Extent, bool] | None:
        """The box less the temperatures at which the dome fills it, and whether the dome touches the rest."""
        if box[0][0] >= self._Tc and not self._mixed:
            return box, False
        side, inner, outer = self._faces(box)
        margin, T = _MARGIN * (outer - inner), _along(box[0], _SURVEY)
        start = inner - margin if side * (inner - margin - self._rho_c) > 0.0 else self._rho_c
        edges = leave_dome(self._model, T, start, self._compositions(box, _SURVEY[::2])[:, None], side)
        if (edges == start).all():
            return box, False
        open_lines = np.flatnonzero((side * (outer + margin - edges) > 0.0).any(axis=0))
        if not len(open_lines):
            return None
        ends = float(T[max(open_lines[0] - 1, 0)]), float(T[min(open_lines[-1] + 1, len(T) - 1)])
        return (ends, box[1], box[2]), True

    def _sample(self, box: Extent, cut: bool, grid: _Grid) -> tuple[Array, list[float]]:
        compositions = self._compositions(box, grid.x).tolist()
        lines, faces, address = (
            grid.cut_lines if cut else grid.lines,
            self._faces(box)[1:],
            self._model.image.address,
        )
        nodes = np.empty((len(compositions), lines * grid.nodes, NODE))
        for layer, x in zip(nodes, compositions, strict=True):
            own = (*box[0], *faces, x)
            sample_slice(
                address, self._slots, own, self._bounds, cut, grid.least, lines, grid.nodes, layer.ctypes.data
            )
        return nodes, compositions

    def _solve(self, box: Extent, cut: bool, nodes: Array) -> tuple[Array, Array, Array]:
        """The centre, the coefficients and the half-widths of the fit. It writes over the nodes."""
        first = nodes.reshape(len(nodes), -1, _FIT.nodes, NODE)[..., ALLOWED : ALLOWED + 3]
        first[:, 1::2, 1:] = first[:, :, 1::2] = np.inf  # first derivatives need fewer nodes
        rho = (nodes[..., 1].min(), nodes[..., 1].max()) if cut else box[1]
        middle = [0.5 * (low + high) for low, high in (box[0], rho, box[2])]
        half = np.array([0.5 * (high - low) for low, high in (box[0], rho, box[2])])
        g = nodes[len(nodes) // 2, nodes.shape[1] // 2, JET + 2]
        frame, patches = np.array([*middle[:2], g, half[0], half[1]]), np.empty((len(nodes), ORDER, ORDER))
        for layer, patch in zip(nodes, patches, strict=True):
            fit_patch(len(layer), layer.ctypes.data, frame.ctypes.data, patch.ctypes.data)
        centre = np.array([*middle[:2], g, middle[2] * self._mixed])
        if not self._mixed:
            return centre, patches[0], half
        stack = (
            np.einsum("kn,nij->kij", _FROM_NODES, patches - patches[3])
            / half[2] ** np.arange(ORDER)[:, None, None]
        )
        stack[0] += patches[3]
        return centre, np.ascontiguousarray(stack), half

    def _blame_cut(self, box: Extent, allowed: Array) -> Shares:
        """A cut cell's high powers are loosely determined, so judge by a like cell beside the dome."""
        side, inner, outer = self._faces(box)
        T, x = _along(box[0], _SURVEY[::4]), self._compositions(box, _SURVEY)[:, None]
        edges, width = side * leave_dome(self._model, T, inner, x, side), abs(outer - inner)
        if np.ptp(edges, axis=0).max() > _SWEEP_IN_X * width:
            return 0.0, 0.0, 1.0
        if np.ptp(edges, axis=1).max() > _SWEEP_IN_T * width:
            return 1.0, 0.0, 0.0
        edge = side * (float(edges.max()) + _MARGIN * width)
        far = max(edge + side * width, 0.5 * edge)
        beside = box[0], (min(edge, far), max(edge, far)), box[2]
        nodes, _ = self._sample(beside, False, _FIT)
        return shares_of_error(*self._solve(beside, False, nodes), allowed)
