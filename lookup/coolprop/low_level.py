"""AbstractState."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from lookup.coolprop import flash, outputs
from lookup.coolprop.constants import TRIVIAL, UNSUPPORTED_METHODS, key_numbered, parameters
from lookup.coolprop.fluids import constant, fluid_named, substance
from lookup.coolprop.updates import PHASE, PLACES, QUALITY, T, Updates
from lookup.kernels.codes import TWO_PHASE
from lookup.properties import derivative_name
from lookup.state import State

Method = Callable[["AbstractState"], float]


def _output(key: str) -> Method:
    place = PLACES.get(parameters[f"i{key}"], -1)
    jumps = place < 0 or flash.QUANTITIES[key].name not in outputs.CONTINUOUS

    def continuous(self: "AbstractState") -> float:
        value: float = (self._numbers or self._unsolved())[place]
        return value

    def any_other(self: "AbstractState") -> float:
        if place >= 0 and (numbers := self._numbers or self._unsolved())[PHASE] != TWO_PHASE:
            return float(numbers[place])
        return self._read(key, self._solved())

    method = any_other if jumps else continuous
    method.__doc__ = f"The output {key!r} of the last update."
    return method


def _constant(key: str) -> Method:
    def method(self: "AbstractState") -> float:
        return constant(fluid_named(self._name), key)

    method.__doc__ = f"The fluid's {key!r}."
    return method


def _derivative_text(of: int, *variables: int) -> str:
    """The string for a key and its pairs of variables: what varies, and what is held."""
    text, keys = key_numbered(of), [key_numbered(index) for index in variables]
    for wrt, held in zip(keys[::2], keys[1::2], strict=True):
        text = derivative_name(text, wrt, held)
    return text


class AbstractState(Updates):
    """CoolProp's low-level interface: `update` solves a state, and the other methods read it.

    Give each thread its own. The table that is in use at an update answers that update.
    """

    update_nogil = Updates.update

    def _read(self, text: str, state: State) -> float:
        if math.isnan(value := outputs.reader(text)(self._fluid, state)):
            raise outputs.undefined(text, state)
        return float(value)

    def phase(self) -> Any:
        """One of the iphase constants."""
        return outputs.phase_index(self._fluid, self._solved())

    def keyed_output(self, key: int) -> float:
        """The output that a constant such as iDmass names."""
        text = key_numbered(key)
        return self.trivial_keyed_output(key) if text in TRIVIAL else self._read(text, self._solved())

    def trivial_keyed_output(self, key: int) -> float:
        """A constant of the fluid, such as iT_critical."""
        return constant(fluid_named(self._name), key_numbered(key))

    def _saturated(self, quality: float, key: int) -> float:
        return self._read(key_numbered(key), self._fluid.state(T=self._two_phase()[T], quality=quality))

    def saturated_liquid_keyed_output(self, key: int) -> float:
        """An output of the liquid in a two-phase state."""
        liquid, _ = self._coexisting or self._both_phases()
        return liquid[PLACES[key]] if key in PLACES else self._saturated(0.0, key)

    def saturated_vapor_keyed_output(self, key: int) -> float:
        """An output of the vapour in a two-phase state."""
        _, vapor = self._coexisting or self._both_phases()
        return vapor[PLACES[key]] if key in PLACES else self._saturated(1.0, key)

    def first_partial_deriv(self, of: int, wrt: int, held: int) -> float:
        """(d of / d wrt) at constant `held`."""
        return self._read(_derivative_text(of, wrt, held), self._solved())

    def second_partial_deriv(self, of: int, wrt_1: int, held_1: int, wrt_2: int, held_2: int) -> float:
        """The derivative of a first derivative by `wrt_2`, at constant `held_2`."""
        return self._read(_derivative_text(of, wrt_1, held_1, wrt_2, held_2), self._solved())

    def first_saturation_deriv(self, of: int, wrt: int) -> float:
        """(d of / d wrt) along the saturation curve, at constant quality."""
        return self._read(derivative_name(key_numbered(of), key_numbered(wrt), "sigma"), self._solved())

    def second_saturation_deriv(self, of: int, wrt_1: int, wrt_2: int) -> float:
        """The second derivative by pressure along the saturation curve, at a quality of 0 or 1."""
        wet = 0.0 < self._two_phase()[QUALITY] < 1.0
        if wet or (key_numbered(wrt_1), key_numbered(wrt_2)) != ("P", "P"):
            raise ValueError("second_saturation_deriv is supported only by iP and iP, and at Q = 0 or Q = 1")
        return outputs.second_along_saturation(
            self._fluid, self._solved(), outputs.quantity(key_numbered(of))
        )

    def _of_both_phases(self, *keys: int) -> float:
        name, molar = outputs.quantity(_derivative_text(*keys))
        self._two_phase()
        return float(self._solved()[name] * self._fluid.molar_mass**molar)

    def first_two_phase_deriv(self, of: int, wrt: int, held: int) -> float:
        """A derivative of two phases in equilibrium, even at a quality of 0 or 1."""
        return self._of_both_phases(of, wrt, held)

    def second_two_phase_deriv(self, of: int, wrt_1: int, held_1: int, wrt_2: int, held_2: int) -> float:
        """A second derivative of two phases in equilibrium."""
        return self._of_both_phases(of, wrt_1, held_1, wrt_2, held_2)

    def name(self) -> str:
        """CoolProp's name of the fluid."""
        return substance(self._fluid)

    def fluid_names(self) -> list[str]:
        return [self.name()]

    def backend_name(self) -> str:
        """CoolProp's name of the backend that this one stands in for."""
        return "HelmholtzEOSBackend"

    def get_mole_fractions(self) -> list[float]:
        return [1.0]

    def set_mole_fractions(self, fractions: Sequence[float]) -> None:
        """Only a pure fluid's [1.0] is accepted."""
        if list(fractions) != [1.0]:
            raise ValueError(
                f"the fractions {fractions!r:.100} are a mixture's, and only pure fluids are served"
            )

    get_mass_fractions, set_mass_fractions = get_mole_fractions, set_mole_fractions

    T, p, Q, Qmass = map(_output, ("T", "P", "Q", "Qmass"))
    rhomass, hmass, smass, umass = map(_output, ("Dmass", "Hmass", "Smass", "Umass"))
    rhomolar, hmolar, smolar, umolar = map(_output, ("Dmolar", "Hmolar", "Smolar", "Umolar"))
    cpmass, cvmass, cp0mass = map(_output, ("Cpmass", "Cvmass", "Cp0mass"))
    cpmolar, cvmolar, cp0molar = map(_output, ("Cpmolar", "Cvmolar", "Cp0molar"))
    gibbsmass, helmholtzmass = map(_output, ("Gmass", "Helmholtzmass"))
    gibbsmolar, helmholtzmolar = map(_output, ("Gmolar", "Helmholtzmolar"))
    speed_sound, compressibility_factor, PIP = map(_output, ("speed_sound", "Z", "PIP"))
    viscosity, conductivity, Prandtl = map(_output, ("viscosity", "conductivity", "Prandtl"))
    surface_tension, tau, delta = map(_output, ("surface_tension", "Tau", "Delta"))
    isothermal_compressibility = _output("isothermal_compressibility")
    isobaric_expansion_coefficient = _output("isobaric_expansion_coefficient")
    fundamental_derivative_of_gas_dynamics = _output("fundamental_derivative_of_gas_dynamics")

    molar_mass, gas_constant = map(_constant, ("molar_mass", "gas_constant"))
    T_critical, p_critical = map(_constant, ("T_critical", "P_critical"))
    rhomass_critical, rhomolar_critical = map(_constant, ("rhomass_critical", "rhomolar_critical"))
    rhomass_reducing, rhomolar_reducing = map(_constant, ("rhomass_reducing", "rhomolar_reducing"))
    T_reducing, acentric_factor = map(_constant, ("T_reducing", "acentric_factor"))
    Ttriple, p_triple, Tmin, Tmax, pmax = map(_constant, ("T_triple", "P_triple", "T_min", "T_max", "P_max"))


def _refusal(name: str) -> Callable[..., NoReturn]:
    def method(*_: Any, **__: Any) -> NoReturn:
        raise ValueError(f"AbstractState.{name} is not supported by lookup.coolprop")

    return method


for _name in UNSUPPORTED_METHODS:  # a `__getattr__` would slow every update by a fifth
    setattr(AbstractState, _name, _refusal(_name))
