"""A binary mixture."""

import numpy as np

from lookup.kernels import layout
from lookup.kernels import record as field
from lookup.kernels.binary import derived, envelope, surface, table
from lookup.kernels.binary.parameters import ZEROS, R
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.physics.equilibrium import METASTABLE
from lookup.kernels.tables import newton
from lookup.models.binary import Binary
from lookup.models.definition import Vector
from lookup.properties import TRANSPORT
from lookup.systems.base import System
from lookup.systems.binary_curve import SEGMENT_SHAPE, fit_binary_curve
from lookup.systems.curve import Curve
from lookup.systems.image import Image
from lookup.systems.pure import zeros_of_energy

_LEAST_SPAN = 2.0**-7


class BinarySystem(System):
    definition: Binary
    mixed = True
    surface = surface.surface
    cell_surface, leave_dome = table.sample, table.leave_dome
    segment_shape = SEGMENT_SHAPE

    def __init__(self, definition: Binary) -> None:
        self.definition = definition

    def _complete(self, image: Image) -> Image:
        parameters, strips = self.definition.parameters(), []
        for x, fluid in enumerate((self.definition.first, self.definition.second)):
            if (match := fluid.match) is not None:
                zeros = zeros_of_energy(image, self.surface, match.T, match.rho, x, match.h, match.s)
                parameters[ZEROS + 2 * x : ZEROS + 2 * x + 2] = fluid.molar_mass * np.array(zeros)
            strip = fluid.validity.vapor_density
            strips.append(
                [
                    len(strip.T),
                    *np.divide(strip.T, fluid.critical.T),
                    *np.divide(strip.value, fluid.critical.rho),
                ]
            )
        validity = [
            self.definition.inverse_susceptibility or np.inf,
            2 + len(strips[0]),
            *strips[0],
            *strips[1],
        ]
        return image.extended(
            {layout.TC: 1.0, layout.RHO_C: 1.0, layout.GAS_CONSTANT: R},
            {layout.PARAMETERS: parameters, layout.VALIDITY: np.array(validity)},
        )

    def curve_span(self) -> float:
        return max(1.0 / self.definition.range.T[0] - 1.0, _LEAST_SPAN)

    def _fit_curve(self, image: Image) -> Curve:
        """tau is reckoned from Tc(zeta), so the curve reaches further by as much as that can exceed Tc(x)."""
        x = np.linspace(0.0, 1.0, 41)
        Tc, rho_c, _ = self.definition.critical_point(x)
        zeta = image.apply(self.surface, field.SOLVED, Tc, rho_c * [[0.42], [1.65]], x, request=METASTABLE)[
            ..., field.ZETA
        ]
        shift = np.nanmax(self.definition.critical_point(zeta)[0] / Tc - 1.0, initial=0.0)
        return fit_binary_curve(self.definition.quadratics(), self.curve_span() + 1.2 * float(shift) + 1e-6)

    def _probes(self, image: Image) -> tuple[Vector, Vector, Vector]:
        limits, x = self.definition.range, np.linspace(0.0, 1.0, 11)
        Tc, rho_c, _ = self.definition.critical_point(x)
        return (
            np.linspace(limits.T[0], limits.T[1], 31)[:, None, None] * Tc,
            np.linspace(limits.rho[0], limits.rho[1], 31)[:, None] * rho_c,
            x,
        )

    def links(self) -> dict[int, Routine]:
        return super().links() | {layout.ENVELOPE: envelope.envelope, layout.MIXTURE_DERIVED: derived.derived}

    def table_links(self) -> dict[int, Routine]:
        return {
            layout.SURFACE: table.surface,
            layout.LOOKUP_BLOCK: table.lookup_block,
            layout.INVERT_BLOCK: newton.invert_block,
        }

    def lacks(self, name: str) -> str | None:
        if name in TRANSPORT:
            return "Perkins et al. (2013) give no transport model for mixtures"
        return (
            "it is a mixture" if name in ("cp_ideal", "surface_tension") or name.endswith("|sigma") else None
        )
