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
    TS = "ts"
    PH = "ph"
    GAP = "gap"


_FIXED = {
    Kind.PX: ("p-x", "p"),
    Kind.TS: ("T-s", "T"),
    Kind.PH: ("p-h", "p"),
}  # with the property that each shows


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
    """Draw a T-s, p-h or p-x diagram, isobars, isotherms, or a map of a property, its error or its gap."""
    import numpy as np

    import lookup
    from lookup.properties import describe
    from tablegen.plots import diagrams, figure, lines, maps
    from tablegen.points.quantities import typed_value

    if at and kind in (Kind.MAP, Kind.ERROR, Kind.GAP):
        raise ValueError("--at goes with --kind isobars, isotherms, ts, ph or px")
    if kind in _FIXED:
        title, shown = _FIXED[kind]
        if prop not in (None, shown):
            raise ValueError(
                f"a {title} diagram shows the {describe(shown).long_name}, so it takes no --prop"
            )
        prop = shown
    prop = prop or ("p" if kind is Kind.ISOTHERMS else "cp")
    if describe(prop).dtype is not np.float64:
        raise ValueError(f"{prop} is not a quantity; every map shows the dome and where the model is valid")
    middle = "" if kind in (Kind.TS, Kind.PH) else f"-{prop if prop.isidentifier() else 'derivative'}"
    output = output or Path(f"{path.stem}{middle}-{kind}.png")
    if output.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"the output must end in {', '.join(_SUFFIXES)}, and {output} does not")
    levels = [typed_value("p" if kind in (Kind.ISOBARS, Kind.TS) else "T", text) for text in at or ()]
    subject = figure.Subject(lookup.open(path), x, prop, box_of(ranges), levels, log)
    draw = {
        Kind.MAP: maps.property_map,
        Kind.ERROR: maps.error_map,
        Kind.ISOBARS: lines.isobars,
        Kind.ISOTHERMS: lines.isotherms,
        Kind.PX: lines.pressure_composition,
        Kind.TS: diagrams.temperature_entropy,
        Kind.PH: diagrams.pressure_enthalpy,
        Kind.GAP: maps.gap_map,
    }[kind]
    with drafting(output, path, force) as draft:
        picture, axes = figure.new_axes(subject)
        draw(axes, subject)
        picture.savefig(draft, format=output.suffix[1:].lower(), dpi=120)
    print(f"Wrote {output}")
