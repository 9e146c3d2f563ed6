"""The doors from Python into the kernels. Arrays come in as addresses, so each has one signature."""

import math
from typing import Any

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT, NOT_CONVERGED, UNDEFINED
from lookup.kernels.layout import image_at
from lookup.kernels.machine.compiler import call, entry, inline, kernel
from lookup.kernels.machine.memory import LINE, Pointer, advance, bytes_at, doubles_at, prefetch, scratch
from lookup.kernels.machine.vectors import prefer_wide_vectors
from lookup.kernels.record import BASIC, BLOCK, BLOCK_SIZE, FIRST_INPUT, SECOND_INPUT, SIZE, STRIDE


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


@kernel
def load_record(image: Pointer, block: Pointer, i: int, transport: bool, record: Pointer) -> None:
    """Copy one state out of a block, and add its transport properties if they are wanted."""
    for name in range(BASIC):
        record[name] = block[name * STRIDE + i]
    for name in range(BASIC, SIZE):
        record[name] = math.nan
    if transport and image[layout.TRANSPORT] and record[field.STATUS] <= EXACT:
        call(image[layout.TRANSPORT_PROPERTIES], image, 0, 0.0, 0.0, 0.0, record)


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
    return code == field.PHASE or code == field.STATUS or code == field.VALID


@inline
def _fetch_ahead(addresses: Any, codes: Any, first: int, stop: int) -> None:
    """Fetch this block's outputs and the next one's inputs, so that they arrive while it is solved."""
    for k in range(len(codes)):
        start, wanted = (first + BLOCK, codes[k] == 1) if k < 3 else (first, not _is_byte(codes[k]))
        for i in range(start, min(start + BLOCK, stop) if wanted else start, LINE):
            prefetch(advance(doubles_at(addresses[k], stop), i), 2)


@inline
def _copy_out(code: int, target: int, first: int, count: int, row: Pointer) -> None:
    prefer_wide_vectors()
    if _is_byte(code):
        small = advance(bytes_at(target, first + count), first)
        for i in range(count):
            small[i] = int(row[i])
    else:
        values = advance(doubles_at(target, first + count), first)
        for i in range(count):
            values[i] = row[i]


@entry
def solve_many(address: int, request: int, start: int, stop: int, arrays: Any) -> tuple[int, int, int]:
    """Solve the states from `start` to `stop`. Returns (how many failed, the first such, its status).

    `arrays` has a column (address, step of 0 or 1) for each of a, b and x, then a column (address, code) for
    each property. Phase, status and validity are bytes.
    """
    addresses, codes = arrays[0], arrays[1]
    image, block, record = image_at(address), scratch(BLOCK_SIZE), scratch(SIZE)
    derived = transport = False
    for k in range(3, len(codes)):
        derived |= codes[k] >= BASIC
        transport |= is_transport(codes[k])
    failed, first_failed, reason = 0, -1, 0
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        for k in range(3):
            row = FIRST_INPUT + k if k < 2 else field.X
            _gather(addresses[k], codes[k], first, count, advance(block, row * STRIDE))
        _fetch_ahead(addresses, codes, first, stop)
        failed += call(image[layout.SOLVE_BLOCK], image, request, count, 0.0, 0.0, block)
        for i in range(count if failed and first_failed < 0 else 0):
            if first_failed < 0 and block[field.STATUS * STRIDE + i] > EXACT:
                first_failed, reason = first + i, int(block[field.STATUS * STRIDE + i])
        for k in range(3, len(codes)):
            if codes[k] < BASIC:
                _copy_out(codes[k], addresses[k], first, count, advance(block, codes[k] * STRIDE))
        for i in range(count if derived else 0):
            load_record(image, block, i, transport, record)
            for k in range(3, len(codes)):
                if codes[k] >= BASIC:
                    call(image[layout.DERIVED], image, codes[k], 0.0, 0.0, 0.0, record)
                    _copy_out(codes[k], addresses[k], first + i, 1, advance(record, field.RESULT))
    return failed, first_failed, reason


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
def first_state(block: Pointer) -> tuple[Any, ...]:
    """A block's first state, in the order of `lookup.properties.THERMODYNAMIC`."""
    return (
        block[field.T * STRIDE],
        block[field.RHO * STRIDE],
        block[field.P * STRIDE],
        block[field.U * STRIDE],
        block[field.H * STRIDE],
        block[field.S * STRIDE],
        block[field.A * STRIDE],
        block[field.G * STRIDE],
        block[field.CV * STRIDE],
        block[field.CP * STRIDE],
        block[field.W * STRIDE],
        block[field.DP_DRHO * STRIDE],
        block[field.DP_DT * STRIDE],
        block[field.QUALITY * STRIDE],
        int(block[field.PHASE * STRIDE]),
        int(block[field.STATUS * STRIDE]),
    )


@entry
def solve_one(address: int, request: int, a: float, b: float, x: float) -> tuple[Any, ...]:
    """The `first_state` of one pair of inputs."""
    block = scratch(BLOCK_SIZE)
    solve_first(image_at(address), request, a, b, x, block)
    return first_state(block)
