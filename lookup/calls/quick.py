"""The short ways for a pure fluid's single states and small arrays, where Python's overhead is the cost."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup.calls.solver import Solver
from lookup.kernels import record as field
from lookup.kernels.codes import EXACT
from lookup.kernels.entries import TRANSPORT_INPUTS, is_transport, property_of, solve_few, transport_of
from lookup.kernels.physics.higher import SURROUNDINGS, from_surroundings, survey
from lookup.kernels.record import BLOCK, Basic
from lookup.properties import PROPERTIES, THERMODYNAMIC, describe
from lookup.state import State, few_states

_DOUBLE = np.dtype(np.float64)
_ALL = np.array([described.code for described in THERMODYNAMIC.values()])
_NUMBERS = len(Basic._fields)


def read_solved(fluid: Solver, state: State, name: str) -> Any:
    """One more property of a scalar state, without solving it again."""
    code, _, _, dtype = fluid._properties.get(name) or fluid._load_property(name)
    if is_transport(code):
        return transport_of(fluid.image.address, *TRANSPORT_INPUTS(state._values))[code - field.VISCOSITY]
    value = property_of(fluid.image.address, code, state._values)
    return bool(value) if dtype is np.bool_ else value


class Detached(NamedTuple):
    """All that a pickled scalar state needs of its fluid: its other properties, and its surroundings."""

    values: dict[str, Any]
    lacking: dict[str, str]
    here: Basic
    around: NDArray[np.float64]

    @classmethod
    def of(cls, fluid: Solver, values: dict[str, Any]) -> "Detached":
        """`values` are every property that the fluid has."""
        lacking = {
            name: f"{fluid.name} has no {name}: {fluid.lacks(name)}" for name in PROPERTIES.keys() - values
        }
        here, around = Basic(*map(values.__getitem__, Basic._fields)), np.full(SURROUNDINGS, np.nan)
        if values["status"] <= EXACT:
            survey(fluid.image.address, here, values.get("x", 0.0), around.ctypes.data)
        return cls({name: values[name] for name in values.keys() - THERMODYNAMIC}, lacking, here, around)

    def _read(self, state: State, name: str) -> Any:
        if name in self.lacking:
            raise ValueError(self.lacking[name])
        if name in self.values:
            return self.values[name]
        return from_surroundings(describe(name).code, self.here, self.around.ctypes.data)

    def _pickled_query(self, state: State) -> tuple[Any, ...]:
        return (self,)


def _length(a: Any, b: Any) -> int:
    """That of two short vectors of float64, or of one beside a float; 0 for any other inputs."""
    if type(a) is not np.ndarray:
        a, b = b, a
    if type(a) is not np.ndarray or a.dtype is not _DOUBLE or a.ndim != 1 or len(a) > BLOCK:
        return 0
    return (
        len(a)
        if type(b) is float or (type(b) is np.ndarray and b.dtype is _DOUBLE and b.shape == a.shape)
        else 0
    )


@functools.lru_cache(maxsize=256)
def _layout(names: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...], Any]:
    """The names that are numbers, those that are labels, and the codes of both. None for any other type."""
    described = {name: describe(name) for name in names}
    numbers, labels = (
        [n for n, p in described.items() if p.dtype is dtype] for dtype in (np.float64, np.int8)
    )
    codes = np.array([described[name].code for name in numbers + labels], np.int64)
    return tuple(numbers), tuple(labels), codes if described and len(codes) == len(described) else None


def solve_short(fluid: Solver, request: int, a: Any, b: Any, props: tuple[str, ...] | None) -> State | None:
    """None if the inputs are not short vectors, or if any state fails."""
    if not (count := _length(a, b)):
        return None
    if props is None:
        numbers, labels = np.empty((_NUMBERS + 2, count)), np.empty((2, count), np.int8)
        numbers[-2], numbers[-1] = a, b
        if solve_few(fluid.image.address, request, _ALL, numbers, labels):
            return None
        return few_states(numbers, labels, fluid, request)
    number_names, label_names, codes = _layout(props)
    if codes is None:
        return None
    if not fluid._properties.keys() >= {*props}:
        fluid.load_properties(props)
    numbers, labels = np.empty((len(number_names) + 2, count)), np.empty((len(label_names), count), np.int8)
    numbers[-2], numbers[-1] = a, b
    if solve_few(fluid.image.address, request, codes, numbers, labels):
        return None
    values = {name: numbers[k] for k, name in enumerate(number_names)}
    for k, name in enumerate(label_names):
        values[name] = labels[k]
    return State(values)
