from decimal import Decimal

import pint
import pytest

from lookup.properties import PROPERTIES
from lookup.text.units import SI, UNITS, unit_of


@pytest.mark.parametrize(
    ("name", "value", "spellings", "si"),
    [
        ("T", 31.0, ["degC", "°C", "deg C", "ºC", "℃", "C", "Celsius", "degree_Celsius", "(°c)"], 304.15),
        ("T", 212.0, ["degF", "°F", "fahrenheit"], 373.15),
        ("T", 540.0, ["degR", "R"], 300.0),
        ("p", 7.5, ["MPa", "MPA", "mpa", "[MPa]"], 7.5e6),
        ("p", 75.0, ["bar", "bara", "bar(a)"], 7.5e6),
        ("p", 1.0, ["psi", "psia"], 6894.757),  # NIST SP 811, B.8
        ("rho", 1.0, ["lb/ft3", "lb/ft³", "lbm/ft3", "lbm ft^-3"], 16.01846),  # the same
        ("rho", 0.4, ["g/cm3", "g/cm^3", "g cm-3", "g·cm⁻³", "kg/L", "g/ml"], 400.0),
        ("rho", 400.0, ["kg/m3", "kg m**-3", "kg_m3", "kg.m-3"], 400.0),
        ("s", 1.5, ["kJ/(kg K)", "kJ/kg/K", "kJ/kgK", "kJ/kg-K", "kJ/(kg·K)", "kJ kg-1 K-1"], 1500.0),
        ("s", 1.5, ["kJ/kg°C", "kJ/(K kg)", "J/K/g", "kJ per kg K"], 1500.0),
        ("s", 1.0, ["Btu/(lbm·°R)", "BTU/lb-F"], 4186.8),  # NIST SP 811, B.8
        ("quality", 25.0, ["%", "percent"], 0.25),
    ],
)
def test_spellings_convert(name, value, spellings, si):
    for spelling in spellings:
        assert unit_of(name, spelling).to_si(value) == pytest.approx(si, rel=3e-7), spelling


@pytest.mark.parametrize("name", UNITS)
def test_the_units_that_we_write_are_read_as_si(name):
    assert unit_of(name, PROPERTIES[name].units) == SI


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p", "psig"),
        ("p", "bar(g)"),
        ("p", "mPa"),
        ("p", "K"),
        ("h", "J/mol"),
        ("h", "mJ/kg"),
        ("s", "J/kg"),
        ("rho", "mol/L"),
        ("rho", "m3/kg"),
        ("rho", "kg m3"),
        ("T", "mK"),
        ("T", "millikelvin"),
        ("T", "delta_degree_Celsius"),
        ("T", "Δ°C"),
        ("p", "millipascal"),
        ("p", "megabar"),
        ("h", "joule / kelvin / gram"),
        ("T", "deg"),
        ("p", "bar deg"),
        ("x", "kg/kg"),
        ("x", "wt%"),
    ],
)
def test_other_units_are_refused(name, text):
    with pytest.raises(ValueError, match=f"not a known unit of {name}"):
        unit_of(name, text)


PINT = {
    "T": "K degC degF degR",
    "rho": "kg/m**3 g/L g/cm**3 g/mL kg/L kg/dm**3 lb/ft**3",
    "p": "Pa hPa kPa MPa GPa mbar bar atm psi N/m**2 N/mm**2 lbf/inch**2 torr",
    "h": "J/kg kJ/kg MJ/kg J/g m**2/s**2 Btu/lb Btu_it/lb",
    "s": "J/kg/K kJ/kg/K J/g/K kJ/kg/degC Btu/lb/degR Btu/lb/degF",
    "quality": "percent dimensionless",
}


def test_units_as_pint_prints_them():
    """Pint's Btu is the ISO one, which is 1.4e-7 above the International Table's."""
    registry = pint.UnitRegistry()
    for name, units in PINT.items():
        for unit in map(registry.parse_units, units.split()):
            si = registry.Quantity(3.0, unit).to_base_units().magnitude
            for text in (format(unit, style) for style in ("D", "~D", "P", "~P", "C", "~C")):
                assert unit_of(name, text).to_si(3.0) == pytest.approx(si, rel=2e-7), text


def test_decimals_convert_without_rounding():
    assert float(unit_of("T", "degC").to_si(Decimal("30.977"))) == 304.127
    assert float(unit_of("p", "MPa").to_si(Decimal("8.2"))) == 8.2e6
