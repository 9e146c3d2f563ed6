"""Properties that are worked out only when asked for, from a block's basic fields."""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, TWO_PHASE
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, scratch
from lookup.kernels.machine.tuples import load, store
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.physics.derivatives import is_higher, ratio, unpack
from lookup.kernels.physics.dome import in_dome
from lookup.kernels.physics.equilibrium import METASTABLE
from lookup.kernels.physics.limits import gas_constant
from lookup.kernels.physics.thermo import Variable, basic_of, variable
from lookup.kernels.physics.validity import is_valid
from lookup.kernels.record import RESULT, SOLVED, STRIDE, Basic, load_basic, load_jet

DILUTE = 1e-30  # of rho_c: as good as the ideal gas
_VARIABLE = len(Variable._fields) * STRIDE
_THREE_VARIABLES = 3 * _VARIABLE


@kernel
def _variables(name: int, count: int, block: Pointer, rows: Pointer) -> None:
    prefer_wide_vectors()
    for i in range(count):
        store(variable(name, load_basic(block, i)), advance(rows, i), STRIDE)


@kernel
def _derivatives(of: int, wrt: int, constant: int, sign: float, count: int, block: Pointer) -> None:
    """A first derivative of every state. With a `sign`, it is also multiplied by that over rho.

    Each variable has a loop of its own: a single one would be compiled once for every choice of three.
    """
    prefer_wide_vectors()
    rows, names = scratch(_THREE_VARIABLES), (of, wrt, constant)
    for k in range(3):
        _variables(names[k], count, block, advance(rows, k * _VARIABLE))
    for i in range(count):
        f = load(Variable, advance(rows, i), STRIDE)
        x = load(Variable, advance(rows, _VARIABLE + i), STRIDE)
        c = load(Variable, advance(rows, 2 * _VARIABLE + i), STRIDE)
        failed = math.isnan(block[field.T * STRIDE + i])
        block[RESULT * STRIDE + i] = math.nan if failed else ratio(f, x, c, wrt, constant)
    for i in range(count if sign else 0):
        block[RESULT * STRIDE + i] = sign * block[RESULT * STRIDE + i] / block[field.RHO * STRIDE + i]


@inline
def _as_derivative(code: int) -> tuple[int, int, int, float]:
    """The arguments of `_derivatives`."""
    if code == field.COMPRESSIBILITY:
        return field.RHO, field.P, field.T, 1.0
    if code == field.EXPANSIVITY:
        return field.RHO, field.T, field.P, -1.0
    if code == field.JOULE_THOMSON:
        return field.T, field.P, field.H, 0.0
    if code == field.GRUENEISEN:
        return field.P, field.U, field.RHO, 1.0
    of, wrt, constant = unpack(code)
    return of, wrt, constant, 0.0


@inline
def _ideal_heat_capacity(image: Pointer, T: float) -> float:
    record, rho = scratch(SOLVED), DILUTE * image[layout.RHO_C]
    call(image[layout.EXACT_SURFACE], image, METASTABLE, T, rho, 0.0, record)
    return basic_of(T, rho, load_jet(record, field.P, 1), math.nan).cp


@inline
def _surface_tension(image: Pointer, T: float) -> float:
    """The section holds the correlation's own Tc, then rows (a, n). It is NaN above the fluid's Tc."""
    k, total = section(image, layout.SURFACE_TENSION), 0.0
    for row in range(1, int(image[layout.SURFACE_TENSION + 1]), 2):
        total += k[row] * max(1.0 - T / k[0], 0.0) ** k[row + 1]
    return total if image[layout.TC] >= T else math.nan


@inline
def _of_one_state(image: Pointer, code: int, here: Basic, state: Pointer) -> float:
    phase = state[field.PHASE * STRIDE]
    if code == field.Z:
        return here.p / (here.rho * gas_constant(image, state[field.X * STRIDE]) * here.T)
    if image[layout.IS_MIXTURE]:
        if code == field.VALID or code == field.MU_1 or code == field.MU_2:
            call(image[layout.MIXTURE_DERIVED], image, code, 0.0, 0.0, 0.0, state)
            return state[RESULT * STRIDE]
        return 0.0 if code == field.METASTABLE else math.nan
    if code == field.VALID:
        return 1.0 if is_valid(image, here, phase) else 0.0
    if code == field.METASTABLE:
        return 1.0 if phase != TWO_PHASE and in_dome(image, here.T, here.rho) else 0.0
    if code == field.CP_IDEAL and image[layout.HAS_IDEAL_GAS]:
        return _ideal_heat_capacity(image, here.T)
    if code == field.SURFACE_TENSION and image[layout.SURFACE_TENSION]:
        return _surface_tension(image, here.T)
    return math.nan


@Routine
def derived(image: Pointer, code: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Write a property that has no row of its own to the row RESULT."""
    count = int(size)
    if is_higher(code):
        return call(image[layout.HIGHER_DERIVED], image, code, size, 0.0, 0.0, block)
    if code >= field.DERIVATIVE or field.COMPRESSIBILITY <= code <= field.GRUENEISEN:
        of, wrt, constant, sign = _as_derivative(code)
        _derivatives(of, wrt, constant, sign, count, block)
        return 0
    for i in range(count):
        value = 0.0 if code == field.VALID or code == field.METASTABLE else math.nan
        if block[field.STATUS * STRIDE + i] <= EXACT:
            value = _of_one_state(image, code, load_basic(block, i), advance(block, i))
        block[RESULT * STRIDE + i] = value
    return 0
