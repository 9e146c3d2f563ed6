"""Explicit vector arithmetic, four or eight doubles at a time. LLVM fits it to the processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from lookup.kernels.machine.compiler import intrinsic
from lookup.kernels.machine.pointers import DOUBLES, reach

LENGTH = 64  # of the vectors that `dot` and `add_multiple` take
LANES, WIDE = 4, 8
VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class Lanes:
    """Emits arithmetic on `width` doubles at a time."""

    def __init__(self, builder: Any, width: int = LANES) -> None:
        self.builder, self.width = builder, width
        self.vector = ir.VectorType(ir.DoubleType(), width)
        signature = ir.FunctionType(self.vector, [self.vector] * 3)
        self._fma = cgutils.get_or_insert_function(builder.module, signature, f"llvm.fmuladd.v{width}f64")

    def fma(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.call(self._fma, [a, b, c])

    def times(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(a, self.vector([float(v) for v in b]) if isinstance(b, list) else b)

    def pick(self, a: Any, b: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(a, b, ir.VectorType(_INDEX, len(lanes))(lanes))

    def splat(self, value: Any) -> Any:
        first = self.builder.insert_element(self.vector(ir.Undefined), value, _INDEX(0))
        return self.pick(first, first, [0] * self.width)

    def address(self, pointer: Any, offset: int, width: int) -> Any:
        vector = ir.VectorType(ir.DoubleType(), width).as_pointer()
        return self.builder.bitcast(reach(self.builder, pointer, offset, width), vector)

    def load(self, pointer: Any, offset: int, width: int | None = None) -> Any:
        return self.builder.load(self.address(pointer, offset, width or self.width), align=8)

    def store(self, vector: Any, pointer: Any, offset: int) -> None:
        self.builder.store(vector, self.address(pointer, offset, self.width), align=8)

    def _join(self, parts: list[Any]) -> Any:
        while len(parts) > 1:
            lanes = list(range(2 * parts[0].type.count))
            parts = [self.pick(a, b, lanes) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        return parts[0]

    def columns(self, pointer: Any, offset: int, stride: int, count: int) -> list[Any]:
        """Transpose `width` rows that lie `stride` apart. Loading pairs saves most of the shuffles."""
        firsts = [k + side for k in range(0, self.width, 2) for side in (0, self.width)]
        found = []
        for start in range(offset, offset + count, 2):
            rows = [self.load(pointer, start + k * stride, 2) for k in range(self.width)]
            even, odd = self._join(rows[::2]), self._join(rows[1::2])
            found += [self.pick(even, odd, firsts), self.pick(even, odd, [k + 1 for k in firsts])]
        return found

    def sums(self, vectors: list[Any]) -> Any:
        """The sum of the lanes of each of four vectors."""
        add, (a, b, c, d) = self.builder.fadd, vectors
        ab = add(self.pick(a, b, [0, 4, 2, 6]), self.pick(a, b, [1, 5, 3, 7]))
        cd = add(self.pick(c, d, [0, 4, 2, 6]), self.pick(c, d, [1, 5, 3, 7]))
        return add(self.pick(ab, cd, [0, 1, 6, 7]), self.pick(ab, cd, [2, 3, 4, 5]))

    def unpack(self, vector: Any, count: int = LANES) -> list[Any]:
        return [self.builder.extract_element(vector, _INDEX(lane)) for lane in range(count)]


@intrinsic
def prefer_wide_vectors(_: Any) -> Any:
    """Let loops take eight doubles at a time, where on Intel processors LLVM would stop at four.

    Call it in the function that holds the loop: that is vectorised before it is inlined.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # its own `add` refuses this
        return context.get_dummy_value()

    return types.none(), generate


@intrinsic
def dot(_: Any, a: Any, b: Any) -> Any:
    """The scalar product, summed in one fixed order."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v, sums = Lanes(builder), [VECTOR([0.0] * LANES)] * 4
        for n, offset in enumerate(range(0, LENGTH, LANES)):
            sums[n % 4] = v.fma(v.load(arguments[0], offset), v.load(arguments[1], offset), sums[n % 4])
        lanes = v.unpack(builder.fadd(builder.fadd(sums[0], sums[1]), builder.fadd(sums[2], sums[3])))
        return builder.fadd(builder.fadd(lanes[0], lanes[2]), builder.fadd(lanes[1], lanes[3]))

    return types.float64(DOUBLES, DOUBLES), generate


@intrinsic
def add_multiple(_: Any, target: Any, source: Any, factor: Any) -> Any:
    """target += factor * source."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder)
        scale = v.splat(arguments[2])
        for offset in range(0, LENGTH, LANES):
            total = v.fma(scale, v.load(arguments[1], offset), v.load(arguments[0], offset))
            v.store(total, arguments[0], offset)
        return context.get_dummy_value()

    return types.none(DOUBLES, DOUBLES, types.float64), generate


@intrinsic
def copy_four(_: Any, source: Any, target: Any) -> Any:
    """Copy four int32 values at once. LLVM would make a plain loop of such copies into slow gathers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        four = ir.VectorType(_INDEX, 4).as_pointer()
        origin, place = (builder.bitcast(reach(builder, pointer, 0, 4), four) for pointer in arguments)
        builder.store(builder.load(origin, align=4), place, align=4)
        return context.get_dummy_value()

    return types.none(source, target), generate


@intrinsic
def stream_line(_: Any, source: Any, target: Any) -> Any:
    """Copy eight doubles to a whole cache line of memory, without reading it or keeping it in the caches.

    Other threads see it after this one's next lock, such as the GIL.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        v = Lanes(builder, WIDE)
        store = builder.store(v.load(arguments[0], 0), v.address(arguments[1], 0, WIDE), align=8 * WIDE)
        store.set_metadata("nontemporal", builder.module.add_metadata([_INDEX(1)]))
        return context.get_dummy_value()

    return types.none(DOUBLES, DOUBLES), generate
