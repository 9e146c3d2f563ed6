"""The real gas property (.rgp) file of ANSYS CFX and Fluent, with a vapour and a liquid component."""

import re
from collections.abc import Iterator
from typing import TextIO

import numpy as np

from lookup.fluid import Fluid
from lookup.state import TriplePoint
from tablegen.dense.mesh import Array, Columns
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.grid.phases import SPELT, Layer
from tablegen.exports.interpolation import bilinear

_COMPONENTS = ("vapor", "liquid")
_TABLES = ("h", "w", "v", "cv", "cp", "dp_dv", "s", "viscosity", "conductivity")
_SATURATED = ("h", "cp", "rho", "drho_dp", "s", "cv", "w", "viscosity", "conductivity")
_SHORT_OF_CRITICAL = 1.0 - 1e-5  # times Tc: the saturation table ends here, since cp diverges at Tc
_PER_LINE, _NUMBER = 5, "%24.16E"


def _tables(states: Columns) -> Columns:
    both = states | {"v": 1.0 / states["rho"], "dp_dv": -(states["rho"] ** 2) * states["dp_drho"]}
    return {name: both[name] for name in _TABLES}


def _rebuilt(tables: Columns) -> Columns:
    others = {name: values for name, values in tables.items() if name not in ("v", "dp_dv")}
    return {"rho": 1.0 / tables["v"], "dp_drho": -tables["dp_dv"] * tables["v"] ** 2} | others


def _saturation(contents: Contents) -> dict[str, Columns]:
    """Both phases over the part of the pressure axis that has them, spaced as it is; empty if none does."""
    source, p = contents.source, contents.mesh.axes["p"]
    coldest, hottest = source.fluid.T_range
    top = min(hottest, _SHORT_OF_CRITICAL * source.fluid.critical_point().T)
    curve = source.saturated(T=np.linspace(coldest, top, 1000))
    covered = curve["vapor"]["p"][source.finite(curve["liquid"]) & source.finite(curve["vapor"])]
    if coldest >= top or not covered.size or covered[0] >= p[-1] or covered[-1] <= p[0]:
        return {}
    index = np.arange(len(p))
    first, last = np.interp(covered[[0, -1]], p, index)
    pressures: Array = np.interp(np.linspace(first, last, len(p)), index, p).clip(covered[0], covered[-1])
    phases = source.saturated(p=pressures)
    if not all(source.finite(states).all() for states in phases.values()):
        raise ValueError(f"{source.fluid.name} lacks some saturated states between the pressures of the box")
    return {name: s | {"p": pressures, "drho_dp": 1.0 / s["dp_drho"]} for name, s in phases.items()}


def _triple_point(fluid: Fluid) -> TriplePoint | None:
    try:
        return fluid.triple_point()
    except ValueError:
        return None


def _block(contents: Contents, phase: str, saturation: dict[str, Columns]) -> str:
    """A component's parameters, which the file gives twice."""
    fluid, p, T = contents.mesh.fluid, contents.mesh.axes["p"], contents.mesh.axes["T"]
    stem = re.sub(r"-(wide|reference)$|[^A-Za-z0-9]", "", fluid.name).upper()
    name, critical = stem[:5] + phase[:3].upper(), fluid.critical_point()
    T_sat = saturation["vapor"]["T"] if saturation else np.zeros(1)
    triple = _triple_point(fluid) or TriplePoint(fluid.T_range[0], 0.0)
    numbers = {
        "PMIN_SUPERHEAT": p[0],
        "PMAX_SUPERHEAT": p[-1],
        "TMIN_SUPERHEAT": T[0],
        "TMAX_SUPERHEAT": T[-1],
        "TMIN_SATURATION": T_sat[0],
        "TMAX_SATURATION": T_sat[-1],
        "SUPERCOOLING": 0.0,
        "P_CRITICAL": critical.p,
        "P_TRIPLE": triple.p,
        "T_CRITICAL": critical.T,
        "T_TRIPLE": triple.T,
        "GAS_CONSTANT": fluid.gas_constant,
    }
    keys = {
        "DESCRIPTION": f"{stem[:20]} {SPELT[phase]} from crossover-tables",
        "NAME": name,
        "INDEX": name,
        "MODEL": "3",
        "UNITS": "1",
        **{key: _NUMBER % value for key, value in numbers.items()},
        **{f"TABLE_{n}": f"{len(T)} {len(p)}" for n in range(1, len(_TABLES) + 1)},
        **({"SAT_TABLE": f"{len(T_sat)} 4 {len(_SATURATED)}"} if saturation else {}),
    }
    return f"$$${name}\n1\n$$PARAM\n{len(keys)}\n" + "".join(f"{k}\n{v.strip()}\n" for k, v in keys.items())


def _write_arrays(file: TextIO, *arrays: Array) -> None:
    for array in arrays:
        lines, left = divmod(array.size, _PER_LINE)
        layout = (_NUMBER * _PER_LINE + "\n") * lines + (_NUMBER * left + "\n") * bool(left)
        file.write(layout % tuple(array.ravel().tolist()))


def _write_superheat(file: TextIO, contents: Contents, layer: Layer) -> None:
    p, T = contents.mesh.axes.values()
    at_limit = _tables(layer.limit)
    file.write(f"$$SUPER_TABLE\n{len(_TABLES)}\n")
    for number, (name, values) in enumerate(_tables(layer.columns).items(), 1):
        file.write(f"$TABLE_{number}\n{len(T)} {len(p)}\n")
        _write_arrays(file, T, p, values, layer.limit["T"], at_limit[name])


def _write_saturation(file: TextIO, liquid: Columns, vapor: Columns) -> None:
    unused = np.zeros_like(vapor["p"])
    file.write(f"$$SAT_TABLE\n{len(unused)} 4 {len(_SATURATED)}\n")
    _write_arrays(file, vapor["p"], vapor["T"], unused, unused)
    _write_arrays(file, *(states[name] for states in (liquid, vapor) for name in _SATURATED))


def _write(contents: Contents, file: TextIO) -> None:
    saturation = _saturation(contents)
    blocks = [_block(contents, phase, saturation) for phase in _COMPONENTS]
    file.write(f"$$$$HEADER\n{''.join(blocks)}$$$$DATA\n")
    for block, layer in zip(blocks, contents.layers, strict=True):
        file.write(block)
        _write_superheat(file, contents, layer)
        if saturation:
            _write_saturation(file, **saturation)


def _saturation_error(contents: Contents, saturation: dict[str, Columns]) -> str:
    p = saturation["vapor"]["p"]
    middle = 0.5 * (p[1:] + p[:-1])
    truth = contents.source.saturated(p=middle)
    errors = {
        name: np.maximum(
            *(
                np.abs(np.interp(middle, p, s[name]) / truth[phase][name] - 1.0)
                for phase, s in saturation.items()
            )
        )
        for name in ("T", "rho", "cp")
    }
    worst = ", ".join(f"{e.max():.1e} in {name} at p={middle[e.argmax()]:.6g}" for name, e in errors.items())
    return f"The saturation table has {len(p)} pressures; between them its worst error is {worst}."


def _advice(contents: Contents) -> Iterator[str]:
    if saturation := _saturation(contents):
        yield _saturation_error(contents, saturation)
    else:
        yield "The table has no saturated state at these pressures, so the file has no saturation table."
    if _triple_point(contents.mesh.fluid) is None:
        yield "The table has no triple point: P_TRIPLE is 0, and T_TRIPLE is the table's lowest temperature."
    yield "RGP files from this command have not been run in CFX or Fluent."


RGP = Format(
    "RGP",
    ("p", "T"),
    ("rho", "dp_drho", "h", "s", "cv", "cp", "w", "viscosity", "conductivity"),
    _write,
    bilinear,
    components=_COMPONENTS,
    pure_only=True,
    stored=_tables,
    seen=_rebuilt,
    advice=_advice,
)
