"""Properties that are worked out only when asked for, from a record's basic fields."""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.machine.compiler import Routine, call, inline, kernel
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.physics.thermo import Variable, variable
from lookup.kernels.physics.validity import is_valid
from lookup.kernels.record import load_jet


@kernel
def _gradient(record: Pointer, name: int) -> Variable:
    return variable(name, record[field.T], record[field.RHO], load_jet(record, field.P, 1))


@inline
def _product(a: float, b: float) -> float:
    """At the critical point cv is inf, but it diverges too weakly to lift a zero."""
    return 0.0 if a == 0.0 or b == 0.0 else a * b


@kernel
def derivative(record: Pointer, of: int, wrt: int, constant: int) -> float:
    """(d of / d wrt) at constant `constant`, as a ratio of Jacobians. In the dome, the equilibrium value."""
    f, x, c = _gradient(record, of), _gradient(record, wrt), _gradient(record, constant)
    above = _product(f.T, c.rho) - _product(f.rho, c.T)
    below = _product(x.T, c.rho) - _product(x.rho, c.T)
    if below == 0.0:  # a limit, reached from the stable side where dp/drho is small and positive
        below = math.copysign(0.0, x.T * (constant == field.P) - c.T * (wrt == field.P))
    return above / below


@Routine
def derived(image: Pointer, code: int, _: float, __: float, ___: float, record: Pointer) -> int:
    """Write one property to the record's RESULT. Transport properties must be in the record already."""
    rho = record[field.RHO]
    if image[layout.IS_MIXTURE] and (code == field.VALID or code == field.MU_1 or code == field.MU_2):
        return call(image[layout.MIXTURE_DERIVED], image, code, 0.0, 0.0, 0.0, record)
    if code >= field.DERIVATIVE:
        value = derivative(record, (code >> 10) & 31, (code >> 5) & 31, code & 31)
    elif code == field.VALID:
        value = 1.0 if is_valid(image, record) else 0.0
    elif code == field.COMPRESSIBILITY:
        value = derivative(record, field.RHO, field.P, field.T) / rho
    elif code == field.EXPANSIVITY:
        value = -derivative(record, field.RHO, field.T, field.P) / rho
    elif code == field.JOULE_THOMSON:
        value = derivative(record, field.T, field.P, field.H)
    elif code == field.GRUENEISEN:
        value = derivative(record, field.P, field.U, field.RHO) / rho
    else:
        value = record[code]
    record[field.RESULT] = value
    return 0
