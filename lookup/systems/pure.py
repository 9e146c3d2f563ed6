"""A pure fluid of any family."""

import numpy as np

from lookup.curve import Curve, fit_curve
from lookup.errors import ModelError
from lookup.image import Image
from lookup.kernels import codes, dome, equilibrium, interpolation, layout, newton, transport
from lookup.kernels import record as field
from lookup.kernels.compiler import Unit
from lookup.kernels.polynomials import ORDER
from lookup.kernels.thermo import energies
from lookup.models.definition import PureFluid, Vector
from lookup.properties import MIXTURE, TRANSPORT
from lookup.systems.base import System


def zeros_of_energy(
    image: Image, surface: Unit, T: float, rho: float, x: float, h: float, s: float
) -> tuple[float, float]:
    """What to add to u and to s so that a one-phase state has the given h and s."""
    found = image.apply(surface, field.SOLVED, T, rho, x, kind=equilibrium.METASTABLE)
    if not found[field.F_RR] > 0.0:
        raise ModelError(
            f"its match point, T = {T:g} K and rho = {rho:g} kg/m3, is not a stable one-phase state"
        )
    _, own_h, own_s, _ = energies(T, 1.0 / rho, tuple(found[field.P : field.F_RR + 1]))
    return h - own_h, s - own_s


class PureSystem(System):
    definition: PureFluid
    mixed = False
    surface = cell_surface = equilibrium.surface
    leave_dome = dome.leave_dome
    segment_shape = (1 + ORDER, 4)

    def __init__(self, definition: PureFluid) -> None:
        self.definition = definition

    def _complete(self, image: Image) -> Image:
        fluid = self.definition
        fluid.potential.load()
        numbers = {layout.TC: fluid.critical.T, layout.RHO_C: fluid.critical.rho, layout.PC: fluid.critical.p}
        image = image.extended(
            numbers | {layout.POTENTIAL: fluid.potential.slot}, {layout.VALIDITY: fluid.validity.vector()}
        )
        if fluid.transport is not None:
            image = image.extended({}, {layout.TRANSPORT: fluid.transport.vector()})
        if (match := fluid.match) is None:
            return image
        energy, entropy = zeros_of_energy(image, self.surface, match.T, match.rho, 0.0, match.h, match.s)
        return image.extended({layout.ENERGY_ZERO: energy, layout.ENTROPY_ZERO: entropy}, {})

    def curve_span(self) -> float:
        return (self.definition.critical.T - self.definition.range.T[0]) * (1.0 + 1e-9)

    def _fit_curve(self, image: Image) -> Curve:
        return fit_curve(image)

    def _probes(self, image: Image) -> tuple[Vector, Vector, Vector]:
        limits = self.definition.range
        T, rho = np.linspace(*limits.T, 101), np.linspace(*limits.rho, 101)
        return T[:, None], rho, np.zeros(1)

    def exact_units(self, pair: int) -> list[Unit]:
        return [self.surface]

    def table_units(self, pair: int) -> list[Unit]:
        inverse = [newton.invert_block] if codes.T_RHO < pair <= newton.LAST_PAIR else []
        return [interpolation.surface, interpolation.lookup_block, *inverse]

    def property_units(self, name: str) -> list[Unit]:
        return [transport.transport] if name in TRANSPORT else []

    def lacks(self, name: str) -> str | None:
        if name in MIXTURE:
            return "it is a pure fluid"
        if name in TRANSPORT and self.definition.transport is None:
            return "its fluid file has no [transport] section"
        return None
