"""Follow a pure fluid's saturation curve from any potential, whatever its critical exponents."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.errors import ModelError
from lookup.kernels import layout
from lookup.kernels.physics import dome
from lookup.kernels.physics.equilibrium import AS_GIVEN, SOLVE, Coexistence, coexistence
from lookup.systems.image import Image

Array = NDArray[np.float64]

_NOISIEST = 1e-3  # the most noise at which the densities are still solved for
_NARROWEST = 1e-10  # a closed dome keeps the width that it has this far below Tc, so that it stays stable
_OUTWARD = np.linspace(2.0**-4, 1.0, 120) ** 2  # the depths of the march, as fractions of its span
_INWARD = 2.0 ** np.arange(-9.0, -dome.OCTAVES - 1.0, -1.0)


def coexisting(image: Image, dT: Any, rho_l: Any, rho_v: Any, request: int = SOLVE) -> Any:
    """A `Coexistence` of arrays, at Tc + dT."""
    found = image.apply(coexistence, len(Coexistence._fields), dT, rho_l, rho_v, request)
    return Coexistence(*np.moveaxis(found, -1, 0))


class Trace:
    """Coexisting densities at many depths below Tc, found by marching: guesses for any other depth.

    Very near Tc, rounding hides the dome of an equation that does not set its critical part apart. From
    the depth `closed` inward, the dome is then closed with the power law that it has there.
    """

    def __init__(self, image: Image, span: float) -> None:
        self._image = image
        self._Tc, self._rho_c = image.numbers[layout.TC], image.numbers[layout.RHO_C]
        outward, inward = span * _OUTWARD, span * _INWARD
        too_wide = np.full(
            2, np.log(2.5 * (outward[0] / self._Tc) ** 0.325)
        )  # models may end inside the dome
        far = self._march(outward, too_wide)
        near = self._march(np.append(outward[0], inward), far[0])[:0:-1]
        depths = np.concatenate([inward[: len(near)][::-1], outward[: len(far)]])
        self._x, self._y = np.log(depths), np.array(near + far)
        self.closed = depths[0] if len(near) < len(inward) else 0.0

    def _march(self, depths: Array, guess: Array) -> list[Array]:
        """The logarithmic half-widths at each depth in turn, until the next would be too noisy."""
        widths: list[Array] = []
        for i, depth in enumerate(depths):
            if i:
                slope = (widths[-1] - widths[-2]) / np.log(depths[i - 1] / depths[i - 2]) if i > 1 else 0.33
                guess = widths[-1] + slope * np.log(depth / depths[i - 1])
            found = self._solve(np.array(-depth), *self._densities(guess))
            widths.append(np.log([found.rho_l / self._rho_c - 1.0, self._rho_c / found.rho_v - 1.0]))
            if i and depth < depths[i - 1] and 4.0 * found.noise > _NOISIEST:
                break
        return widths

    def _densities(self, widths: Any) -> tuple[Array, Array]:
        liquid, vapor = np.exp(widths)
        return self._rho_c * (1.0 + liquid), self._rho_c / (1.0 + vapor)

    def _solve(self, dT: Array, rho_l: Array, rho_v: Array) -> Any:
        found = coexisting(self._image, dT, rho_l, rho_v)
        good = np.isfinite(found).all(axis=0) & (found.rho_l > self._rho_c) & (found.rho_v < self._rho_c)
        if not good.all():
            raise ModelError(f"it has no saturation curve at T = {self._Tc + dT[~good].max():.6g} K")
        return found

    def at(self, dT: Array) -> Any:
        """A `Coexistence` of arrays, at Tc + dT."""
        rho_l, rho_v = self._densities([np.interp(np.log(-dT), self._x, y) for y in self._y.T])
        solved = -dT > self.closed
        if solved.all():
            return self._solve(dT, rho_l, rho_v)
        nearer = (_NARROWEST * self._Tc - dT) / (_NARROWEST * self._Tc + self.closed)
        power = min((self._y[1] - self._y[0]).mean() / (self._x[1] - self._x[0]), 0.5)
        middle = self._rho_c + (0.5 * (rho_l + rho_v) - self._rho_c) * nearer
        half = 0.5 * (rho_l - rho_v) * nearer**power
        liquid, vapor = middle + half, middle - half
        found = self._solve(dT[solved], rho_l[solved], rho_v[solved])
        liquid[solved], vapor[solved] = found.rho_l, found.rho_v
        noise = np.ones(dT.shape)
        noise[solved] = found.noise
        return self.of_densities(dT, liquid, vapor)._replace(noise=noise)

    def of_densities(self, dT: Array, rho_l: Array, rho_v: Array) -> Any:
        """The same for densities that are taken to coexist."""
        return coexisting(self._image, dT, rho_l, rho_v, AS_GIVEN)
