"""The exact equilibrium surface of a pure fluid, for any family of potential.

A surface unit is called as ``(image, kind, T, rho, x, record)``, checks no range, and returns the status.
"""

import math

from lookup.kernels import layout
from lookup.kernels.codes import EXACT, LIQUID, NOT_CONVERGED, SUPERCRITICAL, TWO_PHASE, VAPOR
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import call, inline, kernel, unit
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.physics.dome import Triple, saturation_curve
from lookup.kernels.physics.thermo import lever, two_phase_jet
from lookup.kernels.record import Jet, add, fail, finish, load_jet

# Kinds of surface call. ON_DOME counts the saturated densities as two-phase; METASTABLE ignores the dome.
STABLE, ON_DOME, METASTABLE = range(3)

_MAX_STEPS = 80
_LAST_STEP = 1e-9  # relative to the dome's width; Newton's method squares it
_COLD = 0.01  # the ratio of the saturated densities
_ANCHOR_SPACING = 2.0**-14  # K; a carry this short is exact to rounding


@inline
def one_phase_label(T: float, rho: float, Tc: float, rho_c: float) -> int:
    return SUPERCRITICAL if Tc <= T else (LIQUID if rho > rho_c else VAPOR)


@kernel
def model_jets(image: Pointer, dT: float, rho: float) -> tuple[Jet, Jet]:
    """The model's critical part, and its background with the zeros of energy and entropy set."""
    out = scratch(12)
    out[0] = math.nan
    call(int(image[layout.POTENTIAL]), section(image, layout.PARAMETERS), 0, dT, rho, 0.0, out)
    s0 = image[layout.ENTROPY_ZERO]
    zero = (0.0, -rho * s0, image[layout.ENERGY_ZERO] - (image[layout.TC] + dT) * s0, 0.0, -s0, 0.0)
    return load_jet(out, 0, 1), add(load_jet(out, 6, 1), zero)


@inline
def _tangent_slope(rho_l: float, rho_v: float, liquid: Jet, vapor: Jet) -> float:
    """Slope of the chord of F(rho) between two phases: their common g, once they coexist."""
    return vapor[2] + (rho_l * (liquid[2] - vapor[2]) - (liquid[0] - vapor[0])) / (rho_l - rho_v)


@kernel
def coexisting_densities(image: Pointer, dT: float, rho_l: float, rho_v: float) -> tuple[float, float]:
    """Solve for equal p and g by Newton's method from a guess; NaN if there is no solution.

    The models end just inside the dome, so a phase that is found unstable is moved outward.
    """
    step = 1.0
    for _ in range(_MAX_STEPS):
        width = rho_l - rho_v
        if not width > 0.0:
            break
        if step < _LAST_STEP:
            return rho_l, rho_v
        liquid, vapor = model_jets(image, dT, rho_l)[0], model_jets(image, dT, rho_v)[0]
        if not liquid[5] > 0.0:
            rho_l += 0.005 * width
        elif not vapor[5] > 0.0:
            rho_v -= 0.005 * min(width, rho_v)
        else:
            g = _tangent_slope(rho_l, rho_v, liquid, vapor)
            d_l, d_v = (g - liquid[2]) / liquid[5], (g - vapor[2]) / vapor[5]
            step = abs(d_l) / width + abs(d_v) / min(width, rho_v)
            damping = 0.1 / max(step, 0.1)
            rho_l, rho_v = rho_l + damping * d_l, rho_v + damping * d_v
    return math.nan, math.nan


@kernel
def saturation_values(image: Pointer, dT: float, rho_l: float, rho_v: float) -> tuple[Triple, Triple]:
    """p and g of two coexisting phases, each with two derivatives along the saturation curve."""
    liquid, liquid_base = model_jets(image, dT, rho_l)
    vapor, base = model_jets(image, dT, rho_v)
    width = rho_l - rho_v
    g = _tangent_slope(rho_l, rho_v, liquid, vapor)
    g_T = (liquid[1] - vapor[1]) / width
    F_TT_l = liquid[3] - (g_T - liquid[4]) ** 2 / liquid[5]
    F_TT_v = vapor[3] - (g_T - vapor[4]) ** 2 / vapor[5]
    g_TT = (F_TT_l - F_TT_v) / width
    g_TT_base = (liquid_base[3] - base[3]) / width
    p = vapor[0] + rho_v * (g - vapor[2]) + base[0]  # from the vapour: a liquid's p has fewer digits
    p_T = (rho_v * g_T - vapor[1]) + (rho_v * base[4] - base[1])
    p_TT = (rho_v * g_TT - F_TT_v) + (rho_v * g_TT_base - base[3])
    return (p, p_T, p_TT), (g + base[2], g_T + base[4], g_TT + g_TT_base)


@inline
def _carried(f: Triple, step: float, curvature: float) -> Triple:
    """f a short step further on, where it has this curvature."""
    slope = f[1] + 0.5 * step * (f[2] + curvature)
    return f[0] + 0.5 * step * (f[1] + slope), slope, curvature


@kernel
def _smooth_saturation_values(image: Pointer, T: float, rho_l: float, rho_v: float) -> tuple[Triple, Triple]:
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
    return _carried(p_anchor, T - anchor, p[2]), _carried(g_anchor, T - anchor, g[2])


@unit(layout.COEXISTENCE_SLOT)
def coexistence(image: Pointer, _: int, dT: float, rho_l: float, rho_v: float, out: Pointer) -> int:
    """From guessed densities: (rho_liquid, rho_vapor, p, g, p_T, g_T, p_TT, g_TT) at Tc + dT."""
    out[0], out[1] = coexisting_densities(image, dT, rho_l, rho_v)
    p, g = saturation_values(image, dT, out[0], out[1])
    for order in range(3):
        out[2 + 2 * order], out[3 + 2 * order] = p[order], g[order]
    return 0


@unit(layout.EXACT_SLOT)
def surface(image: Pointer, kind: int, T: float, rho: float, _: float, record: Pointer) -> int:
    """The densities of the saturation curve are as exact as a solve would be, so they decide the phase."""
    Tc = image[layout.TC]
    if Tc > T and kind != METASTABLE:
        rho_l, rho_v, _p, _g = saturation_curve(image, T)
        if rho_v < rho < rho_l or kind == ON_DOME:
            p, g = _smooth_saturation_values(image, T, rho_l, rho_v)
            return finish(
                record, T, rho, two_phase_jet(rho, p, g), lever(rho, rho_l, rho_v), TWO_PHASE, EXACT
            )
    critical, background = model_jets(image, T - Tc, rho)
    if math.isnan(critical[0]):
        return fail(record, NOT_CONVERGED)
    phase = one_phase_label(T, rho, Tc, image[layout.RHO_C])
    return finish(record, T, rho, add(critical, background), math.nan, phase, EXACT)
