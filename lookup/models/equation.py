"""The coefficients of a reference equation. `lookup.kernels.families.reference` gives their meaning."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from lookup.kernels.families import reference as kernel
from lookup.models.definition import Vector
from lookup.text.tomlfile import Section

_MAX_TERMS = 200

Exponent = Annotated[int, Field(ge=0, lt=kernel.POWERS)]
Row = TypeVar("Row", kernel.Mode, kernel.Term, kernel.Factor, kernel.NonAnalytic)


class Mode(Section):
    """A Planck-Einstein term of the ideal gas."""

    n: float
    theta: PositiveFloat


class Term(Section):
    """Where l is 0, g delta**l is left out; where b is 0, so is the fraction."""

    n: float
    d: Exponent
    t: float
    l: Exponent = 0  # noqa: E741 (the symbol of every paper)
    g: NonNegativeFloat = 1.0
    eta: NonNegativeFloat = 0.0
    epsilon: float = 0.0
    beta: NonNegativeFloat = 0.0
    gamma: float = 0.0
    h: float = 0.0
    m: float = 0.0
    b: NonNegativeFloat = 0.0
    c: NonNegativeFloat = 0.0

    @property
    def is_rare(self) -> bool:
        return bool(self.h or self.b)

    def row(self) -> kernel.Term:
        return _row(kernel.Term, self)._replace(g=self.g if self.l else 0.0)


class NonAnalyticTerm(Section):
    n: float
    a: float = Field(ge=1.0)
    b: PositiveFloat
    beta: float = Field(gt=0.0, le=0.5)
    A: float
    B: PositiveFloat
    C: NonNegativeFloat
    D: NonNegativeFloat


def _row(layout: type[Row], section: Section) -> Row:
    return layout._make(getattr(section, name) for name in layout._fields)


def _batches(rows: Sequence[tuple[float, ...]], empty: tuple[float, ...]) -> Vector:
    """Element [batch, field, lane]. `empty` rows fill the last batch."""
    filled = np.array([*rows, *[empty] * (-len(rows) % kernel.BATCH)], float)
    return filled.reshape(-1, kernel.BATCH, len(empty)).transpose(0, 2, 1)


class Equation(Section):
    """`T` and `rho` reduce the variables, and `gas_constant` is per mass."""

    name: str = Field(max_length=200)
    T: PositiveFloat
    rho: PositiveFloat
    gas_constant: PositiveFloat
    a1: float
    a2: float
    a3: float
    a4: float = 0.0
    modes: list[Mode] = Field(max_length=_MAX_TERMS)
    terms: list[Term] = Field(max_length=_MAX_TERMS)
    non_analytic_terms: list[NonAnalyticTerm] = Field(max_length=_MAX_TERMS)

    def parameters(self) -> Vector:
        modes = _batches([_row(kernel.Mode, mode) for mode in self.modes], kernel.Mode(n=0.0, theta=1.0))
        terms = _batches(
            [term.row() for term in self.terms if not term.is_rare], Term(n=0.0, d=0, t=0.0).row()
        )
        rare = [(*term.row(), *_row(kernel.Factor, term)) for term in self.terms if term.is_rare]
        head = kernel.Head(
            T_r=self.T,
            rho_r=self.rho,
            R=self.gas_constant,
            a1=self.a1,
            a2=self.a2,
            a3=self.a3,
            a4=self.a4,
            batch=kernel.BATCH,
            powers=1 + max((max(term.d, term.l) for term in self.terms), default=0),
            mode_batches=len(modes),
            term_batches=len(terms),
            rare_terms=len(rare),
            non_analytic_terms=len(self.non_analytic_terms),
        )
        non_analytic = [_row(kernel.NonAnalytic, term) for term in self.non_analytic_terms]
        parts: list[Any] = [head, modes, terms, rare, non_analytic]
        return np.concatenate([np.ravel(part) for part in parts])
