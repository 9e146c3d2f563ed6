"""CO2 + ethane: the exact model against its paper, then its table against the model."""

import os
from pathlib import Path

import numpy as np
import pytest

import lookup
from lookup import Phase, Status
from tablegen.fitting import Targets, measure, missed_tolerances
from tablegen.fitting.accuracy import hard_states

ROOT = Path(__file__).parents[4]
STATES = int(os.environ.get("CROSSOVER_STATES", 0))
MASSES = 0.044010, 0.030073

# Jin et al. (1993), Table IV: x, zeta, T (K), density (mol/L), p (MPa), cv (J/(mol K)), phases.
TABLE_IV = [
    (0.281, 0.283, 287.39, 8.879, 5.606, 145.13, 2),
    (0.281, 0.282, 291.45, 8.879, 6.119, 175.92, 2),
    (0.281, 0.281, 293.93, 8.879, 6.455, 67.74, 1),
    (0.281, 0.282, 297.00, 8.879, 6.878, 57.95, 1),
    (0.436, 0.431, 284.01, 8.463, 5.066, 139.01, 2),
    (0.436, 0.435, 291.61, 8.463, 5.937, 72.42, 1),
    (0.436, 0.436, 292.43, 8.463, 6.042, 66.33, 1),
    (0.436, 0.438, 295.37, 8.463, 6.422, 58.22, 1),
    (0.720, 0.711, 288.14, 6.938, 4.596, 142.78, 2),
    (0.720, 0.717, 292.68, 6.938, 5.018, 158.39, 2),
    (0.720, 0.722, 295.48, 6.938, 5.294, 109.06, 1),
    (0.720, 0.727, 302.27, 6.938, 6.000, 60.08, 1),
]
# The paper's two-phase cv is 0.3-3 % from the derivative of its own lever-rule energy. These are that
# derivative, from an independent 60-digit implementation.
TWO_PHASE_CV = {287.39: 146.87, 291.45: 176.53, 284.01: 139.43, 288.14: 139.28, 292.68: 153.70}


@pytest.fixture(scope="module")
def model():
    return lookup.model("co2-ethane")


def molar_mass(x):
    return (1 - x) * MASSES[0] + x * MASSES[1]


@pytest.mark.parametrize(("x", "zeta", "T", "density", "p", "cv", "phases"), TABLE_IV)
def test_table_iv(model, x, zeta, T, density, p, cv, phases):
    state = model.state(T=T, rho=1e3 * density * molar_mass(x), x=x)
    assert (state.phase == Phase.TWO_PHASE) == (phases == 2)
    assert state.zeta == pytest.approx(zeta, abs=0.001)
    assert state.p == pytest.approx(p * 1e6, abs=2e3)
    expected = pytest.approx(cv, rel=1.5e-3) if phases == 1 else pytest.approx(TWO_PHASE_CV[T], abs=0.006)
    assert state.cv * molar_mass(x) == expected


@pytest.mark.parametrize("name", ["mixture_single_phase", "mixture_two_phase"])
def test_reference_values(model, name):
    rows = np.genfromtxt(ROOT / f"tests/data/{name}.csv", delimiter=",", names=True)
    state = model.state(T=rows["T"], rho=rows["rho"], x=rows["x"])
    for column in rows.dtype.names:
        np.testing.assert_allclose(state[column], rows[column], rtol=1e-10)


@pytest.mark.parametrize(
    ("x", "name"), [(0.0, "co2"), (1e-12, "co2"), (1.0, "ethane"), (1 - 1e-12, "ethane")]
)
def test_ends_are_the_pure_fluids(model, x, name):
    """Table III rounds Pc/(R Tc) and rho_c to five and four digits."""
    pure = lookup.model(name)
    Tc, rho_c, _ = pure.critical_point()
    inputs = {"T": Tc * np.array([[0.97], [1.02], [1.19]]), "rho": rho_c * np.array([0.43, 0.9, 1.64])}
    mixed, own = model.state(**inputs, x=x), pure.state(**inputs)
    assert (mixed.phase == own.phase).all() and (mixed.valid == own.valid).all()
    for prop in ("p", "h", "s", "cv", "w"):
        np.testing.assert_allclose(mixed[prop], own[prop], rtol=1e-4)
    np.testing.assert_allclose(mixed.mu_2 if x > 0.5 else mixed.mu_1, mixed.g, rtol=1e-9)


def test_critical_line(model):
    x = np.linspace(0.0, 1.0, 1001)
    line = model.critical_point(x)
    assert line.T[436] == pytest.approx(line.T.min(), abs=0.005)  # Jin puts the flat minimum at x = 0.436
    state = model.state(T=line.T, rho=line.rho, x=x)
    np.testing.assert_allclose(state.zeta, x, atol=1e-5)
    np.testing.assert_allclose(state.p, line.p, rtol=1e-7)
    assert (state.cv > 0).all() and (state.cp > 0).all()


@pytest.mark.parametrize("kind", ["bubble", "dew"])
@pytest.mark.parametrize("below", [0.035, 1e-2, 1e-4, 1e-7, 1e-10])
def test_coexisting_phases_are_distinct_and_in_equilibrium(model, kind, below):
    x = np.linspace(0.02, 0.98, 25)
    both = model.saturation(T=model.critical_point(x).T * (1 - below), x=x, kind=kind)
    liquid, vapor = both.liquid, both.vapor
    assert ((liquid if kind == "bubble" else vapor).x == x).all()
    assert (liquid.rho / molar_mass(liquid.x) > vapor.rho / molar_mass(vapor.x) * (1 + 1e-9)).all()
    for prop in ("p", "mu_1", "mu_2"):
        np.testing.assert_allclose(liquid[prop], vapor[prop], rtol=1e-10)
    by_pressure = model.saturation(p=both.p, x=x, kind=kind)
    np.testing.assert_allclose(by_pressure.liquid.p, by_pressure.vapor.p, rtol=1e-10)
    if below > 1e-3:  # closer in, an isobar may meet the branch twice
        np.testing.assert_allclose(by_pressure.T, both.T, rtol=1e-11)


def test_retrograde_condensation(model):
    """Just above Tc(x), compression crosses two dew points and no bubble point."""
    T = model.critical_point(0.8).T + 0.02
    first, second = (model.saturation(T=T, x=0.8, kind=kind) for kind in ("dew", "retrograde"))
    assert first.vapor.x == second.vapor.x == 0.8 and first.p < second.p
    rho = np.linspace(first.vapor.rho - 1e-3, second.vapor.rho + 1e-3, 50)
    crossing = model.state(T=T, rho=rho, x=0.8)
    assert (crossing.phase[1:-1] == Phase.TWO_PHASE).all() and (
        crossing.phase[[0, -1]] == Phase.SUPERCRITICAL
    ).all()
    assert 0 < np.nanargmin(crossing.quality) < 48
    for missing in (
        {"T": T, "kind": "bubble"},
        {"T": T + 1.0, "kind": "dew"},
        {"T": T - 0.02, "kind": "bubble"},
    ):
        assert model.saturation(**missing, x=0.8, on_error="nan").liquid.status == Status.OUT_OF_RANGE


def test_azeotrope(model):
    both = model.azeotrope(T=[285.0, model.critical_point(0.281).T - 0.01])
    np.testing.assert_allclose(both.liquid.x, both.vapor.x, atol=1e-11)
    assert both.liquid.x[1] == pytest.approx(0.281, abs=0.005)  # Jin's critical azeotrope
    assert (model.saturation(T=285.0, x=both.liquid.x[0] + np.array([-0.01, 0.01])).p < both.p[0]).all()
    with pytest.raises(lookup.StateError, match="no azeotrope"):
        model.azeotrope(T=300.0)


def test_two_phase_state_is_the_sum_of_its_phases(model):
    state = model.state(T=290.0, quality=0.4, x=0.7)
    both = model.saturation(T=290.0, x=state.x_liquid)
    assert both.vapor.x == pytest.approx(state.x_vapor, abs=1e-10) and both.p == pytest.approx(
        state.p, rel=1e-10
    )
    assert 0.6 / both.liquid.rho + 0.4 / both.vapor.rho == pytest.approx(1 / state.rho, rel=1e-9)
    for prop in ("h", "s"):
        assert 0.6 * both.liquid[prop] + 0.4 * both.vapor[prop] == pytest.approx(state[prop], rel=1e-9)
    assert model.state(T=290.0, rho=state.rho, x=0.7).quality == pytest.approx(0.4, abs=1e-9)
    assert pytest.approx(290.0, rel=1e-11) == model.state(p=state.p, quality=0.4, x=0.7).T


def test_a_pure_end_is_ambiguous_on_its_saturation_line(model):
    line = model.state(T=300.0, rho=450.0, x=0.0)
    assert model.state(p=line.p, T=300.0, x=0.0, on_error="nan").status == Status.AMBIGUOUS
    assert model.state(p=line.p, T=300.0, x=0.0, phase="vapor").phase == Phase.VAPOR


def test_excess_enthalpy_follows_the_chemical_potentials(model):
    """Gibbs-Helmholtz: h = -T**2 d(g/T)/dT at constant p, for the mixture less its components."""
    T, x = 308.4 + np.array([-1e-3, 1e-3]), 0.5
    mixed, first, second = (model.state(p=7.5e6, T=T, x=own) for own in (x, 0.0, 1.0))
    g = ((1 - x) * MASSES[0] * (mixed.mu_1 - first.g) + x * MASSES[1] * (mixed.mu_2 - second.g)) / molar_mass(
        x
    )
    expected = -(308.4**2) * np.diff(g / T)[0] / 2e-3
    assert model.excess_enthalpy(p=7.5e6, T=308.4, x=x) == pytest.approx(expected, rel=1e-5)


def test_what_a_mixture_lacks_is_explained(model):
    with pytest.raises(ValueError, match="mole fraction x"):
        model.state(T=300.0, rho=300.0)
    with pytest.raises(ValueError, match="no transport model for mixtures"):
        model.state(T=300.0, rho=300.0, x=0.5, props="conductivity")
    assert model.state(T=300.0, rho=300.0, x=1.1, on_error="nan").status == Status.BAD_INPUT


def test_a_users_binary(tmp_path):
    path = ROOT / "configs/fluids/binary.toml"
    own = lookup.model(path)
    assert pytest.approx(0.5 * (304.127 + 305.33) - 7.5) == own.critical_point(0.5).T
    assert own.state(T=320.0, rho=400.0, x=1.0).cp == pytest.approx(
        lookup.model("co2").state(T=320.0, rho=400.0).cp, rel=1e-12
    )
    (tmp_path / "cold.toml").write_text(path.read_text().replace("[0.98, 1.1]", "[0.8, 1.1]"))
    with pytest.raises(lookup.ModelError, match="saturation curve ends"):
        lookup.model(tmp_path / "cold.toml")


def test_mixture_table(table):
    """One test, since its store takes minutes to build and a second process would only wait for it."""
    mixture = table("co2-ethane")
    assert (
        missed_tolerances(measure(mixture, STATES or 45_000, seed=21), Targets(1e-7, 1e-5, (2e-3, 0.25)))
        == []
    )
    assert mixture.interpolant.nbytes < 200e6
    _check_exact_share_and_identities_in_x(mixture)
    _check_round_trips(mixture, STATES or 9000)
    _check_round_trips(mixture.model, STATES // 10 or 900)


def _check_exact_share_and_identities_in_x(mixture):
    rng = np.random.default_rng(2)
    x = rng.uniform(0.001, 0.999, 50_000)
    critical = mixture.critical_point(x)
    T, rho = critical.T * rng.uniform(0.966, 1.199, x.size), critical.rho * rng.uniform(0.421, 1.649, x.size)
    state = mixture.state(T=T, rho=rho, x=x)
    assert (state.status == Status.EXACT).mean() < 0.01
    np.testing.assert_allclose(
        state.zeta, mixture.state(T=T, rho=rho, x=x, exact=True, props="zeta").zeta, atol=1e-7
    )
    shifted = x + np.array([[-1e-6], [1e-6]])
    ends = mixture.state(T=T, rho=rho / molar_mass(x) * molar_mass(shifted), x=shifted, props="a")
    slope = np.diff(ends.a * molar_mass(shifted), axis=0)[0] / 2e-6
    gap = np.abs(slope - (MASSES[1] * state.mu_2 - MASSES[0] * state.mu_1)) / (8.314 * T)
    assert np.quantile(gap, 0.99) < 1e-7  # the rest straddle a cell's face


def _check_round_trips(fluid, count):
    inputs = hard_states(fluid, count, seed=22)
    forward = fluid.state(**inputs)
    for pair in [("p", "T"), ("p", "h"), ("p", "s"), ("rho", "u"), ("rho", "p"), ("h", "s")]:
        back = fluid.state(**{key: forward[key] for key in pair}, x=inputs["x"], on_error="nan")
        stiffness = forward.rho * forward.dp_drho / forward.p if pair == ("p", "T") else np.ones(count)
        edges = fluid.state(
            T=forward.T, rho=forward.rho * [[1 - 1e-5], [1 + 1e-5]], x=inputs["x"], on_error="nan"
        )
        if pair == ("p", "T"):  # beside the dome, a state may come back on its softer side
            stiffness = np.fmin(stiffness, np.fmin(*(edges.rho * edges.dp_drho / edges.p)))
        used = stiffness > 1e-9
        assert (back.status <= Status.EXACT)[used].all(), pair
        assert np.abs(back.T / forward.T - 1.0)[used].max() < 1e-8, pair
        assert (np.abs(back.rho / forward.rho - 1.0) * np.minimum(stiffness, 1.0))[used].max() < 1e-7, pair
