"""The [transport] section of a fluid file, and the vector that `lookup.kernels.physics.backgrounds` reads."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat, model_validator

from lookup.kernels.physics import backgrounds as kernel
from lookup.properties import suggestion
from lookup.text.tomlfile import Section, read_toml

DATA = Path(__file__).parent / "data" / "transport"
FLUIDS = ("co2", "ethane", "water")
MAX_TERMS, MAX_FACTORS = 64, 8

Coefficients = Annotated[list[float], Field(min_length=1, max_length=MAX_TERMS)]
Exponents = Annotated[list[Annotated[float, Field(ge=-30.0, le=30.0)]], Field(max_length=MAX_TERMS)]
Scale = Annotated[float, Field(ge=1e-3, le=1e6)]
Length = Annotated[float, Field(ge=1e-12, le=1e-7)]  # in m; the bounds catch a value given in nm


def _factor(form: int, body: list[float]) -> list[float]:
    return [form, len(body), *body]


class Series(Section):
    """sum n[i] t**t[i] d**d[i] exp(c[i] t**(1/3)), with t and d in units of this T and rho."""

    T: Scale = 1.0
    rho: Scale = 1.0
    n: Coefficients
    t: Exponents | None = None
    d: Exponents | None = None
    c: Exponents | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if any(column is not None and len(column) != len(self.n) for column in (self.t, self.d, self.c)):
            raise ValueError("t, d and c must each be as long as n, or be left out")
        return self

    def numbers(self) -> list[float]:
        t, d, c = (column or [0.0] * len(self.n) for column in (self.t, self.d, self.c))
        return [
            number
            for n, a, b, decay in zip(self.n, t, d, c, strict=True)
            for number in (n * self.T**-a / self.rho**b, a, b, decay / math.cbrt(self.T))
        ]


class IapwsFactor(Section):
    """exp(d sum H[i][j] (1/t - 1)**i (d - 1)**j), with t and d in units of this T and rho."""

    T: Scale
    rho: Scale
    H: list[Coefficients] = Field(min_length=1, max_length=MAX_TERMS)

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if len(set(map(len, self.H))) > 1:
            raise ValueError("the rows of H must be equally long")
        return self

    def numbers(self) -> list[float]:
        return [self.T, self.rho, len(self.H[0]), *(value for row in self.H for value in row)]


class EuckenFactor(Section):
    """3.75 + (f0 + f1 T_f/T) (c - 1.5), where c, the ideal gas's cv/R, is c0 plus Einstein terms."""

    f0: float
    f1: float
    T_f: Scale
    c0: float
    n: Coefficients
    theta: list[PositiveFloat]
    T_theta: Scale = 1.0

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.n) != len(self.theta):
            raise ValueError("n and theta must be equally long")
        return self

    def numbers(self) -> list[float]:
        terms = [x for n, theta in zip(self.n, self.theta, strict=True) for x in (n, theta * self.T_theta)]
        return [self.f0, self.f1 * self.T_f, self.c0, *terms]


class Product(Section):
    """One summand of a background: `scale`, which brings it to SI, times every factor that is given."""

    scale: float
    times: list[Series] = Field(default_factory=list, max_length=MAX_FACTORS)
    over: Series | None = None
    iapws: IapwsFactor | None = None
    eucken: EuckenFactor | None = None

    def numbers(self) -> list[float]:
        others = ((kernel.DIVISOR, self.over), (kernel.IAPWS, self.iapws), (kernel.EUCKEN, self.eucken))
        factors = [_factor(kernel.SUM, series.numbers()) for series in self.times]
        factors += [_factor(form, factor.numbers()) for form, factor in others if factor is not None]
        return [self.scale, len(factors), *(number for factor in factors for number in factor)]


class Enhancement(Section):
    """The parameters of the simplified Olchowy-Sengers model (Perkins et al. 2013). SI.

    Attributes
    ----------
    T_c, rho_c
        The critical point.
    p_unit
        The pressure in which `Gamma` is reduced: p_c, or rho_c R T_c/M as in the paper's tables.
    R_D, nu, gamma
        The dynamic amplitude ratio, and the exponents of the correlation length and the susceptibility.
    T_ratio
        The reference temperature, at which the enhancement vanishes, over `T_c`.
    Gamma, xi0
        The amplitudes of the reduced susceptibility and of the correlation length.
    cutoff
        The inverse cutoff wave number, 1/q_D.
    """

    T_c: Scale
    rho_c: Scale
    p_unit: PositiveFloat
    R_D: PositiveFloat
    T_ratio: float = Field(gt=1.0)
    nu: PositiveFloat
    gamma: PositiveFloat
    Gamma: PositiveFloat
    xi0: Length
    cutoff: Length

    def numbers(self) -> list[float]:
        chi_0, T_reference = self.Gamma * self.rho_c**2 / self.p_unit, self.T_ratio * self.T_c
        return [self.rho_c, T_reference, self.R_D, self.xi0, chi_0, self.nu / self.gamma, self.cutoff]


class CriticalViscosity(Section):
    """The factor of IAPWS R12-08: its exponent, 1/q_C, 1/q_D, and the xi up to which its series is used."""

    exponent: PositiveFloat
    length_C: Length
    length_D: Length
    series_end: Length


class ReferenceIsotherm(Section):
    """dp/drho at the reference temperature, as a Chebyshev series on the densities 0 to rho_max."""

    rho_max: Scale
    dp_drho: Coefficients


class Transport(Section):
    """All that the transport properties need besides the equation of state."""

    citations: list[str] = Field(default_factory=list)
    enhancement: Enhancement
    reference: ReferenceIsotherm
    viscosity: list[Product] = Field(min_length=1, max_length=MAX_FACTORS)
    conductivity: list[Product] = Field(min_length=1, max_length=MAX_FACTORS)
    critical_viscosity: CriticalViscosity | None = None

    @model_validator(mode="before")
    @classmethod
    def _expanded(cls, contents: Any) -> Any:
        """`fluid` stands for a built-in file. Any other key replaces that file's."""
        if not isinstance(contents, dict) or "fluid" not in contents:
            return contents
        own = dict(contents)
        if (name := own.pop("fluid")) not in FLUIDS:
            raise ValueError(f"no built-in backgrounds for {name!r:.60}; {suggestion(str(name), FLUIDS)}")
        return read_toml(DATA / f"{name}.toml") | own

    def vector(self) -> NDArray[np.float64]:
        """The TRANSPORT section of an image."""
        factor = self.critical_viscosity
        head = [
            *self.enhancement.numbers(),
            *(
                (factor.exponent, factor.length_C, factor.length_D, factor.series_end)
                if factor
                else [0.0] * 4
            ),
        ]
        parts = [[self.reference.rho_max, len(self.reference.dp_drho), *self.reference.dp_drho]]
        for products in (self.viscosity, self.conductivity):
            parts.append([len(products), *(number for product in products for number in product.numbers())])
        offsets = np.cumsum([kernel.HEAD, len(parts[0]), len(parts[1])])
        return np.concatenate([head, offsets, *parts])

    def check(self, T_c: float, rho_c: float, rho_range: list[float]) -> None:
        """Raise ValueError unless this suits a fluid with that critical point, over those densities."""
        own = self.enhancement
        if abs(own.T_c / T_c - 1.0) > 0.05 or abs(own.rho_c / rho_c - 1.0) > 0.1:
            raise ValueError(
                f"transport is for another fluid: its critical point is at {own.T_c:g} K and "
                f"{own.rho_c:g} kg/m3, not near {T_c:g} K and {rho_c:g} kg/m3"
            )
        if rho_range[1] > self.reference.rho_max:
            raise ValueError(f"range.rho goes past transport.reference.rho_max, {self.reference.rho_max:g}")
        k = self.vector()
        with np.errstate(all="ignore"):
            found = {
                "viscosity": kernel.background(k, int(k[kernel.VISCOSITY]), T_c, rho_c),
                "conductivity": kernel.background(k, int(k[kernel.CONDUCTIVITY]), T_c, rho_c),
                "reference.dp_drho": kernel.reference_slope(k, np.linspace(rho_range[0], rho_range[1])).min(),
            }
        for name, value in found.items():
            if not 0.0 < value < math.inf:
                raise ValueError(f"transport.{name} does not come out positive and finite")
