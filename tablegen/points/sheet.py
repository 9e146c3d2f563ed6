"""A CSV file of points: its inputs in SI, and its other columns as text."""

import itertools
import math
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lookup.text.units import SI, unit_of
from tablegen.points.header import Column, Pair, candidates, find_header, input_columns
from tablegen.points.quantities import is_number, proven_mark, si_value
from tablegen.points.text import Row, rows


class Point(NamedTuple):
    """A row. An input that could not be read is NaN, and `problem` says why."""

    line: int
    inputs: list[float]
    others: list[str]
    problem: str


class Sheet:
    """Iterates over points. Raises ValueError at once for whatever concerns the file as a whole.

    `constants` are the inputs that the caller supplies for all rows, and `pair` says which two inputs to
    use where the header names more. `decimal` is the decimal mark, if it is known.
    """

    def __init__(
        self,
        lines: list[str],
        *,
        constants: Collection[str] = (),
        pair: Pair | None = None,
        mixture: bool = False,
        decimal: str | None = None,
    ) -> None:
        self._lines = lines
        self._header, self._dialect = find_header(lines, constants)
        self.columns = input_columns(self._header, constants, pair, mixture)
        used = {column.position for column in self.columns.values()}
        self._kept = [position for position in range(len(self._header.cells)) if position not in used]
        self._headings, self._titled = [self._header.cells], _filled_width(self._header.cells)
        self._read_unit_row()
        self._refuse_unit_columns()
        proven, width = self._survey()
        self._kept = [position for position in self._kept if position < width]
        self._marks, self._usual = decimal or ".,", decimal or self._usual_mark(proven)

    @property
    def other_headings(self) -> list[str]:
        return [self._header.cells[position] for position in self._kept]

    def _rows(self) -> Iterator[Row]:
        """The rows of data, without comments and repeats of the header."""
        for row in itertools.islice(rows(self._lines, self._dialect, self._header.line - 1), 1, None):
            remark = re.match(r"#(\s|$)", row.cells[0]) and not any(map(is_number, self._cells(row)))
            if not remark and row.cells not in self._headings:
                yield row

    def _cells(self, row: Row) -> list[str]:
        return [row.cells[c.position] if c.position < len(row.cells) else "" for c in self.columns.values()]

    def _holds_units(self, cells: list[str]) -> bool:
        """One known unit is enough, or brackets throughout, so that an unknown unit is refused in turn."""
        if any(is_number(cell) for cell in cells if cell.strip() != "1"):
            return False
        named = ["" if cell.strip() in ("1", "-") else cell for cell in cells]
        return any(map(_is_unit, self.columns, named)) or all(re.match(r"\s*[(\[]", cell) for cell in cells)

    def _read_unit_row(self) -> None:
        """Take the units from a row of them under the header, if there is one."""
        row = next(self._rows(), None)
        if row is None or not self._holds_units(self._cells(row)):
            return
        self._headings.append(row.cells)
        for (name, column), text in zip(self.columns.items(), self._cells(row), strict=True):
            try:
                unit = unit_of(name, text) if text.strip() else column.unit
            except ValueError as error:
                raise ValueError(f"line {row.line}: {error}") from None
            if column.unit not in (None, unit):
                raise ValueError(f"line {row.line} gives {column.heading!r} another unit, {text!r}")
            self.columns[name] = Column(column.position, column.heading, unit)
        for position in self._kept:
            if position < len(row.cells) and (text := row.cells[position].strip(" ()[]")):
                self._header = Row(self._header.line, self._header.cells.copy())
                self._header.cells[position] += f" ({text})"

    def _refuse_unit_columns(self) -> None:
        """A column like "p_unit" would pass through as text, while its input was read as SI."""
        bare = [name for name, column in self.columns.items() if column.unit is None]
        for position, heading in enumerate(self._header.cells):
            for row in self._rows() if bare and "unit" in heading.lower() else ():
                text = row.cells[position].strip(" -") if position < len(row.cells) else ""
                for name in bare:
                    if len(text) > 1 and _is_unit(name, text) and unit_of(name, text) != SI:
                        raise ValueError(
                            f"line {row.line} has a unit in a column of its own, {heading!r}; "
                            f"put it in the heading, as in '{name} ({text})'"
                        )

    def _survey(self) -> tuple[set[str | None], int]:
        """The decimal marks that the inputs prove, and how many columns hold anything.

        Refuses a second header, which may change the order or the units.
        """
        proven: set[str | None] = set()
        width = self._titled
        for row in self._rows():
            cells = self._cells(row)
            if not any(map(is_number, cells)) and (
                all(_is_unit(name, cell.strip(" -")) for name, cell in zip(self.columns, cells, strict=True))
                or self.columns.keys() <= candidates(row.cells)[0].keys()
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


def _filled_width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _is_unit(name: str, text: str) -> bool:
    try:
        unit_of(name, text)
    except ValueError:
        return False
    return bool(text.strip())
