"""`tablegen export` and `tablegen sources`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tablegen.cli.arguments import Composition, Force, Props, Ranges, TablePath, box_of, drafting

if TYPE_CHECKING:
    from tablegen.exports.solver import Export


class Format(StrEnum):
    CSV = "csv"
    MOOSE_PT = "moose-pt"
    MOOSE_VE = "moose-ve"
    SU2 = "su2"
    OPENFOAM = "openfoam"
    FLAT = "flat"


_ENDINGS = {
    Format.CSV: ".csv",
    Format.MOOSE_PT: "-pt.csv",
    Format.MOOSE_VE: "-ve.csv",
    Format.SU2: ".drg",
    Format.OPENFOAM: ".physicalProperties",
    Format.FLAT: ".flat",
}


def _shape(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,18})x(\d{1,18})", text.lower())):
        raise ValueError(f"--grid takes two node counts such as 200x200, not {text!r}")
    return int(match[1]), int(match[2])


def _report(done: "Export") -> None:
    from tablegen.dense.mesh import described

    print("{} x {} nodes: {}".format(*map(len, done.mesh.axes.values()), described(done.box)))
    if done.losses:
        print("Relative error of the solver's interpolation (for h, u and s, relative to their span):")
        print(f"  {'':<14}{'median':<10}{'worst':<10}at")
    for loss in done.losses:
        print(f"  {loss.name:<14}{loss.median:<10.1e}{loss.worst:<10.1e}{loss.place}")
    for note in done.notes:
        print(f"Note: {note}")


def export(
    path: TablePath,
    ranges: Ranges = None,
    form: Annotated[Format, typer.Option("--format", help="flat is for the C reader.")] = Format.CSV,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write; by default, beside the table.")
    ] = None,
    grid: Annotated[
        str | None, typer.Option(metavar="NxM", help="Nodes on each axis; by default 200x200.")
    ] = None,
    log: Annotated[bool, typer.Option("--log", help="Space the first axis logarithmically.")] = False,
    x: Composition = None,
    props: Props = None,
    force: Force = False,
) -> None:
    """Write a table for another program: CSV, MOOSE, SU2, OpenFOAM, or the C and Fortran reader."""
    import lookup
    from tablegen.exports import flat, moose, openfoam, plain, solver, su2
    from tablegen.points.answers import chosen_properties

    if form is Format.FLAT and (ranges or grid or log or x is not None):
        raise ValueError("a flat file holds the whole table, so it takes no range, --grid, --log or --x")
    if props is not None and form is not Format.CSV:
        raise ValueError(f"--props goes with --format csv; the columns of {form} are fixed")
    box, shape, table = box_of(ranges), _shape(grid or "200x200"), lookup.open(path)
    output = output or path.with_name(path.stem + _ENDINGS[form])
    solvers = {
        Format.MOOSE_PT: moose.MOOSE_PT,
        Format.MOOSE_VE: moose.MOOSE_VE,
        Format.SU2: su2.SU2,
        Format.OPENFOAM: openfoam.OPENFOAM,
    }
    with drafting(output, path, force) as draft:
        if form is Format.FLAT:
            flat.write_flat(table, draft)
        else:
            if form is Format.CSV:
                done = plain.prepare_csv(table, x, box, shape, log, chosen_properties(table, props))
            else:
                done = solver.prepare(solvers[form], table, x, box, shape, log)
            write = solvers[form].write if form in solvers else plain.write_csv
            with draft.open("w", encoding="ascii", newline="") as file:
                write(done.mesh, done.columns, file)
            _report(done)
    print(f"Wrote {output}")


def sources(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy out the sources of the C and Fortran reader."""
    from tablegen.exports.sources import copy_sources

    for path in copy_sources(folder):
        print(f"Wrote {path}")
