"""Readers of the exported formats, which share no code with the writers."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

MOOSE = {"pressure": "p", "temperature": "T", "density": "rho", "enthalpy": "h", "internal_energy": "u"}
MOOSE |= {"entropy": "s", "cp": "cp", "cv": "cv", "c": "w", "viscosity": "viscosity", "k": "conductivity"}
RGP_TABLES = ("h", "w", "v", "cv", "cp", "dp_dv", "s", "viscosity", "conductivity")
RGP_SATURATED = ("h", "cp", "rho", "drho_dp", "s", "cv", "w", "viscosity", "conductivity")


def read_drg(path):
    text = Path(path).read_text()
    blocks = dict(re.findall(r"^<(\w+)>\n(.*?)^</\1>\n", text, re.MULTILINE | re.DOTALL))
    assert list(blocks) == ["Header", "Data", "Connectivity", "Hull"]
    header = {key: value.split() for key, value in re.findall(r"\[(.*?)\]\n([^\[]*)", blocks["Header"])}
    data, triangles, hull = (np.loadtxt(blocks[name].splitlines()) for name in list(blocks)[1:])
    assert next(iter(header.items())) == ("Version", ["1.0.1"])
    counts = [
        int(header[f"Number of {what}"][0]) for what in ("points", "variables", "triangles", "hull points")
    ]
    assert counts == [*data.shape, len(triangles), len(hull)]
    columns = {
        name: data[:, int(n) - 1] for n, name in (entry.split(":") for entry in header["Variable names"])
    }
    return columns, triangles.astype(int) - 1, hull.astype(int) - 1


def from_entropy(c):
    """T, p and w by the chain rule through p(rho, e)."""
    rho, T = c["Density"], 1 / c["dsde_rho"]
    p = -(rho**2) * T * c["dsdrho_e"]
    dT_de, dT_drho = -(T**2) * c["d2sde2"], -(T**2) * c["d2sdedrho"]
    dp_de = -(rho**2) * (dT_de * c["dsdrho_e"] + T * c["d2sdedrho"])
    dp_drho = 2 * p / rho - rho**2 * (dT_drho * c["dsdrho_e"] + T * c["d2sdrho2"])
    return {"T": T, "p": p, "w": np.sqrt(dp_drho + p / rho**2 * dp_de)}


class Component(NamedTuple):
    """Of an RGP file. `nodes` has a row for each pressure, and `limit` a value for each."""

    keys: dict
    p: np.ndarray
    T: np.ndarray
    nodes: dict
    limit: dict
    saturation: dict


def _parameters(lines):
    marker = next(lines)
    assert marker.startswith("$$$") and [next(lines), next(lines)] == ["1", "$$PARAM"]
    keys = {next(lines): next(lines) for _ in range(int(next(lines)))}
    assert keys["NAME"] == keys["INDEX"] == marker[3:] and len(keys["NAME"]) <= 8
    assert len(keys["DESCRIPTION"]) <= 50 and len(keys) == 26 + ("SAT_TABLE" in keys)
    return keys


def _array(lines, size):
    numbers = []
    while len(numbers) < size:
        numbers += map(float, next(lines).split())
    assert len(numbers) == size and np.isfinite(numbers).all()
    return np.array(numbers)


def _component(lines, keys):
    assert _parameters(lines) == keys and [next(lines), next(lines)] == ["$$SUPER_TABLE", "9"]
    nodes, limit, saturation = {}, {}, {}
    for number, name in enumerate(RGP_TABLES, 1):
        assert [next(lines), next(lines)] == [f"$TABLE_{number}", keys[f"TABLE_{number}"]]
        n, m = map(int, keys[f"TABLE_{number}"].split())
        T, p, values, limit["T"], limit[name] = (_array(lines, size) for size in (n, m, n * m, m, m))
        nodes[name] = values.reshape(m, n)
    if "SAT_TABLE" in keys:
        assert [next(lines), next(lines)] == ["$$SAT_TABLE", keys["SAT_TABLE"]]
        size = int(keys["SAT_TABLE"].removesuffix(" 4 9"))
        saturation["p"], saturation["T"], *unused = (_array(lines, size) for _ in range(4))
        assert not np.any(unused)
        for phase in ("liquid", "vapor"):
            saturation[phase] = {name: _array(lines, size) for name in RGP_SATURATED}
    return Component(keys, p, T, nodes, limit, saturation)


def read_rgp(path):
    """The components, by the phase that their names end with."""
    header, data = Path(path).read_text().removeprefix("$$$$HEADER\n").split("$$$$DATA\n")
    lines = iter(header.splitlines())
    blocks = [_parameters(lines) for _ in range(header.count("$$PARAM"))]
    assert not list(lines)
    lines = iter(data.splitlines())
    found = {{"VAP": "vapor", "LIQ": "liquid"}[keys["NAME"][-3:]]: _component(lines, keys) for keys in blocks}
    assert not list(lines)
    return found
