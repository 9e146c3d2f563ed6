import contextlib
import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tablegen
from lookup.properties import PAIRS


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_one_state_as_text(cli, store_path, table):
    code, out, _ = cli("query", store_path("co2"), "T=305", "rho=400")
    lines = {line.split()[0]: line.split()[1:] for line in out.splitlines()}
    assert (code, lines["p"][1], lines["phase"]) == (0, "Pa", ["SUPERCRITICAL"])
    assert float(lines["p"][0]) == pytest.approx(table("co2").state(T=305.0, rho=400.0).p, rel=1e-9)


def test_json_with_units(cli, store_path, table):
    found = json.loads(cli("query", store_path("co2"), "p=7.5MPa", "T=35degC", "--json", "--exact").out)
    assert found["rho"] == table("co2").state(p=7.5e6, T=308.15, exact=True).rho
    assert (found["status"], found["quality"], found["valid"]) == ("EXACT", "NaN", True)


def test_json_spells_infinity(cli, store_path):
    out = cli("query", store_path("co2"), "T=300", "quality=50%", "--json", "--props", "cp,quality").out
    assert json.loads(out) == {"cp": "Infinity", "quality": pytest.approx(0.5)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give an input pair"),
        (["T=305"], "one input pair"),
        (["T=500", "rho=400"], "covers T 291 to 373"),
        (["T=305", "p=1000psig"], "psig"),
        (["T=305", "rho=400", "x=0.3"], "pure fluid"),
        (["T=305", "rho=400", "--props", "cpp"], "did you mean 'cp'"),
        (["T=305", "rho=400", "--decimal", ","], "--csv"),
        (["--csv", "missing.csv"], "missing.csv"),
        (["--csv", "points.csv", "--props", "cpp"], "did you mean 'cp'"),
        (["--csv", "points.csv", "--pair", "T,u"], "--pair takes"),
    ],
)
def test_a_mistake_gets_one_message(cli, store_path, arguments, message):
    Path("points.csv").write_text("T,rho\n305,400\n")
    code, out, err = cli("query", store_path("co2"), *arguments)
    assert (code, out, err.count("\n"), message in err) == (1, "", 1, True)


def test_a_batch_keeps_text_and_survives_bad_rows(cli, store_path, table):
    labels = ["007", " =1+1 ", 'a;"b"\r\nc', "1,50\r"]
    with open("points.csv", "w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(
            [["Run 4"], [], ["label", "T (°C)", "P [MPa]", "cp"]]
            + [[label, T, "7,9", "1e3"] for label, T in zip(labels, ["35,5", "?", "500", "40"], strict=True)]
        )
    code, out, err = cli("query", store_path("co2"), "--csv", "points.csv", "--verbatim")
    rows = rows_of(out)
    assert (code, "2 of 4 rows failed; the first is line 5: T is not a number" in err) == (1, True)
    assert [(row["label"], row["cp_input"]) for row in rows] == [(label, "1e3") for label in labels]
    assert [row["status"] for row in rows] == ["INTERPOLATED", "BAD_INPUT", "OUT_OF_RANGE", "INTERPOLATED"]
    assert [bool(row["error"]) for row in rows] == [False, True, True, False]
    assert [float(rows[i]["cp"]) for i in (0, 3)] == list(table("co2").state(p=7.9e6, T=[308.65, 313.15]).cp)


@pytest.mark.parametrize("pair", list(PAIRS)[9:], ids=",".join)
def test_the_less_usual_pairs(cli, store_path, table, pair):
    start = table("co2").state(
        **({"T": 295.0, "quality": 0.9} if "quality" in pair else {"T": 330.0, "rho": 300.0})
    )
    Path("points.csv").write_text(f"{','.join(pair)}\n{','.join(repr(start[name]) for name in pair)}\n")
    (row,) = rows_of(cli("query", store_path("co2"), "--csv", "points.csv").out)
    one = json.loads(cli("query", store_path("co2"), *(f"{n}={start[n]!r}" for n in pair), "--json").out)
    assert (
        [float(row["T"]), float(row["rho"])] == [one["T"], one["rho"]] == pytest.approx([start.T, start.rho])
    )


def test_an_imposed_phase_and_a_second_derivative(cli, store_path, table):
    name = "d(d(p)/d(rho)|s)/d(rho)|s"
    expected = table("co2-wide").state(p=6.5e6, T=298.0, impose="vapor")
    query = ["query", store_path("co2-wide"), "T=298", "--impose", "vapor"]
    found = json.loads(cli(*query, "p=6.5MPa", "--json").out)
    assert (found["rho"], found["metastable"]) == (expected.rho, True)
    Path("points.csv").write_text("p (MPa)\n6.5\n9\n")
    first, second = rows_of(cli(*query, "--csv", "points.csv", "--props", f"{name},metastable").out)
    assert (float(first[name]), first["metastable"]) == (expected[name], "True")
    assert "spinodal" in second["error"]


def test_phase_chooses_among_several_states(cli, store_path, table):
    h = table("co2-wide").state(T=310.0, rho=1150.0).h
    Path("points.csv").write_text(f"T,h\n310,{h!r}\n")
    query = ["query", store_path("co2-wide"), "--csv", "points.csv"]
    rows = [rows_of(cli(*query, *more).out)[0] for more in ([], ["--phase", "liquid"], ["--phase", "vapor"])]
    assert (rows[0]["status"], "--phase" in rows[0]["error"]) == ("AMBIGUOUS", True)
    assert float(rows[1]["rho"]) == pytest.approx(1150.0) and float(rows[2]["rho"]) < 1100.0


def test_the_columns_and_units_are_always_reported(cli, store_path):
    Path("points.csv").write_text("T_f,T_w,P [bar]\n310,320,80\n")
    code, out, err = cli("query", store_path("co2"), "--csv", "points.csv")
    assert (code, out, "'T_f' is ambiguous" in err) == (1, "", True)
    code, out, err = cli("query", store_path("co2"), "--csv", "points.csv", "--column", "T (K)=T_f")
    assert (code, rows_of(out)[0]["T"]) == (0, "310.0")
    assert err == "reading p from column 3, 'P [bar]', in bar; T from column 1, 'T_f', in K\n"


def test_results_are_not_added_to_the_file_of_points(cli, store_path):
    Path("points.csv").write_text("T,rho\n305,400\n")
    with open("points.csv", "a") as file, contextlib.redirect_stdout(file):
        code, _, err = cli("query", store_path("co2"), "--csv", "points.csv")
    assert (code, "redirected" in err, Path("points.csv").read_text()) == (1, True, "T,rho\n305,400\n")


def test_text_never_becomes_a_formula_unless_asked(cli, store_path):
    Path("points.csv").write_text("=h,T\n=1+1,305\n@a,305\n-1.5,305\n-a1,305\n")
    out = cli("query", store_path("co2"), "rho=400", "--csv", "points.csv").out
    assert [row["'=h"] for row in rows_of(out)] == ["'=1+1", "'@a", "-1.5", "'-a1"]
    out = cli("query", store_path("co2"), "rho=400", "--csv", "points.csv", "--verbatim").out
    assert [row["=h"] for row in rows_of(out)] == ["=1+1", "@a", "-1.5", "-a1"]


def test_a_mixture_takes_x_from_a_column_or_an_argument(cli, store_path, table):
    Path("column.csv").write_text("T,rho,x (%)\n310,300,30\n")
    Path("plain.csv").write_text("T,rho\n310,300\n")
    for arguments in (["--csv", "column.csv"], ["--csv", "plain.csv", "x=0.3"]):
        (row,) = rows_of(cli("query", store_path("co2-ethane"), *arguments).out)
        assert float(row["p"]) == table("co2-ethane").state(T=310.0, rho=300.0, x=0.3).p


def test_a_pipe_is_utf8_in_any_locale(store_path):
    done = subprocess.run(
        [sys.executable, "-m", "tablegen", "query", store_path("co2"), "--csv", "-", "--props", "phase"],
        input="name,T,rho\n水,305,400\n".encode(),
        capture_output=True,
        cwd=Path(tablegen.__file__).parents[1],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert (
        done.stdout.decode() == "name,T,rho,phase,status,error\n水,305.0,400.0,SUPERCRITICAL,INTERPOLATED,\n"
    )
