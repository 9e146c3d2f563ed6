"""The coefficients of a reference equation. `lookup.kernels.families.reference` gives their meaning."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from lookup.models.definition import Vector
from lookup.text.tomlfile import Section

_MAX_TERMS = 200

Exponent = Annotated[int, Field(ge=0, le=30)]


class Mode(Section):
    """A Planck-Einstein term of the ideal gas."""

    n: float
    theta: PositiveFloat


class Term(Section):
    n: float
    d: Exponent
    t: float
    l: Exponent = 0  # noqa: E741 (the symbol of every paper)
    eta: NonNegativeFloat = 0.0
    epsilon: float = 0.0
    beta: NonNegativeFloat = 0.0
    gamma: float = 0.0


class NonAnalyticTerm(Section):
    n: float
    a: float = Field(ge=1.0)
    b: PositiveFloat
    beta: float = Field(gt=0.0, le=0.5)
    A: float
    B: PositiveFloat
    C: NonNegativeFloat
    D: NonNegativeFloat


class Reference(Section):
    """`T` and `rho` reduce the variables, and `gas_constant` is per mass."""

    name: str = Field(max_length=200)
    T: PositiveFloat
    rho: PositiveFloat
    gas_constant: PositiveFloat
    a1: float
    a2: float
    a3: float
    modes: list[Mode] = Field(max_length=_MAX_TERMS)
    terms: list[Term] = Field(max_length=_MAX_TERMS)
    non_analytic_terms: list[NonAnalyticTerm] = Field(max_length=_MAX_TERMS)

    def parameters(self) -> Vector:
        terms = sorted(self.terms, key=lambda term: term.t)
        sums: list[Sequence[Section]] = [self.modes, terms, self.non_analytic_terms]
        head = [self.T, self.rho, self.gas_constant, self.a1, self.a2, self.a3, *map(len, sums)]
        return np.array(head + [value for rows in sums for row in rows for _, value in row], float)
