"""Fit the join between a crossover model and a reference equation, and write the wide fluid's file.

``python -m tablegen.join`` writes the built-in files anew. With S, u0 and s0 as the unknowns, the gaps to
the reference in p, cv, dp/drho, dp/dT and the saturated densities are linear, so the fit is a linear
least-squares problem. It is reweighted toward the least worst gap, and a penalty keeps the gaps smooth.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from lookup.kernels.compiler import call, entry
from lookup.kernels.families import wide
from lookup.kernels.families.reference import reference_jet
from lookup.kernels.families.scaled import RHO_C, TC
from lookup.kernels.memory import advance, doubles_at, scratch
from lookup.kernels.polynomials import ORDER
from lookup.kernels.record import add, load_jet, store_jet
from lookup.kernels.thermo import slopes
from lookup.models import coolprop
from lookup.models.definition import Vector
from lookup.models.wide import Wide

# Every position is dyadic, so that it falls on a face of a table's cells.
T_FADE, RHO_FADE = [1 / 32, 1 / 8], [5 / 32, 7 / 16]
T_KNOTS = [
    k / 128 for k in (-14, -12, -10, -8, -6, -4, -3, -2, -1, 0, 1, 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48)
]
RHO_KNOTS = [k / 16 for k in (*range(-14, -8, 2), *range(-8, 8), *range(8, 21, 2))]

_SCALES = np.array([0.0015, 0.07, 0.07, 0.035])  # the gaps in p, cv, dp/drho and dp/dT that count alike
_SATURATION_SCALE = 0.01
_SAMPLES = 4  # along each knot interval
_SMOOTHING = 3.0
_RIDGE = 1.0
_ROUNDS = 12
_KNEE = 0.5
_POWER = 3

_SLOT = wide.potential.slot


@entry
def _evaluate(address: int, T: Vector, rho: Vector, out: Vector) -> None:
    """For each state: the jet of the joined potential, the jet of the reference equation, and w."""
    k, both = doubles_at(address), scratch(12)
    for i in range(len(T)):
        dT = T[i] - k[TC]
        call(_SLOT, k, 0, dT, rho[i], 0.0, both)
        store_jet(out[i], 0, 1, add(load_jet(both, 0, 1), load_jet(both, 6, 1)))
        store_jet(out[i], 6, 1, reference_jet(advance(k, int(k[wide.REFERENCE])), T[i], rho[i]))
        store_jet(out[i], 12, 1, wide.weight(k, dT / k[TC], rho[i] / k[RHO_C] - 1.0))


class _States(NamedTuple):
    """`change` is the joined jet less the reference's: a column per unknown, then one for all at zero."""

    T: Vector
    rho: Vector
    reference: Vector
    change: Vector


def _basis(knots: list[float], x: Vector, unit: float) -> list[Vector]:
    """Every B-spline at x, and two derivatives with respect to x / unit."""
    splines = [BSpline.basis_element(knots[i : i + ORDER + 1], False) for i in range(len(knots) - ORDER)]
    return [np.nan_to_num(np.stack([s(x, n) for s in splines], axis=1)) * unit**n for n in range(3)]


def _spline_jets(fluid: Wide, T: Vector, rho: Vector) -> Any:
    critical = fluid.critical
    a = _basis(fluid.join.T_knots, T / critical.T - 1.0, 1.0 / critical.T)
    b = _basis(fluid.join.rho_knots, rho / critical.rho - 1.0, 1.0 / critical.rho)
    F, F_T, g, F_TT, F_Tr, F_rr = (
        critical.p * (a[i][:, :, None] * b[j][:, None, :]).reshape(len(T), -1)
        for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    )
    return rho[:, None] * g - F, F_T, g, F_TT, F_Tr, F_rr


def _sample(fluid: Wide, T: Vector, rho: Vector) -> _States:
    parameters, out = fluid.parameters(), np.empty((len(T), 18))
    fluid.potential.load()
    _evaluate(parameters.ctypes.data, T, rho, out)
    joined, reference, w = np.split(out.T[:, :, None], 3)
    splines = np.array(_spline_jets(fluid, T, rho))
    T, rho = T[:, None], rho[:, None]
    offsets = wide.weighted(w, rho, wide.zero_shift(T, rho, *np.eye(2)))
    columns = splines - wide.weighted(w, rho, splines), offsets, joined - reference
    return _States(T, rho, reference, np.concatenate(columns, axis=2))


def _gaps(states: _States) -> Vector:
    """[quantity, state, column]: the scaled relative gaps in p, cv, dp/drho and dp/dT."""
    change, reference = (
        np.array([jet[0], *slopes(states.T, states.rho, 1.0 / states.rho, jet)])
        for jet in (states.change, states.reference)
    )
    return change / (reference * _SCALES[:, None, None])


def _saturation_gaps(liquid: _States, vapor: _States) -> Vector:
    """The scaled relative shifts of the two densities, to first order."""
    F_l, F_v = (side.rho * side.change[2] - side.change[0] for side in (liquid, vapor))
    g = (F_l - F_v) / (liquid.rho - vapor.rho)
    shifts = [(g - side.change[2]) / (side.rho * side.reference[5]) for side in (liquid, vapor)]
    return np.concatenate(shifts) / _SATURATION_SCALE


def _saturated_densities(fluid: Wide, T: Vector) -> list[Vector]:
    return [coolprop.library().PropsSI("D", "T", T, "Q", quality, fluid.reference.name) for quality in (0, 1)]


def _between(knots: list[float]) -> Vector:
    return np.interp((np.arange(_SAMPLES * (len(knots) - 1)) + 0.5) / _SAMPLES, range(len(knots)), knots)


def _grid_rows(fluid: Wide) -> tuple[Vector, Vector]:
    """The gaps at the one-phase states of a grid, and their second differences along it."""
    T = fluid.critical.T * (1.0 + _between(T_KNOTS))
    rho = fluid.critical.rho * (1.0 + _between(RHO_KNOTS))
    cold = fluid.critical.T > T
    liquid, vapor = _saturated_densities(fluid, T[cold])
    wanted = np.ones((len(T), len(rho)), bool)
    wanted[cold] = (rho > liquid[:, None]) | (rho < vapor[:, None])
    wanted &= (T[:, None] / fluid.critical.T - 1.0 > T_FADE[0]) | (
        np.abs(rho / fluid.critical.rho - 1.0) > RHO_FADE[0]
    )
    i, j = np.nonzero(wanted)
    gaps = _gaps(_sample(fluid, T[i], rho[j]))
    index = np.full(wanted.shape, -1)
    index[wanted] = range(len(i))
    triples = np.concatenate(
        [np.lib.stride_tricks.sliding_window_view(index, 3, axis).reshape(-1, 3) for axis in range(2)]
    )
    a, b, c = triples[(triples >= 0).all(axis=1)].T
    return np.concatenate(gaps), np.concatenate([gap[a] - 2.0 * gap[b] + gap[c] for gap in gaps])


def _dome_rows(fluid: Wide) -> Vector:
    """The gaps in the saturated phases, and in their densities."""
    T = fluid.critical.T * (1.0 - np.geomspace(1.5e-3, -T_KNOTS[0], 150))
    liquid, vapor = _saturated_densities(fluid, T)
    shifts = _saturation_gaps(_sample(fluid, T, liquid), _sample(fluid, T, vapor))
    return np.concatenate([shifts, *_gaps(_sample(fluid, T, liquid)), *_gaps(_sample(fluid, T, vapor))])


def _solve(gaps: Vector, roughness: Vector) -> Vector:
    """The unknowns. The last column of each matrix is its value where they are all zero."""
    penalty = _SMOOTHING**2 * roughness.T @ roughness
    splines = np.arange(gaps.shape[1] - 3)
    penalty[splines, splines] += _RIDGE**2
    weights = np.ones(len(gaps))
    for _ in range(_ROUNDS):
        normal = gaps.T @ (weights[:, None] * gaps) + penalty
        size = np.sqrt(np.diag(normal)[:-1])
        x = -np.linalg.solve(normal[:-1, :-1] / np.outer(size, size), normal[:-1, -1] / size) / size
        weights = weights**0.7 * (1.0 + (np.abs(gaps @ np.append(x, 1.0)) / _KNEE) ** (2 * _POWER)) ** 0.3
    return x


def _join(unknowns: Vector) -> dict[str, Any]:
    return {
        "u0": float(unknowns[-2]),
        "s0": float(unknowns[-1]),
        "T_fade": T_FADE,
        "rho_fade": RHO_FADE,
        "T_knots": T_KNOTS,
        "rho_knots": RHO_KNOTS,
        "coefficients": unknowns[:-2].reshape(len(T_KNOTS) - ORDER, -1).tolist(),
    }


def fit_join(contents: dict[str, Any]) -> dict[str, Any]:
    """The [join] section for the other contents of a wide fluid's file."""
    count = (len(T_KNOTS) - ORDER) * (len(RHO_KNOTS) - ORDER) + 2
    fluid = Wide.model_validate(Wide.expand(contents | {"join": _join(np.zeros(count))}))
    grid, roughness = _grid_rows(fluid)
    gaps = np.concatenate([grid, _dome_rows(fluid)])
    return _join(_solve(gaps[np.isfinite(gaps[:, -1])], roughness[np.isfinite(roughness[:, -1])]))
