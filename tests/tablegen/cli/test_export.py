"""Each format is read back by a reader that shares no code with its writer."""

import collections
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from foamlib import FoamFile
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.interpolate import interpn

import lookup
from tablegen.exports import su2
from tablegen.exports.flat import write_flat
from tablegen.exports.solver import prepare
from tests.tablegen.cli.readers import MOOSE, from_entropy, read_drg

FLUIDS = [("co2", None), ("co2-wide", None), ("co2-ethane", 0.3)]


def printed_worst(out, name):
    return float(re.search(rf"^  {name} +\S+ +(\S+)", out, re.MULTILINE)[1])


def random_points(first, second):
    rng = np.random.default_rng(0)
    return [rng.uniform(np.min(axis), np.max(axis), 40_000) for axis in (first, second)]


@pytest.mark.parametrize(("name", "x"), FLUIDS)
def test_csv_covers_the_whole_range(export, table, name, x):
    assert export("csv", name=name, x=x).code == 0
    rows = pd.read_csv("out")
    state = table(name).state(T=rows["T"].to_numpy(), rho=rows["rho"].to_numpy(), x=x)
    assert len(rows) == 13 * 17
    for column in ("p", "h", "cp", "quality", "valid"):
        np.testing.assert_allclose(rows[column], state[column], rtol=1e-10)
    assert list(rows["phase"]) == [lookup.Phase(code).name for code in state.phase]


def test_csv_over_another_pair_reports_nodes_out_of_range(export):
    out = export("csv", "p=8:20MPa", "T=300:350", "--props", "rho").out
    rows = pd.read_csv("out")
    assert list(rows) == ["p", "T", "rho", "status"]
    assert list(rows["rho"].isna()) == list(rows["status"] == "OUT_OF_RANGE")
    assert f"{rows['rho'].isna().sum()} nodes have no answer" in out


@pytest.mark.parametrize(("name", "x"), FLUIDS)
@pytest.mark.parametrize(
    ("form", "axes"),
    [("moose-pt", ["pressure", "temperature"]), ("moose-ve", ["specific_volume", "internal_energy"])],
)
def test_moose_reproduces_the_table(export, table, form, axes, name, x):
    assert export(form, "--log", name=name, x=x).code == 0
    rows = pd.read_csv("out", comment="#")
    slow, fast = (rows[axis].to_numpy().reshape(13, 17) for axis in axes)
    assert (slow == slow[:, :1]).all() and (fast == fast[0]).all()
    assert (np.diff(fast) > 0).all() and slow[1, 0] > slow[0, 0]
    np.testing.assert_allclose(slow[1:] / slow[:-1], slow[1, 0] / slow[0, 0])
    inputs = {"p": slow, "T": fast} if form == "moose-pt" else {"rho": 1 / slow, "u": fast}
    state = table(name).state(**inputs, x=x)
    assert set(rows) == {*axes, *MOOSE} - ({"viscosity", "k"} if x else set())
    for heading in set(rows) & set(MOOSE):
        np.testing.assert_allclose(rows[heading], state[MOOSE[heading]].ravel(), rtol=1e-12)


@pytest.mark.parametrize(("name", "x"), FLUIDS)
def test_su2_entropy_derivatives_give_back_the_table(export, table, name, x):
    assert export("su2", name=name, x=x).code == 0
    columns, _, _ = read_drg("out")
    state = table(name).state(rho=columns["Density"], u=columns["Energy"], x=x)
    for prop, values in (from_entropy(columns) | {"s": columns["s"]}).items():
        np.testing.assert_allclose(values, state[prop], rtol=1e-10)


def test_su2_mesh_is_sound_and_has_the_printed_error(export, table):
    out = export("su2", "rho=400:550", "u=340:360kJ/kg").out
    columns, triangles, hull = read_drg("out")
    sides = collections.Counter(frozenset(side) for a, b, c in triangles for side in ((a, b), (b, c), (c, a)))
    boundary = {side for side, count in sides.items() if count == 1}
    assert boundary == set(map(frozenset, zip(hull, np.roll(hull, 1), strict=True)))
    mesh = Triangulation(columns["Density"], columns["Energy"], triangles)
    rho, u = random_points(mesh.x, mesh.y)
    seen = {
        name: LinearTriInterpolator(mesh, values)(rho, u).filled(np.nan) for name, values in columns.items()
    }
    for prop, values in from_entropy(seen).items():
        worst = np.abs(values / table("co2").state(rho=rho, u=u)[prop] - 1).max()
        assert worst == pytest.approx(printed_worst(out, prop), rel=0.15)  # two digits, and other points


@pytest.mark.parametrize("name", ["co2", "co2-wide"])
def test_openfoam_reproduces_the_table_and_has_the_printed_error(export, table, name):
    out = export("openfoam", "p=9:11MPa", "T=305:330", name=name, grid="4x7").out  # foamlib parses slowly
    file = FoamFile("out").as_dict()
    mixture, axes = file["mixture"], (np.linspace(9e6, 11e6, 4), np.linspace(305, 330, 7))
    assert file["thermoType"]["equationOfState"] == "rhoTabulated"
    assert mixture["specie"]["molWeight"] == pytest.approx(44.01, abs=1e-3)
    assert (mixture["thermodynamics"]["Hf"], mixture["thermodynamics"]["Sf"]) == (0, 0)
    entries = mixture["equationOfState"] | mixture["thermodynamics"] | mixture["transport"]
    names = {
        "rho": "rho",
        "Hs": "h",
        "Es": "u",
        "Cp": "cp",
        "Cv": "cv",
        "mu": "viscosity",
        "kappa": "conductivity",
    }
    for key, prop in names.items():
        assert [list(entries[key][end]) for end in ("low", "high")] == [[9e6, 305], [11e6, 330]]
        *shape, values = entries[key]["values"]
        assert shape == [4, 7]
        np.testing.assert_allclose(values, table(name).state(p=axes[0][:, None], T=axes[1])[prop], rtol=1e-12)
    p, T = random_points(*axes)
    seen = interpn(axes, np.array(entries["Cp"]["values"][2]), (p, T))
    worst = np.abs(seen / table(name).state(p=p, T=T).cp - 1).max()
    assert worst == pytest.approx(printed_worst(out, "cp"), rel=0.15)


@pytest.mark.parametrize(
    ("form", "arguments", "message"),
    [
        ("moose-pt", ["p=7:8MPa", "T=300:310"], "crosses saturation"),
        ("openfoam", ["p=7.3752:8MPa", "T=300:310"], "crosses saturation"),  # by 100 Pa, between the nodes
        ("moose-ve", ["rho=300:600", "u=300:350kJ/kg"], "crosses saturation"),
        ("su2", ["rho=300:600", "u=300:350kJ/kg"], "crosses saturation"),
        ("moose-pt", ["p=8:20MPa", "T=300:350"], "OUT_OF_RANGE"),
        ("moose-pt", ["p=8:9MPa"], "takes the ranges p=LOW:HIGH and T="),
        ("moose-ve", ["rho=0:400", "u=1:2"], "positive"),
        ("openfoam", ["--log"], "evenly spaced"),
        ("su2", ["--props", "cp"], "--props"),
        ("su2", ["--x", "0.3"], "pure fluid"),
        ("csv", ["T=1:2"], "no state in these ranges"),
        ("csv", ["T=300:310", "u=1:2"], "give ranges for one of"),
        ("csv", ["--grid", "100000x100000"], "at most 1,000,000"),
        ("csv", ["--grid", "1x5"], "2 or more"),
        ("flat", ["T=300:310"], "whole table"),
        (
            "moose-pt",
            ["p=7:8MPa", "T=300:310"],
            "--across-saturation for the equilibrium states, or --impose",
        ),
        ("su2", ["--across-saturation", "--impose", "vapor"], "choose one"),
        ("csv", ["--impose", "vapor"], "--impose goes with a solver's format"),
        ("rgp", ["--tolerance", "0.01"], "takes no --grid"),
        ("rgp", ["--max-nodes", "1000"], "goes with --tolerance"),
        ("rgp", ["--transport", "1e-5,0.02"], "lacks nothing"),
        ("rgp", ["--transport", "1e-5,nan"], "two positive numbers"),
        ("rgp", ["p=1:20MPa", "T=250:500"], "OUT_OF_RANGE"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(export, form, arguments, message):
    code, _, err = export(form, *arguments)
    assert (code, message in err, list(Path().iterdir())) == (1, True, [])


@pytest.mark.parametrize(
    ("form", "arguments", "x", "message"),
    [
        ("su2", [], None, "give its mole fraction"),
        ("openfoam", [], 0.3, "needs viscosity"),
        ("openfoam", ["--transport", "1e-5,0.02"], 0.3, "for pure fluids"),
        ("rgp", [], 0.3, "for pure fluids"),
        ("su2", ["--impose", "liquid"], 0.3, "for pure fluids"),
        ("moose-pt", ["p=5.5:7MPa", "T=288:295"], 0.3, "crosses saturation"),
    ],
)
def test_what_a_mixture_cannot_export(export, form, arguments, x, message):
    assert message in export(form, *arguments, name="co2-ethane", x=x).err


@pytest.mark.parametrize("box", [["p=7.3754:8MPa", "T=300:310"], ["p=7:7.3MPa", "T=297:301"]])
def test_a_box_beside_saturation_is_allowed(export, box):
    assert export("moose-pt", *box).code == 0


def test_an_old_file_goes_only_by_force_and_only_for_a_whole_new_one(export, cli, store_path):
    Path("out").write_text("old")
    assert "--force" in export("su2").err
    assert export("su2", "rho=1:2", "u=1:2", "--force").code == 1
    assert Path("out").read_text() == "old"
    assert export("su2", "--force").code == 0
    assert ([path.name for path in Path().iterdir()], Path("out").read_text()[:6]) == (["out"], "Dragon")
    assert "the table itself" in cli("export", store_path("co2"), "-o", store_path("co2"), "--force").err


def test_a_fluids_name_cannot_become_syntax():
    co2 = lookup.model("co2")
    fluid = lookup.Model(co2.definition.model_copy(update={"name": "a\n<Data>\n*/ é"}), co2.curve)
    done = prepare(su2.SU2, fluid, None, {"rho": (400, 500), "u": (3.4e5, 3.5e5)}, (2, 2), False)
    assert done.mesh.provenance == "crossover-tables: a__Data______, SI units per mass"


def test_flat_and_sources_are_wired(export, cli, table):
    write_flat(table("co2"), "direct")
    assert export("flat", grid=None).code == cli("sources", "reader").code == 0
    assert Path("out").read_bytes() == Path("direct").read_bytes()
    assert Path("reader/c/crossover_tables.h").is_file()
