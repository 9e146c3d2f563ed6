"""The vectorisable exponential and logarithm against 40-digit decimal arithmetic."""

import decimal
import math

import numba
import numpy as np

from lookup.kernels.numerics.exponential import exp_of_sum, logarithm

compiled = numba.njit(lambda a, b, c: exp_of_sum(a, b, c))


def test_the_exponential_is_right_to_the_last_place_however_long_the_argument():
    with decimal.localcontext(prec=40):
        for a, b, c in np.random.default_rng(0).uniform([-5, -3, -300], [50, 3, 30], (3000, 3)):
            exact = (decimal.Decimal(a) * decimal.Decimal(b) + decimal.Decimal(c)).exp()
            assert abs(decimal.Decimal(compiled(a, b, c)) - exact) < 1.1 * math.ulp(exact)


def test_the_ends_of_the_exponentials_range():
    assert [compiled(0.0, 1.0, c) for c in (0.0, -1e9, 1e9)] == [1.0, 0.0, math.inf]
    assert math.isnan(compiled(1.0, math.nan, 0.0))


def test_the_logarithm_is_right_to_two_units_in_the_last_place():
    log, uniform = numba.njit(lambda x: logarithm(x)), np.random.default_rng(0).uniform
    assert log(1.0) == 0.0
    with decimal.localcontext(prec=40):
        for x in np.concatenate([uniform(0.5, 2.0, 2000), np.exp(uniform(-700.0, 700.0, 500))]):
            exact = decimal.Decimal(x).ln()
            assert abs(decimal.Decimal(log(x)) - exact) < 2.0 * math.ulp(exact)
