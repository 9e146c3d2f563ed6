"""What the lookups return."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

from lookup.kernels.codes import Phase, Status
from lookup.kernels.entries import TRANSPORT_INPUTS, is_transport, transport_of
from lookup.kernels.record import VISCOSITY
from lookup.properties import PROPERTIES, THERMODYNAMIC, derivative_name

_PHASES, _STATUSES = tuple(Phase), tuple(Status)
_LABELS: dict[str, tuple[Any, ...]] = {"phase": _PHASES, "status": _STATUSES}


def as_scalar(name: str, value: Any) -> Any:
    """A 0-d result as a float, a bool, a Phase or a Status."""
    return _LABELS[name][value.item()] if name in _LABELS else value.item()


class State:
    """Properties as attributes, or by ``state["name"]``: floats for scalar inputs, else arrays.

    With `props`, a state holds those and nothing else. Without, it holds the thermodynamic
    properties, and works out any other when it is first read.
    """

    __slots__ = (*THERMODYNAMIC, "_query", "_others", "_values", "_transport")

    T: Any
    rho: Any
    p: Any
    u: Any
    h: Any
    s: Any
    a: Any
    g: Any
    cv: Any
    cp: Any
    w: Any
    dp_drho: Any
    dp_dT: Any
    quality: Any
    phase: Any
    status: Any
    _query: tuple[Any, ...] | None  # whatever can `_read` other properties, then the rest of its `Query`
    _values: tuple[Any, ...]  # a scalar state's THERMODYNAMIC values, as the kernels gave them
    _transport: tuple[float, ...] | None
    _others: dict[str, Any]

    def __init__(self, values: dict[str, Any], query: tuple[Any, ...] | None = None) -> None:
        self._query, self._others, self._values = query, {}, ()
        for name, value in values.items():
            if name in THERMODYNAMIC:
                setattr(self, name, value)
            else:
                self._others[name] = value

    def __getattr__(self, name: str) -> Any:
        if name not in PROPERTIES:
            raise AttributeError(f"a state has no property {name!r}")
        return _late(name)(self)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in PROPERTIES else self._other(name)

    def _other(self, name: str) -> Any:
        if name not in self._others:
            if self._query is None:
                raise ValueError(f"{name!r} was not computed: name it in props, or leave props out")
            self._others[name] = self._query[0]._read(self, name)
        return self._others[name]

    def derivative(self, of: str, wrt: str, constant: str) -> Any:
        """(d of / d wrt) at constant `constant`, each one of T, rho, p, u, h, s, a, g, cv, cp, w and quality.

        The constant "sigma" means along the saturation curve.
        """
        return self._other(derivative_name(of, wrt, constant))

    def as_dict(self) -> dict[str, Any]:
        """The properties that have been computed so far."""
        held = {}
        for name in THERMODYNAMIC:
            try:
                held[name] = object.__getattribute__(self, name)
            except AttributeError:
                continue
        return held | self._others

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self.as_dict(), self._query and self._query[0]._pickled_query(self))

    def __repr__(self) -> str:
        return "State(" + ", ".join(f"{name}={value!r}" for name, value in self.as_dict().items()) + ")"


def _late(name: str) -> Callable[[State], Any]:
    """The getter of a property that a state may not hold yet."""

    def read(state: State) -> Any:
        try:
            return state._other(name)
        except ValueError as error:
            raise UnavailableError(str(error)) from None

    return read


def _late_transport(name: str) -> Callable[[State], Any]:
    """The same, with a short way for a scalar state: one call gives all five transport properties."""
    place, long_way = PROPERTIES[name].code - VISCOSITY, _late(name)

    def read(state: Any) -> Any:
        if not (state._values and name in (fluid := state._query[0])._properties):
            return long_way(state)
        if (values := state._transport) is None:
            values = state._transport = transport_of(fluid.image.address, *TRANSPORT_INPUTS(state._values))
        state._others[name] = value = values[place]
        return value

    return read


for _name in PROPERTIES.keys() - THERMODYNAMIC:  # `__getattr__` would find them too, but five times as slowly
    _getter = _late_transport if is_transport(PROPERTIES[_name].code) else _late
    setattr(State, _name, property(_getter(_name), doc=PROPERTIES[_name].long_name))


def scalar_state(values: tuple[Any, ...], query: tuple[Any, ...]) -> State:
    """A state of all the THERMODYNAMIC values, filled in place: a dictionary would double the cost."""
    r = object.__new__(State)
    r.T, r.rho, r.p, r.u, r.h, r.s, r.a, r.g, r.cv, r.cp, r.w, r.dp_drho, r.dp_dT, r.quality, i, j = values
    r.phase, r.status, r._others, r._query = _PHASES[i], _STATUSES[j], {}, query
    r._values, r._transport = values, None
    return r


def few_states(numbers: Any, labels: Any, fluid: Any, request: int) -> State:
    """The same for the rows of two small arrays. The last two rows of `numbers` are the inputs."""
    r = object.__new__(State)
    r.T, r.rho, r.p, r.u, r.h, r.s, r.a, r.g, r.cv, r.cp, r.w, r.dp_drho, r.dp_dT, r.quality, a, b = (
        itertools.islice(numbers, len(THERMODYNAMIC))  # an array's own iterator ends with a slow exception
    )
    r.phase, r.status, r._others, r._values, r._query = (
        labels[0],
        labels[1],
        {},
        (),
        (fluid, request, a, b, None),
    )
    return r


def partial_state(whole: State, names: tuple[str, ...]) -> State:
    """A scalar state with the named properties alone."""
    state = object.__new__(State)
    state._others, state._query, state._values = {}, None, ()
    for name in names:
        if name in THERMODYNAMIC:
            setattr(state, name, getattr(whole, name))
        else:
            state._others[name] = whole[name]
    return state


class UnavailableError(AttributeError, ValueError):
    """A state was asked for a property that it lacks."""


class Saturation(NamedTuple):
    """Two coexisting phases, and their common temperature and pressure."""

    T: Any
    p: Any
    liquid: State
    vapor: State


class CriticalPoint(NamedTuple):
    """In K, kg/m3 and Pa."""

    T: Any
    rho: Any
    p: Any


class TriplePoint(NamedTuple):
    """In K and Pa."""

    T: float
    p: float
