"""Read a pure fluid from CoolProp: its reference equation, its constants and the limits of its validity."""

import functools
import hashlib
import json
import math
from typing import Any

import numpy as np

from lookup.errors import ModelError

Part = dict[str, Any]

_MELTING_POINTS = 64

# For each type of sum: the list of `lookup.models.equation.Equation` that takes it, and CoolProp's keys.
_SUMS = {
    "IdealGasHelmholtzPower": ("terms", "n t"),
    "ResidualHelmholtzPower": ("terms", "n d t l"),
    "ResidualHelmholtzExponential": ("terms", "n d t l g"),
    "ResidualHelmholtzGaussian": ("terms", "n d t eta epsilon beta gamma"),
    "ResidualHelmholtzLemmon2005": ("terms", "n d t l m"),
    "ResidualHelmholtzDoubleExponential": ("terms", "n d t gd ld gt lt"),
    "ResidualHelmholtzGaoB": ("terms", "n d t eta epsilon beta gamma b"),
    "ResidualHelmholtzNonAnalytic": ("non_analytic_terms", "n a b beta A B C D"),
}
_RENAMED = {"gd": "g", "ld": "l", "gt": "h", "lt": "m"}


def library() -> Any:
    """The module `CoolProp.CoolProp`. Importing it takes a second or two, so it waits until it is needed."""
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise ModelError(
            "this model takes its reference equation from CoolProp, which is not installed: "
            "pip install CoolProp. A table that is already built does not need it"
        ) from None
    return CoolProp


def fluids() -> list[str]:
    """CoolProp's own names. It would read others as mixtures or as other backends."""
    return sorted(library().get_global_param_string("FluidsList").split(","))


@functools.lru_cache(4)
def description(fluid: str) -> Part:
    """All that CoolProp knows of one of its `fluids`. Do not change it."""
    if fluid not in fluids():
        raise ModelError(f"the installed CoolProp has no fluid {fluid!r}")
    described: Part = json.loads(library().get_fluid_param_string(fluid, "JSON"))[0]
    return described


def is_pure(fluid: str) -> bool:
    """Whether this is CoolProp's own name of a fluid, and not of a blend that it treats as one."""
    return fluid in fluids() and not description(fluid)["EOS"][0]["pseudo_pure"]


def digest(fluid: str) -> str:
    """It changes when any number of the fluid's equation does."""
    equation = description(fluid)["EOS"][0]
    reducing = equation["STATES"]["reducing"]
    numbers = [reducing["T"], reducing["rhomolar"], equation["gas_constant"], equation["molar_mass"]]
    text = json.dumps([numbers, equation["alpha0"], equation["alphar"]], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _term(kind: str, row: Part) -> Part:
    term = {"d": 0} | {_RENAMED.get(key, key): value for key, value in row.items()}
    term |= {key: int(term[key]) for key in ("d", "l") if key in term and term[key] % 1 == 0}
    if kind == "ResidualHelmholtzLemmon2005":
        return term | {"h": 1.0 if term["m"] else 0.0}
    if kind == "ResidualHelmholtzGaoB":
        return term | {"eta": -term["eta"], "beta": 0.0, "c": term["beta"]}
    return term


def _add_heat_capacity(equation: Part, c: float, t: float, part: Part) -> None:
    """Add c T**t to the ideal gas's cp/R, with no change to h and s at the part's T0."""
    Tc, T0 = part["Tc"], part["T0"]
    if t == 0:
        equation["a1"] += c * (1.0 - math.log(Tc / T0))
        equation["a2"] -= c * T0 / Tc
        equation["a3"] += c
    elif t == -1:
        equation["a1"] -= c / T0
        equation["a2"] += c / Tc * (1.0 + math.log(Tc / T0))
        equation["a4"] -= c / Tc
    else:
        equation["a1"] += c * T0**t / t
        equation["a2"] -= c * T0 ** (t + 1) / (Tc * (t + 1))
        equation["terms"].append({"n": -c * Tc**t / (t * (t + 1)), "d": 0, "t": -t})


def _modes(part: Part) -> list[tuple[float, float]] | None:
    """(n, theta) of a sum of Planck-Einstein terms; None for another type."""
    match part["type"].removeprefix("IdealGasHelmholtz"):
        case "PlanckEinstein":
            return list(zip(part["n"], part["t"], strict=True))
        case "PlanckEinsteinFunctionT":
            return [(n, v / part["Tcrit"]) for n, v in zip(part["n"], part["v"], strict=True)]
        case "PlanckEinsteinGeneralized" if set(part["c"]) == {1} and set(part["d"]) == {-1}:
            return [(n, -t) for n, t in zip(part["n"], part["t"], strict=True)]
        case "CP0AlyLee":  # its cosh term makes two, since 1 + x = (1 - x**2)/(1 - x)
            _, B, C, D, E = part["c"]
            per_Tc = 2.0 / part["Tc"]
            return [(n, T * per_Tc) for n, T in ((B, C), (D, E), (-D, 2.0 * E)) if n]
    return None


def _add_part(equation: Part, part: Part) -> None:
    kind = part["type"]
    if kind in ("IdealGasHelmholtzLead", "IdealGasHelmholtzEnthalpyEntropyOffset"):
        equation["a1"] += part["a1"]
        equation["a2"] += part["a2"]
    elif kind == "IdealGasHelmholtzLogTau":
        equation["a3"] += part["a"]
    elif kind == "IdealGasHelmholtzCP0Constant":
        _add_heat_capacity(equation, part["cp_over_R"], 0, part)
    elif kind == "IdealGasHelmholtzCP0PolyT":
        for c, t in zip(part["c"], part["t"], strict=True):
            _add_heat_capacity(equation, c, t, part)
    elif (modes := _modes(part)) is not None:
        equation["modes"] += [{"n": n, "theta": theta} for n, theta in modes]
        if kind == "IdealGasHelmholtzCP0AlyLee":
            _add_heat_capacity(equation, part["c"][0], 0, part)
    elif kind in _SUMS:
        name, keys = _SUMS[kind][0], _SUMS[kind][1].split()
        rows = [dict(zip(keys, row, strict=True)) for row in zip(*(part[key] for key in keys), strict=True)]
        equation[name] += [_term(kind, row) for row in rows] if name == "terms" else rows
    else:
        raise ModelError(f"the reference equation of {equation['name']} has unsupported terms: {kind}")


def _equation(fluid: str) -> Part:
    """The `reference` section, in CoolProp's default reference state."""
    source = description(fluid)["EOS"][0]
    molar_mass, reducing = source["molar_mass"], source["STATES"]["reducing"]
    equation = {
        "name": fluid,
        "T": reducing["T"],
        "rho": reducing["rhomolar"] * molar_mass,
        "gas_constant": source["gas_constant"] / molar_mass,
        **dict.fromkeys(("a1", "a2", "a3", "a4"), 0.0),
        **{"modes": [], "terms": [], "non_analytic_terms": []},
    }
    for part in source["alpha0"] + source["alphar"]:
        _add_part(equation, part)
    return equation


def _melting_line(state: Any, T_min: float) -> tuple[list[float], list[float]]:
    """Temperatures and melting pressures, up to the equation's highest pressure or the line's own end."""
    coolprop = library()
    top = min(state.pmax(), state.melting_line(coolprop.iP_max, -1, -1) * (1.0 - 1e-12))
    end = min(state.melting_line(coolprop.iT, coolprop.iP, top), state.Tmax() - 1.0)
    start = max(T_min, state.melting_line(coolprop.iT_min, -1, -1))
    if end <= start:
        return [], []
    T = (start + (end - start) * np.linspace(1e-3, 1.0 - 1e-9, _MELTING_POINTS) ** 2).tolist()
    p = np.array([state.melting_line(coolprop.iP, coolprop.iT, value) for value in T])
    # Some lines miss their equation's triple point, and would make the saturated liquid a solid.
    state.update(coolprop.QT_INPUTS, 0.0, T[0])
    p = np.clip(p, 1.01 * state.p(), state.pmax()).tolist()
    return [T_min, *T, end + 1e-3], [p[0], *p, state.pmax()]


def _validity(fluid: str) -> Part:
    """The equation's temperatures, and the lower of its highest pressure and the melting pressure."""
    state = library().AbstractState("HEOS", fluid)
    T_min, T_max = min(state.Tmin(), round(state.Tmin(), 9)), state.Tmax()
    T, p = _melting_line(state, T_min) if state.has_melting_line() else ([], [])
    pressure = {"T": [*(T or [T_min]), T_max], "value": [*(p or [state.pmax()]), state.pmax()]}
    return {"T": [T_min, T_max], "pressure": pressure}


def sections(fluid: str) -> Part:
    """What CoolProp supplies of a fluid file."""
    described = description(fluid)
    found = {
        "reference": _equation(fluid),
        "molar_mass": described["EOS"][0]["molar_mass"],
        "acentric_factor": described["EOS"][0]["acentric"],
        "highest_pressure": float(described["EOS"][0]["p_max"]),
        "validity": _validity(fluid),
    }
    if tension := described["ANCILLARIES"].get("surface_tension"):
        found["surface_tension"] = {"T_c": tension["Tc"], "a": tension["a"], "n": tension["n"]}
    return found
