"""First derivatives as ratios of Jacobians, and the codes by which all derivatives are asked for.

The code of (d of / d wrt) at constant `constant` is DERIVATIVE plus `pack(of, wrt, constant)`. The constant
SIGMA means along the saturation curve. A second derivative adds OUTER times one more `pack`, whose
`of` is unused.
"""

import math

from lookup.kernels import record as field
from lookup.kernels.machine.compiler import inline, kernel
from lookup.kernels.physics.thermo import Variable, variable
from lookup.kernels.record import Basic

SIGMA = field.PHASE
OUTER = 2 * field.DERIVATIVE
_FIELDS = 32


def pack(of: int, wrt: int, constant: int) -> int:
    return (of * _FIELDS + wrt) * _FIELDS + constant


@inline
def unpack(code: int) -> tuple[int, int, int]:
    return code // (_FIELDS * _FIELDS) % _FIELDS, code // _FIELDS % _FIELDS, code % _FIELDS


@inline
def is_state_variable(name: int) -> bool:
    """Whether the jet gives its gradient."""
    return name <= field.P or name == field.G or field.U <= name <= field.A


@inline
def is_higher(code: int) -> bool:
    """Whether a property needs more of the potential than the jet."""
    of, wrt, constant = unpack(code)
    plain = is_state_variable(of) and is_state_variable(wrt) and is_state_variable(constant)
    return code == field.FUNDAMENTAL_DERIVATIVE or code >= OUTER or (code >= field.DERIVATIVE and not plain)


@inline
def _product(a: float, b: float) -> float:
    """At the critical point cv is inf, but it diverges too weakly to lift a zero."""
    return 0.0 if (a == 0.0) | (b == 0.0) else a * b


@inline
def jacobian(f: Variable, g: Variable) -> float:
    return _product(f.T, g.rho) - _product(f.rho, g.T)


@inline
def ratio(f: Variable, x: Variable, c: Variable, wrt: int, constant: int) -> float:
    """(df/dx) at constant c. `wrt` and `constant` are the fields of x and c."""
    below = jacobian(x, c)
    # A zero is a limit, reached from the stable side where dp/drho is small and positive.
    limit = math.copysign(0.0, x.T * (constant == field.P) - c.T * (wrt == field.P))
    return jacobian(f, c) / (limit if below == 0.0 else below)


@kernel
def derivative(state: Basic, of: int, wrt: int, constant: int) -> float:
    """(d of / d wrt) at constant `constant`. In the dome, the equilibrium value."""
    f, x, c = variable(of, state), variable(wrt, state), variable(constant, state)
    return ratio(f, x, c, wrt, constant) if not math.isnan(state.T) else math.nan
