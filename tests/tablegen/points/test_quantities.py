import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablegen.points.quantities import assignments, si_value, typed_range, typed_value


@pytest.mark.parametrize(
    "text",
    ["7500000", "7.5e6", "7.5D+06", "+7.5 MPa", "75bar", "7,5MPa", "7,500,000.0", "7.500.000", "7 500 000,0"],
)
def test_ways_to_write_a_pressure(text):
    assert si_value("p", text, marks=".,") == 7.5e6


@pytest.mark.parametrize(
    "text", ["", "nan", "1_000", "7.5.1", "10²", "75 00", "1e5000", "7e6e1", "(5)", "<5", "1/2"]
)
def test_what_is_not_surely_a_number_is_refused(text):
    with pytest.raises(ValueError, match=r"\bp\b"):
        si_value("p", text, marks=".,")


def test_a_number_that_reads_two_ways_needs_a_mark():
    assert [si_value("p", "7,500", marks=".,", usual=mark) for mark in ".,"] == [7500.0, 7.5]
    with pytest.raises(ValueError, match="ambiguous"):
        si_value("p", "7,500", marks=".,")
    with pytest.raises(ValueError, match="no commas"):
        typed_value("p", "7,500")


@settings(derandomize=True, max_examples=200, database=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_double_survives(value):
    assert typed_value("h", repr(value)) == value
    assert si_value("h", repr(value).replace(".", ","), marks=",", usual=",") == value


def test_ranges():
    assert typed_range("p", "8:12MPa") == typed_range("p", "80bar:12MPa") == (8e6, 12e6)
    for text, message in [
        ("8MPa:12", "needs a unit"),
        ("12:8", "ascend"),
        ("8", "LOW:HIGH"),
        (":8", "empty"),
    ]:
        with pytest.raises(ValueError, match=message):
            typed_range("p", text)


@pytest.mark.parametrize(
    ("arguments", "message"), [(["305"], "NAME=VALUE"), (["rh=1"], "'rho'"), (["T=1", "temp=2"], "twice")]
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        assignments(arguments)
