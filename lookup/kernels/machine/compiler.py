"""How kernels are compiled, cached and linked.

A `kernel` is compiled into whichever code calls it. A `Unit` is compiled once, on its own, and is
reached through a numbered slot. That keeps compilation short, loads only what a fluid needs, and lets
the solvers call a model that they have never heard of. An `entry` is a door from Python.

No fast-math flag is set, so a state's bits do not depend on where it falls in a vectorised loop.
"""

import functools
import hashlib
import logging
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import caching, cgutils
from numba.core.ccallback import CFunc

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"error_model": "numpy"}
DOUBLES = types.CPointer(types.float64)
UNIT_ARGUMENTS = (DOUBLES, types.int64, types.float64, types.float64, types.float64, DOUBLES)
SLOT_COUNT = 64
NOT_LOADED = -1

_SYMBOL = "crossover_tables_slots"
_ROOT = Path(__file__).parents[3]
_slots = np.zeros(SLOT_COUNT, np.uintp)
llvmlite.binding.add_symbol(_SYMBOL, _slots.ctypes.data)
_loading = threading.RLock()


def kernel(function: Function) -> Function:
    """Make a function callable from compiled code. Called from Python, it stays plain Python."""
    return cast(Function, extending.register_jitable(**OPTIONS)(function))


def inline(function: Function) -> Function:
    """A `kernel` that is always inlined: for small functions in hot loops."""
    return cast(Function, extending.register_jitable(forceinline=True, **OPTIONS)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that emits its own code. Callers leave out its first argument, Numba's typing context."""
    return extending.intrinsic(prefer_literal=True)(function)


def entry(function: Function) -> Function:
    """Compile a function for calls from Python, cached on disk and with the GIL released."""
    options: dict[str, Any] = OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _cache_for(function)
    return cast(Function, dispatcher)


class Unit:
    """A separately compiled function ``(image, kind, a, b, c, out) -> int`` with a fixed slot."""

    def __init__(self, slot: int, function: Callable[..., int]) -> None:
        self.slot = slot
        self._function = function
        self._compiled: CFunc | None = None

    def load(self) -> None:
        """Compile the function, or read it from the disk cache, and fill its slot."""
        if self._compiled is not None:
            return
        with _loading:
            if self._compiled is None:
                if _slots[self.slot]:
                    raise RuntimeError(f"two kernels claim slot {self.slot}")
                compiled: Any = CFunc(self._function, (UNIT_ARGUMENTS, types.int64), {}, dict(OPTIONS))
                compiled._cache = _cache_for(self._function)
                compiled.compile()
                _slots[self.slot] = compiled.address
                self._compiled = compiled


def unit(slot: int) -> Callable[[Callable[..., int]], Unit]:
    """Decorator that makes a `Unit`."""
    return functools.partial(Unit, slot)


@intrinsic
def call(_: Any, slot: Any, image: Any, kind: Any, a: Any, b: Any, c: Any, out: Any) -> Any:
    """Call the unit in a slot. An empty slot gives NOT_LOADED."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = ir.IntType(64)
        target = ir.FunctionType(integer, [context.get_value_type(t) for t in UNIT_ARGUMENTS])
        table = builder.module.globals.get(_SYMBOL) or ir.GlobalVariable(
            builder.module, ir.ArrayType(integer, SLOT_COUNT), _SYMBOL
        )
        address = builder.load(builder.gep(table, [integer(0), arguments[0]]))
        result = cgutils.alloca_once_value(builder, integer(NOT_LOADED))
        with builder.if_then(builder.icmp_unsigned("!=", address, integer(0)), likely=True):
            builder.store(builder.call(builder.inttoptr(address, target.as_pointer()), arguments[1:]), result)
        return builder.load(result)

    return types.int64(types.int64, *UNIT_ARGUMENTS), generate


@functools.cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text("utf-8") if path.is_file() else ""


def _source_digest(module: str) -> str:
    """Digest of a module and of every project module that it imports, directly or not."""
    seen, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            for package, names in re.findall(
                r"^from ((?:lookup|tablegen)\.[\w.]+) import (\([^)]*|.*)", _source(name), re.M
            ):
                waiting += [package, *(f"{package}.{n}" for n in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(map(_source, sorted(seen))).encode()).hexdigest()


@functools.cache
def _announce() -> None:
    logging.getLogger("lookup").warning(
        "crossover-tables: compiling kernels for this machine (under a minute; cached for later runs)"
    )


class _Cache(caching.FunctionCache):
    """Numba's own cache watches one file, so it would go stale when a kernel in another file changes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_digest(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        cached = super().load_overload(sig, target_context)
        if cached is None:
            _announce()
        return cached

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            logging.getLogger("lookup").warning("crossover-tables: cannot cache a kernel: %s", error)


class _NoCache(caching.NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce()


def _cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # no folder is writable: neither the package's, the user's nor NUMBA_CACHE_DIR
        return _NoCache()
