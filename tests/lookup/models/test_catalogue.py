"""Names and aliases of the built-in models."""

import subprocess
import sys

import pytest
from CoolProp import CoolProp

import lookup
from lookup.models import catalogue, coolprop


@pytest.mark.parametrize(
    ("spelling", "name", "fluid"),
    [
        ("propane", "propane-wide", "n-Propane"),
        ("R290", "propane-wide", "n-Propane"),
        ("n-Propane-WIDE", "propane-wide", "n-Propane"),
        ("r290-reference", "propane-reference", "n-Propane"),
        ("R1234zeE", "r1234ze(e)-wide", "R1234ze(E)"),
        ("H2O", "water", "Water"),
        ("R744", "co2", "CarbonDioxide"),
        ("CarbonDioxide-wide", "co2-wide", "CarbonDioxide"),
        ("CO2-Two-Term", "co2-two-term", "CarbonDioxide"),
        ("ethane-1990", "ethane-1990", "Ethane"),
        ("cis-2-Butene-reference", "cis-2-butene-reference", "cis-2-Butene"),
        ("co2-ethane", "co2-ethane", None),
        ("Air", None, None),
        ("propane-linear", None, None),
    ],
)
def test_a_spelling_means_one_model_and_one_fluid(spelling, name, fluid):
    assert (catalogue.canonical(spelling), catalogue.coolprop_name(spelling)) == (name, fluid)


def test_every_name_and_alias_of_coolprops_pure_fluids_is_known():
    pure = [fluid for fluid in coolprop.fluids() if CoolProp.get_fluid_param_string(fluid, "pure") == "true"]
    assert len(pure) >= 131
    for fluid in pure:
        for spelling in (fluid, *CoolProp.get_aliases(fluid)):
            assert catalogue.coolprop_name(f"{spelling.swapcase()}-reference") == fluid


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("propnae", "did you mean 'propane'"),
        ("amonia-wide", "did you mean 'ammonia-wide'"),
        ("r-134a", "did you mean 'r134a'"),
        ("co2_wide", "did you mean 'co2-wide'"),
        ("R410A", "it is a blend"),
        ("air-reference", "it is a blend"),
    ],
)
def test_an_unknown_name_is_explained(typed, message):
    with pytest.raises(lookup.ModelError, match=message):
        lookup.model(typed)


@pytest.mark.parametrize("typed", ["R135a", "propanol", "ozone", "pentene-reference", "x" * 100_000, ""])
def test_another_fluid_is_not_suggested(typed):
    with pytest.raises(lookup.ModelError, match=r"unknown model .*: `tablegen fluids` lists"):
        catalogue.load(typed)


def test_a_file_is_not_hidden_by_an_alias(tmp_path, monkeypatch):
    (tmp_path / "argon").write_text(catalogue.locate("water").read_text())
    monkeypatch.chdir(tmp_path)
    assert (catalogue.load("argon").name, catalogue.load("argon-wide").name) == ("water", "argon-wide")


def test_names_need_no_coolprop():
    code = (
        "import sys, lookup; from lookup.models import catalogue as c;"
        "print('xenon-wide' in lookup.model_names(), c.coolprop_name('R717'), 'CoolProp' in sys.modules)"
    )
    found = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert found.stdout.split() == ["True", "Ammonia", "False"]
