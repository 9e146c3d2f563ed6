"""A pure fluid of any family."""

import numpy as np

from lookup.errors import ModelError
from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.flashes import metastable
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics import dome, equilibrium, transport
from lookup.kernels.physics.derived import DILUTE
from lookup.kernels.physics.thermo import energies
from lookup.kernels.record import Jet
from lookup.kernels.tables import boiling, interpolation, newton
from lookup.models.definition import GAS_CONSTANT, PureFluid, Vector
from lookup.properties import MIXTURE, TRANSPORT
from lookup.systems.base import System
from lookup.systems.curve import Curve, fit_curve
from lookup.systems.image import Image

_LEAST_SPAN = 1e-3  # of Tc: the innermost octaves of a shorter curve would be lost in rounding
_APPROACH = np.geomspace(1e-10, 1e-2, 17)
_OUTWARD = np.array([1e-9, 1e-4, 1e-3, 3e-3, 0.01, 0.02])


def zeros_of_energy(
    image: Image, surface: Routine, T: float, rho: float, x: float, h: float, s: float
) -> tuple[float, float]:
    """What to add to u and to s so that a one-phase state has the given h and s."""
    found = image.apply(surface, field.SOLVED, T, rho, x, request=equilibrium.METASTABLE)
    if not found[field.F_RR] > 0.0:
        raise ModelError(
            f"its match point, T = {T:g} K and rho = {rho:g} kg/m3, is not a stable one-phase state"
        )
    _, own_h, own_s, _ = energies(T, 1.0 / rho, Jet(*found[field.P : field.F_RR + 1]))
    return h - own_h, s - own_s


def _beside_dome(image: Image, Tc: float, T_min: float) -> tuple[Vector, Vector]:
    """One-phase states from the saturated ones outward. A surface fails there first, in a thin strip."""
    span = Tc - T_min
    T = np.concatenate([np.linspace(T_min, Tc, 100, endpoint=False), Tc - span * _APPROACH])
    T = T[Tc > T, None]
    rho_c = image.numbers[layout.RHO_C]
    edges = {side: image.apply(dome.leave_dome, 1, T, rho_c, request=side)[..., 0] for side in (1, -1)}
    rho = np.hstack([edge * (1.0 + side * _OUTWARD) for side, edge in edges.items()])
    return np.broadcast_to(T, rho.shape), rho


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
        image = image.extended(numbers, {layout.VALIDITY: fluid.validity.vector()})
        if (line := fluid.range.densest) is not None:
            image = image.extended({}, {layout.DENSEST: np.array(line.numbers())})
        if (tension := fluid.surface_tension) is not None:
            rows = np.column_stack([tension.a, tension.n])
            image = image.extended({}, {layout.SURFACE_TENSION: np.append(tension.T_c, rows)})
        image = image.extended(self._gas_constant(image), {})
        if fluid.transport is not None:
            image = image.extended({}, {layout.TRANSPORT: fluid.transport.vector()})
        if (match := fluid.match) is None:
            return image
        energy, entropy = zeros_of_energy(image, self.surface, match.T, match.rho, 0.0, match.h, match.s)
        return image.extended({layout.ENERGY_ZERO: energy, layout.ENTROPY_ZERO: entropy}, {})

    def _gas_constant(self, image: Image) -> dict[int, float]:
        """A model that reaches the ideal gas has a gas constant of its own, a few ppm from today's."""
        T, rho = self.definition.critical.T, DILUTE * self.definition.critical.rho
        own = image.apply(self.surface, field.SOLVED, T, rho, request=equilibrium.METASTABLE)[field.P] / (
            rho * T
        )
        nominal = GAS_CONSTANT / self.definition.molar_mass
        self._has_ideal_gas = bool(abs(own / nominal - 1.0) < 1e-2)
        return {
            layout.HAS_IDEAL_GAS: self._has_ideal_gas,
            layout.GAS_CONSTANT: own if self._has_ideal_gas else nominal,
        }

    def curve_span(self) -> float:
        return (self.definition.critical.T - self.definition.range.T[0]) * (1.0 + 1e-9)

    def _fit_curve(self, image: Image) -> Curve:
        span = self.curve_span()
        return fit_curve(image, max(span, _LEAST_SPAN * self.definition.critical.T) if span > 0.0 else span)

    def _probes(self, image: Image) -> tuple[Vector, Vector, Vector]:
        """An even grid, a grid that closes in on the critical point, and strips on both sides of the dome."""
        (T_min, T_max), (rho_min, rho_max) = self.definition.range.T, self.definition.range.rho
        critical, near = self.definition.critical, np.concatenate([-_APPROACH, [0.0], _APPROACH])
        sets = [
            np.meshgrid(np.linspace(T_min, T_max, 101), np.linspace(rho_min, rho_max, 101), indexing="ij"),
            np.meshgrid(critical.T * (1.0 + near), critical.rho * (1.0 + np.cbrt(near))),
        ]
        if T_min < critical.T:
            sets.append(_beside_dome(image, critical.T, T_min))
        T, rho = (np.concatenate([points[axis].ravel() for points in sets]) for axis in range(2))
        inside = (T_min <= T) & (T_max >= T) & (rho_min <= rho) & (rho_max >= rho)
        inside &= rho <= self.definition.range.densest_at(T)
        return T[inside], rho[inside], np.zeros(1)

    def links(self) -> dict[int, Routine]:
        own = {layout.POTENTIAL: self.definition.potential, layout.METASTABLE_FLASH: metastable.metastable}
        if self.definition.transport is not None:
            own[layout.TRANSPORT_PROPERTIES] = transport.transport
        return super().links() | own

    def table_links(self) -> dict[int, Routine]:
        return {
            layout.SURFACE: interpolation.surface,
            layout.LOOKUP_BLOCK: interpolation.lookup_block,
            layout.INVERT_BLOCK: newton.invert_block,
            layout.BOIL_BLOCK: boiling.boil_block,
        }

    def lacks(self, name: str) -> str | None:
        if name in MIXTURE:
            return "it is a pure fluid"
        if name in TRANSPORT and self.definition.transport is None:
            return "its fluid file has no [transport] section"
        transport = self.definition.transport
        if (
            name in ("conductivity", "thermal_diffusivity", "prandtl")
            and transport
            and not transport.conductivity
        ):
            return "it has a correlation for viscosity, but none for conductivity"
        if name == "surface_tension" and self.definition.surface_tension is None:
            return "its fluid file has no [surface_tension] section"
        if name == "cp_ideal" and not self._has_ideal_gas:
            return "it covers the critical region alone, and does not reach the ideal gas"
        return None
