"""A fluid property engine for TESPy: ``connection.set_attr(fluid_engines={"CO2": Engine})``."""

from collections.abc import Callable
from typing import Any

from lookup import coolprop as CP
from lookup.coolprop.fluids import fluid_named

try:
    from tespy.tools.fluid_properties.wrappers import FluidPropertyWrapper, wrapper_registry
except ImportError as error:
    raise ImportError("lookup.tespy needs TESPy: pip install 'crossover-tables[tespy]'") from error

_PHASES = {
    CP.iphase_twophase: "tp",
    CP.iphase_liquid: "l",
    CP.iphase_supercritical_liquid: "l",
    CP.iphase_gas: "g",
    CP.iphase_supercritical_gas: "g",
}
_QUALITIES = {CP.iphase_liquid: 0.0, CP.iphase_gas: 1.0}


def _method(output: str, first: int, second: int) -> Callable[..., float]:
    """A method of two inputs, which reads one output of an AbstractState."""
    read = getattr(CP.AbstractState, output)
    pair, swapped, _ = CP.generate_update_pair(first, False, second, True)

    def method(self: "Engine", a: float, b: float) -> float:
        return float(read(self._at(pair, b, a) if swapped else self._at(pair, a, b)))

    return method


@wrapper_registry
class Engine(FluidPropertyWrapper):
    """A pure fluid, answered by the table that `lookup.coolprop.use` has named, or else by its wide model.

    Call `use` before the network is first solved, since TESPy reads the fluid's range only once.
    """

    def __init__(self, fluid: str, back_end: str | None = None, **_: Any) -> None:
        super().__init__(fluid, back_end)
        self._state = state = CP.AbstractState(back_end or "HEOS", fluid)
        self._inputs: tuple[int, float, float] | None = None
        self._T_min, self._T_max = fluid_named(fluid).T_range
        self._p_min, self._p_max = state.keyed_output(CP.iP_min), state.pmax()
        self._T_crit, self._p_crit = state.T_critical(), state.p_critical()
        self._molar_mass = state.molar_mass()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fluid, self.back_end)

    def _at(self, pair: int, a: float, b: float) -> CP.AbstractState:
        """TESPy asks for one property at a time, and often of the same state."""
        if self._inputs != (pair, a, b):
            self._inputs = None
            self._state.update(pair, a, b)
            self._inputs = pair, a, b
        return self._state

    T_ph, s_ph, d_ph = (_method(output, CP.iP, CP.iHmass) for output in ("T", "smass", "rhomass"))
    h_pT, s_pT, d_pT = (_method(output, CP.iP, CP.iT) for output in ("hmass", "smass", "rhomass"))
    h_QT, s_QT, d_QT = (_method(output, CP.iQ, CP.iT) for output in ("hmass", "smass", "rhomass"))
    T_ps, h_ps = (_method(output, CP.iP, CP.iSmass) for output in ("T", "hmass"))
    h_pQ, viscosity_pQ = (_method(output, CP.iP, CP.iQ) for output in ("hmass", "viscosity"))
    viscosity_ph, conductivity_ph = (
        _method(output, CP.iP, CP.iHmass) for output in ("viscosity", "conductivity")
    )
    viscosity_pT, conductivity_pT = (
        _method(output, CP.iP, CP.iT) for output in ("viscosity", "conductivity")
    )
    p_sat_TQ = _method("p", CP.iT, CP.iQ)

    def T_sat(self, p: float) -> float:
        return self._at(CP.PQ_INPUTS, p, 0.0).T()

    def p_sat(self, T: float) -> float:
        return self._at(CP.QT_INPUTS, 0.0, T).p()

    def phase_ph(self, p: float, h: float) -> str:
        return _PHASES.get(self._at(CP.HmassP_INPUTS, h, p).phase(), "sc")

    def Q_ph(self, p: float, h: float) -> float:
        """As in TESPy's own engine: 0 for a liquid, 1 for a vapour, and -1 past the critical T or p."""
        state = self._at(CP.HmassP_INPUTS, h, p)
        return _QUALITIES.get(state.phase(), state.Q())

    def isentropic(self, p_1: float, h_1: float, p_2: float) -> float:
        return self.h_ps(p_2, self.s_ph(p_1, h_1))

    def get_T_max(self, p: float) -> float:
        return self._T_max

    def _is_below_T_critical(self, T: float) -> bool:
        return self._T_crit > T
