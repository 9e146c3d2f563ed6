"""A family of models that lives outside the packages."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from lookup.properties import PAIRS
from tablegen.fitting.accuracy import hard_states
from tablegen.fitting.trips import round_trip

EXAMPLE = Path(__file__).parents[2] / "examples" / "van_der_waals.py"


def test_it_gets_saturation_every_pair_and_a_table(tmp_path):
    table = runpy.run_path(str(EXAMPLE))["build"](tmp_path)
    critical = table.critical_point()
    assert table.tolerance == 1e-8
    for fluid in (table, table.model):
        assert fluid.saturation(T=0.9 * critical.T).p / critical.p == pytest.approx(0.646998, abs=5e-7)
        forward = fluid.state(**hard_states(fluid, 3000, seed=0))
        for pair in list(PAIRS)[1:]:
            trip = round_trip(fluid, forward, pair)
            assert not trip.failed.any() and not trip.wrong.any(), pair
    depth = np.array([1e-5, 1e-6])
    line = table.saturation(T=critical.T * (1.0 - depth))
    np.testing.assert_allclose(
        line.liquid.rho - line.vapor.rho, 4.0 * critical.rho * np.sqrt(depth), rtol=1e-4
    )
