"""The catalogue of properties and input pairs: names, units and kernel codes."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lookup.kernels import codes
from lookup.kernels import record as field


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
}
STATE_VARIABLES = ("T", "rho", "p", "u", "h", "s", "a", "g")


def derivative_name(of: str, wrt: str, constant: str) -> str:
    """The name under which `props` takes a first derivative, such as ``d(rho)/d(h)|p``."""
    return f"d({of})/d({wrt})|{constant}"


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The tail of an error message about an unknown name."""
    choices = list(choices)
    close = [c for c in choices if c.lower() == name.lower()] or difflib.get_close_matches(name, choices, n=1)
    return (f"did you mean {close[0]!r}? Choose" if close else "choose") + " from: " + ", ".join(choices)


def describe(name: str) -> Property:
    """A property or first derivative by name. Raises ValueError for any other name."""
    if name in PROPERTIES:
        return PROPERTIES[name]
    match = re.fullmatch(r"d\((\w+)\)/d\((\w+)\)\|(\w+)", str(name))
    if match is None:
        raise ValueError(f"unknown property {name!r}; {suggestion(str(name), PROPERTIES)}")
    for variable in match.groups():
        if variable not in STATE_VARIABLES:
            raise ValueError(f"no derivative involves {variable!r}; {suggestion(variable, STATE_VARIABLES)}")
    if match[2] == match[3]:
        raise ValueError(f"{name}: {match[2]} cannot both vary and be held constant")
    of, wrt, constant = (PROPERTIES[variable] for variable in match.groups())
    code = field.DERIVATIVE + (of.code << 10) + (wrt.code << 5) + constant.code
    return Property(code, f"({of.units})/({wrt.units})", f"d{match[1]}/d{match[2]} at constant {match[3]}")
