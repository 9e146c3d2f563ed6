"""Users' own fluid files: the examples, the ways that people save them, and refusals."""

import json
from pathlib import Path

import numpy as np
import pytest

import lookup
import tablegen
from lookup.models import catalogue

EXAMPLES = Path(__file__).parents[3] / "configs" / "fluids"
SIX_TERM = (EXAMPLES / "six-term.toml").read_text()


@pytest.fixture
def edited(tmp_path):
    def write(old, new, example="six-term"):
        text = (EXAMPLES / f"{example}.toml").read_text()
        assert old in text
        path = tmp_path / "fluid.toml"
        path.write_text(text.replace(old, new, 1))
        return path

    return write


@pytest.mark.parametrize(
    ("example", "built_in"), [("six-term", "co2"), ("two-term", "co2-two-term"), ("linear", "co2-linear")]
)
def test_example_gives_the_surface_of_the_model_that_it_copies(example, built_in):
    T, rho = np.array([[303.0], [310.0]]), np.array([300.0, 470.0, 640.0])
    own, expected = (lookup.model(m).state(T=T, rho=rho) for m in (EXAMPLES / f"{example}.toml", built_in))
    for name in ("p", "cv", "w"):
        np.testing.assert_allclose(own[name], expected[name], rtol=1e-10)


def test_own_transport_coefficients_are_used():
    """The example's backgrounds are short fits to the built-in ones, good to 0.5 %."""
    T, rho = np.array([[304.2], [320.0]]), np.array([300.0, 470.0, 640.0])
    own, expected = (lookup.model(m).state(T=T, rho=rho) for m in (EXAMPLES / "linear.toml", "co2-linear"))
    for name in ("viscosity", "conductivity", "correlation_length"):
        np.testing.assert_allclose(own[name], expected[name], rtol=5e-3)
        assert (own[name] != expected[name]).all()


def test_no_transport_section_means_no_transport_properties():
    model = lookup.model(EXAMPLES / "two-term.toml")
    assert "viscosity" not in model.properties
    with pytest.raises(ValueError, match=r"has no conductivity.*no \[transport\] section"):
        model.state(T=310.0, rho=400.0, props="conductivity")


@pytest.mark.parametrize("name", ["co2", "water", "ethane", "co2-linear"])
def test_definition_stands_alone_as_json(name):
    definition = catalogue.load(name)
    contents = json.loads(definition.model_dump_json())
    assert "fluid" not in contents["transport"]
    assert catalogue.parse(contents, "a store") == definition


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-32", "\n"), ("utf-8", "\r")]
)
def test_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "saved.toml"
    path.write_bytes(("# 31 °C\n" + SIX_TERM).replace("\n", newline).encode(encoding))
    assert catalogue.load(path) == catalogue.load(EXAMPLES / "six-term.toml")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (("\n# 31 °C\n" + SIX_TERM).encode("cp1252"), "line 2 is not UTF-8"),
        (SIX_TERM.encode("utf-16-le"), "no byte-order mark"),
        (b"", "missing key 'family'"),
        (b"#" * (2**20 + 1), "limit of 1 MiB"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
    ],
    ids=["code page", "bare UTF-16", "empty", "huge", "nested"],
)
def test_unreadable_file_is_refused(tmp_path, data, message):
    (tmp_path / "bad.toml").write_bytes(data)
    with pytest.raises(lookup.ModelError, match=message):
        lookup.model(tmp_path / "bad.toml")


@pytest.mark.parametrize(
    ("example", "old", "new", "message"),
    [
        ("six-term", 'family = "six-term"', 'family = "sixterm"', "did you mean 'six-term'"),
        ("six-term", "Lambda =", "lambda =", "unknown key 'constants.lambda'"),
        ("six-term", "c_t = 1.9551", "c_t = 1,9551", "not valid TOML.*line"),
        ("six-term", "c_t = 1.9551", 'c_t = "1.9551"', "constants.c_t"),
        ("six-term", "c_t = 1.9551", "c_t =\xa01.9551", r"c_t =\\xa01"),
        ("six-term", "c_t = 1.9551", "c_t = nan", "constants.c_t"),
        ("six-term", "p = 7.3753e6", "p = 7.3753", "units are K, kg/m3, Pa and kg/mol"),
        ("six-term", "molar_mass = 0.04401", "molar_mass = 44.01", "kg/mol"),
        ("six-term", "[296.0, 350.0]", "[350.0, 296.0]", "range.T: the values must ascend"),
        ("six-term", '"my-six-term"', r'"two\nlines"', "name: it must be one line"),
        ("six-term", "[208.8, 258.1]", "[208.8]", "vapor_density.*equally long"),
        ("six-term", 'fluid = "co2"', 'fluid = "CO2"', "did you mean 'co2'"),
        ("six-term", 'fluid = "co2"', 'fluid = "ethane"', "transport is for another fluid"),
        ("linear", "xi0 = 0.15e-9", "xi0 = 0.15", "enhancement.xi0"),
        ("linear", "rho_max = 700.0", "rho_max = 600.0", "goes past transport.reference.rho_max"),
        ("linear", "t = [0, 1, 0, 0, 0]", "t = [0, 1]", "as long as n"),
        ("linear", "scale = 1e-6", "scale = -1e-6", "transport.viscosity does not come out positive"),
    ],
)
def test_mistake_is_named(edited, example, old, new, message):
    with pytest.raises(lookup.ModelError, match=message):
        lookup.model(edited(old, new, example))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[296.0, 350.0]", "[280.0, 350.0]", r"no saturation curve at T = 2(89|90)\.\d+ K"),
        ("mu = [-13.73", "mu = [13.73", r"a negative cv at T = [\d.]+ K, rho = [\d.]+ kg/m3"),
        ("a14 = 0.39839", "a14 = 2.3", r"a negative cv at T = 296\.\d+ K, rho = 20[01]"),  # a thin strip
        ("a06 = 1.14228", "a06 = -30.0", r"T = [\d.]+ K"),
        ("T = 310.0", "T = 297.0", "match point, T = 297 K"),
    ],
)
def test_unusable_constants_are_refused_with_the_place(edited, old, new, message):
    with pytest.raises(lookup.ModelError, match=message):
        lookup.model(edited(old, new))


def test_fluid_file_travels_inside_the_store(edited, tmp_path):
    path = edited("T = [302.0, 323.0]", "T = [310.0, 323.0]", "linear")
    expected = lookup.model(path).state(T=315.0, rho=400.0)
    tablegen.build(path, tmp_path / "own.h5", grid=(8, 8))
    path.unlink()
    found = lookup.open(tmp_path / "own.h5").state(T=315.0, rho=400.0, exact=True)
    assert (found.cp, found.conductivity) == (expected.cp, expected.conductivity)
