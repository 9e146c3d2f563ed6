"""Units that a file states outside its headings: in a row above or below them, in a title, or in a column."""

import re
from collections.abc import Iterable

from lookup.text.units import SI, UNITS, known_unit, unit_of
from tablegen.points.headings import Column
from tablegen.points.quantities import is_number
from tablegen.points.text import Row

Columns = dict[str, Column]

# A unit after a number belongs to that number, as in "Run at 80 bar".
_WORD = re.compile(r"(\d ?)?((?:deg(?:rees?)? )?[^\d\s,;|:=()\[\]{}\"'#][^\s,;|:=()\[\]{}\"']*)")
_LETTER = re.compile(r"(?:[(\[,;|\t=:]|\bin) ?\"?([CFR])\"? ?(?=[)\],;|\t]|$| and\b)")
_REFUSED_UNITS = {
    "p": re.compile(r"(psi|bar|[kM]Pa)g", re.IGNORECASE),
    "s": re.compile(r"kJ/.*|J/k?mol.*", re.IGNORECASE),
    "rho": re.compile(r"k?mol/(d?m.?3|L)", re.IGNORECASE),
    "h": re.compile(r"k?J/k?mol", re.IGNORECASE),
    "u": re.compile(r"k?J/k?mol", re.IGNORECASE),
}


def cells_under(columns: Columns, row: Row) -> list[str]:
    return [row.cells[c.position] if c.position < len(row.cells) else "" for c in columns.values()]


def is_unit(name: str, text: str) -> bool:
    return bool(text.strip()) and known_unit(name, text) is not None


def holds_units(columns: Columns, row: Row) -> bool:
    """One known unit is enough, or brackets throughout, so that an unknown unit is refused in turn."""
    cells = cells_under(columns, row)
    if any(is_number(cell) for cell in cells if cell.strip() != "1"):
        return False
    named = ["" if cell.strip() in ("1", "-") else cell for cell in cells]
    return any(map(is_unit, columns, named)) or all(re.match(r"\s*[(\[]", cell) for cell in cells)


def with_units_of(columns: Columns, row: Row) -> Columns:
    """The columns, with the units that a row gives them."""
    stated = {}
    for (name, column), text in zip(columns.items(), cells_under(columns, row), strict=True):
        try:
            unit = unit_of(name, text) if text.strip() else column.unit
        except ValueError as error:
            raise ValueError(f"line {row.line}: {error}") from None
        if column.unit not in (None, unit):
            raise ValueError(f"line {row.line} gives {column.heading!r} another unit, {text!r}")
        stated[name] = column._replace(unit=unit)
    return stated


def _is_not_si(name: str, text: str) -> bool:
    if (unit := known_unit(name, text)) is not None:
        return unit != SI
    return name in _REFUSED_UNITS and bool(_REFUSED_UNITS[name].fullmatch(text))


def _possible_units(line: str) -> list[str]:
    """The C of "Rig C" is no unit. That of "(C)", "in C" or "C Pa" may be."""
    words = [word.rstrip(".") for before, word in _WORD.findall(line) if not before]
    long = [word for word in words if len(word) > 1]
    if not long or any(known_unit(name, word) for word in long for name in UNITS):
        return words
    return long + _LETTER.findall(line.rstrip())


def refuse_units_in_prose(bare: Columns, number: int, line: str) -> None:
    """A remark such as "pressures in bar" would be skipped, and the numbers read as SI."""
    for word in _possible_units(line):
        for name, column in bare.items():
            if _is_not_si(name, word):
                raise ValueError(
                    f"line {number} speaks of {word}, but the heading {column.heading!r} states no unit; "
                    f"put the unit in the heading, or pass --column '{name} ({word})={column.heading}'"
                )


def refuse_unit_column(bare: Columns, position: int, heading: str, rows: Iterable[Row]) -> None:
    """A column like "p_unit" would pass through as text, while its input was read as SI."""
    for row in rows:
        text = row.cells[position].strip(" -") if position < len(row.cells) else ""
        for name in bare:
            if text and _is_not_si(name, text):
                raise ValueError(
                    f"line {row.line} has a unit in a column of its own, {heading!r}; "
                    f"put it in the heading, as in '{name} ({text})'"
                )
