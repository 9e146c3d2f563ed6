"""Fluid files of the wide family: a six-term crossover model joined to a reference equation."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from lookup.errors import ModelError
from lookup.kernels.families import wide
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.numerics.polynomials import ORDER
from lookup.models import catalogue
from lookup.models.coolprop import reference_sections
from lookup.models.crossover import SixTerm
from lookup.models.definition import Interval, PureFluid, Vector
from lookup.models.reference import Reference
from lookup.text.tomlfile import Section, read_toml

_MAX_KNOTS = 100

Knots = Annotated[list[float], Field(min_length=ORDER + 1, max_length=_MAX_KNOTS)]


def basis_pieces(knots: list[float]) -> Vector:
    """The B-splines of degree seven that vanish beyond the knots, by the recurrence of Cox and de Boor.

    Element [b, i, n] is the coefficient of (x - knots[i])**n of spline b on interval i. SciPy has
    this too, but importing its splines would take longer than opening a table.
    """
    x = np.array(knots)
    pieces = np.eye(len(x) - 1)[:, :, None] * np.eye(ORDER)[0]
    for degree in range(1, ORDER):
        start, width = x[:-degree, None, None], (x[degree:] - x[:-degree])[:, None, None]
        rising = ((x[:-1, None] - start) * pieces + np.roll(pieces, 1, axis=2)) / width
        pieces = rising[:-1] + (pieces - rising)[1:]
    return pieces


class Join(Section):
    """The weight w, the spline S/Pc and the offsets. `tablegen.join` fits them.

    All positions are values of T/Tc - 1 and rho/rho_c - 1. A fade is where w leaves 1 and where it reaches 0.
    """

    u0: float
    s0: float
    T_fade: Interval
    rho_fade: Interval
    T_knots: Knots
    rho_knots: Knots
    coefficients: list[list[float]]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if min(np.diff(self.T_knots).min(), np.diff(self.rho_knots).min()) <= 0.0:
            raise ValueError("the knots must ascend")
        if self.T_fade[1] > self.T_knots[-1] or self.rho_fade[1] > min(
            -self.rho_knots[0], self.rho_knots[-1]
        ):
            raise ValueError("the fades must end within the knots")
        rows, columns = len(self.T_knots) - ORDER, len(self.rho_knots) - ORDER
        if [len(row) for row in self.coefficients] != [columns] * rows:
            raise ValueError(f"these knots take {rows} rows of {columns} coefficients")
        return self

    def patches(self) -> Vector:
        """The polynomial of S/Pc on each pair of knot intervals."""
        along_rho = np.tensordot(self.coefficients, basis_pieces(self.rho_knots), 1)
        return np.tensordot(basis_pieces(self.T_knots), along_rho, (0, 0)).transpose(0, 2, 1, 3)


def _built_in(name: str) -> dict[str, Any]:
    contents = read_toml(catalogue.locate(name)) if name in catalogue.names() else {}
    if contents.get("family") != "six-term":
        raise ModelError(
            f"crossover = {name!r} is not a built-in six-term model; write your own as a [crossover] table"
        )
    return contents


class Wide(PureFluid, family="wide"):
    """In a file, `crossover` may name a built-in model, and `reference` a fluid of CoolProp."""

    potential: ClassVar[Routine] = wide.potential

    crossover: SixTerm
    reference: Reference
    join: Join

    @classmethod
    def expand(cls, contents: dict[str, Any]) -> dict[str, Any]:
        expanded = dict(contents)
        if isinstance(name := contents.get("crossover"), str):
            expanded["crossover"] = _built_in(name)
        if isinstance(core := expanded.get("crossover"), dict) and "critical" in core:
            expanded.setdefault("critical", core["critical"])
        if isinstance(name := contents.get("reference"), str):
            sections = reference_sections(name)
            expanded = sections | expanded | {"reference": sections["reference"]}
            if isinstance(limits := contents.get("validity"), dict):
                expanded["validity"] = sections["validity"] | limits
        return expanded

    @model_validator(mode="after")
    def _one_critical_point(self) -> Self:
        if self.critical != self.crossover.critical:
            raise ValueError("the critical point must be that of the crossover model")
        return self

    def parameters(self) -> Vector:
        join = self.join
        spline = np.concatenate([join.T_knots, join.rho_knots, join.patches().ravel()])
        sizes = [len(join.T_knots), len(join.rho_knots), wide.KNOTS + len(spline)]
        head = [join.u0, join.s0, *join.T_fade, *join.rho_fade, *sizes]
        return np.concatenate([self.crossover.parameters(), head, spline, self.reference.parameters()])
