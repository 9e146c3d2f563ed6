"""Plain CSV: any properties, on a grid over any input pair."""

import csv
from typing import TextIO

from lookup import Status
from lookup.fluid import Fluid
from tablegen.dense.mesh import Box, Columns, Mesh, completed
from tablegen.points.answers import plain


def prepare_csv(
    fluid: Fluid, x: float | None, box: Box, shape: tuple[int, ...], log: bool, props: list[str]
) -> tuple[Mesh, Columns, list[str]]:
    """The axes are in the order of `box`, or T and rho. A node with no answer keeps its row."""
    box = completed(fluid, x, box)
    mesh = Mesh.over(fluid, x, box, shape, log)
    found = mesh.solve(props)
    failed = found["status"] > Status.EXACT
    mesh.require_any(found)
    notes = [f"{failed.sum()} nodes have no answer: they hold nan, and their status says why."]
    columns = {name: found[name] for name in [*box, *props, "status"]}
    return mesh, columns, notes if failed.any() else []


def write_csv(columns: Columns, file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for row in range(len(columns["status"])):
        writer.writerows(zip(*(plain(name, values[row]) for name, values in columns.items()), strict=True))
