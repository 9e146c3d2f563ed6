"""The catalogue of properties and input pairs: names, units and kernel codes."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lookup.kernels import codes
from lookup.kernels import record as field
from lookup.kernels.physics.derivatives import OUTER, SIGMA, pack


class Property(NamedTuple):
    code: int
    units: str
    long_name: str
    dtype: type = np.float64


_PER_MASS, _PER_KELVIN = "J kg-1", "J kg-1 K-1"

THERMODYNAMIC = {
    "T": Property(field.T, "K", "temperature"),
    "rho": Property(field.RHO, "kg m-3", "density"),
    "p": Property(field.P, "Pa", "pressure"),
    "u": Property(field.U, _PER_MASS, "specific internal energy"),
    "h": Property(field.H, _PER_MASS, "specific enthalpy"),
    "s": Property(field.S, _PER_KELVIN, "specific entropy"),
    "a": Property(field.A, _PER_MASS, "specific Helmholtz energy"),
    "g": Property(field.G, _PER_MASS, "specific Gibbs energy"),
    "cv": Property(field.CV, _PER_KELVIN, "isochoric heat capacity"),
    "cp": Property(field.CP, _PER_KELVIN, "isobaric heat capacity"),
    "w": Property(field.W, "m s-1", "speed of sound"),
    "dp_drho": Property(field.DP_DRHO, "Pa m3 kg-1", "dp/drho at constant T"),
    "dp_dT": Property(field.DP_DT, "Pa K-1", "dp/dT at constant rho"),
    "quality": Property(field.QUALITY, "1", "vapour mass fraction"),
    "phase": Property(field.PHASE, "1", "phase", np.int8),
    "status": Property(field.STATUS, "1", "status", np.int8),
}
DERIVED = {
    "valid": Property(field.VALID, "1", "within the model's region of validity", np.bool_),
    "compressibility": Property(field.COMPRESSIBILITY, "Pa-1", "isothermal compressibility"),
    "expansivity": Property(field.EXPANSIVITY, "K-1", "isobaric expansivity"),
    "joule_thomson": Property(field.JOULE_THOMSON, "K Pa-1", "Joule-Thomson coefficient"),
    "grueneisen": Property(field.GRUENEISEN, "1", "Grueneisen parameter"),
    "Z": Property(field.Z, "1", "compressibility factor"),
    "cp_ideal": Property(field.CP_IDEAL, _PER_KELVIN, "isobaric heat capacity of the ideal gas"),
    "fundamental_derivative": Property(
        field.FUNDAMENTAL_DERIVATIVE, "1", "fundamental derivative of gas dynamics"
    ),
    "surface_tension": Property(field.SURFACE_TENSION, "N m-1", "surface tension at this temperature"),
    "metastable": Property(field.METASTABLE, "1", "one phase past saturation", np.bool_),
}
TRANSPORT = {
    "viscosity": Property(field.VISCOSITY, "Pa s", "dynamic viscosity"),
    "conductivity": Property(field.CONDUCTIVITY, "W m-1 K-1", "thermal conductivity"),
    "correlation_length": Property(field.CORRELATION_LENGTH, "m", "correlation length"),
    "thermal_diffusivity": Property(field.THERMAL_DIFFUSIVITY, "m2 s-1", "thermal diffusivity"),
    "prandtl": Property(field.PRANDTL, "1", "Prandtl number"),
}
MIXTURE = {
    "x": Property(field.X, "1", "mole fraction of the second component"),
    "zeta": Property(field.ZETA, "1", "hidden field"),
    "x_liquid": Property(field.X_LIQUID, "1", "x of the coexisting liquid"),
    "x_vapor": Property(field.X_VAPOR, "1", "x of the coexisting vapour"),
    "mu_1": Property(field.MU_1, _PER_MASS, "chemical potential of the first component"),
    "mu_2": Property(field.MU_2, _PER_MASS, "chemical potential of the second component"),
}
PROPERTIES = THERMODYNAMIC | DERIVED | TRANSPORT | MIXTURE

PAIRS = {
    ("T", "rho"): codes.T_RHO,
    ("p", "T"): codes.P_T,
    ("p", "h"): codes.P_H,
    ("p", "s"): codes.P_S,
    ("rho", "u"): codes.RHO_U,
    ("rho", "p"): codes.RHO_P,
    ("h", "s"): codes.H_S,
    ("T", "quality"): codes.T_QUALITY,
    ("p", "quality"): codes.P_QUALITY,
    ("rho", "h"): codes.RHO_H,
    ("rho", "s"): codes.RHO_S,
    ("p", "u"): codes.P_U,
    ("T", "h"): codes.T_H,
    ("T", "s"): codes.T_S,
    ("rho", "quality"): codes.RHO_QUALITY,
    ("h", "quality"): codes.H_QUALITY,
    ("s", "quality"): codes.S_QUALITY,
}
STATE_VARIABLES = ("T", "rho", "p", "u", "h", "s", "a", "g")
_DIFFERENTIABLE = (*STATE_VARIABLES, "cv", "cp", "w", "quality")
_DERIVATIVE = re.compile(r"d\((.{1,40})\)/d\((\w+)\)\|(\w+)")


def derivative_name(of: str, wrt: str, constant: str) -> str:
    """The name under which `props` takes a first derivative, such as ``d(rho)/d(h)|p``."""
    return f"d({of})/d({wrt})|{constant}"


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The tail of an error message about an unknown name."""
    choices = list(choices)
    close = [c for c in choices if c.lower() == name.lower()] or difflib.get_close_matches(name, choices, n=1)
    return (f"did you mean {close[0]!r}? Choose" if close else "choose") + " from: " + ", ".join(choices)


def _derivative(of: Property, of_name: str, wrt: str, constant: str) -> tuple[int, int, Property]:
    """The codes of what varies and what is held, and the description of the derivative."""
    held = (*_DIFFERENTIABLE, "sigma")
    for name, choices in ((wrt, _DIFFERENTIABLE), (constant, held)):
        if name not in choices:
            raise ValueError(f"no derivative involves {name[:40]!r}; {suggestion(name[:40], choices)}")
    if wrt == constant:
        raise ValueError(
            f"{derivative_name(of_name, wrt, constant)}: {wrt} cannot both vary and be held constant"
        )
    way = "along the saturation curve" if constant == "sigma" else f"at constant {constant}"
    described = Property(0, f"({of.units})/({PROPERTIES[wrt].units})", f"d{of_name}/d{wrt} {way}")
    return PROPERTIES[wrt].code, SIGMA if constant == "sigma" else PROPERTIES[constant].code, described


def describe(name: str) -> Property:
    """A property, or a first or second derivative, by name. Raises ValueError for any other name."""
    if name in PROPERTIES:
        return PROPERTIES[name]
    match = _DERIVATIVE.fullmatch(str(name))
    if match is None:
        raise ValueError(f"unknown property {name!r:.80}; {suggestion(str(name)[:80], PROPERTIES)}")
    of, wrt, constant = match.groups()
    if of in _DIFFERENTIABLE:
        varied, held, described = _derivative(PROPERTIES[of], of, wrt, constant)
        return described._replace(code=field.DERIVATIVE + pack(PROPERTIES[of].code, varied, held))
    if (inner := _DERIVATIVE.fullmatch(of)) is None:
        raise ValueError(f"no derivative involves {of!r}; {suggestion(of, _DIFFERENTIABLE)}")
    first = describe(of)
    if not set(inner.groups()) <= set(STATE_VARIABLES):
        raise ValueError(f"{name}: the inner derivative may involve only {', '.join(STATE_VARIABLES)}")
    varied, held, described = _derivative(first, f"({first.long_name})", wrt, constant)
    return described._replace(code=first.code + OUTER * pack(0, varied, held))
