"""A sample of every kind of lookup, with each memory access checked. `make bounds` runs it.

An access out of bounds aborts the process, so the assertions only show that the work was really done.
"""

import functools
import itertools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import lookup
from lookup import Status, jit
from lookup.kernels.machine.pointers import CHECKED
from lookup.kernels.record import BLOCK
from lookup.properties import PAIRS
from tablegen.fitting.accuracy import hard_states

pytestmark = pytest.mark.skipif(not CHECKED, reason="needs CROSSOVER_BOUNDS_CHECKS=1")

LOOSE = {"first_order": 1e-6, "second_order": 1e-4}
RECIPES = {
    "co2-wide": {},
    "propane-reference": {},
    "co2-linear": {},
    "co2-ethane": {"range": {"T": [0.99, 1.02], "rho": [0.6, 1.4]}},
}
FLUIDS = list(itertools.product([*RECIPES, "format-1"], ["table", "model"]))
WILD = np.array([np.nan, np.inf, -np.inf, 0.0, -1.0, 5e-324, 1e-300, 1e300, 0.5, 300.0, 3e5])
DERIVATIVES = ("d(rho)/d(h)|p", "d(cp)/d(p)|h", "d(d(p)/d(rho)|s)/d(rho)|s", "d(h)/d(p)|sigma")

OVERRUN = """
from numba import njit
from lookup.kernels.machine.memory import scratch

@njit
def write(index):
    memory = scratch(4)
    memory[index] = 1.0
    return memory[index]

print(write(3), flush=True)
write({index})
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """built(name): a loose table. Another process builds it, without the checks, which slow a fit tenfold."""

    @functools.cache
    def table(name):
        if name == "format-1":
            return lookup.open(Path(__file__).parents[1] / "data" / "format-1.h5")
        path, recipe = tmp_path_factory.mktemp("bounds") / "table.h5", {"model": name, "tolerance": LOOSE}
        grid = (8, 8, 3) if name == "co2-ethane" else (8, 8)
        code = f"import tablegen; tablegen.build({recipe | RECIPES[name]}, {str(path)!r}, grid={grid})"
        subprocess.run(
            [sys.executable, "-c", code], env=os.environ | {"CROSSOVER_BOUNDS_CHECKS": "0"}, check=True
        )
        return lookup.open(path)

    return table


@pytest.fixture(scope="module", params=FLUIDS, ids="-".join)
def fluid(request, built):
    name, answerer = request.param
    return built(name) if answerer == "table" else built(name).model


@pytest.fixture(scope="module")
def states(fluid):
    inputs = hard_states(fluid, 3 * BLOCK + 5, seed=3)
    return fluid.state(**inputs).as_dict() | inputs


def given(states, names):
    return {name: states[name] for name in (*names, "x") if name in states}


def pairs_of(fluid):
    return [pair for pair in PAIRS if not (fluid.is_mixture and "quality" in pair)]


@pytest.mark.parametrize("index", [4, -1])
def test_an_overrun_is_caught(index, tmp_path):
    (script := tmp_path / "overrun.py").write_text(OVERRUN.format(index=index))
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert result.returncode < 0
    assert result.stdout.startswith("1.0\ncrossover-tables: access out of bounds")


def test_every_pair(fluid, states):
    for pair in pairs_of(fluid):
        inputs = given(states, pair)
        for part in (slice(None), slice(8), 0):
            found = fluid.state(**{name: values[part] for name, values in inputs.items()}, on_error="nan")
            assert np.all(found.status != Status.NOT_CONVERGED), pair


def test_wild_inputs(fluid):
    x = {"x": np.resize(WILD, (len(WILD), len(WILD))).T} if fluid.is_mixture else {}
    for first, second in pairs_of(fluid):
        found = fluid.state(
            **{first: WILD[:, None], second: WILD}, **x, props=fluid.properties, on_error="nan"
        )
        assert (found.status[:3] == Status.BAD_INPUT).all()


def test_chosen_and_imposed_phases(fluid, states):
    for side in ("liquid", "vapor"):
        for pair in (("p", "T"), ("T", "h")):
            assert np.isfinite(fluid.state(**given(states, pair), phase=side, on_error="nan").rho).any()
        for pair in () if fluid.is_mixture else (pair for pair in PAIRS if "quality" not in pair):
            assert np.isfinite(fluid.state(**given(states, pair), impose=side, on_error="nan").rho).any()


def test_every_property(fluid, states):
    inputs, names = given(states, ("T", "rho")), fluid.properties + DERIVATIVES[: 4 - fluid.is_mixture]
    many = fluid.state(**inputs, props=names)
    one = fluid.state(**{name: values[-1] for name, values in inputs.items()})
    for state in (one, pickle.loads(pickle.dumps(one))):
        np.testing.assert_allclose([state[n] for n in names], [many[n][-1] for n in names], rtol=1e-6)


def test_saturation(fluid, states):
    for name in ("T", "p"):
        inputs = given(states, (name,))
        both = fluid.saturation(**inputs, on_error="nan")
        i = np.flatnonzero(np.isfinite(both.T))[0]
        assert (
            pytest.approx(both.T[i]) == fluid.saturation(**{n: values[i] for n, values in inputs.items()}).T
        )


def test_a_build_and_threads(small_store):
    table = lookup.open(small_store)
    inputs = hard_states(table, 20_000, seed=4)
    np.testing.assert_array_equal(table.state(**inputs, threads=2).p, table.state(**inputs).p)
    large = table.state(T=np.full(600_003, inputs["T"][0]), rho=inputs["rho"][0], props="p")
    assert (large.p == table.state(**inputs).p[0]).all()


@numba.njit
def pressure(handle, T, rho, x):
    return jit.state(handle, jit.T_RHO, T, rho, x).p


def test_a_call_from_numba(fluid, states):
    x = states["x"][-1] if fluid.is_mixture else np.nan
    assert pressure(fluid.handle, states["T"][-1], states["rho"][-1], x) == states["p"][-1]
