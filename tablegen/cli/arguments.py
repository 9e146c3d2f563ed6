"""The arguments that `query`, `plot` and `export` share, and the file that the last two write."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

TablePath = Annotated[Path, typer.Argument(metavar="TABLE", help="The table's file.")]
Ranges = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME=LOW:HIGH]...", help="Ranges, such as p=8:12MPa T=310:350."),
]
Props = Annotated[str | None, typer.Option(metavar="A,B,...", help="The properties to give, such as p,cp,w.")]
Composition = Annotated[float | None, typer.Option("--x", metavar="X", help="A mixture's mole fraction.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an existing file.")]


def box_of(ranges: list[str] | None) -> dict[str, tuple[float, float]]:
    from tablegen.points.quantities import assignments, typed_range

    given = assignments(ranges or ())
    if "x" in given:
        raise ValueError("x takes no range: give one composition, such as --x 0.3")
    return {name: typed_range(name, text) for name, text in given.items()}


@contextlib.contextmanager
def drafting(output: Path, table: Path, force: bool) -> Iterator[Path]:
    """A path to write to. It takes the name `output` in one step, if the block ends well."""
    from tablegen.building.workspace import check_output, claim

    if output.exists() and output.samefile(table):
        raise ValueError(f"{output} is the table itself: choose another output")
    check_output(output, force)
    with claim(output, "export") as workspace:
        yield workspace.draft
        workspace.publish(force)
