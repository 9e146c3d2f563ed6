"""The physicalProperties dictionary of OpenFOAM 9 and later (openfoam.org), with tables over (p, T)."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from tablegen.dense.mesh import Array, Mesh, described
from tablegen.exports.grid.format import Contents, Format
from tablegen.exports.interpolation import bilinear, bilinear_at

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
_SETTLED, _MOST_STEPS = 1e-4, 100  # of OpenFOAM's temperature iteration; the first is relative to its start
_STARTS = (0.1, 0.3, 1.0, 3.0, 10.0)  # K from the answer
_TRIALS = 100_000
_MARGIN = 0.05  # of the range of T: the trials keep this far inside, as a case should


def _write(contents: Contents, file: TextIO) -> None:
    mesh, columns = contents.mesh, contents.columns
    scalars = {
        "specie": [f"molWeight {1e3 * mesh.fluid.molar_mass:.12g}"],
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


def aborts(contents: Contents, p: Array, T: Array, start: Array) -> NDArray[np.bool_]:
    """Where OpenFOAM fails to find T from its enthalpy, by Newton steps on the tables of Hs and Cp.

    The steps are not damped. It stops the run if one leaves the table, or if they do not settle.
    """
    axes, h, cp = list(contents.mesh.axes.values()), contents.columns["h"], contents.columns["cp"]
    wanted, failed = bilinear_at(axes, h, (p, T)), np.ones(len(T), bool)
    going, now = np.arange(len(T)), start
    for _ in range(_MOST_STEPS + 1):
        step = (wanted[going] - bilinear_at(axes, h, (p[going], now))) / bilinear_at(
            axes, cp, (p[going], now)
        )
        inside = (axes[1][0] <= now + step) & (now + step < axes[1][-1])
        settled = np.abs(step) <= _SETTLED * start[going]
        failed[going[inside & settled]] = False
        going, now = going[inside & ~settled], (now + step)[inside & ~settled]
    return failed


def _iteration_notes(contents: Contents) -> Iterator[str]:
    (p_low, p_high), (T_low, T_high) = contents.mesh.box.values()
    random, margin = np.random.default_rng(0), _MARGIN * (T_high - T_low)
    p, T = random.uniform(p_low, p_high, _TRIALS), random.uniform(T_low + margin, T_high - margin, _TRIALS)
    sides, safe, lines = random.choice([-1.0, 1.0], _TRIALS), 0.0, []
    for gap in _STARTS:
        failed = aborts(contents, p, T, np.clip(T + gap * sides, T_low + margin, T_high - margin))
        if failed.any():
            where = described(
                {"p": (p[failed].min(), p[failed].max()), "T": (T[failed].min(), T[failed].max())}
            )
            lines.append(
                f"  from {gap:g} K away, for {100.0 * failed.mean():.2g} % of the states, within {where}"
            )
        elif not lines:
            safe = gap
    if not lines:
        yield f"OpenFOAM's temperature iteration converged at {_TRIALS:,} states, from up to {safe:g} K away."
        return
    yield "\n".join(["OpenFOAM's temperature iteration will abort if it starts", *lines])
    yield (
        f"It converged everywhere from {safe:g} K away. What helps is a mesh and a time step fine enough to "
        "keep each change in T below that, or pressures outside those ranges."
        if safe
        else "What helps is pressures outside those ranges, or more nodes in T if the error in cp is large."
    )


def _advice(contents: Contents) -> Iterator[str]:
    yield "OpenFOAM stops outside the box and on its upper edges: leave your case a margin."
    yield from _iteration_notes(contents)


OPENFOAM = Format(
    "OpenFOAM",
    ("p", "T"),
    tuple(name for tables in _TABLES.values() for name in tables.values()),
    _write,
    bilinear,
    uniform_only=True,
    pure_only=True,
    advice=_advice,
)
