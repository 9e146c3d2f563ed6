"""Which table or model answers for a name, and CoolProp's constants of a fluid."""

import functools
import os
import re
from collections.abc import Callable
from typing import Any

from lookup import exact, store
from lookup.fluid import Fluid
from lookup.models import catalogue

BACKENDS = ("HEOS", "BICUBIC&HEOS", "TTSE&HEOS", "SVDSBTL&HEOS", "?")

_in_use: dict[str, Fluid] = {}


def substance(fluid: Fluid) -> str:
    """CoolProp's name of what a model describes; for a fluid that CoolProp lacks, the model's own."""
    reference = getattr(fluid.definition, "reference", None)
    return reference.name if reference else catalogue.coolprop_name(fluid.name) or fluid.name


def use(source: str | os.PathLike[str] | Fluid) -> Fluid:
    """From here on, let a table answer for its fluid in this process. Returns the table.

    `source` is the path of a store, an open table, or a model from `lookup.model`.
    """
    fluid = source if isinstance(source, Fluid) else store.open(source)
    if fluid.is_mixture:
        raise ValueError(f"{fluid.name} is a mixture, and lookup.coolprop serves only pure fluids")
    _in_use[substance(fluid).lower()] = fluid
    fluid_named.cache_clear()
    return fluid


def use_models() -> None:
    """Undo every `use`, so that the exact models answer again."""
    _in_use.clear()
    fluid_named.cache_clear()


def extract_backend(text: str) -> tuple[str, str]:
    """The backend and the fluid in a string such as "HEOS::Water". With no backend, that is "?"."""
    backend, mark, name = text.partition("::")
    return (backend, name) if mark else ("?", text)


def _pure_name(text: str) -> str:
    backend, name = extract_backend(text)
    if backend not in BACKENDS:
        raise ValueError(f"the backend {backend!r:.100} is not supported; use HEOS, or no prefix")
    name = re.sub(r"\[1(\.0*)?\]$", "", name)
    if "&" in name or "[" in name or name.lower().endswith(".mix"):
        raise ValueError(f"{name!r:.100} is a mixture, and lookup.coolprop serves only pure fluids")
    return name


@functools.lru_cache(maxsize=1024)
def fluid_named(text: str) -> Fluid:
    """A fluid's name means the table in use, or else its wide model. A model's name means that model."""
    name = _pure_name(text)
    used = _in_use.get((catalogue.coolprop_name(name) or name).lower())
    model = catalogue.canonical(f"{name}-wide") or catalogue.canonical(name)
    names_a_model = catalogue.canonical(f"{name}-reference") is None
    if used is not None and (model is None or not names_a_model or used.name == model):
        return used
    if model is None:
        raise catalogue.unknown(name)
    if catalogue.coolprop_name(model) is None:
        raise ValueError(f"{name} is a mixture, and lookup.coolprop serves only pure fluids")
    return exact.model(model)


def _reducing(fluid: Fluid) -> Any:
    """The T and rho that reduce the reference equation."""
    return getattr(fluid.definition, "reference", None) or fluid.critical_point()


def _highest_temperature(fluid: Any) -> float:
    """The equation's own limit, past which a range may go."""
    return float(min(fluid.T_range[1], (fluid.definition.validity.T or fluid.T_range)[1]))


def _lowest_pressure(fluid: Any) -> float:
    """As in CoolProp, the triple point's, though thinner gas is in range."""
    triple = fluid.definition.triple_point
    return float(max(fluid.p_range[0], triple.p if triple else 0.0))


_CONSTANTS: dict[str, Callable[[Any], float]] = {
    "gas_constant": lambda f: f.gas_constant * f.molar_mass,
    "molar_mass": lambda f: f.molar_mass,
    "acentric_factor": lambda f: f.acentric_factor,
    "T_critical": lambda f: f.critical_point().T,
    "P_critical": lambda f: f.critical_point().p,
    "rhomass_critical": lambda f: f.critical_point().rho,
    "rhomolar_critical": lambda f: f.critical_point().rho / f.molar_mass,
    "T_reducing": lambda f: _reducing(f).T,
    "rhomass_reducing": lambda f: _reducing(f).rho,
    "rhomolar_reducing": lambda f: _reducing(f).rho / f.molar_mass,
    "T_triple": lambda f: f.triple_point().T,
    "P_triple": lambda f: f.triple_point().p,
    "T_min": lambda f: f.T_range[0],
    "T_max": _highest_temperature,
    "P_min": _lowest_pressure,
    "P_max": lambda f: f.p_range[1],
}


def constant(fluid: Fluid, key: str) -> float:
    """One of CoolProp's trivial outputs."""
    if key not in _CONSTANTS:
        raise ValueError(f"{key} is not among the constants of a fluid: {', '.join(_CONSTANTS)}")
    if (value := _CONSTANTS[key](fluid)) is None:
        raise ValueError(f"{fluid.name} has no {key}")
    return float(value)


def FluidsList() -> list[str]:
    """CoolProp's names of the fluids that are built in."""
    return sorted({name for name in map(catalogue.coolprop_name, catalogue.names()) if name})


def get_global_param_string(name: str) -> str:
    """Only "FluidsList" is supported."""
    if name not in ("FluidsList", "fluids_list", "fluidslist"):
        raise ValueError(f"the global parameter {name!r:.100} is not supported; FluidsList is")
    return ",".join(FluidsList())


def get_aliases(fluid: str) -> list[str]:
    """The other names of a fluid."""
    if (entry := catalogue.entry(_pure_name(fluid))) is None:
        raise catalogue.unknown(fluid)
    return list(entry["aliases"])


def get_fluid_param_string(fluid: str, name: str) -> str:
    """A fluid's "name", its "aliases", or whether it is "pure"."""
    aliases = get_aliases(fluid)
    known = {"name": catalogue.coolprop_name(_pure_name(fluid)), "aliases": ",".join(aliases), "pure": "true"}
    if name not in known:
        raise ValueError(f"the fluid parameter {name!r:.100} is not supported; {', '.join(known)} are")
    return str(known[name])
