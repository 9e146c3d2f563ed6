"""The critical enhancement of the thermal conductivity of any pure fluid, and the built-in backgrounds.

The model and the equation numbers are those of R. A. Perkins, J. V. Sengers, I. M. Abdulagatov and
M. L. Huber, Int. J. Thermophys. 34, 191 (2013). All is SI and per mass. Floats give floats, arrays
broadcast, and a NaN input gives NaN.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import ValidationError

from lookup.calls.arrays import as_doubles
from lookup.kernels.physics import backgrounds
from lookup.kernels.physics import transport as kernel
from lookup.models.definition import GAS_CONSTANT
from lookup.models.transport import DATA, Enhancement, Transport
from lookup.properties import suggestion
from lookup.text.tomlfile import explain, read_toml

__all__ = [
    "Enhancement",
    "background_conductivity",
    "background_parameters",
    "background_viscosity",
    "conductivity_enhancement",
    "correlation_length",
    "published_parameters",
    "published_table",
    "reference_compressibility",
    "universal_parameters",
]

_AVOGADRO, _ALPHA, _NANOMETRE = 6.02214076e23, 0.110, 1e-9


def published_table() -> list[dict[str, Any]]:
    """The rows of the paper's Table 1. `source` is the number of the paper's reference; lengths are in m."""
    table = read_toml(DATA / "perkins-2013.toml")
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


def _checked(kind: Any, contents: dict[str, Any]) -> Any:
    try:
        return kind.model_validate(contents)
    except ValidationError as error:
        raise ValueError(explain(error)) from None


def _critical_scales(T_c: float, rho_c: float, molar_mass: float) -> dict[str, float]:
    if not (0.0 < T_c < math.inf and 0.0 < rho_c < math.inf):
        raise ValueError(f"T_c and rho_c must be positive and finite, not {T_c!r} and {rho_c!r}")
    if not 0.0 < molar_mass < 1.0:
        raise ValueError(f"molar_mass is in kg/mol, between 0 and 1, not {molar_mass!r}")
    p_unit = rho_c * GAS_CONSTANT * T_c / molar_mass
    return {"T_c": float(T_c), "rho_c": float(rho_c), "p_unit": float(p_unit)}


def published_parameters(
    fluid: str, *, T_c: float, rho_c: float, molar_mass: float, source: int | None = None
) -> Enhancement:
    """A fluid's row of Table 1, which holds no critical constants. `source` picks one of several rows."""
    table = published_table()
    rows = {row.pop("source"): row for row in table if row["fluid"].lower() == str(fluid).lower()}
    if not rows:
        names = dict.fromkeys(row["fluid"] for row in table)
        raise ValueError(f"Table 1 has no fluid {fluid!r}; {suggestion(str(fluid), names)}")
    chosen = next(iter(rows)) if source is None and len(rows) == 1 else source
    if chosen not in rows:
        raise ValueError(f"for {fluid}, give source={' or '.join(map(str, rows))}")
    del rows[chosen]["fluid"]
    return _checked(Enhancement, rows[chosen] | _critical_scales(T_c, rho_c, molar_mass))


def universal_parameters(
    acentric_factor: float, *, T_c: float, rho_c: float, molar_mass: float
) -> Enhancement:
    """The estimate (29) to (36) for any molecular fluid. It does not hold for helium."""
    scales = _critical_scales(T_c, rho_c, molar_mass)
    if not -0.5 < acentric_factor < 2.0:
        raise ValueError(f"the acentric factor must lie between -0.5 and 2, not {acentric_factor!r}")
    A_0, B_0 = 5.58 + 7.94 * float(acentric_factor), 1.45 + 1.21 * float(acentric_factor)
    spacing = math.cbrt(molar_mass / (_AVOGADRO * rho_c))
    estimates = {
        "Gamma": 0.058 * B_0**2 / (_ALPHA * A_0),
        "xi0": 0.266 * spacing / math.cbrt(_ALPHA * A_0),
        "cutoff": -0.0240 * _NANOMETRE + 0.863 * spacing,
    }
    return _checked(
        Enhancement, scales | estimates | {"R_D": 1.02, "T_ratio": 1.5, "nu": 0.63, "gamma": 1.239}
    )


@functools.cache
def _built_in(fluid: str) -> tuple[Transport, NDArray[np.float64]]:
    transport = _checked(Transport, {"fluid": fluid})
    return transport, transport.vector()


def background_parameters(fluid: str) -> Enhancement:
    """The parameters with which the background of a built-in fluid was fitted."""
    return _built_in(fluid)[0].enhancement


def _physical(name: str, value: ArrayLike) -> NDArray[np.float64]:
    """Densities may be 0, and what diverges at the critical point may be inf."""
    array = as_doubles(name, value)
    wrong = array < 0.0 if name == "rho" else array <= 0.0
    if name in ("T", "rho", "reference_compressibility"):
        wrong |= np.isinf(array)
    if wrong.any():
        raise ValueError(f"{name}={array[wrong].flat[0].item()!r} is not physical")
    return array


def _plain(value: Any) -> Any:
    return float(value) if np.ndim(value) == 0 else value


def correlation_length(
    parameters: Enhancement,
    *,
    T: ArrayLike,
    rho: ArrayLike,
    compressibility: ArrayLike,
    reference_compressibility: ArrayLike,
) -> Any:
    """The correlation length (27), in m. It is 0 far from the critical point, and inf at it.

    `compressibility` is the isothermal (drho/dp)/rho in 1/Pa. `reference_compressibility` is the same at
    this density and the temperature ``parameters.T_ratio * parameters.T_c``.
    """
    if not isinstance(parameters, Enhancement):
        raise TypeError(
            f"parameters must be an Enhancement, as from universal_parameters, not {parameters!r}"
        )
    square = _physical("rho", rho) ** 2
    chi = square * _physical("compressibility", compressibility)
    chi_reference = square * _physical("reference_compressibility", reference_compressibility)
    return _plain(kernel.correlation_length(parameters.numbers(), _physical("T", T), chi, chi_reference))


def conductivity_enhancement(
    parameters: Enhancement,
    *,
    T: ArrayLike,
    rho: ArrayLike,
    cp: ArrayLike,
    cv: ArrayLike,
    compressibility: ArrayLike,
    reference_compressibility: ArrayLike,
    viscosity: ArrayLike,
) -> Any:
    """The enhancement (11) in W/(m K), to add to a background. See `correlation_length` for the inputs."""
    xi = correlation_length(
        parameters,
        T=T,
        rho=rho,
        compressibility=compressibility,
        reference_compressibility=reference_compressibility,
    )
    given = {"T": T, "rho": rho, "cp": cp, "cv": cv, "viscosity": viscosity}
    T, rho, cp, cv, viscosity = (_physical(name, value) for name, value in given.items())
    with np.errstate(invalid="ignore"):  # inf/inf at the critical point
        value = kernel.enhancement(parameters.numbers(), T, rho, cp, cv, viscosity, xi)
    return _plain(np.where(np.isinf(xi), np.inf, value))


def _background(fluid: str, which: int, T: ArrayLike, rho: ArrayLike) -> Any:
    (transport, k), temperatures = _built_in(fluid), _physical("T", T)
    if which == backgrounds.CONDUCTIVITY and not transport.conductivity:
        raise ValueError(f"{fluid} has a viscosity, but no conductivity")
    if (known := temperatures[~np.isnan(temperatures)]).size:
        transport.check_axes([known.min(), known.max()], 0.0)
    with np.errstate(all="ignore"):
        return _plain(backgrounds.background(k, int(k[which]), temperatures, _covered(fluid, rho)))


def _covered(fluid: str, rho: ArrayLike) -> NDArray[np.float64]:
    densities, limit = _physical("rho", rho), _built_in(fluid)[0].reference.rho_max
    if (densities > limit).any():
        raise ValueError(f"the correlations of {fluid} end at rho = {limit:g} kg/m3")
    return densities


def background_viscosity(fluid: str, *, T: ArrayLike, rho: ArrayLike) -> Any:
    """The viscosity of a built-in fluid without a critical factor, in Pa s."""
    return _background(fluid, backgrounds.VISCOSITY, T, rho)


def background_conductivity(fluid: str, *, T: ArrayLike, rho: ArrayLike) -> Any:
    """The thermal conductivity of a built-in fluid without the enhancement, in W/(m K)."""
    return _background(fluid, backgrounds.CONDUCTIVITY, T, rho)


def reference_compressibility(fluid: str, *, rho: ArrayLike) -> Any:
    """The isothermal compressibility of a built-in fluid at its reference temperature, in 1/Pa."""
    densities = _covered(fluid, rho)
    with np.errstate(divide="ignore"):
        return _plain(1.0 / (densities * backgrounds.reference_slope(_built_in(fluid)[1], densities)))
