"""Raw pointers for kernels: no reference counts, no allocation and no index wrap-around."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from lookup.kernels.machine.compiler import DOUBLES, intrinsic

Pointer = Any
LINE = 8  # float64 values in a cache line


def _cast(source: Any, target: Any, instruction: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(arguments[0], context.get_value_type(target))

    return target(source), generate


@intrinsic
def doubles_at(_: Any, address: Any) -> Any:
    """Pointer to the float64 values at an integer address."""
    return _cast(types.intp, DOUBLES, "inttoptr")


@intrinsic
def bytes_at(_: Any, address: Any) -> Any:
    """Pointer to the int8 values at an integer address."""
    return _cast(types.intp, types.CPointer(types.int8), "inttoptr")


@intrinsic
def as_integers(_: Any, pointer: Any) -> Any:
    """The same memory, read as int32."""
    return _cast(DOUBLES, types.CPointer(types.int32), "bitcast")


@intrinsic
def bits(_: Any, value: Any) -> Any:
    """The bit pattern of a float64, as an int64."""
    return _cast(types.float64, types.int64, "bitcast")


@intrinsic
def advance(_: Any, pointer: Any, count: Any) -> Any:
    """The pointer `count` elements further on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]], inbounds=True)

    return pointer(pointer, types.intp), generate


@intrinsic
def scratch(_: Any, count: Any) -> Any:
    """Uninitialised float64 values on the stack of the calling function. `count` is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.DoubleType(), size=count.literal_value)
        memory.align = 64
        return memory

    return DOUBLES(count), generate


@intrinsic
def as_singles(_: Any, pointer: Any) -> Any:
    """The same memory, read as float32."""
    return _cast(DOUBLES, types.CPointer(types.float32), "bitcast")


@intrinsic
def prefetch(_: Any, pointer: Any, level: Any) -> Any:
    """Start loading a line into the cache of this constant level, 1 or 2. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(32)
        address = builder.bitcast(arguments[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(4 - level.literal_value), word(1)])
        return context.get_dummy_value()

    return types.none(pointer, level), generate
