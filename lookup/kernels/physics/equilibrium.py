"""The exact equilibrium surface of a pure fluid, for any family of potential.

A surface is called as ``(image, request, T, rho, x, record)``, checks no range, and returns the status.
"""

import math
from typing import NamedTuple

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, LIQUID, NOT_CONVERGED, SUPERCRITICAL, TWO_PHASE, VAPOR
from lookup.kernels.machine.compiler import Routine, inline, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.tuples import add, store
from lookup.kernels.numerics.polynomials import Curved
from lookup.kernels.physics.dome import saturation_curve
from lookup.kernels.physics.potential import model_jets
from lookup.kernels.physics.thermo import lever, two_phase_jet
from lookup.kernels.record import Jet, fail, finish

# Requests. ON_DOME counts the saturated densities as two-phase, and METASTABLE ignores the dome.
STABLE, ON_DOME, METASTABLE = range(3)

_MAX_STEPS = 80
_LAST_STEP = 1e-9  # relative to the dome's width; Newton's method squares it
_STALLED = 0.01  # a step this short that is no shorter than the last is down to rounding
_ROUNDING = 1e-14  # of a model's p and g, relatively
_CRITICAL = 1e-10  # how far, relatively, the Tc of a definition may be from that of its equation
_COLD = 0.01  # the ratio of the saturated densities
_ANCHOR_SPACING = 2.0**-14  # K; a carry this short is exact to rounding


class Coexistence(NamedTuple):
    """Two phases, their p and g with two derivatives in T, and the `_noise` of their densities."""

    rho_l: float
    rho_v: float
    p: float
    g: float
    p_T: float
    g_T: float
    p_TT: float
    g_TT: float
    noise: float


SOLVE, AS_GIVEN = range(2)  # the requests of `coexistence`


@inline
def one_phase_label(T: float, rho: float, Tc: float, rho_c: float) -> int:
    return SUPERCRITICAL if Tc <= T else (LIQUID if rho > rho_c else VAPOR)


@inline
def _tangent_slope(rho_l: float, rho_v: float, liquid: Jet, vapor: Jet) -> float:
    """Slope of the chord of F(rho) between two phases: their common g, once they coexist."""
    return vapor.g + (rho_l * (liquid.g - vapor.g) - (liquid.p - vapor.p)) / (rho_l - rho_v)


@inline
def _newton_step(rho_l: float, rho_v: float, liquid: Jet, vapor: Jet) -> tuple[float, float, float]:
    """The change of each density toward equal p and g, and their size relative to the dome's width."""
    width, g = rho_l - rho_v, _tangent_slope(rho_l, rho_v, liquid, vapor)
    d_l, d_v = (g - liquid.g) / liquid.F_rr, (g - vapor.g) / vapor.F_rr
    return d_l, d_v, abs(d_l) / width + abs(d_v) / min(width, rho_v)


@inline
def _noise(rho_l: float, rho_v: float, liquid: Jet, vapor: Jet) -> float:
    """How far rounding may have moved two solved densities, as a fraction of the gap between them.

    It grows without bound toward Tc, unless the model's first jet vanishes there. An equation whose terms
    cancel has more than the estimate, which the step that is still left shows.
    """
    width, (_, _, step) = rho_l - rho_v, _newton_step(rho_l, rho_v, liquid, vapor)
    energy = abs(vapor.g) + abs(vapor.p) / min(width, rho_v)
    return max(_ROUNDING * energy / (width * min(liquid.F_rr, vapor.F_rr)), 3.0 * step)


@kernel
def coexisting_densities(image: Pointer, dT: float, rho_l: float, rho_v: float) -> tuple[float, float]:
    """Solve for equal p and g by Newton's method from a guess; NaN if there is no solution.

    The models end just inside the dome, so a phase that is found unstable is moved outward.
    """
    step = before = 1.0
    for _attempt in range(_MAX_STEPS):
        width = rho_l - rho_v
        if not width > 0.0:
            break
        if step < _LAST_STEP or before <= step < _STALLED:
            return rho_l, rho_v
        (liquid, _), (vapor, _) = model_jets(image, dT, rho_l), model_jets(image, dT, rho_v)
        if not liquid.F_rr > 0.0:
            rho_l += 0.005 * width
        elif not vapor.F_rr > 0.0:
            rho_v -= 0.005 * min(width, rho_v)
        else:
            before, (d_l, d_v, step) = step, _newton_step(rho_l, rho_v, liquid, vapor)
            damping = 0.1 / max(step, 0.1)
            rho_l, rho_v = rho_l + damping * d_l, rho_v + damping * d_v
    return math.nan, math.nan


@kernel
def saturation_values(image: Pointer, dT: float, rho_l: float, rho_v: float) -> tuple[Curved, Curved]:
    """p and g of two coexisting phases, each with two derivatives along the saturation curve."""
    liquid, liquid_base = model_jets(image, dT, rho_l)
    vapor, base = model_jets(image, dT, rho_v)
    width = rho_l - rho_v
    g = _tangent_slope(rho_l, rho_v, liquid, vapor)
    g_T = (liquid.F_T - vapor.F_T) / width
    F_TT_l = liquid.F_TT - (g_T - liquid.F_Tr) ** 2 / liquid.F_rr
    F_TT_v = vapor.F_TT - (g_T - vapor.F_Tr) ** 2 / vapor.F_rr
    g_TT = (F_TT_l - F_TT_v) / width
    g_TT_base = (liquid_base.F_TT - base.F_TT) / width
    p = vapor.p + rho_v * (g - vapor.g) + base.p  # from the vapour: a liquid's p has fewer digits
    p_T = (rho_v * g_T - vapor.F_T) + (rho_v * base.F_Tr - base.F_T)
    p_TT = (rho_v * g_TT - F_TT_v) + (rho_v * g_TT_base - base.F_TT)
    return Curved(p, p_T, p_TT), Curved(g + base.g, g_T + base.F_Tr, g_TT + g_TT_base)


@inline
def _carried(f: Curved, step: float, curvature: float) -> Curved:
    """f a short step further on, where it has this curvature."""
    slope = f.slope + 0.5 * step * (f.curvature + curvature)
    return Curved(f.value + 0.5 * step * (f.slope + slope), slope, curvature)


@kernel
def _smooth_saturation_values(image: Pointer, T: float, rho_l: float, rho_v: float) -> tuple[Curved, Curved]:
    """In the cold dome, carried from a rounded temperature, so that neighbouring T share one rounding error.

    In cold water that error exceeds the latent heat of a state 1e-9 inside the dome. A flash that met
    a different one would call the state liquid, or from (h, s) miss its density.
    """
    Tc = image[layout.TC]
    p, g = saturation_values(image, T - Tc, rho_l, rho_v)
    if rho_v > _COLD * rho_l:
        return p, g
    anchor = math.ceil(T / _ANCHOR_SPACING) * _ANCHOR_SPACING
    rho_l, rho_v, _p, _g = saturation_curve(image, anchor)
    p_anchor, g_anchor = saturation_values(image, anchor - Tc, rho_l, rho_v)
    return _carried(p_anchor, T - anchor, p.curvature), _carried(g_anchor, T - anchor, g.curvature)


@Routine
def coexistence(image: Pointer, request: int, dT: float, rho_l: float, rho_v: float, out: Pointer) -> int:
    """The `Coexistence` at Tc + dT, from guessed densities or of the given ones."""
    if request == SOLVE:
        rho_l, rho_v = coexisting_densities(image, dT, rho_l, rho_v)
    p, g = saturation_values(image, dT, rho_l, rho_v)
    (liquid, _), (vapor, _) = model_jets(image, dT, rho_l), model_jets(image, dT, rho_v)
    noise = _noise(rho_l, rho_v, liquid, vapor)
    store(
        Coexistence(rho_l, rho_v, p.value, g.value, p.slope, g.slope, p.curvature, g.curvature, noise), out, 1
    )
    return 0


@Routine
def surface(image: Pointer, request: int, T: float, rho: float, _: float, record: Pointer) -> int:
    """The densities of the saturation curve are as exact as a solve would be, so they decide the phase."""
    Tc = image[layout.TC]
    if Tc > T and request != METASTABLE:
        rho_l, rho_v, _p, _g = saturation_curve(image, T)
        if rho_v < rho < rho_l or request == ON_DOME:
            p, g = _smooth_saturation_values(image, T, rho_l, rho_v)
            return finish(
                record, T, rho, two_phase_jet(rho, p, g), lever(rho, rho_l, rho_v), TWO_PHASE, EXACT
            )
    critical, background = model_jets(image, T - Tc, rho)
    if math.isnan(critical.p):
        return fail(record, NOT_CONVERGED)
    phase = one_phase_label(T, rho, Tc, image[layout.RHO_C])
    finish(record, T, rho, add(critical, background), math.nan, phase, EXACT)
    if abs(T - Tc) < _CRITICAL * Tc and request != METASTABLE:  # a classical equation's 0 has either sign
        at_critical_point = Tc == T and rho == image[layout.RHO_C]
        record[field.F_RR] = 0.0 if at_critical_point else max(record[field.F_RR], 0.0)
    return EXACT
