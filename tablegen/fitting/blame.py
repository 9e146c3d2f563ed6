"""Which way to split a cell, judged by how its polynomial's highest powers fall off along each axis."""

import numpy as np

from lookup.kernels.numerics.polynomials import ORDER
from tablegen.fitting.targets import Array

Shares = tuple[float, float, float]

_N = np.arange(ORDER)
# The leading Chebyshev part of z**n is 2**(1 - n) T_n(z). These are the peaks of it and of two derivatives.
_PEAKS = np.array([np.ones(ORDER), _N**2, _N**2 * (_N**2 - 1) / 3]) * np.minimum(2.0 ** (1 - _N), 1.0)
_ORDER_T, _ORDER_RHO = [0, 1, 0, 2, 1, 0], [1, 0, 1, 0, 1, 2]  # of the derivative behind each part of a jet


def shares_of_error(centre: Array, coefficients: Array, half: Array, allowed: Array) -> Shares:
    """The weight of the first missing power in T, rho and x, against the errors allowed in a jet."""
    size = np.abs(coefficients).reshape(-1, ORDER, ORDER)
    in_x = (_PEAKS[0] * half[2] ** _N)[: len(size), None, None]
    in_T, in_rho = (_PEAKS * half[k] ** (_N - np.arange(3)[:, None]) for k in range(2))
    scale = 1.0 / allowed
    scale[0] *= centre[1]
    terms = size * in_x * np.einsum("ki,kj->ij", in_T[_ORDER_T] * scale[:, None], in_rho[_ORDER_RHO])
    shares = [0.0, 0.0, 0.0]
    for axis, others in enumerate([(0, 2), (0, 1), (1, 2)][: coefficients.ndim]):
        *_, fourth, fifth, sixth, seventh = terms.sum(axis=others).tolist()
        share = seventh * min((sixth + seventh) / (fourth + fifth + 1e-300), 1.0) ** 0.5
        shares[axis] = share if 0.0 < share < np.inf else 1.0
    return shares[0], shares[1], shares[2]
