"""Solve a batch of states: what is asked for, where it goes, and the report of a failure."""

import math
import operator
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup.calls.arrays import Array, allocate, as_doubles, check_output, common_shape, contiguous, overlap
from lookup.calls.failures import cause, coverage
from lookup.calls.options import ON_ERROR
from lookup.calls.solver import Solver
from lookup.calls.threads import Failures, run_batch
from lookup.errors import StateError
from lookup.kernels import codes
from lookup.kernels.codes import Status
from lookup.kernels.pairs import WANTS_COMPOSITION, pair_of
from lookup.properties import MIXTURE, PAIRS, THERMODYNAMIC, Property
from lookup.state import State, as_scalar

_NAMES = {code: pair for pair, code in PAIRS.items()} | {codes.T_SATURATED: ("T",), codes.P_SATURATED: ("p",)}
_NEED_COMPOSITION = {*MIXTURE, "valid"}
_PURE = np.zeros(())


def property_names(props: Iterable[str] | str) -> tuple[str, ...]:
    return (props,) if isinstance(props, str) else tuple(props)


def composition(fluid: Solver, x: Any) -> Array:
    """A mixture's x, which it must have; 0 for a pure fluid, which must not."""
    if (x is None) == fluid.is_mixture:
        problem = "is a mixture: give its mole fraction x" if x is None else "is a pure fluid: it takes no x"
        raise ValueError(f"{fluid.name} {problem}")
    return _PURE if x is None else as_doubles("x", x)


class Query(NamedTuple):
    """A fluid and its inputs. `request` is as `lookup.kernels.pairs` composes it."""

    fluid: Solver
    request: int
    a: Any
    b: Any
    x: Any

    def inputs(self) -> dict[str, Any]:
        """What the caller gave, by name."""
        named = dict(zip(_NAMES[pair_of(self.request)], (self.a, self.b), strict=False))
        return named if self.x is None else named | {"x": self.x}

    def solve(
        self,
        props: Iterable[str] | str | None,
        on_error: str,
        out: Mapping[str, NDArray[Any]] | None = None,
        threads: int = 1,
    ) -> State:
        """See `lookup.fluid.Fluid.state`."""
        if on_error not in ON_ERROR:
            raise ValueError(f"on_error must be 'raise' or 'nan', not {on_error!r}")
        if operator.index(threads) < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
        if self.request not in self.fluid._loaded:
            self.fluid._load_request(self.request)
        lazy = props is None and out is None
        properties = THERMODYNAMIC if lazy else self._requested(props, out)
        asked = self._in_doubles(copy=lazy)  # a property that is read later must not see the inputs change
        shape = common_shape(asked.inputs())
        for name, array in (out or {}).items():
            check_output(name, array, properties[name].dtype, shape)
        values = {
            name: out[name] if out and name in out else allocate(shape, p.dtype)
            for name, p in properties.items()
        }
        asked, failures = asked._fill(properties, values, shape, threads, bool(out))
        if failures.number and on_error == "raise":
            raise StateError(asked._report(failures, shape))
        if not shape:
            values = {name: as_scalar(name, value) for name, value in values.items()}
        return State(values, asked if lazy else None)

    def _requested(
        self, props: Iterable[str] | str | None, out: Mapping[str, Any] | None
    ) -> dict[str, Property]:
        if out is not None and not isinstance(out, Mapping):
            raise TypeError("out must map property names to arrays")
        names = (*(() if props is None else property_names(props)), *(out or ()))
        if not names:
            raise ValueError("props is empty: name at least one property")
        return self.fluid.load_properties(names)

    def _in_doubles(self, copy: bool) -> "Query":
        names = _NAMES[pair_of(self.request)]
        a, b, x = as_doubles(names[0], self.a), as_doubles(names[-1], self.b), composition(self.fluid, self.x)
        if copy:
            a, b, x = a.copy(), b.copy(), x.copy()
        return Query(self.fluid, self.request, a, b, None if self.x is None else x)

    def _fill(
        self,
        properties: Mapping[str, Property],
        values: Mapping[str, NDArray[Any]],
        shape: tuple[int, ...],
        threads: int,
        may_overlap: bool,
    ) -> tuple["Query", Failures]:
        """Solve into `values`. Also returns the query, with copies of any inputs that were written over."""
        inputs = [contiguous(array, shape) for array in (self.a, self.b, _PURE if self.x is None else self.x)]
        outputs = list(values.values())
        addresses = [array.ctypes.data for array in inputs + outputs]
        if may_overlap and overlap(addresses, inputs + outputs):
            if overlap(addresses[3:], outputs):
                raise ValueError("two arrays in out overlap")
            return self._in_doubles(copy=True)._fill(properties, values, shape, threads, False)
        seconds = [array.size > 1 for array in inputs] + [p.code for p in properties.values()]
        rows = np.array([addresses, seconds], np.int64)
        wanted = self.x is not None and not _NEED_COMPOSITION.isdisjoint(properties)
        request = self.request + WANTS_COMPOSITION * wanted
        return self, run_batch(self.fluid.image.address, request, rows, math.prod(shape), threads)

    def _report(self, failures: Failures, shape: tuple[int, ...]) -> str:
        fluid, reason = self.fluid, Status(failures.reason)
        index = tuple(int(i) for i in np.unravel_index(failures.first, shape))
        inputs = {name: np.broadcast_to(value, shape)[index].item() for name, value in self.inputs().items()}
        point = ", ".join(f"{name}={value!r}" for name, value in inputs.items())
        place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
        return (
            f"{failures.number} of {math.prod(shape)} states failed. "
            f"The first{place} ({point}) {cause(fluid, self.request, list(inputs.values()), reason)} "
            f"[{reason.name}]. {coverage(fluid, self.request, reason)}"
        )
