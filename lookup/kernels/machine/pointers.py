"""The type of a kernel's pointers: bare addresses, or with CROSSOVER_BOUNDS_CHECKS=1, checked ones.

A checked pointer carries the ends of the memory that it came from. An access outside them prints the
kernel's name and aborts the process, since a kernel cannot raise.
"""

import operator
import os
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

CHECKED = os.environ.get("CROSSOVER_BOUNDS_CHECKS", "0") not in ("", "0")

_WORD = ir.IntType(64)
_ADDRESS, _START, _END = range(3)


class CheckedPointer(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"CheckedPointer({dtype})")


@extending.register_model(CheckedPointer)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, pointer: CheckedPointer) -> None:
        address = manager.lookup(pointer.dtype).get_value_type().as_pointer()
        super().__init__(manager, pointer, ir.LiteralStructType([address, _WORD, _WORD]))


pointer_to = CheckedPointer if CHECKED else types.CPointer
DOUBLES = pointer_to(types.float64)


def bare(builder: Any, pointer: Any) -> Any:
    """The address in a pointer."""
    return builder.extract_value(pointer, _ADDRESS) if CHECKED else pointer


def spanning(builder: Any, address: Any, count: Any) -> Any:
    """A pointer to `count` elements."""
    if not CHECKED:
        return address
    ends = (builder.ptrtoint(end, _WORD) for end in (address, builder.gep(address, [count])))
    return cgutils.make_anonymous_struct(builder, [address, *ends])


def moved(builder: Any, pointer: Any, address: Any) -> Any:
    """A pointer with the same ends and another address."""
    if not CHECKED:
        return address
    ends = (builder.extract_value(pointer, end) for end in (_START, _END))
    return cgutils.make_anonymous_struct(builder, [address, *ends])


def reach(builder: Any, pointer: Any, offset: Any, count: Any = 1) -> Any:
    """The address of `count` elements that are about to be read or written."""
    offset, count = (_WORD(n) if isinstance(n, int) else n for n in (offset, count))
    address = builder.gep(bare(builder, pointer), [offset], inbounds=not CHECKED)
    if CHECKED:
        first, last = (builder.ptrtoint(end, _WORD) for end in (address, builder.gep(address, [count])))
        before = builder.icmp_unsigned("<", first, builder.extract_value(pointer, _START))
        beyond = builder.icmp_unsigned(">", last, builder.extract_value(pointer, _END))
        with builder.if_then(builder.or_(before, beyond), likely=False):
            _abort(builder)
    return address


def _abort(builder: Any) -> None:
    cgutils.printf(builder, f"crossover-tables: access out of bounds in {builder.function.name[:100]}\n")
    for name, arguments in (("fflush", [cgutils.voidptr_t(None)]), ("abort", [])):
        signature = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


@extending.type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda pointer, index: pointer.dtype if isinstance(pointer, CheckedPointer) else None


@extending.type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    return lambda pointer, index, value: types.none if isinstance(pointer, CheckedPointer) else None


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return reach(builder, arguments[0], context.cast(builder, arguments[1], signature.args[1], types.int64))


@extending.lower_builtin(operator.getitem, CheckedPointer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_element(context, builder, signature, arguments))


@extending.lower_builtin(operator.setitem, CheckedPointer, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer, _, given = signature.args
    value = context.cast(builder, arguments[2], given, pointer.dtype)
    builder.store(value, _element(context, builder, signature, arguments))
    return context.get_dummy_value()
