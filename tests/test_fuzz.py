"""Seeded fuzzing of the readers of text. `make fuzz` gives each 100,000 inputs.

A clear refusal is a plain ValueError of one line. Its subclasses, such as UnicodeError, are accidents.
"""

import collections
import io
import os
import random

import pint
import pytest

from lookup.properties import PROPERTIES, describe
from lookup.text.units import UNITS, unit_of
from tablegen.points.batch import write_results
from tablegen.points.quantities import typed_range, typed_value
from tablegen.points.sheet import Sheet
from tablegen.points.text import read_lines

INPUTS = int(os.environ.get("CROSSOVER_FUZZ_INPUTS", 1000))
SCRAPS = [
    *" \t\r\n,;|\"'#()[]{}/_-+.*^=%:\\019eEdTpKCFRmMkg",
    *"°º²³\u2212·µ\u00a0\ufeff\u0000\u0085\u2028\u0663\u017f\u0130\u212a\ud800",
    *("1e999", "nan", "inf", "9" * 120, "in ", "deg", "**", "unit", "d(", ")|", "sigma", "kilo"),
]


def mutated(rng, text):
    for _ in range(rng.choice([0, 1, 1, 1, 2, 3, 6])):
        start, other = rng.randint(0, len(text)), rng.randint(0, len(text))
        new = rng.choice(
            [rng.choice(SCRAPS), rng.choice(SCRAPS), "", text[other : other + rng.randint(1, 12)]]
        )
        text = text[:start] + new + text[start + rng.choice([0, 0, 1, 1, 4]) :]
    return text


def fuzz(make, read):
    """Both outcomes must be common, or the inputs are not reaching the reader's depths."""
    rng, outcomes = random.Random(16), collections.Counter()
    for _ in range(INPUTS):
        given = make(rng)
        try:
            read(*given)
            outcomes["read"] += 1
        except ValueError as error:
            message = str(error)
            assert type(error) is ValueError and 5 < len(message) < 2000 and "\n" not in message, given
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"input: {given!a}")
            raise
    assert min(outcomes["read"], outcomes["refused"]) > INPUTS / 20, outcomes


# 308.65 K and 7.9 MPa, in each unit.
TEMPERATURES = {"K": "308.65", "°C": "35.5", "deg C": "35.5", "degF": "95.9", "C": "35.5", "F": "95.9"}
PRESSURES = {"Pa": "7900000", "kPa": "7900", "MPa": "7.9", "bar": "79", "megapascal": "7.9"}
HEADINGS = ["{} ({})", "{}[{}]", "{} [ {} ]", "{}/{}", "{} / {}", "{}_{}", "{} in {}", "{}, {}", "{} {}"]


def file_of_points(rng):
    """A file of that one state, with its units stated in any of the places that people put them."""
    names = [rng.choice(["T", "temp", "Temperature"]), rng.choice(["p", "P", "absolute-pressure"])]
    units, values = zip(*(rng.choice(list(each.items())) for each in (TEMPERATURES, PRESSURES)), strict=True)
    delimiter, mark = rng.choice([",", ", ", ";", "\t", "|", " ", "   "]), rng.choice("..,")
    place = rng.choice(["heading", "heading", "above", "below", "comment", "cell", "title"])
    values = [
        value.replace(".", mark) + unit * (place == "cell") for value, unit in zip(values, units, strict=True)
    ]
    headings = list(map(rng.choice(HEADINGS).format, names, units)) if place == "heading" else names
    order = rng.sample(range(3), rng.choice([2, 3]))
    order = order if {0, 1} <= set(order) else [0, 1]

    def line(cells, other):
        cells = [[*cells, other][position] for position in order]
        return delimiter.join(f'"{cell}"' if "," in delimiter and "," in cell else cell for cell in cells)

    unit_row, title = line(units, rng.choice(["", "-", "s"])), f"T in {units[0]} and p in {units[1]}."
    above = {"above": [unit_row], "title": [title, "by the rig"]}.get(place, [])
    below = {"below": [unit_row], "comment": [f"# {unit_row}"]}.get(place, [])
    lines = [*rng.choice([[], ["Run 4"], ["Run 4", ""]]), *above, line(headings, "id"), *below]
    return rng.choice(["\n", "\r\n"]).join([*lines, line(values, "a"), line(values, "7"), ""])


def test_a_file_of_points_is_read_rightly_or_not_at_all():
    def read(text):
        for point in Sheet(read_lines(io.BytesIO(text.encode()))):
            assert point.problem or point.inputs == [7.9e6, 308.65], text

    fuzz(lambda rng: [file_of_points(rng)], read)


def test_damaged_files_of_points(table):
    def make(rng):
        encoding = rng.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
        data = mutated(rng, file_of_points(rng)).encode(encoding, "surrogatepass")
        return [data[: rng.randint(0, len(data))] if rng.random() < 0.05 else data]

    def read(data):
        sheet, output = Sheet(read_lines(io.BytesIO(data))), io.StringIO()
        assert write_results(table("co2"), sheet, ["cp"], {}, output).rows == len(list(sheet))

    fuzz(make, read)


def test_units():
    """Where Pint reads the same text as a unit of the same dimension, it must be the same unit.

    To Pint a degree sign by itself is an angle, which has no dimension.
    """
    registry = pint.UnitRegistry()
    known = [(name, unit) for name, units in UNITS.items() for unit in units]
    known += [("rho", "kilogram / meter ** 3"), ("s", "kilojoule / kelvin / kilogram"), ("s", "J kg-1 K-1")]
    si = {"T": "K", "p": "Pa", "rho": "kg/m**3", "h": "J/kg", "u": "J/kg", "s": "J/kg/K"}

    def read(name, text):
        ours = unit_of(name, text).to_si(3.0)
        try:
            theirs = registry.Quantity(3.0, registry.parse_units(text)).to(si[name]).magnitude
        except Exception:
            return
        assert ours == pytest.approx(theirs, rel=2e-7) or "degree" in str(registry.parse_units(text)).split()

    fuzz(lambda rng: (lambda name, unit: (name, mutated(rng, unit)))(*rng.choice(known)), read)


def test_values_and_ranges():
    def read(text):
        values = typed_range("p", text) if ":" in text else [typed_value("p", text)]
        assert all(isinstance(value, float) for value in values)

    fuzz(lambda rng: [mutated(rng, rng.choice(["7.5e6", "-7.5 MPa", "8:12MPa", "80bar:1.2D7 Pa"]))], read)


def test_property_names(table):
    co2 = table("co2")
    names = [*co2.properties, "T", "p", "rho", "h", "s", "sigma"]

    def make(rng):
        first = "d({})/d({})|{}".format(*rng.choices(names[:11] + names[-6:], k=3))
        second = "d({})/d({})|{}".format(first, *rng.choices(names[-6:], k=2))
        return [mutated(rng, rng.choice([rng.choice(list(PROPERTIES)), first, first, second]))]

    def read(name):
        state = co2.state(T=[300.0, 310.0], rho=400.0, props=name, on_error="nan")
        assert state[name].dtype == describe(name).dtype

    fuzz(make, read)
