"""`tablegen fluids`, and the same labels in `tablegen info`."""

import json

import pytest
from CoolProp.CoolProp import PropsSI

import lookup


def test_the_list_has_a_row_for_every_fluid_and_marks_the_doubtful_cores(cli):
    records, rows = (
        json.loads(cli("fluids", "--json").out),
        cli("fluids").out.split("\n\n")[0].splitlines()[1:],
    )
    assert len(records) == len(rows) == 131
    assert {name for record in records for name in record["models"]} == {*lookup.model_names()} - {
        "co2-ethane"
    }
    for record, row in zip(records, rows, strict=True):
        found = record["agreement"]
        far = (
            abs(found["A0"] / found["A0_estimate"] - 1) > 0.2
            or abs(found["B0"] / found["B0_estimate"] - 1) > 0.1
        )
        assert row.startswith(record["name"]) and ("*" in row) == far == record["core"]["follows_reference"]


def test_an_alias_gives_one_fluid(cli):
    (record,) = json.loads(cli("fluids", "r290", "--json").out)
    assert (record["default"], record["coolprop"]) == ("propane-wide", "n-Propane")
    assert record["critical"]["p"] == pytest.approx(PropsSI("pcrit", "Propane"), rel=1e-9)
    assert record["agreement"]["B0_estimate"] == pytest.approx(1.45 + 1.21 * 0.1521, abs=1e-3)
    assert "has the expected amplitudes" in cli("fluids", "R290").out
    assert "follows its reference's dome" in cli("fluids", "MD3M").out


def test_part_of_a_name_gives_several(cli):
    records = json.loads(cli("fluids", "XYL", "--json").out)
    assert [record["name"] for record in records] == ["m-xylene", "o-xylene", "p-xylene"]


@pytest.mark.parametrize(
    ("word", "message"), [("R410A", "blend"), ("amonia", "did you mean 'ammonia'"), ("co2-ethane", "mixture")]
)
def test_a_word_that_matches_nothing_is_explained(cli, word, message):
    outcome = cli("fluids", word)
    assert outcome.code == 1 and message in outcome.err


def test_info_gives_the_labels_from_the_store(cli, store_path):
    labels = [line for line in cli("fluids", "co2").out.splitlines() if line.startswith(("core", "gaps"))]
    assert len(labels) == 5
    assert set(labels) <= set(cli("info", store_path("co2-wide")).out.splitlines())
