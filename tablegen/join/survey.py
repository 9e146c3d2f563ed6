"""What the library holds on a fluid of CoolProp besides its core: names, sources, fixed points and range."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Any

import numpy as np

from lookup.models import catalogue, coolprop
from lookup.models.definition import Vector
from lookup.models.library import Entry
from lookup.models.reference import Reference
from tablegen.join.surface import Surface, first_crossing, rounded

_LEAST_T_MAX = 1.4  # times Tc
_LOWEST_PRESSURE = 1.0  # Pa
_THIN = 1e-9  # kg/m3; every gas is ideal here
_SLACK = 1.01  # how far in density the range goes past the highest valid pressure
_OVERHANG = 1.1  # how far in density the cells of a table may reach past the range
_GENEROUS = 1.08  # how far it does so along a cut corner, where there is room
_CORNER_STRIDE = 4  # the corner's line has a point at every so many of the temperatures that are tried


def our_name(fluid: str) -> str:
    return "co2" if fluid == "CarbonDioxide" else fluid.lower().removeprefix("n-")


def _aliases(fluid: str) -> list[str]:
    """One of each set of spellings that differ only in case: the one of mixed case, or else in capitals."""
    info = coolprop.description(fluid)["INFO"]
    spellings = sorted([*info["ALIASES"], info["REFPROP_NAME"], info["CAS"]])
    aliases = {
        alias.lower(): alias for alias in sorted(spellings, key=lambda s: (not s.islower(), not s.isupper()))
    }
    names = fluid.lower(), our_name(fluid)
    return sorted(alias for key, alias in aliases.items() if key not in names and _means(alias, fluid))


def _means(alias: str, fluid: str) -> bool:
    try:
        return bool(coolprop.library().get_fluid_param_string(alias, "name") == fluid)
    except (ValueError, RuntimeError):
        return False


def _plain(latex: str) -> str:
    accents = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "~": "\u0303", "^": "\u0302"}
    text = re.sub(r"""\\(["'`~^])\{?\\?(\w)""", lambda found: found[2] + accents[found[1]], latex)
    text = re.sub(r"\\\w+ ?|[{}$\\]", "", text.replace(r"\ss", "ß").replace("--", "-"))
    return unicodedata.normalize("NFC", " ".join(text.replace("~", " ").split()))


def _citation(key: str) -> str:
    """One line from an entry of CoolProp's bibliography."""
    bibliography = (Path(coolprop.library().__file__).parent / "CoolPropBibTeXLibrary.bib").read_text("utf-8")
    found = re.search(rf"\{{{re.escape(key)},(.*?)(?=^@|\Z)", bibliography, re.S | re.M)
    if found is None:
        return f"{key}, as CoolProp cites it"
    lines = re.findall(r"^\s*(\w+)\s*=\s*(.*?),?\s*$", found[1], re.M)
    fields = {name.lower(): _plain(value) for name, value in lines}
    authors = [" ".join(reversed(name.split(", "))) for name in fields.get("author", key).split(" and ")]
    who = f"{authors[0]} et al." if len(authors) > 2 else " and ".join(authors)
    where = " ".join(fields[name] for name in ("journal", "volume") if {"journal", name} <= {*fields})
    doi = f", doi:{fields['doi']}" if fields.get("doi") else ""
    return f"{who}, {where or fields.get('title', key)} ({fields.get('year', 'undated')}){doi}"


def _bare(fluid: str) -> Reference:
    """The equation at its own critical point, not the rounded one. The range is a stand-in."""
    sections, source = coolprop.sections(fluid), coolprop.description(fluid)["EOS"][0]
    T, rho = sections["reference"]["T"], sections["reference"]["rho"]
    if not sections["reference"]["non_analytic_terms"]:  # these are singular at the published point
        true = source["SUPERANCILLARY"]["meta"]
        T, rho = true["Tcrittrue / K"], true["rhocrittrue / mol/m^3"] * source["molar_mass"]
    critical = {"T": float(T), "rho": rho, "p": 0.3 * rho * sections["reference"]["gas_constant"] * T}
    contents = {"name": fluid, "family": "reference", "range": {"T": [T, 2.0 * T], "rho": [rho, 2.0 * rho]}}
    bare = catalogue.parse(contents | sections | {"critical": critical}, fluid)
    assert isinstance(bare, Reference)
    p = float(Surface.of(bare).jet(T, rho).p)
    return bare.model_copy(update={"critical": bare.critical.model_copy(update={"p": p})})


def _densities(fluid: Reference, T: Vector) -> tuple[Vector, Vector]:
    """At each T: the density of the highest valid pressure, and that up to which the equation stays sound."""
    surface, critical, limit = Surface.of(fluid), fluid.critical, fluid.validity.pressure
    start, end = np.full(len(T), 0.01 * critical.rho), np.full(len(T), 12.0 * critical.rho)
    cold = critical.T > T
    start[cold] = coolprop.library().PropsSI("D", "T", T[cold], "Q", 0, fluid.reference.name)
    p_max = np.interp(T, limit.T, limit.value)
    below = first_crossing(lambda rho: surface.jet(T[:, None], rho).p < p_max[:, None], start, end, 200)
    needed = np.fmax(surface.density(p_max, T, below), below)

    def sound(rho: Vector) -> Any:
        found = surface.linear(T[:, None], rho)
        return (found.cv > 0.5 * fluid.reference.gas_constant) & (found.dp_drho > 0.0) & (found.dp_dT > 0.0)

    return needed, first_crossing(sound, needed, np.full(len(T), 1.2 * needed.max()), 200)


def _polyline(T: Vector, rho: Vector) -> dict[str, list[float]]:
    inner = [rounded(value, 4, math.floor) for value in T[1:-1]]
    return {
        "T": [float(T[0]), *inner, float(T[-1])],
        "value": [rounded(value, 5, math.ceil) for value in rho],
    }


def _cold_corner(T: Vector, needed: Vector, sound: Vector, rho_max: float) -> dict[str, list[float]]:
    """A rising line a little beyond the valid states, up to where it meets the densest of them."""
    needed = np.maximum.accumulate(needed)
    room = np.minimum.accumulate(np.where(needed < needed[-1], sound, np.inf)[::-1])[::-1] / _OVERHANG
    line = np.maximum(np.minimum(_GENEROUS * needed, room), _SLACK * needed)[::_CORNER_STRIDE]
    last = int(np.argmax(line >= _SLACK * needed[-1]))
    return _polyline(T[::_CORNER_STRIDE][: last + 1], np.append(line[:last], max(line[last], rho_max)))


def _hot_corner(T: Vector, needed: Vector, sound: Vector, rho_max: float) -> dict[str, list[float]]:
    """A falling line from the coldest isotherm to the hottest, as far out as the equation allows."""
    room = np.minimum(np.minimum.accumulate(sound) / _OVERHANG, rho_max) * np.linspace(1.0, 0.98, len(T))
    line = np.maximum(room, _SLACK * np.maximum.accumulate(needed[::-1])[::-1])
    return _polyline(T[::_CORNER_STRIDE], np.append(rho_max, line[_CORNER_STRIDE::_CORNER_STRIDE]))


def _range(fluid: Reference, T_min: float, T_max: float, p_triple: float) -> dict[str, Any]:
    """A box in (T, rho) that holds every valid state, less a dense corner where the equation is unsound."""
    T = np.geomspace(T_min, max(T_max, math.ceil(_LEAST_T_MAX * fluid.critical.T)), 40 * _CORNER_STRIDE + 1)
    needed, sound = _densities(fluid, T)
    thinnest = min(_LOWEST_PRESSURE, 0.5 * p_triple) / (fluid.reference.gas_constant * T[-1])
    rho = [rounded(0.99 * thinnest, 2, math.floor), rounded(_SLACK * needed.max(), 4, math.ceil)]
    box = {"T": [T_min, float(T[-1])], "rho": rho}
    if sound[0] < _OVERHANG * rho[1] and _GENEROUS * needed[0] < rho[1]:
        return box | {"densest": _cold_corner(T, needed, sound, rho[1])}
    if sound[-1] < rho[1]:
        return box | {"densest": _hot_corner(T, needed, sound, rho[1])}
    return box


def _vapor_pressure(fluid: Reference, T: float) -> float:
    """CoolProp's vapour density can be orders of magnitude off at a cold triple point, so it is not used."""
    surface, RT = Surface.of(fluid), fluid.reference.gas_constant * T
    liquid, vapor = coolprop.library().PropsSI("D", "T", T, "Q", 0, fluid.reference.name), _THIN
    vapor *= np.exp((surface.jet(T, liquid).g - surface.jet(T, vapor).g) / RT)
    return float(surface.saturation(T, (liquid, vapor)).p)


def survey(fluid: str) -> Entry:
    """The library's entry for one of CoolProp's pure fluids, as yet with no core."""
    bare, source = _bare(fluid), coolprop.description(fluid)["EOS"][0]
    assert bare.validity.T is not None
    T_min, T_max = bare.validity.T
    p_triple = _vapor_pressure(bare, T_min)
    keys = [key for name in ("BibTeX_EOS", "BibTeX_CP0") for key in source[name].split(",") if key]
    return {
        "name": our_name(fluid),
        "coolprop": fluid,
        "aliases": _aliases(fluid),
        "citations": [_citation(key.strip()) for key in dict.fromkeys(keys)],
        "critical": bare.critical.model_dump(),
        "triple_point": {"T": T_min, "p": p_triple},
        "range": _range(bare, T_min, T_max, p_triple),
    }
