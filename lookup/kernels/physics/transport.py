"""Viscosity and thermal conductivity of a pure fluid: backgrounds, and the critical enhancement.

Equation numbers are those of Perkins et al. (2013). All is SI. Called from Python, every function but
`viscosity_factor` and the unit takes NumPy arrays of states as well.

The TRANSPORT section `k` starts with the numbers named below. Three of them are offsets into `k`:

REFERENCE
    rho_max, count, c[count]. On the isotherm T_REFERENCE, dp/drho = sum c[i] Chebyshev_i(2 rho/rho_max - 1).
VISCOSITY, CONDUCTIVITY
    A background, which is a sum of products: the number of products, then for each its scale, the number
    of its factors, and the factors. A factor is its form, the length of its body, and the body:

    SUM      rows (n, a, b, c): sum n exp(a ln T + b ln rho + c T**(1/3))
    DIVISOR  the same body; the factor is 1 over that sum
    IAPWS    T_r, rho_r, columns, then H by rows: exp(d sum H[i][j] (T_r/T - 1)**i (d - 1)**j), d = rho/rho_r
    EUCKEN   f0, f1, c0, then rows (n, theta): 3.75 + (f0 + f1/T) (c0 - 1.5 + sum n (x/sinh x)**2),
             x = theta/(2 T)
"""

import math
from typing import Any

import numpy as np

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import inline, kernel, unit
from lookup.kernels.machine.memory import Pointer

Values = Any  # a float in compiled code, a float or an array in Python

# The enhancement. CHI_0 is the amplitude of the susceptibility rho drho/dp, and XI_POWER is nu/gamma.
RHO_C, T_REFERENCE, R_D, XI_0, CHI_0, XI_POWER, CUTOFF = range(7)
# The viscosity's critical factor, which is left out where its exponent is 0.
VISCOSITY_POWER, LENGTH_C, LENGTH_D, SERIES_END = range(7, 11)
REFERENCE, VISCOSITY, CONDUCTIVITY = range(11, 14)
HEAD = 14

SUM, DIVISOR, IAPWS, EUCKEN = range(4)

BOLTZMANN = 1.3806488e-23  # CODATA 2010, with which the backgrounds were fitted
_TINY = 1e-300  # keeps ln rho finite in the dilute limit


@inline
def _power_sum(k: Pointer, start: int, stop: int, log_T: Values, log_rho: Values, root: Values) -> Values:
    total = 0.0
    for i in range(start, stop, 4):
        total = total + k[i] * np.exp(k[i + 1] * log_T + k[i + 2] * log_rho + k[i + 3] * root)
    return total


@inline
def _iapws_factor(k: Pointer, start: int, stop: int, T: Values, rho: Values) -> Values:
    u, d, columns = k[start] / T - 1.0, rho / k[start + 1], int(k[start + 2])
    total = 0.0
    for row in range(stop - columns, start + 2, -columns):
        inner = 0.0
        for i in range(row + columns - 1, row - 1, -1):
            inner = inner * (d - 1.0) + k[i]
        total = total * u + inner
    return np.exp(d * total)


@inline
def _eucken_factor(k: Pointer, start: int, stop: int, T: Values) -> Values:
    internal = k[start + 2] - 1.5
    for i in range(start + 3, stop, 2):
        x = 0.5 * k[i + 1] / T
        ratio = x / np.sinh(x)
        internal = internal + k[i] * ratio * ratio
    return 3.75 + (k[start] + k[start + 1] / T) * internal


@kernel
def background(k: Pointer, at: int, T: Values, rho: Values) -> Values:
    """The background that starts at k[at], in Pa s or W/(m K). NaN where it is not positive."""
    log_T, log_rho = np.log(T), np.log(rho + _TINY)
    root = np.exp(log_T / 3.0)
    total, stop = 0.0, at + 1
    for _ in range(int(k[at])):
        product, factors = k[stop], int(k[stop + 1])
        stop += 2
        for _ in range(factors):
            form, start = k[stop], stop + 2
            stop = start + int(k[stop + 1])
            if form == IAPWS:
                product = product * _iapws_factor(k, start, stop, T, rho)
            elif form == EUCKEN:
                product = product * _eucken_factor(k, start, stop, T)
            else:
                value = _power_sum(k, start, stop, log_T, log_rho, root)
                product = product * value if form == SUM else product / value
        total = total + product
    positive = np.maximum(total, 0.0)
    return total * (positive / positive)  # times 1, or times 0/0: arrays take no branch


@inline
def reference_slope(k: Pointer, rho: Values) -> Values:
    """dp/drho on the reference isotherm, by Clenshaw's recurrence."""
    at = int(k[REFERENCE])
    z = 2.0 * rho / k[at] - 1.0
    last = before = 0.0
    for i in range(at + 1 + int(k[at + 1]), at + 2, -1):
        last, before = k[i] + 2.0 * z * last - before, last
    return k[at + 2] + z * last - before


@inline
def correlation_length(k: Pointer, T: Values, chi: Values, chi_reference: Values) -> Values:
    """(27) and (28), from the susceptibility rho drho/dp at T and at T_REFERENCE. 0 far from critical."""
    excess = chi - chi_reference * k[T_REFERENCE] / T
    return k[XI_0] * (np.maximum(excess, 0.0) / k[CHI_0]) ** k[XI_POWER]


@inline
def enhancement(
    k: Pointer, T: Values, rho: Values, cp: Values, cv: Values, viscosity: Values, xi: Values
) -> Values:
    """(11) to (13), for a finite xi. With expm1 it falls smoothly to 0 with xi, and needs no threshold."""
    y, share = xi / k[CUTOFF], cv / cp
    spread = y * k[RHO_C] / (rho + _TINY)
    tail = np.expm1(-y / (1.0 + y * spread * spread / 3.0))
    crossover = 2.0 / math.pi * ((1.0 - share) * np.arctan(y) + share * y + tail)
    return rho * cp * k[R_D] * BOLTZMANN * T / (6.0 * math.pi * viscosity) * (crossover / (xi + _TINY))


@inline
def viscosity_factor(k: Pointer, xi: float) -> float:
    """exp(x_mu Y) of IAPWS R12-08, for a finite xi."""
    a, b = xi / k[LENGTH_C], xi / k[LENGTH_D]
    if xi <= k[SERIES_END]:
        return math.exp(k[VISCOSITY_POWER] * 0.2 * a * b**5 * (1.0 - a + a * a - 765.0 / 504.0 * b * b))
    cos = 1.0 / math.sqrt(1.0 + b * b)
    sin = b * cos
    w = math.sqrt(abs(a - 1.0) / (a + 1.0)) * sin / (1.0 + cos)
    if a > 1.0:  # 2 artanh(w), with 1 - w**2 written out: w nears 1 as xi grows
        L = math.log((1.0 + w) * (1.0 + w) * (a + 1.0) * (1.0 + cos) / (2.0 + 2.0 * a * cos))
    else:
        L = 2.0 * math.atan(w)
    gap = abs(a * a - 1.0)
    sines = sin * (1.0 / (a * a) - 1.0 - sin * sin / 3.0 - 0.5 * cos / a)
    Y = sines - ((1.0 - 1.5 * a * a) * math.atan(b) - gap * math.sqrt(gap) * L) / (a * a * a)
    return math.exp(k[VISCOSITY_POWER] * Y)


@unit(layout.TRANSPORT_SLOT)
def transport(image: Pointer, _: int, __: float, ___: float, ____: float, record: Pointer) -> int:
    """Fill a record's five transport fields, which the caller has set to NaN. In two phases they stay so.

    At the critical point the thermal diffusivity is 0, the viscosity is inf only if it has a critical
    factor, and the other three are inf.
    """
    if record[field.PHASE] == TWO_PHASE:
        return 0
    k, T, rho, cp = section(image, layout.TRANSPORT), record[field.T], record[field.RHO], record[field.CP]
    viscosity = background(k, int(k[VISCOSITY]), T, rho)
    if record[field.DP_DRHO] == 0.0:
        xi = conductivity = prandtl = math.inf
        viscosity, diffusivity = math.inf if k[VISCOSITY_POWER] else viscosity, 0.0
    else:
        xi = correlation_length(k, T, rho / record[field.DP_DRHO], rho / reference_slope(k, rho))
        if k[VISCOSITY_POWER]:
            viscosity *= viscosity_factor(k, xi)
        conductivity = background(k, int(k[CONDUCTIVITY]), T, rho)
        conductivity += enhancement(k, T, rho, cp, record[field.CV], viscosity, xi)
        diffusivity, prandtl = conductivity / (rho * cp), viscosity * cp / conductivity
    record[field.VISCOSITY], record[field.CONDUCTIVITY] = viscosity, conductivity
    record[field.CORRELATION_LENGTH] = xi
    record[field.THERMAL_DIFFUSIVITY], record[field.PRANDTL] = diffusivity, prandtl
    return 0
