"""Fluid files of the linear family."""

from typing import ClassVar

from pydantic import PositiveFloat

from lookup.kernels.families import linear
from lookup.kernels.machine.compiler import Routine
from lookup.models.definition import Background, PureFluid, Vector, scaled_parameters
from lookup.text.tomlfile import Section


class LinearConstants(Section):
    a: PositiveFloat
    k0: PositiveFloat
    k1: float
    c: float
    P11: float


class Linear(PureFluid, family="linear"):
    """Albright, Edwards, Chen and Sengers (1987). The background's A are the paper's -P."""

    potential: ClassVar[Routine] = linear.potential

    constants: LinearConstants
    background: Background

    def parameters(self) -> Vector:
        return scaled_parameters(
            self.critical, self.background, linear.Constants(**self.constants.model_dump())
        )
