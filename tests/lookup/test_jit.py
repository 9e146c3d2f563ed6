import numpy as np
import pytest
from numba import njit

import lookup
from lookup import Phase, Status, jit

VISCOSITY, SLOPE = jit.code("viscosity"), jit.code("d(rho)/d(h)|p")


@njit
def _inside_a_kernel(handle, p, h):
    state = jit.state(handle, jit.P_H, p, h)
    extras = jit.value(handle, VISCOSITY, jit.P_H, p, h), jit.value(handle, SLOPE, jit.P_H, p, h)
    return state, extras, state.phase == Phase.TWO_PHASE


@pytest.mark.parametrize("p", [8e6, 6e6])
@pytest.mark.parametrize("exact", [False, True])
def test_compiled_code_gets_what_python_gets(table, p, exact):
    fluid = lookup.model("co2") if exact else table("co2")
    state, extras, boiling = _inside_a_kernel(fluid.handle, p, 3e5)
    expected = fluid.state(p=p, h=3e5)
    np.testing.assert_equal(state._asdict(), expected.as_dict())
    np.testing.assert_equal(extras, (expected.viscosity, expected.derivative("rho", "h", "p")))
    assert boiling == (p < 7e6)


def test_failures_are_statuses(table):
    handle = table("co2").handle
    state, extras, _ = _inside_a_kernel(handle, 1e3, 3e5)
    assert state.status == Status.OUT_OF_RANGE and np.isnan([state.T, *extras]).all()
    assert jit.state(handle, 77, 305.0, 400.0).status == Status.BAD_INPUT
    assert jit.state(handle[:100], jit.T_RHO, 305.0, 400.0).status == Status.BAD_INPUT


def test_a_mixture_needs_x():
    mixture = lookup.model("co2-ethane")
    assert (
        jit.state(mixture.handle, jit.T_RHO, 300.0, 300.0, 0.3).p
        == mixture.state(T=300.0, rho=300.0, x=0.3).p
    )
    assert jit.state(mixture.handle, jit.T_RHO, 300.0, 300.0).status == Status.BAD_INPUT


@njit
def _with_options(handle):
    subcooled = jit.state(handle, jit.imposing(jit.P_T, Phase.VAPOR), 1.1e6, 230.0)
    return subcooled, jit.state(handle, jit.choosing(jit.T_H, Phase.LIQUID), 350.0, 4e5)


def test_compiled_code_can_impose_and_choose_a_phase(table):
    co2 = table("co2-wide")
    subcooled, densest = _with_options(co2.handle)
    assert subcooled.rho == co2.state(p=1.1e6, T=230.0, impose="vapor").rho
    assert densest.rho == co2.state(T=350.0, h=4e5, phase="liquid").rho
    assert jit.state(co2.handle, jit.T_H, 350.0, 4e5).status == Status.AMBIGUOUS
    assert jit.state(co2.handle, jit.imposing(jit.T_QUALITY, 1), 250.0, 0.5).status == Status.BAD_INPUT
