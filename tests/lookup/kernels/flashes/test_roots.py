"""The pairs that several states share."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

import lookup
from lookup import Phase, Status


@pytest.fixture(params=["table", "exact"])
def water(request, table):
    return table("water-wide") if request.param == "table" else table("water-wide").model


def test_both_states_of_one_T_and_h_are_listed_and_can_be_chosen(water):
    with pytest.raises(lookup.StateError, match=r"2 states .*two-phase.*liquid.*AMBIGUOUS"):
        water.state(T=300.0, h=120_000.0)
    liquid, wet = (water.state(T=300.0, h=120_000.0, phase=side) for side in ("liquid", "vapor"))
    assert liquid.p == pytest.approx(
        brentq(lambda p: PropsSI("H", "T", 300, "P", p, "Water") - 12e4, 1e5, 2e7), rel=1e-6
    )
    ends = [PropsSI("H", "T", 300, "Q", quality, "Water") for quality in (0, 1)]
    assert wet.quality == pytest.approx((120_000.0 - ends[0]) / (ends[1] - ends[0]), rel=1e-6)


def test_saturated_steam_has_one_enthalpy_at_two_temperatures(water):
    h = PropsSI("H", "T", 450.0, "Q", 1, "Water")
    hot = brentq(lambda T: PropsSI("H", "T", T, "Q", 1, "Water") - h, 510.0, 600.0)
    assert water.state(h=h, quality=1.0, on_error="nan").status == Status.AMBIGUOUS
    assert pytest.approx(450.0, rel=1e-7) == water.state(h=h, quality=1.0, phase="vapor").T
    assert pytest.approx(hot, rel=1e-7) == water.state(h=h, quality=1.0, phase="liquid").T


def test_saturated_water_has_one_density_on_both_sides_of_its_maximum(water):
    rho = PropsSI("D", "T", 275.0, "Q", 0, "Water")
    cold, warm = (water.state(rho=rho, quality=0.0, phase=side) for side in ("liquid", "vapor"))
    assert pytest.approx(275.0, abs=1e-4) == cold.T and 278.0 < warm.T < 280.0


def test_cold_water_has_three_states_of_one_T_and_s(water):
    s = PropsSI("S", "T", 274.0, "P", 2e6, "Water")
    with pytest.raises(lookup.StateError, match="3 states"):
        water.state(T=274.0, s=s)


@pytest.mark.parametrize(("pair", "name"), [(("T", "h"), "h"), (("T", "s"), "s")])
def test_the_number_of_roots_is_that_of_a_fine_scan(water, pair, name):
    rng = np.random.default_rng(3)
    rho = np.union1d(np.geomspace(water.rho_range[0], 1040.0, 3000), np.linspace(1.0, 1040.0, 20_000))
    for T in (273.5, 300.0, 500.0, 640.0, 700.0, 1000.0):
        scan = water.state(T=T, rho=rho, props=name, on_error="nan")[name]
        targets = rng.choice(0.5 * (scan[1:] + scan[:-1])[np.isfinite(np.diff(scan)) & (rho[1:] > 1.0)], 40)
        found = water.state(T=T, **{name: targets}, phase="vapor")
        for target, thinnest in zip(targets, found.rho, strict=True):
            first = np.flatnonzero(np.diff(scan < target))[0]
            assert rho[first] * (1 - 1e-9) <= thinnest <= rho[first + 1] * (1 + 1e-9)


def test_the_critical_density_with_any_quality_reaches_the_critical_point(water):
    critical = water.critical_point()
    found = water.state(rho=critical.rho, quality=[0.0, 1.0])
    np.testing.assert_allclose(found.T, critical.T, rtol=1e-13)
    assert water.state(rho=500.0, quality=0.9, on_error="nan").phase == Phase.UNDEFINED


def test_a_sharp_turn_of_a_line_of_quality_just_below_Tc_is_found():
    chlorine = lookup.model("chlorine-reference")
    start = chlorine.state(T=416.8653445259616, rho=565.6756774566853)
    back = chlorine.state(rho=start.rho, quality=start.quality, phase="liquid")
    assert pytest.approx(start.T, abs=1e-6) == back.T
