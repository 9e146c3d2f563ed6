"""Find a file's header, and the columns in it that are inputs."""

import itertools
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lookup.properties import PAIRS
from lookup.text.units import Conversion, unit_of
from tablegen.points.quantities import MAX_LENGTH, input_name
from tablegen.points.text import Dialect, Row, rows

MAX_TITLE_LINES = 200
MAX_HEADER_LENGTH = 30_000
_UNIT_STARTS = re.compile(r"(?=[(\[{°%])|[\s_,/:]+(?:in[\s_]+)?", re.IGNORECASE)
Pair = tuple[str, str]


class Column(NamedTuple):
    """`unit` is None if the heading states none."""

    position: int
    heading: str
    unit: Conversion | None


class Header(NamedTuple):
    row: Row
    dialect: Dialect


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to read a heading as an input's name and then a unit."""
    heading = heading.strip().lstrip("#").strip(" '\u200b\ufeff")
    if len(heading) > MAX_LENGTH:
        return
    gaps = [(len(heading), len(heading)), *(gap.span() for gap in _UNIT_STARTS.finditer(heading))]
    for start, end in gaps:
        if name := input_name(heading[:start]):
            yield name, heading[end:]


def candidates(cells: list[str]) -> tuple[dict[str, list[Column]], list[str]]:
    """The columns that could be each input, and why others with such a name, like "u (m/s)", cannot."""
    found: dict[str, list[Column]] = {}
    refusals = {}
    for position, heading in enumerate(cells):
        for name, text in _splits(heading):
            try:
                column = Column(position, heading.strip(), unit_of(name, text) if text else None)
            except ValueError as error:
                refusals[position] = f"in the heading {heading.strip()!r}, {error}"
                continue
            found.setdefault(name, []).append(column)
            refusals.pop(position, None)
            break
    return found, list(refusals.values())


def _pairs(names: Collection[str]) -> list[Pair]:
    return [pair for pair in PAIRS if all(name in names for name in pair)]


def _dialects(line: str) -> Iterator[Dialect]:
    for delimiter in "\t;|,":
        yield Dialect(delimiter, 0 < line.count(delimiter) == line.count(delimiter + " "))
    if not re.search(r"[\t;|,]|\s[(\[/°]", line.strip()):
        yield Dialect(" ", True)


def _readings(lines: list[str], index: int) -> Iterator[Header]:
    for dialect in _dialects(lines[index]):
        for row in itertools.islice(rows(lines, dialect, index), 1):
            marked = dialect.delimiter == " " and row.cells[0] == "#"  # as numpy.savetxt writes a header
            yield Header(Row(row.line, row.cells[marked:]), dialect)


def _is_header(header: Header, constants: Collection[str]) -> bool:
    names = candidates(header.row.cells)[0].keys()
    return bool(names and _pairs({*names, *constants}))


def _has_data(header: Header, lines: list[str]) -> bool:
    """Tells a header from a title that happens to name two inputs, such as "Sweep of T and p"."""
    following = list(itertools.islice(rows(lines, header.dialect, header.row.line - 1), 1, 3))
    if following and any(_is_header(other, ()) for other in _readings(lines, following[0].line - 1)):
        return False
    return header.dialect.delimiter != " " or any(
        len(row.cells) == len(header.row.cells) and any(map(str.isdigit, "".join(row.cells)))
        for row in following
    )


def find_header(lines: list[str], constants: Collection[str]) -> Header:
    """The first row that, with the inputs given as constants, names an input pair."""
    if not any(map(str.strip, lines)):
        raise ValueError("the file is empty")
    refusals: list[str] = []
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        if len(line) > MAX_HEADER_LENGTH:
            raise ValueError(
                f"line {index + 1} is past the limit of {MAX_HEADER_LENGTH} characters for a header"
            )
        for header in _readings(lines, index) if line.strip() else ():
            if _is_header(header, constants) and _has_data(header, lines):
                return header
            if len(header.row.cells) > 1 or not re.search(r"[\t;|,]", line):
                refusals += candidates(header.row.cells)[1]
    pairs = ", ".join(f"({a}, {b})" for a, b in PAIRS)
    cause = refusals[0] if refusals else f"it needs headings for one of {pairs}"
    raise ValueError(f"no header in the first {MAX_TITLE_LINES} lines names an input pair: {cause}")


def input_columns(
    header: Row, constants: Collection[str], pair: Pair | None, mixture: bool
) -> dict[str, Column]:
    """The column of each input that is not a constant."""
    found, refusals = candidates(header.cells)
    if pair is None:
        pairs = [pair for pair in _pairs({*found, *constants}) if set(constants) <= {*pair, "x"}]
        if len(pairs) != 1:
            options = " or ".join(f"--pair {a},{b}" for a, b in _pairs({*found, *constants}))
            raise ValueError(f"line {header.line} names more than one input pair: choose with {options}")
        pair = pairs[0]
    needed = [*pair, *(["x"] if mixture else [])]
    for name in constants:
        if name in found or name not in needed:
            raise ValueError(
                f"{name} is given both as a column and as an argument"
                if name in needed
                else f"the argument {name} is not one of the inputs, which are {', '.join(needed)}"
            )
    for name in needed:
        if name not in found and name not in constants:
            cause = "".join(f"; {refusal}" for refusal in refusals[:1])
            raise ValueError(
                f"{name} needs a column on line {header.line}, or an argument {name}=VALUE{cause}"
            )
    return {name: _only(name, found[name]) for name in needed if name not in constants}


def _only(name: str, columns: list[Column]) -> Column:
    """Beside a better match, a bare "t" is the time and a bare "H" or "S" is something else."""
    sure = [column for column in columns if column.heading != name.swapcase()] or columns
    if len(sure) > 1:
        raise ValueError(f"both {sure[0].heading!r} and {sure[1].heading!r} could be {name}; rename one")
    return sure[0]
