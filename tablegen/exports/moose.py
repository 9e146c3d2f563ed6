"""The CSV files of MOOSE's TabulatedBicubicFluidProperties."""

from typing import TextIO

from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.interpolation import bicubic
from tablegen.exports.solver import TRANSPORT, write_rows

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


def _write(contents: Contents, file: TextIO) -> None:
    columns = {name: contents.columns[name] for name in (*contents.mesh.axes, *contents.source.props)}
    headings = _HEADINGS | {"v": "specific_volume"}
    file.write(f"# {contents.mesh.provenance}\n{','.join(headings[name] for name in columns)}\n")
    write_rows(columns, file, ",")


MOOSE_PT = Format("MOOSE", ("p", "T"), tuple(_HEADINGS), _write, bicubic, cubic=True, optional=TRANSPORT)
MOOSE_VE = MOOSE_PT._replace(pair=("rho", "u"), by_volume=True)
