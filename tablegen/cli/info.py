"""`tablegen info`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from lookup import Table


def worst_errors(manifest: Mapping[str, Any]) -> str:
    errors = ", ".join(f"{name} {error:.1e}" for name, error in manifest["errors"].items())
    return f"{errors} (at {manifest['error_samples']:,} states)"


def _range(table: "Table") -> str:
    T, rho = ("Tc(x)", "rho_c(x), x 0 to 1") if table.is_mixture else ("K", "kg/m3")
    (T_min, T_max), (rho_min, rho_max) = table.T_range, table.rho_range
    return f"T {T_min:g} to {T_max:g} {T}, rho {rho_min:g} to {rho_max:g} {rho}"


def _critical_points(table: "Table") -> list[tuple[str, str]]:
    places = {f"critical, x = {x:g}": x for x in (0.0, 1.0)} if table.is_mixture else {"critical point": None}
    return [
        (label, "T {:.7g} K, rho {:.6g} kg/m3, p {:.7g} Pa".format(*table.critical_point(x)))
        for label, x in places.items()
    ]


def _core(table: "Table") -> list[tuple[str, str]]:
    """How a model stands to its reference equation, if it has one."""
    from lookup.models.reference import Reference
    from lookup.models.wide import Wide

    fluid = table.model.definition
    if isinstance(fluid, Wide):
        return fluid.agreement.lines() if fluid.agreement else []
    if isinstance(fluid, Reference):
        return [("core", f"none: {fluid.no_core or 'this is the reference equation alone'}")]
    return []


def _rows(table: "Table", size: int) -> list[tuple[str, str]]:
    from rich.filesize import decimal

    manifest, arrays = table.info, table.interpolant.arrays
    grid, tolerance = manifest["recipe"]["grid"], manifest["recipe"]["tolerance"]
    nodes = " x ".join(f"{grid[name]} {name}" for name in manifest["checksums"]["axes"])
    return [
        ("model", f"{table.name} ({table.model.definition.family})"),
        ("range", _range(table)),
        *_critical_points(table),
        *_core(table),
        ("dense grid", f"{nodes}, {grid['spacing']} spacing"),
        ("properties", " ".join(grid["properties"])),
        ("interpolant", f"{len(arrays['cells']):,} cells, {decimal(table.interpolant.nbytes)}"),
        ("exact zone", "|T/Tc - 1| < {:g} and |rho/rho_c - 1| < {:g}".format(*table.exact_zone)),
        ("tolerance", "{first_order:g} in p, u, h, s; {second_order:g} in cv, cp, w".format(**tolerance)),
        ("worst errors", worst_errors(manifest)),
        ("file", f"{decimal(size)}, format {manifest['format_version']}, by {manifest['generator']}"),
        *(("source", citation) for citation in manifest["citations"]),
    ]


def info(
    path: Annotated[Path, typer.Argument(metavar="TABLE", help="The table's file.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the whole manifest, constants and all.")
    ] = False,
) -> None:
    """Describe a table: its model, range, grid, measured errors and sources."""
    import lookup

    table = lookup.open(path)
    if as_json:
        print(json.dumps(dict(table.info), indent=2))
        return
    for label, text in _rows(table, path.stat().st_size):
        print(f"{label:<16}" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text))
