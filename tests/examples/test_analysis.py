import runpy
from pathlib import Path

import numpy as np

EXAMPLE = Path(__file__).parents[2] / "examples" / "analysis.py"


def test_the_peaks_lie_on_the_pseudo_critical_line(table, store_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [EXAMPLE.name, str(store_path("co2"))])
    found = runpy.run_path(EXAMPLE, run_name="__main__")["peaks"](table("co2"))
    line = table("co2").pseudo_critical(p=found["p"].values * 1e6)
    np.testing.assert_allclose(found.T_peak, line.T, rtol=0, atol=1e-3)  # the example's step in T
    np.testing.assert_allclose(found.cp_peak, line.cp, rtol=1e-3)
    assert ((found.heat > 0) & (found.heat < 2 * found.cp_peak)).all()
    assert "T_peak" in capsys.readouterr().out
