"""A table: interpolation, and exact solves near the critical point."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from lookup.exact import Model
from lookup.fluid import Fluid
from lookup.kernels import layout
from lookup.systems.interpolant import Interpolant


class ExactZone(NamedTuple):
    """The model is solved where |T/Tc - 1| < T and |rho/rho_c - 1| < rho."""

    T: float
    rho: float


class Table(Fluid):
    """A model with its interpolant, all in memory. Get one from `lookup.open`.

    Its calls are those of `lookup.fluid.Fluid`.

    `tolerance` is the relative error in p that the cells were fitted to, and `info` is what the store
    says of itself. Raises ValueError if the interpolant is unsound or the exact zone too small for it.
    """

    model: Model
    interpolant: Interpolant
    exact_zone: ExactZone
    tolerance: float
    info: Mapping[str, Any]

    def __init__(
        self,
        model: Model,
        interpolant: Interpolant,
        exact_zone: Sequence[float],
        tolerance: float,
        info: Mapping[str, Any] | None = None,
    ) -> None:
        sections = interpolant.sections(model.image)
        zone, least = ExactZone(*map(float, exact_zone)), interpolant.floors
        if not (least[0] <= zone.T and least[1] <= zone.rho):
            raise ValueError(
                f"exact_zone must be at least ({least[0]!r}, {least[1]!r}), where this table's cells end, "
                f"not {tuple(zone)}; build a table with a smaller zone to go closer"
            )
        numbers = model.image.numbers
        settings = {
            **{place: routine.slot for place, routine in model.system.table_links().items()},
            layout.ZONE_T: zone.T * numbers[layout.TC],
            layout.ZONE_RHO: zone.rho * numbers[layout.RHO_C],
            layout.TIE: tolerance,
            layout.EDGE_SLACK: max(0.04 * tolerance, numbers[layout.EDGE_SLACK]),
        }
        if not model.is_mixture and model.curve.span:
            sections[layout.BOILING] = model.curve.boiling_line(numbers[layout.TC], numbers[layout.PC])
        image = model.image.extended(settings, sections)
        # The image holds a copy of the large arrays; keep that one alone.
        shared = {"cells": image.sections[layout.CELLS], "leaves": image.sections[layout.LEAVES]}
        super().__init__(
            model.system,
            image,
            model.system.links() | model.system.table_links(),
            model=model,
            interpolant=Interpolant({**interpolant.arrays, **shared}),
            exact_zone=zone,
            tolerance=tolerance,
            info=MappingProxyType(dict(info or {})),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.model, self.interpolant, self.exact_zone, self.tolerance, dict(self.info))

    def __repr__(self) -> str:
        return f"<lookup.Table {self.name}: T {self.T_range}, rho {self.rho_range}>"
