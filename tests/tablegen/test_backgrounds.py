"""The fitted backgrounds against CoolProp, and the fit that makes them."""

import numpy as np
import pytest
from CoolProp import CoolProp

from lookup import transport
from lookup.kernels.physics import backgrounds
from lookup.models import transport as data
from tablegen.backgrounds import parameters, refit

PURE = [name for name in CoolProp.FluidsList() if CoolProp.get_fluid_param_string(name, "pure") == "true"]


def test_every_correlation_of_coolprop_has_a_background_that_met_its_target():
    for name in PURE:
        gaps = data.measured_gaps(name) or {}
        assert gaps.keys() == parameters.correlations(name).keys(), name
        assert gaps.get("viscosity", 0.0) < 0.005 and gaps.get("conductivity", 0.0) < 0.02, name


def test_backgrounds_are_positive_and_finite_all_over_their_axes():
    for name in data.fitted_lines().keys() - {"Water", "CarbonDioxide"}:
        section = data.Transport.model_validate(data.built_in(name))
        factor, k = section.viscosity[-1].fitted, section.vector()
        T = np.exp(np.linspace(factor.ln_T.low, factor.ln_T.high, 40))[:, None]
        rho = np.linspace(0.0, section.reference.rho_max, 40)
        for which in (backgrounds.VISCOSITY, backgrounds.CONDUCTIVITY)[: 1 + bool(section.conductivity)]:
            values = backgrounds.background(k, int(k[which]), T, rho)
            assert ((values > 0.0) & (values < np.inf)).all(), name


@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [("n-Nonane", 230.0, 3e7), ("R134a", 172.0, 4e7), ("Helium", 4.0, 1e6), ("R11", 165.0, 1e6)],
)
def test_viscosity_is_coolprops_also_near_a_pole(fluid, T, p):
    rho, expected = CoolProp.PropsSI(["D", "V"], "T", T, "P", p, fluid)
    assert transport.background_viscosity(fluid, T=T, rho=rho) == pytest.approx(expected, rel=0.005)


def test_ethane_keeps_its_correlation_up_to_the_pole_and_answers_past_it():
    T, rho = np.array([[91.0], [300.0], [675.0]]), np.linspace(0.0, 665.0, 50)
    rounded, published = (transport.background_viscosity(name, T=T, rho=rho) for name in ("Ethane", "ethane"))
    np.testing.assert_allclose(rounded, published, rtol=1e-7)
    assert transport.background_viscosity("Ethane", T=200.0, rho=700.0) > rounded.max()


@pytest.mark.parametrize(
    ("fluid", "T", "low", "high"), [("Water", 1e3, 8.3e8, 8.51e8), ("Ethane", 200, 2e8, 4e8)]
)
def test_unphysical_viscosity_is_marked(fluid, T, low, high):
    line = data.highest_sound_pressure(fluid)
    assert low < np.interp(T, line["T"], line["value"]) < high


def test_no_answer_is_made_up():
    with pytest.raises(ValueError, match="fitted only from"):
        transport.background_viscosity("n-Propane", T=2000.0, rho=1.0)
    with pytest.raises(ValueError, match="no conductivity"):
        transport.background_conductivity("Krypton", T=200.0, rho=1.0)


def test_refit_replaces_one_line(tmp_path, monkeypatch):
    path = tmp_path / "fitted.tsv"
    path.write_text("Argon\t{}\nXenon\t{}\n")
    monkeypatch.setattr(data, "FITTED", path)
    try:
        assert refit("Neon") is None
        gaps = refit("n-Butane")
        assert list(data.fitted_lines()) == ["Argon", "Xenon", "n-Butane"]
        assert gaps == data.measured_gaps("n-Butane")
        assert gaps["viscosity"] < 0.005 and gaps["conductivity"] < 0.02
    finally:
        data.fitted_lines.cache_clear()
