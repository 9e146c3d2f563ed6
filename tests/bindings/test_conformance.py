"""The C reader and the Fortran module against the Python kernels, which they are a port of."""

import collections
import itertools
from pathlib import Path

import numpy as np
import pytest

import lookup
from lookup import Phase, Status
from lookup.kernels import codes
from lookup.kernels.pairs import has_several_roots
from lookup.properties import PAIRS
from tablegen.fitting import Targets, assemble, fit_root, plan
from tablegen.fitting.accuracy import hard_states
from tablegen.fitting.trips import resolution

DATA = Path(__file__).parents[1] / "data"
APPROXIMATE = 6
AGREEMENT = 1e-9
ODD = [np.nan, np.inf, -np.inf, 0.0, -1.0, 5e-324, 1e-300, 1e300, -1e300]
REQUESTS = [
    (pair, phase)
    for pair, code in PAIRS.items()
    for phase in ([None, "liquid", "vapor"] if code == codes.P_T or has_several_roots(code) else [None])
]
# These hardly fix the density of a thin gas, or of a cold liquid with a trace of vapour.
VAGUE_PAIRS = [("h", "s"), ("T", "h"), ("T", "s")]
PLAIN_PAIRS = [pair for pair in PAIRS if "quality" not in pair]


def boiling_states(table, count, saturated, rng):
    """Spread over the dome and crowded toward its top. The share `saturated` have a quality of 0 or 1."""
    Tc, T_min = table.critical_point().T, table.T_range[0]
    depth = np.where(rng.random(count) < 0.7, rng.random(count), 10.0 ** rng.uniform(-5.0, 0.0, count))
    quality = np.where(rng.random(count) < saturated, rng.integers(2, size=count), rng.random(count))
    return table.state(T=Tc - (Tc - T_min) * depth, quality=quality, on_error="nan")


def trial_inputs(table, pair, count):
    """Those of hard states and of boiling ones, then some shifted at random, then some that are absurd."""
    rng = np.random.default_rng(8)
    sets = [boiling_states(table, count // 4, 0.1 * ("quality" in pair), rng)]
    if "quality" not in pair:
        sets.append(table.state(**hard_states(table, count, seed=8)))
    sound = np.hstack([[states[name] for name in pair] for states in sets])
    shifted = rng.permutation(sound, axis=1)[:, ::4]
    shifted *= rng.uniform(0.6, 1.5, shifted.shape)
    absurd = np.array(list(itertools.product(*([*ODD, values[0]] for values in sound)))).T
    return dict(zip(pair, np.hstack([sound, shifted, absurd]), strict=True))


def differences(table, pair, found, expected):
    """Masks by property. The errors are relative, but what passes through zero is judged on its own scale."""
    Tc, rho_c, pc = table.critical_point()
    least = dict.fromkeys("uhag", pc / rho_c) | {
        "s": pc / rho_c / Tc,
        "quality": 1.0,
        "correlation_length": 1e-10,
    }
    least["dp_dT"] = expected.p / expected.T
    least["p"] = 1e-5 * expected.rho * expected.dp_drho  # a cold liquid's p is lost in the rounding of rho
    if pair == ("h", "s"):  # each reader finds rho to 1e-14 along the isentrope
        least["p"] = 2e-5 * expected.rho * expected.w**2
    for name in found.keys() & table.properties:
        ours, theirs = found[name], expected[name]
        close = np.abs(ours - theirs) <= AGREEMENT * np.maximum(np.abs(theirs), least.get(name, 0.0))
        wrong = ~((close & np.isfinite(theirs)) | (ours == theirs) | (np.isnan(ours) & np.isnan(theirs)))
        if name in ("phase", "valid"):  # at Tc itself, the last bit of T decides a label
            wrong &= (found["T"] < Tc) == (Tc > expected.T)
        yield name, wrong


def equally_right(table, inputs, found, expected):
    """Where rounding leaves the density open, and Python gets the same inputs at the reader's state."""
    ours, theirs = (table.state(T=side["T"], rho=side["rho"], on_error="nan") for side in (found, expected))
    vague = np.maximum(*(resolution(side, tuple(inputs), "rho") for side in (ours, theirs))) > AGREEMENT
    energy = np.abs(ours.h) + ours.T * (np.abs(ours.s) + ours.cv)
    scales = {"T": 0.0, "h": energy, "s": energy / ours.T}
    same = [np.abs(ours[name] - values) <= 1e-13 * scales[name] for name, values in inputs.items()]
    return vague & np.all(same, axis=0) & (found["status"] == expected.status)


@np.errstate(all="ignore")
def assert_agreement(table, inputs, phase, found):
    """Hold the reader's columns to Python's, outside the exact zone. Returns Python's."""
    expected = table.state(**inputs, phase=phase, props=table.properties, on_error="nan")
    pair, excused = tuple(inputs), expected.status == Status.EXACT
    assert (found["status"][excused] == APPROXIMATE).all(), (pair, phase)
    # The zone has no failures: the reader takes the densest of the states that share their inputs there.
    ambiguous = (expected.status == Status.AMBIGUOUS) & (found["status"] == APPROXIMATE)
    if ambiguous.any():
        for side in ("liquid", "vapor"):
            T = table.state(**inputs, phase=side, props="T", on_error="nan").T
            ambiguous &= np.abs(T / table.critical_point().T - 1.0) < table.exact_zone.T
        excused |= ambiguous
    if pair in VAGUE_PAIRS:
        excused |= equally_right(table, inputs, found, expected)
    for name, wrong in differences(table, pair, found, expected):
        rows = np.column_stack([*inputs.values(), found[name], expected[name]])[wrong & ~excused]
        assert not len(rows), f"{name} differs with phase={phase}. {pair}, here and in Python:\n{rows}"
    return expected


@pytest.mark.parametrize(
    ("name", "kind", "count"),
    [
        ("co2", "vector", 20_000),
        ("co2", "narrow", 3000),
        ("co2", "plain", 3000),
        ("co2-wide", "vector", 10_000),
        ("co2-wide", "fortran", 3000),
        ("water-wide", "sanitized", 1000),  # its viscosity has a critical factor
        ("propane-wide", "vector", 3000),  # fitted transport, and a triple pressure of 0.2 mPa
        ("nitrogen-wide", "vector", 3000),  # its range has a cut corner
        ("krypton-reference", "vector", 3000),  # no crossover core, and no conductivity
        ("krypton-reference", "fortran", 1000),
        ("neon-wide", "vector", 3000),  # no transport
    ],
)
def test_every_request_agrees_with_python(read, table, name, kind, count):
    fluid, statuses, phases = table(name), collections.defaultdict(set), collections.defaultdict(set)
    for pair, phase in REQUESTS:
        inputs = trial_inputs(fluid, pair, count)
        expected = assert_agreement(fluid, inputs, phase, read(kind, fluid, **inputs, phase=phase))
        assert {Status.INTERPOLATED, Status.BAD_INPUT, Status.OUT_OF_RANGE} <= set(expected.status), pair
        assert phase is None or Status.AMBIGUOUS not in expected.status
        statuses[pair] |= set(expected.status)
        phases[pair] |= set(expected.phase)
    assert all(Status.AMBIGUOUS in statuses[pair] for pair in [("p", "T"), ("h", "quality")])
    assert all(phases[pair] == set(Phase) for pair in PLAIN_PAIRS if pair != ("p", "T"))


@pytest.mark.parametrize(("T", "rho"), [((320.0, 340.0), (300.0, 500.0)), ((295.0, 300.0), (400.0, 800.0))])
def test_a_range_without_the_critical_point_agrees_with_python(read, table, T, rho):
    """One has no dome, and the other no vapour. Most of the states lie outside."""
    model = lookup.model("co2", T=T, rho=rho)
    targets = Targets.default(model)
    part = assemble(model, targets, [fit_root(model, targets, root) for root in plan(model, targets)])
    for pair in PAIRS:
        inputs = trial_inputs(table("co2"), pair, 2000)
        expected = assert_agreement(part, inputs, None, read("sanitized", part, **inputs))
        assert Status.OUT_OF_RANGE in expected.status
        assert Status.INTERPOLATED in expected.status or (T[0] > 310.0 and "quality" in pair)


@pytest.mark.parametrize("released", [True, False], ids=["flat-format-1", "flat-format-2"])
def test_a_table_of_format_1_answers_every_request(read, released):
    old = lookup.open(DATA / "format-1.h5")
    for pair, phase in REQUESTS:
        inputs = trial_inputs(old, pair, 1000)
        found = read("sanitized", DATA / "format-1.flat" if released else old, **inputs, phase=phase)
        assert Status.INTERPOLATED in assert_agreement(old, inputs, phase, found).status


@pytest.mark.parametrize("phase", ["liquid", "vapor"])
def test_a_choice_settles_a_pressure_within_the_tolerance_of_saturation(read, table, phase):
    co2 = table("co2-wide")
    T = np.linspace(220.0, 300.0, 200)
    inputs = {
        "p": co2.saturation(T=T).liquid.p * (1.0 + co2.tolerance * np.resize([-2, -0.5, 0.5, 2], 200)),
        "T": T,
    }
    found = read("vector", co2, **inputs, phase=phase)
    assert_agreement(co2, inputs, phase, found)
    assert np.mean(found["phase"] == Phase[phase.upper()]) == 0.75


def zone_states(table, count):
    """The critical point and its neighbours, then states at every distance from it, and beside the dome."""
    (Tc, rho_c, _), zone, rng = table.critical_point(), table.exact_zone, np.random.default_rng(2)

    def offsets(decades):
        spread = np.where(
            rng.random(count) < 0.5, rng.random(count), 10.0 ** rng.uniform(-decades, 0.0, count)
        )
        return 0.999 * rng.choice([-1.0, 0.0, 1.0], count, p=[0.55, 0.05, 0.4]) * spread

    T, rho = Tc * (1.0 + zone.T * offsets(11)), rho_c * (1.0 + zone.rho * offsets(6))
    T[:9], rho[:9] = (
        np.nextafter(Tc, [Tc, 0, np.inf]).repeat(3),
        np.tile(np.nextafter(rho_c, [rho_c, 0, np.inf]), 3),
    )
    cold = np.flatnonzero(Tc > T)[9::4]
    dome = table.model.saturation(T=T[cold])
    edge = np.where(rng.random(len(cold)) < 0.5, dome.liquid.rho, dome.vapor.rho) * (
        1.0 + 1e-6 * offsets(9)[cold]
    )
    rho[cold] = np.where(np.abs(edge / rho_c - 1.0) < 0.999 * zone.rho, edge, rho[cold])
    return table.model.state(T=T, rho=rho)


def assert_finite_and_stable(found):
    single = found["phase"] != Phase.TWO_PHASE
    for name in ("T", "rho", "p", "u", "h", "s", "a", "g", "cv", "w", "dp_drho", "dp_dT"):
        assert np.isfinite(found[name]).all(), name
    assert (found["cv"] > 0.0).all() and (found["w"] > 0.0).all()
    for name in ("cp", "dp_drho", "viscosity", "conductivity", "correlation_length", "prandtl"):
        assert (np.isfinite(found[name]) & (found[name] > 0.0))[single].all(), name
    assert (np.abs(found["quality"][~single] - 0.5) <= 0.5).all()


@pytest.mark.parametrize("pair", PLAIN_PAIRS, ids="-".join)
@pytest.mark.parametrize(("name", "kind"), [("co2", "plain"), ("water", "sanitized")])
def test_the_exact_zone_is_approximate_and_never_fails(read, table, name, kind, pair):
    exact = zone_states(table(name), 3000)
    found = read(kind, table(name), **{key: exact[key] for key in pair})
    assert (found["status"] == APPROXIMATE).all()
    assert_finite_and_stable(found)
    width = 2.0 * table(name).interpolant.floors[0] * exact.T  # of the stand-in, in kelvin
    assert (np.abs(found["T"] - exact.T) <= width).all()
    assert (np.abs(found["p"] - exact.p) <= width * exact.dp_dT).all()
    if pair != ("p", "T"):  # p and T hardly fix the density here
        assert np.abs(found["rho"] / exact.rho - 1.0).max() <= 1e-4


@pytest.mark.parametrize("pair", PLAIN_PAIRS, ids="-".join)
def test_the_smallest_exact_zone_never_fails(read, table, pair):
    """The stand-in then reaches the zone's edge, so a state may come out just beyond it."""
    co2 = table("co2")
    tight = lookup.Table(co2.model, co2.interpolant, co2.interpolant.floors, co2.tolerance)
    exact = zone_states(tight, 10_000)
    found = read("vector", tight, **{key: exact[key] for key in pair})
    assert set(found["status"]) <= {Status.INTERPOLATED, APPROXIMATE}
    assert_finite_and_stable(found)
