"""The fast path of a table's flashes: a stored first guess, then Newton steps over a whole block.

The equilibrium surface has one root for each pair, or one on each branch of an isotherm, so a state that
converges is right, in one phase or in two. The last step needs no evaluation: it is short, and the cell's
third derivatives carry the jet along it. Whatever does not converge is left to the bracketed flash.
"""

import math

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import TWO_PHASE
from lookup.kernels.machine.compiler import NOT_LOADED, Routine, call, inline, kernel
from lookup.kernels.machine.memory import Pointer, advance, as_integers, scratch
from lookup.kernels.machine.tuples import load
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.pairs import choice_of, inputs_of, pair_of
from lookup.kernels.physics.limits import Limits, inside, range_at
from lookup.kernels.physics.thermo import basic_of, carried, newton_step, variable
from lookup.kernels.record import (
    BLOCK,
    BLOCK_SIZE,
    DEFERRED,
    FIRST_INPUT,
    SECOND_INPUT,
    STRIDE,
    Third,
    load_jet,
    store_jet,
)
from lookup.kernels.tables.guesses import FIRSTS, choose_branch, read_guesses
from lookup.kernels.tables.interpolation import GIVEN, WITH_THIRD

_MAX_STEPS = 8
_RHO_TOLERANCE = 2e-12
_T_TOLERANCE = 2e-11  # of the distance from Tc, which is the scale on which cv and cp change
_T_ROUNDING = 4e-15
_GOING, _DONE, _STUCK = range(3)
_D_T, _D_RHO, _PROGRESS = range(0, 3 * STRIDE, STRIDE)  # rows of a scratch
_SCRATCH = 3 * STRIDE


@inline
def _clip(limits: Limits, T: float, rho: float) -> tuple[float, float]:
    T, rho = T if limits.T_min < T else limits.T_min, rho if rho > limits.rho_min else limits.rho_min
    return T if limits.T_max > T else limits.T_max, rho if rho < limits.rho_max else limits.rho_max


@inline
def _start(image: Pointer, request: int, limits: Limits, count: int, block: Pointer, signs: Pointer) -> bool:
    """Fill the rows T, RHO and BRANCH. A state's `signs` end up nonzero if it may have two phases.

    Returns whether the guesses are so close that the first step may be the last.
    """
    prefer_wide_vectors()
    first, second = inputs_of(pair_of(request))
    close = read_guesses(image, pair_of(request), count, block, signs)
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        a, b, branch = block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i], 1.0
        if first == field.T:
            rho, branch = choose_branch(choice_of(request), T, rho, signs[i])
        T, rho = a if first == field.T else (b if second == field.T else T), a if first == field.RHO else rho
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i] = _clip(limits, T, rho)
        block[field.BRANCH * STRIDE + i], signs[i] = branch, 0 if first == field.T else signs[i] & FIRSTS
    return close


@inline
def _steps(first: int, second: int, count: int, block: Pointer, rows: Pointer) -> None:
    """A Newton step for every state. It is _STUCK if it is deferred, or would end on the wrong branch."""
    prefer_wide_vectors()
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        here = basic_of(T, rho, load_jet(block, field.P * STRIDE + i, STRIDE), 0.0)
        a, b = variable(first, here), variable(second, here)
        dT, drho = newton_step(a, b, block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i])
        # Cold water has a second root of (rho, p), where p falls as T rises.
        slope = b.rho if first == field.T else (b.T if second == field.P else 1.0)
        stuck = block[field.STATUS * STRIDE + i] == DEFERRED
        stuck |= (second == field.T) & (block[field.PHASE * STRIDE + i] == TWO_PHASE)
        stuck |= ~(slope * block[field.BRANCH * STRIDE + i] > 0.0)
        rows[_D_T + i], rows[_D_RHO + i], rows[_PROGRESS + i] = dT, drho, _STUCK if stuck else _GOING


@inline
def _move(limits: Limits, Tc: float, carry: bool, count: int, block: Pointer, rows: Pointer) -> None:
    """Take the steps. A state is _DONE if its step is negligible, or is within REACH and can be carried."""
    prefer_wide_vectors()
    for i in range(count):
        T, rho = block[field.T * STRIDE + i], block[field.RHO * STRIDE + i]
        dT, drho, going, distance = (
            rows[_D_T + i],
            rows[_D_RHO + i],
            rows[_PROGRESS + i] == _GOING,
            abs(T - Tc),
        )
        done = (abs(dT) <= _T_TOLERANCE * distance + _T_ROUNDING * T) & (abs(drho) <= _RHO_TOLERANCE * rho)
        moves = going & ~done
        next_T, next_rho = _clip(limits, T + dT, rho + drho)
        next_T, next_rho = next_T if moves else T, next_rho if moves else rho
        if carry:
            reach = block[field.REACH * STRIDE + i]
            near = (abs(dT) <= reach * min(distance, T)) & (abs(drho) <= reach * rho)
            near &= moves & inside(limits, T + dT, rho + drho)
            jet = load_jet(block, field.P * STRIDE + i, STRIDE)
            third = load(Third, advance(block, field.THIRD * STRIDE + i), STRIDE)
            moved = carried(jet, third, rho, next_T - T, next_rho - rho)
            store_jet(block, field.P * STRIDE + i, STRIDE, moved if near else jet)
            done |= near
        block[field.T * STRIDE + i], block[field.RHO * STRIDE + i] = next_T, next_rho
        rows[_PROGRESS + i] = (_DONE if done else _GOING) if going else _STUCK


@kernel
def _pack(source: Pointer, count: int, places: Pointer, target: Pointer) -> None:
    """Copy what Newton's method needs of some states to the front of a block, which may be the same one."""
    for name in (field.T, field.RHO, field.X, FIRST_INPUT, SECOND_INPUT, field.BRANCH):
        for k in range(count):
            target[name * STRIDE + k] = source[name * STRIDE + places[k]]


@inline
def _send_home(work: Pointer, i: int, block: Pointer, home: int) -> None:
    for name in range(field.STATUS + 1):
        block[name * STRIDE + home] = work[name * STRIDE + i]


@inline
def _boil(
    image: Pointer, request: int, total: int, block: Pointer, signs: Pointer, spare: Pointer, homes: Pointer
) -> int:
    """Solve the states that have two phases, and list the others in `homes`. Returns their number."""
    wet = left = 0
    for i in range(total):
        wet |= signs[i]
    if not wet:
        return total
    wet = 0
    for i in range(total):
        homes[wet] = i
        wet += signs[i] != 0
    _pack(block, wet, homes, spare)
    in_place = wet == total  # then the copy only keeps the guesses
    work = block if in_place else spare
    failed = call(image[layout.BOIL_BLOCK], image, request, wet, 0.0, 0.0, work)
    if in_place and not failed:
        return 0
    for k in range(wet):
        if failed == NOT_LOADED or work[field.STATUS * STRIDE + k] == DEFERRED:
            signs[homes[k]] = 0
            for name in range(field.RHO + 1 if in_place else 0):
                block[name * STRIDE + k] = spare[name * STRIDE + k]
        elif not in_place:
            _send_home(spare, k, block, homes[k])
    for i in range(total):
        homes[left] = i
        left += signs[i] == 0
    return left


@Routine
def invert_block(image: Pointer, request: int, size: float, _: float, __: float, block: Pointer) -> int:
    """Solve a block of states. Returns how many are DEFERRED; those keep their last (T, rho) as a guess.

    Steps that every state needs run in place. For the others, the states that are left are packed into a
    second block.
    """
    (first, second), total, Tc = inputs_of(pair_of(request)), int(size), image[layout.TC]
    if not image[layout.GUESSES + 2 * pair_of(request)]:
        return NOT_LOADED
    limits = range_at(image, 1.0, 1.0)
    if image[layout.IS_MIXTURE]:  # its range depends on x, so its lookups do the clipping
        limits = Limits(0.0, math.inf, 0.0, math.inf)
    spare, rows = scratch(BLOCK_SIZE), scratch(_SCRATCH)
    signs, homes = as_integers(scratch(BLOCK)), as_integers(scratch(BLOCK))
    unsettled, places = as_integers(scratch(BLOCK)), as_integers(scratch(BLOCK))
    close = _start(image, request, limits, total, block, signs)
    count, deferred = _boil(image, request, total, block, signs, spare, homes), 0
    work, packed = block, count < total
    if packed:
        _pack(block, count, homes, spare)
        work = spare
    for step in range(_MAX_STEPS):
        if not count:
            break
        carry = close or step > 0
        call(image[layout.LOOKUP_BLOCK], image, WITH_THIRD if carry else GIVEN, count, 0.0, 0.0, work)
        _steps(first, second, count, work, rows)
        if not carry:
            _move(limits, Tc, False, count, work, rows)
            continue
        _move(limits, Tc, True, count, work, rows)
        left = listed = 0
        for i in range(count):  # a state is settled once it is solved and in its own place
            unsettled[i] = packed | (rows[_PROGRESS + i] != _DONE)
        for i in range(count):
            places[listed] = i
            listed += unsettled[i]
        for k in range(listed):
            i = places[k]
            progress = rows[_PROGRESS + i]
            home = homes[i] if packed else i
            if progress == _STUCK or (progress == _GOING and step == _MAX_STEPS - 1):
                block[field.STATUS * STRIDE + home] = DEFERRED
                for name in (field.T, field.RHO):  # as if it had never been packed
                    block[name * STRIDE + home] = work[name * STRIDE + i]
                deferred += 1
            elif progress == _DONE:
                _send_home(work, i, block, home)
            places[left], homes[left] = i, home
            left += progress == _GOING
        _pack(work, left, places, spare)
        work, count, packed = spare, left, True
    given = FIRST_INPUT if first == field.P else SECOND_INPUT
    for i in range(total if first == field.P or second == field.P else 0):
        block[field.P * STRIDE + i] = block[given * STRIDE + i]
    return deferred
