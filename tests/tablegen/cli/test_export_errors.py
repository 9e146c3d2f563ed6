"""What an export says of the solver's error: --tolerance, and OpenFOAM's temperature iteration."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.tri import LinearTriInterpolator, Triangulation
from scipy.interpolate import RegularGridInterpolator

from tablegen.exports import openfoam
from tablegen.exports.grid import losses
from tablegen.exports.interpolation import bicubic
from tablegen.exports.moose import MOOSE_PT
from tablegen.exports.solver import Choices, prepare
from tests.tablegen.cli.readers import from_entropy, read_drg, read_rgp

RANGES = r"within p (\S+) to (\S+) Pa, T (\S+) to (\S+) K"


def fresh(*axes, size=30_000):
    rng = np.random.default_rng(1)
    return [rng.uniform(np.min(axis), np.max(axis), size) for axis in axes]


def rgp_errors(fluid, p, T):
    vapor, state = read_rgp("out")["vapor"], fluid.state(p=p, T=T)
    truths = {name: state[name] for name in ("cp", "cv", "w", "viscosity", "conductivity")} | {
        "v": 1 / state.rho
    }
    seen = {name: RegularGridInterpolator((vapor.p, vapor.T), vapor.nodes[name])((p, T)) for name in truths}
    return np.max([np.abs(seen[name] / truths[name] - 1) for name in truths], axis=0)


def test_rgp_meets_a_tolerance_with_nodes_near_the_ridge(export, table):
    out = export("rgp", "p=8:14MPa", "T=300:400", "--tolerance", "0.03", name="co2-wide", grid=None).out
    _, p, T, *_ = read_rgp("out")["vapor"]
    assert "is met in the whole box" in out and "cannot" not in out
    assert 0.003 < rgp_errors(table("co2-wide"), *fresh(p, T)).max() < 0.03
    assert 305 < T[np.diff(T).argmin()] < 312 and np.diff(T).max() > 10 * np.diff(T).min()


def test_moose_meets_a_tolerance(export, table):
    export("moose-pt", "p=8:12MPa", "T=300:350", "--tolerance", "3e-3", name="co2-wide", grid=None)
    rows = pd.read_csv("out", comment="#")
    axes = rows["pressure"].unique(), rows["temperature"].unique()
    p, T = fresh(*axes, size=300)
    seen = bicubic(axes, rows["cp"].to_numpy().reshape(len(axes[0]), -1), (p, T))
    assert 3e-4 < np.abs(seen / table("co2-wide").state(p=p[:, None], T=T).cp - 1).max() < 3e-3


def test_su2_meets_a_tolerance(export, table):
    export("su2", "rho=400:550", "u=340:360kJ/kg", "--tolerance", "1e-3", grid=None)
    columns, triangles, _ = read_drg("out")
    mesh = Triangulation(columns["Density"], columns["Energy"], triangles)
    rho, u = fresh(mesh.x, mesh.y)
    seen = {name: LinearTriInterpolator(mesh, v)(rho, u).filled(np.nan) for name, v in columns.items()}
    for prop, values in from_entropy(seen).items():
        np.testing.assert_allclose(values, table("co2").state(rho=rho, u=u)[prop], rtol=1e-3)


def test_openfoam_meets_a_tolerance_with_even_nodes(table):
    box, choices = {"p": (9e6, 11e6), "T": (305.0, 330.0)}, Choices(tolerance=0.01)
    contents = prepare(openfoam.OPENFOAM, table("co2"), None, box, (2, 2), False, choices).contents
    even = [np.linspace(*ends, size) for ends, size in zip(box.values(), contents.mesh.shape, strict=True)]
    p, T = fresh(*even)
    seen = RegularGridInterpolator(even, contents.columns["cp"])((p, T))
    np.testing.assert_allclose(seen, table("co2").state(p=p, T=T).cp, rtol=0.01)


def test_every_miss_lies_where_the_command_says(export, table):
    arguments = "p=6:9MPa", "T=295:330", "--tolerance", "0.03", "--max-nodes", "3000"
    out, co2 = export("rgp", *arguments, name="co2-wide", grid=None).out, table("co2-wide")
    vapor = read_rgp("out")["vapor"]
    assert vapor.nodes["h"].size <= 3000 and "cannot be met near the critical point" in out
    p, T = fresh(vapor.p, vapor.T)
    missed = (rgp_errors(co2, p, T) > 0.03) & (np.interp(p, vapor.p, vapor.limit["T"]) < T)
    named = np.zeros_like(missed)
    for p_low, p_high, T_low, T_high in np.array(re.findall(RANGES, out), float):
        named |= (p_low <= p) & (p <= p_high) & (T_low <= T) & (T_high >= T)
    shares = sum(map(float, re.findall(r"\(([\d.]+) % of the box\)", out)))
    assert missed.any() and named[missed].all() and 100 * missed.mean() < shares < 15


@pytest.mark.parametrize("tolerance", ["0", "-1", "nan", "1e-9", "5"])
def test_an_impossible_tolerance_is_refused(export, tolerance):
    assert "relative error" in export("su2", f"--tolerance={tolerance}", grid=None).err


def test_measuring_in_strips_changes_nothing(table, monkeypatch):
    arguments = MOOSE_PT, table("co2"), None, {"p": (8e6, 9e6), "T": (305.0, 315.0)}, (12, 9), False
    whole = prepare(*arguments).errors
    monkeypatch.setattr(losses, "_STRIP", 300)
    parts = prepare(*arguments).errors
    np.testing.assert_allclose(parts.cells, whole.cells, rtol=1e-6, atol=1e-12)
    assert [loss.place for loss in parts.overall] == [loss.place for loss in whole.overall]


def test_openfoams_iteration_is_repeated(table):
    done = prepare(
        openfoam.OPENFOAM, table("co2-wide"), None, {"p": (7.5e6, 7.7e6), "T": (295, 320)}, (9, 60), False
    )
    h, cp = (RegularGridInterpolator(done.mesh.axes.values(), done.contents.columns[n]) for n in ("h", "cp"))

    def aborts(p, T, start):
        wanted, now = h((p, T)), start
        for _ in range(101):
            before, now = now, now - (h((p, now)) - wanted) / cp((p, now))
            if not 295 <= now < 320:
                return True
            if abs(now - before) <= 1e-4 * start:
                return False
        return True

    p, T = fresh((7.5e6, 7.7e6), (303.0, 308.0), size=30)
    expected = list(map(aborts, p, T, T + 3.0))
    assert list(openfoam.aborts(done.contents, p, T, T + 3.0)) == expected and 0 < sum(expected) < 30
    notes = "\n".join(done.notes)
    T_low, T_high = map(float, re.search(rf"from 3 K away.*{RANGES}", notes).groups()[2:])
    assert 300 < T_low < T[expected].min() and T[expected].max() < T_high < 311 and "What helps" in notes


def test_far_from_the_ridge_openfoams_iteration_converges(export):
    out = export("openfoam", "p=15:20MPa", "T=300:400", name="co2-wide").out
    assert "iteration converged" in out and "abort" not in out
