"""Fluid files of the wide family: a six-term crossover model joined to a reference equation."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from lookup.errors import ModelError
from lookup.kernels.families import wide
from lookup.kernels.machine.compiler import Routine
from lookup.kernels.numerics.polynomials import ORDER
from lookup.models import catalogue, coolprop, library
from lookup.models.agreement import Agreement
from lookup.models.crossover import SixTerm
from lookup.models.definition import Critical, Interval, Vector
from lookup.models.reference import Reference
from lookup.text.tomlfile import Section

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


def _published(name: str) -> dict[str, Any]:
    contents = catalogue.contents(name) if catalogue.canonical(name) else {}
    if contents.get("family") != "six-term":
        raise ModelError(
            f"crossover = {name!r} is not a built-in six-term model; write your own as a [crossover] table"
        )
    return contents


def _fitted(core: dict[str, Any], fluid: dict[str, Any]) -> dict[str, Any]:
    """The six-term model whose constants are in [core]. Its range is about where it has any weight."""
    try:
        critical = Critical.model_validate(fluid.get("critical"))
    except ValidationError:
        raise ModelError("a fitted [core] needs the T, rho and p of [critical]") from None
    return {
        "name": "core",
        "family": "six-term",
        "molar_mass": fluid.get("molar_mass"),
        "critical": fluid["critical"],
        "range": {
            "T": [0.999 * critical.T, 1.03 * critical.T],
            "rho": [0.7 * critical.rho, 1.3 * critical.rho],
        },
        **{key: value for key, value in core.items() if key != "digest"},
    }


def _check_digest(core: dict[str, Any], fluid: str, name: Any) -> None:
    if core.get("digest") != coolprop.digest(fluid):
        target = f'"{name}"' if isinstance(name, str) and catalogue.canonical(name) == name else "FILE"
        raise ModelError(
            f"the installed CoolProp's equation for {fluid} is not the one that {name} was fitted to; "
            f"refit it with `{library.REFIT} {target}`"
        )


class Wide(Reference, family="wide"):
    """In a file, `crossover` may name a built-in model, or give way to a fitted [core]."""

    potential: ClassVar[Routine] = wide.potential

    crossover: SixTerm
    join: Join
    agreement: Agreement | None = None

    @classmethod
    def expand(cls, contents: dict[str, Any]) -> dict[str, Any]:
        expanded = dict(contents)
        if isinstance(name := contents.get("crossover"), str):
            expanded["crossover"] = _published(name)
        if isinstance(own := expanded.get("crossover"), dict) and "critical" in own:
            expanded.setdefault("critical", own["critical"])
        expanded = super().expand(expanded)
        if "crossover" not in expanded and isinstance(core := expanded.pop("core", None), dict):
            if isinstance(contents.get("reference"), str):
                _check_digest(core, expanded["reference"]["name"], contents.get("name"))
            expanded["crossover"] = _fitted(core, expanded)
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
