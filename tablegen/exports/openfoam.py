"""The physicalProperties dictionary of OpenFOAM 9 and later (openfoam.org), with tables over (p, T)."""

from typing import TextIO

from lookup.fluid import Fluid
from lookup.models.definition import PureFluid
from tablegen.dense.mesh import Array, Columns, Mesh
from tablegen.exports.interpolation import bilinear
from tablegen.exports.solver import Format

_PREAMBLE = """\
FoamFile
{
    version 2.0;
    format ascii;
    class dictionary;
    object physicalProperties;
}

thermoType
{
    type heRhoThermo;
    mixture pureMixture;
    transport tabulated;
    thermo hTabulated;
    equationOfState rhoTabulated;
    specie specie;
    energy sensibleEnthalpy;
}
"""
_TABLES = {
    "specie": {},
    "equationOfState": {"rho": "rho"},
    "thermodynamics": {"Hs": "h", "Es": "u", "Cp": "cp", "Cv": "cv"},
    "transport": {"mu": "viscosity", "kappa": "conductivity"},
}


def _props(fluid: Fluid) -> list[str]:
    if reason := fluid.model.lacks("viscosity"):
        raise ValueError(f"OpenFOAM needs viscosity and conductivity, which {fluid.name} lacks: {reason}")
    return [name for tables in _TABLES.values() for name in tables.values()]


def _write(mesh: Mesh, columns: Columns, file: TextIO) -> None:
    definition = mesh.fluid.model.definition
    assert isinstance(definition, PureFluid)  # no other has transport properties
    scalars = {
        "specie": [f"molWeight {1e3 * definition.molar_mass:.12g}"],
        "thermodynamics": ["Hf 0", "Sf 0"],
    }
    file.write(f"// {mesh.provenance}\n{_PREAMBLE}\nmixture\n{{\n")
    for section, tables in _TABLES.items():
        file.write(f"    {section}\n    {{\n")
        file.writelines(f"        {entry};\n" for entry in scalars.get(section, ()))
        for key, name in tables.items():
            _write_table(key, mesh, columns[name], file)
        file.write("    }\n")
    file.write("}\n")


def _write_table(key: str, mesh: Mesh, values: Array, file: TextIO) -> None:
    p, T = mesh.axes["p"].tolist(), mesh.axes["T"].tolist()
    lines = [f"low ({p[0]!r} {T[0]!r});", f"high ({p[-1]!r} {T[-1]!r});", f"values {len(p)} {len(T)}", "("]
    lines += [f"({' '.join(map(repr, row))})" for row in values.tolist()]
    file.write(f"        {key}\n        {{\n")
    file.writelines(f"            {line}\n" for line in [*lines, ");"])
    file.write("        }\n")


OPENFOAM = Format(
    ("p", "T"),
    _props,
    _write,
    bilinear,
    uniform_only=True,
    advice=lambda nodes: iter(
        ["OpenFOAM stops outside the box and on its upper edges: leave your case a margin."]
    ),
)
