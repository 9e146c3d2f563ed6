import numpy as np
from numba import njit

from lookup.kernels.numerics.elementary import arctan, exp, expm1, log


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
