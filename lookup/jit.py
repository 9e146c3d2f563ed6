"""Lookups for the user's own ``@njit`` functions.

Pass ``table.handle`` (or a model's) into the function as an argument. Nothing here raises: a state that
fails is NaN, with its `Status`.
"""

import math
from typing import Any, NamedTuple

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.block import WANTS_COMPOSITION
from lookup.kernels.codes import (
    BAD_INPUT,
    EXACT,
    H_S,
    P_H,
    P_QUALITY,
    P_S,
    P_T,
    RHO_P,
    RHO_U,
    T_QUALITY,
    T_RHO,
)
from lookup.kernels.entries import fail_first, first_state, is_transport, load_record, solve_first
from lookup.kernels.machine.compiler import call, entry, inline
from lookup.kernels.machine.memory import Pointer, doubles_at, scratch
from lookup.kernels.record import BLOCK_SIZE, SIZE
from lookup.properties import describe

__all__ = [
    "H_S",
    "P_H",
    "P_QUALITY",
    "P_S",
    "P_T",
    "RHO_P",
    "RHO_U",
    "T_QUALITY",
    "T_RHO",
    "Point",
    "code",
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
    """The number by which `value` knows a property or a first derivative. Call it outside compiled code."""
    return describe(name).code


@inline
def _solve(handle: Any, pair: int, flags: int, a: float, b: float, x: float, block: Pointer) -> Pointer:
    image = doubles_at(handle.ctypes.data, handle.size)
    is_handle = (
        handle.itemsize == 8 and handle.size > layout.HEADER_SIZE and handle[layout.LENGTH] == handle.size
    )
    if is_handle and T_RHO <= pair <= P_QUALITY and (image[layout.IS_MIXTURE] or math.isnan(x)):
        solve_first(image, pair + flags, a, b, x if image[layout.IS_MIXTURE] else 0.0, block)
    else:
        fail_first(block, BAD_INPUT)
    return image


@entry
def state(handle: Any, pair: int, a: float, b: float, x: float = math.nan) -> Point:
    """The state at the inputs a and b, in the order of the pair's name. A mixture needs x."""
    block = scratch(BLOCK_SIZE)
    _solve(handle, pair, 0, a, b, x, block)
    return Point(*first_state(block))


@entry
def value(handle: Any, name: int, pair: int, a: float, b: float, x: float = math.nan) -> float:
    """Any one property, by its `code`; NaN if the state fails or the fluid lacks the property."""
    block, record = scratch(BLOCK_SIZE), scratch(SIZE)
    image = _solve(handle, pair, WANTS_COMPOSITION, a, b, x, block)
    if block[field.STATUS * field.STRIDE] > EXACT or not (
        0 <= name < field.RESULT or name >= field.DERIVATIVE
    ):
        return math.nan
    if field.X <= name <= field.X_VAPOR and not image[layout.IS_MIXTURE]:
        return math.nan
    load_record(image, block, 0, is_transport(name), record)
    call(image[layout.DERIVED], image, name, 0.0, 0.0, 0.0, record)
    return record[field.RESULT]
