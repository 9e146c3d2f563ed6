import decimal
import math

import numpy as np
from numba import njit

from lookup.kernels.numerics.elementary import arctan, exp, exp_of_sum, expm1, log


@njit
def _all(x):
    return [(exp(v), expm1(v), log(abs(v)), arctan(abs(v))) for v in x]


def test_they_are_within_a_few_roundings_of_numpy():
    rng = np.random.default_rng(0)
    x = rng.choice([-1.0, 1.0], 20_000) * 10.0 ** np.append(
        rng.uniform(-3, 2.8, 15_000), rng.uniform(-300, 0, 5000)
    )
    expected = np.transpose([np.exp(x), np.expm1(x), np.log(abs(x)), np.arctan(abs(x))])
    np.testing.assert_allclose(_all(x), expected, rtol=1e-15)
    assert np.isnan(_all(np.array([np.nan]))).all()


compiled = njit(lambda a, b, c: exp_of_sum(a, b, c))


def test_the_exponential_is_right_to_the_last_place_however_long_the_argument():
    with decimal.localcontext(prec=40):
        for a, b, c in np.random.default_rng(0).uniform([-5, -3, -300], [50, 3, 30], (3000, 3)):
            exact = (decimal.Decimal(a) * decimal.Decimal(b) + decimal.Decimal(c)).exp()
            assert abs(decimal.Decimal(compiled(a, b, c)) - exact) < 1.1 * math.ulp(exact)


def test_the_ends_of_the_exponentials_range():
    assert [compiled(0.0, 1.0, c) for c in (0.0, -1e9, 1e9)] == [1.0, 0.0, math.inf]
    assert math.isnan(compiled(1.0, math.nan, 0.0))


def test_the_logarithm_is_right_to_two_units_in_the_last_place():
    logarithm, uniform = njit(lambda x: log(x)), np.random.default_rng(0).uniform
    assert logarithm(1.0) == 0.0
    with decimal.localcontext(prec=40):
        for x in np.concatenate([uniform(0.5, 2.0, 2000), np.exp(uniform(-700.0, 700.0, 500))]):
            exact = decimal.Decimal(x).ln()
            assert abs(decimal.Decimal(logarithm(x)) - exact) < 2.0 * math.ulp(exact)
