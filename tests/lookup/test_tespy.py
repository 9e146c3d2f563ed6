"""Real TESPy networks on our engine, against the same networks on CoolProp."""

import pytest
from tespy.components import Compressor, CycleCloser, Pipe, SimpleHeatExchanger, Sink, Source, Valve
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper

from examples import brayton
from lookup import coolprop
from lookup.tespy import Engine


@pytest.fixture(autouse=True)
def _no_table_stays_in_use():
    yield
    coolprop.use_models()


def solved(*connections):
    network = Network(iterinfo=False)
    network.add_conns(*connections)
    network.solve("design")
    network.assert_convergence()
    return network


def heat_pump(engine):
    closer, compressor, valve = CycleCloser("closer"), Compressor("compressor", eta_s=0.8), Valve("valve")
    evaporator, condenser = SimpleHeatExchanger("cold", pr=0.98), SimpleHeatExchanger("hot", pr=0.98, Q=-1e4)
    ring = [closer, evaporator, compressor, condenser, valve, closer]
    pipes = [Connection(ring[i], "out1", ring[i + 1], "in1") for i in range(5)]
    pipes[1].set_attr(fluid={"propane": 1}, fluid_engines={"propane": engine}, T=273.15, x=1)
    pipes[3].set_attr(T=323.15, x=0)
    solved(*pipes)
    return [compressor.P.val_SI, pipes[0].m.val_SI, pipes[0].x.val_SI, pipes[2].T.val_SI, pipes[2].p.val_SI]


def wet_steam_pipe(engine):
    pipe = Pipe("pipe", L=100.0, D=0.1, ks=5e-5, Q=-2e4)
    inlet, outlet = (
        Connection(Source("in"), "out1", pipe, "in1"),
        Connection(pipe, "out1", Sink("out"), "in1"),
    )
    inlet.set_attr(fluid={"water": 1}, fluid_engines={"water": engine}, m=1.0, p=1e6, x=0.9)
    solved(inlet, outlet)
    return [inlet.p.val_SI - outlet.p.val_SI, outlet.x.val_SI]


@pytest.mark.parametrize("network", [brayton.solve, heat_pump, wet_steam_pipe])
def test_a_network_on_the_exact_model_gives_its_result_on_coolprop(network):
    assert list(network(Engine)) == pytest.approx(list(network(CoolPropWrapper)), rel=1e-3)


@pytest.mark.parametrize(("network", "name"), [(brayton.solve, "co2-wide"), (wet_steam_pipe, "water-wide")])
def test_a_network_on_a_table_gives_its_result_on_coolprop(network, name, table):
    coolprop.use(table(name))
    assert list(network(Engine)) == pytest.approx(list(network(CoolPropWrapper)), rel=1e-3)


@pytest.mark.parametrize(("p", "h"), [(1e6, 1e5), (1e6, 2e6), (1e6, 3e6), (1e6, 4e6), (3e7, 1e6), (3e7, 3e6)])
def test_phases_are_labelled_as_by_the_own_engine(p, h):
    ours, theirs = Engine("water"), CoolPropWrapper("water")
    assert ours.phase_ph(p, h) == theirs.phase_ph(p, h)
    assert ours.Q_ph(p, h) == pytest.approx(theirs.Q_ph(p, h), rel=1e-6)


def test_the_example_prints_its_cycles(store_path, capsys):
    brayton.main(store_path("co2-wide"))
    assert len(capsys.readouterr().out.splitlines()) == 5
