"""The smooth parts of viscosity and conductivity, and the layout of the numbers behind them. All is SI.

Called from Python, these functions take NumPy arrays of states as well.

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
    FITTED   a, b, power, columns, an axis from ln T to x, an axis from rho to y, then C by rows. An axis is
             c0, c1, count, then rows (w, centre, width): c0 + c1 v + sum w asinh((v - centre)/width).
             u = exp(sum C[i][j] Chebyshev_i(x) Chebyshev_j(y)) - a,
             and the factor is ((u + sqrt(u**2 + b**2))/2)**power, where power is 1 or -1

A background with no products is NaN.
"""

from typing import Any

import numpy as np

from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.machine.memory import Pointer

Values = Any  # a float in compiled code, a float or an array in Python

# The enhancement. CHI_0 is the amplitude of the susceptibility rho drho/dp, and XI_POWER is nu/gamma.
RHO_C, T_REFERENCE, R_D, XI_0, CHI_0, XI_POWER, CUTOFF = range(7)
# The viscosity's critical factor, which is left out where its exponent is 0.
VISCOSITY_POWER, LENGTH_C, LENGTH_D, SERIES_END = range(7, 11)
REFERENCE, VISCOSITY, CONDUCTIVITY = range(11, 14)
HEAD = 14

SUM, DIVISOR, IAPWS, EUCKEN, FITTED = range(5)
_OFFSET, _SOFTNESS, _POWER, _COLUMNS, _AXES = range(5)  # in the body of FITTED

TINY = 1e-300  # keeps ln rho finite in the dilute limit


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


@inline
def _chebyshev(k: Pointer, start: int, stop: int, z: Values) -> Values:
    """The series with the coefficients k[start:stop], by Clenshaw's recurrence."""
    last = before = 0.0
    for i in range(stop - 1, start, -1):
        last, before = k[i] + 2.0 * z * last - before, last
    return k[start] + z * last - before


@inline
def coordinate(k: Pointer, start: int, value: Values) -> tuple[Values, int]:
    """The value on the axis that starts at k[start], and where that axis ends in `k`."""
    total, stop = k[start] + k[start + 1] * value, start + 3 + 3 * int(k[start + 2])
    for i in range(start + 3, stop, 3):
        total = total + k[i] * np.arcsinh((value - k[i + 1]) / k[i + 2])
    return total, stop


@inline
def _fitted_factor(k: Pointer, start: int, stop: int, log_T: Values, rho: Values) -> Values:
    x, second_axis = coordinate(k, start + _AXES, log_T)
    y, first = coordinate(k, second_axis, rho)
    columns = int(k[start + _COLUMNS])
    last = before = 0.0
    for row in range(stop - columns, first, -columns):
        last, before = _chebyshev(k, row, row + columns, y) + 2.0 * x * last - before, last
    u = np.exp(_chebyshev(k, first, first + columns, y) + x * last - before) - k[start + _OFFSET]
    # The same as (u + sqrt(u**2 + b**2))/2, but with no cancellation where u is negative.
    b = k[start + _SOFTNESS]
    positive = np.maximum(u, 0.0) + 0.5 * b * b / (np.hypot(u, b) + np.abs(u))
    return positive if k[start + _POWER] > 0.0 else 1.0 / positive


@kernel
def background(k: Pointer, at: int, T: Values, rho: Values) -> Values:
    """The background that starts at k[at], in Pa s or W/(m K). NaN where it is not positive."""
    log_T, log_rho = np.log(T), np.log(rho + TINY)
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
            elif form == FITTED:
                product = product * _fitted_factor(k, start, stop, log_T, rho)
            else:
                value = _power_sum(k, start, stop, log_T, log_rho, root)
                product = product * value if form == SUM else product / value
        total = total + product
    positive = np.maximum(total, 0.0)
    return total * (positive / positive)  # times 1, or times 0/0: arrays take no branch


@inline
def reference_slope(k: Pointer, rho: Values) -> Values:
    """dp/drho on the reference isotherm."""
    at = int(k[REFERENCE])
    return _chebyshev(k, at + 2, at + 2 + int(k[at + 1]), 2.0 * rho / k[at] - 1.0)
