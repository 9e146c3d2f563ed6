"""Read a number, with or without a unit, from text."""

import re
from collections.abc import Iterable
from decimal import Decimal

from lookup.properties import suggestion
from lookup.text.units import SI, UNITS, Conversion, unit_of

MAX_LENGTH = 100
_ABSURD = 100_000  # no T or rho is this large in any unit, so the point in 304.127 is a decimal point
_NAMES = {name.lower(): name for name in UNITS} | {
    "temperature": "T",
    "temp": "T",
    "density": "rho",
    "\N{GREEK SMALL LETTER RHO}": "rho",
    "pressure": "p",
    "absolute pressure": "p",
    "abs pressure": "p",
    "pressure absolute": "p",
    "pressure abs": "p",
    "p abs": "p",
    "pabs": "p",
    "enthalpy": "h",
    "specific enthalpy": "h",
    "entropy": "s",
    "specific entropy": "s",
    "internal energy": "u",
    "specific internal energy": "u",
    "mole fraction": "x",
}
_TIDY = str.maketrans("\u2212\uff0d\uff0e\u2019\u00a0\u2009\u202f", "--.'   ", "\u200b\u200e\u200f\ufeff")
_QUANTITY = re.compile(r"([+-]?)([.,]?\d(?:[\d.,']| (?=\d))*)(?:[eEdD]([+-]?\d{1,3}))?(.*)", re.DOTALL)
_GRAMMARS = {
    mark: re.compile(rf"(\d*|[1-9]\d?\d?([{other}' ])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"-?\d{1,40}(?:([.,])\d{1,40})?")  # most cells, which can skip the full grammar


def input_name(text: str) -> str | None:
    """The input that a word stands for, whatever its case: "Temperature" gives "T"."""
    return _NAMES.get(re.sub(r"[\s_]+|(?<=\w)-(?=\w)", " ", text.lower()).strip())


def _readings(text: str) -> tuple[dict[str, Decimal], str]:
    """The number under each decimal mark that makes sense of it, and the text that follows it."""
    match = _QUANTITY.fullmatch(text.translate(_TIDY).strip()) if len(text) <= MAX_LENGTH else None
    if match is None:
        return {}, ""
    sign, digits, exponent, rest = match.groups()
    readings = {}
    for mark, grammar in _GRAMMARS.items():
        if (parts := grammar.fullmatch(digits)) and not (exponent and parts[2]):
            whole = parts[1].replace(parts[2], "") if parts[2] else parts[1]
            readings[mark] = Decimal(f"{sign}{whole or 0}.{parts[3] or 0}e{exponent or 0}")
    return readings, rest.strip()


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _readings(text)[0])


def unit_in(text: str) -> str:
    """What follows the number in a text such as "7.5 MPa"."""
    return _readings(text)[1]


def proven_mark(name: str, text: str) -> str | None:
    """The decimal mark that a number shows its writer to use: "," for 305,5 but None for 7,500 or 305."""
    marks = [
        mark for mark, value in _readings(text)[0].items() if name not in ("T", "rho") or value < _ABSURD
    ]
    return marks[0] if len(marks) == 1 else None


def si_value(
    name: str, text: str, unit: Conversion | None = None, marks: str = ".", usual: str | None = None
) -> float:
    """The SI value of the input `name`. Raises ValueError for text that is not surely one number.

    `unit` is the column's, if it has one. `marks` are the decimal marks allowed, and `usual` is the one that
    settles a number, such as 7,500, that reads either way.
    """
    if (simple := _PLAIN.fullmatch(text)) and simple[1] in (None, marks, usual):
        digits = text.replace(",", ".")
        return float(digits if unit is None else unit.to_si(Decimal(digits)))
    readings, rest = _readings(text)
    values = {readings[mark] for mark in marks if mark in readings}
    if not text.strip():
        raise ValueError(f"{name} is empty")
    if not values or rest[:1].isdigit():
        hint = f" with {marks!r} as its decimal mark" if readings and not values else ""
        raise ValueError(f"{name} is not a number{hint}: {text[:40]!r}")
    if len(values) > 1 and usual is None:
        raise ValueError(f"{name} is ambiguous: {text!r} reads two ways; pass --decimal . or --decimal ,")
    own = unit_of(name, rest) if rest else unit or SI
    if unit is not None and own != unit:
        raise ValueError(f"{name} is {text!r}, but its column has another unit")
    return float(own.to_si(readings[usual] if usual and len(values) > 1 else values.pop()))


def assignments(arguments: Iterable[str]) -> dict[str, str]:
    """The text given for each input by arguments like ``p=7.5MPa``."""
    given: dict[str, str] = {}
    for argument in arguments:
        word, equals, text = argument.partition("=")
        if not equals:
            raise ValueError(f"expected NAME=VALUE, such as p=7.5MPa, not {argument!r}")
        if (name := input_name(word)) is None:
            raise ValueError(f"unknown input {word!r}; {suggestion(word, UNITS)}")
        if name in given:
            raise ValueError(f"{name} is given twice")
        given[name] = text
    return given


def typed_value(name: str, text: str) -> float:
    """A value on the command line. A comma is refused there, since 7,500 reads two ways."""
    if "," in text:
        raise ValueError(f"{name} is {text[:40]!r}: write one number, with a decimal point and no commas")
    return si_value(name, text)


def typed_range(name: str, text: str) -> tuple[float, float]:
    """``LOW:HIGH`` in SI. A unit on HIGH alone holds for both, as in ``8:12MPa``."""
    ends = text.split(":")
    if len(ends) != 2:
        raise ValueError(f"{name} takes a range LOW:HIGH, not {text!r}")
    low_unit, high_unit = map(unit_in, ends)
    if low_unit and not high_unit:
        raise ValueError(f"the upper end of the range {text!r} of {name} needs a unit too")
    high = typed_value(name, ends[1])
    low = typed_value(name, ends[0] + (high_unit if is_number(ends[0]) and not low_unit else ""))
    if not -1e300 < low < high < 1e300:
        raise ValueError(f"the range {text!r} of {name} must be finite and ascend")
    return low, high
