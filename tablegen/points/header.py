"""Find a file's header, and choose the columns in it that are inputs."""

import itertools
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lookup.properties import PAIRS
from lookup.text.units import SI, symbol_of
from tablegen.points.headings import Candidates, Chosen, Column, candidates
from tablegen.points.quantities import is_number
from tablegen.points.text import Dialect, Row, rows, uncommented, with_units_joined

MAX_TITLE_LINES = 200
MAX_HEADER_LENGTH = 30_000
Pair = tuple[str, str]
# A file that names one of these means it: beside T and p, a column h is a result, and no rival input.
_USUAL_PAIRS = list(PAIRS)[:9]


class Header(NamedTuple):
    row: Row
    dialect: Dialect


class Wanted(NamedTuple):
    """What the caller says: the inputs given for all rows, the pair to use, and what headings mean."""

    constants: Collection[str]
    pair: Pair | None
    mixture: bool
    chosen: Chosen


def _pairs(names: Collection[str], among: Collection[Pair] = PAIRS) -> list[Pair]:
    return [pair for pair in among if all(name in names for name in pair)]


def _readings(lines: list[str], index: int) -> Iterator[Header]:
    """Each way to split a line into headings."""
    line = lines[index]
    for delimiter in "\t;|,":
        dialect = Dialect(delimiter, 0 < line.count(delimiter) == line.count(delimiter + " "))
        yield from (Header(row, dialect) for row in itertools.islice(rows(lines, dialect, index), 1))
    if not re.search(r"[\t;|,]", line):
        spaces = Dialect(" ", True)
        for row in itertools.islice(rows(lines, spaces, index), 1):
            yield Header(Row(row.line, with_units_joined(uncommented(row.cells, spaces))), spaces)
            yield Header(Row(row.line, re.split(r" {2,}", line.strip().lstrip("# "))), spaces)


def _names_pair(header: Header, wanted: Wanted, among: Collection[Pair] = PAIRS) -> bool:
    names = candidates(header.row.cells, wanted.chosen).columns.keys()
    return bool(names and _pairs({*names, *wanted.constants}, among))


def _below(header: Header, lines: list[str]) -> Iterator[Row]:
    return itertools.islice(rows(lines, header.dialect, header.row.line - 1), 1, None)


def _following(header: Header, lines: list[str], wanted: Wanted) -> Iterator[Row]:
    """The next few rows, up to any that is itself a header."""
    alone = wanted._replace(constants=())
    for row in itertools.islice(_below(header, lines), 3):
        if any(_names_pair(other, alone) for other in _readings(lines, row.line - 1)):
            return
        yield row


def _has_data(header: Header, lines: list[str], wanted: Wanted) -> bool:
    """Tells a header from a title that happens to name two inputs, such as "Sweep of T and p"."""
    following = list(_following(header, lines, wanted))
    if header.dialect.delimiter != " ":
        return bool(following) or not any(_below(header, lines))
    return any(
        len(row.cells) == len(header.row.cells) and any(map(str.isdigit, "".join(row.cells)))
        for row in following[:2]
    )


def _is_sure(header: Header, lines: list[str], wanted: Wanted) -> bool:
    return _names_pair(header, wanted, _USUAL_PAIRS) or any(
        is_number(cell) for row in _following(header, lines, wanted) for cell in row.cells
    )


def find_header(lines: list[str], wanted: Wanted) -> Header:
    """The first row that, with the inputs given as constants, names an input pair."""
    if not any(map(str.strip, lines)):
        raise ValueError("the file is empty")
    refusals: list[str] = []
    unsure = None
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        if len(line) > MAX_HEADER_LENGTH:
            raise ValueError(
                f"line {index + 1} is past the limit of {MAX_HEADER_LENGTH} characters for a header"
            )
        for header in _readings(lines, index) if line.strip() else ():
            if _names_pair(header, wanted) and _has_data(header, lines, wanted):
                if _is_sure(header, lines, wanted):
                    return header
                unsure = unsure or header
            if len(header.row.cells) > 1 or not re.search(r"[\t;|, ]", line.strip()):
                refusals += candidates(header.row.cells, wanted.chosen).refusals.values()
    if unsure:
        return unsure
    pairs = ", ".join(f"({a}, {b})" for a, b in PAIRS)
    cause = refusals[0] if refusals else f"it needs headings for one of {pairs}"
    raise ValueError(
        f"no header in the first {MAX_TITLE_LINES} lines names an input pair: {cause}. "
        "To use another heading, pass it as in --column 'T (K)=T_wall'"
    )


def _only_pair(header: Row, found: Candidates, wanted: Wanted) -> Pair:
    names = {*found.columns, *wanted.constants}
    named = _pairs(names)
    told = {*wanted.constants, *(name for name, _ in wanted.chosen.values())}
    fitting = [pair for pair in named if told <= {*pair, "x"}]
    pairs = [pair for pair in fitting if pair in _USUAL_PAIRS] or fitting
    if len(pairs) != 1:
        options = " or ".join(f"--pair {a},{b}" for a, b in named)
        raise ValueError(f"line {header.line} names more than one input pair: choose with {options}")
    for name, refusal in found.refusals.items() if pairs[0] not in _USUAL_PAIRS else ():
        if name not in names and _pairs({*names, name}, _USUAL_PAIRS):
            raise ValueError(
                f"line {header.line}: {refusal}. To do without it, pass --pair {','.join(pairs[0])}"
            )
    return pairs[0]


def input_columns(header: Row, wanted: Wanted) -> dict[str, Column]:
    """The column of each input that is not a constant."""
    found, refusals = offered = candidates(header.cells, wanted.chosen)
    for heading, (name, _) in wanted.chosen.items():
        if heading not in (column.heading for column in found.get(name, ())):
            raise ValueError(f"--column names {heading!r}, which is not a heading on line {header.line}")
    needed = [*(wanted.pair or _only_pair(header, offered, wanted)), *(["x"] if wanted.mixture else [])]
    for name in wanted.constants:
        if name in found or name not in needed:
            raise ValueError(
                f"{name} is given both as a column and as an argument"
                if name in needed
                else f"the argument {name} is not one of the inputs, which are {', '.join(needed)}"
            )
    for name in needed:
        if name not in found and name not in wanted.constants:
            cause = f"; {refusals[name]}" if name in refusals else ""
            raise ValueError(
                f"{name} needs a column on line {header.line}, or an argument {name}=VALUE{cause}"
            )
    if wanted.pair and "u" in found:  # to ask for u by name is to say that it is no velocity
        found["u"] = [column._replace(doubt="") for column in found["u"]]
    return {name: _only(name, found[name]) for name in needed if name not in wanted.constants}


def _only(name: str, columns: list[Column]) -> Column:
    """Beside a better match, a bare "t" is the time and a bare "H" or "S" is something else."""
    columns = [column for column in columns if column.heading != name.swapcase()] or columns
    best, *rivals = [column for column in columns if not column.doubt] or columns
    if best.doubt:
        symbols = dict.fromkeys(symbol_of(name, unit) for unit in (SI, best.unit or SI))
        options = " or ".join(f"--column '{name} ({symbol})={best.heading}'" for symbol in symbols)
        raise ValueError(
            f"the heading {best.heading!r} is ambiguous: {best.doubt}. Rename it with its unit in brackets, "
            f"or say which column is {name} and in which unit, as in {options}"
        )
    if rivals:
        raise ValueError(
            f"both {best.heading!r} and {rivals[0].heading!r} could be {name}; rename one, or pass --column"
        )
    return best
