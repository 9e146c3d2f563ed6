"""`tablegen export` and `tablegen sources`."""

import math
import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tablegen.cli.arguments import Composition, Force, Props, Ranges, TablePath, box_of, drafting

if TYPE_CHECKING:
    from tablegen.dense.mesh import Mesh
    from tablegen.exports.grid.losses import Errors, Loss


class Format(StrEnum):
    CSV = "csv"
    MOOSE_PT = "moose-pt"
    MOOSE_VE = "moose-ve"
    SU2 = "su2"
    OPENFOAM = "openfoam"
    RGP = "rgp"
    FLAT = "flat"


class Imposed(StrEnum):
    VAPOR = "vapor"
    LIQUID = "liquid"


_ENDINGS = {
    Format.CSV: ".csv",
    Format.MOOSE_PT: "-pt.csv",
    Format.MOOSE_VE: "-ve.csv",
    Format.SU2: ".drg",
    Format.OPENFOAM: ".physicalProperties",
    Format.RGP: ".rgp",
    Format.FLAT: ".flat",
}


def _shape(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,18})x(\d{1,18})", text.lower())):
        raise ValueError(f"--grid takes two node counts such as 200x200, not {text!r}")
    return int(match[1]), int(match[2])


def _transport(text: str) -> tuple[float, float]:
    try:
        viscosity, conductivity = map(float, text.split(","))
    except ValueError:
        viscosity = conductivity = math.nan
    if not (0.0 < viscosity < math.inf and 0.0 < conductivity < math.inf):
        raise ValueError(f"--transport takes two positive numbers in SI, such as 1e-5,0.03, not {text!r}")
    return viscosity, conductivity


def _print_losses(title: str, losses: "list[Loss]") -> None:
    print(f"{title}\n  {'':<14}{'median':<10}{'worst':<10}at")
    for loss in losses:
        print(f"  {loss.name:<14}{loss.median:<10.1e}{loss.worst:<10.1e}{loss.place}")


def _report(mesh: "Mesh", notes: list[str], errors: "Errors | None" = None) -> None:
    from tablegen.dense.mesh import described

    print("{} x {} nodes: {}".format(*mesh.shape, described(mesh.box)))
    if errors:
        title = "Relative error of the solver's interpolation (for h, u and s, relative to their span):"
        _print_losses(title, errors.overall)
        if errors.cut.any() and errors.clear:
            title = f"The same without the {errors.cut.sum():,} cells in which it crosses a phase's boundary:"
            _print_losses(title, errors.clear)
    for note in notes:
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
    across_saturation: Annotated[
        bool,
        typer.Option("--across-saturation", help="Let the box meet saturation, with equilibrium states."),
    ] = False,
    impose: Annotated[
        Imposed | None, typer.Option(help="Continue this phase past saturation, as a metastable one.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="ERROR", help="Choose the grid that meets this relative error.")
    ] = None,
    max_nodes: Annotated[
        int | None, typer.Option(metavar="N", help="The most that --tolerance may use; by default a million.")
    ] = None,
    transport: Annotated[
        str | None,
        typer.Option(
            metavar="MU,K", help="A constant viscosity and conductivity, for a fluid that has none."
        ),
    ] = None,
) -> None:
    """Write a table for another program: CSV, CFX and Fluent, MOOSE, SU2, OpenFOAM, or the C reader."""
    import lookup
    from tablegen.exports import flat, moose, openfoam, plain, rgp, solver, su2
    from tablegen.points.answers import chosen_properties

    solvers = {
        Format.MOOSE_PT: moose.MOOSE_PT,
        Format.MOOSE_VE: moose.MOOSE_VE,
        Format.SU2: su2.SU2,
        Format.OPENFOAM: openfoam.OPENFOAM,
        Format.RGP: rgp.RGP,
    }
    options = {
        "across_saturation": across_saturation or None,
        "impose": impose and impose.value,
        "tolerance": tolerance,
        "max_nodes": max_nodes,
        "transport": None if transport is None else _transport(transport),
    }
    chosen: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if chosen and form not in solvers:
        raise ValueError(f"--{next(iter(chosen)).replace('_', '-')} goes with a solver's format, not {form}")
    if form is Format.FLAT and (ranges or grid or log or x is not None):
        raise ValueError("a flat file holds the whole table, so it takes no range, --grid, --log or --x")
    if props is not None and form is not Format.CSV:
        raise ValueError(f"--props goes with --format csv; the columns of {form} are fixed")
    if grid and tolerance is not None:
        raise ValueError("--tolerance chooses the grid, so it takes no --grid; limit it with --max-nodes")
    if max_nodes is not None and tolerance is None:
        raise ValueError("--max-nodes goes with --tolerance")
    box, shape, table = box_of(ranges), _shape(grid or "200x200"), lookup.open(path)
    output = output or path.with_name(path.stem + _ENDINGS[form])
    with drafting(output, path, force) as draft:
        if form is Format.FLAT:
            flat.write_flat(table, draft)
        elif form is Format.CSV:
            mesh, columns, notes = plain.prepare_csv(
                table, x, box, shape, log, chosen_properties(table, props)
            )
            with draft.open("w", encoding="ascii", newline="") as file:
                plain.write_csv(columns, file)
            _report(mesh, notes)
        else:
            done = solver.prepare(solvers[form], table, x, box, shape, log, solver.Choices(**chosen))
            with draft.open("w", encoding="ascii", newline="") as file:
                solvers[form].write(done.contents, file)
            _report(done.mesh, done.notes, done.errors)
    print(f"Wrote {output}")


def sources(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy out the sources of the C and Fortran reader."""
    from tablegen.exports.sources import copy_sources

    for path in copy_sources(folder):
        print(f"Wrote {path}")
