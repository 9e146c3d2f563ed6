"""`tablegen query`."""

import contextlib
import io
import json
import os
import stat
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tablegen.cli.arguments import Props, TablePath

if TYPE_CHECKING:
    from lookup import Table


def _print_state(table: "Table", props: list[str], arguments: dict[str, Any], as_json: bool) -> None:
    from lookup.properties import describe
    from tablegen.points.answers import json_state, plain

    state = table.state(**arguments, props=props)
    if as_json:
        print(json.dumps(json_state(state, props), indent=2))
        return
    width = max(map(len, props))
    for name in props:
        value, units = plain(name, state[name]), describe(name).units
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
        print(f"{name:<{width}}  {text:<16} {'' if units == '1' else units}".rstrip())


def _pair(text: str | None) -> tuple[str, str] | None:
    from lookup.properties import PAIRS
    from tablegen.points.quantities import input_name

    if text is None:
        return None
    for pair in PAIRS:
        if set(pair) == set(map(input_name, text.split(","))):
            return pair
    raise ValueError(f"--pair takes one of {' '.join(map(','.join, PAIRS))}, not {text!r}")


def _lines(path: Path, encoding: str | None) -> list[str]:
    from tablegen.points.text import read_lines

    with contextlib.nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
        return read_lines(file, encoding)


def _refuse_printing_into(*inputs: Path | None) -> None:
    """As `>> points.csv` would."""
    for path in filter(None, inputs):
        with contextlib.suppress(OSError):
            source = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
            if stat.S_ISREG(source.st_mode) and os.path.samestat(source, os.fstat(sys.stdout.fileno())):
                raise ValueError(f"the output is redirected to the input {path}: choose another file")


def query(
    path: TablePath,
    inputs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="An input pair, and x for a mixture: T=305 p=7.5MPa."),
    ] = None,
    props: Props = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the state as JSON.")] = False,
    exact: Annotated[bool, typer.Option("--exact", help="Solve the model instead of interpolating.")] = False,
    phase: Annotated[
        str | None,
        typer.Option(
            metavar="liquid|vapor", help="Where several states fit, take the densest or the thinnest."
        ),
    ] = None,
    impose: Annotated[
        str | None,
        typer.Option(metavar="liquid|vapor", help="Stay in this phase past saturation (metastable)."),
    ] = None,
    csv: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Look up every row of a file, or of standard input (-)."),
    ] = None,
    pair: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The columns to use, if the file has more than one pair."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="'T (K)=HEADING'", help="Say which column holds an input, and in which unit."),
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The file's decimal mark.")] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The file's encoding, if it is not Unicode.")
    ] = None,
    verbatim: Annotated[
        bool, typer.Option("--verbatim", help="Put no ' before text that a spreadsheet would run.")
    ] = False,
) -> None:
    """Look up one state, or every point in a CSV file. Results are in SI."""
    import lookup
    from tablegen.points.answers import chosen_properties
    from tablegen.points.batch import write_results
    from tablegen.points.headings import chosen_columns
    from tablegen.points.quantities import assignments, typed_value
    from tablegen.points.sheet import Sheet

    constants = {name: typed_value(name, text) for name, text in assignments(inputs or ()).items()}
    if csv is None and (pair or column or decimal or encoding or verbatim):
        raise ValueError("--pair, --column, --decimal, --encoding and --verbatim go with --csv")
    if csv is None and not constants:
        raise ValueError("give an input pair, such as T=305 rho=400, or --csv FILE")
    if csv is not None and as_json:
        raise ValueError("--csv prints CSV, so it takes no --json")
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal is . or , and not {decimal!r}")
    _refuse_printing_into(path, csv)
    table = lookup.open(path)
    names = chosen_properties(table, props)
    if impose and props is None:
        names.append("metastable")
    arguments = constants | {"exact": exact, "phase": phase, "impose": impose}
    if csv is None:
        return _print_state(table, names, arguments, as_json)
    lines = _lines(csv, encoding)
    sheet = Sheet(
        lines,
        constants=constants,
        pair=_pair(pair),
        mixture=table.is_mixture,
        chosen=chosen_columns(column or []),
        decimal=decimal,
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    tally = write_results(table, sheet, names, arguments, sys.stdout, verbatim)
    if tally.failed:
        raise ValueError(f"{tally.failed} of {tally.rows} rows failed; the first is {tally.first_error}")
