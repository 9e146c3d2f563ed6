"""The six published pure models against check values, their papers and the reference equations."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import lookup
from lookup.kernels.families import linear

FLUIDS = {
    "co2": "CO2",
    "water": "Water",
    "ethane": "Ethane",
    "ethane-1990": "Ethane",
    "co2-two-term": "CO2",
    "co2-linear": "CO2",
}
CROSSOVER = [name for name in FLUIDS if name != "co2-linear"]


@pytest.fixture(params=FLUIDS)
def model(request):
    return lookup.model(request.param)


def check_values(file, name):
    with (Path(__file__).parents[2] / "data" / f"{file}.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if row.pop("model") == name]
    return {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}


@pytest.mark.parametrize("file", ["single_phase", "two_phase"])
def test_states_match_the_60_digit_values(model, file):
    expected = check_values(file, model.name)
    found = model.state(T=expected["T"], rho=expected["rho"])
    assert ((found.phase == lookup.Phase.TWO_PHASE) == (file == "two_phase")).all()
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-8, err_msg=name)


def test_saturation_matches_the_60_digit_values(model):
    expected = check_values("saturation", model.name)
    found = model.saturation(T=expected["T"])
    np.testing.assert_allclose(found.p, expected["p"], rtol=1e-8)
    np.testing.assert_allclose(found.liquid.rho, expected["rho_liquid"], rtol=1e-8)
    np.testing.assert_allclose(found.vapor.rho, expected["rho_vapor"], rtol=1e-8)


def stated_exponents(name):
    """-alpha, -gamma and beta, from each paper's universal constants."""
    if name == "co2-linear":
        return {"A": -0.1085, "G": -1.2415, "B": 0.325}
    nu, eta = 0.630, 0.033 if name == "co2-two-term" else 0.0333
    return {"A": 3 * nu - 2, "G": -nu * (2 - eta), "B": 0.5 * nu * (1 + eta)}


def asymptotes(model):
    """{name: (exponent, amplitude)} of the power laws in |tau|, 1e-12 from Tc, in Chen's reduced units."""
    Tc, rho_c, Pc = (getattr(model.critical_point(), name) for name in ("T", "rho", "p"))
    hot, cold = (Tc * (1.0 + side * np.array([1e-12, 2e-12, 4e-12])) for side in (1, -1))
    above, below = model.state(T=hot, rho=rho_c), model.state(T=cold, rho=rho_c)
    saturated = model.saturation(T=cold)
    quantities = {
        "A+": (hot, above.cv * rho_c * Tc / Pc),
        "A-": (cold, below.cv * rho_c * Tc / Pc),
        "Gamma+": (hot, Pc / (rho_c * above.dp_drho)),
        "Gamma-": (cold, Pc / rho_c * 0.5 * (1.0 / saturated.liquid.dp_drho + 1.0 / saturated.vapor.dp_drho)),
        "B": (cold, 0.5 * (saturated.liquid.rho - saturated.vapor.rho) / rho_c),
    }
    powers = stated_exponents(model.name)
    laws = {}
    for name, (T, values) in quantities.items():
        tau = np.abs(T - Tc) / T
        slopes = np.diff(values) / np.diff(tau ** powers[name[0]])  # differences drop cv's constant term
        laws[name] = powers[name[0]] + math.log2(slopes[1] / slopes[0]), slopes[0]
    return laws


def test_exponents_are_those_of_the_ising_model(model):
    """Each paper's own values, which lie within 0.003 of those accepted in Perkins et al. (2013), (19)."""
    accepted = {"A": -0.110, "G": -1.239, "B": 0.326}
    for name, (exponent, _) in asymptotes(model).items():
        assert exponent == pytest.approx(stated_exponents(model.name)[name[0]], abs=1e-4), name
        assert exponent == pytest.approx(accepted[name[0]], abs=3e-3), name
    point = model.critical_point()
    stiffness = model.state(T=point.T, rho=point.rho * (1.0 + np.array([1e-5, 2e-5]))).dp_drho
    assert 1.0 + math.log2(stiffness[1] / stiffness[0]) == pytest.approx(4.81, abs=0.011)


@pytest.mark.parametrize("name", CROSSOVER)
def test_amplitude_ratios_are_those_of_chens_table_1(name):
    """To the digits printed there."""
    model = lookup.model(name)
    amplitude = {key: law[1] for key, law in asymptotes(model).items()}
    assert amplitude["A+"] / amplitude["A-"] == pytest.approx(0.50, abs=0.005)
    assert amplitude["Gamma+"] / amplitude["Gamma-"] == pytest.approx(5.0, abs=0.05)
    assert 0.110 * amplitude["A+"] * amplitude["Gamma+"] / amplitude["B"] ** 2 == pytest.approx(
        0.052, abs=5e-4
    )


def test_linear_model_gives_its_published_values():
    """Equations (3.5) and (3.11) to (3.13). Rounding the constants to five digits moves p by 0.00015 MPa."""
    model = lookup.model("co2-linear")
    assert model.state(T=322.827, rho=404.5).p == pytest.approx(10.1136e6, abs=200.0)
    amplitude = {key: law[1] for key, law in asymptotes(model).items()}
    assert amplitude["B"] == pytest.approx(1.68, abs=0.005)
    assert amplitude["Gamma+"] == pytest.approx(0.052, abs=5e-4)
    # The printed Gamma- is (3.13b) with the rounded Gamma+; with all its digits that gives 0.01069.
    assert 0.052 * amplitude["Gamma-"] / amplitude["Gamma+"] == pytest.approx(0.0106, abs=5e-5)
    assert 0.1085 * amplitude["A+"] == pytest.approx(3.06, abs=0.005)
    assert 0.1085 * amplitude["A-"] == pytest.approx(5.75, abs=0.005)


def test_linear_model_coefficients_are_those_of_table_3():
    assert linear.shape(0.325)[1:] == pytest.approx(
        [0.586535, -1.026243, 0.612903, 1.109430, -1.981395], abs=1e-6
    )
    assert linear.shape(0.825)[1:] == pytest.approx([0.10325, 0.16032, -0.16986, 0.24692, -0.84341], abs=1e-5)


def test_h_and_s_equal_coolprops_at_the_match_point(model):
    match = model.definition.match
    found = model.state(T=match.T, rho=match.rho)
    expected = [PropsSI(name, "T", match.T, "D", match.rho, FLUIDS[model.name]) for name in "HS"]
    assert [found.h, found.s] == pytest.approx(expected, rel=1e-10)


def test_critical_point(model):
    point = model.critical_point()
    s = model.state(T=point.T, rho=point.rho)
    assert (s.cv, s.cp, s.w, s.dp_drho) == (math.inf, math.inf, 0.0, 0.0)
    assert s.p == pytest.approx(point.p, rel=1e-15)
    beside = model.state(T=point.T * (1.0 + 1e-14), rho=point.rho)
    for name in ("u", "h", "s", "a", "g", "dp_dT"):
        assert s[name] == pytest.approx(beside[name], rel=1e-9), name


def test_every_state_is_stable_down_to_the_last_bit_from_the_critical_point(model):
    random, point = np.random.default_rng(4), model.critical_point()
    tau, delta = random.choice([-1, 0, 1], (2, 20000)) * 10 ** random.uniform(-17, 0, (2, 20000))
    T, rho = np.clip(point.T * (1 + tau), *model.T_range), np.clip(point.rho * (1 + delta), *model.rho_range)
    s = model.state(T=T, rho=rho)
    assert (s.cv > 0).all() and (s.cp >= s.cv).all() and (s.w >= 0).all() and (s.p > 0).all()


def test_derivatives_agree_with_differences(model):
    """Fourth-order differences, in one phase and in two."""
    point = model.critical_point()
    T = point.T * np.array([1.05, 1.01, 1.001, 0.998, 0.998, 0.995])
    rho = point.rho * np.array([0.7, 1.3, 1.0, 0.7, 1.35, 1.05])
    steps, weights = np.array([[-2.0], [-1.0], [1.0], [2.0]]), np.array([1.0, -8.0, 8.0, -1.0]) / 12.0
    s, dT, d_rho = model.state(T=T, rho=rho), 1e-3, 0.1
    along_T, along_rho = model.state(T=T + dT * steps, rho=rho), model.state(T=T, rho=rho + d_rho * steps)
    for differenced, exact in [
        (weights @ along_T.a / dT, -s.s),
        (weights @ along_T.u / dT, s.cv),
        (weights @ along_T.p / dT, s.dp_dT),
        (weights @ along_rho.a / d_rho, s.p / rho**2),
        (weights @ along_rho.s / d_rho, -s.dp_dT / rho**2),
        (weights @ along_rho.p / d_rho + 1.0, s.dp_drho + 1.0),  # it is 0 in two phases
    ]:
        np.testing.assert_allclose(differenced, exact, rtol=1e-7)


def test_vapor_is_valid_where_its_cv_is_within_15_percent_of_the_reference(model):
    """The line is a polyline, so states within 0.5 % of the limit may fall on either side."""
    random, critical = np.random.default_rng(5), model.definition.critical
    T = random.uniform(model.T_range[0] + 0.1, critical.T - 2.0, 1500)
    rho = random.uniform(model.rho_range[0], model.saturation(T=T).vapor.rho)
    s = model.state(T=T, rho=rho, props=("cv", "valid", "dp_drho"))
    gap = np.abs(s.cv / PropsSI("Cvmass", "T|gas", T, "D", rho, FLUIDS[model.name]) - 1.0)
    inverse_susceptibility = s.dp_drho * critical.rho**2 * critical.T / (rho * T * critical.p)
    bounded = inverse_susceptibility < (model.definition.validity.inverse_susceptibility or math.inf)
    assert not s.valid[(gap > 0.155) | ~bounded].any()
    assert s.valid[(gap < 0.145) & bounded].all()


@pytest.mark.parametrize(
    ("name", "T", "rho", "valid"),
    [
        ("co2", 304.127, 467.83, True),
        ("co2", 295.0, 760.0, True),
        ("co2", 295.0, 467.0, True),
        ("co2", 373.0, 467.0, True),
        ("co2", 373.0, 810.0, False),
        ("co2-two-term", 322.0, 720.0, False),
        ("co2-linear", 323.0, 595.0, True),
        ("co2-linear", 310.0, 595.1, False),
    ],
)
def test_valid_follows_the_papers_bounds(name, T, rho, valid):
    assert lookup.model(name).state(T=T, rho=rho).valid == valid
