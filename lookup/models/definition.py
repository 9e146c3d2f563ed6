"""What every fluid file holds, and what a family of models must supply."""

import itertools
import math
import unicodedata
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from lookup.kernels.families.scaled import BACKGROUND_TERMS
from lookup.kernels.machine.compiler import Routine
from lookup.models.transport import Transport
from lookup.text.tomlfile import Section

Vector = NDArray[np.float64]
Magnitude = Annotated[float, Field(ge=1e-30, le=1e5)]  # of a temperature or a density

GAS_CONSTANT = 8.314462618
FAMILIES: dict[str, type["Definition"]] = {}


def _ascending(values: list[float]) -> list[float]:
    if any(a >= b for a, b in itertools.pairwise(values)):
        raise ValueError("the values must ascend")
    return values


def _one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError("it must be one line, with no control characters")
    return text


Line = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_one_line)]
Interval = Annotated[list[Magnitude], Field(min_length=2, max_length=2), AfterValidator(_ascending)]


class Critical(Section):
    T: Magnitude
    rho: Magnitude
    p: PositiveFloat


class Match(Section):
    """A one-phase state whose h and s are given. It sets the zeros of energy and entropy."""

    T: Magnitude
    rho: Magnitude
    h: float
    s: float


class Polyline(Section):
    T: Annotated[list[PositiveFloat], AfterValidator(_ascending)] = Field(default_factory=list)
    value: list[float] = Field(default_factory=list)

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.T) != len(self.value) or len(self.T) == 1:
            raise ValueError("T and value must be equally long, with two points or more")
        return self

    def numbers(self) -> list[float]:
        return [len(self.T), *self.T, *self.value]


class Range(Section):
    """K and kg/m3; for a mixture, multiples of Tc(x) and rho_c(x).

    `densest` cuts the dense corners off a pure fluid's range, where it would be solid or its equation
    unstable: at each temperature that the line spans, the range ends at the line's density. The line may
    rise and then fall.
    """

    T: Interval
    rho: Interval
    densest: Polyline | None = None

    @model_validator(mode="after")
    def _corner_is_cut(self) -> Self:
        if (line := self.densest) is not None:
            if not line.T or (np.diff(np.sign(np.diff(line.value))) > 0).any():
                raise ValueError("densest needs points, and may not rise again once it has stopped rising")
            spans = (line.T[0] <= self.T[0], line.T[-1] >= self.T[1])
            if not all(
                spanned or line.value[end] >= self.rho[1] for spanned, end in zip(spans, (0, -1), strict=True)
            ):
                raise ValueError("each end of densest must reach an edge of the range")
        return self

    def densest_at(self, T: Any) -> Any:
        """The highest density in range on each isotherm."""
        if (line := self.densest) is None:
            return np.full(np.shape(T), self.rho[1])
        return np.minimum(np.interp(T, line.T, line.value, math.inf, math.inf), self.rho[1])


class TriplePoint(Section):
    T: Magnitude
    p: PositiveFloat


class SurfaceTension(Section):
    """sum a[i] (1 - T/T_c)**n[i], in N/m."""

    T_c: Magnitude
    a: list[float] = Field(min_length=1, max_length=16)
    n: list[PositiveFloat]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.a) != len(self.n):
            raise ValueError("a and n must be equally long")
        return self


class Validity(Section):
    """Where `valid` is True. A limit that is left out does not apply."""

    inverse_susceptibility: PositiveFloat | None = None
    T: Interval | None = None
    rho: Interval | None = None
    vapor_density: Polyline = Polyline()
    pressure: Polyline = Polyline()

    def vector(self) -> Vector:
        """The section that `lookup.kernels.physics.validity` reads."""
        box = [*(self.T or (0.0, math.inf)), *(self.rho or (0.0, math.inf))]
        bound = self.inverse_susceptibility or math.inf
        return np.array([bound, *box, *self.vapor_density.numbers(), *self.pressure.numbers()])


class Definition(Section):
    """A whole fluid file. It travels inside a store as JSON.

    A subclass that is declared with ``family="name"`` reads the files that give that family.
    """

    name: Line
    family: str
    citations: list[str] = Field(default_factory=list)
    range: Range

    def __init_subclass__(cls, family: str | None = None) -> None:
        super().__init_subclass__()
        if family is not None:
            FAMILIES[family] = cls

    @classmethod
    def expand(cls, contents: dict[str, Any]) -> dict[str, Any]:
        """Replace what a file only refers to by the thing itself, so that the definition stands alone."""
        return contents

    def parameters(self) -> Vector:
        """The numbers that the family's kernels read."""
        raise NotImplementedError

    def critical_point(self, x: Vector) -> tuple[Any, Any, Any]:
        """(T, rho, p) at the mole fraction x."""
        raise NotImplementedError


class PureFluid(Definition):
    """A family sets `potential`, as `lookup.kernels.physics.potential` describes, and `parameters`."""

    potential: ClassVar[Routine]

    molar_mass: PositiveFloat
    critical: Critical
    match: Match | None = None
    validity: Validity = Validity()
    transport: Transport | None = None
    surface_tension: SurfaceTension | None = None
    acentric_factor: float | None = None
    triple_point: TriplePoint | None = None
    highest_pressure: PositiveFloat | None = None  # that its equation is stated to hold for

    @model_validator(mode="after")
    def _in_si_units(self) -> Self:
        Z = self.critical.p * self.molar_mass / (self.critical.rho * GAS_CONSTANT * self.critical.T)
        if not 0.1 < Z < 0.5:
            raise ValueError(
                f"critical and molar_mass give p/(rho R T) = {Z:.3g}, where fluids have about 0.3: "
                "the units are K, kg/m3, Pa and kg/mol"
            )
        return self

    @model_validator(mode="after")
    def _transport_fits(self) -> Self:
        if self.transport is not None:
            self.transport.check(self.critical.T, self.critical.rho, self.range.rho, self.range.T)
        return self

    def critical_point(self, x: Vector) -> tuple[Any, Any, Any]:
        return self.critical.T, self.critical.rho, self.critical.p


class Background(Section):
    """A0 = -1 + A[0] tau + A[1] tau**2 + ..., and mu0 = mu[0] tau**2 + mu[1] tau**3 + ..."""

    A: list[float] = Field(min_length=1, max_length=BACKGROUND_TERMS - 1)
    mu: list[float] = Field(max_length=BACKGROUND_TERMS - 2)

    def polynomials(self) -> Vector:
        """The coefficients of A0, then those of mu0."""
        return np.concatenate([padded([-1.0, *self.A]), padded([0.0, 0.0, *self.mu])])


def padded(coefficients: list[float] | NDArray[Any], length: int = BACKGROUND_TERMS) -> Vector:
    return np.pad(np.asarray(coefficients, float), (0, length - len(coefficients)))


def scaled_parameters(critical: Critical, background: Background, own: Sequence[float]) -> Vector:
    """Parameters as `lookup.kernels.families.scaled` lays them out."""
    return np.concatenate([[critical.T, critical.rho, critical.p], background.polynomials(), own])
