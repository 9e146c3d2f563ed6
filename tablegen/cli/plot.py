"""`tablegen plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tablegen.cli.arguments import Composition, Force, Ranges, TablePath, box_of, drafting

_SUFFIXES = (".png", ".svg", ".pdf")


class Kind(StrEnum):
    MAP = "map"
    ERROR = "error"
    ISOBARS = "isobars"
    ISOTHERMS = "isotherms"
    PX = "px"


def plot(
    path: TablePath,
    ranges: Ranges = None,
    kind: Annotated[Kind, typer.Option(help="What to draw.")] = Kind.MAP,
    prop: Annotated[
        str | None, typer.Option(metavar="NAME", help="The property; by default cp, or p on isotherms.")
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="VALUE", help="The p or T of a line. Repeat it for more lines."),
    ] = None,
    x: Composition = None,
    log: Annotated[bool, typer.Option("--log", help="Make the horizontal axis logarithmic.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .png, .svg or .pdf file; by default TABLE-PROP-KIND.png."),
    ] = None,
    force: Force = False,
) -> None:
    """Draw a property map, the interpolation error, isobars, isotherms or a mixture's p-x diagram."""
    import numpy as np

    import lookup
    from lookup.properties import describe
    from tablegen.plots import figure, lines, maps
    from tablegen.points.quantities import typed_value

    if at and kind in (Kind.MAP, Kind.ERROR):
        raise ValueError("--at goes with --kind isobars, isotherms or px")
    if kind is Kind.PX and prop not in (None, "p"):
        raise ValueError("a p-x diagram shows the pressure, so it takes no --prop")
    prop = prop or ("p" if kind in (Kind.ISOTHERMS, Kind.PX) else "cp")
    if describe(prop).dtype is not np.float64:
        raise ValueError(f"{prop} is not a quantity; every map shows the dome and where the model is valid")
    output = output or Path(f"{path.stem}-{prop if prop.isidentifier() else 'derivative'}-{kind}.png")
    if output.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"the output must end in {', '.join(_SUFFIXES)}, and {output} does not")
    levels = [typed_value("p" if kind is Kind.ISOBARS else "T", text) for text in at or ()]
    subject = figure.Subject(lookup.open(path), x, prop, box_of(ranges), levels, log)
    draw = {
        Kind.MAP: maps.property_map,
        Kind.ERROR: maps.error_map,
        Kind.ISOBARS: lines.isobars,
        Kind.ISOTHERMS: lines.isotherms,
        Kind.PX: lines.pressure_composition,
    }[kind]
    with drafting(output, path, force) as draft:
        picture, axes = figure.new_axes(subject)
        draw(axes, subject)
        picture.savefig(draft, format=output.suffix[1:].lower(), dpi=120)
    print(f"Wrote {output}")
