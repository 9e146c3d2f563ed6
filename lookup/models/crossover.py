"""Fluid files of the six-term and two-term crossover families."""

from typing import ClassVar

from pydantic import Field, PositiveFloat

from lookup.kernels.families import crossover
from lookup.kernels.machine.compiler import Routine
from lookup.models.definition import Background, PureFluid, Vector, scaled_parameters
from lookup.text.tomlfile import Section

ETA_1990, ETA_1987 = 0.0333, 0.033


class TwoTermConstants(Section):
    u_bar: float = Field(gt=0.0, le=1.0)
    Lambda: PositiveFloat
    c_t: PositiveFloat
    c_rho: PositiveFloat
    c: float
    d1: float


class SixTermConstants(TwoTermConstants):
    a05: float
    a06: float
    a14: float
    a22: float


class SixTerm(PureFluid, family="six-term"):
    """Chen, Abbaci, Tang and Sengers (1990)."""

    potential: ClassVar[Routine] = crossover.potential

    constants: SixTermConstants
    background: Background

    def parameters(self) -> Vector:
        own = crossover.Constants(**self.constants.model_dump(), eta=ETA_1990, is_1987=False)
        return scaled_parameters(self.critical, self.background, own)


class TwoTerm(PureFluid, family="two-term"):
    """Albright, Chen and Sengers (1987): no higher Landau terms, and its own crossover function."""

    potential: ClassVar[Routine] = crossover.potential

    constants: TwoTermConstants
    background: Background

    def parameters(self) -> Vector:
        higher = dict.fromkeys(("a05", "a06", "a14", "a22"), 0.0)
        own = crossover.Constants(**self.constants.model_dump(), **higher, eta=ETA_1987, is_1987=True)
        return scaled_parameters(self.critical, self.background, own)
