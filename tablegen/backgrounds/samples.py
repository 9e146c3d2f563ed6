"""CoolProp's viscosity and conductivity at states spread over a fluid's whole range."""

import math
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

from lookup.models.definition import Vector

_BY_DENSITY, _BY_PRESSURE = 32, 10  # draws on each isotherm
_STEP = 0.002  # in ln rho, along an isotherm
_POLE_STEPS = 5  # so many steps short of a pole, a correlation is no longer physical
_MOST_GROWTH = 1e3
_STEEPEST_FALL = 3.0  # of ln(viscosity) with ln(rho); cold water's reaches 2.4


class Kind(IntEnum):
    """How a state was drawn. BEYOND is past the highest pressure or the melting line."""

    DENSITY, PRESSURE, SATURATED, BEYOND = range(4)


IN_RANGE = (Kind.DENSITY, Kind.PRESSURE, Kind.SATURATED)


class Samples(NamedTuple):
    """One-phase states, with a row for each isotherm. NaN pads the rows, and stands where CoolProp fails."""

    kind: Vector
    T: Vector
    rho: Vector
    cp: Vector
    cv: Vector
    dp_drho: Vector
    viscosity: Vector
    conductivity: Vector


def _answer(read: Callable[[], float]) -> float:
    try:
        return read()
    except ValueError:
        return math.nan


class Source:
    """A fluid of CoolProp, from its triple point to 1.4 Tc or more, and up to its highest pressure."""

    def __init__(self, name: str) -> None:
        self._state, self._flash = (CoolProp.AbstractState("HEOS", name) for _ in range(2))
        self._state.specify_phase(CoolProp.iphase_gas)  # any imposed phase skips the search for the dome
        self.T_c, self.rho_c = self._state.T_critical(), self._state.rhomass_critical()
        self.T_range = self._state.Ttriple(), max(self._state.Tmax(), 1.4 * self.T_c)
        self.densest = max(self._top_density(T) for T in np.geomspace(*self.T_range, 100))

    def distance(self, T: Vector, rho: Vector) -> Vector:
        """The distance d from the critical point."""
        return np.abs(T / self.T_c - 1.0) + (np.abs(rho / self.rho_c - 1.0) / 1.7) ** 3

    def dp_drho(self, T: float, rho: float) -> float:
        self._state.update(CoolProp.DmassT_INPUTS, rho, T)
        return self._state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT)

    def _pressure(self, T: float, rho: float) -> float:
        self._state.update(CoolProp.DmassT_INPUTS, rho, T)
        return self._state.p()

    def _dome(self, T: float) -> tuple[float, float]:
        """The densities of the saturated vapour and liquid, which are both rho_c above Tc."""
        if self.T_c <= T:
            return self.rho_c, self.rho_c
        self._flash.update(CoolProp.QT_INPUTS, 0.0, T)
        vapor = self._flash.saturated_vapor_keyed_output(CoolProp.iDmass)
        return vapor, self._flash.rhomass()

    def top_pressure(self, T: float) -> float:
        highest = max(self._state.pmax(), 2.0 * self._state.p_critical())
        if not self._state.has_melting_line():
            return highest
        melting = _answer(lambda: self._state.melting_line(CoolProp.iP, CoolProp.iT, T))
        return melting if 0.0 < melting < highest else highest

    def _density(self, T: float, p: float) -> float:
        vapor, low = self._dome(T)
        if p < self._pressure(T, vapor):
            return math.exp(brentq(lambda x: self._pressure(T, math.exp(x)) - p, -100.0, math.log(vapor)))
        if p <= self._pressure(T, low):
            return low
        while self._pressure(T, 1.03 * low) < p:
            low *= 1.03
            if self.dp_drho(T, low) <= 0.0:
                return low / 1.03
        return brentq(lambda rho: self._pressure(T, rho) - p, low, 1.03 * low)

    def _top_density(self, T: float) -> float:
        return self._density(T, self.top_pressure(T))

    def _isotherm(self, T: float, random: np.random.Generator) -> Iterator[tuple[Kind, float]]:
        (vapor, liquid), top = self._dome(T), self._top_density(T)
        if vapor < liquid:
            yield from ((Kind.SATURATED, vapor), (Kind.SATURATED, liquid))
        for rho in random.uniform(0.0, 1.1 * self.densest, _BY_DENSITY):
            if not vapor < rho < liquid:
                yield Kind.DENSITY if rho <= top else Kind.BEYOND, rho
        lowest = min(1.0, 0.5 * self._pressure(self.T_range[0], self._dome(self.T_range[0])[0]))
        for x in random.uniform(math.log(lowest), math.log(self.top_pressure(T)), _BY_PRESSURE):
            yield Kind.PRESSURE, self._density(T, math.exp(x))

    def unsound_pressure(self, T: float) -> float:
        """The pressure from which the dense fluid's viscosity is unphysical, or inf.

        That is 1 % in density short of a pole, or where it peaks, falls faster than cold water's, or has
        grown a thousandfold.
        """
        low, top = max(self._dome(T)[1], 2.0 * self.rho_c), self._top_density(T)
        if top <= low:
            return math.inf
        rho = low * np.exp(_STEP * np.arange(math.ceil(math.log(top / low) / _STEP) + _POLE_STEPS))
        viscosity = np.array([self._viscosity(T, value) for value in rho])
        slope = np.diff(np.log(np.abs(viscosity))) / _STEP
        peak = np.flatnonzero(slope < np.where(np.maximum.accumulate(slope > 0.0), 0.0, -_STEEPEST_FALL))
        runaway = np.flatnonzero(viscosity > _MOST_GROWTH * viscosity[0])
        first = min([*peak, *runaway, *np.flatnonzero(viscosity <= 0.0) - _POLE_STEPS, len(rho)])
        if first >= len(rho) - _POLE_STEPS:
            return math.inf
        return self._pressure(T, rho[max(first, 0)] * (1.0 + 1e-6))

    def _viscosity(self, T: float, rho: float) -> float:
        self._state.update(CoolProp.DmassT_INPUTS, rho, T)
        return _answer(self._state.viscosity)

    def _row(self, T: float, rho: float) -> tuple[float, ...]:
        state, slope = self._state, self.dp_drho(T, rho)
        reads = (state.cpmass, state.cvmass, lambda: slope, state.viscosity, state.conductivity)
        return T, rho, *map(_answer, reads)

    def sample(self, temperatures: Vector, random: np.random.Generator) -> Samples:
        """On each isotherm: the saturated phases, and states uniform in density and in log p."""
        table = np.full((len(temperatures), 2 + _BY_DENSITY + _BY_PRESSURE, len(Samples._fields)), np.nan)
        for row, T in zip(table, temperatures, strict=True):
            states = [(kind, *self._row(T, rho)) for kind, rho in self._isotherm(T, random)]
            row[: len(states)] = states
        return Samples(*np.moveaxis(table, -1, 0))
