"""Find a small fitted factor that follows one background."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from lookup.kernels.physics import backgrounds
from lookup.models.definition import Vector
from lookup.models.transport import MAX_TERMS, Axis, FittedFactor, Product, Stretch
from tablegen.backgrounds.samples import IN_RANGE, Kind, Samples
from tablegen.backgrounds.series import fit_series

_GOOD_ENOUGH = 1e-3  # a cost at which the search ends
_GAIN = 0.9  # a change must bring the cost down to this share
_MOST_TERMS, _MOST_STRETCHES = 900, 2
_LINKS: tuple[tuple[Literal[1, -1], float], ...] = ((-1, 0.6), (-1, 0.9), (1, 0.1), (1, 0.6))  # power, bend
_LOOSE = 40.0  # the allowed error beyond the range, over that within it
_OVERSHOOT = 25.0  # how far the series may stray from the span of its data, anywhere on its axes
_PROBES = chebyshev.chebpts2(100)
_DECIMALS = 6


class Goal(NamedTuple):
    """A background at some states, and the absolute error that each can bear."""

    states: Samples
    value: Vector
    allowed: Vector

    def within_range(self) -> NDArray[np.bool_]:
        return (self.states.kind < Kind.BEYOND) & (self.value > 0.0) & (self.allowed > 0.0)

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.value[self.within_range()], share))


class Shape(NamedTuple):
    """The choices that precede a linear fit.

    `bend`, if there is one, is the quantile of the background that sets the factor's offset.
    """

    ln_T: Axis
    rho: Axis
    T_degree: int = 8
    rho_degree: int = 10
    power: Literal[1, -1] = 1
    bend: float | None = None
    stiffness: float = 1e-5


class Trial(NamedTuple):
    """A fit, its cost, and the middle of the states at which it is worst."""

    cost: float
    factor: FittedFactor | None = None
    worst_ln_T: float = math.nan
    worst_rho: float = math.nan


def _stretched(axis: Axis, weight: float, centre: float, share: float) -> Axis:
    stretch = Stretch(weight=weight, centre=round(centre, 3), width=round(share * (axis.high - axis.low), 5))
    return axis.model_copy(update={"stretches": [*axis.stretches, stretch][-_MOST_STRETCHES:]})


def _neighbours(shape: Shape, trial: Trial) -> Iterator[Shape]:
    T_degree, rho_degree = (min(round(1.35 * n), MAX_TERMS - 1) for n in (shape.T_degree, shape.rho_degree))
    yield shape._replace(rho_degree=rho_degree)
    yield shape._replace(T_degree=T_degree)
    yield from (shape._replace(power=power, bend=bend) for power, bend in _LINKS)
    yield shape._replace(stiffness=max(0.03 * shape.stiffness, 1e-9))
    yield shape._replace(T_degree=T_degree, rho_degree=rho_degree)
    for share in (3e-2, 3e-3, 3e-4):
        yield shape._replace(rho=_stretched(shape.rho, 0.1, 0.0, share))
    for share in (0.1, 0.01):
        yield shape._replace(rho=_stretched(shape.rho, 0.2, trial.worst_rho, share))
        yield shape._replace(ln_T=_stretched(shape.ln_T, 0.2, trial.worst_ln_T, share))


def _fit(goal: Goal, shape: Shape) -> FittedFactor | None:
    """None if the shape is too large, or gives a wild series."""
    if (shape.T_degree + 1) * (shape.rho_degree + 1) > _MOST_TERMS:
        return None
    u = goal.value**shape.power
    offset = softness = 0.0
    if shape.bend is not None:
        offset = float(f"{goal.quantile(shape.bend) ** shape.power:.3g}")
        softness = float(f"{0.05 * goal.quantile(0.5 - 0.499 * shape.power) ** shape.power:.3g}")
    # Values past a zero or a pole are no answers, but they lead the series smoothly across it.
    target = np.log(np.where(u > -0.3 * offset, u + offset, np.nan))
    allowed = np.abs(goal.allowed / goal.value) * np.maximum(np.abs(u), 10.0 * softness) / (u + offset)
    allowed = np.where(goal.within_range(), allowed, _LOOSE * np.abs(goal.allowed / goal.value))
    x, _ = backgrounds.coordinate(shape.ln_T.numbers(), 0, np.log(goal.states.T[:, 0]))
    y, _ = backgrounds.coordinate(shape.rho.numbers(), 0, goal.states.rho)
    try:
        C = fit_series(x, y, target, allowed, (shape.T_degree, shape.rho_degree), shape.stiffness)
    except np.linalg.LinAlgError:
        return None
    grid = chebyshev.chebgrid2d(_PROBES, _PROBES, C)
    if grid.min() < np.nanmin(target) - _OVERSHOOT or grid.max() > np.nanmax(target) + _OVERSHOOT:
        return None
    rows = (C.round(_DECIMALS) + 0.0).tolist()
    return FittedFactor(
        ln_T=shape.ln_T, rho=shape.rho, power=shape.power, offset=offset, softness=softness, C=rows
    )


def evaluate(products: list[Product], states: Samples) -> Vector:
    """A background at the states."""
    numbers = [len(products), *(number for product in products for number in product.numbers())]
    known, values = np.isfinite(states.T), np.full_like(states.T, np.nan)
    values[known] = backgrounds.background(numbers, 0, states.T[known], states.rho[known])
    return values


def _judge(factor: FittedFactor | None, goal: Goal) -> Trial:
    """The cost is a smoothed share of the states that miss, summed over the ways of drawing them."""
    if factor is None:
        return Trial(math.inf)
    states, inside = goal.states, goal.within_range()
    errors = (evaluate([Product(scale=1.0, fitted=factor)], states) - goal.value) / goal.allowed
    misses = (1.0 - 1.0 / (1.0 + errors**2)) ** 2
    cost = sum(np.mean(misses[inside & (states.kind == kind)]) for kind in IN_RANGE)
    worst = inside & (misses >= np.quantile(misses[inside], 0.99))
    return Trial(cost, factor, float(np.median(np.log(states.T[worst]))), float(np.median(states.rho[worst])))


def search(shape: Shape, goal: Goal, check: Goal) -> Product:
    """Fit to `goal`, and change the shape step by step for as long as that pays at the states of `check`."""
    while (trial := _judge(_fit(goal, shape), check)).factor is None:
        if shape.stiffness > 1.0:
            raise ValueError("no series follows the background")
        shape = shape._replace(stiffness=30.0 * shape.stiffness)
    while trial.cost > _GOOD_ENOUGH:
        best_shape, best = shape, trial
        for candidate in _neighbours(shape, trial):
            if (other := _judge(_fit(goal, candidate), check)).cost < _GAIN * best.cost:
                best_shape, best = candidate, other
            if best.cost <= _GOOD_ENOUGH:
                break
        if best is trial:
            break
        shape, trial = best_shape, best
    return Product(scale=1.0, fitted=trial.factor)
