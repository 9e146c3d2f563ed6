"""Lookups for the user's own ``@njit`` functions.

Pass ``table.handle`` (or a model's) into the function as an argument. Nothing here raises: a state that
fails is NaN, with its `Status`.
"""

import math
from typing import Any, NamedTuple

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import (
    BAD_INPUT,
    EXACT,
    H_QUALITY,
    H_S,
    P_H,
    P_QUALITY,
    P_S,
    P_T,
    P_U,
    RHO_H,
    RHO_P,
    RHO_QUALITY,
    RHO_S,
    RHO_U,
    S_QUALITY,
    T_H,
    T_QUALITY,
    T_RHO,
    T_S,
    VAPOR,
)
from lookup.kernels.entries import add_transport, fail_first, is_transport, row_of, solve_first, state_at
from lookup.kernels.machine.compiler import entry, inline
from lookup.kernels.machine.memory import Pointer, doubles_at, scratch
from lookup.kernels.pairs import (
    CHOICE,
    IMPOSED,
    WANTS_COMPOSITION,
    choice_of,
    imposed_of,
    is_saturated,
    pair_of,
)
from lookup.kernels.record import BLOCK_SIZE
from lookup.properties import describe

__all__ = [
    "H_QUALITY",
    "H_S",
    "P_H",
    "P_QUALITY",
    "P_S",
    "P_T",
    "P_U",
    "RHO_H",
    "RHO_P",
    "RHO_QUALITY",
    "RHO_S",
    "RHO_U",
    "S_QUALITY",
    "T_H",
    "T_QUALITY",
    "T_RHO",
    "T_S",
    "Point",
    "choosing",
    "code",
    "imposing",
    "state",
    "value",
]


class Point(NamedTuple):
    """One state. `phase` and `status` are integers that compare equal to `Phase` and `Status` members."""

    T: float
    rho: float
    p: float
    u: float
    h: float
    s: float
    a: float
    g: float
    cv: float
    cp: float
    w: float
    dp_drho: float
    dp_dT: float
    quality: float
    phase: int
    status: int


def code(name: str) -> int:
    """The number by which `value` knows a property or a derivative. Call it outside compiled code."""
    return describe(name).code


@inline
def choosing(pair: int, phase: int) -> int:
    """A pair to pass in place of `pair`, that acts as ``phase=`` does. `phase` is a `Phase` or its number."""
    return pair + CHOICE * (0 + phase)


@inline
def imposing(pair: int, phase: int) -> int:
    """A pair to pass in place of `pair`, that acts as ``impose=`` does."""
    return pair + IMPOSED * (0 + phase)


@inline
def _is_request(image: Pointer, request: int) -> bool:
    pair, imposed = pair_of(request), imposed_of(request)
    known = (
        0 <= request < WANTS_COMPOSITION and pair <= S_QUALITY and max(choice_of(request), imposed) <= VAPOR
    )
    return known and not (imposed and (is_saturated(pair) or image[layout.IS_MIXTURE] != 0.0))


@inline
def _solve(handle: Any, pair: int, flags: int, a: float, b: float, x: float, block: Pointer) -> Pointer:
    image = doubles_at(handle.ctypes.data, handle.size)
    is_handle = (
        handle.itemsize == 8 and handle.size > layout.HEADER_SIZE and handle[layout.LENGTH] == handle.size
    )
    if is_handle and _is_request(image, pair) and (image[layout.IS_MIXTURE] or math.isnan(x)):
        solve_first(image, pair + flags, a, b, x if image[layout.IS_MIXTURE] else 0.0, block)
    else:
        fail_first(block, BAD_INPUT)
    return image


@entry
def state(handle: Any, pair: int, a: float, b: float, x: float = math.nan) -> Point:
    """The state at the inputs a and b, in the order of the pair's name. A mixture needs x."""
    block = scratch(BLOCK_SIZE)
    _solve(handle, pair, 0, a, b, x, block)
    return Point(*state_at(block, 0))


@entry
def value(handle: Any, name: int, pair: int, a: float, b: float, x: float = math.nan) -> float:
    """Any one property, by its `code`; NaN if the state fails or the fluid lacks the property."""
    block = scratch(BLOCK_SIZE)
    image = _solve(handle, pair, WANTS_COMPOSITION, a, b, x, block)
    if block[field.STATUS * field.STRIDE] > EXACT or name < 0 or name == field.RESULT:
        return math.nan
    if field.X <= name <= field.X_VAPOR and not image[layout.IS_MIXTURE]:
        return math.nan
    if is_transport(name):
        add_transport(image, 1, block)
    return row_of(image, name, 1, block)[0]
