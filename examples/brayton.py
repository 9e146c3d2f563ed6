"""A recuperated supercritical CO2 Brayton cycle in TESPy, with its compressor inlet near the critical point.

    python examples/brayton.py [outputs/co2-wide.h5]

With no table, the wide model is solved exactly. It needs the extra `tespy`.
"""

import sys
from typing import NamedTuple

from tespy.components import Compressor, CycleCloser, HeatExchanger, SimpleHeatExchanger, Turbine
from tespy.connections import Connection
from tespy.networks import Network

from lookup import coolprop
from lookup.tespy import Engine


class Result(NamedTuple):
    """Powers and heat in W, and the density at the compressor's inlet in kg/m3."""

    compressor: float
    turbine: float
    heat: float
    inlet_density: float

    @property
    def efficiency(self) -> float:
        return (self.turbine - self.compressor) / self.heat


def solve(engine: type = Engine, T_inlet: float = 308.15, p_inlet: float = 8.5e6) -> Result:
    """The cycle for 100 kg/s, between the given inlet and a turbine at 25 MPa and 550 degrees Celsius."""
    closer, compressor, turbine = CycleCloser("closer"), Compressor("compressor"), Turbine("turbine")
    heater, cooler = SimpleHeatExchanger("heater"), SimpleHeatExchanger("cooler")
    recuperator = HeatExchanger("recuperator")
    cold = Connection(closer, "out1", compressor, "in1")
    hot = Connection(heater, "out1", turbine, "in1")
    network = Network(iterinfo=False)
    network.add_conns(
        cold,
        Connection(compressor, "out1", recuperator, "in2"),
        Connection(recuperator, "out2", heater, "in1"),
        hot,
        Connection(turbine, "out1", recuperator, "in1"),
        Connection(recuperator, "out1", cooler, "in1"),
        Connection(cooler, "out1", closer, "in1"),
    )
    cold.set_attr(fluid={"CO2": 1}, fluid_engines={"CO2": engine}, m=100.0, T=T_inlet, p=p_inlet)
    hot.set_attr(T=823.15, p=25e6)
    compressor.set_attr(eta_s=0.85)
    turbine.set_attr(eta_s=0.9)
    recuperator.set_attr(ttd_l=10.0, pr1=0.99, pr2=0.99)
    heater.set_attr(pr=0.99)
    cooler.set_attr(pr=0.99)
    network.solve("design")
    network.assert_convergence()
    return Result(compressor.P.val_SI, -turbine.P.val_SI, heater.Q.val_SI, 1.0 / cold.vol.val_SI)


def main(path: str | None = None) -> None:
    if path is not None:
        coolprop.use(path)
    print("inlet T (K)  inlet rho (kg/m3)  compressor (MW)  turbine (MW)  efficiency")
    for T in (303.0, 305.0, 307.0, 310.0):
        found = solve(T_inlet=T, p_inlet=7.6e6)
        print(
            f"{T:11.1f}{found.inlet_density:19.1f}{found.compressor / 1e6:17.3f}"
            f"{found.turbine / 1e6:14.3f}{found.efficiency:12.4f}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:2])
