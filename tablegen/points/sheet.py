"""A CSV file of points: its inputs in SI, and its other columns as text."""

import itertools
import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lookup.text.units import SI, symbol_of
from tablegen.points import unit_rows
from tablegen.points.header import MAX_HEADER_LENGTH, Pair, Wanted, find_header, input_columns
from tablegen.points.headings import Chosen, candidates
from tablegen.points.quantities import is_number, proven_mark, si_value, unit_in
from tablegen.points.text import Row, rows, uncommented, with_units_joined

_TOTAL = re.compile(r"\s*(grand )?(total|sum)", re.IGNORECASE)


class Point(NamedTuple):
    """A row. An input that could not be read is NaN, and `problem` says why."""

    line: int
    inputs: list[float]
    others: list[str]
    problem: str


class Sheet:
    """Iterates over points. Raises ValueError at once for whatever concerns the file as a whole.

    `constants` are the inputs that the caller supplies for all rows, and `pair` says which two inputs to
    use where the header names more. `chosen` gives the meaning of headings, and `decimal` the decimal mark.
    """

    def __init__(
        self,
        lines: list[str],
        *,
        constants: Collection[str] = (),
        pair: Pair | None = None,
        mixture: bool = False,
        chosen: Chosen | None = None,
        decimal: str | None = None,
    ) -> None:
        self._lines, self._chosen = lines, chosen or {}
        wanted = Wanted(constants, pair, mixture, self._chosen)
        self._header, self._dialect = find_header(lines, wanted)
        self.columns = input_columns(self._header, wanted)
        used = {column.position for column in self.columns.values()}
        self._kept = [position for position in range(len(self._header.cells)) if position not in used]
        self._titled = _filled_width(self._header.cells)
        self._not_data = [next(rows(lines, self._dialect, self._header.line - 1)).cells]
        self._read_unit_rows()
        self._refuse_stray_units()
        proven, width = self._survey()
        self._kept = [position for position in self._kept if position < width]
        self._marks, self._usual = decimal or ".,", decimal or self._usual_mark(proven)

    @property
    def other_headings(self) -> list[str]:
        return [self._header.cells[position] for position in self._kept]

    def describe_columns(self) -> str:
        """Which columns are the inputs, and in which units."""
        parts = []
        for name, column in self.columns.items():
            unit = symbol_of(name, column.unit or SI)
            phrase = "as a fraction" if unit == "1" else f"in {unit}"
            proviso = " unless a cell has its own unit" if column.unit is None else ""
            parts.append(f"{name} from column {column.position + 1}, {column.heading!r}, {phrase}{proviso}")
        return "; ".join(parts)

    def _below_header(self) -> Iterator[Row]:
        below = itertools.islice(rows(self._lines, self._dialect, self._header.line - 1), 1, None)
        return (row for row in below if row.cells not in self._not_data)

    def _is_remark(self, row: Row) -> bool:
        if not re.match(r"#(\s|$)", row.cells[0]):
            return False
        return self._dialect.delimiter == " " or not self._has_numbers(row)

    def _rows(self) -> Iterator[Row]:
        """The rows of data, without comments and repeats of the header."""
        return itertools.filterfalse(self._is_remark, self._below_header())

    def _cells(self, row: Row) -> list[str]:
        return unit_rows.cells_under(self.columns, row)

    def _has_numbers(self, row: Row) -> bool:
        return any(map(is_number, self._cells(row)))

    def _as_units(self, row: Row) -> Row | None:
        """The row as a cell for each heading, if it is a row of units."""
        first, *others = uncommented(row.cells, self._dialect) or [""]
        units = Row(row.line, [first.lstrip("# "), *others])
        if self._dialect.delimiter == " ":
            units = Row(row.line, with_units_joined(units.cells, to_names=False))
        # Between spaces nothing holds the place of an empty cell, and a title need not line up at all.
        must_line_up = self._dialect.delimiter == " " or row.line < self._header.line or self._is_remark(row)
        if must_line_up and len(units.cells) != len(self._header.cells):
            return None
        return units if unit_rows.holds_units(self.columns, units) else None

    def _read_unit_rows(self) -> None:
        """Take the units from a row of them just above the header or just under it."""
        above = list(rows(self._lines[: self._header.line - 1], self._dialect))[-1:]
        for row in [*above, *itertools.islice(self._below_header(), 1)]:
            if (units := self._as_units(row)) is None:
                continue
            self._not_data.append(row.cells)
            self.columns = unit_rows.with_units_of(self.columns, units)
            headings = self._header.cells.copy()
            for position in self._kept:
                if position < len(units.cells) and (text := units.cells[position].strip(" ()[]")):
                    headings[position] += f" ({text})"
            self._header = Row(self._header.line, headings)

    def _refuse_stray_units(self) -> None:
        """For an input that would be read as SI: a unit in a title, a comment or another column."""
        first = next(filter(self._has_numbers, self._rows()), None)
        if first is None:
            return
        cells = zip(self.columns.items(), self._cells(first), strict=True)
        bare = {name: column for (name, column), cell in cells if column.unit is None and not unit_in(cell)}
        taken = {
            row.line for row in rows(self._lines[: first.line], self._dialect) if row.cells in self._not_data
        }
        for number, line in enumerate(self._lines[: first.line - 1], 1):
            if number not in taken:
                unit_rows.refuse_units_in_prose(bare, number, line[:MAX_HEADER_LENGTH])
        for position, heading in enumerate(self._header.cells):
            if bare and "unit" in heading.lower():
                unit_rows.refuse_unit_column(bare, position, heading, self._rows())

    def _survey(self) -> tuple[set[str | None], int]:
        """The decimal marks that the inputs prove, and how many columns hold anything.

        Refuses a second header, which may change the order or the units.
        """
        proven: set[str | None] = set()
        width = self._titled
        for row in self._rows():
            cells = self._cells(row)
            if not any(map(is_number, cells)) and (
                all(
                    unit_rows.is_unit(name, cell.strip(" -"))
                    for name, cell in zip(self.columns, cells, strict=True)
                )
                or self.columns.keys() <= candidates(row.cells, self._chosen).columns.keys()
            ):
                raise ValueError(f"line {row.line} starts a second table with other headings; split the file")
            for name, cell in zip(self.columns, cells, strict=True):
                if any(mark in cell and mark not in proven for mark in ".,"):
                    proven.add(proven_mark(name, cell))
            width = max(width, _filled_width(row.cells))
        return proven - {None}, width

    def _usual_mark(self, proven: set[str | None]) -> str | None:
        """The mark for numbers like 7.500. With no proof, it is the one customary with this delimiter, so
        long as no input holds the other."""
        if proven:
            return proven.pop() if len(proven) == 1 else "." if self._dialect.delimiter == "," else None
        usual, other = ",." if self._dialect.delimiter == ";" else ".,"
        return None if any(other in cell for row in self._rows() for cell in self._cells(row)) else usual

    def __iter__(self) -> Iterator[Point]:
        zeros = [(column.unit or SI).to_si(0.0) for column in self.columns.values()]
        sums = [0.0] * len(zeros)
        for point in self._points():
            amounts = [value - zero for value, zero in zip(point.inputs, zeros, strict=True)]
            if _is_total(point.others, amounts, sums):
                yield point._replace(inputs=[math.nan] * len(zeros), problem="a row of totals is not a point")
            else:
                yield point
            if not point.problem:
                sums = [total + amount for total, amount in zip(sums, amounts, strict=True)]

    def _points(self) -> Iterator[Point]:
        for row in self._rows():
            others = [row.cells[position] if position < len(row.cells) else "" for position in self._kept]
            inputs, problems = [math.nan] * len(self.columns), self._misfit(row)
            cells = [] if problems else zip(self.columns.items(), self._cells(row), strict=True)
            for index, ((name, column), text) in enumerate(cells):
                try:
                    inputs[index] = si_value(name, text, column.unit, self._marks, self._usual)
                except ValueError as error:
                    problems.append(str(error))
            yield Point(row.line, inputs, others, "; ".join(problems))

    def _misfit(self, row: Row) -> list[str]:
        """A row of the wrong width has cells under the wrong headings, unless only its end is left off."""
        width, delimiter = len(self._header.cells), self._dialect.delimiter
        if (
            any(map(str.strip, row.cells[width:]))
            or (delimiter == " " and len(row.cells) < width)
            # A decimal comma pushes a number past the last heading.
            or (delimiter == "," and any(map(is_number, row.cells[self._titled :])))
        ):
            return [f"{len(row.cells)} cells under {self._titled} headings: {delimiter.join(row.cells)!r}"]
        return []


def _is_total(labels: list[str], amounts: list[float], sums: list[float]) -> bool:
    """The label alone would not do: a nozzle has a state that is called "total"."""
    return any(map(_TOTAL.match, labels)) and all(
        math.isclose(amount, total, rel_tol=1e-3) for amount, total in zip(amounts, sums, strict=True)
    )


def _filled_width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width
