import numpy as np
import pytest

from examples import blowdown
from lookup import Phase, Status


def test_vessel_passes_the_critical_point_into_the_dome_conserving_mass_and_energy(table):
    co2 = table("co2")
    run = blowdown.blow_down(co2)
    states = co2.state(rho=run.mass / blowdown.VOLUME, u=run.energy / run.mass)

    assert run.mass + run.mass_out == pytest.approx(run.mass[0], rel=1e-13)
    assert run.energy + run.energy_out == pytest.approx(run.energy[0], rel=1e-13)
    # The balance is built into the scheme. That the contents keep their entropy is not: it needs p, u and s
    # to come from one potential, in both phases.
    assert states.s == pytest.approx(states.s[0], rel=1e-8)
    assert (states.phase[0], states.phase[-1]) == (Phase.SUPERCRITICAL, Phase.TWO_PHASE)
    assert (states.status == Status.EXACT).any()
    assert (np.diff(states.p) < 0).all()


def test_script_prints_its_history(store_path, capsys):
    blowdown.main(store_path("co2"))
    assert "TWO_PHASE" in capsys.readouterr().out
