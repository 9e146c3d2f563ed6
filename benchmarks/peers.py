"""The other libraries, each called in the fastest way that we know of."""

from collections.abc import Callable, Mapping
from typing import Any

import CoolProp.CoolProp as coolprop
import numpy as np
from numpy.typing import NDArray

import lookup

Array = NDArray[np.float64]
Columns = Mapping[str, Array]
Call = Callable[[], Columns]

SEVEN = ("p", "u", "h", "s", "cv", "cp", "w")
_COOLPROP = {"T": "T", "rho": "D", "p": "P", "u": "U", "h": "H", "s": "S", "cv": "O", "cp": "C", "w": "A"}
_CO2_EOS = {
    "p": "pressure",
    "u": "internal_energy",
    "h": "enthalpy",
    "s": "entropy",
    "cv": "cv",
    "cp": "cp",
    "w": "speed_of_sound",
}


def heos(T: Array, rho: Array, names: tuple[str, ...] = SEVEN) -> Columns:
    """Span and Wagner's equation through PropsSI on arrays: one call, so each state is solved once."""
    values = coolprop.PropsSI([_COOLPROP[name] for name in names], "T", T, "D", rho, "CO2")
    return dict(zip(names, np.asarray(values).T, strict=True))


def in_dome(T: Array, rho: Array) -> NDArray[np.bool_]:
    """Whether Span and Wagner's equation has two phases there."""
    inside = coolprop.PropsSI("Tcrit", "CO2") > T
    liquid, vapor = (coolprop.PropsSI("D", "T", T[inside], "Q", quality, "CO2") for quality in (0, 1))
    inside[inside] = (vapor <= rho[inside]) & (rho[inside] <= liquid)
    return inside


def interpn_tables(
    model: lookup.Model, ranges: tuple[tuple[float, float], ...], T: Array, rho: Array
) -> Call:
    """A cubic table of 200 x 200 nodes for each property. Nodes in the dome hold the equilibrium cv as cp."""
    from interpn import MulticubicRegular

    axes = [np.linspace(low, high, 200) for low, high in ranges]
    nodes = model.state(T=axes[0][:, None], rho=axes[1], props=SEVEN).as_dict()
    nodes["cp"] = np.where(np.isinf(nodes["cp"]), nodes["cv"], nodes["cp"])
    starts, steps = np.array([axis[0] for axis in axes]), np.array([axis[1] - axis[0] for axis in axes])
    tables = {name: MulticubicRegular.new([200, 200], starts, steps, nodes[name].ravel()) for name in SEVEN}
    return lambda: {name: table.eval([T, rho]) for name, table in tables.items()}


def _jitted(function: Callable[..., Any], *inputs: Array) -> Call:
    import jax

    compiled = jax.jit(lambda *arguments: [function(*arguments)[key] for key in _CO2_EOS.values()])
    resident = [jax.numpy.asarray(array) for array in inputs]
    return lambda: dict(zip(_CO2_EOS, jax.block_until_ready(compiled(*resident)), strict=True))


def co2_eos_forward(T: Array, rho: Array) -> Call:
    import co2_eos
    import jax

    return _jitted(jax.vmap(co2_eos.properties), T, rho)


def co2_eos_inverse(rho: Array, u: Array) -> Call:
    import co2_eos

    return _jitted(co2_eos.properties_from_rho_u, rho, u)


def coolprop_table(backend: str, folder: str) -> Any:
    """A tabular backend. It is built unless the folder holds it already."""
    for key in (coolprop.ALTERNATIVE_TABLES_DIRECTORY, coolprop.ALTERNATIVE_SVDTABLES_DIRECTORY):
        coolprop.set_config_string(key, folder + "/")
    return coolprop.AbstractState(f"{backend}&HEOS", "CO2")


def _fast_evaluate(state: Any, pair: Any, a: Array, b: Array, outputs: Mapping[str, Any]) -> Call:
    codes = np.array([int(code) for code in outputs.values()], np.int32)

    def call() -> Columns:
        out, status = np.empty((len(a), len(codes))), np.empty(len(a), np.int32)
        state.fast_evaluate(pair, a, b, codes, out, status)
        return dict(zip(outputs, out.T, strict=True))

    return call


def bicubic_ph(state: Any, p: Array, h: Array) -> Call:
    """Its results are molar, and converting them is not timed."""
    outputs = {"T": coolprop.iT, "rho": coolprop.iDmolar, "u": coolprop.iUmolar, "s": coolprop.iSmolar}
    return _fast_evaluate(state, coolprop.HmolarP_INPUTS, h * state.molar_mass(), p, outputs)


def svd_forward(state: Any, T: Array, rho: Array) -> Call:
    """It offers neither heat capacity."""
    outputs = {
        "p": coolprop.iP,
        "u": coolprop.iUmass,
        "h": coolprop.iHmass,
        "s": coolprop.iSmass,
        "w": coolprop.ispeed_sound,
    }
    return _fast_evaluate(state, coolprop.DmassT_INPUTS, rho, T, outputs)


def bicubic_scalars(state: Any, T: Array, rho: Array) -> Call:
    points = list(zip(T.tolist(), rho.tolist(), strict=True))
    update, pair = state.update, coolprop.DmassT_INPUTS

    def call() -> Columns:
        rows = []
        for one_T, one_rho in points:
            update(pair, one_rho, one_T)
            s = state
            rows.append((s.p(), s.umass(), s.hmass(), s.smass(), s.cvmass(), s.cpmass(), s.speed_sound()))
        return dict(zip(SEVEN, zip(*rows, strict=True), strict=True))

    return call
