"""Transport properties against the backgrounds' check values, Perkins et al. (2013) and CoolProp."""

import math

import CoolProp
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import lookup
from lookup import transport
from lookup.kernels.physics import transport as kernel
from lookup.models.transport import Transport
from tablegen.fitting.accuracy import hard_states

COOLPROP = {"co2": "CO2", "water": "Water", "ethane": "Ethane"}
ALL = ("viscosity", "conductivity", "correlation_length", "thermal_diffusivity", "prandtl")
CO2 = {"T_c": 304.1282, "rho_c": 467.6, "molar_mass": 0.0440098}
WATER = Transport.model_validate({"fluid": "water"}).vector()


@pytest.mark.parametrize(
    ("fluid", "T", "rho", "expected"),
    [
        ("water", 298.15, 998, 889.735100),  # IAPWS R12-08, Table 4
        ("water", 873.15, 600, 77.4301952),
        ("co2", 300, 65, 15.5629941),  # Laesecke and Muzny print 15.563 and 222.18
        ("co2", 225, 1150, 222.176956),
        ("ethane", 300, 0, 9.38635636),  # Friend et al. print 9.39 and 48.34
        ("ethane", 500, 337.0739, 48.3353945),
    ],
)
def test_background_viscosity(fluid, T, rho, expected):
    assert transport.background_viscosity(fluid, T=T, rho=rho) == pytest.approx(
        1e-6 * expected, rel=5e-9, abs=0
    )


@pytest.mark.parametrize(
    ("fluid", "T", "rho", "expected"),
    [
        ("water", 298.15, 998, 607.712868),  # IAPWS R15-11, Table 4
        ("water", 873.15, 0, 79.1034659),
        ("co2", 250, 0, 12.9882987),  # Huber et al. print 12.99
        ("ethane", 300, 0, 21.1276267),  # Friend et al. print 21.13
    ],
)
def test_background_conductivity(fluid, T, rho, expected):
    assert transport.background_conductivity(fluid, T=T, rho=rho) == pytest.approx(1e-3 * expected, rel=5e-9)


# cp, cv and the reduced susceptibilities X and X_R come from the reference equations. Water's viscosity
# and conductivity are Table 5 of R12-08 and of R15-11. Units: nm, uPa s and mW/(m K).
ENHANCED = """
water 647.35 122 11353.47 3243.79133 0.444185925 0.0762465615 0.309247 25.520677 110.60665 130.922885
water 647.35 222 101243.302 4523.43691 8.28888534 0.147355231 1.5714 31.337589 179.69625 367.787459
water 647.35 322 5420611.27 6188.74946 831.60857 0.188533383 16.5902 42.961579 256.24203 1443.75556
co2 310 400 18027.714 1239.73675 5.53514386 0.178115528 1.5708 28.043547 39.923038 73.044643
ethane 310 124.1851 8749.62276 1963.5885 1.42494395 0.152242209 0.896857 14.983114 34.858155 45.5494973
"""


@pytest.mark.parametrize("row", ENHANCED.strip().splitlines())
def test_check_values_with_enhancement(row):
    """The tolerances are the rounding of the shortest entry in each column."""
    fluid, *numbers = row.split()
    T, rho, cp, cv, X, X_R, xi, eta, background, total = map(float, numbers)
    parameters = transport.background_parameters(fluid)
    unit = (parameters.rho_c / rho) ** 2 / parameters.p_unit
    state = {"T": T, "rho": rho, "compressibility": X * unit, "reference_compressibility": X_R * unit}
    length = transport.correlation_length(parameters, **state)
    viscosity = transport.background_viscosity(fluid, T=T, rho=rho)
    viscosity *= kernel.viscosity_factor(WATER, length) if fluid == "water" else 1.0
    base = transport.background_conductivity(fluid, T=T, rho=rho)
    extra = transport.conductivity_enhancement(parameters, cp=cp, cv=cv, viscosity=viscosity, **state)
    assert 1e9 * length == pytest.approx(xi, rel=4e-6)
    assert [1e6 * viscosity, 1e3 * base] == pytest.approx([eta, background], rel=5e-8)
    assert 1e3 * (base + extra) == pytest.approx(total, rel=1e-8)


@pytest.mark.parametrize(("fluid", "rho_max"), [("co2", 1600), ("water", 1400), ("ethane", 800)])
def test_reference_isotherm_follows_the_reference_equation_at_all_densities(fluid, rho_max):
    rho = np.concatenate([np.geomspace(1e-5, 1.0, 6), np.linspace(2.0, rho_max, 97)])
    T = 1.5 * transport.background_parameters(fluid).T_c
    expected = PropsSI("isothermal_compressibility", "T|gas", T, "D", rho, COOLPROP[fluid])
    np.testing.assert_allclose(transport.reference_compressibility(fluid, rho=rho), expected, rtol=5e-5)


def test_ethane_viscosity_is_nan_past_the_pole_of_its_correlation():
    before, past = transport.background_viscosity("ethane", T=200.0, rho=[650.0, 690.0])
    assert before > 0.0 and math.isnan(past)


def test_viscosity_factor_has_no_step_and_reaches_its_power_law():
    for joint in (0.3817016416e-9, 1.9e-9):
        below, above = (kernel.viscosity_factor(WATER, joint * (1 + step)) for step in (-1e-14, 1e-14))
        assert above == pytest.approx(below, rel=1e-12)
    assert kernel.viscosity_factor(WATER, 10.0) / kernel.viscosity_factor(WATER, 1.0) == pytest.approx(
        10**0.068, rel=1e-9
    )


def test_enhancement_falls_to_zero_in_proportion_to_the_correlation_length():
    """For small y, (12) is y**2/pi."""
    xi = np.array([0.0, 1e-18, 1e-16, 1e-14])
    found = kernel.enhancement(WATER, 700.0, 322.0, 5e3, 3e3, 4e-5, xi)
    slope = 322.0 * 5e3 * 1.01 * 1.380649e-23 * 700.0 / (6 * math.pi**2 * 4e-5 * 0.4e-9**2)
    np.testing.assert_allclose(found, slope * xi, rtol=1e-4)


# Table 2 of Perkins et al.: rho_c in kmol/m3 and xi0 in nm. Helium is outside the correlation, and
# CoolProp has no acentric factor for HD.
TABLE_2 = [
    ("Neon", 24.0, 0.13),
    ("Argon", 13.4, 0.14),
    ("Argon", 13.4, 0.16),
    ("Krypton", 10.8, 0.17),
    ("Xenon", 8.50, 0.19),
    ("Nitrogen", 11.2, 0.15),
    ("Water", 17.9, 0.13),
    ("HeavyWater", 17.8, 0.13),
    ("CO2", 10.6, 0.15),
    ("SF6", 5.08, 0.19),
    ("Ammonia", 13.8, 0.14),
    ("Methane", 10.1, 0.18),
    ("Ethylene", 7.63, 0.18),
    ("Ethane", 6.87, 0.19),
    ("IsoButane", 3.89, 0.22),
    ("R134a", 5.05, 0.19),
    ("R152A", 5.57, 0.19),
]


def test_universal_amplitude_agrees_with_table_2():
    """The table itself gives argon as both 0.14 and 0.16 nm, so no row can be held to better than 14 %."""
    gaps = []
    for fluid, density, xi0 in TABLE_2:
        M, T_c, omega = (PropsSI(name, fluid) for name in ("M", "Tcrit", "acentric"))
        estimate = transport.universal_parameters(omega, T_c=T_c, rho_c=1e3 * density * M, molar_mass=M)
        gaps.append(abs(1e9 * estimate.xi0 / xi0 - 1.0))
        assert abs(estimate.Gamma - 0.206) < 0.051  # (33)
    assert max(gaps) < 0.14
    assert np.mean(gaps) < 0.04


def test_table_1_is_complete_and_its_amplitudes_convert():
    assert len(transport.published_table()) == 23
    row = transport.published_parameters("carbon dioxide", source=25, **CO2)
    fitted = transport.background_parameters("co2")
    assert (row.R_D, row.T_ratio, row.xi0, row.cutoff) == (1.01, 1.5, 0.15e-9, 0.4e-9)
    assert row.Gamma / row.p_unit == pytest.approx(fitted.Gamma / fitted.p_unit, rel=3e-3, abs=0)


def test_table_1_gives_the_enhancement_of_a_fluid_with_no_model_here():
    """CoolProp's argon has the same parameters, but for the rounding of Gamma to three digits."""
    T_c, rho_c, M = (PropsSI(name, "Argon") for name in ("Tcrit", "rhocrit", "M"))
    T, rho = T_c * np.array([[1.005], [1.02]]), rho_c * np.array([0.8, 1.0, 1.2])

    def argon(name, T=T, rho=rho):
        return np.vectorize(lambda T, rho: PropsSI(name, "T", T, "D", rho, "Argon"))(T, rho)

    found = transport.conductivity_enhancement(
        transport.published_parameters("argon", T_c=T_c, rho_c=rho_c, molar_mass=M),
        T=T,
        rho=rho,
        cp=argon("Cpmass"),
        cv=argon("Cvmass"),
        compressibility=argon("isothermal_compressibility"),
        reference_compressibility=argon("isothermal_compressibility", 2.0 * T_c),
        viscosity=argon("V"),
    )
    state = CoolProp.AbstractState("HEOS", "Argon")
    for i, j in np.ndindex(found.shape):
        state.update(CoolProp.DmassT_INPUTS, rho[j], T[i, 0])
        assert found[i, j] == pytest.approx(state.conductivity_contributions()["critical"], rel=2e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: transport.published_parameters("ethane", **CO2), "source=6 or 51"),
        (lambda: transport.published_parameters("Argn", **CO2), "did you mean 'Argon'"),
        (lambda: transport.universal_parameters(0.2, **CO2 | {"molar_mass": 44.0}), "kg/mol"),
        (lambda: transport.universal_parameters(math.nan, **CO2), "acentric"),
        (lambda: transport.background_viscosity("neon", T=300, rho=1), "co2, ethane, water"),
        (lambda: transport.background_viscosity("co2", T=[300, -1], rho=1), "T=-1.0"),
        (lambda: transport.reference_compressibility("co2", rho=2e3), "end at rho = 1600"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("fluid", COOLPROP)
def test_models_use_the_public_formula_on_their_own_surface(fluid):
    model = lookup.model(fluid)
    T, rho = model.critical_point().T * np.array([[1.0], [1.0001], [1.1]]), np.linspace(*model.rho_range, 12)
    s = model.state(T=T, rho=rho, props=(*ALL, "cp", "cv", "compressibility"))
    parameters = transport.background_parameters(fluid)
    state = {"T": T, "rho": rho, "compressibility": s.compressibility}
    state["reference_compressibility"] = transport.reference_compressibility(fluid, rho=rho)
    extra = transport.conductivity_enhancement(parameters, cp=s.cp, cv=s.cv, viscosity=s.viscosity, **state)
    base = transport.background_conductivity(fluid, T=T, rho=rho)
    np.testing.assert_allclose(s.conductivity, base + extra, rtol=1e-12)
    np.testing.assert_allclose(s.correlation_length, transport.correlation_length(parameters, **state), 1e-12)
    np.testing.assert_allclose(s.thermal_diffusivity, s.conductivity / (rho * s.cp), rtol=1e-14)
    np.testing.assert_allclose(s.prandtl, s.viscosity / (rho * s.thermal_diffusivity), rtol=1e-14)
    hot = [PropsSI(name, "T", T[2, 0], "D", rho, COOLPROP[fluid]) for name in "VL"]
    np.testing.assert_allclose(s.viscosity[2], hot[0], rtol=1e-4)
    np.testing.assert_allclose(s.conductivity[2], hot[1], rtol=0.02)


@pytest.mark.parametrize(("fluid", "z"), [("co2", 0.0), ("ethane", 0.0), ("water", 0.068)])
def test_conductivity_diverges_as_mode_coupling_theory_says(fluid, z):
    """cp/(viscosity xi) goes as tau**-(gamma - nu - z nu). The gammas in use differ by 0.003."""
    model = lookup.model(fluid)
    point = model.critical_point()
    T = point.T * (1.0 + np.array([1e-11, 1e-10]))
    s = model.state(T=T, rho=point.rho, props=ALL)

    def exponent(values):
        return -np.diff(np.log(values))[0] / np.diff(np.log(T - point.T))[0]

    assert exponent(s.correlation_length) == pytest.approx(0.630, abs=2e-3)
    assert exponent(s.viscosity) == pytest.approx(0.630 * z, abs=1e-4)
    assert exponent(s.conductivity) == pytest.approx(1.239 - 0.630 * (1.0 + z), abs=2e-3)


@pytest.mark.parametrize("fluid", COOLPROP)
def test_limits_at_the_critical_point_and_in_the_dome(fluid):
    model = lookup.model(fluid)
    point = model.critical_point()
    s = model.state(T=point.T, rho=point.rho)
    assert (s.conductivity, s.correlation_length, s.prandtl, s.thermal_diffusivity) == (*[math.inf] * 3, 0.0)
    assert s.viscosity > 0.0 and math.isinf(s.viscosity) == (fluid == "water")
    wet, saturated = model.state(T=point.T - 1.0, rho=point.rho), model.saturation(T=point.T - 1.0)
    for name in ALL:
        assert math.isnan(getattr(wet, name))
        assert getattr(saturated.liquid, name) > 0.0 and getattr(saturated.vapor, name) > 0.0


@pytest.mark.parametrize("name", ["co2", "water", "co2-linear"])
def test_table_is_within_1e_5_of_the_exact_model(table, name):
    random, fluid = np.random.default_rng(6), table(name)
    point = fluid.critical_point()
    tau, delta = random.choice([-1, 1], (2, 20000)) * 10 ** random.uniform(
        [[-7], [-3]], [[-0.7], [0]], (2, 20000)
    )
    T, rho = np.clip(point.T * (1 + tau), *fluid.T_range), np.clip(point.rho * (1 + delta), *fluid.rho_range)
    found, exact = (fluid.state(T=T, rho=rho, props=(*ALL, "status"), exact=flag) for flag in (False, True))
    assert (found.status == lookup.Status.INTERPOLATED).mean() > 0.5
    for what in ALL:
        np.testing.assert_allclose(found[what], exact[what], rtol=1e-5, err_msg=what)


def test_a_table_follows_sharp_features_of_a_fitted_background(table):
    fluid = table("propane-wide")
    assert fluid.interpolant.arrays["tile_roots"][..., 1:3].max() > 1
    inputs = hard_states(fluid, 30_000, seed=6)
    found, exact = (fluid.state(**inputs, props=ALL, exact=flag) for flag in (False, True))
    np.testing.assert_allclose(found.viscosity, exact.viscosity, rtol=1e-6)
    np.testing.assert_allclose(found.conductivity, exact.conductivity, rtol=1e-5)
