"""Second-order Taylor expansions in three variables, of which the last is always the hidden field zeta."""

from lookup.kernels.machine.compiler import kernel
from lookup.kernels.physics.dome import Triple

Taylor = tuple[float, float, float, float, float, float, float, float, float, float]
"""(f, f_a, f_b, f_z, f_aa, f_ab, f_bb, f_az, f_bz, f_zz)."""


@kernel
def combine(f: Taylor, c: float, g: Taylor) -> Taylor:
    """f + c g."""
    return (
        f[0] + c * g[0],
        f[1] + c * g[1],
        f[2] + c * g[2],
        f[3] + c * g[3],
        f[4] + c * g[4],
        f[5] + c * g[5],
        f[6] + c * g[6],
        f[7] + c * g[7],
        f[8] + c * g[8],
        f[9] + c * g[9],
    )


@kernel
def times(f: Taylor, k: Triple) -> Taylor:
    """f times a function of zeta alone, given with its two derivatives."""
    return (
        k[0] * f[0],
        k[0] * f[1],
        k[0] * f[2],
        k[0] * f[3] + k[1] * f[0],
        k[0] * f[4],
        k[0] * f[5],
        k[0] * f[6],
        k[0] * f[7] + k[1] * f[1],
        k[0] * f[8] + k[1] * f[2],
        k[0] * f[9] + 2.0 * k[1] * f[3] + k[2] * f[0],
    )


@kernel
def _hessian_times(f: Taylor, a: float, b: float, z: float) -> Triple:
    return f[4] * a + f[5] * b + f[7] * z, f[5] * a + f[6] * b + f[8] * z, f[7] * a + f[8] * b + f[9] * z


@kernel
def chain(f: Taylor, a: Taylor, b: Taylor) -> Taylor:
    """f(a, b, zeta), where a and b are themselves functions of two new variables and zeta."""
    u, v = _hessian_times(f, a[1], b[1], 0.0), _hessian_times(f, a[2], b[2], 0.0)
    z = _hessian_times(f, a[3], b[3], 1.0)
    return (
        f[0],
        f[1] * a[1] + f[2] * b[1],
        f[1] * a[2] + f[2] * b[2],
        f[1] * a[3] + f[2] * b[3] + f[3],
        f[1] * a[4] + f[2] * b[4] + u[0] * a[1] + u[1] * b[1],
        f[1] * a[5] + f[2] * b[5] + u[0] * a[2] + u[1] * b[2],
        f[1] * a[6] + f[2] * b[6] + v[0] * a[2] + v[1] * b[2],
        f[1] * a[7] + f[2] * b[7] + z[0] * a[1] + z[1] * b[1],
        f[1] * a[8] + f[2] * b[8] + z[0] * a[2] + z[1] * b[2],
        f[1] * a[9] + f[2] * b[9] + z[0] * a[3] + z[1] * b[3] + z[2],
    )
