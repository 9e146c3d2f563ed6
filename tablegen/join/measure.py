"""Measure how closely a wide model follows its reference equation, and check that it is sound."""

import math
from typing import Any

import numpy as np

from lookup.errors import ModelError
from lookup.models.definition import Vector
from lookup.models.wide import Wide
from tablegen.join.core import amplitudes, estimates
from tablegen.join.surface import Surface, distance, graded, rounded

BANDS = (0.1, 0.03, 0.01)  # the distances beyond which gaps are given
_SATURATION_FROM = 0.003  # 1 - T/Tc
_DOME_POWERS = 0.1, 0.65
_OUTWARD = np.array([0.0, 0.002, 0.006, 0.015])  # from the dome's edges, in rho/rho_c


def _check_dome(surface: Surface, deepest: float) -> None:
    """Each side must widen as a power of 1 - T/Tc that is not far from the Ising or the classical one."""
    depth = np.geomspace(1e-6, deepest, 800)
    widths = np.abs(surface.dome(surface.critical.T * (1.0 - depth)) / surface.critical.rho - 1.0)
    powers = np.diff(np.log(widths)) / np.diff(np.log(depth))
    if not ((_DOME_POWERS[0] < powers) & (_DOME_POWERS[1] > powers)).all():
        raise ModelError("its saturation curve is broken or kinked")


def _states(surface: Surface, fluid: Wide) -> tuple[Vector, Vector]:
    """One-phase (T, rho) over the join: on a grid, beside the dome, and on the borders of the BANDS."""
    critical, join = fluid.critical, fluid.join
    depth = np.geomspace(1e-5, -join.T_knots[0], 200)
    rows = np.concatenate([-depth[::2], [0.0], np.geomspace(1e-5, join.T_knots[-1], 140)])
    columns = graded(join.rho_knots, 0.3, 160)
    sets = [np.meshgrid(rows, columns)]
    for band in BANDS:
        delta = 1.7 * np.cbrt(band) * np.linspace(-1.0, 1.0, 201)
        sets += [(sign * (band * (1.0 + 1e-9) - distance(0.0, delta)), delta) for sign in (-1.0, 1.0)]
    t, delta = (np.concatenate([part[axis].ravel() for part in sets]) for axis in range(2))
    cold, inverse = np.unique(np.append(-depth, t[t < 0.0]), return_inverse=True)
    edges = surface.dome(critical.T * (1.0 + cold)) / critical.rho - 1.0
    liquid, vapor = edges[:, inverse]
    single = t >= 0.0
    single[t < 0.0] = (delta[t < 0.0] > liquid[len(depth) :]) | (delta[t < 0.0] < vapor[len(depth) :])
    beside = np.hstack([liquid[: len(depth), None] + _OUTWARD, vapor[: len(depth), None] - _OUTWARD])
    t, delta = np.append(t[single], np.repeat(-depth, beside.shape[1])), np.append(delta[single], beside)
    return critical.T * (1.0 + t), critical.rho * (1.0 + delta)


def _worst(found: Vector, wanted: Vector) -> float:
    """The largest relative gap, rounded up to two digits."""
    return rounded(float(np.nanmax(np.abs(found / wanted - 1.0))), 2, math.ceil)


def _saturation(joined: Surface, reference: Surface, fluid: Wide) -> dict[str, float]:
    T = fluid.critical.T * (1.0 - np.geomspace(_SATURATION_FROM, -fluid.join.T_knots[0], 100))
    found, wanted = joined.saturation(T), reference.saturation(T)
    densities = (np.append(dome.rho_l, dome.rho_v) for dome in (found, wanted))
    return {"vapor_pressure": _worst(found.p, wanted.p), "saturated_density": _worst(*densities)}


def exponents(fluid: Wide) -> tuple[float, float]:
    """The effective gamma and beta between |T/Tc - 1| = 1e-8 and 1e-7."""
    joined, (Tc, rho_c), t = Surface.of(fluid), (fluid.critical.T, fluid.critical.rho), np.array([1e-8, 1e-7])
    rows = joined.jet(Tc * (1.0 + t), rho_c).F_rr, np.subtract(*joined.dome(Tc * (1.0 - t)))
    gamma, beta = (float(np.log10(far / near)) for near, far in rows)
    return gamma, beta


def agreement(fluid: Wide) -> dict[str, Any]:
    """The [agreement] section. Raises ModelError if the joined surface is unstable anywhere."""
    joined, reference, critical = Surface.of(fluid), Surface.of_reference(fluid), fluid.critical
    _check_dome(joined, -fluid.join.T_knots[0])
    T, rho = _states(joined, fluid)
    found = joined.linear(T, rho)
    if not (sound := (found.cv > 0.0) & (found.dp_drho > 0.0)).all():
        raise ModelError(f"it is unstable at T = {T[~sound][0]:.6g} K, rho = {rho[~sound][0]:.6g} kg/m3")
    d = distance(T / critical.T - 1.0, rho / critical.rho - 1.0)
    T, rho, p, d = (values[d > min(BANDS)] for values in (T, rho, found.p, d))
    rho_at_p = reference.density(p, T, rho)
    responses = joined.responses(T, rho)
    pairs: dict[str, tuple[Vector, Vector]] = {
        "p": (p, reference.jet(T, rho).p),
        "responses": (responses, reference.responses(T, rho)),
        "rho_at_p": (rho, rho_at_p),
        "responses_at_p": (responses, reference.responses(T, rho_at_p)),
    }
    gaps = [
        {"beyond": band}
        | {name: _worst(a[..., d > band], b[..., d > band]) for name, (a, b) in pairs.items()}
        for band in BANDS
    ]
    values = (*amplitudes(fluid.crossover), *estimates(fluid.acentric_factor or 0.0))
    named = {
        name: round(v, 3) for name, v in zip(("A0", "B0", "A0_estimate", "B0_estimate"), values, strict=True)
    }
    return named | _saturation(joined, reference, fluid) | {"gaps": gaps}
