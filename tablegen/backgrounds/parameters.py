"""What the critical enhancement needs for a fluid of CoolProp, and the papers to credit."""

import json
from typing import Any

import numpy as np
from CoolProp import CoolProp
from numpy.polynomial import Chebyshev

from lookup.models.transport import MAX_TERMS, CriticalViscosity, Enhancement, ReferenceIsotherm
from lookup.transport import universal_parameters
from tablegen.backgrounds.samples import Source

_ISOTHERM_ERROR = 5e-5

# What CoolProp takes where a fluid's file is silent, and for every fluid modelled by corresponding states.
_DEFAULTS = {"R0": 1.03, "nu": 0.63, "gamma": 1.239, "GAMMA": 0.0496, "zeta0": 1.94e-10, "qD": 2e9}

# IAPWS R17-20 and R18-21, which CoolProp holds in code and not as data.
_HEAVY_WATER = {"R0": 1.0, "GAMMA": 0.06, "zeta0": 0.13e-9, "qD": 1.0 / 0.36e-9}
CRITICAL_VISCOSITY = {
    "HeavyWater": CriticalViscosity(
        exponent=0.068, length_C=1.9e-9, length_D=0.4e-9, series_end=0.03021806692e-9
    )
}


def correlations(name: str) -> dict[str, dict[str, Any]]:
    """CoolProp's descriptions of the viscosity and the conductivity. Of a list, it uses the first."""
    found = json.loads(CoolProp.get_fluid_param_string(name, "JSON"))[0].get("TRANSPORT", {})
    models = {key: found[key] for key in ("viscosity", "conductivity") if key in found}
    return {key: model[0] if isinstance(model, list) else model for key, model in models.items()}


def citations(name: str) -> list[str]:
    return [
        f"{key}: fitted to CoolProp's values, from its reference {model.get('BibTeX') or 'not named'}"
        for key, model in correlations(name).items()
    ]


def _coolprop_parameters(name: str) -> dict[str, Any] | None:
    model = correlations(name).get("conductivity", {})
    if name == "HeavyWater":
        return _HEAVY_WATER
    if model.get("critical", {}).get("type") == "simplified_Olchowy_Sengers":
        return dict(model["critical"])
    return {} if model.get("type") == "ECS" else None


def enhancement(name: str) -> Enhancement:
    """CoolProp's parameters if it uses the same model, or else the universal estimate."""
    state = CoolProp.AbstractState("HEOS", name)
    own = _coolprop_parameters(name)
    if own is None:
        critical = {"T_c": state.T_critical(), "rho_c": state.rhomass_critical()}
        return universal_parameters(state.acentric_factor(), molar_mass=state.molar_mass(), **critical)
    own, T_c = _DEFAULTS | own, state.T_reducing()
    return Enhancement(
        T_c=T_c,
        rho_c=state.rhomass_reducing(),
        p_unit=state.keyed_output(CoolProp.iP_reducing),
        R_D=own["R0"],
        T_ratio=own.get("T_ref", 1.5 * T_c) / T_c,
        nu=own["nu"],
        gamma=own["gamma"],
        Gamma=own["GAMMA"],
        xi0=own["zeta0"],
        cutoff=1.0 / float(own["qD"]),
    )


def reference_isotherm(source: Source, T: float, rho_max: float) -> ReferenceIsotherm:
    """Interpolate at nodes that include rho = 0, so that the correlation length vanishes in a dilute gas.

    The series ends short of `rho_max` if the equation turns unstable there, beyond its range.
    """

    def slopes(densities: Any) -> Any:
        return np.array([source.dp_drho(T, max(rho, 1e-20)) for rho in densities])

    probes = np.linspace(0.0, rho_max, 400).round()
    probes = probes[np.minimum.accumulate(slopes(probes)) > 0.0]
    rho_max, wanted = float(probes[-1]), slopes(probes)
    for count in range(16, MAX_TERMS + 1, 8):
        nodes = 0.5 * rho_max * (1.0 - np.cos(np.linspace(0.0, np.pi, count)))
        series = Chebyshev.fit(nodes, slopes(nodes), count - 1, domain=(0.0, rho_max))
        if np.abs(series(probes) / wanted - 1.0).max() < _ISOTHERM_ERROR:
            break
    return ReferenceIsotherm(rho_max=rho_max, dp_drho=np.round(series.coef.astype(float), 3).tolist())
