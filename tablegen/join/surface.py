"""A potential evaluated on arrays, with no range, no saturation curve and no check: cheap to make."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lookup.kernels import layout
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.tuples import add, store
from lookup.kernels.physics.equilibrium import Coexistence, coexistence
from lookup.kernels.physics.potential import model_jets
from lookup.kernels.physics.thermo import responses, slopes
from lookup.kernels.record import Jet
from lookup.models.definition import Critical, PureFluid, Vector
from lookup.models.reference import Reference
from lookup.systems.image import Image

_NEWTON_STEPS = 30
_AMPLITUDES = (2.6, 2.1, 1.7, 1.4)  # of guessed domes. The best guess lies a little outside the true one


class Linear(NamedTuple):
    """The four properties that are linear in a potential, and that fix the others."""

    p: Any
    cv: Any
    dp_drho: Any
    dp_dT: Any

    @classmethod
    def of(cls, T: Any, rho: Any, jet: Jet) -> "Linear":
        return cls(jet.p, *slopes(T, rho, 1.0 / rho, jet))


def distance(t: Any, delta: Any) -> Any:
    """From the critical point, given T/Tc - 1 and rho/rho_c - 1. Along the dome the two parts are alike."""
    return np.abs(t) + np.abs(delta / 1.7) ** 3


def graded(knots: list[float], width: float, count: int) -> Vector:
    """Points over the knots' span, evenly spaced within `width` of zero and ever further apart beyond."""
    return width * np.sinh(np.linspace(np.arcsinh(knots[0] / width), np.arcsinh(knots[-1] / width), count))


def rounded(value: float, digits: int, direction: Callable[[float], int] = round) -> float:
    """To so many significant digits, which keeps the fitted data short."""
    unit = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) + 1 - digits)
    return float(f"{direction(value / unit) * unit:.{digits}g}")


def first_crossing(f: Callable[[Vector], Any], start: Vector, end: Vector, count: int = 48) -> Vector:
    """For each path from `start` to `end`, the last of `count` points before `f` fails. `f` takes columns."""
    points = np.linspace(start, end, count, axis=-1)
    good = np.logical_and.accumulate(f(points), axis=-1).sum(axis=-1, keepdims=True)
    return np.take_along_axis(points, np.maximum(good - 1, 0), axis=-1)[..., 0]


@Routine
def _whole_jet(image: Pointer, _: int, T: float, rho: float, __: float, out: Pointer) -> int:
    critical, background = model_jets(image, T - image[layout.TC], rho)
    store(add(critical, background), out, 1)
    return 0


@Routine
def _responses(image: Pointer, _: int, T: float, rho: float, __: float, out: Pointer) -> int:
    critical, background = model_jets(image, T - image[layout.TC], rho)
    cv, dp_drho, dp_dT = slopes(T, rho, 1.0 / rho, add(critical, background))
    out[0] = cv
    out[1], out[2] = responses(T, 1.0 / rho, cv, dp_drho, dp_dT)
    return 0


class Surface:
    def __init__(self, potential: Routine, parameters: Vector, critical: Critical) -> None:
        potential.load()
        self.critical = critical
        numbers = {layout.TC: critical.T, layout.RHO_C: critical.rho, layout.POTENTIAL: potential.slot}
        self._image = Image(numbers, {layout.PARAMETERS: parameters})

    @classmethod
    def of(cls, fluid: PureFluid) -> "Surface":
        return cls(type(fluid).potential, fluid.parameters(), fluid.critical)

    @classmethod
    def of_reference(cls, fluid: Reference) -> "Surface":
        """The reference equation alone, of a wide fluid too."""
        return cls(Reference.potential, Reference.parameters(fluid), fluid.critical)

    def jet(self, T: Any, rho: Any) -> Any:
        """A `Jet` of arrays, with NaN where there is no solution."""
        return Jet(*np.moveaxis(self._image.apply(_whole_jet, len(Jet._fields), T, rho), -1, 0))

    def responses(self, T: Any, rho: Any) -> Vector:
        """Rows of cv, cp and w."""
        return np.moveaxis(self._image.apply(_responses, 3, T, rho), -1, 0)

    def linear(self, T: Any, rho: Any) -> Linear:
        return Linear.of(T, rho, self.jet(T, rho))

    def density(self, p: Vector, T: Vector, guess: Vector) -> Vector:
        """The root nearest to a close guess, by Newton's method; NaN if it is not found."""
        rho = guess
        for _ in range(_NEWTON_STEPS):
            found = self.linear(T, rho)
            step = np.clip((p - found.p) / (rho * found.dp_drho), -0.05, 0.05)
            rho = rho * (1.0 + step)
            if not (np.abs(step) > 1e-9).any():
                break
        return np.where(np.abs(step) < 1e-6, rho, np.nan)

    def saturation(self, T: Any, guess: Any = None) -> Any:
        """A `Coexistence` of arrays, NaN where it is not found. Below 0.88 Tc it needs a guess."""
        if guess is not None:
            found = self._image.apply(coexistence, len(Coexistence._fields), T - self.critical.T, *guess)
            return Coexistence(*np.moveaxis(found, -1, 0))
        rho_c, found = self.critical.rho, np.full((len(Coexistence._fields), *np.shape(T)), np.nan)
        for amplitude in _AMPLITUDES:
            lost = np.isnan(found[0]) & (T < self.critical.T)
            width = amplitude * np.cbrt(1.0 - T[lost] / self.critical.T)
            guess = rho_c * (1.0 + width), rho_c * np.exp(-1.15 * width / (1.0 - 0.3 * width))
            found[:, lost] = self.saturation(T[lost], guess)
        return Coexistence(*found)

    def dome(self, T: Any, guess: Any = None) -> Vector:
        """A row of liquid densities and a row of vapour densities."""
        found = self.saturation(T, guess)
        return np.array([found.rho_l, found.rho_v])
