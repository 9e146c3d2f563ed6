"""The CSV files of MOOSE's TabulatedBicubicFluidProperties."""

from typing import TextIO

from lookup.fluid import Fluid
from tablegen.dense.mesh import Columns, Mesh
from tablegen.exports.interpolation import bicubic
from tablegen.exports.solver import Format, write_rows

# Both files hold every one of these, since MOOSE looks up the columns of the (p, T) file in the other.
_HEADINGS = {
    "p": "pressure",
    "T": "temperature",
    "rho": "density",
    "h": "enthalpy",
    "u": "internal_energy",
    "s": "entropy",
    "cp": "cp",
    "cv": "cv",
    "w": "c",
    "viscosity": "viscosity",
    "conductivity": "k",
}


def _props(fluid: Fluid) -> list[str]:
    return [name for name in _HEADINGS if name in fluid.properties]


def _write(mesh: Mesh, columns: Columns, file: TextIO) -> None:
    headings = _HEADINGS | {"v": "specific_volume"}
    file.write(f"# {mesh.provenance}\n{','.join(headings[name] for name in columns)}\n")
    write_rows(columns, file, ",")


MOOSE_PT = Format(("p", "T"), _props, _write, bicubic)
MOOSE_VE = Format(("rho", "u"), _props, _write, bicubic, by_volume=True)
