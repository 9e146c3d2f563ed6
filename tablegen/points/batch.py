"""Look up every point of a sheet, and write the results as CSV."""

import csv
import itertools
import logging
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TextIO

import numpy as np

from lookup.fluid import Fluid
from tablegen.points.answers import plain
from tablegen.points.sheet import Point, Sheet

log = logging.getLogger("tablegen")

_BATCH = 20_000
_FORMULA = re.compile(r"\s*(?![+-][\d.,]+([eE][+-]?\d+)?\s*$)[=+@-]")
_REASONS = {
    "OUT_OF_RANGE": "no solution in the table's range",
    "BAD_INPUT": "not a physical input",
    "NOT_CONVERGED": "did not converge",
    "AMBIGUOUS": "on the saturation line, or several states fit: pass --phase liquid or vapor",
}
_WHEN_IMPOSED = {"OUT_OF_RANGE": "no solution in the imposed phase: past its spinodal, or out of range"}


class Tally(NamedTuple):
    rows: int
    failed: int
    first_error: str


def write_results(
    fluid: Fluid,
    sheet: Sheet,
    props: list[str],
    arguments: Mapping[str, Any],
    file: TextIO,
    verbatim: bool = False,
) -> Tally:
    """A row for each point: the other columns, the inputs in SI, `props`, the status and any error.

    `arguments` are further arguments of `state`: inputs that are the same in every row, and options.
    """
    reasons = _REASONS | (_WHEN_IMPOSED if arguments.get("impose") else {})
    names = list(dict.fromkeys([*sheet.columns, *props, "status"]))
    _answers(fluid, sheet, [], names, arguments)  # so that a malformed call is refused before any output
    log.info("reading %s", sheet.describe_columns())
    text = list if verbatim else _escaped
    writer = csv.writer(_UnixLines(file))
    writer.writerow([*text(_distinct(sheet.other_headings, {*names, "error"})), *names, "error"])
    count, failed, first_error = 0, 0, ""
    points, status = iter(sheet), names.index("status")
    while batch := list(itertools.islice(points, _BATCH)):
        for point, values in zip(batch, _answers(fluid, sheet, batch, names, arguments), strict=True):
            problem = point.problem or reasons.get(values[status])
            error = f"line {point.line}: {problem}" if problem else ""
            writer.writerow([*text(point.others), *values, error])
            count, failed, first_error = count + 1, failed + bool(error), first_error or error
    return Tally(count, failed, first_error)


class _UnixLines(NamedTuple):
    """The csv module quotes a carriage return in a cell only if its own lines end in one."""

    file: TextIO

    def write(self, line: str) -> None:
        self.file.write(line[:-2] + "\n")


def _answers(
    fluid: Fluid, sheet: Sheet, batch: list[Point], names: list[str], arguments: Mapping[str, Any]
) -> Iterator[tuple[Any, ...]]:
    columns = np.array([point.inputs for point in batch]).reshape(-1, len(sheet.columns)).T
    inputs: dict[str, Any] = dict(zip(sheet.columns, columns, strict=True))
    state = fluid.state(**inputs, **arguments, props=names, on_error="nan")
    values = state.as_dict() | inputs
    return zip(*(plain(name, values[name]) for name in names), strict=True)


def _distinct(headings: list[str], taken: set[str]) -> list[str]:
    """A column that has a result's name gets "_input" after it."""
    renamed, used = [], {*taken, *headings}
    for heading in headings:
        if heading in taken:
            while heading in used:
                heading += "_input"
        renamed.append(heading)
    return renamed


def _escaped(cells: list[str]) -> list[str]:
    return [f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]
