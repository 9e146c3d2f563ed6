"""The state behind an AbstractState.

It is kept as the kernels' bare numbers, since making a `State` takes longer than solving it.
"""

from typing import Any, NamedTuple, NoReturn

from lookup.calls.options import request_for
from lookup.coolprop import flash
from lookup.coolprop.constants import PAIR_KEYS, parameters, phases
from lookup.coolprop.fluids import fluid_named
from lookup.kernels.codes import EXACT, T_SATURATED, TWO_PHASE
from lookup.kernels.entries import solve_one, solve_saturated
from lookup.properties import PAIRS, THERMODYNAMIC
from lookup.state import State, scalar_state

T, QUALITY, PHASE, STATUS = map(list(THERMODYNAMIC).index, ("T", "quality", "phase", "status"))

PLACES = {
    parameters[f"i{key}"]: list(THERMODYNAMIC).index(name)
    for key, (name, molar) in flash.QUANTITIES.items()
    if name in THERMODYNAMIC and name != "quality" and not molar
}
"""Where the outputs that need no conversion stand among the numbers."""


class _Route(NamedTuple):
    """How an input pair reaches the kernels."""

    request: int
    swapped: bool
    scale_1: float
    scale_2: float


class Updates:
    """The part of `AbstractState` that solves."""

    def __init__(self, backend: str, fluid: str) -> None:
        self._name = f"{backend}::{fluid}"
        self._side: str | None = None
        self._numbers: tuple[Any, ...] = ()
        self._asked: tuple[Any, ...] = ()
        self._state: State | None = None
        self._coexisting: tuple[tuple[Any, ...], tuple[Any, ...]] | None = None
        self._adopt_fluid()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._name.split("::")), {"_side": self._side}

    def _adopt_fluid(self) -> None:
        self._fluid = fluid_named(self._name)
        self._address = self._fluid.image.address
        self._routes: dict[int, _Route] = {}

    def _inputs(self, pair: int) -> flash.Inputs:
        if pair not in PAIR_KEYS:
            raise ValueError(f"{pair!r:.100} is not one of CoolProp's input pairs, such as PT_INPUTS")
        return flash.inputs(*PAIR_KEYS[pair], self._side)

    def _route(self, pair: int, value_1: float) -> _Route:
        given, fluid = self._inputs(pair), self._fluid
        scale_1, scale_2 = (fluid.molar_mass**-quantity.molar for quantity in (given.first, given.second))
        names = given.first.name, given.second.name
        swapped, options = names not in PAIRS, given.options_at(fluid, scale_1 * value_1)
        code = PAIRS[names[::-1] if swapped else names]
        request = request_for(code, options.get("phase"), options.get("impose"), False)
        fluid._load_request(request)
        route = _Route(request, swapped, scale_1, scale_2)
        if not given.by_density:
            self._routes[pair] = route
        return route

    def update(self, pair: int, value_1: float, value_2: float) -> None:
        """Solve the state at an input pair such as PT_INPUTS. A failure raises, and leaves no state."""
        self._numbers, self._state, self._coexisting = (), None, None
        if fluid_named(self._name) is not self._fluid:
            self._adopt_fluid()
        request, swapped, scale_1, scale_2 = self._routes.get(pair) or self._route(pair, value_1)
        a, b = scale_1 * float(value_1), scale_2 * float(value_2)
        if swapped:
            a, b = b, a
        numbers = solve_one(self._address, request, a, b, 0.0)
        if numbers[STATUS] > EXACT:  # the long way raises the cause, or answers at an end of the dome
            self._state = flash.solve(self._fluid, self._inputs(pair), float(value_1), float(value_2))
            numbers = self._state._values
        self._numbers, self._asked = numbers, (self._fluid, request, a, b, None)

    def update_with_guesses(self, pair: int, value_1: float, value_2: float, guesses: Any) -> None:
        """The same as `update`, which needs no guesses."""
        self.update(pair, value_1, value_2)

    def clear(self) -> bool:
        """Forget the state."""
        self._numbers, self._state, self._coexisting = (), None, None
        return True

    def specify_phase(self, phase: int) -> None:
        """With iphase_liquid or iphase_gas, later updates stay in that phase past saturation."""
        if (side := flash.SIDES.get(phases(phase))) != self._side:
            self._side, self._routes = side, {}

    def unspecify_phase(self) -> None:
        """Let later updates find the equilibrium state."""
        self.specify_phase(phases.iphase_not_imposed)

    def _unsolved(self) -> NoReturn:
        raise ValueError("there is no state to read: update() has not been called, or it failed")

    def _solved(self) -> State:
        if self._state is None:
            self._state = scalar_state(self._numbers or self._unsolved(), self._asked)
        return self._state

    def _two_phase(self) -> tuple[Any, ...]:
        if (numbers := self._numbers or self._unsolved())[PHASE] != TWO_PHASE:
            raise ValueError("this output needs a two-phase or saturated state")
        return numbers

    def _both_phases(self) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """The numbers of the liquid and of the vapour in a two-phase state."""
        if T_SATURATED not in self._fluid._loaded:
            self._fluid._load_request(T_SATURATED)
        self._coexisting = found = solve_saturated(self._address, T_SATURATED, self._two_phase()[T])
        return found
