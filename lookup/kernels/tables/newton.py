"""The fast path of a pure table's flashes: a stored first guess, then Newton steps over a whole block.

The equilibrium surface has one root for each pair, so a state that converges is right, in one phase or
in two. Whatever does not converge in a few steps is left to the bracketed flash.

A GUESSES section is one axis for each input, as (centre, 1/scale, floor, first node, node count,
depth, whether the key is `positive_key`, unused), then a grid of float32 (T, rho).
"""

from lookup.kernels import codes, layout
from lookup.kernels import record as field
from lookup.kernels.block import DEFERRED
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import Routine, call, inline
from lookup.kernels.machine.memory import Pointer, advance, as_integers, as_singles, scratch
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.numerics.octaves import FRACTION_BITS, FRACTION_MASK, octave_key, positive_key
from lookup.kernels.physics.limits import Limits, range_at
from lookup.kernels.physics.thermo import slopes, variable
from lookup.kernels.record import BLOCK, BLOCK_SIZE, FIRST_INPUT, SECOND_INPUT, STRIDE, load_jet
from lookup.kernels.tables.interpolation import GIVEN

LAST_PAIR = codes.H_S
CENTRE, PER_SCALE, FLOOR, FIRST_NODE, NODES, DEPTH, IS_POSITIVE = range(7)
AXIS = 8

_MAX_STEPS = 8
_RHO_TOLERANCE = 2e-12
_T_TOLERANCE = 2e-11  # of the distance from Tc, which is the scale on which cv and cp change
_T_ROUNDING = 4e-15
_NEXT_T, _NEXT_RHO, _DONE = field.U, field.H, field.S  # rows that are free until the block is solved

Axis = tuple[float, float, float, int, int, int, bool]


@inline
def _axis(a: Pointer) -> Axis:
    return (
        a[CENTRE],
        a[PER_SCALE],
        a[FLOOR],
        int(a[FIRST_NODE]),
        int(a[NODES]),
        int(a[DEPTH]),
        a[IS_POSITIVE] != 0.0,
    )


@inline
def _node(axis: Axis, value: float) -> tuple[int, float]:
    """The node below a value, and the fraction of the way to the next. Any value gives a node of the grid."""
    centre, per_scale, floor, first, count, depth, positive = axis
    key = (
        positive_key(value, centre, per_scale, floor)
        if positive
        else octave_key((value - centre) * per_scale, floor)
    )
    key <<= depth
    return min(max((key >> FRACTION_BITS) - first, 0), count - 2), (key & FRACTION_MASK) / (
        FRACTION_MASK + 1.0
    )


@inline
def _guess(image: Pointer, pair: int, count: int, block: Pointer) -> None:
    table = section(image, layout.GUESSES + 2 * pair)
    first, second, grid = _axis(table), _axis(advance(table, AXIS)), as_singles(advance(table, 2 * AXIS))
    for i in range(count):
        j, f = _node(first, block[FIRST_INPUT * STRIDE + i])
        k, g = _node(second, block[SECOND_INPUT * STRIDE + i])
        near = advance(grid, 2 * (j * second[4] + k))
        far = advance(near, 2 * second[4])
        for c in range(2):
            low, high = near[c] + g * (near[c + 2] - near[c]), far[c] + g * (far[c + 2] - far[c])
            block[(field.T + c) * STRIDE + i] = low + f * (high - low)


@inline
def _clip(limits: Limits, T: float, rho: float) -> tuple[float, float]:
    T, rho = T if limits.T_min < T else limits.T_min, rho if rho > limits.rho_min else limits.rho_min
    return T if limits.T_max > T else limits.T_max, rho if rho < limits.rho_max else limits.rho_max


@inline
def _steps(first: int, second: int, limits: Limits, Tc: float, count: int, block: Pointer) -> None:
    """A Newton step for every state, into _NEXT_T and _NEXT_RHO; _DONE is 1 where it is negligible."""
    prefer_wide_vectors()
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        jet = load_jet(block, field.P * STRIDE + i, STRIDE)
        a, b = variable(first, T, rho, jet), variable(second, T, rho, jet)
        miss_a, miss_b = block[FIRST_INPUT * STRIDE + i] - a[0], block[SECOND_INPUT * STRIDE + i] - b[0]
        per_determinant = 1.0 / (a[1] * b[2] - a[2] * b[1])
        dT = (miss_a * b[2] - miss_b * a[2]) * per_determinant
        drho = (miss_b * a[1] - miss_a * b[1]) * per_determinant
        done = (abs(dT) <= _T_TOLERANCE * abs(T - Tc) + _T_ROUNDING * T) & (abs(drho) <= _RHO_TOLERANCE * rho)
        if second == field.P:  # cold water has a second root, where p falls as T rises
            done &= slopes(T, rho, 1.0 / rho, jet)[2] > 0.0
        block[_NEXT_T * STRIDE + i], block[_NEXT_RHO * STRIDE + i] = _clip(limits, T + dT, rho + drho)
        block[_DONE * STRIDE + i] = 1.0 if done else 0.0


@inline
def _steps_of(pair: int, limits: Limits, Tc: float, count: int, block: Pointer) -> None:
    """Constant arguments give each pair a loop of its own, with no branch in it."""
    if pair == codes.P_H:
        _steps(field.P, field.H, limits, Tc, count, block)
    elif pair == codes.RHO_U:
        _steps(field.RHO, field.U, limits, Tc, count, block)
    elif pair == codes.P_S:
        _steps(field.P, field.S, limits, Tc, count, block)
    elif pair == codes.P_T:
        _steps(field.P, field.T, limits, Tc, count, block)
    elif pair == codes.RHO_P:
        _steps(field.RHO, field.P, limits, Tc, count, block)
    else:
        _steps(field.H, field.S, limits, Tc, count, block)


@inline
def _start(image: Pointer, pair: int, limits: Limits, count: int, block: Pointer) -> None:
    _guess(image, pair, count, block)
    for i in range(count):
        T = block[(SECOND_INPUT if pair == codes.P_T else field.T) * STRIDE + i]
        rho = block[(FIRST_INPUT if pair == codes.RHO_U or pair == codes.RHO_P else field.RHO) * STRIDE + i]
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i] = _clip(limits, T, rho)


@Routine
def invert_block(image: Pointer, pair: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Solve a block of states. Returns how many are DEFERRED; those keep their last (T, rho) as a guess.

    The first steps run in place over every state. The few that need more are packed into a second block.
    """
    total, Tc, limits = int(size), image[layout.TC], range_at(image, 1.0, 1.0)
    _start(image, pair, limits, total, block)
    spare, homes = scratch(BLOCK_SIZE), as_integers(scratch(BLOCK))
    work, count, deferred = block, total, 0
    for step in range(_MAX_STEPS):
        call(image[layout.LOOKUP_BLOCK], image, GIVEN, count, 0.0, 0.0, work)
        _steps_of(pair, limits, Tc, count, work)
        if step < 2:
            for i in range(count):
                moves = work[field.STATUS * STRIDE + i] != DEFERRED
                T, rho = work[field.T * STRIDE + i], work[field.RHO * STRIDE + i]
                work[field.T * STRIDE + i] = work[_NEXT_T * STRIDE + i] if moves else T
                work[field.RHO * STRIDE + i] = work[_NEXT_RHO * STRIDE + i] if moves else rho
            continue
        left = 0
        for i in range(count):
            home, stuck = i if step == 2 else homes[i], work[field.STATUS * STRIDE + i] == DEFERRED
            if work[_DONE * STRIDE + i] and not stuck:
                for name in range(field.STATUS + 1 if step > 2 else 0):
                    block[name * STRIDE + home] = work[name * STRIDE + i]
            elif stuck or step == _MAX_STEPS - 1:
                block[field.STATUS * STRIDE + home] = DEFERRED
                deferred += 1
            else:
                spare[field.T * STRIDE + left] = work[_NEXT_T * STRIDE + i]
                spare[field.RHO * STRIDE + left] = work[_NEXT_RHO * STRIDE + i]
                spare[FIRST_INPUT * STRIDE + left] = work[FIRST_INPUT * STRIDE + i]
                spare[SECOND_INPUT * STRIDE + left] = work[SECOND_INPUT * STRIDE + i]
                homes[left] = home
                left += 1
        work, count = spare, left
        if not count:
            break
    given = SECOND_INPUT if pair == codes.RHO_P else FIRST_INPUT
    for i in range(total if pair != codes.RHO_U and pair != codes.H_S else 0):
        block[field.P * STRIDE + i] = block[given * STRIDE + i]
    return deferred
