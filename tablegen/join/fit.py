"""Find S, u0 and s0 by least squares in the gaps and in their curvature, which keeps bumps out.

Each gap is measured against what is allowed at its distance from the critical point, and the worst are
reweighted to hold them down.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from lookup.errors import ModelError
from lookup.kernels.numerics.polynomials import ORDER
from lookup.models.definition import Vector
from lookup.models.library import COEFFICIENT_UNIT
from lookup.models.wide import Wide
from tablegen.join.core import depth_of_dome
from tablegen.join.gaps import OTHERS, Sides, States, saturation_gaps
from tablegen.join.surface import Linear, first_crossing, graded


class Fades(NamedTuple):
    T_fade: list[float]
    rho_fade: list[float]


# Every position is dyadic, so that it falls on a face of a table's cells.
WIDE_CORE = Fades([31 / 1024, 3 / 64], [39 / 256, 9 / 32])
NARROW_CORE = Fades([1 / 128, 1 / 32], [1 / 8, 9 / 32])
SMALL_CORE = Fades([1 / 256, 1 / 64], [3 / 32, 7 / 32])
_T_KNOTS = [
    k / 128
    for k in (-14, -12, -10, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 20, 24, 32, 40, 48)
]
_RHO_KNOTS = sorted(k / 32 for k in {*range(-28, 41, 4), *range(-16, 17, 2), -7, -5, 5, 7})

# The relative gap that is allowed in cv at each distance, and in the others as multiples of that.
_DISTANCES, _ALLOWED = (0.001, 0.01, 0.03, 0.1, 0.3), (0.12, 0.04, 0.02, 0.005, 0.003)
_MULTIPLES = Linear(p=np.nan, cv=1.0, dp_drho=0.8, dp_dT=0.3)
_ALLOWED_P, _ALLOWED_VAPOR_PRESSURE, _ALLOWED_DENSITY = 4e-4, 1e-4, 2e-3
_METASTABLE = np.array([0.2, 0.45, 0.7, 0.9])  # how far from saturation toward the spinodal
_SMOOTHING = Linear(1.0, 3.0, 3.0, 3.0)  # the weights of the second differences of the gaps
_RIDGE = 30.0  # settles the splines that lie deep in the dome or where w = 1
_KNEE, _POWER, _ROUNDS = 0.8, 8, 12  # a scaled gap beyond the knee gains weight as this power
_DOME_REACH = 0.40  # the half-width up to which the core's dome has a say


def blank_join(fades: Fades) -> dict[str, Any]:
    """A [join] section with no spline and no offsets."""
    coefficients = np.zeros((len(_T_KNOTS) - ORDER, len(_RHO_KNOTS) - ORDER)).tolist()
    knots = {"T_knots": _T_KNOTS, "rho_knots": _RHO_KNOTS}
    return {"u0": 0.0, "s0": 0.0, **fades._asdict(), **knots, "coefficients": coefficients}


class _Dome:
    """The saturated densities to aim for: the core's near Tc, the reference's beyond.

    The crossover model ends just inside its own dome, so where w > 0 the joined dome must follow it.
    """

    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        self._span = depth_of_dome(sides.core, _DOME_REACH)

    def at(self, T: Vector) -> Vector:
        fluid = self._sides.fluid
        x = np.clip(((1.0 - T / fluid.critical.T) / self._span - 0.2) / 0.8, 0.0, 1.0)
        share = 1.0 - x**3 * (10.0 + x * (6.0 * x - 15.0))
        densities = np.zeros((2, len(T)))
        for surface, weight in ((self._sides.core, share), (self._sides.reference, 1.0 - share)):
            densities[:, weight > 0.0] += weight[weight > 0.0] * surface.dome(T[weight > 0.0])
        return densities


def _scaled_gaps(states: States, typical: Linear | None = None) -> list[Vector]:
    """The four linear gaps as fractions of what is allowed. Any `typical` values are their scale."""
    allowed = np.exp(np.interp(np.log(states.distance), np.log(_DISTANCES), np.log(_ALLOWED)))
    allowances = Linear(*(multiple * allowed for multiple in _MULTIPLES))._replace(p=_ALLOWED_P)
    gaps, aims = np.array(states.linear(states.change)), np.array(states.linear(states.aim))
    gaps[..., -1:] -= aims
    values = typical or aims + states.linear(states.reference)
    return [states.matrix(gap / (v * share)) for gap, v, share in zip(gaps, values, allowances, strict=True)]


def _one_phase(sides: Sides, dome: _Dome) -> tuple[list[Vector], Vector]:
    """The gaps on a grid where w < 1, and the quadratic form of their second differences."""
    critical, join = sides.fluid.critical, sides.fluid.join
    t, delta = graded(_T_KNOTS, 0.008, 72), graded(_RHO_KNOTS, 0.2, 72)
    T, rho = critical.T * (1.0 + t), critical.rho * (1.0 + delta)
    wanted = (t[:, None] > join.T_fade[0]) | (np.abs(delta) > join.rho_fade[0])
    liquid, vapor = dome.at(T[t < 0.0])[:, :, None]
    wanted[t < 0.0] &= (rho > liquid) | (rho < vapor)
    i, j = np.nonzero(wanted)
    gaps = _scaled_gaps(States(sides, T[i], rho[j]))
    number = np.where(wanted, np.cumsum(wanted).reshape(wanted.shape) - 1, -1)
    triples = np.vstack([sliding_window_view(number, 3, axis).reshape(-1, 3) for axis in range(2)])
    before, middle, after = triples[(triples >= 0).all(axis=1)].T
    penalty = np.zeros((gaps[0].shape[1],) * 2)
    for weight, gap in zip(_SMOOTHING[1:], gaps[1:], strict=True):
        bends = gap[before] - 2.0 * gap[middle] + gap[after]
        penalty += weight**2 * (bends.T @ bends)
    return gaps, penalty


def _metastable(sides: Sides, saturated: States) -> list[Vector]:
    """The gaps between saturation and the spinodal, where w = 0. They count for half."""
    T, start = saturated.T[::2], saturated.rho[::2, 0]
    end = np.full(len(start), sides.fluid.critical.rho)
    spinodal = first_crossing(lambda rho: sides.reference.jet(T, rho).F_rr > 0.0, start, end)
    rho = start[:, None] + _METASTABLE * (spinodal - start)[:, None]
    i, j = np.nonzero(sides.weight(T, rho).f == 0.0)
    typical = Linear(*(2.0 * value[::2][i] for value in saturated.linear(saturated.reference)))
    return _scaled_gaps(States(sides, T[i, 0], rho[i, j]), typical)


def _saturated(sides: Sides, dome: _Dome) -> list[Vector]:
    """The gaps at the dome's edges and just inside them, and in coexistence itself."""
    critical = sides.fluid.critical
    depth = np.geomspace(depth_of_dome(sides.core, sides.fluid.join.rho_fade[0]), -_T_KNOTS[0], 100)
    T = critical.T * (1.0 - depth)
    liquid, vapor = (States(sides, T, rho) for rho in dome.at(T))
    step_l, step_v, p = saturation_gaps(liquid, vapor)
    wanted = sides.reference.saturation(T).p
    p[:, -1] -= np.where(np.isnan(wanted), vapor.reference.p[:, 0], wanted)
    coexistence = [step_l / _ALLOWED_DENSITY, step_v / _ALLOWED_DENSITY]
    coexistence.append(p * (depth[:, None] > 0.003) / (vapor.reference.p * _ALLOWED_VAPOR_PRESSURE))
    edges = [gap for side in (liquid, vapor) for gap in (*_scaled_gaps(side), *_metastable(sides, side))]
    return edges + coexistence


def _solve(gaps: Vector, penalty: Vector) -> Vector:
    """The unknowns. The matrices have one more column, for the part that depends on none of them."""
    plain, extra = gaps.T @ gaps + penalty, np.zeros(len(gaps))
    for _ in range(_ROUNDS):
        heavy = np.flatnonzero(extra > 0.05)
        weighted = gaps[heavy] * np.sqrt(np.expm1(extra[heavy, None]))
        normal = plain + weighted.T @ weighted
        size = np.sqrt(np.diag(normal)[:-1])
        factors = linalg.cho_factor(normal[:-1, :-1] / np.outer(size, size), check_finite=False)
        x = -linalg.cho_solve(factors, normal[:-1, -1] / size) / size
        misses = np.abs(gaps @ np.append(x, 1.0))
        knee = max(_KNEE, np.quantile(misses, 0.98))
        # `extra` is the logarithm of the weight. Full steps would overshoot.
        extra += (np.log1p(np.minimum(misses / knee, 2.5) ** _POWER) - extra) * (1.5 / _POWER)
    return x


def fit_join(fluid: Wide, reach: float) -> dict[str, Any]:
    """The [join] section of a fluid that has a `blank_join`. `reach` is that of `Sides`."""
    sides = Sides(fluid, reach)
    dome = _Dome(sides)
    on_grid, penalty = _one_phase(sides, dome)
    gaps = np.vstack([*on_grid, *_saturated(sides, dome)])
    if not np.isfinite(gaps).all():
        raise ModelError("the two models disagree too much about the dome to be joined")
    x = _solve(gaps, penalty + np.diag([_RIDGE**2] * (gaps.shape[1] - OTHERS) + [0.0] * OTHERS))
    coefficients = COEFFICIENT_UNIT * np.rint(x[:-2] / COEFFICIENT_UNIT).reshape(len(_T_KNOTS) - ORDER, -1)
    fitted = {"u0": float(x[-2]), "s0": float(x[-1]), "coefficients": coefficients.tolist()}
    return fluid.join.model_dump() | fitted
