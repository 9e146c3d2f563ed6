"""Second-order Taylor expansions in three variables, of which the last is always the hidden field zeta."""

from typing import NamedTuple

from lookup.kernels.machine.compiler import kernel
from lookup.kernels.numerics.polynomials import Curved


class Taylor(NamedTuple):
    """A function f(a, b, z) and its derivatives."""

    f: float
    a: float
    b: float
    z: float
    aa: float
    ab: float
    bb: float
    az: float
    bz: float
    zz: float


class _Vector(NamedTuple):
    a: float
    b: float
    z: float


@kernel
def times(f: Taylor, k: Curved) -> Taylor:
    """f times a function of zeta alone, given with its two derivatives."""
    return Taylor(
        k.value * f.f,
        k.value * f.a,
        k.value * f.b,
        k.value * f.z + k.slope * f.f,
        k.value * f.aa,
        k.value * f.ab,
        k.value * f.bb,
        k.value * f.az + k.slope * f.a,
        k.value * f.bz + k.slope * f.b,
        k.value * f.zz + 2.0 * k.slope * f.z + k.curvature * f.f,
    )


@kernel
def _hessian_times(f: Taylor, a: float, b: float, z: float) -> _Vector:
    return _Vector(
        f.aa * a + f.ab * b + f.az * z, f.ab * a + f.bb * b + f.bz * z, f.az * a + f.bz * b + f.zz * z
    )


@kernel
def chain(f: Taylor, a: Taylor, b: Taylor) -> Taylor:
    """f(a, b, zeta), where a and b are themselves functions of two new variables and zeta."""
    u, v = _hessian_times(f, a.a, b.a, 0.0), _hessian_times(f, a.b, b.b, 0.0)
    z = _hessian_times(f, a.z, b.z, 1.0)
    return Taylor(
        f.f,
        f.a * a.a + f.b * b.a,
        f.a * a.b + f.b * b.b,
        f.a * a.z + f.b * b.z + f.z,
        f.a * a.aa + f.b * b.aa + u.a * a.a + u.b * b.a,
        f.a * a.ab + f.b * b.ab + u.a * a.b + u.b * b.b,
        f.a * a.bb + f.b * b.bb + v.a * a.b + v.b * b.b,
        f.a * a.az + f.b * b.az + z.a * a.a + z.b * b.a,
        f.a * a.bz + f.b * b.bz + z.a * a.b + z.b * b.b,
        f.a * a.zz + f.b * b.zz + z.a * a.z + z.b * b.z + z.z,
    )
