"""The doors from Python into the kernels. Arrays come in as addresses, so each has one signature."""

import math
import operator
from typing import Any

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, LIQUID, NOT_CONVERGED, TWO_PHASE, UNDEFINED, VAPOR
from lookup.kernels.layout import image_at
from lookup.kernels.machine.compiler import NOT_LOADED, call, entry, inline, kernel
from lookup.kernels.machine.memory import LINE, Pointer, advance, bytes_at, doubles_at, prefetch, scratch
from lookup.kernels.machine.vectors import prefer_wide_vectors, stream_line
from lookup.kernels.record import (
    BASIC,
    BLOCK,
    BLOCK_SIZE,
    FIRST_INPUT,
    RESULT,
    SECOND_INPUT,
    STRIDE,
    Basic,
    load_basic,
    store_basic,
)

_LARGE = 1 << 19  # states, whose results no cache holds
# From the `state_at` a pair of inputs. Numba takes a few floats faster than that whole tuple.
_FOR_TRANSPORT = ("T", "rho", "cv", "cp", "dp_drho", "quality")
TRANSPORT_INPUTS = operator.itemgetter(*map(Basic._fields.index, _FOR_TRANSPORT))


@entry
def apply_routine(slot: int, image: int, request: int, count: int, inputs: int, out: int, width: int) -> None:
    """Call a routine on `count` rows of three inputs, each with its own row of `out`."""
    rows = doubles_at(inputs, 3 * count)
    for i in range(count):
        target = doubles_at(out + 8 * i * width, width)
        call(slot, image_at(image), request, rows[3 * i], rows[3 * i + 1], rows[3 * i + 2], target)


@inline
def is_transport(code: int) -> bool:
    return field.VISCOSITY <= code <= field.PRANDTL


@inline
def add_transport(image: Pointer, count: int, block: Pointer) -> None:
    if call(image[layout.TRANSPORT_PROPERTIES], image, 0, count, 0.0, 0.0, block) == NOT_LOADED:
        for i in range(field.VISCOSITY * STRIDE, RESULT * STRIDE):
            block[i] = math.nan


@inline
def row_of(image: Pointer, code: int, count: int, block: Pointer) -> Pointer:
    """Where a property of a solved block is, once it is worked out. Transport must have been added."""
    if code > RESULT:
        call(image[layout.DERIVED], image, code, count, 0.0, 0.0, block)
    return advance(block, min(code, RESULT) * STRIDE)


@inline
def _gather(source: int, step: int, first: int, count: int, row: Pointer) -> None:
    prefer_wide_vectors()
    values = advance(doubles_at(source, (first + count - 1) * step + 1), first * step)
    if step == 1:
        for i in range(count):
            row[i] = values[i]
    else:
        for i in range(count):
            row[i] = values[0]


@inline
def _is_byte(code: int) -> bool:
    return code == field.PHASE or code == field.STATUS or code == field.VALID or code == field.METASTABLE


@inline
def _streams(large: bool, code: int, address: int, first: int) -> bool:
    """Whether an output bypasses the caches. A large one would only push the table out of them."""
    return large and not _is_byte(code) and (address + 8 * first) % (8 * LINE) == 0


@inline
def _fetch_ahead(addresses: Any, codes: Any, first: int, stop: int, large: bool) -> None:
    """Fetch this block's outputs and the next one's inputs, so that they arrive while it is solved."""
    for k in range(len(codes)):
        cached = not (_is_byte(codes[k]) or _streams(large, codes[k], addresses[k], first))
        start, wanted = (first + BLOCK, codes[k] == 1) if k < 3 else (first, cached)
        for i in range(start, min(start + BLOCK, stop) if wanted else start, LINE):
            prefetch(advance(doubles_at(addresses[k], stop), i), 2)


@inline
def _copy_out(code: int, target: int, first: int, count: int, row: Pointer, large: bool) -> None:
    prefer_wide_vectors()
    if _is_byte(code):
        small = advance(bytes_at(target, first + count), first)
        for i in range(count):
            small[i] = int(row[i])
        return
    values = advance(doubles_at(target, first + count), first)
    if count == BLOCK and _streams(large, code, target, first):
        for i in range(0, BLOCK, LINE):
            stream_line(advance(row, i), advance(values, i))
    else:
        for i in range(count):
            values[i] = row[i]


@entry
def solve_many(
    address: int, request: int, start: int, stop: int, size: int, arrays: Any
) -> tuple[int, int, int]:
    """Solve from `start` to `stop` of `size` states. Returns (how many failed, the first such, its status).

    `arrays` has a column (address, step of 0 or 1) for each of a, b and x, then a column (address, code) for
    each property. Phase, status and truth values are bytes.
    """
    addresses, codes = arrays[0], arrays[1]
    image, block, transport = image_at(address), scratch(BLOCK_SIZE), False
    for k in range(3, len(codes)):
        transport |= is_transport(codes[k])
    failed, first_failed, reason, large = 0, -1, 0, size >= _LARGE
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        for k in range(3):
            row = FIRST_INPUT + k if k < 2 else field.X
            _gather(addresses[k], codes[k], first, count, advance(block, row * STRIDE))
        _fetch_ahead(addresses, codes, first, stop, large)
        failed += call(image[layout.SOLVE_BLOCK], image, request, count, 0.0, 0.0, block)
        for i in range(count if failed and first_failed < 0 else 0):
            if first_failed < 0 and block[field.STATUS * STRIDE + i] > EXACT:
                first_failed, reason = first + i, int(block[field.STATUS * STRIDE + i])
        if transport:
            add_transport(image, count, block)
        for k in range(3, len(codes)):
            _copy_out(codes[k], addresses[k], first, count, row_of(image, codes[k], count, block), large)
    return failed, first_failed, reason


@entry
def solve_few(address: int, request: int, codes: Any, numbers: Any, labels: Any) -> int:
    """At most BLOCK states of a pure fluid, with less to set up. Returns how many failed.

    The inputs are the last two rows of `numbers`. Its other rows, then those of `labels`, get the `codes`.
    """
    image, block, count, transport = image_at(address), scratch(BLOCK_SIZE), numbers.shape[1], False
    for i in range(count):
        block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i] = numbers[-2, i], numbers[-1, i]
        block[field.X * STRIDE + i] = 0.0
    failed, floats = call(image[layout.SOLVE_BLOCK], image, request, count, 0.0, 0.0, block), len(numbers) - 2
    for k in range(len(codes)):
        if is_transport(codes[k]) and not transport:
            add_transport(image, count, block)
            transport = True
        row = row_of(image, codes[k], count, block)
        for i in range(count):
            if k < floats:
                numbers[k, i] = row[i]
            else:
                labels[k - floats, i] = int(row[i])
    return failed


@kernel
def fail_first(block: Pointer, status: int) -> None:
    for name in range(BASIC):
        block[name * STRIDE] = math.nan
    block[field.PHASE * STRIDE], block[field.STATUS * STRIDE] = UNDEFINED, status


@inline
def solve_first(image: Pointer, request: int, a: float, b: float, x: float, block: Pointer) -> None:
    """Solve one state, as the first of a block."""
    block[FIRST_INPUT * STRIDE], block[SECOND_INPUT * STRIDE], block[field.X * STRIDE] = a, b, x
    if call(image[layout.SOLVE_BLOCK], image, request, 1.0, 0.0, 0.0, block) < 0:
        fail_first(block, NOT_CONVERGED)


@inline
def state_at(block: Pointer, i: int) -> tuple[Any, ...]:
    """One state of a block, in the order of `lookup.properties.THERMODYNAMIC`."""
    T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality = load_basic(block, i)
    phase, status = int(block[field.PHASE * STRIDE + i]), int(block[field.STATUS * STRIDE + i])
    return T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality, phase, status


@entry
def solve_one(address: int, request: int, a: float, b: float, x: float) -> tuple[Any, ...]:
    """The `state_at` one pair of inputs."""
    block = scratch(BLOCK_SIZE)
    solve_first(image_at(address), request, a, b, x, block)
    return state_at(block, 0)


@entry
def solve_saturated(address: int, request: int, a: float) -> tuple[Any, ...]:
    """The same for a pure fluid's saturated liquid and vapour."""
    image, block = image_at(address), scratch(BLOCK_SIZE)
    for i in range(2):
        block[FIRST_INPUT * STRIDE + i], block[SECOND_INPUT * STRIDE + i] = a, VAPOR if i else LIQUID
        block[field.X * STRIDE + i] = 0.0
    call(image[layout.SOLVE_BLOCK], image, request, 2.0, 0.0, 0.0, block)
    return state_at(block, 0), state_at(block, 1)


@inline
def _restore(state: tuple[Any, ...], block: Pointer) -> None:
    """Put what `state_at` gave for a pure fluid back, as the first of a block."""
    T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality, phase, status = state
    store_basic(block, 0, Basic(T, rho, p, u, h, s, a, g, cv, cp, w, dp_drho, dp_dT, quality))
    block[field.T * STRIDE], block[field.RHO * STRIDE], block[field.P * STRIDE] = T, rho, p
    block[field.G * STRIDE], block[field.QUALITY * STRIDE], block[field.X * STRIDE] = g, quality, 0.0
    block[field.PHASE * STRIDE], block[field.STATUS * STRIDE] = phase, status


@entry
def transport_of(
    address: int, T: float, rho: float, cv: float, cp: float, dp_drho: float, quality: float
) -> tuple[float, ...]:
    """The five transport properties of a pure fluid's solved state, from its TRANSPORT_INPUTS."""
    block = scratch(BLOCK_SIZE)
    block[field.T * STRIDE], block[field.RHO * STRIDE], block[field.QUALITY * STRIDE] = T, rho, quality
    block[field.CV * STRIDE], block[field.CP * STRIDE], block[field.DP_DRHO * STRIDE] = cv, cp, dp_drho
    block[field.PHASE * STRIDE] = UNDEFINED if math.isnan(quality) else TWO_PHASE
    add_transport(image_at(address), 1, block)
    row = advance(block, field.VISCOSITY * STRIDE)
    return row[0], row[STRIDE], row[2 * STRIDE], row[3 * STRIDE], row[4 * STRIDE]


@entry
def property_of(address: int, code: int, state: tuple[Any, ...]) -> float:
    """Any other property of it."""
    block = scratch(BLOCK_SIZE)
    _restore(state, block)
    return row_of(image_at(address), code, 1, block)[0]
