"""Fluid files of a binary mixture with a continuous critical line (Jin, Tang and Sengers 1993)."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.polynomial import Polynomial
from pydantic import Field, PositiveFloat, model_validator

from lookup.errors import ModelError
from lookup.kernels.binary.parameters import INTEGRAL_TERMS, R
from lookup.kernels.families import crossover, scaled
from lookup.kernels.physics.limits import LINE_TERMS
from lookup.models import catalogue
from lookup.models.crossover import SixTerm
from lookup.models.definition import Definition, Vector, padded
from lookup.text.tomlfile import Section, read_toml

Ends = Annotated[list[PositiveFloat], Field(min_length=2, max_length=2)]


class LineFunction(Section):
    """ends[0] (1 - x) + ends[1] x + x (1 - x) (mixing[0] + mixing[1] x + ...).

    Left out, the ends are those of the components.
    """

    ends: Ends | None = None
    mixing: list[float] = Field(default_factory=list, max_length=LINE_TERMS - 2)

    def polynomial(self, own_ends: list[float]) -> Polynomial:
        first, second = self.ends or own_ends
        return Polynomial([first, second - first]) + Polynomial([0.0, 1.0, -1.0]) * Polynomial(
            self.mixing or [0.0]
        )


class CriticalLine(Section):
    """Tc in K, the molar volume 1/rho_c in m3/mol, and Pc/(R Tc) in mol/m3: (5.1) to (5.3)."""

    T: LineFunction = LineFunction()
    volume: LineFunction = LineFunction()
    pressure: LineFunction = LineFunction()


class Mixing(Section):
    """The factor of zeta (1 - zeta) in each constant, (4.16)."""

    u_bar: float = 0.0
    Lambda: float = 0.0
    c_t: float = 0.0
    c_rho: float = 0.0
    c: float = 0.0
    d1: float = 0.0
    a05: float = 0.0
    a06: float = 0.0
    a14: float = 0.0
    a22: float = 0.0
    A: list[float] = Field(default_factory=list, max_length=scaled.BACKGROUND_TERMS - 1)
    mu: list[float] = Field(default_factory=list, max_length=scaled.BACKGROUND_TERMS - 2)


class Binary(Definition, family="binary"):
    """x is the mole fraction of `second`. A component is a six-term model's name, or a table of its own."""

    first: SixTerm
    second: SixTerm
    critical_line: CriticalLine = CriticalLine()
    mixing: Mixing = Mixing()
    inverse_susceptibility: PositiveFloat | None = None

    @classmethod
    def expand(cls, contents: dict[str, Any]) -> dict[str, Any]:
        expanded = dict(contents)
        for key in ("first", "second"):
            component = contents.get(key)
            if isinstance(component, str):
                if (
                    component not in catalogue.published()
                    or read_toml(catalogue.locate(component))["family"] != "six-term"
                ):
                    raise ModelError(
                        f"{key} = {component!r} is not a built-in six-term model; "
                        f"write your own as a [{key}] table"
                    )
                expanded[key] = catalogue.load(component).model_dump(exclude_none=True)
            elif isinstance(component, dict):
                expanded[key] = SixTerm.expand(component)
        return expanded

    @model_validator(mode="after")
    def _line_is_physical(self) -> Self:
        x = np.linspace(0.0, 1.0, 201)
        for name, line in zip(CriticalLine.model_fields, self._lines(), strict=True):
            if (line(x) <= 0.0).any():
                raise ValueError(f"critical_line.{name} is not positive at x = {x[line(x) <= 0.0][0]:.3g}")
        return self

    def _lines(self) -> tuple[Polynomial, Polynomial, Polynomial]:
        fluids, line = (self.first, self.second), self.critical_line
        return (
            line.T.polynomial([fluid.critical.T for fluid in fluids]),
            line.volume.polynomial([fluid.molar_mass / fluid.critical.rho for fluid in fluids]),
            line.pressure.polynomial([fluid.critical.p / (R * fluid.critical.T) for fluid in fluids]),
        )

    def critical_point(self, x: Vector) -> tuple[Any, Any, Any]:
        T, volume, pressure = (line(x) for line in self._lines())
        return T, ((1.0 - x) * self.first.molar_mass + x * self.second.molar_mass) / volume, R * T * pressure

    def quadratics(self) -> Vector:
        """Rows of coefficients in zeta: the model's constants, then those of A0, then those of mu0."""
        own = self.mixing.model_dump()
        A, mu = own.pop("A"), own.pop("mu")
        mixed = np.concatenate(
            [crossover.Constants(**own, eta=0.0, is_1987=0.0), padded([0.0, *A]), padded([0.0, 0.0, *mu])]
        )
        first, second = (
            np.concatenate([fluid.parameters()[scaled.OWN :], fluid.background.polynomials()])
            for fluid in (self.first, self.second)
        )
        rows = np.column_stack([first, second - first + mixed, -mixed])
        rows[crossover.CONSTANTS + scaled.BACKGROUND_TERMS + 1] = -rows[crossover.CONSTANTS + 1]  # (4.15)
        return rows

    def parameters(self) -> Vector:
        """As `lookup.kernels.binary.parameters` lays them out, with the zeros of energy still unset."""
        _, volume, pressure = lines = self._lines()
        return np.concatenate(
            [
                *(padded(line.coef, LINE_TERMS) for line in lines),
                [self.first.molar_mass, self.second.molar_mass, 0.0, 0.0, 0.0, 0.0],
                padded((volume * pressure.deriv()).integ().coef, INTEGRAL_TERMS),
                self.quadratics().ravel(),
            ]
        )
