"""What pure fluids and binaries share in becoming an image."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from lookup.errors import ModelError
from lookup.kernels import block, codes, layout, pairs
from lookup.kernels import record as field
from lookup.kernels.flashes import choice, flash
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.physics import derived, dome, higher
from lookup.kernels.physics.derivatives import is_higher
from lookup.models.definition import Definition, Vector
from lookup.systems.curve import Curve
from lookup.systems.image import Image

EDGE_SLACK = 1e-11  # how far, relative to T, rounding may carry an exact state past the range's edge
TIE = 1e-8  # how near the vapour pressure an exact (p, T) counts as saturated, if a phase is chosen


class System(ABC):
    definition: Definition
    mixed: bool
    surface: Routine
    cell_surface: Routine  # what a table's cells are fitted to, in their own coordinates
    leave_dome: Routine  # in the same coordinates
    segment_shape: tuple[int, int]

    def check_curve(self, curve: Curve) -> None:
        """Raise ValueError unless the kernels can trust every index of a curve that was read from a file."""
        span, index, segments = curve.span, curve.index, curve.segments
        needed = self.curve_span()
        if needed <= 0.0 and span == 0.0:
            return
        shaped = index.shape == (dome.OCTAVES, 2) and segments.shape[1:] == self.segment_shape
        if not (shaped and index.dtype == np.int32 and segments.dtype == np.float64):
            raise ValueError("the saturation curve has the wrong shape or type")
        if not (np.inf > span >= needed * (1.0 - 1e-10) and np.isfinite(segments).all()):
            raise ValueError("the saturation curve does not span the range")
        first, depth = index.astype(np.int64).T
        if (
            not ((first >= 0) & (depth >= 0) & (depth <= 16)).all()
            or (first + 2 ** (depth << self.mixed) > len(segments)).any()
        ):
            raise ValueError("the saturation curve's index points outside its segments")

    def prepare(self, curve: Curve | None) -> tuple[Image, Curve]:
        """The image and the saturation curve. With no curve given, fit one and check the surface."""
        (T_min, T_max), (rho_min, rho_max) = self.definition.range.T, self.definition.range.rho
        numbers = {layout.T_MIN: T_min, layout.T_MAX: T_max, layout.RHO_MIN: rho_min, layout.RHO_MAX: rho_max}
        numbers |= {
            layout.IS_MIXTURE: self.mixed,
            **{place: routine.slot for place, routine in self.links().items()},
            layout.EDGE_SLACK: EDGE_SLACK,
            layout.TIE: TIE,
        }
        image = self._complete(Image(numbers, {layout.PARAMETERS: self.definition.parameters()}))
        fitted = self._fit_curve(image) if curve is None else curve
        image = image.extended(
            {layout.CURVE_SPAN: fitted.span},
            {layout.CURVE_INDEX: fitted.index, layout.CURVE: fitted.segments},
        )
        if curve is None:
            self._check_stability(image)
        return image, fitted

    def links(self) -> dict[int, Routine]:
        """The routines that an exact model's image names in its header."""
        return {
            layout.SURFACE: self.surface,
            layout.EXACT_SURFACE: self.surface,
            layout.SOLVE_BLOCK: block.solve_block,
            layout.FLASH: flash.flash,
            layout.ALL_STATES: choice.all_states,
            layout.CHOSEN_ROOT: choice.chosen_root,
            layout.DERIVED: derived.derived,
            layout.HIGHER_DERIVED: higher.higher_derived,
        }

    @abstractmethod
    def table_links(self) -> dict[int, Routine]:
        """Those that a table adds or replaces."""

    def _check_stability(self, image: Image) -> None:
        T, rho, x = np.broadcast_arrays(*self._probes(image))
        found = image.apply(self.surface, field.SOLVED, T, rho, x)
        faults = {
            "no solution": np.isnan(found[..., field.P]),
            "a negative cv": found[..., field.F_TT] >= 0.0,
            "a negative dp/drho": found[..., field.F_RR] < 0.0,
            "a negative pressure": found[..., field.P] <= 0.0,
        }
        for fault, where in faults.items():
            if where.any():
                place = f"T = {T[where][0]:.6g} K, rho = {rho[where][0]:.6g} kg/m3"
                raise ModelError(
                    f"it has {fault} at {place}" + (f", x = {x[where][0]:.3g}" if self.mixed else "")
                )

    @abstractmethod
    def _complete(self, image: Image) -> Image:
        """Add all that the exact kernels need, but for the saturation curve."""

    @abstractmethod
    def curve_span(self) -> float:
        """How far below the critical point the saturation curve must reach, in its own variable."""

    @abstractmethod
    def _fit_curve(self, image: Image) -> Curve: ...

    @abstractmethod
    def _probes(self, image: Image) -> tuple[Vector, Vector, Vector]:
        """The (T, rho, x) at which stability is checked."""

    @abstractmethod
    def lacks(self, name: str) -> str | None:
        """Why a property is missing; None if it is not."""


def links_for_request(request: int) -> Iterator[int]:
    """The routines, by their places in the header, that a request may call if the fluid has them."""
    pair = pairs.pair_of(request)
    yield from (layout.EXACT_SURFACE, layout.SURFACE, layout.SOLVE_BLOCK, layout.FLASH, layout.LOOKUP_BLOCK)
    if pair != codes.T_RHO:
        yield layout.BOIL_BLOCK
        yield layout.ENVELOPE if pairs.is_saturated(pair) else layout.INVERT_BLOCK
    if pair == codes.P_T:
        yield layout.ENVELOPE
    if pairs.has_several_roots(pair):
        yield from (layout.ALL_STATES, layout.CHOSEN_ROOT)
    if pairs.imposed_of(request):
        yield layout.METASTABLE_FLASH


def links_for_property(code: int) -> Iterator[int]:
    """The same for a property."""
    if field.VISCOSITY <= code <= field.PRANDTL:
        yield layout.TRANSPORT_PROPERTIES
    if code > field.RESULT:
        yield layout.DERIVED
    if code in (field.VALID, field.MU_1, field.MU_2):
        yield layout.MIXTURE_DERIVED
    if is_higher(code):
        yield layout.HIGHER_DERIVED
