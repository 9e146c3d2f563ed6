"""What the headings of a file say: which columns could be inputs, in which units, and which read two ways."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lookup.text.units import Conversion, known_unit, unit_of
from tablegen.points.quantities import MAX_LENGTH, input_name

_UNIT_STARTS = re.compile(r"(?=[(\[{°%])|[\s_,/:]+(?:in[\s_]+)?", re.IGNORECASE)
# After a bare symbol these may be a subscript: T_c is critical, T_f film, T_r reduced, x_1 a component.
_SUBSCRIPTS = {"T": ("c", "f", "r", "R"), "p": ("atm",), "x": ("1",), "quality": ("1",)}
# CFD programs count "pressure" from an operating pressure. These headings give their files away.
_BESIDE_GAUGE = re.compile(
    r"(node|cell)number$|[xyz]-coordinate$|abs.*press|p(ressure)?[\W_]*abs", re.IGNORECASE
)


class Column(NamedTuple):
    """`unit` is None if the heading states none. `doubt` says what else the heading may mean."""

    position: int
    heading: str
    unit: Conversion | None
    doubt: str = ""


class Candidates(NamedTuple):
    """The columns that could be each input, and why others with such a name, like "u (m/s)", cannot."""

    columns: dict[str, list[Column]]
    refusals: dict[str, str]


class _Reading(NamedTuple):
    """A heading as the word for the input `name`, a gap, and the rest."""

    name: str
    word: str
    gap: str
    rest: str


# What the user says of a heading: the input that it holds, and the unit.
Chosen = Mapping[str, tuple[str, Conversion]]


def _tidy(heading: str) -> str:
    return heading.strip().lstrip("#").strip(" '\u200b\ufeff")


def _readings(heading: str) -> Iterator[_Reading]:
    if len(heading) > MAX_LENGTH:
        return
    gaps = [(len(heading), len(heading)), *(gap.span() for gap in _UNIT_STARTS.finditer(heading))]
    for start, end in gaps:
        if name := input_name(heading[:start]):
            yield _Reading(name, heading[:start], heading[start:end], heading[end:])


def _has_subscripted_sibling(reading: _Reading, headings: list[str]) -> bool:
    """As "temp_w" is to "temp_f"."""
    stem = reading.word + reading.gap
    endings = (heading.removeprefix(stem) for heading in headings if heading.startswith(stem))
    return any(ending.isalnum() and not known_unit(reading.name, ending) for ending in endings)


def _may_be_subscript(reading: _Reading, headings: list[str]) -> bool:
    name, word, gap, rest = reading
    if rest == "(r)":
        return True
    if gap.strip() not in ("", "_", ",") or not rest.isalnum():
        return False
    if rest in _SUBSCRIPTS.get(name, ()) and word.lower() == name.lower():
        return True
    return len(rest) == 1 and rest.islower() and _has_subscripted_sibling(reading, headings)


def _doubt(reading: _Reading, headings: list[str]) -> str:
    heading = reading.word + reading.gap + reading.rest
    if _may_be_subscript(reading, headings):
        return f"{reading.rest!r} may be a unit or a subscript"
    if reading.name == "p" and "abs" not in heading.lower() and any(map(_BESIDE_GAUGE.match, headings)):
        return "in a file like this it may be a gauge pressure"
    if heading == "t" and any(re.match(r"T[\W_]|[Tt]emp", other) for other in headings):
        return "it may be the time"
    if heading in ("u", "U") and {"v", "V"} & set(headings):
        return "it may be a velocity"
    if heading in ("x", "X") and {"y", "z"} <= set(map(str.lower, headings)):
        return "it may be a coordinate"
    return ""


def candidates(cells: list[str], chosen: Chosen) -> Candidates:
    headings = list(map(_tidy, cells))
    found: dict[str, list[Column]] = {}
    refusals, settled = {}, {name for name, _ in chosen.values()}
    for position, heading in enumerate(headings):
        if heading in chosen:
            name, unit = chosen[heading]
            found.setdefault(name, []).append(Column(position, heading, unit))
            continue
        for reading in (reading for reading in _readings(heading) if reading.name not in settled):
            try:
                stated = unit_of(reading.name, reading.rest) if reading.rest else None
            except ValueError as error:
                refusals[position] = reading.name, f"in the heading {heading!r}, {error}"
                continue
            found.setdefault(reading.name, []).append(
                Column(position, heading, stated, _doubt(reading, headings))
            )
            refusals.pop(position, None)
            break
    return Candidates(found, dict(reversed(refusals.values())))


def chosen_columns(options: list[str]) -> Chosen:
    """The meaning of each ``--column 'T (K)=T_f'``."""
    chosen = {}
    for option in options:
        meaning, equals, heading = option.partition("=")
        readings = [reading for reading in _readings(meaning.strip()) if reading.rest]
        if not (equals and readings):
            raise ValueError(
                f"--column takes an input, its unit and a heading, as in 'T (K)=T_f', not {option!r}"
            )
        name, _, _, unit = readings[-1]
        if _tidy(heading) in chosen:
            raise ValueError(f"--column names {_tidy(heading)!r} twice")
        chosen[_tidy(heading)] = name, unit_of(name, unit)
    return chosen
