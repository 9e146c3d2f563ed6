"""Named tuples of floats in compiled code: move them to and from memory, and add them field by field."""

from typing import Any

from numba import types

from lookup.kernels.machine.compiler import intrinsic
from lookup.kernels.machine.pointers import DOUBLES, reach


def floats(named: Any) -> Any:
    """The Numba type of a NamedTuple class whose fields are all floats."""
    return types.NamedUniTuple(types.float64, len(named._fields), named)


def _places(builder: Any, count: int, pointer: Any, stride: Any) -> list[Any]:
    return [reach(builder, pointer, builder.mul(stride, stride.type(n))) for n in range(count)]


@intrinsic
def load(_: Any, named: Any, source: Any, stride: Any) -> Any:
    """An instance of the class `named`, from numbers that lie `stride` apart."""
    result = floats(named.instance_class)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _places(builder, len(result), *arguments[1:])
        return context.make_tuple(builder, result, [builder.load(place) for place in places])

    return result(named, DOUBLES, types.int64), generate


@intrinsic
def load_numbers(_: Any, source: Any, count: Any) -> Any:
    """A plain tuple of the first `count` numbers. `count` is a constant."""
    result = types.UniTuple(types.float64, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = [builder.load(reach(builder, arguments[0], n)) for n in range(len(result))]
        return context.make_tuple(builder, result, numbers)

    return result(DOUBLES, count), generate


@intrinsic
def store(_: Any, values: Any, target: Any, stride: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for n, place in enumerate(_places(builder, len(values), *arguments[1:])):
            builder.store(builder.extract_value(arguments[0], n), place)
        return context.get_dummy_value()

    return types.none(values, DOUBLES, types.int64), generate


def _fieldwise(context: Any, builder: Any, named: Any, f: Any, g: Any, operation: Any) -> Any:
    fields = [operation(builder.extract_value(f, n), builder.extract_value(g, n)) for n in range(len(named))]
    return context.make_tuple(builder, named, fields)


@intrinsic
def add(_: Any, f: Any, g: Any) -> Any:
    """f + g."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _fieldwise(context, builder, f, arguments[0], arguments[1], builder.fadd)

    return f(f, f), generate


@intrinsic
def combine(_: Any, f: Any, c: Any, g: Any) -> Any:
    """f + c g, for a number c."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, factor, second = arguments
        return _fieldwise(
            context, builder, f, first, second, lambda a, b: builder.fadd(a, builder.fmul(factor, b))
        )

    return f(f, types.float64, f), generate
