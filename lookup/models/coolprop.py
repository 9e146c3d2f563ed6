"""Read a reference equation, and the limits of its validity, from CoolProp."""

import json
from typing import Any

import numpy as np

from lookup.errors import ModelError
from lookup.models.definition import Vector
from lookup.properties import suggestion

_MELTING_POINTS = 64
_RESIDUAL_SUMS = {
    "ResidualHelmholtzPower": ("terms", ("n", "d", "t", "l")),
    "ResidualHelmholtzGaussian": ("terms", ("n", "d", "t", "eta", "epsilon", "beta", "gamma")),
    "ResidualHelmholtzNonAnalytic": ("non_analytic_terms", ("n", "a", "b", "beta", "A", "B", "C", "D")),
}


def _library(fluid: str) -> Any:
    """CoolProp, if it lists the fluid. It would read other names as mixtures or other backends."""
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise ModelError(
            "a wide model takes its reference equation from CoolProp, which is not installed: "
            "pip install 'crossover-tables[wide]'. A table that is already built does not need it"
        ) from None
    known = CoolProp.get_global_param_string("FluidsList").split(",")
    if fluid not in known:
        raise ModelError(f"CoolProp has no fluid {fluid!r}; {suggestion(fluid, sorted(known))}")
    return CoolProp


def _equation(fluid: str) -> dict[str, Any]:
    equation: dict[str, Any] = json.loads(_library(fluid).get_fluid_param_string(fluid, "JSON"))[0]["EOS"][0]
    return equation


def _add_part(reference: dict[str, Any], part: dict[str, Any]) -> None:
    kind = part["type"]
    if kind in ("IdealGasHelmholtzLead", "IdealGasHelmholtzEnthalpyEntropyOffset"):
        reference["a1"] += part["a1"]
        reference["a2"] += part["a2"]
    elif kind == "IdealGasHelmholtzLogTau":
        reference["a3"] += part["a"]
    elif kind == "IdealGasHelmholtzPlanckEinstein":
        reference["modes"] += [{"n": n, "theta": t} for n, t in zip(part["n"], part["t"], strict=True)]
    elif kind in _RESIDUAL_SUMS:
        name, keys = _RESIDUAL_SUMS[kind]
        rows = zip(*(part[key] for key in keys), strict=True)
        reference[name] += [dict(zip(keys, row, strict=True)) for row in rows]
    else:
        raise ModelError(f"the reference equation of {reference['name']} has unsupported terms: {kind}")


def _validity(fluid: str, equation: dict[str, Any]) -> dict[str, Any]:
    """The equation's temperatures, and the lower of its highest pressure and the melting pressure."""
    coolprop = _library(fluid)
    state = coolprop.AbstractState("HEOS", fluid)
    T_min, T_max, p_max = (float(equation[key]) for key in ("Ttriple", "T_max", "p_max"))
    T, p = [T_min], [p_max]
    if state.has_melting_line():
        top = min(p_max, state.melting_line(coolprop.iP_max, -1, -1) * (1.0 - 1e-12))
        end = min(state.melting_line(coolprop.iT, coolprop.iP, top), T_max - 1.0)
        T = (T_min + (end - T_min) * np.linspace(1e-3, 1.0, _MELTING_POINTS) ** 2).tolist()
        p = [state.melting_line(coolprop.iP, coolprop.iT, value) for value in T]
        T, p = [T_min, *T, end + 1e-3], [p[0], *p, p_max]
    return {"T": [T_min, T_max], "pressure": {"T": [*T, T_max], "value": [*p, p_max]}}


def reference_sections(fluid: str) -> dict[str, Any]:
    """The `reference`, `molar_mass` and `validity` of a wide fluid, in CoolProp's default reference state."""
    equation = _equation(fluid)
    molar_mass, reducing = equation["molar_mass"], equation["STATES"]["reducing"]
    reference = {
        "name": fluid,
        "T": reducing["T"],
        "rho": reducing["rhomolar"] * molar_mass,
        "gas_constant": equation["gas_constant"] / molar_mass,
        **{"a1": 0.0, "a2": 0.0, "a3": 0.0, "modes": [], "terms": [], "non_analytic_terms": []},
    }
    for part in equation["alpha0"] + equation["alphar"]:
        _add_part(reference, part)
    return {"reference": reference, "molar_mass": molar_mass, "validity": _validity(fluid, equation)}


def saturated_densities(fluid: str, T: Vector) -> Vector:
    """A row of liquid densities and a row of vapour densities."""
    return np.array([_library(fluid).PropsSI("D", "T", T, "Q", quality, fluid) for quality in (0, 1)])
