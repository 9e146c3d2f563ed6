"""Fit one fluid's transport section, measure it, and store it."""

import json
import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from lookup.kernels.physics import backgrounds
from lookup.kernels.physics import transport as kernel
from lookup.models import transport as data
from lookup.models.definition import Vector
from lookup.models.transport import Axis, FittedFactor, Product, Transport
from tablegen.backgrounds import parameters
from tablegen.backgrounds.samples import IN_RANGE, Samples, Source
from tablegen.backgrounds.search import Goal, Shape, evaluate, search

TOLERANCES = {"viscosity": 0.005, "conductivity": 0.02}
NEAR = 0.1  # within this distance of the critical point our surface differs from CoolProp's on purpose

_ISOTHERMS = 400
_T_MARGIN, _RHO_MARGIN = 0.03, 0.12  # in logarithms, from the range to the ends of the axes
_POLE_DEGREE, _POLE_OFFSET, _POLE_SOFTNESS = 9, 10.0, 1e-5  # these keep a divisor above 0.01 to 3e-7
_SOUND_UP_TO = {"Water": 850e6}  # Pa; the hot isotherms peak from there on


def _correlation_length(k: Vector, states: Samples) -> Vector:
    chi_reference = states.rho / backgrounds.reference_slope(k, states.rho)
    return kernel.correlation_length(k, states.T, states.rho / states.dp_drho, chi_reference)


def _viscosity_factor(transport: Transport, states: Samples) -> Vector | float:
    if transport.critical_viscosity is None:
        return 1.0
    k = transport.vector()
    return np.vectorize(lambda xi: kernel.viscosity_factor(k, xi))(_correlation_length(k, states))


def _viscosity(transport: Transport, states: Samples) -> Vector:
    return evaluate(transport.viscosity, states) * _viscosity_factor(transport, states)


def _enhancement(transport: Transport, states: Samples) -> Vector:
    k, viscosity = transport.vector(), _viscosity(transport, states)
    xi = _correlation_length(k, states)
    return kernel.enhancement(k, states.T, states.rho, states.cp, states.cv, viscosity, xi)


def _conductivity(transport: Transport, states: Samples) -> Vector:
    return evaluate(transport.conductivity, states) + _enhancement(transport, states)


def _viscosity_goal(transport: Transport, states: Samples) -> Goal:
    background = states.viscosity / _viscosity_factor(transport, states)
    return Goal(states, background, TOLERANCES["viscosity"] * background)


def _conductivity_goal(transport: Transport, source: Source, states: Samples) -> Goal:
    """CoolProp's total less our enhancement, to a quarter of the tolerance: the surface needs the rest.

    Where CoolProp has another model of the enhancement, the difference is not smooth at the critical point.
    """
    slack = np.maximum(1.0, NEAR / source.distance(states.T, states.rho)) ** 3
    allowed = 0.25 * TOLERANCES["conductivity"] * states.conductivity * slack
    return Goal(states, states.conductivity - _enhancement(transport, states), allowed)


def _draw(source: Source, seed: int, spacing: Vector) -> Samples:
    low, high = source.T_range
    return source.sample(low * (high / low) ** spacing, np.random.default_rng(seed))


def _first_shape(source: Source) -> Shape:
    low, high = np.log(source.T_range).tolist()
    ln_T = Axis(low=round(low - _T_MARGIN, 3), high=round(high + _T_MARGIN, 3))
    return Shape(ln_T, Axis(low=0.0, high=float(math.ceil(source.densest * math.exp(_RHO_MARGIN)))))


def _without_pole(product: Product, ln_T: Axis, rho: Axis) -> Product:
    """The same product, but positive and finite past a zero of its divisor, if that has one."""
    if product.over is None:
        return product
    nodes = chebyshev.chebpts1(_POLE_DEGREE + 1)
    log_T, density = (np.interp(nodes, (-1.0, 1.0), (axis.low, axis.high)) for axis in (ln_T, rho))
    n, t, d, c = np.reshape(product.over.numbers(), (-1, 4)).T[..., None, None]
    divisor = (n * np.exp(t * log_T[:, None] + c * np.exp(log_T[:, None] / 3.0)) * density**d).sum(axis=0)
    if divisor.min() > 0.0:
        return product
    C = chebyshev.chebfit(nodes, np.log(divisor + _POLE_OFFSET), _POLE_DEGREE)
    C = chebyshev.chebfit(nodes, C.T, _POLE_DEGREE).T.round(15).tolist()
    factor = FittedFactor(ln_T=ln_T, rho=rho, power=-1, offset=_POLE_OFFSET, softness=_POLE_SOFTNESS, C=C)
    return product.model_copy(update={"over": None, "fitted": factor})


def _published_section(name: str, source: Source) -> Transport:
    """The correlations in their own form. Only ethane's changes, for it has a pole within the range."""
    transport, shape = Transport.model_validate({"fluid": data.PUBLISHED[name]}), _first_shape(source)
    viscosity = [_without_pole(product, shape.ln_T, shape.rho) for product in transport.viscosity]
    return transport.model_copy(update={"viscosity": viscosity})


def _fit_section(name: str, source: Source) -> Transport:
    even, shape = np.linspace(0.0, 1.0, _ISOTHERMS), _first_shape(source)
    draws = _draw(source, 0, np.sin(0.5 * np.pi * even) ** 2), _draw(source, 1, even)
    enhancement = parameters.enhancement(name)
    transport = Transport(
        citations=parameters.citations(name),
        enhancement=enhancement,
        reference=parameters.reference_isotherm(
            source, enhancement.T_ratio * enhancement.T_c, shape.rho.high
        ),
        critical_viscosity=parameters.CRITICAL_VISCOSITY.get(name),
        viscosity=[Product(scale=1.0)],
    )
    viscosity = search(shape, *(_viscosity_goal(transport, states) for states in draws))
    transport = transport.model_copy(update={"viscosity": [viscosity]})
    if "conductivity" not in parameters.correlations(name):
        return transport
    conductivity = search(shape, *(_conductivity_goal(transport, source, states) for states in draws))
    return transport.model_copy(update={"conductivity": [conductivity]})


def gap(source: Source, states: Samples, found: Vector, wanted: Vector) -> float:
    """The relative gap that 99 % of the states keep within, for the worst way of drawing them.

    Those count that are not near the critical point, and at which CoolProp gives a positive number.
    """
    counted = (wanted > 0.0) & (source.distance(states.T, states.rho) > NEAR)
    gaps = np.nan_to_num(np.abs(found / wanted - 1.0), nan=np.inf)
    return max(
        float(np.quantile(gaps[counted & (states.kind == kind)], 0.99, method="higher")) for kind in IN_RANGE
    )


def _measure(transport: Transport, source: Source) -> dict[str, float]:
    """At fresh states, with the enhancement from CoolProp's own equation of state."""
    states = _draw(source, 2, np.random.default_rng(3).uniform(size=3 * _ISOTHERMS))
    gaps = {"viscosity": gap(source, states, _viscosity(transport, states), states.viscosity)}
    if transport.conductivity:
        gaps["conductivity"] = gap(source, states, _conductivity(transport, states), states.conductivity)
    return {key: float(f"{value:.2g}") for key, value in gaps.items()}


def _sound_line(name: str, source: Source) -> dict[str, list[float]] | None:
    """Where nothing is unsound, the line runs a little above the range."""
    low, high = source.T_range
    T = (low * (high / low) ** np.linspace(0.0, 1.0, 48) ** 2).tolist()
    limits = np.minimum([source.unsound_pressure(value) for value in T], _SOUND_UP_TO.get(name, math.inf))
    if np.isinf(limits).all():
        return None
    pressures = np.where(np.isinf(limits), [1.1 * source.top_pressure(value) for value in T], limits)
    end = int(np.flatnonzero(np.isfinite(limits))[-1]) + 2
    return {"T": T[:end], "value": [float(f"{p:.4g}") for p in pressures[:end]]}


def fit(coolprop_name: str) -> dict[str, Any] | None:
    """A fluid's record in the file of fitted data, or None if CoolProp has no viscosity for it."""
    if "viscosity" not in parameters.correlations(coolprop_name):
        return None
    source = Source(coolprop_name)
    with np.errstate(all="ignore"):
        if coolprop_name in data.PUBLISHED:
            transport = _published_section(coolprop_name, source)
        else:
            transport = _fit_section(coolprop_name, source)
        return {
            "gaps": _measure(transport, source),
            "sound": _sound_line(coolprop_name, source),
            "transport": transport.model_dump(exclude_defaults=True),
        }


def refit(coolprop_name: str) -> dict[str, float] | None:
    """Fit a fluid and replace its line in the package's data. Returns the measured gaps."""
    record = fit(coolprop_name)
    if record is None:
        return None
    data.fitted_lines.cache_clear()
    lines = data.fitted_lines() | {coolprop_name: json.dumps(record, separators=(",", ":"))}
    draft = data.FITTED.with_suffix(".new")
    draft.write_text("".join(f"{name}\t{lines[name]}\n" for name in sorted(lines)))
    draft.replace(data.FITTED)
    data.fitted_lines.cache_clear()
    return dict(record["gaps"])
