"""What the lookups return."""

from typing import TYPE_CHECKING, Any, NamedTuple

from lookup.properties import PROPERTIES, THERMODYNAMIC, derivative_name

if TYPE_CHECKING:
    from lookup.query import Query


class State:
    """Properties as attributes, or by ``state["name"]``: floats for scalar inputs, else arrays.

    With `props`, a state holds those and nothing else. Without, it holds the thermodynamic
    properties, and works out any other when it is first read.
    """

    __slots__ = (*THERMODYNAMIC, "_query", "_others")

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
    _query: "Query | tuple[Any, ...] | None"
    _others: dict[str, Any]

    def __init__(self, values: dict[str, Any], query: "Query | None" = None) -> None:
        self._query = query
        self._others = {name: value for name, value in values.items() if name not in THERMODYNAMIC}
        for name in values.keys() & THERMODYNAMIC.keys():
            setattr(self, name, values[name])

    def __getattr__(self, name: str) -> Any:
        if name not in PROPERTIES:
            raise AttributeError(f"a state has no property {name!r}")
        try:
            return self._other(name)
        except ValueError as error:
            raise UnavailableError(str(error)) from None

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in PROPERTIES else self._other(name)

    def _other(self, name: str) -> Any:
        if name not in self._others:
            if self._query is None:
                raise ValueError(f"{name!r} was not computed: name it in props, or leave props out")
            self._others[name] = self._query[0]._recompute(self._query, name)
        return self._others[name]

    def derivative(self, of: str, wrt: str, constant: str) -> Any:
        """(d of / d wrt) at constant `constant`, each one of T, rho, p, u, h, s, a and g."""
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
        return State, (self.as_dict(), self._query)

    def __repr__(self) -> str:
        return "State(" + ", ".join(f"{name}={value!r}" for name, value in self.as_dict().items()) + ")"


class UnavailableError(AttributeError, ValueError):
    """A state was asked for a property that it lacks."""


class Saturation(NamedTuple):
    """Two coexisting phases, and their common temperature and pressure."""

    T: Any
    p: Any
    liquid: State
    vapor: State


class CriticalPoint(NamedTuple):
    T: Any
    rho: Any
    p: Any
