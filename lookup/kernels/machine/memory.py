"""Raw memory for kernels: no reference counts, no allocation and no index wrap-around."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from lookup.kernels.machine.compiler import intrinsic
from lookup.kernels.machine.pointers import DOUBLES, bare, moved, pointer_to, reach, spanning

Pointer = Any
LINE = 8  # float64 values in a cache line


def _at(dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, count = arguments
        return spanning(builder, builder.inttoptr(address, context.get_value_type(dtype).as_pointer()), count)

    return pointer_to(dtype)(types.intp, types.intp), generate


def _read_as(dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (pointer,), element = arguments, context.get_value_type(dtype)
        return moved(builder, pointer, builder.bitcast(bare(builder, pointer), element.as_pointer()))

    return pointer_to(dtype)(DOUBLES), generate


@intrinsic
def doubles_at(_: Any, address: Any, count: Any) -> Any:
    """Pointer to the `count` float64 values at an integer address."""
    return _at(types.float64)


@intrinsic
def bytes_at(_: Any, address: Any, count: Any) -> Any:
    """Pointer to the `count` int8 values at an integer address."""
    return _at(types.int8)


@intrinsic
def as_integers(_: Any, pointer: Any) -> Any:
    """The same memory, read as int32."""
    return _read_as(types.int32)


@intrinsic
def as_singles(_: Any, pointer: Any) -> Any:
    """The same memory, read as float32."""
    return _read_as(types.float32)


def _same_bits(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(*arguments, context.get_value_type(target))

    return target(source), generate


@intrinsic
def bits(_: Any, value: Any) -> Any:
    """The bit pattern of a float64, as an int64."""
    return _same_bits(types.float64, types.int64)


@intrinsic
def from_bits(_: Any, pattern: Any) -> Any:
    """The float64 with this bit pattern."""
    return _same_bits(types.int64, types.float64)


@intrinsic
def advance(_: Any, pointer: Any, count: Any) -> Any:
    """The pointer `count` elements further on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, offset = arguments
        return moved(builder, start, builder.gep(bare(builder, start), [offset], inbounds=True))

    return pointer(pointer, types.intp), generate


@intrinsic
def part(_: Any, pointer: Any, offset: Any, count: Any) -> Any:
    """`advance`, with a promise to keep to `count` elements from there. Bounds checks hold a kernel to it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, first, length = arguments
        return spanning(builder, reach(builder, start, first, length), length)

    return pointer(pointer, types.intp, types.intp), generate


@intrinsic
def scratch(_: Any, count: Any) -> Any:
    """Uninitialised float64 values on the stack of the calling function. `count` is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.DoubleType(), size=count.literal_value)
        memory.align = 64
        return spanning(builder, memory, *arguments)

    return DOUBLES(count), generate


@intrinsic
def prefetch(_: Any, pointer: Any, level: Any) -> Any:
    """Start loading a line into the cache of this constant level, 1 or 2. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        address = builder.bitcast(bare(builder, arguments[0]), cgutils.voidptr_t)
        prototype = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(4 - level.literal_value), word(1)])
        return context.get_dummy_value()

    return types.none(pointer, level), generate
