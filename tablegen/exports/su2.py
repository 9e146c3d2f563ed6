"""The .drg table of SU2's data-driven fluid: the entropy s(rho, e) and its derivatives, on triangles."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np

from tablegen.dense.mesh import Columns
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.interpolation import triangular
from tablegen.exports.solver import write_rows

_DT_DRHO, _DP_DRHO = "d(T)/d(rho)|u", "d(p)/d(rho)|u"


def _entropy_derivatives(nodes: Columns) -> Columns:
    """From T ds = de - p drho / rho**2."""
    rho, T, p, dT_drho = nodes["rho"], nodes["T"], nodes["p"], nodes[_DT_DRHO]
    return {
        "Density": rho,
        "Energy": nodes["u"],
        "s": nodes["s"],
        "dsde_rho": 1.0 / T,
        "dsdrho_e": -p / (rho**2 * T),
        "d2sde2": -1.0 / (T**2 * nodes["cv"]),
        "d2sdedrho": -dT_drho / T**2,
        "d2sdrho2": (2.0 * p / rho - nodes[_DP_DRHO] + p * dT_drho / T) / (rho**2 * T),
    }


def _rebuilt(columns: Columns) -> Columns:
    """The properties that follow from the interpolated derivatives."""
    rho, s_e, s_r = columns["Density"], columns["dsde_rho"], columns["dsdrho_e"]
    s_ee, s_er, s_rr = columns["d2sde2"], columns["d2sdedrho"], columns["d2sdrho2"]
    T, slope = 1.0 / s_e, -s_r / s_e  # the slope de/drho of an isentrope
    curvature = -T * (s_rr + 2.0 * s_er * slope + s_ee * slope**2)
    w = np.sqrt(2.0 * rho * slope + rho**2 * curvature)
    return {"T": T, "p": rho**2 * slope, "s": columns["s"], "cv": -(s_e**2) / s_ee, "w": w}


def _advice(contents: Contents) -> Iterator[str]:
    for name in ("h", "s"):
        if contents.columns[name].min() <= 0.0 <= contents.columns[name].max():
            yield f"{name} passes through zero in this box, and SU2's Newton solves divide by it."


def _write(contents: Contents, file: TextIO) -> None:
    mesh, columns = contents.mesh, _entropy_derivatives(contents.columns)
    number = np.arange(1, columns["s"].size + 1).reshape(columns["s"].shape)
    low, across, up, high = number[:-1, :-1], number[1:, :-1], number[:-1, 1:], number[1:, 1:]
    triangles = np.stack([low, across, high, low, high, up], axis=-1).reshape(-1, 3)
    hull = np.concatenate([number[:-1, 0], number[-1, :-1], number[:0:-1, -1], number[0, :0:-1]])
    header = {
        "Version": "1.0.1",
        "Number of points": number.size,
        "Number of triangles": len(triangles),
        "Number of hull points": len(hull),
        "Number of variables": len(columns),
        "Variable names": "\n".join(f"{n}:{name}" for n, name in enumerate(columns, 1)),
    }
    file.write(f"Dragon library\n{mesh.provenance}\n\n<Header>\n")
    file.writelines(f"[{key}]\n{value}\n\n" for key, value in header.items())
    file.write("</Header>\n\n<Data>\n")
    write_rows(columns, file, " ")
    file.write("</Data>\n\n<Connectivity>\n")
    for part in np.array_split(triangles, len(number)):
        file.write(("%d %d %d\n" * len(part)) % tuple(part.ravel().tolist()))
    file.write("</Connectivity>\n\n<Hull>\n")
    np.savetxt(file, hull, "%d")
    file.write("</Hull>\n")


SU2 = Format(
    "SU2",
    ("rho", "u"),
    ("T", "p", "h", "s", "cv", "w", _DT_DRHO, _DP_DRHO),
    _write,
    triangular,
    stored=_entropy_derivatives,
    seen=_rebuilt,
    advice=_advice,
)
