"""Find S, u0 and s0 by least squares in the gaps and in their curvature, which keeps bumps out.

The gaps are reweighted to hold the worst of them down.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from lookup.errors import ModelError
from lookup.exact import Model
from lookup.kernels.numerics.polynomials import ORDER
from lookup.models import catalogue, coolprop
from lookup.models.definition import Vector
from lookup.models.wide import Wide
from tablegen.join.gaps import States, saturation_gaps

# Every position is dyadic, so that it falls on a face of a table's cells.
_T_FADE, _RHO_FADE = [31 / 1024, 3 / 64], [39 / 256, 9 / 32]
_T_KNOTS = [
    k / 128
    for k in (-14, -12, -10, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 20, 24, 32, 40, 48)
]
_RHO_KNOTS = sorted(k / 32 for k in {*range(-28, 41, 4), *range(-16, 17, 2), -7, -5, 5, 7})

_SPLINES = (len(_T_KNOTS) - ORDER) * (len(_RHO_KNOTS) - ORDER)

_SMOOTHING = (5.0, 50.0, 50.0, 50.0)  # the weights of the second differences of the four gaps
_RIDGE = 30.0  # settles the splines that lie in the dome or where w = 1
_KNEE, _POWER, _ROUNDS = 0.72, 16, 30  # a scaled gap beyond the knee gains weight as this power
_DOME_SPAN = 0.006  # how far below Tc, relatively, the crossover model's dome has a say
_MAX_MISMATCH = 0.02  # between the two critical temperatures


def _saturated_densities(fluid: Wide, T: Vector) -> Vector:
    """The liquid and vapour densities to aim for: the crossover model's near Tc, the reference's beyond.

    The crossover model ends just inside its own dome, so where w > 0 the joined dome must follow it.
    """
    share = (1.0 - ((1.0 - T / fluid.critical.T) / _DOME_SPAN) ** 2) ** 3
    near = share > 0.0
    own = Model(fluid.crossover).saturation(T=T[near])
    densities = coolprop.saturated_densities(fluid.reference.name, np.minimum(T, 0.9999 * fluid.reference.T))
    densities[:, near] += share[near] * ([own.liquid.rho, own.vapor.rho] - densities[:, near])
    return densities


def _graded(knots: list[float], width: float, count: int) -> Vector:
    """Points over the knots' span, evenly spaced within `width` of zero and ever further apart beyond."""
    return width * np.sinh(np.linspace(np.arcsinh(knots[0] / width), np.arcsinh(knots[-1] / width), count))


def _second_differences(wanted: Any, axis: int, factor: Vector) -> sparse.csr_array:
    """The matrix that takes them along one axis of a grid, from the values at its wanted points."""
    number = np.where(wanted, np.cumsum(wanted).reshape(wanted.shape) - 1, -1)
    triples = sliding_window_view(number, 3, axis).reshape(-1, 3)
    triples = triples[(triples >= 0).all(axis=1)]
    stencils, starts = factor[triples[:, 1:2]] * [1.0, -2.0, 1.0], 3 * np.arange(len(triples) + 1)
    return sparse.csr_array((stencils.ravel(), triples.ravel(), starts), (len(triples), len(factor)))


def _grid(fluid: Wide) -> tuple[States, sparse.csr_array]:
    """The one-phase states of a grid where w < 1, and the matrix that takes their second differences."""
    t, delta = _graded(_T_KNOTS, 0.01, 200), _graded(_RHO_KNOTS, 0.2, 140)
    T, rho = fluid.critical.T * (1.0 + t), fluid.critical.rho * (1.0 + delta)
    wanted = (t[:, None] > _T_FADE[0]) | (np.abs(delta) > _RHO_FADE[0])
    liquid, vapor = _saturated_densities(fluid, T[t < 0.0])[:, :, None]
    wanted[t < 0.0] &= (rho > liquid) | (rho < vapor)
    i, j = np.nonzero(wanted)
    # Near Tc the two models themselves part quickly along rho, so a bend there costs less.
    lenient = np.minimum((np.abs(t[i]) + 0.001) / 0.03, 1.0) ** 0.6
    bends = [_second_differences(wanted, 0, np.ones(len(i))), _second_differences(wanted, 1, lenient)]
    return States(fluid, T[i], rho[j]), sparse.vstack(bends, "csr")


def _problem(fluid: Wide) -> tuple[sparse.csr_array, Vector, Vector]:
    """The arguments of `_solve`."""
    grid, differences = _grid(fluid)
    T = fluid.critical.T * (1.0 - np.geomspace(6e-4, -_T_KNOTS[0], 200))
    liquid, vapor = (States(fluid, T, rho) for rho in _saturated_densities(fluid, T))
    on_grid = grid.gaps()
    gaps = sparse.vstack([*on_grid, *liquid.gaps(), *vapor.gaps(), *saturation_gaps(liquid, vapor)], "csr")
    if not np.isfinite(gaps.data).all():
        raise ModelError("the two models disagree too much about the dome to be joined")
    forced = [*(states.forced_gaps() for states in (grid, liquid, vapor)), np.zeros(2 * len(T))]
    penalty = np.diag([_RIDGE**2] * _SPLINES + [0.0] * 3)
    for weight, gap in zip(_SMOOTHING, on_grid, strict=True):
        bends = weight * (differences @ gap)
        penalty += (bends.T @ bends).toarray()
    return gaps, np.maximum(np.concatenate(forced), _KNEE), penalty


def _solve(gaps: sparse.csr_array, allowances: Vector, penalty: Vector) -> Vector:
    """The unknowns. The matrices have one more column, for the part that depends on none of them."""
    plain, extra = (gaps.T @ gaps).toarray() + penalty, np.zeros(len(allowances))
    for _ in range(_ROUNDS):
        heavy = np.flatnonzero(extra > 0.01)
        normal = plain + (gaps[heavy].T @ (gaps[heavy] * np.expm1(extra[heavy, None]))).toarray()
        size = np.sqrt(np.diag(normal)[:-1])
        x = -np.linalg.solve(normal[:-1, :-1] / np.outer(size, size), normal[:-1, -1] / size) / size
        # `extra` is the logarithm of the weight. Full steps would overshoot.
        extra += (np.log1p((gaps @ np.append(x, 1.0) / allowances) ** _POWER) - extra) * (1.5 / _POWER)
    return x


def _join(unknowns: Vector) -> dict[str, Any]:
    return {
        "u0": float(unknowns[-2]),
        "s0": float(unknowns[-1]),
        "T_fade": _T_FADE,
        "rho_fade": _RHO_FADE,
        "T_knots": _T_KNOTS,
        "rho_knots": _RHO_KNOTS,
        "coefficients": unknowns[:-2].reshape(len(_T_KNOTS) - ORDER, -1).tolist(),
    }


def fit_join(contents: dict[str, Any], origin: str) -> dict[str, Any]:
    """The [join] section for the other contents of a wide fluid's file. `origin` names it in errors."""
    if contents.get("family") != "wide":
        raise ModelError(f'{origin}: only a file with family = "wide" has a join')
    fluid = catalogue.parse(contents | {"join": _join(np.zeros(_SPLINES + 2))}, origin)
    assert isinstance(fluid, Wide)
    if abs(fluid.reference.T / fluid.critical.T - 1.0) > _MAX_MISMATCH:
        raise ModelError(
            f"{origin}: the critical temperatures differ: {fluid.critical.T:g} K in the crossover model, "
            f"{fluid.reference.T:g} K in {fluid.reference.name}"
        )
    return _join(_solve(*_problem(fluid)))
