"""Viscosity and thermal conductivity of a pure fluid: backgrounds, and the critical enhancement.

Equation numbers are those of Perkins et al. (2013). All is SI. Called from Python, every function but
`viscosity_factor` and the routine takes NumPy arrays of states as well.

`lookup.kernels.physics.backgrounds` lays out the numbers `k`.
"""

import math
from typing import NamedTuple

import numpy as np

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer, advance, scratch
from lookup.kernels.machine.tuples import load, store
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.elementary import arctan, exp, expm1, log
from lookup.kernels.physics.backgrounds import (
    CHI_0,
    CONDUCTIVITY,
    CUTOFF,
    LENGTH_C,
    LENGTH_D,
    R_D,
    RHO_C,
    SERIES_END,
    T_REFERENCE,
    TINY,
    VISCOSITY,
    VISCOSITY_POWER,
    XI_0,
    XI_POWER,
    Values,
    background,
    reference_slope,
)
from lookup.kernels.physics.dome import dome_edges
from lookup.kernels.physics.equilibrium import STABLE
from lookup.kernels.physics.limits import inside, range_at
from lookup.kernels.physics.thermo import basic_of
from lookup.kernels.physics.tiles import read_backgrounds
from lookup.kernels.record import SOLVED, STRIDE, Basic, Jet, load_basic, load_jet

BOLTZMANN = 1.3806488e-23  # CODATA 2010, with which the backgrounds were fitted
_HEAD = SERIES_END + 1
_VISCOSITY, _CONDUCTIVITY, _SLOPE, _XI, _SCRATCH = range(
    5 * STRIDE, 10 * STRIDE, STRIDE
)  # after the `_Inputs`


class Transport(NamedTuple):
    """In the order of their rows."""

    viscosity: float
    conductivity: float
    correlation_length: float
    thermal_diffusivity: float
    prandtl: float


class _Inputs(NamedTuple):
    """What transport needs of one phase."""

    T: float
    rho: float
    cp: float
    cv: float
    dp_drho: float


@inline
def correlation_length(k: Pointer, T: Values, chi: Values, chi_reference: Values) -> Values:
    """(27) and (28), from the susceptibility rho drho/dp at T and at T_REFERENCE. 0 far from critical."""
    excess = chi - chi_reference * k[T_REFERENCE] / T
    return k[XI_0] * exp(k[XI_POWER] * log(np.abs(excess) / k[CHI_0] + TINY)) * (excess > 0.0)


@inline
def enhancement(
    k: Pointer, T: Values, rho: Values, cp: Values, cv: Values, viscosity: Values, xi: Values
) -> Values:
    """(11) to (13), for a finite xi. With expm1 it falls smoothly to 0 with xi, and needs no threshold."""
    y, share = xi / k[CUTOFF], cv / cp
    spread = y * k[RHO_C] / (rho + TINY)
    tail = expm1(-y / (1.0 + y * spread * spread / 3.0))
    crossover = 2.0 / math.pi * ((1.0 - share) * arctan(y) + share * y + tail)
    return rho * cp * k[R_D] * BOLTZMANN * T / (6.0 * math.pi * viscosity) * (crossover / (xi + TINY))


@inline
def _series_factor(k: Pointer, xi: float) -> float:
    a, b = xi / k[LENGTH_C], xi / k[LENGTH_D]
    return exp(k[VISCOSITY_POWER] * 0.2 * a * b**5 * (1.0 - a + a * a - 765.0 / 504.0 * b * b))


@inline
def viscosity_factor(k: Pointer, xi: float) -> float:
    """exp(x_mu Y) of IAPWS R12-08, for a finite xi."""
    if xi <= k[SERIES_END]:
        return _series_factor(k, xi)
    a, b = xi / k[LENGTH_C], xi / k[LENGTH_D]
    cos = 1.0 / np.sqrt(1.0 + b * b)
    sin = b * cos
    w = np.sqrt(abs(a - 1.0) / (a + 1.0)) * sin / (1.0 + cos)
    if a > 1.0:  # 2 artanh(w), with 1 - w**2 written out: w nears 1 as xi grows
        L = log((1.0 + w) * (1.0 + w) * (a + 1.0) * (1.0 + cos) / (2.0 + 2.0 * a * cos))
    else:
        L = 2.0 * arctan(w)
    gap = abs(a * a - 1.0)
    sines = sin * (1.0 / (a * a) - 1.0 - sin * sin / 3.0 - 0.5 * cos / a)
    Y = sines - ((1.0 - 1.5 * a * a) * arctan(b) - gap * np.sqrt(gap) * L) / (a * a * a)
    return exp(k[VISCOSITY_POWER] * Y)


@inline
def _one_phase(image: Pointer, state: Basic) -> Basic:
    """The saturated phase that a quality of exactly 0 or 1 stands for. Any other has no T."""
    record = scratch(SOLVED)
    if state.quality == 0.0 or state.quality == 1.0:
        rho_l, rho_v = dome_edges(image, state.T)
        rho = rho_v if state.quality else rho_l
        covered = inside(range_at(image, 1.0, 1.0), state.T, rho)
        slot = image[layout.SURFACE] if covered else image[layout.EXACT_SURFACE]
        if call(slot, image, STABLE, state.T, rho, 0.0, record) <= EXACT:
            return basic_of(state.T, rho, load_jet(record, field.P, 1), math.nan)
    return basic_of(
        math.nan, math.nan, Jet(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan), math.nan
    )


@inline
def _copy_inputs(image: Pointer, count: int, block: Pointer, rows: Pointer) -> None:
    prefer_wide_vectors()
    for i in range(count):
        state = load_basic(block, i)
        store(_Inputs(state.T, state.rho, state.cp, state.cv, state.dp_drho), advance(rows, i), STRIDE)
    for i in range(count):
        if block[field.PHASE * STRIDE + i] == TWO_PHASE:
            state = _one_phase(image, load_basic(block, i))
            store(_Inputs(state.T, state.rho, state.cp, state.cv, state.dp_drho), advance(rows, i), STRIDE)


@inline
def _backgrounds(image: Pointer, count: int, rows: Pointer) -> None:
    """From a table's tiles where it has them, and else from the formulas."""
    k, T, rho = section(image, layout.TRANSPORT), rows, advance(rows, STRIDE)
    viscosity, conductivity, slope = (
        advance(rows, _VISCOSITY),
        advance(rows, _CONDUCTIVITY),
        advance(rows, _SLOPE),
    )
    tiled = image[layout.BACKGROUNDS]
    if tiled:
        read_backgrounds(section(image, layout.BACKGROUNDS), count, T, rho, viscosity, conductivity, slope)
    for i in range(count):
        if not tiled or (math.isnan(viscosity[i] + conductivity[i] + slope[i]) and not math.isnan(T[i])):
            viscosity[i] = background(k, int(k[VISCOSITY]), T[i], rho[i])
            conductivity[i] = background(k, int(k[CONDUCTIVITY]), T[i], rho[i])
            slope[i] = reference_slope(k, rho[i])


@Routine
def transport(image: Pointer, _: int, size: float, __: float, ___: float, block: Pointer) -> int:
    """Fill a block's five transport rows. In two phases they are NaN, but at a quality of exactly 0 or 1.

    At the critical point the thermal diffusivity is 0, the viscosity is inf only if it has a critical
    factor, and the other three are inf.
    """
    prefer_wide_vectors()
    count, k, rows, own = int(size), scratch(_HEAD), scratch(_SCRATCH), section(image, layout.TRANSPORT)
    for n in range(_HEAD):  # a private copy, which the compiler knows that no store can change
        k[n] = own[n]
    _copy_inputs(image, count, block, rows)
    _backgrounds(image, count, rows)
    for i in range(0 if own[int(own[CONDUCTIVITY])] else count):  # the fluid has viscosity alone
        rows[_CONDUCTIVITY + i] = math.nan
    for i in range(count):
        T, rho, _cp, _cv, dp_drho = load(_Inputs, advance(rows, i), STRIDE)
        xi = correlation_length(k, T, rho / dp_drho, rho / rows[_SLOPE + i])
        rows[_XI + i] = math.inf if dp_drho == 0.0 else xi
    for i in range(count if k[VISCOSITY_POWER] else 0):  # the common case apart, so that it vectorises
        factor = _series_factor(k, rows[_XI + i])
        rows[_VISCOSITY + i] *= 1.0 if rows[_XI + i] > k[SERIES_END] else factor
    for i in range(count if k[VISCOSITY_POWER] else 0):
        xi = rows[_XI + i]
        if xi > k[SERIES_END]:
            rows[_VISCOSITY + i] *= math.inf if xi == math.inf else viscosity_factor(k, xi)
    for i in range(count):
        T, rho, cp, cv, _dp_drho = load(_Inputs, advance(rows, i), STRIDE)
        viscosity, xi = rows[_VISCOSITY + i], rows[_XI + i]
        conductivity = rows[_CONDUCTIVITY + i] + enhancement(k, T, rho, cp, cv, viscosity, xi)
        found = Transport(
            viscosity, conductivity, xi, conductivity / (rho * cp), viscosity * cp / conductivity
        )
        critical = Transport(viscosity, math.inf, xi, 0.0, math.inf)
        store(critical if xi == math.inf else found, advance(block, field.VISCOSITY * STRIDE + i), STRIDE)
    return 0
