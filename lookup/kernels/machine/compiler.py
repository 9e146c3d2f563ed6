"""How kernels are compiled and linked.

A `kernel` is compiled into whichever code calls it. A `Routine` is compiled once, on its own, and is
reached through its slot, whose number the caller finds in the fluid's image. That keeps compilation short,
loads only what a fluid needs, and lets the solvers call a model that they have never heard of. An `entry`
is a door from Python.

No fast-math flag is set, so a state's bits do not depend on where it falls in a vectorised loop.
"""

import threading
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.ccallback import CFunc

from lookup.kernels.machine.cache import cache_for
from lookup.kernels.machine.pointers import DOUBLES

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_CALLED = OPTIONS | {"no_cfunc_wrapper": True}  # a wrapper would be one more copy to compile
NOT_LOADED = -1

_ARGUMENTS = (DOUBLES, types.int64, types.float64, types.float64, types.float64, DOUBLES)
_SLOT_COUNT = 4096
_SYMBOL = "crossover_tables_slots"
_addresses = np.zeros(_SLOT_COUNT, np.uintp)
llvmlite.binding.add_symbol(_SYMBOL, _addresses.ctypes.data)
_owners: dict[int, "Routine | None"] = {0: None}  # slot 0 stays empty, for what an image lacks
_linking = threading.RLock()


def kernel(function: Function) -> Function:
    """Make a function callable from compiled code. Called from Python, it stays plain Python."""
    return cast(Function, extending.register_jitable(**_CALLED)(function))


def inline(function: Function) -> Function:
    """A `kernel` that is always inlined: for small functions in hot loops."""
    return cast(Function, extending.register_jitable(forceinline=True, **_CALLED)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that emits its own code. Callers leave out its first argument, Numba's typing context."""
    return extending.intrinsic(prefer_literal=True)(function)


def entry(function: Function) -> Function:
    """Compile a function for calls from Python, cached on disk and with the GIL released."""
    options: dict[str, Any] = _CALLED | {"nogil": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)


class Routine:
    """A separately compiled function ``(image, request, a, b, c, out) -> int``. Use it as a decorator.

    Its slot follows from its name, so it does not depend on the order of imports.
    """

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._compiled: CFunc | None = None
        self.slot = zlib.crc32(f"{function.__module__}.{function.__qualname__}".encode()) % _SLOT_COUNT
        with _linking:
            if len(_owners) == _SLOT_COUNT:
                raise RuntimeError(f"a process has room for {_SLOT_COUNT - 1} routines")
            while self.slot in _owners:
                self.slot = (self.slot + 1) % _SLOT_COUNT
            _owners[self.slot] = self

    def load(self) -> None:
        """Compile the function, or read it from the disk cache, and fill its slot."""
        if self._compiled is not None:
            return
        if getattr(numba.config, "DISABLE_JIT", False):
            raise ImportError("crossover-tables runs only as compiled code: unset NUMBA_DISABLE_JIT")
        with _linking:
            if self._compiled is None:
                compiled: Any = CFunc(self._function, (_ARGUMENTS, types.int64), {}, dict(OPTIONS))
                compiled._cache = cache_for(self._function)
                compiled.compile()
                _addresses[self.slot] = compiled.address
                self._compiled = compiled


@intrinsic
def call(_: Any, slot: Any, image: Any, request: Any, a: Any, b: Any, c: Any, out: Any) -> Any:
    """Call the routine in a slot. An empty slot gives NOT_LOADED."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer, (number, *passed) = ir.IntType(64), arguments
        target = ir.FunctionType(integer, [context.get_value_type(t) for t in _ARGUMENTS])
        table = builder.module.globals.get(_SYMBOL) or ir.GlobalVariable(
            builder.module, ir.ArrayType(integer, _SLOT_COUNT), _SYMBOL
        )
        address = builder.load(builder.gep(table, [integer(0), builder.fptosi(number, integer)]))
        result = cgutils.alloca_once_value(builder, integer(NOT_LOADED))
        with builder.if_then(builder.icmp_unsigned("!=", address, integer(0)), likely=True):
            builder.store(builder.call(builder.inttoptr(address, target.as_pointer()), passed), result)
        return builder.load(result)

    return types.int64(types.float64, *_ARGUMENTS), generate
