"""Boxes that meet saturation: RGP files, --across-saturation and --impose."""

import re

import numpy as np
import pandas as pd
import pytest

import lookup
from tablegen.exports import rgp, su2
from tablegen.exports.solver import Choices, prepare
from tests.tablegen.cli.readers import MOOSE, from_entropy, read_drg, read_rgp

BOXES = [("co2-wide", ["p=1:20MPa", "T=250:500"]), ("water-wide", ["p=5kPa:30MPa", "T=300:900", "--log"])]


def value(state, name):
    """A column of an RGP file, from a state."""
    if name in ("v", "dp_dv", "drho_dp"):
        return {"v": 1 / state.rho, "dp_dv": -(state.rho**2) * state.dp_drho, "drho_dp": 1 / state.dp_drho}[
            name
        ]
    return state[name]


def counted(out, words):
    return int(re.search(rf"([\d,]+) nodes {words}", out)[1].replace(",", ""))


def written(form, fluid, box, **choices):
    """For an exact model, which the command does not take."""
    done = prepare(form, fluid, None, box, (9, 11), False, Choices(**choices))
    with open("out", "w") as file:
        form.write(done.contents, file)
    return "\n".join(done.notes)


@pytest.mark.parametrize(("name", "box"), BOXES)
def test_rgp_holds_each_phase_and_clips_it_at_saturation(export, table, name, box):
    out, fluid = export("rgp", *box, name=name).out, table(name)
    components, critical = read_rgp("out"), fluid.critical_point()
    assert list(components) == ["vapor", "liquid"] and "not been run in CFX or Fluent" in out
    for phase, (_, p, T, nodes, limit, _) in components.items():
        below, stable = p < critical.p, fluid.state(p=p[:, None], T=T)
        saturated, above = (
            getattr(fluid.saturation(p=p[below]), phase),
            fluid.state(p=p[~below], T=critical.T),
        )
        clipped = below[:, None] & ((limit["T"][:, None] > T) == (phase == "vapor"))
        assert counted(out, f"of the {phase[:3]}\\w+ component are clipped") == clipped.sum() > 0
        for prop, values in limit.items():
            np.testing.assert_allclose(
                values, np.append(value(saturated, prop), value(above, prop)), rtol=1e-12
            )
        for prop, values in nodes.items():
            np.testing.assert_allclose(
                values, np.where(clipped, limit[prop][:, None], value(stable, prop)), 1e-12
            )


@pytest.mark.parametrize(("name", "box"), BOXES)
def test_rgp_has_the_saturation_table_and_the_constants(export, table, name, box):
    export("rgp", *box, name=name)
    (keys, p, T, _, _, curve), fluid = read_rgp("out")["vapor"], table(name)
    critical, saturated = fluid.critical_point(), fluid.saturation(p=curve["p"])
    assert (
        curve["p"][0] == p[0] and (np.diff(curve["p"]) > 0).all() and 0.999 < curve["p"][-1] / critical.p < 1
    )
    np.testing.assert_allclose(curve["T"], saturated.T, rtol=1e-12)
    for phase in ("liquid", "vapor"):
        for prop, values in curve[phase].items():
            np.testing.assert_allclose(values, value(getattr(saturated, phase), prop), rtol=1e-12)
    ends = [float(keys[f"{axis}{end}_SUPERHEAT"]) for axis in "PT" for end in ("MIN", "MAX")]
    assert ends == [p[0], p[-1], T[0], T[-1]] and float(keys["TMAX_SATURATION"]) == curve["T"][-1]
    assert (float(keys["P_CRITICAL"]), float(keys["T_CRITICAL"])) == (critical.p, critical.T)
    # Span and Wagner (1996), and IAPWS-95
    published = {"co2-wide": (188.9241, 216.592, 517950), "water-wide": (461.518, 273.16, 611.655)}[name]
    found = [float(keys[key]) for key in ("GAS_CONSTANT", "T_TRIPLE", "P_TRIPLE")]
    assert found == pytest.approx(published, rel=1e-4)


def test_a_supercritical_rgp_has_no_saturation_table(export):
    assert "no saturation table" in export("rgp").out
    keys = read_rgp("out")["vapor"].keys
    assert "SAT_TABLE" not in keys and float(keys["TMAX_SATURATION"]) == 0


def test_below_the_triple_pressure_the_liquid_has_a_stand_in(export, table):
    out = export("rgp", "p=0.1:1.3MPa", "T=240:300", name="co2-wide").out
    liquid, co2 = read_rgp("out")["liquid"], table("co2-wide")
    assert counted(out, "of the liquid component have no liquid") == 5 * 17
    np.testing.assert_allclose(liquid.nodes["h"][:5], co2.saturation(T=co2.T_range[0]).liquid.h)


@pytest.mark.parametrize("form", ["rgp", "moose-pt"])
def test_a_node_on_the_critical_point_is_finite(export, table, form):
    T, _, p = table("co2").critical_point()
    code, out, _ = export(form, f"p={p!r}:8e6", f"T={T!r}:306", "--across-saturation")
    assert code == 0 and "1 nodes" in out and "on the critical point" in out
    cp = read_rgp("out")["vapor"].nodes["cp"] if form == "rgp" else pd.read_csv("out", comment="#")["cp"]
    assert 1e6 < np.ravel(cp)[0] < np.inf


@pytest.mark.parametrize(
    ("name", "box"),
    [("co2-wide", ["p=0.1:50MPa", "T=300:500"]), ("water-wide", ["p=0.1:50MPa", "T=300:900"])],
)
def test_across_saturation_a_pt_grid_holds_the_stable_phase(export, table, name, box):
    out = export("moose-pt", *box, "--across-saturation", name=name).out
    rows = pd.read_csv("out", comment="#")
    state = table(name).state(p=rows["pressure"].to_numpy(), T=rows["temperature"].to_numpy())
    assert {lookup.Phase.LIQUID, lookup.Phase.VAPOR} < set(state.phase) and "0 nodes are clipped" in out
    for heading, prop in MOOSE.items():
        np.testing.assert_allclose(rows[heading], state[prop], rtol=1e-12)


def test_a_node_on_the_saturation_line_holds_the_liquid(export, table):
    saturated = table("co2").saturation(T=300.0)
    out = export("moose-pt", f"p={saturated.p!r}:7e6", "T=300:302", "--across-saturation").out
    assert counted(out, "lie on the saturation line") == 1
    assert pd.read_csv("out", comment="#")["density"][0] == pytest.approx(saturated.liquid.rho)


def test_two_phases_get_the_mean_of_what_they_lack(export, table):
    out = export("moose-ve", "rho=50:800", "u=220:450kJ/kg", "--across-saturation", name="co2-wide").out
    rows, co2 = pd.read_csv("out", comment="#"), table("co2-wide")
    state = co2.state(rho=1 / rows["specific_volume"].to_numpy(), u=rows["internal_energy"].to_numpy())
    split = state.phase == lookup.Phase.TWO_PHASE
    assert counted(out, "hold two phases") == split.sum() > 0 and "cp, viscosity, conductivity" in out
    _, _, liquid, vapor = co2.saturation(T=state.T[split])
    for heading, prop in MOOSE.items():
        expected = state[prop].copy()
        if prop in ("cp", "viscosity", "conductivity"):
            expected[split] = liquid[prop] + state.quality[split] * (vapor[prop] - liquid[prop])
        np.testing.assert_allclose(rows[heading], expected, rtol=1e-11)


def test_a_siloxane_goes_to_su2_across_its_dome(cli):
    fluid = lookup.model("D4")
    u = fluid.state(T=[540.0, 610.0], rho=[400.0, 100.0]).u
    notes = written(su2.SU2, fluid, {"rho": (20.0, 400.0), "u": tuple(u)}, across_saturation=True)
    columns, _, _ = read_drg("out")
    state = fluid.state(rho=columns["Density"], u=columns["Energy"])
    assert counted(notes, "hold two phases") == (state.phase == lookup.Phase.TWO_PHASE).sum() > 10
    for prop, values in (from_entropy(columns) | {"s": columns["s"]}).items():
        np.testing.assert_allclose(values, state[prop], rtol=1e-9)


def test_a_fluid_with_no_transport_needs_constants(cli):
    co2, box = lookup.model("co2"), {"p": (8e6, 9e6), "T": (305.0, 315.0)}
    bare = lookup.Model(co2.definition.model_copy(update={"transport": None}), co2.curve)
    with pytest.raises(ValueError, match=r"RGP needs viscosity and conductivity.*--transport"):
        written(rgp.RGP, bare, box)
    assert "stand-in for viscosity" in written(rgp.RGP, bare, box, transport=(2e-5, 0.04))
    nodes = read_rgp("out")["vapor"].nodes
    assert (nodes["viscosity"] == 2e-5).all() and (nodes["conductivity"] == 0.04).all()


@pytest.mark.parametrize("phase", ["vapor", "liquid"])
def test_an_imposed_phase_goes_on_to_its_limit(export, table, phase):
    out = export("rgp", "p=2:8MPa", "T=240:310", "--impose", phase, name="co2-wide", grid="7x71").out
    (_, p, T, nodes, limit, _), co2 = read_rgp("out")[phase], table("co2-wide")
    p, side = p[:-1], 1 if phase == "vapor" else -1  # the last is above the critical pressure
    imposed = co2.state(p=p[:, None], T=T, impose=phase, on_error="nan")
    held = side * (T - limit["T"][:-1, None]) >= -1e-9
    assert counted(out, "of the \\w+ component hold metastable") == imposed.metastable.sum() > 10
    assert (held | ~imposed.metastable).all() and (np.diff(nodes["h"]) >= -1e-3).all()
    last = co2.state(p=p, T=limit["T"][:-1], impose=phase)
    assert last.metastable.all()
    for prop, values in nodes.items():
        expected = np.where(held, value(imposed, prop), value(last, prop)[:, None])
        np.testing.assert_allclose(values[:-1], expected, rtol=2e-6)  # the table's tolerance


def test_an_imposed_vapour_fills_a_density_energy_grid(export, table):
    out = export("su2", "rho=50:700", "u=300:420kJ/kg", "--impose", "vapor", name="co2-wide").out
    columns, _, _ = read_drg("out")
    inputs = {"rho": columns["Density"], "u": columns["Energy"]}
    imposed = table("co2-wide").state(**inputs, impose="vapor", on_error="nan")
    split = table("co2-wide").state(**inputs).phase == lookup.Phase.TWO_PHASE
    assert np.isfinite(list(columns.values())).all()
    assert counted(out, "hold metastable") == imposed.metastable.sum() > 0
    assert counted(out, "are clipped") == (split & ~imposed.metastable).sum() > 0
    for prop, values in from_entropy(columns).items():
        np.testing.assert_allclose(values[imposed.metastable], imposed[prop][imposed.metastable], rtol=1e-9)
