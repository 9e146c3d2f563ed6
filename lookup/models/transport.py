"""The [transport] section of a fluid file, and the vector that `lookup.kernels.physics.backgrounds` reads."""

import functools
import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from lookup.kernels.physics import backgrounds as kernel
from lookup.properties import suggestion
from lookup.text.tomlfile import Section, read_toml

DATA = Path(__file__).parent / "data" / "transport"
FITTED = DATA / "fitted.tsv"
PUBLISHED = {
    "CarbonDioxide": "co2",
    "Ethane": "ethane",
    "Water": "water",
}  # correlations kept in their own form
MAX_TERMS, MAX_FACTORS = 64, 8

Coefficients = Annotated[list[float], Field(min_length=1, max_length=MAX_TERMS)]
Exponents = Annotated[list[Annotated[float, Field(ge=-30.0, le=30.0)]], Field(max_length=MAX_TERMS)]
Scale = Annotated[float, Field(ge=1e-3, le=1e6)]
Length = Annotated[float, Field(ge=1e-12, le=1e-7)]  # in m; the bounds catch a value given in nm


def _rectangular(rows: list[list[float]]) -> list[list[float]]:
    if len(set(map(len, rows))) > 1:
        raise ValueError("the rows must be equally long")
    return rows


Matrix = Annotated[
    list[Coefficients], Field(min_length=1, max_length=MAX_TERMS), AfterValidator(_rectangular)
]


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
    H: Matrix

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


class Stretch(Section):
    """A term weight * asinh((v - centre)/width), which spends more of a series on values v near `centre`."""

    weight: PositiveFloat
    centre: float
    width: PositiveFloat


class Axis(Section):
    """v/(high - low) plus the stretches, shifted and scaled so that it maps [low, high] onto [-1, 1]."""

    low: float
    high: float
    stretches: list[Stretch] = Field(default_factory=list, max_length=MAX_FACTORS)

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.low >= self.high:
            raise ValueError("low must be less than high")
        return self

    def numbers(self) -> list[float]:
        span = self.high - self.low
        low, high = (
            v / span + sum(s.weight * math.asinh((v - s.centre) / s.width) for s in self.stretches)
            for v in (self.low, self.high)
        )
        scale = 2.0 / (high - low)
        rows = [number for s in self.stretches for number in (scale * s.weight, s.centre, s.width)]
        return [-1.0 - scale * low, scale / span, len(self.stretches), *rows]


class FittedFactor(Section):
    """The positive part of exp(S) - offset, rounded off over `softness`, to the power 1 or -1.

    S is the Chebyshev series with the coefficients C[i][j], on the axes of ln T and rho. With an offset, a
    smooth S can follow a correlation that runs into a zero (power 1) or a pole (power -1).
    """

    ln_T: Axis
    rho: Axis
    power: Literal[1, -1] = 1
    offset: NonNegativeFloat = 0.0
    softness: NonNegativeFloat = 0.0
    C: Matrix

    def numbers(self) -> list[float]:
        head = [self.offset, self.softness, self.power, len(self.C[0])]
        return [*head, *self.ln_T.numbers(), *self.rho.numbers(), *(value for row in self.C for value in row)]


class Product(Section):
    """One summand of a background: `scale`, which brings it to SI, times every factor that is given."""

    scale: float
    times: list[Series] = Field(default_factory=list, max_length=MAX_FACTORS)
    over: Series | None = None
    iapws: IapwsFactor | None = None
    eucken: EuckenFactor | None = None
    fitted: FittedFactor | None = None

    def numbers(self) -> list[float]:
        others = (
            (kernel.DIVISOR, self.over),
            (kernel.IAPWS, self.iapws),
            (kernel.EUCKEN, self.eucken),
            (kernel.FITTED, self.fitted),
        )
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
    """All that the transport properties need besides the equation of state. `conductivity` may be empty."""

    citations: list[str] = Field(default_factory=list)
    enhancement: Enhancement
    reference: ReferenceIsotherm
    viscosity: list[Product] = Field(min_length=1, max_length=MAX_FACTORS)
    conductivity: list[Product] = Field(default_factory=list, max_length=MAX_FACTORS)
    critical_viscosity: CriticalViscosity | None = None

    @model_validator(mode="before")
    @classmethod
    def _expanded(cls, contents: Any) -> Any:
        """`fluid` stands for a built-in section. Any other key replaces that section's."""
        if not isinstance(contents, dict) or "fluid" not in contents:
            return contents
        own = dict(contents)
        return _named(own.pop("fluid")) | own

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

    def check_axes(self, T_range: list[float], rho_max: float) -> None:
        """Raise ValueError for states that are not fitted: a series means nothing outside its axes."""
        for factor in (p.fitted for p in (*self.viscosity, *self.conductivity) if p.fitted is not None):
            low, high = math.exp(factor.ln_T.low), math.exp(factor.ln_T.high)
            if T_range[0] < low or T_range[1] > high or rho_max > factor.rho.high:
                raise ValueError(
                    f"the transport backgrounds are fitted only from {low:g} to {high:g} K, and up to "
                    f"{factor.rho.high:g} kg/m3"
                )

    def check(
        self, T_c: float, rho_c: float, rho_range: list[float], T_range: list[float] | None = None
    ) -> None:
        """Raise ValueError unless this suits a fluid with that critical point, over that range."""
        own = self.enhancement
        if abs(own.T_c / T_c - 1.0) > 0.05 or abs(own.rho_c / rho_c - 1.0) > 0.1:
            raise ValueError(
                f"transport is for another fluid: its critical point is at {own.T_c:g} K and "
                f"{own.rho_c:g} kg/m3, not near {T_c:g} K and {rho_c:g} kg/m3"
            )
        if rho_range[1] > self.reference.rho_max:
            raise ValueError(f"range.rho goes past transport.reference.rho_max, {self.reference.rho_max:g}")
        self.check_axes(T_range or [T_c, T_c], rho_range[1])
        k = self.vector()
        with np.errstate(all="ignore"):
            found = {
                "viscosity": kernel.background(k, int(k[kernel.VISCOSITY]), T_c, rho_c),
                "reference.dp_drho": kernel.reference_slope(k, np.linspace(rho_range[0], rho_range[1])).min(),
            }
            if self.conductivity:
                found["conductivity"] = kernel.background(k, int(k[kernel.CONDUCTIVITY]), T_c, rho_c)
        for name, value in found.items():
            if not 0.0 < value < math.inf:
                raise ValueError(f"transport.{name} does not come out positive and finite")


@functools.cache
def fitted_lines() -> dict[str, str]:
    """The file of fitted data has a line for each fluid: CoolProp's name, a tab, and a record in JSON."""
    return dict(line.split("\t") for line in FITTED.read_text().splitlines())


def _record(coolprop_name: str) -> dict[str, Any]:
    record: dict[str, Any] = json.loads(fitted_lines().get(coolprop_name, "{}"))
    return record


def built_in(coolprop_name: str) -> dict[str, Any] | None:
    """The [transport] section of a fluid, or None if CoolProp has no viscosity for it."""
    return _record(coolprop_name).get("transport")


def measured_gaps(coolprop_name: str) -> dict[str, float] | None:
    """The relative gaps to CoolProp that 99 % of the states keep within, by property."""
    return _record(coolprop_name).get("gaps")


def highest_sound_pressure(coolprop_name: str) -> dict[str, list[float]] | None:
    """A polyline against T, above which the viscosity correlation is unphysical. None if it nowhere is."""
    return _record(coolprop_name).get("sound")


def _named(name: Any) -> dict[str, Any]:
    if name in PUBLISHED.values():
        return read_toml(DATA / f"{name}.toml")
    known = {key.lower(): key for key in fitted_lines()}
    section = built_in(known.get(str(name).lower(), ""))
    if section is None:
        hint = suggestion(str(name), [*PUBLISHED.values(), *fitted_lines()])
        raise ValueError(f"no built-in backgrounds for {name!r:.60}; {hint}")
    return section
